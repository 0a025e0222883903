"""Takes one session to its verdict, from its own folder and its facts. It reads no other file, and no clock.

There are three kinds of check:

    tolerance   Is the instrument good? A failed one, or a failed operation, makes the verdict `unfit`.
    process     Was the work done as prescribed? A failed one makes it `invalid`, which outranks `unfit`.
    advice      Should someone look? It is shown, and changes nothing.

A lab that allows deviations may waive some process checks. Work stops at the first defect, so a session with a defect
may lack the rest of its input; any other session that lacks input has a problem, and no verdict.

`drafts` and `issued` supply the facts. Whether the verdict is accepted is for `outcome` to say.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from poverka.files.problems import Problem
from poverka.lab.layout import card_path
from poverka.lab.legacy import FormatRules
from poverka.lab.models import Person, Session
from poverka.lab.readings import Readings
from poverka.lab.sessions import Folder
from poverka.metrology.declarations import Field, Rule
from poverka.metrology.findings import Findings
from poverka.metrology.inputs import Inputs, Unusable
from poverka.metrology.procedure import Procedure
from poverka.metrology.results import Check
from poverka.metrology.text import Joined, Text, _
from poverka.verification.entered import entered_problems, take_conclusion
from poverka.verification.facts import Facts, Standard
from poverka.verification.missing_inputs import Defects, locate, missing_input_problems
from poverka.verification.outcome import Result
from poverka.verification.plausibility import impossible_conditions
from poverka.verification.procedure_inputs import WorkDay, inputs_of, work_days
from poverka.verification.states import Verdict

_KINDS_IN_ORDER = ("tolerance", "process", "advice")
# The process checks that ask for the whole of the work, which a stop at a defect cuts short.
_COMPLETENESS_CHECKS = ("points", "strokes")
_ACCREDITED = Rule("accreditation", "", _("The scope of accreditation"))
NOT_SERVED = _("its card lists only other procedures")


def judge(
    folder: Folder, session: Session, facts: Facts, procedure: Procedure, readings: Readings, problems: list[Problem]
) -> Result:
    """Run every check on a session's readings, and give the verdict.

    `problems` holds those met in reading the session, and gains those met here. Whatever is present is evaluated even
    so, because the desk shows figures while they are typed. But what is returned is the session's result only if
    `problems` is still empty afterwards.
    """
    days = work_days(folder.key.date, facts, procedure, readings)
    findings = Findings(readings.scope)
    _check_operations(findings, procedure, readings)
    _check_observations_and_conditions(findings, procedure, readings, days)
    _check_standards_and_verifier(findings, procedure, facts.verifier, days, folder.rules)
    _check_permissions(findings, procedure, facts)
    problems += _run_procedure(findings, procedure, inputs_of(session, facts, readings, days), folder)
    problems += [_unusable_problem(fault, folder, readings) for fault in findings.unusable]
    if not procedure.computed:
        take_conclusion(findings, folder, readings)

    checks = _checks_that_count(findings.checks, session, facts)
    verdict = _verdict(checks, procedure)
    result = Result(
        key=folder.key,
        session=session,
        facts=facts,
        procedure=procedure,
        readings=readings,
        findings=findings,
        checks=checks,
        verdict=verdict,
        rules=folder.rules,
    )

    defects = _defects(result, partly_unread=bool(problems))
    if folder.rules.refuses_impossible_conditions:
        problems += impossible_conditions(folder, procedure, readings, checks)
    problems += missing_input_problems(folder, result, defects, known=problems)
    if not procedure.computed:
        problems += entered_problems(folder)
    if result.good and folder.rules.refuses_absurd_passes and not folder.is_example:
        problems += [_unusable_problem(fault, folder, readings) for fault in findings.absurd]
    return result


# The verdict.


def _verdict(checks: Sequence[Check], procedure: Procedure) -> Verdict:
    if any(_failed(check, "process") and check.waiver is None for check in checks):
        return Verdict.INVALID
    if any(_failed(check, "tolerance") for check in checks):
        return Verdict.UNFIT
    if procedure.purpose == "calibration":
        return Verdict.CALIBRATED
    return Verdict.FIT


def _failed(check: Check, kind: str) -> bool:
    return check.rule.kind == kind and not check.passed


def _checks_that_count(checks: Sequence[Check], session: Session, facts: Facts) -> list[Check]:
    """The checks that the verdict rests on: ordered by kind, and with the session's deviations applied.

    Work stops at the first defect, so too few points or strokes are not held against a session that has one.
    """
    has_defect = any(_failed(check, "tolerance") for check in checks)
    counted = []
    for check in sorted(checks, key=lambda check: _KINDS_IN_ORDER.index(check.rule.kind)):
        if not _failed(check, "process"):
            counted.append(check)
        elif not (has_defect and check.rule.id in _COMPLETENESS_CHECKS):
            counted.append(_apply_deviation(check, session, facts))
    return counted


def _apply_deviation(check: Check, session: Session, facts: Facts) -> Check:
    """Waive a failed process check, if the session gives a reason for it and the lab allows that.

    A deviation from a check that can never be waived was refused when session.yaml was read.
    """
    if check.rule.id not in session.deviations:
        return check
    if facts.lab.allow_deviations or facts.lab.demo:
        return replace(check, waiver=session.deviations[check.rule.id])
    return replace(check, detail=Joined((check.detail, _("lab.yaml does not set `allow_deviations`")), "; "))


def _defects(result: Result, *, partly_unread: bool) -> Defects:
    """The defects at which the work may have stopped."""
    failed_operation = any(reason is not None for reason in result.readings.operations.values())
    declared_unfit = result.session.conclusion == "unfit"
    failed_tolerance = any(_is_failed_measurement(check) for check in result.checks)
    if partly_unread and declared_unfit and not failed_operation:
        # With a table unread there is no telling whether the instrument failed, so the verifier's word stands in.
        failed_tolerance = True
    return Defects(failed_operation=failed_operation, failed_tolerance=failed_tolerance, declared_unfit=declared_unfit)


def _is_failed_measurement(check: Check) -> bool:
    """Whether a check is a failed tolerance other than an operation, such as the external inspection.

    An operation is told apart by having neither a figure, nor a name among a procedure's `checks`.
    """
    return _failed(check, "tolerance") and (check.value is not None or bool(check.rule.name))


# The checks that every procedure has.


def common_rules(procedure: Procedure) -> tuple[Rule, Rule]:
    """The two process checks that no procedure has to declare: `standards` and `verifier`."""
    return (
        Rule("standards", procedure.standards_clause, _("The standard holds a valid certificate")),
        Rule("verifier", procedure.verifier_clause, _("The verifier is authorised")),
    )


def _check_operations(findings: Findings, procedure: Procedure, readings: Readings) -> None:
    for operation in procedure.operations:
        if operation.name in readings.operations:
            reason_of_failure = readings.operations[operation.name]
            findings.require(Rule(operation.name, operation.clause, operation.label), reason_of_failure)


def _check_observations_and_conditions(
    findings: Findings, procedure: Procedure, readings: Readings, days: Sequence[WorkDay]
) -> None:
    """Judge each field that declares a fixed limit, and list the optional ones that were not recorded."""
    _check_limits(findings, procedure.observations, readings.observations)
    _check_limits(findings, procedure.conditions, readings.conditions)
    _check_limits(findings, procedure.conditions, readings.earlier_conditions, where=days[-1].stage.label)
    findings.not_recorded += _unrecorded_limits(procedure.observations, readings.observations)
    findings.not_recorded += _unrecorded_limits(procedure.conditions, readings.conditions)


def _check_limits(
    findings: Findings, fields: Sequence[Field], values: Mapping[str, ArrayLike], where: object = None
) -> None:
    for field in fields:
        if field.rule and field.name in values:
            findings.judge(field.rule, values[field.name], where=where)


def _unrecorded_limits(fields: Sequence[Field], values: Mapping[str, object]) -> list[Rule]:
    """The rules of the optional fields that have a limit and were left empty."""
    rules = []
    for field in fields:
        if field.rule and field.required is False and field.name not in values:
            rules.append(field.rule)
    return rules


def _check_standards_and_verifier(
    findings: Findings, procedure: Procedure, verifier: Person, days: Sequence[WorkDay], rules: FormatRules
) -> None:
    """Each standard must be certified on the day of its use, and the verifier authorised on the session's day."""
    certified, authorised = common_rules(procedure)
    for stage, standards in days:
        for standard in standards.values():
            fault = _standard_fault(standard, stage.date, rules)
            findings.require(certified, fault, where=Joined((standard.instrument, stage.label)))
    findings.require(authorised, _verifier_fault(verifier, days[0].stage.date))


