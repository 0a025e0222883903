"""Entering the state register's numbers: a list of them by hand, a table of them, or one on its session's page."""

from collections.abc import Sequence
from datetime import date
from http import HTTPStatus
from typing import NamedTuple

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.finding import read_summary
from poverka.actions.notes import signed_note
from poverka.actions.outbox import outbox
from poverka.actions.register import Intake
from poverka.desk.access import Role, allow
from poverka.desk.office.journal_sending import exchange_journal
from poverka.desk.office.work import clerk
from poverka.desk.pages import (
    SESSION_ROUTE,
    is_desk_path,
    known_session,
    page,
    previous_url,
    session_url,
    telling_refusal,
)
from poverka.desk.problem_lines import sentences
from poverka.desk.spreadsheets import receive_spreadsheet
from poverka.desk.state import Tone, desk
from poverka.files.problems import Problem
from poverka.lab.layout import SessionKey
from poverka.metrology.text import _

blueprint = Blueprint("office_numbers", __name__)


class _Refused(NamedTuple):
    """A number that was not entered, and is shown again in its box."""

    key: SessionKey
    instrument_name: str
    typed: str
    fault: object


@blueprint.post("/numbers")
@allow(Role.OFFICE)
def enter_list() -> ResponseReturnValue:
    """Enter the numbers that are sound, and show the others again. A box is named "instrument/2026-03-12"."""
    ledger = desk().open_ledger()
    intake = Intake(ledger)
    typed = {}
    for name, number in request.form.items():
        if number.strip():
            instrument, _slash, session = name.partition("/")
            key = known_session(ledger, instrument, session)
            typed[key] = number
            intake.offer(ledger.outcome(key), number, key.path)
    problems = intake.set_aside_refused()
    _enter(intake)

    way_back = request.args.get("then", "")
    if not is_desk_path(way_back):
        way_back = previous_url()
    if not problems:
        return redirect(way_back)
    html = page("office_numbers.html", _("Numbers to check"), refused=_refused(typed, problems), way_back=way_back)
    return html, HTTPStatus.UNPROCESSABLE_ENTITY


def _refused(typed: dict[SessionKey, str], problems: Sequence[Problem]) -> list[_Refused]:
    repository = desk().open_ledger().repository
    faults = {problem.file: problem.message for problem in problems}
    refused = []
    for key, number in typed.items():
        if key.path in faults:
            refused.append(_Refused(key, read_summary(repository, key.instrument).title, number, faults[key.path]))
    return refused


def _enter(intake: Intake) -> None:
    """Write what an intake has gathered, record that in the journal, and say so."""
    name = clerk().enter_numbers(intake)
    tone = Tone.GOOD if name else Tone.WARN
    desk().tell(tone, _("Numbers entered: {count}.", count=len(intake.numbers)), sentences(intake.advice))
    if name:
        exchange_journal()


@blueprint.post("/import/numbers")
@allow(Role.OFFICE)
def enter_table() -> ResponseReturnValue:
    """Enter the sound rows of a table of numbers, and name the others."""
    with telling_refusal():
        intake = Intake(desk().open_ledger())
        _token, table = receive_spreadsheet()
        intake.offer_table(table.data, table.name)
        problems = intake.set_aside_refused()
        _enter(intake)
        if problems:
            desk().tell(Tone.BAD, _("These rows were not entered"), sentences(problems))
    return redirect(url_for("office.show", step="number"))


@blueprint.post(f"{SESSION_ROUTE}/number")
@allow(Role.OFFICE)
def enter_one(instrument: str, session: str) -> ResponseReturnValue:
    """Enter a session's number; or, with a reason, replace the one that it has."""
    ledger = desk().open_ledger()
    key = known_session(ledger, instrument, session)
    number = request.form.get("number", "")
    with telling_refusal():
        intake = Intake(ledger)
        outcome = ledger.outcome(key)
        if outcome.registration:
            note = signed_note(desk().root, request.form.get("reason", ""), clerk().name, date.today())
            intake.replace(outcome, number, note)
        else:
            intake.offer(outcome, number, key.path)
        if clerk().enter_numbers(intake):
            exchange_journal()
        if outbox(ledger.repository).has_review:
            desk().tell(Tone.WARN, _("The number is entered on this computer. Send it for review."))
        else:
            desk().tell(Tone.WARN, _("The number is entered. Record it in the lab's history."))
    return redirect(session_url(key))
