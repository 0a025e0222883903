"""The whole list of terms that end, with its filter and pages. The first screen shows only its beginning."""

from collections.abc import Iterable, Sequence
from datetime import date

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from poverka.actions.finding import CardSummary
from poverka.audit.duplicates import loosely
from poverka.desk.access import ANY_ROLE, allow
from poverka.desk.pages import asked_day, page, telling_refusal
from poverka.desk.paging import asked_page
from poverka.desk.state import desk
from poverka.metrology.text import _
from poverka.verification.states import Validity
from poverka.verification.status import DUE_KINDS, Due, DueKind

blueprint = Blueprint("dues", __name__)

_KINDS = {kind: words for kind, words in DUE_KINDS.items() if kind != DueKind.REGISTRATION}
_STATES = (Validity.DUE_SOON, Validity.EXPIRED, Validity.UNFIT, Validity.UNVERIFIED)


def panel_context(dues: Iterable[Due]) -> dict[str, object]:
    """What the first screen's panels/dues.html is given."""
    return {"dues": _terms(dues), "due_kinds": _KINDS}


def _terms(dues: Iterable[Due]) -> list[Due]:
    """The deadlines for the state register are the office's."""
    return [due for due in dues if due.kind in _KINDS]


@blueprint.get("/due")
@allow(*ANY_ROLE)
def show() -> ResponseReturnValue:
    """The terms that fit the query's `find`, `kind`, `state` and `until`."""
    dues = _terms(desk().open_items().dues)
    cards = {card.id: card for card in desk().finder.find(desk().open_ledger().repository, "").cards}
    return page(
        "dues.html",
        _("Due"),
        shown=asked_page(_filtered(dues, cards)),
        owners={instrument: card.owner for instrument, card in cards.items()},
        query=request.args,
        due_kinds=_KINDS,
        due_states=_STATES,
    )


def _filtered(dues: Sequence[Due], cards: dict[str, CardSummary]) -> Sequence[Due]:
    if kind := request.args.get("kind"):
        dues = [due for due in dues if due.kind == kind]
    if state := request.args.get("state"):
        dues = [due for due in dues if due.state == state]
    with telling_refusal():
        last_day = asked_day("until", date.max)
        dues = [due for due in dues if (due.until or date.min) <= last_day]
    for word in request.args.get("find", "").split():
        dues = [due for due in dues if loosely(word) in _searched_text(due, cards)]
    return dues


def _searched_text(due: Due, cards: dict[str, CardSummary]) -> str:
    card_texts = () if due.kind == DueKind.VERIFIER else cards.get(due.id, ())
    return "\n".join(map(loosely, (due.name, *card_texts)))
