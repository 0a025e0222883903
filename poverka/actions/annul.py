"""Withdraws a session's documents for good."""

from datetime import date

from poverka.actions.notes import signed_note
from poverka.actions.writer import writes
from poverka.documents.pdfs import DocumentPrinter
from poverka.files.problems import refusal
from poverka.files.yamledit import dumped
from poverka.lab.layout import ANNULLED, SessionKey
from poverka.lab.sessions import Folder
from poverka.lab.transactions import create_files
from poverka.metrology.text import Text, _
from poverka.verification.ledger import Ledger
from poverka.verification.next_steps import how_annulment_takes_effect


@writes
def annul(ledger: Ledger, key: SessionKey, reason: str, by: str | None, day: date) -> Text | None:
    """Add annulled.yaml to a session's folder, saying who withdrew it, on what day and why.

    Returns what the annulment waits for, or None if it has taken effect at once.
    Its documents then print the name and the reason, so a character that their fonts lack is refused now.
    """
    repository = ledger.repository
    outcome = ledger.outcome(key)
    file = outcome.folder.file(ANNULLED)
    if outcome.annulment_waits:
        raise refusal("annulled", file, _("its annulment waits for review already. `poverka withdraw` takes that back"))
    if outcome.annulled:
        raise refusal("annulled", file, _("this session is annulled already, and that is final"))
    note = signed_note(repository.root, reason, by, day)
    printer = DocumentPrinter(repository.editions)
    renderer = printer.renderer_for(outcome)
    renderer.refuse_unprintable([note.by, note.reason], key)
    create_files(repository.root, {file: dumped(note.model_dump())})
    folder = Folder(repository.root, key)  # with the new file
    return None if ledger.stages.is_annulled(folder) else how_annulment_takes_effect(ledger.stages, folder)
