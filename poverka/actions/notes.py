"""Who did something, when and why, checked before it is put on record."""

import getpass
from datetime import date
from pathlib import Path

from poverka.actions.actor import actor_name
from poverka.files.problems import refusal
from poverka.lab.models import Annulment
from poverka.lab.scalars import BadValue, words
from poverka.metrology.text import _


def checked_reason(reason: str) -> str:
    """A reason as it will be stored. It is refused if it is empty, or is not a text that a lab's file may hold."""
    try:
        text = words(reason)
    except BadValue as bad:
        raise refusal(bad.code, "--reason", bad.message) from None
    if not text:
        raise refusal("missing", "--reason", _("the reason is empty. Say why"))
    return text


def signed_note(root: Path, reason: str, by: str | None, day: date) -> Annulment:
    """The record of who annulled a session or replaced its number, on what day and why.

    Without `by` it is in the name of whoever is signed in, or of git's user, or else the system's.
    The name is checked as a reason is.
    """
    author = by or actor_name(root) or getpass.getuser()
    return Annulment(date=day, by=checked_reason(author), reason=checked_reason(reason))
