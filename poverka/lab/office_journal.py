"""The office's journal: what was exported, numbered, printed and handed over, when and by whom.

    office/2026-03/2026-03-12-093000-1f2e3d4c.json

An entry is a file whose name no other computer can take, and it is never changed: a slip is undone by another entry.
So journals merge without a conflict. They lie outside the sessions' folders, which seals cover.
"""

import re
import secrets
from collections.abc import Collection, Iterable
from datetime import UTC, datetime
from enum import StrEnum
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from pydantic import AwareDatetime, BaseModel, ConfigDict, ValidationError, field_validator

from poverka.files import disk
from poverka.files.changes import Stamp, stamp_of
from poverka.files.problems import Problem, collected, refusal
from poverka.lab.index_files import first_bytes, indexed, marks_in
from poverka.lab.layout import OFFICE, SessionKey, is_id, is_session_name
from poverka.lab.transactions import create_files
from poverka.metrology.text import Text, _

_ENTRY_PATH = re.compile(rf"{OFFICE}/\d{{4}}-\d\d/\d{{4}}-\d\d-\d\d-\d{{6}}-[0-9a-f]{{8}}\.json", re.A)
_INSTRUMENT_OF_A_LINE = re.compile(r'"instrument":\s*"([^"]+)"')
_SUFFIX = ".json"
_MONTH_LENGTH = len("2026-03")
_RANDOM_BYTES = 4
_MOST_KEPT_ENTRIES = 100_000  # in memory


class Act(StrEnum):
    """What the office did. The values are stored, so they never change."""

    EXPORTED = "exported"
    NUMBERED = "numbered"
    PRINTED = "printed"
    HANDED_OVER = "handed-over"
    SETTLED = "settled"  # the state register was told of a withdrawal
    UNDONE = "undone"


ACT_WORDS: dict[str, Text] = {
    Act.EXPORTED: _("Exported for the state register"),
    Act.NUMBERED: _("Numbers entered"),
    Act.PRINTED: _("Printed"),
    Act.HANDED_OVER: _("Handed over"),
    Act.SETTLED: _("Settled with the state register"),
    Act.UNDONE: _("Undone"),
}


class Line(BaseModel):
    """One session of an entry, as it was then."""

    model_config = ConfigDict(frozen=True)

    instrument: str  # the id in its folder's path, which a rename does not change
    session: str
    fingerprint: str
    number: str | None = None  # the state register's

    @field_validator("instrument")
    @classmethod
    def _require_id(cls, text: str) -> str:
        if not is_id(text):
            raise ValueError(text)
        return text

    @field_validator("session")
    @classmethod
    def _require_session_name(cls, text: str) -> str:
        if not is_session_name(text):
            raise ValueError(text)
        return text

    @property
    def key(self) -> SessionKey:
        return SessionKey(self.instrument, self.session)


class Entry(BaseModel):
    """One act of the office, on any number of sessions."""

    model_config = ConfigDict(frozen=True)

    act: Act
    at: AwareDatetime
    by: str
    note: str = ""  # such as who took the documents
    undoes: str | None = None  # the name of the entry that no longer counts for these sessions
    files: dict[str, str] = {}  # the SHA-256 of each file of an export, by name
    protocols: bool | None = False  # whether an export or a printing held them; None if only where they are needed
    sessions: tuple[Line, ...]


class Done(NamedTuple):
    """What an entry says of one session."""

    name: str  # of the entry
    entry: Entry
    line: Line


class Journal:
    """A lab's journal, as `read_journal` found it. An entry that cannot be read is in `problems`."""

    def __init__(self, root: Path, files: Iterable[tuple[str, Stamp]]) -> None:
        self.problems: list[Problem] = []
        entries = {}
        for path, stamp in files:
            with collected(self.problems):
                entry = _kept_entry(root, path, stamp) if stamp.settled else _parse_entry(root, path)
                entries[name_of(path)] = entry
        self.entries = dict(sorted(entries.items(), key=lambda named: named[1].at))  # by name, oldest first

        self._undone: set[tuple[str, SessionKey]] = set()
        for entry in self.entries.values():
            if entry.undoes:
                self._undone.update((entry.undoes, line.key) for line in entry.sessions)

        self._done: dict[SessionKey, list[Done]] = {}
        for name, entry in self.entries.items():
            for line in self.lines_in_force(name):
                self._done.setdefault(line.key, []).append(Done(name, entry, line))

    def entry(self, name: str) -> Entry:
        """The entry of this name. Raises LabError if there is none."""
        if name not in self.entries:
            raise refusal("missing", "", _("the office's journal has no such entry. Choose one that it lists"))
        return self.entries[name]

    def lines_in_force(self, name: str) -> list[Line]:
        """The sessions of an entry for which it was not undone."""
        return [line for line in self.entries[name].sessions if (name, line.key) not in self._undone]

    def history(self, key: SessionKey) -> list[Done]:
        """All that was done with a session and not undone, oldest first."""
        return [done for done in self._done.get(key, ()) if done.entry.act is not Act.UNDONE]

    def last(self, act: Act, key: SessionKey, fingerprint: str) -> Done | None:
        """The latest time that this was done with this very seal of a session."""
        for done in reversed(self._done.get(key, ())):
            if done.entry.act == act and done.line.fingerprint == fingerprint:
                return done
        return None

    def all_of(self, act: Act) -> Iterable[Done]:
        """Each time that this was done with any session, oldest first."""
        for name, entry in self.entries.items():
            if entry.act is act:
                for line in self.lines_in_force(name):
                    yield Done(name, entry, line)


