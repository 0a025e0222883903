"""What a build keeps for the next one, in the lab's .cache/poverka.

    entries.sqlite    values by name, the compiled templates among them: see `BuildCache`
    pdf/, pages/      the instruments' files, from builds with PDFs and without
    common/           the procedures' pages
    theme/            the files that MkDocs wrote

Only a build reads it. Any of it may be lost, damaged or left by another version of poverka, and that must cost nothing
but time. So whatever is read is checked, and what fails the check counts as missing.
"""

import json
import os
import sqlite3
import zlib
from contextlib import closing, suppress
from pathlib import Path, PurePath
from typing import Any, TypeVar

from pydantic import TypeAdapter

from poverka import git

FOLDER = ".cache/poverka"
DATABASE = "entries.sqlite"

_FASTEST_COMPRESSION = 1
_LOCK_TIMEOUT = 30  # s, while another build saves

Value = TypeVar("Value")
_validators: dict[type, TypeAdapter[Any]] = {}


def open_cache_folder(root: Path) -> Path | None:
    """Make the cache's folder if need be, and return it.

    None where it cannot be made. None too where it came with the repository, or is a link that leads elsewhere: a
    commit could otherwise plant a document there, which the build would publish.
    """
    folder = root / FOLDER
    is_link = Path(os.path.realpath(folder)) != folder
    if is_link or git.answer(root, "ls-files", "--", FOLDER):
        return None
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if not (folder / ".gitignore").exists():
            (folder / ".gitignore").write_text("*\n")
    except OSError:
        return None
    return folder


def pack(name: str, value: object) -> bytes:
    """A value as compressed JSON, in which a NamedTuple is a list and a date is text.

    zlib's checksum shows damage. The name goes inside, so that one value cannot pass for another.
    """
    text = json.dumps([name, value], ensure_ascii=False, separators=(",", ":"), default=str)
    return zlib.compress(text.encode(errors="surrogatepass"), _FASTEST_COMPRESSION)


def unpack(name: str, data: bytes, shape: type[Value]) -> Value | None:
    """The value that was packed under this name. None if it is damaged, or is not of the type `shape`."""
    try:
        packed_name, plain = json.loads(zlib.decompress(data))
        value = _validator(shape).validate_python(plain)
    except (zlib.error, ValueError, TypeError):
        return None
    return value if packed_name == name else None


def _validator(shape: type[Value]) -> TypeAdapter[Value]:
    """One for each type, since making it takes much longer than using it."""
    if shape not in _validators:
        _validators[shape] = TypeAdapter(shape)
    return _validators[shape]


def read_only_address(database: PurePath) -> str:
    """SQLite takes no server's name in an address, so that of a network folder becomes a part of the path."""
    address = database.as_uri()
    if not address.startswith("file:///"):
        address = address.replace("file://", "file:////", 1)
    return f"{address}?mode=ro"


class BuildCache:
    """Typed values by name, in an SQLite file.

    Nothing is written until `save`, which writes all or none. Without a folder, nothing is saved.
    """

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        self._unsaved: dict[str, bytes | None] = {}  # None for a value that is to be removed
        self._reader: sqlite3.Connection | None = None

    def get(self, name: str, shape: type[Value]) -> Value | None:
        """The value under a name. None if there is none, or it is damaged, or it is not of the type `shape`."""
        data = self._unsaved[name] if name in self._unsaved else self._read(name)
        if not data:
            return None
        return unpack(name, data, shape)

    def put(self, name: str, value: object) -> None:
        self._unsaved[name] = pack(name, value)

    def remove(self, name: str) -> None:
        self._unsaved[name] = None

    def close(self) -> None:
        """Let go of the file. The next `get` opens it again."""
        if self._reader is not None:
            self._reader.close()
            self._reader = None

    def save(self) -> None:
        """Write what was put and removed. A file that cannot be written is taken as damaged, and started anew."""
        self.close()
        if self.folder is None or not self._unsaved:
            return
        file = self.folder / DATABASE
        for _attempt in range(2):
            try:
                self._write(file)
            except sqlite3.Error:
                with suppress(OSError):
                    file.unlink()
            else:
                self._unsaved.clear()
                return

    def _read(self, name: str) -> bytes | None:
        if self.folder is None:
            return None
        try:
            if self._reader is None:
                self._reader = sqlite3.connect(read_only_address(self.folder / DATABASE), uri=True)
            row = self._reader.execute("SELECT value FROM entries WHERE name = ?", [name]).fetchone()
        except sqlite3.Error:  # there is no file yet, or it is damaged
            return None
        return row[0] if row else None

    def _write(self, file: Path) -> None:
        with closing(sqlite3.connect(file, timeout=_LOCK_TIMEOUT)) as database, database:  # in one transaction
            database.execute("CREATE TABLE IF NOT EXISTS entries (name TEXT PRIMARY KEY, value BLOB)")
            for name, data in self._unsaved.items():
                if data is None:
                    database.execute("DELETE FROM entries WHERE name = ?", [name])
                else:
                    database.execute("REPLACE INTO entries VALUES (?, ?)", [name, data])
