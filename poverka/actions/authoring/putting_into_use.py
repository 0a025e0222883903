"""Makes a draft the lab's procedure, once it is sound and somebody has seen what it would change."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from poverka.actions.authoring.drafts import ProcedureDraft, changing
from poverka.actions.authoring.preview import preview_of
from poverka.files.problems import LabError, Problem, refusal
from poverka.lab.cards import typed_spec
from poverka.lab.layout import SessionKey
from poverka.lab.transactions import change_files
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import _
from poverka.verification.issued import rejudge
from poverka.verification.ledger import Ledger
from poverka.verification.session_procedure import procedure_or_none
from poverka.verification.states import Verdict


class DraftEffect(NamedTuple):
    """A session that is being typed by a procedure, and what the new text would make of it."""

    key: SessionKey
    verdict_now: Verdict | None  # None while it has problems, as when it is not typed to the end
    verdict_then: Verdict | None
    new_problems: list[Problem]


def effects_on_drafts(ledger: Ledger, procedure: Procedure, drafts: Iterable[SessionKey]) -> Iterator[DraftEffect]:
    """Those of these drafts that follow the procedure."""
    for key in drafts:
        outcome = ledger.outcome(key)
        in_use = procedure_or_none(ledger.repository, outcome.folder)
        if in_use is None or in_use.id != procedure.id:
            continue
        if outcome.so_far is None:
            yield DraftEffect(key, verdict_now=None, verdict_then=None, new_problems=[])
            continue
        now = rejudge(outcome.folder, outcome.so_far.facts, in_use)
        then = rejudge(outcome.folder, outcome.so_far.facts, procedure)
        known = {_identity(problem) for problem in now.problems}
        yield DraftEffect(
            key,
            verdict_now=outcome.result.verdict if outcome.result else None,
            verdict_then=then.result.verdict if outcome.result and then.result else None,
            new_problems=[problem for problem in then.problems if _identity(problem) not in known],
        )


def _identity(problem: Problem) -> tuple[object, ...]:
    """What tells problems apart, without the message, which may quote a label that the new text has changed."""
    return problem.code, problem.file, problem.line, problem.column


def problems_of_cards(ledger: Ledger, procedure: Procedure) -> list[Problem]:
    """What the cards that name the procedure would lack, or hold in vain, by its new text."""
    repository = ledger.repository
    problems = []
    for instrument in repository.card_ids:
        try:
            is_mentioned = procedure.id.encode() in repository.card_bytes(instrument)  # which spares reading most
            card = repository.card(instrument) if is_mentioned else None
        except LabError:  # it is unreadable already, which the first screen reports
            continue
        if card and procedure.id in card.procedure_ids and not card.retired:
            try:
                typed_spec(card, procedure, repository.card_file(instrument))
            except LabError as error:
                problems += error.problems
    return problems


def put_into_use(root: Path, id: str, version: str) -> str:
    """Write the draft as the lab's file, unless it has any problem or is no longer the `version` that was seen.

    Returns that file's path.
    """
    with changing(root, id) as draft:
        draft.require_version(version)
        if draft.is_behind:
            message = _("the lab's procedure has changed since this text was begun. Take those changes in first")
            raise refusal("conflict", draft.file, message)
        if problems := preview_of(id, draft.text, draft.file).problems:
            raise LabError(*problems)
        if draft.is_begun:
            change_files(root, {draft.file: _with_line_ends_of_file(draft), **draft.removal})
        return draft.file


def _with_line_ends_of_file(draft: ProcedureDraft) -> str:
    """A file that was written on Windows stays so, and only its changed lines differ."""
    return draft.text.replace("\n", "\r\n") if b"\r\n" in (draft.source_in_use or b"") else draft.text
