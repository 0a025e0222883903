"""МП 4.28.047-2025, force sensors УДС: from the readings to the checks, the protocol and the certificate.

Each mode and channel is judged apart, first by the polynomial that is in force. If that fails, or there is none, a new
one is fitted and judged instead. The session remembers its polynomials for the next.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from poverka.metrology.dates import two_thirds_through
from poverka.metrology.declarations import FieldValues, Rule
from poverka.metrology.expressions import Expression
from poverka.metrology.findings import Findings
from poverka.metrology.fits import Array
from poverka.metrology.inputs import EarlierSession, Inputs, Missing, Place, Rows
from poverka.metrology.limits import within
from poverka.metrology.results import Calculator, CalculatorField, Chart, Column, Equation, Series, Sheet, Value
from poverka.metrology.text import Joined, Num, Symbol, Text, _
from poverka.procedures import absurdities, common
from poverka.procedures.absurdities import Bounds
from poverka.procedures.mp_4_28_047_2025.budget import Budget, fit_polynomial, range_budget, signal
from poverka.procedures.mp_4_28_047_2025.loading import SERIES, Loading, read_loading, split_by
from poverka.procedures.mp_4_28_047_2025.rules import (
    INDICATOR,
    LEAST_STEPS,
    LEAST_STEPS_ON_MACHINE,
    MODES,
    POINTS,
    POLYNOMIAL,
    POLYNOMIAL_DEGREE,
    RANGE_BORDER,
    REDUCED,
    REDUCED_LIMIT,
    REFIT,
    REFITS_IN_A_ROW,
    RELATIVE,
    REPEATED_REFITS,
    STANDARDS,
    WARMING,
)

# The headings of those terms of a budget whose keys will not do as headings.
_HEADINGS = {"b_prime": "b′", "f0": "f₀", "w1": "w₁", "w2": "w₂", "w3": "w₃", "w4": "w₄", "w5": "w₅", "w6": "w₆"}
_COEFFICIENT_DECIMALS = 8
_EARLIER_REFITS = REFITS_IN_A_ROW - 1


@dataclass(frozen=True)
class Calibration:
    """One mode and channel, with the polynomial that it is judged by.

    Attributes:
        mode: A key of `MODES`.
        channel: Empty if the table names none.
        loading: Its readings.
        coefficients: A0 to A3.
        refitted: The polynomial was fitted in this session.
        budgets: The budget of each range that has steps, by the range's rule.
    """

    mode: str
    channel: str
    loading: Loading
    coefficients: list[float]
    refitted: bool
    budgets: Mapping[Rule, Budget]

    @property
    def label(self) -> Joined:
        channel = _("channel {channel}", channel=self.channel) if self.channel else None
        return Joined((MODES[self.mode], channel))


_POSSIBLE_SIGNALS = Bounds(-1000, 1000)  # in mV/V, V and mA alike


def recall(history: Sequence[EarlierSession]) -> list[EarlierSession]:
    """Pick the earlier sessions that `evaluate` needs, oldest first.

    They are fit sessions since the last repair: the latest for each mode and channel, and enough to count refits.
    """
    picked: list[EarlierSession] = []
    covered: set[tuple[str, str]] = set()
    for session in reversed(history):
        if session.fit:
            calibrated = _modes_and_channels(session)
            if calibrated - covered or len(picked) < _EARLIER_REFITS:
                picked.insert(0, session)
            covered |= calibrated
        if session.kind == "repair":
            break
    return picked


def _modes_and_channels(session: EarlierSession) -> set[tuple[str, str]]:
    """Each mode and channel for which an earlier session left a polynomial."""
    pairs = set()
    for mode, by_channel in session.memory["polynomials"].items():
        for channel in by_channel:
            pairs.add((mode, channel))
    return pairs


def _refuse_absurd_readings(inputs: Inputs) -> None:
    for mode in MODES:
        absurdities.refuse_outside(inputs, mode, _POSSIBLE_SIGNALS, *SERIES)
    absurdities.refuse_outside(inputs, "creep", _POSSIBLE_SIGNALS, "at_30s", "at_300s")
    absurdities.refuse_huge_observations(inputs)


def evaluate(inputs: Inputs, findings: Findings) -> None:
    """Judge one session."""
    with findings.plausibility():
        _refuse_absurd_readings(inputs)
    with findings.step():
        findings.judge(WARMING, np.ptp(inputs.day.conditions["temperature"]))
    modes = [mode for mode in MODES if mode in inputs.tables]
    if not modes:
        why = _("neither `compression` nor `tension` is here. Add the table of the mode that was verified")
        raise Missing(Place("table", "compression"), why)

    calibrations = []
    for mode in modes:
        with findings.step():
            calibrations += _judge_mode(inputs.tables[mode], inputs, findings)
    if not calibrations:
        return
    _certify(calibrations, inputs, findings)

    meets_tolerances = all(check.passed for check in findings.checks if check.rule.kind == "tolerance")
    if meets_tolerances and any(calibration.refitted for calibration in calibrations):
        _advise_on_refits(inputs, findings)


def _judge_mode(table: Rows, inputs: Inputs, findings: Findings) -> list[Calibration]:
    """Judge each channel of one mode, and return the calibrations of those that could be computed."""
    rows_by_channel = split_by(table.complete("force"), "channel")
    is_only_channel = len(rows_by_channel) == 1
    calibrations = []
    for channel, rows in rows_by_channel.items():
        with findings.step():
            loading = read_loading(rows, channel, inputs, findings)
            calibration = _calibrate(table.name, channel, loading, inputs, is_only_channel=is_only_channel)
            _judge_calibration(calibration, inputs, findings)
            calibrations.append(calibration)
    return calibrations


def _limits(spec: FieldValues) -> dict[Rule, float]:
    """The limit of each range's error in %, by the range's rule."""
    return {REDUCED: REDUCED_LIMIT, RELATIVE: spec["relative_error_limit"]}


def _calibrate(mode: str, channel: str, loading: Loading, inputs: Inputs, *, is_only_channel: bool) -> Calibration:
    """Keep the polynomial that is in force if it passes in both ranges, or else fit a new one. Section 9."""
    indicator_error = inputs.day.figures(INDICATOR).quantity("absolute_error", inputs.spec["signal_unit"])
    limits = _limits(inputs.spec)

    in_force = _polynomial_of_session(mode, channel, inputs)
    if in_force is None:
        in_force = _polynomial_of_card(mode, channel, inputs.spec, is_only_channel=is_only_channel)
    if in_force and signal(in_force, loading.shares).all():  # its signals are divisors, so none may be zero
        budgets = _budgets(loading, in_force, indicator_error)
        if all(within(budget.error, high=limits[rule]) for rule, budget in budgets.items()):
            return Calibration(mode, channel, loading, in_force, refitted=False, budgets=budgets)

    fitted = fit_polynomial(loading, inputs.observations.get("degree", POLYNOMIAL_DEGREE))
    budgets = _budgets(loading, fitted, indicator_error)
    return Calibration(mode, channel, loading, fitted, refitted=True, budgets=budgets)


def _polynomial_of_session(mode: str, channel: str, inputs: Inputs) -> list[float] | None:
    """The polynomial of the latest session that covered a mode and channel, unless a repair or the card replaced it."""
    if inputs.kind == "repair":
        return None
    date_on_card = inputs.spec.get("polynomial_date")
    for session in reversed(inputs.earlier):
        coefficients = session.memory["polynomials"].get(mode, {}).get(channel)
        if not coefficients:
            continue
        card_is_newer = date_on_card and session.date < date_on_card <= inputs.day.date
        return None if card_is_newer else list(coefficients)
    return None


def _polynomial_of_card(mode: str, channel: str, spec: FieldValues, *, is_only_channel: bool) -> list[float] | None:
    """The passport's polynomial. One that is given for no particular channel holds only where there is just one."""
    coefficients = spec.get("polynomial", {}).get(mode)
    if isinstance(coefficients, Mapping):
        coefficients = coefficients.get(channel)
    elif not is_only_channel:
        return None
    return list(coefficients) if coefficients else None


