"""Opens a spreadsheet that is to be imported, and reads its cells.

Both imports start here: of a lab's register (registers.py), and of a day's workbook (workbook_rows.py and
workbook_tables.py). A `Cell` remembers its place, so that any later problem can name the sheet and the cell.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from poverka.files import disk
from poverka.files.grids import NO_STORED_VALUE, CellFormat, Grid
from poverka.files.problems import LabError, Problem, excerpt, refusal
from poverka.files.tablefiles import SUFFIXES, read_grids
from poverka.lab.scalars import BadValue
from poverka.lab.tables import cell_faults
from poverka.lab.tables.sheets import Sheet, text_at
from poverka.metrology.text import Joined, Text, _

MOST_BYTES = 20 * disk.MB
_IMPORT_LIMITS = disk.TableLimits(rows=50_000, cells=1_000_000, unpacked=100 * disk.MB)
_OTHER_SUFFIXES = (".xlsm", ".xltx", ".xlsb", ".fods", ".xml", ".htm", ".html")  # than a session's table may have

# The two ways to keep Excel from making a number of a text: ="007" and '007.
_KEPT_AS_TEXT = re.compile(r"""="(?P<in_formula>.*)"|'(?P<after_apostrophe>.+)""")
_SPREADSHEET_ERROR = re.compile(r"#[\w/]+[!?]|#N/A|#Н/Д|#{3,}|(?:Err|Ошибка):\d{3}")  # ### is a narrow column
_STORED_DATE = re.compile(r"(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)(?: 00:00:00)?")
_DATE_IN_FIGURES = re.compile(
    r"""
      (0[1-9]|[12]\d|3[01]) \. (0[1-9]|1[0-2]) \. (19|20)\d\d ([ ] \d\d?:\d\d (:\d\d)? )?     # 03.12.2026
    | [0-3]?\d / [0-3]?\d / (19|20)\d\d                                                       # 12/3/2026
    | \d+ : [0-5]\d : 00                                                                      # 12:30:00
    """,
    re.VERBOSE,
)


class Cell(NamedTuple):
    """A cell's place and text, with the heading that it stands under."""

    sheet: Sheet
    line: int  # from 1
    column: int  # from 0
    text: str = ""
    heading: str = ""
    kept_as_text: bool = False  # it was written as ="007" or '007

    def problem(self, code: str, message: object) -> Problem:
        """A problem at this cell."""
        return sheet_problem(self.sheet, code, message, self.line, self.column, self.heading)

    @property
    def is_stored_as_number(self) -> bool:
        return (self.line, self.column) in self.sheet.grid.numbers

    @property
    def format(self) -> CellFormat:
        return self.sheet.cell_format(self.line, self.column)


Cells = Mapping[str, Cell]  # one row, by the keys of its columns


@contextmanager
def reporting_at(cell: Cell, problems: list[Problem]) -> Iterator[None]:
    """Make a `BadValue` a problem at this cell, and go on after the block."""
    try:
        yield
    except BadValue as bad:
        problems.append(cell.problem(bad.code, bad.message))


def with_place(message: object, grid: Grid, line: int | None = None, column: int | None = None) -> Joined:
    """A message after the name of its sheet and the address of its cell, as far as those are known."""
    sheet = _("sheet “{name}”", name=excerpt(grid.sheet)) if grid.sheet else None
    cell = _("cell {address}", address=grid.address(line, column)) if line and column is not None else None
    if cell and isinstance(message, Joined) and message.parts[:1] == (cell,):  # a table's reader has named it already
        message = Joined(message.parts[1:], message.separator)
    return Joined((Joined((sheet, cell)), message), ": ")


def sheet_problem(
    sheet: Sheet, code: str, message: object, line: int | None = None, column: int | None = None, heading: str = ""
) -> Problem:
    """A problem of a whole sheet, of one of its lines, or of one cell."""
    return Problem(code, sheet.file, with_place(message, sheet.grid, line, column), line, excerpt(heading) or None)


@contextmanager
def import_limits() -> Iterator[None]:
    """Read files under the limits of an import, which are wider than those of one session's table.

    A file that is too large even so is refused with the remedy that suits an import.
    """
    token = disk.limits_in_force.set(_IMPORT_LIMITS)
    try:
        yield
    except LabError as error:
        raise LabError(*map(_with_remedy_for_import, error.problems)) from None
    finally:
        disk.limits_in_force.reset(token)


