"""A draft's judgement as its form shows it: by box, by cell, and as a whole. Every figure is `check`'s own.

The form is given a `LiveJudgement` when it opens, and another after each keystroke; static/draft.js shows it.
A problem is tied to the form by an element's id: "conditions.humidity" for a box, "readings" for a table, and
"readings/2/1" for the cell in its row 2 and column 1, counted from 0.
"""

from datetime import date
from typing import NamedTuple, TypedDict

from flask import url_for
from markupsafe import Markup

from poverka.actions.editing import DraftForm
from poverka.desk.boxes import box_name, box_name_for, is_wanted, unit_words
from poverka.desk.pages import fragment, localised
from poverka.desk.readings.draft_boxes import at_standards_box
from poverka.desk.readings.figures import TableFigures, table_figures
from poverka.desk.state import desk
from poverka.documents.charts import plot, svg_context
from poverka.documents.views import printed_check
from poverka.files.problems import Problem
from poverka.lab.field_declarations import FIELDS
from poverka.lab.grids import TypedTable
from poverka.lab.layout import ATTACHMENTS, INSTRUMENTS, is_inside
from poverka.lab.own_fields import own_cells
from poverka.metrology.declarations import CheckKind, Table
from poverka.metrology.results import Check
from poverka.metrology.text import Joined, _
from poverka.verification.report import advice_on
from poverka.verification.states import VERDICT_WORDS

# The codes of problems that mean only "not typed yet". Any other is a fault in what has been typed.
_LACKING = ("missing", "missing-table", "empty-cell")
# The checks that any half-typed table fails, and which are therefore not shown until the draft is whole.
_CHECKS_OF_COMPLETENESS = ("points", "strokes")
_NEUTRAL_TONE = "sealed"


class Headline(TypedDict):
    """A draft's verdict so far, in a word."""

    words: str
    tone: str  # a class in the styles, after "pv-"


class LiveJudgement(TypedDict):
    """What the browser is sent, as JSON."""

    version: str  # of the draft's files, by which a page knows that they have changed
    headline: Headline
    panel: str  # HTML: the verdict, the checks, the charts, and what is still to enter
    ready: bool  # it could be sealed as it is
    faults: dict[str, str]  # what is wrong, by the id of a box, a table or a cell
    wanted: list[str]  # the boxes that must be filled in, as the draft now stands
    lacking: list[str | None]  # the boxes and tables that are still to enter; None for what is not on the form
    units: dict[str, str]  # by box, because a unit may depend on what is typed in another
    tables: dict[str, TableFigures]


class _Place(NamedTuple):
    """Where on the form a problem is."""

    element: str | None  # the id of a box, a table or a cell; None if it is not on the form
    words: object  # for a reader: its label, or else its file
    table: Table | None = None  # that it is, or lies in
    address: str | None = None  # of another form that it is on


class _PlacedProblem(NamedTuple):
    place: _Place
    problem: Problem


class _Link(NamedTuple):
    """A line of the panel, which leads to an element of the form if it has one."""

    element: str | None
    words: object
    address: str | None = None  # of another form


class _DrawnChart(NamedTuple):
    title: object
    svg: Markup


