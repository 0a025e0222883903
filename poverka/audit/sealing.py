"""Issuing and withdrawing: the files that poverka itself writes into a session's folder."""

import getpass
from datetime import date

import yaml

from poverka.audit import git
from poverka.lab.files import write_atomic
from poverka.lab.models import Annulment
from poverka.lab.problems import refusal
from poverka.lab.scalars import BadValue, words
from poverka.lab.sessions import ANNULLED, RECORD, Folder
from poverka.metrology.text import _
from poverka.verification.outcome import Outcome
from poverka.verification.records import record_text


def seal(outcome: Outcome) -> bool:
    """Writes the record of a standing session. Returns False, and changes nothing, if it has one."""
    if outcome.sealed or outcome.standing is None:
        return False
    write_atomic(outcome.folder.root / outcome.folder.file(RECORD), record_text(outcome.folder, outcome.standing))
    return True


def annulment(folder: Folder, reason: str, by: str | None, day: date) -> Annulment:
    """Who, when and why, checked. Without `by` it is git's user, or else the system's."""
    if ANNULLED in folder.names:
        raise refusal("annulled", folder.file(ANNULLED), _("this session is annulled already, and that is final"))
    try:
        reason, by = words(reason), words(by or git.answer(folder.root, "config", "user.name") or getpass.getuser())
    except BadValue as bad:
        raise refusal(bad.code, "--reason", bad.message) from None
    if not reason or not by:
        raise refusal("missing", "--reason", _("an annulment needs its reason and who made it"))
    return Annulment(date=day, by=by, reason=reason)


def annul(folder: Folder, note: Annulment) -> None:
    text = yaml.safe_dump(note.model_dump(), allow_unicode=True, sort_keys=False, width=100)
    write_atomic(folder.root / folder.file(ANNULLED), text)
