"""`poverka submit`: send finished work for review."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from poverka.actions.submit import submit
from poverka.cli import console, options
from poverka.cli.sync import print_office_entries
from poverka.metrology.text import Joined, _
from poverka.sending.change_sets import SENDING_STATE_WORDS, SendingState, Sent
from poverka.verification.selection import lab_path

HELP = _("Check, seal, commit and push: a branch and a pull request a session.")


def command(
    paths: Annotated[
        list[Path] | None, options.argument(_("Sessions or cards; by default all that is not sent yet."))
    ] = None,
    together: Annotated[bool, options.option(_("One branch for them all."), "--together")] = False,
) -> None:
    repository = options.open_ledger(paths).repository
    lab_paths = [lab_path(repository, path) for path in paths or ()]
    with console.progress(_("Sending")):
        submission = submit(repository.root, lab_paths, date.today(), together=together)

    console.complain(submission.notices)
    print_office_entries(submission.synced)
    for key in submission.resealed:
        console.out(_("{session}: it had changed, and is sealed again.", session=str(key)))
    for sent in submission.sent:
        _print_sent(sent)
    if submission.first_push:
        console.out(_("The server was empty, and now has the lab."))
    elif not (submission.sent or submission.synced.office_entries):
        console.out(_("There is nothing to send."))
    raise typer.Exit(submission.status)


def _print_sent(sent: Sent) -> None:
    """Say what became of one change set, and under that why it did not go, or what is left to do."""
    pull_request = sent.link if sent.opened else None
    details = Joined((SENDING_STATE_WORDS[sent.state], sent.branch, pull_request))
    console.out(Joined((sent.title, details), ": "))
    if sent.state is SendingState.WAITING:
        console.out_lines(Joined(("  -", reason.message), " ") for reason in sent.reasons)
    elif sent.reasons:
        console.complain(sent.reasons)
    elif sent.branch and not sent.opened:
        console.out(Joined((_("  Open its pull request, if it has none"), sent.link), ": "))
