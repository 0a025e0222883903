"""The collector into which a procedure writes what it finds."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from poverka.metrology.declarations import Rule, Scope, unit_in
from poverka.metrology.inputs import Missing, Rows, Unusable
from poverka.metrology.limits import within
from poverka.metrology.results import Budget, Calculator, Chart, Check, Equation, Sheet, Value


def _nearest(rule: Rule, values: ArrayLike, top: ArrayLike | None, margin: float) -> tuple[int, float, float] | None:
    """The value nearest its limit: its index in the last axis, itself and its upper limit. None if none was taken."""
    grid = np.array(values, dtype=float, ndmin=1)
    cells = grid.ravel().tolist()
    if math.inf in cells or -math.inf in cells:
        raise FloatingPointError(rule.id)
    if all(map(math.isnan, cells)):
        return None
    high = np.full(grid.shape, np.inf if top is None else np.multiply(top, margin), dtype=float)
    if rule.low is None:
        grid = np.abs(grid)
    if len(cells) == 1:
        return 0, grid.item(), high.item()
    if rule.low is None:
        excess = grid / high if (high > 0).all() else grid - high
    else:
        excess = np.maximum(rule.low - grid, grid - high)
    worst = int(np.where(np.isnan(excess), -np.inf, excess).argmax())
    return worst % grid.shape[-1], grid.item(worst), high.item(worst)


@dataclass
class Findings:
    scope: Scope
    checks: list[Check] = field(default_factory=list)
    values: list[Value] = field(default_factory=list)
    sheets: list[Sheet] = field(default_factory=list)
    equations: list[Equation] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    calculators: list[Calculator] = field(default_factory=list)
    budgets: list[Budget] = field(default_factory=list)
    remarks: list[object] = field(default_factory=list)  # for the protocol and the back of the certificate
    passport: list[object] = field(default_factory=list)  # the entry for the instrument's passport
    reduced_scope: object = None
    memory: dict[str, Any] = field(default_factory=dict)  # JSON for later sessions of this instrument
    certified_spec: dict[str, Any] = field(default_factory=dict)  # figures that replace the card's, as a standard
    not_recorded: list[Rule] = field(default_factory=list)
    missing: list[Missing] = field(default_factory=list)
    unjudged: list[Missing] = field(default_factory=list)  # a problem only if the verdict would otherwise be "fit"
    left_out: list[Missing] = field(default_factory=list)  # as `missing`, but said only if nothing else explains it
    unusable: list[Unusable] = field(default_factory=list)

    @contextmanager
    def step(self) -> Iterator[None]:
        """A part of the work that is left out, and noted, if its input is missing or unusable."""
        try:
            yield
        except Missing as gap:
            self.missing.append(gap.with_traceback(None))
        except Unusable as fault:
            self.unusable.append(fault.with_traceback(None))

    def judge(
        self,
        rule: Rule,
        values: ArrayLike,
        limit: ArrayLike | None = None,
        *,
        where: Callable[[int], object] | object = None,
        margin: float = 1.0,
        hint: object = None,
        rows: Rows | None = None,
    ) -> bool:
        """Checks values against the rule's limits, or their size against `limit` (one, or one a value).

        Records the value nearest its limit; `where` names its place from its index in the last axis,
        along which `rows` gives its line.
        A NaN is a reading not taken. `hint` is added on failure. Advice is recorded only when it applies.
        """
        nearest = _nearest(rule, values, rule.high if limit is None else limit, margin)
        if nearest is None:
            return True
        index, value, end = nearest
        upper = None if math.isinf(end) else end
        passed = within(value, rule.low, upper, strict=rule.strict)
        if not (passed and rule.advice):
            place = where(index) if callable(where) else where
            unit = unit_in(rule.unit, self.scope)
            line = None if rows is None else int(rows.lines[index])
            self.checks.append(
                Check(rule, passed, value, rule.low, upper, unit, place, None if passed else hint, margin, line)
            )
        return passed

    def require(self, rule: Rule, fault: object, *, where: object = None) -> None:
        """Records a check that has no figure. `fault` says what is wrong, or is None."""
        self.checks.append(Check(rule, fault is None, where=where, detail=fault))
