"""Turns an owner's name, as it is typed on a form or in a spreadsheet, into the keys of a card."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from poverka.files.yamledit import Keys
from poverka.lab.cards import in_card_order
from poverka.lab.customers import Spelling, customer_is_named, spelling_key
from poverka.lab.models import Card
from poverka.lab.repository import Repository


class CardOwners:
    """A name that is exactly one customer's ties the card to that customer. Any other stays a text."""

    def __init__(self, repository: Repository) -> None:
        self._customers = repository.customers

    @cached_property
    def _ids_by_spelling(self) -> dict[Spelling, set[str]]:
        ids: dict[Spelling, set[str]] = {}
        for name, customer in self._customers.readable().items():
            for text in (customer.name, *customer.other_names):
                ids.setdefault(spelling_key(text), set()).add(name)
        return ids

    def customers_spelt(self, spelling: Spelling) -> set[str]:
        return self._ids_by_spelling.get(spelling, set())

    def customer_named(self, owner: str, likely: str | None = None) -> str | None:
        """The id of the customer that a text names. Of several with one name, only the `likely` one is taken."""
        ids = self.customers_spelt(spelling_key(owner))
        if likely in ids:
            return likely
        if len(ids) == 1:
            return next(iter(ids))
        return owner if not ids and owner in self._customers else None

    def is_owner_of(self, card: Card, owner: str) -> bool:
        """Whether a text names a card's owner: letter for letter, or as its customer."""
        customer = self._customers.get(card.customer)
        return owner in (card.owner, card.customer) or (customer is not None and customer_is_named(customer, owner))

    def in_new_card(self, card: Mapping[str, Any]) -> dict[str, Any]:
        """A new card's keys, with its customer in place of its owner if the lab has that customer."""
        customer = self.customer_named(card["owner"]) if card.get("owner") else None
        if customer is None:
            return dict(card)
        others = {name: value for name, value in card.items() if name != "owner"}
        return in_card_order(others | {"customer": customer})

    def changes_for(self, owner: str | None, likely: str | None = None) -> dict[Keys, str | None]:
        """What to set on a card that is to have this owner. None removes a key."""
        customer = self.customer_named(owner, likely) if owner else None
        return {("owner",): None if customer else owner, ("customer",): customer}
