"""A table of readings as a grid of texts to type in, the CSV that keeps it, and the order in which it is filled.

The desk draws the grid. Nothing here judges a cell: what is typed is kept as it is, for lab/tables/ to read.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from poverka.files.delimited import read_delimited
from poverka.files.grids import Grid
from poverka.files.problems import LabError
from poverka.lab.entering import spelt_choices, table_text
from poverka.lab.forms import form_rows, unit_of
from poverka.lab.scalars import unit_typed_for
from poverka.lab.tables.headings import names_of, recognise
from poverka.lab.tables.located import LocatedTable
from poverka.lab.tables.roles import is_textual
from poverka.lab.tables.seen import locate
from poverka.metrology.declarations import Field, Scope, Stroke, Table, unit_in
from poverka.metrology.text import Symbol, say
from poverka.metrology.vocabulary import using

MOST_ROWS = 500

# The lines of a plain CSV.
_HEADER_LINE = 1
_FIRST_ROW_LINE = 2

Cells = list[list[str]]  # by row, with a cell for each declared column


def as_csv(located: LocatedTable, table: Table, scope: Scope, language: str) -> bytes:
    """A table that has been read without a problem, from any kind of file, as a plain CSV in the same units."""
    columns = []
    headings = []
    for column in table.columns:
        if column.name in located.cells and (column.required or any(located.cells[column.name])):
            written_unit = located.units.get(column.name)
            unit = unit_typed_for(written_unit, column, unit_in(column.unit, scope)) if written_unit else None
            columns.append(column)
            headings.append(_heading(column, unit))
    by_column = [located.cells[column.name] for column in columns]
    rows = list(zip(*by_column, strict=True))
    return table_text(headings, rows, _which_are_numeric(columns), language)


def _heading(column: Field, unit: str | None) -> str:
    return f"{column.name} [{unit}]" if unit else column.name


def _which_are_numeric(columns: Sequence[Field]) -> list[bool]:
    return [not is_textual(column) for column in columns]


@dataclass
class TypedTable:
    """A table of a draft, as texts.

    It is editable if it has no file, or a plain CSV: a header in the first line, and nothing but the table under it.
    Any other file holds more than a grid can keep, so it is only shown.
    """

    table: Table
    scope: Scope
    language: str  # the lab's
    file: str | None = None  # from the lab's root
    editable: bool = True
    rows: Cells = field(default_factory=list)
    lines: list[int] = field(default_factory=list)  # of its rows, in a file that is not editable
    headings: dict[str, str] = field(default_factory=dict)  # by column's name, as its file has them
    units: dict[str, str] = field(default_factory=dict)  # likewise

    @cached_property
    def _prescribed(self) -> list[list[object]]:
        return form_rows(self.table, self.scope)

    @property
    def points(self) -> Cells:
        """The rows of a blank table: the procedure's points, with the other cells empty."""
        columns = self.table.columns
        rows = []
        for prescribed in self._prescribed:
            row = ["" for _column in columns]
            for index, value in enumerate(prescribed[: len(columns)]):
                row[index] = spelt_choices(columns[index], self.language).get(value) or say(value, self.language)
            rows.append(row)
        return rows

    @property
    def point_columns(self) -> int:
        """How many leading columns the procedure fills in."""
        return max(map(len, self._prescribed), default=0)

    @property
    def column_units(self) -> list[str]:
        """The unit of each column: its file's, or else the procedure's. Empty if it has none, or none yet.

        They are plain texts, as a page sends them back.
        """
        units = []
        for column in self.table.columns:
            written = self.units.get(column.name)
            unit = (self._unit_named(written, column) or written) if written else self._declared_unit(column)
            units.append(str(unit))
        return units

    def take_units(self, units: Sequence[str]) -> None:
        """Have `csv_of` name these units, in place of those that the file has. An unknown one is passed over."""
        for column, unit, now in zip(self.table.columns, units, self.column_units, strict=False):
            if unit != now and unit_typed_for(unit, column):
                self.headings[column.name] = _heading(column, unit)

    def row_at(self, line: int | None) -> int | None:
        """The index of the row that is on a line of its file, if any is."""
        if line is None:
            return None
        if self.editable:
            return line - _FIRST_ROW_LINE if line >= _FIRST_ROW_LINE else None
        return self.lines.index(line) if line in self.lines else None

    def load(self, data: bytes, file: str) -> None:
        """Take the rows from the table's file. One that cannot be read leaves the grid empty, and not editable."""
        self.file = file
        self.editable = False
        with suppress(LabError):  # judging the draft reports the same problem
            self._load(data, file)

    def _load(self, data: bytes, file: str) -> None:
        if file.lower().endswith(".csv"):
            for grid in read_delimited(data, file, single=len(self.table.columns) == 1):  # one for each separator
                units = _units_if_plain(grid, self.table.columns)
                if units is not None:
                    self._load_plain(grid, units)
                    return
        self._load_read_only(locate(data, file, self.table.columns, self.scope))

    def _load_plain(self, grid: Grid, units: dict[str, str]) -> None:
        """`units` has the name of each of the file's columns, in the file's order. An empty line is an empty row."""
        by_line = dict(grid.rows)
        self.editable = True
        self.units = units
        self.headings = dict(zip(units, by_line[_HEADER_LINE], strict=True))
        self.rows = []
        for line in range(_FIRST_ROW_LINE, max(by_line) + 1):
            by_name = dict(zip(units, by_line.get(line, ()), strict=False))
            self.rows.append([by_name.get(column.name, "") for column in self.table.columns])

    def _load_read_only(self, located: LocatedTable) -> None:
        self.lines = located.lines[:MOST_ROWS]
        self.units = located.units
        by_column = [located.cells.get(column.name) for column in self.table.columns]
        self.rows = []
        for index in range(len(self.lines)):
            self.rows.append([cells[index] if cells else "" for cells in by_column])

    def csv_of(self, typed_rows: Cells) -> bytes | None:
        """The CSV that keeps these rows, under the headings that its file had. None while only its points are typed.

        An optional column with nothing in it is left out.
        """
        rows = without_last_blanks(tidied(typed_rows))
        if not rows or rows == self.points:
            return None
        kept = []
        for index, column in enumerate(self.table.columns):
            if column.required or any(row[index] for row in rows):
                kept.append(index)
        columns = [self.table.columns[index] for index in kept]
        headings = [self.headings.get(column.name) or self._new_heading(column) for column in columns]
        body = []
        for row in rows:
            body.append([row[index] for index in kept])
        return table_text(headings, body, _which_are_numeric(columns), self.language, as_typed=True)

    def _unit_named(self, text: str, column: Field) -> str | None:
        return unit_typed_for(text, column, self._declared_unit(column))

    def _new_heading(self, column: Field) -> str:
        """A column's name, with its unit if it has one that is known already."""
        return _heading(column, self._declared_unit(column))

    def _declared_unit(self, column: Field) -> str:
        unit = None if is_textual(column) else unit_of(column, self.scope)
        return unit.unit if isinstance(unit, Symbol) else ""


