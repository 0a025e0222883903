"""A table file into `Rows`: finds the header, converts units, and reports every bad cell."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from poverka.files.grids import NO_STORED_VALUE, Grid
from poverka.files.problems import LabError, Problem, excerpt, refusal, suggestion
from poverka.files.tablefiles import read_grids
from poverka.lab.scalars import BadValue, Measure, scalar
from poverka.lab.tables.headings import names_of, recognise
from poverka.lab.tables.plain import MOST_PROBLEMS, Located, locate
from poverka.metrology.declarations import Field, Scope, Table
from poverka.metrology.inputs import Missing, Place, Rows
from poverka.metrology.text import _
from poverka.metrology.units import find_unit


def _doubtful(found: Located, columns: Sequence[Field]) -> re.Pattern[str] | None:
    """In a table with both decimal marks, the cells in which the rarer one may part thousands, as in 2,002."""
    text = " ".join(" ".join(found.cells.get(column.name, ())) for column in columns if column.kind == "number")
    if "," not in text or "." not in text:
        return None
    points, commas = (len(re.findall(rf"\d\{mark}\d", text)) for mark in ".,")
    return re.compile(rf"[-+]?[1-9]\d{{0,2}}[{'.' if points < commas else ','}]\d{{3}}") if points and commas else None


def _read_column(
    column: Field, found: Located, scope: Scope, file: str, doubtful: re.Pattern[str] | None, problems: list[Problem]
) -> list[Any]:
    measure, unit = Measure(column, scope), ""
    textual = column.kind == "text" or any(isinstance(value, str) for value in column.choices)
    values: list[Any] = ["" if textual else math.nan] * len(found.lines)
    try:
        if typed := found.units.get(column.name):
            unit = find_unit(typed, measure.unit) or ""
            if not unit:
                raise BadValue(
                    "wrong-unit",
                    _("“{text}” is not a unit that poverka knows. Correct the heading", text=excerpt(typed)),
                )
            measure.admit(unit)
    except BadValue as bad:
        problems.append(Problem(bad.code, file, bad.message, found.header_line, column.name))
        return values
    for row, cell in enumerate(found.cells.get(column.name, ())):
        try:
            if cell == NO_STORED_VALUE:
                raise BadValue("formula", _("this formula has no stored value. Open the file in Excel and save it"))
            if doubtful and doubtful.fullmatch(cell):
                message = _(
                    "“{text}” could be a decimal or thousands, as the table has both points and commas. Use one mark",
                    text=cell,
                )
                raise BadValue("ambiguous-comma", message)
            if cell:
                values[row] = measure.read(cell, unit) if column.kind == "number" else scalar(cell, column, scope)
        except BadValue as bad:
            if len(problems) < MOST_PROBLEMS:
                problems.append(Problem(bad.code, file, bad.message, found.lines[row], column.name))
    return values


def empty_cell(file: str, line: int | None, column: str | None) -> Problem:
    message = _("the cell is empty. Enter the reading; if work stopped at a defect, write `conclusion: unfit`")
    return Problem("empty-cell", file, message, line, column)


def read_table(data: bytes, file: str, table: Table, scope: Scope) -> tuple[Rows, list[Missing]]:
    """The rows, and the empty cells that only a stop at a defect can excuse."""
    found = locate(data, file, table.columns)
    problems: list[Problem] = []
    gaps, columns = [], {}
    doubtful = _doubtful(found, table.columns)
    for column in table.columns:
        values = _read_column(column, found, scope, file, doubtful, problems)
        columns[column.name] = np.array(values, dtype=str if values and isinstance(values[0], str) else float)
        cells = found.cells.get(column.name)
        if column.required and cells is None:
            message = _("this column is missing ({label}). Add it, even if it stays empty", label=column.label)
            problems.append(Problem("missing-column", file, message, found.header_line, column.name))
        elif column.required and cells and not column.sparse and not all(cells):
            filled = [row for row, cell in enumerate(cells) if cell]
            for row in [row for row, cell in enumerate(cells) if not cell][:MOST_PROBLEMS]:
                if filled and filled[0] < row < filled[-1]:  # a hole: work that stops leaves none
                    problems.append(empty_cell(file, found.lines[row], column.name))
                else:
                    gaps.append(Missing(Place("table", table.name, found.lines[row], column.name)))
    if problems:
        raise LabError(*sorted(problems, key=lambda problem: problem.line or 0)[:MOST_PROBLEMS])
    return Rows(table.name, columns, np.array(found.lines, dtype=np.int64)), gaps
