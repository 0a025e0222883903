"""The figures beside a grid of readings: what was computed from each row, and which readings are out of tolerance.

Nothing is judged here. The procedure's sheet of results is matched to the rows as they are typed, and
static/grid.js draws what comes out.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NotRequired, TypedDict

from poverka.documents.content import Cell
from poverka.documents.tables import printed_cells
from poverka.lab.grids import TypedTable
from poverka.metrology.inputs import Rows
from poverka.metrology.results import Column, Sheet, as_list, is_filled
from poverka.metrology.text import Joined, say, with_unit
from poverka.verification.outcome import Result

_ROOM_FOR_COLUMNS = 3  # of more computed columns than this, only those that have limits are shown


class RowFigures(TypedDict):
    """What stands beside one row of readings."""

    cells: list[Cell]  # one for each heading; none if the sheet has no row for it
    over: list[int]  # the indexes of the typed columns that a figure past its limit was computed from
    failed: NotRequired[bool]  # the row is out of tolerance
    share: NotRequired[int]  # how much of its limit the row's worst figure uses, in percent


class TableFigures(TypedDict):
    """What stands beside a table, as the browser is sent it."""

    head: list[str]  # the computed columns' headings
    rows: dict[int, RowFigures]  # by the grid's row, from 0


def table_figures(typed: TypedTable, result: Result | None, language: str) -> TableFigures:
    """The figures for one table of a draft, from the result that the draft has so far."""
    figures = TableFigures(head=[], rows={})
    if result is None:
        return figures
    readings = result.readings.tables.get(typed.table.name)
    sheet = _sheet_of(typed.table.name, result)
    if readings and sheet is not None:
        columns = _shown_columns(typed, sheet)
        figures["head"] = [_heading(column, language) for column in columns]
        figures["rows"] = _rows_from_sheet(typed, readings, sheet, columns, language)
    for row in _rows_of_failed_checks(typed, result):
        figures["rows"].setdefault(row, RowFigures(cells=[], over=[]))["failed"] = True
    return figures


def _sheet_of(table: str, result: Result) -> Sheet | None:
    """The first sheet of results that shows a table of readings, or has its name."""
    for sheet in result.findings.sheets:
        if table in (sheet.shows, sheet.name):
            return sheet
    return None


def _rows_of_failed_checks(typed: TypedTable, result: Result) -> list[int]:
    """The rows at which a tolerance has failed. A check names its worst row even if no column has its limit."""
    rows = []
    for check in result.checks:
        if check.rule.source == typed.table.name and check.rule.kind == "tolerance" and not check.passed:
            row = typed.row_at(check.line)
            if row is not None:
                rows.append(row)
    return rows


def _shown_columns(typed: TypedTable, sheet: Sheet) -> list[Column]:
    """The sheet's columns that stand beside the grid: the computed ones, as far as there is room."""
    typed_names = [column.name for column in typed.table.columns]
    computed = [column for column in sheet.visible_columns if column.key not in typed_names]
    limited = [column for column in computed if column.limits is not None]
    return limited if limited and len(computed) > _ROOM_FOR_COLUMNS else computed


def _rows_from_sheet(
    typed: TypedTable, readings: Rows, sheet: Sheet, columns: list[Column], language: str
) -> dict[int, RowFigures]:
    """The figures in these `columns` of a sheet, for each row of the grid that the sheet has.

    A hidden column that has a limit shows no figure, but marks its row as the others do.
    """
    judged = [*columns, *(column for column in sheet.columns if column.hidden and column.limits is not None)]
    printed = [printed_cells(column, language) for column in judged]
    point_column = typed.table.columns[0].name
    sheet_rows = _sheet_rows(sheet, point_column, as_list(readings[point_column]))
    rows = {}
    for line, sheet_row in zip(readings.lines.tolist(), sheet_rows, strict=True):
        row = typed.row_at(line)
        if row is not None and sheet_row is not None:
            cells = [column_cells[sheet_row] for column_cells in printed]
            rows[row] = _row_figures(typed, judged, cells, sheet_row)
            rows[row]["cells"] = cells[: len(columns)]
    return rows


def _heading(column: Column, language: str) -> str:
    label = Joined((column.group, column.label), ": ")
    return say(with_unit(label, column.unit), language)


def _sheet_rows(sheet: Sheet, point_column: str, points: Sequence[object]) -> list[int | None]:
    """For each row of readings, the index of the sheet's row for it, or None.

    A sheet may sort its rows or leave some out, so they are matched by their points, and equal points in their order.
    A sheet that lacks the points can be matched only row for row.
    """
    sheet_points = next((column.cells for column in sheet.columns if column.key == point_column), None)
    if sheet_points is None:
        same_length = len(sheet.columns[0].cells) == len(points)
        return [index if same_length else None for index in range(len(points))]

    unmatched: dict[object, list[int]] = defaultdict(list)
    for index, point in enumerate(sheet_points):
        unmatched[_comparable(point)].append(index)
    sheet_rows = []
    for point in points:
        indexes = unmatched[_comparable(point)]
        sheet_rows.append(indexes.pop(0) if indexes else None)
    return sheet_rows


def _comparable(point: object) -> object:
    """A point without the last digits, in which arithmetic may have changed it."""
    if not is_filled(point):
        return ""
    return f"{point:.9g}" if isinstance(point, float | int) else point


def _row_figures(typed: TypedTable, columns: list[Column], cells: list[Cell], sheet_row: int) -> RowFigures:
    """One row's figures, from its printed `cells` in these computed `columns`."""
    figures = RowFigures(cells=cells, over=[])
    shares = []
    for column, cell in zip(columns, cells, strict=True):
        if not isinstance(cell, str):
            figures["over"] += _source_columns(typed, column)
            figures["failed"] = True
        share = _share_of_limit(column, sheet_row)
        if share is not None:
            shares.append(share)
    if shares:
        figures["share"] = _whole_percent(max(shares), failed="failed" in figures)
    return figures


def _source_columns(typed: TypedTable, computed: Column) -> list[int]:
    """The indexes of the typed columns to mark when a computed one is past its limit.

    They are those that it declares that it reads, or else all that are required. The points are never marked.
    """
    first_reading = max(1, typed.point_columns)
    readings = list(enumerate(typed.table.columns))[first_reading:]
    declared = [index for index, column in readings if column.name in computed.reads]
    return declared or [index for index, column in readings if column.required]


def _share_of_limit(column: Column, sheet_row: int) -> float | None:
    """How much of its limit a cell uses: 1 is exactly on it. None if it has no limit, or no number."""
    has_one_a_cell = hasattr(column.limits, "__len__")
    limit: float | None = as_list(column.limits)[sheet_row] if has_one_a_cell else column.limits
    cell = column.cells[sheet_row]
    if not limit or not is_filled(limit):
        return None
    if not is_filled(cell) or not isinstance(cell, float | int):
        return None
    return abs(cell) / limit


def _whole_percent(share: float, *, failed: bool) -> int:
    """A share in percent, rounded so that a failed row never shows 100 or less, and a passed one never more."""
    percent = round(100 * share, 6)  # so that the noise of arithmetic is not rounded up
    if failed:
        return max(101, math.ceil(percent))
    return min(100, round(percent))
