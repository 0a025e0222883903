"""Judges a computed run by its procedure's checks, and notes what the session lacks.

Nothing passes by being left out. An empty cell under a tolerance, a tolerance with no rows, and a verification to
which no tolerance applies are all noted as gaps, which keep the instrument from being found fit.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from poverka.formulas import numbers
from poverka.formulas.cells import Cell, Figure, Value, as_figure, estimate
from poverka.formulas.columns import cell_in_row, count_rows
from poverka.metrology import results
from poverka.metrology.declarations import Rule
from poverka.metrology.inputs import Inputs, Missing, Place, Rows
from poverka.metrology.rounding import decimals_for, decimals_of
from poverka.metrology.text import Text, _
from poverka.procedures.written.card_rows import check_rows_of_card
from poverka.procedures.written.model import Check, CheckKey, Entry, Formula, Named, Table
from poverka.procedures.written.points import check_points
from poverka.procedures.written.run import Run

_EMPTY = _("this is empty")
_MOST_GAPS = 12  # that are named
_WORST_SHARE = Decimal("1e100")  # of a limit that is not above zero

# How a check's value and limits are printed.
_USUAL_DIGITS = 4
_EXACT_LIMIT_DIGITS = 9  # limits that have no more are printed in full
_MOST_DIGITS = 15
_SCALE_DIGITS = 3  # the value has the decimals that show so many digits of the limits' span
_VALUE_DIGITS = 14  # but no more than it has itself, within so many digits


class Limits(NamedTuple):
    """The ends of a range, in SI. None is an open end; a limit on a size has only `high`."""

    low: Decimal | None
    high: Decimal | None


class JudgedRow(NamedTuple):
    """One row of a check that has a value."""

    row: int | None  # None where the check judges one figure
    value: Figure
    limits: Limits  # as they are written, before any guard
    guard: Decimal

    @property
    def acceptance_limits(self) -> Limits:
        """The limits that decide: those that are written, narrowed by the guard."""
        low, high = self.limits
        return Limits(
            low=None if low is None else low + self.guard,
            high=None if high is None else high - self.guard,
        )


class _PickedRow(NamedTuple):
    """A row that a check picks, with a filled cell for each of the check's formulas but `where`."""

    row: int | None
    cells: dict[CheckKey, Cell]


class _Severity(NamedTuple):
    """How a row stands to its limits. The greatest is the worst."""

    fails: bool
    nearness: Decimal


