from typing import Annotated

from poverka.actions.rename import refuse_bad_id
from poverka.cli import console, options
from poverka.files.disk import write_new
from poverka.files.problems import refusal, suggestion
from poverka.lab.forms import card_form
from poverka.metrology.text import _
from poverka.procedures import procedures

HELP = _("Write a blank card for an instrument or a standard.")


def command(
    id: Annotated[str, options.argument(_("The new card's id."))],
    procedure: Annotated[
        str | None, options.option(_("One of: {names}. Without it the card is a standard's.", names=list(procedures())))
    ] = None,
) -> None:
    repository = options.open_ledger().repository
    refuse_bad_id(repository, id, "" if repository.has_card(id) else id)
    if procedure is not None and procedure not in procedures():
        raise refusal(
            "usage",
            "--procedure",
            _("“{text}” is not allowed here. {hint}", text=procedure, hint=suggestion(procedure, procedures())),
        )
    file = repository.card_file(id)
    write_new(
        repository.root,
        {file: card_form(procedures().get(procedure or ""), procedures(), repository.settings.language)},
    )
    console.out(_("Fill in: {files}", files=file))
