"""МИ 1802-87, aneroid barometers: its models, limits, rules and formulas.

Pressures are in the scale's unit, in which one division is 1. Ps is the barometer's reading, PM the reference's, Pt
the temperature correction and S the scale correction.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from poverka.metrology.declarations import Depends, Role, Rule
from poverka.metrology.expressions import Operand
from poverka.metrology.fits import Array
from poverka.metrology.limits import within
from poverka.metrology.text import Joined, Num, Printable, _
from poverka.procedures import common


class Zone(NamedTuple):
    """A stretch of the scale, from mark `low` to mark `high`, and the limit that holds in it."""

    low: float
    high: float
    limit: float


class TemperatureCoefficients(NamedTuple):
    """The coefficients of t⁰ to t³ in the temperature correction. МИ 1802-87, table 1."""

    a: float
    b: float
    c: float
    d: float


@dataclass(frozen=True)
class Model:
    """What the text lays down for one model of barometer.

    Attributes:
        unit: The scale's unit.
        coefficients: Of the temperature correction; table 1.
        pk: Pk, the pressure at which the temperature correction does not depend on the reading; table 1.
        correction_limit: The largest scale correction at an initial verification; 6.3.1.
        window: The number of divisions over which the change of the correction is judged; table 2.
        step_zones: The limits of that change; table 2.
        error_zones: The limits of the basic error; table 3. Together they cover the whole scale.
        longest_interval: Between verifications, in months; 1.2.
        settling_time: The wait at each mark, in minutes; 6.3.1.
        has_leak_test: Whether 6.2.2 applies.
    """

    unit: str
    coefficients: TemperatureCoefficients
    pk: float
    correction_limit: float
    window: int
    step_zones: tuple[Zone, ...]
    error_zones: tuple[Zone, ...]
    longest_interval: int
    settling_time: int = 2
    has_leak_test: bool = False

    @property
    def first_mark(self) -> float:
        return self.error_zones[0].low

    @property
    def last_mark(self) -> float:
        return self.error_zones[-1].high


_IN_MMHG = TemperatureCoefficients(a=0.18, b=-0.009, c=-0.000014, d=0.000002)
_IN_HPA = TemperatureCoefficients(a=0.24, b=-0.012, c=-0.0000186, d=0.0000026)
MODELS = {
    "М-67": Model(
        unit="mmHg",
        coefficients=_IN_MMHG,
        pk=732,
        correction_limit=1.5,
        window=20,
        step_zones=(Zone(610, 630, 0.9), Zone(630, 770, 0.5), Zone(770, 790, 0.9)),
        error_zones=(Zone(610, 790, 0.8),),
        longest_interval=24,
    ),
    "М-98": Model(
        unit="mmHg",
        coefficients=_IN_MMHG,
        pk=732,
        correction_limit=3,
        window=20,
        step_zones=(Zone(300, 340, 0.8), Zone(340, 770, 0.5), Zone(770, 810, 0.8)),
        error_zones=(Zone(300, 810, 1.0),),
        longest_interval=24,
        has_leak_test=True,
    ),
    "М-110": Model(
        unit="mmHg",
        coefficients=_IN_MMHG,
        pk=529,
        correction_limit=6,
        window=10,
        step_zones=(Zone(50, 760, 1.0), Zone(760, 790, 1.5)),
        error_zones=(Zone(5, 100, 2.5), Zone(100, 795, 1.5)),
        longest_interval=12,
        has_leak_test=True,
    ),
    "БАММ-1": Model(
        unit="hPa",
        coefficients=_IN_HPA,
        pk=976,
        correction_limit=8,
        window=10,
        step_zones=(Zone(825, 1025, 0.5), Zone(1025, 1060, 1.0)),
        error_zones=(Zone(800, 1060, 2.0),),
        longest_interval=12,
        settling_time=5,
    ),
}

K = 0.000312  # 1/°C, in the temperature correction; table 1
LOWEST_ROOM_TEMPERATURE = 15  # °C; 5.1
HIGHEST_ROOM_TEMPERATURE = 25
NORMAL_MARK = {"mmHg": 760, "hPa": 1013}  # normal pressure, which must be among the marks; 6.3.1
STROKE_MISMATCH = {"mmHg": 1.5, "hPa": 2.0}  # how far a mark's two reference pressures may differ; 6.3.1
WIDEST_GAP = 20  # divisions between the marks of the corrections; 6.3.1
LEAST_ERROR_MARKS = 5  # 6.3.3
INITIAL_SHARE = 0.8  # of the basic error's limit, at an initial verification; 6.3.3
OFF_MARK = 50  # divisions: a pressure further than this from its mark is refused as a mistake
DRY_AIR_GAS_CONSTANT = 287.05  # J/(kg·K)
ZERO_CELSIUS = 273.15  # K


def _by_model(describe: Callable[[Model], Printable]) -> Joined:
    """A limit in words, for each model in turn."""
    parts = [Joined((name, describe(model)), ": ") for name, model in MODELS.items()]
    return Joined(tuple(parts), "; ")


def _zones_in_words(zones: tuple[Zone, ...]) -> Joined:
    parts = [Joined((float(zone.limit), f"({zone.low}–{zone.high})"), " ") for zone in zones]
    return Joined(tuple(parts))


def _step_limits_in_words(model: Model) -> Joined:
    return Joined((f"w = {model.window}", _zones_in_words(model.step_zones)))


SCALE_UNIT = Depends(_("the scale's: mmHg, or hPa for БАММ-1"), pick=lambda scope: MODELS[scope.spec["model"]].unit)
TEMPERATURE_CORRECTION = _("Temperature correction")
PT_FORMULA = r"P_t = a + b t + c t^2 + d t^3 + k (t - 20) (P_k - P_s)"

CORRECTION = Rule(
    "correction",
    "6.3.1",
    _("Scale correction"),
    SCALE_UNIT,
    decimals=2,
    source="corrections",
    limits=_("at initial limits only. {limits}", limits=_by_model(lambda model: model.correction_limit)),
    formula=r"S = \frac{S_1 + S_2}{2}",
)
DRIFT = Rule(
    "correction_drift",
    "6.3.1",
    _("Change of the correction since the last verification"),
    SCALE_UNIT,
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
    SCALE_UNIT,
    decimals=2,
    source="corrections",
    limits=_by_model(_step_limits_in_words),
    formula=r"S(m + w) - S(m)",
)
VARIATION = Rule(
    "variation",
    "6.3.2",
    _("Variation"),
    SCALE_UNIT,
    decimals=2,
    limits=_by_model(lambda model: _zones_in_words(model.error_zones)),
    formula=r"S_1 - S_2",
    source="corrections",
)
BASIC_ERROR = Rule(
    "basic_error",
    "6.3.3",
    _("Basic error"),
    SCALE_UNIT,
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
    "points", "6.3.3", _("{n} or more marks for the error, multiples of 10, spread over the range", n=LEAST_ERROR_MARKS)
)
MISMATCH = Rule(
    "setup",
    "6.3.1",
    _("Difference of a mark's two reference pressures"),
    SCALE_UNIT,
    decimals=2,
    limits=[Num(limit, unit=unit) for unit, limit in STROKE_MISMATCH.items()],
)
WAIT = Rule("timing", "6.3.3", _("Time from the corrections to the basic error"), "h", low=72, decimals=1)
INTERVAL = Rule(
    "setup", "1.2", _("Verification interval, months"), limits=_by_model(lambda model: model.longest_interval)
)
SETTLING = Rule(
    "timing", "6.3.1", _("Wait at each mark"), "min", limits=_by_model(lambda model: f"≥ {model.settling_time}")
)
DATED = Rule("dates", "6.3.3", _("The basic error was found after the session's date"), advice=True)

REFERENCE_GAUGE = Role("reference", _("Reference gauge"), figures=(common.ABSOLUTE_ERROR,))


def temperature_correction(model: Model, t: Operand, reading: Operand) -> Operand:
    """Pt in the scale's unit, at a temperature t in °C and a reading Ps. МИ 1802-87, 6.3.1, (2)."""
    a, b, c, d = model.coefficients
    return a + b * t + c * t**2 + d * t**3 + K * (t - 20) * (model.pk - reading)


