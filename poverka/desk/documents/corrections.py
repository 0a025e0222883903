"""Starting a correction, together with mending what the document says of its instrument and its owner."""

from http import HTTPStatus

from flask import Blueprint, redirect, request
from flask.typing import ResponseReturnValue

from poverka.actions.card_forms import CardForm
from poverka.actions.correct import PRINTED_CARD_KEYS, correct_with_card
from poverka.desk.access import Role, allow
from poverka.desk.boxes import Boxes, make_boxes
from poverka.desk.edits import FormEdit
from poverka.desk.pages import SESSION_ROUTE, known_session, localised, page, session_url
from poverka.desk.state import Tone, desk
from poverka.files.problems import LabError, Problem, collected
from poverka.files.yamledit import Keys
from poverka.lab.layout import SessionKey
from poverka.metrology.declarations import Field
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger

blueprint = Blueprint("corrections", __name__)


class CorrectionForm:
    """The boxes of a session's card that its documents print, with what this request has typed into them."""

    def __init__(self, ledger: Ledger, key: SessionKey) -> None:
        self.card = CardForm(ledger, ledger.repository.current(key.instrument), with_own_fields=False)
        cells: dict[Keys, Field] = {
            (name,): self.card.cells[name,] for name in PRINTED_CARD_KEYS if (name,) in self.card.cells
        }
        texts = self.card.texts(desk().language)
        self.edit = FormEdit(cells, texts, self.card.blank_certificate)
        self.boxes = make_boxes(cells, texts | self.edit.typed)
        if record := ledger.outcome(key).record:
            _note_what_is_printed(self.boxes, dict(record.facts.card), dict(ledger.repository.card(key.instrument)))

    @property
    def shown(self) -> str:
        return self.edit.now.model_dump_json()


def form_for(ledger: Ledger, key: SessionKey) -> CorrectionForm | None:
    """None where the card has a problem, which its own page reports. The form then asks only for the reason."""
    try:
        return CorrectionForm(ledger, key)
    except LabError:
        return None


def _note_what_is_printed(boxes: Boxes, printed: dict[str, object], today: dict[str, object]) -> None:
    """A correction prints the card as it is now, so each box says if that is no longer what the original has."""
    for name, box in boxes.items():
        if printed[name] != today[name]:
            box.hint = localised(_("The issued document says: {text}", text=printed[name] or "—"))


@blueprint.post(f"{SESSION_ROUTE}/correct")
@allow(Role.VERIFIER)
def start(instrument: str, session: str) -> ResponseReturnValue:
    """Save the card, copy the session as a draft that will supersede it, and open that."""
    ledger = desk().open_ledger()
    key = known_session(ledger, instrument, session)
    reason = request.form.get("reason", "")
    form = form_for(ledger, key)
    problems: list[Problem] = []
    with collected(problems):
        copy = correct_with_card(ledger, key, reason, lambda: _save_card(form))
        desk().tell(Tone.WARN, _("This is a copy to correct. The original stands until this one is issued."))
        return redirect(session_url(copy))
    lines = (form.boxes if form else Boxes()).mark_problems(problems)
    html = page("correction.html", _("Correct"), key=key, correction=form, reason=reason, problems=lines)
    return html, HTTPStatus.UNPROCESSABLE_ENTITY


def _save_card(form: CorrectionForm | None) -> None:
    if form and form.edit.typed:
        form.card.save(form.edit.version_to_save(form.card.version), form.edit.typed, desk().language)
        desk().tell(Tone.GOOD, _("The card is saved."))
