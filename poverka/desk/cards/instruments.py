"""Finding an instrument, its page and its card, and starting its verification."""

from contextlib import nullcontext, suppress
from datetime import date
from typing import Any

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.card_forms import NO_FILE, CardForm
from poverka.actions.discard_card import can_discard_card, discard_card
from poverka.actions.finding import is_address, read_summary
from poverka.actions.finding_papers import orders_numbered, sessions_numbered
from poverka.actions.redate import redate
from poverka.desk.access import ANY_ROLE, Role, allow
from poverka.desk.boxes import Boxes, make_boxes
from poverka.desk.cards.card_screen import CardScreen, known_instrument
from poverka.desk.cards.starting import start_draft
from poverka.desk.pages import SESSION_ROUTE, asked_day, known_session, page, session_url
from poverka.desk.problem_lines import sentences
from poverka.desk.state import Tone, desk
from poverka.files.problems import LabError, Problem, collected
from poverka.lab.layout import card_path
from poverka.lab.models import Card
from poverka.lab.order_index import OrderIndex
from poverka.lab.trays import tray_of
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import Joined, _
from poverka.verification.flags import flags
from poverka.verification.ledger import Ledger
from poverka.verification.status import instrument_status, is_standard, purpose_statuses, status_without_drafts

blueprint = Blueprint("instruments", __name__)

_LONGEST_SEARCH = 500  # characters
_MOST_LISTED = 100  # matches of a search


# Finding and showing.


@blueprint.get("/instruments")
@allow(*ANY_ROLE)
def find() -> ResponseReturnValue:
    """List the instruments, sessions and orders that match a search, or go straight to the instrument that it names."""
    ledger = desk().open_ledger()
    text = request.args.get("find", "").strip()[:_LONGEST_SEARCH]
    matches = desk().finder.find(ledger.repository, text)
    is_another = "another" in request.args  # than the one that this search has led to
    if matches.one_exact and not is_another:
        found_by = None if is_address(text) else text
        return redirect(url_for("instruments.show", instrument=matches.cards[0].id, found_by=found_by))
    numbered = sessions_numbered(ledger.repository, text)[:_MOST_LISTED]
    return page(
        "instruments.html",
        _("Instruments"),
        text=text,
        new_serial=text if is_another or not matches.cards else "",
        cards=matches.cards[:_MOST_LISTED],
        total=len(matches.cards),
        numbered=[(ledger.outcome(key), read_summary(ledger.repository, key.instrument).title) for key in numbered],
        in_doubt=[key for key in numbered if flags(ledger, ledger.outcome(key))],
        orders=orders_numbered(ledger.repository, text),
        procedures=sorted(ledger.procedures.readable().values(), key=confirmed_first),
    )


def confirmed_first(procedure: Procedure) -> tuple[bool, str]:
    return procedure.unconfirmed, procedure.designation


@blueprint.get("/instruments/<instrument>")
@allow(*ANY_ROLE)
def show(instrument: str) -> ResponseReturnValue:
    """An instrument's page. One whose card has a problem still has its history, and the way to mend the card."""
    ledger = desk().open_ledger()
    instrument = known_instrument(ledger, instrument)
    history = ledger.history(instrument)

    problems: list[Problem] = []
    card = None
    status = None
    issued_status = None
    with collected(problems):
        card = ledger.repository.card(instrument)
        status = instrument_status(card, history, date.today(), ledger.repository.settings)
        issued_status = status_without_drafts(card, history, date.today(), ledger.repository.settings)
    boxes = Boxes()
    with suppress(LabError):  # a file that cannot be read at all is among the problems already
        form = CardForm(ledger, instrument)
        boxes = make_boxes(form.cells, form.texts(desk().language), form.scope)

    return page(
        "instrument.html",
        read_summary(ledger.repository, instrument).title,
        instrument=instrument,
        card=card,
        status=status,
        status_without_drafts=issued_status,
        in_doubt=[outcome.key for outcome in history if flags(ledger, outcome)],
        purpose_statuses=purpose_statuses(card, history, date.today(), ledger.repository.settings) if card else [],
        procedures=[ledger.procedures[id] for id in card.procedure_ids] if card else [],
        all_procedures=_procedures_to_offer(ledger, card),
        is_standard=card is not None and is_standard(card),
        facts=_card_facts(boxes),
        history=history,
        drafts=[outcome.key for outcome in history if not (outcome.sealed or outcome.withdrawn)],
        problems=boxes.mark_problems(problems),
        advice=sentences(ledger.repository.advice.get(instrument, [])),
        can_discard=card is not None and can_discard_card(ledger, instrument),
        open_order=OrderIndex(ledger.repository).order_for(instrument, date.max),
        typed_id=request.args.get("typed_id"),
        found_by=request.args.get("found_by", ""),
    )


