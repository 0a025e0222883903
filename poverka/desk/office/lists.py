"""The office's screen: issued documents by what they wait for, and the buttons that move them on."""

from collections.abc import Sequence
from datetime import date

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.office import export_waiting, unsent_numbers
from poverka.actions.outbox import outbox
from poverka.audit.duplicates import loosely
from poverka.desk.access import ANY_ROLE, Role, allow
from poverka.desk.office.journal_sending import ask_for_others_exports, exchange_journal, exchange_journal_to_the_end
from poverka.desk.office.work import asked_protocols, clerk, current_round, export_notices
from poverka.desk.pages import asked_day, fragment, page, previous_url, telling_refusal
from poverka.desk.paging import asked_page
from poverka.desk.problem_lines import sentences
from poverka.desk.requests import sending
from poverka.desk.state import Tone, desk
from poverka.desk.turns import takes_own_turn
from poverka.files.problems import LabError, refusal
from poverka.lab.office_journal import Act
from poverka.metrology.text import _
from poverka.sending.clone import Clone
from poverka.sending.office_delivery import undelivered
from poverka.verification.office_round import STEP_WORDS, WITHDRAWN_HEADING, Document, Round, Step

blueprint = Blueprint("office", __name__)

_WITHDRAWN = "withdrawn"  # the list that is no step
_MOST_PRINTED = 500  # documents in one PDF
_DONE_MEANWHILE = _("those that were ticked have moved on meanwhile. The list shows what is left")
# What a step's documents may be marked with, where that was done without the desk.
_MARKS = {Step.EXPORT: Act.EXPORTED, Step.PRINT: Act.HANDED_OVER, Step.HAND_OVER: Act.HANDED_OVER}


@blueprint.get("/office")
@allow(*ANY_ROLE)
def show() -> ResponseReturnValue:
    """The list that the query's `step` names; by default the first that has anything in it."""
    office = current_round()
    step = request.args.get("step", type=Step)
    if step is None or step not in office.steps:
        step = _first_step(office)
    is_withdrawn_list = request.args.get("step") == _WITHDRAWN and Step.EXPORT in office.steps
    documents: Sequence[Document] = office.waiting[step]
    with telling_refusal():
        documents = _filtered(documents)
    return page(
        "office.html",
        _("The office"),
        office=office,
        step=_WITHDRAWN if is_withdrawn_list else step,
        step_words=STEP_WORDS,
        withdrawn_heading=WITHDRAWN_HEADING,
        shown=asked_page(office.held_records) if is_withdrawn_list else asked_page(documents),
        query=request.args,
        problems=sentences(office.journal.problems),
    )


def _first_step(office: Round) -> Step:
    return next((step for step in office.steps if office.waiting[step]), office.steps[0])


def _filtered(documents: Sequence[Document]) -> Sequence[Document]:
    """Those that fit the request's `find` and `until`."""
    last_day = asked_day("until", date.max)
    documents = [document for document in documents if document.key.date <= last_day]
    for word in request.values.get("find", "").split():
        documents = [document for document in documents if loosely(word) in _searched_text(document)]
    return documents


def _searched_text(document: Document) -> str:
    texts = (document.instrument_name, document.owner, document.record_number or "", document.key.instrument)
    return "\n".join(map(loosely, (*texts, document.order or "")))


def _chosen(step: Step) -> Sequence[Document]:
    """The documents of a step that are ticked; or, with `everything`, all that fit the filter, on every page."""
    waiting = current_round().waiting[step]
    if "everything" in request.form:
        documents = _filtered(waiting)
        if len(documents) != request.form.get("everything", type=int):
            raise refusal("conflict", "", _("the list has changed meanwhile. Look it over, and choose again"))
        return documents
    ticked = _ticked()
    documents = [document for document in waiting if str(document.key) in ticked]
    if not documents:
        raise refusal("conflict", "", _DONE_MEANWHILE)
    return documents


def _ticked() -> set[str]:
    ticked = set(request.form.getlist("session"))
    if not ticked:
        raise refusal("usage", "", _("tick the documents first"))
    return ticked


