"""`poverka import sessions`: makes draft sessions of a day's workbook, and cards for its new instruments.

lab/imports/ reads the workbook's cells. Each row of the sheet of sessions becomes one of the `entries`, and the
`importer` takes them all through these stages:

1. `identifying`: which instrument and which day it is, with a new card if need be;
2. `attaching`: which rows of the sheets of readings are its own;
3. `drafting`: its session.yaml and its tables, which `changes` sets against what is on disk already;
4. judging, as if those files had been written.

Files are written only if no stage has found a problem in any row. Every problem names the workbook's cell.
"""

from typing import NamedTuple

from poverka.actions.import_sessions.attaching import attach_tables
from poverka.actions.import_sessions.entries import Entry, ImportedSessions
from poverka.actions.import_sessions.importer import Importer, OnClash
from poverka.actions.writer import writes
from poverka.files.problems import Problem, abridged, refusal
from poverka.lab.imports.books import is_text_file, sheets_of
from poverka.lab.imports.workbook_rows import (
    DAY,
    LISTS,
    SESSIONS,
    day_cells,
    header_row,
    says,
    session_rows,
    sheet_named,
)
from poverka.lab.imports.workbook_tables import table_parts
from poverka.lab.tables.sheets import Sheet
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger

__all__ = ["ImportedSessions", "OnClash", "import_sessions"]

MOST_SESSIONS = 2000
_MOST_OTHER_ROWS = 100  # of the sheet of sessions: its title and header


@writes
def import_sessions(
    ledger: Ledger,
    data: bytes,
    file: str,
    *,
    replacing: bool = False,
    dry_run: bool = False,
    on_clash: OnClash = OnClash.REPLACE,
) -> ImportedSessions:
    """Write the sessions of a workbook: all of them, or none if any has a problem.

    `data` is the workbook's content, and `file` its name. A draft that is on disk with other content is changed only
    if `replacing`, and keeps what was done to it since it was last loaded, but for `on_clash`. An unfit instrument is
    no problem: it is in the outcomes. Raises LabError if the file is no such workbook at all.
    Afterwards `ledger` takes the new cards as written, even if they were not.
    """
    report = ImportedSessions()
    sheets = _open_workbook(data, file)
    day = day_cells(sheets.day, report.problems)
    entries = [Entry(row) for row in session_rows(sheets.sessions, report.problems)]

    importer = Importer(ledger, day, report, on_clash)
    identified = importer.identify(entries)
    attach_tables(table_parts(sheets.readings, report.problems, report.advice), entries, report.problems)
    drafted = importer.draft(identified, replacing=replacing)
    importer.judge(drafted)
    if not (report.outcomes or report.problems):
        report.problems.append(Problem("missing", file, _("no session is filled in. Enter the readings, and save it")))

    report.problems = abridged(report.problems)
    report.advice = abridged(report.advice)
    if not (report.problems or dry_run):
        importer.changes.write(ledger.repository.root)
    return report


class _Sheets(NamedTuple):
    sessions: Sheet
    day: Sheet | None
    readings: list[Sheet]


def _open_workbook(data: bytes, file: str) -> _Sheets:
    """Sort a workbook's sheets by what they hold. A text file is the sheet of sessions alone."""
    sheets = sheets_of(data, file)
    if is_text_file(sheets):
        with_header = (sheet for sheet in sheets if header_row(sheet) is not None)  # under the right separator
        sheets = [next(with_header, sheets[0])]
        sessions: Sheet | None = sheets[0]
    else:
        sessions = sheet_named(sheets, SESSIONS)

    if sessions is None:
        message = _("it has no visible sheet `sessions`. `poverka new … --workbook` writes a blank workbook")
        raise refusal("no-header", file, message)
    if len(sessions.rows) > MOST_SESSIONS + _MOST_OTHER_ROWS:
        raise refusal("too-large", file, _("a workbook takes up to {limit} sessions. Split it", limit=MOST_SESSIONS))
    readings = [sheet for sheet in sheets if sheet is not sessions and not says(sheet.grid.sheet, DAY, LISTS)]
    return _Sheets(sessions, sheet_named(sheets, DAY), readings)
