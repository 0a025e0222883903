"""A fitted polynomial as documents show it: an equation to print, and calculators for the session's page."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from poverka.formulas import numbers
from poverka.formulas.cells import estimate
from poverka.formulas.fitting import Polynomial
from poverka.metrology.expressions import Expression
from poverka.metrology.results import Calculator, CalculatorField, Equation
from poverka.metrology.rounding import decimals_for, decimals_of
from poverka.metrology.text import Joined, Num, Printable, Words, _, with_unit
from poverka.metrology.units import convert, convertible
from poverka.procedures.written.corrections import Sense, corrected_field, sense_of
from poverka.procedures.written.model import Fit, Formula
from poverka.procedures.written.notation import in_words
from poverka.procedures.written.run import Run

_COEFFICIENT_DIGITS = 8
_SAMPLED_INTERVALS = 200  # of x, to find the range of y
_MARGINS_IN_RANGE = 1000  # the range of y is widened by this part of itself at each end
_MARGIN_DIGITS = 3  # the calculator's answer has the decimals that show so many digits of that margin
_MOST_DECIMALS = 15


class _Variable(NamedTuple):
    label: Printable
    unit: str


class _Term(NamedTuple):
    power: int
    coefficient: float  # in the units that x and y are shown in


def present_fit(run: Run, fit: Fit, polynomial: Polynomial) -> tuple[Equation, list[Calculator]]:
    """The equation and the calculators of a fit, all in the units of the columns that it was made from."""
    x = _variable(run, fit.x)
    y = _variable(run, fit.y)
    terms = _terms(polynomial, x.unit, y.unit)
    equation = Equation(
        title=fit.label,
        latex=_latex(terms),
        numbers=tuple(_printed_size(term.coefficient) for term in terms),
        legend=_("x: {x}; y: {y}", x=with_unit(x.label, x.unit), y=with_unit(y.label, y.unit)),
        back=fit.name in run.written.on_certificate,
    )
    low, high = (numbers.from_si(end, numbers.size(x.unit)) for end in polynomial.x_range)
    forward = _calculator(fit.label, terms, CalculatorField("x", x.label, x.unit, low, high), y)
    forward = replace(forward, is_calibrated=run.written.purpose == "calibration")
    return equation, [forward, *_from_a_reading(run, fit, forward, terms)]


def _from_a_reading(run: Run, fit: Fit, forward: Calculator, terms: Sequence[_Term]) -> list[Calculator]:
    """A curve of corrections is applied to the reading. Any other is also read backwards, if it has one answer so."""
    [x] = forward.inputs
    entry = run.written.entries.get(fit.y.root.key)
    sense = sense_of(run.written, entry) if entry else None
    if sense:
        return [_correcting(forward, terms, sense)] if convertible(forward.output.unit, x.unit) else []
    ys = [y for _x, y in _samples(terms, x)]
    rises = [upper - lower for lower, upper in pairwise(ys)]
    if not (min(rises) > 0 or max(rises) < 0):
        return []
    y = forward.output._replace(low=min(ys), high=max(ys))
    backward = replace(
        forward,
        title=_("{fit}: the other way round", fit=fit.label),
        inputs=(y,),
        output=x,
        expression=Expression(y.name).solve(forward.expression, x.name, x.low, x.high),
        decimals=_decimals_for_range(x.low, x.high),
    )
    return [backward]


def _correcting(forward: Calculator, terms: Sequence[_Term], sense: Sense) -> Calculator:
    [x] = forward.inputs
    factor = sense * convert(1.0, forward.output.unit, x.unit, difference=True)
    corrected = [point + factor * y for point, y in _samples(terms, x)]
    return replace(
        forward,
        title=Joined((forward.title, sense.words), ": "),
        output=corrected_field(corrected, x.unit),
        expression=Expression(x.name) + factor * forward.expression,
        decimals=min(decimals_of([abs(factor) * 10.0**-forward.decimals]), _MOST_DECIMALS),
    )


def _variable(run: Run, formula: Formula) -> _Variable:
    """A formula that is one name has that entry's label. Any other is put in words."""
    entry = run.written.entries.get(formula.root.key)
    label = entry.label if entry else in_words(run.written, formula)
    return _Variable(label, run.display_unit(formula.type))


def _terms(polynomial: Polynomial, x_unit: str, y_unit: str) -> list[_Term]:
    terms = []
    for power, coefficient in zip(polynomial.powers, polynomial.coefficients, strict=True):
        per_x_unit = estimate(coefficient) * numbers.size(x_unit) ** power
        terms.append(_Term(power, numbers.from_si(per_x_unit, numbers.size(y_unit))))
    return terms


def _latex(terms: Sequence[_Term]) -> str:
    """The equation, with @0, @1… in place of the sizes of its coefficients."""
    latex = "y = "
    for position, term in enumerate(terms):
        if term.coefficient < 0:
            latex += "-"
        elif position > 0:
            latex += "+"
        latex += f" @{position}"
        if term.power > 0:
            latex += r" \cdot x"
        if term.power > 1:
            latex += f"^{term.power}"
    return latex


def _printed_size(coefficient: float) -> Num:
    """A coefficient without its sign, and without trailing zeros."""
    decimals = min(decimals_for(coefficient, _COEFFICIENT_DIGITS), decimals_of([coefficient], _COEFFICIENT_DIGITS))
    return Num(abs(coefficient), decimals)


def _samples(terms: Sequence[_Term], x: CalculatorField) -> list[tuple[float, float]]:
    """Points of the curve, evenly over the range of x."""
    samples = []
    for step in range(_SAMPLED_INTERVALS + 1):
        point = x.low + (x.high - x.low) * step / _SAMPLED_INTERVALS
        samples.append((point, sum(term.coefficient * point**term.power for term in terms)))
    return samples


def _decimals_for_range(low: float, high: float) -> int:
    return min(decimals_for((high - low) / _MARGINS_IN_RANGE or low, _MARGIN_DIGITS), _MOST_DECIMALS)


def _calculator(title: Words, terms: Sequence[_Term], x: CalculatorField, y: _Variable) -> Calculator:
    ys = [value for _point, value in _samples(terms, x)]
    margin = (max(ys) - min(ys)) / _MARGINS_IN_RANGE

    expression = Expression(0.0)
    for term in terms:
        expression = expression + term.coefficient * Expression("x") ** term.power
    return Calculator(
        title=title,
        inputs=(x,),
        output=CalculatorField("y", y.label, y.unit, min(ys) - margin, max(ys) + margin),
        expression=expression,
        decimals=_decimals_for_range(min(ys), max(ys)),
    )
