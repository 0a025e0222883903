"""Sheets of results and tables of readings as printed text."""

from itertools import groupby, zip_longest
from typing import Any

from poverka.metrology.declarations import Field, Scope, Table, unit_in
from poverka.metrology.inputs import Rows
from poverka.metrology.limits import within
from poverka.metrology.results import Column, Sheet, listed, present
from poverka.metrology.rounding import decimals_of, fixed, localise
from poverka.metrology.text import Num, Spelt, Symbol, headed, say
from poverka.metrology.units import UNITS

EMPTY = "—"


def printed_cells(column: Column, language: str) -> list[Any]:
    """Each cell as text; one that is over its limit as {"over": text}."""
    numbers = [cell for cell in column.cells if isinstance(cell, float | int) and present(cell)]
    decimals = decimals_of(numbers) if column.decimals is None else column.decimals
    limits = listed(column.limits) if hasattr(column.limits, "__len__") else [column.limits] * len(column.cells)
    printed: list[Any] = []
    places = [decimals if own is None else own for own in column.places or [None] * len(column.cells)]
    for cell, limit, decimals in zip(column.cells, limits, places, strict=True):
        if not present(cell):
            printed.append(EMPTY)
        elif isinstance(cell, bool) or not isinstance(cell, float | int):
            printed.append(say((column.spelt or {}).get(cell, cell) if isinstance(cell, str) else cell, language))
        elif limit is not None and not within(abs(cell), high=limit):
            printed.append({"over": say(Num(cell, decimals, limit=limit), language)})
        else:
            printed.append(localise(fixed(cell, decimals), language))
    return printed


def _headings(columns: list[Column], language: str) -> tuple[list[tuple[str, int, int]], list[str]]:
    """The upper row as (text, columns spanned, rows spanned), if any columns are grouped, and the lower row."""
    upper, lower = [], []
    for group, members in ((group, list(members)) for group, members in groupby(columns, lambda column: column.group)):
        shared = members[0].unit if group and len({column.unit for column in members}) == 1 else ""
        labels = [say(headed(column.label, "" if shared else column.unit), language) for column in members]
        upper += (
            [(say(headed(group, shared), language), len(members), 1)] if group else [(label, 1, 2) for label in labels]
        )
        lower += labels if group else []
    return (upper, lower) if lower else ([], [label for label, _columns, _rows in upper])


def _with_spread(column: Column) -> list[Column]:
    """A result, then its expanded uncertainty unless that has a column of its own, then the coverage factor."""
    if not any(column.spreads):
        return [column]
    expanded = Column("U", "U", [own and own.expanded for own in column.spreads], column.unit, places=column.places)
    factor = Column("k", "k", [own and own.k for own in column.spreads], decimals=2)
    return [column, *[expanded] * (not column.uncertainty), factor]


def printed_sheet(sheet: Sheet, language: str) -> dict[str, Any]:
    columns = [own for column in sheet.columns if any(map(present, column.cells)) for own in _with_spread(column)]
    columns = columns or sheet.columns
    cells = [printed_cells(column, language) for column in columns]
    groups, head = _headings(columns, language)
    count = len(cells[0])
    if len(columns) == 2 and count > 8:  # side by side, as on the procedures' own forms
        parts = 2 if count <= 30 else 4
        length = -(-count // parts)
        head, cells = head * parts, [column[n * length : (n + 1) * length] for n in range(parts) for column in cells]
    return {
        "id": sheet.shows or f"result-{sheet.name}",
        "title": say(sheet.title, language),
        "groups": groups,
        "head": head,
        "count": len(cells),
        "rows": list(zip_longest(*cells, fillvalue="")),
        "over": any(isinstance(cell, dict) for column in cells for cell in column),
    }


def chosen(field: Field, value: str) -> object:
    """A choice as a reader sees it: a unit by its symbol, and a word with its Russian spelling."""
    russian = (word for word in field.choices[value] if not word.isascii())
    return Symbol(value) if all(own in UNITS for own in field.choices) else Spelt(value, next(russian, value))


def _entered(field: Field, cell: float | str) -> object:
    return None if cell == "" else chosen(field, cell) if isinstance(cell, str) and field.choices else cell


def readings_sheet(table: Table, rows: Rows, scope: Scope) -> Sheet:
    """A table of readings as it was entered, in the procedure's units."""
    columns = [
        Column(
            field.name,
            field.label,
            [_entered(field, cell) for cell in rows[field.name].tolist()],
            unit_in(field.unit, scope),
        )
        for field in table.columns
    ]
    return Sheet(table.name, table.title, columns, shows=table.name)
