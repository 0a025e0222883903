"""A certificate's calculators as the public site may have them: with no reading in their ranges or their formulas.

The ends of a range and the points of a table are often readings. Each of those gives way to a round figure near it.
"""

import math
from bisect import bisect
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from itertools import pairwise
from typing import Any

from poverka.documents.calculators import CalculatorView, calculator_view
from poverka.metrology.expressions import Expression
from poverka.metrology.results import Calculator, CalculatorField
from poverka.metrology.text import Num
from poverka.verification.outcome import Result

_ROUND_DIGITS = 2  # a figure with so few significant digits is taken for a nominal point
_ROUND_STEP = 5  # and so is a multiple of this
_USUAL_DIGITS = 3  # of a span, to which a reading in it is rounded
_TRUE_DIGITS = 12  # of a float; the rest are the noise of arithmetic


class _CannotBeHiddenError(Exception):
    """A calculator would be wrong without one of the readings."""


class _Readings:
    """The readings that stay private: all but nominal points, and the constants that the certificate states."""

    def __init__(self, result: Result) -> None:
        sizes = set(_sizes_in(list(result.readings.observations.values())))
        for table in result.readings.tables.values():
            for column in table.columns.values():
                sizes.update(_sizes_in(column.tolist()))
        for value in result.findings.values:
            if value.back and isinstance(value.number, Num):
                sizes.discard(abs(_decimal(value.number.value)))
        self._sizes = {size for size in sizes if not _is_round(size)}

    def __contains__(self, figure: float) -> bool:
        return abs(_decimal(figure)) in self._sizes

    def hidden(self, figure: float, span: float, rounding: str, digits: int = _USUAL_DIGITS) -> float:
        """A figure as it is, unless it is a reading. That is rounded, and moved on until it is none.

        The digits are those of the span; or of the figure itself, if that is smaller, as a vacuum gauge's lowest is.
        """
        if figure not in self:
            return figure
        exact = _decimal(figure)
        first_digit = min(exact.adjusted(), _decimal(span or figure).adjusted())
        step = Decimal(1).scaleb(first_digit + 1 - digits)
        rounded = exact.quantize(step, rounding)
        while float(rounded) in self:
            rounded += -step if rounding == ROUND_FLOOR else step
        return float(rounded)


def public_calculators(result: Result, language: str) -> list[CalculatorView]:
    """A result's calculators. One that cannot do without a reading is left out."""
    readings = _Readings(result)
    views = []
    for calculator in result.findings.calculators:
        with suppress(_CannotBeHiddenError):
            views.append(_public_view(calculator, readings, language))
    return views


def _public_view(calculator: Calculator, readings: _Readings, language: str) -> CalculatorView:
    """A range is stated rounded inwards, so that it claims nothing more; but its true ends are still accepted."""
    tree = _without_readings(calculator.expression.tree, readings, tolerance=10**-calculator.decimals / 2)
    calculator = replace(calculator, expression=Expression(tree))
    inputs = tuple(_narrowed(field, readings) for field in calculator.inputs)
    view = calculator_view(replace(calculator, inputs=inputs, output=_widened(calculator.output, readings)), language)
    if not _solves(tree):  # a solution stops at its own bounds, so past them it would be wrong
        for shown, field in zip(view["inputs"], calculator.inputs, strict=True):
            shown["low"], shown["high"] = _outer_ends(field.low, field.high, readings)
    return view


def _narrowed(field: CalculatorField, readings: _Readings) -> CalculatorField:
    span = field.high - field.low
    low = readings.hidden(field.low, span, ROUND_CEILING)
    return field._replace(low=low, high=readings.hidden(field.high, span, ROUND_FLOOR))


def _widened(field: CalculatorField, readings: _Readings) -> CalculatorField:
    low, high = _outer_ends(field.low, field.high, readings)
    return field._replace(low=low, high=high)


def _outer_ends(low: float, high: float, readings: _Readings) -> tuple[float, float]:
    span = high - low
    return float(readings.hidden(low, span, ROUND_FLOOR)), float(readings.hidden(high, span, ROUND_CEILING))


def _without_readings(tree: Any, readings: _Readings, tolerance: float) -> Any:
    """An expression's tree whose value is within `tolerance` of this one's: see metrology/expressions.py."""

    def clean(branch: Any) -> Any:
        match branch:
            case ["interpolate", operand, xs, ys]:
                return ["interpolate", clean(operand), *_line_at_round_points(xs, ys, readings, tolerance)]
            case ["solve", operand, curve, unknown, low, high]:
                return ["solve", clean(operand), clean(curve), unknown, *_outer_ends(low, high, readings)]
            case [operator, *operands]:
                return [operator, *map(clean, operands)]
            case float() if branch in readings:
                raise _CannotBeHiddenError
        return branch

    return clean(tree)


def _line_at_round_points(
    xs: Sequence[float], ys: Sequence[float], readings: _Readings, tolerance: float
) -> tuple[list[float], list[float]]:
    """The same broken line through points that are no readings. Its heights are the certificate's own corrections."""
    for digits in range(_USUAL_DIGITS, _TRUE_DIGITS):
        round_xs = [readings.hidden(x, xs[-1] - xs[0], ROUND_HALF_EVEN, digits) for x in xs]
        if any(left >= right for left, right in pairwise(round_xs)):
            continue
        round_ys = [_height_at(x, xs, ys) for x in round_xs]
        if all(abs(_height_at(x, round_xs, round_ys) - y) <= tolerance for x, y in zip(xs, ys, strict=True)):
            return round_xs, round_ys
    raise _CannotBeHiddenError


def _height_at(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    """Of a broken line, whose first and last segments go on past its ends."""
    if x in xs:
        return ys[xs.index(x)]
    right = min(max(bisect(xs, x), 1), len(xs) - 1)
    left = right - 1
    return ys[left] + (ys[right] - ys[left]) * (x - xs[left]) / (xs[right] - xs[left])


def _solves(tree: Any) -> bool:
    return isinstance(tree, list) and (tree[0] == "solve" or any(map(_solves, tree[1:])))


def _sizes_in(tree: object) -> Iterator[Decimal]:
    """The size of each number in nested lists."""
    if isinstance(tree, list | tuple):
        for branch in tree:
            yield from _sizes_in(branch)
    elif isinstance(tree, float) and math.isfinite(tree):
        yield abs(_decimal(tree))


def _is_round(figure: Decimal) -> bool:
    """Whether a figure is such as a scale's marks are: 0.25, 15000, 1005."""
    return len(figure.normalize().as_tuple().digits) <= _ROUND_DIGITS or float(figure) % _ROUND_STEP == 0


def _decimal(number: float) -> Decimal:
    return Decimal(f"{number:.{_TRUE_DIGITS}g}")
