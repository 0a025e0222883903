"""A certificate's calculators as the public site may have them: with no reading in their ranges or their formulas."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from poverka.metrology.results import Calculator, CalculatorField
from poverka.metrology.text import Num
from poverka.verification.outcome import Result

_ROUND_DIGITS = 2  # a figure with so few significant digits is taken for a nominal point
_ROUND_STEP = 5  # and so is a multiple of this
_TRUE_DIGITS = 12  # of a float; the rest are the noise of arithmetic


def public_calculators(result: Result) -> list[Calculator]:
    """A result's calculators, with their ranges rounded inwards. One whose formula holds a reading is left out."""
    readings = _private_figures(result)
    calculators = []
    for calculator in result.findings.calculators:
        if readings.isdisjoint(_figures_in(calculator.expression.tree)):
            inputs = tuple(map(_with_round_range, calculator.inputs))
            calculators.append(replace(calculator, inputs=inputs, output=_with_round_range(calculator.output)))
    return calculators


def _private_figures(result: Result) -> set[Decimal]:
    """The readings, but for nominal points, and for the constants that the certificate states as its results."""
    figures = set(_figures_in(list(result.readings.observations.values())))
    for table in result.readings.tables.values():
        for column in table.columns.values():
            figures.update(_figures_in(column.tolist()))
    for value in result.findings.values:
        if value.back and isinstance(value.number, Num):
            figures.discard(abs(_decimal(value.number.value)))
    return {figure for figure in figures if not _is_round(figure)}


def _figures_in(tree: object) -> Iterator[Decimal]:
    """The size of each number in nested lists."""
    if isinstance(tree, list | tuple):
        for branch in tree:
            yield from _figures_in(branch)
    elif isinstance(tree, float) and _decimal(tree).is_finite():
        yield abs(_decimal(tree))


def _is_round(figure: Decimal) -> bool:
    """Whether a figure is such as a scale's marks are: 0.25, 15000, 1005."""
    return len(figure.normalize().as_tuple().digits) <= _ROUND_DIGITS or float(figure) % _ROUND_STEP == 0


def _with_round_range(field: CalculatorField) -> CalculatorField:
    """The ends of a verified range are often readings. Moving them inwards never claims what was not verified."""
    low = _decimal(field.low)
    high = _decimal(field.high)
    span = high - low
    return field._replace(low=_rounded(low, span, ROUND_CEILING), high=_rounded(high, span, ROUND_FLOOR))


def _rounded(end: Decimal, span: Decimal, direction: str) -> float:
    """To the second digit of the span; or of the end itself, if that is smaller, as a vacuum gauge's lower one is."""
    if not end.is_finite() or _is_round(end):
        return float(end)
    first_digit = min(end.adjusted(), (span or end).adjusted())
    return float(end.quantize(Decimal(1).scaleb(first_digit + 1 - _ROUND_DIGITS), direction))


def _decimal(number: float) -> Decimal:
    return Decimal(f"{number:.{_TRUE_DIGITS}g}")
