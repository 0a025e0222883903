"""ГОСТ 8.052-73, pneumatic differential gauges: from the readings to the checks and the protocol's three tables.

An array of both strokes has a row for each, rising then falling, and a column for each point.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from poverka.metrology.findings import Findings
from poverka.metrology.fits import Array
from poverka.metrology.inputs import Figures, Inputs, Missing, Place, Rows, Unusable
from poverka.metrology.limits import within
from poverka.metrology.results import Chart, Check, Column, Series, Sheet, Value
from poverka.metrology.rounding import decimals_for
from poverka.metrology.text import Num, Printable, Text, _
from poverka.procedures import absurdities, common
from poverka.procedures.absurdities import Bounds
from poverka.procedures.gost_8_052_73.forms import READING_HEADINGS
from poverka.procedures.gost_8_052_73.rules import (
    BASIC_ERROR,
    CONVERTER,
    ERROR_BY_FLOW,
    ERROR_BY_PRESSURE,
    ERROR_BY_SIGNAL,
    ERROR_PARTS,
    INITIAL_SHARE,
    INPUT,
    LEAST_POINTS,
    METHODS,
    OUTPUT,
    POINTS,
    PULSATION,
    READING_UNIT,
    RESERVE_FACTOR,
    STANDARDS,
    STANDARDS_BY_PARTS,
    STATIC,
    STATIC_COVERAGE,
    STATIC_POINTS,
    SUPPLY,
    SUPPLY_CEILING,
    VARIATION,
    ZERO_RETURN,
    ZERO_SETTING,
    Gauge,
    error_by_parts,
)

# The supply pressures of 5.5, as headings.
_LOW_SUPPLY = Num(0.126, 3, "MPa")
_NOMINAL_SUPPLY = Num(0.14, 3, "MPa")
_HIGH_SUPPLY = Num(0.154, 3, "MPa")

_READING_BY_METHOD = {"a": _("Actual signal"), "b": _("Actual differential pressure"), "c": _("Converter's reading")}

_LEAST_SHARE_OF_ZERO = 0.1  # a signal below this share of the gauge's zero signal is none at all


class _Errors(NamedTuple):
    """The error γ at each point on each stroke, in %, and the formula that it was computed by."""

    up: Array
    down: Array
    formula: str


def _refuse_absurd_readings(inputs: Inputs) -> None:
    gauge = Gauge.from_spec(inputs.spec)
    signals = Bounds(_LEAST_SHARE_OF_ZERO * gauge.zero, SUPPLY_CEILING * gauge.top)
    absurdities.refuse_outside(inputs, "supply", signals, "low", "nominal", "high")
    absurdities.refuse_outside(inputs, "static", signals, "up", "down")
    absurdities.refuse_huge_observations(inputs)


def evaluate(inputs: Inputs, findings: Findings) -> None:
    """Judge one session."""
    with findings.plausibility():
        _refuse_absurd_readings(inputs)
    gauge = Gauge.from_spec(inputs.spec)
    findings.form_figures |= _form_figures(gauge, inputs)
    if "static" in inputs.tables:
        with findings.step():
            _judge_static(gauge, inputs, findings)
    elif inputs.observations.get("static_guaranteed"):
        findings.remarks.append(_("The effect of the working pressure is guaranteed in the passport (5.2)."))
    for judge in (
        _judge_supply,
        _judge_readings,
        _judge_standards,
        _judge_zero_setting,
        _judge_zero_return,
        _judge_pulsation,
    ):
        with findings.step():
            judge(gauge, inputs, findings)

    findings.values += _largest_errors(findings.checks)
    findings.passport.append(
        _(
            "Verified on {day} by ГОСТ 8.052-73 ({clause}) and found fit for use.",
            day=inputs.day.date,
            clause="6.3" if inputs.scope.initial else "6.4",
        )
    )


def _form_figures(gauge: Gauge, inputs: Inputs) -> dict[str, Printable]:
    """What the form of appendix 1 says of the gauge, and of the method if the work got so far as to choose one."""
    return {
        "range": _("from {low} to {high}", low=0, high=Num(gauge.upper_limit, unit=gauge.pressure_unit)),
        "class": gauge.accuracy_class,
        "reading_heading": READING_HEADINGS[inputs.observations.get("method", "a")],
    }


def _by_point(rows: Rows) -> Rows:
    """The rows that have a point, in rising order. A point outside the range, or given twice, is refused."""
    rows = rows.complete("point")
    rows.refuse_outside("point", 0, 100)
    rows.refuse_repeats("point")
    return rows.sorted_by("point")


def _signals(gauge: Gauge, rows: Rows, *columns: str) -> Array:
    """Columns of signals, as the rows of an array. A signal that no working gauge could give is refused."""
    for column in columns:
        rows.refuse(rows[column] <= 0, column, common.NO_SIGNAL)
        rows.refuse_outside(column, 0, SUPPLY_CEILING * gauge.top)
    return np.array([rows[column] for column in columns])


def _judged_column(
    key: str, label: Printable, percents: Array, limit: float, *, group: Text | None, reads: tuple[str, ...]
) -> Column:
    """A column of results in % of the span, each of which is held to a limit."""
    return Column(key, label, percents, "%", decimals=2, limits=limit, group=group, reads=reads)


def _judge_static(gauge: Gauge, inputs: Inputs, findings: Findings) -> None:
    """Judge how far the working pressure moves the signal from its first reading. ГОСТ 8.052-73, 5.2."""
    rows = _by_point(inputs.tables["static"])
    points = rows["point"]
    signals = _signals(gauge, rows, "up", "down")
    findings.require(STATIC_COVERAGE, common.coverage_fault(STATIC_POINTS, points))
    if points[0] != 0:  # nothing to measure from, so a waiver of the points must not pass this step
        findings.unjudged.append(Missing(rows.place(), _("there is no row at point 0. Enter it")))
        return

    limit = inputs.spec["static_limit"]
    changes = gauge.percent(signals - rows["up"][0])
    findings.judge(STATIC, changes, limit, where=common.at_points(points, "%"), rows=rows)

    change_up, change_down = changes
    change = _("Change of the signal")
    columns = [
        Column("point", _("Working pressure"), points, "%"),
        Column("up", common.RISING, rows["up"], gauge.signal_unit, group=_("Actual signal")),
        Column("down", common.FALLING, rows["down"], gauge.signal_unit, group=_("Actual signal")),
        _judged_column("change_up", common.RISING, change_up, limit, group=change, reads=("up",)),
        _judged_column("change_down", common.FALLING, change_down, limit, group=change, reads=("down",)),
        Column("limit", _("Permitted change"), [limit] * len(rows), "%"),
    ]
    findings.sheets.append(Sheet("static", _("Table 1. Effect of the working pressure"), columns, shows="static"))


def _judge_supply(gauge: Gauge, inputs: Inputs, findings: Findings) -> None:
    """Judge how far a low or a high supply pressure moves the signal. ГОСТ 8.052-73, 5.5."""
    rows = inputs.tables["supply"].complete("nominal")
    low, nominal, high = _signals(gauge, rows, "low", "nominal", "high")
    limit = inputs.spec["supply_limit"]
    changes = gauge.percent(np.array([low, high]) - nominal)
    findings.judge(SUPPLY, changes, limit, rows=rows)

    change_low, change_high = changes
    nearer_end = np.where(nominal < gauge.zero + gauge.span / 2, gauge.zero, gauge.top)
    at_supply = _("Actual signal at a supply pressure of")
    change = _("Change of the signal")
    columns = [
        Column("computed", _("Computed signal"), nearer_end, gauge.signal_unit),
        Column("low", _LOW_SUPPLY, low, gauge.signal_unit, group=at_supply),
        Column("nominal", _NOMINAL_SUPPLY, nominal, gauge.signal_unit, group=at_supply),
        Column("high", _HIGH_SUPPLY, high, gauge.signal_unit, group=at_supply),
        _judged_column("change_low", _LOW_SUPPLY, change_low, limit, group=change, reads=("low", "nominal")),
        _judged_column("change_high", _HIGH_SUPPLY, change_high, limit, group=change, reads=("nominal", "high")),
    ]
    findings.sheets.append(Sheet("supply", _("Table 2. Effect of the supply pressure"), columns, shows="supply"))


def _judge_readings(gauge: Gauge, inputs: Inputs, findings: Findings) -> None:
    """Judge the basic error and the variation. ГОСТ 8.052-73, 5.6.7 and 5.6.8."""
    method = inputs.observations["method"]
    rows = _by_point(inputs.tables["readings"])
    points = rows["point"]
    rows.refuse((points > 0) & (points < gauge.start), "point", _("a narrowed range has no points below `start_flow`"))
    findings.require(POINTS, _points_fault(gauge, points))

    errors = _errors(gauge, rows, method)
    is_inner_point = (points > 0) & (points < 100)
    variation = np.where(is_inner_point, errors.up - errors.down, np.nan)
    if np.isnan(variation).all():
        findings.unjudged.append(rows.too_few(LEAST_POINTS))

    margin = INITIAL_SHARE if inputs.scope.initial else 1
    variation_limit = inputs.spec["variation_limit"]
    where = common.at_points(points, "%")
    rule = replace(BASIC_ERROR, formula=errors.formula)
    findings.judge(rule, [errors.up, errors.down], gauge.accuracy_class, where=where, rows=rows, margin=margin)
    findings.judge(VARIATION, variation, variation_limit, where=where, rows=rows)

    limit = gauge.accuracy_class * margin
    columns = [
        *_reading_columns(gauge, rows, inputs),
        _judged_column("error_up", common.RISING, errors.up, limit, group=_("Error"), reads=("up",)),
        _judged_column("error_down", common.FALLING, errors.down, limit, group=_("Error"), reads=("down",)),
        _judged_column("variation", VARIATION.title, variation, variation_limit, group=None, reads=("up", "down")),
    ]
    findings.sheets.append(Sheet("readings", _("Table 3. Basic error and variation"), columns, shows="readings"))
    findings.charts.append(_error_chart(points, errors, limit))
    findings.remarks.append(_method_remark(gauge, method))


def _points_fault(gauge: Gauge, points: Array) -> Text | None:
    """Say if there are too few points, if an end is missing, or if a gap is over a third of the working range."""
    working_points = [gauge.start, *points[points > 0]]
    return (
        common.count_fault(len(points), LEAST_POINTS)
        or common.coverage_fault((0, 100), points)
        or common.gap_fault(working_points, widest=(100 - gauge.start) / 3)
    )


def _errors(gauge: Gauge, rows: Rows, method: str) -> _Errors:
    """The errors that the readings give by one of the three methods. ГОСТ 8.052-73, 5.6.10."""
    points = rows["point"]
    if method == "a":
        up, down = gauge.error_by_signal(points, _signals(gauge, rows, "up", "down"))
        return _Errors(up, down, ERROR_BY_SIGNAL)
    if method == "c":
        return _Errors(rows["up"], rows["down"], formula="")

    for column in ("up", "down"):
        rows.refuse((points > 0) & (rows[column] <= 0), column, common.NO_SIGNAL)
        rows.refuse_outside(column, -gauge.upper_limit, 2 * gauge.upper_limit)
    up, down = gauge.error_by_pressure(points, np.array([rows["up"], rows["down"]]))
    return _Errors(up, down, ERROR_BY_PRESSURE if gauge.is_linear else ERROR_BY_FLOW)


def _reading_columns(gauge: Gauge, rows: Rows, inputs: Inputs) -> list[Column]:
    """The left part of table 3: each point, what is nominal there, and what was read."""
    points = rows["point"]
    unit = READING_UNIT.pick(inputs.scope)
    reading = _READING_BY_METHOD[inputs.observations["method"]]
    return [
        Column("point", _("Point"), points, "%"),
        Column(
            "differential",
            _("Nominal differential pressure"),
            gauge.differential(points),
            gauge.pressure_unit,
            decimals=decimals_for(gauge.upper_limit, significant=5),
        ),
        Column(
            "computed",
            _("Computed signal"),
            gauge.computed_signal(points),
            gauge.signal_unit,
            decimals=decimals_for(gauge.span, significant=4),
        ),
        Column("up", common.RISING, rows["up"], unit, group=reading),
        Column("down", common.FALLING, rows["down"], unit, group=reading),
    ]


def _error_chart(points: Array, errors: _Errors, limit: float) -> Chart:
    return Chart(
        BASIC_ERROR.title,
        x=(_("Point"), "%"),
        y=("γ", "%"),
        series=(Series(common.RISING, points, errors.up), Series(common.FALLING, points, errors.down)),
        band=Series(_("Limit"), points, np.full(len(points), limit)),
    )


def _method_remark(gauge: Gauge, method: str) -> Text:
    return _(
        "Method {method} of 5.6.1; accuracy class {k}; upper limit {top}.",
        method=f"«{METHODS[method]}»",
        k=gauge.accuracy_class,
        top=Num(gauge.upper_limit, unit=gauge.pressure_unit),
    )


def _judge_standards(gauge: Gauge, inputs: Inputs, findings: Findings) -> None:
    """Judge whether the standards are accurate enough for the gauge's class. ГОСТ 8.052-73, 5.6.2 and 5.6.3."""
    by_converter = inputs.observations["method"] == "c"
    roles = [CONVERTER] if by_converter else [INPUT, OUTPUT]
    cards = [inputs.day.figures(role) for role in roles]
    limit = RESERVE_FACTOR * gauge.accuracy_class

    if all(map(_gives_error_in_parts, cards)):
        systematic_errors = [card["systematic_error"] for card in cards]
        standard_deviations = [card["standard_deviation"] for card in cards]
        findings.judge(STANDARDS_BY_PARTS, error_by_parts(systematic_errors, standard_deviations), limit)
    elif by_converter:
        (converter,) = cards
        findings.judge(replace(STANDARDS, formula=""), converter["relative_error"], limit)
    else:
        input_standard, output_standard = cards
        input_error = input_standard.quantity("absolute_error", gauge.pressure_unit)
        output_error = output_standard.quantity("absolute_error", gauge.signal_unit)
        if inputs.observations.get("reserve_factor") == "1/3":
            limit = gauge.accuracy_class / 3
        findings.judge(STANDARDS, gauge.error_of_standards(input_error, output_error), limit)


