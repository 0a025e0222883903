from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from poverka.actions.import_register import import_register
from poverka.actions.import_sessions import import_sessions
from poverka.cli import console, options, reports
from poverka.files import disk
from poverka.files.problems import refusal
from poverka.lab.imports.books import MOST_BYTES, roomy
from poverka.lab.imports.registers import Column
from poverka.metrology.text import Joined, _
from poverka.verification.ledger import Ledger

HELP = _("Make cards of the lab's register of instruments, or sessions of a day's workbook.")
_NOTHING_WRITTEN = _("Nothing was written.")


class Kind(StrEnum):
    register = "register"
    sessions = "sessions"


def _pairs(typed: list[str] | None, flag: str) -> dict[str, str]:
    for text in (text for text in typed or () if "=" not in text):
        raise refusal("usage", flag, _("“{text}” needs an = between its two parts", text=text))
    return {text.rpartition("=")[0].strip(): text.rpartition("=")[2].strip() for text in typed or ()}


def _show(columns: list[Column]) -> None:
    several = len({column.sheet for column in columns}) > 1
    rows = [
        (
            Joined((c.sheet * several, c.letter), " "),
            c.heading[:60],
            Joined((*c.keys, c.unit)) if c.keys else _("left out"),
        )
        for c in columns
    ]
    for line in (*console.table([(_("Column"), _("Heading"), _("Read as")), *rows]), ""):
        console.out(line)
    if not all(column.keys for column in columns):
        console.out(_("To read a column otherwise, add for example `--column F=owner`."))


def _sessions(ledger: Ledger, data: bytes, file: str, replacing: bool, dry_run: bool) -> int:
    day = import_sessions(ledger, data, file, replacing=replacing, dry_run=dry_run)
    console.complain(day.problems + day.advice)
    if day.problems:
        console.err(_NOTHING_WRITTEN)
        return 2
    for line in reports.verdicts(((outcome, []) for outcome in day.outcomes), steps=False):
        console.out(line)
    counts = {"new": len(day.outcomes) - len(day.unchanged), "same": len(day.unchanged), "cards": len(day.cards)}
    console.out(_("Sessions written: {new}; there already: {same}; new cards: {cards}.", **counts))
    console.out(_NOTHING_WRITTEN if dry_run else _("Send them: poverka submit"))
    return int(any(outcome.rejected for outcome in day.outcomes))


def command(
    kind: Kind,
    file: Annotated[Path, options.argument(_("The spreadsheet: xlsx, xls, ods or CSV."))],
    dry_run: Annotated[bool, options.option(_("Only show what would be written."), "--dry-run")] = False,
    update: Annotated[bool, options.option(_("register: change cards that say otherwise."), "--update")] = False,
    column: Annotated[
        list[str] | None,
        options.option(
            _("register: read a column, by its letter or heading, as this key; - leaves it out."), metavar="F=KEY"
        ),
    ] = None,
    procedure: Annotated[
        list[str] | None, options.option(_("register: the procedure that a designation means."), metavar="TEXT=ID")
    ] = None,
    replace: Annotated[bool, options.option(_("sessions: replace drafts that say otherwise."), "--replace")] = False,
) -> None:
    if replace if kind is Kind.register else update or column or procedure:
        raise refusal(
            "usage", "", _("`--replace` is for sessions; `--update`, `--column` and `--procedure` are for a register")
        )
    ledger, path = options.open_ledger(), file.resolve()
    with roomy():
        data = disk.read_bytes(path.parent, path.name, MOST_BYTES)
    if kind is Kind.sessions:
        raise typer.Exit(_sessions(ledger, data, str(file), replace, dry_run))
    columns, procedures = _pairs(column, "--column"), _pairs(procedure, "--procedure")
    with console.progress(_("Importing")) as progress:
        done = import_register(
            ledger,
            data,
            str(file),
            columns=columns,
            procedures=procedures,
            update=update,
            dry_run=dry_run,
            progress=progress,
        )
    _show(done.columns)
    console.complain(done.advice + done.problems)
    if done.problems:
        console.err(_NOTHING_WRITTEN)
        raise typer.Exit(2)
    counts = {"new": len(done.added), "updated": len(done.updated), "same": len(done.unchanged)}
    console.out(_("New cards: {new}; updated: {updated}; there already: {same}.", **counts))
    console.out(_NOTHING_WRITTEN if dry_run else _("Send them: poverka submit"))