def _budgets(loading: Loading, coefficients: Sequence[float], indicator_error: float) -> dict[Rule, Budget]:
    """The budget of each range that has steps. Every step is in some range, so there is at least one."""
    budgets = {}
    for rule in (REDUCED, RELATIVE):
        budget = range_budget(loading, coefficients, indicator_error, reduced=rule is REDUCED)
        if budget is not None:
            budgets[rule] = budget
    return budgets


def _judge_calibration(calibration: Calibration, inputs: Inputs, findings: Findings) -> None:
    """Judge the steps, then the error and the standards in each range; and record each range's table and chart."""
    nominal_force = inputs.spec["nominal_force"]
    label = calibration.label
    findings.require(POINTS, _steps_fault(calibration.loading, nominal_force), where=label)
    for rule, limit in _limits(inputs.spec).items():
        budget = calibration.budgets.get(rule)
        if budget is None:
            why = _("there are no steps on one side of 30 %. Enter them")
            findings.unjudged.append(Missing(Place("table", calibration.mode), why))
            continue
        findings.judge(replace(rule, source=calibration.mode), budget.error, limit, where=label)
        findings.judge(STANDARDS, budget.standards_error, limit / 3, where=Joined((label, rule.title)))

        forces = calibration.loading.shares[budget.steps] * nominal_force
        findings.sheets.append(_budget_sheet(calibration, rule, forces, inputs.spec["signal_unit"]))
        findings.charts.append(_budget_chart(calibration, rule, forces, limit))


