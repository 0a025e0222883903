"""What the editor shows of a text as it is typed: each problem at its line, and one view beside the text.

A procedure's keys are what its author types, so problems and formulas name them here, as no other screen does.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple, TypedDict

from markupsafe import Markup

from poverka.actions.authoring.preview import ExampleDocuments, Preview, preview_of
from poverka.actions.validation_report import AGREEMENT_WORDS, COMPARISON_HEADINGS
from poverka.desk.boxes import Boxes, make_boxes
from poverka.desk.pages import fragment
from poverka.desk.readings.grid_layouts import GridLayout, Need, grid_layout
from poverka.desk.state import desk
from poverka.documents.formulas import mathml
from poverka.files.problems import Problem
from poverka.lab.entering import flattened, session_cells
from poverka.lab.grids import TypedTable
from poverka.lab.layout import procedure_path
from poverka.metrology.declarations import Scope, Table
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import Joined, _, say
from poverka.site.pages import reference
from poverka.site.pages.reference import Block
from poverka.verification.example_trials import Trial
from poverka.verification.states import Verdict

VIEWS = {"form": _("The form"), "formulas": _("Formulas"), "examples": _("Examples"), "certificate": _("Certificate")}


class PlacedProblem(TypedDict):
    """`start` and `end` are the characters of its line that are meant. Both are 0 where that is the whole line."""

    line: int
    start: int
    end: int
    message: str


class PreviewAnswer(TypedDict):
    problems: list[PlacedProblem]
    view: Markup | None  # None where the text is too unsound to show, and the last view is to stay
    isStarter: bool | None  # and is not confirmed. None where that cannot be told


class BlankForm(NamedTuple):
    """What is typed by a procedure, on a card and in a session."""

    boxes: Boxes
    grids: list[GridLayout]
    has_points: bool  # they depend on a card, so only an example's can give them


def preview_answer(id: str, text: str, view: str, example: str) -> PreviewAnswer:
    """`example` is the number of the one whose form or documents are wanted."""
    preview = preview_of(id, text, procedure_path(id))
    procedure = preview.procedure
    return PreviewAnswer(
        problems=placed_problems(preview.problems, text),
        view=None if procedure is None else _view(view, procedure, preview, example),
        isStarter=None if procedure is None else procedure.unconfirmed,
    )


def chosen_trial(preview: Preview, number: str) -> Trial | None:
    """The example with this number, or else the first. None if none was run."""
    by_number = {str(position): trial for position, trial in enumerate(preview.trials, 1)}
    return by_number.get(number) or by_number.get("1")


def documents_of(trial: Trial | None) -> ExampleDocuments | None:
    """None for an example that has no result, or an invalid one."""
    if trial is None or trial.result is None or trial.result.verdict == Verdict.INVALID:
        return None
    return ExampleDocuments(desk().open_ledger(), trial.result, date.today())


def placed_problems(problems: Iterable[Problem], text: str) -> list[PlacedProblem]:
    lines = text.split("\n")
    placed = []
    for problem in problems:
        number = _line_of(problem, lines)
        start, end = _stretch_meant(problem, lines[number - 1])
        message = _plain(Joined((_key_of(problem), problem.message), ": "))
        placed.append(PlacedProblem(line=number, start=start, end=end, message=message))
    return placed


def _line_of(problem: Problem, lines: Sequence[str]) -> int:
    """A closing section that is not written yet is asked for at the end, where it will be typed."""
    section = problem.column
    is_to_come = section in ("checks", "examples") and not any(line.startswith(f"{section}:") for line in lines)
    return len(lines) if is_to_come else min(problem.line or 1, len(lines))


def _key_of(problem: Problem) -> str | None:
    """The innermost key that a problem is at. That of an example says which one in its own words."""
    key = (problem.column or "").rpartition(".")[2]
    return None if key.startswith("examples[") else key


def _stretch_meant(problem: Problem, line: str) -> tuple[int, int]:
    """The characters of a line to underline: the marked part of a formula, or else the key, or else none."""
    key = _key_of(problem)
    key_start = line.find(f"{key}:")
    if problem.mark:
        formula, start, end = problem.mark
        formula_start = line.find(formula, max(0, key_start))
        if formula and formula_start >= 0:
            return formula_start + min(start, len(formula) - 1), formula_start + max(end, start + 1)
    if key and key_start >= 0:
        return key_start, key_start + len(key)
    return 0, 0


def _plain(words: object) -> str:
    return say(words, desk().language)


def _view(view: str, procedure: Procedure, preview: Preview, example: str) -> Markup:
    trial = chosen_trial(preview, example)
    result = trial.result if trial else None
    context: dict[str, object] = {"procedure": procedure, "trials": preview.trials, "chosen": trial, "plain": _plain}
    match view:
        case "form":
            context["form"] = _blank_form(procedure, result.readings.scope if result else None)
        case "formulas":
            context |= {"blocks": _formula_blocks(procedure), "mathml": mathml}
        case "examples":
            context |= {"agreement": AGREEMENT_WORDS, "headings": COMPARISON_HEADINGS}
        case _:
            context |= {"documents": documents_of(trial), "chosen_number": example}
    return fragment(f"procedures/views/{view}.html", **context)


def _formula_blocks(procedure: Procedure) -> Iterator[Block]:
    """The formulas, the legend of their symbols, and the checks with their limits."""
    yield from reference.formulas(procedure)
    yield from (block for block in procedure.exhibits if block[0] == "legend")
    yield from reference.checks(procedure)


def _blank_form(procedure: Procedure, scope: Scope | None) -> BlankForm:
    cells = dict(flattened(procedure.spec, "spec")) | session_cells(procedure)
    boxes = make_boxes(cells, dict.fromkeys(cells, ""), scope)
    grids = [_blank_grid(table, procedure, scope) for table in procedure.tables]
    shown = [grid for grid in grids if grid["need"] is not Need.NOT_NEEDED]
    return BlankForm(boxes, shown, has_points=scope is not None)


def _blank_grid(table: Table, procedure: Procedure, scope: Scope | None) -> GridLayout:
    """A table's points and its condition may need a card. So without an example's it has neither."""
    if scope is None:
        table = replace(table, points=None, required=True)
    typed = TypedTable(table, scope or Scope(), desk().language)
    typed.rows = typed.points
    return grid_layout(typed, procedure)
