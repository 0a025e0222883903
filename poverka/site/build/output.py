"""The output folder. A site is built beside it and swapped in, so a failed or killed build leaves the last good one.

    site/              the last good site
    .site.new-<pid>/   the one that is being built: the staging folder
    .site.old[-N]/     the one that is being replaced

A marker file says that poverka made a folder. No folder without one is ever emptied. It also says which of the two
sites is there: the lab's own must never land where the public one is served from, nor be lost to it.
"""

import ctypes
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from poverka.files.disk import retry_while_held
from poverka.files.problems import refusal
from poverka.files.removing import remove_file, remove_folder
from poverka.lab.outputs import refuse_lab_folder
from poverka.metrology.text import _

MARKER = ".poverka-site"
_OWN_SITE_MARK = b"poverka built this folder and replaces it whole.\n"
_PUBLIC_SITE_MARK = b"poverka built this public site and replaces it whole.\n"
_HALF_DELETED = ".poverka-spent"  # takes the marker's place, so that half a site is never brought back

# Of Linux's renameat2(2).
_AT_FDCWD = -100
_RENAME_EXCHANGE = 2


class Output:
    """Where a site goes. Call `begin`, write the site into `staging`, and then `commit` or `abandon` it."""

    def __init__(self, root: Path, target: Path, *, public: bool = False) -> None:
        self._mark = _PUBLIC_SITE_MARK if public else _OWN_SITE_MARK
        self.target = Path(os.path.realpath(target))
        self.staging = self._beside(f"new-{os.getpid()}")
        refuse_lab_folder(root, self.target)
        if not _may_be_replaced(self.target):
            message = _("poverka did not make this folder, so it will not empty it. Name a new or empty one")
            raise refusal("bad-output", str(target), message)
        _refuse_other_site(self.target, public=public)

    def begin(self) -> None:
        """Make the staging folder, after clearing up behind any build that was killed."""
        self.target.parent.mkdir(parents=True, exist_ok=True)
        for old in self._left_beside("old"):
            is_whole = (old / MARKER).exists()
            if is_whole and not self.target.exists():  # killed between two renames
                old.rename(self.target)
            elif is_whole or (old / _HALF_DELETED).exists():
                self._delete_old(old)
        for unfinished in self._left_beside("new-"):
            if (unfinished / MARKER).exists():
                remove_folder(unfinished, ignore_errors=True)
        self.staging.mkdir(exist_ok=True)
        (self.staging / MARKER).write_bytes(self._mark)

    def commit(self, salvage: Callable[[Path], None] | None = None) -> None:
        """Put the new site in place of the old one.

        `salvage` is given the old site's folder, and may take from it before it is deleted.
        """
        (self.staging / MARKER).stat()  # fails if another build of this folder has started since, and cleared ours away
        if not self.target.exists():
            _move(self.staging, self.target)
            return
        old = self._unused_old_name()
        self._swap(old)
        if salvage:
            salvage(old)
        self._delete_old(old)

    def abandon(self) -> None:
        """Delete the new site, if it was not committed."""
        remove_folder(self.staging, ignore_errors=True)

    def empty_staging(self) -> None:
        """Delete all that has been written to the new site so far."""
        for path in self.staging.iterdir():
            if path.is_dir():
                remove_folder(path)
            elif path.name != MARKER:
                remove_file(path)

    def _beside(self, suffix: str) -> Path:
        return self.target.parent / f".{self.target.name}.{suffix}"

    def _left_beside(self, suffix: str) -> list[Path]:
        """The folders beside the site whose suffixes begin so."""
        prefix = self._beside(suffix).name
        return sorted(path for path in self.target.parent.iterdir() if path.name.startswith(prefix))

    def _unused_old_name(self) -> Path:
        """An earlier site that cannot be deleted, because a program holds it, must not stand in the way."""
        path = self._beside("old")
        number = 0
        while path.exists():
            number += 1
            path = self._beside(f"old-{number}")
        return path

    def _swap(self, old: Path) -> None:
        """Move the new site to the target, and the site that is there to `old`."""
        # Whichever site a kill leaves under this name, the next build clears it up and keeps its hidden files.
        _move(self.staging, old)
        if _exchange(old, self.target):
            return
        _move(old, self.staging)
        _move(self.target, old)
        try:
            _move(self.staging, self.target)
        except OSError:
            old.rename(self.target)
            raise

    def _delete_old(self, old: Path) -> None:
        """Delete a site that was replaced, as far as other programs allow. The next build tries what is left."""
        if (old / MARKER).exists():
            self._rescue_hidden(old)
        with suppress(OSError):
            (old / MARKER).replace(old / _HALF_DELETED)
        for path in old.iterdir():  # the folders go first, so that the marker outlasts the bulk
            if path.is_dir():
                remove_folder(path, ignore_errors=True)
        remove_folder(old, ignore_errors=True)
        with suppress(OSError):  # which is raised if all is gone
            (old / _HALF_DELETED).touch()

    def _rescue_hidden(self, old: Path) -> None:
        """Move hidden entries, such as the .git of a pages branch, to the new site. MkDocs keeps them too."""
        for path in old.iterdir():
            if path.name.startswith(".") and not (self.target / path.name).exists():
                path.rename(self.target / path.name)


def _may_be_replaced(path: Path) -> bool:
    """Whether a path is free, an empty folder, or a site that poverka made."""
    if not path.exists() or (path / MARKER).exists():
        return True
    return not path.is_file() and not any(path.iterdir())


def _refuse_other_site(target: Path, *, public: bool) -> None:
    """Refuse a folder that is, or lies in, a site of the other kind."""
    for folder in (target, *target.parents):
        if not (folder / MARKER).is_file() or _is_public_site(folder) == public:
            continue
        if public:
            message = _("the lab's own site is here, and the public one must lie apart. Name another folder")
        else:
            message = _("the public site is here, and the lab's own would show owners to anyone. Name another folder")
        raise refusal("bad-output", str(folder), message)


def _is_public_site(folder: Path) -> bool:
    return (folder / MARKER).read_bytes().strip() == _PUBLIC_SITE_MARK.strip()  # git may have changed its line end


def _move(source: Path, target: Path) -> None:
    retry_while_held(lambda: source.rename(target), source)


def _exchange(one: Path, other: Path) -> bool:
    """Swap two folders in one step, so that there is no moment without a site. Returns whether the system could."""
    if sys.platform != "linux":
        return False
    c_library = ctypes.CDLL(None)
    if not hasattr(c_library, "renameat2"):
        return False
    status: int = c_library.renameat2(_AT_FDCWD, bytes(one), _AT_FDCWD, bytes(other), _RENAME_EXCHANGE)
    return status == 0
