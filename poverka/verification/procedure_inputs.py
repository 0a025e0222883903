"""Puts a session's readings and facts into the `Inputs` that its procedure is given.

Most sessions are one day's work. Some procedures also take an earlier series, which has its own day, conditions and
standards.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial
from typing import NamedTuple

from poverka.files.yamltree import Node
from poverka.lab.fields import Reader
from poverka.lab.models import Session
from poverka.lab.readings import Readings
from poverka.lab.role_places import places_of
from poverka.metrology.declarations import Field, Role, Scope
from poverka.metrology.inputs import Figures, Inputs, Place, Section, Stage, Unusable
from poverka.metrology.procedure import Procedure
from poverka.verification.facts import Facts, Standard


class WorkDay(NamedTuple):
    """A day of work as the procedure sees it, and the standards that were used on it, by place."""

    stage: Stage
    standards: Mapping[str, Standard]


def earlier_series_day(procedure: Procedure, readings: Readings) -> date | None:
    """The day of the session's earlier series. None if it has no such series."""
    day: date | None = readings.observations.get(procedure.earlier_stage, {}).get("date")
    return day


def work_days(day: date, facts: Facts, procedure: Procedure, readings: Readings) -> list[WorkDay]:
    """The session's own day, and then that of its earlier series if it has one."""
    days = [_work_day(day, readings.conditions, facts.standards, readings.scope)]
    earlier_day = earlier_series_day(procedure, readings)
    if earlier_day:
        label = next(field.label for field in procedure.observations if field.name == procedure.earlier_stage)
        conditions = readings.conditions | readings.earlier_conditions
        days.append(_work_day(earlier_day, conditions, facts.earlier_standards, readings.scope, label))
    return days


def inputs_of(session: Session, facts: Facts, readings: Readings, days: Sequence[WorkDay]) -> Inputs:
    """All that the procedure may know of a session."""
    observations = {}
    for name, value in readings.observations.items():
        is_group = isinstance(value, dict)
        observations[name] = Section(f"observations.{name}", value) if is_group else value
    return Inputs(
        kind=session.kind,
        scope=readings.scope,
        interval_months=facts.card.interval_months or 0,
        gravity=facts.lab.gravity,
        observations=Section("observations", observations),
        tables=Section("table", readings.tables),
        stages=tuple(day.stage for day in days),
        earlier=facts.earlier,
        operations=readings.operations,
    )


def _work_day(
    day: date,
    conditions: Mapping[str, list[float]],
    standards: Mapping[str, Standard],
    scope: Scope,
    label: object = None,
) -> WorkDay:
    section = Section("standards", standards)
    figures = partial(_figures_for_role, section, scope)
    figures_of_each = partial(_figures_of_each, section, scope)
    return WorkDay(Stage(day, Section("conditions", conditions), figures, figures_of_each, label), standards)


def _figures_for_role(standards: Section[Standard], scope: Scope, role: Role) -> Figures:
    """The figures of the standard that has a role. Raises `Missing` if none has."""
    return figures_of(standards[role.name], role, scope)


def _figures_of_each(standards: Section[Standard], scope: Scope, role: Role) -> list[Figures]:
    """The figures of every standard that the session names in a role. Raises `Missing` if one has no sound card."""
    return [figures_of(standards[place], role, scope) for place in places_of(role.name, scope.roles)]


def figures_of(standard: Standard, role: Role, scope: Scope) -> Figures:
    """Read what a role asks of a standard's card, in the role's units.

    Raises `Unusable` for the first figure that cannot be read.
    """
    spec = {}
    for figure in role.figures:
        if figure.name in standard.card.spec:
            spec[figure.name] = _without_other_columns(standard.card.spec[figure.name], figure)
    reader = Reader("", [])
    values = reader.group(Node.of(spec), role.figures, "", lambda _values: scope, whole=False)
    if reader.problems:
        first = reader.problems[0]
        raise Unusable(Place("card", standard.instrument, column=first.column), first.message)
    return Figures(role.name, standard.instrument, values)


def _without_other_columns(value: object, figure: Field) -> object:
    """Of a table on a card, only the columns that this role declares. Another role may read the others."""
    if figure.kind != "table" or not isinstance(value, list):
        return value
    declared = {column.name for column in figure.fields}
    rows = []
    for row in value:
        if isinstance(row, dict):
            rows.append({name: cell for name, cell in row.items() if name in declared})
        else:
            rows.append(row)
    return rows