def read_journal(root: Path) -> Journal:
    """A lab's journal as it is now. The desk asks for it on many pages, so a file is read again only if it changes."""
    files = tuple((path, stamp_of(root / path)) for path in entry_paths(root))
    if all(stamp.settled for _path, stamp in files):
        return _kept_journal(root, files)
    return Journal(root, files)


def journal_about(root: Path, instruments: Collection[str]) -> Journal:
    """Only the entries that name any of these instruments. It does not read the others, however many there are."""
    return Journal(root, [(path, stamp_of(root / path)) for path in _paths_about(root, instruments)])


def is_entry_path(path: str) -> bool:
    """Whether a file is named as an entry is. A lab may keep other files in office/, which poverka leaves alone."""
    return _ENTRY_PATH.fullmatch(path) is not None


def name_of(path: str) -> str:
    """An entry's name, by which people and other entries refer to it."""
    return path.rpartition("/")[2].removesuffix(_SUFFIX)


def entry_paths(root: Path) -> list[str]:
    """The paths of a lab's entries."""
    if not (root / OFFICE).is_dir():
        return []
    disk.refuse_outside_link(root, OFFICE)
    paths = []
    for month in disk.entries(root, OFFICE):
        if month.is_folder:
            folder = f"{OFFICE}/{month.name}"
            paths += [f"{folder}/{file.name}" for file in disk.entries(root, folder)]
    return list(filter(is_entry_path, paths))


def _paths_about(root: Path, instruments: Collection[str]) -> list[str]:
    """An entry never changes, so a month is read again only when its list of files does."""
    if not (root / OFFICE).is_dir():
        return []
    disk.refuse_outside_link(root, OFFICE)
    months = indexed(root, OFFICE, marks_in(root, OFFICE), lambda month: _entries_by_instrument(root, month))
    paths: set[str] = set()
    for month, lines in months.items():
        for instrument in instruments:
            names = re.findall(rf"\n{re.escape(instrument)} (\S+)", lines)
            paths.update(f"{OFFICE}/{month}/{name}{_SUFFIX}" for name in names)
    return sorted(paths)


def _entries_by_instrument(root: Path, month: str) -> str:
    """A line for each instrument of each entry of a month, with the entry's name. One text is the quickest to load."""
    folder = f"{OFFICE}/{month}"
    lines = []
    for file in disk.entries(root, folder) if (root / folder).is_dir() else ():
        path = f"{folder}/{file.name}"
        if is_entry_path(path):
            text = first_bytes(disk.path_to_open(root, path), disk.size_of(root, path) or 0).decode(errors="replace")
            lines += [f"\n{instrument} {name_of(path)}" for instrument in _INSTRUMENT_OF_A_LINE.findall(text)]
    return "".join(lines)


def write_entry(root: Path, entry: Entry) -> str:
    """Add an entry to a lab's journal, and return its name."""
    name = f"{entry.at.astimezone(UTC):%Y-%m-%d-%H%M%S}-{secrets.token_hex(_RANDOM_BYTES)}"
    path = f"{OFFICE}/{name[:_MONTH_LENGTH]}/{name}{_SUFFIX}"
    disk.refuse_outside_link(root, path)
    create_files(root, {path: entry.model_dump_json(indent=1, exclude_defaults=True) + "\n"})
    return name


def now() -> datetime:
    """The time for a new entry, with this computer's zone."""
    return datetime.now().astimezone()


@lru_cache(maxsize=1)
def _kept_journal(root: Path, files: tuple[tuple[str, Stamp], ...]) -> Journal:
    return Journal(root, files)


@lru_cache(maxsize=_MOST_KEPT_ENTRIES)
def _kept_entry(root: Path, path: str, _stamp: Stamp) -> Entry:
    return _parse_entry(root, path)


def _parse_entry(root: Path, path: str) -> Entry:
    entry = parsed_entry(disk.read_bytes(root, path, disk.MAX_ATTACHMENT_BYTES))
    if entry is None:
        message = _(
            "this entry of the office's journal is damaged, or is of a newer poverka, so what it recorded does not "
            "count. Restore it from the history or a backup"
        )
        raise refusal("office", path, message)
    return entry


def parsed_entry(data: bytes | None) -> Entry | None:
    """The entry that a file holds. None if there is no file, or it holds none."""
    try:
        return Entry.model_validate_json(data or b"")
    except ValidationError:
        return None
