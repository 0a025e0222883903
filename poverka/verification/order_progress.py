"""How far an order has got: which of its instruments wait, are in work, are done or unfit, and whether it is late.

Only the sessions that name the order count. Nothing of this is stored.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from poverka.files.problems import LabError
from poverka.lab.layout import SessionKey
from poverka.lab.models import Card, Order
from poverka.lab.office_journal import Act, Done, journal_about
from poverka.lab.order_index import OrderSummary
from poverka.lab.repository import Repository
from poverka.metrology.text import Text, _
from poverka.verification.ledger import Ledger
from poverka.verification.office_round import Document, documents_of
from poverka.verification.outcome import Outcome
from poverka.verification.states import SessionState


class WorkState(StrEnum):
    """Where one instrument of an order stands. The values are in JSON."""

    WAITING = "waiting"
    IN_WORK = "in-work"  # it has a draft, or a seal that is not issued
    DONE = "done"
    UNFIT = "unfit"

    @property
    def is_finished(self) -> bool:
        return self in (WorkState.DONE, WorkState.UNFIT)


class OrderState(StrEnum):
    """Where a whole order stands on a day. The values are in addresses and in JSON."""

    LATE = "late"  # its day has passed, and some work is not finished
    OPEN = "open"
    READY = "ready"  # all is finished, and waits for the customer
    RETURNED = "returned"


WORK_STATE_WORDS: dict[str, Text] = {
    WorkState.WAITING: _("not begun"),
    WorkState.IN_WORK: _("in work"),
    WorkState.DONE: _("done"),
    WorkState.UNFIT: _("unfit"),
}
ORDER_STATE_WORDS: dict[str, Text] = {
    OrderState.LATE: _("late"),
    OrderState.OPEN: _("in work"),
    OrderState.READY: _("ready to hand over"),
    OrderState.RETURNED: _("handed back"),
}


class Work(NamedTuple):
    """A session of an order that is not withdrawn."""

    key: SessionKey
    purpose: str
    is_issued: bool
    is_good: bool


def state_of(works: Iterable[Work]) -> WorkState:
    """An instrument's state by its sessions in one order. One that is repaired and verified again is done."""
    latest = {work.purpose: work for work in sorted(works, key=lambda work: work.key.order)}
    if not latest:
        return WorkState.WAITING
    if not all(work.is_issued for work in latest.values()):
        return WorkState.IN_WORK
    return WorkState.DONE if all(work.is_good for work in latest.values()) else WorkState.UNFIT


def order_state(order: Order | OrderSummary, states: Sequence[WorkState], today: date) -> OrderState:
    """An order's state by those of its instruments."""
    if order.returned:
        return OrderState.RETURNED
    if states and all(state.is_finished for state in states):
        return OrderState.READY
    return OrderState.LATE if order.due and order.due < today else OrderState.OPEN


# One order, judged.


class Item(NamedTuple):
    """One instrument of an order."""

    instrument: str  # its id of today
    card: Card | None  # None if it is absent or wrong
    state: WorkState
    outcomes: list[Outcome]  # its sessions in the order that are not withdrawn, oldest first
    documents: list[Document]  # those of them that are issued and stand
    handed_over: Done | None  # the latest act, if it is finished and all its documents were handed over
    outside: SessionKey | None  # while it waits: a session since the order was received that names no order

    @property
    def title(self) -> str:
        return f"{self.card.type} № {self.card.serial}" if self.card else self.instrument

    @property
    def awaits_hand_over(self) -> bool:
        return self.state.is_finished and self.handed_over is None


class OrderProgress:
    """An order with its instruments judged. It reads nothing of other orders or instruments.

    Raises LabError if there is no such order, or if its file is wrong.
    """

    def __init__(self, ledger: Ledger, name: str) -> None:
        self._ledger = ledger
        self.id = name
        self.order = ledger.repository.orders[name]
        self.customer = ledger.repository.customers.get(self.order.customer)
        ids = [name for instrument in self.order.instruments for name in ledger.repository.ids_of(instrument)]
        self.journal = journal_about(ledger.repository.root, ids)
        self.items = [self._item(ledger.repository.current(instrument)) for instrument in self.order.instruments]

    @property
    def customer_name(self) -> str:
        return self.customer.name if self.customer else self.order.customer

    def state(self, today: date) -> OrderState:
        return order_state(self.order, [item.state for item in self.items], today)

    @property
    def counts(self) -> dict[WorkState, int]:
        counts = Counter(item.state for item in self.items)
        return {state: counts[state] for state in WorkState}

    @property
    def documents(self) -> list[Document]:
        return [document for item in self.items for document in item.documents]

    def _item(self, instrument: str) -> Item:
        ledger = self._ledger
        card = None
        with suppress(LabError):  # its own page says what is wrong
            card = ledger.repository.card(instrument)
        named = {key: folder.given.get("order") for key, folder in ledger.folders(instrument).items()}
        history = [ledger.outcome(key) for key, order in named.items() if order == self.id]
        outcomes = [outcome for outcome in history if not outcome.withdrawn]
        state = state_of(map(_work_of, outcomes))
        documents = [document for document in documents_of(history, ledger.repository.settings) if document.stands]
        outside = [key for key, order in named.items() if order is None and self._is_within(key.date)]
        return Item(
            instrument=instrument,
            card=card,
            state=state,
            outcomes=outcomes,
            documents=documents,
            handed_over=self._hand_over_of(documents) if state.is_finished else None,
            outside=outside[-1] if outside and state is WorkState.WAITING else None,
        )

    def _is_within(self, day: date) -> bool:
        return (self.order.received or date.max) <= day <= (self.order.returned or date.max)

    def _hand_over_of(self, documents: Sequence[Document]) -> Done | None:
        acts = []
        for document in documents:
            done = self.journal.last(Act.HANDED_OVER, document.key, document.fingerprint)
            if done is None:
                return None
            acts.append(done)
        return max(acts, key=lambda done: done.entry.at, default=None)


def _work_of(outcome: Outcome) -> Work:
    result = outcome.result or outcome.so_far
    is_issued = outcome.issued and outcome.state is SessionState.SEALED
    return Work(outcome.key, result.procedure.purpose if result else "", is_issued, bool(result and result.good))


# All orders, by what is known already.


class ListedOrder(NamedTuple):
    """An order in a list. What is in work counts as not finished, like what waits."""

    order: OrderSummary
    customer: str  # its name
    state: OrderState
    done: int
    unfit: int
    left: int


def list_orders(
    repository: Repository, orders: Iterable[OrderSummary], documents: Iterable[Document], today: date
) -> list[ListedOrder]:
    """Orders with their states, by a whole lab's documents. It judges nothing."""
    works: dict[tuple[str, str], list[Work]] = {}
    for document in documents:
        if document.order and document.state not in (SessionState.ANNULLED, SessionState.SUPERSEDED):
            work = Work(document.key, document.purpose, document.stands, document.good)
            works.setdefault((document.order, repository.current(document.key.instrument)), []).append(work)

    listed = []
    for order in orders:
        states = [state_of(works.get((order.id, repository.current(name)), ())) for name in order.instruments]
        listed.append(listed_order(repository, order, states, today))
    return listed


def listed_order(repository: Repository, order: OrderSummary, states: list[WorkState], today: date) -> ListedOrder:
    customer = repository.customers.get(order.customer)
    done = states.count(WorkState.DONE)
    unfit = states.count(WorkState.UNFIT)
    name = customer.name if customer else order.customer
    return ListedOrder(order, name, order_state(order, states, today), done, unfit, len(states) - done - unfit)
