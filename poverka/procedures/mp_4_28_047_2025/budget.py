"""The mathematics of МП 4.28.047-2025, section 8. Force in kN, signals in the sensor's unit, results in %."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from poverka.metrology.fits import Array, fit_powers
from poverka.metrology.inputs import Mask
from poverka.metrology.limits import within
from poverka.procedures.common import mean_present

BORDER, OFF_STEP = 0.3, 0.005  # shares of the nominal force
COVERAGE = 2  # k, for a probability of 0.95


def signal(coefficients: Sequence[float], share: Any) -> Any:
    """Xa at F/Fnom, for arrays or expressions. МП 4.28.047-2025, 8.1.1.3."""
    a0, a1, a2, a3 = coefficients
    return a0 + a1 * share + a2 * share**2 + a3 * share**3


@dataclass(frozen=True)
class Loading:
    """One mode and channel, by rising force, with each series' zero subtracted. A reading not taken is NaN."""

    share: Array  # F/Fnom
    x: Array  # series 1…6 × step
    machine: list[str]  # each step's role
    machine_error: Array  # %
    zero_drift: float  # the largest change of a zero, as a signal
    creep: float | None  # the change from 30 s to 300 s, as a signal; None for a sensor with hysteresis

    @property
    def mean(self) -> Array:
        """Xr: the mean over the three positions."""
        return mean_present(self.x[0::2])

    def near(self, share: float) -> Mask:
        return np.array([within(abs(s - share), high=OFF_STEP) for s in self.share.tolist()])

    def at(self, share: float, values: Array) -> float:
        """`values` at the step that stands for a share of the nominal force; without one, scaled from the nearest."""
        nearest = int(np.abs(self.share - share).argmin())
        return float(values[nearest] * (1 if self.near(share)[nearest] else share / self.share[nearest]))

    def refit(self, degree: int) -> list[float]:
        """A0…A3 through the mean of the three positions. МП 4.28.047-2025, 9."""
        degree = min(degree, len(set(self.share.tolist())) - 1)
        return [*fit_powers(self.share, self.mean, range(degree + 1)).coefficients, *[0.0] * (3 - degree)]


@dataclass(frozen=True)
class Budget:
    """One range's errors and uncertainties at each of its steps."""

    steps: Mask
    terms: dict[str, Array]  # b, b′, v or c, f0, fc, w1…w6, W
    standards: Array  # the plain sum of the machine's and the indicator's errors

    @property
    def error(self) -> float:
        """The range's largest |fc| plus its largest W. МП 4.28.047-2025, 9, (1) and (2)."""
        return float(np.abs(self.terms["fc"]).max() + self.terms["W"].max())


def budget(load: Loading, coefficients: Sequence[float], indicator_error: float, *, reduced: bool) -> Budget | None:
    """8.1 (reduced to the signal at 30 %) or 8.2 (relative); None if the range has no step."""
    steps = load.near(BORDER) | (load.share < BORDER if reduced else load.share > BORDER)
    if not steps.any():
        return None

    def percent(difference: Array | float, basis: Array) -> Array:
        return 100 * np.divide(difference, np.full(len(basis), load.at(BORDER, basis)) if reduced else basis)

    x1, x2, x3, x4, x5, x6 = load.x
    mean, computed, positions = load.mean, signal(coefficients, load.share), load.x[0::2]
    full = abs(load.at(1, mean))
    terms = {
        "b": np.abs(percent(np.nanmax(positions, axis=0) - np.nanmin(positions, axis=0), mean)),
        "b_prime": np.abs(percent(x2 - x1, (x1 + x2) / 2)),
    }
    if load.creep is None:
        reversal = terms["v"] = (np.abs(percent(x4 - x3, x3)) + np.abs(percent(x6 - x5, x5))) / 2
    else:
        reversal = terms["c"] = np.full(len(mean), 100 * abs(load.creep) / full)
    terms["f0"] = np.full(len(mean), 100 * load.zero_drift / load.at(1, mean))
    terms["fc"] = percent(mean - computed, computed)
    indicator = np.abs(percent(indicator_error, mean))
    w = [
        load.machine_error / COVERAGE,
        np.abs(percent(np.sqrt(np.nansum((positions - mean) ** 2, axis=0) / 6), mean)),
        terms["b_prime"] / np.sqrt(3),
        indicator / np.sqrt(6),
        reversal / np.sqrt(3),
        np.abs(terms["f0"]),
    ]
    terms |= {f"w{n}": part for n, part in enumerate(w, 1)}
    terms["W"] = COVERAGE * np.sqrt(np.nansum(np.square(w), axis=0))
    standards = percent(load.machine_error / 100 * load.share, load.share) + indicator
    return Budget(steps, {name: term[steps] for name, term in terms.items()}, standards[steps])
