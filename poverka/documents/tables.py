"""Sheets of results and tables of readings as printed text."""

import math
from collections.abc import Sequence
from itertools import groupby, zip_longest
from typing import NamedTuple

from poverka.documents.content import Cell, OverLimit, PrintedTable
from poverka.documents.fields import choice_words
from poverka.metrology.declarations import Field, Scope, Table, unit_in
from poverka.metrology.inputs import Rows
from poverka.metrology.limits import within
from poverka.metrology.results import Column, Sheet, as_list, is_filled
from poverka.metrology.rounding import decimals_of, fixed, localise
from poverka.metrology.text import Num, _, say, with_unit

EMPTY = "—"

# A long table of two columns is cut into parts that stand side by side, as on the procedures' own forms.
_MOST_ROWS_IN_ONE_PART = 8
_MOST_ROWS_IN_TWO_PARTS = 30


class _Headings(NamedTuple):
    """A table's `groups` and `head`: see `PrintedTable`."""

    upper: list[tuple[str, int, int]]
    lower: list[str]


def readings_sheet(table: Table, rows: Rows, scope: Scope) -> Sheet:
    """A table of readings as it was entered, in the procedure's units."""
    columns = []
    for field in table.columns:
        cells = [_entered(field, cell) for cell in rows[field.name].tolist()]
        columns.append(Column(field.name, field.label, cells, unit_in(field.unit, scope)))
    return Sheet(table.name, table.title, columns, shows=table.name)


def _entered(field: Field, cell: float | str) -> object:
    if cell == "":
        return None
    if isinstance(cell, str) and field.choices:
        return choice_words(field, cell)
    return cell


def printed_sheet(sheet: Sheet, language: str) -> PrintedTable:
    """A sheet as a document prints it."""
    columns = _columns_to_print(sheet)
    headings = _headings(columns, language)
    head = headings.lower
    cells_by_column = [printed_cells(column, language) for column in columns]

    row_count = len(cells_by_column[0])
    if len(columns) == 2 and row_count > _MOST_ROWS_IN_ONE_PART:
        parts = 2 if row_count <= _MOST_ROWS_IN_TWO_PARTS else 4
        head = head * parts
        cells_by_column = side_by_side(cells_by_column, parts)

    return PrintedTable(
        id=table_id(sheet),
        title=say(sheet.title, language),
        groups=headings.upper,
        head=head,
        count=len(cells_by_column),
        rows=list(zip_longest(*cells_by_column, fillvalue="")),
        over=any(map(has_cell_over_limit, cells_by_column)),
    )


def table_id(sheet: Sheet) -> str:
    """The `id` of a sheet's table: see `PrintedTable`."""
    return sheet.shows or f"result-{sheet.name}"


def printed_helpers(sheet: Sheet, language: str) -> PrintedTable | None:
    """A sheet's hidden columns, for whoever retraces the calculation on the session's page. None if it has none."""
    hidden = [column._replace(hidden=False) for column in sheet.columns if column.hidden]
    if not hidden:
        return None
    title = _("{table}: intermediate figures", table=sheet.title)
    return printed_sheet(Sheet(f"{sheet.name}-helpers", title, [*sheet.naming_columns, *hidden]), language)


def printed_cells(column: Column, language: str) -> list[Cell]:
    """Each cell of a column as text, and one that is over its limit as {"over": text}."""
    printed: list[Cell] = []
    for cell, limit, decimals in zip(column.cells, _limit_of_each(column), _decimals_of_each(column), strict=True):
        if not is_filled(cell):
            printed.append(EMPTY)
        elif isinstance(cell, str) and column.spelt:
            printed.append(say(column.spelt.get(cell, cell), language))
        elif isinstance(cell, bool) or not isinstance(cell, float | int):
            printed.append(say(cell, language))
        elif limit is not None and not within(abs(cell), high=limit):
            printed.append(OverLimit(over=say(Num(cell, decimals, limit=limit), language)))
        else:
            printed.append(localise(fixed(cell, decimals), language))
    return printed


def _limit_of_each(column: Column) -> list[float | None]:
    """Each cell's limit, from a column that has none, one for all, or one for each."""
    if hasattr(column.limits, "__len__"):
        return as_list(column.limits)
    return [column.limits] * len(column.cells)


def _decimals_of_each(column: Column) -> list[int]:
    """Each cell's decimals: its own, or else the column's, or else as many as the column's numbers have."""
    common = column.decimals
    if common is None:
        common = decimals_of([cell for cell in column.cells if isinstance(cell, float | int) and is_filled(cell)])
    if not column.places:
        return [common] * len(column.cells)
    return [common if decimals is None else decimals for decimals in column.places]


def has_cell_over_limit(cells: Sequence[Cell]) -> bool:
    return any(isinstance(cell, dict) for cell in cells)


def _columns_to_print(sheet: Sheet) -> list[Column]:
    """The columns that hold anything, each followed by its uncertainty. All of them, if none holds anything."""
    columns = []
    for column in sheet.visible_columns:
        if any(map(is_filled, column.cells)):
            columns += [column, *_uncertainty_columns(column)]
    return columns or sheet.visible_columns


def _uncertainty_columns(column: Column) -> list[Column]:
    """A result's expanded uncertainty, unless that has a column of its own, and the coverage factor."""
    if not any(column.spreads):
        return []
    factors = [spread.k if spread else None for spread in column.spreads]
    factor_column = Column("k", "k", factors, decimals=2)
    if column.uncertainty:
        return [factor_column]
    expanded = [spread.expanded if spread else None for spread in column.spreads]
    return [Column("U", "U", expanded, column.unit, places=column.places), factor_column]


def _headings(columns: Sequence[Column], language: str) -> _Headings:
    """Two rows of headings if any columns are grouped, and else one. A unit that a group shares goes above it."""
    if not any(column.group for column in columns):
        return _Headings([], [_heading(column.label, column.unit, language) for column in columns])

    headings = _Headings([], [])
    for group, neighbours in groupby(columns, lambda column: column.group):
        members = list(neighbours)
        if not group:
            for column in members:
                headings.upper.append((_heading(column.label, column.unit, language), 1, 2))
            continue
        units = {column.unit for column in members}
        shared_unit = members[0].unit if len(units) == 1 else ""
        headings.upper.append((_heading(group, shared_unit, language), len(members), 1))
        for column in members:
            headings.lower.append(_heading(column.label, "" if shared_unit else column.unit, language))
    return headings


def _heading(label: object, unit: str, language: str) -> str:
    return say(with_unit(label, unit), language)


def side_by_side(columns: Sequence[list[Cell]], parts: int) -> list[list[Cell]]:
    """Cut columns into parts of equal length, and set each part to the right of the one before."""
    length = math.ceil(len(columns[0]) / parts)
    cut = []
    for part in range(parts):
        start = part * length
        cut += [cells[start : start + length] for cells in columns]
    return cut
