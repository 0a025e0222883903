"""Runs `submit` and `withdraw` for a screen, and tells the outcome on the next page."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date

from flask import redirect, url_for
from werkzeug.wrappers import Response

from poverka.actions.submit import submit
from poverka.actions.withdraw import withdraw
from poverka.desk.pages import previous_url, sentences
from poverka.desk.state import Tone, desk
from poverka.files.problems import Problem
from poverka.metrology.text import Joined, _
from poverka.sending.branch_reports import BRANCH_STATE_WORDS, BranchState
from poverka.sending.change_sets import SENDING_STATE_WORDS, SendingState, Sent
from poverka.sending.choice_notices import merged_meanwhile_notice
from poverka.sending.clone import Clone
from poverka.sending.conflicts import choice_notice

# By the state of what was sent. Any other is good.
_TONES = {
    SendingState.WAITING: Tone.WARN,
    SendingState.RETURNED: Tone.WARN,
    SendingState.CLOSED: Tone.WARN,
    SendingState.REJECTED: Tone.BAD,
    SendingState.PROBLEM: Tone.BAD,
    SendingState.UNPUSHED: Tone.BAD,
}
# The desk has a button where the terminal's words name a command.
BRANCH_WORDS = BRANCH_STATE_WORDS | {BranchState.UNPUSHED: _("not on the server yet: send it again")}
_CHOICE_WAITS = _("somebody else has changed it too. Choose between the two versions on the page Today")


@contextmanager
def with_server() -> Iterator[None]:
    """Around all that works with git. One such block runs at a time, and all other work goes on beside it."""
    with desk().turns.with_server():
        yield


def in_desks_words(problems: Iterable[Problem]) -> list[object]:
    """Problems as lines, with the desk's own remedy for what waits for a choice."""
    reworded = []
    for problem in problems:
        notices = (choice_notice(problem.file), merged_meanwhile_notice(problem.file))
        awaits_choice = problem.message in [notice.message for notice in notices]
        reworded.append(replace(problem, message=_CHOICE_WAITS) if awaits_choice else problem)
    return sentences(reworded)


def is_verifier_known() -> bool:
    """Whether git has a name and an e-mail to commit under. Nothing can be sent until it does."""
    return bool(Clone(desk().root).has_identity())


def ask_who_is_sending() -> Response:
    """Lead to the form for a name and an e-mail, and from there back to this page."""
    desk().tell(Tone.WARN, _("Say who you are, and then send it again."))
    return redirect(url_for("setup.connection", then=previous_url()))


def send(paths: Sequence[str], *, together: bool = False) -> None:
    """Send these sessions' folders and other files for review: each by itself, or `together` as one request.

    To be called inside `with_server`.
    """
    submission = submit(desk().root, paths, date.today(), together=together)
    desk().withdrawn.difference_update([key for key in desk().withdrawn if key.path in paths])
    for sent in submission.sent:
        _tell_outcome(sent)
    if submission.notices:
        desk().tell(Tone.WARN, _("Attention"), in_desks_words(submission.notices))
    if submission.first_push:
        desk().tell(Tone.GOOD, _("The server was empty, and now has the lab."))
    elif not submission.sent:
        desk().tell(Tone.WARN, _("There is nothing to send."))


def take_back(path: str) -> None:
    """Withdraw the request that a session's folder or a branch's name stands for, or a seal that is not sent yet."""
    with with_server():
        withdrawn = withdraw(Clone(desk().root), path)
    desk().withdrawn.update(withdrawn.drafts)
    lines = [_("{session} is a draft again, with all its readings", session=str(key)) for key in withdrawn.drafts]
    lines += [_("{session} is not annulled", session=str(key)) for key in withdrawn.annulments]
    desk().tell(Tone.GOOD, _("It is withdrawn from review."), lines)


def _tell_outcome(sent: Sent) -> None:
    lines = in_desks_words(sent.reasons)
    if not lines and sent.branch and not sent.opened:
        lines = [_("Its request for review is not opened yet. Open it on the server.")]
    words = Joined((sent.title, SENDING_STATE_WORDS[sent.state]), ": ")
    desk().tell(_TONES.get(sent.state, Tone.GOOD), words, lines, sent.link)
