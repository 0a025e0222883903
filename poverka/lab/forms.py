"""Blank forms from declarations. A form never holds a reading or a passed operation."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence

from poverka.files.spreadsheets import csv_bytes, xlsx_bytes
from poverka.lab import formats
from poverka.lab.entering import spelt_choices
from poverka.metrology.declarations import Depends, Field, Scope, Table, When, on_form, unit_in
from poverka.metrology.procedure import Catalogue, Procedure, role_figures
from poverka.metrology.results import bounds
from poverka.metrology.text import Joined, Spelt, Symbol, _, headed, say

SCHEMAS = ".schemas"
OUTCOMES = _("`pass`, or `fail, the reason`")

_FOR_CODE_PAGES = str.maketrans({"²": "2", "³": "3", "Ω": "Ohm"})  # Excel may save a CSV back without these
_KINDS = {
    "flag": _("yes or no"),
    "date": _("a date"),
    "datetime": _("a date and time"),
    "readings": _("a number or a list"),
}


def unit_of(field: Field, scope: Scope | None) -> object:
    try:
        return Symbol(unit_in(field.unit, scope or Scope()))
    except KeyError:
        return field.unit.words if isinstance(field.unit, Depends) else None


def _choices(field: Field) -> Spelt:
    return Spelt(
        " | ".join(map(str, field.choices)),
        " | ".join(map(str, spelt_choices(field, "ru").values())) if field.choices else "",
    )


def describe(field: Field, scope: Scope | None = None) -> Joined:
    """What a field takes: its unit, or its choices."""
    default = field.default and _("by default {value}", value=field.default)
    if field.kind == "unit":
        return Joined((_("a unit such as {unit}", unit=Symbol(str(field.unit) or "V")), default), "; ")
    if field.kind == "table":
        return Joined((_("a list of rows: [{columns}]", columns=[column.name for column in field.fields]),))
    if field.kind == "either":
        return (
            Joined((Joined(tuple(own.label for own in field.fields), " | "),))
            if field.fields[0].kind == "list"
            else describe(field.fields[0], scope)
        )
    own = _("with its unit") if field.carries_unit else None
    return Joined((_choices(field), unit_of(field, scope), own, _KINDS.get(field.kind), default), "; ")


def _quoted(text: str) -> str:
    return (
        text
        if re.fullmatch(r"\w[\w.-]*( \w+)*", text) and text.lower() != "null"
        else json.dumps(text, ensure_ascii=False)
    )


class _Form:
    def __init__(self, language: str, scope: Scope | None = None) -> None:
        self.language, self.scope = language, scope
        self.lines: list[str] = []

    def comment(self, words: object) -> None:
        self.lines.append(f"# {say(words, self.language)}")

    def key(self, name: str, words: object, value: str = "", depth: int = 0, *, live: bool = True) -> None:
        line = f"{'  ' * depth}{'' if live else '# '}{_quoted(name)}: {value and _quoted(value)}"
        self.lines.append(f"{line:<34} # {say(words, self.language)}")

    def fields(
        self, fields: Sequence[Field], depth: int = 0, values: Mapping[str, str] | None = None, *, live: bool = True
    ) -> None:
        """What is required now is left empty; the rest is commented out."""
        for field in fields:
            value = (values or {}).get(field.name, "")
            wanted = bool(value) or (
                field.required is True if self.scope is None else on_form(field.required, self.scope)
            )
            limit = field.limit and bounds(field.limit.low, field.limit.high)
            when = field.required.words if isinstance(field.required, When) and not wanted else None
            words = Joined((field.label, describe(field, self.scope), limit, when), "; ")
            self.key(field.name, words, value, depth, live=live and wanted)
            if field.kind == "group":
                self.fields(field.fields, depth + 1, live=live and wanted)

    def text(self, schema: str) -> str:
        return "\n".join([f"# yaml-language-server: $schema={schema}", *self.lines]) + "\n"


def _pick(fields: Sequence[Field], *names: str) -> list[Field]:
    return [field for name in names for field in fields if field.name == name]


def card_form(procedure: Procedure | None, catalogue: Catalogue, language: str) -> str:
    """A card for an instrument, or without a procedure for a standard that another lab verifies."""
    form = _Form(language)
    form.comment(_("Fill in the empty keys. To use a key that is commented out, remove the “# ” before it."))
    for field in _pick(
        formats.CARD, "name", "type", "serial", "registry_number", "owner" if procedure else "standard_number"
    ):
        form.key(field.name, field.label)
    form.fields(_pick(formats.CARD, "modification", "manufacturer", "manufacture_year", "note"))
    if procedure:
        form.key("procedure", procedure.full_title, procedure.id)
        form.key("interval_months", _("Verification interval, months"))
    form.key("spec", _("Characteristics"))
    form.fields(
        procedure.spec if procedure else list(role_figures(catalogue.sound().values()).values()),
        1,
        live=procedure is not None,
    )
    if not procedure:
        form.key("certificates", _("Certificates from other labs"))
        first = len(form.lines)
        form.fields(_pick(formats.CARD, "certificates")[0].fields[0].fields, 2)
        form.lines[first] = "  - " + form.lines[first].lstrip()
    return form.text(f"../{SCHEMAS}/card.json")


def session_form(
    procedure: Procedure, scope: Scope, kind: str, verifiers: Sequence[str], standards: Mapping[str, str], language: str
) -> str:
    form = _Form(language, scope)
    form.comment(procedure.full_title)
    form.comment(_("Fill in the empty keys. To use a key that is commented out, remove the “# ” before it."))
    form.comment(_("Write several readings as [21,0; 21,4]. Delete the table of anything that was not measured."))
    first = _pick(formats.SESSION, "kind", "conclusion")
    form.fields(
        first, values={f.name: spelt_choices(f, language)[own] for f, own in zip(first, (kind, "fit"), strict=True)}
    )
    form.key(
        "verifier", Joined((_("Verifier"), " | ".join(verifiers)), "; "), verifiers[0] if len(verifiers) == 1 else ""
    )
    form.key("standards", _("Standards, by their cards' ids"))
    roles = {role.name: role for role in procedure.roles}
    for name in dict.fromkeys([*roles, *standards]):
        role = roles.get(name)
        when = role.required.words if role and isinstance(role.required, When) else None
        wanted = name in standards or bool(role and on_form(role.required, scope))
        form.key(
            name, Joined((role.label if role else _("Standard"), when), "; "), standards.get(name, ""), 1, live=wanted
        )
    form.key("conditions", _("Conditions"))
    form.fields(procedure.conditions, 1)
    form.key("operations", OUTCOMES)
    for operation in procedure.operations:
        form.key(
            operation.name,
            Joined((operation.label, operation.clause, getattr(operation.required, "words", None))),
            depth=1,
            live=on_form(operation.required, scope),
        )
    form.key("observations", _("Observations"))
    form.fields(procedure.observations, 1)
    form.fields(
        _pick(
            formats.SESSION,
            *(("sticker",) if procedure.purpose == "verification" else ("received", "location")),
            "note",
        )
    )
    return form.text(f"../../../{SCHEMAS}/session.json")


def form_headings(table: Table, scope: Scope, language: str) -> Iterator[str]:
    for column in (column for column in table.columns if column.required or column.sparse):
        unit = unit_of(column, scope)
        yield say(headed(column.label, unit.unit if isinstance(unit, Symbol) else ""), language)


def form_rows(table: Table, scope: Scope) -> list[list[object]]:
    """The prescribed points, as the first cells of a blank table's rows."""
    rows = ([p] if isinstance(p, str | float | int) else p for p in (table.points(scope) if table.points else ()))
    return [[float(f"{cell:.12g}") if not isinstance(cell, str | bool) else cell for cell in row] for row in rows]


def table_form(table: Table, scope: Scope, language: str, *, xlsx: bool) -> bytes:
    head = [
        heading if xlsx else heading.translate(_FOR_CODE_PAGES) for heading in form_headings(table, scope, language)
    ]
    points = [[say(c, language) if isinstance(c, bool) else c for c in row] for row in form_rows(table, scope)]
    rows: list[Sequence[object]] = [head, *([*row, *[None] * (len(head) - len(row))] for row in points)]
    return xlsx_bytes(table.name, rows) if xlsx else csv_bytes(rows, russian=language == "ru")
