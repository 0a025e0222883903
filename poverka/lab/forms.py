"""Blank forms, made from a procedure's declarations: a card, session.yaml, and each table.

A form says beside each key what it takes. It never holds a reading or a passed operation, so that nothing can be
certified that nobody entered.
"""

import json
import re
from collections.abc import Iterator, Mapping, Sequence

from poverka.files.spreadsheets import csv_bytes, xlsx_bytes
from poverka.lab import formats
from poverka.lab.entering import spelt_choices
from poverka.lab.field_declarations import FIELDS, OWN_FIELDS
from poverka.lab.models import Settings
from poverka.lab.role_places import as_written
from poverka.metrology.declarations import Depends, Field, Role, Scope, Table, When, on_form, unit_in
from poverka.metrology.procedure import Catalogue, Procedure, role_figures
from poverka.metrology.results import declared_bounds
from poverka.metrology.text import Joined, Spelt, Symbol, _, say, with_unit

SCHEMAS = ".schemas"  # the lab's folder for what schemas.py makes
OUTCOMES = _("`pass`, or `fail, the reason`")
SEVERAL_STANDARDS = _("one standard or several: [first, second]")

_HOW_TO_FILL = _("Fill in the empty keys. To use a key that is commented out, remove the “# ” before it.")
_HOW_TO_MEASURE = _("Write several readings as [21,0; 21,4]. Delete the table of anything that was not measured.")
_HOW_TO_ENTER = _("Nothing is computed here. Give the conclusion, and put the protocol into the folder attachments/.")
_COMMENT_COLUMN = 34
_NEEDS_NO_QUOTES = re.compile(r"\w[\w.-]*( \w+)*")
_FOR_CODE_PAGES = str.maketrans({"²": "2", "³": "3", "Ω": "Ohm"})  # Excel may save a CSV back without these
_KIND_WORDS = {
    "flag": _("yes or no"),
    "date": _("a date"),
    "datetime": _("a date and time"),
    "time": _("a time, as in 14:05, 14:05:30 or 12.03.2026 14:05"),
    "readings": _("a number or a list"),
}
_CARD = formats.named(formats.CARD)
_SESSION = formats.named(formats.SESSION)


# What a field takes, in words


def unit_of(field: Field, scope: Scope | None) -> object:
    """A field's unit as a `Symbol`; or, where it depends on something that `scope` lacks, the words that say so."""
    try:
        return Symbol(unit_in(field.unit, scope or Scope()))
    except KeyError:
        return field.unit.words if isinstance(field.unit, Depends) else None


def describe(field: Field, scope: Scope | None = None) -> Joined:
    """What may be written for a field: its choices, its unit, its kind and its default."""
    default = _("by default {value}", value=field.default) if field.default else None
    if field.kind == "unit":
        example = Symbol(str(field.unit) or "V")
        return Joined((_("a unit such as {unit}", unit=example), default), "; ")
    if field.kind == "table":
        columns = [column.name for column in field.fields]
        return Joined((_("a list of rows: [{columns}]", columns=columns),))
    if field.kind == "either":
        return _describe_alternatives(field.fields, scope)
    with_unit = _("with its unit") if field.carries_unit else None
    return Joined(
        (_listed_choices(field), unit_of(field, scope), with_unit, _KIND_WORDS.get(field.kind), default), "; "
    )


def _describe_alternatives(alternatives: Sequence[Field], scope: Scope | None) -> Joined:
    """The first and simplest speaks for all, unless it is a list, which only its label can describe."""
    if alternatives[0].kind != "list":
        return describe(alternatives[0], scope)
    return Joined(tuple(alternative.label for alternative in alternatives), " | ")


def _listed_choices(field: Field) -> Spelt | None:
    if not field.choices:
        return None
    return Spelt(en=" | ".join(map(str, field.choices)), ru=" | ".join(spelt_choices(field, "ru").values()))


def _condition(required: bool | When) -> object:
    """The words that say when something is required, if that depends."""
    return required.words if isinstance(required, When) else None


# The YAML forms


def _quoted(text: str) -> str:
    if _NEEDS_NO_QUOTES.fullmatch(text) and text.lower() != "null":
        return text
    return json.dumps(text, ensure_ascii=False)


def _written(value: str | list[str]) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_quoted, value))}]"
    return _quoted(value) if value else ""


