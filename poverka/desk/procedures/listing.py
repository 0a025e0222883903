"""The list of procedures, from which a new one is started and a validation report is printed."""

from datetime import date
from typing import NamedTuple

from flask import Blueprint, abort, redirect, request
from flask.typing import ResponseReturnValue

from poverka.actions.authoring.drafts import drafted_ids, start_draft
from poverka.actions.validation_report import validation_report
from poverka.desk.access import ANY_ROLE, allow
from poverka.desk.pages import page, show_pdf
from poverka.desk.procedures.opening import AUTHORS, PROCEDURE_ROUTE, editor_url
from poverka.desk.state import desk
from poverka.files import disk
from poverka.files.problems import Problem, collected
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import _

blueprint = Blueprint("procedure_list", __name__)


class OwnProcedure(NamedTuple):
    """One that the lab has, or is writing."""

    id: str
    in_use: Procedure | None  # None if it is new, or its file has problems
    has_file: bool
    has_draft: bool


@blueprint.route("/procedures", methods=["GET", "POST"])
@allow(*ANY_ROLE, to_post=AUTHORS)
def show() -> ResponseReturnValue:
    """Its form starts a new one. The query's `like` chooses what from."""
    ledger = desk().open_ledger()
    name = disk.composed(request.form.get("name", "").strip())
    like = request.values.get("like", "")
    problems: list[Problem] = []
    if request.method == "POST":
        with collected(problems):
            start_draft(ledger, name, like)
            return redirect(editor_url(name))

    catalogue = ledger.procedures
    readable = catalogue.readable()
    drafted = drafted_ids(desk().root)
    own = []
    for id in sorted({*catalogue.lab_files, *drafted}):
        has_file = id in catalogue.lab_files
        own.append(OwnProcedure(id, readable[id] if has_file and id in readable else None, has_file, id in drafted))
    return page(
        "procedures/list.html",
        _("Procedures"),
        own=own,
        packaged=[procedure for id, procedure in readable.items() if id not in catalogue.lab_files],
        copyable=[procedure for procedure in readable.values() if procedure.source],
        name=name,
        like=like,
        problems=[problem.message for problem in problems],
    ), 422 if problems else 200


@blueprint.get(f"{PROCEDURE_ROUTE}/validation.pdf")
@allow(*ANY_ROLE)
def report(procedure: str) -> ResponseReturnValue:
    """Of the procedure that is in use, and never of a draft."""
    ledger = desk().open_ledger()
    if procedure not in ledger.procedures:
        abort(404)
    printed = validation_report(ledger.repository, ledger.procedures[procedure], date.today())
    return show_pdf(printed.name, printed.pdf)
