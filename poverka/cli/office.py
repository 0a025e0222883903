"""`poverka office`: list what waits in the office and what was done, record a step, or undo one."""

from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from poverka.actions.agenda import Agenda
from poverka.actions.office import Clerk, export_again, standing_documents
from poverka.cli import console, options
from poverka.cli.export import write_files
from poverka.cli.held_records import held_record_as_json, print_held_records
from poverka.files.problems import refusal
from poverka.lab.layout import SessionKey, session_at
from poverka.lab.lock import writing
from poverka.lab.office_journal import ACT_WORDS, Act, Journal, read_journal
from poverka.lab.outputs import refuse_lab_folder
from poverka.metrology.text import Joined, _
from poverka.verification.ledger import Ledger
from poverka.verification.office_round import STEP_WORDS, Round

HELP = _("List what waits to be exported, numbered, printed and handed over; record such a step, or undo one.")


class Action(StrEnum):
    LIST = "list"
    JOURNAL = "journal"
    EXPORTED = "exported"
    PRINTED = "printed"
    HANDED_OVER = "handed-over"
    SETTLED = "settled"
    UNDO = "undo"
    AGAIN = "again"


def command(
    action: Annotated[Action, options.argument(_("What to do."))] = Action.LIST,
    paths: Annotated[list[str] | None, options.argument(_("Sessions' folders."))] = None,
    entry: Annotated[str | None, options.option(_("undo, again: the entry of the journal."), metavar="NAME")] = None,
    out: Annotated[
        Path | None, options.option(_("again: the folder to write that export's files to."), metavar="DIR")
    ] = None,
    note: Annotated[str, options.option(_("A note, such as who took the documents."), metavar="TEXT")] = "",
    format: Annotated[options.Plain, options.option(options.FORMAT)] = options.Plain.text,
) -> None:
    ledger = options.open_ledger()
    keys = [_session(ledger, path) for path in paths or ()]
    _refuse_wrong_call(action, keys, entry, out)
    if action is Action.LIST:
        _print_round(_read_round(ledger), format)
    elif action is Action.JOURNAL:
        _print_journal(read_journal(ledger.repository.root), format)
    elif action is Action.AGAIN:
        assert entry is not None and out is not None, "a call without them was refused"
        refuse_lab_folder(ledger.repository.root, out.resolve())
        write_files(export_again(ledger, entry), out)
    else:
        with writing(ledger.repository.root):
            _record(ledger, action, keys, entry, note)


def _session(ledger: Ledger, typed: str) -> SessionKey:
    """The folder need not exist: a session that was exported may have been deleted since."""
    key = session_at(options.request_path(ledger.repository.root, typed))
    return key or options.one_session(ledger, Path(typed))


def _refuse_wrong_call(action: Action, keys: list[SessionKey], entry: str | None, out: Path | None) -> None:
    if (action in (Action.UNDO, Action.AGAIN)) != (entry is not None):
        message = _("`--entry` goes with `undo` and `again`. `poverka office journal` lists the entries")
        raise refusal("usage", "", message)
    if (action is Action.AGAIN) != (out is not None):
        raise refusal("usage", "", _("`again` and `--out` go together"))
    takes_no_sessions = action in (Action.LIST, Action.JOURNAL, Action.AGAIN)
    if action is not Action.UNDO and takes_no_sessions == bool(keys):
        message = _("to record a step, name it and its sessions. `list`, `journal` and `again` take none")
        raise refusal("usage", "", message)


def _read_round(ledger: Ledger) -> Round:
    with console.progress(_("Checking")) as progress:
        items = Agenda().read(ledger.repository, date.today(), None, progress)
    return Round(items.documents, read_journal(ledger.repository.root), ledger.repository.settings)


def _record(ledger: Ledger, action: Action, keys: list[SessionKey], entry: str | None, note: str) -> None:
    clerk = Clerk.at(ledger.repository.root)
    if entry is not None:
        undone = clerk.undo(ledger, entry, keys or None)
        console.out(_("Undone. Sessions: {count}.", count=len(undone)))
        return
    if action is Action.SETTLED:
        name = clerk.settle(_read_round(ledger).held_records, keys, note)
    else:
        lines = [document.line for document in standing_documents(ledger, keys)]
        is_hand_over = action is Action.HANDED_OVER
        name = clerk.hand_over(ledger, lines, note) if is_hand_over else clerk.record(Act(action.value), lines, note)
    console.out(_("It is in the office's journal as {name}.", name=name))


def _print_round(office: Round, format: options.Plain) -> None:
    console.complain(office.journal.problems)
    if format is options.Plain.json:
        waiting = {step.value: [paper.key._asdict() for paper in papers] for step, papers in office.waiting.items()}
        console.out_json({**waiting, "withdrawn": [held_record_as_json(record) for record in office.held_records]})
        return
    for step in office.steps:
        documents = office.waiting[step]
        console.out(Joined((STEP_WORDS[step], len(documents)), ": "))
        rows = [("", str(document.key), document.instrument_name, document.owner) for document in documents]
        if rows:
            console.out_lines(console.table(rows))
    print_held_records(office.held_records)


def _print_journal(journal: Journal, format: options.Plain) -> None:
    console.complain(journal.problems)
    if format is options.Plain.json:
        entries = [{"name": name, **entry.model_dump(mode="json")} for name, entry in journal.entries.items()]
        console.out_json({"entries": entries})
        return
    rows: list[tuple[object, ...]] = [(_("Entry"), _("What was done"), _("Sessions"), _("Who"), "")]
    for name, entry in journal.entries.items():
        rows.append((name, ACT_WORDS[entry.act], len(entry.sessions), entry.by, entry.undoes or entry.note))
    console.out_lines(console.table(rows))
