"""Files in and out: the register, workbooks, exports and printing."""

from collections.abc import Mapping
from datetime import date
from http import HTTPStatus
from urllib.parse import urlencode

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.export import RUSSIAN_KINDS, Export, ExportKind
from poverka.actions.import_register import import_register
from poverka.actions.import_sessions import OnClash, import_sessions
from poverka.actions.office import repeat_warnings
from poverka.actions.print import names_owner, print_issued
from poverka.desk.access import Role, allow
from poverka.desk.office.journal_sending import exchange_journal
from poverka.desk.office.work import asked_protocols, clerk, current_round, export_notices
from poverka.desk.pages import as_one_file, asked_day, download, localised, page, show_pdf, telling_refusal
from poverka.desk.problem_lines import sentences
from poverka.desk.spreadsheets import receive_spreadsheet
from poverka.desk.state import Tone, desk
from poverka.desk.turns import takes_own_turn
from poverka.files.problems import LabError, Problem, refusal
from poverka.lab.imports.cards import CardTranslator
from poverka.lab.imports.date_words import CHOICE_LABELS
from poverka.lab.imports.headings import LABELS
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger
from poverka.verification.office_round import Step
from poverka.verification.selection import Selection

blueprint = Blueprint("exchange", __name__)

_EXPORTS = {
    ExportKind.ARSHIN: _("For the state register"),
    ExportKind.FSA: _("For the accreditation service"),
    ExportKind.DCC: _("Digital Calibration Certificates"),
    ExportKind.TABLE: _("Tables, for Excel"),
}
_MOST_TYPES_ASKED = 200  # of a register, for their procedures
_DEFAULT_EXPORT = ExportKind.ARSHIN


@blueprint.get("/exchange")
@allow(Role.VERIFIER, Role.OFFICE)
def show() -> ResponseReturnValue:
    """The screen with a form for each kind of file."""
    return page("exchange.html", _("Files"), exports=_EXPORTS, russian_kinds=RUSSIAN_KINDS)


# Files in.


@blueprint.post("/import/register")
@allow(Role.VERIFIER, Role.OFFICE)
def take_register() -> ResponseReturnValue:
    """Show how the lab's register of instruments is understood; or, with "write", make cards of it."""
    ledger = desk().open_ledger()
    token, spreadsheet = receive_spreadsheet()
    chosen_columns = _chosen_columns()
    chosen_procedures = _chosen_pairs("designation", "procedure")
    update = "update" in request.form
    write = "write" in request.form
    imported = import_register(
        ledger,
        spreadsheet.data,
        spreadsheet.name,
        columns=chosen_columns,
        procedures=chosen_procedures,
        types=_chosen_pairs("type", "type_procedure"),
        words=_chosen_pairs("words", "words_choice"),
        update=update,
        dry_run=not write,
    )
    total = _(
        "New cards: {new}; updated: {updated}; there already: {same}.",
        new=len(imported.added),
        updated=len(imported.updated),
        same=len(imported.unchanged),
    )
    if write and not imported.problems:
        desk().tell(Tone.GOOD, total)
        return redirect(url_for("today.show"))

    own_fields = ledger.repository.settings.fields.of("card")
    further_keys = CardTranslator(ledger.procedures, desk().language, {}, own_fields=own_fields).further_keys
    return page(
        "import_register.html",
        spreadsheet.name,
        token=token,
        columns=imported.columns,
        wordings=imported.wordings,
        bare_types=imported.bare_types[:_MOST_TYPES_ASKED],
        choice_labels=CHOICE_LABELS,
        total=total,
        chosen_columns=chosen_columns,
        chosen_procedures=chosen_procedures,
        update=update,
        key_labels=_told_apart(LABELS | further_keys.labels()),
        procedures=ledger.procedures.readable().values(),
        problems=sentences(imported.problems),
        advice=sentences(imported.advice),
    )


def _chosen_columns() -> dict[str, str]:
    """The card's key that the verifier has chosen for a column of the register, by the column's letter."""
    chosen = {}
    for name, card_key in request.form.items():
        if name.startswith("column.") and card_key:
            chosen[name.removeprefix("column.")] = card_key
    return chosen


def _chosen_pairs(asked: str, answered: str) -> dict[str, str]:
    """What the verifier has chosen for some of the register's texts. Each is in a pair of boxes with these names."""
    pairs = zip(request.form.getlist(asked), request.form.getlist(answered), strict=False)
    return {text: choice for text, choice in pairs if text and choice}


def _told_apart(labels: Mapping[str, object]) -> dict[str, str]:
    """The words for each key of a card. Only a figure whose label an earlier key has too is given its name."""
    words: dict[str, str] = {}
    for key, label in labels.items():
        text = localised(label)
        words[key] = f"{text} ({key.removeprefix('spec.')})" if text in words.values() else text
    return words


