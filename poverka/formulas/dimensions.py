"""Dimensions as powers of named bases. A unit that the card chooses freely is a base of its own."""

from fractions import Fraction
from functools import cache

from poverka.metrology import units
from poverka.metrology.text import Symbol, _
from poverka.metrology.unit_table import BASE

Dimension = tuple[tuple[str, Fraction], ...]  # sorted, with no zero power
PURE: Dimension = ()
_NAMED = ("Pa", "N", "J", "W", "V", "ohm", "Hz", "F", "H", "S", "T")


def times(a: Dimension, b: Dimension, power: Fraction | int = 1) -> Dimension:
    """a·bⁿ."""
    powers = dict(a)
    for base, own in b:
        powers[base] = powers.get(base, Fraction()) + own * power
    return tuple(sorted((base, own) for base, own in powers.items() if own))


@cache
def of_unit(unit: str) -> Dimension:
    return tuple(sorted((base, power) for base, power in zip(BASE, units.dimension(unit), strict=True) if power))


def _written(dimension: Dimension) -> str:
    above, below = (
        [base + (str(abs(power)) if abs(power) != 1 else "") for base, power in dimension if power * side > 0]
        for side in (1, -1)
    )
    return "/".join(["*".join(above) or "1", *below])


def coherent(dimension: Dimension) -> str | None:
    """The SI unit of a dimension, if it has one."""
    named = next((unit for unit in ("", *_NAMED) if of_unit(unit) == dimension), None)
    if named is not None or not all(base in BASE and power.denominator == 1 for base, power in dimension):
        return named
    return units.exact_unit(_written(dimension))


def in_words(dimension: Dimension) -> object:
    unit = coherent(dimension)
    return _("a pure number") if not dimension else Symbol(unit) if unit else _written(dimension)
