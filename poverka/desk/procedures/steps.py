"""The pages between a procedure's text and its use: confirming a starter; seeing what it changes, and sending it."""

from datetime import date

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.authoring.confirming import confirmed_text
from poverka.actions.authoring.drafts import Choice, ProcedureDraft, catch_up, changing
from poverka.actions.authoring.preview import preview_of
from poverka.actions.authoring.putting_into_use import effects_on_drafts, problems_of_cards, put_into_use
from poverka.actions.change_words import file_changes
from poverka.actions.outbox import outbox
from poverka.desk.access import allow, person
from poverka.desk.pages import page, telling_refusal
from poverka.desk.problem_lines import sentences
from poverka.desk.procedures.opening import AUTHORS, PROCEDURE_ROUTE, editor_url, open_draft
from poverka.desk.procedures.previews import placed_problems
from poverka.desk.requests import sending
from poverka.desk.requests.owners import question_about
from poverka.desk.state import Tone, desk
from poverka.desk.titles import name_of, name_session
from poverka.files.line_merge import Side
from poverka.files.problems import Problem, collected, refusal
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import _
from poverka.verification.impact import affected_by

blueprint = Blueprint("procedure_steps", __name__)


@blueprint.route(f"{PROCEDURE_ROUTE}/confirm", methods=["GET", "POST"])
@allow(*AUTHORS)
def confirm(procedure: str) -> ResponseReturnValue:
    """Shows what a starter assumes, and takes the word of whoever has set it against the official text."""
    draft = open_draft(procedure)
    starter = preview_of(draft.id, draft.text, draft.file).procedure
    if starter is None or not starter.unconfirmed:
        return redirect(editor_url(draft.id))

    signed_in = person()
    who = signed_in.name if signed_in else request.form.get("who", "")
    designation = request.form.get("designation", "" if _has_stock_designation(starter) else starter.designation)
    problems: list[Problem] = []
    if request.method == "POST":
        with collected(problems):
            _confirm(draft.id, who, designation)
            desk().tell(Tone.GOOD, _("The starter is confirmed. It issues documents once this text is put into use."))
            return redirect(editor_url(draft.id))
    return page(
        "procedures/confirm.html",
        _("Confirm the starter"),
        draft=draft,
        assumptions=[*starter.readings[1:], *starter.unchecked],
        who=who,
        designation=designation,
        problems=[problem.message for problem in problems],
    ), 422 if problems else 200


def _has_stock_designation(starter: Procedure) -> bool:
    """Whether it is still cited as the packaged starters are."""
    catalogue = desk().open_ledger().procedures
    packaged = [other for id, other in catalogue.readable().items() if id not in catalogue.lab_files]
    return any(other.unconfirmed and other.designation == starter.designation for other in packaged)


def _confirm(id: str, who: str, designation: str) -> None:
    if "compared" not in request.form:
        raise refusal("missing", "", _("tick that it is set against the official text"))
    language = desk().open_ledger().repository.settings.language
    with changing(desk().root, id) as draft:
        draft.require_version(request.form.get("version", ""))
        today = date.today()
        draft.write(
            confirmed_text(draft.text, draft.file, who=who, designation=designation, day=today, language=language)
        )


@blueprint.get(f"{PROCEDURE_ROUTE}/use")
@allow(*AUTHORS)
def consequences(procedure: str) -> ResponseReturnValue:
    """What stands in the way of using the text; or else all that it would change."""
    draft = open_draft(procedure)
    title = _("Put the procedure {id} into use", id=draft.id)
    if draft.is_behind:
        clashes = draft.with_changes_in_use().clashes
        return page("procedures/behind.html", title, draft=draft, clashes=clashes)
    preview = preview_of(draft.id, draft.text, draft.file)
    if preview.procedure is None or preview.problems:
        return page(
            "procedures/unsound.html", title, draft=draft, problems=placed_problems(preview.problems, draft.text)
        )
    return _consequences_page(title, draft, preview.procedure)


def _consequences_page(title: object, draft: ProcedureDraft, procedure: Procedure) -> str:
    ledger = desk().open_ledger()
    outgoing = outbox(ledger.repository)
    open_drafts = [session.key for session in desk().open_items().drafts]
    is_change = draft.is_begun and draft.source_in_use is not None
    return page(
        "procedures/use.html",
        title,
        draft=draft,
        procedure=procedure,
        changes=file_changes(draft.file, draft.source_in_use, draft.text.encode(), {}) if is_change else None,
        displaces=draft.source_in_use is None and draft.id in ledger.procedures,
        affected=list(affected_by(ledger, procedure)),
        effects=list(effects_on_drafts(ledger, procedure, open_drafts)),
        card_lines=sentences(problems_of_cards(ledger, procedure)),
        is_unsent=draft.is_begun or draft.file in outgoing.unsent,
        has_review=outgoing.has_review,
        name_of=name_of,
        name_session=name_session,
    )


@blueprint.post(f"{PROCEDURE_ROUTE}/use")
@allow(*AUTHORS)
def use(procedure: str) -> ResponseReturnValue:
    """Put the text into use, and with `send` also send it for review."""
    draft = open_draft(procedure)
    is_to_be_sent = "send" in request.form
    with telling_refusal():
        if is_to_be_sent and not draft.is_begun and (question := question_about(draft.file)):
            return question
        if is_to_be_sent and not sending.is_sender_known():
            return sending.ask_who_is_sending()
        file = put_into_use(desk().root, draft.id, request.form.get("version", ""))
        if draft.is_begun:
            desk().tell(Tone.GOOD, _("The procedure {id} is in use.", id=draft.id))
        if is_to_be_sent:
            with sending.with_server():
                sending.send([file])
        return redirect(url_for("procedure_list.show"))
    return redirect(url_for("procedure_steps.consequences", procedure=draft.id))


@blueprint.post(f"{PROCEDURE_ROUTE}/catch-up")
@allow(*AUTHORS)
def take_changes(procedure: str) -> ResponseReturnValue:
    """Bring into the text what the lab's procedure has gained meanwhile."""
    draft = open_draft(procedure)
    keep = request.form.get("keep", "")
    if keep not in tuple(Side):
        abort(400)
    with telling_refusal():
        catch_up(desk().root, draft.id, Choice(Side(keep), request.form.get("version", "")))
        desk().tell(Tone.GOOD, _("The changes are taken into the text. Read it through."))
    return redirect(editor_url(draft.id))
