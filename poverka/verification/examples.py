"""Runs the examples in a procedure's file, and says where the procedure disagrees with them.

Each example is made into a session in memory, and goes through the same reading and judging as a lab's own. What an
example leaves out is made up so that it passes: the lab, the verifier, the operations and the standards' certificates.
"""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from poverka.files.problems import LabError, Problem, abridged
from poverka.lab.cards import typed_spec, with_units
from poverka.lab.layout import RECORD, SESSION, SessionKey
from poverka.lab.models import Card, Certificate, Issuer, Person
from poverka.lab.role_places import as_written, by_place, places_of
from poverka.lab.scalars import FLAGS, BadValue, choice, quantity
from poverka.lab.sessions import Folder, UnwrittenFolder
from poverka.metrology.declarations import Scope
from poverka.metrology.inputs import EarlierSession
from poverka.metrology.procedure import Example, Procedure, Simulation
from poverka.metrology.results import Check, Value
from poverka.metrology.text import Digits, Joined, Num, Symbol, Text, _
from poverka.metrology.times import parse_time, time_text
from poverka.metrology.units import convert, convertible
from poverka.metrology.vocabulary import using
from poverka.verification.expected_cells import expected_cells
from poverka.verification.facts import Facts, Standard
from poverka.verification.issued import rejudge
from poverka.verification.outcome import Result
from poverka.verification.procedure_inputs import inputs_of, work_days
from poverka.verification.states import VERDICT_WORDS, Verdict

_SESSION_KEY = SessionKey("example", "2000-01-02")
_PREVIOUS_SESSION = "2000-01-01"
_ANYONE = Person(name="", authorised_until=date.max)
_ENDLESS_CERTIFICATE = Certificate(number="", issued=date.min, valid_until=date.max)

_WRITTEN_NUMBER = re.compile(
    r"""
    [-+−]? [\d\s]*                          # digits may be grouped by spaces
    (?: [.,] (?P<decimals> [\d\s]* \d ) )?
    (?: [eE] (?P<exponent> [-+]? \d+ ) )?
    """,
    re.VERBOSE,
)
_HALF_A_DIGIT = Decimal("0.500000001")  # and a little more, so that a value exactly between may be rounded either way


class _ExampleFolder(UnwrittenFolder):
    """An example's files, in memory."""

    is_example = True


class _Fault(NamedTuple):
    """What is wrong with an example, and its line in the procedure's file."""

    words: object
    line: int | None


def example_problems(procedure: Procedure) -> list[Problem]:
    """A problem for each way in which an example disagrees with its procedure.

    If all agree, a problem for each tolerance check that they do not show both passing and failing.
    """
    problems = []
    checks_shown = []
    for number, example in enumerate(procedure.examples, 1):
        result, input_problems = run_example(procedure, example)
        faults = [_Fault(_placed_in_example(problem), example.line) for problem in input_problems]
        if result:
            with using(procedure.vocabulary):
                faults += _disagreements(example, result)
            checks_shown += result.checks
        for fault in faults:
            message = _(
                "the example “{name}”: {fault}. Correct the example or the procedure",
                name=example.name,
                fault=fault.words,
            )
            problems.append(Problem("example", procedure.file, message, fault.line, f"examples[{number}]"))
    return abridged(problems or _unproven_checks(procedure, checks_shown))


def simulations(procedure: Procedure) -> Iterator[tuple[Example, Simulation]]:
    """Each example's uncertainties, set against Monte Carlo's. An example that cannot be judged is passed over."""
    for example in procedure.examples:
        result, _problems = run_example(procedure, example)  # `example_problems` reports these
        if result is None:
            continue
        days = work_days(result.key.date, result.facts, procedure, result.readings)
        for simulation in procedure.simulate(inputs_of(result.session, result.facts, result.readings, days)):
            yield example, simulation


# An example as a session.


def run_example(procedure: Procedure, example: Example) -> tuple[Result | None, list[Problem]]:
    """An example's result, or else the problems of its input."""
    standards = _standards_of(procedure, example)
    folder = _folder_of(procedure, example, places=list(standards))
    try:
        facts = _facts_of(procedure, example, standards)
    except LabError as error:
        return None, folder.problems + error.problems
    result, problems, _readings = rejudge(folder, facts, procedure, known=folder.problems)
    return result, problems


