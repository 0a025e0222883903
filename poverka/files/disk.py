"""Reading and writing bytes safely, and the limits on what is read."""

import hashlib
import io
import ntpath
import os
import re
import stat
import time
import unicodedata
from collections.abc import Callable, Mapping
from contextlib import suppress
from contextvars import ContextVar
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from poverka.files.problems import LabError, Problem, refusal
from poverka.metrology.text import _

MB = 1024 * 1024
MAX_TABLE_BYTES = 5 * MB
MAX_YAML_BYTES = MB
MAX_ATTACHMENT_BYTES = 100 * MB
LONG_PATH = 200  # a folder from here on may hold a name that is too long
MAX_COLUMNS = 256
MAX_LINES = 200_000  # empty rows too
MAX_YAML_DEPTH = 20
MAX_YAML_ALIASES = 100
MAX_YAML_NODES = 50_000


class Room(NamedTuple):
    """What a table file may hold."""

    rows: int = 20_000
    cells: int = 200_000
    unpacked: int = 20 * MB


room = ContextVar("room", default=Room())  # noqa: B039

_LITTER = re.compile(
    r"~\$.*|\.~lock\..*#|\._.*|\.ds_store|thumbs\.db|desktop\.ini|\.gitkeep|\.poverka-.*\.tmp|__macosx", re.I
)
_LFS = b"version https://git-lfs.github.com/spec/"


def is_litter(name: str) -> bool:
    """Whether a file is one that an operating system or a spreadsheet leaves behind."""
    return _LITTER.fullmatch(name) is not None


def composed(name: str) -> str:
    """A name as poverka knows it. macOS and some archivers spell й as two characters, which is the same name."""
    return name if name.isascii() else unicodedata.normalize("NFC", name)


@lru_cache(maxsize=16)
def _spellings(folder: Path, _changed: int) -> dict[str, str]:
    """The names that a folder spells otherwise. Kept, or each new Russian name would cost a listing of the register."""
    return {composed(name): name for name in os.listdir(folder) if composed(name) != name}  # noqa: PTH208


def _spelt(folder: Path, name: str) -> str:
    if name.isascii():
        return name
    for likely in dict.fromkeys((name, composed(name), unicodedata.normalize("NFD", name))):
        if os.path.lexists(folder / likely):
            return likely
    return _spellings(folder, folder.stat().st_mtime_ns).get(composed(name), name) if folder.is_dir() else name


def real(root: Path, file: str) -> Path:
    """The path of a file, however this disk spells its name."""
    if file.isascii() or os.path.lexists(root / file):
        return root / file
    path = root
    for part in Path(file).parts:
        path /= _spelt(path, part)
    return path


def wide(path: Path, *, windows: bool = os.name == "nt") -> Path:
    """Windows opens a path of 260 characters, or a folder's of 248, only if it is spelt as an extended one."""
    if not windows or len(whole := ntpath.abspath(path)) < LONG_PATH or whole.startswith("\\\\?\\"):
        return path
    return Path("\\\\?\\" + (f"UNC{whole[1:]}" if whole.startswith("\\\\") else whole))


def where(root: Path, file: str) -> str:
    """As `wide` of `real`, at a tenth of the cost where neither changes anything."""
    path = f"{root}/{file}"
    return path if file.isascii() and len(path) < LONG_PATH and os.name != "nt" else str(wide(real(root, file)))


def size_of(root: Path, file: str) -> int | None:
    """None if there is no such file."""
    try:
        return os.stat(where(root, file)).st_size  # noqa: PTH116
    except OSError:
        return None


def patiently(step: Callable[[], object], path: Path) -> None:
    """On Windows a virus scanner holds a new file for a moment, and Excel or a PDF viewer for as long as it is open."""
    for pause in (0.05, 0.2, 0.5, None):
        try:
            step()
        except PermissionError as error:
            if pause is None:
                raise PermissionError(error.errno, error.strerror, str(path)) from None
            time.sleep(pause)
        else:
            return


def too_large(file: str, what: object, limit: int) -> LabError:
    message = _(
        "{what} is over the limit of {limit}. Keep only what the session needs; attach a raw log, compressed or "
        "in parts",
        what=what,
        limit=limit,
    )
    return refusal("too-large", file, message)


