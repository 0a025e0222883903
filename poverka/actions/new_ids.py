"""Ids for new files: whether a typed one will do, and how a free one is made."""

from poverka.files.names import unportable
from poverka.lab.layout import is_id


def is_usable_id(text: str) -> bool:
    """Whether it has the form of an id, and can name a file on every system."""
    return is_id(text) and not any(unportable([text]))


def take_free_id(stem: str, taken: set[str]) -> str:
    """The first of stem, stem-2, stem-3… that is free. It is added to `taken`, whose ids are casefolded."""
    free_id = stem
    count = 1
    while free_id.casefold() in taken or any(unportable([free_id])):
        count += 1
        free_id = f"{stem}-{count}"
    taken.add(free_id.casefold())
    return free_id
