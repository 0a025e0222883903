"""МП 4.28.047-2025: force sensors УДС. The declarations, the polynomial in force, and the verdict."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from poverka.metrology.dates import add_months
from poverka.metrology.declarations import Depends, Field, Limit, Offered, Role, Rule, Scope, Table, When
from poverka.metrology.expressions import Expression
from poverka.metrology.findings import Findings
from poverka.metrology.inputs import Earlier, Inputs, Missing, Place, Rows
from poverka.metrology.limits import within
from poverka.metrology.procedure import Procedure
from poverka.metrology.results import Calculator, Chart, Column, Dial, Equation, Series, Sheet, Value
from poverka.metrology.text import Joined, Num, Symbol, Text, _
from poverka.procedures import common
from poverka.procedures.mp_4_28_047_2025.budget import BORDER, Budget, Loading, budget, signal
from poverka.procedures.mp_4_28_047_2025.loading import MACHINE, SERIES, read_loading, split

MODES = {"compression": _("compression"), "tension": _("tension")}
REDUCED_LIMIT = 0.3  # 9, %
STEPS, STEPS_A_MACHINE, REFITS_IN_A_ROW = 10, 3, 3  # 8, 9
SIGNAL = Depends(_("the card's `signal_unit`"), lambda scope: str(scope.spec["signal_unit"]))

_ERROR = r"\max |f_c| + \max W"
REDUCED = Rule(
    "reduced_error",
    "9 (1)",
    _("Reduced error up to 30 %"),
    "%",
    high=REDUCED_LIMIT,
    decimals=3,
    formula=_ERROR,
    trend=True,
)
RELATIVE = Rule(
    "relative_error",
    "9 (2)",
    _("Relative error from 30 %"),
    "%",
    decimals=3,
    formula=_ERROR,
    trend=True,
    limits=_("the card's `{key}`", key="relative_error_limit"),
)
WARMING = Rule("conditions", "3.1", _("Change of temperature during the verification"), "degC", high=2)
POINTS = Rule(
    "points", "8", _("{n} or more steps, with 30 % and 100 %; {m} or more on each machine", n=STEPS, m=STEPS_A_MACHINE)
)
THIRD = Rule(
    "reference",
    "4.1",
    _("Sum of the machine's and the indicator's errors"),
    "%",
    decimals=3,
    limits=_("a third of the range's limit"),
)
REFIT = Rule("refit", "9", _("A new polynomial was fitted"), advice=True)
REFITS = Rule(
    "third_refit", "9", _("{n} verifications in a row needed a new polynomial", n=REFITS_IN_A_ROW), advice=True
)
INDICATOR = Role("indicator", _("Indicator"), (common.ABSOLUTE_ERROR,))

_HEADINGS = {"b_prime": "b′", "f0": "f₀", **{f"w{n}": f"w{'₀₁₂₃₄₅₆'[n]}" for n in range(1, 7)}}


@dataclass(frozen=True)
class Judged:
    """One mode and channel with the polynomial that it was judged by."""

    mode: str
    channel: str
    load: Loading
    coefficients: list[float]
    refitted: bool

    @property
    def label(self) -> Joined:
        return Joined((MODES[self.mode], self.channel and _("channel {channel}", channel=self.channel)))

    @property
    def printed(self) -> tuple[Num, ...]:
        return tuple(Num(a, 8) for a in self.coefficients)


def recall(history: Sequence[Earlier]) -> list[Earlier]:
    """Since the last repair: the latest fit session for each mode and channel, and enough to count refits."""
    picked: list[Earlier] = []
    covered: set[tuple[str, str]] = set()
    for earlier in reversed(history):
        if earlier.fit:
            own = {(mode, channel) for mode, channels in earlier.memory["polynomials"].items() for channel in channels}
            if own - covered or len(picked) < REFITS_IN_A_ROW - 1:
                picked.insert(0, earlier)
            covered |= own
        if earlier.kind == "repair":
            break
    return picked


def _in_force(given: Inputs, mode: str, channel: str, channels: int) -> list[float] | None:
    """The polynomial that is tried first: the last session's, unless the card's is newer."""
    dated = given.spec.get("polynomial_date")
    for earlier in reversed(given.earlier if given.kind != "repair" else []):
        if found := earlier.memory["polynomials"].get(mode, {}).get(channel):
            if not (dated and earlier.date < dated <= given.day.date):
                return list(found)
            break
    card = given.spec.get("polynomial", {}).get(mode)
    card = card.get(channel) if isinstance(card, Mapping) else card if channels == 1 else None
    return list(card) if card else None


def _judge_points(load: Loading, nominal: float, label: object, out: Findings) -> None:
    fault = common.too_few(len(set(load.share.tolist())), STEPS)
    fault = fault or common.lacking(share * nominal for share in (BORDER, 1) if not load.near(share).any())
    role, count = Counter(load.machine).most_common()[-1]
    if not fault and count < STEPS_A_MACHINE:
        fault = _("“{role}” has only {count}", role=role, count=count)
    out.require(POINTS, fault, where=label)


def _judge(rows: Rows, channel: str, channels: int, given: Inputs, out: Findings) -> Judged:
    load = read_loading(rows, channel, given, out)
    indicator = given.day.figures(INDICATOR).quantity("absolute_error", given.spec["signal_unit"])
    limits = {REDUCED: REDUCED_LIMIT, RELATIVE: given.spec["relative_error_limit"]}

    def budgets(coefficients: Sequence[float]) -> dict[Rule, Budget]:
        return {rule: b for rule in limits if (b := budget(load, coefficients, indicator, reduced=rule is REDUCED))}

    coefficients = _in_force(given, rows.name, channel, channels)
    found = budgets(coefficients) if coefficients and signal(coefficients, load.share).all() else {}
    refitted = not found or not all(within(b.error, high=limits[rule]) for rule, b in found.items())
    if refitted or coefficients is None:
        coefficients = load.refit(given.observations.get("degree", 3))
        found = budgets(coefficients)
    judged = Judged(rows.name, channel, load, coefficients, refitted)
    _judge_points(load, given.spec["nominal_force"], judged.label, out)
    for rule, limit in limits.items():
        if rule not in found:
            out.unjudged.append(Missing(rows.place(), _("there are no steps on one side of 30 %. Enter them")))
            continue
        out.judge(replace(rule, source=rows.name), found[rule].error, limit, where=judged.label)
        out.judge(THIRD, found[rule].standards, limit / 3, where=Joined((judged.label, rule.title)))
        _show(judged, rule, found[rule], limit, given, out)
    return judged


def _show(judged: Judged, rule: Rule, found: Budget, limit: float, given: Inputs, out: Findings) -> None:
    """A range's table for the protocol, and its chart."""
    force = judged.load.share[found.steps] * given.spec["nominal_force"]
    columns = [
        Column("force", "F", force, "kN"),
        Column("signal", "Xr", judged.load.mean[found.steps], given.spec["signal_unit"], 6),
    ]
    columns += [
        Column(key, _HEADINGS.get(key, key), term, "%", 3, uncertainty="W" if key == "fc" else "")
        for key, term in found.terms.items()
    ]
    title = Joined((rule.title, judged.label))
    out.sheets.append(Sheet("_".join(filter(None, (judged.mode, judged.channel, rule.id))), title, columns))
    fc, w = found.terms["fc"], found.terms["W"]
    curves = (Series("fc", force, fc), Series("fc + W", force, fc + w), Series("fc − W", force, fc - w))
    out.charts.append(
        Chart(title, ("F", "kN"), ("fc", "%"), curves, Series(_("Limit"), force, np.full(len(force), limit)))
    )


