"""The language's functions of uncertainty: its sources, coverage, and the probability of conformance.

A source adds a deviation of zero, with a standard uncertainty, to a figure. `uncertainty` carries that through the
arithmetic that follows.
"""

import math
from collections.abc import Sequence
from decimal import ROUND_FLOOR, Decimal
from functools import lru_cache, partial
from statistics import NormalDist

from poverka.formulas import reductions
from poverka.formulas.cells import Cell, Figure, Operation, Undefined, Value, add, estimate
from poverka.formulas.columns import apply
from poverka.formulas.fitting import Polynomial
from poverka.formulas.functions import Distribution
from poverka.formulas.known import Coverage, Known
from poverka.formulas.numbers import ONE, ZERO, compare, to_whole
from poverka.formulas.tree import Node
from poverka.formulas.uncertainty import Source, Uncertain, as_uncertain
from poverka.metrology.text import _

# The standard uncertainty is the stated width over the root of this.
_SQUARED_DIVISORS = {
    Distribution.NORMAL: 1,
    Distribution.RECTANGULAR: 3,
    Distribution.TRIANGULAR: 6,
    Distribution.ARCSINE: 2,
}
_NUDGE = 1e-6  # of a quantile, to find the slope there
_EXACT_ENOUGH = 3e-14  # of a quantile
_INFINITE = Decimal("Infinity")


def evaluate_call(node: Node, arguments: list[Value], known: Known) -> Value:
    """The value of any function of uncertainty but `average`, which is evaluated as a reduction."""
    match node.text:
        case "u":
            return apply(node, standard_uncertainty, arguments)
        case "dof":
            return apply(node, degrees_of_freedom, arguments)
        case "expanded":
            key = node.parts[0].key
            least = known.values[known.cmc_keys[key]] if key in known.cmc_keys else ZERO
            return apply(node, partial(_stated_uncertainty, known.coverages[key]), [*arguments, least])
        case "conformance":
            return apply(node, conformance, arguments)
        case _:
            x, width, *optional = arguments
            freedom = _infinite_where_empty(optional[0]) if optional else _INFINITE
            return apply(node, partial(_with_stated_source, node, known), [x, width, freedom])


def _infinite_where_empty(freedom: Value) -> Value:
    if isinstance(freedom, list):
        column: list[Cell] = [_INFINITE if cell is None else cell for cell in freedom]
        return column
    return _INFINITE if freedom is None else freedom


def _with_stated_source(node: Node, known: Known, x: Figure, width: Figure, freedom: Figure) -> Figure:
    """One row of normal(x, u), rectangular(x, a) and their like: a type B evaluation."""
    if estimate(width) < 0 or estimate(freedom) <= 0:
        raise Undefined(_("an uncertainty is negative, or its degrees of freedom are not above zero"))
    distribution = Distribution(node.text)
    source = Source(
        node,
        distribution,
        estimate=estimate(x),
        u=estimate(width) / Decimal(_SQUARED_DIVISORS[distribution]).sqrt(),
        freedom=None if freedom is _INFINITE else estimate(freedom),
    )
    return add(x, _deviation(source, known))


def average(node: Node, known: Known, readings: Sequence[Figure]) -> Figure:
    """The mean of repeated readings, with the uncertainty that their scatter gives it: a type A evaluation."""
    mean = reductions.mean(readings)
    count = Decimal(len(readings))
    u = reductions.sd(readings) / count.sqrt()
    source = Source(node, Distribution.AVERAGE, estimate=estimate(mean), u=u, freedom=count - 1)
    return add(mean, _deviation(source, known))


def _deviation(source: Source, known: Known) -> Uncertain:
    """A figure of zero that has the uncertainty of one source."""
    deviation = Uncertain(ZERO, {source: ONE})
    if known.sampler:
        deviation.draws = known.sampler.draw(source.distribution, source.u, source.freedom)
    return deviation


