"""Judges a session by a written procedure's checks. Nothing passes by being left out."""

from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from poverka.formulas import numbers
from poverka.formulas.cells import PLAIN, Cell, estimate
from poverka.formulas.reductions import key_of
from poverka.metrology import results
from poverka.metrology.declarations import Rule
from poverka.metrology.inputs import Missing, Place
from poverka.metrology.rounding import decimals_for, decimals_of
from poverka.metrology.text import Joined, Num, Text, _
from poverka.procedures.written.model import Check, Formula, Named, Table
from poverka.procedures.written.run import Run

POINTS = Rule("points", "", _("A reading at each prescribed point"), name="points")
_EMPTY = _("this is empty")
_MOST_NAMED = 12


class Judged(NamedTuple):
    """One row of a check. `low` and `high` are the limits before any guard; under `limit`, `low` is None."""

    row: int | None
    value: Cell
    low: Decimal | None
    high: Decimal | None
    guard: Decimal


@dataclass
class Judge:
    run: Run
    empties: list[Missing] = field(default_factory=list)
    rows: dict[Check, list[Judged]] = field(default_factory=dict)

    def _empty(self, formula: Formula, what: Text, shape: str | None = None, row: int | None = None) -> None:
        if len(self.empties) < _MOST_NAMED:
            message = _(
                "{what}. Enter what it lacks; a procedure leaves out a row with `where: given(…)`",
                what=self.run.about(formula, what),
            )
            self.empties.append(Missing(self.run.place(formula, shape, row), message))

    def applies(self, item: Named) -> bool | None:
        if item.when is None:
            return True
        holds: bool | None = self.run.value(item.when)
        if holds is None:
            self._empty(item.when, _EMPTY)
        return holds

    def needs(self, section: str, item: Named, given: bool) -> bool:
        """Notes the absence of what a `when` asks for."""
        holds = self.applies(item)
        if item.when and holds and not (given or item.optional or getattr(item, "formula", None)):
            self.run.out.missing.append(Missing(Place(section, item.name)))
        if item.when and holds is False and given and section == "table":
            message = _("this table is not asked for, as “{formula}” does not hold. Remove it", formula=item.when.text)
            self.run.out.missing.append(Missing(Place(section, item.name), message))
        return bool(holds)

    def where(self, shape: str | None, row: int | None) -> object:
        """A row by its first cell."""
        table = self.run.written.every_table.get(shape or "")
        if table is None or row is None:
            return None
        first = table.typed[0]
        cell = self.run.shown(self.run.known.values[first.key][row], first.unit)
        if isinstance(cell, float):
            cell = Num(cell, decimals_of([cell], 12), self.run.unit(first.unit))
        return _("in row {row}", row=row + 1) if cell is None else _("at {point}", point=cell)

    def _picked(self, check: Check, shape: str | None) -> list[tuple[int | None, dict[str, Cell]]]:
        """The rows that a check picks and that have all its figures."""
        run = self.run
        values = {key: run.raw(formula) for key, formula in check.formulas.items()}
        count = next((len(value) for value in values.values() if type(value) is list), None)
        found, lacking = [], False
        for row in [None] if count is None else range(count):
            cells = {key: value[row or 0] if type(value) is list else value for key, value in values.items()}
            picked = run.sound(cells.pop("where"), check.formulas["where"]) if "where" in cells else True
            if picked is None:
                lacking = True
                self._empty(check.formulas["where"], _EMPTY, shape, row)
            elif picked and PLAIN.issuperset(map(type, cells.values())):
                found.append((row, cells))
            elif picked:
                cells = {key: run.sound(cell, check.formulas[key]) for key, cell in cells.items()}
                empty = [key for key, cell in cells.items() if cell is None]
                lacking |= bool(empty)
                found += [] if empty else [(row, cells)]
                if empty and check.kind == "tolerance":
                    self._empty(check.formulas[empty[0]], _EMPTY, shape, row)
        if not found and not lacking and check.kind == "tolerance":
            self._empty(check.formulas.get("where") or check.subject, _("the check has no row to judge"), shape)
        return found

    def check(self, check: Check, rule: Rule) -> None:
        run = self.run
        shape = next((formula.type.shape for formula in check.formulas.values() if formula.type.shape), None)
        rows = self._picked(check, shape)
        if not rows:
            run.out.not_recorded += [rule] * (rule.kind == "process")
            return
        if "require" in check.formulas:
            failing = [row for row, cells in rows if not cells["require"]]
            row = failing[0] if failing else None
            found = results.Check(rule, not failing, where=self.where(shape, row))
        else:
            self.rows[check] = judged = [
                Judged(
                    row,
                    c["value"],
                    estimate(c.get("from")),
                    estimate(c.get("limit", c.get("to"))),
                    estimate(c.get("guard", numbers.ZERO)),
                )
                for row, c in rows
            ]
            sized = "limit" in check.formulas
            worst = max(judged, key=lambda own: _badness(own, sized))
            row, found = worst.row, self._measured(check, rule, worst, sized, shape)
        if not (found.passed and rule.advice):
            run.out.checks.append(replace(found, line=run.place(check.subject, shape, row).line) if shape else found)

    def _measured(self, check: Check, rule: Rule, worst: Judged, sized: bool, shape: str | None) -> results.Check:
        run, unit = self.run, check.unit
        figures = (
            abs(estimate(worst.value)) if sized else worst.value,
            *narrowed(worst),
            worst.low,
            worst.high,
            worst.guard,
        )
        value, low, high, wide_low, wide_high, width = run.all_shown(figures, unit)
        guard = None
        if "guard" in check.formulas:
            from poverka.formulas.sources import conformance

            ends = (-worst.high if sized and worst.high is not None else worst.low, worst.high)
            plain = type(worst.value) is Decimal
            chance = (
                None if plain else float(conformance(worst.value, *("any" if end is None else end for end in ends)))
            )
            guard = results.Guard(width, wide_low, wide_high, chance)
        rule = _refined(rule, *_precision(value, [end for end in (low, high) if end is not None]))
        passed = not _badness(worst, sized)[0]
        return results.Check(rule, passed, value, low, high, run.unit(unit), self.where(shape, worst.row), guard=guard)

    def points(self, table: Table) -> None:
        run, lacking = self.run, []
        columns = [run.known.values[column.key] for column in table.typed]
        present: dict[int, set[tuple[object, ...]]] = {}
        for row in prescribed(run, table):
            if len(row) not in present:
                present[len(row)] = {tuple(map(key_of, cells)) for cells in zip(*columns[: len(row)], strict=True)}
            if None not in row and tuple(map(key_of, row)) not in present[len(row)] and not _near(row, columns):
                lacking.append(
                    Joined(tuple(run.shown(cell, c.unit) for cell, c in zip(row, table.typed, strict=False)), " / ")
                )
        fault = _("no reading at {points}", points=Joined(tuple(lacking[:_MOST_NAMED]), "; ")) if lacking else None
        run.out.require(replace(POINTS, clause=table.clause, source=table.name), fault, where=table.label)