def _procedures_to_offer(ledger: Ledger, card: Card | None) -> list[Procedure]:
    """Empty unless the card names none, as reading them all takes time."""
    if card is None or card.procedure_ids or card.method:
        return []
    return sorted(ledger.procedures.readable().values(), key=confirmed_first)


def _card_facts(boxes: Boxes) -> list[tuple[str, Joined]]:
    """The label and value of all that a card has filled in, but its certificates."""
    facts = []
    for name in boxes.names_outside("certificates"):
        box = boxes[name]
        if box.text:
            value = box.options.get(box.text, box.text)
            unit = box.unit if box.text[-1].isdigit() else ""  # else the text ends in a unit of its own
            facts.append((box.label, Joined((value, unit), " ")))
    return facts


# The card's form, and starting a session.


@blueprint.route("/card", methods=["GET", "POST"])
@allow(Role.VERIFIER, Role.OFFICE)
def card() -> ResponseReturnValue:
    """Show a card's form, or save it."""
    is_changing = request.method == "POST" and "instrument" in request.args
    with desk().turns.reserving([request.args["instrument"]]) if is_changing else nullcontext():
        return CardScreen().answer()


@blueprint.post("/instruments/<instrument>/discard")
@allow(Role.VERIFIER, Role.OFFICE)
def delete_card(instrument: str) -> ResponseReturnValue:
    """Delete a card that was made by mistake."""
    ledger = desk().open_ledger()
    discard_card(ledger, known_instrument(ledger, instrument))
    desk().tell(Tone.GOOD, _("The card is deleted."))
    return redirect(url_for("instruments.find"))


@blueprint.post("/instruments/<instrument>/verify")
@allow(Role.VERIFIER)
def verify(instrument: str) -> ResponseReturnValue:
    """Start an instrument's verification or calibration, on the day that the form asks for."""
    instrument = known_instrument(desk().open_ledger(), instrument)
    try:
        return start_draft(instrument, asked_day("day", date.today()), by=request.form.get("by", "").strip())
    except LabError as error:
        return _lead_to_remedy(instrument, error)


def _lead_to_remedy(instrument: str, error: LabError) -> ResponseReturnValue:
    """A card that lacks what its procedure asks, as an imported one may, is opened to be filled in."""
    if all(problem.file == card_path(instrument) for problem in error.problems):
        desk().tell(Tone.WARN, _("The card lacks what the procedure asks. Fill in the boxes that have a star."))
        method = request.form.get("by") if "entered" in request.form else None
        asked: dict[str, Any] = {"procedure": NO_FILE, "method": method} if method else {}
        return redirect(url_for("instruments.card", instrument=instrument, day=request.form.get("day", ""), **asked))
    desk().tell(Tone.BAD, _("It was not done"), [problem.message for problem in error.problems])
    return redirect(url_for("instruments.show", instrument=instrument))


@blueprint.post(f"{SESSION_ROUTE}/date")
@allow(Role.VERIFIER)
def change_date(instrument: str, session: str) -> ResponseReturnValue:
    """Give a draft the date that the form asks for."""
    ledger = desk().open_ledger()
    key = known_session(ledger, instrument, session)
    was_on_tray = tray_of(ledger.repository, key) is not None
    try:
        moved = redate(ledger, key, asked_day("day", key.date))
    except LabError as error:
        desk().tell(Tone.BAD, _("It was not done"), [problem.message for problem in error.problems])
        return redirect(session_url(key))
    if moved != key:
        desk().tell(Tone.WARN, _("The date is now {day}. Check that the conditions are that day's.", day=moved.date))
    if moved != key and was_on_tray:
        desk().tell(Tone.WARN, _("It is off its tray now: the others there keep their date."))
    return redirect(session_url(moved))
