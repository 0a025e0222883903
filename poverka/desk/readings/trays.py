"""A tray's page, on which several drafts are typed in one grid, and what is done with the tray as a whole.

Each keystroke goes to its own draft, as from that draft's form (keystrokes.py). tray_loading.py starts a tray.
"""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.wrappers import Response

from poverka.actions.editing import DraftForm
from poverka.actions.finding import CardSummary, read_summary
from poverka.actions.trays import redate_tray, take_off_tray
from poverka.desk.access import Role, allow
from poverka.desk.boxes import Box, Boxes
from poverka.desk.pages import asked_day, page, telling_refusal
from poverka.desk.readings.draft_boxes import draft_boxes
from poverka.desk.readings.keystrokes import OpenedDraft, opened_draft
from poverka.desk.requests import sending
from poverka.desk.state import Tone, desk
from poverka.files.problems import LabError, refusal
from poverka.lab.cards import is_unnumbered
from poverka.lab.layout import SessionKey
from poverka.lab.repository import Repository
from poverka.lab.trays import Tray, find_tray, forget_finished_trays, open_trays
from poverka.metrology.text import _
from poverka.sending.clone import Clone
from poverka.verification.ledger import Ledger

blueprint = Blueprint("trays", __name__)

# An instrument's own form can still set these apart.
_ONLY_SHARED = ("verifier", "procedure", "method", "standards", "conditions", "reason")
_SHARED_UNLESS_SET_APART = ("kind", "operations")


class _OwnBoxes(NamedTuple):
    """One field, with a box for each instrument."""

    name: str
    boxes: list[Box]
    is_shown: bool  # else it is folded away


class ListedTray(NamedTuple):
    """A tray as the first screen lists it."""

    id: str
    first: SessionKey
    cards: list[CardSummary]


def listed_trays(repository: Repository) -> list[ListedTray]:
    listed = []
    for tray in open_trays(repository):
        cards = [read_summary(repository, key.instrument) for key in tray.drafts]
        listed.append(ListedTray(tray.id, tray.drafts[0], cards))
    return listed


def known_tray(ledger: Ledger, tray_id: str) -> Tray:
    """The tray that an address names. It is refused if it has no drafts left."""
    tray = find_tray(ledger.repository, tray_id)
    if tray is None:
        raise refusal("missing", "", _("this tray has no drafts left: they were sent, deleted or taken off it"))
    return tray


@blueprint.get("/trays/<tray>")
@allow(Role.VERIFIER)
def show(tray: str) -> ResponseReturnValue:
    """The page on which a tray is typed."""
    ledger = desk().open_ledger()
    known = known_tray(ledger, tray)
    drafts = _drafts_of_one_form(ledger, known)
    opened = [_opened_at(place, draft) for place, draft in enumerate(drafts, start=1)]
    boxes = draft_boxes(drafts[0])
    typed_here = [draft.key for draft in drafts]
    left_out = [key for key in known.drafts if key not in typed_here]
    return page(
        "tray.html",
        _("A tray of {type}", type=drafts[0].card.type),
        tray=known,
        drafts=drafts,
        left_out=[(key, read_summary(ledger.repository, key.instrument)) for key in left_out],
        opened=opened,
        draft=drafts[0],
        key=drafts[0].key,
        boxes=boxes,
        own_boxes=[_own_boxes(boxes, name, opened) for name in boxes.names_outside(*_ONLY_SHARED)],
        has_review=_has_review(ledger),
    )


def _has_review(ledger: Ledger) -> bool:
    """Whether what is sent is reviewed. Unlike `outbox`, it does not look at every file of the lab."""
    with suppress(LabError):  # git does not keep the lab, which sending will say
        if Clone(ledger.repository.root).remote is not None:
            return True
    return ledger.stages.reviewers.exist


def _drafts_of_one_form(ledger: Ledger, tray: Tray) -> list[DraftForm]:
    """A tray's drafts, without any whose card has come to have a problem, or another procedure than the first's."""
    drafts: list[DraftForm] = []
    errors = []
    for key in tray.drafts:
        try:
            drafts.append(DraftForm(ledger, key))
        except LabError as error:
            errors.append(error)
    if not drafts:
        raise errors[0]
    return [draft for draft in drafts if _has_same_form(draft, drafts[0])]


