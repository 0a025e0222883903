"""Rendered PDFs, kept by what they were made from. No verdict is ever cached."""

import hashlib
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


def _checksum(key: str, data: bytes) -> bytes:
    return hashlib.sha256(key.encode() + data).digest()


class Cache:
    """An entry starts with its own checksum, so one that is damaged or half-written is simply made again."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.used: list[str] = []

    def get(self, key: str) -> bytes | None:
        self.used.append(key)
        with suppress(OSError):
            entry = (self.folder / key).read_bytes()
            if entry[:32] == _checksum(key, entry[32:]):
                return entry[32:]
        return None

    def put(self, key: str, data: bytes) -> None:
        with suppress(OSError):
            (self.folder / key).write_bytes(_checksum(key, data) + data)


def prune(folder: Path, used: Collection[str]) -> None:
    for name in set(os.listdir(folder)) - {*used, ".gitignore"}:  # noqa: PTH208
        with suppress(OSError):
            (folder / name).unlink()
