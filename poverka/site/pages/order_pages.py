"""The site's page of orders. It names customers, as the register names owners, but gives none of their details."""

from collections.abc import Callable, Container
from datetime import date
from typing import NamedTuple

from poverka.lab.order_index import OrderIndex, OrderSummary
from poverka.lab.repository import Repository
from poverka.site.pages.summaries import Summary
from poverka.verification.order_progress import (
    ORDER_STATE_WORDS,
    WORK_STATE_WORDS,
    ListedOrder,
    Work,
    WorkState,
    listed_order,
    state_of,
)
from poverka.verification.states import SessionState, Stage, Verdict

ADDRESS = "orders/index.html"
MOST_RETURNED = 500  # the latest; the journal finds the sessions of any other


class OpenOrder(NamedTuple):
    listed: ListedOrder
    instruments: list[tuple[Summary, WorkState]]


def orders_context(
    repository: Repository, in_site: Container[str], summary_of: Callable[[str], Summary], as_of: date
) -> dict[str, object] | None:
    """What pages/orders.html is given. None for a lab that has no orders."""
    orders = OrderIndex(repository).orders
    if not orders:
        return None
    open_orders = []
    for order in orders:
        if order.returned is None:
            ids = map(repository.current, order.instruments)
            summaries = [summary_of(name) if name in in_site else Summary(name) for name in ids]
            states = [_state_in(order, summary) for summary in summaries]
            listed = listed_order(repository, order, states, as_of)
            open_orders.append(OpenOrder(listed, list(zip(summaries, states, strict=True))))
    returned = [order for order in orders if order.returned][:MOST_RETURNED]
    return {
        "open_orders": open_orders,
        "returned": [listed_order(repository, order, [], as_of) for order in returned],
        "order_states": ORDER_STATE_WORDS,
        "work_states": WORK_STATE_WORDS,
    }


def _state_in(order: OrderSummary, instrument: Summary) -> WorkState:
    works = []
    for session in instrument.sessions:
        if session.order == order.id and session.state not in (SessionState.ANNULLED, SessionState.SUPERSEDED):
            is_issued = session.state == SessionState.SEALED and session.review.stage == Stage.ISSUED
            works.append(Work(session.key, session.purpose, is_issued, session.verdict != Verdict.UNFIT))
    return state_of(works)
