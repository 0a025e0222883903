"""`poverka order`: take in a customer's instruments, see how far an order has got, print its papers, hand it back."""

from collections.abc import Mapping
from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from poverka.actions.finding import Finder
from poverka.actions.hand_over import close_order, hand_over, named_items
from poverka.actions.intake import FATE_WORDS, Fate, Intake
from poverka.actions.office import Clerk
from poverka.actions.order_fields import OrderFields
from poverka.actions.order_papers import act, receipt
from poverka.actions.orders import save_order, take_off_order
from poverka.cli import console, options
from poverka.cli.exit_status import ExitStatus
from poverka.cli.import_ import parse_pairs, print_columns, read_spreadsheet
from poverka.cli.order_output import print_order, print_orders
from poverka.files.disk import composed
from poverka.files.problems import LabError, refusal
from poverka.files.yamledit import Keys
from poverka.lab.field_declarations import FIELDS
from poverka.lab.outputs import refuse_lab_folder, write_output
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger
from poverka.verification.order_progress import (
    OrderProgress,
)

HELP = _("Take in a customer's instruments, see how far orders have got, print their papers, and hand them back.")


class Action(StrEnum):
    LIST = "list"
    NEW = "new"
    ADD = "add"
    SHOW = "show"
    CHANGE = "change"
    TAKE_OFF = "take-off"
    RECEIPT = "receipt"
    ACT = "act"
    HAND_OVER = "hand-over"
    CLOSE = "close"
    REOPEN = "reopen"


class Others(StrEnum):
    NEW = "new"
    MOVE = "move"


class Language(StrEnum):
    RU = "ru"
    EN = "en"


_TAKING_INSTRUMENTS = (Action.NEW, Action.ADD, Action.TAKE_OFF, Action.ACT, Action.HAND_OVER)
_TAKING_DETAILS = (Action.NEW, Action.ADD, Action.CHANGE)


def command(
    action: Annotated[Action, options.argument(_("What to do."))] = Action.LIST,
    name: Annotated[str, options.argument(_("The order; for `new` and `list`, the customer."), metavar="ID")] = "",
    instruments: Annotated[list[str] | None, options.argument(_("Instruments' ids."))] = None,
    sheet: Annotated[
        Path | None, options.option(_("new, add: the customer's spreadsheet."), "--from", metavar="FILE")
    ] = None,
    column: Annotated[
        list[str] | None, options.option(_("new, add: what a column of it holds."), metavar="COLUMN=KEY")
    ] = None,
    others: Annotated[
        Others | None, options.option(_("new, add: where a card like it is another's, make a new one or move it."))
    ] = None,
    number: Annotated[str, options.option(_("new: the order's id; by default the year's next."), metavar="ID")] = "",
    received: Annotated[str | None, options.option(_("The day of receipt; by default today."), metavar="DATE")] = None,
    due: Annotated[str | None, options.option(_("The day that it is promised by."), metavar="DATE")] = None,
    note: Annotated[
        str | None, options.option(_("A note on the order; when handing over, who took them."), metavar="TEXT")
    ] = None,
    field: Annotated[
        list[str] | None, options.option(_("The value of one of the lab's own fields."), metavar="NAME=VALUE")
    ] = None,
    dry_run: Annotated[bool, options.option(_("new, add: only show what would be done."), "--dry-run")] = False,
    everything: Annotated[bool, options.option(_("list: those that were handed back too."), "--all")] = False,
    language: Annotated[Language | None, options.option(_("receipt, act: by default the lab's."))] = None,
    out: Annotated[
        Path | None, options.option(_("The folder to write to; by default export/ in the lab."), metavar="DIR")
    ] = None,
    as_of: Annotated[str | None, options.option(options.AS_OF, metavar="DATE")] = None,
    format: Annotated[options.Plain, options.option(options.FORMAT)] = options.Plain.text,
) -> None:
    ledger = options.open_ledger()
    name = composed(name)
    instruments = list(map(composed, instruments or ()))
    of_intake: dict[str, object] = {"--from": sheet, "--column": column, "--others": others, "--dry-run": dry_run}
    of_details: dict[str, object] = {"--received": received, "--due": due, "--field": field}
    _refuse_wrong_call(action, name, instruments, of_intake, of_details, number)
    details = _details(received, due, note)
    if field or action is Action.NEW:
        own_fields = OrderFields(ledger.repository, "" if action is Action.NEW else name)
        details[FIELDS] = own_fields.values(_typed_fields(field or []))

    if action is Action.LIST:
        print_orders(ledger, name, options.day(as_of, "--as-of"), format, everything=everything)
    elif action is Action.SHOW:
        print_order(OrderProgress(ledger, name), options.day(as_of, "--as-of"), format)
    elif action in (Action.NEW, Action.ADD):
        intake = _gather(ledger, action, name, instruments, sheet, column or [], others)
        _take_in(ledger, intake, details, _order_to_write(ledger, action, name, number), dry_run=dry_run)
    elif action in (Action.RECEIPT, Action.ACT):
        _write_paper(ledger, action, name, instruments, language, out)
    else:
        _change(ledger, action, name, instruments, details, note or "")