class _YamlForm:
    """The lines of a form, as they are added. A key that is not `active` is commented out.

    With a `scope`, a key that is required under a condition is active if that holds. Without one it is not.
    """

    def __init__(self, language: str, scope: Scope | None = None) -> None:
        self.language = language
        self.scope = scope
        self.lines: list[str] = []

    def add_comment(self, words: object) -> None:
        self.lines.append(f"# {say(words, self.language)}")

    def add_key(
        self, name: str, comment: object, value: str | list[str] = "", *, depth: int = 0, active: bool = True
    ) -> None:
        indent = "  " * depth
        prefix = "" if active else "# "
        entry = f"{indent}{prefix}{_quoted(name)}: {_written(value)}"
        self.lines.append(f"{entry.ljust(_COMMENT_COLUMN)} # {say(comment, self.language)}")

    def add_field(self, field: Field, value: str = "", *, depth: int = 0, active: bool = True) -> None:
        """Add a key with all that its declaration says. It is active only if it has a value or is required now."""
        wanted = bool(value) or self._is_required(field)
        limits = declared_bounds(field.limit.low, field.limit.high) if field.limit else None
        condition = None if wanted else _condition(field.required)
        comment = Joined((field.label, describe(field, self.scope), limits, condition), "; ")
        self.add_key(field.name, comment, value, depth=depth, active=active and wanted)
        if field.kind == "group":
            self.add_fields(field.fields, depth=depth + 1, active=active and wanted)

    def add_fields(self, fields: Sequence[Field], *, depth: int = 0, active: bool = True) -> None:
        for field in fields:
            self.add_field(field, depth=depth, active=active)

    def add_own_fields(self, fields: Sequence[Field]) -> None:
        if fields:
            self.add_key(FIELDS, OWN_FIELDS)
            self.add_fields(fields, depth=1)

    def add_list_item(self, fields: Sequence[Field]) -> None:
        """Add one item of the list whose key was added last."""
        first_line = len(self.lines)
        self.add_fields(fields, depth=2)
        self.lines[first_line] = "  - " + self.lines[first_line].lstrip()

    def _is_required(self, field: Field) -> bool:
        if self.scope is None:
            return field.required is True
        return on_form(field.required, self.scope)

    def text(self, schema: str) -> str:
        """The whole form, under the line that leads an editor to its schema."""
        return "\n".join([f"# yaml-language-server: $schema={schema}", *self.lines]) + "\n"


def card_form(procedure: Procedure | None, catalogue: Catalogue, settings: Settings) -> str:
    """A blank card for an instrument; or, without a procedure, for a standard that another lab verifies.

    It has only the commonest keys of `models.Card`. A new key is not on it until it is named here.
    """
    form = _YamlForm(settings.language)
    form.add_comment(_HOW_TO_FILL)
    names = ("name", "type", "serial", "registry_number", "owner" if procedure else "standard_number")
    for name in filter(settings.asks_for, names):
        form.add_key(name, _CARD[name].label)
    for name in ("modification", "manufacturer", "manufacture_year", "note"):
        form.add_field(_CARD[name])

    if procedure:
        form.add_key("procedure", procedure.full_title, procedure.id)
        form.add_key("interval_months", _CARD["interval_months"].label)
        form.add_key("spec", _CARD["spec"].label)
        form.add_fields(procedure.spec, depth=1)
    else:
        figures = role_figures(catalogue.readable().values())
        (certificate,) = _CARD["certificates"].fields
        form.add_key("spec", _CARD["spec"].label)
        form.add_fields(list(figures.values()), depth=1, active=False)
        form.add_key("certificates", _CARD["certificates"].label)
        form.add_list_item(certificate.fields)
    form.add_own_fields(settings.fields.of("card"))
    return form.text(f"../{SCHEMAS}/card.json")


