"""`poverka print`: join issued documents into one PDF, with a sheet of labels."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from poverka.actions.office import Clerk
from poverka.actions.print import LABELS_FILE, Printed, print_issued
from poverka.cli import console, options
from poverka.files.disk import composed
from poverka.lab.layout import SessionKey, sessions_path
from poverka.lab.outputs import refuse_lab_folder, write_output
from poverka.lab.repository import Repository
from poverka.metrology.text import Joined, _
from poverka.verification.customer_sessions import Found, sessions_of_customer, sessions_of_order
from poverka.verification.ledger import Ledger
from poverka.verification.selection import lab_path, select

HELP = _("Write a day's, a customer's or an order's issued documents as one PDF, and a sheet of labels.")


def command(
    paths: Annotated[list[Path] | None, options.argument(_("Sessions, or instruments' folders."))] = None,
    day: Annotated[
        str | None,
        options.option(_("Only sessions of this day; with no other choice, today."), "--date", metavar="DATE"),
    ] = None,
    since: Annotated[str | None, options.option(_("Only sessions from this day on."), metavar="DATE")] = None,
    owner: Annotated[str, options.option(_("Only those whose owner's name holds this."), metavar="TEXT")] = "",
    customer: Annotated[
        str | None, options.option(_("Exactly this customer's documents, of any date."), metavar="ID")
    ] = None,
    order: Annotated[
        str | None, options.option(_("Exactly this order's documents, of any date."), metavar="ID")
    ] = None,
    protocols: Annotated[bool, options.option(_("Add each protocol."), "--protocols")] = False,
    out: Annotated[
        Path | None, options.option(_("The folder to write to; by default export/ in the lab."), metavar="DIR")
    ] = None,
) -> None:
    ledger = options.open_ledger(paths)
    root = ledger.repository.root
    paths = paths or []
    out = out or root / "export"
    refuse_lab_folder(root, out.resolve())

    selection, notices = _selected(ledger, paths, customer, order)
    is_chosen_otherwise = any((paths, since, owner, customer, order))
    selection.keys = _of_days(selection.keys, since, day, today_by_default=not is_chosen_otherwise)
    named = _named_by_folder(ledger.repository, paths, selection.keys)

    with console.progress(_("Printing")) as progress:
        printed = print_issued(ledger, selection, named=named, owner=owner, protocols=protocols, progress=progress)
    write_output(root, out, printed.files)
    console.complain(notices)
    if owner:
        _tell_owners(printed)
    _tell_outcome(printed, out)
    if name := Clerk.at(root).record_printing(printed.documents, protocols=protocols):
        console.out(_("It is in the office's journal as {name}.", name=name))


def _selected(ledger: Ledger, paths: list[Path], customer: str | None, order: str | None) -> Found:
    """The sessions that fit each of these that is given. The whole lab is listed only if none is."""
    choices = []
    if customer is not None:
        choices.append(sessions_of_customer(ledger, composed(customer)))
    if order is not None:
        choices.append(sessions_of_order(ledger, composed(order)))
    if paths or not choices:
        choices.append(Found(select(ledger.repository, paths, users=False), []))
    first, *others = choices
    first.selection.keys.intersection_update(*(other.selection.keys for other in others))
    return first


def _of_days(keys: set[SessionKey], since: str | None, day: str | None, *, today_by_default: bool) -> set[SessionKey]:
    """The sessions that fit --since and --date, as those were typed."""
    if since:
        first_day = options.day(since, "--since")
        keys = {key for key in keys if key.date >= first_day}
    if day or today_by_default:
        only_day = options.day(day, "--date")
        keys = {key for key in keys if key.date == only_day}
    return keys


def _named_by_folder(repository: Repository, paths: Iterable[Path], keys: Iterable[SessionKey]) -> set[SessionKey]:
    """The sessions whose own folder, or whose instrument's, is among the paths that were typed."""
    typed = {lab_path(repository, path) for path in paths}
    return {key for key in keys if key.path in typed or sessions_path(key.instrument) in typed}


def _tell_owners(printed: Printed) -> None:
    """A part of a name may fit more owners than were meant."""
    console.out_lines(Joined((_("Owner"), name, count), ": ") for name, count in printed.owners.items())


def _tell_outcome(printed: Printed, out: Path) -> None:
    console.complain(printed.notices)
    if printed.files:
        files = [str(out / name) for name in printed.files]
        console.out(_("Sessions printed: {count}. {files}", count=len(printed.keys), files=files))
        if LABELS_FILE not in printed.files and (out / LABELS_FILE).exists():
            console.err(_("{file} is left from an earlier printing of other sessions.", file=str(out / LABELS_FILE)))
    else:
        console.out(_("Nothing that is issued fits this choice."))
