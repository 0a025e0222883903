"""Settles a conflict: keeps this computer's version of a card or a session, takes the other's, or keeps both cards."""

from pathlib import Path
from typing import NamedTuple

from poverka.actions.correct import correct
from poverka.actions.rename import refuse_bad_id
from poverka.actions.withdraw import Withdrawn, withdraw
from poverka.actions.writer import writes
from poverka.files import disk
from poverka.files.problems import LabError, refusal, suggestion
from poverka.lab.layout import (
    ADDED_LATER,
    APPROVAL_FILES,
    CONFLICTS,
    RECORD,
    SessionKey,
    card_path,
    name_in_session,
    session_at,
)
from poverka.lab.transactions import change_files
from poverka.metrology.text import _
from poverka.sending.branches import Branches
from poverka.sending.change_sets import is_at_or_under
from poverka.sending.choice_notices import instrument_of_card, own_sessions, shared_id
from poverka.sending.clone import Clone
from poverka.sending.conflicts import choices, discard, files_set_aside
from poverka.sending.unissued_seals import issued_among
from poverka.verification.ledger import Ledger


class KeptBoth(NamedTuple):
    card: str  # where this computer's is now
    sessions: list[SessionKey]  # that moved with it, by their new keys
    withdrawn: list[Withdrawn]  # the requests that held them under the old id


@writes
def take_theirs(root: Path, path: str) -> None:
    """Deletes the version that was set aside, unless that would give our readings to another instrument."""
    files = _our_version(root, path)
    if shared := shared_id(Clone(root), path):
        raise LabError(shared.notice)
    discard(root, files)


@writes
def keep_both(root: Path, path: str, new_id: str) -> KeptBoth:
    """Gives the card that was set aside a new id, and moves this computer's unissued sessions to it as drafts."""
    files = _our_version(root, path)
    instrument = instrument_of_card(path)
    if instrument is None:
        raise refusal("usage", path, _("`--as` is only for an instrument's card. Choose `--mine` or `--theirs`"))
    new_id = disk.composed(new_id)
    refuse_bad_id(Ledger(root).repository, new_id)

    clone = Clone(root)
    shared = shared_id(clone, path)
    if shared and shared.as_standard:
        raise LabError(shared.notice)

    withdrawn = [withdraw(clone, name) for name in _requests_holding(clone, path, own_sessions(clone, instrument))]
    card = card_path(new_id)
    contents: dict[str, bytes | None] = {card: files[path]}
    moves = {}
    moved = []
    for key in own_sessions(clone, instrument):
        new_key = SessionKey(new_id, key.session)
        contents |= {f"{key.path}/{name}": None for name in (*APPROVAL_FILES, RECORD)}  # it is a draft again
        moves[key.path] = new_key.path
        moved.append(new_key)
    change_files(root, contents, moves=moves)
    discard(root, files)  # last, so that what has not moved yet is not sent under the other card
    return KeptBoth(card, moved, withdrawn)


def _requests_holding(clone: Clone, card: str, sessions: list[SessionKey]) -> list[str]:
    """The names of our open branches that hold this card, or any of these sessions."""
    places = [card, *(key.path for key in sessions)]
    names = []
    for branch in Branches(clone).open:
        if any(is_at_or_under(disk.composed(file), place) for file in branch.files for place in places):
            names.append(branch.name)
    return names


@writes
def keep_mine(root: Path, path: str, reason: str | None) -> str:
    """Puts the version that was set aside in the other's place, to be sent as a change to it. Returns where it is.

    A session that the main line has sealed never changes, so there it becomes a correction, which needs a `reason`.
    """
    files = _our_version(root, path)
    key = session_at(path)
    if key and issued_among(Clone(root), [key]):
        place = _correct_with(root, key, files, reason).path
    else:
        change_files(root, files)
        place = path
    discard(root, files)
    return place


def _our_version(root: Path, path: str) -> dict[str, bytes]:
    """The files that were set aside for a card or a session, by their paths in the lab."""
    key = session_at(path)
    paths = [file for file in files_set_aside(root) if is_at_or_under(file, key.path if key else path)]
    if not paths:
        hint = suggestion(path, choices(root), _("Nothing waits for a choice"))
        raise refusal("bad-path", path, _("no version of yours was set aside for this. {hint}", hint=hint))
    return {file: disk.read_bytes(root, f"{CONFLICTS}/{file}", disk.MAX_ATTACHMENT_BYTES) for file in paths}


def _correct_with(root: Path, key: SessionKey, files: dict[str, bytes], reason: str | None) -> SessionKey:
    by_name = {name_in_session(path): data for path, data in files.items()}
    if any(name in ADDED_LATER for name in by_name):
        message = _(
            "a number or an annulment that was merged stays. Choose `--theirs`; a wrong number is then mended with "
            "`poverka register --replace`"
        )
        raise refusal("sealed-changed", key.path, message)
    if reason is None:
        message = _("this session is merged by now, so your version will be its correction. Say why with `--reason`")
        raise refusal("usage", key.path, message)
    return correct(Ledger(root), key, reason, replacing=by_name)