@dataclass
class Judge:
    """Judges one run. The outcomes go to the run's findings, and the rest is kept here for the later steps."""

    run: Run
    rules: Mapping[Check, Rule]
    gaps: list[Missing] = field(default_factory=list)  # what could not be judged for want of a figure
    judged_rows: dict[Check, list[JudgedRow]] = field(default_factory=dict)

    def judge_session(self, inputs: Inputs, condition_checks: Mapping[Entry, Check]) -> None:
        """Note what the session lacks; and judge its conditions, its points and every check that applies."""
        written = self.run.written
        self._require_all("operations", written.operations, inputs.operations)
        self._require_all("standards", written.roles, inputs.scope.roles)
        self._require_all("observations", written.observations, inputs.observations)

        for condition in written.conditions:
            applies = self._require("conditions", condition, inputs.day.conditions)
            if applies and condition in condition_checks:
                self._judge(condition_checks[condition])
        for table in written.tables:
            self._judge_table(table, inputs.tables)

        applying = [check for check in written.checks if self._applies(check)]
        for check in applying:
            self._judge(check)
        self._require_tolerance(applying)

    # What is asked for.

    def _applies(self, item: Named) -> bool | None:
        """Evaluate an item's `when`. None if that is empty, which is noted as a gap."""
        if item.when is None:
            return True
        holds = self.run.evaluate(item.when)
        if holds is None:
            self._note_gap(item.when, _EMPTY)
            return None
        return bool(holds)

    def _require_all(self, section: str, items: Sequence[Named], entered: Collection[str]) -> None:
        for item in items:
            self._require(section, item, entered)

    def _require(self, section: str, item: Named, entered: Collection[str]) -> bool | None:
        """Note an item that its `when` asks for and that is not `entered`. Returns whether it applies.

        An item without `when` needs nothing here, as its declaration already says whether it is required.
        """
        applies = self._applies(item)
        has_default = isinstance(item, Entry) and item.formula is not None
        may_be_absent = item.optional or has_default
        if item.when and applies and not may_be_absent and item.name not in entered:
            self.run.findings.missing.append(Missing(Place(section, item.name)))
        return applies

    def _judge_table(self, table: Table, entered: Mapping[str, Rows]) -> None:
        applies = self._require("table", table, entered)
        if table.name not in entered:
            return
        if table.when and applies is False:
            message = _("this table is not asked for, as “{formula}” does not hold. Remove it", formula=table.when.text)
            self.run.findings.missing.append(Missing(Place("table", table.name), message))
            return
        if table.each:
            check_rows_of_card(self.run, table, entered[table.name])
        if applies and table.points_required:
            check_points(self.run, table)

    def _require_tolerance(self, applying: Sequence[Check]) -> None:
        written = self.run.written
        if written.purpose != "verification" or self.gaps or any(check.is_tolerance for check in applying):
            return
        message = _(
            "no tolerance check of {file} applies to this session, so it shows nothing. Enter what one needs",
            file=written.file,
        )
        self.gaps.append(Missing(Place("procedure", "checks"), message))

    def _note_gap(self, formula: Formula, what: Text, shape: str | None = None, row: int | None = None) -> None:
        if len(self.gaps) >= _MOST_GAPS:
            return
        message = _(
            "{what}. Enter what it lacks; a procedure leaves out a row with `where: given(…)`",
            what=self.run.with_formula(what, formula),
        )
        self.gaps.append(Missing(self.run.place(formula, shape, row), message))

    # One check.

    def _judge(self, check: Check) -> None:
        """Add a check's outcome, which is that of its worst row, to the findings. Advice is added only if it fails."""
        rule = self.rules[check]
        rows = self._pick_rows(check)
        if not rows:
            if rule.kind == "process":
                self.run.findings.not_recorded.append(rule)
            return

        if check.is_requirement:
            failing = [picked.row for picked in rows if not picked.cells[CheckKey.REQUIRE]]
            row = failing[0] if failing else None
            outcome = results.Check(rule, passed=not failing, where=self.run.describe_row(check.shape, row))
        else:
            judged = [_with_limits(picked) for picked in rows]
            self.judged_rows[check] = judged
            worst = max(judged, key=lambda candidate: _severity(check, candidate))
            row = worst.row
            outcome = self._outcome_of_row(check, worst)

        if outcome.passed and rule.advice:
            return
        line = self.run.place(check.subject, check.shape, row).line
        self.run.findings.checks.append(replace(outcome, line=line))

    def _pick_rows(self, check: Check) -> list[_PickedRow]:
        """The rows that a check picks and that have all its figures. A fault in another row does not matter."""
        values = dict(zip(check.formulas, self.run.evaluate_side_by_side(check.formulas.values()), strict=True))
        row_count = count_rows(values.values())
        all_rows: Sequence[int | None] = [None] if row_count is None else range(row_count)
        condition = values.pop(CheckKey.WHERE, True)

        picked = []
        all_are_left_out = True
        for row in all_rows:
            is_picked = self._is_picked(check, cell_in_row(condition, row), row)
            if is_picked is not False:
                all_are_left_out = False
            cells = self._filled_cells(check, values, row) if is_picked else None
            if cells:
                picked.append(_PickedRow(row, cells))

        if all_are_left_out and check.is_tolerance:
            formula = check.formulas.get(CheckKey.WHERE) or check.subject
            self._note_gap(formula, _("the check has no row to judge"), check.shape)
        return picked

    def _is_picked(self, check: Check, condition: Cell, row: int | None) -> bool | None:
        """Whether `where` picks a row. None if it cannot be told, which is noted as a gap."""
        where = check.formulas.get(CheckKey.WHERE)
        if where is None:
            return True
        holds = self.run.clear_fault(condition, where)
        if holds is None:
            self._note_gap(where, _EMPTY, check.shape, row)
            return None
        return bool(holds)

    def _filled_cells(
        self, check: Check, values: Mapping[CheckKey, Value], row: int | None
    ) -> dict[CheckKey, Cell] | None:
        """A row's cell of each formula. None if one is empty, which under a tolerance is noted as a gap."""
        cells: dict[CheckKey, Cell] = {}
        for key, value in values.items():
            cells[key] = self.run.clear_fault(cell_in_row(value, row), check.formulas[key])
        for key, cell in cells.items():
            if cell is None:
                if check.is_tolerance:
                    self._note_gap(check.formulas[key], _EMPTY, check.shape, row)
                return None
        return cells

    def _outcome_of_row(self, check: Check, judged: JudgedRow) -> results.Check:
        run = self.run
        value = run.in_unit(_compared_figure(check, judged), check.unit)
        low = run.in_unit_or_none(judged.acceptance_limits.low, check.unit)
        high = run.in_unit_or_none(judged.acceptance_limits.high, check.unit)
        ends = [end for end in (low, high) if end is not None]
        return results.Check(
            rule=_with_precision(self.rules[check], *_printed_precision(value, ends)),
            passed=not _severity(check, judged).fails,
            value=value,
            low=low,
            high=high,
            unit=run.unit(check.unit),
            where=run.describe_row(check.shape, judged.row),
            guard=self._guard(check, judged) if check.has_guard else None,
        )

    def _guard(self, check: Check, judged: JudgedRow) -> results.GuardBand:
        return results.GuardBand(
            width=self.run.in_unit(judged.guard, check.unit),
            low=self.run.in_unit_or_none(judged.limits.low, check.unit),
            high=self.run.in_unit_or_none(judged.limits.high, check.unit),
            conformance=_probability_of_conformance(check, judged),
        )


