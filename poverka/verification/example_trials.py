"""Sets what each of a procedure's examples expects beside what it gives, for a person to read.

`examples` decides whether a procedure is sound. This shows the same comparisons, the agreeing ones too.
"""

from collections.abc import Iterator
from typing import NamedTuple

from poverka.files.problems import Problem
from poverka.metrology.procedure import Example, Procedure
from poverka.metrology.results import Check, Value
from poverka.metrology.text import Joined, Text, _
from poverka.metrology.vocabulary import using
from poverka.verification.examples import agrees, name_of_check, run_example, unrounded
from poverka.verification.expected_cells import expected_cells
from poverka.verification.outcome import Result
from poverka.verification.states import VERDICT_WORDS


class Comparison(NamedTuple):
    """One thing that an example gives."""

    subject: object
    expected: object
    computed: object
    agrees: bool | None  # None where the example expects nothing of it


class Trial(NamedTuple):
    """An example, and what has come of it."""

    example: Example
    result: Result | None  # None if its input has problems
    problems: list[Problem]  # those
    comparisons: list[Comparison]

    @property
    def agrees(self) -> bool:
        return self.result is not None and all(row.agrees is not False for row in self.comparisons)


def trials_of(procedure: Procedure) -> list[Trial]:
    """Run each example."""
    trials = []
    for example in procedure.examples:
        result, problems = run_example(procedure, example)
        with using(procedure.vocabulary):
            comparisons = list(_comparisons(example, result)) if result else []
        trials.append(Trial(example, result, problems, comparisons))
    return trials


def _comparisons(example: Example, result: Result) -> Iterator[Comparison]:
    expected_verdict = VERDICT_WORDS[example.verdict]
    yield Comparison(_("Verdict"), expected_verdict, VERDICT_WORDS[result.verdict], result.verdict == example.verdict)
    yield from _checks(example, result)
    yield from _values(example, result)
    for cell in expected_cells(example, result):
        yield _compared(cell.written, cell.computed)


def _checks(example: Example, result: Result) -> Iterator[Comparison]:
    """The file's own checks, any other that fails, and any that was to fail and was not made at all."""
    checks = [check for check in result.checks if not check.rule.advice]
    failed_names: set[str] = set()
    for check in checks:
        if not check.passed:
            failed_names |= _names_of(check)

    unmet = [name for name in example.failed if name not in failed_names]
    for check in checks:
        # Several checks may share an id, and then any one of them that fails will do.
        must_fail = not _names_of(check).isdisjoint(unmet if check.passed else example.failed)
        if check.rule.name or must_fail or not check.passed:
            subject = Joined((check.rule.title, check.rule.clause))
            yield Comparison(subject, _outcome(not must_fail), _found(check), check.passed != must_fail)

    for name in unmet:
        if not any(name in _names_of(check) for check in checks):
            yield Comparison(name, _outcome(passed=False), _("no such check was made"), agrees=False)


def _names_of(check: Check) -> set[str]:
    return {name_of_check(check), check.rule.id}


def _outcome(passed: bool) -> Text:
    return _("passed") if passed else _("failed")


def _found(check: Check) -> Joined:
    value, limit = check.figures
    figures = None if value is None else _("{value}, limit {limit}", value=value, limit=limit)
    return Joined((_outcome(check.passed), figures), ": ")


def _values(example: Example, result: Result) -> Iterator[Comparison]:
    for value in result.findings.values:
        if value.key in example.values:
            expected, _line = example.values[value.key]
            yield _compared(expected, value)
        elif value.number is not None:
            yield Comparison(value.label, None, unrounded(value.number), agrees=None)


def _compared(expected: str | None, value: Value) -> Comparison:
    return Comparison(value.label, expected or _("nothing"), unrounded(value.number), agrees(expected, value))
