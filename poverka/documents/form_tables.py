"""Fills in a table of a prescribed form from a sheet of results."""

import math
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from poverka.documents.content import Cell, PrintedBlock, PrintedHeading
from poverka.documents.form_lines import LineFiller
from poverka.documents.tables import EMPTY, has_cell_over_limit, printed_cells, side_by_side
from poverka.metrology.forms import FormColumn, FormTable, Found, Group, Product, RowNumber
from poverka.metrology.results import Column, Sheet
from poverka.metrology.text import Num, say

_MOST_ROWS_IN_TWO_PARTS = 60  # more would not fit one page, and are cut into four
_SUM = "Σ"

_Members = Sequence[FormColumn | Group]
_Columns = dict[str, Column]  # a sheet's, by their keys


def printed_form_table(table: FormTable, sheet: Sheet | None, filler: LineFiller) -> PrintedBlock:
    """A form's table with a sheet's figures in it. Without a sheet it has one row of dashes."""
    columns = {column.key: column for column in filler.digits.in_sheet(sheet).columns} if sheet else {}
    row_count = len(sheet.columns[0].cells) if sheet else 0
    declared = list(_columns_under(table.columns))
    head = _head(table.columns, columns, filler)
    if not row_count:
        return PrintedBlock(kind="table", head=head, rows=[[EMPTY] * len(declared)], over=False)

    cells_by_column = [_cells(column, columns, row_count, filler) for column in declared]
    if table.side_by_side:
        parts = 2 if row_count <= _MOST_ROWS_IN_TWO_PARTS else 4
        head = [headings * parts for headings in head]
        cells_by_column = side_by_side(cells_by_column, parts)
    rows: list[Sequence[Cell]] = list(zip_longest(*cells_by_column, fillvalue=""))
    if any(isinstance(column.cells, Product) for column in declared):
        rows.append(_row_of_sums(declared, columns, filler.language))
    return PrintedBlock(kind="table", head=head, rows=rows, over=any(map(has_cell_over_limit, rows)))


def _columns_under(members: _Members) -> Iterator[FormColumn]:
    for member in members:
        if isinstance(member, Group):
            yield from _columns_under(member.members)
        else:
            yield member


def _head(members: _Members, columns: _Columns, filler: LineFiller) -> list[list[PrintedHeading]]:
    """The rows of headings. A column's own heading reaches down to the last of them."""
    levels = _levels(members)
    head = []
    for depth, level in enumerate(levels):
        rows_left = len(levels) - depth
        head.append([_heading(member, rows_left, columns, filler) for member in level])
    return head


def _levels(members: _Members) -> list[_Members]:
    """The members, then those of the groups among them, and so on down."""
    below: list[FormColumn | Group] = []
    for member in members:
        if isinstance(member, Group):
            below += member.members
    return [members, *_levels(below)] if below else [members]


def _heading(member: FormColumn | Group, rows_left: int, columns: _Columns, filler: LineFiller) -> PrintedHeading:
    under = list(_columns_under([member]))
    key = under[0].cells
    unit = columns[key].unit if isinstance(key, str) and key in columns else ""
    down = 1 if isinstance(member, Group) else rows_left
    return PrintedHeading(parts=filler.parts(member.heading, unit), across=len(under), down=down)


def _cells(column: FormColumn, columns: _Columns, row_count: int, filler: LineFiller) -> list[Cell]:
    match column.cells:
        case RowNumber():
            return [str(row + 1) for row in range(row_count)]
        case Found() as source:
            return [filler.figure(source)]
        case Product() as product:
            return [say(Num(cell, product.decimals), filler.language) for cell in _products(product, columns)]
        case key if key in columns:
            return printed_cells(columns[key], filler.language)
    return [EMPTY] * row_count


def _products(product: Product, columns: _Columns) -> list[float]:
    """Each row's product, from the unrounded cells."""
    factors = []
    for key, power in product.powers.items():
        factors.append([cell**power for cell in columns[key].cells])
    return [math.prod(row) for row in zip(*factors, strict=True)]


def _row_of_sums(declared: Sequence[FormColumn], columns: _Columns, language: str) -> list[Cell]:
    row: list[Cell] = [_SUM]
    for column in declared[1:]:
        if isinstance(column.cells, Product):
            total = math.fsum(_products(column.cells, columns))
            row.append(say(Num(total, column.cells.decimals), language))
        else:
            row.append("")
    return row
