"""What a draft's scripts and the desk say to each other: the draft as it is, and each keystroke typed into it.

actions/shared_editing.py saves the typing, and live.py judges the draft. static/draft-copy.js is the other side.
"""

from typing import TypedDict

from flask import Blueprint, abort, jsonify, request
from flask.typing import ResponseReturnValue
from pydantic import BaseModel, ValidationError

from poverka.actions.editing import DraftForm
from poverka.actions.shared_editing import Merge, TypedBox, TypedGrid, as_read_back, save_merged
from poverka.desk.access import ANY_ROLE, Role, allow
from poverka.desk.boxes import box_name, box_texts
from poverka.desk.pages import SESSION_ROUTE, instrument_title, known_session, localised, session_url
from poverka.desk.readings.grid_layouts import GridLayout, grid_layout
from poverka.desk.readings.live import LiveDraft, LiveJudgement
from poverka.desk.state import desk
from poverka.lab.grids import Cells
from poverka.lab.table_merge import MergedTable

blueprint = Blueprint("keystrokes", __name__)


class Base(BaseModel):
    """What a page showed before the typing that it sends. A box or a table that is left out is overwritten."""

    fields: dict[str, str] = {}
    tables: dict[str, Cells] = {}
    units: dict[str, list[str]] = {}  # of each table's columns


class TypedChanges(BaseModel):
    """What is sent after a keystroke: all that has been typed and is not saved yet."""

    fields: dict[str, str] = {}  # each changed box's text, by its name
    tables: dict[str, Cells] = {}  # each table, whole
    base: Base = Base()
    version: str | None = None  # with one, nothing is saved unless the files still have it


class DraftState(LiveJudgement):
    """A draft as its files are: its judgement, and what its boxes and tables hold."""

    fields: dict[str, str]
    grids: dict[str, GridLayout]


class TableReport(TypedDict):
    """A `MergedTable`, as JSON."""

    rows: Cells
    origins: list[int | None]
    clashes: list[dict[str, object]]
    keeps_deleted_row: bool


class MergeReport(TypedDict):
    """A `Merge`, as JSON."""

    fields: list[str]  # the boxes that clash
    tables: dict[str, TableReport]
    replaced: list[str]


class OpenedDraft(TypedDict):
    """What a page is given of each draft that it edits."""

    key: str
    instrument: str
    serial: str
    title: str
    page: str  # the address of its form
    save: str  # where to send `TypedChanges`
    watch: str  # where to ask for its version
    decimal_mark: str  # the lab's
    state: DraftState


def open_draft(instrument: str, session: str) -> DraftForm:
    """The draft that an address names."""
    ledger = desk().open_ledger()
    return DraftForm(ledger, known_session(ledger, instrument, session))


def opened_draft(draft: DraftForm, *, brief: bool = False) -> OpenedDraft:
    """A draft for a page's scripts. With `brief`, its verdict's panel leaves out the figures and charts."""
    key = draft.key
    return OpenedDraft(
        key=str(key),
        instrument=key.instrument,
        serial=draft.card.serial,
        title=f"{instrument_title(draft.card)}, {localised(key.date)}",
        page=session_url(key),
        save=session_url(key, "keystrokes.save_typed", brief=1 if brief else None),
        watch=session_url(key, "keystrokes.version"),
        decimal_mark="," if draft.language == "ru" else ".",
        state=_state_of(draft, LiveDraft(draft), brief=brief),
    )


def _state_of(draft: DraftForm, live: LiveDraft, *, brief: bool) -> DraftState:
    return DraftState(
        **live.judgement(brief=brief),
        fields=box_texts(draft.cells, draft.texts(desk().language)),
        grids={typed.table.name: grid_layout(typed, draft.procedure) for typed in live.tables},
    )


@blueprint.get(f"{SESSION_ROUTE}/version")
@allow(*ANY_ROLE)
def version(instrument: str, session: str) -> ResponseReturnValue:
    """The version of a draft's files. An open page asks for it now and then, to learn of others' changes."""
    with desk().turns.computing_briefly():
        return jsonify(version=open_draft(instrument, session).version)


@blueprint.post(f"{SESSION_ROUTE}/typed")
@allow(Role.VERIFIER)
def save_typed(instrument: str, session: str) -> ResponseReturnValue:
    """Save `TypedChanges`. Only then answer, with the `DraftState` and, under "merge", a `MergeReport`."""
    try:
        changes = TypedChanges.model_validate_json(request.get_data())
    except ValidationError:
        abort(400)
    with desk().turns.computing_briefly():
        before = open_draft(instrument, session)
    merge = _save(before, changes)

    with desk().turns.computing_briefly():
        draft = before.reopened()
        live = LiveDraft(draft)
        state = _state_of(draft, live, brief="brief" in request.args)
        return jsonify(**state, merge=_report(merge, live))


def _save(draft: DraftForm, changes: TypedChanges) -> Merge:
    if changes.version:
        draft.require_version(changes.version)
    base = changes.base
    keys_by_name = {box_name(keys): keys for keys in draft.cells}
    boxes = {}
    for name, text in changes.fields.items():
        keys = keys_by_name.get(name, (name,))  # a name that is no box's is passed on, for the draft to refuse
        boxes[keys] = TypedBox(text, base.fields.get(name))
    grids = {}
    for name, rows in changes.tables.items():
        grids[name] = TypedGrid(rows, base.tables.get(name), base.units.get(name))
    return save_merged(draft, boxes, grids)


def _report(merge: Merge, live: LiveDraft) -> MergeReport:
    tables = {}
    for stored in live.tables:
        merged = merge.tables.get(stored.table.name)
        if merged is not None and stored.editable:
            tables[stored.table.name] = _table_report(as_read_back(merged, stored))
    clashing = [box_name(keys) for keys in merge.clashing_boxes]
    return MergeReport(fields=clashing, tables=tables, replaced=merge.replaced_tables)


def _table_report(merged: MergedTable) -> TableReport:
    clashes = [clash._asdict() for clash in merged.clashes]
    return TableReport(
        rows=merged.rows, origins=merged.origins, clashes=clashes, keeps_deleted_row=merged.keeps_deleted_row
    )
