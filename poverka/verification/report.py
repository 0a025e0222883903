"""What `poverka check` says of a judged session beyond its own checks: advice, and why it is rejected.

`report_json` gives the same as data.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby

from poverka.files.problems import LabError, Problem
from poverka.lab.cards import USUAL_INTERVAL, doubtful_term, long_interval
from poverka.lab.sessions import Folder
from poverka.metrology.dates import DAY
from poverka.metrology.declarations import Rule
from poverka.metrology.results import Check
from poverka.metrology.text import Joined, _
from poverka.verification.flags import flags
from poverka.verification.late_entry import late_entry
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome, Result
from poverka.verification.scopes import overlong_texts, reduced_standards
from poverka.verification.selection import Selection
from poverka.verification.states import SESSION_STATE_WORDS, STAGE_WORDS

_FUTURE_DATE = Rule("future_date", "", _("The session is dated more than a day ahead"), advice=True)
_UNACCEPTED_BASIS = Rule("unaccepted_basis", "", _("It would draw on a session that is not accepted"), advice=True)
_COULD_BE_COMPUTED = Rule("could_be_computed", "", _("This result could be computed"), advice=True)
_READING = Rule("reading", "", _("Look at how the file was read"), advice=True)
_LONG_INTERVAL = Rule("long_interval", "", _("The verification interval"), advice=True)
_LONG_TERM = Rule("long_term", "", _("The term of a standard's certificate"), advice=True)
_NO_UNCERTAINTY = Rule("no_uncertainty", "", _("No uncertainty is stated"), advice=True)
_UNACCREDITED = Rule("unaccredited", "", _("The calibration is outside the scope of accreditation"), advice=True)


def outcomes_of(ledger: Ledger, selection: Selection) -> Iterator[Outcome]:
    """The outcomes of the selected sessions, in order.

    The ledger forgets each instrument as the next begins, so it holds no more than one instrument and the standards.
    """
    previous = None
    for instrument, keys in groupby(selection.ordered(), key=lambda key: key.instrument):
        if previous:
            ledger.forget(previous)
        for key in keys:
            yield ledger.outcome(key)
        previous = instrument


def dated_ahead(outcome: Outcome, today: date) -> bool:
    """Whether a session is dated in the future. It has a day's grace, because the lab may be east of its CI."""
    return outcome.key.date > today + DAY


def future_date(outcome: Outcome, today: date) -> Iterator[Problem]:
    """The objection to sealing, printing or exporting a session that is dated in the future, if it is."""
    if not dated_ahead(outcome, today):
        return
    if outcome.issued and outcome.sealed:
        message = _(
            "it was issued with a date more than a day ahead. Check this computer's clock. If that is right, annul "
            "the session, and enter the work under its true date"
        )
    else:
        message = _("the session is dated more than a day ahead. Correct the folder's name")
    yield Problem("future-date", outcome.key.path, message)


def advice_on(ledger: Ledger, outcome: Outcome, today: date) -> list[Check]:
    """The advice on a session that does not come from its procedure, each as a failed check.

    Some of it comes from the clock or from later events, so it enters no seal and no document. A withdrawn session
    gets none.
    """
    if outcome.withdrawn:
        return []
    return [*published_advice(ledger, outcome, today), *late_entry(outcome, ledger.stages, today)]


def published_advice(ledger: Ledger, outcome: Outcome, today: date) -> list[Check]:
    """The part of that advice which is the same on every computer, and so may be on the site."""
    if outcome.withdrawn:
        return []
    advice = flags(ledger, outcome)
    if outcome.result:
        advice += _advice_on_result(ledger, outcome.result)
    if outcome.result and not outcome.sealed:
        advice += overlong_texts(outcome.result, ledger.repository.settings)
        advice += _advice_on_terms(outcome.result)
    if outcome.result and not (outcome.result.computed or outcome.sealed):
        advice += _procedures_named(ledger, outcome.result.procedure.designation)
    if outcome.doubts:
        remedy = _("mend or annul {sessions} first", sessions=[str(key) for key in outcome.doubts])
        advice.append(Check(_UNACCEPTED_BASIS, passed=False, detail=remedy))
    if dated_ahead(outcome, today):
        advice.append(Check(_FUTURE_DATE, passed=False, detail=_("check the folder's name")))
    return advice


def _advice_on_result(ledger: Ledger, result: Result) -> Iterator[Check]:
    for passed_over in result.readings.advice:
        yield Check(_READING, passed=False, detail=passed_over.placed)
    months = result.facts.card.interval_months or 0
    if months > USUAL_INTERVAL and not _is_interval_acknowledged(ledger, result.key.instrument, months):
        yield Check(_LONG_INTERVAL, passed=False, detail=long_interval(months))
    yield from reduced_standards(result)
    if result.is_calibration:
        yield from _advice_on_calibration(result)


