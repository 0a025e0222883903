"""How each of this clone's requests stands, as it is told to the verifier. It needs no network."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

from poverka.audit.abandoned_seals import folders_of
from poverka.files.disk import composed
from poverka.metrology.text import Text, _
from poverka.sending.branches import Branch, Branches
from poverka.sending.merging import merge_request
from poverka.sending.open_requests import returned_on_main_line
from poverka.sending.senders import Sender, senders_of


class BranchState(StrEnum):
    MERGED = "merged"
    IN_REVIEW = "review"
    RETURNED = "returned"
    CONFLICTING = "conflicting"
    UNPUSHED = "unpushed"
    CLOSED = "closed"
    RETURNED_AFTER_MERGE = "returned-after-merge"  # the main line has it, with no approval


BRANCH_STATE_WORDS: dict[str, Text] = {
    BranchState.MERGED: _("merged"),
    BranchState.IN_REVIEW: _("in review"),
    BranchState.RETURNED: _("returned: mend it and submit it again, or withdraw it"),
    BranchState.CONFLICTING: _("it no longer merges with the main line: submit it again, or withdraw it"),
    BranchState.UNPUSHED: _("not on the server yet: run `poverka submit`"),
    BranchState.CLOSED: _("its request was closed without a merge: mend it and submit it again, or withdraw it"),
    BranchState.RETURNED_AFTER_MERGE: _("returned after it was merged: correct it, or annul it"),
}


class BranchReport(NamedTuple):
    branch: str
    folders: list[str]  # of its sessions
    state: BranchState
    link: str | None  # to its pull request
    remark: str | None = None  # why it was returned
    files: Sequence[str] = ()  # all that it changes
    senders: Sequence[Sender] = ()  # the latest first


def reports_of(branches: Branches) -> list[BranchReport]:
    """The open branches, but for one that is gone from the server, and whose files are gone from this lab."""
    reports = []
    for branch in branches.open:
        if branch.on_server or any((branches.clone.root / path).exists() for path in branch.files):
            reports.append(report_of(branches, branch, state_of(branches, branch)))
    for name, returned in returned_on_main_line(branches.clone).items():
        folders = folders_of(returned.seals)
        reports.append(BranchReport(name, folders, BranchState.RETURNED_AFTER_MERGE, None, returned.remark))
    return reports


def report_of(branches: Branches, branch: Branch, state: BranchState) -> BranchReport:
    link = branches.notes.of(branch.name).get("link") or None
    remark = branch.returned.remark if branch.returned and state is not BranchState.MERGED else None
    senders = senders_of(branches.clone, branch.commit)
    return BranchReport(branch.name, branch.folders, state, link, remark, list(map(composed, branch.files)), senders)


def state_of(branches: Branches, branch: Branch) -> BranchState:
    if branches.was_deleted_on_server(branch):
        return BranchState.CLOSED
    if branch.on_server != branch.commit:
        return BranchState.UNPUSHED
    if branch.returned:
        return BranchState.RETURNED
    clone = branches.clone
    conflicts = merge_request(clone, str(clone.tip), branch.commit).conflicts
    return BranchState.CONFLICTING if conflicts else BranchState.IN_REVIEW
