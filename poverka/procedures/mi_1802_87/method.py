"""МИ 1802-87, aneroid barometers: from the readings to the checks, the protocol and the certificate.

The barometer is compared with the reference twice. The first comparison gives its scale corrections S. The second, at
least three days later, gives the basic error that is left when those corrections are applied.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from poverka.metrology.expressions import Expression
from poverka.metrology.findings import Findings
from poverka.metrology.fits import Array
from poverka.metrology.inputs import Inputs, Missing, Place, Rows
from poverka.metrology.limits import within
from poverka.metrology.results import Calculator, CalculatorField, Chart, Column, Equation, Series, Sheet
from poverka.metrology.rounding import decimals_of
from poverka.metrology.text import Joined, Num, Printable, Symbol, Text, Words, _
from poverka.procedures import absurdities, common
from poverka.procedures.mi_1802_87.rules import (
    BASIC_ERROR,
    CHAMBER,
    CORRECTION,
    DATED,
    DRIFT,
    ERROR_POINTS,
    HIGHEST_ROOM_TEMPERATURE,
    INITIAL_SHARE,
    INTERVAL,
    LEAST_ERROR_MARKS,
    LOWEST_ROOM_TEMPERATURE,
    MARKS,
    MISMATCH,
    MODELS,
    NORMAL_MARK,
    OFF_MARK,
    PT_FORMULA,
    REFERENCE,
    REFERENCE_GAUGE,
    SETTLING,
    STEP,
    STROKE_MISMATCH,
    TEMPERATURE_CORRECTION,
    VARIATION,
    WAIT,
    WIDEST_GAP,
    K,
    Model,
    at_height,
    error_limit,
    multiples_of_ten,
    step_limit,
    temperature_correction,
)

_STROKE_HEADINGS = {"up": common.RISING, "down": common.FALLING}  # by the suffix of the stroke's columns
_TYPED_COLUMNS = {
    "up": ("reference_up", "temperature_up", "reading_up"),
    "down": ("reference_down", "temperature_down", "reading_down"),
}
_BOTH_STROKES = _TYPED_COLUMNS["up"] + _TYPED_COLUMNS["down"]
_POSSIBLE_TEMPERATURES = (-60, 80)  # °C; any other is refused as a mistake
_MARK_DECIMALS = 6  # marks that agree to so many decimals are the same


@dataclass(frozen=True)
class StrokeReadings:
    """What was read at each mark on one stroke.

    Attributes:
        suffix: "up" or "down", as in the names of its columns.
        reference: PM, the reference's pressure at the barometer's height.
        temperature: t, in °C.
        reading: Ps, the barometer's reading.
        pt: Pt, the temperature correction.
    """

    suffix: str
    reference: Array
    temperature: Array
    reading: Array
    pt: Array

    @property
    def heading(self) -> Text:
        return _STROKE_HEADINGS[self.suffix]

    def scale_correction(self) -> Array:
        """S₁ or S₂: the scale correction that this stroke alone gives. МИ 1802-87, 6.3.1."""
        return self.reference - self.reading - self.pt

    def corrected_reading(self, scale_correction: Array) -> Array:
        """P, the pressure that the barometer gives with both its corrections. МИ 1802-87, 6.3.3."""
        return self.reading + self.pt + scale_correction

    def basic_error(self, scale_correction: Array) -> Array:
        """Δ, the corrected reading less the reference's pressure. МИ 1802-87, 6.3.3, (5)."""
        return self.corrected_reading(scale_correction) - self.reference

    def columns(self, unit: str) -> list[Column]:
        """Its part of a table of the protocol."""
        group = self.heading
        return [
            Column(f"reference_{self.suffix}", _("Reference"), self.reference, unit, decimals=2, group=group),
            Column(f"temperature_{self.suffix}", "t", self.temperature, "degC", group=group),
            Column(f"reading_{self.suffix}", "Ps", self.reading, unit, group=group),
            Column(f"pt_{self.suffix}", "Pt", self.pt, unit, decimals=2, group=group),
        ]


