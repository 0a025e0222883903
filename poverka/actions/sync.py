"""Brings in what was merged, and tells what is still in review."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from poverka import git
from poverka.actions.writer import writes
from poverka.files.disk import composed
from poverka.files.problems import Problem
from poverka.git.main_line import local_ref
from poverka.lab.layout import APPROVAL_FILES, name_in_session, session_folder
from poverka.metrology.text import _
from poverka.sending.arrivals import Arrival, Arrivals, is_decisive
from poverka.sending.branch_reports import BranchReport, BranchState, report_of, reports_of
from poverka.sending.branches import Branch, Branches, Version
from poverka.sending.catching_up import OurWork, catch_up, follow_server
from poverka.sending.choice_notices import notice_for
from poverka.sending.clone import Clone
from poverka.sending.conflicts import choices, files_set_aside
from poverka.sending.merging import merge_request
from poverka.sending.notes import Note
from poverka.sending.office_delivery import deliver

_Merged = Sequence[tuple[Branch, Arrival]]


@dataclass
class Synced:
    """All that one `sync` did."""

    branches: list[BranchReport] = field(default_factory=list)
    commits: int = 0  # that were brought in
    office_entries: int = 0  # of the office's journal, that went out
    problems: list[Problem] = field(default_factory=list)  # why the rest was not
    notices: list[Problem] = field(default_factory=list)
    moved: dict[str, str] = field(default_factory=dict)  # the new folders of sessions whose names others had taken


@writes
def sync(clone: Clone) -> tuple[Synced, Branches]:
    """Fetches, takes what reviewers and the main line have added, and closes the branches that are done with.

    Unsent work stays as it is; only the office's journal goes out.
    Returns what was done, and the branches that are still open.
    """
    clone.refuse_unready()
    clone.fetch()
    delivered = deliver(clone)
    synced, branches = bring_in(clone)
    synced.office_entries = delivered.entries
    synced.notices += delivered.notices
    return synced, branches


@writes
def bring_in(clone: Clone) -> tuple[Synced, Branches]:
    """As `sync`, from what was last fetched."""
    synced = Synced()
    branches = Branches(clone)
    if not (clone.tip and clone.head):
        return synced, branches
    if clone.remote:
        git.require_history(clone.root)

    _follow_reviewers(branches)
    arrivals = Arrivals(branches)
    merged = _merged_branches(branches, arrivals)
    if clone.base() != clone.tip:
        _bring_in_main_line(branches, arrivals, merged, synced)
    merged_reports = [report_of(branches, branch, BranchState.MERGED) for branch, _arrival in merged]
    if not synced.problems:  # else they stay, to tell the next run what it may overwrite
        _close_finished(branches, merged)
    for branch in branches.open:
        branches.give_up_taken_name(branch)

    synced.branches = merged_reports + _reports_of_the_rest(branches, merged)
    synced.notices += [notice_for(clone, path) for path in choices(clone.root)]
    return synced, branches


def _follow_reviewers(branches: Branches) -> None:
    for branch in branches.open:
        if branch.on_server is None:
            continue
        if branch.on_server == branch.commit:  # the push that put it there may not have lived to note that
            branches.notes.add(branch.name, Note(pushed=branch.commit))
            continue
        shared = branches.last_shared_commit(branch, branch.on_server)
        if shared and shared != branch.on_server:  # else it is ours that is ahead
            follow_server(branches, branch, shared)


def _merged_branches(branches: Branches, arrivals: Arrivals) -> _Merged:
    """The open branches of which the main line has taken all or a part."""
    merged = []
    for branch in branches.open:
        arrival = arrivals.of(branch)
        if arrival is not Arrival.NONE:
            merged.append((branch, arrival))
    return merged


def _reports_of_the_rest(branches: Branches, merged: _Merged) -> list[BranchReport]:
    """A merged branch may still be open, and is not to be reported twice."""
    reported = {branch.name for branch, _arrival in merged if branch in branches.open}
    return [report for report in reports_of(branches) if report.branch not in reported]


def _bring_in_main_line(branches: Branches, arrivals: Arrivals, merged: _Merged, synced: Synced) -> None:
    """Moves the checkout to the main line's tip where that is safe, and else adds to `synced` why it is not."""
    clone = branches.clone
    if clone.branch != clone.main:
        git.attempt(clone.top, "fetch", "--quiet", ".", f"{clone.tip}:{local_ref(clone.main)}")
        message = _(
            "git is on the branch {branch}, which is left as it is. For what was merged, run `git switch {main}`",
            branch=clone.branch,
            main=clone.main,
        )
        synced.notices.append(Problem("other-branch", "", message))
        return
    our_work = _our_work(branches, arrivals, merged)
    if _has_unsent_commits(clone, our_work):
        message = _(
            "{main} has commits here that the server has not. Submit their work, or run `git pull --rebase`",
            main=clone.main,
        )
        synced.problems.append(Problem("diverged", "", message))
        return

    head = str(clone.head)
    synced.commits = int(clone.text("rev-list", "--count", f"{head}..{clone.tip}"))
    if clone.base() != head:
        branches.keep_commit(head)
    for old, new in catch_up(clone, our_work).items():
        synced.moved[composed(old)] = composed(new)
        message = _(
            "another verification of this day was merged meanwhile, so yours is now {path}. Submit it again", path=new
        )
        synced.notices.append(Problem("same-day", old, message))


