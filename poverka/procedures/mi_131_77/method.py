"""МИ 131-77, manganin gauges: from the readings to the checks, the protocol and the certificate.

A periodic verification has one series of runs. An initial one has a second, two months later, which shows whether the
gauge is stable and gives the results.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from poverka.metrology.dates import add_months
from poverka.metrology.expressions import Expression
from poverka.metrology.findings import Findings
from poverka.metrology.fits import Array, Fit, fit_powers
from poverka.metrology.inputs import EarlierSession, Figures, Inputs, Missing, Place, Rows, Unusable
from poverka.metrology.limits import within
from poverka.metrology.results import Calculator, CalculatorField, Chart, Column, Equation, Series, Sheet, Value
from poverka.metrology.text import Joined, Num, Printable, Text, _
from poverka.procedures import absurdities, common
from poverka.procedures.absurdities import Bounds
from poverka.procedures.mi_131_77.rules import (
    BEST_GRADE_2_CLASS,
    DELTA_R_SPREAD,
    DRIFT,
    EQUATION,
    GRADE_1_CLASS,
    INTERPOLATION,
    MONTHS_BETWEEN,
    NEAR_NOMINAL,
    NOMINAL_PRESSURES,
    POINTS,
    PRESSURE_UNIT,
    R0_FORMULA,
    R0_SPREAD,
    REFERENCE,
    REFERENCE_CLASS,
    REFERENCE_GAUGE,
    SIGMA,
    SIGMA_FORMULA,
    SIGMA_LIMIT,
    SPREAD_LIMIT,
    STABILITY,
    STABILITY_LIMIT,
    STROKES,
    TIMING,
    Gauge,
    pressure,
    ratio_at,
)
from poverka.procedures.mi_131_77.series import RunSeries, read_series

_LEAST_POINTS_FOR_SIGMA = 3  # one more than the equation has constants

_POSSIBLE_RESISTANCES = Bounds(0.1, 100_000)  # Ω


class Calibration(NamedTuple):
    """A series, and the interpolation equation that was fitted to it. The fit's coefficients are α and β."""

    series: RunSeries
    fit: Fit


def _refuse_absurd_readings(inputs: Inputs) -> None:
    absurdities.refuse_outside(inputs, "readings", _POSSIBLE_RESISTANCES, "r1", "r2", "r3")
    absurdities.refuse_outside(inputs, "stability", _POSSIBLE_RESISTANCES, "r1", "r2")
    absurdities.refuse_huge_observations(inputs)


def evaluate(inputs: Inputs, findings: Findings) -> None:
    """Judge one session."""
    with findings.plausibility():
        _refuse_absurd_readings(inputs)
    gauge = Gauge(int(inputs.spec["upper_limit"]), _class_to_certify(inputs))
    _record_class(gauge.accuracy_class, inputs, findings)
    for stage in inputs.stages:
        with findings.step():
            fault = _reference_fault(stage.figures(REFERENCE_GAUGE), gauge)
            findings.require(REFERENCE, fault, where=stage.label)

    if "stability" in inputs.tables or "first_series" in inputs.observations:
        calibration = _judge_two_series(gauge, inputs, findings)
    else:
        calibration = _judge_one_series(gauge, inputs, findings)
    if calibration is None:
        return
    if inputs.earlier and not inputs.scope.initial:
        _judge_drift(calibration.series, inputs.earlier[-1], gauge, findings)
    _certify(calibration, gauge, findings)


def _class_to_certify(inputs: Inputs) -> float:
    """The class that the gauge is judged and certified as: the card's, unless it is downgraded. МИ 131-77, 4.4.3."""
    class_on_card: float = inputs.spec["accuracy_class"]
    accuracy_class: float = inputs.observations.get("certify_as_class", class_on_card)
    if accuracy_class != class_on_card and class_on_card != GRADE_1_CLASS:
        why = _("only a grade 1 gauge (class 0.2) may be certified as another class. Remove this key")
        raise Unusable(Place("observations", "certify_as_class"), why)
    return accuracy_class


