"""Puts a damaged file back as the lab's history has it, or moves a stray one out of the lab.

Nothing is deleted: what was there goes to set-aside/, which git does not see. At a terminal `git restore` does this.
"""

import shutil
import time
from datetime import datetime
from pathlib import Path, PurePosixPath

from poverka import git
from poverka.files import disk
from poverka.files.problems import LabError, excerpt, refusal
from poverka.lab.layout import DATA_FOLDERS, LAB_FILE, REVIEWERS_FILES, SET_ASIDE, instrument_of, is_inside
from poverka.lab.lock import writing
from poverka.lab.office_journal import is_entry_path
from poverka.lab.reservations import reserved
from poverka.metrology.text import _
from poverka.sending.clone import Clone

_GIT_LOCK = "index.lock"
_LONGEST_HONEST_LOCK = 120  # s; git holds it for a second or two


def recorded_version(root: Path, file: str) -> bytes | None:
    """What `put_back` would write. None if the file was never recorded. Raises LabError if it cannot be put back."""
    _require_labs_own(root, file)
    recorded = git.files_at(root, "HEAD", [file]) if git.head_commit(root) else {}
    path = disk.path_on_disk(root, file)
    if not recorded:
        if file == LAB_FILE or not path.exists():
            raise _not_in_history(file)
        return None
    version = recorded.get(file)
    if version is None or (path.is_file() and path.read_bytes() == version):  # a recorded folder, or recorded damage
        raise _not_in_history(file)
    return version


def put_back(root: Path, file: str, now: datetime) -> str | None:
    """Give a file its recorded version, or take it away if it has none. Returns where what was there is kept."""
    with writing(root), reserved(root, filter(None, [instrument_of(file)])):
        version = recorded_version(root, file)
        path = disk.path_on_disk(root, file)
        kept_at = None
        if path.exists():
            kept_at = _free_place(root, file, now)
            keep = shutil.copyfile if version is not None and path.is_file() else shutil.move
            keep(path, root / kept_at)
        if version is not None:
            disk.write_atomic(path, version)
        return kept_at


def _require_labs_own(root: Path, file: str) -> None:
    parts = file.split("/")
    is_plain = file.isprintable() and "\\" not in file and {"", ".", ".."}.isdisjoint(parts)
    is_labs_own = file in (LAB_FILE, *REVIEWERS_FILES) or (len(parts) > 1 and is_inside(file, *DATA_FOLDERS))
    if not (is_plain and (is_labs_own or is_entry_path(file))):
        raise refusal("usage", "", _("“{name}” is not one of the lab's records", name=excerpt(file)))
    disk.refuse_outside_link(root, file)


def _not_in_history(file: str) -> LabError:
    message = _("the lab's history has no other version of this. Take it from a backup copy")
    return refusal("usage", file, message)


def _free_place(root: Path, file: str, now: datetime) -> str:
    """A new path under set-aside/ that ends with the file's own, with its folders made."""
    (root / SET_ASIDE).mkdir(exist_ok=True)
    (root / SET_ASIDE / ".gitignore").write_bytes(b"*\n")
    place = PurePosixPath(SET_ASIDE, f"{now:%Y-%m-%d %H.%M.%S.%f}", file)
    (root / place.parent).mkdir(parents=True)
    return str(place)


def is_lock_of_git(file: str) -> bool:
    """Whether a problem's file is the one that git leaves when the computer is switched off under it."""
    return Path(file).name == _GIT_LOCK and Path(file).is_absolute()


def remove_lock_of_git(root: Path) -> None:
    """Raises LabError if it is so new that git may still be at work."""
    lock = Clone(root).git_folder / _GIT_LOCK
    if lock.exists() and time.time() - lock.stat().st_mtime < _LONGEST_HONEST_LOCK:
        raise refusal("busy", "", _("the lab's history may still be being written. Try again in two minutes"))
    lock.unlink(missing_ok=True)
