from typing import Annotated

from poverka.cli import console, options
from poverka.files.disk import write_new
from poverka.files.problems import refusal, suggestion
from poverka.lab.forms import card_form
from poverka.lab.repository import BAD_ID, is_id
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
    if not is_id(id):
        raise refusal("bad-id", id, BAD_ID)
    if procedure is not None and procedure not in procedures():
        raise refusal(
            "usage",
            "--procedure",
            _("“{text}” is not allowed here. {hint}", text=procedure, hint=suggestion(procedure, procedures())),
        )
    file = repository.card_file(next((other for other in repository.card_ids if other.casefold() == id.casefold()), id))
    write_new(
        repository.root,
        {file: card_form(procedures().get(procedure or ""), procedures(), repository.settings.language)},
    )
    console.out(_("Fill in: {files}", files=file))
