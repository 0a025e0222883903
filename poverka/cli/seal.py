from pathlib import Path
from typing import Annotated

import typer

from poverka.actions.sealing import seal
from poverka.audit.review import card_notices
from poverka.audit.twins import Copies
from poverka.cli import console, options
from poverka.documents.press import temporary_press
from poverka.exports.arshin import Batch
from poverka.files.problems import LabError, Problem, collected, distinct, refusal
from poverka.metrology.text import _
from poverka.verification.outcome import Outcome
from poverka.verification.report import objections
from poverka.verification.selection import select

HELP = _("Issue accepted sessions: write their record.json. After that nothing in them may change.")


def _refuse_unprintable(root: Path, drafts: list[Outcome], problems: list[Problem]) -> None:
    """A sealed text cannot be mended, so a character that no font has must be found now."""
    with temporary_press(root) as press:
        for outcome in drafts:
            if result := outcome.result:
                texts = [
                    rows.texts(name)
                    for rows in result.readings.tables.values()
                    for name, cells in rows.columns.items()
                    if cells.dtype.kind == "U"
                ]
                printed = result.facts.model_dump(mode="json", exclude={"card": {"note"}, "earlier": True})
                with collected(problems):
                    press.refuse_unprintable(
                        [printed, outcome.folder.tree.plain(), texts, str(outcome.key)], outcome.key
                    )


def command(paths: Annotated[list[Path], options.argument(_("Sessions, or instruments' folders."))]) -> None:
    ledger = options.open_ledger(paths)
    selection = select(ledger.repository, paths, users=False)
    outcomes = [outcome for outcome in map(ledger.outcome, selection.ordered()) if not outcome.withdrawn]
    problems = selection.problems(ledger.repository) + [problem for outcome in outcomes for problem in outcome.problems]
    if not outcomes and not problems:
        raise refusal(
            "bad-path", str(paths[0]), _("there is no session to seal here; an annulled or superseded one cannot be")
        )
    drafts = [outcome for outcome in outcomes if not outcome.sealed]
    _refuse_unprintable(ledger.repository.root, drafts, problems)
    if problems:
        raise LabError(*distinct(problems))
    reasons = [reason for outcome in outcomes if outcome.rejected for reason in objections(outcome)]
    reasons += [
        Problem("doubt", o.key.path, _("mend or annul {sessions} first", sessions=list(map(str, o.doubts))))
        for o in drafts
        if o.doubts
    ]
    if reasons:
        console.complain(reasons)
        console.err(_("Nothing was sealed."))
        raise typer.Exit(1)
    seal(ledger.repository.root, drafts)
    copies = Copies(ledger)
    for outcome in drafts:
        copies.show(outcome)
        console.complain(outcome.result.readings.advice if outcome.result else [])
    console.complain([*card_notices(ledger.repository, selection.instruments), *copies.notices()])
    batch = Batch(ledger.repository)
    for outcome in outcomes:
        done = not outcome.sealed
        console.out(
            _("{session}: sealed.", session=str(outcome.key))
            if done
            else _("{session}: already sealed.", session=str(outcome.key))
        )
        if done and outcome.result and outcome.result.facts.lab.mark:
            batch.add(outcome, outcome.result)
    for problem in distinct(batch.problems):
        console.err(_("Before it can go to the state register: {problem}", problem=console.sentence(problem)))