def _refuse_wrong_call(
    action: Action,
    name: str,
    instruments: list[str],
    of_intake: Mapping[str, object],
    of_details: Mapping[str, object],
    number: str,
) -> None:
    """Refuse what the action lacks, and what it would ignore. The mappings give each option's value by its flag."""
    if not name and action is not Action.LIST:
        raise refusal("usage", "", _("name the order; or for `new`, the customer"))
    if action is Action.TAKE_OFF and not instruments:
        raise refusal("usage", "", _("name at least one instrument"))
    unused: dict[str, object] = {}
    if action not in (Action.NEW, Action.ADD):
        unused |= of_intake
    if action not in _TAKING_DETAILS:
        unused |= of_details
    if action is not Action.NEW:
        unused["--number"] = number
    if action not in _TAKING_INSTRUMENTS:
        unused |= dict.fromkeys(instruments, True)
    for typed, value in unused.items():
        if value:
            raise refusal("usage", typed, _("this does not go with `{action}`. Leave it out", action=action.value))


def _typed_fields(pairs: list[str]) -> dict[Keys, str]:
    """The cells that `--field` gives. An empty value removes one."""
    typed: dict[Keys, str] = {}
    for pair in pairs:
        name, equals, text = pair.partition("=")
        if not equals:
            raise refusal("usage", "--field", _("write it as NAME=VALUE"))
        typed[FIELDS, composed(name.strip())] = text
    return typed


def _details(received: str | None, due: str | None, note: str | None) -> dict[str, object]:
    """The keys that were given. An empty text removes one."""
    details: dict[str, object] = {}
    for key, typed in (("received", received), ("due", due)):
        if typed is not None:
            details[key] = options.day(typed, f"--{key}") if typed else None
    if note is not None:
        details["note"] = note or None
    return details


# Taking in.


def _gather(
    ledger: Ledger,
    action: Action,
    name: str,
    instruments: list[str],
    sheet: Path | None,
    columns: list[str],
    others: Others | None,
) -> Intake:
    customer = name if action is Action.NEW else ledger.repository.orders[name].customer
    intake = Intake(ledger, Finder(), customer, otherwise=Fate(others.value) if others else Fate.UNSETTLED)
    for instrument in instruments:
        intake.add_card(instrument)
    if sheet:
        intake.add_sheet(read_spreadsheet(sheet), sheet.name, parse_pairs(columns, "--column"))
        print_columns(intake.columns)
    return intake


def _order_to_write(ledger: Ledger, action: Action, name: str, number: str) -> str:
    orders = ledger.repository.orders
    if action is Action.ADD and orders[name].returned:
        raise refusal("order", "", _("this order has been handed back already"))
    if composed(number) in orders:
        raise refusal("exists", "--number", _("another order has this number. Choose another"))
    return name if action is Action.ADD else composed(number)


def _take_in(ledger: Ledger, intake: Intake, details: dict[str, object], name: str, *, dry_run: bool) -> None:
    console.complain(intake.advice)
    try:
        name = intake.write(details, name, dry_run=dry_run)
    except LabError as error:
        console.complain(error.problems)
        if any(arrival.fate is Fate.UNSETTLED for arrival in intake.arrivals):
            console.err(
                _("Add `--others new` if they are other instruments, or `--others move` if they changed hands.")
            )
        raise typer.Exit(ExitStatus.INPUT_PROBLEM) from None
    rows = [(arrival.card.id, arrival.card.title, FATE_WORDS[arrival.fate]) for arrival in intake.arrivals]
    console.out_lines(console.table(rows))
    console.out(_("Nothing was written.") if dry_run else ledger.repository.orders.file(name))


# Changing, and printing.


def _change(
    ledger: Ledger, action: Action, name: str, instruments: list[str], details: dict[str, object], note: str
) -> None:
    repository = ledger.repository
    clerk = Clerk.at(repository.root)
    if action is Action.TAKE_OFF and take_off_order(ledger, name, instruments):
        console.out(_("The order had nothing left in it, and is deleted."))
        return
    if action is Action.HAND_OVER:
        handed_over = hand_over(ledger, clerk, name, instruments, note)
        console.out(_("Handed over: {count}.", count=len(handed_over)))
    elif action is Action.CLOSE:
        close_order(ledger, clerk, name, note)
    elif action is Action.REOPEN:
        save_order(repository, name, {("returned",): None})
    elif action is Action.CHANGE:
        changes: dict[Keys, object] = {(key,): value for key, value in details.items()}
        save_order(repository, name, changes)
    print_order(OrderProgress(ledger, name), date.today(), options.Plain.text)


def _write_paper(
    ledger: Ledger, action: Action, name: str, instruments: list[str], language: Language | None, out: Path | None
) -> None:
    repository = ledger.repository
    out = out or repository.root / "export"
    refuse_lab_folder(repository.root, out.resolve())
    progress = OrderProgress(ledger, name)
    code = language.value if language else repository.settings.language
    if action is Action.RECEIPT:
        pdf = receipt(repository, progress, code)
    else:
        pdf = act(repository, progress, named_items(ledger, progress, instruments), code)
    file = f"{action.value}-{name}.pdf"
    write_output(repository.root, out, {file: pdf})
    console.out(str(out / file))
