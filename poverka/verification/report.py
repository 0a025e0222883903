"""What `poverka check` says of a judged session beyond its own checks: advice, and why it is rejected.

`report_json` gives the same as data.
"""

from collections.abc import Iterator
from datetime import date
from itertools import groupby

from poverka.files.problems import Problem
from poverka.lab.cards import USUAL_INTERVAL, long_interval
from poverka.lab.sessions import Folder
from poverka.metrology.dates import DAY
from poverka.metrology.declarations import Rule
from poverka.metrology.results import Check
from poverka.metrology.text import Joined, _
from poverka.verification.flags import flags
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome, Result
from poverka.verification.selection import Selection
from poverka.verification.states import SESSION_STATE_WORDS, STAGE_WORDS

_FUTURE_DATE = Rule("future_date", "", _("The session is dated more than a day ahead"), advice=True)
_UNACCEPTED_BASIS = Rule("unaccepted_basis", "", _("It would draw on a session that is not accepted"), advice=True)
_READING = Rule("reading", "", _("Look at how the file was read"), advice=True)
_LONG_INTERVAL = Rule("long_interval", "", _("The verification interval"), advice=True)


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
    advice = flags(ledger, outcome)
    if outcome.result:
        for passed_over in outcome.result.readings.advice:
            advice.append(Check(_READING, passed=False, detail=passed_over.placed))
        months = outcome.result.facts.card.interval_months or 0
        if months > USUAL_INTERVAL:
            advice.append(Check(_LONG_INTERVAL, passed=False, detail=long_interval(months)))
    if outcome.doubts:
        remedy = _("mend or annul {sessions} first", sessions=[str(key) for key in outcome.doubts])
        advice.append(Check(_UNACCEPTED_BASIS, passed=False, detail=remedy))
    if dated_ahead(outcome, today):
        advice.append(Check(_FUTURE_DATE, passed=False, detail=_("check the folder's name")))
    return advice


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