def _near(row: list[Cell], columns: list[list[Cell]]) -> bool:
    """Whether a point such as a third of the range was typed to the six digits that a form gives it."""

    def alike(wanted: Any, cell: Any) -> bool:
        wanted, cell = estimate(wanted), estimate(cell)
        if type(wanted) is not Decimal or type(cell) is not Decimal or numbers.is_short(wanted):
            return bool(key_of(wanted) == key_of(cell))
        return bool(abs(wanted - cell) <= abs(wanted) * Decimal("1e-5"))

    return any(all(map(alike, row, cells)) for cells in zip(*columns, strict=True))


def prescribed(run: Run, table: Table) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    for formulas in table.points:
        values = [run.value(formula) for formula in formulas]
        count = next((len(value) for value in values if type(value) is list), 1)
        rows += [[value[n] if type(value) is list else value for value in values] for n in range(count)]
    return rows


def narrowed(own: Judged) -> tuple[Decimal | None, Decimal | None]:
    return None if own.low is None else own.low + own.guard, None if own.high is None else own.high - own.guard


def _badness(own: Judged, sized: bool) -> tuple[bool, Decimal]:
    """Whether a row fails, and how near its limit it is."""
    value, (low, high) = estimate(own.value), narrowed(own)
    value = abs(value) if sized else value
    floor = numbers.ZERO if sized else low
    no_room = bool(
        own.guard > 0
        and floor is not None
        and high is not None
        and numbers.compare(own.high or numbers.ZERO, floor + own.guard) <= 0
    )
    outside = (low is not None and numbers.compare(value, low) < 0) or (
        high is not None and numbers.compare(value, high) > 0
    )
    if sized and high is not None:
        return no_room or outside, value / high if high > 0 else Decimal("1e100") * (no_room or outside)
    return no_room or outside, max(
        gap for gap in (None if low is None else low - value, None if high is None else value - high) if gap is not None
    )


@lru_cache(maxsize=1024)
def _refined(rule: Rule, digits: int, decimals: int) -> Rule:
    return replace(rule, digits=digits, decimals=decimals if rule.decimals is None else rule.decimals)


def _precision(value: float, ends: list[float]) -> tuple[int, int]:
    """Digits enough to show a value beside its limits, however near each other those are."""
    scale = (ends[1] - ends[0] if len(ends) == 2 else ends[0]) or value
    largest = max(map(abs, [*ends, value])) or 1
    digits = 4 + max(0, decimals_for(scale, 1) - decimals_for(largest, 1), len(f"{largest / abs(scale or 1):.0f}") - 1)
    if all(float(f"{end:.9g}") == end for end in ends):
        digits = max(digits, 9)
    fine = min(decimals_for(scale, 3), decimals_of([value], 14))
    return min(digits, 15), max(fine, 0)