def at_height(reference: Array, t: Array, metres: float, gravity: float) -> Array:
    """The pressure at a barometer that stands so many metres above the reference. МИ 1802-87, 5.4.

    It is less by ρ·g·Δh, for dry air at t °C and with `gravity` in m/s².
    """
    return reference * (1 - gravity * metres / (DRY_AIR_GAS_CONSTANT * (t + ZERO_CELSIUS)))


def error_limit(model: Model, marks: Array) -> Array:
    """The limit of the basic error at each mark. On the border of two zones it is the stricter. МИ 1802-87, table 3."""
    limits = []
    for mark in marks.tolist():
        zones = [zone for zone in model.error_zones if within(mark, zone.low, zone.high)]
        limits.append(min(zone.limit for zone in zones))
    return np.array(limits)


def step_limit(model: Model, start: float) -> float:
    """The limit of the correction's change over the window that begins at a mark. МИ 1802-87, table 2.

    A window that reaches into two zones takes the wider limit.
    """
    end = start + model.window
    zones_reached = [zone for zone in model.step_zones if start < zone.high and end > zone.low]
    return max(zone.limit for zone in zones_reached)


def multiples_of_ten(low: float, high: float) -> list[float]:
    """The marks from `low` to `high`, both included, that are multiples of ten."""
    candidates = range(0, int(high) + 11, 10)  # one beyond, in case float noise has left `high` just short of it
    return [float(mark) for mark in candidates if within(mark, low, high)]
