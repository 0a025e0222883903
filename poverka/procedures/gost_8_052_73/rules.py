"""ГОСТ 8.052-73, pneumatic differential gauges: its limits, checks and formulas. Errors are in % of the span."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from poverka.metrology.declarations import Depends, Field, Role, Rule, Scope, When
from poverka.metrology.fits import Array
from poverka.metrology.inputs import Rows
from poverka.metrology.text import Text, _
from poverka.procedures import common

SIGNAL_RANGE = {"kPa": (20, 100), "MPa": (0.02, 0.1), "kgf/cm2": (0.2, 1.0), "mmHg": (147.6, 738.2)}  # table 1
PASCALS = ("Pa", "hPa", "kPa", "MPa")
INITIAL_SHARE, QUARTER, LEAST_POINTS = 0.8, 0.25, 5  # 5.6.7; 5.3 and 5.6.2; 5.6.5
STATIC_POINTS = (0, 10, 50, 100)  # 5.2, % of the working pressure
SUPPLY_CEILING = 1.6  # of the top signal: the supply air itself is at 1.54
METHODS = {"a": "а", "b": "б", "c": "в"}  # 5.6.1


def _signal_family(scope: Scope) -> tuple[str, ...]:
    return PASCALS if scope.spec["signal_unit"] in PASCALS else (scope.spec["signal_unit"],)


def _reading_family(scope: Scope) -> tuple[str, ...] | None:
    return _signal_family(scope) if scope.observations["method"] == "a" else None


def _reading_unit(scope: Scope) -> str:
    return str({"a": scope.spec["signal_unit"], "b": scope.spec["unit"], "c": "%"}[scope.observations["method"]])


SIGNAL = Depends(_("the card's `signal_unit`"), lambda scope: str(scope.spec["signal_unit"]), _signal_family)
READING = Depends(
    _("method a: the signal's; b: the card's `unit`; c: %"),
    _reading_unit,
    _reading_family,
)


def _by_card(id: str, clause: str, title: Text, formula: str = "", source: str = "") -> Rule:
    return Rule(
        id,
        clause,
        title,
        "%",
        limits=_("the card's `{key}`", key=f"{id}_limit"),
        decimals=2,
        formula=formula,
        source=source,
    )


BASIC_ERROR = Rule(
    "basic_error",
    "5.6.7",
    _("Basic error"),
    "%",
    decimals=2,
    source="readings",
    trend=True,
    limits=_("the class K; {share}·K at an initial verification", share=INITIAL_SHARE),
)
VARIATION = _by_card("variation", "5.6.8", _("Variation"), r"\gamma_1 - \gamma_2", "readings")
ZERO_RETURN = _by_card("zero_return", "5.6.8", _("Failure to return to zero"))
PULSATION = _by_card("pulsation", "5.6.9", _("Swing of pulsation"))
SUPPLY = _by_card("supply", "5.5", _("Effect of the supply pressure"), source="supply")
STATIC = _by_card("static", "5.2", _("Effect of the working pressure"), source="static")
POINTS = Rule("points", "5.6.5", _("{n} or more points, with 0 and 100 %, spread over the range", n=LEAST_POINTS))
STATIC_SET = Rule("points", "5.2", _("Working pressures of {points} %", points=STATIC_POINTS))
ZERO = Rule(
    "setup",
    "5.3",
    _("Error of setting the zero"),
    "%",
    decimals=3,
    limits=_("{share}·K less the output standard's error", share=QUARTER),
)
STANDARDS = Rule(
    "reference",
    "5.6.2",
    _("Combined error of the standards"),
    "%",
    decimals=3,
    limits=_("K/4, or K/3 by `reserve_factor`; K/4 for a converter"),
    formula=r"\left(\frac{\Delta_1}{h_{max}} + \frac{\Delta_2}{S_{max} - S_0}\right) \cdot 100",
)
STATISTICS = Rule(
    "reference",
    "5.6.3",
    _("Combined error of the standards, where their cards give both its parts"),
    "%",
    decimals=3,
    limits="K/4",
    formula=r"\Delta'_1 + \Delta'_2 + 2.5 \sqrt{\sigma_1^2 + \sigma_2^2}",
)
GAMMA = {
    "a": r"\gamma = \frac{S - S_p}{S_{max} - S_0} \cdot 100",
    "b": r"\gamma = N - 100 \frac{h}{h_{max}}",
    "flow": r"\gamma = N - 100 \sqrt{\frac{h}{h_{max}}}",
    "c": "",
}

PARTS = (
    Field("systematic_error", _("Largest systematic error"), "%", required=False),
    Field("standard_deviation", _("Standard deviation"), "%", required=False, sign="not-negative"),
)
_ABSOLUTE = (replace(common.ABSOLUTE_ERROR, required=False), *PARTS)
OUTPUT = Role("output", _("Standard of the output signal"), (common.ABSOLUTE_ERROR, *PARTS))
INPUT = Role(
    "input",
    _("Standard of the differential pressure"),
    _ABSOLUTE,
    When(_("in methods a and b"), lambda scope: scope.observations.get("method") != "c"),
)
CONVERTER = Role(
    "converter",
    _("Reference converter"),
    (replace(common.RELATIVE_ERROR, required=False), *PARTS),
    When(_("in method c"), lambda scope: scope.observations.get("method") == "c"),
)


@dataclass(frozen=True)
class Gauge:
    spec: Mapping[str, Any]
    unit: str
    zero: float
    top: float

    @property
    def span(self) -> float:
        return self.top - self.zero

    @property
    def start(self) -> float:
        """Where the working range starts, in %."""
        return float(self.spec["start_flow"]) if self.spec["characteristic"] == "flow-narrowed" else 0.0

    def percent(self, signal: Any) -> Any:
        return 100 * signal / self.span

    def computed_signal(self, points: Array) -> Array:
        """Sp at points in % of the range. ГОСТ 8.052-73, 5.6.4."""
        first = self.spec["start_signal"] if self.start else self.zero
        return np.where(points == 0, self.zero, first + (self.top - first) * (points - self.start) / (100 - self.start))

    def differential(self, points: Array) -> Array:
        """The nominal differential pressure at points in % of the range. ГОСТ 8.052-73, 5.6.5."""
        top: float = self.spec["upper_limit"]
        return top * (points / 100) ** (1 if self.spec["characteristic"] == "linear" else 2)

    def signals(self, rows: Rows, *columns: str) -> Array:
        for column in columns:
            rows.refuse(rows[column] <= 0, column, common.NO_SIGNAL)
            rows.refuse_outside(column, 0, SUPPLY_CEILING * self.top)
        return np.array([rows[column] for column in columns])
