"""ГОСТ 8.052-73: differential gauges with pneumatic output. Errors are in % of the signal's span."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from poverka.metrology.declarations import Depends, Field, Limit, Role, Rule, Scope, Table, When
from poverka.metrology.findings import Findings
from poverka.metrology.fits import Array
from poverka.metrology.inputs import Inputs, Missing, Place, Rows, Unusable
from poverka.metrology.limits import within
from poverka.metrology.procedure import Procedure
from poverka.metrology.results import Chart, Column, Series, Sheet, Value
from poverka.metrology.rounding import decimals_for
from poverka.metrology.text import Num, Text, _
from poverka.metrology.units import UNITS
from poverka.procedures import common

SIGNAL_RANGE = {"kPa": (20, 100), "MPa": (0.02, 0.1), "kgf/cm2": (0.2, 1.0), "mmHg": (147.6, 738.2)}  # table 1
_PASCALS = ("Pa", "hPa", "kPa", "MPa")
INITIAL_SHARE, QUARTER, LEAST_POINTS = 0.8, 0.25, 5  # 5.6.7; 5.3 and 5.6.2; 5.6.5
STATIC_POINTS = (0, 10, 50, 100)  # 5.2, % of the working pressure
SUPPLY_CEILING = 1.6  # of the top signal: the supply air itself is at 1.54
METHODS = {"a": "а", "b": "б", "c": "в"}  # 5.6.1


def _signal_family(scope: Scope) -> tuple[str, ...]:
    return _PASCALS if scope.spec["signal_unit"] in _PASCALS else (scope.spec["signal_unit"],)


def _reading_unit(scope: Scope) -> str:
    return str({"a": scope.spec["signal_unit"], "b": scope.spec["unit"], "c": "%"}[scope.observations["method"]])


SIGNAL = Depends(_("the card's `signal_unit`"), lambda scope: str(scope.spec["signal_unit"]), _signal_family)
READING = Depends(
    _("method a: the signal's; b: the card's `unit`; c: %"),
    _reading_unit,
    lambda scope: _signal_family(scope) if scope.observations["method"] == "a" else UNITS,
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

_PARTS = (
    Field("systematic_error", _("Largest systematic error"), "%", required=False),
    Field("standard_deviation", _("Standard deviation"), "%", required=False, sign="not-negative"),
)
_ABSOLUTE = (replace(common.ABSOLUTE_ERROR, required=False), *_PARTS)
OUTPUT = Role("output", _("Standard of the output signal"), (common.ABSOLUTE_ERROR, *_PARTS))
INPUT = Role(
    "input",
    _("Standard of the differential pressure"),
    _ABSOLUTE,
    When(_("in methods a and b"), lambda scope: scope.observations.get("method") != "c"),
)
CONVERTER = Role(
    "converter",
    _("Reference converter"),
    (replace(common.RELATIVE_ERROR, required=False), *_PARTS),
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


def _at(points: Array) -> Callable[[int], Text]:
    return lambda i: _("at {point}", point=Num(float(points[i]), unit="%"))


def _by_point(name: str, given: Inputs) -> Rows:
    rows = given.tables[name].complete("point")
    rows.refuse_outside("point", 0, 100)
    rows.refuse_repeats("point")
    return rows.where(np.argsort(rows["point"]))


def _errors(gauge: Gauge, rows: Rows, method: str) -> tuple[Array, str]:
    """γ as stroke × point, and its formula. ГОСТ 8.052-73, 5.6.10."""
    points, read = rows["point"], np.array([rows["up"], rows["down"]])
    if method == "a":
        return gauge.percent(gauge.signals(rows, "up", "down") - gauge.computed_signal(points)), GAMMA["a"]
    if method == "c":
        return read, GAMMA["c"]
    top = gauge.spec["upper_limit"]
    for column in ("up", "down"):
        rows.refuse((points > 0) & (rows[column] <= 0), column, common.NO_SIGNAL)
        rows.refuse_outside(column, -top, 2 * top)
    if gauge.spec["characteristic"] == "linear":
        return points - 100 * read / top, GAMMA["b"]
    return points - 100 * np.sqrt(np.where(points == 0, np.nan, read) / top), GAMMA["flow"]


def _judge_readings(gauge: Gauge, given: Inputs, out: Findings) -> None:
    method, rows = given.observations["method"], _by_point("readings", given)
    points, spec = rows["point"], gauge.spec
    rows.refuse((points > 0) & (points < gauge.start), "point", _("a narrowed range has no points below `start_flow`"))
    spread = common.wide_gap([gauge.start, *points[points > 0]], (100 - gauge.start) / 3)
    out.require(POINTS, common.too_few(len(rows), LEAST_POINTS) or common.absent((0, 100), points) or spread)
    errors, formula = _errors(gauge, rows, method)
    variation = np.where((points > 0) & (points < 100), errors[0] - errors[1], np.nan)
    if np.isnan(variation).all():
        out.unjudged.append(rows.too_few(LEAST_POINTS))
    margin = INITIAL_SHARE if given.scope.initial else 1
    limit = spec["accuracy_class"] * margin
    out.judge(
        replace(BASIC_ERROR, formula=formula),
        errors,
        spec["accuracy_class"],
        where=_at(points),
        rows=rows,
        margin=margin,
    )
    out.judge(VARIATION, variation, spec["variation_limit"], where=_at(points), rows=rows)

    unit = READING.pick(given.scope)
    actual = {"a": _("Actual signal"), "b": _("Actual differential pressure"), "c": _("Converter's reading")}[method]
    columns = [
        Column("point", _("Point"), points, "%"),
        Column(
            "differential",
            _("Nominal differential pressure"),
            gauge.differential(points),
            spec["unit"],
            decimals_for(spec["upper_limit"], 5),
        ),
        Column(
            "computed", _("Computed signal"), gauge.computed_signal(points), gauge.unit, decimals_for(gauge.span, 4)
        ),
        Column("up", common.UP, rows["up"], unit, group=actual),
        Column("down", common.DOWN, rows["down"], unit, group=actual),
        Column("error_up", common.UP, errors[0], "%", 2, limit, _("Error")),
        Column("error_down", common.DOWN, errors[1], "%", 2, limit, _("Error")),
        Column("variation", VARIATION.title, variation, "%", 2, spec["variation_limit"]),
    ]
    out.sheets.append(Sheet("readings", _("Table 3. Basic error and variation"), columns, shows="readings"))
    curves = (Series(common.UP, points, errors[0]), Series(common.DOWN, points, errors[1]))
    band = Series(_("Limit"), points, np.full(len(points), limit))
    out.charts.append(Chart(BASIC_ERROR.title, (_("Point"), "%"), ("γ", "%"), curves, band))
    out.remarks.append(
        _(
            "Method {method} of 5.6.1; accuracy class {k}; upper limit {top}.",
            method=f"«{METHODS[method]}»",
            k=spec["accuracy_class"],
            top=Num(spec["upper_limit"], unit=spec["unit"]),
        )
    )


def _judge_static(gauge: Gauge, given: Inputs, out: Findings) -> None:
    rows = _by_point("static", given)
    points, signals, limit = rows["point"], gauge.signals(rows, "up", "down"), gauge.spec["static_limit"]
    out.require(STATIC_SET, common.absent(STATIC_POINTS, points))
    if points[0] != 0:  # nothing to measure from, so a waiver of the points must not pass this step
        out.unjudged.append(Missing(rows.place(), _("there is no row at point 0. Enter it")))
        return
    changes = gauge.percent(signals - signals[0, 0])
    out.judge(STATIC, changes, limit, where=_at(points), rows=rows)
    columns = [
        Column("point", _("Working pressure"), points, "%"),
        Column("up", common.UP, signals[0], gauge.unit, group=_("Actual signal")),
        Column("down", common.DOWN, signals[1], gauge.unit, group=_("Actual signal")),
        Column("change_up", common.UP, changes[0], "%", 2, limit, _("Change of the signal")),
        Column("change_down", common.DOWN, changes[1], "%", 2, limit, _("Change of the signal")),
        Column("limit", _("Permitted change"), [limit] * len(rows), "%"),
    ]
    out.sheets.append(Sheet("static", _("Table 1. Effect of the working pressure"), columns, shows="static"))


def _judge_supply(gauge: Gauge, given: Inputs, out: Findings) -> None:
    rows, limit = given.tables["supply"].complete("nominal"), gauge.spec["supply_limit"]
    low, nominal, high = gauge.signals(rows, "low", "nominal", "high")
    changes = gauge.percent(np.array([low, high]) - nominal)
    out.judge(SUPPLY, changes, limit, rows=rows)
    at_supply, change = _("Actual signal at a supply pressure of"), _("Change of the signal")
    columns = [
        Column(
            "computed",
            _("Computed signal"),
            np.where(nominal < gauge.zero + gauge.span / 2, gauge.zero, gauge.top),
            gauge.unit,
        ),
        Column("low", Num(0.126, 3, "MPa"), low, gauge.unit, group=at_supply),
        Column("nominal", Num(0.14, 3, "MPa"), nominal, gauge.unit, group=at_supply),
        Column("high", Num(0.154, 3, "MPa"), high, gauge.unit, group=at_supply),
        Column("change_low", Num(0.126, 3, "MPa"), changes[0], "%", 2, limit, change),
        Column("change_high", Num(0.154, 3, "MPa"), changes[1], "%", 2, limit, change),
    ]
    out.sheets.append(Sheet("supply", _("Table 2. Effect of the supply pressure"), columns, shows="supply"))


def _judge_standards(gauge: Gauge, given: Inputs, out: Findings) -> None:
    """ГОСТ 8.052-73, 5.6.2 and 5.6.3."""
    k, by_converter = gauge.spec["accuracy_class"], given.observations["method"] == "c"
    cards = [given.day.figures(role) for role in ([CONVERTER] if by_converter else [INPUT, OUTPUT])]
    if all(part.name in card for card in cards for part in _PARTS):
        systematic = sum(abs(card["systematic_error"]) for card in cards)
        out.judge(
            STATISTICS, systematic + 2.5 * math.hypot(*(card["standard_deviation"] for card in cards)), QUARTER * k
        )
    elif by_converter:
        out.judge(replace(STANDARDS, formula=""), cards[0]["relative_error"], QUARTER * k)
    else:
        error = 100 * cards[0].quantity("absolute_error", gauge.spec["unit"]) / gauge.spec["upper_limit"]
        error += gauge.percent(cards[1].quantity("absolute_error", gauge.unit))
        out.judge(STANDARDS, error, k / 3 if given.observations.get("reserve_factor") == "1/3" else QUARTER * k)


def _zero_shift(gauge: Gauge, name: str, given: Inputs) -> float:
    signal: float = given.observations[name]
    if not within(signal, high=SUPPLY_CEILING * gauge.top):
        raise Unusable(Place("observations", name), _("no signal can be this large. Check the reading and its unit"))
    return float(gauge.percent(signal - gauge.zero))


def evaluate(given: Inputs, out: Findings) -> None:
    spec, seen = given.spec, given.observations
    gauge = Gauge(spec, spec["signal_unit"], *SIGNAL_RANGE[spec["signal_unit"]])
    if "static" in given.tables:
        with out.step():
            _judge_static(gauge, given, out)
    elif seen.get("static_guaranteed"):
        out.remarks.append(_("The effect of the working pressure is guaranteed in the passport (5.2)."))
    for part in (_judge_supply, _judge_readings, _judge_standards):
        with out.step():
            part(gauge, given, out)
    with out.step():
        error = gauge.percent(given.day.figures(OUTPUT).quantity("absolute_error", gauge.unit))
        out.judge(ZERO, _zero_shift(gauge, "zero", given), QUARTER * spec["accuracy_class"] - error)
    with out.step():
        out.judge(ZERO_RETURN, _zero_shift(gauge, "zero_return", given), spec["zero_return_limit"])
    with out.step():
        out.judge(PULSATION, gauge.percent(np.array(seen["pulsation"])), spec["pulsation_limit"])
        if len(seen["pulsation"]) < 2:
            raise Missing(Place("observations", "pulsation"), _("give the swing at each end of the range, as [a, b]"))
    for check in out.checks:
        if check.rule.id in (BASIC_ERROR.id, VARIATION.id) and check.value is not None:
            label = _("{title}, the largest", title=check.rule.title)
            number = Num(check.value, 2, "%", check.high)
            out.values.append(
                Value(f"largest_{check.rule.id}", label, number, "", check.rule.clause, check.rule.formula, "readings")
            )
    out.passport.append(
        _(
            "Verified on {day} by ГОСТ 8.052-73 ({clause}) and found fit for use.",
            day=given.day.date,
            clause="6.3" if given.scope.initial else "6.4",
        )
    )


def _validate(spec: Mapping[str, Any]) -> tuple[str, Text] | None:
    zero, top = SIGNAL_RANGE[spec["signal_unit"]]
    for key, low, high in (("start_flow", 0, 100), ("start_signal", zero, top)):
        if key in spec and not _NARROWED.holds(Scope(spec)):
            return key, _("only a narrowed range has this key. Remove it, or correct `characteristic`")
        if key in spec and not low <= spec[key] < high:
            return key, _("outside the range {low} to {high}. Check the reading and its unit", low=low, high=high)
    return None


def _blank(scope: Scope) -> list[float]:
    start = scope.spec.get("start_flow")
    return [0, *(start + (100 - start) * n / 4 for n in range(5))] if start else [0, 30, 40, 50, 60, 80, 100]


def _units(*names: str) -> dict[str, tuple[str, ...]]:
    return {name: (UNITS[name].en, UNITS[name].ru, *UNITS[name].spellings) for name in names}


def _strokes(label: Text, unit: Depends) -> tuple[Field, ...]:
    return (
        Field("point", label, "%", headings=("Точка", "N")),
        Field("up", common.UP, unit, headings=("Прямой ход", "при прямом ходе")),
        Field("down", common.DOWN, unit, headings=("Обратный ход", "при обратном ходе")),
    )


_NARROWED = When(_("for a narrowed range"), lambda scope: scope.spec.get("characteristic") == "flow-narrowed")
_STATIC = When(
    _("at an initial verification, unless guaranteed or not adjustable"),
    lambda s: s.initial and not s.observations.get("static_guaranteed") and s.spec.get("static_adjustable", True),
)

PROCEDURE = Procedure(
    id="gost-8.052-73",
    designation="ГОСТ 8.052-73",
    title=_("Differential pressure gauges with pneumatic output"),
    spec=(
        Field(
            "unit",
            _("Unit of the differential pressure"),
            kind="choice",
            choices=_units(*_PASCALS, "bar", "kgf/cm2", "kgf/m2", "mmHg"),
        ),
        Field(
            "upper_limit",
            _("Upper limit of measurement"),
            Depends(_("the card's `{key}`", key="unit"), lambda s: str(s.spec["unit"])),
            sign="positive",
        ),
        Field("accuracy_class", _("Accuracy class"), sign="positive"),
        Field("signal_unit", _("Unit of the signal"), kind="choice", choices=_units(*SIGNAL_RANGE)),
        Field(
            "characteristic",
            _("Characteristic"),
            kind="choice",
            choices={"linear": ("линейная",), "flow": ("расходная",), "flow-narrowed": ("суженная",)},
        ),
        Field("start_flow", _("Flow at the start of the working range"), "%", required=_NARROWED, sign="positive"),
        Field("start_signal", _("Signal at the start of the working range"), SIGNAL, required=_NARROWED),
        *(
            Field(f"{rule.id}_limit", _("{title}: the limit", title=rule.title), "%", sign="positive")
            for rule in (VARIATION, PULSATION, SUPPLY, STATIC, ZERO_RETURN)
        ),
        Field("static_adjustable", _("The effect of the working pressure is adjustable"), kind="flag", required=False),
    ),
    validate_spec=_validate,
    roles=(OUTPUT, INPUT, CONVERTER),
    operations=(common.inspection("5.1"), common.leak_test("5.4")),
    conditions=common.room(),
    observations=(
        Field("method", _("Method of 5.6.1"), kind="choice", choices={k: (v,) for k, v in METHODS.items()}),
        Field("zero", _("Zero signal as set"), SIGNAL, sign="positive"),
        Field("zero_return", _("Zero signal afterwards"), SIGNAL, sign="positive"),
        Field("pulsation", _("Swing of pulsation at each end of the range"), SIGNAL, "readings"),
        Field(
            "static_guaranteed",
            _("The passport guarantees the effect of the working pressure"),
            kind="flag",
            required=False,
        ),
        Field(
            "reserve_factor",
            _("Reserve factor C"),
            kind="choice",
            required=False,
            choices={"1/4": ("0.25", "0,25"), "1/3": ()},
        ),
        common.soak_time("4.2", 6),
        common.optional("hold_time", _("Time at the upper limit"), "min", Limit("timing", "5.6.5", low=5)),
        common.optional("supply_pressure", _("Supply pressure"), "MPa", Limit("setup", "5.3", 0.1358, 0.1442)),
        common.optional("supply_gauge_class", _("Class of the supply gauge"), "", Limit("setup", "3.3", high=1)),
        common.optional("line_diameter", _("Diameter of the line"), "mm", Limit("setup", "5.6.9", low=6)),
        common.optional("line_length", _("Length of the line"), "m", Limit("setup", "5.6.9", 2, 4)),
        common.optional("line_volume", _("Volume attached to the line"), "cm3", Limit("setup", "5.6.9", 80, 160)),
    ),
    tables=(
        Table("readings", _("Readings for the basic error"), _strokes(_("Point"), READING), points=_blank),
        Table(
            "supply",
            _("Signals at three supply pressures"),
            (
                Field("low", _("At low supply"), SIGNAL),
                Field("nominal", _("At nominal supply"), SIGNAL),
                Field("high", _("At high supply"), SIGNAL),
            ),
            least_rows=1,
        ),
        Table(
            "static",
            _("Signals under working pressure"),
            _strokes(_("Working pressure"), SIGNAL),
            _STATIC,
            points=lambda scope: STATIC_POINTS,
        ),
    ),
    rules=(
        BASIC_ERROR,
        VARIATION,
        ZERO_RETURN,
        PULSATION,
        SUPPLY,
        STATIC,
        POINTS,
        STATIC_SET,
        ZERO,
        STANDARDS,
        STATISTICS,
    ),
    evaluate=evaluate,
    standards_clause="2.3",
    formulas=(
        (_("Computed signal at N % of the range, 5.6.4"), r"S_p = S_0 + (S_{max} - S_0) \frac{N}{100}"),
        (_("The same for a narrowed range"), r"S_p = S_n + (S_{max} - S_n) \frac{N - N_n}{100 - N_n}"),
        (_("Error in method a, 5.6.10"), GAMMA["a"]),
        (_("Error in method b, linear law"), GAMMA["b"]),
        (_("Error in method b, either flow law"), GAMMA["flow"]),
    ),
    readings=(
        _(
            "The card's `signal_unit` picks the range: 20–100 kPa, 0.2–1.0 kgf/cm² or 147.6–738.2 mmHg. The first two "
            "differ by 2 %, and the third is the second as mercury at 20 °C, so a signal in a unit of another of the "
            "three is refused, not converted."
        ),
        _("The text leaves five limits to the instrument's own standard, so the card must give them."),
        _(
            "In method b with a flow law the root makes point 0 meaningless: that row is shown, not judged, and `zero` "
            "and `zero_return` judge that end."
        ),
        _("No gap between points may be over a third of the range, which for a narrowed gauge starts at `start_flow`."),
        _(
            "The scan drops C from 5.6.2, and ×100 and hmax from 5.6.10 в, which with S = Sp is the plain flow formula. "
            "5.5 names ±0.0042 MPa but tests at ±0.014: the test points hold."
        ),
        _(
            "Misprints: table 1 at 40 % is 0.520 and at 70 % 0.760; the appendix at class 2.5 is 0.020 kgf/cm². The text "
            "sets no room conditions, and prints a term that ended in 1979."
        ),
    ),
    unchecked=(
        _("The pressure changed smoothly and never overshot a point (3.2); the medium was air or gas (3.3)."),
        _("The lines were tight and the gauge stood in its working position (4.2)."),
    ),
)
