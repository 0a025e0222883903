"""The folder in which a build keeps what the next one can use again."""

import os
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from poverka.audit import git

FOLDER = ".cache/poverka"


def cache_folder(root: Path) -> Path | None:
    """None where the cache came with the repository, or leads out of it: a commit could plant a document there."""
    folder = root / FOLDER
    if Path(os.path.realpath(folder)) != folder or git.answer(root, "ls-files", "--", FOLDER):
        return None
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        (folder / ".gitignore").write_text("*\n")
        return folder
    return None


def prune(folder: Path, used: Collection[str]) -> None:
    for name in set(os.listdir(folder)) - {*used, ".gitignore"}:  # noqa: PTH208
        with suppress(OSError):
            (folder / name).unlink()
