"""Has this file changed? There are two ways to tell, and `stamped_digest` joins them.

A stamp answers from what the disk keeps about a file, without reading it. It is quick, but a fresh checkout changes it.
A digest of the contents is slow, and changes only when the names or the bytes do.
"""

import hashlib
import os
import stat
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from poverka.files import disk

# A disk's clock may tick this slowly, so a file that is newer could change again and keep its times.
SETTLING_TIME = 3 * 10**9  # ns
_DIGEST_LENGTH = 32  # hexadecimal digits


class Stamp(NamedTuple):
    """How some files stood at one moment."""

    facts: str  # it differs after any write, rename or deletion
    settled: bool  # whether they were old enough for that to be certain

    def vouches_for(self, later: "Stamp") -> bool:
        """Whether what was read under this stamp is still true at the time of a later one."""
        return self.settled and self.facts == later.facts


class StampedDigest(NamedTuple):
    """The digest of some files' contents, with their stamp from just before they were read."""

    stamp: Stamp
    digest: str


def _facts(status: os.stat_result) -> tuple[int, ...]:
    """The inode's own time is among them, because no program can set it back. Windows gives the file's birth there."""
    return status.st_size, status.st_ino, status.st_nlink, status.st_mtime_ns, status.st_ctime_ns


def _is_settled(status: os.stat_result, now: int) -> bool:
    return max(status.st_mtime_ns, status.st_ctime_ns) < now - SETTLING_TIME


def stamp_of(path: Path) -> Stamp:
    """The stamp of one file; or of a folder's list of names, whatever its files hold.

    A path that cannot be looked at gets a stamp that vouches for nothing.
    """
    now = time.time_ns()
    try:
        status = path.stat()
    except OSError:
        return Stamp("", settled=False)
    return Stamp(repr(_facts(status)), _is_settled(status, now))


def walk(path: str) -> Iterator[tuple[str, os.stat_result | None]]:
    """A path and all that lies under it, in the order of their names, each with its status.

    A folder has no status here, nor has a broken link. A path that does not exist gives nothing. Paths are text, since
    a build looks at every file of the lab and of the site, and making a `Path` costs more than looking.
    """
    try:
        with os.scandir(path) as listing:
            entries = sorted(listing, key=lambda entry: entry.name)
    except OSError:  # it is a file, or nothing
        with suppress(OSError):
            yield path, os.stat(path)  # noqa: PTH116
        return
    yield path, None
    for entry in entries:
        if entry.is_dir(follow_symlinks=False):
            yield from walk(entry.path)
        else:
            yield entry.path, _status_of(entry)


def _status_of(entry: os.DirEntry[str]) -> os.stat_result | None:
    try:
        return entry.stat()
    except OSError:
        return None


def digest_of_text(text: str) -> str:
    """A digest that is short enough to keep many of."""
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:_DIGEST_LENGTH]


def stamp_of_all(root: Path, names: Iterable[str]) -> Stamp:
    """One stamp for these files and folders under `root`, with all that the folders hold."""
    now = time.time_ns()
    listing = []
    settled = True
    for name in names:
        for path, status in walk(disk.path_to_open(root, name)):
            listing.append((path, _facts(status) if status else None))
            if status and not _is_settled(status, now):
                settled = False
    return Stamp(digest_of_text(repr(listing)), settled)


def digest_of_listing(folder: Path, names: Iterable[str]) -> str:
    """A digest of the names, sizes and times of all under these names in a folder. No file is read.

    Unlike a stamp, it is the same for another folder that holds hard links to the same files. The price is that it
    misses a write whose time was then set back.
    """
    prefix = f"{folder}{os.sep}"
    listing = []
    for name in names:
        for path, status in walk(prefix + name):
            size_and_time = (status.st_size, status.st_mtime_ns) if status else None
            listing.append((path.removeprefix(prefix), size_and_time))
    return digest_of_text(repr(listing))


def digest_of_contents(root: Path, names: Iterable[str]) -> str:
    """A digest of the names and bytes of these files and folders under `root`, wherever `root` itself lies.

    Litter and Python's caches are left out. A symbolic link counts with the place that it leads to.
    """
    digest = hashlib.sha256()
    for name in names:
        for path, status in walk(str(disk.extended_path(disk.path_on_disk(root, name)))):
            from_root = disk.composed(path.rpartition(str(root))[2].replace(os.sep, "/"))
            if disk.is_litter(from_root.rpartition("/")[2]) or "__pycache__" in from_root:
                continue
            link_target = os.path.realpath(path) if os.path.islink(path) else ""  # noqa: PTH114
            size = status.st_size if status else None
            digest.update(f"\0{from_root}\0{link_target}\0{size}\0".encode(errors="replace"))
            digest.update(_readable_bytes(path, status))
    return digest.hexdigest()[:_DIGEST_LENGTH]


def _readable_bytes(path: str, status: os.stat_result | None) -> bytes:
    """A file's bytes. Empty for what poverka would not read either: a folder, a pipe, a huge or a locked file."""
    if status is None or not stat.S_ISREG(status.st_mode) or status.st_size > disk.MAX_ATTACHMENT_BYTES:
        return b""
    try:
        return Path(path).read_bytes()
    except OSError:
        return b""


def stamped_digest(root: Path, names: Sequence[str], earlier: StampedDigest | None) -> StampedDigest:
    """The `digest_of_contents` of some files, which are read only if the `earlier` digest may be out of date."""
    stamp = stamp_of_all(root, names)
    if earlier is not None and earlier.stamp.vouches_for(stamp):
        return StampedDigest(stamp, earlier.digest)
    return StampedDigest(stamp, digest_of_contents(root, names))