def _scope(parts: Sequence[Judged], spec: Mapping[str, Any]) -> object:
    """What was verified, where that is less than the whole sensor. МП 4.28.047-2025, 2.3 and 2.4."""
    on_card = [by_channel for by_channel in spec.get("polynomial", {}).values() if isinstance(by_channel, Mapping)]
    channels = {part.channel for part in parts}.union(*on_card)
    whole = len(MODES) * max(len(channels), spec.get("channels", 1))
    return None if len(parts) >= whole else _("only {parts}", parts=Joined(tuple(part.label for part in parts), "; "))


def _certify(parts: Sequence[Judged], given: Inputs, out: Findings) -> None:
    unit, nominal = given.spec["signal_unit"], given.spec["nominal_force"]
    refitted = any(part.refitted for part in parts)
    out.values.append(Value("refitted", REFIT.title, refitted, clause="9"))
    out.memory.update(refitted=refitted, polynomials={})
    out.reduced_scope = _scope(parts, given.spec)
    columns = [
        Column("mode", _("Mode"), [MODES[part.mode] for part in parts]),
        Column("channel", _("Channel"), [part.channel or None for part in parts]),
    ]
    columns += [Column(f"a{n}", f"A{n}", [part.coefficients[n] for part in parts], unit, 8) for n in range(4)]
    out.sheets.append(Sheet("certificate", _("Coefficients of the calibration polynomial"), columns))
    legend = _(
        "X is the signal less its zero, in {unit}; F is the force divided by {nominal}.",
        unit=Symbol(unit),
        nominal=Num(nominal, unit="kN"),
    )
    out.equations.append(Equation(_("Calibration polynomial"), _POLYNOMIAL, legend=legend))
    for part in parts:
        out.memory["polynomials"].setdefault(part.mode, {})[part.channel] = part.coefficients
        top = float(part.load.share[-1])
        ends = sorted(signal(part.coefficients, share) for share in (0.0, top))
        force = nominal * Expression("signal").solve(signal(part.coefficients, Expression("share")), "share", 0, top)
        dials = (Dial("signal", _("Signal less its zero"), unit, *ends),)
        title = Joined((_("Signal to force"), part.label))
        out.calculators.append(
            Calculator(
                title,
                dials,
                Dial("force", _("Force"), "kN", 0, nominal * top),
                force,
                max(0, 4 - int(np.log10(nominal))),
            )
        )
        if part.refitted:
            a = {f"a{n}": number for n, number in enumerate(part.printed)}
            out.passport.append(
                _(
                    "Polynomial ({part}), determined on {day}: A0 = {a0}; A1 = {a1}; A2 = {a2}; A3 = {a3}.",
                    part=part.label,
                    day=given.day.date,
                    **a,
                )
            )


