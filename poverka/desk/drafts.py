"""A draft's form, and all that is typed or dropped into it.

actions/editing.py makes each change, and live.py says what the form then shows.
"""

from typing import TypedDict

from flask import Blueprint, abort, jsonify, redirect, request, url_for
from flask.typing import ResponseReturnValue
from pydantic import BaseModel, ValidationError

from poverka.actions.editing import DraftForm, discard
from poverka.actions.outbox import remark_on
from poverka.desk.access import Role, allow
from poverka.desk.boxes import box_name, with_labels
from poverka.desk.draft_boxes import draft_boxes
from poverka.desk.live import LiveDraft
from poverka.desk.pages import (
    SESSION_ROUTE,
    instrument_title,
    known_session,
    localised,
    page,
    session_url,
    telling_refusal,
    uploads,
)
from poverka.desk.state import Tone, desk
from poverka.lab.entering import spelt_choices
from poverka.lab.forms import unit_of
from poverka.lab.grids import MOST_ROWS, Cells, Run, TypedTable, runs
from poverka.lab.tables.roles import is_textual
from poverka.metrology.declarations import Field, When, on_form
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import Joined, Symbol, _
from poverka.metrology.units import find_unit

blueprint = Blueprint("drafts", __name__)


class TypedChanges(BaseModel):
    """What static/draft.js sends after a keystroke: all that has been typed and is not saved yet."""

    version: str | None  # of the files as the page has them; None to overwrite another's change
    fields: dict[str, str] = {}  # each changed box's text, by its name
    tables: dict[str, Cells] = {}  # each changed table, whole


class GridColumn(TypedDict):
    label: str  # with its unit
    numeric: bool
    choices: list[str]  # to suggest, if it takes only these


class GridLayout(TypedDict):
    """A table of readings, as draft.html and static/grid.js are given it."""

    name: str
    title: str
    when: str  # it is needed, if not always
    open: bool  # else it is folded away at first
    file: str | None  # the name of the one that it is read from
    editable: bool
    columns: list[GridColumn]
    rows: Cells
    given: int  # how many leading columns hold the procedure's points
    runs: list[Run]  # the order in which Enter goes through its cells
    most: int  # rows


# The form.


def render_form(draft: DraftForm) -> str:
    """The page on which a draft is typed."""
    live = LiveDraft(draft)
    return page(
        "draft.html",
        instrument_title(draft.card),
        draft=draft,
        key=draft.key,
        remark=remark_on(desk().root, draft.key),
        boxes=draft_boxes(draft),
        grids=[_grid_layout(typed, draft.procedure) for typed in live.tables],
        live=live.judgement(),
        decimal_mark="," if draft.language == "ru" else ".",
    )


def _grid_layout(typed: TypedTable, procedure: Procedure) -> GridLayout:
    table = typed.table
    condition = localised(table.required.words) if isinstance(table.required, When) else ""
    return GridLayout(
        name=table.name,
        title=localised(table.title),
        when=with_labels(condition, (*procedure.spec, *procedure.observations)),
        open=bool(typed.file) or on_form(table.required, typed.scope),
        file=typed.file.rpartition("/")[2] if typed.file else None,
        editable=typed.editable,
        columns=[_grid_column(typed, column) for column in table.columns],
        rows=typed.rows,
        given=typed.point_columns,
        runs=runs(table, typed.point_columns),
        most=MOST_ROWS,
    )


def _grid_column(typed: TypedTable, column: Field) -> GridColumn:
    numeric = not is_textual(column)
    unit = _column_unit(typed, column) if numeric else None
    choices = spelt_choices(column, desk().language)
    return GridColumn(label=localised(Joined((column.label, unit))), numeric=numeric, choices=list(choices.values()))


def _column_unit(typed: TypedTable, column: Field) -> object:
    """The unit that a column's cells are in: the one that its file names, or else the procedure's."""
    written = typed.units.get(column.name)
    if not written:
        return unit_of(column, typed.scope)
    known = find_unit(written)
    return Symbol(known) if known else written


# Changes.


def _open_draft(instrument: str, session: str) -> DraftForm:
    ledger = desk().open_ledger()
    return DraftForm(ledger, known_session(ledger, instrument, session))


@blueprint.post(f"{SESSION_ROUTE}/typed")
@allow(Role.VERIFIER)
def save_typed(instrument: str, session: str) -> ResponseReturnValue:
    """Save `TypedChanges`, and answer with a `LiveJudgement` of the files as they then are."""
    try:
        changes = TypedChanges.model_validate_json(request.get_data())
    except ValidationError:
        abort(400)
    draft = _open_draft(instrument, session)
    keys_by_name = {box_name(keys): keys for keys in draft.cells}
    # A name that is no box's is passed on, for the draft to refuse.
    fields = {keys_by_name.get(name, (name,)): text for name, text in changes.fields.items()}
    draft.save(changes.version, fields, changes.tables)

    judgement = LiveDraft(_open_draft(instrument, session)).judgement()
    judgement["stale"] = changes.version != draft.version
    return jsonify(judgement)


@blueprint.post(f"{SESSION_ROUTE}/tables/<table>")
@allow(Role.VERIFIER)
def change_table(instrument: str, session: str, table: str) -> ResponseReturnValue:
    """Make a table's file editable, delete it, or put an uploaded one in its place."""
    draft = _open_draft(instrument, session)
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
    draft = _open_draft(instrument, session)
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