def _advice_on_terms(result: Result) -> Iterator[Check]:
    """A slip in the last year of a standard's certificate would keep the standard in use after that has run out."""
    standards = {use.standard.instrument: use.standard for use in result.standards}
    for standard in standards.values():
        card = standard.card
        if standard.certificate and (doubt := doubtful_term(standard.certificate, card.interval_months)):
            yield Check(_LONG_TERM, passed=False, detail=Joined((f"{card.type}, № {card.serial}", doubt), ": "))


def _is_interval_acknowledged(ledger: Ledger, instrument: str, months: int) -> bool:
    """Whether today's card gives a reason for an interval of this length. That serves its sealed sessions too."""
    try:
        card = ledger.repository.card(instrument)
    except LabError:  # it is reported for the card
        return False
    return bool(card.interval_reason) and months <= (card.interval_months or 0)


def _advice_on_calibration(result: Result) -> Iterator[Check]:
    if result.good and result.procedure.computed and not result.findings.budgets:
        detail = _("a calibration certificate should give it (ISO/IEC 17025, 7.8.4.1). Add it to the procedure")
        yield Check(_NO_UNCERTAINTY, passed=False, detail=detail)
    if result.facts.lab.accreditation and not result.facts.accreditation:
        yield Check(_UNACCREDITED, passed=False, detail=_("its documents are printed without the accreditation"))


def _procedures_named(ledger: Ledger, designation: str) -> Iterator[Check]:
    """The advice on an entered result whose procedure the lab does have."""
    for procedure in ledger.procedures.readable().values():
        if procedure.is_named(designation):
            remedy = _("give the card the procedure {name}", name=procedure.full_title)
            yield Check(_COULD_BE_COMPUTED, passed=False, detail=remedy)


def state_words(outcome: Outcome) -> object:
    """A session's state, and then its stage where review has had a part in that."""
    went_to_review = outcome.in_review or outcome.approval is not None
    stage = STAGE_WORDS[outcome.review.stage] if went_to_review and not outcome.withdrawn else None
    return Joined((SESSION_STATE_WORDS[outcome.state], stage))


def left_out(outcome: Outcome) -> Problem:
    """The notice that names a session which does not go out, because it is not issued."""
    message = _("it is left out because it is not issued ({stage})", stage=STAGE_WORDS[outcome.review.stage])
    return Problem("not-issued", outcome.key.path, message)


def waiting_annulment(outcome: Outcome) -> Problem:
    """The notice that a session which goes out is about to be withdrawn."""
    message = _("its annulment has not taken effect yet, so it still counts as issued")
    return Problem("annulment-waits", outcome.key.path, message)


def objections(outcome: Outcome) -> list[Problem]:
    """Why a session is rejected, each reason with its place. The last says what to do.

    The reasons are the breaches of its seal if it has any, and else the checks that decided against it.
    """
    folder = outcome.folder
    reasons = list(outcome.breaches)
    if outcome.result and not outcome.breaches:
        reasons = [_objection(fault, outcome.result, folder) for fault in outcome.result.faults]
    conclusion_line = folder.tree.get("conclusion").line
    next_step = Problem("rejected", folder.file(folder.session_file), outcome.next_step, conclusion_line)
    return [*reasons, next_step]


def rejections_in(history: Sequence[Outcome]) -> list[Problem]:
    """Why any of an instrument's sessions are rejected, and which of their approvals are not sound."""
    rejections = []
    for outcome in history:
        if outcome.rejected:
            rejections += objections(outcome)
        rejections += outcome.bad_approvals
    return rejections


def _objection(check: Check, result: Result, folder: Folder) -> Problem:
    """A failed check, at its row if it is computed from a table, and else in session.yaml."""
    table_file = result.readings.table_files.get(check.rule.source)
    if table_file:
        return Problem(check.rule.id, folder.file(table_file), result.cite(check), check.line)
    line = _line_in_session_file(check.rule, folder)
    return Problem(check.rule.id, folder.file(folder.session_file), result.cite(check), line)


def _line_in_session_file(rule: Rule, folder: Folder) -> int | None:
    """The line of the observation or the operation that a rule is named after.

    Failing that, its id may be a section of the file, as `conditions` and `standards` are.
    """
    for section in ("observations", "operations"):
        node = folder.tree.get(section, rule.id)
        if node.value:
            return node.line
    return folder.tree.get(rule.id, rule.name).line
