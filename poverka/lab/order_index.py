"""Which orders a lab has, and which of them hold an instrument, without reading those that have not changed."""

from collections import defaultdict
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from poverka.files.problems import LabError
from poverka.lab.index_files import indexed, marks_in
from poverka.lab.layout import ORDERS
from poverka.lab.named_files import id_of_file
from poverka.lab.repository import Repository


class OrderSummary(NamedTuple):
    """What an order is listed and found by."""

    id: str
    customer: str
    instruments: list[str]
    received: date | None
    due: date | None
    returned: date | None


class OrderIndex:
    """A lab's sound orders as they are when it is first asked. `unreadable` names the others."""

    def __init__(self, repository: Repository) -> None:
        self._repository = repository

    @cached_property
    def _facts(self) -> dict[str, Any]:
        root = self._repository.root
        marks = {name: mark for file, mark in marks_in(root, ORDERS).items() if (name := id_of_file(file))}
        return indexed(root, ORDERS, marks, self._read) if marks else {}

    def _read(self, name: str) -> list[object] | None:
        try:
            order = self._repository.orders[name]
        except LabError:
            return None
        days = [day and day.isoformat() for day in (order.received, order.due, order.returned)]
        return [order.customer, order.instruments, *days]

    @cached_property
    def orders(self) -> list[OrderSummary]:
        """The latest first."""
        orders = []
        for name, facts in self._facts.items():
            if facts is not None:
                customer, instruments, *days = facts
                received, due, returned = (day and date.fromisoformat(day) for day in days)
                orders.append(OrderSummary(name, customer, list(instruments), received, due, returned))
        return sorted(orders, key=lambda order: (order.received or date.min, len(order.id), order.id), reverse=True)

    @property
    def unreadable(self) -> list[str]:
        return sorted(name for name, facts in self._facts.items() if facts is None)

    @cached_property
    def _by_instrument(self) -> dict[str, list[OrderSummary]]:
        by_instrument = defaultdict(list)
        for order in self.orders:
            for instrument in order.instruments:
                by_instrument[instrument].append(order)
        return dict(by_instrument)

    def holding(self, instrument: str) -> list[OrderSummary]:
        """The orders that list an instrument under any of its ids, the latest first."""
        if not self.orders:
            return []
        orders = []
        for name in self._repository.ids_of(instrument):
            orders += self._by_instrument.get(name, [])
        return sorted(orders, key=lambda order: order.received or date.min, reverse=True)

    def order_for(self, instrument: str, day: date) -> str | None:
        """The open order under which an instrument is worked on on a day, if any."""
        customer = self._repository.customer_of(instrument)
        for order in self.holding(instrument):
            has_begun = order.received is None or order.received <= day
            if has_begun and order.returned is None and customer in (None, order.customer):
                return order.id
        return None
