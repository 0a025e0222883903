"""`poverka procedure`: list the procedures, start a new one, run their examples, or print a validation report."""

from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from poverka.actions.agenda import Agenda
from poverka.actions.procedures import find_procedure, new_procedure
from poverka.cli import console, options
from poverka.cli.exit_status import ExitStatus, status_for
from poverka.cli.simulations import simulation_lines
from poverka.files.problems import LabError, refusal
from poverka.lab.outputs import refuse_lab_folder, write_output
from poverka.lab.repository import find_root
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import Joined, _
from poverka.procedures.catalogue import LabCatalogue
from poverka.verification.entered_methods import most_entered
from poverka.verification.examples import example_problems, simulations
from poverka.verification.outcome import PURPOSES

HELP = _("List the procedures, start one of the lab's own, run their examples, or print a validation report.")


class Action(StrEnum):
    list = "list"
    new = "new"
    test = "test"
    entered = "entered"
    report = "report"


class _Usage(NamedTuple):
    """What may follow an action on the command line."""

    id_count: int | None  # None for any number
    flag: str | None = None


_USAGES = {
    Action.list: _Usage(0),
    Action.entered: _Usage(0),
    Action.new: _Usage(1, "--from"),
    Action.test: _Usage(None, "--monte-carlo"),
    Action.report: _Usage(1, "--out"),
}


def command(
    action: Action,
    ids: Annotated[
        list[str] | None, options.argument(_("Procedures' ids. `test` takes by default all the lab's own."))
    ] = None,
    like: Annotated[str | None, options.option(_("new: copy this procedure."), "--from", metavar="ID")] = None,
    monte_carlo: Annotated[
        bool, options.option(_("test: also check each coverage interval by Monte Carlo."), "--monte-carlo")
    ] = False,
    out: Annotated[
        Path | None,
        options.option(_("report: the PDF or the folder to write to; by default export/ in the lab."), metavar="PATH"),
    ] = None,
) -> None:
    ids = ids or []
    _refuse_wrong_call(action, ids, {"--from": like, "--monte-carlo": monte_carlo, "--out": out})
    match action:
        case Action.list:
            _print_list(_open_catalogue())
        case Action.entered:
            _print_entered()
        case Action.new:
            _start_procedure(ids[0], like)
        case Action.test:
            raise typer.Exit(_test_procedures(_open_catalogue(), ids, monte_carlo))
        case Action.report:
            _write_report(ids[0], out)


def _refuse_wrong_call(action: Action, ids: list[str], values_by_flag: dict[str, object]) -> None:
    """Raise LabError unless the action has as many ids as it takes, and no flag of another action."""
    usage = _USAGES[action]
    given_flags = {flag for flag, value in values_by_flag.items() if value}
    if usage.id_count in (None, len(ids)) and given_flags <= {usage.flag}:
        return
    message = _(
        "write `procedure list`, `procedure entered`, `procedure new ID [--from ID]`, "
        "`procedure test [ID…] [--monte-carlo]` or `procedure report ID [--out PATH]`"
    )
    raise refusal("usage", "", message)


def _open_catalogue() -> LabCatalogue:
    """The lab's procedures. Outside a lab, those that come with poverka."""
    try:
        return LabCatalogue(find_root(Path.cwd()))
    except LabError:
        return LabCatalogue()


def _print_list(catalogue: LabCatalogue) -> None:
    rows: list[tuple[object, ...]] = [("id", _("Whose"), _("Purpose"), _("Title"))]
    for procedure_id in catalogue:
        whose = _("the lab's") if procedure_id in catalogue.lab_files else "poverka"
        procedure = catalogue.readable().get(procedure_id)
        if procedure is None:
            rows.append((procedure_id, whose, None, _("has problems")))
        else:
            starter = _("starter") if procedure.unconfirmed else None
            rows.append((procedure_id, Joined((whose, starter)), PURPOSES[procedure.purpose], procedure.full_title))
    console.out_lines(console.table(rows))


def _print_entered() -> None:
    """The procedures that have no file, by how many standing results are entered for each."""
    with console.progress(_("Checking")) as progress:
        items = Agenda().read(options.open_ledger().repository, date.today(), progress=progress)
    methods = most_entered(items.entered)
    if not methods:
        console.out(_("No result is entered: all are computed."))
        return
    rows = [(method.designation, str(method.results)) for method in methods]
    console.out_lines(console.table([(_("Procedure"), _("Entered results")), *rows]))


def _start_procedure(procedure_id: str, like: str | None) -> None:
    file = new_procedure(options.open_ledger(), procedure_id, like)
    console.out(_("Fill in: {files}", files=file))
    console.out(_("Then run: poverka procedure test {id}", id=procedure_id))


def _write_report(procedure_id: str, out: Path | None) -> None:
    """The report is written even if an example disagrees, and says so. The problems are then raised too."""
    from poverka.actions.validation_report import validation_report  # which loads all that prints

    repository = options.open_ledger().repository
    target = out or repository.root / "export"
    refuse_lab_folder(repository.root, target.resolve())
    procedure = find_procedure(LabCatalogue(repository.root), procedure_id)
    report = validation_report(repository, procedure, date.today())
    if target.suffix.lower() != ".pdf":
        target /= report.name
    write_output(repository.root, target.parent, {target.name: report.pdf})
    console.out(_("It is written to {file}.", file=str(target)))
    if report.problems:
        raise LabError(*report.problems)
    console.out(report.finding)


def _test_procedures(catalogue: LabCatalogue, ids: list[str], monte_carlo: bool) -> ExitStatus:
    """Run the examples of these procedures, or else of all the lab's own. One that fails does not stop the rest."""
    chosen = ids or list(catalogue.lab_files)
    if not chosen:
        console.out(_("The lab has no procedure of its own. `poverka procedure new` starts one."))
    any_failed = False
    for procedure_id in chosen:
        try:
            _test_procedure(catalogue, procedure_id, monte_carlo)
        except LabError as error:
            console.complain(error.problems)
            any_failed = True
    return status_for(problems=any_failed)


def _test_procedure(catalogue: LabCatalogue, procedure_id: str, monte_carlo: bool) -> None:
    """Say that a procedure is sound, or raise its problems."""
    procedure = find_procedure(catalogue, procedure_id)
    problems = example_problems(procedure)
    if problems:
        raise LabError(*problems)
    console.out(_("{id}: sound. Examples that agree: {count}.", id=procedure_id, count=len(procedure.examples)))
    if monte_carlo:
        _print_simulations(procedure)


def _print_simulations(procedure: Procedure) -> None:
    """Set each example's first-order coverage intervals beside those found by Monte Carlo."""
    for example, simulation in simulations(procedure):
        for line in simulation_lines(example, simulation):
            console.out(line)