def _record_class(accuracy_class: float, inputs: Inputs, findings: Findings) -> None:
    class_on_card = inputs.spec["accuracy_class"]
    if accuracy_class != class_on_card:
        findings.certified_spec["accuracy_class"] = str(accuracy_class)
        findings.remarks.append(_("Downgraded from class {own} under 4.4.3.", own=class_on_card))
    grade = 1 if accuracy_class == GRADE_1_CLASS else 2
    findings.remarks.append(_("Grade {grade}, accuracy class {k}.", grade=grade, k=accuracy_class))


def _reference_fault(reference: Figures, gauge: Gauge) -> Text | None:
    """Say if the reference is too short in range or too coarse for this gauge. МИ 131-77, table 1."""
    class_fault = _reference_class_fault(reference, gauge.accuracy_class)
    if not within(reference["upper_limit"], low=gauge.upper_limit):
        return _("its range ends below the gauge's")
    return class_fault


def _reference_class_fault(reference: Figures, accuracy_class: float) -> Text | None:
    if reference.get("working_standard"):
        return None
    reference_class = reference["accuracy_class"]
    needed_class = REFERENCE_CLASS[accuracy_class]
    if needed_class is None:
        return _("class {k} needs the working standard", k=accuracy_class)
    if not within(reference_class, high=needed_class):
        return _("its class is {have}, and {wanted} or better is needed", have=reference_class, wanted=needed_class)
    return None


def _judge_one_series(gauge: Gauge, inputs: Inputs, findings: Findings) -> Calibration | None:
    """Judge a session's only series, and return its calibration if it could be computed."""
    calibration = None
    with findings.step():
        lead_resistance = inputs.observations["lead_resistance"]
        calibration = _calibrate(inputs.tables["readings"], lead_resistance, gauge, None, findings)
    return calibration


def _judge_two_series(gauge: Gauge, inputs: Inputs, findings: Findings) -> Calibration | None:
    """Judge both series, and the stability between them. МИ 131-77, 4.5.

    Returns the calibration of the later of those that could be computed.
    """
    first = None
    second = None
    with findings.step():
        lead_resistance = inputs.observations["first_series"]["lead_resistance"]
        first = _calibrate(inputs.tables["readings"], lead_resistance, gauge, _("first series"), findings)
    with findings.step():
        findings.require(TIMING, _timing_fault(inputs))
    with findings.step():
        table = inputs.tables["stability"]
        second = _calibrate(table, inputs.observations["lead_resistance"], gauge, _("second series"), findings)
    if first and second:
        _judge_stability(first, second.series, gauge, findings)
    return second or first


def _timing_fault(inputs: Inputs) -> Text | None:
    """Say if the second series was made too soon after the first. МИ 131-77, 4.5.1."""
    earliest = add_months(inputs.observations["first_series"]["date"], MONTHS_BETWEEN)
    if inputs.day.date < earliest:
        return _("it may be made from {day}", day=earliest)
    return None


def _calibrate(
    table: Rows, lead_resistance: float, gauge: Gauge, label: Text | None, findings: Findings
) -> Calibration:
    """Judge one series, and fit the equation to it. `label` names the series if there are two. МИ 131-77, 4.4."""
    series = read_series(table, lead_resistance, gauge.upper_limit)
    findings.require(POINTS, _points_fault(series.pressures, gauge.upper_limit), where=label)
    findings.require(STROKES, series.stroke_fault(), where=label)
    _judge_spreads(series, gauge, label, findings)
    findings.sheets.append(_resistances_sheet(series, label))
    findings.form_figures |= _record_figures(series, lead_resistance, label)

    if len(series.pressures) < _LEAST_POINTS_FOR_SIGMA:
        raise series.rows.too_few(_LEAST_POINTS_FOR_SIGMA + 1)  # with the row at zero
    fit = fit_powers(series.ratios, series.pressures, powers=(1, 2))
    findings.judge(replace(SIGMA, source=table.name), fit.sigma, SIGMA_LIMIT[gauge], where=label)
    findings.sheets.append(_fit_sheet(series, fit, label))
    findings.form_figures |= _fit_figures(series, fit, gauge)
    return Calibration(series, fit)


