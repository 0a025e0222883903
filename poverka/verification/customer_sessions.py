"""Finds exactly one customer's sealed sessions, or one order's, of any date.

A document is the customer's if it was sealed for them, whoever has the instrument now. One that was sealed before its
card named any customer is theirs if it is in their order, or if the card is theirs now and it names nobody else.
"""

import os
import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

from poverka.files import disk
from poverka.files.problems import Problem
from poverka.lab.customers import customer_in, customer_is_named
from poverka.lab.index_files import UNSETTLED, first_bytes, indexed, marks_in
from poverka.lab.layout import INSTRUMENTS, MEASUREMENTS, ORDERS, RECORD, SessionKey, is_id, sessions_path
from poverka.lab.named_files import id_of_file
from poverka.lab.repository import Repository
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome
from poverka.verification.selection import Selection

_CUSTOMER_IN_RECORD = re.compile(rb'"customer": ?"([^"]*)"')
_END_OF_FACTS = b'\n "results"'
_HEAD_BYTES = 8192  # as a rule they hold a whole card or order, or a record's facts


class Found(NamedTuple):
    selection: Selection
    notices: list[Problem]  # on issued documents of their instruments that are left out


def sessions_of_order(ledger: Ledger, name: str) -> Found:
    """The sessions that name an order. Raises LabError if there is no such order."""
    keys: set[SessionKey] = set()
    for instrument in ledger.repository.orders[name].instruments:
        keys.update(key for key, folder in ledger.folders(instrument).items() if folder.given.get("order") == name)
    return Found(Selection(keys), [])


def sessions_of_customer(ledger: Ledger, name: str) -> Found:
    """A customer's sealed sessions. Raises LabError if there is no such customer."""
    repository = ledger.repository
    repository.customers.with_tree(name)
    found = Found(Selection(), [])
    for instrument in sorted(_instruments_to_look_at(repository, name)):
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


def _instruments_to_look_at(repository: Repository, name: str) -> set[str]:
    """Those whose card, any of whose seals, or any of whose orders names a customer."""
    root = repository.root
    card_marks = marks_in(root, INSTRUMENTS)
    instruments = {file.rpartition(".")[0] for file in _files_naming(root, INSTRUMENTS, card_marks, name)}
    instruments.update(_sealed_for(root, card_marks, name))
    for file in _files_naming(root, ORDERS, marks_in(root, ORDERS), name):
        if order := repository.orders.get(id_of_file(file)):
            instruments.update(order.instruments)
    return set(map(repository.current, filter(is_id, instruments)))


def _files_naming(root: Path, folder: str, marks: Mapping[str, int], name: str) -> list[str]:
    """The cards or the orders whose `customer` is this one."""

    def read(file: str) -> str | None:
        path = disk.path_to_open(root, f"{folder}/{file}")
        data = first_bytes(path, _HEAD_BYTES)
        return customer_in(data if len(data) < _HEAD_BYTES else first_bytes(path, disk.MAX_YAML_BYTES))

    customers = indexed(root, f"customers-in-{folder}", marks, read)
    return [file for file, customer in customers.items() if customer == name]


def _sealed_for(root: Path, card_marks: Mapping[str, int], name: str) -> list[str]:
    """The folders under measurements/ that hold a seal for a customer.

    A seal takes its customer from the card, so a folder is read again only when that changes or it gains a session.
    """
    marks = {}
    for folder, mark in marks_in(root, MEASUREMENTS).items():
        card_mark = card_marks.get(f"{folder}.yaml", UNSETTLED)
        marks[folder] = UNSETTLED if UNSETTLED in (mark, card_mark) else mark + card_mark
    customers = indexed(root, "customers-in-seals", marks, partial(_sealed_customers, root))
    return [folder for folder, names in customers.items() if name in names.split()]


def _sealed_customers(root: Path, folder: str) -> str:
    """Their ids, parted by spaces. No record is parsed, since the first search reads every one."""
    path = disk.path_to_open(root, sessions_path(folder))
    try:
        sessions = os.listdir(path)  # noqa: PTH208
    except OSError:
        return ""
    customers = set()
    for session in sessions:
        record = f"{path}{os.sep}{session}{os.sep}{RECORD}"
        data = first_bytes(record, _HEAD_BYTES)
        if len(data) == _HEAD_BYTES and _END_OF_FACTS not in data:
            data = first_bytes(record, disk.MAX_YAML_BYTES)
        customers.update(_CUSTOMER_IN_RECORD.findall(data))
    return disk.composed(b" ".join(sorted(customers)).decode(errors="replace"))