def _steps_fault(loading: Loading, nominal_force: float) -> Text | None:
    """Say if the steps are too few, lack 30 % or 100 %, or are too few on one machine. МП 4.28.047-2025, 8."""
    absent = []
    for share in (RANGE_BORDER, 1):
        if not loading.near(share).any():
            absent.append(share * nominal_force)
    fault = common.count_fault(loading.step_count, LEAST_STEPS) or common.absence_fault(absent)
    if fault:
        return fault
    least_used, count = Counter(loading.machines).most_common()[-1]
    if count < LEAST_STEPS_ON_MACHINE:
        return _("“{role}” has only {count}", role=least_used, count=count)
    return None


def _budget_sheet(calibration: Calibration, rule: Rule, forces: Array, signal_unit: str) -> Sheet:
    budget = calibration.budgets[rule]
    columns = [
        Column("force", "F", forces, "kN"),
        Column("signal", "Xr", calibration.loading.mean[budget.steps], signal_unit, decimals=6),
    ]
    for key, term in budget.terms.items():
        uncertainty = "W" if key == "fc" else ""
        columns.append(Column(key, _HEADINGS.get(key, key), term, "%", decimals=3, uncertainty=uncertainty))
    name = "_".join(filter(None, (calibration.mode, calibration.channel, rule.id)))
    return Sheet(name, Joined((rule.title, calibration.label)), columns)


def _budget_chart(calibration: Calibration, rule: Rule, forces: Array, limit: float) -> Chart:
    terms = calibration.budgets[rule].terms
    error = terms["fc"]
    uncertainty = terms["W"]
    return Chart(
        Joined((rule.title, calibration.label)),
        x=("F", "kN"),
        y=("fc", "%"),
        series=(
            Series("fc", forces, error),
            Series("fc + W", forces, error + uncertainty),
            Series("fc − W", forces, error - uncertainty),
        ),
        band=Series(_("Limit"), forces, np.full(len(forces), limit)),
    )


