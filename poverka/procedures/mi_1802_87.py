"""МИ 1802-87: aneroid barometers. Everything is in the scale's unit, in which one division is 1."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from poverka.metrology.declarations import Depends, Field, Limit, Role, Rule, Scope, Table, When
from poverka.metrology.expressions import Expression
from poverka.metrology.findings import Findings
from poverka.metrology.fits import Array
from poverka.metrology.inputs import Inputs, Missing, Place, Rows
from poverka.metrology.limits import within
from poverka.metrology.procedure import Procedure
from poverka.metrology.results import Calculator, Chart, Column, Dial, Equation, Series, Sheet
from poverka.metrology.text import Joined, Num, Symbol, Text, _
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


def _tens(low: float, high: float) -> list[float]:
    return [float(m) for m in range(0, int(high) + 11, 10) if within(m, low, high)]


def _at(marks: Sequence[float] | Array) -> Callable[[int], Text]:
    return lambda i: _("at mark {mark}", mark=float(marks[i]))


@dataclass(frozen=True)
class Comparison:
    """A table of both strokes, by rising mark. Arrays are stroke × mark."""

    rows: Rows
    reference: Array  # at the barometer's height
    temperature: Array
    reading: Array
    pt: Array

    def columns(self, stroke: int, unit: str) -> list[Column]:
        group = (common.UP, common.DOWN)[stroke]
        return [
            Column(f"reference_{STROKES[stroke]}", _("Reference"), self.reference[stroke], unit, 2, group=group),
            Column(f"temperature_{STROKES[stroke]}", "t", self.temperature[stroke], "degC", group=group),
            Column(f"reading_{STROKES[stroke]}", "Ps", self.reading[stroke], unit, group=group),
            Column(f"pt_{STROKES[stroke]}", "Pt", self.pt[stroke], unit, 2, group=group),
        ]


def _comparison(name: str, model: Model, given: Inputs, out: Findings) -> Comparison:
    rows = given.tables[name].complete("mark")
    rows.refuse_outside("mark", *model.ends)
    rows.refuse_repeats("mark")
    for stroke in STROKES:
        rows.refuse_outside(f"temperature_{stroke}", -60, 80)
        for column in (f"reference_{stroke}", f"reading_{stroke}"):
            far = np.abs(rows[column] - rows["mark"]) > OFF_MARK
            rows.refuse(far, column, _("too far from its mark. Check the reading and its unit"))
    rows = rows.where(np.argsort(rows["mark"]))
    reference, t, reading = (
        np.array([rows[f"{part}_{stroke}"] for stroke in STROKES]) for part in ("reference", "temperature", "reading")
    )
    if not np.isnan(t).all():
        out.judge(CHAMBER, np.nanmax(t) - np.nanmin(t), where=_("table {name}", name=name))
    reference = at_height(reference, t, given.observations.get("height_difference", 0.0), given.gravity)
    return Comparison(rows, reference, t, reading, temperature_correction(model, t, reading))


def _corrections(model: Model, initial: bool, given: Inputs, out: Findings) -> tuple[Array, Array]:
    """The marks and their corrections S. МИ 1802-87, 6.3.1 and 6.3.2."""
    taken = _comparison("corrections", model, given, out)
    marks, unit = taken.rows["mark"], model.unit
    out.require(MARKS, common.absent([*model.ends, NORMAL_MARK[unit]], marks) or common.wide_gap(marks, WIDEST_GAP))
    mismatch = taken.rows["reference_up"] - taken.rows["reference_down"]
    out.judge(MISMATCH, mismatch, STROKE_MISMATCH[unit], where=_at(marks))
    strokes = taken.reference - taken.reading - taken.pt
    s, limits = common.mean_present(strokes), error_limit(model, marks)
    out.judge(VARIATION, strokes[0] - strokes[1], limits, where=_at(marks), rows=taken.rows)
    if initial:
        out.judge(CORRECTION, s, model.correction, where=_at(marks), rows=taken.rows)
    columns = [
        Column("mark", _("Mark"), marks, unit),
        *taken.columns(0, unit),
        *taken.columns(1, unit),
        Column("correction", "S", s, unit, 2, model.correction if initial else None),
        Column("variation", _("Variation"), strokes[0] - strokes[1], unit, 2, limits),
    ]
    shows = "" if given.observations.get("height_difference") else "corrections"
    out.sheets.append(Sheet("corrections", _("Scale corrections and variation"), columns, shows=shows))
    known = ~np.isnan(s)
    if not known.any():
        raise taken.rows.too_few(2)
    return marks[known], s[known]


def _judge_steps(model: Model, marks: Array, s: Array, out: Findings) -> None:
    """The change of S over each window; one that reaches into two zones takes the wider limit. Table 2."""
    w = model.window
    starts = np.array(_tens(max(model.steps[0][0], marks[0]), min(model.steps[-1][1], marks[-1]) - w))
    if not len(starts):
        out.unjudged.append(
            Missing(Place("table", "corrections"), _("the marks span too little of the scale. Enter the rest"))
        )
        return
    limits = [max(limit for low, high, limit in model.steps if m < high and m + w > low) for m in starts.tolist()]
    steps = np.interp(starts + w, marks, s) - np.interp(starts, marks, s)
    out.judge(
        STEP, steps, limits, where=lambda i: _("from mark {a} to {b}", a=float(starts[i]), b=float(starts[i] + w))
    )


def _judge_drift(model: Model, marks: Array, s: Array, given: Inputs, out: Findings) -> None:
    if "previous" in given.tables:
        rows = given.tables["previous"].complete()
        rows.refuse_outside("mark", *model.ends)
        rows.refuse_repeats("mark")
        old_marks, old, source = rows["mark"], rows["correction"], _("Drift from another lab's certificate")
    else:
        earlier = given.earlier[-1]
        old_marks, old = np.array(earlier.memory["marks"]), np.array(earlier.memory["corrections"])
        source = _("Comparison with the verification of {day}", day=earlier.date)
    now, then = np.nonzero(np.abs(marks[:, None] - old_marks) < 1e-6)
    if not len(now):
        place = Place("table", "previous" if "previous" in given.tables else "corrections")
        raise Missing(place, _("no mark is shared with the previous corrections, so drift cannot be judged"))
    drift = s[now] + given.observations.get("pointer_shift", 0.0) - old[then]
    limits = error_limit(model, marks[now]) / 2
    out.judge(DRIFT, drift, limits, where=_at(marks[now]))
    columns = [
        Column("mark", _("Mark"), marks[now], model.unit),
        Column("previous", _("Previous correction"), old[then], model.unit, 2),
        Column("correction", "S", s[now], model.unit, 2),
        Column("drift", _("Change"), drift, model.unit, 2, limits),
    ]
    out.sheets.append(Sheet("drift", source, columns))


def _judge_errors(model: Model, marks: Array, s: Array, initial: bool, given: Inputs, out: Findings) -> None:
    """The basic error on each stroke. МИ 1802-87, 6.3.3, (5)."""
    taken = _comparison("errors", model, given, out)
    at, unit, (low, high) = taken.rows["mark"], model.unit, model.ends
    odd = [m for m in at.tolist() if abs(m - 10 * round(m / 10)) > 1e-6]
    fault = _("not multiples of 10: {marks}", marks=odd) if odd else common.wide_gap([low, *at, high], (high - low) / 3)
    out.require(ERROR_POINTS, common.too_few(len(at), ERROR_MARKS) or fault)
    correction = np.where([within(m, marks[0], marks[-1]) for m in at.tolist()], np.interp(at, marks, s), np.nan)
    corrected = taken.reading + taken.pt + correction
    errors, limits, margin = corrected - taken.reference, error_limit(model, at), INITIAL_SHARE if initial else 1
    if np.isnan(errors).all():
        out.unjudged.append(taken.rows.too_few(ERROR_MARKS))
    out.judge(BASIC_ERROR, errors, limits, where=_at(at), margin=margin, rows=taken.rows)
    columns = [Column("mark", _("Mark"), at, unit), Column("correction", "S", correction, unit, 2)]
    for n, group in enumerate((common.UP, common.DOWN)):
        columns += taken.columns(n, unit)
        columns.append(Column(f"corrected_{STROKES[n]}", "P", corrected[n], unit, 2, group=group))
        columns.append(Column(f"error_{STROKES[n]}", "Δ", errors[n], unit, 2, limits * margin, group))
    shows = "" if given.observations.get("height_difference") else "errors"
    out.sheets.append(Sheet("errors", BASIC_ERROR.title, columns, shows=shows))
    curves = (Series(common.UP, at, errors[0]), Series(common.DOWN, at, errors[1]))
    band = Series(_("Limit"), at, limits * margin)
    out.charts.append(Chart(BASIC_ERROR.title, (_("Mark"), unit), ("Δ", unit), curves, band))


def _certify(model: Model, marks: Array, s: Array, out: Findings) -> None:
    """The back of the certificate. МИ 1802-87, appendix 3."""
    unit = model.unit
    out.memory.update(marks=marks.tolist(), corrections=s.tolist())
    printed = sorted({float(marks[0]), *_tens(marks[0], marks[-1]), float(marks[-1])})
    table = np.interp(printed, marks, s)
    columns = [Column("mark", _("Mark"), printed, unit), Column("correction", _("Correction"), table, unit, 2)]
    out.sheets.append(Sheet("certificate", _("Scale corrections"), columns))
    legend = _(
        "a = {a}; b = {b}; c = {c}; d = {d}; k = {k}; Pk = {pk}. The reading Ps and Pt are in {unit}, t is in °C.",
        **dict(zip("abcd", model.abcd, strict=True)),
        k=K,
        pk=model.pk,
        unit=Symbol(unit),
    )
    out.equations.append(Equation(_("Temperature correction"), PT, legend=legend))
    out.equations.append(Equation(_("True pressure, with the scale correction S"), "P = P_s + P_t + S"))
    out.charts.append(Chart(_("Scale corrections"), (_("Mark"), unit), ("S", unit), (Series("S", marks, s),)))
    reading = Expression("reading")
    out.calculators.append(
        Calculator(
            _("Reading and temperature to true pressure"),
            (
                Dial("reading", _("Reading"), unit, marks[0], marks[-1]),
                Dial("temperature", _("Temperature of the barometer"), "degC", ROOM.low or 0, ROOM.high or 0),
            ),
            Dial("pressure", _("Pressure"), unit, 0, marks[-1] + OFF_MARK),
            reading
            + temperature_correction(model, Expression("temperature"), reading)
            + reading.interpolate(printed, table.tolist()),
            2,
        )
    )


def evaluate(given: Inputs, out: Findings) -> None:
    model, seen = MODELS[given.spec["model"]], given.observations
    initial = given.scope.initial or not (given.earlier or "previous" in given.tables)
    if initial and not given.scope.initial:
        out.remarks.append(
            _("There are no previous corrections, so the limits of an initial verification apply (6.1.2).")
        )
    out.judge(INTERVAL, given.interval_months, model.interval)
    if "wait_at_mark" in seen:
        out.judge(replace(SETTLING, low=model.settling), seen["wait_at_mark"])
    else:
        out.not_recorded.append(SETTLING)
    with out.step():
        out.judge(REFERENCE, given.day.figures(REFERENCE_GAUGE).quantity("absolute_error", "hPa"))
    with out.step():
        out.judge(WAIT, (seen["errors_at"] - seen["corrections_at"]).total_seconds() / 3600)
        if seen["errors_at"].date() > given.day.date:
            out.require(DATED, _("a session is named for the day it was completed. Check both dates"))
    with out.step():
        marks, s = _corrections(model, initial, given, out)
        _judge_steps(model, marks, s, out)
        if not initial:
            with out.step():
                _judge_drift(model, marks, s, given, out)
        with out.step():
            _judge_errors(model, marks, s, initial, given, out)
        _certify(model, marks, s, out)


def _correction_marks(scope: Scope) -> list[float]:
    model = MODELS[scope.spec["model"]]
    low, high = model.ends
    return sorted({low, high, NORMAL_MARK[model.unit], *_tens(low, high)[bool(low % 10) :: WIDEST_GAP // 10]})


def _error_marks(scope: Scope) -> list[float]:
    tens = _tens(*MODELS[scope.spec["model"]].ends)
    return [tens[round(n * (len(tens) - 1) / (ERROR_MARKS - 1))] for n in range(ERROR_MARKS)]


ROOM = Limit("conditions", "5.1", 15, 25)
_MARK = Field("mark", _("Mark"), UNIT, headings=("Отметка шкалы",))
_COLUMNS = (
    _MARK,
    Field("reference_up", _("Reference, rising"), UNIT, sign="positive", headings=("PM1",)),
    Field("temperature_up", _("Temperature, rising"), "degC", headings=("t1",)),
    Field("reading_up", _("Reading, rising"), UNIT, sign="positive", headings=("Ps1",)),
    Field("reference_down", _("Reference, falling"), UNIT, sign="positive", headings=("PM2",)),
    Field("temperature_down", _("Temperature, falling"), "degC", headings=("t2",)),
    Field("reading_down", _("Reading, falling"), UNIT, sign="positive", headings=("Ps2",)),
)
_SEALED = When(_("for М-98 and М-110"), lambda scope: MODELS[scope.spec["model"]].sealed)

PROCEDURE = Procedure(
    id="mi-1802-87",
    designation="МИ 1802-87",
    title=_("Meteorological aneroid barometers"),
    spec=(Field("model", _("Model"), kind="choice", choices=dict.fromkeys(MODELS, ())),),
    roles=(REFERENCE_GAUGE,),
    operations=(common.inspection("6.1"), common.trial("6.2")),
    conditions=common.room(ROOM, Limit("conditions", "5.1", 40, 80)),
    observations=(
        Field("corrections_at", _("Date and time of the corrections"), kind="datetime"),
        Field("errors_at", _("Date and time of the basic error"), kind="datetime"),
        Field("tap_shift", _("Shift of the pointer on tapping"), UNIT, limit=Limit("tap_shift", "6.2.1", high=0.5)),
        Field("leak", _("Change of pressure in 6 min"), UNIT, required=_SEALED, limit=Limit("leak", "6.2.2", high=1.0)),
        Field("pointer_shift", _("How far up the pointer was reset"), UNIT, required=False),
        Field("height_difference", _("Height of the barometer above the reference"), "m", required=False),
        Field("wait_at_mark", SETTLING.title, "min", "readings", required=False, sign="not-negative"),
        common.soak_time("5.2", 4),
        common.optional("pressure_rate", _("Rate of pressure change"), "hPa/min", Limit("conditions", "5.1", high=27)),
        common.optional("thermometer_error", _("Error of the thermometer"), "degC", Limit("setup", "2.1", high=0.2)),
        common.optional(
            "pointer_setting_error", _("Error of setting the pointer"), "Pa", Limit("setup", "6.3.1", high=27)
        ),
        common.optional("reading_error", _("Error of reading the scale"), UNIT, Limit("setup", "6.3.1", high=0.3)),
        common.optional("leak_wait", _("Wait before the leak test"), "min", Limit("timing", "6.2.2", 10, 15)),
    ),
    tables=(
        Table("corrections", _("Readings for the scale corrections"), _COLUMNS, points=_correction_marks),
        Table("errors", _("Readings for the basic error"), _COLUMNS, points=_error_marks),
        Table(
            "previous",
            _("Corrections from another lab's certificate"),
            (_MARK, Field("correction", _("Correction"), UNIT, headings=("Поправка шкалы", "S"))),
            required=False,
            least_rows=1,
        ),
    ),
    rules=(
        CORRECTION,
        DRIFT,
        STEP,
        VARIATION,
        BASIC_ERROR,
        CHAMBER,
        REFERENCE,
        MARKS,
        ERROR_POINTS,
        MISMATCH,
        WAIT,
        INTERVAL,
        SETTLING,
        DATED,
    ),
    evaluate=evaluate,
    standards_clause="2.2",
    verifier_clause="3",
    formulas=(
        (_("Temperature correction, 6.3.1 (2)"), PT),
        (_("Correction on one stroke, 6.3.1"), r"S_{1,2} = P_M - P_s - P_t"),
        (_("Correction for height, 5.4"), r"P_M = P - \rho g \Delta h"),
    ),
    readings=(
        _(
            "The scan gives two values of c for each model. We use the pair that agrees across units (0.000014 mmHg = "
            "0.00187 Pa); two labs' published formulas use it for БАММ-1."
        ),
        _(
            "Appendix 3 flips the sign of the last term of Pt; formula (2) is used. Formulas (3) and (4) of 6.3.1 are "
            "means: the divisor is 2. The correction is linear between marks."
        ),
        _(
            "The printed variation assumes the same pressure on both strokes, although they may differ by more than its "
            "limit. S₁ − S₂ equals it when they are the same."
        ),
        _(
            "Table 2's “1,8 (1,0)” for М-110 disagrees with itself: 1.0 mmHg is used. The title's “1602-87” is a misprint."
        ),
        _(
            "These rules are ours: on the border of two zones the stricter error limit holds; a window that reaches "
            "into two zones takes the wider limit; `pointer_shift` (Δ₀) is added before drift is judged; no gap between "
            "the error's marks, or from them to an end of the range, is over a third of the range."
        ),
        _(
            "A `previous` table outranks our own previous session. With neither, the initial limits apply (6.1.2). A "
            "repaired barometer has no usable baseline, so it takes them too, although 1.3 calls that verification "
            "extraordinary."
        ),
        _("МИ 2705 lists the same barometers: confirm which text applies to yours."),
    ),
    unchecked=(
        _("The dial is horizontal, and the pointers of barometers verified together face one way (5.3, 5.5)."),
        _("The case was tapped before each reading (6.3.1), and the leak test was made at 400 mmHg (6.2.2)."),
    ),
)
