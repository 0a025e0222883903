from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from poverka.actions.seal import seal
from poverka.cli import console, options
from poverka.metrology.text import _
from poverka.verification.selection import select

HELP = _("Issue accepted sessions: write their record.json. After that nothing in them may change.")


def command(paths: Annotated[list[Path], options.argument(_("Sessions, or instruments' folders."))]) -> None:
    ledger = options.open_ledger(paths)
    done = seal(ledger, select(ledger.repository, paths, users=False), date.today())
    if done.objections:
        console.complain(done.objections)
        console.err(_("Nothing was sealed."))
        raise typer.Exit(1)
    for key in done.already:
        console.out(_("{session}: already sealed.", session=str(key)))
    for key in done.sealed:
        console.out(_("{session}: sealed.", session=str(key)))
    console.complain(done.notices)
    for problem in done.unsendable:
        console.err(_("Before it can go to the state register: {problem}", problem=problem.placed))
