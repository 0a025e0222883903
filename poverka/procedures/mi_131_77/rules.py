"""МИ 131-77, manganin gauges: its limits, checks and formulas. Pressures in kgf/cm², resistances in Ω."""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from poverka.metrology.declarations import Field, Role, Rule
from poverka.metrology.expressions import Expression
from poverka.metrology.fits import Array
from poverka.metrology.text import Joined, _

X = TypeVar("X", Array, Expression)
P = "kgf/cm2"

NOMINAL = {16000: list(range(2000, 16001, 1000)), 25000: [*range(3000, 24001, 3000), 25000]}  # 4.3.3
REFERENCE_CLASS = {0.2: None, 0.4: 0.1, 0.6: 0.2}  # table 1; None is the working standard
SPREAD_LIMIT = {0.2: 0.001, 0.4: 0.002, 0.6: 0.002}  # 4.4.2, Ω
SIGMA_LIMIT = {(16000, 0.2): 10, (16000, 0.4): 20, (16000, 0.6): 30, (25000, 0.6): 50}  # table 2
STABILITY_LIMIT = {(16000, 0.2): 5, (16000, 0.4): 12, (16000, 0.6): 18, (25000, 0.6): 30}  # table 3
GRADE_1 = 0.2
ONE_POINT, NEAR_NOMINAL, OVERLOAD = 0.005, 0.01, 1.05  # shares of the upper limit
MONTHS_BETWEEN = 2  # 4.5.1


def _by_gauge(limits: Mapping[tuple[int, float], int]) -> Joined:
    words = (_("{limit} (range {top}, class {k})", limit=v, top=top, k=k) for (top, k), v in limits.items())
    return Joined(tuple(words), "; ")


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
    limits=Joined(tuple(_("{limit} (class {k})", limit=v, k=k) for k, v in SPREAD_LIMIT.items()), "; "),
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
    P,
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
    P,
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
    P,
    decimals=1,
    advice=True,
    limits=_("the accuracy class, in % of the upper limit"),
)

UPPER_LIMIT = Field("upper_limit", _("Upper limit of measurement"), P, sign="positive")
REFERENCE_GAUGE = Role(
    "reference",
    _("Reference piston gauge"),
    (
        UPPER_LIMIT,
        Field("working_standard", _("It is the working standard"), kind="flag", required=False),
        Field("accuracy_class", _("Accuracy class"), required=False, sign="positive"),
    ),
)


def pressure(ratio: X, alpha: float, beta: float) -> X:
    """Pressure in kgf/cm² at a relative resistance change. МИ 131-77, 4.4.6, (2)."""
    return alpha * ratio + beta * ratio**2


def ratio_at(pressures: Array, alpha: float, beta: float) -> Array:
    """ΔR/R₀ at a pressure: the root of (2), in the form that holds for β = 0 too. МИ 131-77, appendix 3."""
    return 2 * pressures / (alpha + np.sqrt(alpha**2 + 4 * beta * pressures))
