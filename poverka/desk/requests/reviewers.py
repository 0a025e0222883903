"""The lab's list of reviewers: its first one, admitting and removing others, and beginning anew when all keys are lost.

A candidate is a key that this desk keeps and the list has never had: a person's at a shared desk, or one of one's own.
A reviewer who works on another computer is admitted by the public half of their key.
"""

from collections.abc import Callable
from datetime import datetime
from typing import Any, NamedTuple

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.accounts.own_keys import keep_key
from poverka.accounts.passwords import refuse_weak
from poverka.accounts.store import Account, Reset
from poverka.actions.notes import checked_reason
from poverka.actions.reviewers import (
    ListChanged,
    NewReviewer,
    add_reviewer,
    checked_reviewer,
    remove_reviewer,
    reviewers_of,
)
from poverka.desk.access import ANY_ROLE, Role, allow, person
from poverka.desk.pages import download, page, telling_refusal
from poverka.desk.problem_lines import sentences
from poverka.desk.requests import sending
from poverka.desk.requests.owners import all_accounts
from poverka.desk.requests.signing import brought_key, keys_here, signing_by, signing_key
from poverka.desk.state import Tone, desk
from poverka.desk.turns import takes_own_turn
from poverka.files.problems import refusal
from poverka.lab.reviewer_list import ReviewerList
from poverka.metrology.text import Text, _, say
from poverka.signatures.keys import PrivateKey, PublicKey

blueprint = Blueprint("reviewers", __name__, url_prefix="/reviewers")

_LONGEST_PUBLIC_KEY = 20_000  # bytes


class _Present(NamedTuple):
    """One key of a present reviewer."""

    id: str
    name: str
    fingerprint: str
    is_here: bool  # whether this desk keeps it


class _Candidate(NamedTuple):
    new: NewReviewer
    is_anew: bool  # the list has another key of theirs
    reset: Reset | None = None  # of their password


@blueprint.get("")
@allow(*ANY_ROLE)
def show() -> ResponseReturnValue:
    current = reviewers_of(desk().root).current
    candidates = _candidates(current)
    signed_in = person()
    return page(
        "reviewers.html",
        _("Reviewers"),
        present=_present(current),
        former=sorted({signer.name or signer.id for signer in current.signers if not _is_present(signer.id, current)}),
        chains=current.chains,
        candidates=candidates,
        mine=[candidate for candidate in candidates if signed_in is None or candidate.new.id == signed_in.id],
        without_key=[account.name for account in all_accounts() if _has_no_key_yet(account)],
        signing=signing_by(current),
        typed=request.args,
    )


def _present(current: ReviewerList) -> list[_Present]:
    here = [holder.key for holder in keys_here()]
    return [_Present(one.id, one.name or one.id, one.key.fingerprint, one.key in here) for one in current.present]


def _is_present(reviewer: str, current: ReviewerList) -> bool:
    return any(signer.id == reviewer for signer in current.present)


def _candidates(current: ReviewerList) -> list[_Candidate]:
    resets = {account.id: account.last_reset for account in all_accounts()}
    candidates = []
    for new in keys_here():
        if current.holder_of(new.key) is None:
            candidates.append(_Candidate(new, _is_present(new.id, current), resets.get(new.id)))
    return candidates


def _has_no_key_yet(account: Account) -> bool:
    return Role.REVIEWER in account.roles and not account.is_ended and account.reviewer_key is None


# Changing the list.


def _change_list(change: Callable[[], ListChanged], what_is_done: Text) -> None:
    with sending.with_server():
        changed = change()
    if changed.to_merge:
        desk().tell(Tone.WARN, _("The change takes effect once it is accepted on the lab's server."))
    else:
        desk().tell(Tone.GOOD, what_is_done)
    if changed.notices:
        desk().tell(Tone.WARN, _("Attention"), sentences(changed.notices))


def _back(*boxes: str) -> ResponseReturnValue:
    """To the list, with what was typed in these boxes."""
    typed: dict[str, Any] = {name: request.form[name] for name in boxes if request.form.get(name)}
    return redirect(url_for("reviewers.show", **typed))


def _holder_of(key: PrivateKey) -> NewReviewer:
    for holder in keys_here():
        if holder.key == key.public:
            return holder
    raise refusal("bad-key", "", _("make or bring your key first"))


@blueprint.post("/first")
@allow(Role.REVIEWER)
@takes_own_turn
def become_first() -> ResponseReturnValue:
    """The lab's first reviewer signs for themselves."""
    with telling_refusal():
        if not sending.is_sender_known():
            return sending.ask_who_is_sending()
        key = signing_key()
        new = _holder_of(key)
        what_is_done = _("{name} is the lab's first reviewer. From now on, work is issued by approval.", name=new.name)
        _change_list(lambda: add_reviewer(desk().root, new, key, datetime.now().astimezone()), what_is_done)
    return _back()


