"""Files in and out: the register, workbooks, the state register's numbers, exports and printing."""

import secrets
from datetime import date

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.export import Export
from poverka.actions.import_register import import_register
from poverka.actions.import_sessions import import_sessions
from poverka.actions.print import print_issued
from poverka.actions.register import Intake
from poverka.desk.pages import asked_day, download, own_pdf, packed, page, sentences, telling_refusal, uploads
from poverka.desk.state import desk
from poverka.files.problems import LabError, excerpt, refusal
from poverka.lab.imports.cards import Translator
from poverka.lab.imports.headings import LABELS
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger
from poverka.verification.selection import Selection

screens = Blueprint("exchange", __name__)
EXPORTS = {
    "arshin": _("For the state register"),
    "fsa": _("For the accreditation service"),
    "dcc": _("Digital Calibration Certificates"),
    "table": _("Tables, for Excel"),
}


@screens.get("/exchange")
def show() -> ResponseReturnValue:
    return page("exchange", _("Files"), exports=EXPORTS)


def _kept(name: str, data: bytes) -> str:
    kept, token = desk().kept, secrets.token_hex(8)
    for old in list(kept)[:-3]:
        del kept[old]
    kept[token] = name, data
    return token


def _spreadsheet() -> tuple[str, str, bytes]:
    """Its token, name and bytes: one that is sent now, or was for the preview."""
    token = request.form.get("token", "")
    token = token if token in desk().kept else _kept(*uploads()[0])
    name, data = desk().kept[token]
    stem, dot, suffix = name.replace("\\", "/").rpartition("/")[2].rpartition(".")
    return token, excerpt(stem) + dot + suffix[:10], data


@screens.post("/import/register")
def register() -> ResponseReturnValue:
    ledger, form, (token, name, data) = desk().ledger(), request.form, _spreadsheet()
    columns = {key.removeprefix("column."): own for key, own in form.items() if key.startswith("column.") and own}
    meant = {
        text: id
        for text, id in zip(form.getlist("designation"), form.getlist("procedure"), strict=False)
        if text and id
    }
    done = import_register(
        ledger, data, name, columns=columns, procedures=meant, update="update" in form, dry_run="write" not in form
    )
    counts = {"new": len(done.added), "updated": len(done.updated), "same": len(done.unchanged)}
    total = _("New cards: {new}; updated: {updated}; there already: {same}.", **counts)
    if "write" in form and not done.problems:
        desk().tell("good", total)
        return redirect(url_for("today.show"))
    figures = Translator(ledger.procedures, desk().language, {}).figures
    return page(
        "import_register",
        name,
        token=token,
        done=done,
        total=total,
        told=columns,
        meant=meant,
        update="update" in form,
        keys=LABELS | {f"spec.{key}": own.label for key, own in figures.items()},
        procedures=ledger.procedures.sound().values(),
        problems=sentences(done.problems),
        advice=sentences(done.advice),
    )


@screens.post("/import/sessions")
def workbook() -> ResponseReturnValue:
    with telling_refusal():
        name, data = _spreadsheet()[1:]
        day = import_sessions(desk().ledger(), data, name, replacing="replace" in request.form)
        if day.problems:
            raise LabError(*day.problems)
        counts = {"new": len(day.outcomes) - len(day.unchanged), "same": len(day.unchanged), "cards": len(day.cards)}
        words = _("Sessions written: {new}; there already: {same}; new cards: {cards}.", **counts)
        desk().tell("warn" if day.advice else "good", words, sentences(day.advice))
        return redirect(url_for("today.show"))
    return redirect(url_for("exchange.show"))


@screens.post("/import/numbers")
def numbers() -> ResponseReturnValue:
    with telling_refusal():
        intake, (name, data) = Intake(desk().ledger()), _spreadsheet()[1:]
        intake.offer_table(data, name)
        desk().tell("good", _("Numbers entered: {count}.", count=len(intake.write())), sentences(intake.advice))
        return redirect(url_for("today.show"))
    return redirect(url_for("exchange.show"))


@screens.post("/workbook")
def blank() -> ResponseReturnValue:
    from poverka.actions.workbook import blank_workbook  # openpyxl is slow to import

    if not (ids := request.form.getlist("instrument")):
        raise refusal("usage", "", _("tick the instruments first"))
    return download(f"{date.today()}.xlsx", blank_workbook(desk().ledger(), ids, date.today()))


def _between(ledger: Ledger, first: date, last: date) -> Selection:
    selection = Selection.everything(ledger.repository)
    selection.keys = {key for key in selection.keys if first <= key.date <= last}
    return selection


@screens.post("/export")
def export() -> ResponseReturnValue:
    with telling_refusal():
        ledger, kind = desk().ledger(), next((own for own in EXPORTS if own == request.form.get("kind")), "arshin")
        selection = _between(ledger, asked_day("since", date.min), asked_day("until", date.max))
        done = Export(ledger, selection).make(
            kind, date.today(), again="again" in request.form, protocol="protocol" in request.form
        )
        if done.breaches:
            raise LabError(*done.breaches)
        if done.files:
            token = _kept(*packed(done.files, f"{kind}-{date.today()}.zip"))
            return page("exported", EXPORTS[kind], token=token, names=list(done.files), notices=sentences(done.notices))
        desk().tell("warn", _("There is nothing to export."), sentences(done.notices))
    return redirect(url_for("exchange.show"))


@screens.get("/export/<token>")
def exported(token: str) -> ResponseReturnValue:
    if token not in desk().kept:
        raise refusal("missing", "", _("these files are no longer kept. Export them again"))
    return download(*desk().kept[token])


@screens.get("/print")
def printed() -> ResponseReturnValue:
    ledger, asked = desk().ledger(), request.args
    selection = _between(ledger, asked_day("since", date.min), asked_day("until", date.max))
    done = print_issued(ledger, selection, owner=asked.get("owner", ""), protocols="protocols" in asked)
    if not done.files:
        raise refusal("missing", "", _("Nothing that is issued fits this choice."))
    if done.notices and "anyway" not in asked:
        return page(
            "unmerged",
            _("Print"),
            notices=sentences(done.notices),
            address=f"{request.script_root}{request.full_path}&anyway",
        )
    name = "labels.pdf" if "labels" in asked else "documents.pdf"
    return own_pdf(name, done.files[name])
