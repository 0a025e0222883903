"""The standards of a session as one flat mapping, although a role may have several.

session.yaml gives a role one id or a list. Everything else has each standard under a place of its own: a role's first
standard under the role's name, and the others as `weights[2]`, `weights[3]`. So whatever goes through a session's
standards meets each of them. A seal stores the places, and their spelling never changes.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TypeVar

from poverka.metrology.declarations import Field, Role

Item = TypeVar("Item")

_FURTHER_PLACE = re.compile(r"(?P<role>.+)\[\d+\]")
_BETWEEN_IDS = re.compile(r"[;,\n]")


def place_name(role: str, number: int) -> str:
    """The place of a role's standard, counted from 1."""
    return role if number == 1 else f"{role}[{number}]"


def role_of(place: str) -> str:
    further = _FURTHER_PLACE.fullmatch(place)
    return further["role"] if further else place


def places_of(role: str, places: Collection[str]) -> list[str]:
    """Those of the places that are a role's, in the order in which the session names them."""
    own: list[str] = []
    while place_name(role, len(own) + 1) in places:
        own.append(place_name(role, len(own) + 1))
    return own


def by_place(lists: Mapping[str, Sequence[Item]]) -> dict[str, Item]:
    """The standards that are listed by role, each under its place."""
    placed = {}
    for role, standards in lists.items():
        for number, standard in enumerate(standards, start=1):
            placed[place_name(role, number)] = standard
    return placed


def by_role(placed: Mapping[str, Item]) -> dict[str, list[Item]]:
    """The reverse of `by_place`."""
    lists: dict[str, list[Item]] = {}
    for place, standard in placed.items():
        lists.setdefault(role_of(place), []).append(standard)
    return lists


def without_role(placed: Mapping[str, Item], role: str) -> dict[str, Item]:
    return {place: standard for place, standard in placed.items() if role_of(place) != role}


def as_written(placed: Mapping[str, str]) -> dict[str, str | list[str]]:
    """What session.yaml holds for these standards: a role's one id, or its list."""
    return {role: ids[0] if len(ids) == 1 else ids for role, ids in by_role(placed).items()}


def split_ids(text: str) -> list[str]:
    """The ids in a text that lists them. No id has a comma, a semicolon or a bracket."""
    ids = [part.strip() for part in _BETWEEN_IDS.split(text.strip("[] "))]
    return [id for id in ids if id]


def joined_ids(ids: Iterable[str]) -> str:
    """Several ids as they are typed in one cell."""
    return "; ".join(ids)


def role_field(role: Role) -> Field:
    """A role as a key under the session's `standards`."""
    return Field(role.name, role.label, kind="ids" if role.several else "id", required=role.required)