def _points_fault(pressures: Array, upper_limit: int) -> Text | None:
    """Name the nominal pressures that have no point near them. МИ 131-77, 4.3.3."""
    tolerance = NEAR_NOMINAL * upper_limit
    absent = []
    for nominal in NOMINAL_PRESSURES[upper_limit]:
        if not any(within(abs(point - nominal), high=tolerance) for point in pressures.tolist()):
            absent.append(nominal)
    return common.absence_fault(absent)


def _judge_spreads(series: RunSeries, gauge: Gauge, label: Text | None, findings: Findings) -> None:
    """Judge how far each run's ΔR and R₀ are from the mean of the runs. МИ 131-77, 4.4.2 and 4.4.3."""
    spread = np.abs(series.changes - series.mean_change)
    meets_grade_2 = within(float(spread.max(initial=0)), high=SPREAD_LIMIT[BEST_GRADE_2_CLASS])
    hint = None
    if gauge.accuracy_class == GRADE_1_CLASS and meets_grade_2:
        hint = _("It meets grade 2: `certify_as_class: 0.4` (or 0.6) under `observations` certifies it so (4.4.3)")
    findings.judge(
        replace(DELTA_R_SPREAD, source=series.rows.name),
        spread,
        SPREAD_LIMIT[gauge.accuracy_class],
        where=lambda point: _at_pressure(series.pressures[point], label),
        hint=hint,
        rows=series.first_rows(),
    )
    findings.judge(replace(R0_SPREAD, source=series.rows.name), series.zeros - series.zeros.mean(), where=label)


def _at_pressure(point: float, label: Text | None = None) -> Joined:
    return Joined((label, _("at {point}", point=Num(float(point), 1, PRESSURE_UNIT))))


def _resistances_sheet(series: RunSeries, label: Text | None) -> Sheet:
    """The form of appendix 1. Its first row is at zero pressure, and so has no ΔR."""
    columns = [Column("pressure", "P", [0, *series.pressures], PRESSURE_UNIT, decimals=1)]
    for run, resistances in zip(series.runs, series.resistances, strict=True):
        columns.append(Column(run, f"R({run.removeprefix('r')})", resistances, "ohm", decimals=4))
    for run, changes in zip(series.runs, series.changes, strict=True):
        columns.append(Column(f"delta_{run}", f"ΔR({run.removeprefix('r')})", [None, *changes], "ohm", decimals=4))
    columns += [
        Column("delta_r", _("Mean ΔR"), [None, *series.mean_change], "ohm", decimals=4),
        Column("stroke_difference", _("Falling minus rising"), series.stroke_difference(), "ohm", decimals=4),
    ]
    return Sheet(f"{series.rows.name}_record", Joined((_("Resistances (appendix 1)"), label)), columns)


def _record_figures(series: RunSeries, lead_resistance: float, label: Text | None) -> dict[str, Printable]:
    """What appendix 1 gives around its table. Each series has its own, by the name of its table of readings."""
    table = series.rows.name
    return {
        f"{table}.series": label and Joined(("(", label, ")"), ""),
        f"{table}.mean_zero": Num(float(series.zeros.mean()), 4),
        f"{table}.leads": Num(lead_resistance, 4),
        f"{table}.r0": Num(series.r0, 4, "ohm"),
    }


