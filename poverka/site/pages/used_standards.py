"""The standards that a session used, with the figures that its procedure was given.

A sealed session has them from its record, so they stay as they were whatever the standard's card says today.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from poverka.documents.fields import LabelledValue, field_rows
from poverka.lab.layout import SessionKey
from poverka.metrology.declarations import Field, Role, Scope
from poverka.metrology.inputs import Unusable
from poverka.metrology.text import Spelt
from poverka.verification.certificates import calibrating_session, certifying_session
from poverka.verification.facts import Standard
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Result, StandardUse
from poverka.verification.procedure_inputs import figures_of


class FigureTable(NamedTuple):
    """A figure that is a table, such as a standard's corrections."""

    title: object
    headings: list[object]
    rows: list[list[object]]


class UsedStandard(NamedTuple):
    """One use of a standard."""

    role: object  # its label
    standard: Standard
    day: date
    certified_by: SessionKey | None  # the lab's own session, whose certificate it held
    calibrated_by: SessionKey | None  # the lab's own session, whose results are among its figures
    figures: list[LabelledValue]
    tables: list[FigureTable]


def used_standards(ledger: Ledger, result: Result) -> list[UsedStandard]:
    """Each use of a standard: on the session's day, and then in its earlier series."""
    roles = {role.name: role for role in result.procedure.roles}
    used = []
    for use in result.standards:
        role = roles.get(use.role) or Role(use.role, Spelt(use.role, use.role))  # an entered result has its own
        used.append(_used(ledger, use, role, result.readings.scope))
    return used


def _used(ledger: Ledger, use: StandardUse, role: Role, scope: Scope) -> UsedStandard:
    values = _values_read(use.standard, role, scope)
    given = [figure for figure in role.figures if figure.name in values]
    single_figures = [figure for figure in given if figure.kind != "table"]
    verification = certifying_session(ledger, use.standard)
    calibration = calibrating_session(ledger, use.standard)
    return UsedStandard(
        role=role.label,
        standard=use.standard,
        day=use.day,
        certified_by=verification.key if verification else None,
        calibrated_by=calibration.key if calibration else None,
        figures=list(field_rows(single_figures, values, scope)),
        tables=[_table(figure, values[figure.name], scope) for figure in given if figure.kind == "table"],
    )


def _values_read(standard: Standard, role: Role, scope: Scope) -> Mapping[str, Any]:
    try:
        return figures_of(standard, role, scope)
    except Unusable:  # the work stopped before they were needed, or the session would have no result
        return {}


def _table(figure: Field, rows: Sequence[Mapping[str, Any]], scope: Scope) -> FigureTable:
    printed_rows = []
    for row in rows:
        printed_rows.append([_cell(column, row, scope) for column in figure.fields])
    return FigureTable(figure.label, [column.label for column in figure.fields], printed_rows)


def _cell(column: Field, row: Mapping[str, Any], scope: Scope) -> object:
    """A cell's value with its unit, or None if it is empty."""
    return next((cell.value for cell in field_rows([column], row, scope)), None)
