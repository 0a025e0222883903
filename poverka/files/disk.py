"""Reads and writes a lab's files safely on any system, and sets the limits on what is read.

A file is given as the lab's `root` and a path from it, with forward slashes. The functions here find how the disk
spells that path, follow no link out of the lab, and never leave a file half written.
"""

import hashlib
import io
import ntpath
import os
import re
import stat
import threading
import time
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from contextvars import ContextVar
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from poverka.files.problems import LabError, Problem, refusal
from poverka.metrology.text import _

# Limits.

MB = 1024 * 1024
MAX_TABLE_BYTES = 5 * MB
MAX_YAML_BYTES = MB
MAX_ATTACHMENT_BYTES = 100 * MB
MAX_COLUMNS = 256
MAX_LINES = 200_000  # of a table, with its empty rows
MAX_YAML_DEPTH = 20
MAX_YAML_ALIASES = 100
MAX_YAML_NODES = 50_000


class TableLimits(NamedTuple):
    """The size limits of a table file. The defaults are for a session's table."""

    rows: int = 20_000
    cells: int = 200_000
    unpacked: int = 20 * MB  # bytes


# The limits in force. An import raises them while it reads a whole register.
limits_in_force = ContextVar("limits_in_force", default=TableLimits())  # noqa: B039


def too_large(file: str, what: object, limit: int) -> LabError:
    """The error for a file in which `what`, such as the number of rows, is over its limit."""
    message = _(
        "{what} is over the limit of {limit}. Keep only what the session needs; attach a raw log, compressed or "
        "in parts",
        what=what,
        limit=limit,
    )
    return refusal("too-large", file, message)


# Names and paths.

LONG_PATH = 200  # a folder from here on may hold a name that is too long for Windows
_EXTENDED_PREFIX = "\\\\?\\"
_NETWORK_PREFIX = "\\\\"
_LITTER = re.compile(
    r"""
      ~\$.* | \.~lock\..*\#             # the locks of Excel and LibreOffice
    | \._.* | \.ds_store | __macosx     # macOS
    | thumbs\.db | desktop\.ini         # Windows
    | \.gitkeep
    | \.poverka-.*\.tmp                 # of `write_atomic`
    """,
    re.I | re.VERBOSE,
)


def is_litter(name: str) -> bool:
    """Whether a file is one that an operating system or a spreadsheet leaves behind."""
    return _LITTER.fullmatch(name) is not None


def composed(name: str) -> str:
    """A name as poverka knows it. macOS and some archivers spell й as two characters, which is the same name."""
    return name if name.isascii() else unicodedata.normalize("NFC", name)


def path_on_disk(root: Path, file: str) -> Path:
    """The path of a file, however this disk spells its name. The file need not exist."""
    if file.isascii() or os.path.lexists(root / file):
        return root / file
    path = root
    for name in Path(file).parts:
        path /= _name_on_disk(path, name)
    return path


def _name_on_disk(folder: Path, name: str) -> str:
    """How a folder spells a name. The likely spellings are tried before the folder is listed."""
    if name.isascii():
        return name
    likely_spellings = dict.fromkeys((name, composed(name), unicodedata.normalize("NFD", name)))
    for spelling in likely_spellings:
        if os.path.lexists(folder / spelling):
            return spelling
    if not folder.is_dir():
        return name
    return _uncomposed_names(folder, folder.stat().st_mtime_ns).get(composed(name), name)


@lru_cache(maxsize=16)
def _uncomposed_names(folder: Path, _changed_at: int) -> dict[str, str]:
    """The names that a folder spells otherwise, by their composed form.

    They are kept until the folder changes, or each new Russian name would cost a listing of the register.
    """
    names = {}
    for name_on_disk in os.listdir(folder):  # noqa: PTH208
        name = composed(name_on_disk)
        if name != name_on_disk:
            names[name] = name_on_disk
    return names


