"""The screens that start a tray, or add to one: what its instruments are like, and their serials."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple
from urllib.parse import urlencode

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.card_forms import procedure_to_ask
from poverka.actions.finding import CardSummary
from poverka.actions.namesakes import Arrival, Namesake, chosen_namesake
from poverka.actions.next_instrument import NextOfType
from poverka.actions.trays import load_tray, needs_card_by_hand, with_draft
from poverka.desk.access import Role, allow
from poverka.desk.cards.carried import carried_facts, characteristics
from poverka.desk.cards.starting import answered, signed_in_verifier
from poverka.desk.pages import asked_day, known_session, page
from poverka.desk.readings.trays import known_tray
from poverka.desk.state import Tone, desk
from poverka.documents.fields import LabelledValue
from poverka.files.problems import LabError, Problem, collected, refusal
from poverka.lab.trays import Tray, find_tray, new_tray, tray_of
from poverka.metrology.text import _, say
from poverka.verification.ledger import Ledger

blueprint = Blueprint("tray_loading", __name__)

SERIAL_LINES = 8  # of the form
_MOST_KINDS = 30  # that are offered at once
_MOST_CARDS_READ = 300  # to find them


class _Kind(NamedTuple):
    """Instruments of one type, range and class, by one of their cards."""

    card: CardSummary
    characteristics: list[LabelledValue]


class _Line(NamedTuple):
    """One line of the form."""

    typed: Arrival  # with no owner, if it has the tray's
    arrival: Arrival
    namesakes: list[Namesake]
    card_form: str = ""  # the address of its card, if that must be filled in first


@blueprint.get("/trays")
@allow(Role.VERIFIER)
def choose_kind() -> ResponseReturnValue:
    """Ask what a new tray's instruments are like: a type, or an instrument that the lab knows."""
    ledger = desk().open_ledger()
    text = request.args.get("find", "").strip()
    cards = desk().finder.find(ledger.repository, text).cards
    kinds = _kinds_among(ledger, cards[:_MOST_CARDS_READ])
    has_more = len(cards) > _MOST_CARDS_READ or len(kinds) > _MOST_KINDS
    return page("tray_kinds.html", _("A new tray"), find=text, offered=kinds[:_MOST_KINDS], has_more=has_more)


def _kinds_among(ledger: Ledger, cards: list[CardSummary]) -> list[_Kind]:
    kinds: dict[tuple[str, ...], _Kind] = {}
    for card in cards:
        try:
            facts = characteristics(ledger, card.id)
        except LabError:  # it is a standard from elsewhere, or its card has a problem
            continue
        words = [say(fact.value, "en") for fact in facts]
        kinds.setdefault((card.type, *words), _Kind(card, facts))
    return list(kinds.values())


@blueprint.route("/trays/new", methods=["GET", "POST"])
@allow(Role.VERIFIER)
def start() -> ResponseReturnValue:
    """Start a tray of instruments that are like the query's `like`, and take over from its session `after`, if any."""
    ledger = desk().open_ledger()
    instrument = request.args.get("like", "")
    if "after" in request.args:
        following = NextOfType(ledger, desk().finder, known_session(ledger, instrument, request.args["after"]))
    elif instrument in ledger.repository.card_ids:
        following = NextOfType(ledger, desk().finder, instrument)
    else:
        abort(404)
    return _ask_for_serials(following, new_tray())


@blueprint.route("/trays/<tray>/add", methods=["GET", "POST"])
@allow(Role.VERIFIER)
def add(tray: str) -> ResponseReturnValue:
    """Add instruments to a tray."""
    ledger = desk().open_ledger()
    known = known_tray(ledger, tray)
    return _ask_for_serials(NextOfType(ledger, desk().finder, known.drafts[0]), known)