def _our_work(branches: Branches, arrivals: Arrivals, merged: _Merged) -> OurWork:
    """An earlier version never counts as taken: if the working tree has it, somebody has typed it again."""
    sent: set[Version] = set()
    last_sent: set[Version] = set()
    for branch in branches.open:
        sent |= branches.versions(branch)
        last_sent.update(branch.files.items())
    taken = last_sent & arrivals.versions_since(branches.clone.base()) if last_sent else set()
    merged_sessions: set[str] = set()
    for branch, arrival in merged:
        folders = filter(None, (session_folder(path) for path, _blob in branches.versions(branch)))
        merged_sessions.update(map(composed, folders))
        if arrival is Arrival.WHOLE:  # which says nothing of its cards: they may have changed since it was merged
            taken.update((path, blob) for path, blob in branch.files.items() if session_folder(path))
    return OurWork(sent, taken, merged_sessions)


def _has_unsent_commits(clone: Clone, our_work: OurWork) -> bool:
    """Whether the current branch has committed anything that is neither on the main line nor in review."""
    committed = clone.changes_between(clone.base(), str(clone.head))
    at_tip = clone.blobs_at(str(clone.tip), committed)
    for path, change in committed.items():
        if at_tip[path] != change.after and (path, change.after) not in our_work.sent:
            return True
    return False


def _close_finished(branches: Branches, merged: _Merged) -> None:
    """Closes the branches that were merged, and those that have nothing left to bring."""
    clone = branches.clone
    for branch, arrival in merged:
        if arrival is Arrival.WHOLE:
            if clone.blobs_at(str(clone.tip), branch.files) != branch.files:
                branches.keep_commit(branch.commit)
            branches.close(branch)
    if branches.open and clone.base() == clone.tip:
        spent = [branch for branch in branches.open if _is_overtaken(clone, branch) or _is_given_up(clone, branch)]
        _close_on_both_sides(branches, spent)


def _is_overtaken(clone: Clone, branch: Branch) -> bool:
    """Whether the main line has other seals in place of its own. It stays while it has any other session to bring."""
    at_tip = clone.blobs_at(str(clone.tip), list(filter(is_decisive, branch.files)))
    lacking = [path for path, blob in at_tip.items() if blob is None and name_in_session(path) not in APPROVAL_FILES]
    return any(at_tip[record] for record in branch.records) and not lacking


def _is_given_up(clone: Clone, branch: Branch) -> bool:
    """Whether it no longer merges, and its author has taken the main line's version of all that it changes."""
    tip = str(clone.tip)
    if branch.records or not set(files_set_aside(clone.root)).isdisjoint(map(composed, branch.files)):
        return False
    if clone.blobs_now(branch.files) != clone.blobs_at(tip, branch.files):
        return False
    return bool(merge_request(clone, tip, branch.commit).conflicts)


def _close_on_both_sides(branches: Branches, unmergeable: Sequence[Branch]) -> None:
    """What they hold is in the working tree, in another folder or in conflicts/, and their commits are kept too."""
    for branch in unmergeable:
        branches.keep_commit(branch.commit)
        if branch.on_server and branches.clone.remote:
            branches.clone.update_server({branch.name: None})  # if it stays, its reviewer is told that it conflicts
        branches.close(branch)
