"""A table's prescribed points: what a blank form is filled with, and whether a session has a reading at each."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from poverka.formulas import numbers
from poverka.formulas.cells import Cell, Figure, estimate
from poverka.formulas.columns import cell_in_row, count_rows
from poverka.formulas.reductions import key_of, key_of_row
from poverka.metrology.declarations import Rule
from poverka.metrology.scale_marks import numbered_marks
from poverka.metrology.text import Joined, _
from poverka.procedures.written.model import Entry, Table
from poverka.procedures.written.row_names import key_words
from poverka.procedures.written.run import Run

POINTS_RULE = Rule("points", "", _("A reading at each prescribed point"), name="points")

_FORM_DIGITS = 6  # to which a form rounds a point that is too long to type, such as a third of the range
_FORM_ROUNDING = Decimal("1e-5")  # the most that this changes it by, as a share of it
_MOST_NAMED = 12

Point = list[Cell]  # the cells of a table's first typed columns


class PointGroup(NamedTuple):
    """The points for one row of the card's table. A table without `each` has one group, with no cells of the card."""

    on_card: Point
    points: list[Point]  # their cells follow the card's


def points_for_form(run: Run, table: Table) -> list[list[float | str]]:
    """The prescribed rows as a blank form has them, each cell in its column's unit."""
    rows = []
    for group in point_groups(run, table):
        leading = _cells_on_form(run, group.on_card, table.from_card)
        own = [_cells_on_form(run, point, table.own_typed) for point in group.points]
        if table.points_on_marks:
            own = _on_numbered_marks(own)
        rows += [[*leading, *cells] for cells in own or [[]] if leading or cells]
    return rows


def _cells_on_form(run: Run, cells: Sequence[Cell], columns: Sequence[Entry]) -> list[float | str]:
    return [_as_on_form(run, cell, column.unit) for cell, column in zip(cells, columns, strict=False)]


def _on_numbered_marks(rows: list[list[float | str]]) -> list[list[float | str]]:
    """At least as many points between the same ends. Rows of several cells, or of words, are no scale's, and stay."""
    points = [row[0] for row in rows if len(row) == 1 and isinstance(row[0], float)]
    if len(points) < len(rows) or len(set(points)) < 2:
        return rows
    marks = numbered_marks(min(points), max(points), len(points))
    return [[mark] for mark in sorted(marks, reverse=points[0] > points[-1])]


def _as_on_form(run: Run, cell: Cell, unit: str) -> float | str:
    if cell is None:  # the card leaves it empty
        return ""
    if isinstance(cell, str | bool):
        return cell
    number = run.in_unit(cell, unit)
    return float(f"{number:.{_FORM_DIGITS}g}") if _is_too_long_to_type(cell) else number


def check_points(run: Run, table: Table) -> None:
    """Add to the findings whether the table has a row at each of its prescribed points."""
    rows = run.rows_of(table.typed)
    keys_by_width: dict[int, set[tuple[object, ...]]] = {}  # points differ in how many cells they prescribe

    lacking = []
    for point in _prescribed_points(run, table):
        width = len(point)
        if width not in keys_by_width:
            keys_by_width[width] = {key_of_row(row[:width]) for row in rows}
        if key_of_row(point) in keys_by_width[width]:
            continue
        if not any(_matches_as_on_form(point, row) for row in rows):
            lacking.append(_describe_point(run, table, point))

    fault = None
    if lacking:
        fault = _("no reading at {points}", points=Joined(tuple(lacking[:_MOST_NAMED]), "; "))
    rule = replace(POINTS_RULE, clause=table.clause, source=table.name)
    run.findings.require(rule, fault, where=table.label)


def point_groups(run: Run, table: Table) -> list[PointGroup]:
    """A table's points, worked out for each row of `each`."""
    if table.each is None:
        return [PointGroup([], _computed_points(run, table))]
    groups = []
    on_card = run.rows_of(column.repeats for column in table.from_card if column.repeats)
    for row, cells in enumerate(on_card):
        with run.at_row(table.each, row):
            groups.append(PointGroup(list(cells), _computed_points(run, table)))
    return groups


def _prescribed_points(run: Run, table: Table) -> list[Point]:
    """Every point with all its cells. A row of the card that gets no point still needs some reading."""
    points = []
    for group in point_groups(run, table):
        points += [[*group.on_card, *point] for point in group.points or [[]] if group.on_card or point]
    return points


def _computed_points(run: Run, table: Table) -> list[Point]:
    """The points that can be computed. A row of formulas that holds a column gives a point for each of its cells."""
    points = []
    for formulas in table.points:
        with_faults = run.evaluate_side_by_side(formulas)
        values = [run.clear_faults(value, formula) for value, formula in zip(with_faults, formulas, strict=True)]
        row_count = count_rows(values)
        for row in range(1 if row_count is None else row_count):
            point = [cell_in_row(value, row) for value in values]
            if None not in point:
                points.append(point)
    return points


def _is_too_long_to_type(cell: Cell) -> bool:
    return isinstance(cell, Figure) and not numbers.is_short(estimate(cell))


def _matches_as_on_form(point: Point, row: Sequence[Cell]) -> bool:
    """Whether a row is at a point, allowing for the rounding that a form gives the point."""
    return all(_cell_matches(wanted, typed) for wanted, typed in zip(point, row, strict=False))


def _cell_matches(wanted: Cell, typed: Cell) -> bool:
    if isinstance(wanted, Figure) and isinstance(typed, Figure) and _is_too_long_to_type(wanted):
        return abs(estimate(wanted) - estimate(typed)) <= abs(estimate(wanted)) * _FORM_ROUNDING
    return key_of(wanted) == key_of(typed)


def _describe_point(run: Run, table: Table, point: Point) -> Joined:
    cells = list(zip(point, table.typed, strict=False))
    if table.row_key:
        telling = [(cell, column) for cell, column in cells if column in table.row_key or not column.repeats]
        return key_words([run.key_cell(column, cell) for cell, column in telling or cells])
    return Joined(tuple(run.shown(cell, column.unit) for cell, column in cells), " / ")
