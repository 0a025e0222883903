"""Restores the issued result of a session whose built-in procedure has been corrected since it was sealed.

The code that computed the sealed figures is gone, but what was issued must not change. A seal keeps figures without
their labels, units and clauses. So today's recomputation supplies those, and the sealed figures are put back into it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from poverka.metrology.declarations import Rule
from poverka.metrology.results import Check, Column, Equation, Sheet, Value
from poverka.metrology.text import Num, Text
from poverka.verification.outcome import Result
from poverka.verification.records import Cell, Columns, Record, SealedCheck
from poverka.verification.results import CERTIFICATE_TABLE
from poverka.verification.states import Verdict


def as_issued(record: Record, recomputed: Result) -> Result:
    """A recomputed result with the sealed verdict, checks, values and tables in place of its own."""
    sealed = record.results
    findings = recomputed.findings
    todays_values = {value.key: value for value in findings.values}
    issued_findings = replace(
        findings,
        values=[_issued_value(key, raw, todays_values.get(key)) for key, raw in sealed["values"].items()],
        sheets=_issued_sheets(record, findings.sheets),
        equations=_issued_equations(findings.equations, sealed["values"], todays_values),
        budgets=[],
        calculators=[],  # they would compute by the corrected figures
        protocol_calculators=[],
        memory=sealed.get("memory", findings.memory),
        certified_spec=sealed.get("certified_spec", findings.certified_spec),
    )
    return replace(
        recomputed,
        findings=issued_findings,
        checks=_issued_checks(sealed["checks"], recomputed),
        verdict=Verdict(sealed["verdict"]),
    )


def _issued_value(key: str, sealed: Cell, today: Value | None) -> Value:
    """A sealed value, described as today's is. One that is no longer computed is labelled by its key."""
    value = today or Value(key, Text(key), Num(0))
    words = value.words if value.raw == sealed else None
    if isinstance(sealed, float):
        return replace(value, words=words, number=_number_of(value)._replace(value=sealed))
    return replace(value, words=words, number=sealed)


def _number_of(value: Value) -> Num:
    return value.number if isinstance(value.number, Num) else Num(0)


def _issued_equations(
    equations: Sequence[Equation], sealed_values: Mapping[str, Cell], todays_values: Mapping[str, Value]
) -> list[Equation]:
    """Today's equations with the sealed coefficients. An equation does not name its numbers, so they match by value."""
    sealed_by_today = {}
    for key, sealed in sealed_values.items():
        if key in todays_values and isinstance(sealed, float):
            sealed_by_today[_number_of(todays_values[key]).value] = sealed
    issued = []
    for equation in equations:
        numbers = []
        for number in equation.numbers:
            numbers.append(number._replace(value=sealed_by_today.get(number.value, number.value)))
        issued.append(replace(equation, numbers=tuple(numbers)))
    return issued


def _issued_sheets(record: Record, todays_sheets: Sequence[Sheet]) -> list[Sheet]:
    """The sealed tables. Where the format kept only the certificate's, today's stand in for the others."""
    sheets = []
    if not record.rules.record_holds_tables:
        sheets = [sheet for sheet in todays_sheets if sheet.name != CERTIFICATE_TABLE]
    tables = dict(record.results.get("tables", {}))
    certificate_rows = record.results["certificate"]
    if certificate_rows:
        tables[CERTIFICATE_TABLE] = _by_columns(certificate_rows)
    for name, columns in tables.items():
        today = next((sheet for sheet in todays_sheets if sheet.name == name), None)
        sheets.append(_issued_sheet(columns, today or Sheet(name, name, [])))
    return sheets


def _by_columns(rows: Sequence[Mapping[str, Cell]]) -> Columns:
    columns = {}
    for key in rows[0]:
        columns[key] = [row[key] for row in rows]
    return columns


def _issued_sheet(sealed_columns: Columns, today: Sheet) -> Sheet:
    """Sealed cells under today's headings, without the limits, uncertainties and decimals of today's cells."""
    todays_columns = {column.key: column for column in today.columns}
    columns = []
    for key, cells in sealed_columns.items():
        column = todays_columns.get(key, Column(key, key, []))
        columns.append(column._replace(cells=cells, limits=None, spreads=(), places=()))
    return Sheet(today.name, today.title, columns, shows=today.shows, excerpt=today.excerpt)


def _issued_checks(sealed_checks: Sequence[SealedCheck], recomputed: Result) -> list[Check]:
    """The sealed checks, and then today's passed process checks, which a seal does not keep.

    Several checks may have one id. They are paired with today's in order.
    """
    unpaired = list(recomputed.checks)
    issued = []
    for sealed in sealed_checks:
        today = next((check for check in unpaired if check.rule.id == sealed["id"]), None)
        if today:
            unpaired.remove(today)
        else:
            today = Check(_rule_with_id(sealed["id"], recomputed), sealed["passed"])
        issued.append(_issued_check(sealed, today, recomputed.session.deviations))
    passed_process_checks = [check for check in unpaired if check.rule.kind == "process" and check.passed]
    return issued + passed_process_checks


def _rule_with_id(rule_id: str, recomputed: Result) -> Rule:
    """The procedure's rule. One that it no longer has is titled by its id."""
    for rule in recomputed.procedure.rules:
        if rule.id == rule_id:
            return rule
    return Rule(rule_id, "", Text(rule_id))


def _issued_check(sealed: SealedCheck, today: Check, deviations: Mapping[str, str]) -> Check:
    check = replace(
        today,
        passed=sealed["passed"],
        value=sealed["value"],
        waiver=deviations.get(sealed["id"]) if today.rule.kind == "process" else None,
        detail=today.detail if today.passed == sealed["passed"] else None,
    )
    # A seal keeps only the limit that mattered. It takes the place of the one that matters today.
    if today.low is not None and today.limit == today.low:
        return replace(check, low=sealed["limit"])
    return replace(check, high=sealed["limit"])