class Comparison(NamedTuple):
    """One comparison with the reference: its rows by rising mark, and both its strokes."""

    rows: Rows
    up: StrokeReadings
    down: StrokeReadings


class Corrections(NamedTuple):
    """The scale correction S at each of some marks."""

    marks: Array
    values: Array

    def at(self, marks: Array) -> Array:
        """S at other marks. It is linear between those at which it was found."""
        return np.interp(marks, self.marks, self.values)


def evaluate(inputs: Inputs, findings: Findings) -> None:
    """Judge one session."""
    with findings.plausibility():
        absurdities.refuse_huge_observations(inputs)
    model = MODELS[inputs.spec["model"]]
    findings.form_figures |= _form_figures(model, inputs)
    has_previous_corrections = bool(inputs.earlier) or "previous" in inputs.tables
    initial_limits = inputs.scope.initial or not has_previous_corrections
    if initial_limits and not inputs.scope.initial:
        remark = _("There are no previous corrections, so the limits of an initial verification apply (6.1.2).")
        findings.remarks.append(remark)

    findings.judge(INTERVAL, inputs.interval_months, model.longest_interval)
    _judge_settling(model, inputs, findings)
    with findings.step():
        findings.judge(REFERENCE, inputs.day.figures(REFERENCE_GAUGE).quantity("absolute_error", "hPa"))
    with findings.step():
        _judge_dates(inputs, findings)
    with findings.step():
        corrections = _find_corrections(model, initial_limits, inputs, findings)
        _judge_steps(model, corrections, findings)
        if not initial_limits:
            with findings.step():
                _judge_drift(model, corrections, inputs, findings)
        with findings.step():
            _judge_errors(model, corrections, initial_limits, inputs, findings)
        _certify(model, corrections, findings)


def _form_figures(model: Model, inputs: Inputs) -> dict[str, Printable]:
    """What the forms give beside the results: when the corrections were found, and the model's coefficients."""
    a, b, c, d = [Num(coefficient, decimals_of([coefficient]), model.unit) for coefficient in model.coefficients]
    return {
        "corrections_at": inputs.observations.get("corrections_at"),
        "model": inputs.spec["model"],
        "a": a,
        "b": Joined((b, "°C"), "/"),
        "c": Joined((c, "°C²"), "/"),
        "d": Joined((d, "°C³"), "/"),
        "pk": Num(model.pk, unit=model.unit),
        "k": Joined((K, "1/°C"), " "),
    }


def _judge_settling(model: Model, inputs: Inputs, findings: Findings) -> None:
    if "wait_at_mark" in inputs.observations:
        findings.judge(replace(SETTLING, low=model.settling_time), inputs.observations["wait_at_mark"])
    else:
        findings.not_recorded.append(SETTLING)


def _judge_dates(inputs: Inputs, findings: Findings) -> None:
    """Judge the wait between the two comparisons, and advise if the second is dated after the session."""
    errors_at = inputs.observations["errors_at"]
    wait = errors_at - inputs.observations["corrections_at"]
    findings.judge(WAIT, wait.total_seconds() / 3600)
    if errors_at.date() > inputs.day.date:
        findings.require(DATED, _("a session is named for the day it was completed. Check both dates"))


def _at_marks(marks: Array) -> Callable[[int], Text]:
    """A function that names a mark by its index, as the `where` of `Findings.judge`."""
    return lambda index: _("at mark {mark}", mark=float(marks[index]))


def _refuse_bad_marks(rows: Rows, model: Model) -> None:
    rows.refuse_outside("mark", model.first_mark, model.last_mark)
    rows.refuse_repeats("mark")


def _read_comparison(table: str, where: Text, model: Model, inputs: Inputs, findings: Findings) -> Comparison:
    """Read one of the two tables, refuse impossible readings, and judge how steady the temperature was."""
    rows = inputs.tables[table].complete("mark")
    _refuse_bad_marks(rows, model)
    for suffix in _STROKE_HEADINGS:
        rows.refuse_outside(f"temperature_{suffix}", *_POSSIBLE_TEMPERATURES)
        for column in (f"reference_{suffix}", f"reading_{suffix}"):
            too_far = np.abs(rows[column] - rows["mark"]) > OFF_MARK
            rows.refuse(too_far, column, _("too far from its mark. Check the reading and its unit"))
    rows = rows.sorted_by("mark")

    temperatures = np.array([rows["temperature_up"], rows["temperature_down"]])
    if not np.isnan(temperatures).all():
        findings.judge(CHAMBER, np.nanmax(temperatures) - np.nanmin(temperatures), where=where)
    return Comparison(rows, up=_read_stroke(rows, "up", model, inputs), down=_read_stroke(rows, "down", model, inputs))


