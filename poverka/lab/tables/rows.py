"""The last step of reading a table: its text becomes values in the declared units, and every bad cell a problem."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from poverka.files.grids import NO_STORED_VALUE
from poverka.files.problems import LabError, Problem, excerpt
from poverka.lab.legacy import TODAY, FormatRules
from poverka.lab.scalars import BadValue, Measure, scalar, unit_typed_for
from poverka.lab.tables import decimal_marks, format_1
from poverka.lab.tables.located import MOST_PROBLEMS, CellKey, LocatedTable
from poverka.lab.tables.roles import is_textual
from poverka.metrology.converted import Converted, converted_in
from poverka.metrology.declarations import Field, Scope, Table
from poverka.metrology.inputs import Missing, Place, Rows
from poverka.metrology.text import _


def rows_of(
    located: LocatedTable, file: str, table: Table, scope: Scope, *, rules: FormatRules = TODAY
) -> tuple[Rows, list[Missing]]:
    """Convert a located table's text into values.

    Returns the rows, and the empty cells that only a stop at a defect can excuse. Raises LabError with the problems
    in the order of their lines.
    """
    if rules.reads_tables_as_seen:
        ambiguous = decimal_marks.ambiguous_cells(located, table.columns, rules)
    else:
        ambiguous = format_1.ambiguous_cells(located, table.columns)
    reader = _ColumnReader(located, file, table, scope, ambiguous)
    arrays = {}
    for column in table.columns:
        values = reader.read(column)
        holds_text = bool(values) and isinstance(values[0], str)
        arrays[column.name] = np.array(values, dtype=str if holds_text else float)
        if column.required:
            reader.check_filled(column)
    if reader.problems:
        by_line = sorted(reader.problems, key=lambda problem: problem.line or 0)
        raise LabError(*by_line[:MOST_PROBLEMS])
    converted = reader.converted if rules.keeps_typed_digits else []
    return Rows(table.name, arrays, np.array(located.lines, dtype=np.int64), converted), reader.missing


def empty_cell(file: str, line: int | None, column: str | None) -> Problem:
    """The problem of a reading that was not entered."""
    message = _("the cell is empty. Enter the reading; if work stopped at a defect, write `conclusion: unfit`")
    return Problem("empty-cell", file, message, line, column)


def labelled(problem: Problem, table: Table) -> Problem:
    """The same problem, with the heading that its column has on a form."""
    for column in table.columns:
        if column.name == problem.column:
            return replace(problem, label=column.label)
    return replace(problem, label=None)


@dataclass
class _ColumnReader:
    """Reads the columns of one table, and gathers what is wrong or missing in them."""

    located: LocatedTable
    file: str
    table: Table
    scope: Scope
    ambiguous: set[CellKey]  # cells whose point or comma may part thousands
    problems: list[Problem] = field(default_factory=list)
    missing: list[Missing] = field(default_factory=list)
    converted: list[Converted] = field(default_factory=list)

    def read(self, column: Field) -> list[object] | list[float]:
        """A value for every row. An empty or bad cell gives NaN, or "" in a column of text."""
        measure = Measure(column, self.scope)
        blank = "" if is_textual(column) else math.nan
        values: list[object] = [blank] * len(self.located.lines)
        try:
            unit = self._unit_of(column, measure)
        except BadValue as bad:
            self._report(bad, self.located.header_line, column)
            return values

        cells = self.located.cells.get(column.name, [])
        if cells and column.kind == "number" and not self.ambiguous:
            numbers = measure.read_plain(cells, unit)  # most columns are bare figures, and are read at once
            if numbers:
                return numbers

        for row, cell in enumerate(cells):
            line = self.located.lines[row]
            try:
                self._check_readable(cell, column, line)
                if cell and column.kind == "number":
                    values[row] = measure.read(cell, unit)
                elif cell:
                    values[row] = scalar(cell, column, self.scope)
            except BadValue as bad:
                if len(self.problems) < MOST_PROBLEMS:
                    self._report(bad, line, column)
        self.converted += converted_in(values)
        return values

    def check_filled(self, column: Field) -> None:
        """Note what a required column lacks.

        An empty cell between filled ones is a problem, because work that stops leaves no holes. One before or after
        them all is only `missing`: a stop at a defect may excuse it.
        """
        cells = self.located.cells.get(column.name)
        if cells is None:
            message = _("this column is missing ({label}). Add it, even if it stays empty", label=column.label)
            self.problems.append(Problem("missing-column", self.file, message, self.located.header_line, column.name))
            return
        if column.sparse or all(cells):
            return
        filled_rows = []
        empty_rows = []
        for row, cell in enumerate(cells):
            if cell:
                filled_rows.append(row)
            else:
                empty_rows.append(row)
        for row in empty_rows[:MOST_PROBLEMS]:
            line = self.located.lines[row]
            if filled_rows and filled_rows[0] < row < filled_rows[-1]:
                self.problems.append(empty_cell(self.file, line, column.name))
            else:
                self.missing.append(Missing(Place("table", self.table.name, line, column.name)))

    def _unit_of(self, column: Field, measure: Measure) -> str:
        """The unit that the header gives a column, or "". Raises BadValue for one that is unknown or does not fit."""
        typed = self.located.units.get(column.name)
        if not typed:
            return ""
        unit = unit_typed_for(typed, column, measure.unit)
        if not unit:
            message = _("“{text}” is not a unit that poverka knows. Correct the heading", text=excerpt(typed))
            raise BadValue("wrong-unit", message)
        measure.admit(unit)
        return unit

    def _check_readable(self, cell: str, column: Field, line: int) -> None:
        """Raise BadValue for a cell whose text does not tell its value."""
        if cell == NO_STORED_VALUE:
            raise BadValue("formula", _("this formula has no stored value. Open the file in Excel and save it"))
        if (column.name, line) in self.ambiguous:
            raise decimal_marks.refusal_of_mark(cell)

    def _report(self, bad: BadValue, line: int, column: Field) -> None:
        self.problems.append(Problem(bad.code, self.file, bad.message, line, column.name))