def refuse_outside_link(root: Path, file: str) -> None:
    target = Path(os.path.realpath(real(root, file)))
    if not target.is_relative_to(root) or target.is_relative_to(root / ".git"):  # .git may hold credentials
        raise refusal("link", file, _("this link leads out of the lab. Put the file itself here"))


def _unreadable(file: str, error: OSError) -> LabError:
    message = _("cannot be read ({reason}). Check that it exists and no program holds it", reason=error.strerror)
    return refusal("unreadable", file, message)


def look_over(root: Path, file: str, limit: int) -> None:
    """Refuses what is not an ordinary file of the lab, within a size. The caller has looked over its folders."""
    try:
        status = os.lstat(where(root, file))
        if stat.S_ISLNK(status.st_mode):
            refuse_outside_link(root, file)
            status = real(root, file).stat()
    except OSError as error:
        raise _unreadable(file, error) from None
    if not stat.S_ISREG(status.st_mode):
        raise refusal("unreadable", file, _("this is not an ordinary file. Replace it with one"))
    if status.st_size > limit:
        raise too_large(file, _("the size in bytes"), limit)


def read_bytes(root: Path, file: str, limit: int) -> bytes:
    look_over(root, file, limit)
    try:
        with io.FileIO(where(root, file)) as stream:
            data = stream.readall()
    except OSError as error:
        raise _unreadable(file, error) from None
    if data.startswith(_LFS):
        raise refusal("lfs-pointer", file, _("this is a Git LFS pointer, not the file. Run `git lfs pull`"), 1)
    return data


class Entry(NamedTuple):
    name: str
    is_folder: bool
    is_link: bool


def entries(root: Path, folder: str) -> list[Entry]:
    """A folder's entries by name, without litter; none if it does not exist."""
    try:
        with os.scandir(where(root, folder)) as found:
            own = (entry for entry in found if not _LITTER.fullmatch(entry.name))
            return sorted([Entry(composed(e.name), e.is_dir(follow_symlinks=False), e.is_symlink()) for e in own])
    except FileNotFoundError:
        return []
    except OSError as error:
        raise _unreadable(folder, error) from None


def digest(data: bytes) -> str:
    """SHA-256, with CRLF taken as LF in text, because git on Windows converts between them."""
    return hashlib.sha256(data if b"\0" in data else data.replace(b"\r\n", b"\n")).hexdigest()


def write_atomic(path: Path, data: bytes | str) -> None:
    """Writes the whole file, or leaves what was there."""
    path = wide(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".poverka-{os.getpid()}.tmp")
    try:
        with partial.open("wb") as stream:
            stream.write(data.encode() if isinstance(data, str) else data)
            stream.flush()
            os.fsync(stream.fileno())
        patiently(lambda: partial.replace(path), path)
    finally:
        partial.unlink(missing_ok=True)


def write_all(
    root: Path, contents: Mapping[str, bytes | str], progress: Callable[[int, int], None] = lambda done, total: None
) -> None:
    """Writes all these files, or leaves all as they were."""
    before: dict[str, bytes | None] = {}
    paths = {name: real(root, name) for name in contents}  # while the folders stand still
    try:
        for name, path in paths.items():
            before[name] = path.read_bytes() if path.exists() else None
            write_atomic(path, contents[name])
            progress(len(before), len(contents))
    except BaseException:
        for name, old in before.items():
            with suppress(OSError):
                if old is not None:
                    write_atomic(paths[name], old)
                    continue
                paths[name].unlink(missing_ok=True)
                for folder in Path(name).parents[:-2]:
                    (root / folder).rmdir()  # only if it is empty
        raise


def write_new(root: Path, contents: Mapping[str, bytes | str]) -> None:
    """Writes all these files, or none if any exists or cannot be written."""
    if taken := [name for name in contents if os.path.lexists(real(root, name))]:
        message = _("this exists already, and poverka overwrites nothing. Move it away, or choose another name")
        raise LabError(*(Problem("exists", name, message) for name in taken))
    write_all(root, contents)
