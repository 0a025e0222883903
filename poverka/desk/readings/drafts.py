"""A draft's form, and the files that are dropped into it.

actions/editing.py makes each change, and keystrokes.py answers what is typed.
"""

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.editing import DraftForm, discard
from poverka.actions.outbox import remark_on
from poverka.desk.access import Role, allow
from poverka.desk.pages import (
    SESSION_ROUTE,
    instrument_title,
    known_session,
    page,
    session_url,
    telling_refusal,
    uploads,
)
from poverka.desk.readings.draft_boxes import draft_boxes
from poverka.desk.readings.keystrokes import open_draft, opened_draft
from poverka.desk.state import Tone, desk
from poverka.lab.trays import tray_of
from poverka.metrology.text import _

blueprint = Blueprint("drafts", __name__)


def render_form(draft: DraftForm) -> str:
    """The page on which a draft is typed."""
    return page(
        "draft.html",
        instrument_title(draft.card),
        draft=draft,
        key=draft.key,
        remark=remark_on(desk().root, draft.key),
        boxes=draft_boxes(draft),
        on_tray=tray_of(draft.ledger.repository, draft.key),
        opened=opened_draft(draft),
    )


@blueprint.post(f"{SESSION_ROUTE}/tables/<table>")
@allow(Role.VERIFIER)
def change_table(instrument: str, session: str, table: str) -> ResponseReturnValue:
    """Make a table's file editable, delete it, or put an uploaded one in its place."""
    draft = open_draft(instrument, session)
    with telling_refusal():
        draft.require_version(request.form.get("version", ""))
        match request.form.get("step"):
            case "open":
                draft.make_table_editable(table)
            case "clear":
                draft.clear_table(table)
            case _:
                upload = uploads()[0]
                draft.put_table(table, upload.name, upload.data)
    return redirect(session_url(draft.key))


@blueprint.post(f"{SESSION_ROUTE}/attachments")
@allow(Role.VERIFIER)
def change_attachments(instrument: str, session: str) -> ResponseReturnValue:
    """Delete one attachment, or add the uploaded files."""
    draft = open_draft(instrument, session)
    unwanted = request.form.get("remove")
    with telling_refusal():
        if unwanted:
            draft.detach(unwanted)
        else:
            for upload in uploads():
                draft.attach(upload.name, upload.data)
    anchor = None if desk().messages else "attachments"  # a message is at the top of the page, and must be seen
    return redirect(session_url(draft.key, _anchor=anchor))


@blueprint.post(f"{SESSION_ROUTE}/discard")
@allow(Role.VERIFIER)
def delete(instrument: str, session: str) -> ResponseReturnValue:
    """Delete a whole draft, and go to its instrument."""
    ledger = desk().open_ledger()
    discard(ledger, known_session(ledger, instrument, session))
    desk().tell(Tone.GOOD, _("The draft is deleted."))
    return redirect(url_for("instruments.show", instrument=instrument))
