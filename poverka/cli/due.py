"""`poverka due`: list the terms that end, and the issued sessions that are in doubt."""

from datetime import date
from typing import Annotated

from poverka.actions.agenda import Agenda
from poverka.actions.open_items import Doubt, OpenItems
from poverka.cli import console, options
from poverka.cli.held_records import held_record_as_json, print_held_records
from poverka.files.problems import LabError, distinct
from poverka.lab.office_journal import read_journal
from poverka.metrology.text import Joined, Text, _
from poverka.verification.deadline_doubts import deadline_doubts
from poverka.verification.flags import flagged_names
from poverka.verification.office_round import HeldRecord, Round
from poverka.verification.outcome import PURPOSES
from poverka.verification.states import VALIDITY_WORDS
from poverka.verification.status import DUE_KINDS, RESTS_ON_WORDS, Due, DueKind

HELP = _("List what has expired or soon will, and what is not yet in the state register.")


def command(
    as_of: Annotated[str | None, options.option(options.AS_OF, metavar="DATE")] = None,
    days: Annotated[
        int | None, options.option(_("How many days ahead count as soon; by default as lab.yaml says."), min=0)
    ] = None,
    format: Annotated[options.Plain, options.option(options.FORMAT)] = options.Plain.text,
) -> None:
    ledger = options.open_ledger()
    day = options.day(as_of, "--as-of")
    with console.progress(_("Checking")) as progress:
        items = Agenda().read(ledger.repository, day, days, progress)
    deadlines = [due.until for due in items.dues if due.kind == DueKind.REGISTRATION and due.until]
    notices = deadline_doubts(ledger.repository.settings, day, deadlines)
    journal = read_journal(ledger.repository.root)
    held_records = Round(items.documents, journal, ledger.repository.settings).held_records
    if format is options.Plain.json:
        _print_json(items, held_records, day, notices)
    else:
        _print_dues(items.dues, day, flagged_names(ledger.repository, [doubt.key for doubt in items.doubts]))
        _print_valid_by_draft(items.valid_by_draft)
        _print_doubts(items.doubts)
        print_held_records(held_records)
        _print_notices(notices)
    if items.problems or journal.problems:
        raise LabError(*distinct(items.problems), *journal.problems)


def _print_json(items: OpenItems, held_records: list[HeldRecord], day: date, notices: list[Text]) -> None:
    dues = [_due_as_json(due) for due in items.dues]
    valid_by_draft = [_due_as_json(due) for due in items.valid_by_draft]
    flagged = []
    for doubt in items.doubts:
        reasons = [console.tr(reason) for reason in doubt.reasons]
        flagged.append({**doubt.key._asdict(), "flags": reasons})
    report = {"as_of": str(day), "due": dues, "flagged": flagged, "valid_by_draft": valid_by_draft}
    withdrawn = [held_record_as_json(record) for record in held_records]
    console.out_json({**report, "withdrawn": withdrawn, "notices": [console.tr(notice) for notice in notices]})


def _due_as_json(due: Due) -> dict[str, object]:
    return {**due._asdict(), "until": str(due.until) if due.until else None}


def _print_dues(dues: list[Due], day: date, flagged: set[str]) -> None:
    console.out(_("As of {day}", day=day))
    if not dues:
        console.out(_("Nothing is due."))
        return
    rows: list[tuple[object, ...]] = [(_("What"), "id", _("Name"), _("Last day"), _("State"))]
    for due in dues:
        purpose = PURPOSES[due.purpose] if due.purpose == "calibration" else None  # a verification goes without saying
        what = Joined((DUE_KINDS[due.kind], purpose))
        basis = RESTS_ON_WORDS[due.rests_on] if due.rests_on else None
        state = Joined((VALIDITY_WORDS[due.state], basis, _doubt_about(due, flagged)))
        rows.append((what, due.id, due.name, due.until, state))
    console.out_lines(console.table(rows))


def _doubt_about(due: Due, flagged: set[str]) -> Text | None:
    if due.kind == DueKind.VERIFIER or due.id not in flagged:
        return None
    return _("in doubt") if due.kind == DueKind.REGISTRATION else _("has a result in doubt")


def _print_valid_by_draft(dues: list[Due]) -> None:
    if dues:
        console.out()
        console.out(_("Valid by a draft, which is not issued: {ids}", ids=[due.id for due in dues]))


def _print_doubts(doubts: list[Doubt]) -> None:
    if not doubts:
        return
    console.out()
    console.out(_("In doubt:"))
    for doubt in doubts:
        console.out(Joined((str(doubt.key), *doubt.reasons), " "))


def _print_notices(notices: list[Text]) -> None:
    for notice in notices:
        console.out()
        console.out(notice)
