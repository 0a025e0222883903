"""Figures are decimals in coherent SI units, so that sums and differences of what was typed are exact."""

import math
from decimal import ROUND_HALF_UP, Context, Decimal, DivisionByZero, InvalidOperation, Overflow
from functools import cache

from poverka.metrology import units
from poverka.metrology.limits import SLACK

EXACT = Context(
    prec=50, rounding=ROUND_HALF_UP, Emax=250, Emin=-250, traps=[DivisionByZero, InvalidOperation, Overflow]
)
ZERO, ONE, HALF = Decimal(0), Decimal(1), Decimal("0.5")
PI = EXACT.plus(Decimal(math.pi))  # the one that degrees are converted by

_CLEAN, _TYPED = Context(prec=36), Context(prec=12)  # without the last digits' noise; as long as a typed figure gets
_SLACK = Decimal(repr(SLACK))


@cache
def size(unit: str) -> Decimal:
    exact = units.size(unit)
    return EXACT.divide(Decimal(exact.numerator), Decimal(exact.denominator))


def typed(value: float, unit_size: Decimal) -> Decimal:
    """A float as the decimal that it prints as."""
    return EXACT.multiply(Decimal(repr(value)), unit_size)


def shown(value: Decimal, unit_size: Decimal) -> float:
    return float(_CLEAN.divide(value, unit_size)) + 0.0


def is_short(value: Decimal) -> bool:
    return _CLEAN.plus(value) == _TYPED.plus(value)


def compare(a: Decimal, b: Decimal) -> int:
    """−1, 0 or 1. Figures that could have been typed are compared exactly, and others as limits are."""
    gap = a - b
    if abs(gap) > _SLACK * abs(b):
        return 1 if gap > 0 else -1
    if not gap or not (is_short(a) and is_short(b)):
        return 0
    return int(_TYPED.plus(a).compare(_TYPED.plus(b)))


def identity(value: Decimal) -> Decimal:
    """What equal figures share, for grouping them."""
    return _TYPED.plus(value)


def whole(value: Decimal, rounding: str) -> Decimal:
    """A figure rounded to an integer. One that is on a boundary, as limits count it, is taken to be exactly there."""
    nearest = (2 * value).to_integral_value(ROUND_HALF_UP) / 2
    on_boundary = abs(value - nearest) < Decimal("1e-6") and compare(value, nearest) == 0
    return (nearest if on_boundary else value).to_integral_value(rounding)
