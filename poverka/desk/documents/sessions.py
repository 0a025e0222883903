"""A session's documents, and what is done with it once it is filled in: sending, correcting, annulling."""

from datetime import date

from flask import Blueprint, abort, redirect, request
from flask.typing import ResponseReturnValue

from poverka.actions.annul import annul
from poverka.actions.editing import DraftForm
from poverka.actions.outbox import has_been_merged, outbox, remark_on
from poverka.actions.reopen import reopen
from poverka.desk.access import ANY_ROLE, Role, allow, may
from poverka.desk.documents import corrections
from poverka.desk.pages import (
    SESSION_ROUTE,
    download,
    instrument_title,
    known_session,
    page,
    session_url,
    show_pdf,
    telling_refusal,
)
from poverka.desk.problem_lines import sentences
from poverka.desk.readings import drafts
from poverka.desk.requests import sending
from poverka.desk.requests.owners import question_about, refuse_anothers_drafts
from poverka.desk.state import Tone, desk
from poverka.documents.papers import paper_of, withdrawal
from poverka.documents.pdfs import DocumentPrinter, document_names
from poverka.documents.template_sets import TemplateStore
from poverka.files.problems import LabError, Problem
from poverka.lab.attached_protocol import protocol_files
from poverka.lab.layout import SessionKey
from poverka.lab.office_journal import ACT_WORDS, read_journal
from poverka.metrology.text import _
from poverka.sending.branch_reports import BRANCH_STATE_WORDS
from poverka.sending.clone import Clone
from poverka.site.pages.sessions import waiting_corrections
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome
from poverka.verification.protocol_numbers import number_to_check, repeated_protocol_numbers
from poverka.verification.report import advice_on
from poverka.verification.state_register import takes_results_of
from poverka.verification.states import SessionState

blueprint = Blueprint("sessions", __name__)


def _open_session(instrument: str, session: str) -> tuple[Ledger, SessionKey]:
    ledger = desk().open_ledger()
    return ledger, known_session(ledger, instrument, session)


@blueprint.get(SESSION_ROUTE)
@allow(*ANY_ROLE)
def show(instrument: str, session: str) -> ResponseReturnValue:
    """A draft's form; or, where nothing can be typed, the session's documents."""
    if not may(Role.VERIFIER):
        return documents(instrument, session)
    ledger, key = _open_session(instrument, session)
    try:
        draft = DraftForm(ledger, key)
    except LabError:  # it is sealed, or its card has a problem; the other page says which
        return documents(instrument, session)
    return drafts.render_form(draft)


@blueprint.get(f"{SESSION_ROUTE}/documents")
@allow(*ANY_ROLE)
def documents(instrument: str, session: str) -> ResponseReturnValue:
    """The certificate or notice as it is or would be issued, with what can be done next."""
    ledger, key = _open_session(instrument, session)
    outcome = ledger.outcome(key)
    outgoing = outbox(ledger.repository)
    title = instrument_title(outcome.result.facts.card) if outcome.result else str(key)
    return page(
        "session.html",
        title,
        key=key,
        outcome=outcome,
        result=outcome.result,
        protocol_files=protocol_files(outcome.folder) if outcome.result and not outcome.result.computed else [],
        goes_to_state_register=outcome.result is not None
        and takes_results_of(outcome.result.procedure, ledger.repository.settings),
        **_document_context(ledger, outcome),
        version=DraftForm(ledger, key).version if outcome.state == SessionState.DRAFT else "",
        withdrawal=withdrawal(outcome),
        problems=sentences(
            [
                *outcome.problems,
                *outcome.breaches,
                *ledger.stages.faults(outcome.folder),
                *_repeated_number(ledger, outcome),
            ]
        ),
        notes=[note.sentence for note in advice_on(ledger, outcome, date.today())],
        unsent=key.path in outgoing.unsent,
        merged=has_been_merged(desk().root, key),
        has_review=outgoing.has_review,
        has_reviewers=ledger.stages.reviewers.exist,
        remark=None if outcome.sealed else remark_on(desk().root, key),
        correction=corrections.form_for(ledger, key) if outcome.sealed else None,
        office_history=read_journal(desk().root).history(key) if outcome.sealed else [],
        act_words=ACT_WORDS,
        waiting_corrections=waiting_corrections(ledger, key),
        branch=outgoing.branch_of(key),
        branch_states=BRANCH_STATE_WORDS,
    )


def _repeated_number(ledger: Ledger, outcome: Outcome) -> list[Problem]:
    """Whether a draft's protocol number is another's. It takes a look at every session, so no keystroke asks."""
    number = None if outcome.sealed else number_to_check(outcome)
    return list(repeated_protocol_numbers(ledger, {outcome.key: number})) if number else []


