"""The calculators on a session's page, as data for parts/calculators.html and assets/calculator.js."""

import math
from typing import TypedDict

from poverka.metrology.results import Calculator, CalculatorField
from poverka.metrology.rounding import decimals_of
from poverka.metrology.text import Joined, Num, Symbol, _, say

_RANGE_DIGITS = 7  # significant, at most
_NARROW = 100  # a range that is so many times narrower than its ends are large needs more; as in calculator.js


class FieldView(TypedDict):
    """An input or the output of a calculator."""

    name: str  # by which the expression refers to it
    label: str
    unit: str
    low: float  # of the verified range
    high: float
    range: str  # the same in words


class CalculatorView(TypedDict):
    """A calculator. The page holds it as JSON."""

    title: str
    inputs: list[FieldView]
    output: FieldView
    expression: object  # a tree of lists: see metrology/expressions.py
    decimals: int  # of the output
    note: str  # how the output is found, if that needs saying
    is_calibrated: bool  # its range is a calibration's, and not a verification's


def calculator_view(calculator: Calculator, language: str) -> CalculatorView:
    """Put a calculator into a language."""
    return CalculatorView(
        title=say(calculator.title, language),
        inputs=[_field_view(field, language) for field in calculator.inputs],
        output=_field_view(calculator.output, language),
        expression=calculator.expression.tree,
        decimals=calculator.decimals,
        note=say(calculator.note, language),
        is_calibrated=calculator.is_calibrated,
    )


def _field_view(field: CalculatorField, language: str) -> FieldView:
    decimals = decimals_of([field.low, field.high], _range_digits(field))
    ends = _("from {low} to {high}", low=Num(field.low, decimals), high=Num(field.high, decimals))
    return FieldView(
        name=field.name,
        label=say(field.label, language),
        unit=say(Symbol(field.unit), language),
        low=float(field.low),
        high=float(field.high),
        range=say(Joined((ends, Symbol(field.unit)), " "), language),
    )


def _range_digits(field: CalculatorField) -> int:
    width = field.high - field.low
    largest = max(abs(field.low), abs(field.high))
    if width <= 0 or largest <= _NARROW * width:
        return _RANGE_DIGITS
    return _RANGE_DIGITS + math.ceil(math.log10(largest / width / _NARROW))
