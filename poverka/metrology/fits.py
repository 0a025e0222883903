"""Least-squares fits of polynomials, for calibration curves.

Their figures are sealed, and LAPACK's last digits differ from one release or processor to the next. So they are worked
out in decimal arithmetic, with so many digits that the normal equations lose none that a float can hold.
"""

import math
from collections.abc import Callable, Sequence
from decimal import Context, Decimal, localcontext
from operator import mul
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_ARITHMETIC = Context(prec=70)
_LEAST_PIVOT = Decimal("1e-30")  # as a share of its first value; below it, floats cannot tell two powers apart


class Fit(NamedTuple):
    """A fitted curve.

    Attributes:
        coefficients: One for each power that was asked for, in the same order.
        residuals: Observed minus fitted, at each point.
    """

    coefficients: tuple[float, ...]
    residuals: Array

    @property
    def sigma(self) -> float:
        """The residual standard deviation. It needs more points than coefficients."""
        degrees_of_freedom = len(self.residuals) - len(self.coefficients)
        return math.sqrt(math.fsum(self.residuals**2) / degrees_of_freedom)


Fitter = Callable[[Array, Array, Sequence[int]], Fit]  # from x, y and the powers


def fit_powers(x: Array, y: Array, powers: Sequence[int]) -> Fit:
    """Fit y = Σ cₖ·xᵏ, where k runs over `powers`. Raises FloatingPointError if the points do not determine it."""
    if not (np.isfinite(x).all() and np.isfinite(y).all()):
        raise FloatingPointError("a point is not a number")
    with localcontext(_ARITHMETIC):
        observed = _decimals(y)
        columns = [_to_power(_decimals(x), power) for power in powers]
        coefficients = _solve([_normal_equation(column, columns, observed) for column in columns])
        residuals = []
        for value, *terms in zip(observed, *columns, strict=True):
            residuals.append(float(value - _dot(coefficients, terms)))
    return Fit(tuple(map(float, coefficients)), np.array(residuals))


def _decimals(values: Array) -> list[Decimal]:
    return [Decimal(value) for value in values.tolist()]


def _to_power(values: Sequence[Decimal], power: int) -> list[Decimal]:
    if power == 0:  # a Decimal refuses 0⁰
        return [Decimal(1)] * len(values)
    return [value**power for value in values]


def _dot(first: Sequence[Decimal], second: Sequence[Decimal]) -> Decimal:
    return sum(map(mul, first, second), Decimal(0))


def _normal_equation(
    column: Sequence[Decimal], columns: Sequence[Sequence[Decimal]], observed: Sequence[Decimal]
) -> list[Decimal]:
    """The factor of each coefficient, and then the right side."""
    return [_dot(column, other) for other in (*columns, observed)]


def _solve(equations: list[list[Decimal]]) -> list[Decimal]:
    """Solve normal equations in place, by Gauss–Jordan. They are positive definite, so no rows need be swapped."""
    diagonal = [equation[index] for index, equation in enumerate(equations)]
    for index, pivot_row in enumerate(equations):
        pivot = pivot_row[index]
        if pivot <= _LEAST_PIVOT * diagonal[index]:
            raise FloatingPointError("the points do not determine the curve")
        pivot_row[:] = [factor / pivot for factor in pivot_row]
        for row in equations:
            if row is not pivot_row:
                multiple = row[index]
                row[:] = [own - multiple * other for own, other in zip(row, pivot_row, strict=True)]
    return [equation[-1] for equation in equations]


def fit_powers_by_lapack(x: Array, y: Array, powers: Sequence[int]) -> Fit:
    """The same fit as seals had it before format 4, so that their DCCs keep their last digits.

    The design matrix's columns are scaled to length 1, and the solution is refined once.
    """
    design = x[:, np.newaxis] ** np.array(powers)
    scale = np.linalg.norm(design, axis=0)
    scaled_design = design / scale
    solution, _sum_of_squares, rank, _singular_values = np.linalg.lstsq(scaled_design, y, rcond=None)
    if rank < len(powers):
        raise FloatingPointError("the points do not determine the curve")
    coefficients = solution / scale

    refinement, *_diagnostics = np.linalg.lstsq(scaled_design, y - design @ coefficients, rcond=None)
    coefficients += refinement / scale
    return Fit(tuple(coefficients.tolist()), y - design @ coefficients)
