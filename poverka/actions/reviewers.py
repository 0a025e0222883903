"""Adds and removes reviewers. Each change is a new signed list, which goes straight into the main line."""

import re
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from poverka import git
from poverka.actions.approve import ATTEMPTS, OVERTAKEN, present_reviewer
from poverka.actions.notes import checked_reason
from poverka.actions.start import sample_files_in
from poverka.actions.submit import start_main_line
from poverka.actions.sync import bring_in
from poverka.actions.writer import writes
from poverka.documents.pdfs import PdfRenderer
from poverka.documents.template_sets import TemplateSet
from poverka.files import disk
from poverka.files.problems import Problem, refusal, suggestion
from poverka.git.main_line import main_commit
from poverka.git.trees import CommitTree
from poverka.lab.approvals import NAMESPACE
from poverka.lab.layout import ANNULLED, APPROVAL, MEASUREMENTS, RECORD, REVIEWERS, REVIEWERS_FILES, SessionKey, is_id
from poverka.lab.repository import BAD_ID
from poverka.lab.reviewer_list import Chain, ReviewerList
from poverka.lab.scalars import BadValue, words
from poverka.lab.transactions import change_files
from poverka.metrology.text import Text, _, one_line
from poverka.sending.branches import Branches
from poverka.sending.clone import Blobs, Clone
from poverka.sending.publishing import Publication, publish
from poverka.signatures import sshsig
from poverka.signatures.keys import PrivateKey, PublicKey
from poverka.verification.ledger import Ledger
from poverka.verification.reviewers import Reviewers

_ATTRIBUTES_FILE = ".gitattributes"
# A changed line end breaks a signature, so git must never convert these files.
_ATTRIBUTES = (f"{REVIEWERS}* -text", f"*{APPROVAL}* -text")


class NewReviewer(NamedTuple):
    id: str
    name: str  # as documents will print it
    key: PublicKey


class ListChanged(NamedTuple):
    """How a change of the list went."""

    to_merge: str | None  # the branch that holds it, if the main line did not take it
    notices: list[Problem]
    complaint: str = ""  # what the server said then


_Change = Callable[[Reviewers], ReviewerList]


def reviewers_of(root: Path) -> Reviewers:
    """As far as is known without the network."""
    return Reviewers(root, main_commit(root))


def add_reviewer(
    root: Path,
    new: NewReviewer,
    key: PrivateKey,
    now: datetime,
    restart_reason: str | None = None,
    *,
    replacing: bool = False,
) -> ListChanged:
    """Adds a reviewer, or another key of one. `key` is a present reviewer's; the first signs for themselves.

    With `restart_reason`, every present reviewer is removed, and the new one begins a new chain. With `replacing`,
    the earlier keys of the same person end.
    """
    new = checked_reviewer(root, new)
    reason = None if restart_reason is None else one_line(checked_reason(restart_reason), "en")

    def change(reviewers: Reviewers) -> ReviewerList:
        current = reviewers.current
        if current.present and reason is None:
            present_reviewer(reviewers, key)
            _refuse_known_key(current, new)
            return current.without({new.id} if replacing else set(), now).with_reviewer(new.id, new.name, new.key)
        if key.public != new.key:
            message = _("the first reviewer of a list signs for themselves. Give the private half of the same key")
            raise refusal("no-reviewer", "--key", message)
        if not current.present:
            current = current.with_before_review(_issued_and_not_merged(root))
        everyone = {signer.id for signer in current.present}
        chain = Chain(at=now.replace(microsecond=0), reviewer=new.id, key=new.key.fingerprint, reason=reason)
        return current.without(everyone, now).with_chain(chain).with_reviewer(new.id, new.name, new.key)

    return _change_list(root, change, key, _("Add the reviewer {id}", id=new.id))


def remove_reviewer(root: Path, reviewer: str, key: PrivateKey, now: datetime) -> ListChanged:
    """Ends all of a reviewer's keys. What they have approved stays good."""

    def change(reviewers: Reviewers) -> ReviewerList:
        present_reviewer(reviewers, key)
        present = sorted({signer.id for signer in reviewers.current.present})
        if reviewer not in present:
            message = _("there is no such reviewer. {hint}", hint=suggestion(reviewer, present))
            raise refusal("no-reviewer", reviewer, message)
        if present == [reviewer]:
            raise refusal("no-reviewer", reviewer, _("this is the lab's only reviewer. Add another first"))
        return reviewers.current.without({reviewer}, now)

    return _change_list(root, change, key, _("Remove the reviewer {id}", id=reviewer))


