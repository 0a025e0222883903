"""The key that a form is signed with. templates/signing.html draws its boxes.

At a shared desk it is the signed-in reviewer's, for their password. On one's own it is a key that the desk keeps, or a
key's file, with its passphrase.
"""

from typing import NamedTuple

from flask import request

from poverka.accounts.own_keys import WRONG_PASSPHRASE, OwnKey, own_keys
from poverka.actions.reviewers import NewReviewer
from poverka.desk.access import person, reviewer_key, reviewer_public_key
from poverka.desk.requests.owners import all_accounts
from poverka.desk.state import desk
from poverka.files.problems import refusal
from poverka.lab.reviewer_list import ReviewerList
from poverka.metrology.text import _
from poverka.signatures.keys import PrivateKey, WrongPassphrase


class Signing(NamedTuple):
    """What the desk knows of who is about to sign."""

    lab_has_reviewers: bool
    reviewer: str | None  # their id on the lab's list, if that is certain before they sign
    may_sign: bool  # as far as can be told: on one's own desk any key's file may be brought
    kept: list[NewReviewer]  # on one's own desk, the kept keys that are on the list


def keys_here() -> list[NewReviewer]:
    """The reviewers' keys that this desk keeps, with their holders."""
    if person() is None:
        return [NewReviewer(kept.id, kept.name, kept.public_key) for kept in own_keys(desk().root)]
    keys = []
    for account in all_accounts():
        if account.reviewer_key:
            keys.append(NewReviewer(account.id, account.name, account.reviewer_key))
    return keys


def signing_by(reviewers: ReviewerList) -> Signing:
    has_reviewers = bool(reviewers.present)
    if signed_in := person():
        holder = reviewers.holder_of(reviewer_public_key(signed_in.id))
        return Signing(has_reviewers, holder.id if holder else None, may_sign=holder is not None, kept=[])
    kept = [holder for holder in keys_here() if reviewers.holder_of(holder.key)]
    return Signing(has_reviewers, None, may_sign=has_reviewers, kept=kept)


def signing_key() -> PrivateKey:
    """The key that this request's form opens. Raises LabError for a wrong password or passphrase."""
    if person():
        return reviewer_key(request.form.get("password", ""))
    return brought_key() or _kept_key().unlocked(request.form.get("password", ""))


def _kept_key() -> OwnKey:
    """The key that the form names among those that one's own desk keeps."""
    for key in own_keys(desk().root):
        if key.public_key.fingerprint == request.form.get("kept"):
            return key
    raise refusal("bad-key", "", _("choose the file of your key"))


def brought_key() -> PrivateKey | None:
    """The key whose file came with the form, if one did. It is only ever in memory."""
    file = request.files.get("key")
    if file is None or not file.filename:
        return None
    try:
        return PrivateKey.parse(file.read(), request.form.get("password", ""))
    except WrongPassphrase:
        raise refusal("bad-key", "", WRONG_PASSPHRASE) from None
    except ValueError:
        message = _("this is not a private key. Of a key's two files, choose the one whose name has no “.pub”")
        raise refusal("bad-key", "", message) from None
