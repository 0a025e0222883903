"""Turns the items of a sound file into the declarations that every procedure has: fields, tables, roles and rules.

Reading, forms and pages work from those, and never learn that the procedure is a file.
"""

from dataclasses import replace
from decimal import localcontext
from functools import partial

from poverka.formulas import numbers
from poverka.formulas.tree import Node, NodeKind
from poverka.metrology import declarations
from poverka.metrology.declarations import Field, Offered, Operation, Rule, Scope, When
from poverka.metrology.text import Joined, _
from poverka.procedures.written.conventions import with_strokes_from_names
from poverka.procedures.written.idle_columns import idle_columns
from poverka.procedures.written.model import (
    ADVICE,
    TOLERANCE,
    Check,
    CheckKey,
    Entry,
    Formula,
    Named,
    Role,
    Table,
    WrittenProcedure,
)
from poverka.procedures.written.points import points_for_form
from poverka.procedures.written.remembering import remembered
from poverka.procedures.written.run import Run

_SIGNS_OF_BOUNDS = {CheckKey.LIMIT: "≤", CheckKey.FROM: "≥", CheckKey.TO: "≤", CheckKey.GUARD: "w ="}


def declare_field(written: WrittenProcedure, item: Entry | Table) -> Field:
    """A field, or a small table on a card."""
    if isinstance(item, Table):
        columns = tuple(column.field for column in item.columns if column.field)
        return Field(item.name, item.label, kind="table", required=not item.optional, fields=columns)
    assert item.field
    if not item.field.required:
        return item.field
    return replace(item.field, required=_requirement(written, item))


def declare_table(written: WrittenProcedure, table: Table) -> declarations.Table:
    """A session's table. Only its typed columns are declared, as the others are results."""
    has_optional_columns = any(column.optional for column in table.typed)
    declared = declarations.Table(
        name=table.name,
        title=table.label,
        columns=tuple(declare_field(written, column) for column in table.typed),
        required=_requirement(written, table),
        least_rows=1,
        points=remembered(partial(_points_on_form, written, table)) if table.points or table.each else None,
        card_columns=len(table.from_card),
        idle_columns=remembered(partial(idle_columns, written, table)) if has_optional_columns else None,
    )
    return with_strokes_from_names(declared, table.point_columns)


def declare_role(written: WrittenProcedure, role: Role) -> declarations.Role:
    figures = tuple(declare_field(written, figure) for figure in role.figures)
    return declarations.Role(role.name, role.label, figures, _requirement(written, role), role.several)


def declare_operation(written: WrittenProcedure, operation: Named) -> Operation:
    return Operation(operation.name, operation.label, operation.clause, _requirement(written, operation))


def _requirement(written: WrittenProcedure, item: Named) -> bool | When:
    """Whether an item is required.

    The readings may decide a `when`. So it is the run that asks for what it lacks, and a form offers it if in doubt.
    """
    if item.optional:
        return False
    if item.when is None:
        return True
    may_hold = remembered(partial(_may_hold, written, item.when))
    return Offered(_("when `{formula}`", formula=item.when.text), may_hold)


def _run_without_readings(written: WrittenProcedure, scope: Scope) -> Run:
    run = Run(written, scope)
    run.compute()
    return run


def _may_hold(written: WrittenProcedure, condition: Formula, scope: Scope) -> bool:
    with localcontext(numbers.EXACT):
        return _run_without_readings(written, scope).evaluate(condition) is not False


def _points_on_form(written: WrittenProcedure, table: Table, scope: Scope) -> list[list[float | str]]:
    with localcontext(numbers.EXACT):
        return points_for_form(_run_without_readings(written, scope), table)


def check_of_condition(condition: Entry) -> Check:
    """The check that a condition's `from` and `to` stand for."""
    key = condition.key
    name = Node(NodeKind.NAME, 0, len(key), text=key, key=key)
    formulas = {CheckKey.VALUE: Formula(key, condition.line, condition.path, name)}
    if condition.low:
        formulas[CheckKey.FROM] = condition.low
    if condition.high:
        formulas[CheckKey.TO] = condition.high
    return Check(
        name=condition.name,
        label=condition.label,
        path=condition.path,
        line=condition.line,
        clause=condition.clause,
        kind="conditions",
        unit=condition.unit,
        formulas=formulas,
    )


def declare_rule(written: WrittenProcedure, check: Check) -> Rule:
    """A check's rule. That of a check of the process has its kind for an id, which is what a waiver names."""
    subject = check.subject
    is_one_name = subject.root.inner.kind is NodeKind.NAME
    return Rule(
        id=check.name if check.kind in (TOLERANCE, ADVICE) else check.kind,
        clause=check.clause,
        title=check.label,
        unit=written.declared_unit(check.unit),
        limits=_limits_in_words(check),
        decimals=_decimals_of_judged_entry(written, check),
        formula=written.equation(check.path, subject) if check.is_tolerance and not is_one_name else "",
        source=subject.type.shape or "",
        advice=check.kind == ADVICE,
        trend=check.is_tolerance and check.judges_size,
        name=check.name,
        tolerance=check.is_tolerance,
    )


def _limits_in_words(check: Check) -> Joined:
    phrases: list[object] = []
    for key, formula in check.formulas.items():
        if key in _SIGNS_OF_BOUNDS:
            phrases.append(f"{_SIGNS_OF_BOUNDS[key]} `{formula.text}`")
    if CheckKey.WHERE in check.formulas:
        phrases.append(_("where `{formula}`", formula=check.formulas[CheckKey.WHERE].text))
    if check.when:
        phrases.append(_("when `{formula}`", formula=check.when.text))
    return Joined(tuple(phrases), "; ")


def _decimals_of_judged_entry(written: WrittenProcedure, check: Check) -> int | None:
    """A check prints its value as the entry that it judges is printed, if both are in one unit."""
    for key in check.judged_keys:
        entry = written.entries.get(key)
        if entry and entry.unit == check.unit:
            return entry.decimals
    return None
