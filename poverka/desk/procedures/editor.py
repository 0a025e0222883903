"""The page on which a procedure is typed, and what its scripts send and are answered."""

from typing import Any

from flask import Blueprint, abort, jsonify, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.authoring.drafts import Choice, give_up, save_typed
from poverka.actions.authoring.preview import preview_of
from poverka.desk.access import allow
from poverka.desk.pages import page, show_pdf, telling_refusal
from poverka.desk.procedures.opening import AUTHORS, PROCEDURE_ROUTE, editor_url, open_draft
from poverka.desk.procedures.previews import VIEWS, chosen_trial, documents_of, preview_answer
from poverka.desk.state import Tone, desk
from poverka.desk.turns import takes_own_turn
from poverka.files.line_merge import Side
from poverka.lab.layout import procedure_path
from poverka.metrology.text import _, say
from poverka.procedures.catalogue import completions

blueprint = Blueprint("procedure_editor", __name__)

_MOST_COMPLETIONS = 60


@blueprint.get(PROCEDURE_ROUTE)
@allow(*AUTHORS)
def edit(procedure: str) -> ResponseReturnValue:
    draft = open_draft(procedure)
    view = request.args.get("view", "")
    return page(
        "procedures/editor.html",
        _("Procedure {id}", id=draft.id),
        draft=draft,
        views=VIEWS,
        first_view=view if view in VIEWS else next(iter(VIEWS)),
    )


@blueprint.post(f"{PROCEDURE_ROUTE}/typed")
@allow(*AUTHORS)
@takes_own_turn
def save(procedure: str) -> ResponseReturnValue:
    """Takes {base, text}, and after a clash {keep, version} too. Answers {text, version, clashes}."""
    base, text = _sent_texts("base", "text")
    choice = _sent_choice()
    with desk().turns.reserving([procedure_path(procedure)]):
        saved = save_typed(desk().root, procedure, base, text, choice)
    return jsonify(text=saved.text, version=saved.version, clashes=[clash._asdict() for clash in saved.clashes])


@blueprint.post(f"{PROCEDURE_ROUTE}/preview")
@allow(*AUTHORS)
@takes_own_turn
def preview(procedure: str) -> ResponseReturnValue:
    """Takes {text, view, example}, and saves nothing."""
    text, view, example = _sent_texts("text", "view", "example")
    if view not in VIEWS:
        abort(400)
    return jsonify(preview_answer(procedure, text, view, example))


@blueprint.post("/procedures/completions")
@allow(*AUTHORS)
@takes_own_turn
def complete() -> ResponseReturnValue:
    """Takes the text {before, after} the caret. Answers {typed, offers}."""
    before, after = _sent_texts("before", "after")
    found = completions(before + after, len(before))
    offers = []
    for offer in found.offers[:_MOST_COMPLETIONS]:
        offers.append({"word": offer.word, "ending": offer.ending, "about": say(offer.about, desk().language)})
    return jsonify(typed=found.typed, offers=offers)


@blueprint.get(f"{PROCEDURE_ROUTE}/example/<any(certificate, notice, protocol):name>.pdf")
@allow(*AUTHORS)
def pdf(procedure: str, name: str) -> ResponseReturnValue:
    """A document of the example whose number is the query's `example`, by the text as it is saved."""
    draft = open_draft(procedure)
    trial = chosen_trial(preview_of(draft.id, draft.text, draft.file), request.args.get("example", ""))
    documents = documents_of(trial)
    if documents is None or name not in documents.names:
        abort(404)
    return show_pdf(f"{draft.id}-{name}.pdf", documents.pdf(name))


@blueprint.post(f"{PROCEDURE_ROUTE}/give-up")
@allow(*AUTHORS)
def give_up_draft(procedure: str) -> ResponseReturnValue:
    draft = open_draft(procedure)
    with telling_refusal():
        give_up(desk().root, draft.id, request.form.get("version", ""))
        desk().tell(Tone.GOOD, _("{name}: the change is given up.", name=_("Procedure {id}", id=draft.id)))
        return redirect(url_for("procedure_list.show"))
    return redirect(editor_url(draft.id))


def _sent() -> dict[str, Any]:
    sent = request.get_json(force=True, silent=True)
    if not isinstance(sent, dict):
        abort(400)
    return sent


def _sent_texts(*names: str) -> list[str]:
    """Half a character, which JSON can carry and no file can, becomes a question mark."""
    texts = []
    for name in names:
        text = _sent().get(name)
        if not isinstance(text, str):
            abort(400)
        texts.append(text.encode(errors="replace").decode())
    return texts


def _sent_choice() -> Choice | None:
    if "keep" not in _sent():
        return None
    keep, version = _sent_texts("keep", "version")
    if keep not in tuple(Side):
        abort(400)
    return Choice(Side(keep), version)
