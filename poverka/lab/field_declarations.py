"""The lab's own fields, as lab.yaml declares them under `fields`. own_fields.py reads their values.

A declaration has the keys of a field in a procedure's file. It becomes an ordinary `Field`, so that forms, imports and
schemas treat it as any other.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal

import pydantic

from poverka.files.yamltree import Node
from poverka.lab.fields import Reader
from poverka.lab.keys import Key, Model, fields_of, group_of, one_of
from poverka.lab.scalars import BadValue, quantity, scalar
from poverka.metrology.declarations import Field, FieldKind, Scope
from poverka.metrology.text import Spelt, Text, _

FIELDS = "fields"  # the key of the declarations in lab.yaml, and of the values in any other file
OWN_FIELDS = _("The lab's own fields")

Holder = Literal["card", "session", "order"]  # the kind of file that a field is on
HOLDERS: dict[Holder, Text] = {"card": _("On a card"), "session": _("On a session"), "order": _("On an order")}

_NAME = re.compile(r"(?!\d)\w{1,60}")
_TIME = r"((\d{4}-\d\d-\d\d|\d\d?\.\d\d?\.\d{4})[ T])?([01]?\d|2[0-3]):[0-5]\d(:[0-5]\d)?"
_KINDS: dict[str, FieldKind] = {"number": "number", "text": "text", "flag": "flag", "date": "date", "time": "text"}
_TYPED_DIGITS = 15

Wording = str | dict[str, str]  # one text, or one for each language


def _wording_key(label: Text) -> Key:
    in_each_language = (Key(_("In Russian")).field("ru"), Key(_("In English")).field("en"))
    return Key(label, "either", fields=(Key(label).field(), Key(label, "group", fields=in_each_language).field()))


def _choices_key() -> Key:
    """Choices are a list, or a mapping that gives each one a label."""
    label = _("Choices")
    listed = Key(label, "list", fields=(Key(_("Value")).field(),))
    labelled = Key(label, "mapping", fields=(_wording_key(_("Label")).field(),))
    return Key(label, "either", fields=(listed.field(), labelled.field()))


def _spelt(wording: Wording) -> Spelt:
    if isinstance(wording, str):
        return Spelt(wording, wording)
    either = next(iter(wording.values()))
    return Spelt(en=wording.get("en", either), ru=wording.get("ru", either))


class Declaration(Model):
    """One of the lab's own fields."""

    label: Annotated[Wording | None, _wording_key(_("Label"))] = None
    type: Annotated[str, Key(_("What it holds"), "choice", choices=one_of(*_KINDS))] = "number"
    unit: Annotated[str, Key(_("Unit"), "unit")] = ""
    choices: Annotated[list[str] | dict[str, Wording] | None, _choices_key()] = None
    default: Annotated[str, Key(_("Value by default"))] = ""
    optional: Annotated[bool, Key(_("It may be left empty"), "flag")] = False
    headings: Annotated[
        tuple[Wording, ...],
        Key(_("Its other headings in spreadsheets"), "list", fields=(_wording_key(_("Label")).field(),)),
    ] = ()
    clause: Annotated[str, Key(_("Clause"))] = ""

    def field(self, name: str) -> Field:
        """It as a `Field`. Raises BadValue if it has a unit, and choices that are not numbers in that unit."""
        headings: list[str] = []
        for heading in self.headings:
            headings += _spelt(heading)
        field = Field(
            name,
            _spelt(self.label or name),
            unit=self.unit,
            kind=_KINDS[self.type],
            required=not (self.optional or self.default),
            headings=tuple(headings),
            pattern=_TIME if self.type == "time" else "",
            digits=_TYPED_DIGITS,
            default=self.default,
        )
        return self._with_choices(field) if self.choices else field

    def _with_choices(self, field: Field) -> Field:
        assert self.choices
        if self.type == "number" and (self.unit or all(map(_is_bare_number, self.choices))):
            numbers = [float(scalar(text, field, Scope())) for text in self.choices]
            return replace(field, choices=one_of(*[int(n) if n.is_integer() else n for n in numbers]))
        if isinstance(self.choices, list):
            return replace(field, kind="choice", choices=one_of(*self.choices))
        spellings = {word: tuple(dict.fromkeys(_spelt(label))) for word, label in self.choices.items()}
        return replace(field, kind="choice", choices=spellings)


def _is_bare_number(text: str) -> bool:
    try:
        return not quantity(text).unit
    except BadValue:
        return False


def _holder_key(holder: Holder) -> Key:
    return Key(HOLDERS[holder], "mapping", fields=(group_of(Declaration, _("Field")),))


class Declarations(Model):
    """All of `fields` in lab.yaml."""

    card: Annotated[dict[str, Declaration], _holder_key("card")] = pydantic.Field(default_factory=dict)
    session: Annotated[dict[str, Declaration], _holder_key("session")] = pydantic.Field(default_factory=dict)
    order: Annotated[dict[str, Declaration], _holder_key("order")] = pydantic.Field(default_factory=dict)

    def by_name(self, holder: Holder) -> dict[str, Declaration]:
        declarations: dict[str, Declaration] = getattr(self, holder)
        return declarations

    def of(self, holder: Holder) -> tuple[Field, ...]:
        """The fields of one kind of file, in the order in which they are declared."""
        return tuple(declaration.field(name) for name, declaration in self.by_name(holder).items())


DECLARATION = fields_of(Declaration)


def checked_declarations(values: Mapping[str, Any], tree: Node, reader: Reader) -> Declarations:
    """Finish reading `fields`, of which the reader has made these `values`. What is wrong goes to the reader."""
    sound: dict[str, dict[str, Declaration]] = {}
    for holder in HOLDERS:
        nodes = tree.get(holder).value
        sound[holder] = {}
        for name, node in nodes.items() if isinstance(nodes, dict) else ():
            declaration = _declaration(values.get(holder, {}).get(name, {}), node)
            path = f"{FIELDS}.{holder}.{name}"
            if fault := _fault_of(name, declaration):
                key, message = fault
                reader.complain("bad-value", message, node.get(key) if key else node, f"{path}.{key}".rstrip("."))
            else:
                sound[holder][name] = declaration
    return Declarations(**sound)


def _declaration(keys: dict[str, Any], node: Node) -> Declaration:
    """The reader leaves out what is empty. A field with no keys is a bare number, and a choice may have no label."""
    words = node.get("choices").value
    if isinstance(words, dict):
        labels = keys.get("choices", {})
        keys = keys | {"choices": {word: labels.get(word, word) for word in words}}
    return Declaration(**keys)


def _fault_of(name: str, declaration: Declaration) -> tuple[str, Text] | None:
    """The key of a declaration that does not agree with its others, and why. The key is empty for the name."""
    if not _NAME.fullmatch(name):
        return "", _("a field's name is up to 60 letters, digits and _, and begins with a letter. Correct it")
    if declaration.unit and declaration.type != "number":
        return "unit", _("only a number has a unit. Remove it")
    if declaration.choices and declaration.type not in ("number", "text"):
        return "choices", _("only a number or a text has choices. Remove them")
    try:
        field = declaration.field(name)
    except BadValue:
        return "choices", _("a field with a unit has numbers for its choices. Correct them, or remove the unit")
    try:
        if declaration.default:
            scalar(declaration.default, field, Scope())
    except BadValue as bad:
        return "default", bad.message
    return None
