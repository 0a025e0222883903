"""`poverka card`: write a blank card."""

from typing import Annotated

from poverka.actions.procedures import find_procedure
from poverka.actions.rename import refuse_bad_id
from poverka.cli import console, options
from poverka.lab.forms import card_form
from poverka.lab.transactions import create_files
from poverka.metrology.text import _

HELP = _("Write a blank card for an instrument or a standard.")


def command(
    id: Annotated[str, options.argument(_("The new card's id."))],
    procedure: Annotated[
        str | None, options.option(_("One of those of `poverka procedure list`. Without it the card is a standard's."))
    ] = None,
) -> None:
    ledger = options.open_ledger()
    repository = ledger.repository
    # Sessions whose card is missing have this id already, and may be given a card. A second card may not.
    refuse_bad_id(repository, id, holder="" if repository.has_card(id) else id)
    file = repository.card_file(id)
    chosen = None if procedure is None else find_procedure(ledger.procedures, procedure)
    form = card_form(chosen, ledger.procedures, repository.settings)
    create_files(repository.root, {file: form})
    console.out(_("Fill in: {files}", files=file))