def _fit_figures(series: RunSeries, fit: Fit, gauge: Gauge) -> dict[str, Printable]:
    """What appendix 2 gives under its table."""
    table = series.rows.name
    alpha, beta = fit.coefficients
    return {
        f"{table}.alpha": Num(alpha, 2, PRESSURE_UNIT),
        f"{table}.beta": Num(beta, 2, PRESSURE_UNIT),
        f"{table}.sigma": Num(fit.sigma, 1, PRESSURE_UNIT, limit=SIGMA_LIMIT[gauge]),
        f"{table}.count": len(series.pressures),
    }


def _fit_sheet(series: RunSeries, fit: Fit, label: Text | None) -> Sheet:
    """The form of appendix 2."""
    columns = [
        Column("pressure", _("P measured"), series.pressures, PRESSURE_UNIT, decimals=1),
        Column("delta_r", "ΔR", series.mean_change, "ohm", decimals=4),
        Column("computed", _("P computed"), series.pressures - fit.residuals, PRESSURE_UNIT, decimals=1),
        Column("residual", "δP", fit.residuals, PRESSURE_UNIT, decimals=1),
    ]
    return Sheet(f"{series.rows.name}_fit", Joined((_("Least-squares fit (appendix 2)"), label)), columns)


def _judge_stability(first: Calibration, second: RunSeries, gauge: Gauge, findings: Findings) -> None:
    """Judge how well the first series' equation gives the second series' pressures. МИ 131-77, 4.5.2."""
    alpha, beta = first.fit.coefficients
    computed = pressure(second.ratios, alpha, beta)
    limit = STABILITY_LIMIT[gauge]
    findings.judge(
        STABILITY, computed - second.pressures, limit, where=lambda point: _at_pressure(second.pressures[point])
    )
    findings.sheets.append(Sheet("stability", STABILITY.title, _comparison_columns(second, computed, limit)))


def _judge_drift(series: RunSeries, previous: EarlierSession, gauge: Gauge, findings: Findings) -> None:
    """Advise if the previous verification's equation misses today's pressures by more than the class. 4.5.4."""
    computed = pressure(series.ratios, previous.memory["alpha"], previous.memory["beta"])
    limit = gauge.accuracy_class / 100 * gauge.upper_limit
    findings.judge(
        DRIFT,
        computed - series.pressures,
        limit,
        where=lambda point: _at_pressure(series.pressures[point]),
        hint=_("Check how the gauge is used and kept"),
    )
    title = _("Comparison with the verification of {day}", day=previous.date)
    findings.sheets.append(Sheet("drift", title, _comparison_columns(series, computed, limit)))


def _comparison_columns(series: RunSeries, computed: Array, limit: float) -> list[Column]:
    """A series' pressures P beside those that an earlier equation gives, P′."""
    deviations = computed - series.pressures
    return [
        Column("pressure", "P", series.pressures, PRESSURE_UNIT, decimals=1),
        Column("computed", "P′", computed, PRESSURE_UNIT, decimals=1),
        Column("deviation", "P′ − P", deviations, PRESSURE_UNIT, decimals=1, limits=limit, reads=series.runs),
    ]


def _certify(calibration: Calibration, gauge: Gauge, findings: Findings) -> None:
    """Record the results and the back of the certificate. МИ 131-77, 5.1 and appendix 3."""
    series, fit = calibration
    alpha, beta = fit.coefficients
    findings.memory.update(alpha=alpha, beta=beta)
    findings.values += _values(calibration, gauge)
    findings.charts.append(_residuals_chart(calibration, gauge))

    # The certificate covers the nominal pressures of the range that was measured.
    low = series.pressures[0] - NEAR_NOMINAL * gauge.upper_limit
    high = series.pressures[-1] + NEAR_NOMINAL * gauge.upper_limit
    covered = [point for point in NOMINAL_PRESSURES[gauge.upper_limit] if within(point, low, high)]
    nominal = np.array(covered, dtype=float)
    if not _rises_up_to(calibration, high):
        raise Missing(series.rows.place(), _("the fitted curve does not rise with pressure. Check the readings"))

    columns = [
        Column("pressure", "P", nominal, PRESSURE_UNIT, decimals=0),
        Column("ratio_percent", "ΔR/R₀ · 100", 100 * ratio_at(nominal, alpha, beta), decimals=4),
    ]
    findings.sheets.append(Sheet("certificate", _("Calibration table"), columns))
    findings.equations.append(_equation(alpha, beta))
    findings.calculators.append(_calculator(calibration, nominal))