def _read_stroke(rows: Rows, suffix: str, model: Model, inputs: Inputs) -> StrokeReadings:
    temperature = rows[f"temperature_{suffix}"]
    reading = rows[f"reading_{suffix}"]
    height = inputs.observations.get("height_difference", 0.0)
    return StrokeReadings(
        suffix,
        reference=at_height(rows[f"reference_{suffix}"], temperature, height, inputs.gravity),
        temperature=temperature,
        reading=reading,
        pt=temperature_correction(model, temperature, reading),
    )


def _comparison_sheet(table: str, title: Words, columns: list[Column], inputs: Inputs) -> Sheet:
    """A table of the protocol. It stands in for the typed table unless its references are corrected for height."""
    shows = "" if inputs.observations.get("height_difference") else table
    return Sheet(table, title, columns, shows=shows)


def _find_corrections(model: Model, initial_limits: bool, inputs: Inputs, findings: Findings) -> Corrections:
    """Find the scale corrections, and judge them and the variation. МИ 1802-87, 6.3.1 and 6.3.2."""
    rows, up, down = _read_comparison("corrections", _("in finding the corrections"), model, inputs, findings)
    marks = rows["mark"]
    unit = model.unit
    findings.require(MARKS, _correction_marks_fault(model, marks))
    mismatch = rows["reference_up"] - rows["reference_down"]
    findings.judge(MISMATCH, mismatch, STROKE_MISMATCH[unit], where=_at_marks(marks))

    corrections = common.mean_present(np.array([up.scale_correction(), down.scale_correction()]))
    variation = up.scale_correction() - down.scale_correction()
    variation_limits = error_limit(model, marks)
    findings.judge(VARIATION, variation, variation_limits, where=_at_marks(marks), rows=rows)
    correction_limit = None
    if initial_limits:
        correction_limit = model.correction_limit
        findings.judge(CORRECTION, corrections, correction_limit, where=_at_marks(marks), rows=rows)

    columns = [
        Column("mark", _("Mark"), marks, unit),
        *up.columns(unit),
        *down.columns(unit),
        Column("correction", "S", corrections, unit, decimals=2, limits=correction_limit, reads=_BOTH_STROKES),
        Column("variation", _("Variation"), variation, unit, decimals=2, limits=variation_limits, reads=_BOTH_STROKES),
    ]
    findings.sheets.append(_comparison_sheet("corrections", _("Scale corrections and variation"), columns, inputs))

    is_known = ~np.isnan(corrections)
    if not is_known.any():
        raise rows.too_few(2)
    return Corrections(marks[is_known], corrections[is_known])


def _correction_marks_fault(model: Model, marks: Array) -> Text | None:
    prescribed = [model.first_mark, model.last_mark, NORMAL_MARK[model.unit]]
    return common.coverage_fault(prescribed, marks) or common.gap_fault(marks, WIDEST_GAP)


def _judge_steps(model: Model, corrections: Corrections, findings: Findings) -> None:
    """Judge the change of S over each window that begins at a multiple of ten. МИ 1802-87, 6.3.1 and table 2."""
    lowest = max(model.step_zones[0].low, corrections.marks[0])
    highest = min(model.step_zones[-1].high, corrections.marks[-1])
    starts = np.array(multiples_of_ten(lowest, highest - model.window))
    if not len(starts):
        why = _("the marks span too little of the scale. Enter the rest")
        findings.unjudged.append(Missing(Place("table", "corrections"), why))
        return
    ends = starts + model.window

    def name_window(index: int) -> Text:
        return _("from mark {a} to {b}", a=float(starts[index]), b=float(ends[index]))

    limits = [step_limit(model, start) for start in starts.tolist()]
    findings.judge(STEP, corrections.at(ends) - corrections.at(starts), limits, where=name_window)


