"""Which of the lab's instruments some keys of a card describe, and the id that a new one gets.

The imports of registers and of sessions use it, and so does the form for a new card.
"""

from collections.abc import Container, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

from poverka.actions.card_owners import CardOwners
from poverka.actions.new_ids import take_free_id
from poverka.audit.duplicates import loosely
from poverka.files.problems import LabError
from poverka.lab.cards import is_unnumbered
from poverka.lab.imports.cards import id_for
from poverka.lab.models import Card
from poverka.lab.repository import Repository


class InstrumentIds:
    """Finds the existing card that some keys describe, or makes an id for a new one.

    It knows the cards that the lab had when it was made, and every id that it has given out since.
    """

    def __init__(self, repository: Repository) -> None:
        self.repository = repository
        self._card_ids = list(repository.card_ids)
        self._taken: set[str] = set()  # without case, which Windows and macOS do not tell apart in a file's name
        for instrument in repository.instrument_ids:
            for name in repository.ids_of(instrument):
                self.reserve(name)

    def is_taken(self, instrument: str) -> bool:
        return instrument.casefold() in self._taken

    def reserve(self, instrument: str) -> None:
        self._taken.add(instrument.casefold())

    @cached_property
    def cards(self) -> dict[str, Card]:
        """The lab's cards that can be read, by id."""
        cards = {}
        for instrument in self._card_ids:
            with suppress(LabError):  # `poverka check` reports a broken card, which need not stop an import of others
                cards[instrument] = self.repository.card(instrument)
        return cards

    @cached_property
    def _by_type_and_serial(self) -> dict[tuple[str, str], list[str]]:
        ids: dict[tuple[str, str], list[str]] = {}
        for instrument, card in self.cards.items():
            ids.setdefault((loosely(card.type), loosely(card.serial)), []).append(instrument)
        return ids

    def existing(self, card: Mapping[str, Any], claimed: Container[str] = ()) -> str | None:
        """The id of the card with this type and serial, however they are spelt. An exact serial is preferred.

        Instruments without a serial are told apart by inventory number and owner, and then by their order: each row
        takes the first card that no earlier row has `claimed`.
        """
        type_and_serial = (loosely(card.get("type", "")), loosely(card.get("serial", "")))
        fitting = self._by_type_and_serial.get(type_and_serial, [])
        if has_no_serial(card):
            fitting = [name for name in fitting if name not in claimed and self._is_same_asset(name, card)]
        exact = [name for name in fitting if self.cards[name].serial == card.get("serial")]
        return min(exact or fitting, key=_natural_order, default=None)

    def _is_same_asset(self, instrument: str, card: Mapping[str, Any]) -> bool:
        """The owner may since have become a customer, whose name is spelt otherwise."""
        existing = self.cards[instrument]
        owner = card.get("owner")
        has_same_owner = CardOwners(self.repository).is_owner_of(existing, owner) if owner else not existing.owner
        return has_same_owner and existing.inventory_number == card.get("inventory_number")

    def fresh(self, card: Mapping[str, Any]) -> str:
        """Make an id of a card's type and serial, and reserve it. One that is taken gets -2, -3 and so on."""
        number = card.get("serial", "")
        if has_no_serial(card):
            number = card.get("inventory_number") or number
        stem = id_for(card.get("type", ""), number) or "instrument"
        return take_free_id(stem, self._taken)


def has_no_serial(card: Mapping[str, Any]) -> bool:
    return is_unnumbered(card.get("serial", ""))


def _natural_order(instrument: str) -> tuple[int, str]:
    """So that x-2 comes before x-10."""
    return len(instrument), instrument
