"""A fitted polynomial as documents show it: an equation to print, and a calculator for the session's page."""

from collections.abc import Sequence
from typing import NamedTuple

from poverka.formulas import numbers
from poverka.formulas.cells import estimate
from poverka.formulas.fitting import Polynomial
from poverka.metrology.expressions import Expression
from poverka.metrology.results import Calculator, CalculatorField, Equation
from poverka.metrology.rounding import decimals_for, decimals_of
from poverka.metrology.text import Num, Printable, Words, _, with_unit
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


def present_fit(run: Run, fit: Fit, polynomial: Polynomial) -> tuple[Equation, Calculator]:
    """The equation and the calculator of a fit, both in the units of the columns that it was made from."""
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
    return equation, _calculator(fit.label, terms, CalculatorField("x", x.label, x.unit, low, high), y)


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


def _calculator(title: Words, terms: Sequence[_Term], x: CalculatorField, y: _Variable) -> Calculator:
    ys = []
    for step in range(_SAMPLED_INTERVALS + 1):
        point = x.low + (x.high - x.low) * step / _SAMPLED_INTERVALS
        ys.append(sum(term.coefficient * point**term.power for term in terms))
    margin = (max(ys) - min(ys)) / _MARGINS_IN_RANGE

    expression = Expression(0.0)
    for term in terms:
        expression = expression + term.coefficient * Expression("x") ** term.power
    return Calculator(
        title=title,
        inputs=(x,),
        output=CalculatorField("y", y.label, y.unit, min(ys) - margin, max(ys) + margin),
        expression=expression,
        decimals=min(decimals_for(margin or ys[0], _MARGIN_DIGITS), _MOST_DECIMALS),
    )