def _gives_error_in_parts(card: Figures) -> bool:
    return all(part.name in card for part in ERROR_PARTS)


def _judge_zero_setting(gauge: Gauge, inputs: Inputs, findings: Findings) -> None:
    """Judge how well the zero was set. The standard's own error comes out of the limit. ГОСТ 8.052-73, 5.3."""
    standard_error = inputs.day.figures(OUTPUT).quantity("absolute_error", gauge.signal_unit)
    limit = RESERVE_FACTOR * gauge.accuracy_class - gauge.percent(standard_error)
    findings.judge(ZERO_SETTING, _zero_shift(gauge, "zero", inputs), limit)


def _judge_zero_return(gauge: Gauge, inputs: Inputs, findings: Findings) -> None:
    findings.judge(ZERO_RETURN, _zero_shift(gauge, "zero_return", inputs), inputs.spec["zero_return_limit"])


def _zero_shift(gauge: Gauge, observation: str, inputs: Inputs) -> float:
    """How far an observed zero signal is from the nominal one, in % of the span."""
    signal: float = inputs.observations[observation]
    if not within(signal, high=SUPPLY_CEILING * gauge.top):
        why = _("no signal can be this large. Check the reading and its unit")
        raise Unusable(Place("observations", observation), why)
    return gauge.percent(signal - gauge.zero)


def _judge_pulsation(gauge: Gauge, inputs: Inputs, findings: Findings) -> None:
    """Judge the swing at both ends of the range. One swing is judged too, since it may already fail. 5.6.9."""
    swings = inputs.observations["pulsation"]
    findings.judge(PULSATION, gauge.percent(np.array(swings)), inputs.spec["pulsation_limit"])
    if len(swings) < 2:
        raise Missing(Place("observations", "pulsation"), _("give the swing at each end of the range, as [a, b]"))


def _largest_errors(checks: list[Check]) -> list[Value]:
    """The largest basic error and variation, as values for the certificate."""
    values = []
    for check in checks:
        rule = check.rule
        if rule.id not in (BASIC_ERROR.id, VARIATION.id) or check.value is None:
            continue
        label = _("{title}, the largest", title=rule.title)
        number = Num(check.value, decimals=2, unit="%", limit=check.high)
        values.append(
            Value(f"largest_{rule.id}", label, number, clause=rule.clause, formula=rule.formula, source="readings")
        )
    return values
