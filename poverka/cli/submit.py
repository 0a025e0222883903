from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from poverka.actions.submit import STATES, submit
from poverka.cli import console, options
from poverka.metrology.text import Joined, _
from poverka.verification.selection import lab_path

HELP = _("Check, seal, commit and push: a branch and a pull request a session.")


def command(
    paths: Annotated[
        list[Path] | None, options.argument(_("Sessions or cards; by default all that is not sent yet."))
    ] = None,
    together: Annotated[bool, options.option(_("One branch for them all."), "--together")] = False,
) -> None:
    repository = options.open_ledger(paths).repository
    with console.progress(_("Sending")):
        done = submit(
            repository.root, [lab_path(repository, path) for path in paths or ()], date.today(), together=together
        )
    console.complain(done.notices)
    for key in done.resealed:
        console.out(_("{session}: it had changed, and is sealed again.", session=str(key)))
    for sent in done.sent:
        console.out(
            Joined((sent.title, Joined((STATES[sent.state], sent.branch, sent.link if sent.opened else None))), ": ")
        )
        if sent.state == "waiting":
            console.out(Joined(("  -", sent.reasons[0].message), " "))
        elif sent.reasons:
            console.complain(sent.reasons)
        elif sent.branch and not sent.opened:
            console.out(Joined((_("  Open its pull request, if it has none"), sent.link), ": "))
    if not done.sent:
        console.out(_("There is nothing to send."))
    raise typer.Exit(done.status)