def _ask_for_serials(following: NextOfType, tray: Tray) -> ResponseReturnValue:
    """Show the form; or, once it is sent and each namesake is answered for, load the tray and go to it."""
    last_owner = following.owner if following.like else ""  # a type says nothing of whose they are
    owner = _typed_texts().get("owner", last_owner).strip()
    lines = [_typed_line(number, owner) for number in range(SERIAL_LINES)]
    problems: list[Problem] = []
    if request.method == "POST":
        with collected(problems):
            day = asked_day("day", following.day)
            lines = [_looked_up(line, following, day) for line in lines]
            arrivals = [line.arrival for line in lines if line.arrival.serial]
            loaded = load_tray(following, _with_model(following, tray), arrivals, day, signed_in_verifier())
            return redirect(url_for("trays.show", tray=loaded.id))

    refusals = [problem.message for problem in problems if problem.code != "whose-card"]
    if problems and _has_grown(tray):
        desk().tell(Tone.BAD, _("Not all of them are on the tray. Add the rest."), refusals)
        return redirect(url_for("trays.show", tray=tray.id))
    html = page(
        "tray_serials.html",
        _("Add to the tray") if tray.drafts else _("A new tray"),
        following=following,
        tray=tray,
        may_include=_may_include_model(following, tray),
        includes="include" in _typed_texts(),
        carried=_carried(following),
        owner=owner,
        owners=_owners_of_type(following),
        day=request.form.get("day") or following.day,
        lines=lines,
        problems=refusals,
    )
    return html, 422 if refusals else 200


def _typed_texts() -> Mapping[str, str]:
    """What the form's boxes hold. At first that is what the query suggests."""
    return request.form if request.method == "POST" else request.args


def _owners_of_type(following: NextOfType) -> list[str]:
    cards = desk().finder.of_type(following.ledger.repository, following.card.type)
    return sorted({card.owner for card in cards if card.owner})


def _carried(following: NextOfType) -> list[LabelledValue]:
    if following.like is None:
        return characteristics(following.ledger, following.instrument)
    return carried_facts(following.ledger, following.like)


def _typed_line(number: int, common_owner: str) -> _Line:
    """What a line holds."""

    def text(name: str) -> str:
        return _typed_texts().get(f"{name}-{number}", "").strip()

    typed = Arrival(text("serial"), text("owner"), text("inventory_number"))
    arrival = typed._replace(owner=typed.owner or common_owner)
    return _Line(typed, answered(arrival, suffix=f"-{number}"), [])


def _looked_up(line: _Line, following: NextOfType, day: date) -> _Line:
    """A line with the cards that it may have, and with the way to its card if that must be filled in."""
    if not line.arrival.serial:
        if line.typed.owner or line.typed.inventory_number:
            raise refusal("missing", "", _("Type the serial, or «б/н» if it has none"))
        return line
    line = line._replace(namesakes=following.namesakes(line.arrival, day))
    if line.namesakes and not line.arrival.answer:
        return line
    known = chosen_namesake(line.namesakes, line.arrival)
    if not needs_card_by_hand(following, known, day):
        return line
    return line._replace(card_form=_card_address(following, line.arrival, known))


def _card_address(following: NextOfType, arrival: Arrival, known: Namesake | None) -> str:
    """The form of an arrival's card, with what it can take from the tray's model. Saving it starts a draft."""
    query = {
        "like": following.instrument,
        "procedure": procedure_to_ask(following.card),
        "day": request.form.get("day", ""),
    }
    if following.like:
        query["after"] = following.like.session
    if known:
        query["instrument"] = known.card.id
    else:
        query |= {"serial": arrival.serial, "owner": arrival.owner, "inventory_number": arrival.inventory_number}
    return f"{url_for('instruments.card')}?{urlencode(query)}"


def _has_grown(tray: Tray) -> bool:
    """Whether some arrivals were put on a tray before another was refused."""
    now = find_tray(desk().open_ledger().repository, tray.id)
    return now is not None and len(now.drafts) > len(tray.drafts)


def _may_include_model(following: NextOfType, tray: Tray) -> bool:
    """Whether the session that a new tray is started from is a draft that could be its first."""
    repository = following.ledger.repository
    if tray.drafts or following.like is None:
        return False
    return not repository.folder(following.like).closed and tray_of(repository, following.like) is None


def _with_model(following: NextOfType, tray: Tray) -> Tray:
    if following.like is None or "include" not in request.form:
        return tray
    return with_draft(following.ledger, tray, following.like)
