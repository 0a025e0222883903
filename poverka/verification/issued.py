"""Recomputes a sealed session, and finds every way in which it no longer is what was sealed.

It is judged from the facts in its own record, by the procedure that it was sealed with. So today's cards and sessions
cannot change it. `drafts` is the counterpart for a session without a seal.
"""

from collections.abc import Sequence
from typing import NamedTuple

from poverka.files.problems import LabError, Problem, collected, excerpt, refusal
from poverka.lab.cards import typed_spec
from poverka.lab.editions import Editions
from poverka.lab.layout import RECORD, edition_path
from poverka.lab.models import Session
from poverka.lab.readings import Readings, read_readings
from poverka.lab.sessions import Folder
from poverka.metrology.declarations import Scope
from poverka.metrology.findings import Findings
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import _
from poverka.procedures import procedures
from poverka.procedures.catalogue import compile_file
from poverka.verification.difference_words import figure_name
from poverka.verification.differences import Difference
from poverka.verification.entered import entered_procedure
from poverka.verification.facts import Facts
from poverka.verification.judging import judge
from poverka.verification.newer_versions import is_newer, sealed_by_newer
from poverka.verification.outcome import Outcome, Result
from poverka.verification.records import Frozen, Record, read_frozen, read_record
from poverka.verification.results import result_differences
from poverka.verification.revised_results import as_issued
from poverka.verification.states import Verdict

_MOST_RESULT_BREACHES = 10  # that are reported for one session


class Rejudged(NamedTuple):
    """What comes of judging a session's files by given facts."""

    result: Result | None  # None if there are problems, or the facts' standards are not in the session's roles
    problems: list[Problem]
    readings: Readings  # as much as could be read


def rejudge(folder: Folder, facts: Facts, procedure: Procedure, known: Sequence[Problem] = ()) -> Rejudged:
    """Read a session's own files and judge them by the given facts and procedure.

    `known` are problems that it has already. They come first among those returned.
    """
    problems = list(known)
    readings = Readings(Scope(), conditions={}, operations={}, observations={})
    result = None
    with collected(problems):
        spec = typed_spec(facts.card, procedure, folder.file(RECORD))
        readings = read_readings(folder, procedure, spec, problems)
        if folder.session and folder.session.standards.keys() == facts.standards.keys():
            result = judge(folder, folder.session, facts, procedure, readings, problems)
    return Rejudged(None if problems else result, problems, readings)


def recompute(folder: Folder, editions: Editions) -> Outcome:
    """The outcome of a sealed session, as far as its own folder tells. The ledger adds its place among the others."""
    outcome = Outcome(folder, problems=list(folder.problems))
    try:
        record, outcome.breaches = read_record(folder)
        outcome.record = record
        outcome.fingerprint = record.fingerprint
        outcome.frozen, frozen_breaches = read_frozen(folder, record)
        lost_editions = _lost_editions(editions, record, outcome.frozen)
        outcome.breaches += frozen_breaches + lost_editions
        if record.key == folder.key and not lost_editions:
            procedure = _sealed_procedure(editions, record, folder)
            _add_result(outcome, record, procedure)
    except LabError as error:
        if any(problem.code == "newer-format" for problem in error.problems):
            outcome.problems.clear()  # its session.yaml may have newer keys too
        outcome.problems += error.problems
        return outcome
    if is_newer(record.poverka) and _is_intact_but_fails(outcome):
        return Outcome(folder, problems=[sealed_by_newer(folder.file(RECORD), record.poverka)])
    if outcome.breaches:
        outcome.problems = []  # whatever else is wrong follows from the breach
    return outcome


def _is_intact_but_fails(outcome: Outcome) -> bool:
    """Whether a session's files are as they were sealed, and yet cannot be read or give another result."""
    is_intact = all(breach.code == "seal-result" for breach in outcome.breaches)
    return is_intact and bool(outcome.problems or outcome.breaches)


def _lost_editions(editions: Editions, record: Record, frozen: Frozen | None) -> list[Problem]:
    """What is wrong with the editions that a seal names: that of its templates, and that of its procedure."""
    try:
        if frozen:
            editions.bundle(frozen.edition)
        if record.method.edition:
            editions.read(record.method.edition)
    except LabError as error:
        return error.problems
    return []


def _sealed_procedure(editions: Editions, record: Record, folder: Folder) -> Procedure:
    """The procedure that a seal names: the edition of its file, or the built-in one, perhaps revised since."""
    method = record.method
    procedure: Procedure | None
    if method.entered:
        procedure = entered_procedure(method.id, folder.tree)
    elif method.edition:
        source = editions.read(method.edition)
        strict = record.rules.reads_formulas_strictly
        procedure = compile_file(method.id, source, edition_path(method.edition), strict=strict)
    else:
        procedure = procedures().get(method.id)
    if procedure is None or procedure.revision < method.revision:
        message = _(
            "it was sealed by revision {revision} of {id}, which this poverka does not have. Upgrade poverka",
            revision=method.revision,
            id=excerpt(method.id),
        )
        raise refusal("newer-format", folder.file(RECORD), message)
    return procedure


def _add_result(outcome: Outcome, record: Record, procedure: Procedure) -> None:
    """Judge a sealed session again, and give its outcome the result.

    A result that is not the sealed one is a breach, unless the procedure has been corrected since and the files are
    intact. Then the session stays as it was issued, and the differences go into `revised`.
    """
    folder = outcome.folder
    result, problems, readings = rejudge(folder, record.facts, procedure, known=folder.problems)
    differences = result_differences(record, result) if result else []

    computes_as_sealed = result is not None and not differences
    was_revised = procedure.revision > record.method.revision
    if not computes_as_sealed and was_revised and folder.session and not outcome.breaches:
        outcome.revised = differences or [Difference("results.verdict", record.results["verdict"], None)]
        recomputed = result or _blank_result(folder, folder.session, record.facts, procedure, readings)
        outcome.result = as_issued(record, recomputed)
        outcome.problems = []
        return

    outcome.result = result
    outcome.problems = problems
    if result:
        for difference in differences[:_MOST_RESULT_BREACHES]:
            outcome.breaches.append(_result_breach(difference, result, folder.file(RECORD)))


def _blank_result(folder: Folder, session: Session, facts: Facts, procedure: Procedure, readings: Readings) -> Result:
    """A result to put the sealed figures into, where the corrected procedure gives none."""
    return Result(
        key=folder.key,
        session=session,
        facts=facts,
        procedure=procedure,
        readings=readings,
        findings=Findings(readings.scope),
        checks=[],
        verdict=Verdict.INVALID,  # until the sealed one takes its place
    )


def _result_breach(difference: Difference, result: Result, record_file: str) -> Problem:
    message = _(
        "{path} was sealed as {then}, and computes as {now}",
        path=figure_name(difference.path, result),
        then=excerpt(difference.then),
        now=excerpt(difference.now),
    )
    return Problem("seal-result", record_file, message)
