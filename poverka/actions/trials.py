"""What can be told of a session before its readings: its limits, and whether a standard is accurate enough.

Only the procedure knows either. So it is given a trial: it is run in memory on made-up readings at its points.
Nothing of a trial is written, and its verdict means nothing.
"""

from collections.abc import Mapping
from typing import NamedTuple

from poverka.actions.session_plan import SessionPlan
from poverka.files.problems import Problem, collected
from poverka.files.yamledit import dumped
from poverka.lab.entering import table_text
from poverka.lab.forms import form_rows
from poverka.lab.layout import SESSION, SessionKey
from poverka.lab.readings import read_readings
from poverka.lab.role_places import as_written
from poverka.lab.sessions import UnwrittenFolder
from poverka.lab.tables.roles import is_textual
from poverka.metrology.declarations import Field, Scope, Table, on_form
from poverka.metrology.results import Column, as_list
from poverka.metrology.text import Joined, Num, say
from poverka.verification.certificates import standard_on
from poverka.verification.facts import Facts
from poverka.verification.judging import judge
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Result

# How far made-up readings lie from their points. A limit that differs between the two depends on the readings.
_MADE_UP_TIME = "12:00"
_SMALL_SCATTER = 1e-4
_LARGE_SCATTER = 3e-3


class Trial(NamedTuple):
    result: Result | None  # None if the procedure could not be run
    problems: list[Problem]


def run_trial(
    ledger: Ledger, key: SessionKey, plan: SessionPlan, standards: Mapping[str, str], scatter: float = _SMALL_SCATTER
) -> Trial:
    """Run the planned procedure with these standards, on made-up readings."""
    folder = UnwrittenFolder(ledger.repository.root, key, _made_up_files(plan, standards, scatter))
    problems: list[Problem] = []
    result = None
    with collected(problems):
        facts = Facts(
            lab=ledger.issuer,
            card=ledger.repository.card(key.instrument),
            verifier=ledger.issuer.head,
            standards={role: standard_on(ledger, name, key.date, plan.procedure) for role, name in standards.items()},
        )
        readings = read_readings(folder, plan.procedure, dict(plan.scope.spec), problems)
        if folder.session:
            result = judge(folder, folder.session, facts, plan.procedure, readings, problems)
    return Trial(result, problems)


def _made_up_files(plan: SessionPlan, standards: Mapping[str, str], scatter: float) -> dict[str, bytes]:
    """A session's files: session.yaml, and each needed table whose points the procedure prescribes."""
    session = {
        "kind": plan.kind,
        "verifier": "-",
        "standards": as_written(standards),
        "observations": _choices_made(plan),
    }
    files = {SESSION: dumped(session).encode()}
    for table in plan.procedure.tables:
        if on_form(table.required, plan.scope):
            text = _made_up_table(table, plan.scope, scatter)
            if text is not None:
                files[f"{table.name}.csv"] = text
    return files


def _choices_made(plan: SessionPlan) -> dict[str, object]:
    """The plan's observations that are chosen from a list, such as the way of reading. A limit may depend on them."""
    choices = {}
    for field in plan.procedure.observations:
        if field.kind in ("choice", "flag") and field.name in plan.scope.observations:
            choices[field.name] = plan.scope.observations[field.name]
    return choices


def _made_up_table(table: Table, scope: Scope, scatter: float) -> bytes | None:
    """A CSV with a reading in each cell beside the prescribed points. None for a table that has no such points."""
    columns = [column for column in table.columns if column.required or column.sparse]
    rows = []
    for prescribed in form_rows(table, scope):
        row = [str(cell) for cell in prescribed]
        for number, column in enumerate(columns[len(prescribed) :], 1):
            row.append(_made_up_reading(column, columns[0], prescribed[0], scatter * number))
        rows.append(row)
    if not rows:
        return None
    headings = [column.name for column in columns]
    return table_text(headings, rows, [False for _column in columns], "ru")


def _made_up_reading(column: Field, point_column: Field, point: object, scatter: float) -> str:
    """A figure near the point, or near 1 in a column of another unit; for a column of words, its first choice."""
    if column.kind == "time":
        return _MADE_UP_TIME
    if column.choices or is_textual(column):
        return str(next(iter(column.choices), "1"))
    near = point if isinstance(point, float) and column.unit == point_column.unit else 1.0
    return repr(near * (1 + scatter) + scatter)


def limits_at_points(ledger: Ledger, key: SessionKey, plan: SessionPlan) -> dict[str, list[str]]:
    """For each table, the limits at each of its points, in words.

    A limit that would move with the readings is left out.
    """
    first = run_trial(ledger, key, plan, plan.standards, _SMALL_SCATTER).result
    second = run_trial(ledger, key, plan, plan.standards, _LARGE_SCATTER).result
    by_table: dict[str, list[str]] = {}
    for table in plan.procedure.tables:
        point_count = len(form_rows(table, plan.scope))
        in_first = _limits_by_point(first, table, point_count)
        in_second = _limits_by_point(second, table, point_count)
        by_table[table.name] = []
        for first_limits, second_limits in zip(in_first, in_second, strict=True):
            steady = [limit for limit in first_limits if limit in second_limits]
            by_table[table.name].append("; ".join(steady))
    return by_table


def _limits_by_point(result: Result | None, table: Table, point_count: int) -> list[list[str]]:
    """One trial's limits at each point of a table: those that vary along it if there are any, and else its checks'."""
    by_point: list[list[str]] = [[] for _point in range(point_count)]
    if result is None:
        return by_point
    varying = _columns_with_varying_limits(result, table)
    if not varying:
        return [_limits_of_checks(result, table) for _point in range(point_count)]
    for column in varying:
        for at_point, limit in zip(by_point, as_list(column.limits), strict=False):
            if limit:
                rounded = Num(float(f"{limit:.4g}"), unit=column.unit)
                at_point.append(say(Joined((column.label, rounded), " ≤ "), result.facts.lab.language))
    return by_point


def _columns_with_varying_limits(result: Result, table: Table) -> list[Column]:
    varying = []
    for sheet in result.findings.sheets:
        if sheet.shows == table.name:
            varying += [column for column in sheet.visible_columns if _has_varying_limits(column)]
    return varying


def _has_varying_limits(column: Column) -> bool:
    has_one_a_cell = hasattr(column.limits, "__len__")
    return has_one_a_cell and len(set(as_list(column.limits)) - {None}) > 1


def _limits_of_checks(result: Result, table: Table) -> list[str]:
    """The title and limit of each tolerance that is computed from a table, without repeats."""
    sentences = []
    for check in result.checks:
        if check.rule.kind == "tolerance" and check.rule.source == table.name and check.value is not None:
            _value, limit = check.figures
            sentences.append(say(Joined((check.rule.title, limit), " "), result.facts.lab.language))
    return list(dict.fromkeys(sentences))
