from enum import StrEnum
from typing import Annotated

from poverka.cli import console, options
from poverka.files.disk import write_new
from poverka.files.problems import refusal, suggestion
from poverka.lab.cards import typed_spec
from poverka.lab.forms import session_form, table_form
from poverka.lab.sessions import SESSION, Key
from poverka.metrology.declarations import Scope, on_form
from poverka.metrology.text import _
from poverka.verification.drafts import procedure_of

HELP = _("Write the blank forms of a session.")


class Kind(StrEnum):
    initial = "initial"
    repair = "repair"
    periodic = "periodic"
    extraordinary = "extraordinary"


def command(
    id: Annotated[str, options.argument(_("The instrument's id."))],
    date: Annotated[
        str | None,
        options.option(
            _("The day on which the verification is completed; by default today."), "--date", metavar="DATE"
        ),
    ] = None,
    kind: Annotated[
        Kind | None, options.option(_("By default initial for an instrument's first session, and periodic after that."))
    ] = None,
    xlsx: Annotated[bool, options.option(_("Write the tables as xlsx, not CSV."), "--xlsx")] = False,
    table: Annotated[
        list[str] | None,
        options.option(_("Also write this optional table, such as creep or previous."), metavar="NAME"),
    ] = None,
) -> None:
    repository, day = options.open_ledger().repository, options.day(date, "--date")
    card, file, language = repository.card(id), repository.card_file(id), repository.settings.language
    procedure, sessions = procedure_of(card, file), repository.sessions(id)
    names = [declared.name for declared in procedure.tables]
    for name in set(table or ()) - set(names):
        raise refusal(
            "usage", "--table", _("“{text}” is not allowed here. {hint}", text=name, hint=suggestion(name, names))
        )
    earlier = [key for key in sessions if key.date <= day]
    standards: dict[str, str] = next(
        filter(None, (repository.folder(key).given.get("standards") for key in reversed(earlier))), {}
    )
    kind = kind or (Kind.periodic if earlier else Kind.initial)
    scope = Scope(typed_spec(card, procedure, file), kind in (Kind.initial, Kind.repair), roles=list(standards))
    number = max((max(key.order[1], 1) + 1 for key in sessions if key.date == day), default=0)
    folder = Key(id, f"{day}-{number}" if number else str(day)).path
    forms: dict[str, bytes | str] = {
        SESSION: session_form(procedure, scope, kind, list(repository.settings.verifiers), standards, language)
    }
    for declared in procedure.tables:
        if on_form(declared.required, scope) or declared.name in (table or ()):
            forms[f"{declared.name}.{'xlsx' if xlsx else 'csv'}"] = table_form(declared, scope, language, xlsx=xlsx)
    write_new(repository.root, {f"{folder}/{name}": data for name, data in forms.items()})
    console.out(_("Fill in: {files}", files=[f"{folder}/{name}" for name in forms]))
    console.out(_("Then run: poverka check {path}", path=folder))
