from typing import Annotated

from poverka.actions.procedures import named
from poverka.actions.rename import refuse_bad_id
from poverka.cli import console, options
from poverka.files.disk import write_new
from poverka.lab.forms import card_form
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
    refuse_bad_id(repository, id, "" if repository.has_card(id) else id)
    file, own = repository.card_file(id), named(ledger.procedures, procedure) if procedure is not None else None
    write_new(repository.root, {file: card_form(own, ledger.procedures, repository.settings.language)})
    console.out(_("Fill in: {files}", files=file))
