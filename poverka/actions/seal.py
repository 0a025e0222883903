"""Seals sessions: writes the record.json that issues their documents.

All are judged and test-printed before any is written, and the seals stand only if the files are then still as they
were judged. A run that is cut short is undone by the next command.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from poverka import git
from poverka.actions.writer import writes
from poverka.audit.abandoned_seals import abandoned_on_this_branch
from poverka.audit.copied_readings import CopiedReadings
from poverka.audit.duplicates import card_notices
from poverka.audit.new_seals import faults_of_basis
from poverka.documents.papers import paper_of
from poverka.documents.pdfs import PdfRenderer
from poverka.documents.seals import record_text, shared_files
from poverka.documents.template_sets import TemplateSet
from poverka.exports.arshin import Batch
from poverka.files import disk
from poverka.files.problems import LabError, Problem, collected, distinct, refusal
from poverka.lab.layout import APPROVAL_FILES, LAB_FILE, RECORD, SessionKey
from poverka.lab.transactions import Transaction, sealing
from poverka.metrology.text import _
from poverka.verification import state_register
from poverka.verification.certificates import sessions_behind_standards
from poverka.verification.freshness import refuse_changed
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome, Result
from poverka.verification.protocol_numbers import number_to_check, repeated_protocol_numbers
from poverka.verification.report import future_date, objections
from poverka.verification.selection import Selection

AcceptedDraft = tuple[Outcome, Result]  # an accepted session that is not sealed yet, and its result


@dataclass
class Sealing:
    """How a call of `seal` went. Nothing was sealed if there are `objections`."""

    sealed: list[SessionKey] = field(default_factory=list)
    already: list[SessionKey] = field(default_factory=list)
    objections: list[Problem] = field(default_factory=list)
    notices: list[Problem] = field(default_factory=list)
    unsendable: list[Problem] = field(default_factory=list)  # what the state register will not take


@writes
def seal(
    ledger: Ledger, selection: Selection, day: date, in_review: Collection[str] = (), within: Transaction | None = None
) -> Sealing:
    """Seals the selected sessions on `day`: all of them, or none if any is not accepted.

    `in_review` names the seals on branches in review, which a new seal of the same session gives up.
    `within` is the caller's transaction, if the seals are to fall with that.
    Raises LabError for input problems, and if a file changes meanwhile.
    """
    ledger, outcomes = _judge_as_if_sealed(ledger, selection)
    problems = _input_problems(ledger, selection, outcomes)
    if not outcomes and not problems:
        raise refusal("bad-path", "", _("there is no session to seal here; an annulled or superseded one cannot be"))

    drafts = _accepted_drafts(outcomes)
    problems += _unreadable_inputs(drafts)
    template_set = TemplateSet.of_today(ledger.repository.root)
    problems += _printing_problems(template_set, drafts)
    if problems:
        raise LabError(*distinct(problems))
    if reasons := [*_objections(ledger, outcomes, drafts, day), *_repeated_protocol_numbers(ledger, drafts)]:
        return Sealing(objections=reasons)

    write_seals(ledger, drafts, template_set, day, in_review, within)
    return Sealing(
        sealed=[outcome.key for outcome, _result in drafts],
        already=[outcome.key for outcome in outcomes if outcome.sealed],
        notices=_notices(ledger, selection, drafts),
        unsendable=_unsendable(ledger, drafts),
    )


def _judge_as_if_sealed(ledger: Ledger, selection: Selection) -> tuple[Ledger, list[Outcome]]:
    """The selected sessions that are not withdrawn, each judged as if the others were issued already.

    Also returns the ledger that judges them so, which is the caller's if that was opened for just these.
    """
    root = ledger.repository.root
    if not ledger.stages.as_merged:
        ledger = Ledger(root, as_merged=True)
    keys = [key for key in selection.ordered() if not ledger.lineage(key.instrument).withdrawn(key)]
    if set(ledger.sealing) != set(keys):
        ledger = Ledger(root, sealing=set(keys), as_merged=True)
    return ledger, [outcome for outcome in map(ledger.outcome, keys) if not outcome.withdrawn]


def _accepted_drafts(outcomes: Sequence[Outcome]) -> list[AcceptedDraft]:
    return [(outcome, outcome.standing) for outcome in outcomes if outcome.standing and not outcome.sealed]


def _repeated_protocol_numbers(ledger: Ledger, drafts: Sequence[AcceptedDraft]) -> Iterator[Problem]:
    numbered = {outcome.key: number for outcome, _result in drafts if (number := number_to_check(outcome))}
    return repeated_protocol_numbers(ledger, numbered)


def _input_problems(ledger: Ledger, selection: Selection, outcomes: Sequence[Outcome]) -> list[Problem]:
    """Those of the sessions and their cards, and the failing examples of the drafts' procedures."""
    results = [outcome.result for outcome in outcomes if outcome.result and not outcome.sealed]
    procedures = {result.procedure.id for result in results if result.computed}
    problems = replace(selection, procedures=procedures).problems(ledger.repository)
    for outcome in outcomes:
        problems += outcome.problems
    return problems


def _unreadable_inputs(drafts: Sequence[AcceptedDraft]) -> list[Problem]:
    """Reads the files that judging did not, such as attachments, so that any later change to them is noticed."""
    problems: list[Problem] = []
    for outcome, _result in drafts:
        with collected(problems):
            _digests = outcome.folder.digests
    return problems


