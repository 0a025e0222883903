"""Refuses readings that no instrument can give, although they agree with each other and so pass every tolerance.

The bounds are ours and not the texts'. They are wide, so that they stop only a wrong unit or made-up figures. Each
function raises `Unusable`; a procedure calls them within `findings.plausibility()`.
"""

from typing import NamedTuple

import numpy as np

from poverka.metrology.inputs import Inputs, Place, Unusable
from poverka.metrology.text import Num, _

_HUGE = 1e9  # no observation of a built-in procedure comes near this, in its declared unit
_LEAST_ROWS_OF_A_SERIES = 3


class Bounds(NamedTuple):
    """What a column's readings can be, in its declared unit."""

    low: float
    high: float


def refuse_outside(inputs: Inputs, table: str, bounds: Bounds, *columns: str) -> None:
    """Refuse the first cell of these columns that is out of bounds. The table need not be there."""
    rows = inputs.tables.get(table)
    if rows is None:
        return
    for column in columns:
        is_outside = (rows[column] < bounds.low) | (rows[column] > bounds.high)
        if is_outside.any():
            why = _(
                "no such instrument gives this; {low} to {high} is possible. Check the reading and its unit",
                low=float(bounds.low),
                high=float(bounds.high),
            )
            rows.refuse(is_outside, column, why)


def refuse_one_number(inputs: Inputs, table: str, *columns: str) -> None:
    """Refuse a series in which every cell of these columns holds the same number."""
    rows = inputs.tables.get(table)
    if rows is None or len(rows) < _LEAST_ROWS_OF_A_SERIES:
        return
    cells = np.concatenate([rows[column] for column in columns])
    filled = cells[~np.isnan(cells)]
    if len(filled) and filled.min() == filled.max():
        message = _(
            "every reading is {value}, which shows nothing of the instrument. Enter each as it was read, with all its "
            "digits",
            value=float(filled[0]),
        )
        raise Unusable(rows.place(), message)


def refuse_huge_observations(inputs: Inputs) -> None:
    """Refuse an observation of impossible size, which would pass where only a least value is asked for."""
    for name, observed in inputs.observations.items():
        for value in observed if isinstance(observed, list) else [observed]:
            if isinstance(value, float) and abs(value) >= _HUGE:
                message = _("no such instrument gives {value}. Check the reading and its unit", value=Num(value))
                raise Unusable(Place("observations", name), message)
