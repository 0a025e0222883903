"""The collector into which a procedure writes what it finds in one session.

A procedure never gives a verdict. It records checks here, and `poverka.verification` draws the verdict from them.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from poverka.metrology.declarations import Rule, Scope, unit_in
from poverka.metrology.fits import Array
from poverka.metrology.inputs import Missing, Rows, Unusable
from poverka.metrology.limits import within
from poverka.metrology.results import Budget, Calculator, Characteristic, Chart, Check, Equation, Sheet, Value
from poverka.metrology.text import Printable


@dataclass
class Findings:
    """Everything that a procedure has found so far.

    What it computed:
        checks: The rules that were applied. `judge` and `require` add to these.
        values: Single results.
        sheets: Tables of results.
        characteristics: Further lines for the back of the certificate.
        equations: Formulas with their numbers, for the back of the certificate.
        charts: Curves to be drawn.
        calculators: For the session's page on the site. They hold only what the certificate gives.
        protocol_calculators: Those of fits that only the protocol has, which no public page may show.
        budgets: Of uncertainty.
        remarks: Sentences for the protocol and the back of the certificate.
        passport: The sentences of the entry for the instrument's passport.
        form_figures: What the text's forms give beside `values`, by key. It is printed, and is no part of the results.
        reduced_scope: What was verified, if that is less than the whole instrument.

    What it leaves for other sessions:
        memory: JSON, which later sessions of this instrument get as `EarlierSession.memory`.
        certified_spec: Figures that replace the card's when this instrument is used as a standard.

    What it could not do:
        not_recorded: Optional requirements for which nothing was entered.
        missing: Absent input. It is a problem unless work stopped at a defect.
        unjudged: Absent input that left a tolerance uncomputed. It is a problem only if the verdict would otherwise be
            "fit", so that a waiver of the points cannot pass an instrument.
        left_out: As `missing`, but reported only if no other problem explains it.
        unusable: Input that is always a problem.
        absurd: Input or results that cannot be true. They are a problem only if the instrument would otherwise pass.
    """

    scope: Scope
    checks: list[Check] = field(default_factory=list)
    values: list[Value] = field(default_factory=list)
    sheets: list[Sheet] = field(default_factory=list)
    characteristics: list[Characteristic] = field(default_factory=list)
    equations: list[Equation] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    calculators: list[Calculator] = field(default_factory=list)
    protocol_calculators: list[Calculator] = field(default_factory=list)
    budgets: list[Budget] = field(default_factory=list)
    remarks: list[Printable] = field(default_factory=list)
    passport: list[Printable] = field(default_factory=list)
    form_figures: dict[str, Printable] = field(default_factory=dict)
    reduced_scope: Printable = None
    memory: dict[str, Any] = field(default_factory=dict)
    certified_spec: dict[str, Any] = field(default_factory=dict)
    not_recorded: list[Rule] = field(default_factory=list)
    missing: list[Missing] = field(default_factory=list)
    unjudged: list[Missing] = field(default_factory=list)
    left_out: list[Missing] = field(default_factory=list)
    unusable: list[Unusable] = field(default_factory=list)
    absurd: list[Unusable] = field(default_factory=list)

    @contextmanager
    def step(self) -> Iterator[None]:
        """Run a part of the work that the rest does not depend on.

        If its input is missing or unusable, that is noted, and the work goes on after the `with` block.
        """
        try:
            yield
        except Missing as gap:
            self.missing.append(gap.with_traceback(None))
        except Unusable as fault:
            self.unusable.append(fault.with_traceback(None))

    @contextmanager
    def plausibility(self) -> Iterator[None]:
        """Run checks of whether the input can be true at all. The first that raises `Unusable` is noted as absurd."""
        try:
            yield
        except Unusable as fault:
            self.absurd.append(fault.with_traceback(None))

    def judge(
        self,
        rule: Rule,
        values: ArrayLike,
        limit: ArrayLike | None = None,
        *,
        where: Callable[[int], Printable] | Printable = None,
        margin: float = 1.0,
        hint: Printable = None,
        rows: Rows | None = None,
    ) -> bool:
        """Check values against a rule, record the worst of them as one `Check`, and return whether it passed.

        Nothing is recorded if no reading was taken, or if the rule is advice and is met.

        Args:
            rule: If it has no `low` limit, the values are judged by their size.
            values: One number or an array, whose last axis runs over the points. A NaN is a reading not taken.
            limit: Takes the place of the rule's `high`: one number, or one for each point.
            where: Names the worst value's place. It may be a function of the point's index.
            margin: Multiplies the upper limit, as 0.8 does at an initial verification.
            hint: What to do about a failure.
            rows: The points' rows, so that the check can give its line.
        """
        worst = _worst_value(rule, values, rule.high if limit is None else limit, margin)
        if worst is None:
            return True
        high = None if math.isinf(worst.high) else worst.high
        passed = within(worst.value, rule.low, high, strict=rule.strict)
        if passed and rule.advice:
            return True
        check = Check(
            rule,
            passed,
            value=worst.value,
            low=rule.low,
            high=high,
            where=where(worst.point) if callable(where) else where,
            unit=unit_in(rule.unit, self.scope),
            detail=None if passed else hint,
            margin=margin,
            line=None if rows is None else int(rows.lines[worst.point]),
        )
        self.checks.append(check)
        return passed

    def require(self, rule: Rule, fault: Printable, *, where: Printable = None) -> None:
        """Record a check that has no figure. `fault` says what is wrong, and is None if the rule is met."""
        self.checks.append(Check(rule, passed=fault is None, where=where, detail=fault))


class _WorstValue(NamedTuple):
    point: int  # its index in the last axis
    value: float
    high: float  # its upper limit; infinite if it has none


def _worst_value(rule: Rule, values: ArrayLike, high: ArrayLike | None, margin: float) -> _WorstValue | None:
    """The value that is furthest past its limit, or else nearest to it. None if no reading was taken.

    Raises FloatingPointError if a value is infinite.
    """
    grid = np.array(values, dtype=float, ndmin=1)
    cells = grid.ravel().tolist()
    if math.inf in cells or -math.inf in cells:
        raise FloatingPointError(rule.id)
    if all(map(math.isnan, cells)):
        return None

    tightened = np.inf if high is None else np.multiply(high, margin)
    highs = np.full(grid.shape, tightened, dtype=float)
    if rule.low is None:
        grid = np.abs(grid)
    if len(cells) == 1:
        return _WorstValue(0, grid.item(), highs.item())

    excess = _excess(grid, rule.low, highs)
    flat_index = int(np.where(np.isnan(excess), -np.inf, excess).argmax())
    return _WorstValue(flat_index % grid.shape[-1], grid.item(flat_index), highs.item(flat_index))


def _excess(values: Array, low: float | None, highs: Array) -> Array:
    """A measure by which to rank values whose limits may differ: the larger, the worse."""
    if low is not None:
        return np.maximum(low - values, values - highs)
    if (highs > 0).all():
        return values / highs
    return values - highs
