"""Finds a procedure that the user names, and starts one of the lab's own."""

from poverka.actions.new_ids import is_usable_id
from poverka.actions.writer import writes
from poverka.files.encoding import decode
from poverka.files.problems import refusal, suggestion
from poverka.lab.layout import procedure_path
from poverka.lab.repository import BAD_ID
from poverka.lab.transactions import create_files
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import _
from poverka.procedures.catalogue import LIBRARY, LabCatalogue
from poverka.verification.ledger import Ledger


def find_procedure(catalogue: LabCatalogue, id: str) -> Procedure:
    """The procedure whose id the user typed. An unknown id is refused, with the nearest known one as a hint."""
    if id not in catalogue:
        raise refusal("usage", "", _("there is no procedure “{id}”. {hint}", id=id, hint=suggestion(id, catalogue)))
    return catalogue[id]


@writes
def new_procedure(ledger: Ledger, id: str, like: str | None) -> str:
    """Write a new procedure's file, as a copy of the procedure `like` or of the blank one, and return its path."""
    if not is_usable_id(id):
        raise refusal("bad-id", id, BAD_ID)
    source = source_to_copy(ledger, like)
    file = _file_for(ledger.procedures, id)
    create_files(ledger.repository.root, {file: decode(source, file, prose=True)})
    return file


def source_to_copy(ledger: Ledger, like: str | None) -> bytes:
    """The file of the procedure `like`, or without one the blank file in the lab's language."""
    if not like:
        language = ledger.repository.settings.language
        return (LIBRARY / f"blank/{language}.yaml").read_bytes()
    source = find_procedure(ledger.procedures, like).source
    if source is None:
        raise refusal("usage", "--from", _("this procedure is built in, and has no file to copy. Start from another"))
    return source


def _file_for(catalogue: LabCatalogue, id: str) -> str:
    """The file for a new procedure.

    On Windows, ids that differ only in case are one file. So such an id gets the existing file, where writing fails.
    """
    for existing_id, file in catalogue.lab_files.items():
        if existing_id.casefold() == id.casefold():
            return file
    return procedure_path(id)
