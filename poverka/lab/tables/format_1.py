"""Format 1's table reader, which is used where `FormatRules.reads_tables_as_seen` is off.

It takes a sheet for a plain grid with a header of one row, and sees no formatting, merged cells or summaries. So it
misreads some tables that `seen` reads rightly or refuses. That must stay so: a session sealed in format 1 has to give
for ever the readings that it was sealed with. Mend and improve nothing here. What it takes from `headings`, `located`
and `roles` is shared with `seen`, so a change there must leave its results as they are.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from poverka.files.former_tablefiles import read_grids
from poverka.files.grids import Grid
from poverka.files.problems import LabError, Problem, excerpt, refusal, suggestion
from poverka.lab.tables.headings import Recognised, names_of, recognise
from poverka.lab.tables.located import (
    MOST_PROBLEMS,
    NUMBER,
    ROW_NUMBERS,
    TITLE_ROWS,
    UNREAD_COLUMNS,
    CellKey,
    LocatedTable,
    Row,
    is_units_row,
    row_fault,
)
from poverka.lab.tables.roles import ColumnRoles
from poverka.lab.tables.sheets import text_at
from poverka.metrology.declarations import Field
from poverka.metrology.text import _
from poverka.metrology.units import find_unit

_DECIMAL_POINT = re.compile(r"\d\.\d")
_DECIMAL_COMMA = re.compile(r"\d,\d")
_THOUSANDS_BY_POINT = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}")
_THOUSANDS_BY_COMMA = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


class _Candidate(NamedTuple):
    """A grid, with its row that is most like the header."""

    grid: Grid
    header_index: int
    score: int  # how many declared columns that row names


def locate(data: bytes, file: str, columns: Sequence[Field]) -> LocatedTable:
    """Find the table with these columns in a file. Raises LabError with the problems."""
    grids = read_grids(data, file, values_only=True)
    grid, header_index, _score = _choose_grid(grids, columns, file)
    return _TableReader(grid, header_index, columns, file).read()


def ambiguous_cells(located: LocatedTable, columns: Sequence[Field]) -> set[CellKey]:
    """In a table with both decimal marks, the cells in which the rarer one may part thousands, as in 2,002."""
    numbers: list[str] = []
    for column in columns:
        if column.kind == "number":
            numbers += located.cells.get(column.name, ())
    text = " ".join(numbers)
    points = len(_DECIMAL_POINT.findall(text))
    commas = len(_DECIMAL_COMMA.findall(text))
    if not points or not commas:
        return set()
    like_thousands = _THOUSANDS_BY_POINT if points < commas else _THOUSANDS_BY_COMMA
    ambiguous = set()
    for name, cells in located.cells.items():
        for line, cell in zip(located.lines, cells, strict=True):
            if like_thousands.fullmatch(cell):
                ambiguous.add((name, line))
    return ambiguous


def _choose_grid(grids: Sequence[Grid], columns: Sequence[Field], file: str) -> _Candidate:
    """The sheet, hidden or not, or the separator, under which most columns are found."""
    candidates = [_find_header(grid, columns) for grid in grids]
    if not any(candidate.score for candidate in candidates):
        raise _no_header(grids, columns, file)
    chosen = max(candidates, key=lambda candidate: candidate.score)
    for other in candidates:
        if other is not chosen and other.grid.sheet and other.score > 1:
            message = _(
                "the sheets “{a}” and “{b}” both hold this table. Keep one",
                a=excerpt(chosen.grid.sheet),
                b=excerpt(other.grid.sheet),
            )
            raise refusal("repeated-table", file, message)
    if chosen.grid.fault:
        raise chosen.grid.fault
    return chosen


def _find_header(grid: Grid, columns: Sequence[Field]) -> _Candidate:
    """The first row that names as many columns as are required; failing that, the first that names the most."""
    names = names_of(columns)
    required_count = sum(column.required is True for column in columns)
    best = _Candidate(grid, header_index=0, score=0)
    for index, (_line, cells) in enumerate(grid.rows[:TITLE_ROWS]):
        headings = []
        for cell in cells:
            if cell and not cell[0].isdigit():
                headings.append(recognise(cell, names))
        score = len({heading.name for heading in headings if heading} - set(UNREAD_COLUMNS))
        if score > best.score:
            best = _Candidate(grid, index, score)
        if score >= required_count:
            break
    return best


def _no_header(grids: Sequence[Grid], columns: Sequence[Field], file: str) -> LabError:
    for grid in grids:
        if grid.fault:
            return grid.fault
    required = [column.name for column in columns if column.required]
    return refusal("no-header", file, _("no header row was found. Name the columns: {names}", names=required), 1)


class _TableReader:
    """Reads the table of one grid, whose header is known."""

    def __init__(self, grid: Grid, header_index: int, columns: Sequence[Field], file: str) -> None:
        self.columns = columns
        self.file = file
        self.separator = grid.separator
        self.problems: list[Problem] = []
        self.title_rows = grid.rows[:header_index]
        self.header_line, self.header_cells = grid.rows[header_index]
        self.body = grid.rows[header_index + 1 :]
        self.units_row: Row = (0, [])
        if self.body:
            _line, first_cells = self.body[0]
            if is_units_row(first_cells):
                self.units_row = self.body.pop(0)

    def read(self) -> LocatedTable:
        self._refuse_readings_above()
        headings = self._read_headings()
        if self.problems:
            raise LabError(*self.problems)

        roles = ColumnRoles({index: heading.name for index, heading in headings.items()}, self.columns)
        located = LocatedTable(self.header_line)
        for index, column in roles.declared.items():
            located.units[column.name] = self._read_unit(index, headings[index])
        self._refuse_column_numbers(roles)
        readings = self._rows_of_readings(roles)
        if self.problems:
            raise LabError(*self.problems[:MOST_PROBLEMS])

        located.lines = [line for line, _cells in readings]
        for index, column in roles.declared.items():
            located.cells[column.name] = [text_at(cells, index) for _line, cells in readings]
        return located

    def _refuse(self, code: str, message: object, line: int, column: str | None = None) -> None:
        self.problems.append(Problem(code, self.file, message, line, column))

    def _refuse_readings_above(self) -> None:
        for line, cells in self.title_rows:
            texts = [cell for cell in cells if cell]
            if len(texts) > 1 and all(map(NUMBER.fullmatch, texts)):
                self._refuse("stray-cell", _("these readings are above the header. Move them under it"), line)

    def _read_headings(self) -> dict[int, Recognised]:
        """What each headed column is, by its index. A repeated or unknown one is refused."""
        names = names_of(self.columns)
        headings: dict[int, Recognised] = {}
        met: set[str] = set()
        for index, text in enumerate(self.header_cells):
            if not text:
                if index == 0 and self._starts_with_unnamed_index():
                    headings[index] = Recognised(ROW_NUMBERS, "")
                continue
            heading = recognise(text, names)
            if heading is None:
                hint = suggestion(text, [column.name for column in self.columns])
                self._refuse("unknown-column", _("unknown column. {hint}", hint=hint), self.header_line, excerpt(text))
            elif heading.name in met and heading.name not in UNREAD_COLUMNS:
                message = _("this column is in the table twice. Keep one")
                self._refuse("repeated-column", message, self.header_line, heading.name)
            else:
                headings[index] = heading
                met.add(heading.name)
        return headings

    def _starts_with_unnamed_index(self) -> bool:
        """Whether the first column numbers the rows, as the index that pandas writes does."""
        return all(cells[0].isdecimal() for _line, cells in self.body if cells[0])

    def _read_unit(self, index: int, heading: Recognised) -> str:
        """The unit in a column's heading, or else under it. Two that differ are refused."""
        line, cells = self.units_row
        below = text_at(cells, index).strip("[]-–— ")
        if below.startswith("("):
            below = below[1:-1]
        if heading.unit and below and find_unit(heading.unit) != find_unit(below):
            message = _(
                "the heading says {a} and the row under it {b}. Keep one unit",
                a=excerpt(heading.unit),
                b=excerpt(below),
            )
            self._refuse("wrong-unit", message, line, heading.name)
        return heading.unit or below

    def _refuse_column_numbers(self, roles: ColumnRoles) -> None:
        """Printed forms have a row 1, 2, 3… under the header. In two columns that may well be a reading."""
        if not self.body or len(roles.declared) <= 2:
            return
        line, cells = self.body[0]
        texts = [cell for cell in cells if cell]
        if texts == [str(number) for number in range(1, len(roles.names) + 1)]:
            self._refuse("stray-cell", _("this row numbers the columns. Remove it"), line)

    def _rows_of_readings(self, roles: ColumnRoles) -> list[Row]:
        """The rows that hold something in a declared column. One that does not fit under the header is refused."""
        width = len(self.header_cells)
        readings = []
        for line, cells in self.body:
            fault = row_fault(cells, roles.names, width, self.separator)
            is_short = self.separator and len(cells) < width
            lacking = roles.cut_off_before(len(cells)) if is_short else None
            if fault:
                self._refuse(fault.code, fault.message, line)
            elif lacking is not None:
                self._refuse("cut-off-row", _("the row is cut off before this column. Complete it"), line, lacking)
            elif any(text_at(cells, index) for index in roles.declared):
                readings.append((line, cells))
        return readings
