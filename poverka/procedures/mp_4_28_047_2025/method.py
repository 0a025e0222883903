"""МП 4.28.047-2025, force sensors УДС: from the readings to the checks, the protocol and the certificate."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from poverka.metrology.dates import add_months
from poverka.metrology.declarations import Rule
from poverka.metrology.expressions import Expression
from poverka.metrology.findings import Findings
from poverka.metrology.inputs import Earlier, Inputs, Missing, Place, Rows
from poverka.metrology.limits import within
from poverka.metrology.results import Calculator, Chart, Column, Dial, Equation, Series, Sheet, Value
from poverka.metrology.text import Joined, Num, Symbol, _
from poverka.procedures import common
from poverka.procedures.mp_4_28_047_2025.budget import BORDER, Budget, Loading, budget, signal
from poverka.procedures.mp_4_28_047_2025.loading import read_loading, split
from poverka.procedures.mp_4_28_047_2025.rules import (
    INDICATOR,
    MODES,
    POINTS,
    POLYNOMIAL,
    REDUCED,
    REDUCED_LIMIT,
    REFIT,
    REFITS,
    REFITS_IN_A_ROW,
    RELATIVE,
    STEPS,
    STEPS_A_MACHINE,
    THIRD,
    WARMING,
)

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
    words = _("determined anew at this verification") if refitted else _("as before, confirmed by this verification")
    out.values.append(Value("refitted", _("The polynomial's coefficients"), refitted, clause="9", words=words))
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
    out.equations.append(Equation(_("Calibration polynomial"), POLYNOMIAL, legend=legend))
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
