"""`poverka export`: write files for the state registers and other systems."""

from contextlib import nullcontext
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from poverka.actions.export import Export, ExportKind
from poverka.actions.office import Clerk, never_exported, repeat_warnings
from poverka.cli import console, options
from poverka.cli.exit_status import ExitStatus
from poverka.exports.leftovers import leftovers
from poverka.files.problems import refusal
from poverka.lab.lock import writing
from poverka.lab.outputs import refuse_lab_folder, write_output
from poverka.metrology.text import _
from poverka.verification.selection import Selection, select

HELP = _(
    "Write files for other systems: the state register, the accreditation service, Digital Calibration Certificates, "
    "or tables."
)
_PROTOCOL_HELP = _("arshin: attach each protocol as PDF, or none. By default, for a reduced scope and for a standard.")


def command(
    kind: ExportKind,
    out: Annotated[Path, options.option(_("The folder to write to."), metavar="DIR")],
    paths: Annotated[list[Path] | None, options.argument(_("Sessions, or instruments' folders."))] = None,
    since: Annotated[str | None, options.option(_("Only sessions from this day on."), metavar="DATE")] = None,
    until: Annotated[str | None, options.option(_("Only sessions up to this day."), metavar="DATE")] = None,
    new: Annotated[bool, options.option(_("arshin: only what was never exported."), "--new")] = False,
    protocol: Annotated[bool | None, options.option(_PROTOCOL_HELP, "--protocol/--no-protocol")] = None,
    schema: Annotated[Path | None, options.option(_("arshin: also validate against this XSD."), metavar="PATH")] = None,
    as_of: Annotated[str | None, options.option(options.AS_OF, metavar="DATE")] = None,
) -> None:
    ledger = options.open_ledger(paths)
    refuse_lab_folder(ledger.repository.root, out.resolve())
    if kind is not ExportKind.ARSHIN and (protocol is not None or schema):
        raise refusal("usage", "", _("`--protocol` and `--schema` are for `export arshin` only"))
    if kind is not ExportKind.ARSHIN and new:
        raise refusal("usage", "", _("`--new` is for `export arshin` only"))
    selection = _in_period(select(ledger.repository, paths or [], users=False), since, until)
    today = options.day(as_of, "--as-of")
    chosen_by_hand = bool(paths or since or until)  # then even what was sent before is written again

    with writing(ledger.repository.root) if kind is ExportKind.ARSHIN else nullcontext():
        if new:
            selection = never_exported(ledger, selection)
        export = Export(ledger, selection).make(kind, today, again=chosen_by_hand, protocol=protocol, schema=schema)
        write_files(export, out)
        if export.documents:
            console.out_lines(repeat_warnings(export))
            name = Clerk.at(ledger.repository.root).record_export(export, protocols=protocol)
            console.out(_("It is in the office's journal as {name}.", name=name))


def _in_period(selection: Selection, since: str | None, until: str | None) -> Selection:
    first_day = options.day(since, "--since") if since else date.min
    last_day = options.day(until, "--until") if until else date.max
    return replace(selection, keys={key for key in selection.keys if first_day <= key.date <= last_day})


def write_files(export: Export, out: Path) -> None:
    """Write an export's files and tell of them; or, if any of its sessions no longer holds, stop the command."""
    if export.breaches:
        console.complain(export.breaches)
        raise typer.Exit(ExitStatus.REJECTED)

    console.complain(export.notices)
    write_output(export.ledger.repository.root, out, export.files)
    if export.files:
        console.out(_("Files written to {folder}: {count}.", folder=str(out), count=len(export.files)))
    else:
        console.out(_("There is nothing to export."))
    for remark in leftovers(export.ledger, out, export.files):
        console.err(remark)