def _has_same_form(draft: DraftForm, other: DraftForm) -> bool:
    return draft.procedure.id == other.procedure.id and draft.cells.keys() == other.cells.keys()


def _opened_at(place: int, draft: DraftForm) -> OpenedDraft:
    """A draft for the scripts. One with no serial is told from its like by its inventory number, or its place."""
    opened = opened_draft(draft, brief=True)
    if is_unnumbered(draft.card.serial):
        opened["serial"] += f" ({draft.card.inventory_number or place})"
    return opened


def _own_boxes(boxes: Boxes, name: str, opened: list[OpenedDraft]) -> _OwnBoxes:
    """A field's box for each draft. The scripts put the texts into them."""
    own = [replace(boxes[name], name=f"{draft['instrument']}:{name}", text="", hint="") for draft in opened]
    texts = {draft["state"]["fields"][name] for draft in opened}
    if name.partition(".")[0] in _SHARED_UNLESS_SET_APART:
        return _OwnBoxes(name, own, is_shown=len(texts - {""}) > 1)
    is_wanted = any(name in draft["state"]["wanted"] for draft in opened)
    return _OwnBoxes(name, own, is_shown=name == "conclusion" or is_wanted or any(texts))


def _back_to(tray_id: str) -> Response:
    """To a tray; or to the first screen, if it has no drafts left."""
    if find_tray(desk().open_ledger().repository, tray_id) is None:
        return redirect(url_for("today.show"))
    return redirect(url_for("trays.show", tray=tray_id))


@blueprint.post("/trays/<tray>/take-off")
@allow(Role.VERIFIER)
def take_off(tray: str) -> ResponseReturnValue:
    """Take the instrument that the form names off a tray."""
    ledger = desk().open_ledger()
    known = known_tray(ledger, tray)
    for key in known.drafts:
        if str(key) == request.form.get("draft"):
            take_off_tray(ledger, known, key)
            title = read_summary(ledger.repository, key.instrument).title
            desk().tell(Tone.GOOD, _("{instrument} is off the tray, and waits among the drafts.", instrument=title))
    return _back_to(tray)


@blueprint.post("/trays/<tray>/date")
@allow(Role.VERIFIER)
def change_date(tray: str) -> ResponseReturnValue:
    """Give all of a tray's drafts the date that the form asks for."""
    ledger = desk().open_ledger()
    known = known_tray(ledger, tray)
    with telling_refusal(), desk().turns.reserving(key.instrument for key in known.drafts):
        day = asked_day("day", known.drafts[0].date)
        redate_tray(ledger, known, day)
        desk().tell(Tone.WARN, _("The date is now {day}. Check that the conditions are that day's.", day=day))
    return _back_to(tray)


@blueprint.post("/trays/<tray>/send")
@allow(Role.VERIFIER)
def send(tray: str) -> ResponseReturnValue:
    """Send a tray's finished drafts, each as a request of its own, so that a reviewer can return one of them."""
    known = known_tray(desk().open_ledger(), tray)
    with telling_refusal():
        if not sending.is_sender_known():
            return sending.ask_who_is_sending()
        with sending.with_server(), desk().turns.reserving(key.instrument for key in known.drafts):
            finished = _finished_as_seen(desk().open_ledger(), known)
            if finished:
                sending.send([key.path for key in finished])
            forget_finished_trays(desk().open_ledger().repository)
    return _back_to(tray)


def _finished_as_seen(ledger: Ledger, tray: Tray) -> list[SessionKey]:
    """The form's drafts that can be sent. It is refused if any has changed since the page showed it."""
    versions = dict(zip(request.form.getlist("draft"), request.form.getlist("version"), strict=False))
    finished = []
    unfinished = []
    for key in tray.drafts:
        if str(key) in versions:
            DraftForm(ledger, key).require_version(versions[str(key)])
        if str(key) in versions and ledger.outcome(key).accepted:
            finished.append(key)
        else:
            unfinished.append(read_summary(ledger.repository, key.instrument).title)
    if unfinished:
        desk().tell(Tone.WARN, _("These are not finished, and stay on the tray:"), unfinished)
    return finished
