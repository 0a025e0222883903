"""The screen that goes on from a session to the next instrument of its type."""

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.card_forms import procedure_to_ask
from poverka.actions.namesakes import Arrival, Decision, Namesake
from poverka.actions.next_instrument import NextOfType
from poverka.desk.access import Role, allow
from poverka.desk.cards.carried import carried_facts
from poverka.desk.cards.starting import answered, signed_in_verifier
from poverka.desk.pages import SESSION_ROUTE, asked_day, known_session, page, session_url
from poverka.desk.state import Tone, desk
from poverka.files.problems import Problem, collected, refusal
from poverka.lab.layout import SessionKey, card_path
from poverka.metrology.text import _

blueprint = Blueprint("next_instrument", __name__)


@blueprint.route(f"{SESSION_ROUTE}/next", methods=["GET", "POST"])
@allow(Role.VERIFIER)
def ask(instrument: str, session: str) -> ResponseReturnValue:
    """Ask for the next serial, and whose it is if the lab has a card like it; then start its draft."""
    ledger = desk().open_ledger()
    like = known_session(ledger, instrument, session)
    following = NextOfType(ledger, desk().finder, like)
    arrival = _typed_arrival(following)

    problems: list[Problem] = []
    namesakes: list[Namesake] = []
    if request.method == "POST":
        with collected(problems):
            if not arrival.serial:
                raise refusal("missing", "", _("Type the serial, or «б/н» if it has none"))
            day = asked_day("day", following.day)
            namesakes = following.namesakes(arrival, day)
            return redirect(session_url(following.start(arrival, day, signed_in_verifier())))

    for namesake in namesakes:
        if problems and all(problem.file == card_path(namesake.card.id) for problem in problems):
            return _complete_card(following, like, namesake, arrival)

    lines = [problem.message for problem in problems if problem.code != "whose-card"]
    html = page(
        "next.html",
        _("The next one of this type"),
        following=following,
        last=ledger.outcome(like),
        carried=carried_facts(ledger, like),
        arrival=arrival,
        day=request.form.get("day") or following.day,
        namesakes=namesakes,
        problems=lines,
    )
    return html, 422 if lines else 200


def _typed_arrival(following: NextOfType) -> Arrival:
    arrival = Arrival(
        serial=request.form.get("serial", "").strip(),
        owner=request.form.get("owner", following.owner).strip(),
        inventory_number=request.form.get("inventory_number", "").strip(),
    )
    return answered(arrival)


def _complete_card(
    following: NextOfType, like: SessionKey, namesake: Namesake, arrival: Arrival
) -> ResponseReturnValue:
    """Open a chosen card that lacks what a session needs, as one from a register may, on the way to its draft."""
    words = _(
        "This card lacked what the procedure asks. Its empty boxes now hold what No. {serial} has: check them against "
        "the instrument.",
        serial=following.card.serial,
    )
    desk().tell(Tone.WARN, words)
    address = url_for(
        "instruments.card",
        instrument=namesake.card.id,
        like=like.instrument,
        after=like.session,
        procedure=procedure_to_ask(following.card),
        day=request.form.get("day", ""),
        owner=arrival.owner if arrival.answer == namesake.answer(Decision.MOVED) else None,
    )
    return redirect(address)
