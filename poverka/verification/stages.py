"""Whether a session is issued. This is decided here alone; the commands, the site, the exports and the desk ask.

A seal that needs approval is issued once it has a sound one, and the main line has that. Any other seal is issued
unless it was sent for review and the main line has not taken it. An annulment of what was issued takes effect by the
same two rules. git is asked only when an answer depends on it, and without git the folder is its own main line.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from poverka import git
from poverka.files import disk
from poverka.files.problems import LabError, Problem
from poverka.git.main_line import main_commit
from poverka.git.trees import CommitTree
from poverka.lab.approvals import Approval, SignedFile, has_newer_keys, parse_approval, signed_file_in
from poverka.lab.layout import ANNULLED, ANNULMENT_APPROVAL, APPROVAL, MEASUREMENTS, RECORD, SIGNATURE_SUFFIX
from poverka.lab.models import Settings
from poverka.lab.sessions import Folder
from poverka.metrology.text import Text, _
from poverka.signatures.keys import PublicKey
from poverka.verification.periods import Period, self_approval_periods
from poverka.verification.requests import Requests
from poverka.verification.reviewers import Reviewers
from poverka.verification.states import Stage

SELF_APPROVAL = _(
    "its reviewer is its verifier, which needs `self_approval: true` in lab.yaml on the main line. Have another "
    "reviewer approve it"
)
_NEWER_APPROVAL = _(
    "this approval has keys that this poverka does not know. If a newer one wrote it, upgrade poverka. If it was "
    "made by hand, sign it again without them"
)
_NOT_AN_APPROVAL = _(
    "this is signed, but is not an approval. It must be JSON with just these keys: instrument, session, fingerprint, "
    "reviewer, name, at"
)


class ReviewState(NamedTuple):
    """How far a session has got towards going out."""

    stage: Stage
    approval: Approval | None = None  # a sound one, which a waiting session has while its request is not merged
    remark: str | None = None  # why it was returned


class Reading(NamedTuple):
    """What an approval's two files come to: a sound approval, or a fault, or with no such files neither."""

    approval: Approval | None = None
    fault: Text | None = None


