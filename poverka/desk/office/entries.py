"""The office's journal at the desk: its list, and an entry's page, with its files and the way to undo it."""

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.finding import read_summary
from poverka.actions.office import export_again, sessions_still_standing
from poverka.actions.print import print_issued
from poverka.desk.access import ANY_ROLE, Role, allow
from poverka.desk.office.journal_sending import exchange_journal
from poverka.desk.office.work import clerk, export_notices
from poverka.desk.pages import as_one_file, download, page, show_pdf, telling_refusal
from poverka.desk.paging import asked_page
from poverka.desk.state import Tone, desk
from poverka.desk.turns import takes_own_turn
from poverka.files.problems import LabError, refusal
from poverka.lab.office_journal import ACT_WORDS, Act, Journal, read_journal
from poverka.metrology.text import Text, _
from poverka.verification.office_round import Step

blueprint = Blueprint("office_entries", __name__)

_ENTRY_ROUTE = "/office/journal/<name>"
_NOTHING_STANDS = _("none of its documents stands any longer, or it was undone for them all")
# The list that an entry's page leads on to.
_NEXT_STEPS = {Act.EXPORTED: Step.NUMBER, Act.NUMBERED: Step.PRINT, Act.PRINTED: Step.HAND_OVER}


@blueprint.get("/office/journal")
@allow(*ANY_ROLE)
def show_all() -> ResponseReturnValue:
    """The entries, the newest first; with the query's `act`, only those of it."""
    journal = read_journal(desk().root)
    act = request.args.get("act", type=Act)
    names = [name for name, entry in reversed(journal.entries.items()) if act in (None, entry.act)]
    return page(
        "office_journal.html",
        _("The office's journal"),
        journal=journal,
        shown=asked_page(names),
        act=act,
        act_words=_acts_to_offer(journal),
    )


def _acts_to_offer(journal: Journal) -> dict[str, Text]:
    """Only those that the journal has, so that a lab outside Russia is offered none of the state register's."""
    done = {entry.act for entry in journal.entries.values()}
    return {act: words for act, words in ACT_WORDS.items() if act in done}


@blueprint.get(_ENTRY_ROUTE)
@allow(*ANY_ROLE)
def show(name: str) -> ResponseReturnValue:
    journal = read_journal(desk().root)
    entry = journal.entry(name)
    shown = asked_page(entry.sessions)
    repository = desk().open_ledger().repository
    return page(
        "office_entry.html",
        ACT_WORDS[entry.act],
        name=name,
        entry=entry,
        shown=shown,
        cards={line.instrument: read_summary(repository, line.instrument) for line in shown.rows},
        in_force={line.key for line in journal.lines_in_force(name)},
        next_step=_NEXT_STEPS.get(entry.act),
    )


@blueprint.get(f"{_ENTRY_ROUTE}/export")
@allow(Role.OFFICE)
def save_export(name: str) -> ResponseReturnValue:
    """Send an export's files. If they are no longer the same, that is said first, on a page of its own."""
    export = export_again(desk().open_ledger(), name)
    if export.breaches:
        raise LabError(*export.breaches)
    if not export.files:
        raise refusal("missing", "", _NOTHING_STANDS)
    files = {f"{name}-{file}": data for file, data in export.files.items()}  # or all downloads would have one name
    file = as_one_file(files, f"{name}-arshin.zip")
    if any(notice.code == "export-differs" for notice in export.notices):
        token = desk().keep_file(file)
        notices = export_notices(export.notices)
        return page("exported.html", ACT_WORDS[Act.EXPORTED], token=token, names=list(files), notices=notices)
    return download(file.name, file.data)


@blueprint.get(f"{_ENTRY_ROUTE}/<any(documents, labels):kind>.pdf")
@allow(Role.OFFICE)
def pdf(name: str, kind: str) -> ResponseReturnValue:
    """An entry's documents or their labels as one PDF, without any that was withdrawn since."""
    journal = read_journal(desk().root)
    entry = journal.entry(name)
    ledger = desk().open_ledger()
    selection = sessions_still_standing(ledger, journal.lines_in_force(name))
    printed = print_issued(ledger, selection, protocols=bool(entry.protocols))
    if not printed.files:
        raise refusal("missing", "", _NOTHING_STANDS)
    return show_pdf(f"{name}-{kind}.pdf", printed.files[f"{kind}.pdf"])


@blueprint.post(f"{_ENTRY_ROUTE}/undo")
@allow(Role.OFFICE)
@takes_own_turn
def undo(name: str) -> ResponseReturnValue:
    """Undo an entry for the session that the form names, or for all of its own."""
    with telling_refusal():
        lines = read_journal(desk().root).entry(name).sessions
        named = request.form.get("session")
        keys = [line.key for line in lines if named in (None, str(line.key))]
        undone = clerk().undo(desk().open_ledger(), name, set(keys))
        desk().tell(Tone.GOOD, _("Undone. Sessions: {count}.", count=len(undone)))
        exchange_journal()
    return redirect(url_for("office_entries.show", name=name))
