"""Issuing and withdrawing: the files that poverka itself writes into a session's folder."""

import getpass
from collections.abc import Sequence
from datetime import date
from pathlib import Path

import yaml

from poverka.audit import git
from poverka.files.disk import real, write_atomic, write_new
from poverka.files.problems import LabError, Problem, refusal
from poverka.lab.models import Annulment
from poverka.lab.scalars import BadValue, words
from poverka.lab.sessions import ANNULLED, RECORD, Folder
from poverka.metrology.text import _
from poverka.verification.outcome import Outcome
from poverka.verification.records import record_text


def seal(root: Path, drafts: Sequence[Outcome]) -> None:
    """Writes the records of standing drafts: all of them, or none."""
    records = {o.folder.file(RECORD): record_text(o.folder, o.standing) for o in drafts if o.standing}
    write_new(root, records)
    if lost := git.ignored(root, [*records, *(o.folder.file(name) for o in drafts for name in o.folder.inputs)]):
        for record in records:
            real(root, record).unlink()
        message = _(
            "git ignores this file, so the seal would be broken on every other computer. Rename the file, or change "
            "the rule that `git check-ignore -v` shows for it"
        )
        raise LabError(*(Problem("ignored", file, message) for file in lost))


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
    write_atomic(real(folder.root, folder.file(ANNULLED)), text)
