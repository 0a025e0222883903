"""Propagation of distributions by Monte Carlo (JCGM 101). Draws go along with the first-order figures."""

import math
from collections.abc import Sequence
from decimal import Decimal
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from poverka.formulas.cells import Cell, estimate
from poverka.formulas.uncertainty import Source, Uncertain

DRAWS, SEED = 400_000, 101
_NOISE = 0.02  # of u: about four standard errors of a 95 % interval's end at this many draws


def sampler() -> tuple[np.random.Generator, int]:
    return np.random.default_rng(SEED), DRAWS


def drawn(sources: Sequence[Source], random: np.random.Generator, count: int) -> list[Any]:
    """Deviations of one source, or of a fit's parts together (JCGM 101, 6.4)."""
    first = sources[0]
    match first.distribution:
        case "rectangular":
            return [float(first.u) * math.sqrt(3) * random.uniform(-1, 1, count)]
        case "triangular":
            return [float(first.u) * math.sqrt(6) * random.triangular(-1, 0, 1, count)]
        case "arcsine":
            return [float(first.u) * math.sqrt(2) * np.sin(random.uniform(0, 2 * math.pi, count))]
    freedom = float(first.freedom or 0)
    scale = np.sqrt(freedom / random.chisquare(freedom, count)) if freedom else 1.0  # Student's t (6.4.9)
    return [float(source.u) * scale * random.standard_normal(count) for source in sources]


def _draws(cell: Cell) -> Any:
    return float(estimate(cell)) + (cell.draws if getattr(cell, "draws", None) is not None else 0.0)


def propagated(value: Decimal, cells: Sequence[Cell], slopes: Sequence[Decimal], sampled: str) -> Any:
    """The draws of a result, as deviations from its estimate."""
    if sampled in ("linear", "add", "subtract", "negative"):
        pairs = zip(cells, slopes, strict=True)
        return sum(float(slope) * cell.draws for cell, slope in pairs if getattr(cell, "draws", None) is not None)
    function, draws = getattr(np, sampled), [_draws(cell) for cell in cells]
    with np.errstate(all="ignore"):
        return (reduce(function, draws) if function.nin == 2 else function(draws[0])) - float(value)


class Comparison(NamedTuple):
    """Two coverage intervals as deviations from the estimate, in SI (JCGM 101, 8.1)."""

    expanded: float
    low: float
    high: float
    tolerance: float

    @property
    def agrees(self) -> bool:
        return bool(max(abs(self.low + self.expanded), abs(self.high - self.expanded)) <= self.tolerance)


def compared(cell: Uncertain, expanded: Decimal, probability: float, unit_size: Decimal) -> Comparison:
    """The tolerance is half a unit in the second significant digit of u, and never less than the draws' own noise."""
    low, high = np.quantile(0.0 if cell.draws is None else cell.draws, [(1 - probability) / 2, (1 + probability) / 2])
    u = cell.u / unit_size
    digit = float(Decimal("0.05").scaleb(u.adjusted()) * unit_size) if u else 0.0
    return Comparison(float(expanded), float(low), float(high), max(digit, _NOISE * float(expanded) / 2))
