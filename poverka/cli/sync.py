"""`poverka sync`: bring in what was merged, and say where each sent branch stands."""

from pathlib import Path

from poverka.actions.sync import Synced, sync
from poverka.cli import console
from poverka.files.problems import LabError
from poverka.lab.layout import MEASUREMENTS
from poverka.lab.repository import find_root
from poverka.metrology.text import Joined, _
from poverka.sending.branch_reports import BRANCH_STATE_WORDS, BranchReport, BranchState
from poverka.sending.clone import Clone

HELP = _("Bring in what was merged, and say what is still in review.")


def command() -> None:
    clone = Clone(find_root(Path.cwd()))
    synced, _branches = sync(clone)
    console.complain(synced.notices)
    print_office_entries(synced)
    for branch in synced.branches:
        _print_branch(branch)
    if synced.problems:
        raise LabError(*synced.problems)
    if not clone.remote and not synced.branches:
        console.out(_("This lab has no server, so there is nothing to bring in."))
        return
    in_review = sum(branch.state is BranchState.IN_REVIEW for branch in synced.branches)
    console.out(_("Commits brought in: {commits}; in review: {waiting}.", commits=synced.commits, waiting=in_review))


def print_office_entries(synced: Synced) -> None:
    if synced.office_entries:
        console.out(
            _("Entries of the office's journal that went into the history: {count}.", count=synced.office_entries)
        )


def _print_branch(report: BranchReport) -> None:
    sessions = [folder.removeprefix(f"{MEASUREMENTS}/") for folder in report.folders]
    contents = sessions or _("Cards and settings")
    details = Joined((BRANCH_STATE_WORDS[report.state], report.link or report.branch))
    console.out(Joined((contents, details), ": "))
    if report.remark:
        console.out(Joined(("  -", report.remark), " "))