def _standards_of(procedure: Procedure, example: Example) -> dict[str, Any]:
    """Each standard's figures as they were typed, by place. An example need not name a role that asks for no figure."""
    standards: dict[str, list[Any]] = {}
    for role in procedure.roles:
        if role.required and not any(figure.required for figure in role.figures):
            standards[role.name] = [{}]
    for name, given in example.given["standards"].items():
        standards[name] = given if isinstance(given, list) else [given]
    return by_place(standards)


def _id_of(place: str) -> str:
    """The id that is made up for an example's standard: weights, weights-2, weights-3."""
    return place.replace("[", "-").removesuffix("]")


def _folder_of(procedure: Procedure, example: Example, places: list[str]) -> Folder:
    session = {
        "kind": example.kind,
        "scope": example.scope or None,
        "verifier": "example",
        "conclusion": "unfit" if example.verdict == Verdict.UNFIT else "fit",
        "standards": as_written({place: _id_of(place) for place in places}),
        "operations": {operation.name: "pass" for operation in procedure.operations},
        "conditions": example.given["conditions"],
        "observations": example.given["observations"],
    }
    files = {SESSION: json.dumps(session, ensure_ascii=False).encode()}  # JSON is YAML too
    for name, text in example.given["tables"].items():
        files[f"{name}.csv"] = str(text).encode()
    return _ExampleFolder(Path(), _SESSION_KEY, files)


def _facts_of(procedure: Procedure, example: Example, figures_by_place: Mapping[str, Any]) -> Facts:
    """Raises `LabError` if the example's `spec` is unsound."""
    card = Card(name="", type="", serial="", interval_months=12, spec=dict(example.given["spec"]))
    scope = Scope(typed_spec(card, procedure, "spec"))
    standards = {}
    for role in procedure.roles:
        for place in places_of(role.name, figures_by_place):
            spec = with_units(figures_by_place[place] or {}, role.figures, scope)
            standard_card = card.model_copy(update={"spec": spec})
            standards[place] = Standard(instrument=_id_of(place), card=standard_card, certificate=_ENDLESS_CERTIFICATE)
    return Facts(
        lab=Issuer(name="", head=_ANYONE),
        card=card,
        verifier=_ANYONE,
        standards=standards,
        earlier=_history_of(procedure, example, scope),
    )


def _history_of(procedure: Procedure, example: Example, scope: Scope) -> tuple[EarlierSession, ...]:
    """A previous session that holds the example's `previous` values, if it gives any."""
    memory = {}
    for name, typed in example.given["previous"].items():
        with using(procedure.vocabulary):
            memory[name] = _as_remembered(typed, procedure.unit_of(name, scope))
    if not memory:
        return ()
    return (EarlierSession(session=_PREVIOUS_SESSION, kind="periodic", fit=True, memory=memory),)


def _as_remembered(typed: str, default_unit: str) -> list[object]:
    """A typed value as a session remembers one: [value, unit]."""
    try:
        value, unit = quantity(str(typed), default_unit)
    except BadValue:
        flags = {"true": True, "false": False}
        return [flags.get(typed, typed), ""]
    return [value, unit or default_unit]


def _placed_in_example(problem: Problem) -> Joined:
    """A problem's message after its place, without the folder and the lines that were made up for the example."""
    name = problem.file.rpartition("/")[2].replace(RECORD, "spec")
    line = problem.line if problem.file.endswith(".csv") else None
    return replace(problem, file=name, line=line).placed


# What an example expects, against what it gives.


def _disagreements(example: Example, result: Result) -> Iterator[_Fault]:
    failed = [check for check in result.checks if not check.passed and not check.rule.advice]
    if result.verdict != example.verdict or not _fails_as_expected(example, failed):
        yield _Fault(_other_verdict(example, result.verdict, failed), example.line)
    for value in result.findings.values:
        if value.key in example.values:
            expected, line = example.values[value.key]
            if not agrees(expected, value):
                yield _Fault(_other_value(expected, value), line)
    for cell in expected_cells(example, result):
        if not agrees(cell.written, cell.computed):
            yield _Fault(_other_value(cell.written, cell.computed), cell.line)


