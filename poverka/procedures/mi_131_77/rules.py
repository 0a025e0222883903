"""МИ 131-77, manganin gauges: its limits, rules, standard and formulas.

Pressures are in kgf/cm² and resistances in Ω. R₀ is the resistance at atmospheric pressure, and ΔR its change under
pressure. α and β are the constants of the interpolation equation.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from poverka.metrology.declarations import Field, Role, Rule
from poverka.metrology.expressions import Operand
from poverka.metrology.fits import Array
from poverka.metrology.text import Joined, _


class Gauge(NamedTuple):
    """The two figures of a gauge on which all its limits depend."""

    upper_limit: int
    accuracy_class: float


PRESSURE_UNIT = "kgf/cm2"
GRADE_1_CLASS = 0.2
BEST_GRADE_2_CLASS = 0.4
MONTHS_BETWEEN = 2  # the two series of an initial verification; 4.5.1

NOMINAL_PRESSURES = {  # by upper limit; 4.3.3
    16000: list(range(2000, 16001, 1000)),
    25000: [*range(3000, 24001, 3000), 25000],
}
REFERENCE_CLASS = {0.2: None, 0.4: 0.1, 0.6: 0.2}  # by class, where None is the working standard; table 1
SPREAD_LIMIT = {0.2: 0.001, 0.4: 0.002, 0.6: 0.002}  # Ω, by class; 4.4.2
SIGMA_LIMIT = {Gauge(16000, 0.2): 10, Gauge(16000, 0.4): 20, Gauge(16000, 0.6): 30, Gauge(25000, 0.6): 50}  # table 2
STABILITY_LIMIT = {Gauge(16000, 0.2): 5, Gauge(16000, 0.4): 12, Gauge(16000, 0.6): 18, Gauge(25000, 0.6): 30}  # table 3

# Allowances that the text does not give, as shares of the upper limit.
ONE_POINT = 0.005  # rows whose pressures are this near each other are one point
NEAR_NOMINAL = 0.01  # a point may be this far from its nominal pressure
OVERLOAD = 1.05  # a higher pressure is refused as a mistake


def _by_class(limits: Mapping[float, float]) -> Joined:
    """A table of limits by class, in words."""
    parts = [_("{limit} (class {k})", limit=limit, k=accuracy_class) for accuracy_class, limit in limits.items()]
    return Joined(tuple(parts), "; ")


def _by_gauge(limits: Mapping[Gauge, int]) -> Joined:
    """A table of limits by range and class, in words."""
    parts = []
    for gauge, limit in limits.items():
        parts.append(_("{limit} (range {top}, class {k})", limit=limit, top=gauge.upper_limit, k=gauge.accuracy_class))
    return Joined(tuple(parts), "; ")


INTERPOLATION = _("Interpolation equation")
EQUATION = r"P = \alpha \frac{\Delta R}{R_0} + \beta \left(\frac{\Delta R}{R_0}\right)^2"
SIGMA_FORMULA = r"\sigma = \sqrt{\frac{\sum (\alpha x_i + \beta x_i^2 - P_i)^2}{n - 2}}"
R0_FORMULA = r"R_0 = \overline{R_0} - R_L"

DELTA_R_SPREAD = Rule(
    "delta_r_spread",
    "4.4.2",
    _("Deviation of a run's ΔR from the mean"),
    "ohm",
    decimals=4,
    source="readings",
    limits=_by_class(SPREAD_LIMIT),
    formula=r"\Delta R^{(i)} - \overline{\Delta R}",
)
R0_SPREAD = Rule(
    "r0_spread",
    "4.4.2",
    _("Deviation of a run's R₀ from the mean"),
    "ohm",
    high=0.005,
    decimals=4,
    formula=r"R_0^{(i)} - \overline{R_0}",
    source="readings",
)
SIGMA = Rule(
    "sigma",
    "4.4.7",
    _("Standard deviation σ"),
    PRESSURE_UNIT,
    limits=_by_gauge(SIGMA_LIMIT),
    decimals=1,
    formula=SIGMA_FORMULA,
    source="readings",
    trend=True,
)
STABILITY = Rule(
    "stability",
    "4.5.2",
    _("Stability over time"),
    PRESSURE_UNIT,
    limits=_by_gauge(STABILITY_LIMIT),
    decimals=1,
    formula=r"P'_i - P_i",
    source="stability",
)
POINTS = Rule("points", "4.3.3", _("A point at each nominal pressure"))
STROKES = Rule("strokes", "4.3.3", _("Zero, rising pressure, falling pressure, zero"))
TIMING = Rule(
    "timing", "4.5.1", _("The second series is {months} months or more after the first", months=MONTHS_BETWEEN)
)
REFERENCE = Rule(
    "reference",
    "4.3.1",
    _("The reference gauge is as in table 1, or better"),
    limits=_(
        "the working standard for class 0.2; class {a} for class 0.4; class {b} for class 0.6",
        a=REFERENCE_CLASS[0.4],
        b=REFERENCE_CLASS[0.6],
    ),
)
DRIFT = Rule(
    "drift",
    "4.5.4",
    _("Error by the previous verification's equation"),
    PRESSURE_UNIT,
    decimals=1,
    advice=True,
    limits=_("the accuracy class, in % of the upper limit"),
)

UPPER_LIMIT = Field("upper_limit", _("Upper limit of measurement"), PRESSURE_UNIT, sign="positive")
REFERENCE_GAUGE = Role(
    "reference",
    _("Reference piston gauge"),
    figures=(
        UPPER_LIMIT,
        Field("working_standard", _("It is the working standard"), kind="flag", required=False),
        Field("accuracy_class", _("Accuracy class"), required=False, sign="positive"),
    ),
)


def pressure(ratio: Operand, alpha: float, beta: float) -> Operand:
    """The pressure in kgf/cm² at a relative change of resistance, ΔR/R₀. МИ 131-77, 4.4.6, (2)."""
    return alpha * ratio + beta * ratio**2


def ratio_at(pressures: Array, alpha: float, beta: float) -> Array:
    """ΔR/R₀ at pressures in kgf/cm². МИ 131-77, appendix 3.

    This is the root of (2), in the form that holds for β = 0 too.
    """
    return 2 * pressures / (alpha + np.sqrt(alpha**2 + 4 * beta * pressures))
