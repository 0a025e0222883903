"""Words a judged session as the `Content` of its documents, for its page and its PDFs alike.

A seal freezes what `content_of` returns. So a change here shows only in drafts, in new seals, in translations, and
in seals of format 1, for which see former_words.py.
"""

from collections.abc import Iterable

from poverka.documents.budgets import printed_budget, printed_value, whole_percent
from poverka.documents.charts import plot
from poverka.documents.content import (
    Content,
    Lab,
    PrintedCheck,
    PrintedEquation,
    PrintedField,
    PrintedResult,
    PrintedTable,
    Signatory,
)
from poverka.documents.decisions import decision_rules, guard_words
from poverka.documents.fields import LabelledValue, field_rows
from poverka.documents.former_words import as_released
from poverka.documents.forms import printed_forms
from poverka.documents.formulas import mathml
from poverka.documents.front import front_of
from poverka.documents.legends import legend_of
from poverka.documents.plain_names import with_plain_names
from poverka.documents.tables import printed_sheet, readings_sheet
from poverka.documents.titles import with_titles_for_paper
from poverka.documents.typed_digits import TypedDigits
from poverka.lab.own_fields import FilledField
from poverka.metrology.results import Check, Equation, Value
from poverka.metrology.text import Joined, Text, _, say
from poverka.verification.outcome import Result


def content_of(result: Result, language: str) -> Content:
    """All that a session's documents say, in one language. A seal lists the keys in the order that they have here."""
    result = with_titles_for_paper(result)
    facts = result.facts
    findings = result.findings
    scope = result.readings.scope
    has_back = result.good or result.is_calibration  # a certificate has one, and a notice has not
    equations = findings.equations if has_back else []
    digits = TypedDigits(result.readings)
    values = [digits.in_value(value) for value in findings.values if value.number is not None]
    back_sheets = [digits.in_sheet(sheet.as_printed()) for sheet in findings.sheets if sheet.back] if has_back else []
    passport = findings.passport if has_back else []

    content = Content(
        language=language,
        verdict=result.verdict,
        purpose=result.procedure.purpose,
        written=result.procedure.source is not None,
        rules=_lines(decision_rules(result), language),
        budgets=[printed_budget(budget, language) for budget in findings.budgets],
        date=say(result.key.date, language),
        valid_until=say(result.valid_until, language),
        lab=_lab(result, language),
        head=Signatory(name=facts.lab.head.name, title=say(facts.lab.head.title, language)),
        verifier=Signatory(name=facts.verifier.name, title=say(facts.verifier.title, language)),
        facts=front_of(result, language),
        reasons=_lines(map(result.reason, map(digits.in_check, result.faults)), language),
        deviations=_deviations(result, language),
        spec=_pairs(field_rows(result.procedure.spec, scope.spec, scope), language),
        observations=_pairs(_observations(result), language),
        not_recorded=[f"{say(rule.title, language)} ({rule.clause})" for rule in findings.not_recorded],
        checks=[printed_check(digits.in_check(check), language) for check in result.checks],
        results=[_printed_result(value, language) for value in values],
        equations=[_printed_equation(equation, language) for equation in equations],
        tables=_protocol_tables(result, digits, language),
        back_tables=[printed_sheet(sheet, language) for sheet in back_sheets],
        remarks=_lines(findings.remarks, language),
        passport=_lines(passport, language),
        charts=[plot(chart, language) for chart in findings.charts],
    )
    _add_optional_keys(content, result, digits, language)
    return as_released(with_plain_names(content, result.procedure.unlabelled), result.rules)


def _add_optional_keys(content: Content, result: Result, digits: TypedDigits, language: str) -> None:
    """Add the keys that a seal holds only where they say something."""
    if result.facts.fields:
        content["fields"] = _printed_fields(result.facts.fields, language)
    if forms := printed_forms(result, language):
        content["forms"] = forms
    if not result.computed:
        content["computed"] = False
    if result.good and result.findings.characteristics:
        lines = [LabelledValue(label, digits.in_words(value)) for label, value in result.findings.characteristics]
        content["characteristics"] = _pairs(lines, language)
    formulas = [check["formula"] for check in content["checks"] if check["kind"] == "tolerance"]
    if result.rules.prints_no_ids and (legend := legend_of(formulas, result.procedure, language)):
        content["legend"] = legend
    if not result.rules.keeps_signatures_with_text:
        content["former_layout"] = True


