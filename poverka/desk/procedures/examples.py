"""The page that makes an example of a real draft. It shows the readings, and none of the figures computed from them."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from flask import Blueprint, redirect, request
from flask.typing import ResponseReturnValue

from poverka.actions.authoring.drafts import ProcedureDraft, changing
from poverka.actions.authoring.preview import preview_of
from poverka.actions.authoring.session_examples import (
    Expectation,
    gravity_of_example,
    inputs_of,
    judged_by,
    previous_values,
    sessions_to_offer,
    with_example,
)
from poverka.desk.access import allow
from poverka.desk.pages import page, telling_refusal
from poverka.desk.procedures.opening import AUTHORS, PROCEDURE_ROUTE, editor_url, open_draft
from poverka.desk.state import Tone, desk
from poverka.desk.titles import name_session
from poverka.documents.content import PrintedTable
from poverka.documents.fields import LabelledValue, field_rows
from poverka.documents.tables import printed_sheet, readings_sheet
from poverka.files.problems import Problem, collected, refusal
from poverka.lab.role_places import by_role
from poverka.metrology.inputs import Unusable
from poverka.metrology.text import Joined, Num, Symbol, _
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Result
from poverka.verification.procedure_inputs import figures_of
from poverka.verification.states import Verdict

blueprint = Blueprint("procedure_examples", __name__)


_TITLE = _("An example from a draft")
_DASHES = ("-", "–", "—")


class ShownReadings(NamedTuple):
    """What was typed for a session, from which the author works the figures out."""

    given: list[LabelledValue]
    tables: list[PrintedTable]


class ExpectedBox(NamedTuple):
    """An empty box for a result, or for a whole column of results."""

    name: str
    label: object
    unit: Symbol
    table: str = ""
    rows: int = 1

    @property
    def input_name(self) -> str:
        return ".".join(filter(None, ("expect", self.table, self.name)))


@blueprint.route(f"{PROCEDURE_ROUTE}/example", methods=["GET", "POST"])
@allow(*AUTHORS)
def make(procedure: str) -> ResponseReturnValue:
    """Lists the drafts that could serve; with the query's `session`, asks what is expected of that one."""
    draft = open_draft(procedure)
    preview = preview_of(draft.id, draft.text, draft.file)
    if preview.procedure is None or preview.has_unreadable_examples:
        desk().tell(Tone.WARN, _("Mend the problems of the text first."))
        return redirect(editor_url(draft.id))

    ledger = desk().open_ledger()
    offered = sessions_to_offer(ledger, preview.procedure, [session.key for session in desk().open_items().drafts])
    key = next((key for key in offered if str(key) == request.args.get("session")), None)
    if key is not None:
        with telling_refusal():
            return _ask_what_is_expected(draft, ledger, judged_by(ledger, key, preview.procedure))
    return page("procedures/example_sessions.html", _TITLE, draft=draft, offered=offered, name_session=name_session)


def _ask_what_is_expected(draft: ProcedureDraft, ledger: Ledger, result: Result) -> ResponseReturnValue:
    boxes = _expected_boxes(result)
    problems: list[Problem] = []
    if request.method == "POST":
        with collected(problems), changing(desk().root, draft.id) as current:
            inputs = inputs_of(ledger.repository.folder(result.key), result)
            name = request.form.get("name", "")
            expected = _typed_expectation(boxes)
            current.write(with_example(current.text, current.file, result.procedure, name, inputs, expected))
            desk().tell(Tone.GOOD, _("The example is added at the end of the examples."))
            return redirect(editor_url(draft.id, view="examples"))
    return page(
        "procedures/example.html",
        _TITLE,
        draft=draft,
        session=name_session(result.key),
        readings=_shown_readings(result),
        possible_verdicts=(
            Verdict.CALIBRATED if result.is_calibration else Verdict.FIT,
            Verdict.UNFIT,
            Verdict.INVALID,
        ),
        rules=[rule for rule in result.procedure.rules if not rule.advice],
        boxes=boxes,
        typed=request.form,
        problems=[problem.message for problem in problems],
    ), 422 if problems else 200


def _expected_boxes(result: Result) -> list[ExpectedBox]:
    """Only the names and units of the results are taken from them."""
    boxes = []
    for value in result.findings.values:
        unit = value.number.unit if isinstance(value.number, Num) else ""
        boxes.append(ExpectedBox(value.key, value.label, Symbol(unit)))
    for sheet in result.findings.sheets:
        for column in sheet.columns:
            if column.formula and not sheet.excerpt:
                boxes.append(ExpectedBox(column.key, column.label, Symbol(column.unit), sheet.name, len(column.cells)))
    return boxes


def _typed_expectation(boxes: Iterable[ExpectedBox]) -> Expectation:
    values = {}
    tables: dict[str, dict[str, list[str]]] = {}
    for box in boxes:
        typed = request.form.get(box.input_name, "").rstrip()
        if typed and box.table:
            tables.setdefault(box.table, {})[box.name] = _cells_of(typed, box)
        elif typed:
            values[box.name] = typed.strip()
    return Expectation(request.form.get("verdict", ""), request.form.getlist("failed"), values, tables)


def _cells_of(typed: str, box: ExpectedBox) -> list[str]:
    """A column is typed, or pasted from a spreadsheet, with a line for each row."""
    cells = [line.strip() for line in typed.splitlines()]
    if len(cells) != box.rows:
        message = _(
            "“{column}” needs a line for each of {rows} rows, and has {count}. Write — for an empty cell",
            column=box.label,
            count=len(cells),
            rows=box.rows,
        )
        raise refusal("bad-value", "", message)
    return ["" if cell in _DASHES else cell for cell in cells]


def _shown_readings(result: Result) -> ShownReadings:
    readings = result.readings
    tables = []
    for table in result.procedure.tables:
        if table.name in readings.tables:
            sheet = readings_sheet(table, readings.tables[table.name], readings.scope)
            tables.append(printed_sheet(sheet, desk().language))
    return ShownReadings(list(_given_figures(result)), tables)


def _given_figures(result: Result) -> Iterator[LabelledValue]:
    """All but its tables that a session's results are computed from."""
    procedure = result.procedure
    scope = result.readings.scope
    yield from field_rows(procedure.spec, scope.spec, scope)
    yield from field_rows(procedure.conditions, result.readings.conditions, scope)
    yield from field_rows(procedure.observations, result.readings.observations, scope)

    standards = by_role(result.facts.standards)
    for role in procedure.roles:
        for standard in standards.get(role.name, ()):
            with suppress(Unusable):  # the procedure has not asked for this standard's figures
                yield from field_rows(role.figures, figures_of(standard, role, scope), scope, role.label)

    labels = {value.key: value.label for value in result.findings.values}
    for name, text in previous_values(result).items():
        yield LabelledValue(Joined((labels.get(name, name), _("from the previous session"))), text)
    if gravity := gravity_of_example(procedure):
        yield LabelledValue(_("Acceleration of gravity, which in an example is the standard one"), gravity)
