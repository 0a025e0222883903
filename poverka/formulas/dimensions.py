"""Dimensions as powers of named bases: Pa is kg¹·m⁻¹·s⁻². A scale such as HRC is a base, as is a card's free unit."""

from fractions import Fraction
from functools import cache

from poverka.metrology import units
from poverka.metrology.text import Symbol, Text, _
from poverka.metrology.unit_table import BASE

Dimension = tuple[tuple[str, Fraction], ...]  # pairs of a base and its power: sorted, with no zero power
PURE: Dimension = ()

# Preferred to a product of base units. The first is that of a pure number.
_NAMED_UNITS = ("", "Pa", "N", "J", "W", "V", "ohm", "Hz", "F", "H", "S", "T")


def _from_powers(powers: dict[str, Fraction]) -> Dimension:
    return tuple(sorted((base, power) for base, power in powers.items() if power))


def times(first: Dimension, second: Dimension, exponent: Fraction | int = 1) -> Dimension:
    """The dimension of first · second ^ exponent."""
    powers = dict(first)
    for base, power in second:
        powers[base] = powers.get(base, Fraction()) + power * exponent
    return _from_powers(powers)


def raised(dimension: Dimension | None, exponent: Fraction | int) -> Dimension | None:
    """A dimension to a power. None, which fits any dimension, stays None."""
    if dimension is None:
        return None
    return times(PURE, dimension, exponent)


@cache
def of_unit(unit: str) -> Dimension:
    powers = dict(zip(BASE, units.dimension(unit), strict=True))
    for scale, power in units.scales(unit).items():
        powers[scale] = Fraction(power)
    return _from_powers(powers)


def _in_base_units(dimension: Dimension) -> str:
    """A dimension written out, as kg/m/s2."""
    numerator: list[str] = []
    denominator: list[str] = []
    for base, power in dimension:
        factor = base if abs(power) == 1 else f"{base}{abs(power)}"
        if power > 0:
            numerator.append(factor)
        else:
            denominator.append(factor)
    return "/".join(["*".join(numerator) or "1", *denominator])


def coherent_unit(dimension: Dimension) -> str | None:
    """The SI unit of a dimension. None if it has a fractional power, or a base that the card chooses."""
    for unit in _NAMED_UNITS:
        if of_unit(unit) == dimension:
            return unit
    for base, power in dimension:
        if base not in BASE or power.denominator != 1:
            return None
    return units.exact_unit(_in_base_units(dimension))


def in_words(dimension: Dimension) -> Text | Symbol:
    """A dimension as a message names it."""
    if dimension == PURE:
        return _("a pure number")
    unit = coherent_unit(dimension)
    return Symbol(unit or _in_base_units(dimension))