class Stages:
    """The stages of a lab's sessions, as its files and git stood when each was first asked about.

    With `as_merged`, every seal and annulment counts as if it had been approved and merged, which is how sealing and
    the gate must see the lab. `of` gives the true stage all the same. `main` is the main line's commit, for a caller
    that has been told which it is.
    """

    def __init__(self, root: Path, settings: Settings, *, as_merged: bool = False, main: str | None = None) -> None:
        self._root = root
        self._settings = settings
        self.as_merged = as_merged
        self._given_main = main
        self._requests = Requests(root)
        self._periods: dict[tuple[str, PublicKey], list[Period]] = {}
        self._trees: dict[str, CommitTree] = {}

    @cached_property
    def main(self) -> str | None:
        """The main line's commit; None for a lab that has none."""
        return self._given_main or main_commit(self._root)

    @cached_property
    def reviewers(self) -> Reviewers:
        return Reviewers(self._root, self.main)

    # The answers.

    def of(self, folder: Folder) -> ReviewState:
        if RECORD not in folder.names:
            return ReviewState(Stage.DRAFT)
        approval = self.read_approval(folder, APPROVAL).approval
        if self.needs_approval(folder):
            is_issued = approval is not None and self._main_line_has_approval(folder, APPROVAL)
        else:
            is_issued = not self._is_in_review(folder, RECORD)
        if is_issued:
            return ReviewState(Stage.ISSUED, approval)
        remark = self._requests.remarks.get(f"{folder.key}#{_record_value(folder, 'fingerprint')}")
        return ReviewState(Stage.RETURNED if remark else Stage.WAITING, approval, remark)

    def is_in_force(self, folder: Folder) -> bool:
        """Whether a session is sealed and issued, so that it supersedes the one that it corrects."""
        return RECORD in folder.names and (self.as_merged or self.of(folder).stage is Stage.ISSUED)

    def counts_outward(self, folder: Folder) -> bool:
        """Whether a session may make its instrument valid.

        What is issued does. So does a draft, in a lab that asks for neither reviewers nor seals.
        """
        if RECORD in folder.names:
            return self.is_in_force(folder)
        return not self._settings.require_seal and not self.reviewers.exist

    def is_annulled(self, folder: Folder) -> bool:
        """Whether a session has an annulment that has taken effect."""
        if ANNULLED not in folder.names:
            return False
        if self.as_merged:
            return True
        if self.annulment_needs_approval(folder):
            approval = self.read_approval(folder, ANNULMENT_APPROVAL).approval
            return approval is not None and self._main_line_has_approval(folder, ANNULMENT_APPROVAL)
        return not self._is_in_review(folder, ANNULLED)

    def faults(self, folder: Folder) -> Iterator[Problem]:
        """The approvals in a session's folder that are not sound."""
        for name in (APPROVAL, ANNULMENT_APPROVAL):
            if fault := self.read_approval(folder, name).fault:
                yield Problem("bad-approval", folder.file(name), fault)

    # What needs approval.

    def needs_approval(self, folder: Folder) -> bool:
        """Whether a seal needs approval: if it says so, or if it is known to be newer than the first reviewer.

        A computer that had not heard of the reviewers yet makes seals that do not say so.
        """
        if _record_value(folder, "needs_approval"):
            return True
        if self.predates_reviewers(folder, RECORD):
            return False
        chains = self.reviewers.current.chains
        if chains and folder.key.date > chains[0].at.date():
            return True
        return self.is_merged(folder)

    def annulment_needs_approval(self, folder: Folder) -> bool:
        """It does if it withdraws what was issued, and is not older than the first reviewer."""
        if self.of(folder).stage is not Stage.ISSUED:
            return False
        return self.needs_approval(folder) or not self.predates_reviewers(folder, ANNULLED)

    def predates_reviewers(self, folder: Folder, name: str) -> bool:
        """Whether a seal or an annulment was there before the main line had a reviewer, as any is while it has none."""
        first_commit = self.reviewers.first_commit
        if first_commit is None or self._tree(first_commit).blob(folder.file(name)):
            return True
        return self.reviewers.current.names_as_before_review(folder.file(name), _digest(folder, name))

    # Approvals.

    def read_approval(self, folder: Folder, name: str) -> Reading:
        """Checks a session's approval, or its annulment's: the signature, what it is of, and whose it is."""
        try:
            file = signed_file_in(folder, name)
        except LabError:
            file = SignedFile(b"", b"")
        if file is None:
            return Reading()
        key = file.signer
        approval = parse_approval(file.text)
        if key is None:
            return Reading(fault=_("the approval does not match its signature. Restore both files from git"))
        if approval is None:
            return Reading(fault=_NEWER_APPROVAL if has_newer_keys(file.text) else _NOT_AN_APPROVAL)
        fault = _fault_of_content(approval, folder, name) or self._fault_of_signer(approval, key, folder, name)
        return Reading(fault=fault) if fault else Reading(approval)

    def _fault_of_signer(self, approval: Approval, key: PublicKey, folder: Folder, name: str) -> Text | None:
        if not self._came_in_during(self._periods_of(approval.reviewer, key), folder, name):
            return _(
                "it is not signed by a key that was a reviewer's at the time. Remove it, and have the work approved"
            )
        verifier = disk.composed(folder.given.get("verifier", ""))
        is_own_work = disk.composed(approval.reviewer) == verifier or self.reviewers.current.names(verifier, key)
        if is_own_work and not approval.self_approval:
            return _("a verifier cannot approve their own work. Remove it, and have another reviewer approve")
        if is_own_work and not self._came_in_during(self._self_approval_periods, folder, name):
            return SELF_APPROVAL
        return None

    def _periods_of(self, reviewer: str, key: PublicKey) -> list[Period]:
        if (reviewer, key) not in self._periods:
            self._periods[reviewer, key] = self.reviewers.periods_of(reviewer, key)
        return self._periods[reviewer, key]

    @cached_property
    def _self_approval_periods(self) -> list[Period]:
        return self_approval_periods(self._root, self.main)

    def _came_in_during(self, periods: Sequence[Period], folder: Folder, name: str) -> bool:
        """Whether the main line got an approval in one of these periods. One that it lacks would come in now."""
        for after, until in periods:
            came_later = until is not None and not self._has_approval(until, folder, name)
            if not came_later and not (after and self._has_approval(after, folder, name)):
                return True
        return False

    def _main_line_has_approval(self, folder: Folder, name: str) -> bool:
        return self.main is None or self._has_approval(self.main, folder, name)

    def _has_approval(self, commit: str, folder: Folder, name: str) -> bool:
        """The signature alone is looked for, as it vouches for the approval, and that for the seal."""
        signature = name + SIGNATURE_SUFFIX
        return self._tree(commit).holds(folder.file(signature), folder.read(signature))

    # The main line.

    def is_merged(self, folder: Folder) -> bool:
        """Whether the main line has a seal of this session."""
        return self.main is not None and self._tree(self.main).blob(folder.file(RECORD)) is not None

    def is_archived(self, folder: Folder) -> bool:
        """Whether the main line has this session, be it a draft; or, where there is none, whether it is sealed."""
        if self.main is None:
            return RECORD in folder.names
        return self._tree(self.main).blob(folder.file(folder.session_file)) is not None

    def _is_in_review(self, folder: Folder, name: str) -> bool:
        """Whether a request has sent this file, and the main line does not have it as it is here."""
        if not self._requests.exist or self.main is None or folder.file(name) not in self._files_sent:
            return False
        main_tree = self._tree(self.main)
        with suppress(LabError):  # judging the session reports a file that cannot be read
            if main_tree.holds(folder.file(name), folder.read(name)):
                return False
        blob = main_tree.blob(folder.file(name))  # it may differ only in its line ends
        (merged,) = git.objects(self._root, [blob]) if blob else (None,)
        return merged is None or disk.digest(merged) != _digest(folder, name)

    @cached_property
    def _files_sent(self) -> set[str]:
        return self._requests.files_sent(str(self.main))

    def _tree(self, commit: str) -> CommitTree:
        if commit not in self._trees:
            self._trees[commit] = CommitTree(self._root, commit, MEASUREMENTS)
        return self._trees[commit]


def _fault_of_content(approval: Approval, folder: Folder, name: str) -> Text | None:
    annulment = _digest(folder, ANNULLED) if name == ANNULMENT_APPROVAL else None
    what_it_is_of = (approval.key, approval.fingerprint, approval.annulment)
    if what_it_is_of != (folder.key, _record_value(folder, "fingerprint"), annulment):
        return _("this approves other work, or this work as it was before. Remove it, and have the work approved")
    return None


def _record_value(folder: Folder, key: str) -> object:
    """A key of the session's record.json. None if that is missing or damaged, which judging the session reports."""
    try:
        return folder.json(RECORD).get(key) if RECORD in folder.names else None
    except (LabError, ValueError, AttributeError, RecursionError):
        return None


def _digest(folder: Folder, name: str) -> str:
    """Empty for a file that is missing or cannot be read."""
    try:
        return disk.digest(folder.read(name)) if name in folder.names else ""
    except LabError:
        return ""
