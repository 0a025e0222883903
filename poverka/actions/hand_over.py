"""Hands an order's instruments back. It is the office's step of handing over, taken for one order."""

from collections.abc import Collection, Sequence
from datetime import date

from poverka.actions.office import Clerk
from poverka.actions.orders import save_order
from poverka.actions.writer import writes
from poverka.files.problems import refusal
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger
from poverka.verification.order_progress import Item, OrderProgress, WorkState


@writes
def hand_over(ledger: Ledger, clerk: Clerk, name: str, instruments: Collection[str], note: str) -> list[str]:
    """Hand over these finished instruments of an order with their documents, or with none named all that are finished.

    Returns their ids. The order is closed once nothing is left in it.
    """
    progress = OrderProgress(ledger, name)
    items = named_items(ledger, progress, instruments) or [item for item in progress.items if item.awaits_hand_over]
    if not items:
        raise refusal("order", "", _("nothing in this order waits to be handed over"))
    for item in items:
        if not item.awaits_hand_over:
            raise refusal("order", "", _("{title} is not finished, or was handed over already", title=item.title))
    _record(ledger, clerk, items, note)
    return [item.instrument for item in items]


@writes
def close_order(ledger: Ledger, clerk: Clerk, name: str, note: str) -> None:
    """Hand back all that is left of an order, even the instruments that were not worked on."""
    progress = OrderProgress(ledger, name)
    if progress.order.returned:
        raise refusal("order", "", _("this order has been handed back already"))
    refuse_unissued_work(progress.items)
    if finished := [item for item in progress.items if item.awaits_hand_over]:
        _record(ledger, clerk, finished, note)
    today = date.today()
    save_order(ledger.repository, name, {("returned",): max(today, progress.order.received or today)})


def refuse_unissued_work(items: Sequence[Item]) -> None:
    """Raise LabError if any of these instruments has a draft, or a seal that is not issued."""
    if in_work := [item.title for item in items if item.state is WorkState.IN_WORK]:
        message = _("the work on {titles} is not issued. Finish it, or delete its draft", titles=in_work)
        raise refusal("order", "", message)


def named_items(ledger: Ledger, progress: OrderProgress, instruments: Collection[str]) -> list[Item]:
    """These instruments of an order, in its own sequence. Raises LabError for one that is not in it."""
    wanted = set(map(ledger.repository.current, instruments))
    if strangers := wanted - {item.instrument for item in progress.items}:
        raise refusal("not-in-order", "", _("{id} is not in this order", id=min(strangers)))
    return [item for item in progress.items if item.instrument in wanted]


def _record(ledger: Ledger, clerk: Clerk, items: Sequence[Item], note: str) -> None:
    lines = []
    for item in items:
        if any(document.is_questioned for document in item.documents):
            message = _("a document of {title} is being corrected or annulled. Finish that first", title=item.title)
            raise refusal("order", "", message)
        lines += [document.line for document in item.documents]
    clerk.hand_over(ledger, lines, note)
