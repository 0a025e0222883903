"""What a calibration certificate gives the item for its later use as a standard.

The figures are written as a card's `spec` would have them, because they take the place of the card's own.
"""

from collections.abc import Sequence

from poverka.metrology.results import Sheet, Spread, Value
from poverka.metrology.text import Num
from poverka.metrology.units import in_shared_units

Figures = dict[str, str]  # by name, each as it would be typed


def certified_figures(
    values: Sequence[Value], sheets: Sequence[Sheet], table_names: Sequence[str]
) -> dict[str, str | list[Figures]]:
    """The values and tables on the back of the certificate, each figure with its U and u.

    `table_names` has the table of each sheet that goes on the back. Of two excerpts of one table, the first counts.
    """
    spec: dict[str, str | list[Figures]] = {}
    for value in values:
        if value.back:
            spec.update(_with_uncertainty(value.key, value.raw, unit_of(value), value.spread))
    excerpts = [sheet for sheet in sheets if sheet.back]
    for name, sheet in zip(table_names, excerpts, strict=True):
        spec.setdefault(name, _rows(sheet))
    return spec


def unit_of(value: Value) -> str:
    """A value's unit. A word, a flag and an empty value have none."""
    return value.number.unit if isinstance(value.number, Num) else ""


def _rows(sheet: Sheet) -> list[Figures]:
    rows = []
    for row in range(len(sheet.columns[0].cells)):
        figures: Figures = {}
        for column in sheet.columns:
            spread = column.spreads[row] if column.spreads else None
            figures.update(_with_uncertainty(column.key, column.cells[row], column.unit, spread))
        rows.append(figures)
    return rows


def _with_uncertainty(name: str, cell: object, unit: str, spread: Spread | None) -> Figures:
    """A cell as NAME, unless it is empty; and its uncertainty as NAME_expanded and NAME_u."""
    figures = {}
    if cell is not None:
        figures[name] = _as_typed(cell, unit)
    if spread:
        figures[f"{name}_expanded"] = _as_typed(spread.expanded, unit)
        figures[f"{name}_u"] = _as_typed(spread.expanded / spread.k if spread.is_cmc else spread.u, unit)
    return figures


def _as_typed(cell: object, unit: str) -> str:
    if isinstance(cell, float):
        shared = in_shared_units(cell, unit)
        return f"{shared.value:.15g} {shared.unit}".strip()
    return str(cell)
