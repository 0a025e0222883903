"""Deletes a card that was made by mistake, as from a mistyped serial."""

from poverka.actions.committed import was_ever_committed
from poverka.actions.writer import writes
from poverka.files.problems import refusal
from poverka.lab.order_index import OrderIndex
from poverka.lab.transactions import change_files
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger
from poverka.verification.status import is_standard


def can_discard_card(ledger: Ledger, instrument: str) -> bool:
    """Whether nothing can rest on a card: it has no session or order, is no standard's or register's, and is unsent."""
    repository = ledger.repository
    card = repository.card(instrument)
    is_registers = card.imported and not card.customer  # one that was taken in for a customer is marked so too
    if repository.sessions(instrument) or is_standard(card) or is_registers:
        return False
    if OrderIndex(repository).holding(instrument):
        return False
    return not was_ever_committed(repository.root, repository.card_file(instrument))


@writes
def discard_card(ledger: Ledger, instrument: str) -> None:
    file = ledger.repository.card_file(instrument)
    if not can_discard_card(ledger, instrument):
        raise refusal("sealed-changed", file, _("this card is in use, so it is kept. Give it a date out of service"))
    change_files(ledger.repository.root, {file: None})
