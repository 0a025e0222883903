from datetime import date
from pathlib import Path
from typing import Annotated

from poverka.actions.sealing import annul, annulment
from poverka.cli import console, options
from poverka.documents.press import temporary_press
from poverka.metrology.text import _

HELP = _("Withdraw a session's documents for good. Its page stays, marked.")


def command(
    path: Annotated[Path, options.argument(_("The session's folder."))],
    reason: Annotated[str, options.option(_("Why it is withdrawn."), metavar="TEXT")],
    by: Annotated[
        str | None, options.option(_("Who withdraws it; by default git's user.name."), metavar="NAME")
    ] = None,
) -> None:
    ledger = options.open_ledger([path])
    folder = ledger.repository.folder(options.one_session(ledger, path))
    note = annulment(folder, reason, by, date.today())
    with temporary_press(folder.root) as press:
        press.refuse_unprintable([note.by, note.reason], folder.key)
    annul(folder, note)
    console.out(_("{session}: annulled.", session=str(folder.key)))