@blueprint.post("/admit")
@allow(Role.REVIEWER)
@takes_own_turn
def admit() -> ResponseReturnValue:
    """A present reviewer admits a candidate, or the holder of a public key. That may end the holder's earlier keys."""
    with telling_refusal():
        if not sending.is_sender_known():
            return sending.ask_who_is_sending()
        new = _chosen_candidate() if "candidate" in request.form else _typed_reviewer()
        key = brought_key() or signing_key()  # a lab that begins to share its desk has only keys in files
        now = datetime.now().astimezone()
        replacing = "replacing" in request.form
        what_is_done = _("{name} may now approve.", name=new.name)
        _change_list(lambda: add_reviewer(desk().root, new, key, now, replacing=replacing), what_is_done)
        return _back()
    return _back("id", "name")


def _chosen_candidate() -> NewReviewer:
    """It is named by its key, so that one which has been reset since the page was shown is not admitted."""
    for holder in keys_here():
        if holder.key.fingerprint == request.form["candidate"]:
            return holder
    raise refusal("bad-key", "", _("this person's key has changed meanwhile. Look at the list again"))


def _typed_reviewer() -> NewReviewer:
    file = request.files.get("file")
    try:
        key = PublicKey.parse(file.read(_LONGEST_PUBLIC_KEY).decode("utf-8-sig") if file else "")
    except ValueError:
        message = _("this is not the public half of a key. Choose the file whose name ends in “.pub”")
        raise refusal("bad-key", "", message) from None
    return NewReviewer(request.form.get("id", "").strip(), request.form.get("name", ""), key)


@blueprint.post("/remove")
@allow(Role.REVIEWER)
@takes_own_turn
def remove() -> ResponseReturnValue:
    reviewer = request.form.get("reviewer", "")
    with telling_refusal():
        if not sending.is_sender_known():
            return sending.ask_who_is_sending()
        key = signing_key()
        what_is_done = _("{id} is no longer a reviewer. What they have approved stays good.", id=reviewer)
        _change_list(lambda: remove_reviewer(desk().root, reviewer, key, datetime.now().astimezone()), what_is_done)
    return _back()


@blueprint.post("/restart")
@allow(Role.REVIEWER)
@takes_own_turn
def restart() -> ResponseReturnValue:
    """Begin the list anew, with the person's own key alone."""
    reason = request.form.get("reason", "")
    with telling_refusal():
        if not sending.is_sender_known():
            return sending.ask_who_is_sending()
        _refuse_needless_restart()
        key = signing_key()
        new = _holder_of(key)
        what_is_done = _("The list is begun anew, and {name} is its only reviewer.", name=new.name)
        recorded = _with_last_reset(checked_reason(reason), new.id)
        _change_list(lambda: add_reviewer(desk().root, new, key, datetime.now().astimezone(), recorded), what_is_done)
        return _back()
    return _back("reason")


def _with_last_reset(reason: str, reviewer: str) -> str:
    """Whoever reset a password could be the one who now signs, so the lab's record of a restart names them."""
    resets = {account.id: account.last_reset for account in all_accounts()}
    reset = resets.get(reviewer)
    if reset is None:
        return reason
    words = _(
        "{reason} (the password of {id} was reset on {day}: {by})",
        reason=reason,
        id=reviewer,
        day=reset.at.astimezone().date(),
        by=reset.by or _("at the desk's own computer"),
    )
    return say(words, desk().open_ledger().repository.settings.language)


def _refuse_needless_restart() -> None:
    """A shared desk knows that a key is not lost for as long as its holder's password stands."""
    holders = [one.name for one in _present(reviewers_of(desk().root).current) if one.is_here]
    if person() and holders:
        raise refusal("usage", "", _("not every key is lost: {names} can admit you", names=holders))


# The keys of one's own desk.


@blueprint.post("/key")
@allow(Role.REVIEWER)
@takes_own_turn
def make_key() -> ResponseReturnValue:
    """Make a key, or take one from its file, and keep it under a passphrase."""
    passphrase = request.form.get("password", "")
    with telling_refusal():
        if person():
            raise refusal("usage", "", _("at this desk your key is made with your password"))
        key = brought_key() or PrivateKey.generate()
        typed = NewReviewer(request.form.get("id", "").strip(), request.form.get("name", ""), key.public)
        holder = checked_reviewer(desk().root, typed)
        if passphrase != request.form.get("again"):
            raise refusal("bad-value", "", _("the two passphrases differ. Type them again"))
        refuse_weak(passphrase, holder.id)
        keep_key(desk().root, holder.id, holder.name, key, passphrase)
        desk().tell(Tone.GOOD, _("Your key is kept on this computer. Nobody can bring back its passphrase."))
        return _back()
    return _back("id", "name")


@blueprint.get("/key.pub")
@allow(Role.REVIEWER)
def public_key() -> ResponseReturnValue:
    """The public half of a candidate's key, to hand to a reviewer at another computer."""
    for holder in keys_here():
        if holder.key.fingerprint == request.args.get("candidate"):
            return download(f"{holder.id}.pub", f"{holder.key.line} {holder.id}\n".encode())
    abort(404)
