"""Finds one set of readings in two sessions, which is how a copied file shows.

A check of the whole lab compares every session with every other. A check of a few cannot afford to read the archive,
so it compares them with the likely sources: the same instruments' other sessions, any file with the same bytes, and
the sessions nearest in date.
"""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np

from poverka.files import disk
from poverka.files.problems import LabError, Problem
from poverka.lab.cards import typed_spec
from poverka.lab.layout import SessionKey
from poverka.lab.readings import Readings, read_readings
from poverka.lab.repository import Repository
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome
from poverka.verification.session_procedure import procedure_of

NEAREST = 40  # how many sessions near in date are read
_MOST_LISTED = 2000  # folders, in looking for those
_LEAST_READINGS = 4  # fewer are often the same by chance


class _Table(NamedTuple):
    """One session's table of readings."""

    key: SessionKey
    name: str  # of its file
    supersedes: str | None

    @property
    def path(self) -> str:
        return f"{self.key.path}/{self.name}"


class CopiedReadings:
    """`show` it each session that is checked, and then ask for its `notices`."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._shown: set[SessionKey] = set()
        self._tables_by_digest: dict[bytes, list[_Table]] = defaultdict(list)

    def show(self, outcome: Outcome) -> None:
        self._shown.add(outcome.key)
        self._add(outcome)

    def notices(self) -> Iterator[Problem]:
        """A notice on each shown table whose readings another session has too."""
        self._add_likely_sources()
        for tables in self._tables_by_digest.values():
            original, *copies = sorted(tables, key=self._originals_first)
            for copy in copies:
                if copy.key in self._shown and not self._one_corrects_the_other(copy, original):
                    message = _(
                        "these readings are identical to those in {file}. Check that they were not copied",
                        file=original.path,
                    )
                    yield Problem("same-readings", copy.path, message)

    def _add(self, outcome: Outcome) -> None:
        if outcome.result is None or outcome.withdrawn:
            return
        for name, digest in _digests(outcome.result.readings).items():
            self._tables_by_digest[digest].append(_Table(outcome.key, name, outcome.folder.given.get("supersedes")))

    def _add_likely_sources(self) -> None:
        """Their tables are only read. A session is judged, to see if it counts, only where those match."""
        repository = self._ledger.repository
        shown_digests = set(self._tables_by_digest)
        shown_tables = [table for tables in self._tables_by_digest.values() for table in tables]
        if not shown_tables:
            return
        others = [key for key in repository.all_sessions() if key not in self._shown]
        for key in sorted(_likely_sources(repository, shown_tables, others)):
            readings = _readings_by_todays_card(repository, key)
            if readings is None or shown_digests.intersection(_digests(readings).values()):
                self._add(self._ledger.outcome(key))

    def _originals_first(self, table: _Table) -> tuple[bool, tuple[str, int], str]:
        """The archive's sessions come before those that are being checked, and older ones before newer."""
        return table.key in self._shown, table.key.order, table.key.instrument

    def _one_corrects_the_other(self, one: _Table, other: _Table) -> bool:
        repository = self._ledger.repository
        if repository.current(one.key.instrument) != repository.current(other.key.instrument):
            return False
        return one.supersedes == other.key.session or other.supersedes == one.key.session


def _digests(readings: Readings) -> dict[str, bytes]:
    """By file name, what each table's figures hash to, in any order of rows. A very short table has none."""
    digests = {}
    for table, rows in readings.tables.items():
        columns = [cells for cells in rows.columns.values() if cells.dtype.kind == "f"]
        measured = columns[1:] or columns  # the first holds the points, which are the same for everyone
        if sum(np.count_nonzero(~np.isnan(cells)) for cells in measured) < _LEAST_READINGS:
            continue
        figures_by_row = zip(*(cells.tolist() for cells in columns), strict=True)
        content = repr((table, sorted(map(repr, figures_by_row))))
        digests[readings.table_files[table]] = hashlib.sha256(content.encode()).digest()
    return digests


def _readings_by_todays_card(repository: Repository, key: SessionKey) -> Readings | None:
    """A session's tables, without its seal or its standards. None where that is not enough to read them."""
    problems: list[Problem] = []
    try:
        card = repository.card(key.instrument)
        file = repository.card_file(key.instrument)
        folder = repository.folder(key)
        procedure = procedure_of(repository, folder)
        readings = read_readings(folder, procedure, typed_spec(card, procedure, file), problems)
    except LabError:
        return None
    return None if problems else readings


def _likely_sources(repository: Repository, tables: Sequence[_Table], others: Sequence[SessionKey]) -> set[SessionKey]:
    """Those of the other sessions from which these tables may have been copied."""
    if not others:
        return set()
    instruments = {table.key.instrument for table in tables}
    sources = {key for key in others if key.instrument in instruments}
    sources.update(_nearest_with_such_tables(repository, tables, others))
    sources.update(_with_the_same_file(repository, tables, others))
    return sources


def _nearest_with_such_tables(
    repository: Repository, tables: Sequence[_Table], others: Sequence[SessionKey]
) -> list[SessionKey]:
    days = {table.key.date for table in tables}
    distances = {}
    for other_day in {key.date for key in others}:
        distances[other_day] = min(abs(other_day - day) for day in days)
    by_distance = sorted(others, key=lambda key: distances[key.date])

    table_names = {PurePosixPath(table.name).stem for table in tables}
    nearest = []
    for key in by_distance[:_MOST_LISTED]:
        if _has_any_table(repository, key, table_names):
            nearest.append(key)
        if len(nearest) == NEAREST:
            break
    return nearest


def _has_any_table(repository: Repository, key: SessionKey, table_names: Collection[str]) -> bool:
    try:
        entries = disk.entries(repository.root, key.path)
    except LabError:  # it is reported when that session is checked
        return False
    return any(PurePosixPath(entry.name).stem in table_names for entry in entries)


def _with_the_same_file(
    repository: Repository, tables: Sequence[_Table], others: Sequence[SessionKey]
) -> Iterator[SessionKey]:
    """The sessions with a file of the same name and bytes as one of these. Only files of a likely size are read."""
    digests_by_name: dict[str, set[str]] = defaultdict(set)
    sizes: set[int] = set()
    for table in tables:
        data = repository.folder(table.key).read(table.name)
        digests_by_name[table.name].add(disk.digest(data))
        sizes.update(_sizes_with_any_line_ends(data))
    for name, digests in digests_by_name.items():
        for key in others:
            file = f"{key.path}/{name}"
            if disk.size_of(repository.root, file) in sizes and _file_digest(repository, file) in digests:
                yield key


def _sizes_with_any_line_ends(data: bytes) -> range:
    least = len(data.replace(b"\r\n", b"\n"))
    return range(least, least + data.count(b"\n") + 1)


def _file_digest(repository: Repository, file: str) -> str | None:
    try:
        return disk.digest(disk.read_bytes(repository.root, file, disk.MAX_TABLE_BYTES))
    except LabError:
        return None