def extended_path(path: Path, *, always: bool = False, windows: bool = os.name == "nt") -> Path:
    """A path in a form that can be opened however long it is.

    Windows opens a path of 260 characters, or a folder's of 248, only if it is spelt as an extended one. A short
    path is spelt so only with `always`, which is for a folder that may hold long ones.
    """
    if not windows:
        return path
    absolute = ntpath.abspath(path)
    is_short = len(absolute) < LONG_PATH
    if (is_short and not always) or absolute.startswith(_EXTENDED_PREFIX):
        return path
    if absolute.startswith(_NETWORK_PREFIX):
        return Path(_EXTENDED_PREFIX + "UNC\\" + absolute.removeprefix(_NETWORK_PREFIX))
    return Path(_EXTENDED_PREFIX + absolute)


def path_to_open(root: Path, file: str) -> str:
    """The path to open a file by: `extended_path` of `path_on_disk`, and far quicker where neither changes it."""
    path = f"{root}/{file}"
    if file.isascii() and len(path) < LONG_PATH and os.name != "nt":
        return path
    return str(extended_path(path_on_disk(root, file)))


# Reading.

_LFS_POINTER_START = b"version https://git-lfs.github.com/spec/"
_REPLACING_TIME = 0.05  # seconds


class Entry(NamedTuple):
    """A name in a folder."""

    name: str  # composed
    is_folder: bool  # a link to a folder is none
    is_link: bool


def entries(root: Path, folder: str) -> list[Entry]:
    """A folder's entries, sorted by name and without litter. Empty if the folder does not exist."""
    try:
        with os.scandir(path_to_open(root, folder)) as listing:
            return sorted(_entry(item) for item in listing if not is_litter(item.name))
    except FileNotFoundError:
        return []
    except OSError as error:
        raise _unreadable(folder, error) from None


def _entry(item: os.DirEntry[str]) -> Entry:
    return Entry(composed(item.name), is_folder=item.is_dir(follow_symlinks=False), is_link=item.is_symlink())


def size_of(root: Path, file: str) -> int | None:
    """A file's size in bytes. None if there is no such file."""
    try:
        return os.stat(path_to_open(root, file)).st_size  # noqa: PTH116
    except OSError:
        return None


def read_bytes(root: Path, file: str, limit: int) -> bytes:
    """Read an ordinary file of the lab, of at most `limit` bytes. Raises LabError for anything else."""
    check_ordinary_file(root, file, limit)
    try:
        with _open_to_read(path_to_open(root, file)) as stream:
            data = stream.readall()
    except OSError as error:
        raise _unreadable(file, error) from None
    if data.startswith(_LFS_POINTER_START):
        raise refusal("lfs-pointer", file, _("this is a Git LFS pointer, not the file. Run `git lfs pull`"), 1)
    return data


def _open_to_read(path: str) -> io.FileIO:
    """Readers take no lock, and Windows refuses them a file at the instant when a writer replaces it."""
    try:
        return io.FileIO(path)
    except PermissionError:
        time.sleep(_REPLACING_TIME)
        return io.FileIO(path)


def check_ordinary_file(root: Path, file: str, limit: int) -> None:
    """Raise LabError unless this is an ordinary file of the lab, of at most `limit` bytes.

    The caller has checked that none of its folders is a link out of the lab.
    """
    try:
        status = os.lstat(path_to_open(root, file))
        if stat.S_ISLNK(status.st_mode):
            refuse_outside_link(root, file)
            status = path_on_disk(root, file).stat()
    except OSError as error:
        raise _unreadable(file, error) from None
    if not stat.S_ISREG(status.st_mode):
        raise refusal("unreadable", file, _("this is not an ordinary file. Replace it with one"))
    if status.st_size > limit:
        raise too_large(file, _("the size in bytes"), limit)


def refuse_outside_link(root: Path, file: str) -> None:
    """Raise LabError if a path leads out of the lab; or into .git, which may hold credentials."""
    target = Path(os.path.realpath(path_on_disk(root, file)))
    if not target.is_relative_to(root) or target.is_relative_to(root / ".git"):
        raise refusal("link", file, _("this link leads out of the lab. Put the file itself here"))


def _unreadable(file: str, error: OSError) -> LabError:
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        message = _("there is no such file. Check its name")
    else:
        message = _("this file cannot be read. Check that no program holds it, and that you may read it")
    return refusal("unreadable", file, message)