def _advise_on_refits(given: Inputs, out: Findings) -> None:
    out.require(REFIT, _("enter its coefficients and date in the sensor's passport"))
    before = given.earlier[-(REFITS_IN_A_ROW - 1) :]
    if len(before) == REFITS_IN_A_ROW - 1 and all(earlier.memory["refitted"] for earlier in before):
        months, thirds = divmod(2 * given.interval_months, 3)
        start, end = (add_months(given.day.date, months + n) for n in (0, 1))
        out.require(
            REFITS, _("consider an extraordinary verification on {day}", day=start + (end - start) * thirds / 3)
        )


def evaluate(given: Inputs, out: Findings) -> None:
    with out.step():
        out.judge(WARMING, np.ptp(given.day.conditions["temperature"]))
    modes = [mode for mode in MODES if mode in given.tables]
    if not modes:
        why = _("neither `compression` nor `tension` is here. Add the table of the mode that was verified")
        raise Missing(Place("table", "compression"), why)
    parts = []
    for mode in modes:
        with out.step():
            by_channel = split(given.tables[mode].complete("force"), "channel")
            for channel, rows in by_channel.items():
                with out.step():
                    parts.append(_judge(rows, channel, len(by_channel), given, out))
    if parts:
        _certify(parts, given, out)
    if any(part.refitted for part in parts) and all(c.passed for c in out.checks if c.rule.kind == "tolerance"):
        _advise_on_refits(given, out)


def _validate(spec: Mapping[str, Any]) -> tuple[str, Text] | None:
    for found in spec.get("polynomial", {}).values():
        if any(len(a) != 4 for a in (found.values() if isinstance(found, Mapping) else [found])):
            return "polynomial", _("a polynomial is four numbers, A0 to A3. Write 0 for an unused one")
    return None


