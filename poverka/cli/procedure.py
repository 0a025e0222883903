from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from poverka.actions.procedures import named, new_procedure
from poverka.cli import console, options
from poverka.files.problems import LabError, Problem, collected, refusal
from poverka.lab.repository import find_root
from poverka.metrology.procedure import Procedure
from poverka.metrology.rounding import last_place
from poverka.metrology.text import Joined, Num, Symbol, _
from poverka.procedures.catalogue import LabCatalogue
from poverka.verification.examples import example_problems, simulations
from poverka.verification.outcome import PURPOSES

HELP = _("List the procedures, start one of the lab's own, or run their examples.")


class Action(StrEnum):
    list = "list"
    new = "new"
    test = "test"


def _catalogue() -> LabCatalogue:
    """Outside a lab it is what comes with poverka."""
    try:
        return LabCatalogue(find_root(Path.cwd()))
    except LabError:
        return LabCatalogue()


def _list(catalogue: LabCatalogue) -> None:
    rows: list[tuple[object, ...]] = [("id", _("Whose"), _("Purpose"), _("Title"))]
    for id in catalogue:
        found = catalogue.sound().get(id)
        whose = Joined(
            (
                _("the lab's") if id in catalogue.own else "poverka",
                _("starter") if found and found.unconfirmed else None,
            )
        )
        rows.append((id, whose, found and PURPOSES[found.purpose], found.full_title if found else _("has problems")))
    for line in console.table(rows):
        console.out(line)


def _monte_carlo(procedure: Procedure) -> None:
    for example, found in simulations(procedure):
        half = (found.first_order[1] - found.first_order[0]) / 2
        first, sampled = (
            Joined(
                (
                    Joined(tuple(Num(end, max(0, last_place(half) + 1) if half else None) for end in ends), " … "),
                    Symbol(found.unit),
                ),
                " ",
            )
            for ends in (found.first_order, found.sampled)
        )
        line = _(
            "  {example}: {result}, at {probability}: first order {first}; Monte Carlo {sampled}: {agreement}",
            example=example.name,
            result=found.result,
            probability=Num(100 * found.probability, 2, "%"),
            first=first,
            sampled=sampled,
            agreement=_("they agree") if found.agrees else _("they DISAGREE"),
        )
        console.out(line)


def _test(catalogue: LabCatalogue, ids: list[str], monte_carlo: bool) -> None:
    failed = False
    for id in ids or catalogue.own:
        problems: list[Problem] = []
        with collected(problems):
            procedure = named(catalogue, id)
            if not (found := example_problems(procedure)):
                console.out(_("{id}: sound. Examples that agree: {count}.", id=id, count=len(procedure.examples)))
                if monte_carlo:
                    _monte_carlo(procedure)
            problems += found
        console.complain(problems)
        failed |= bool(problems)
    if not (ids or catalogue.own):
        console.out(_("The lab has no procedure of its own. `poverka procedure new` starts one."))
    raise typer.Exit(2 * failed)


def command(
    action: Action,
    ids: Annotated[
        list[str] | None, options.argument(_("Procedures' ids. `test` takes by default all the lab's own."))
    ] = None,
    like: Annotated[str | None, options.option(_("new: copy this procedure."), "--from", metavar="ID")] = None,
    monte_carlo: Annotated[
        bool, options.option(_("test: also check each coverage interval by Monte Carlo."), "--monte-carlo")
    ] = False,
) -> None:
    ids = ids or []
    if (
        (like and action is not Action.new)
        or (monte_carlo and action is not Action.test)
        or (action is not Action.test and len(ids) != (action is Action.new))
    ):
        raise refusal(
            "usage",
            "",
            _("write `procedure list`, `procedure new ID [--from ID]` or `procedure test [ID…] [--monte-carlo]`"),
        )
    if action is Action.list:
        _list(_catalogue())
    elif action is Action.test:
        _test(_catalogue(), ids, monte_carlo)
    else:
        console.out(_("Fill in: {files}", files=new_procedure(options.open_ledger(), ids[0], like)))
        console.out(_("Then run: poverka procedure test {id}", id=ids[0]))