def _fails_as_expected(example: Example, failed: list[Check]) -> bool:
    """Whether just the checks that an example lists have failed. It may list a check by its name or by its id."""
    expected = set(example.failed)
    failed_names: set[str] = set()
    for check in failed:
        names = {name_of_check(check), check.rule.id}
        if names.isdisjoint(expected):
            return False
        failed_names |= names
    return expected <= failed_names


def name_of_check(check: Check) -> str:
    return check.rule.name or check.rule.id


def _other_verdict(example: Example, verdict: Verdict, failed: list[Check]) -> Text:
    failures = tuple(Joined((f"`{name_of_check(check)}`", check.sentence), " ") for check in failed)
    return _(
        "it expects {expected} with {named} failed, and gives {verdict} with {failed}",
        expected=VERDICT_WORDS[example.verdict],
        named=[f"`{name}`" for name in example.failed] or _("no check"),
        verdict=VERDICT_WORDS[verdict],
        failed=Joined(failures, "; ") if failures else _("no check"),
    )


def unrounded(computed: object) -> object:
    """A computed value in words, with all the digits that an example is likely to expect."""
    if isinstance(computed, Num):
        return Joined((Digits(f"{computed.value:.10g}"), Symbol(computed.unit)), " ")
    return _("nothing") if computed is None else computed


def _other_value(expected: str | None, value: Value) -> Text:
    return _(
        "it expects {name} = {expected}, and gives {found}",
        name=value.key,
        expected=expected or _("nothing"),
        found=unrounded(value.number),
    )


def agrees(expected: str | None, value: Value) -> bool:
    """Whether a computed value is the one that an example has written. None stands for no value."""
    computed = value.number
    try:
        if expected is not None and isinstance(computed, Num):
            return _agrees_to_last_digit(expected, computed)
        if expected and isinstance(computed, bool):
            return computed is choice(expected, FLAGS)
    except BadValue:
        return False
    if expected and isinstance(computed, str) and (moment := parse_time(expected)):
        return computed in (expected, time_text(moment))
    return computed == expected


def _agrees_to_last_digit(written: str, computed: Num) -> bool:
    """Raises `BadValue` if what is written is no number."""
    expected, unit = quantity(written, computed.unit)
    if unit and not convertible(unit, computed.unit):
        return False
    converted = convert(computed.value, computed.unit, unit or computed.unit, difference=True)
    error = abs(Decimal(repr(converted)) - Decimal(repr(expected)))
    return error <= _HALF_A_DIGIT.scaleb(-_decimal_places(written))


def _decimal_places(written: str) -> int:
    """The place of a written number's last digit: 2 for "0.25 kPa", and -2 for "1.5e3"."""
    match = _WRITTEN_NUMBER.match(written)
    if match is None:
        return 0
    decimals = "".join((match["decimals"] or "").split())
    return len(decimals) - int(match["exponent"] or 0)


def _unproven_checks(procedure: Procedure, checks_shown: list[Check]) -> list[Problem]:
    """A problem for each tolerance check that no example passes, and for each that none fails."""
    tolerances_shown = [check for check in checks_shown if check.rule.tolerance]
    passed = set()
    failed = set()
    for check in tolerances_shown:
        if check.passed:
            passed.add(check.rule.name)
        else:
            failed.add(check.rule.name)

    problems = []
    for rule in procedure.rules:
        if rule.tolerance and rule.name not in passed:
            problems.append(_check_problem(procedure, rule.name, _("no example passes this check. Add one")))
        if rule.tolerance and rule.name not in failed:
            message = _("no example fails this check, so nothing shows that it can. Add one")
            problems.append(_check_problem(procedure, rule.name, message))
    return problems


def _check_problem(procedure: Procedure, name: str, message: Text) -> Problem:
    return Problem("example", procedure.file, message, procedure.lines.get(name), f"checks.{name}")