def _blank(scope: Scope) -> list[float]:
    return [*(scope.spec["nominal_force"] * n / STEPS for n in range(STEPS + 1)), 0]


def _mode_table(mode: str, title: Text) -> Table:
    words = _("one of the two modes, or both")
    return Table(
        mode, title, _COLUMNS, Offered(words, lambda scope: mode in scope.spec.get("polynomial", MODES)), points=_blank
    )


_POLYNOMIAL = r"X = A_0 + A_1 F + A_2 F^2 + A_3 F^3"
_COEFFICIENTS = Field("", _("A0 to A3"), kind="list", fields=(Field("", _("Coefficient")),))
_BY_CHANNEL = Field("", _("A0 to A3 of each channel"), kind="mapping", fields=(_COEFFICIENTS,))
_CHANNEL = Field("channel", _("Channel"), kind="text", required=False)
_COLUMNS = (
    Field("force", _("Force"), "kN", headings=("F", "Нагрузка")),
    *(
        Field(
            name,
            _("Signal in series {n}", n=name[1]),
            SIGNAL,
            required=name not in ("x4", "x6"),
            sparse=True,
            headings=(name.upper(),),
        )
        for name in SERIES
    ),
    _CHANNEL,
    Field("machine", _("Machine's role"), kind="text", required=False, headings=("Машина",)),
)
_MODE_NAMES = {"compression": ("сжатие",), "tension": ("растяжение",)}