def _certify(calibrations: Sequence[Calibration], inputs: Inputs, findings: Findings) -> None:
    """Record the back of the certificate, the passport's entry, and what the next session needs. Section 9."""
    signal_unit = inputs.spec["signal_unit"]
    nominal_force = inputs.spec["nominal_force"]
    refitted = any(calibration.refitted for calibration in calibrations)
    words = _("determined anew at this verification") if refitted else _("as before, confirmed by this verification")
    findings.values.append(Value("refitted", _("The polynomial's coefficients"), refitted, clause="9", words=words))
    findings.reduced_scope = _reduced_scope(calibrations, inputs.spec)
    findings.sheets.append(_coefficients_sheet(calibrations, signal_unit))
    legend = _(
        "X is the signal less its zero, in {unit}; F is the force divided by {nominal}.",
        unit=Symbol(signal_unit),
        nominal=Num(nominal_force, unit="kN"),
    )
    findings.equations.append(Equation(_("Calibration polynomial"), POLYNOMIAL, legend=legend))

    polynomials: dict[str, dict[str, list[float]]] = {}
    for calibration in calibrations:
        polynomials.setdefault(calibration.mode, {})[calibration.channel] = calibration.coefficients
        findings.calculators.append(_calculator(calibration, nominal_force, signal_unit))
        if calibration.refitted:
            findings.passport.append(_passport_entry(calibration, inputs))
    findings.memory.update(refitted=refitted, polynomials=polynomials)


def _reduced_scope(calibrations: Sequence[Calibration], spec: FieldValues) -> Text | None:
    """What was verified, if that is less than both modes of every channel. МП 4.28.047-2025, 2.3 and 2.4."""
    channels = {calibration.channel for calibration in calibrations}
    for polynomials in spec.get("polynomial", {}).values():
        if isinstance(polynomials, Mapping):
            channels.update(polynomials)
    channel_count = max(len(channels), spec.get("channels", 1))
    if len(calibrations) >= len(MODES) * channel_count:
        return None
    labels = tuple(calibration.label for calibration in calibrations)
    return _("only {parts}", parts=Joined(labels, "; "))


def _coefficients_sheet(calibrations: Sequence[Calibration], signal_unit: str) -> Sheet:
    columns = [
        Column("mode", _("Mode"), [MODES[calibration.mode] for calibration in calibrations]),
        Column("channel", _("Channel"), [calibration.channel or None for calibration in calibrations]),
    ]
    for power in range(POLYNOMIAL_DEGREE + 1):
        cells = [calibration.coefficients[power] for calibration in calibrations]
        columns.append(Column(f"a{power}", f"A{power}", cells, signal_unit, decimals=_COEFFICIENT_DECIMALS))
    return Sheet("certificate", _("Coefficients of the calibration polynomial"), columns)


def _calculator(calibration: Calibration, nominal_force: float, signal_unit: str) -> Calculator:
    """Signal to force, by solving the polynomial between zero and the highest step."""
    coefficients = calibration.coefficients
    top_share = float(calibration.loading.shares[-1])
    lowest_signal, highest_signal = sorted([signal(coefficients, 0.0), signal(coefficients, top_share)])
    polynomial = signal(coefficients, Expression("share"))
    share = Expression("signal").solve(polynomial, "share", low=0, high=top_share)
    return Calculator(
        Joined((_("Signal to force"), calibration.label)),
        inputs=(CalculatorField("signal", _("Signal less its zero"), signal_unit, lowest_signal, highest_signal),),
        output=CalculatorField("force", _("Force"), "kN", 0, nominal_force * top_share),
        expression=nominal_force * share,
        decimals=max(0, 4 - int(np.log10(nominal_force))),  # about five significant digits at the nominal force
    )


def _passport_entry(calibration: Calibration, inputs: Inputs) -> Text:
    a0, a1, a2, a3 = [Num(coefficient, _COEFFICIENT_DECIMALS) for coefficient in calibration.coefficients]
    return _(
        "Polynomial ({part}), determined on {day}: A0 = {a0}; A1 = {a1}; A2 = {a2}; A3 = {a3}.",
        part=calibration.label,
        day=inputs.day.date,
        a0=a0,
        a1=a1,
        a2=a2,
        a3=a3,
    )


def _advise_on_refits(inputs: Inputs, findings: Findings) -> None:
    """Advise entering a new polynomial in the passport, and verifying early after several in a row. Section 9."""
    findings.require(REFIT, _("enter its coefficients and date in the sensor's passport"))
    latest = inputs.earlier[-_EARLIER_REFITS:]
    if len(latest) == _EARLIER_REFITS and all(session.memory["refitted"] for session in latest):
        day = two_thirds_through(inputs.day.date, inputs.interval_months)
        findings.require(REPEATED_REFITS, _("consider an extraordinary verification on {day}", day=day))
