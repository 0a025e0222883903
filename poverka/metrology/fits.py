"""Least-squares fits of polynomials, for calibration curves."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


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
        return float(np.sqrt(self.residuals @ self.residuals / degrees_of_freedom))


def fit_powers(x: Array, y: Array, powers: Sequence[int]) -> Fit:
    """Fit y = Σ cₖ·xᵏ, where k runs over `powers`.

    The design matrix's columns are scaled to length 1 and the solution is refined once, which keeps the digits of an
    ill-conditioned fit. Raises FloatingPointError if the points do not determine the curve.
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