def _previous_corrections(model: Model, inputs: Inputs) -> tuple[Corrections, Text]:
    """The corrections from which drift is judged, and the title of that comparison.

    Those of another lab's certificate, where they are entered, outrank our own previous session.
    """
    if "previous" in inputs.tables:
        rows = inputs.tables["previous"].complete()
        _refuse_bad_marks(rows, model)
        return Corrections(rows["mark"], rows["correction"]), _("Drift from another lab's certificate")
    session = inputs.earlier[-1]
    remembered = Corrections(np.array(session.memory["marks"]), np.array(session.memory["corrections"]))
    return remembered, _("Comparison with the verification of {day}", day=session.date)


def _judge_drift(model: Model, corrections: Corrections, inputs: Inputs, findings: Findings) -> None:
    """Judge how much S has changed since the last verification, at the marks that both have. МИ 1802-87, 6.3.1."""
    previous, title = _previous_corrections(model, inputs)
    _shared_marks, current_indexes, previous_indexes = np.intersect1d(
        corrections.marks.round(_MARK_DECIMALS), previous.marks.round(_MARK_DECIMALS), return_indices=True
    )
    if not len(current_indexes):
        place = Place("table", "previous" if "previous" in inputs.tables else "corrections")
        raise Missing(place, _("no mark is shared with the previous corrections, so drift cannot be judged"))

    marks = corrections.marks[current_indexes]
    current_values = corrections.values[current_indexes]
    previous_values = previous.values[previous_indexes]
    drift = current_values + inputs.observations.get("pointer_shift", 0.0) - previous_values
    limits = error_limit(model, marks) / 2
    findings.judge(DRIFT, drift, limits, where=_at_marks(marks))

    columns = [
        Column("mark", _("Mark"), marks, model.unit),
        Column("previous", _("Previous correction"), previous_values, model.unit, decimals=2),
        Column("correction", "S", current_values, model.unit, decimals=2),
        Column("drift", _("Change"), drift, model.unit, decimals=2, limits=limits, reads=_BOTH_STROKES),
    ]
    findings.sheets.append(Sheet("drift", title, columns))


def _judge_errors(
    model: Model, corrections: Corrections, initial_limits: bool, inputs: Inputs, findings: Findings
) -> None:
    """Judge the basic error on each stroke. A mark beyond the corrections gets no error. МИ 1802-87, 6.3.3."""
    rows, up, down = _read_comparison("errors", _("in finding the basic error"), model, inputs, findings)
    marks = rows["mark"]
    findings.require(ERROR_POINTS, _error_marks_fault(model, marks))

    is_covered = [within(mark, corrections.marks[0], corrections.marks[-1]) for mark in marks.tolist()]
    correction = np.where(is_covered, corrections.at(marks), np.nan)
    errors = np.array([up.basic_error(correction), down.basic_error(correction)])
    if np.isnan(errors).all():
        findings.unjudged.append(rows.too_few(LEAST_ERROR_MARKS))
    limits = error_limit(model, marks)
    margin = INITIAL_SHARE if initial_limits else 1
    findings.judge(BASIC_ERROR, errors, limits, where=_at_marks(marks), margin=margin, rows=rows)

    applied_limits = limits * margin
    columns = [
        Column("mark", _("Mark"), marks, model.unit),
        Column("correction", "S", correction, model.unit, decimals=2),
        *_error_columns(up, correction, applied_limits, model.unit),
        *_error_columns(down, correction, applied_limits, model.unit),
    ]
    findings.sheets.append(_comparison_sheet("errors", BASIC_ERROR.title, columns, inputs))
    findings.charts.append(_error_chart(marks, errors, applied_limits, model.unit))


