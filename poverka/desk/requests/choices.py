"""What two people changed at once: how the two versions differ, and the buttons that choose between them."""

import difflib
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.change_words import Change, Fate, FileChanges, file_changes
from poverka.actions.choose import keep_both, keep_mine, take_theirs
from poverka.actions.outbox import has_been_merged
from poverka.desk.access import Role, allow
from poverka.desk.pages import session_url, telling_refusal
from poverka.desk.requests import sending
from poverka.desk.state import Tone, desk
from poverka.files import disk
from poverka.files.problems import LabError, refusal
from poverka.lab.layout import CONFLICTS, name_in_session, session_at
from poverka.lab.sessions import is_attachment
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import _
from poverka.sending.change_sets import is_at_or_under
from poverka.sending.choice_notices import SharedId, instrument_of_card, shared_id
from poverka.sending.clone import Clone
from poverka.sending.conflicts import choices, files_set_aside
from poverka.verification.ledger import Ledger

blueprint = Blueprint("choices", __name__)

_MOST_LINES = 20  # of each version of a table


class Choice(NamedTuple):
    path: str  # a session's folder, or a file
    differences: FileChanges  # from this computer's version to the other
    becomes_correction: bool  # if this computer's version is kept, which then needs a reason
    shared_id: SharedId | None  # if the two are cards of different instruments


def waiting_choices(root: Path) -> list[Choice]:
    files = files_set_aside(root)
    waiting = []
    for path in choices(root):
        rows = []
        for file in files:
            if is_at_or_under(file, path):
                rows += _differences(root, file)
        differences = FileChanges(path, Fate.CHANGED, rows)
        waiting.append(Choice(path, differences, _becomes_correction(root, path), shared_id(Clone(root), path)))
    return waiting


def _becomes_correction(root: Path, path: str) -> bool:
    key = session_at(path)
    return key is not None and has_been_merged(root, key)


def _differences(root: Path, file: str) -> list[Change]:
    mine = _content(root, f"{CONFLICTS}/{file}")
    theirs = _content(root, file)
    if mine == theirs:
        return []
    if file.lower().endswith(".yaml"):
        ledger = desk().open_ledger()
        return file_changes(file, mine, theirs, ledger.procedures.readable(), _procedure_of(ledger, file)).rows
    label = _("Attachment") if is_attachment(name_in_session(file)) else _("Readings")
    try:
        return _differing_lines(label, mine.decode().splitlines(), theirs.decode().splitlines())
    except UnicodeDecodeError:
        name = file.rpartition("/")[2]
        return [Change(label, name, name if theirs else None)]


def _procedure_of(ledger: Ledger, file: str) -> Procedure | None:
    key = session_at(file)
    result = ledger.outcome(key).result if key and key in ledger.folders(key.instrument) else None
    return result.procedure if result else None


def _differing_lines(label: object, mine: list[str], theirs: list[str]) -> list[Change]:
    rows = []
    for kind, start, end, their_start, their_end in difflib.SequenceMatcher(None, mine, theirs).get_opcodes():
        if kind != "equal":
            rows += [Change(label, *pair) for pair in zip_longest(mine[start:end], theirs[their_start:their_end])]
    return rows if len(rows) <= _MOST_LINES else [*rows[:_MOST_LINES], Change(label, "…", "…")]


def _content(root: Path, path: str) -> bytes:
    try:
        return disk.read_bytes(root, path, disk.MAX_ATTACHMENT_BYTES)
    except LabError:  # the other version has no such file
        return b""


@blueprint.post("/choose")
@allow(Role.VERIFIER, Role.OFFICE, Role.ADMINISTRATOR)
def choose() -> ResponseReturnValue:
    """Keep this computer's version, take the other person's, or keep two cards."""
    root = desk().root
    path = request.form.get("path", "")
    with telling_refusal(), sending.with_server(), sending.reserving([path]):
        if path not in choices(root):
            raise refusal("bad-path", "", _("this no longer waits for a choice"))
        match request.form.get("version"):
            case "theirs":
                take_theirs(root, path)
                desk().tell(Tone.GOOD, _("The other version stays, and yours is deleted."))
            case "mine":
                place = keep_mine(root, path, _typed_reason(root, path))
                desk().tell(Tone.WARN, _("Your version is back. Check it, and send it."))
                if key := session_at(place):
                    return redirect(session_url(key))
            case "both" if instrument_of_card(path):
                keep_both(root, path, request.form.get("id", "").strip())
                desk().tell(Tone.WARN, _("Both cards are kept. Check your drafts, and send them."))
            case _:
                raise refusal("usage", path, _("choose one of the two versions"))
    return redirect(url_for("today.show"))


def _typed_reason(root: Path, path: str) -> str | None:
    reason = request.form.get("reason", "").strip()
    if not reason and _becomes_correction(root, path):
        message = _("this session is merged by now, so your version will be its correction. Say why")
        raise refusal("usage", path, message)
    return reason or None
