"""The screens on which the lab declares its own fields: their list, and the form of one."""

from dataclasses import replace

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.declare_fields import FieldForm
from poverka.desk.access import Role, allow
from poverka.desk.boxes import Boxes, box_name, make_boxes
from poverka.desk.pages import localised, page, telling_refusal
from poverka.desk.state import Tone, desk
from poverka.files.problems import Problem, collected
from poverka.lab.field_declarations import FIELDS, HOLDERS, OWN_FIELDS
from poverka.lab.forms import describe
from poverka.metrology.text import _

blueprint = Blueprint("own_fields", __name__)

_TYPE_WORDS = {
    "text": _("a text"),
    "number": _("a number"),
    "date": _("a date"),
    "time": _("a time of day"),
    "flag": _("yes or no"),
}


@blueprint.get("/settings/fields")
@allow(Role.ADMINISTRATOR)
def show() -> ResponseReturnValue:
    """The fields of cards, of sessions and of orders."""
    declarations = desk().open_ledger().repository.settings.fields
    return page("own_fields.html", OWN_FIELDS, holders=HOLDERS, declarations=declarations, describe=describe)


@blueprint.route("/settings/fields/<holder>", methods=["GET", "POST"])
@allow(Role.ADMINISTRATOR)
def edit(holder: str) -> ResponseReturnValue:
    """Declare a field, or change the one that the query's `name` names."""
    form = _asked_form(holder)
    typed = {keys: request.form[box_name(keys)] for keys in form.cells if box_name(keys) in request.form}
    problems: list[Problem] = []
    if request.method == "POST":
        with collected(problems):
            form.save(request.form.get("version", ""), typed, desk().language)
            desk().tell(Tone.GOOD, _("The field is saved."))
            return redirect(url_for("own_fields.show"))

    boxes = make_boxes(form.cells, form.texts(desk().language) | typed)
    _explain(boxes)
    lines = boxes.mark_problems(map(_at_its_box, problems))
    return page(
        "own_field.html", OWN_FIELDS, heading=HOLDERS[form.holder], form=form, boxes=boxes, problems=lines
    ), 422 if problems else 200


@blueprint.post("/settings/fields/<holder>/remove")
@allow(Role.ADMINISTRATOR)
def remove(holder: str) -> ResponseReturnValue:
    with telling_refusal():
        _asked_form(holder).remove(request.form.get("version", ""))
        desk().tell(Tone.GOOD, _("The field is removed. Sealed documents keep what they had."))
    return redirect(url_for("own_fields.show"))


def _asked_form(holder: str) -> FieldForm:
    """Answers 404 for a field that the lab does not have."""
    name = request.args.get("name", "")
    if holder not in HOLDERS:
        abort(404)
    if name and name not in desk().open_ledger().repository.settings.fields.by_name(holder):
        abort(404)
    return FieldForm(desk().root, holder, name)


def _explain(boxes: Boxes) -> None:
    boxes["type"].options = {kind: localised(words) for kind, words in _TYPE_WORDS.items()}
    boxes["unit"].hint = localised(_("only for a number"))
    for name in boxes.keys() & {"choices", "headings"}:
        boxes[name].hint = localised(_("with semicolons between them"))


def _at_its_box(problem: Problem) -> Problem:
    """lab.yaml's reader names a key by its whole path, as fields.card.shelf.unit."""
    top, *steps = (problem.column or "").split(".")
    return replace(problem, column=".".join(steps[2:]) or "label") if top == FIELDS else problem
