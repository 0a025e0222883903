"""The trays that could be made of an order's waiting instruments."""

from typing import Any, NamedTuple

from flask import url_for

from poverka.desk.readings.tray_loading import SERIAL_LINES
from poverka.lab.models import Card
from poverka.verification.order_progress import OrderProgress, WorkState


class OfferedTray(NamedTuple):
    type: str
    serials: list[str]
    address: str  # of a new tray's form, filled in with them


def offered_trays(progress: OrderProgress) -> list[OfferedTray]:
    """One for each group of two or more that have one type, procedure and characteristics."""
    groups: list[dict[str, Card]] = []  # each by the instruments' ids
    for item in progress.items:
        if item.state is WorkState.WAITING and item.card and item.card.procedure_ids:
            _group_for(item.card, groups)[item.instrument] = item.card
    return [_offer(group) for group in groups if len(group) > 1]


def _group_for(card: Card, groups: list[dict[str, Card]]) -> dict[str, Card]:
    """The group of its like that has room, or else a new one."""
    for group in groups:
        first = next(iter(group.values()))
        if len(group) < SERIAL_LINES and _kind_of(first) == _kind_of(card):
            return group
    groups.append({})
    return groups[-1]


def _kind_of(card: Card) -> tuple[object, ...]:
    return card.type, card.owner, card.procedure_ids, card.spec


def _offer(group: dict[str, Card]) -> OfferedTray:
    like, first = next(iter(group.items()))
    query: dict[str, Any] = {"like": like, "owner": first.owner}
    for line, card in enumerate(group.values()):
        query[f"serial-{line}"] = card.serial
        query[f"inventory_number-{line}"] = card.inventory_number
    return OfferedTray(first.type, [card.serial for card in group.values()], url_for("tray_loading.start", **query))