def _rises_up_to(calibration: Calibration, highest_pressure: float) -> bool:
    """Whether the fitted curve rises all the way from zero to a pressure, so that it can be solved for ΔR/R₀."""
    alpha, beta = calibration.fit.coefficients
    if alpha <= 0:
        return False
    slope_at_last_point = alpha + 2 * beta * calibration.series.ratios.max()
    if slope_at_last_point <= 0:
        return False
    return alpha**2 + 4 * beta * highest_pressure > 0


def _values(calibration: Calibration, gauge: Gauge) -> list[Value]:
    series, fit = calibration
    alpha, beta = fit.coefficients
    source = series.rows.name
    return [
        Value(
            "r0",
            _("Resistance at atmospheric pressure"),
            Num(series.r0, 4, "ohm"),
            symbol="R₀",
            clause="4.4.4",
            formula=R0_FORMULA,
            source=source,
        ),
        Value(
            "alpha",
            _("Linear constant"),
            Num(alpha, 2, PRESSURE_UNIT),
            symbol="α",
            clause="4.4.6",
            formula=EQUATION,
            source=source,
        ),
        Value(
            "beta",
            _("Quadratic constant"),
            Num(beta, 2, PRESSURE_UNIT),
            symbol="β",
            clause="4.4.6",
            formula=EQUATION,
            source=source,
        ),
        Value(
            "sigma",
            _("Standard deviation"),
            Num(fit.sigma, 1, PRESSURE_UNIT, limit=SIGMA_LIMIT[gauge]),
            symbol="σ",
            clause="4.4.7",
            formula=SIGMA_FORMULA,
            source=source,
        ),
    ]


def _residuals_chart(calibration: Calibration, gauge: Gauge) -> Chart:
    pressures = calibration.series.pressures
    return Chart(
        _("Deviations from the equation"),
        x=("P", PRESSURE_UNIT),
        y=("δP", PRESSURE_UNIT),
        series=(Series("δP", pressures, calibration.fit.residuals),),
        band=Series(_("Limit of σ"), pressures, np.full(len(pressures), SIGMA_LIMIT[gauge])),
    )


def _equation(alpha: float, beta: float) -> Equation:
    ratio = r"\left(\frac{\Delta R}{R_0}\right)"
    sign = "-" if beta < 0 else "+"
    return Equation(
        INTERPOLATION,
        latex=f"P = @0 {ratio} {sign} @1 {ratio}^2",
        numbers=(Num(alpha, 2), Num(abs(beta), 2)),
        legend=_("P is in kgf/cm²; ΔR = R − R₀."),
    )


def _calculator(calibration: Calibration, nominal: Array) -> Calculator:
    """Resistance to pressure, over the pressures that were measured or are in the certificate's table."""
    series, fit = calibration
    alpha, beta = fit.coefficients
    pressures = np.concatenate([nominal, series.pressures])
    ends = np.array([pressures.min(), pressures.max()])
    lowest_resistance, highest_resistance = series.r0 * (1 + ratio_at(ends, alpha, beta))
    ratio = (Expression("resistance") - series.r0) / series.r0
    return Calculator(
        _("Resistance to pressure"),
        inputs=(
            CalculatorField(
                "resistance", _("Resistance, without the leads"), "ohm", lowest_resistance, highest_resistance
            ),
        ),
        output=CalculatorField("pressure", _("Pressure"), PRESSURE_UNIT, pressures.min(), pressures.max()),
        expression=pressure(ratio, alpha, beta),
        decimals=1,
    )
