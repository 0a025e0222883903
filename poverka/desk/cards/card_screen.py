"""The screen of a card's form: what it shows, what it saves, and where it leads then.

Its query may have:

    instrument, like, procedure, serves   as for `CardForm`. With both of the first two, `like` fills the empty boxes
    also                                  as for `CardForm`
    serial, owner, inventory_number       what these boxes start with; and `method` likewise
    day, after                            the day of a new instrument's draft, and the session of `like` that it follows
    draft, or tray                        the work that a standard is wanted for, and that it leads back to
"""

from datetime import date
from typing import Any, NamedTuple

from flask import abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.card_forms import CardForm
from poverka.actions.editing import DraftForm
from poverka.actions.finding import read_summary
from poverka.actions.namesakes import Arrival, Namesake, chosen_namesake, find_namesakes, update_card
from poverka.actions.take_standard import take_standard
from poverka.desk.access import Role, may
from poverka.desk.boxes import Box, Boxes, make_boxes
from poverka.desk.cards.procedure_ticks import offer_procedures
from poverka.desk.cards.starting import answered, start_draft
from poverka.desk.edits import FormEdit
from poverka.desk.pages import asked_day, known_session, localised, page, session_url, telling_refusal
from poverka.desk.state import Tone, desk
from poverka.files.problems import Problem, collected
from poverka.files.yamledit import Keys
from poverka.lab.layout import SessionKey
from poverka.lab.trays import find_tray
from poverka.metrology.text import Joined, Text, _, say
from poverka.verification.entered import entered_roles
from poverka.verification.ledger import Ledger

_GIVEN_IN_QUERY = ("serial", "owner", "inventory_number")


def known_instrument(ledger: Ledger, instrument: str) -> str:
    """Today's id of the instrument that an address names. Answers 404 unless it has a card."""
    if not ledger.repository.has_card(instrument):
        abort(404)
    return ledger.repository.current(instrument)


class _WaitingWork(NamedTuple):
    """The drafts from whose page the form was opened."""

    drafts: list[SessionKey]
    address: str