def tidied(typed_rows: Cells) -> Cells:
    """The rows with single spaces in each cell, as a file keeps them."""
    rows = []
    for row in typed_rows:
        rows.append([" ".join(cell.split()) for cell in row])
    return rows


def without_last_blanks(rows: Cells) -> Cells:
    """The rows without the empty ones at the end, which a file does not keep."""
    length = len(rows)
    while length and not any(rows[length - 1]):
        length -= 1
    return rows[:length]


def _units_if_plain(grid: Grid, columns: Sequence[Field]) -> dict[str, str] | None:
    """If a grid is a plain table, the name of each of its columns with the unit that its heading gives."""
    if grid.fault or not grid.rows:
        return None
    first_line, headings = grid.rows[0]
    last_line, _cells = grid.rows[-1]
    if first_line != _HEADER_LINE or last_line > _HEADER_LINE + MOST_ROWS:
        return None
    if not all(_is_plain_row(cells, len(headings), grid.separator) for _line, cells in grid.rows[1:]):
        return None
    return _units_of_headings(headings, columns)


def _is_plain_row(cells: list[str], width: int, separator: str) -> bool:
    """Whether a row lies on one line, and wholly under the `width` headings."""
    if any(cells[width:]) or "\n" in "".join(cells):
        return False
    return len(cells) >= width or separator != ","  # in a short row a comma may be a decimal mark


def _units_of_headings(headings: list[str], columns: Sequence[Field]) -> dict[str, str] | None:
    """Each heading's column and unit. None unless each names a declared column of its own, and no unknown unit."""
    declared = {column.name: column for column in columns}
    units: dict[str, str] = {}
    for heading in headings:
        with using(columns[0].vocabulary):
            recognised = recognise(heading, names_of(columns))
        if recognised is None:
            return None
        name, unit = recognised
        if name not in declared or name in units or (unit and not unit_typed_for(unit, declared[name])):
            return None
        units[name] = unit
    return units


class Run(NamedTuple):
    """One pass along a table's rows, in which some of its columns are read at each."""

    stroke: Stroke  # rising goes from the first row to the last, and falling back
    columns: list[int]  # their indexes


def runs(table: Table, point_columns: int) -> list[Run]:
    """The order in which a table's readings are taken, after the `point_columns` that the procedure fills in.

    The table may name its runs. Else they follow its columns' strokes; with no strokes it is read row by row.
    """
    if table.runs:
        return _named_runs(table, point_columns)

    strokes = {index: table.columns[index].stroke or Stroke.RISING for index in _typed_columns(table, point_columns)}
    as_they_stand = []
    for stroke, indexes in groupby(strokes, key=lambda index: strokes[index]):
        as_they_stand.append(Run(stroke, list(indexes)))
    if table.cycles or len(as_they_stand) <= len(Stroke):
        return as_they_stand

    rising = [index for index, stroke in strokes.items() if stroke is Stroke.RISING]
    falling = [index for index, stroke in strokes.items() if stroke is Stroke.FALLING]
    return [Run(Stroke.RISING, rising), Run(Stroke.FALLING, falling)]


def _named_runs(table: Table, point_columns: int) -> list[Run]:
    """A run for each column in `table.runs`. A minus before its name means from the last row back."""
    names = [column.name for column in table.columns]
    named = []
    for name in table.runs:
        stroke = Stroke.FALLING if name.startswith("-") else Stroke.RISING
        named.append(Run(stroke, [names.index(name.lstrip("-"))]))
    if point_columns == 0:  # the verifier types the points too, in the first run
        named[0].columns.insert(0, 0)
    return named


def _typed_columns(table: Table, point_columns: int) -> list[int]:
    """The indexes of the columns that always take readings; or of all, if none does."""
    typed = []
    for index, column in enumerate(table.columns):
        if index >= point_columns and (column.required or column.sparse):
            typed.append(index)
    return typed or list(range(len(table.columns)))
