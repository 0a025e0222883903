"""The calculators on a session's page, as data for parts/calculators.html and assets/calculator.js."""

import math
from typing import TypedDict

from poverka.metrology.results import Calculator, CalculatorField
from poverka.metrology.rounding import decimals_of
from poverka.metrology.text import Joined, Num, Symbol, _, say

_RANGE_DIGITS = 7  # significant, at most
_NARROW = 100  # a range that is so many times narrower than its ends are large needs more; as in calculator.js


class DialView(TypedDict):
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
    inputs: list[DialView]
    output: DialView
    expression: object  # a tree of lists: see metrology/expressions.py
    decimals: int  # of the output
    note: str  # how the output is found, if that needs saying
    is_calibrated: bool  # its range is a calibration's, and not a verification's


def calculator_view(calculator: Calculator, language: str) -> CalculatorView:
    """Put a calculator into a language."""
    return CalculatorView(
        title=say(calculator.title, language),
        inputs=[_dial_view(dial, language) for dial in calculator.inputs],
        output=_dial_view(calculator.output, language),
        expression=calculator.expression.tree,
        decimals=calculator.decimals,
        note=say(calculator.note, language),
        is_calibrated=calculator.is_calibrated,
    )


def _dial_view(dial: CalculatorField, language: str) -> DialView:
    decimals = decimals_of([dial.low, dial.high], _range_digits(dial))
    ends = _("from {low} to {high}", low=Num(dial.low, decimals), high=Num(dial.high, decimals))
    return DialView(
        name=dial.name,
        label=say(dial.label, language),
        unit=say(Symbol(dial.unit), language),
        low=float(dial.low),
        high=float(dial.high),
        range=say(Joined((ends, Symbol(dial.unit)), " "), language),
    )


def _range_digits(dial: CalculatorField) -> int:
    width = dial.high - dial.low
    largest = max(abs(dial.low), abs(dial.high))
    if width <= 0 or largest <= _NARROW * width:
        return _RANGE_DIGITS
    return _RANGE_DIGITS + math.ceil(math.log10(largest / width / _NARROW))
