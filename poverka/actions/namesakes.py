"""The cards that an instrument which has just arrived may already have.

A serial does not name an instrument: makers use one twice, people spell it in several ways, and many have none. So no
card is ever taken for the arrival's by its serial alone. The verifier is shown whose it is, and says whether it is.
"""

from collections.abc import Sequence
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from poverka.actions.card_forms import CardForm
from poverka.actions.finding import CardSummary, Finder, scanned_card
from poverka.audit.duplicates import loosely
from poverka.files.problems import refusal
from poverka.files.yamledit import Keys
from poverka.lab.cards import is_unnumbered
from poverka.lab.layout import SessionKey
from poverka.lab.reservations import reserved
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger


class Decision(StrEnum):
    """What the verifier says of the cards that were shown."""

    NEW = "new"  # it is none of them
    SAME = "same"  # it is this one, and its card is right
    MOVED = "moved"  # it is this one, and its card is to have the owner that was typed


class Arrival(NamedTuple):
    """An instrument as the verifier names it."""

    serial: str  # or the address in its label's QR code
    owner: str = ""
    inventory_number: str = ""
    answer: str = ""  # empty until asked; then Decision.NEW, or a `Namesake.answer`

    @property
    def as_asked(self) -> str:
        """What a question is about. Its answer holds only while this is the same."""
        return " | ".join((self.serial, self.owner, self.inventory_number))


class Namesake(NamedTuple):
    """A card that may be the arrival's."""

    card: CardSummary
    last_day: date | None  # of its latest session
    draft: SessionKey | None  # its unfinished session of the day in question
    has_other_owner: bool  # than the one that was typed
    is_likely: bool  # all that was typed is on its card letter for letter, and it has no such draft

    def answer(self, decision: str) -> str:
        """What `Arrival.answer` holds when this card is chosen."""
        return f"{Decision(decision)}/{self.card.id}"


def find_namesakes(ledger: Ledger, finder: Finder, instrument_type: str, arrival: Arrival, day: date) -> list[Namesake]:
    """The cards that an arrival of this type may have, the likeliest first."""
    scanned = scanned_card(ledger.repository, arrival.serial)
    if scanned:
        return [_namesake(ledger, scanned, arrival._replace(serial=scanned.serial), day)]

    namesakes = []
    for card in finder.of_type(ledger.repository, instrument_type):
        if _shares_a_number(card, arrival):
            namesakes.append(_namesake(ledger, card, arrival, day))
        elif _is_owners_unnumbered(card, arrival):
            namesake = _namesake(ledger, card, arrival, day)
            if namesake.last_day != day:  # else it is another of today's batch
                namesakes.append(namesake)
    return sorted(namesakes, key=lambda namesake: (not namesake.is_likely, namesake.has_other_owner))


def chosen_namesake(namesakes: Sequence[Namesake], arrival: Arrival) -> Namesake | None:
    """The card that the verifier has named. None if it needs a new one; LabError while that has not been said."""
    for namesake in namesakes:
        if arrival.answer in (namesake.answer(Decision.SAME), namesake.answer(Decision.MOVED)):
            return namesake
    if namesakes and arrival.answer != Decision.NEW:
        raise refusal("whose-card", "", _("the lab has a card like this one. Say whether it is this instrument's"))
    return None


def update_card(ledger: Ledger, namesake: Namesake, arrival: Arrival, owner_address: str) -> None:
    """Give the chosen card the typed inventory number if it has none, and the typed owner if it has moved to them."""
    typed: dict[Keys, str] = {}
    if arrival.answer == namesake.answer(Decision.MOVED):
        typed = {("owner",): arrival.owner, ("owner_address",): owner_address}
    if arrival.inventory_number and not namesake.card.inventory_number:
        typed[("inventory_number",)] = arrival.inventory_number
    if typed:
        with reserved(ledger.repository.root, [namesake.card.id]):
            form = CardForm(ledger, namesake.card.id)
            form.save(form.version, typed, ledger.repository.settings.language)


def _shares_a_number(card: CardSummary, arrival: Arrival) -> bool:
    """Whether its serial or its inventory number is the arrival's, however either is spelt."""
    pairs = [(card.serial, arrival.serial), (card.inventory_number, arrival.inventory_number)]
    return any(loosely(written) == loosely(typed) for written, typed in pairs if not is_unnumbered(typed))


def _is_owners_unnumbered(card: CardSummary, arrival: Arrival) -> bool:
    """Whether neither has a serial, both are of one owner, and no inventory numbers tell them apart."""
    if not (is_unnumbered(card.serial) and is_unnumbered(arrival.serial)):
        return False
    return loosely(card.owner) == loosely(arrival.owner) and not (card.inventory_number and arrival.inventory_number)


def _namesake(ledger: Ledger, card: CardSummary, arrival: Arrival, day: date) -> Namesake:
    folders = ledger.folders(card.id)
    drafts = [key for key, folder in folders.items() if key.date == day and not folder.closed]
    has_other_owner = bool(arrival.owner) and arrival.owner != card.owner
    has_same_serial = card.serial == arrival.serial and not is_unnumbered(card.serial)
    has_same_inventory_number = arrival.inventory_number in ("", card.inventory_number)
    return Namesake(
        card=card,
        last_day=max((key.date for key in folders), default=None),
        draft=drafts[-1] if drafts else None,
        has_other_owner=has_other_owner,
        is_likely=has_same_serial and has_same_inventory_number and card.owner == arrival.owner and not drafts,
    )
