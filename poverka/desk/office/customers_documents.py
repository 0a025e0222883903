"""Prints one customer's or one order's issued documents at the desk. A POST records it, and leads on to the PDF."""

from datetime import date
from urllib.parse import urlencode

from flask import redirect, request
from flask.typing import ResponseReturnValue

from poverka.actions.print import print_issued
from poverka.desk.office.journal_sending import exchange_journal
from poverka.desk.office.work import clerk
from poverka.desk.pages import asked_day, current_url, page, show_pdf
from poverka.desk.problem_lines import sentences
from poverka.files.problems import LabError, Problem
from poverka.metrology.text import _
from poverka.verification.customer_sessions import Found
from poverka.verification.ledger import Ledger
from poverka.verification.office_round import document_of
from poverka.verification.report import outcomes_of
from poverka.verification.selection import Selection


def record_printing(ledger: Ledger, found: Found) -> ResponseReturnValue:
    """Move on those that waited to be printed in the office's round."""
    if "labels" not in request.form:
        settings = ledger.repository.settings
        documents = [document_of(outcome, settings) for outcome in outcomes_of(ledger, _since_asked_day(found))]
        if clerk().record_printing(filter(None, documents), protocols="protocols" in request.form):
            exchange_journal()
    return redirect(f"{current_url()}?{urlencode(request.form)}".rstrip("?"))


def show_documents(ledger: Ledger, found: Found) -> ResponseReturnValue:
    """The documents or their labels as one PDF. Any warning comes first, on a page of its own."""
    query = request.args
    printed = print_issued(ledger, _since_asked_day(found), protocols="protocols" in query)
    notices = [*found.notices, *printed.notices]
    name = "labels.pdf" if "labels" in query else "documents.pdf"
    if name not in printed.files:
        raise LabError(Problem("missing", "", _("Nothing that is issued fits this choice.")), *notices)
    if notices and "anyway" not in query:
        address = f"{current_url()}{'&' if query else '?'}anyway"
        return page("unissued.html", _("Print"), notices=sentences(notices), address=address)
    return show_pdf(name, printed.files[name])


def _since_asked_day(found: Found) -> Selection:
    first_day = asked_day("since", date.min)
    return Selection({key for key in found.selection.keys if key.date >= first_day})