class CardScreen:
    """One request to a card's form."""

    def __init__(self) -> None:
        self.ledger = desk().open_ledger()
        self.waiting = self._waiting_work()
        self.form = CardForm(
            self.ledger,
            self._asked_instrument("instrument"),
            like=self._asked_instrument("like"),
            procedure=request.args.get("procedure", ""),
            serves=request.args.get("serves", ""),
            also="also" in request.args,
        )
        self.texts = self.form.texts(desk().language)
        self.edit = FormEdit(self.form.cells, self.texts, self.form.blank_certificate)
        self.namesakes: list[Namesake] = []

    def _asked_instrument(self, argument: str) -> str:
        instrument = request.args.get(argument)
        return known_instrument(self.ledger, instrument) if instrument else ""

    def _asked_session(self, instrument: str, session: str) -> SessionKey | None:
        return known_session(self.ledger, instrument, session) if session else None

    def _waiting_work(self) -> _WaitingWork | None:
        if tray := find_tray(self.ledger.repository, request.args.get("tray", "")):
            return _WaitingWork(tray.drafts, url_for("trays.show", tray=tray.id))
        instrument, _slash, session = request.args.get("draft", "").partition("/")
        key = self._asked_session(instrument, session)
        return _WaitingWork([key], session_url(key)) if key else None

    def answer(self) -> ResponseReturnValue:
        """Save the form and lead on; or show it, with why it is not saved yet."""
        problems: list[Problem] = []
        if request.method == "POST":
            with collected(problems):
                return self._save_changed() if self.form.instrument else self._save_new()
        return self._render(problems), 422 if problems else 200

    # Saving.

    def _save_changed(self) -> ResponseReturnValue:
        version = self.edit.version_to_save(self.form.version)
        return self._lead_on(self.form.save(version, self.edit.typed, desk().language))

    def _save_new(self) -> ResponseReturnValue:
        """Write a new card, unless the verifier says that the instrument is on one that the lab has."""
        arrival = self._arrival()
        instrument_type = (self.texts | self.edit.typed)[("type",)]
        if arrival.serial:
            self.namesakes = find_namesakes(self.ledger, desk().finder, instrument_type, arrival, date.today())
        chosen = chosen_namesake(self.namesakes, arrival)
        if chosen is None:
            return self._lead_on(self.form.save("", self.edit.typed, desk().language))

        update_card(self.ledger, chosen, arrival, self.edit.typed.get(("owner_address",), ""))
        desk().tell(Tone.WARN, _("No new card was made. This is the one that the lab has: check it."))
        if self.form.procedure or self.form.is_entered:
            return redirect(url_for("instruments.show", instrument=chosen.card.id))
        kept: dict[str, Any] = {name: request.args.get(name) for name in ("serves", "draft", "tray")}
        return redirect(url_for("instruments.card", instrument=chosen.card.id, **kept))

    def _arrival(self) -> Arrival:
        return answered(Arrival(*[self.edit.typed.get((name,), "").strip() for name in _GIVEN_IN_QUERY]))

    def _lead_on(self, instrument: str) -> ResponseReturnValue:
        """Go back to the draft that wanted this standard, or on to the instrument's own, or else to its page."""
        if self.waiting:
            return self._back_to(self.waiting, instrument)
        if "start" in request.form and may(Role.VERIFIER):
            with telling_refusal():  # the card exists by now, so this form must not come back
                like = self._asked_session(request.args.get("like", ""), request.args.get("after", ""))
                return start_draft(instrument, asked_day("day", date.today()), like)
        desk().tell(Tone.GOOD, _("The card is saved."))
        return redirect(url_for("instruments.show", instrument=instrument))

    def _back_to(self, waiting: _WaitingWork, standard: str) -> ResponseReturnValue:
        desk().tell(Tone.GOOD, _("The card is saved."))
        if self.form.role and may(Role.VERIFIER):
            with telling_refusal(), desk().turns.reserving(key.instrument for key in waiting.drafts):
                ledger = desk().open_ledger()
                for key in waiting.drafts:
                    take_standard(DraftForm(ledger, key), self.form.role.name, standard)
        return redirect(waiting.address)

    # Showing.

    def _render(self, problems: list[Problem]) -> str:
        boxes = make_boxes(self.form.cells, self.texts | self._suggested() | self.edit.typed)
        self._name_by_role(boxes["name"])
        self._explain_figures(boxes)
        offer_procedures(boxes["serves"], self.ledger.procedures.readable().values())
        lines = boxes.mark_problems(problem for problem in problems if problem.code != "whose-card")
        return page(
            "card.html",
            self._title(),
            form=self.form,
            address=request.script_root + request.full_path,
            shown=self.edit.now.model_dump_json(),
            boxes=boxes,
            problems=lines,
            arrival=self._arrival(),
            namesakes=self.namesakes,
            starts=not self.form.instrument or "day" in request.args,
            way_back=self._way_back(),
            procedures=list(self.ledger.procedures.readable().values()) if self.form.instrument else [],
        )

    def _suggested(self) -> dict[Keys, str]:
        """What the boxes hold and the card does not: what was typed on the screen before, and a model's facts."""
        if request.method == "POST":
            return {}
        suggested: dict[Keys, str] = {}
        if self.form.instrument and "like" in request.args:
            model = CardForm(self.ledger, like=self._asked_instrument("like")).texts(desk().language)
            suggested = {keys: model.get(keys, "") for keys, text in self.texts.items() if not text}
        for name in (*_GIVEN_IN_QUERY, "method"):
            if name in request.args:
                suggested[(name,)] = request.args[name]
        return suggested

    def _name_by_role(self, box: Box) -> None:
        """A new standard is called what its role is, unless the verifier unfolds its name."""
        if self.form.role and not box.text and self.form.role not in entered_roles():
            box.text = say(self.form.role.label, self.ledger.repository.settings.language)
            box.is_folded = True

    def _explain_figures(self, boxes: Boxes) -> None:
        """Say "with its unit" at each figure of a standard that has no one fixed unit."""
        for name, figure in self.form.figures.items():
            box = boxes.get(f"spec.{name}")
            has_fixed_unit = figure.unit and isinstance(figure.unit, str)
            if box is not None and box.kind in ("number", "quantity") and not has_fixed_unit:
                box.unit = localised(_("with its unit"))

    def _title(self) -> Text | Joined:
        if self.form.instrument:
            return Joined((_("The card"), read_summary(self.ledger.repository, self.form.instrument).title), ": ")
        if self.form.procedure or self.form.is_entered:
            return _("A new instrument")
        return _("A new standard")

    def _way_back(self) -> str:
        if self.waiting:
            return self.waiting.address
        if self.form.instrument:
            return url_for("instruments.show", instrument=self.form.instrument)
        return url_for("instruments.find")
