"""Least squares."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Fit(NamedTuple):
    coefficients: tuple[float, ...]
    residuals: Array  # observed minus fitted

    @property
    def sigma(self) -> float:
        """The residual standard deviation; it needs more points than coefficients."""
        return float(np.sqrt(self.residuals @ self.residuals / (len(self.residuals) - len(self.coefficients))))


def fit_powers(x: Array, y: Array, powers: Sequence[int]) -> Fit:
    """Fits y = Σ cₖ·xᵏ over `powers`. Columns are scaled and the solution refined once, which keeps the digits."""
    design = x[:, None] ** np.array(powers)
    scale = np.linalg.norm(design, axis=0)
    scaled = design / scale
    solution, _sum, rank, _singular = np.linalg.lstsq(scaled, y, rcond=None)
    if rank < len(powers):
        raise FloatingPointError("the points do not determine the curve")
    coefficients = solution / scale
    coefficients += np.linalg.lstsq(scaled, y - design @ coefficients, rcond=None)[0] / scale
    return Fit(tuple(coefficients.tolist()), y - design @ coefficients)
