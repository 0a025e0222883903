"""The orders' screens: their list, and one order with its instruments, its papers and its hand-over."""

from collections.abc import Iterable
from datetime import date

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.hand_over import close_order, hand_over, named_items
from poverka.actions.order_fields import OrderFields
from poverka.actions.order_papers import act, receipt
from poverka.actions.orders import save_order, take_off_order
from poverka.audit.duplicates import loosely
from poverka.desk.access import ANY_ROLE, Role, allow
from poverka.desk.boxes import Boxes, box_name, make_boxes
from poverka.desk.office.customers_documents import record_printing, show_documents
from poverka.desk.office.journal_sending import exchange_journal
from poverka.desk.office.order_trays import offered_trays
from poverka.desk.office.work import clerk
from poverka.desk.pages import asked_day, page, show_pdf, telling_refusal
from poverka.desk.paging import asked_page
from poverka.desk.problem_lines import sentences
from poverka.desk.state import Tone, desk
from poverka.desk.turns import takes_own_turn
from poverka.files import disk
from poverka.files.problems import Problem, collected, refusal
from poverka.files.yamledit import Keys
from poverka.lab.field_declarations import FIELDS
from poverka.lab.order_index import OrderIndex
from poverka.lab.own_fields import labelled_values
from poverka.lab.repository import Repository
from poverka.locale import LANGUAGES
from poverka.metrology.text import _
from poverka.verification.customer_sessions import sessions_of_order
from poverka.verification.ledger import Ledger
from poverka.verification.office_round import STEP_WORDS, Document, step_of
from poverka.verification.order_progress import (
    ORDER_STATE_WORDS,
    WORK_STATE_WORDS,
    Item,
    ListedOrder,
    OrderProgress,
    OrderState,
    list_orders,
)

blueprint = Blueprint("orders", __name__)

_ORDER_ROUTE = "/orders/<order>"


@blueprint.get("/orders")
@allow(*ANY_ROLE)
def show_all() -> ResponseReturnValue:
    """The orders in the query's `state`; by default all that are open, or with `find` all that fit it."""
    repository = desk().open_ledger().repository
    index = OrderIndex(repository)
    listed = list_orders(repository, index.orders, desk().open_items().documents, date.today()) if index.orders else []
    state = request.args.get("state", type=OrderState)
    words = request.args.get("find", "").split()
    shown = listed if state or words else _by_urgency(listed)
    if state:
        shown = [order for order in shown if order.state is state]
    for word in words:
        shown = [order for order in shown if loosely(word) in _searched_text(order)]

    problems: list[Problem] = []
    for name in index.unreadable:
        with collected(problems):
            repository.orders.with_tree(name)
    return page(
        "orders.html",
        _("Orders"),
        shown=asked_page(shown),
        counts={choice: sum(order.state is choice for order in listed) for choice in OrderState},
        state=state,
        order_states=ORDER_STATE_WORDS,
        query=request.args,
        problems=sentences(problems),
    )


def _by_urgency(listed: Iterable[ListedOrder]) -> list[ListedOrder]:
    """Those that are not handed back: the late first, and then by the day that they are promised by."""
    open_orders = [order for order in listed if order.state is not OrderState.RETURNED]
    return sorted(open_orders, key=lambda listed: (list(OrderState).index(listed.state), listed.order.due or date.max))


def _searched_text(listed: ListedOrder) -> str:
    return "\n".join(map(loosely, (listed.order.id, listed.customer, *listed.order.instruments)))


def panel_context(repository: Repository, documents: Iterable[Document]) -> dict[str, object]:
    """What the first screen's panels/orders.html is given."""
    orders = [order for order in OrderIndex(repository).orders if order.returned is None]
    listed = list_orders(repository, orders, documents, date.today()) if orders else []
    return {"open_orders": _by_urgency(listed), "order_states": ORDER_STATE_WORDS}


def known_order(ledger: Ledger, order: str) -> str:
    """The order that an address names. Answers 404 unless the lab has it."""
    name = disk.composed(order)
    if name not in ledger.repository.orders:
        abort(404)
    return name


@blueprint.get(_ORDER_ROUTE)
@allow(*ANY_ROLE)
def show(order: str) -> ResponseReturnValue:
    ledger = desk().open_ledger()
    progress = OrderProgress(ledger, known_order(ledger, order))
    repository = ledger.repository
    _order, tree = repository.orders.with_tree(progress.id)
    hand_overs: dict[str, list[Item]] = {}  # by the journal's entry
    for item in progress.items:
        if item.handed_over:
            hand_overs.setdefault(item.handed_over.name, []).append(item)
    return page(
        "order.html",
        _("Order {id}", id=progress.id),
        progress=progress,
        own_fields=labelled_values(tree, repository.settings.fields.of("order")),
        own_boxes=own_boxes(repository, progress.id),
        state=progress.state(date.today()),
        steps={document.key: step_of(document, progress.journal) for document in progress.documents},
        trays=offered_trays(progress),
        hand_overs=list(hand_overs.values()),
        order_states=ORDER_STATE_WORDS,
        work_states=WORK_STATE_WORDS,
        step_words=STEP_WORDS,
    )


