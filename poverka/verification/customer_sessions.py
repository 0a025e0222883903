"""Finds exactly one customer's sealed sessions, or one order's, of any date.

A document is the customer's if it was sealed for them, whoever has the instrument now. One that was sealed before its
card named any customer is theirs if it is in their order, or if the card is theirs now and it names nobody else.
"""

import json
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from poverka.files import disk
from poverka.files.problems import LabError, Problem
from poverka.lab.customers import customer_in, customer_is_named
from poverka.lab.index_files import indexed, marks_in
from poverka.lab.layout import CUSTOMERS, INSTRUMENTS, MEASUREMENTS, ORDERS, RECORD, sessions_path
from poverka.lab.named_files import id_of_file
from poverka.lab.repository import Repository
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome
from poverka.verification.selection import Selection

_CUSTOMER_IN_RECORD = re.compile(rb'"customer"\s*:\s*("[^"]*")')
_END_OF_FACTS = b'\n "results"'
_HEAD_BYTES = 8192  # of a record, which as a rule hold its facts


class Found(NamedTuple):
    selection: Selection
    notices: list[Problem]  # on issued documents of their instruments that are left out


def sessions_of_order(ledger: Ledger, name: str) -> Found:
    """The sessions that name an order. Raises LabError if there is no such order."""
    keys = set()
    for instrument in ledger.repository.orders[name].instruments:
        keys.update(key for key, folder in ledger.folders(instrument).items() if folder.given.get("order") == name)
    return Found(Selection(keys), [])


def sessions_of_customer(ledger: Ledger, name: str) -> Found:
    """A customer's sealed sessions. Raises LabError if there is no such customer."""
    repository = ledger.repository
    repository.customers.with_tree(name)
    found = Found(Selection(), [])
    for instrument in sorted({*_instruments_once_of(repository, name), *_ordered_by(repository, name)}):
        is_theirs_now = repository.customer_of(instrument) == name
        for key, folder in ledger.folders(instrument).items():
            if RECORD not in folder.names:
                continue
            outcome = ledger.outcome(key)
            if _is_theirs(repository, outcome, name, is_theirs_now=is_theirs_now):
                found.selection.keys.add(key)
            elif is_theirs_now and outcome.record and outcome.issued and not outcome.withdrawn:
                message = _("it was issued to {owner}, so it is left out", owner=outcome.record.facts.card.owner)
                found.notices.append(Problem("other-owner", key.path, message))
    return found


def _is_theirs(repository: Repository, outcome: Outcome, name: str, *, is_theirs_now: bool) -> bool:
    if outcome.record is None:  # it is damaged, which whoever prints it is then told
        return is_theirs_now
    card = outcome.record.facts.card
    if card.customer:
        return card.customer == name
    if order := repository.orders.get(outcome.folder.given.get("order")):
        return order.customer == name
    return is_theirs_now and (card.owner is None or customer_is_named(repository.customers[name], card.owner))


def _ordered_by(repository: Repository, name: str) -> Iterator[str]:
    """The instruments in a customer's orders."""
    root = repository.root
    customers = indexed(root, "customers-of-orders", marks_in(root, ORDERS), partial(_customer_of_order, root))
    for file, customer in customers.items():
        if customer == name and (order := repository.orders.get(id_of_file(file))):
            yield from map(repository.current, order.instruments)


def _customer_of_order(root: Path, file: str) -> str | None:
    try:
        return customer_in(disk.read_bytes(root, f"{ORDERS}/{file}", disk.MAX_YAML_BYTES))
    except LabError:  # `poverka check` reports it
        return None


def _instruments_once_of(repository: Repository, name: str) -> list[str]:
    """The instruments whose card, or any of whose seals, names a customer.

    A seal takes its customer from the card, so an instrument is read again only when its card changes, or it gains a
    session.
    """
    root = repository.root
    session_marks = marks_in(root, MEASUREMENTS)
    marks = {}
    for file, card_mark in marks_in(root, INSTRUMENTS).items():
        instrument, _dot, suffix = file.rpartition(".")
        if suffix.lower() != "yaml":
            continue
        session_mark = session_marks.get(instrument, 1)
        marks[instrument] = card_mark + session_mark if card_mark and session_mark else 0
    customers = indexed(root, CUSTOMERS, marks, lambda instrument: _customers_of(repository, instrument))
    return [instrument for instrument, names in customers.items() if name in names]


def _customers_of(repository: Repository, instrument: str) -> list[str]:
    customers = {repository.customer_of(instrument)}
    for folder_id in repository.ids_of(instrument):
        with suppress(OSError), os.scandir(disk.path_to_open(repository.root, sessions_path(folder_id))) as sessions:
            customers.update(_sealed_customer(Path(session.path, RECORD)) for session in sessions)
    return sorted(filter(None, customers))


def _sealed_customer(record: Path) -> str | None:
    """Read without parsing the record, since the first search reads every one."""
    with suppress(OSError, ValueError):
        if record.is_file():
            with record.open("rb") as stream:
                data = stream.read(_HEAD_BYTES)
                if _END_OF_FACTS not in data:
                    data += stream.read(disk.MAX_TABLE_BYTES)
            if match := _CUSTOMER_IN_RECORD.search(data):
                return str(json.loads(match[1]))
    return None
