"""МИ 1802-87, aneroid barometers: its limits, checks and formulas. In the scale's unit, a division is 1."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from poverka.metrology.declarations import Depends, Limit, Role, Rule
from poverka.metrology.fits import Array
from poverka.metrology.limits import within
from poverka.metrology.text import Joined, Num, _
from poverka.procedures import common

Zones = tuple[tuple[float, float, float], ...]  # from, to, limit


@dataclass(frozen=True)
class Model:
    unit: str
    abcd: tuple[float, float, float, float]  # table 1
    pk: float
    correction: float  # 6.3.1
    window: int  # table 2
    steps: Zones  # table 2
    errors: Zones  # table 3
    interval: int  # 1.2, months
    settling: int = 2  # 6.3.1, minutes
    sealed: bool = False  # has the leak test of 6.2.2

    @property
    def ends(self) -> tuple[float, float]:
        return self.errors[0][0], self.errors[-1][1]


_MMHG = (0.18, -0.009, -0.000014, 0.000002)
_HPA = (0.24, -0.012, -0.0000186, 0.0000026)
MODELS = {
    "М-67": Model(
        "mmHg", _MMHG, 732, 1.5, 20, ((610, 630, 0.9), (630, 770, 0.5), (770, 790, 0.9)), ((610, 790, 0.8),), 24
    ),
    "М-98": Model(
        "mmHg",
        _MMHG,
        732,
        3,
        20,
        ((300, 340, 0.8), (340, 770, 0.5), (770, 810, 0.8)),
        ((300, 810, 1.0),),
        24,
        sealed=True,
    ),
    "М-110": Model(
        "mmHg", _MMHG, 529, 6, 10, ((50, 760, 1.0), (760, 790, 1.5)), ((5, 100, 2.5), (100, 795, 1.5)), 12, sealed=True
    ),
    "БАММ-1": Model(
        "hPa", _HPA, 976, 8, 10, ((825, 1025, 0.5), (1025, 1060, 1.0)), ((800, 1060, 2.0),), 12, settling=5
    ),
}
K = 0.000312  # table 1, 1/°C
NORMAL_MARK = {"mmHg": 760, "hPa": 1013}  # 6.3.1
STROKE_MISMATCH = {"mmHg": 1.5, "hPa": 2.0}  # 6.3.1
WIDEST_GAP, ERROR_MARKS, INITIAL_SHARE = 20, 5, 0.8  # 6.3.1, 6.3.3
OFF_MARK = 50  # divisions: a pressure further than this from its mark is a slip of the pen
DRY_AIR = 287.05  # J/(kg·K)
STROKES = ("up", "down")


def _by_model(words: Callable[[Model], object]) -> Joined:
    return Joined(tuple(Joined((name, words(model)), ": ") for name, model in MODELS.items()), "; ")


def _zones(zones: Zones) -> Joined:
    return Joined(tuple(Joined((float(limit), f"({low}–{high})"), " ") for low, high, limit in zones))


UNIT = Depends(_("the scale's: mmHg, or hPa for БАММ-1"), lambda scope: MODELS[scope.spec["model"]].unit)
PT = r"P_t = a + b t + c t^2 + d t^3 + k (t - 20) (P_k - P_s)"

CORRECTION = Rule(
    "correction",
    "6.3.1",
    _("Scale correction"),
    UNIT,
    decimals=2,
    source="corrections",
    limits=_("at initial limits only. {limits}", limits=_by_model(lambda m: m.correction)),
    formula=r"S = \frac{S_1 + S_2}{2}",
)
DRIFT = Rule(
    "correction_drift",
    "6.3.1",
    _("Change of the correction since the last verification"),
    UNIT,
    decimals=2,
    limits=_("at periodic limits only: half the limit of the basic error"),
    formula=r"S + \Delta_0 - S'",
    source="corrections",
    trend=True,
)
STEP = Rule(
    "correction_step",
    "6.3.1",
    _("Change of the correction along the scale"),
    UNIT,
    decimals=2,
    source="corrections",
    limits=_by_model(lambda m: Joined((f"w = {m.window}", _zones(m.steps)))),
    formula=r"S(m + w) - S(m)",
)
VARIATION = Rule(
    "variation",
    "6.3.2",
    _("Variation"),
    UNIT,
    decimals=2,
    limits=_by_model(lambda m: _zones(m.errors)),
    formula=r"S_1 - S_2",
    source="corrections",
)
BASIC_ERROR = Rule(
    "basic_error",
    "6.3.3",
    _("Basic error"),
    UNIT,
    decimals=2,
    source="errors",
    trend=True,
    limits=_("{limits}; × {share} at initial limits", limits=VARIATION.limits, share=INITIAL_SHARE),
    formula=r"\Delta = P_s + P_t + S - P_M",
)
CHAMBER = Rule("conditions", "5.1", _("Change of temperature in the chamber"), "degC", high=1)
REFERENCE = Rule("reference", "2.1", _("Error of the reference gauge"), "hPa", high=0.5)
MARKS = Rule("points", "6.3.1", _("Marks: both ends, normal pressure, and no gap over {gap}", gap=WIDEST_GAP))
ERROR_POINTS = Rule(
    "points", "6.3.3", _("{n} or more marks for the error, multiples of 10, spread over the range", n=ERROR_MARKS)
)
MISMATCH = Rule(
    "setup",
    "6.3.1",
    _("Difference of a mark's two reference pressures"),
    UNIT,
    decimals=2,
    limits=[Num(limit, unit=unit) for unit, limit in STROKE_MISMATCH.items()],
)
WAIT = Rule("timing", "6.3.3", _("Time from the corrections to the basic error"), "h", low=72, decimals=1)
INTERVAL = Rule("setup", "1.2", _("Verification interval, months"), limits=_by_model(lambda m: m.interval))
SETTLING = Rule("timing", "6.3.1", _("Wait at each mark"), "min", limits=_by_model(lambda m: f"≥ {m.settling}"))
DATED = Rule("dates", "6.3.3", _("The basic error was found after the session's date"), advice=True)
REFERENCE_GAUGE = Role("reference", _("Reference gauge"), (common.ABSOLUTE_ERROR,))


def temperature_correction(model: Model, t: Any, reading: Any) -> Any:
    """Pt at a temperature in °C, for arrays or expressions. МИ 1802-87, 6.3.1, (2)."""
    a, b, c, d = model.abcd
    return a + b * t + c * t**2 + d * t**3 + K * (t - 20) * (model.pk - reading)


def at_height(reference: Array, t: Array, metres: float, gravity: float) -> Array:
    """The reference's pressure at a barometer so much higher: less ρ·g·Δh of dry air. МИ 1802-87, 5.4."""
    return reference * (1 - gravity * metres / (DRY_AIR * (t + 273.15)))


def error_limit(model: Model, marks: Array) -> Array:
    """The limit of the basic error; on the border of two zones, the stricter. МИ 1802-87, table 3."""
    return np.array([min(limit for low, high, limit in model.errors if within(m, low, high)) for m in marks.tolist()])


def tens(low: float, high: float) -> list[float]:
    return [float(m) for m in range(0, int(high) + 11, 10) if within(m, low, high)]


ROOM = Limit("conditions", "5.1", 15, 25)
