"""Finding an instrument, its page and its card, and starting its verification."""

from datetime import date

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.card_forms import CardForm
from poverka.actions.new import begin
from poverka.desk.access import ANY_ROLE, Role, allow
from poverka.desk.boxes import Boxes, changed_texts, make_boxes
from poverka.desk.next_instrument import signed_in_verifier
from poverka.desk.pages import (
    asked_day,
    instrument_title,
    localised,
    page,
    sentences,
    session_url,
    telling_refusal,
)
from poverka.desk.state import Tone, desk
from poverka.files.problems import Problem, collected
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import Joined, Text, _
from poverka.verification.ledger import Ledger
from poverka.verification.status import instrument_status

blueprint = Blueprint("instruments", __name__)

_LONGEST_SEARCH = 500  # characters
_MOST_LISTED = 100  # matches of a search


def _known_instrument(ledger: Ledger, instrument: str) -> str:
    """Today's id of the instrument that an address names. Answers 404 unless it has a card."""
    if not ledger.repository.has_card(instrument):
        abort(404)
    return ledger.repository.current(instrument)


# Finding and showing.


@blueprint.get("/instruments")
@allow(*ANY_ROLE)
def find() -> ResponseReturnValue:
    """List the instruments that match a search, or go straight to the one that it names."""
    ledger = desk().open_ledger()
    text = request.args.get("find", "").strip()[:_LONGEST_SEARCH]
    matches = desk().finder.find(ledger.repository, text)
    if matches.one_exact:
        return redirect(url_for("instruments.show", instrument=matches.cards[0].id))
    return page(
        "instruments.html",
        _("Instruments"),
        text=text,
        cards=matches.cards[:_MOST_LISTED],
        total=len(matches.cards),
        procedures=sorted(ledger.procedures.readable().values(), key=_confirmed_first),
    )


def _confirmed_first(procedure: Procedure) -> tuple[bool, str]:
    return procedure.unconfirmed, procedure.designation


@blueprint.get("/instruments/<instrument>")
@allow(*ANY_ROLE)
def show(instrument: str) -> ResponseReturnValue:
    """An instrument's page. One whose card has a problem still has its history, and the way to mend the card."""
    ledger = desk().open_ledger()
    instrument = _known_instrument(ledger, instrument)
    history = ledger.history(instrument)

    problems: list[Problem] = []
    card = None
    status = None
    with collected(problems):
        card = ledger.repository.card(instrument)
        status = instrument_status(card, history, date.today(), ledger.repository.settings)
    facts = []
    with collected(problems):
        facts = _card_facts(CardForm(ledger, instrument))

    return page(
        "instrument.html",
        instrument_title(card) if card else instrument,
        instrument=instrument,
        card=card,
        status=status,
        procedure=ledger.procedures.get(card.procedure or "") if card else None,
        facts=facts,
        history=history,
        drafts=[outcome.key for outcome in history if not (outcome.sealed or outcome.withdrawn)],
        problems=sentences(problems),
    )


def _card_facts(form: CardForm) -> list[tuple[str, Joined]]:
    """The label and value of all that a card has filled in, but its certificates."""
    boxes = make_boxes(form.cells, form.texts(desk().language), form.scope)
    facts = []
    for name in boxes.names_outside("certificates"):
        box = boxes[name]
        if box.text:
            value = box.options.get(box.text, box.text)
            unit = box.unit if box.text[-1].isdigit() else ""  # else the text ends in a unit of its own
            facts.append((box.label, Joined((value, unit), " ")))
    return facts


# The card's form.


@blueprint.route("/card", methods=["GET", "POST"])
@allow(Role.VERIFIER, Role.OFFICE)
def card() -> ResponseReturnValue:
    """Show a card's form, or save it. The query has the arguments of `CardForm`, and a `serial` for a new card."""
    ledger = desk().open_ledger()
    form = CardForm(
        ledger,
        _asked_instrument(ledger, "instrument"),
        like=_asked_instrument(ledger, "like"),
        procedure=request.args.get("procedure", ""),
        serves=request.args.get("serves", ""),
    )
    texts = form.texts(desk().language)
    typed = changed_texts(form.cells, texts)
    problems: list[Problem] = []
    if request.method == "POST":
        with collected(problems):
            instrument = form.save(request.form.get("version", ""), typed, desk().language)
            desk().tell(Tone.GOOD, _("The card is saved."))
            # With `saved`, desk.js forgets the copy of the form that the browser has kept.
            return redirect(url_for("instruments.show", instrument=instrument, saved=""))
    if any(problem.code == "conflict" for problem in problems):
        desk().tell(Tone.WARN, _("Saving again puts what you see here in place of that change."))

    boxes = make_boxes(form.cells, texts | typed)
    if not form.instrument and request.method == "GET":
        boxes["serial"].text = request.args.get("serial", "")
    _ask_for_units(form, boxes)
    lines = boxes.mark_problems(problems)
    procedures = list(ledger.procedures.readable().values()) if form.instrument else []
    html = page("card.html", _card_title(form), form=form, boxes=boxes, problems=lines, procedures=procedures)
    return html, 422 if problems else 200


def _asked_instrument(ledger: Ledger, argument: str) -> str:
    instrument = request.args.get(argument)
    return _known_instrument(ledger, instrument) if instrument else ""


def _ask_for_units(form: CardForm, boxes: Boxes) -> None:
    """Say "with its unit" at each figure of a standard that has no one fixed unit."""
    for name, figure in form.figures.items():
        box = boxes.get(f"spec.{name}")
        if box is not None and box.kind == "number":
            has_fixed_unit = box.unit and isinstance(figure.unit, str)
            if not has_fixed_unit:
                box.unit = localised(_("with its unit"))


def _card_title(form: CardForm) -> Text:
    if form.instrument:
        return _("The card")
    if form.procedure:
        return _("A new instrument")
    return _("A new standard")


# Starting a session.


@blueprint.post("/instruments/<instrument>/verify")
@allow(Role.VERIFIER)
def verify(instrument: str) -> ResponseReturnValue:
    """Start an instrument's verification or calibration, on the day that the form asks for."""
    with telling_refusal():
        ledger = desk().open_ledger()
        return start_draft(ledger, _known_instrument(ledger, instrument), asked_day("day", date.today()))
    return redirect(url_for("instruments.show", instrument=instrument))


def start_draft(ledger: Ledger, instrument: str, day: date) -> ResponseReturnValue:
    """Start a draft, and go to it."""
    started = begin(ledger, instrument, day, verifier=signed_in_verifier())
    if started.conditions_carried_over:
        desk().tell(Tone.WARN, _("The conditions are those of the day's last session. Check that they still hold."))
    return redirect(session_url(started.key))