@blueprint.post("/import/sessions")
@allow(Role.VERIFIER)
def take_workbook() -> ResponseReturnValue:
    """Make drafts of a day's workbook. Where it differs from drafts that are there, ask what to do."""
    with telling_refusal():
        token, workbook = receive_spreadsheet()
        replacing = "replace" in request.form
        on_clash = request.form.get("on_clash", OnClash.REFUSE, type=OnClash)
        ledger = desk().open_ledger()
        imported = import_sessions(ledger, workbook.data, workbook.name, replacing=replacing, on_clash=on_clash)
        codes = {problem.code for problem in imported.problems}
        if codes == {"workbook-clash"} or (codes == {"exists"} and not replacing):
            lines = sentences(imported.problems)
            html = page("workbook_differs.html", workbook.name, token=token, lines=lines, has_clashes=replacing)
            return html, HTTPStatus.CONFLICT
        if imported.problems:
            raise LabError(*imported.problems)
        total = _(
            "Sessions written: {new}; there already: {same}; new cards: {cards}.",
            new=len(imported.outcomes) - len(imported.unchanged),
            same=len(imported.unchanged),
            cards=len(imported.cards),
        )
        desk().tell(Tone.WARN if imported.advice else Tone.GOOD, total, sentences(imported.advice))
        return redirect(url_for("today.show"))
    return redirect(url_for("exchange.show"))


# Files out.


@blueprint.post("/workbook")
@allow(Role.VERIFIER)
@takes_own_turn
def make_workbook() -> ResponseReturnValue:
    """Send today's blank workbook for the ticked instruments."""
    from poverka.actions.workbook import blank_workbook  # openpyxl is slow to import

    instruments = request.form.getlist("instrument")
    if not instruments:
        raise refusal("usage", "", _("tick the instruments first"))
    today = date.today()
    return download(f"{today}.xlsx", blank_workbook(desk().open_ledger(), instruments, today))


def _asked_period(ledger: Ledger) -> Selection:
    """The sessions from the request's `since` to its `until`. Either may be empty."""
    since = asked_day("since", date.min)
    until = asked_day("until", date.max)
    selection = Selection.everything(ledger.repository)
    selection.keys = {key for key in selection.keys if since <= key.date <= until}
    return selection


@blueprint.post("/export")
@allow(Role.OFFICE)
@takes_own_turn
def export() -> ResponseReturnValue:
    """Make an export's files, and list them on a page from which they are saved."""
    kind = request.form.get("kind", _DEFAULT_EXPORT, type=ExportKind)  # an unknown one gives the default too
    with telling_refusal():
        ledger = desk().open_ledger()
        protocols = asked_protocols("protocol")
        exporter = Export(ledger, _asked_period(ledger))
        exported = exporter.make(kind, date.today(), again="again" in request.form, protocol=protocols)
        if exported.breaches:
            raise LabError(*exported.breaches)
        notices = [*repeat_warnings(exported), *export_notices(exported.notices)]
        if exported.documents:
            clerk().record_export(exported, protocols=protocols)
            exchange_journal()
        if exported.files:
            token = desk().keep_file(as_one_file(exported.files, f"{kind}-{date.today()}.zip"))
            return page("exported.html", _EXPORTS[kind], token=token, names=list(exported.files), notices=notices)
        desk().tell(Tone.WARN, _("There is nothing to export."), notices)
    return redirect(url_for("exchange.show"))


@blueprint.get("/export/<token>")
@allow(Role.OFFICE)
def save_export(token: str) -> ResponseReturnValue:
    """Send the file that `export` has made."""
    file = desk().kept_files.get(token)
    if file is None:
        raise refusal("missing", "", _("these files are no longer kept. Export them again"))
    return download(file.name, file.data)


@blueprint.post("/print")
@allow(Role.OFFICE)
@takes_own_turn
def start_printing() -> ResponseReturnValue:
    """Record the printing of those of a period's documents that waited for it, and lead on to the PDF."""
    if "labels" not in request.form:
        keys = _asked_period(desk().open_ledger()).keys
        owner = request.form.get("owner", "")
        waiting = [paper for paper in current_round().waiting[Step.PRINT] if paper.key in keys]
        printed = [paper for paper in waiting if names_owner(owner, paper.owner)]
        if clerk().record_printing(printed, protocols="protocols" in request.form):
            exchange_journal()
    return redirect(f"{url_for('exchange.print_documents')}?{urlencode(request.form)}")


@blueprint.get("/print")
@allow(Role.OFFICE)
def print_documents() -> ResponseReturnValue:
    """Show a period's issued documents, or their labels, as one PDF. Any warning comes first, on a page of its own."""
    ledger = desk().open_ledger()
    query = request.args
    printed = print_issued(ledger, _asked_period(ledger), owner=query.get("owner", ""), protocols="protocols" in query)
    name = "labels.pdf" if "labels" in query else "documents.pdf"
    if name not in printed.files:
        raise LabError(Problem("missing", "", _("Nothing that is issued fits this choice.")), *printed.notices)
    if printed.notices and "anyway" not in query:
        address = f"{request.script_root}{request.full_path}&anyway"
        return page("unissued.html", _("Print"), notices=sentences(printed.notices), address=address)
    return show_pdf(name, printed.files[name])
