"""Runs `submit` and `withdraw` for a screen, and tells the outcome on the next page."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from datetime import date

from flask import redirect, url_for
from werkzeug.wrappers import Response

from poverka.actions.submit import submit
from poverka.actions.withdraw import withdraw
from poverka.desk.pages import previous_url
from poverka.desk.problem_lines import sentences
from poverka.desk.requests.owners import refuse_anothers_drafts
from poverka.desk.state import Tone, desk
from poverka.desk.titles import name_session
from poverka.lab.layout import session_at
from poverka.metrology.text import Joined, _
from poverka.sending.change_sets import SENDING_STATE_WORDS, SendingState, Sent
from poverka.sending.choice_notices import instrument_of_card
from poverka.sending.clone import Clone

# By the state of what was sent. Any other is good.
_TONES = {
    SendingState.WAITING: Tone.WARN,
    SendingState.RETURNED: Tone.WARN,
    SendingState.CLOSED: Tone.WARN,
    SendingState.REJECTED: Tone.BAD,
    SendingState.PROBLEM: Tone.BAD,
    SendingState.UNPUSHED: Tone.BAD,
}


@contextmanager
def with_server() -> Iterator[None]:
    """Around all that works with git. One such block runs at a time, and all other work goes on beside it."""
    with desk().turns.with_server():
        yield


def reserving(paths: Iterable[str]) -> AbstractContextManager[None]:
    """Keeps typing out of the instruments that these sessions and cards are of."""
    instruments = []
    for path in paths:
        key = session_at(path)
        instruments.append(key.instrument if key else instrument_of_card(path))
    return desk().turns.reserving(filter(None, instruments))


def is_sender_known() -> bool:
    """Whether git has a name and an e-mail to commit under. Nothing can be sent until it does."""
    return Clone(desk().root).has_identity()


def ask_who_is_sending() -> Response:
    """Lead to the form for a name and an e-mail, and from there back to this page."""
    desk().tell(Tone.WARN, _("Say who you are, and then send it again."))
    return redirect(url_for("setup.connection", then=previous_url()))


def send(paths: Sequence[str], *, together: bool = False) -> None:
    """Send these sessions' folders and other files for review: each by itself, or `together` as one request.

    To be called inside `with_server`.
    """
    with reserving(paths):
        refuse_anothers_drafts(paths)
        submission = submit(desk().root, paths, date.today(), together=together)
    _tell_outcomes(submission.sent)
    if submission.notices:
        desk().tell(Tone.WARN, _("Attention"), sentences(submission.notices))
    if submission.first_push:
        desk().tell(Tone.GOOD, _("The server was empty, and now has the lab."))
    elif not submission.sent:
        desk().tell(Tone.WARN, _("There is nothing to send."))


def take_back(path: str) -> None:
    """Withdraw the request that a session's folder or a branch's name stands for, or a seal that is not sent yet."""
    with with_server():
        withdrawn = withdraw(Clone(desk().root), path)
    lines = [
        _("{session} is a draft again, with all its readings", session=name_session(key)) for key in withdrawn.drafts
    ]
    lines += [_("{session} is not annulled", session=name_session(key)) for key in withdrawn.annulments]
    desk().tell(Tone.GOOD, _("It is withdrawn from review."), lines)


def _title_at_desk(sent: Sent) -> object:
    """The title of one session's request is the kind of work and then its folder, which the desk does not show."""
    if len(sent.keys) > 1:
        return Joined((name_session(sent.keys[0]), _("and {count} more", count=len(sent.keys) - 1)), " ")
    if sent.keys and isinstance(sent.title, Joined):
        return Joined((sent.title.parts[0], name_session(sent.keys[0])), " ")
    return sent.title


def _tell_outcomes(outcomes: Sequence[Sent]) -> None:
    """Those that were issued at once share one message, so that a tray's do not fill the screen."""
    issued = [sent for sent in outcomes if sent.state is SendingState.COMMITTED]
    if len(issued) > 1:
        heading = Joined((_("All of these"), SENDING_STATE_WORDS[SendingState.COMMITTED]), ": ")
        desk().tell(Tone.GOOD, heading, [_title_at_desk(sent) for sent in issued])
        outcomes = [sent for sent in outcomes if sent not in issued]
    for sent in outcomes:
        _tell_outcome(sent)


def _tell_outcome(sent: Sent) -> None:
    lines = sentences(sent.reasons)
    if not lines and sent.branch and not sent.opened:
        lines = [_("Its request for review is not opened yet. Open it on the server.")]
    words = Joined((_title_at_desk(sent), SENDING_STATE_WORDS[sent.state]), ": ")
    desk().tell(_TONES.get(sent.state, Tone.GOOD), words, lines, sent.link)
