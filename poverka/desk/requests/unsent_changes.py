"""A card, a procedure or the lab's details that is changed and not approved: what differs, and giving that up."""

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.discard import discard_change, unsent_change
from poverka.actions.outbox import Outbox, outbox
from poverka.desk.access import ANY_ROLE, Role, allow, may
from poverka.desk.pages import page, telling_refusal
from poverka.desk.procedures.opening import AUTHORS, editor_of_file
from poverka.desk.requests import sending
from poverka.desk.requests.owners import question_about
from poverka.desk.requests.sending_panels import as_session
from poverka.desk.state import Tone, desk
from poverka.desk.titles import name_of
from poverka.files.problems import refusal
from poverka.lab.layout import LAB_FILE, PROCEDURES, is_inside
from poverka.metrology.text import _
from poverka.sending.choice_notices import instrument_of_card
from poverka.sending.clone import Clone

blueprint = Blueprint("unsent_changes", __name__)

_UNCHANGED = _("It is as the lab's history has it: there is nothing to send.")


@blueprint.get("/changes")
@allow(*ANY_ROLE)
def show() -> ResponseReturnValue:
    path = request.args.get("path", "")
    outgoing = outbox(desk().open_ledger().repository)
    holders = [branch for branch in outgoing.branches if path in branch.files]
    if not (_is_unsent_file(path, outgoing) or holders):
        desk().tell(Tone.GOOD, _UNCHANGED)
        return redirect(url_for("today.show"))
    return page(
        "unsent_change.html",
        name_of(path),
        path=path,
        change=unsent_change(Clone(desk().root), path),
        is_unsent=path in outgoing.unsent,
        remarks=[branch.remark for branch in holders if branch.remark],
        has_review=outgoing.has_review,
        editor=_editor_of(path),
        may_discard=may(*_editors_of(path)),
        name_of=name_of,
    )


def _is_unsent_file(path: str, outgoing: Outbox) -> bool:
    return path in outgoing.unsent and as_session(path) is None


def _editors_of(path: str) -> list[Role]:
    """The roles that may change a file, and so may give its change up."""
    if path == LAB_FILE:
        return [Role.ADMINISTRATOR]
    if is_inside(path, PROCEDURES):
        return list(AUTHORS)
    return [Role.VERIFIER, Role.OFFICE]


def _editor_of(path: str) -> str | None:
    """The address of the page that leads to changing a file, if the desk has one."""
    if path == LAB_FILE:
        return url_for("setup.settings")
    if address := editor_of_file(path):
        return address
    instrument = instrument_of_card(path)
    if instrument and (desk().root / path).exists():
        return url_for("instruments.show", instrument=instrument)
    return None


@blueprint.post("/changes/discard")
@allow(Role.VERIFIER, Role.OFFICE, Role.ADMINISTRATOR)
def discard() -> ResponseReturnValue:
    """Put it back as the lab's history has it."""
    path = request.form.get("path", "")
    with telling_refusal():
        if not may(*_editors_of(path)):
            raise refusal("forbidden", "", _("your roles do not allow this. An administrator can give you another"))
        if question := question_about(path):
            return question
        with sending.with_server(), desk().turns.reserving(["", instrument_of_card(path) or ""]):
            if not _is_unsent_file(path, outbox(desk().open_ledger().repository)):
                raise refusal("usage", "", _UNCHANGED)
            discard_change(Clone(desk().root), path, request.form.get("version", ""))
        desk().tell(Tone.GOOD, _("{name}: the change is given up.", name=name_of(path)))
        return redirect(url_for("today.show"))
    return redirect(url_for("unsent_changes.show", path=path))
