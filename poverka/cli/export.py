from collections.abc import Iterator, Mapping
from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from poverka.audit.twins import twin_cards
from poverka.cli import console, options
from poverka.documents.press import PrintShop
from poverka.exports import arshin
from poverka.exports.dcc import dcc_document
from poverka.exports.leftovers import leftovers
from poverka.files.disk import write_atomic
from poverka.files.problems import LabError, Problem, distinct, refusal
from poverka.metrology.text import _
from poverka.site.output import refuse_lab_folder
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome, Result
from poverka.verification.report import judged, objections
from poverka.verification.selection import Selection, select

HELP = _("Write files for other systems: the state register, Digital Calibration Certificates, or tables.")


class Kind(StrEnum):
    arshin = "arshin"
    dcc = "dcc"
    table = "table"


def _issued(ledger: Ledger, selection: Selection) -> Iterator[tuple[Outcome, Result]]:
    """The sealed, standing sessions. A sealed one that no longer holds stops the export."""
    problems: list[Problem] = []
    breaches: list[Problem] = []
    drafts = 0
    for outcome in judged(ledger, selection):
        problems += outcome.live_problems if outcome.sealed else []
        breaches += objections(outcome) if outcome.sealed and outcome.rejected else []
        drafts += not (outcome.sealed or outcome.withdrawn)
        if outcome.sealed and outcome.standing:
            yield outcome, outcome.standing
    if problems:
        raise LabError(*distinct(problems + breaches))
    console.complain(breaches)
    if breaches:
        raise typer.Exit(1)
    if drafts:
        console.err(_("Left out because they are not sealed: {count}.", count=drafts))


def _arshin(ledger: Ledger, selection: Selection, again: bool, protocol: bool, schema: Path | None) -> dict[str, bytes]:
    repository, batch = ledger.repository, arshin.Batch(ledger.repository)
    demo = repository.settings.demo
    shop = PrintShop(repository.editions)
    for outcome, result in _issued(ledger, selection):
        if result.is_calibration or (outcome.registration and not again):
            continue
        if outcome.registration:
            batch.warnings.append(Problem("registered", outcome.key.path, _("it is in the state register already")))
        pdf = shop.documents(outcome, result, repository.settings.site_url)["protocol.pdf"] if protocol else None
        batch.add(outcome, result, pdf)
        demo |= result.facts.lab.demo
    if batch.problems:
        raise LabError(*distinct(batch.problems))
    console.complain(distinct(batch.warnings))
    if demo:
        console.err(_("This is a demo lab: do not upload these files to the state register."))
    files = {
        f"arshin-{n:03}.xml": data for n, data in enumerate(arshin.split(batch.records, repository.settings.arshin), 1)
    }
    if schema:
        arshin.validate(files, schema)
    return files


def _write(out: Path, files: Mapping[str, bytes]) -> None:
    for name, data in files.items():
        write_atomic(out / name, data)
    console.out(
        _("Files written to {folder}: {count}.", folder=str(out), count=len(files))
        if files
        else _("There is nothing to export.")
    )


def command(
    kind: Kind,
    out: Annotated[Path, options.option(_("The folder to write to."), metavar="DIR")],
    paths: Annotated[list[Path] | None, options.argument(_("Sessions, or instruments' folders."))] = None,
    since: Annotated[str | None, options.option(_("Only sessions from this day on."), metavar="DATE")] = None,
    until: Annotated[str | None, options.option(_("Only sessions up to this day."), metavar="DATE")] = None,
    protocol: Annotated[bool, options.option(_("arshin: attach each protocol as PDF."), "--protocol")] = False,
    schema: Annotated[Path | None, options.option(_("arshin: also validate against this XSD."), metavar="PATH")] = None,
    as_of: Annotated[str | None, options.option(options.AS_OF, metavar="DATE")] = None,
) -> None:
    ledger = options.open_ledger(paths)
    refuse_lab_folder(ledger.repository.root, out.resolve())
    if kind is not Kind.arshin and (protocol or schema):
        raise refusal("usage", "", _("`--protocol` and `--schema` are for `export arshin` only"))
    first, last = (
        options.day(since, "--since") if since else date.min,
        options.day(until, "--until") if until else date.max,
    )
    selection = select(ledger.repository, paths or [], users=False)
    selection.keys = {key for key in selection.keys if first <= key.date <= last}
    console.complain(
        twin_cards(ledger.repository, {ledger.repository.current(key.instrument) for key in selection.keys})
    )
    files: Mapping[str, bytes]
    if kind is Kind.table:
        from poverka.exports.tables import frames, table_files  # pandas is slow to import

        files = table_files(frames(ledger, selection, options.day(as_of, "--as-of")))
    elif kind is Kind.dcc:
        country = ledger.repository.settings.country
        files = {
            f"{o.key.instrument}_{o.key.session}.xml": dcc_document(o, r, country)
            for o, r in _issued(ledger, selection)
        }
    else:
        files = _arshin(ledger, selection, bool(paths or since or until), protocol, schema)
    _write(out, files)
    for remark in leftovers(ledger, out, files):
        console.err(remark)
