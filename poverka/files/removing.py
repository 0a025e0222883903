"""Deletes files and folders as on any other system, although Windows refuses a file that is read-only.

git's objects are read-only, and so is many a file that came from a letter or a disc.
"""

import os
import shutil
import stat
from contextlib import suppress
from functools import partial
from pathlib import Path

from poverka.files import disk


def remove_file(path: Path) -> None:
    """Delete a file, if there is one. Raises PermissionError if another program goes on holding it."""
    path = disk.extended_path(path)
    try:
        path.unlink(missing_ok=True)
    except PermissionError:
        _make_writable(path)
        disk.retry_while_held(partial(path.unlink, missing_ok=True), path)


def remove_folder(folder: Path, *, ignore_errors: bool = False) -> None:
    """Delete a folder with all that it holds; with `ignore_errors`, as much of it as other programs allow."""
    folder = disk.extended_path(folder, always=True)
    try:
        shutil.rmtree(folder)
    except OSError:
        _make_all_writable(folder)
        shutil.rmtree(folder, ignore_errors=ignore_errors)


def remove_folder_or_nothing(folder: Path, scratch: Path) -> None:
    """Delete a folder, or raise PermissionError and leave it whole. It goes by `scratch`, a free name on its disk.

    Windows does not move a folder while a file in it is open, but would delete the others around that file.
    """
    scratch.parent.mkdir(parents=True, exist_ok=True)
    disk.retry_while_held(partial(disk.extended_path(folder).rename, disk.extended_path(scratch)), folder)
    remove_folder(scratch, ignore_errors=True)


def _make_all_writable(folder: Path) -> None:
    if folder.is_symlink():
        return
    for parent, _subfolders, names in os.walk(folder):
        _make_writable(Path(parent))
        for name in names:
            _make_writable(Path(parent, name))


def _make_writable(path: Path) -> None:
    """A link is left alone, since what it leads to is not being deleted."""
    with suppress(OSError):  # the deletion then says what is wrong
        mode = path.lstat().st_mode
        if not stat.S_ISLNK(mode):
            path.chmod(mode | stat.S_IWUSR)
