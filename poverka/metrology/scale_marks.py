"""The points at which a scale has its numbers, for a form to suggest. No verdict depends on them."""

import math
from collections.abc import Iterator
from decimal import Decimal

_USUAL_STEPS = (5, 2, 1)  # times a power of ten
_STEPS_OF_WHOLE_RANGES = (5, 4, 2, 1)  # a scale of 1.6 is numbered by 0.4
_POWERS_TRIED = 5


def numbered_marks(low: float, high: float, least: int) -> list[float]:
    """At least so many points from `low` to `high`, both included, on round marks: 0, 0.5 … 2.5, and not 0.625.

    They are evenly spaced, unless that would take over twice as many. Then the steps at the ends are of another length.
    """
    start = Decimal(f"{low:.12g}")
    end = Decimal(f"{high:.12g}")
    for step in _steps_downwards(end - start, _STEPS_OF_WHOLE_RANGES):
        count = (end - start) / step + 1
        if start % step == 0 and end % step == 0 and least <= count <= 2 * least:
            return _marks(start, end, step)
    uneven = (_marks(start, end, step) for step in _steps_downwards(end - start, _USUAL_STEPS))
    return next(marks for marks in uneven if len(marks) >= least)


def _steps_downwards(span: Decimal, multiples: tuple[int, ...]) -> Iterator[Decimal]:
    for power in range(span.adjusted(), span.adjusted() - _POWERS_TRIED, -1):
        for multiple in multiples:
            yield Decimal(multiple).scaleb(power)


def _marks(start: Decimal, end: Decimal, step: Decimal) -> list[float]:
    """The ends, and the multiples of a step between them. One close to an end is left out, unless it is zero."""
    inner = []
    for multiple in range(math.floor(start / step) + 1, math.ceil(end / step)):
        mark = multiple * step
        if mark == 0 or min(mark - start, end - mark) > step / 2:
            inner.append(float(mark))
    return [float(start), *inner, float(end)]
