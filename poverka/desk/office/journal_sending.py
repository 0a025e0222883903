"""Takes the office's journal to the main line, and brings in other computers' entries.

The entries are on disk first, and go with whatever is sent next. So a step waits only a moment for a server, and the
exchange goes on after the step has answered.
"""

from enum import Enum, auto

from poverka import git
from poverka.desk.requests.syncing import has_server, sync_within
from poverka.desk.state import Tone, desk
from poverka.files.problems import LabError
from poverka.metrology.text import _

# How long a step waits for the server, in seconds.
_PATIENCE = 1.5
_PATIENCE_BEFORE_EXPORT = 5.0

_NOT_SENT = _("The office's journal could not be sent just now. It is kept here, and will go later.")


class _Outcome(Enum):
    DONE = auto()
    FAILED = auto()
    UNDER_WAY = auto()


def exchange_journal() -> None:
    """After a step. If the exchange outlasts the step and then fails, the office's screen shows what has not gone."""
    if _exchange_within(_PATIENCE) is _Outcome.FAILED:
        desk().tell(Tone.WARN, _NOT_SENT)


def exchange_journal_to_the_end() -> None:
    """For the button whose only work is to send the journal."""
    if _exchange_within(None) is _Outcome.FAILED:
        desk().tell(Tone.WARN, _NOT_SENT)


def ask_for_others_exports() -> None:
    """Before an export: learn what other computers have exported, or warn that it is not known."""
    if has_server() and _exchange_within(_PATIENCE_BEFORE_EXPORT) is not _Outcome.DONE:
        message = _("The lab's server did not answer. Make sure that nobody has exported these on another computer.")
        desk().tell(Tone.WARN, message)


def _exchange_within(seconds: float | None) -> _Outcome:
    if git.head_commit(desk().root) is None:  # there is no main line yet
        return _Outcome.DONE
    try:
        synced = sync_within(seconds)
    except LabError:
        return _Outcome.FAILED
    if synced is None:
        return _Outcome.UNDER_WAY
    is_refused = any(notice.code == "push" for notice in synced.notices)
    return _Outcome.FAILED if is_refused else _Outcome.DONE
