"""How `poverka order` prints the list of orders, and one order, as text or as JSON."""

from datetime import date

import typer

from poverka.actions.agenda import Agenda
from poverka.cli import console, options
from poverka.cli.exit_status import ExitStatus
from poverka.files.problems import Problem, collected
from poverka.lab.order_index import OrderIndex
from poverka.lab.repository import Repository
from poverka.metrology.text import Joined, _
from poverka.verification.ledger import Ledger
from poverka.verification.order_progress import (
    ORDER_STATE_WORDS,
    WORK_STATE_WORDS,
    Item,
    ListedOrder,
    OrderProgress,
    list_orders,
)

_HEADINGS = (_("Customer's order"), _("Customer"), _("Promised by"), _("State"), _("Left"), _("Done"), _("Unfit"))


def print_orders(ledger: Ledger, customer: str, day: date, format: options.Plain, *, everything: bool) -> None:
    """List the open orders, or all of them; a `customer` narrows the list. An unreadable order fails the command."""
    repository = ledger.repository
    if customer:
        repository.customers.with_tree(customer)  # only to refuse one that is unknown or unreadable
    index = OrderIndex(repository)
    problems = _problems_of_unreadable(repository, index)
    console.complain(problems)

    orders = [order for order in index.orders if customer in ("", order.customer)]
    if not everything:
        orders = [order for order in orders if not order.returned]
    with console.progress(_("Checking")) as progress:
        documents = Agenda().read(repository, day, None, progress).documents if orders else []
    listed = list_orders(repository, orders, documents, day)
    if format is options.Plain.json:
        console.out_json({"orders": list(map(_listed_as_json, listed))})
    elif listed:
        console.out_lines(console.table([_HEADINGS, *map(_listed_as_row, listed)]))
    else:
        console.out(_("Nothing fits this choice."))
    if problems:
        raise typer.Exit(ExitStatus.INPUT_PROBLEM)


def _problems_of_unreadable(repository: Repository, index: OrderIndex) -> list[Problem]:
    problems: list[Problem] = []
    for name in index.unreadable:
        with collected(problems):
            repository.orders.with_tree(name)
    return problems


def _listed_as_row(listed: ListedOrder) -> tuple[object, ...]:
    order, customer, state, done, unfit, left = listed
    return order.id, customer, order.due, ORDER_STATE_WORDS[state], left, done, unfit


def _listed_as_json(listed: ListedOrder) -> dict[str, object]:
    order = {key: str(value) if isinstance(value, date) else value for key, value in listed.order._asdict().items()}
    return order | {"state": listed.state.value, "left": listed.left, "done": listed.done, "unfit": listed.unfit}


def print_order(progress: OrderProgress, day: date, format: options.Plain) -> None:
    state = progress.state(day)
    if format is options.Plain.json:
        order = progress.order.model_dump(mode="json") | {"instruments": list(map(_item_as_json, progress.items))}
        console.out_json({"id": progress.id, "state": state.value, **order})
        return
    due = _("by {day}", day=progress.order.due) if progress.order.due else None
    console.out(Joined((_("Order {id}", id=progress.id), progress.customer_name, due, ORDER_STATE_WORDS[state]), " · "))
    rows = []
    for item in progress.items:
        numbers = Joined(tuple(outcome.number for outcome in item.outcomes))
        handed_over = Joined((_("Handed over"), item.handed_over.entry.at.date()), " ") if item.handed_over else None
        rows.append((item.instrument, item.title, WORK_STATE_WORDS[item.state], numbers, handed_over))
    if rows:
        console.out_lines(console.table(rows))


def _item_as_json(item: Item) -> dict[str, object]:
    return {
        "instrument": item.instrument,
        "state": item.state.value,
        "sessions": [outcome.key.session for outcome in item.outcomes],
        "handed_over": str(item.handed_over.entry.at.date()) if item.handed_over else None,
    }