def _with_remedy_for_import(problem: Problem) -> Problem:
    if problem.code != "too-large":
        return problem
    message = _(
        "an import takes up to {size} MB, {rows} rows and {cells} cells. Split the file, or delete its empty "
        "formatted rows",
        size=MOST_BYTES // disk.MB,
        rows=_IMPORT_LIMITS.rows,
        cells=_IMPORT_LIMITS.cells,
    )
    return replace(problem, message=message)


def sheets_of(data: bytes, file: str) -> list[Sheet]:
    """A workbook's sheets. A text file gives one nameless sheet for each separator that it may have."""
    if not file.lower().endswith((*SUFFIXES, *_OTHER_SUFFIXES)):
        raise refusal("broken-file", file, _("this is not a spreadsheet. Save it as xlsx, xls, ods or CSV"))
    with import_limits():
        if len(data) > MOST_BYTES:
            raise refusal("too-large", file, None)  # `import_limits` gives it its message
        return [Sheet(grid, file) for grid in read_grids(data, file, prose=True)]


def is_text_file(sheets: list[Sheet]) -> bool:
    """Whether what `sheets_of` gave are rival readings of one text, and not the sheets of a workbook."""
    return not sheets[0].grid.sheet


def starts_in_column(sheet: Sheet, line: int, column: int) -> bool:
    """Whether a cell's text is its own, and not that of a merged range which starts further left."""
    _first_line, first_column = sheet.anchor(line, column)
    return first_column == column


def starts_in_line(sheet: Sheet, line: int, column: int) -> bool:
    """Whether a cell's text is its own, and not that of a merged range which starts further up."""
    first_line, _first_column = sheet.anchor(line, column)
    return first_line == line


def read_cell(sheet: Sheet, line: int, texts: list[str], column: int, heading: str, problems: list[Problem]) -> Cell:
    """Read one cell of the row that holds `texts`. One that is not seen as it is stored is a problem, and empty."""
    text = " ".join(text_at(texts, column).split())
    cell = Cell(sheet, line, column, heading=heading)
    if cell.format.changing:
        problems.append(cell.problem("changing-cell", cell.format.changing))
        return cell
    fault = _fault_of(text, sheet, line, column)
    if fault:
        problems.append(cell.problem("shown-otherwise", fault))
        return cell

    kept_as_text = _KEPT_AS_TEXT.fullmatch(text)
    if kept_as_text:
        text = kept_as_text["in_formula"] or kept_as_text["after_apostrophe"] or ""
    return cell._replace(text=text, kept_as_text=kept_as_text is not None)


def identifier(cell: Cell) -> str:
    """A serial, a type or another name. Raises BadValue if a spreadsheet has made something else of it."""
    if cell.kept_as_text:
        return cell.text
    text = " ".join((cell.format.spelt or cell.text).split())
    fault = cell_faults.no_longer_text(text, cell.format)
    is_in_text_file = not cell.sheet.grid.sheet  # which does not say what was a date
    is_date = is_in_text_file and _DATE_IN_FIGURES.fullmatch(cell.text)
    is_fraction = cell.is_stored_as_number and "." in cell.text  # of which its mark and its last zeros are lost
    if is_date or is_fraction:
        fault = cell_faults.turned_into(cell.text)
    if fault:
        raise BadValue("excel-date", fault)
    return text


def readable_text(cell: Cell) -> str:
    """A cell's text for a note, in which a date is as a person writes one."""
    day = _STORED_DATE.fullmatch(cell.text)
    return f"{day['day']}.{day['month']}.{day['year']}" if day and cell.format.is_date else cell.text


def error_fault(text: str) -> Text | None:
    """The fault of a cell that holds a spreadsheet's error."""
    if not _SPREADSHEET_ERROR.fullmatch(text):
        return None
    return _("“{text}” is a spreadsheet's error. Mend the formula, or type the reading", text=excerpt(text))


def _fault_of(text: str, sheet: Sheet, line: int, column: int) -> Text | None:
    """Why a cell's text cannot be trusted, if it cannot."""
    if not text:
        return None
    if text == NO_STORED_VALUE:
        return _("this formula has no stored value. Open the file in Excel and save it")
    formatting = sheet.cell_format(line, column)
    if formatting.struck:
        return _("it is struck through. Delete what does not count, or remove the line through it")
    if formatting.unseen or formatting.doubt:
        doubt = formatting.doubt or _("it holds {stored}, which cannot be seen", stored=excerpt(text))
        return _("{doubt}. Clear the cell's formatting, and check what it holds", doubt=doubt)
    return error_fault(text) or cell_faults.lost_characters(text) or cell_faults.doubtful_format(formatting)