def checked_reviewer(root: Path, new: NewReviewer) -> NewReviewer:
    """The name goes on documents, so a character that their fonts lack is refused now."""
    reviewer = disk.composed(new.id)
    if not is_id(reviewer):
        raise refusal("bad-id", new.id, BAD_ID)
    try:
        name = " ".join(words(new.name).split())
    except BadValue as bad:
        raise refusal(bad.code, "--name", bad.message) from None
    if not name:
        raise refusal("missing", "--name", _("the name is empty. Give it as documents should print it"))
    PdfRenderer(TemplateSet.of_today(root)).refuse_unprintable(name, SessionKey(REVIEWERS, reviewer))
    return NewReviewer(reviewer, name, new.key)


def _refuse_known_key(current: ReviewerList, new: NewReviewer) -> None:
    """One key is one person's, or a verifier could approve their own work under another id."""
    for signer in current.signers:
        if signer.key == new.key and (signer.id != new.id or signer.valid_before is None):
            message = _(
                "this key is on the list already, for {id}. Each reviewer needs a key of their own", id=signer.id
            )
            raise refusal("no-reviewer", "--public-key", message)


def _issued_and_not_merged(root: Path) -> dict[str, str]:
    """The digests of the seals and annulments that are in force here, and that the main line does not have.

    The first list names them, so that they stay in force, and the gate lets them in with no approval.
    """
    ledger = Ledger(root)
    main = ledger.stages.main
    merged = CommitTree(root, main, MEASUREMENTS) if main else None
    digests = {}
    for key in ledger.repository.all_sessions():
        if merged and merged.blob(f"{key.path}/{RECORD}") and disk.size_of(root, f"{key.path}/{ANNULLED}") is None:
            continue
        folder = ledger.repository.folder(key)
        for name, is_in_force in ((RECORD, ledger.stages.is_in_force), (ANNULLED, ledger.stages.is_annulled)):
            if is_in_force(folder) and not (merged and merged.blob(folder.file(name))):
                digests[folder.file(name)] = disk.digest(folder.read(name))
    return digests


@writes
def _change_list(root: Path, change: _Change, key: PrivateKey, subject: Text) -> ListChanged:
    """Makes the next list from the main line's, and publishes it.

    A lab with no commit yet only gets the files, unless it is the sample, whose work waits to be approved.
    """
    language = Ledger(root).repository.settings.language
    if git.head_commit(root) is None and not sample_files_in(root):
        _change_in_working_tree(root, change, key)
        return ListChanged(None, [])

    clone = Clone(root)
    clone.refuse_unready()
    clone.require_identity()
    for _attempt in range(ATTEMPTS):
        clone.fetch()
        if clone.tip is None:
            change(Reviewers(root, clone.head))  # so that a refusal comes before the first push
            start_main_line(clone, language)
        (attributes_at_tip,) = git.objects(root, [f"{clone.tip}:./{_ATTRIBUTES_FILE}"])
        files = _signed_files(change(Reviewers(root, clone.tip)), key, attributes_at_tip or b"")
        blobs: Blobs = {path: clone.store(data) for path, data in files.items()}
        commit = clone.commit(clone.tip, blobs, one_line(subject, language))
        branch = Branches(clone).free_name("reviewers")
        publication, complaint = publish(clone, commit, {branch: commit})
        if publication is not Publication.OVERTAKEN:
            synced, _branches = bring_in(clone)
            to_merge = branch if publication is Publication.ON_REQUESTS else None
            return ListChanged(to_merge, synced.problems + synced.notices, complaint)
    raise refusal("push", clone.remote or "", OVERTAKEN)


def _change_in_working_tree(root: Path, change: _Change, key: PrivateKey) -> None:
    changed_list = change(Reviewers(root, None))
    attributes_file = root / _ATTRIBUTES_FILE
    attributes = attributes_file.read_bytes() if attributes_file.exists() else b""
    change_files(root, _signed_files(changed_list, key, attributes))


def _signed_files(reviewers: ReviewerList, key: PrivateKey, attributes: bytes) -> dict[str, bytes]:
    """The list, its signature, and .gitattributes with the lines that keep git from converting signed files."""
    text = reviewers.numbered(reviewers.version + 1).content.encode()
    list_file, signature_file = REVIEWERS_FILES
    known_lines = re.split(r"\r?\n", attributes.decode(errors="replace"))
    lacking = [line for line in _ATTRIBUTES if line not in known_lines]
    if lacking and attributes and not attributes.endswith(b"\n"):
        attributes += b"\n"
    attributes += "".join(f"{line}\n" for line in lacking).encode()
    return {_ATTRIBUTES_FILE: attributes, list_file: text, signature_file: sshsig.sign(text, key, NAMESPACE)}
