"""What two people changed at once: how the two versions differ, and the buttons that choose between them."""

import difflib
from pathlib import Path
from typing import NamedTuple

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.choose import keep_mine, take_theirs
from poverka.actions.outbox import has_been_merged
from poverka.desk.access import Role, allow
from poverka.desk.pages import session_url, telling_refusal
from poverka.desk.state import Tone, desk
from poverka.files import disk
from poverka.files.problems import LabError, refusal
from poverka.lab.layout import CONFLICTS, session_at
from poverka.metrology.text import _
from poverka.sending.change_sets import is_at_or_under
from poverka.sending.conflicts import choices, files_set_aside

blueprint = Blueprint("choices", __name__)

_MOST_LINES = 20  # of each version of a file


class Difference(NamedTuple):
    """The lines in which two versions of a file differ. There are none for a file that is not text."""

    name: str
    mine: list[str]
    theirs: list[str]


class Choice(NamedTuple):
    path: str  # a session's folder, or a file
    differences: list[Difference]
    becomes_correction: bool  # if this computer's version is kept, which then needs a reason


def waiting_choices(root: Path) -> list[Choice]:
    files = files_set_aside(root)
    waiting = []
    for path in choices(root):
        differences = [_difference(root, file) for file in files if is_at_or_under(file, path)]
        waiting.append(Choice(path, list(filter(None, differences)), _becomes_correction(root, path)))
    return waiting


def _becomes_correction(root: Path, path: str) -> bool:
    key = session_at(path)
    return key is not None and has_been_merged(root, key)


def _difference(root: Path, file: str) -> Difference | None:
    """None if the two versions are the same."""
    mine = _content(root, f"{CONFLICTS}/{file}")
    theirs = _content(root, file)
    if mine == theirs:
        return None
    name = file.rpartition("/")[2]
    try:
        my_lines = mine.decode().splitlines()
        their_lines = theirs.decode().splitlines()
    except UnicodeDecodeError:
        return Difference(name, [], [])
    only_mine = []
    only_theirs = []
    for kind, start, end, their_start, their_end in difflib.SequenceMatcher(None, my_lines, their_lines).get_opcodes():
        if kind != "equal":
            only_mine += my_lines[start:end]
            only_theirs += their_lines[their_start:their_end]
    return Difference(name, _shortened(only_mine), _shortened(only_theirs))


def _shortened(lines: list[str]) -> list[str]:
    return lines if len(lines) <= _MOST_LINES else [*lines[:_MOST_LINES], "…"]


def _content(root: Path, path: str) -> bytes:
    try:
        return disk.read_bytes(root, path, disk.MAX_ATTACHMENT_BYTES)
    except LabError:  # the other version has no such file
        return b""


@blueprint.post("/choose")
@allow(Role.VERIFIER, Role.REVIEWER, Role.OFFICE, Role.ADMINISTRATOR)
def choose() -> ResponseReturnValue:
    """Keep this computer's version, or take the other person's."""
    root = desk().root
    path = request.form.get("path", "")
    with telling_refusal():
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
            case _:
                raise refusal("usage", path, _("choose one of the two versions"))
    return redirect(url_for("today.show"))


def _typed_reason(root: Path, path: str) -> str | None:
    reason = request.form.get("reason", "").strip()
    if not reason and _becomes_correction(root, path):
        raise refusal(
            "usage", path, _("this session is merged by now, so your version will be its correction. Say why")
        )
    return reason or None