PROCEDURE = Procedure(
    id="mp-4.28.047-2025",
    designation="МП 4.28.047-2025",
    title=_("Universal force sensors УДС"),
    spec=(
        Field("nominal_force", _("Nominal force"), "kN", sign="positive"),
        Field(
            "signal_unit",
            _("Unit of the signal"),
            kind="choice",
            choices={"mV/V": ("мВ/В",), "V": ("В",), "mA": ("мА",)},
        ),
        Field(
            "relative_error_limit",
            _("Limit of relative error"),
            "%",
            "choice",
            choices=dict.fromkeys((0.1, 0.2, 0.3, 0.4, 0.5), ()),
        ),
        Field(
            "polynomial",
            _("The passport's polynomial"),
            kind="group",
            required=False,
            fields=tuple(
                Field(
                    mode,
                    _("A0 to A3, or channel → A0 to A3"),
                    kind="either",
                    required=False,
                    fields=(_COEFFICIENTS, _BY_CHANNEL),
                )
                for mode in MODES
            ),
        ),
        Field("polynomial_date", _("Date of the passport's polynomial"), kind="date", required=False),
        Field("channels", _("Number of channels"), kind="integer", required=False, sign="positive"),
    ),
    validate_spec=_validate,
    roles=(
        replace(
            MACHINE,
            required=When(
                _("unless the `machine` column names other roles"),
                lambda scope: not set(scope.roles) - {INDICATOR.name},
            ),
        ),
        INDICATOR,
    ),
    operations=(common.inspection("6"), common.trial("7.6")),
    conditions=(
        *common.room(Limit("conditions", "3.1", 15, 25), Limit("conditions", "3.1", high=80)),
        *common.mains("3.1", 22, 1),
    ),
    observations=(
        Field(
            "degree",
            _("Degree of a new polynomial, if not 3"),
            kind="choice",
            required=False,
            choices=dict.fromkeys((1, 2, 3), ()),
        ),
        common.soak_time("7.3", 6),
        common.optional("preload_time", _("Time under preload"), "min", Limit("timing", "8", 20, 30)),
        common.optional("series_interval", _("Time between series"), "min", Limit("timing", "8", 3, 60)),
        common.optional(
            "machine_change_time", _("Time from the preload to the next machine"), "min", Limit("timing", "8", high=120)
        ),
        common.optional("wait_at_zero", _("Wait before the last zero"), "s", Limit("timing", "8.2.1.2", low=30)),
        common.optional("thermometer_error", _("Error of the thermometer"), "degC", Limit("setup", "4.1", high=1)),
        common.optional("hygrometer_error", _("Error of the hygrometer"), "%", Limit("setup", "4.1", high=5)),
        common.optional("machine_grade", _("Grade of the force standard"), "", Limit("reference", "4.1", high=1)),
    ),
    tables=(
        _mode_table("compression", _("Signals in compression")),
        _mode_table("tension", _("Signals in tension")),
        Table(
            "creep",
            _("Creep"),
            (
                Field("mode", _("Mode"), kind="choice", choices=_MODE_NAMES),
                Field("at_30s", _("Signal at 30 s"), SIGNAL, headings=("i30",)),
                Field("at_300s", _("Signal at 300 s"), SIGNAL, headings=("i300",)),
                _CHANNEL,
            ),
            required=Offered(_("for a sensor used for rising force only, which has no x4 and x6"), lambda scope: False),
            least_rows=1,
        ),
    ),
    rules=(REDUCED, RELATIVE, WARMING, POINTS, THIRD, REFIT, REFITS),
    evaluate=evaluate,
    recall=recall,
    standards_clause="4.3",
    formulas=(
        (_("Calibration polynomial, 8.1.1.3"), _POLYNOMIAL),
        (
            _("Reproducibility and repeatability, 8.2.1.1"),
            r"b = \left|\frac{X_{max} - X_{min}}{X_r}\right| \cdot 100; \quad b' = \left|\frac{X_2 - X_1}{X_{wr}}\right| \cdot 100",
        ),
        (
            _("Zero drift and creep, 8.2.1.2 and 8.2.1.4"),
            r"f_0 = \frac{i_f - i_0}{X_N} \cdot 100; \quad c = \left|\frac{i_{300} - i_{30}}{X_N}\right| \cdot 100",
        ),
        (
            _("Hysteresis, 8.2.1.3"),
            r"v = \left(\left|\frac{X_4 - X_3}{X_3}\right| + \left|\frac{X_6 - X_5}{X_5}\right|\right) \cdot 50",
        ),
        (_("Interpolation error, 8.2.1.5"), r"f_c = \frac{X_r - X_a}{X_a} \cdot 100"),
        (
            _("Standard uncertainties, 8.2.2.1"),
            r"w_1 = \frac{\delta_M}{2}; \quad w_2 = \frac{100}{|X_r|} \sqrt{\frac{\sum (X_i - X_r)^2}{6}}; \quad "
            r"w_3 = \frac{b'}{\sqrt{3}}; \quad w_4 = \frac{100 \Delta U}{\sqrt{6} X_r}; \quad w_5 = \frac{v}{\sqrt{3}}; \quad w_6 = f_0",
        ),
        (
            _("Expanded uncertainty. Up to 30 % every divisor is taken at the 30 % step (8.1)"),
            r"W = 2 \sqrt{w_1^2 + w_2^2 + w_3^2 + w_4^2 + w_5^2 + w_6^2}",
        ),
    ),
    readings=(
        _(
            "The first row, at force 0, holds the zeros of x1, x2, x3 and x5. The last, at force 0, holds those after "
            "x1, x2, x4 and x6 (x1, x2, x3 and x5 without hysteresis). x4 and x6 may be empty at the top. Each machine "
            "has zero rows of its own."
        ),
        _(
            "w₁ is half the machine's relative error, in both ranges. The nominal signal is the mean of x1, x3 and x5 at "
            "the nominal force. f₀ is the largest in size over all series and machines, and enters undivided, as printed."
        ),
        _(
            "The text names two terms w₆. Creep's c/√3 takes the place of hysteresis, in both ranges, and f₀ always stays."
        ),
        _(
            "The 30 % step is in both ranges. It and the 100 % step may be off by 0.5 % of the nominal force. Zero is no "
            "loading step, so it is not fitted."
        ),
        _(
            "The polynomial in force is that of the latest standing fit session that covered the mode and channel. It is "
            "the card's where there is none, after a repair, or where `polynomial_date` falls between that session and "
            "this one. If it fails, or there is none, a new one is fitted and judged."
        ),
    ),
    unchecked=(
        _("The mounting of the sensor, and its turns by 120° and 240° between series (8)."),
        _("The owner's written request for one mode or some channels (2.3, 2.4)."),
    ),
)
