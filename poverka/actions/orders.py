"""Changes an order's file: its dates, its instruments, and whether it has been handed back."""

import re
from collections.abc import Collection, Iterable, Mapping
from datetime import date

from poverka.actions.writer import writes
from poverka.files.problems import refusal
from poverka.files.yamledit import Keys, with_keys
from poverka.lab.layout import SessionKey
from poverka.lab.orders import read_order
from poverka.lab.repository import Repository
from poverka.lab.transactions import change_files
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger
from poverka.verification.order_progress import OrderProgress


def next_order_id(repository: Repository, day: date) -> str:
    """The year and the next number in it, as 2026-017."""
    numbers = [0]
    for name in repository.orders.ids:
        if match := re.fullmatch(rf"{day.year}-([0-9]+)", name):
            numbers.append(int(match[1]))
    return f"{day.year}-{max(numbers) + 1:03}"


@writes
def save_order(repository: Repository, name: str, changes: Mapping[Keys, object]) -> None:
    """Set keys of an order; None removes one. Raises LabError, and writes nothing, if it would then be wrong."""
    file = repository.orders.file(name)
    data = repository.orders.bytes_of(name)
    changed = with_keys(data, file, changes).encode()
    read_order(changed, file)
    change_files(repository.root, {file: changed}, as_read={file: data})
    repository.orders.assume_written(name, changed)


@writes
def take_off_order(ledger: Ledger, name: str, instruments: Collection[str]) -> bool:
    """Take instruments that have no work in an order off it. One that is left empty is deleted, which returns True."""
    repository = ledger.repository
    listed = {repository.current(instrument): instrument for instrument in repository.orders[name].instruments}
    for instrument in dict.fromkeys(map(repository.current, instruments)):
        if listed.pop(instrument, None) is None:
            raise refusal("not-in-order", "", _("{id} is not in this order", id=instrument))
        if any(folder.given.get("order") == name for folder in ledger.folders(instrument).values()):
            message = _("{id} has work in this order, so it stays. A draft can be deleted first", id=instrument)
            raise refusal("order", "", message)
    if listed:
        save_order(repository, name, {("instruments",): list(listed.values())})
    else:
        file = repository.orders.file(name)
        change_files(repository.root, {file: None}, as_read={file: repository.orders.bytes_of(name)})
    return not listed


def close_handed_over(ledger: Ledger, keys: Iterable[SessionKey], day: date) -> None:
    """Mark as handed back each order of these sessions in which nothing is left to do or to hand over."""
    repository = ledger.repository
    for name in _orders_of(repository, keys):
        progress = OrderProgress(ledger, name)
        if progress.order.returned is None and all(item.handed_over for item in progress.items):
            save_order(repository, name, {("returned",): max(day, progress.order.received or day)})


def reopen_orders(ledger: Ledger, keys: Iterable[SessionKey]) -> None:
    """Open the orders of these sessions again, where a hand-over that was undone leaves something to hand over."""
    repository = ledger.repository
    for name in _orders_of(repository, keys):
        progress = OrderProgress(ledger, name)
        if progress.order.returned and any(item.awaits_hand_over for item in progress.items):
            save_order(repository, name, {("returned",): None})


def _orders_of(repository: Repository, keys: Iterable[SessionKey]) -> list[str]:
    """Those that are sound."""
    names = {repository.folder(key).given.get("order") for key in keys}
    return sorted(name for name in names if name and repository.orders.get(name))