def give_covariance(polynomial: Polynomial, node: Node, known: Known) -> None:
    """Make a fit's coefficients uncertain, and correlated as its points make them.

    The fit gets as many independent sources as it has coefficients, and each coefficient is a mix of them all.
    """
    u = polynomial.sd()
    freedom = Decimal(polynomial.freedom)
    deviations = []
    for _power in polynomial.powers:
        source = Source(node, Distribution.FIT, estimate=None, u=u, freedom=freedom)
        deviations.append(Uncertain(ZERO, {source: ONE}))
    if known.sampler:
        all_draws = known.sampler.draw_together(u, freedom, len(deviations))
        for deviation, draws in zip(deviations, all_draws, strict=True):
            deviation.draws = draws

    coefficients: list[Figure] = []
    for coefficient, slopes in zip(polynomial.coefficients, polynomial.covariance_root, strict=True):
        coefficients.append(Uncertain.combined(estimate(coefficient), deviations, slopes, Operation.LINEAR))
    polynomial.coefficients = coefficients


def standard_uncertainty(figure: Figure) -> Decimal:
    return as_uncertain(figure).u


def degrees_of_freedom(figure: Figure) -> Decimal | None:
    """The effective degrees of freedom. None stands for infinitely many."""
    return as_uncertain(figure).freedom


def expanded_uncertainty(figure: Figure, coverage: Coverage) -> Decimal:
    return coverage_factor(figure, coverage) * standard_uncertainty(figure)


def _stated_uncertainty(coverage: Coverage, figure: Figure, least: Figure) -> Decimal:
    return max(expanded_uncertainty(figure, coverage), estimate(least))


def coverage_factor(figure: Figure, coverage: Coverage) -> Decimal:
    """k: as it is stated, or Student's t for the stated probability."""
    if not coverage.is_probability:
        return coverage.value
    return _quantile(float(coverage.value), _whole_freedom(figure))


def coverage_probability(figure: Figure, coverage: Coverage) -> float:
    """The probability that y ± U covers: as it is stated, or what the stated k makes it."""
    if coverage.is_probability:
        return float(coverage.value)
    k = float(coverage.value)
    freedom = _whole_freedom(figure)
    if freedom is None:
        return 2 * NormalDist().cdf(k) - 1
    from scipy.special import stdtr

    return float(2 * stdtr(float(freedom), k) - 1)


def _whole_freedom(figure: Figure) -> int | None:
    """The degrees of freedom for Student's t: rounded down, but at least one."""
    freedom = degrees_of_freedom(figure)
    if freedom is None:
        return None
    return max(1, int(to_whole(freedom, ROUND_FLOOR)))


@lru_cache(maxsize=4096)
def _quantile(probability: float, freedom: int | None) -> Decimal:
    """The two-sided quantile of Student's t, or of the normal distribution, to twelve digits."""
    one_sided = (1 + probability) / 2
    if freedom is None:
        return Decimal(f"{NormalDist().inv_cdf(one_sided):.12g}")
    return Decimal(f"{_student_quantile(one_sided, float(freedom)):.12g}")


def _student_quantile(one_sided: float, freedom: float) -> float:
    """SciPy's quantile, put right by a step of Newton's method where SciPy's own distribution shows it to be off.

    That of SciPy 1.14 is off in the eleventh digit, and its distribution is not.
    """
    from scipy.special import stdtr, stdtrit

    t = float(stdtrit(freedom, one_sided))
    tail = stdtr(freedom, -t)
    fall = tail - stdtr(freedom, -t * (1 + _NUDGE))
    share = _NUDGE * (tail - (1 - one_sided)) / fall
    return float(t * (1 + share) if abs(share) > _EXACT_ENOUGH else t)


def conformance(y: Figure, low: Figure | str | None, high: Figure | str | None) -> Decimal:
    """The probability that the true value lies within its bounds (JCGM 106, 7.4, equation 11).

    A bound that is not a figure is absent: a formula writes `any` for it.
    """
    below_high = _probability_below(y, high, inclusive=True) if isinstance(high, Figure) else 1.0
    below_low = _probability_below(y, low, inclusive=False) if isinstance(low, Figure) else 0.0
    return Decimal(f"{max(0.0, below_high - below_low):.13g}")


def _probability_below(y: Figure, bound: Figure, *, inclusive: bool) -> float:
    """For a normal distribution. `inclusive` matters only to an exact figure that is on the bound."""
    u = standard_uncertainty(y)
    if u == 0:
        order = compare(estimate(y), estimate(bound))
        return float(order <= 0 if inclusive else order < 0)
    distance = float((estimate(y) - estimate(bound)) / u)
    return math.erfc(distance / math.sqrt(2)) / 2