def _error_marks_fault(model: Model, marks: Array) -> Text | None:
    """Say if the marks are too few, are not multiples of ten, or leave a gap of over a third of the scale."""
    too_few = common.count_fault(len(marks), LEAST_ERROR_MARKS)
    if too_few:
        return too_few
    off_tens = [mark for mark in marks.tolist() if abs(mark - 10 * round(mark / 10)) > 1e-6]
    if off_tens:
        return _("not multiples of 10: {marks}", marks=off_tens)
    with_ends = [model.first_mark, *marks, model.last_mark]
    return common.gap_fault(with_ends, widest=(model.last_mark - model.first_mark) / 3)


def _error_columns(stroke: StrokeReadings, correction: Array, limits: Array, unit: str) -> list[Column]:
    """One stroke's part of the table of the basic error."""
    corrected = stroke.corrected_reading(correction)
    errors = stroke.basic_error(correction)
    group = stroke.heading
    reads = _TYPED_COLUMNS[stroke.suffix]
    return [
        *stroke.columns(unit),
        Column(f"corrected_{stroke.suffix}", "P", corrected, unit, decimals=2, group=group),
        Column(f"error_{stroke.suffix}", "Δ", errors, unit, decimals=2, limits=limits, group=group, reads=reads),
    ]


def _error_chart(marks: Array, errors: Array, limits: Array, unit: str) -> Chart:
    rising, falling = errors
    return Chart(
        BASIC_ERROR.title,
        x=(_("Mark"), unit),
        y=("Δ", unit),
        series=(Series(common.RISING, marks, rising), Series(common.FALLING, marks, falling)),
        band=Series(_("Limit"), marks, limits),
    )


def _certify(model: Model, corrections: Corrections, findings: Findings) -> None:
    """Record the back of the certificate, which gives S at both ends and at every tenth mark. Appendix 3."""
    unit = model.unit
    findings.memory.update(marks=corrections.marks.tolist(), corrections=corrections.values.tolist())

    first_mark = float(corrections.marks[0])
    last_mark = float(corrections.marks[-1])
    printed_marks = np.array(sorted({first_mark, *multiples_of_ten(first_mark, last_mark), last_mark}))
    printed = Corrections(printed_marks, corrections.at(printed_marks))
    columns = [
        Column("mark", _("Mark"), printed.marks, unit),
        Column("correction", _("Correction"), printed.values, unit, decimals=2),
    ]
    findings.sheets.append(Sheet("certificate", _("Scale corrections"), columns))
    findings.equations += _equations(model)
    curve = Series("S", corrections.marks, corrections.values)
    findings.charts.append(Chart(_("Scale corrections"), x=(_("Mark"), unit), y=("S", unit), series=(curve,)))
    findings.calculators.append(_calculator(model, printed))


def _equations(model: Model) -> list[Equation]:
    legend = _(
        "a = {a}; b = {b}; c = {c}; d = {d}; k = {k}; Pk = {pk}. The reading Ps and Pt are in {unit}, t is in °C.",
        **model.coefficients._asdict(),
        k=K,
        pk=model.pk,
        unit=Symbol(model.unit),
    )
    return [
        Equation(TEMPERATURE_CORRECTION, PT_FORMULA, legend=legend),
        Equation(_("True pressure, with the scale correction S"), "P = P_s + P_t + S"),
    ]


def _calculator(model: Model, printed: Corrections) -> Calculator:
    """Reading and temperature to true pressure, by the certificate's own table of corrections."""
    first_mark = printed.marks[0]
    last_mark = printed.marks[-1]
    reading = Expression("reading")
    pt = temperature_correction(model, Expression("temperature"), reading)
    scale_correction = reading.interpolate(printed.marks.tolist(), printed.values.tolist())
    return Calculator(
        _("Reading and temperature to true pressure"),
        inputs=(
            CalculatorField("reading", _("Reading"), model.unit, first_mark, last_mark),
            CalculatorField(
                "temperature",
                _("Temperature of the barometer"),
                "degC",
                LOWEST_ROOM_TEMPERATURE,
                HIGHEST_ROOM_TEMPERATURE,
            ),
        ),
        output=CalculatorField("pressure", _("Pressure"), model.unit, 0, last_mark + OFF_MARK),
        expression=reading + pt + scale_correction,
        decimals=2,
    )