def _document_context(ledger: Ledger, outcome: Outcome) -> dict[str, object]:
    """The `view` and `wording` that the site's parts/document.html draws, and the names of the session's PDFs."""
    result = outcome.result
    if result is None or not outcome.printable:
        return {"view": None, "wording": None, "documents": []}
    template_set = TemplateStore(ledger.repository.editions).of(outcome)
    language = result.facts.lab.language
    view = paper_of(outcome, result, template_set, language)
    wording = template_set.wording(language, result.procedure.purpose)
    return {"view": view, "wording": wording, "documents": list(document_names(view))}


@blueprint.get(f"{SESSION_ROUTE}/<any(certificate, notice, protocol):name>.pdf")
@allow(*ANY_ROLE)
def pdf(instrument: str, session: str, name: str) -> ResponseReturnValue:
    """One of the session's documents, printed now."""
    ledger, key = _open_session(instrument, session)
    outcome = ledger.outcome(key)
    if outcome.result is None or not outcome.printable:
        abort(404)
    printer = DocumentPrinter(ledger.repository.editions)
    site_url = ledger.repository.settings.site_url
    printed = printer.documents(outcome, outcome.result, site_url, protocol=name == "protocol")
    data = printed.get(f"{name}.pdf")
    if not data:
        abort(404)
    return show_pdf(f"{key.instrument}-{key.session}-{name}.pdf", data)


@blueprint.get(f"{SESSION_ROUTE}/files/<path:name>")
@allow(*ANY_ROLE)
def file(instrument: str, session: str, name: str) -> ResponseReturnValue:
    """A file of the session's folder. Only a name in its listing is read, so that none leads outside."""
    ledger, key = _open_session(instrument, session)
    folder = ledger.repository.folder(key)
    if name not in folder.names:
        abort(404)
    return download(name.rpartition("/")[2], folder.read(name))


@blueprint.post(f"{SESSION_ROUTE}/send")
@allow(Role.VERIFIER, Role.OFFICE)
def send(instrument: str, session: str) -> ResponseReturnValue:
    """Send this one session for review."""
    _ledger, key = _open_session(instrument, session)
    with telling_refusal():
        refuse_anothers_drafts([key.path])
        if question := question_about(key.path):
            return question
        if not sending.is_sender_known():
            return sending.ask_who_is_sending()
        with sending.with_server():
            ledger, key = _open_session(instrument, session)  # it may have been typed in while the server was reached
            if not ledger.repository.folder(key).closed:
                DraftForm(ledger, key).require_version(request.form.get("version", ""))  # what is sent is what was seen
            sending.send([key.path])
    return _back_to(key)


@blueprint.post(f"{SESSION_ROUTE}/withdraw")
@allow(Role.VERIFIER, Role.OFFICE)
def withdraw(instrument: str, session: str) -> ResponseReturnValue:
    """Take back this session's request, or its seal or annulment that is not sent yet."""
    _ledger, key = _open_session(instrument, session)
    with telling_refusal():
        if question := question_about(key.path):
            return question
        sending.take_back(key.path)
    return _back_to(key)


def _back_to(key: SessionKey) -> ResponseReturnValue:
    if key not in desk().open_ledger().repository.sessions(key.instrument):  # another's work had taken its name
        return redirect(request.script_root)
    return redirect(session_url(key))


@blueprint.post(f"{SESSION_ROUTE}/annul")
@allow(Role.VERIFIER)
def annul_session(instrument: str, session: str) -> ResponseReturnValue:
    ledger, key = _open_session(instrument, session)
    with telling_refusal():
        annul(ledger, key, request.form.get("reason", ""), None, date.today())
        ledger = desk().open_ledger()
        if ledger.outcome(key).annulment_waits:
            words = _("The annulment takes effect once it is approved. Send it for review.")
        elif outbox(ledger.repository).has_review:
            words = _("It is annulled on this computer. Send that for review.")
        else:
            words = _("It is annulled. Record that in the lab's history.")
        desk().tell(Tone.WARN, words)
    return redirect(session_url(key))


@blueprint.post(f"{SESSION_ROUTE}/reopen")
@allow(Role.VERIFIER)
def reopen_session(instrument: str, session: str) -> ResponseReturnValue:
    """Make a draft again of a session that is sealed but not merged."""
    ledger, key = _open_session(instrument, session)
    if question := question_about(key.path):
        return question
    with telling_refusal(), sending.with_server():
        reopen(Clone(ledger.repository.root), key)
        desk().tell(Tone.WARN, _("It is a draft again. Mend it, and send it again."))
    return redirect(session_url(key))