def session_form(
    procedure: Procedure,
    scope: Scope,
    kind: str,
    standards: Mapping[str, str],
    settings: Settings,
    known: Mapping[str, str] | None = None,
) -> str:
    """A blank session.yaml.

    Its kind and its standards, given by place, are filled in; and so is its verifier, if the lab has only one.
    `known` has the values of any further keys.
    """
    language = settings.language
    verifiers = list(settings.verifiers)
    form = _YamlForm(language, scope)
    form.add_comment(procedure.full_title)
    form.add_comment(_HOW_TO_FILL)
    form.add_comment(_HOW_TO_MEASURE if procedure.computed else _HOW_TO_ENTER)

    form.add_field(_SESSION["kind"], spelt_choices(_SESSION["kind"], language)[kind])
    conclusion = formats.conclusion(procedure)
    form.add_field(conclusion, "" if conclusion.required else spelt_choices(conclusion, language)["fit"])
    known = known or {}
    for name, value in known.items():
        form.add_field(_SESSION[name], value)
    only_verifier = verifiers[0] if len(verifiers) == 1 else ""
    form.add_key("verifier", Joined((_("Verifier"), " | ".join(verifiers)), "; "), only_verifier)
    _add_standards(form, procedure.roles, standards, scope)

    form.add_key("conditions", _("Conditions"))
    form.add_fields(procedure.conditions, depth=1)
    form.add_key("operations", OUTCOMES)
    for operation in procedure.operations:
        comment = Joined((operation.label, operation.clause, _condition(operation.required)))
        form.add_key(operation.name, comment, depth=1, active=on_form(operation.required, scope))
    form.add_key("observations", _("Observations"))
    form.add_fields(procedure.observations, depth=1)

    for name in filter(settings.asks_for, formats.closing_keys(procedure)):
        if name not in known:
            form.add_field(_SESSION[name])
    form.add_own_fields(settings.fields.of("session"))
    return form.text(f"../../../{SCHEMAS}/session.json")


def _add_standards(form: _YamlForm, roles: Sequence[Role], standards: Mapping[str, str], scope: Scope) -> None:
    """Add the procedure's roles, and then any others that `standards` has."""
    form.add_key("standards", _("Standards, by their cards' ids"))
    written = as_written(standards)
    for role in roles:
        comment = Joined((role.label, SEVERAL_STANDARDS if role.several else None, _condition(role.required)), "; ")
        active = role.name in written or on_form(role.required, scope)
        form.add_key(role.name, comment, written.get(role.name, ""), depth=1, active=active)

    declared = {role.name for role in roles}
    for name, standard in written.items():
        if name not in declared:
            form.add_key(name, _("Standard"), standard, depth=1)


# The tables


def form_columns(table: Table) -> list[Field]:
    """The columns that a blank table has. Optional ones are for the verifier to add."""
    return [column for column in table.columns if column.required or column.sparse]


def form_headings(table: Table, scope: Scope, language: str) -> Iterator[str]:
    """The headings of a blank table, each with its unit where that is known."""
    for column in form_columns(table):
        unit = unit_of(column, scope)
        yield say(with_unit(column.label, unit.unit if isinstance(unit, Symbol) else ""), language)


def form_rows(table: Table, scope: Scope) -> list[list[object]]:
    """The prescribed points, as the first cells of a blank table's rows."""
    if table.points is None:
        return []
    rows = []
    for point in table.points(scope):
        cells = [point] if isinstance(point, str | float | int) else point
        rows.append([_without_float_noise(cell) for cell in cells])
    return rows


def _without_float_noise(cell: float | str) -> object:
    """So that a computed point is 1.2, and not 1.2000000000000002."""
    if isinstance(cell, str | bool):
        return cell
    return float(f"{cell:.12g}")


def _in_words(cell: object, column: Field, language: str) -> object:
    """A flag or a choice as the verifier would write it. A number stays one."""
    if isinstance(cell, bool):
        return say(cell, language)
    return spelt_choices(column, language).get(cell, cell) if isinstance(cell, str) else cell


def table_form(table: Table, scope: Scope, language: str, *, xlsx: bool) -> bytes:
    """A blank table with its prescribed points, as a workbook or as a CSV for the lab's Excel."""
    head = list(form_headings(table, scope, language))
    if not xlsx:
        head = [heading.translate(_FOR_CODE_PAGES) for heading in head]

    rows: list[Sequence[object]] = [head]
    for point in form_rows(table, scope):
        cells = [_in_words(cell, column, language) for cell, column in zip(point, table.columns, strict=False)]
        empty_cells = [None] * (len(head) - len(cells))
        rows.append([*cells, *empty_cells])
    return xlsx_bytes(table.name, rows) if xlsx else csv_bytes(rows, russian=language == "ru")
