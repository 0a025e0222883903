"""The files of a working tree that no commit holds as they are now: drafts, unsent cards, versions set aside.

What can be made again is left out: a site, caches, an installed Python, other backups. So is any private key.
"""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from poverka import git
from poverka.backups.archive import is_backup, stays_inside
from poverka.files import disk
from poverka.files.problems import Problem, excerpt
from poverka.lab.layout import CONFLICTS, OFFICE, PROCEDURE_DRAFTS, SET_ASIDE
from poverka.metrology.text import Text, _
from poverka.sending.clone import LAB_PATHS
from poverka.site.build.output import MARKER

# Taken even where git is told to ignore them.
_OWN_PATHS = (*LAB_PATHS, CONFLICTS, OFFICE, PROCEDURE_DRAFTS, SET_ASIDE)
_WORKBOOK_SUFFIXES = (".xlsx", ".xls", ".ods")  # likewise, in the lab's root
_MADE_AGAIN = (".git", ".cache", ".venv", "__pycache__")
_PRIVATE_KEY = b"PRIVATE KEY-----"
_KEY_HEADER_LENGTH = 100  # bytes


@dataclass
class LooseFiles:
    """Paths are from the top of the working tree."""

    present: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    left_out: list[Problem] = field(default_factory=list)


def loose_files(top: Path, lab_folder: str, *, in_git: bool) -> LooseFiles:
    """Sort out what differs from the last commit. `lab_folder` is the lab's place under `top`, with its slash."""
    root = top / lab_folder
    names = [entry.name for entry in root.iterdir() if not _is_made_again(entry)]
    paths = _changed_in_git(top, lab_folder, names) if in_git else _all_files(root, names)
    files = LooseFiles()
    for path in sorted(set(paths)):
        file = disk.extended_path(top / path)
        if disk.is_litter(file.name) and file.name != ".gitkeep":
            continue
        if fault := _why_left_out(top, path):
            files.left_out.append(Problem("left-out", excerpt(path), fault))
        elif not file.is_file():
            files.removed.append(path)
        elif not is_backup(file):
            files.present.append(path)
    return files


def _is_made_again(path: Path) -> bool:
    return path.name in _MADE_AGAIN or (path / MARKER).exists()


def _changed_in_git(top: Path, lab_folder: str, names: Iterable[str]) -> list[str]:
    own = []
    others = []
    for name in names:
        is_own = name in _OWN_PATHS or name.lower().endswith(_WORKBOOK_SUFFIXES)
        if is_own:
            own.append(lab_folder + name)
        else:
            others.append(lab_folder + name)

    if git.head_commit(top):
        paths = git.paths(git.run(top, "diff", "--name-only", "-z", "--no-renames", "--no-ext-diff", "HEAD", "--"))
    else:
        paths = git.paths(git.run(top, "ls-files", "-z", "--cached"))
    for batch in git.batches(own):
        paths += git.paths(git.run(top, "ls-files", "-z", "--others", "--", *batch))
    for batch in git.batches(others):
        paths += git.paths(git.run(top, "ls-files", "-z", "--others", "--exclude-standard", "--", *batch))
    return paths


def _all_files(root: Path, names: Iterable[str]) -> Iterator[str]:
    """Links to folders are among them, and are not followed."""
    for name in names:
        path = root / name
        if path.is_symlink() or not path.is_dir():
            yield name
        else:
            inside = [entry.name for entry in path.iterdir() if not _is_made_again(entry)]
            yield from (f"{name}/{file}" for file in _all_files(path, inside))


def _why_left_out(top: Path, path: str) -> Text | None:
    file = disk.extended_path(top / path)
    if not stays_inside(path):
        return _("it is not in the backup: its name cannot be restored, or it is a repository of its own")
    if not os.path.lexists(file) or (file.is_dir() and not file.is_symlink()):
        return None
    if not file.is_file() or not _leads_into_working_tree(top, path):
        return _("it is not in the backup, being no ordinary file of the lab")
    with file.open("rb") as stream:
        if _PRIVATE_KEY in stream.read(_KEY_HEADER_LENGTH):
            return _("it is not in the backup, being a private key. Keep it outside the lab")
    return None


def _leads_into_working_tree(top: Path, path: str) -> bool:
    real_top = Path(os.path.realpath(top))
    target = Path(os.path.realpath(top / path))
    return target.is_relative_to(real_top) and stays_inside(target.relative_to(real_top).as_posix())