def _printing_problems(template_set: TemplateSet, drafts: Sequence[AcceptedDraft]) -> list[Problem]:
    """A character that no font has, or a template that fails. A frozen document cannot be mended later.

    Every session's text is looked at, and one session of each kind is printed.
    """
    renderer = PdfRenderer(template_set)
    printed_kinds = set()
    problems: list[Problem] = []
    for outcome, result in drafts:
        with collected(problems):
            view = paper_of(outcome, result, template_set, result.facts.lab.language)
            renderer.refuse_unprintable(view, outcome.key)
            if result.session.scope:
                template_set.require_fact("scope", view["language"], result.procedure.purpose)
            if result.session.protocol_number:
                template_set.require_fact("protocol_number", view["language"], result.procedure.purpose)
            kind = (result.procedure.id, result.verdict, view["language"])
            if kind not in printed_kinds:
                printed_kinds.add(kind)
                for _key, make in renderer.jobs(view, outcome, result, None).values():
                    make()
    return problems


def _objections(
    ledger: Ledger, outcomes: Sequence[Outcome], drafts: Sequence[AcceptedDraft], today: date
) -> Iterator[Problem]:
    for outcome in outcomes:
        if outcome.rejected:
            yield from objections(outcome)
    for outcome, result in drafts:
        yield from future_date(outcome, today)
        yield from faults_of_basis(ledger, result)
        if outcome.doubts:
            message = _("mend or annul {sessions} first", sessions=list(map(str, outcome.doubts)))
            yield Problem("doubt", outcome.key.path, message)


@writes
def write_seals(
    ledger: Ledger,
    drafts: Sequence[AcceptedDraft],
    template_set: TemplateSet,
    day: date,
    in_review: Collection[str] = (),
    within: Transaction | None = None,
) -> None:
    """Writes the drafts' records without judging them: the editions first, and then each record whole."""
    root = ledger.repository.root
    abandoned_here = abandoned_on_this_branch(root)
    needs_approval = ledger.stages.reviewers.exist
    editions: dict[str, bytes] = {}
    records: dict[str, str] = {}
    for outcome, result in _bases_first(ledger, drafts):
        result = _with_day_of_issue(result, day)
        replaced = [name for name in in_review if name.startswith(f"{outcome.key}#")]
        abandoned = sorted({*abandoned_here, *replaced})
        editions |= shared_files(result, template_set)
        records[outcome.folder.file(RECORD)] = record_text(
            outcome.folder, result, template_set, abandoned, needs_approval=needs_approval
        )
    new_files: dict[str, bytes | str] = {**ledger.repository.editions.lacking(editions), **records}
    outcomes = [outcome for outcome, _result in drafts]
    old_approvals: list[str] = []  # of seals that were deleted by hand
    for outcome in outcomes:
        old_approvals += map(outcome.folder.file, APPROVAL_FILES)

    def confirm() -> None:
        refuse_changed(ledger, outcomes)
        _refuse_ignored(root, list(new_files), outcomes)

    disk.refuse_existing(root, new_files)
    with nullcontext(within) if within else sealing(root) as transaction:
        transaction.change({**dict.fromkeys(old_approvals), **new_files}, confirm)


def _with_day_of_issue(result: Result, day: date) -> Result:
    """A correction and a calibration certificate print the day on which they were issued."""
    if not (result.facts.replaces or result.is_calibration):
        return result
    return replace(result, facts=result.facts.model_copy(update={"issued": max(day, result.key.date)}))


def _bases_first(ledger: Ledger, drafts: Sequence[AcceptedDraft]) -> list[AcceptedDraft]:
    """Each draft after those that it rests on, so that a run which is cut short leaves only sound seals."""
    waiting = {outcome.key: (outcome, result) for outcome, result in drafts}
    ordered = []

    def take(key: SessionKey) -> None:
        if key not in waiting:
            return
        outcome, result = waiting.pop(key)
        for basis in sessions_behind_standards(ledger, result):
            take(basis.key)
        for earlier in ledger.lineage(key.instrument).before(key):
            take(earlier)
        ordered.append((outcome, result))

    for key in sorted(waiting, key=lambda key: key.order):
        take(key)
    return ordered


def _refuse_ignored(root: Path, written: Sequence[str], drafts: Sequence[Outcome]) -> None:
    """Raises LabError if git would leave a file of these seals out of a commit."""
    needed = list(written)
    for draft in drafts:
        needed += map(draft.folder.file, draft.folder.inputs)
    ignored = git.ignored(root, needed)
    if not ignored:
        return
    message = _(
        "git ignores this file, so the seal would be broken on every other computer. Rename the file, or change "
        "the rule that `git check-ignore -v` shows for it"
    )
    raise LabError(*(Problem("ignored", file, message) for file in ignored))


def _notices(ledger: Ledger, selection: Selection, drafts: Sequence[AcceptedDraft]) -> list[Problem]:
    """What deserves a look in what was just sealed."""
    copies = CopiedReadings(ledger)
    notices = []
    for outcome, result in drafts:
        copies.show(outcome)
        notices += result.readings.advice
    notices += _lack_of_address(drafts)
    return [*notices, *card_notices(ledger.repository, selection.instruments), *copies.notices()]


def _lack_of_address(drafts: Sequence[AcceptedDraft]) -> Iterator[Problem]:
    """One warning, if any of these papers has a QR code that leads nowhere."""
    if not all(result.facts.lab.has_code_address for _outcome, result in drafts):
        message = _(
            "the lab has no address for QR codes, so those on these papers open nothing. Write `public_url` or "
            "`site_url` before sealing more"
        )
        yield Problem("no-address", LAB_FILE, message)


def _unsendable(ledger: Ledger, drafts: Sequence[AcceptedDraft]) -> list[Problem]:
    """What the state register would refuse in these results."""
    batch = Batch(ledger.repository)
    for outcome, result in drafts:
        if result.facts.lab.mark and state_register.takes_results_of(result.procedure, ledger.repository.settings):
            batch.add(outcome, result)
    return distinct(batch.problems)
