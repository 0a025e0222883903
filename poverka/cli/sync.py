from pathlib import Path

from poverka.actions.sync import STATES, sync
from poverka.cli import console
from poverka.files.problems import LabError
from poverka.lab.repository import find_root
from poverka.metrology.text import Joined, _
from poverka.sending.clone import Clone

HELP = _("Bring in what was merged, and say what is still in review.")


def command() -> None:
    clone = Clone(find_root(Path.cwd()))
    done, _branches = sync(clone)
    console.complain(done.notices)
    for own in done.branches:
        what = [folder.removeprefix("measurements/") for folder in own.folders] or _("Cards and settings")
        console.out(Joined((what, Joined((STATES[own.state], own.link or own.branch))), ": "))
    if done.problems:
        raise LabError(*done.problems)
    waiting = sum(own.state == "review" for own in done.branches)
    total = _("Commits brought in: {commits}; in review: {waiting}.", commits=done.commits, waiting=waiting)
    console.out(total if clone.remote else _("This lab has no server, so there is nothing to bring in."))
