"""Tells whether the files that drafts were judged by are still as they were read.

The lab's lock keeps out poverka's own writers, but not a spreadsheet or an editor. So a seal looks again.
"""

from collections.abc import Iterator, Sequence

from poverka.files import disk
from poverka.files.problems import LabError, Problem
from poverka.lab.layout import APPROVAL_FILES, LAB_FILE, RECORD, procedure_path
from poverka.lab.repository import Repository
from poverka.lab.sessions import Folder, is_attachment
from poverka.metrology.text import _
from poverka.procedures.catalogue import LabCatalogue
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome

_WRITTEN_BY_SEALING = (RECORD, *APPROVAL_FILES)


def refuse_changed(ledger: Ledger, drafts: Sequence[Outcome]) -> None:
    """Raise LabError if anything that these drafts were judged by has changed, come or gone since it was read.

    That is their own files, lab.yaml, their procedures, customers and orders, and the cards and sessions of their
    instruments and standards.
    """
    root = ledger.repository.root
    present_procedures = LabCatalogue(root)
    present = Repository(root, present_procedures)
    changed = [LAB_FILE] if present.settings_bytes != ledger.repository.settings_bytes else []
    changed += [*ledger.repository.customers.changed_since_read(), *ledger.repository.orders.changed_since_read()]
    for draft in drafts:
        changed += _changed_attachments(draft.folder)
        changed += _changed_procedure(ledger.procedures, present_procedures, draft)
    own_folders = {draft.key: draft.folder for draft in drafts}
    instruments = {ledger.repository.current(key.instrument) for key in own_folders} | ledger.standards
    for instrument in sorted(instruments):
        changed += _changed_card(ledger.repository, present, instrument)
        folders = ledger.folders(instrument)
        changed += [key.path for key in sorted(folders.keys() ^ set(present.sessions(instrument)))]
        for key, folder in folders.items():
            is_being_sealed = key in own_folders
            changed += _changed_in_folder(own_folders.get(key, folder), is_being_sealed=is_being_sealed)
    if changed:
        raise LabError(*map(changed_while_sealing, dict.fromkeys(changed)))


def changed_while_sealing(file: str) -> Problem:
    message = _("it changed after it was checked, so nothing was sealed. Finish editing it, and try again")
    return Problem("changed-while-sealing", file, message)


def _changed_card(judged: Repository, present: Repository, instrument: str) -> Iterator[str]:
    had_card = judged.has_card(instrument)
    if had_card != present.has_card(instrument) or (
        had_card and judged.card_bytes(instrument) != present.card_bytes(instrument)
    ):
        yield judged.card_file(instrument)


def _changed_procedure(judged: LabCatalogue, present: LabCatalogue, draft: Outcome) -> Iterator[str]:
    assert draft.result, "only an accepted draft is sealed"
    procedure = draft.result.procedure.id
    if judged.source(procedure) != present.source(procedure):
        yield procedure_path(procedure)


def _changed_in_folder(judged: Folder, *, is_being_sealed: bool) -> Iterator[str]:
    """The files that have come or gone, and those that were read and are now otherwise."""
    present = Folder(judged.root, judged.key)
    names = set(judged.names) ^ set(present.names)
    for name, data in judged.files_read.items():
        if name in present.names and present.read(name) != data:
            names.add(name)
    if is_being_sealed:
        names.difference_update(_WRITTEN_BY_SEALING)
        yield from (problem.file for problem in present.problems)  # such as a new file that no name can be given to
    yield from map(judged.file, sorted(names))


def _changed_attachments(judged: Folder) -> Iterator[str]:
    """Their bytes are not kept, so they are compared with the digests that go into the seal."""
    for name, digest in judged.digests.items():
        is_there = disk.size_of(judged.root, judged.file(name)) is not None
        if is_attachment(name) and is_there and disk.digest(judged.read(name)) != digest:
            yield judged.file(name)
