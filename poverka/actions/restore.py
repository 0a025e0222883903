"""Makes a lab of a backup: all of it, or nothing. It is put together apart, and moved into place when it is whole."""

import os
import shutil
import tempfile
from contextlib import ExitStack
from datetime import datetime
from pathlib import Path
from typing import IO, NamedTuple

from poverka import git
from poverka.backups import archive, history
from poverka.backups.leftovers import scratch_folder
from poverka.files import disk
from poverka.files.problems import refusal
from poverka.lab.layout import LAB_FILE, WORKING_FOLDER
from poverka.metrology.text import _

_STAGING_PREFIX = ".poverka-restoring-"


class Restored(NamedTuple):
    root: Path  # the lab's, which lies deeper than the folder that was named if it did so in its repository
    made: datetime  # when the backup was


def restore(backup: IO[bytes], folder: Path) -> Restored:
    """Make a new or empty folder the lab that a backup holds. After a refusal the folder is as it was."""
    folder = Path(os.path.realpath(folder))
    _refuse_used_folder(folder)
    with archive.opened(backup) as reader:
        # An existing folder is filled, not replaced: it may be the top of a disk, or somebody's current folder.
        staging_place = folder if folder.exists() else folder.parent
        staging_place.mkdir(parents=True, exist_ok=True)
        _refuse_lack_of_room(reader, staging_place)
        staging = tempfile.TemporaryDirectory(prefix=_STAGING_PREFIX, dir=staging_place, ignore_cleanup_errors=True)
        with staging as scratch:
            top = Path(scratch, "lab")
            _unpack_history(reader, top)
            _unpack_working_tree(reader, top)
            if not (top / reader.manifest.lab_folder / LAB_FILE).is_file():
                raise archive.damaged()
            _move_into_place(top, folder)
    return Restored(folder / reader.manifest.lab_folder, reader.manifest.made)


def verify(backup: IO[bytes]) -> None:
    """Raise LabError unless every member of a backup is intact, and its history is complete."""
    with archive.opened(backup) as reader:
        for path in reader.names_under(archive.FILES):
            reader.check(archive.FILES + path)
        with scratch_folder() as scratch:
            _unpack_history(reader, Path(scratch, "lab"))


def _refuse_used_folder(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or not all(map(_counts_for_nothing, folder.iterdir()))):
        message = _("this folder is not empty, and restoring overwrites nothing. Name a new or empty one")
        raise refusal("exists", str(folder), message)


def _counts_for_nothing(path: Path) -> bool:
    """Litter, what a killed restoring has left, and the locks of a desk that was opened in the folder."""
    if disk.is_litter(path.name) or path.name.startswith(_STAGING_PREFIX):
        return True
    locks = path.parent / WORKING_FOLDER
    return path == locks.parent and path.is_dir() and list(path.iterdir()) == [locks]


def _refuse_lack_of_room(reader: archive.Reader, place: Path) -> None:
    if reader.size > shutil.disk_usage(place).free:
        message = _(
            "the disk has no room for the lab's {size} MB. Free some, or use another", size=reader.size // disk.MB
        )
        raise refusal("disk", "", message)


def _unpack_history(reader: archive.Reader, top: Path) -> None:
    top.mkdir()
    refs = reader.manifest.history
    if refs is None:
        return
    bundle = top.with_name(archive.HISTORY) if history.tips(refs) else None
    if bundle is not None:
        reader.extract(archive.HISTORY, bundle)
    history.restore_history(top, refs, bundle)
    for path in reader.names_under(archive.GIT_FILES):
        if not history.is_kept_file(path):
            raise archive.damaged()
        reader.extract(archive.GIT_FILES + path, top / ".git" / path)


def _unpack_working_tree(reader: archive.Reader, top: Path) -> None:
    """Check the last commit out, and lay over it what had changed since."""
    refs = reader.manifest.history
    if refs is not None and history.head_commit(refs):
        git.run(top, "read-tree", "--reset", "-u", "HEAD")
    changed = reader.names_under(archive.FILES)
    for path in (*reader.manifest.removed, *changed):
        _remove_checked_out(top, path)
    for path in changed:
        try:
            reader.extract(archive.FILES + path, top / path)
        except (FileExistsError, NotADirectoryError):  # two names are one on this disk, or a file stands for a folder
            message = _("the backup holds two files that this disk takes for one. Restore it on another system")
            raise refusal("bad-backup", path, message) from None


def _remove_checked_out(top: Path, path: str) -> None:
    """Remove a file, and the folders that this leaves empty. A commit may hold a link, and none is followed."""
    folders = [top / folder for folder in Path(path).parents[:-1]]
    if any(folder.is_symlink() for folder in folders):
        raise archive.damaged()
    file = disk.extended_path(top / path)
    if file.is_symlink() or file.is_file():
        file.unlink()
        for folder in folders:
            if not any(folder.iterdir()):
                folder.rmdir()


def _move_into_place(top: Path, folder: Path) -> None:
    """Into an existing folder lab.yaml goes last, so that no lab is seen there until it is whole."""
    if not folder.exists():
        disk.retry_while_held(lambda: top.rename(folder), folder)
        return
    with ExitStack() as undo:
        for source in sorted(top.iterdir(), key=lambda path: path.name == LAB_FILE):
            target = folder / source.name
            if not target.exists():  # else it is litter, or the desk's locks
                source.rename(target)
                undo.callback(target.rename, source)
        undo.pop_all()