def _back_to(order: str) -> ResponseReturnValue:
    return redirect(url_for("orders.show", order=order))


def own_boxes(repository: Repository, order: str = "") -> Boxes:
    """The boxes of the lab's own fields, on the form of this order or of a new one."""
    fields = OrderFields(repository, order)
    return make_boxes(fields.cells, fields.texts(desk().language) | _typed_cells(fields))


def _typed_cells(fields: OrderFields) -> dict[Keys, str]:
    return {keys: request.form[box_name(keys)] for keys in fields.cells if box_name(keys) in request.form}


def typed_details(repository: Repository, order: str = "") -> dict[str, object]:
    """An order's own keys as its form has them. None stands for an empty box."""
    details: dict[str, object] = {}
    for name in ("received", "due"):
        details[name] = asked_day(name, date.min) if request.form.get(name, "").strip() else None
    details["note"] = request.form.get("note", "").strip() or None
    fields = OrderFields(repository, order)
    details[FIELDS] = fields.values(_typed_cells(fields))
    return details


@blueprint.post(_ORDER_ROUTE)
@allow(Role.OFFICE, Role.VERIFIER)
def change(order: str) -> ResponseReturnValue:
    """Save the order's dates, its note and the lab's own fields."""
    ledger = desk().open_ledger()
    with telling_refusal():
        order = known_order(ledger, order)
        details = typed_details(ledger.repository, order)
        save_order(ledger.repository, order, {(name,): value for name, value in details.items()})
        desk().tell(Tone.GOOD, _("The order is saved."))
    return _back_to(order)


@blueprint.post(f"{_ORDER_ROUTE}/take-off")
@allow(Role.OFFICE, Role.VERIFIER)
def take_off(order: str) -> ResponseReturnValue:
    ledger = desk().open_ledger()
    with telling_refusal():
        if take_off_order(ledger, known_order(ledger, order), [request.form.get("unwanted", "")]):
            desk().tell(Tone.GOOD, _("The order had nothing left in it, and is deleted."))
            return redirect(url_for("orders.show_all"))
    return _back_to(order)


@blueprint.post(f"{_ORDER_ROUTE}/hand-over")
@allow(Role.OFFICE)
@takes_own_turn
def hand_over_ticked(order: str) -> ResponseReturnValue:
    ledger = desk().open_ledger()
    with telling_refusal():
        ticked = request.form.getlist("instrument")
        if not ticked:
            raise refusal("usage", "", _("name at least one instrument"))
        handed_over = hand_over(ledger, clerk(), known_order(ledger, order), ticked, request.form.get("taker", ""))
        desk().tell(Tone.GOOD, _("Handed over: {count}.", count=len(handed_over)))
        exchange_journal()
    return _back_to(order)


@blueprint.post(f"{_ORDER_ROUTE}/close")
@allow(Role.OFFICE)
@takes_own_turn
def close(order: str) -> ResponseReturnValue:
    """Hand back all that is left, worked on or not."""
    ledger = desk().open_ledger()
    with telling_refusal():
        close_order(ledger, clerk(), known_order(ledger, order), request.form.get("taker", ""))
        exchange_journal()
    return _back_to(order)


@blueprint.post(f"{_ORDER_ROUTE}/reopen")
@allow(Role.OFFICE)
def reopen(order: str) -> ResponseReturnValue:
    ledger = desk().open_ledger()
    with telling_refusal():
        save_order(ledger.repository, known_order(ledger, order), {("returned",): None})
    return _back_to(order)


@blueprint.get(f"{_ORDER_ROUTE}/<any(act, receipt):kind>.pdf")
@allow(Role.OFFICE, Role.VERIFIER)
def paper(order: str, kind: str) -> ResponseReturnValue:
    """The receipt, or the act for the query's instruments. It is in the lab's language, unless the query names one."""
    ledger = desk().open_ledger()
    repository = ledger.repository
    progress = OrderProgress(ledger, known_order(ledger, order))
    language = request.args.get("language", "")
    if language not in LANGUAGES:
        language = repository.settings.language
    if kind == "receipt":
        pdf = receipt(repository, progress, language)
    else:
        pdf = act(repository, progress, named_items(ledger, progress, request.args.getlist("instrument")), language)
    return show_pdf(f"{kind}-{progress.id}.pdf", pdf)


@blueprint.route(f"{_ORDER_ROUTE}/print", methods=["GET", "POST"])
@allow(Role.OFFICE)
@takes_own_turn
def print_documents(order: str) -> ResponseReturnValue:
    """Record the printing of the order's documents that waited for it; and then show them all."""
    ledger = desk().open_ledger()
    found = sessions_of_order(ledger, known_order(ledger, order))
    return record_printing(ledger, found) if request.method == "POST" else show_documents(ledger, found)
