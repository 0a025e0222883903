"""`poverka import`: make cards of a lab's register, or sessions of a day's workbook."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from poverka.actions.import_register import import_register
from poverka.actions.import_sessions import import_sessions
from poverka.cli import console, options, reports
from poverka.cli.exit_status import ExitStatus, status_for
from poverka.files import disk
from poverka.files.problems import excerpt, refusal
from poverka.lab.imports.books import MOST_BYTES, import_limits
from poverka.lab.imports.date_words import CHOICE_LABELS, Wording
from poverka.lab.imports.registers import Column
from poverka.metrology.text import Joined, _
from poverka.verification.entered import lacks_protocol
from poverka.verification.ledger import Ledger

HELP = _("Make cards of the lab's register of instruments, or sessions of a day's workbook.")
_NOTHING_WRITTEN = _("Nothing was written.")
_HEADING_WIDTH = 60  # characters of a column's heading that are shown


class Kind(StrEnum):
    register = "register"
    sessions = "sessions"


class _Choices(NamedTuple):
    """How the user wants a register read, as `import_register` takes it."""

    columns: dict[str, str]
    procedures: dict[str, str]
    types: dict[str, str]
    words: dict[str, str]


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
    type: Annotated[
        list[str] | None,
        options.option(_("register: the procedure for rows of this type that name none."), metavar="TYPE=ID"),
    ] = None,
    words: Annotated[
        list[str] | None,
        options.option(
            _(
                "register: what to do with rows that have these words for a date: retired, no-certificate, "
                "other-dates or leave-out."
            ),
            metavar="TEXT=CHOICE",
        ),
    ] = None,
    replace: Annotated[bool, options.option(_("sessions: replace drafts that say otherwise."), "--replace")] = False,
) -> None:
    has_misplaced_option = replace if kind is Kind.register else bool(update or column or procedure or type or words)
    if has_misplaced_option:
        message = _(
            "`--replace` is for sessions; `--update`, `--column`, `--procedure`, `--type` and `--words` are for "
            "a register"
        )
        raise refusal("usage", "", message)
    ledger = options.open_ledger()
    if kind is Kind.sessions:
        status = _import_sessions(ledger, file, replace=replace, dry_run=dry_run)
    else:
        choices = _Choices(
            columns=parse_pairs(column or [], "--column"),
            procedures=parse_pairs(procedure or [], "--procedure"),
            types=parse_pairs(type or [], "--type"),
            words=parse_pairs(words or [], "--words"),
        )
        status = _import_register(ledger, file, choices, update=update, dry_run=dry_run)
    raise typer.Exit(status)


def read_spreadsheet(file: Path) -> bytes:
    path = file.resolve()
    with import_limits():
        return disk.read_bytes(path.parent, path.name, MOST_BYTES)


def _print_next_step(dry_run: bool) -> None:
    console.out(_NOTHING_WRITTEN if dry_run else _("Send them: poverka submit"))


def _import_sessions(ledger: Ledger, file: Path, *, replace: bool, dry_run: bool) -> ExitStatus:
    day = import_sessions(ledger, read_spreadsheet(file), str(file), replacing=replace, dry_run=dry_run)
    console.complain(day.problems + day.advice)
    if day.problems:
        console.err(_NOTHING_WRITTEN)
        return ExitStatus.INPUT_PROBLEM

    without_advice = [(outcome, ()) for outcome in day.outcomes]
    console.out_lines(reports.verdicts(without_advice, next_steps=False))
    total = _(
        "Sessions written: {new}; there already: {same}; new cards: {cards}.",
        new=len(day.outcomes) - len(day.unchanged),
        same=len(day.unchanged),
        cards=len(day.cards),
    )
    console.out(total)
    _print_next_step(dry_run)
    return status_for(rejections=any(outcome.rejected or lacks_protocol(outcome.problems) for outcome in day.outcomes))


def _import_register(ledger: Ledger, file: Path, choices: _Choices, *, update: bool, dry_run: bool) -> ExitStatus:
    data = read_spreadsheet(file)
    with console.progress(_("Importing")) as progress:
        imported = import_register(
            ledger,
            data,
            str(file),
            columns=choices.columns,
            procedures=choices.procedures,
            types=choices.types,
            words=choices.words,
            update=update,
            dry_run=dry_run,
            progress=progress,
        )
    print_columns(imported.columns)
    console.complain(imported.advice + imported.problems)
    _offer_choices(imported.wordings)
    if imported.problems:
        console.err(_NOTHING_WRITTEN)
        return ExitStatus.INPUT_PROBLEM

    total = _(
        "New cards: {new}; updated: {updated}; there already: {same}.",
        new=len(imported.added),
        updated=len(imported.updated),
        same=len(imported.unchanged),
    )
    console.out(total)
    _print_next_step(dry_run)
    return ExitStatus.OK


def parse_pairs(texts: list[str], flag: str) -> dict[str, str]:
    """The values of an option that is written NAME=VALUE. The name may hold an = itself."""
    pairs = {}
    for text in texts:
        name, equals, value = text.rpartition("=")
        if not equals:
            raise refusal("usage", flag, _("“{text}” needs an = between its two parts", text=text))
        pairs[name.strip()] = value.strip()
    return pairs


def _offer_choices(wordings: list[Wording]) -> None:
    """Show the options for the first words that stand in place of a date, and have no choice yet."""
    unsettled = [wording for wording in wordings if wording.choice is None]
    if not unsettled:
        return
    console.err(_("For each such wording, add one of:"))
    for choice, label in CHOICE_LABELS.items():
        console.err(Joined((f'  --words "{excerpt(unsettled[0].words)}={choice}"', label), "  "))


def print_columns(columns: list[Column]) -> None:
    """Show how each column of a register was understood."""
    sheets = {column.sheet for column in columns}
    rows: list[tuple[object, ...]] = [(_("Column"), _("Heading"), _("Read as"))]
    for column in columns:
        sheet = column.sheet if len(sheets) > 1 else None
        read_as = Joined((*column.keys, column.unit)) if column.keys else _("left out")
        rows.append((Joined((sheet, column.letter), " "), column.heading[:_HEADING_WIDTH], read_as))
    console.out_lines(console.table(rows))
    console.out()
    if not all(column.keys for column in columns):
        console.out(_("To read a column otherwise, add for example `--column F=owner`."))
