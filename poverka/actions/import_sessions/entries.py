"""What the stages of an import share: each row of the sheet of sessions, and the report on them all."""

from dataclasses import dataclass, field

from poverka.files.problems import Problem
from poverka.files.yamledit import Keys
from poverka.lab.imports.books import Cell
from poverka.lab.imports.reloading import Reloading
from poverka.lab.imports.workbook_rows import SessionRow
from poverka.lab.imports.workbook_tables import TablePart
from poverka.lab.layout import SessionKey
from poverka.verification.outcome import Outcome


@dataclass
class ImportedSessions:
    """What an import of a workbook did. Nothing was written if there are `problems`."""

    problems: list[Problem] = field(default_factory=list)
    advice: list[Problem] = field(default_factory=list)
    outcomes: list[Outcome] = field(default_factory=list)  # of every session that is filled in
    unchanged: list[SessionKey] = field(default_factory=list)  # those of them that were on disk already
    cards: list[str] = field(default_factory=list)  # the ids of the new instruments


@dataclass
class Entry:
    """A row of the sheet of sessions, and what each stage has learnt of it."""

    row: SessionRow
    # Identify.
    card_cells: dict[str, Cell] = field(default_factory=dict)  # by the card's keys
    names: set[str] = field(default_factory=set)  # by which the sheets of readings may call its instrument
    key: SessionKey | None = None
    # Attach.
    parts: list[TablePart] = field(default_factory=list)
    # Draft.
    reloading: Reloading | None = None  # merges its files with a draft's
    keeps_later_work: bool = False  # its draft has more, or other, than the workbook gives
    session_cells: dict[Keys, Cell] = field(default_factory=dict)  # by the keys of session.yaml
    parts_by_file: dict[str, TablePart] = field(default_factory=dict)

    def problem(self, code: str, message: object) -> Problem:
        """A problem of the row as a whole."""
        return self.row.instrument.problem(code, message)
