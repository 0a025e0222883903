"""Prints an order's receipt and its hand-over act. Neither is sealed: each says what the order holds now."""

from collections.abc import Sequence
from datetime import date
from typing import TypedDict

from poverka.actions.hand_over import refuse_unissued_work
from poverka.documents.unsealed_papers import print_paper, renderer_for
from poverka.files.problems import refusal
from poverka.lab.own_fields import labelled_values
from poverka.lab.repository import Repository
from poverka.metrology.text import Joined, Text, _, say
from poverka.verification.order_progress import Item, OrderProgress, WorkState
from poverka.verification.outcome import Outcome, Result

_INSTRUMENT_COLUMNS = ("№", _("Name of the instrument"), _("Type"), _("Serial number"))


class OrderPaper(TypedDict):
    """What orders/order.typ is given. All of it is text, in the paper's language."""

    language: str
    stamp: str  # of a sample lab
    lab: list[str]
    title: str
    facts: list[list[str]]  # each a label and its value
    columns: list[str]
    rows: list[list[str]]
    closing: list[str]
    signatures: list[str]  # who signs, on the left and on the right
    under_signature: str


def receipt(repository: Repository, progress: OrderProgress, language: str) -> bytes:
    """The PDF that a customer gets for the instruments that they leave."""
    order = progress.order
    rows = []
    for item in progress.items:
        rows.append([*_instrument_cells(repository, item), repository.card(item.instrument).inventory_number])
    paper = _Sheet(repository, progress, language).paper(
        title=_("Receipt for instruments, order {id}", id=progress.id),
        dates=[(_("Received on"), order.received), (_("Promised by"), order.due)],
        columns=[_("Inventory number")],
        rows=rows,
        closing=[_("Instruments received: {count}.", count=len(rows))],
        signatures=[_("Handed in, for the customer"), _("Received, for the lab")],
    )
    return _printed(repository, progress, paper, order.received or date.today())


def act(repository: Repository, progress: OrderProgress, items: Sequence[Item], language: str) -> bytes:
    """The PDF that both sides sign when these instruments go back. With none given, it takes `items_for_act`."""
    items = items or items_for_act(progress)
    if not items:
        raise refusal("order", "", _("nothing in this order waits to be handed over"))
    refuse_unissued_work(items)

    day = _day_of_hand_over(progress, items)
    takers = dict.fromkeys(item.handed_over.entry.note for item in items if item.handed_over)
    rows = [[*_instrument_cells(repository, item), *_result_cells(item)] for item in items]
    unfit = sum(item.state is WorkState.UNFIT for item in items)
    paper = _Sheet(repository, progress, language).paper(
        title=_("Hand-over act, order {id}", id=progress.id),
        dates=[
            (_("Received on"), progress.order.received),
            (_("Handed back on"), day),
            (_("Who took them"), "; ".join(filter(None, takers))),
        ],
        columns=[_("Conclusion"), _("Document")],
        rows=rows,
        closing=[_("Instruments handed back: {count}; of them unfit: {unfit}.", count=len(rows), unfit=unfit)],
        signatures=[_("Handed back, for the lab"), _("Received, for the customer")],
    )
    return _printed(repository, progress, paper, day)


def items_for_act(progress: OrderProgress) -> list[Item]:
    """What is about to be handed over; or else all that has been. Of an order that is closed, that is everything."""
    if progress.order.returned:
        return progress.items
    waiting = [item for item in progress.items if item.awaits_hand_over]
    return waiting or [item for item in progress.items if item.handed_over]


def _day_of_hand_over(progress: OrderProgress, items: Sequence[Item]) -> date:
    days = []
    for item in items:
        days.append(item.handed_over.entry.at.date() if item.handed_over else progress.order.returned or date.today())
    return max(days)


def _instrument_cells(repository: Repository, item: Item) -> list[object]:
    card = repository.card(item.instrument)
    return [card.name, card.type, card.serial]


def _result_cells(item: Item) -> list[object]:
    if item.state is WorkState.WAITING:
        return [_("no work was done"), ""]
    issued = {document.key for document in item.documents}
    outcomes = [outcome for outcome in item.outcomes if outcome.key in issued]
    results = Joined(tuple(map(_result_words, outcomes)), "; ")
    return [results, Joined(tuple(outcome.number for outcome in outcomes), "; ")]


def _result_words(outcome: Outcome) -> Joined:
    result = outcome.result
    assert result, "a document that stands has a result"
    return Joined((_verdict_words(result), _("in a reduced scope") if result.reduced_scope else None))


def _verdict_words(result: Result) -> Text:
    if result.is_calibration:
        return _("calibration done") if result.good else _("does not conform")
    if result.good and result.valid_until:
        return _("fit until {day}", day=result.valid_until)
    return _("fit") if result.good else _("unfit")


class _Sheet:
    """Words what the two papers share: the lab, the customer, and the numbering of the rows."""

    def __init__(self, repository: Repository, progress: OrderProgress, language: str) -> None:
        self._settings = repository.settings
        self._customer = repository.customers[progress.order.customer]
        self._note = progress.order.note
        _order, tree = repository.orders.with_tree(progress.id)
        self._own_fields = labelled_values(tree, self._settings.fields.of("order"))
        self._language = language

    def _said(self, things: Sequence[object]) -> list[str]:
        return [say(thing, self._language) for thing in things]

    def paper(
        self,
        *,
        title: Text,
        dates: Sequence[tuple[Text, object]],
        columns: Sequence[Text],
        rows: Sequence[Sequence[object]],
        closing: Sequence[Text],
        signatures: Sequence[Text],
    ) -> OrderPaper:
        customer = self._customer
        facts = [
            (_("Customer"), customer.name),
            (_("Tax number"), customer.inn),
            (_("Address"), customer.address),
            (_("Contacts"), customer.contacts),
            *dates,
            *self._own_fields,
            (_("Note"), self._note),
        ]
        return OrderPaper(
            language=self._language,
            stamp=say(_("SAMPLE"), self._language) if self._settings.demo else "",
            lab=list(filter(None, (self._settings.name, self._settings.address))),
            title=say(title, self._language),
            facts=[self._said((label, value)) for label, value in facts if value],
            columns=self._said((*_INSTRUMENT_COLUMNS, *columns)),
            rows=[self._said((str(number), *row)) for number, row in enumerate(rows, 1)],
            closing=self._said(closing),
            signatures=self._said(signatures),
            under_signature=say(_("signature, name and date"), self._language),
        )


def _printed(repository: Repository, progress: OrderProgress, paper: OrderPaper, day: date) -> bytes:
    renderer = renderer_for(repository.root, "orders")
    return print_paper(renderer, "order", paper, day, source=repository.orders.file(progress.id))
