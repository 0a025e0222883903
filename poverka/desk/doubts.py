"""Tells a screen which of the sessions and instruments that it lists are in doubt."""

from flask import g

from poverka.desk.state import desk
from poverka.verification.flags import flagged_names


class Flagged:
    """Holds each flagged session as id/session, and the id of its instrument.

    They are looked up when a template first asks, and once in a request.
    """

    def __contains__(self, name: object) -> bool:
        if "flagged" not in g:
            g.flagged = _flagged_in_lab()
        return str(name) in g.flagged


def _flagged_in_lab() -> set[str]:
    items = desk().agenda.recent()
    if items is None or not items.doubts:
        return set()
    return flagged_names(desk().open_ledger().repository, [doubt.key for doubt in items.doubts])