class LiveDraft:
    """A draft that has been judged, with its tables read and each of its problems placed on the form."""

    def __init__(self, draft: DraftForm) -> None:
        self._draft = draft
        self._outcome = draft.ledger.outcome(draft.key)
        self.tables = [draft.table(table.name) for table in draft.procedure.tables]
        self._fields = {box_name(keys): field for keys, field in draft.cells.items()}

        # A draft with problems has no verdict, but it has the figures that could be computed so far.
        self._so_far = self._outcome.so_far
        self._checks = list(self._so_far.checks) if self._so_far else []

        problems = [at_standards_box(draft, problem) for problem in self._outcome.problems]
        placed = [_PlacedProblem(self._place(problem), problem) for problem in problems]
        self._faults = [fault for fault in placed if fault.problem.code not in _LACKING]
        self._gaps = [gap for gap in placed if gap.problem.code in _LACKING]

    def judgement(self, *, brief: bool = False) -> LiveJudgement:
        """All that the form shows of the draft, besides what is typed in it. A `brief` panel has no figures."""
        scope = self._draft.scope
        to_enter = [_link_to_gap(gap) for gap in self._gaps]
        return LiveJudgement(
            version=self._draft.version,
            headline=self._headline(),
            panel=self._render_panel(to_enter, brief=brief),
            ready=self._outcome.accepted,
            faults={place.element: localised(problem.message) for place, problem in self._faults if place.element},
            wanted=[name for name, field in self._fields.items() if is_wanted(field, scope)],
            lacking=[link.element for link in to_enter],
            units={name: unit_words(field, scope) for name, field in self._fields.items() if not field.choices},
            tables={typed.table.name: table_figures(typed, self._so_far, desk().language) for typed in self.tables},
        )

    def _place(self, problem: Problem) -> _Place:
        """Find the box, table or cell that a problem is about."""
        folder = self._draft.folder
        if problem.file == folder.file(folder.session_file):
            name = box_name_for(problem, self._fields)
            if name:
                return _Place(name, self._fields[name].label)
        if problem.file == folder.file(ATTACHMENTS):
            return _Place(ATTACHMENTS, _("The protocol"))
        if is_inside(problem.file, INSTRUMENTS) and box_name_for(problem, [FIELDS]):
            return self._place_on_card(problem)
        for typed in self.tables:
            table_file = typed.file or folder.file(f"{typed.table.name}.csv")
            if problem.file == table_file:
                return _place_in_table(problem, typed)
        file_and_line = f"{problem.file}:{problem.line}" if problem.line else problem.file
        return _Place(None, file_and_line)

    def _place_on_card(self, problem: Problem) -> _Place:
        """The box of one of the lab's own fields, on the form of the draft's card."""
        repository = self._draft.ledger.repository
        instrument = repository.current(self._draft.key.instrument)
        _card, tree = repository.card_with_tree(instrument)
        cells = own_cells(repository.settings.fields.of("card"), tree)
        labels = {box_name(keys): field.label for keys, field in cells.items()}
        words = Joined((_("The card"), labels.get(box_name_for(problem, labels) or "")), ": ")
        return _Place(
            None, words, address=url_for("instruments.card", instrument=instrument, draft=str(self._draft.key))
        )

    def _headline(self) -> Headline:
        result = self._outcome.result
        has_failed = self._failed_checks("tolerance") or self._failed_checks("process")
        if result:
            sign = "✓" if result.good else "✕"
            words = f"{sign} {localised(VERDICT_WORDS[result.verdict]).capitalize()}"
            return Headline(words=words, tone="good" if self._outcome.accepted and not has_failed else "bad")
        if self._failed_checks("tolerance") and self._draft.procedure.computed:
            return Headline(words=f"✕ {localised(_('out of tolerance')).capitalize()}", tone="bad")
        return Headline(words=localised(_("not finished")).capitalize(), tone="bad" if has_failed else _NEUTRAL_TONE)

    def _render_panel(self, to_enter: list[_Link], *, brief: bool) -> Markup:
        advice = [*self._failed_checks("advice"), *advice_on(self._draft.ledger, self._outcome, date.today())]
        tolerances = [check for check in self._checks if check.rule.kind == "tolerance" and check.value is not None]
        to_enter = list(dict.fromkeys(to_enter))  # a table is named once, however many of its cells are empty
        return fragment(
            "verdict.html",
            outcome=self._outcome,
            headline=self._headline(),
            result=self._outcome.result,
            failed_tolerances=self._failed_checks("tolerance"),
            failed_process=self._failed_checks("process"),
            faults=[_link_to_fault(fault) for fault in self._faults],
            checks=[] if brief else [printed_check(check, desk().language) for check in tolerances],
            charts=[] if brief else self._draw_charts(),
            to_enter=to_enter,
            last_gap=self._explain_gap(to_enter[0]) if len(to_enter) == 1 else None,
            advice=[check.sentence for check in advice],
        )

    def _failed_checks(self, kind: CheckKind) -> list[Check]:
        """The checks of one kind that have failed, and that the verifier has not waived."""
        failed = []
        for check in self._checks:
            too_early = self._outcome.problems and check.rule.id in _CHECKS_OF_COMPLETENESS
            if check.rule.kind == kind and not check.passed and check.waiver is None and not too_early:
                failed.append(check)
        return failed

    def _explain_gap(self, link: _Link) -> object:
        """What the procedure says that a table still lacks, if it says anything. An empty box needs no such words."""
        for place, problem in self._gaps:
            if place.element == link.element and problem.code == "missing" and not problem.file.endswith(".yaml"):
                return problem.message
        return None

    def _draw_charts(self) -> list[_DrawnChart]:
        """The charts that have more than one point so far."""
        if self._so_far is None:
            return []
        drawn = []
        for chart in self._so_far.findings.charts:
            if len(chart.series[0].x) > 1:
                svg = fragment("parts/chart.svg", **svg_context(plot(chart, desk().language)))
                drawn.append(_DrawnChart(chart.title, svg))
        return drawn


def _place_in_table(problem: Problem, typed: TypedTable) -> _Place:
    """The cell that a problem names, or else its whole table."""
    table = typed.table
    row = typed.row_at(problem.line)
    names = [column.name for column in table.columns]
    if row is None or problem.column is None or problem.column not in names:
        return _Place(table.name, table.title, table)
    column = names.index(problem.column)
    words = _("{column}, row {row}", column=table.columns[column].label, row=row + 1)
    return _Place(f"{table.name}/{row}/{column}", words, table)


def _link_to_fault(fault: _PlacedProblem) -> _Link:
    """A fault after its place. Off the form, that place is a file and a key or a column."""
    place, problem = fault
    column = None if place.element or place.address else problem.column
    return _Link(place.element, Joined((place.words, column, problem.message), ": "), place.address)


def _link_to_gap(gap: _PlacedProblem) -> _Link:
    """What is still to enter: a box, or a whole table. Off the form, only the problem's message can say."""
    place, problem = gap
    if place.table is not None:
        return _Link(place.table.name, place.table.title)
    if place.element or place.address:
        return _Link(place.element, place.words, place.address)
    return _Link(None, problem.message)
