from datetime import date
from pathlib import Path
from typing import Annotated

from poverka.actions.notes import signed_note
from poverka.actions.register import Intake
from poverka.cli import console, options
from poverka.files import disk
from poverka.files.problems import refusal
from poverka.metrology.text import _

HELP = _("Enter the state register's record numbers: one by hand, or many from a CSV or xlsx file.")


def command(
    path: Annotated[
        Path,
        options.argument(
            _("A session's folder, or a table with the columns registry_number, serial, date and number.")
        ),
    ],
    number: Annotated[str | None, options.argument(_("The record number, after a session's folder."))] = None,
    replace: Annotated[
        bool, options.option(_("Replace a wrong number. With - for the new one, only withdraw it."), "--replace")
    ] = False,
    reason: Annotated[str | None, options.option(_("Why the number is replaced."), metavar="TEXT")] = None,
) -> None:
    ledger = options.open_ledger([path])
    intake = Intake(ledger)
    if replace != (reason is not None) or (replace and number is None):
        raise refusal(
            "usage", "", _("to replace a number, give the session, the new number, `--replace` and `--reason`")
        )
    if number is not None and reason is not None:
        note = signed_note(ledger.repository.root, reason, None, date.today())
        intake.replace(ledger.outcome(options.one_session(ledger, path)), number, note)
    elif number is not None:
        key = options.one_session(ledger, path)
        intake.offer(ledger.outcome(key), number, key.path)
    elif path.is_file():
        intake.offer_table(disk.read_bytes(path.resolve().parent, path.resolve().name, disk.MAX_TABLE_BYTES), str(path))
    else:
        raise refusal("usage", str(path), _("give a table's file, or a session's folder followed by its number"))
    entered = intake.write()
    console.complain(intake.advice)
    for key in entered:
        console.out(f"{key}: {intake.numbers[key]}")
    console.out(_("Numbers entered: {count}.", count=len(entered)))