def _printed_fields(fields: Iterable[FilledField], language: str) -> dict[str, dict[str, PrintedField]]:
    by_holder: dict[str, dict[str, PrintedField]] = {}
    for field in fields:
        printed = PrintedField(label=field.label[language], value=field.words[language])
        by_holder.setdefault(field.holder, {})[field.name] = printed
    return by_holder


def printed_check(check: Check, language: str) -> PrintedCheck:
    """A check as a row of the protocol."""
    rule = check.rule
    value, limit = check.figures
    return PrintedCheck(
        title=say(Joined((rule.title, check.where)), language),
        kind=rule.kind,
        clause=rule.clause,
        value=say(value, language),
        limit=say(limit, language),
        passed=check.passed,
        result=say(_check_result(check), language),
        detail=say(Joined((check.detail, guard_words(check), check.waiver), ". "), language),
        share=None if check.share is None else whole_percent(check.share),
        source=rule.source,
        formula=mathml(rule.formula, language),
    )


def _check_result(check: Check) -> Text:
    if check.passed:
        return _("passed")
    if check.rule.advice:
        return _("advice")
    return _("failed") if check.waiver is None else _("failed, waived")


def _lab(result: Result, language: str) -> Lab:
    lab = result.facts.lab
    return Lab(
        name=lab.name,
        accreditation=say(result.facts.accreditation, language),
        address=say(lab.address, language),
        mark=say(lab.mark, language),
    )


def _deviations(result: Result, language: str) -> list[str]:
    waived = [check for check in result.checks if check.waiver is not None]
    return [f"{say(result.cite(check), language)}. {check.waiver}" for check in waived]


def _observations(result: Result) -> list[LabelledValue]:
    """The single readings, and then the conditions of an earlier stage of the work, under that stage's label."""
    procedure = result.procedure
    readings = result.readings
    labels = {field.name: field.label for field in procedure.observations}
    stage_label = labels.get(procedure.earlier_stage)
    return [
        *field_rows(procedure.observations, readings.observations, readings.scope),
        *field_rows(procedure.conditions, readings.earlier_conditions, readings.scope, stage_label),
    ]


def _printed_result(value: Value, language: str) -> PrintedResult:
    return PrintedResult(
        label=say(value.label, language),
        symbol=value.symbol,
        value=say(value.words or printed_value(value), language),
        back=value.back,
        clause=value.clause,
        source=value.source,
        formula=mathml(value.formula, language),
    )


def _printed_equation(equation: Equation, language: str) -> PrintedEquation:
    return PrintedEquation(
        title=say(equation.title, language),
        formula=mathml(equation.latex, language, equation.numbers),
        legend=say(equation.legend, language),
        back=equation.back,
    )


def _protocol_tables(result: Result, digits: TypedDigits, language: str) -> list[PrintedTable]:
    """The tables of readings that no table of results holds in full, and then the tables of results."""
    readings = result.readings
    shown_with_results = {sheet.shows for sheet in result.findings.sheets}
    sheets = []
    for table in result.procedure.tables:
        if table.name in readings.tables and table.name not in shown_with_results:
            sheets.append(readings_sheet(table, readings.tables[table.name], readings.scope))
    sheets += [sheet.as_printed() for sheet in result.findings.sheets]
    return [printed_sheet(digits.in_sheet(sheet), language) for sheet in sheets if not sheet.back]


def _lines(things: Iterable[object], language: str) -> list[str]:
    return [say(thing, language) for thing in things]


def _pairs(rows: Iterable[LabelledValue], language: str) -> list[tuple[str, str]]:
    return [(say(label, language), say(value, language)) for label, value in rows]