def digest(data: bytes) -> str:
    """SHA-256 of a file, with CRLF taken as LF in text, because git on Windows converts between them."""
    is_text = b"\0" not in data
    if is_text:
        data = data.replace(b"\r\n", b"\n")
    return hashlib.sha256(data).hexdigest()


# Writing.

_RETRY_PAUSES = (0.05, 0.2, 0.5)  # seconds


def retry_while_held(step: Callable[[], object], path: Path) -> None:
    """Do a step, and try it again for a moment while another program holds its file.

    On Windows a virus scanner holds a new file briefly, and Excel or a PDF viewer for as long as it is open. If the
    last try fails too, the PermissionError names `path`.
    """
    for pause in _RETRY_PAUSES:
        try:
            step()
        except PermissionError:
            time.sleep(pause)
        else:
            return
    try:
        step()
    except PermissionError as error:
        raise PermissionError(error.errno, error.strerror, str(path)) from None


def refuse_held(root: Path, files: Iterable[str]) -> None:
    """Raise LabError for the first of these files that another program has open, so that Windows cannot replace it."""
    for file in files:
        path = extended_path(path_on_disk(root, file))
        try:
            path.rename(path)  # which changes nothing, and is refused just as a replacing is
        except PermissionError:
            raise refusal("unreadable", file, _("it is open in another program. Close it, and try again")) from None
        except OSError:
            continue


def temporary_name() -> str:
    """The name of a file that this thread has not finished writing."""
    return f".poverka-{os.getpid()}-{threading.get_native_id()}.tmp"


def is_temporary(name: str) -> bool:
    return name.startswith(".poverka-") and name.endswith(".tmp")


def remove_temporary(paths: Iterable[Path]) -> None:
    """Remove the half-written files among these. The caller knows that nobody is still writing them."""
    for path in paths:
        if is_temporary(path.name):
            with suppress(OSError):  # such a file is never read, so one that stays does no harm
                extended_path(path).unlink()


def write_atomic(path: Path, data: bytes | str) -> None:
    """Write the whole file, or leave what was there. Missing folders are made, and text is written as UTF-8."""
    path = extended_path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(temporary_name())
    try:
        with temporary.open("wb") as stream:
            stream.write(data.encode() if isinstance(data, str) else data)
            stream.flush()
            os.fsync(stream.fileno())
        retry_while_held(lambda: temporary.replace(path), path)
    finally:
        temporary.unlink(missing_ok=True)


def write_all(root: Path, contents: Mapping[str, bytes | str]) -> None:
    """Write all these files, or leave all as they were. For a lab's own files there is `lab.transactions`."""
    # All are found before any is written, since a folder that has changed would have to be listed again.
    paths = {file: path_on_disk(root, file) for file in contents}
    earlier_contents: dict[str, bytes | None] = {}
    try:
        for file, path in paths.items():
            earlier_contents[file] = path.read_bytes() if path.exists() else None
            write_atomic(path, contents[file])
    except BaseException:
        for file, earlier in earlier_contents.items():
            with suppress(OSError):  # the other files are still to be put back
                _put_back(root, file, paths[file], earlier)
        raise


def _put_back(root: Path, file: str, path: Path, earlier: bytes | None) -> None:
    """Undo the writing of a file. A new one is removed, with the folders below the top one that it leaves empty."""
    if earlier is not None:
        write_atomic(path, earlier)
        return
    path.unlink(missing_ok=True)
    for folder in Path(file).parents[:-2]:
        (root / folder).rmdir()  # raises OSError at the first that is not empty


def write_new(root: Path, contents: Mapping[str, bytes | str]) -> None:
    """Write all these files, or none if any exists or cannot be written."""
    refuse_existing(root, contents)
    write_all(root, contents)


def refuse_existing(root: Path, files: Iterable[str]) -> None:
    """Raise LabError if any of these files exists."""
    existing = [file for file in files if os.path.lexists(path_on_disk(root, file))]
    if existing:
        message = _("this exists already, and poverka overwrites nothing. Move it away, or choose another name")
        raise LabError(*(Problem("exists", file, message) for file in existing))
