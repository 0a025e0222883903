"""Finds the sealed sessions that today's edition of their procedure would judge or compute differently.

They stay as they were issued. `poverka impact --procedure` lists them, and so does the gate when a procedure changes.
"""

from collections.abc import Iterator
from typing import NamedTuple

from poverka.files import disk
from poverka.files.problems import LabError
from poverka.lab.layout import RECORD, SessionKey
from poverka.lab.repository import Repository
from poverka.metrology.procedure import Procedure
from poverka.verification.difference_words import both_figures, why_not_judged
from poverka.verification.differences import Difference
from poverka.verification.issued import rejudge
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome
from poverka.verification.results import result_differences
from poverka.verification.states import Verdict

# The starts of differences' paths: what a seal keeps only for later sessions, and where a procedure may add a figure.
_FOR_LATER_SESSIONS = ("results.memory", "results.certified_spec")
_FIGURES = ("results.values.", "results.certificate[", "results.tables.")


class Affected(NamedTuple):
    """A sealed session, and what today's procedure makes of it."""

    outcome: Outcome
    verdict: Verdict | None  # None where it could not be judged
    differences: list[Difference]
    words: object  # the differences, or why it could not be judged


def affected_by(ledger: Ledger, procedure: Procedure) -> Iterator[Affected]:
    """The sessions, sealed by any edition of a procedure and not withdrawn, that this edition would change."""
    for key in ledger.repository.all_sessions():
        if not _record_mentions(ledger.repository, key, procedure.id):
            continue
        outcome = ledger.outcome(key)
        record = outcome.record
        if record is None or record.method.entered or record.method.id != procedure.id or outcome.withdrawn:
            continue
        today, problems, _readings = rejudge(outcome.folder, record.facts, procedure)
        if today is None:
            yield Affected(outcome, verdict=None, differences=[], words=why_not_judged(problems))
            continue
        changes = [change for change in result_differences(record, today) if _changes_what_was_issued(change)]
        if changes:
            yield Affected(outcome, verdict=today.verdict, differences=changes, words=both_figures(changes, today))


def _record_mentions(repository: Repository, key: SessionKey, procedure_id: str) -> bool:
    """Whether a session has a record whose bytes hold a procedure's id.

    This spares recomputing every session of the other procedures, which would be most of the command's time.
    """
    try:
        data = disk.read_bytes(repository.root, f"{key.path}/{RECORD}", disk.MAX_ATTACHMENT_BYTES)
    except LabError:
        return False  # it is a draft; or its record cannot be read, which `check` reports
    return f'"{procedure_id}"'.encode() in data


def _changes_what_was_issued(difference: Difference) -> bool:
    """What only later sessions draw on does not; nor does a figure that only today's procedure computes."""
    if difference.path.startswith(_FOR_LATER_SESSIONS):
        return False
    is_added_figure = difference.then is None and difference.path.startswith(_FIGURES)
    return not is_added_figure
