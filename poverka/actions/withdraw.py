"""A verifier takes back their own work that is not issued. Its request is closed, and every reading is kept."""

from dataclasses import dataclass

from poverka import git
from poverka.actions.actor import actor_id
from poverka.actions.sync import sync
from poverka.actions.writer import writes
from poverka.files import disk
from poverka.files.problems import refusal
from poverka.files.removing import remove_file
from poverka.lab.layout import ANNULLED, RECORD, SessionKey, name_in_session, session_at, session_of
from poverka.metrology.text import _
from poverka.sending.branches import Branch, Branches
from poverka.sending.change_sets import is_at_or_under
from poverka.sending.clone import Clone
from poverka.sending.notes import Note
from poverka.sending.open_requests import open_requests
from poverka.sending.publishing import push_refusal
from poverka.sending.unissued_seals import issued_among, remove_approvals, unseal
from poverka.sending.unsent_notes import note_unsent
from poverka.verification.ledger import Ledger


@dataclass
class Withdrawn:
    branch: str | None  # of the request that was closed; None for work that had not been sent
    drafts: list[SessionKey]  # the sessions that are drafts again
    annulments: list[SessionKey]  # those whose annulment is taken back


@writes
def withdraw(clone: Clone, path: str) -> Withdrawn:
    """Withdraws the whole request that a path or a branch's name stands for, or one seal or annulment not yet sent.

    Cards, settings and register numbers stay as they are in the working tree.
    """
    synced, branches = sync(clone)
    path = synced.moved.get(path, path)
    branch = _our_branch(branches, path) or _our_request_on_server(branches, path)
    if branch is None:
        return _withdraw_unsent(clone, path)

    if branch.on_server and clone.remote and (complaint := clone.update_server({branch.name: None})) is not None:
        raise push_refusal(branch.name, complaint)
    branches.keep_commit(branch.commit)
    if branch not in branches.open:
        return Withdrawn(branch.name, [], [])
    withdrawn = Withdrawn(branch.name, _new_on(clone, branch, RECORD), _new_on(clone, branch, ANNULLED))
    note_unsent(clone, _paths_held_by(branch), _withdrawal_note())
    _take_back(clone, withdrawn)  # before the branch goes, since that is what marks them as not issued
    branches.close(branch)
    return withdrawn


def _paths_held_by(branch: Branch) -> list[str]:
    """Its sessions' folders; or, if it has no session, its files."""
    return list(branch.folders or map(disk.composed, branch.files))


def _our_branch(branches: Branches, path: str) -> Branch | None:
    """The branch of that name, or of that session; else the one of cards and settings that holds that file."""
    key = session_at(path)
    for branch in branches.open:
        held = _paths_held_by(branch)
        if branch.name == path or any(is_at_or_under(file, key.path if key else path) for file in held):
            return branch
    return None


def _our_request_on_server(branches: Branches, path: str) -> Branch | None:
    """A request that git's user here has sent from another computer. Raises LabError for somebody else's."""
    clone = branches.clone
    key = session_at(path)
    if key and (clone.root / key.path).exists():
        return None  # it is the work in this folder that is meant
    for request in open_requests(branches):
        if request.branch and request.is_named_by(path):
            authors = clone.text("log", "--reverse", "--format=%ae", request.commit, f"^{clone.tip}", "--").split()
            if f"<{authors[0]}>" not in (git.answer(clone.top, "var", "GIT_AUTHOR_IDENT") or ""):
                raise refusal("no-request", path, _("this request is somebody else's. A reviewer can return it"))
            return branches.read(request.branch, request.commit)
    return None


def _new_on(clone: Clone, branch: Branch, name: str) -> list[SessionKey]:
    """The sessions to which a branch adds a file of this name that the main line lacks."""
    paths = [path for path, blob in branch.files.items() if blob and name_in_session(path) == name]
    at_tip = clone.blobs_at(str(clone.tip), paths)
    return [key for path in paths if at_tip[path] is None and (key := session_of(path))]


def _withdraw_unsent(clone: Clone, path: str) -> Withdrawn:
    key = session_at(path)
    ledger = Ledger(clone.root)
    if key is None or key not in ledger.folders(key.instrument):
        raise refusal("no-request", path, _("you have no request here, and no seal that waits"))
    outcome = ledger.outcome(key)
    annulment_file = outcome.folder.file(ANNULLED)
    if outcome.annulment_waits and clone.tip and clone.blobs_at(clone.tip, [annulment_file])[annulment_file] is None:
        withdrawn = Withdrawn(None, [], [key])
    elif not outcome.sealed:
        raise refusal("no-request", path, _("this is a draft, and has not been sent"))
    elif outcome.issued or issued_among(clone, [key]):
        message = _("it is issued or merged, and cannot be taken back. Use `poverka correct` or `poverka annul`")
        raise refusal("sealed-changed", key.path, message)
    else:
        withdrawn = Withdrawn(None, [key], [])
        note_unsent(clone, [key.path], _withdrawal_note())
    _take_back(clone, withdrawn)
    return withdrawn


def _withdrawal_note() -> Note:
    """The desk does not offer to send again by default what has this note."""
    author = actor_id()
    return Note(withdrawn=True, author=author) if author else Note(withdrawn=True)


def _take_back(clone: Clone, withdrawn: Withdrawn) -> None:
    for key in withdrawn.drafts:
        unseal(clone.root, key)
    for key in withdrawn.annulments:
        remove_approvals(clone.root, key, of_annulment_only=True)
        remove_file(disk.path_on_disk(clone.root, f"{key.path}/{ANNULLED}"))