def _check_permissions(findings: Findings, procedure: Procedure, facts: Facts) -> None:
    """The lab's lists must allow the procedure. A calibration may be outside the accreditation, and then omits it."""
    may_serve = Rule("standards", procedure.standards_clause, _("What the standard may serve"))
    may_work = Rule("verifier", procedure.verifier_clause, _("The verifier's procedures"))
    standards = [*facts.standards.values(), *facts.earlier_standards.values()]
    for instrument in sorted({standard.instrument for standard in standards if standard.barred}):
        findings.require(may_serve, NOT_SERVED, where=instrument)
    if facts.verifier_barred:
        findings.require(may_work, _("{name} may not work by this one", name=facts.verifier.name))
    if facts.accredited is not None and procedure.purpose == "verification":
        outside = _("{procedure} is outside it", procedure=procedure.designation)
        findings.require(_ACCREDITED, None if facts.accredited else outside)


def _standard_fault(standard: Standard, day: date, rules: FormatRules) -> Text | None:
    retired = standard.card.retired
    if retired and retired < day and rules.refuses_retired_standards:
        return _("it is out of service since {day}", day=retired)
    if standard.certificate is None:
        return _("it has none that holds on {day}", day=day)
    return None


def _verifier_fault(verifier: Person, day: date) -> Text | None:
    until = verifier.authorised_until
    if until and day <= until:
        return None
    return _("the authority ended on {day}", day=until)


# The procedure's own checks.


def _run_procedure(findings: Findings, procedure: Procedure, inputs: Inputs, folder: Folder) -> list[Problem]:
    """Let the procedure add its checks and results to `findings`. A NaN or an infinity is returned as a problem."""
    try:
        with np.errstate(all="raise", under="ignore"), findings.step():
            procedure.evaluate(inputs, findings)
        finite = _values_are_finite(findings)
    except (ArithmeticError, np.linalg.LinAlgError):
        finite = False
    if finite:
        return []
    message = _("the readings give no finite result. Look for a zero, a repeated point or a wrong unit")
    return [Problem("not-finite", folder.key.path, message)]


def _values_are_finite(findings: Findings) -> bool:
    figures = [value.raw for value in findings.values if isinstance(value.raw, float)]
    return all(math.isfinite(figure) for figure in figures)


def _unusable_problem(fault: Unusable, folder: Folder, readings: Readings) -> Problem:
    """Input that the procedure refused, as a problem of the file that holds it."""
    place = fault.place
    if place.section == "card":
        # No card is read here, so it is the ledger that adds the line.
        return Problem("standard-figure", card_path(place.name), fault.message, column=f"spec.{place.column}")
    file, line, column = locate(place, folder, readings)
    return Problem("unusable", file, fault.message, line, column)