def _to_entry(name: str) -> ResponseReturnValue:
    """Lead to the page of a step that was just taken, which has its files and the button that undoes it."""
    return redirect(url_for("office_entries.show", name=name))


@blueprint.post("/office/export")
@allow(Role.OFFICE)
@takes_own_turn
def export() -> ResponseReturnValue:
    """Export the chosen documents for the state register, once it is known what other computers have exported."""
    with telling_refusal():
        ask_for_others_exports()
        documents = _chosen(Step.EXPORT)
        name, notices = export_waiting(desk().open_ledger(), clerk(), documents, protocols=asked_protocols("protocols"))
        if notices:
            desk().tell(Tone.WARN, _("Attention"), export_notices(notices))
        exchange_journal()
        return _to_entry(name)
    return redirect(previous_url())


@blueprint.post("/office/print")
@allow(Role.OFFICE)
@takes_own_turn
def print_documents() -> ResponseReturnValue:
    """Put the chosen documents into one printing."""
    with telling_refusal():
        documents = _chosen(Step.PRINT)
        name = clerk().record_printing(documents[:_MOST_PRINTED], protocols="protocols" in request.form)
        if name is None:
            raise refusal("conflict", "", _DONE_MEANWHILE)
        if len(documents) > _MOST_PRINTED:
            desk().tell(Tone.WARN, _("One printing takes {count} documents. The rest still wait.", count=_MOST_PRINTED))
        exchange_journal()
        return _to_entry(name)
    return redirect(previous_url())


@blueprint.post("/office/mark/<step>")
@allow(Role.OFFICE)
@takes_own_turn
def mark(step: str) -> ResponseReturnValue:
    """Record that the chosen documents were handed over, or were entered in the state register some other way."""
    if step not in _MARKS:
        abort(404)
    with telling_refusal():
        lines = [document.line for document in _chosen(Step(step))]
        act = _MARKS[Step(step)]
        note = request.form.get("note", "")
        if act is Act.HANDED_OVER:
            name = clerk().hand_over(desk().open_ledger(), lines, note)
        else:
            name = clerk().record(act, lines, note)
        exchange_journal()
        return _to_entry(name)
    return redirect(previous_url())


@blueprint.post("/office/settle")
@allow(Role.OFFICE)
@takes_own_turn
def settle() -> ResponseReturnValue:
    """Record that the state register was told of the ticked withdrawals."""
    with telling_refusal():
        ticked = _ticked()
        held = current_round().held_records
        keys = {record.key for record in held if str(record.key) in ticked}
        if not keys:
            raise refusal("conflict", "", _DONE_MEANWHILE)
        name = clerk().settle(held, keys, request.form.get("note", ""))
        exchange_journal()
        return _to_entry(name)
    return redirect(previous_url())


@blueprint.get("/office/unsent")
@allow(Role.OFFICE)
def unsent() -> ResponseReturnValue:
    """What the office has done that is only on this computer. It comes apart from its page, since git is asked."""
    repository = desk().open_ledger().repository
    outgoing = outbox(repository)
    return fragment(
        "office_unsent.html",
        numbers=len(unsent_numbers(repository, outgoing)),
        entries=_undelivered_count(),
        has_review=outgoing.has_review,
    )


def _undelivered_count() -> int:
    try:
        return len(undelivered(Clone(desk().root)))
    except LabError:  # the lab has no history to put them in, which the first screen says
        return 0


@blueprint.post("/office/send")
@allow(Role.OFFICE)
@takes_own_turn
def send() -> ResponseReturnValue:
    """Send the numbers that were entered, as one request, and the journal with them."""
    with telling_refusal():
        if not sending.is_sender_known():
            return sending.ask_who_is_sending()
        repository = desk().open_ledger().repository
        if paths := unsent_numbers(repository, outbox(repository)):
            with sending.with_server():
                sending.send(paths, together=True)
        else:
            exchange_journal_to_the_end()
    return redirect(previous_url())
