"""МП 4.28.047-2025, force sensors УДС: the polynomial, and the errors and uncertainties of section 8.

Section 8.1 covers the steps up to 30 % of the nominal force, and 8.2 those from 30 %. Their formulas are the same but
for the divisor, so each is written once here, and cites 8.2. Signals are in the sensor's unit, and results in %.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from poverka.metrology.expressions import Operand
from poverka.metrology.fits import Array, fit_powers
from poverka.metrology.inputs import Mask
from poverka.procedures.mp_4_28_047_2025.loading import Loading
from poverka.procedures.mp_4_28_047_2025.rules import POLYNOMIAL_DEGREE, RANGE_BORDER

COVERAGE = 2  # k, for a probability of 0.95


def signal(coefficients: Sequence[float], share: Operand) -> Operand:
    """Xa, the signal that the polynomial A0…A3 gives at a share of the nominal force. МП 4.28.047-2025, 8.1.1.3."""
    a0, a1, a2, a3 = coefficients
    return a0 + a1 * share + a2 * share**2 + a3 * share**3


def fit_polynomial(loading: Loading, degree: int) -> list[float]:
    """A0…A3 through the mean signal of the three positions. МП 4.28.047-2025, 9.

    The degree is lowered if there are too few steps for it, and the coefficients above it are zero.
    """
    degree = min(degree, loading.step_count - 1)
    fit = fit_powers(loading.shares, loading.mean, powers=range(degree + 1))
    unused = [0.0] * (POLYNOMIAL_DEGREE - degree)
    return [*fit.coefficients, *unused]


@dataclass(frozen=True)
class Budget:
    """The errors and uncertainties at each step of one range, in %.

    Attributes:
        steps: Which of the loading's steps are in the range.
        terms: By key, in the protocol's order: b, b_prime, v or c, f0, fc, w1 to w6, and W.
        standards_error: The plain sum of the machine's and the indicator's errors.
    """

    steps: Mask
    terms: dict[str, Array]
    standards_error: Array

    @property
    def error(self) -> float:
        """The range's largest |fc| plus its largest W. МП 4.28.047-2025, 9, (1) and (2)."""
        return float(np.abs(self.terms["fc"]).max() + self.terms["W"].max())


@dataclass(frozen=True)
class _Formulas:
    """The formulas of section 8 for one loading. Each gives a figure in % for every step, in the range or not.

    `reduced` picks the divisors of 8.1; otherwise they are those of 8.2.
    """

    loading: Loading
    reduced: bool

    def percent(self, difference: Array | float, divisor: Array) -> Array:
        """A difference in % of the divisor at the same step, or at the 30 % step if the error is a reduced one."""
        if self.reduced:
            divisor = np.full(len(divisor), self.loading.value_at(RANGE_BORDER, divisor))
        return 100 * np.divide(difference, divisor)

    def nominal_signal(self) -> float:
        """XN, the mean signal at the nominal force."""
        return self.loading.value_at(1, self.loading.mean)

    def reproducibility(self) -> Array:
        """b, the range of the signals in the three positions. 8.2.1.1."""
        positions = self.loading.positions
        return np.abs(self.percent(np.nanmax(positions, axis=0) - np.nanmin(positions, axis=0), self.loading.mean))

    def repeatability(self) -> Array:
        """b′, the difference of the two series in the first position. 8.2.1.1."""
        x1, x2, *_turned = self.loading.signals
        return np.abs(self.percent(x2 - x1, (x1 + x2) / 2))

    def zero_drift(self) -> Array:
        """f₀, the change of the zero over a series. 8.2.1.2."""
        return np.full(len(self.loading.shares), 100 * self.loading.zero_drift / self.nominal_signal())

    def hysteresis(self) -> Array:
        """v, the mean difference between falling and rising force. 8.2.1.3."""
        *_first_position, x3, x4, x5, x6 = self.loading.signals
        second_position: Array = np.abs(self.percent(x4 - x3, x3))
        third_position: Array = np.abs(self.percent(x6 - x5, x5))
        return (second_position + third_position) / 2

    def creep(self, change: float) -> Array:
        """c, from the change of the signal between 30 s and 300 s. 8.2.1.4."""
        return np.full(len(self.loading.shares), 100 * abs(change) / abs(self.nominal_signal()))

    def interpolation_error(self, coefficients: Sequence[float]) -> Array:
        """fc, how far the mean signal is from the polynomial. 8.2.1.5."""
        computed = signal(coefficients, self.loading.shares)
        return self.percent(self.loading.mean - computed, computed)

    def deviation_of_mean(self) -> Array:
        """w₂, the standard deviation of the mean of the three positions. The 6 is n·(n − 1). 8.2.2.1."""
        mean = self.loading.mean
        squares = np.nansum((self.loading.positions - mean) ** 2, axis=0)
        return np.abs(self.percent(np.sqrt(squares / 6), mean))

    def indicator_error(self, absolute_error: float) -> Array:
        """The indicator's error, from ΔU in the signal's unit."""
        return np.abs(self.percent(absolute_error, self.loading.mean))

    def machine_error(self) -> Array:
        """The machine's error, on this range's basis."""
        shares = self.loading.shares
        return self.percent(self.loading.machine_errors / 100 * shares, shares)


def expanded_uncertainty(standard_uncertainties: Sequence[Array]) -> Array:
    """W at each step, from w₁…w₆, all in %. One that could not be computed counts as zero. 8.2.2.1."""
    expanded: Array = COVERAGE * np.sqrt(np.nansum(np.square(standard_uncertainties), axis=0))
    return expanded


def range_budget(
    loading: Loading, coefficients: Sequence[float], indicator_error: float, *, reduced: bool
) -> Budget | None:
    """The budget of 8.1 if `reduced`, or else that of 8.2. None if the range has no step.

    The 30 % step is in both ranges. `indicator_error` is ΔU, in the signal's unit.
    """
    is_inside = loading.shares < RANGE_BORDER if reduced else loading.shares > RANGE_BORDER
    steps = loading.near(RANGE_BORDER) | is_inside
    if not steps.any():
        return None

    formulas = _Formulas(loading, reduced)
    errors = {"b": formulas.reproducibility(), "b_prime": formulas.repeatability()}
    if loading.creep is None:
        hysteresis_or_creep = formulas.hysteresis()
        errors["v"] = hysteresis_or_creep
    else:
        hysteresis_or_creep = formulas.creep(loading.creep)
        errors["c"] = hysteresis_or_creep
    errors["f0"] = formulas.zero_drift()
    errors["fc"] = formulas.interpolation_error(coefficients)

    indicator = formulas.indicator_error(indicator_error)
    uncertainties = {  # 8.2.2.1
        "w1": loading.machine_errors / COVERAGE,
        "w2": formulas.deviation_of_mean(),
        "w3": errors["b_prime"] / np.sqrt(3),
        "w4": indicator / np.sqrt(6),
        "w5": hysteresis_or_creep / np.sqrt(3),
        "w6": np.abs(errors["f0"]),
    }
    terms = {**errors, **uncertainties, "W": expanded_uncertainty(list(uncertainties.values()))}
    standards_error = formulas.machine_error() + indicator
    return Budget(steps, {key: term[steps] for key, term in terms.items()}, standards_error[steps])
