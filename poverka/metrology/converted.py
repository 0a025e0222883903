"""A figure that was typed in another unit, and remembers how finely, so that it is not printed with invented digits."""

import math
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from poverka.metrology.rounding import decimals_of
from poverka.metrology.units import convert

_EXACT_DIGITS = 4  # a conversion that comes out in so few is printed whole, as 1 in is 25.4 mm
_FLOAT_NOISE = 1e-9


class Converted(float):
    """The unrounded value, which is what is judged.

    Attributes:
        decimals: At which it is as fine as it was typed: 750 mmHg is 100.0 kPa, and not 99.991791.
        typed: The number as it was typed.
        typed_unit: And its unit.
    """

    decimals: int
    typed: Decimal
    typed_unit: str


def remembering(value: float, unit: str, typed: Decimal, typed_unit: str) -> float:
    """A converted value as a `Converted`; or as it is, if the conversion has given it no further digits."""
    last_digit = 10.0 ** int(typed.as_tuple().exponent)
    resolution = convert(last_digit, typed_unit, unit, difference=True)
    decimals = max(0, -math.floor(math.log10(resolution) + _FLOAT_NOISE))
    if decimals_of([value]) <= decimals or float(f"{value:.{_EXACT_DIGITS}g}") == value:
        return value
    converted = Converted(value)
    converted.decimals = decimals
    converted.typed = typed
    converted.typed_unit = typed_unit
    return converted


def converted_in(values: object) -> Iterator[Converted]:
    """Every `Converted` in a value, or in lists and mappings of them at any depth."""
    if isinstance(values, Converted):
        yield values
    elif isinstance(values, dict):
        yield from converted_in(list(values.values()))
    elif isinstance(values, list):
        for value in values:
            yield from converted_in(value)


def as_plain_floats(values: Any) -> Any:
    """A copy of such values that has forgotten how they were typed."""
    if isinstance(values, Converted):
        return float(values)
    if isinstance(values, dict):
        return {name: as_plain_floats(value) for name, value in values.items()}
    if isinstance(values, list):
        return [as_plain_floats(value) for value in values]
    return values