def _with_limits(picked: _PickedRow) -> JudgedRow:
    figures = {key: estimate(as_figure(cell)) for key, cell in picked.cells.items()}
    high = figures.get(CheckKey.LIMIT, figures.get(CheckKey.TO))
    return JudgedRow(
        row=picked.row,
        value=as_figure(picked.cells[CheckKey.VALUE]),
        limits=Limits(figures.get(CheckKey.FROM), high),
        guard=figures.get(CheckKey.GUARD, numbers.ZERO),
    )


def _compared_figure(check: Check, judged: JudgedRow) -> Decimal:
    """What is set against the limits: the value, or under `limit` its size."""
    value = estimate(judged.value)
    return abs(value) if check.judges_size else value


def _severity(check: Check, judged: JudgedRow) -> _Severity:
    """Whether a row fails, and how near its limit it is: as a share of a `limit`, or as its distance beyond an end."""
    value = _compared_figure(check, judged)
    low, high = judged.acceptance_limits
    is_below = low is not None and numbers.compare(value, low) < 0
    is_above = high is not None and numbers.compare(value, high) > 0
    fails = is_below or is_above or _guard_leaves_no_room(check, judged)

    if check.judges_size and high is not None:
        if high > 0:
            return _Severity(fails, value / high)
        return _Severity(fails, _WORST_SHARE if fails else numbers.ZERO)

    excesses = []
    if low is not None:
        excesses.append(low - value)
    if high is not None:
        excesses.append(value - high)
    return _Severity(fails, max(excesses))


def _guard_leaves_no_room(check: Check, judged: JudgedRow) -> bool:
    """Whether the guard narrows the limits to a point, or to nothing. Then not even a perfect value passes."""
    floor = numbers.ZERO if check.judges_size else judged.acceptance_limits.low
    if judged.guard <= 0 or floor is None or judged.limits.high is None:
        return False
    return numbers.compare(judged.limits.high, floor + judged.guard) <= 0


def _probability_of_conformance(check: Check, judged: JudgedRow) -> float | None:
    """That the true value is within the limits before the guard. None for a value that has no uncertainty."""
    from poverka.formulas.sources import conformance  # a procedure without uncertainty never loads it

    if isinstance(judged.value, Decimal):
        return None
    low, high = judged.limits
    if check.judges_size and high is not None:
        low = -high
    return float(conformance(judged.value, low, high))


@lru_cache(maxsize=1024)  # so that sessions share their rules
def _with_precision(rule: Rule, digits: int, decimals: int) -> Rule:
    """A rule that prints with this precision, except that decimals which the procedure sets are kept."""
    return replace(rule, digits=digits, decimals=decimals if rule.decimals is None else rule.decimals)


def _printed_precision(value: float, ends: list[float]) -> tuple[int, int]:
    """The limits' digits and the value's decimals that show them side by side, however near each other they are."""
    span = ends[1] - ends[0] if len(ends) == 2 else ends[0]
    scale = span or value
    largest = max(abs(figure) for figure in (*ends, value)) or 1

    # Limits such as 999.9 and 1000.1 need a digit more for each order by which they exceed their span.
    orders_by_place = decimals_for(scale, 1) - decimals_for(largest, 1)
    orders_by_ratio = len(f"{largest / abs(scale or 1):.0f}") - 1
    digits = _USUAL_DIGITS + max(0, orders_by_place, orders_by_ratio)
    if all(float(f"{end:.{_EXACT_LIMIT_DIGITS}g}") == end for end in ends):
        digits = max(digits, _EXACT_LIMIT_DIGITS)

    decimals = min(decimals_for(scale, _SCALE_DIGITS), decimals_of([value], _VALUE_DIGITS))
    return min(digits, _MOST_DIGITS), max(decimals, 0)
