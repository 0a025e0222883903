"""The values of the lab's own fields, under `fields` on a card, in session.yaml or in an order.

The declarations may change at any time, so a file keeps these values as they were typed, and opens whatever they are.
They must be sound only for new work: a draft is refused until its own, its card's and its order's are. A seal then
keeps them with their labels, and never reads them again.
"""

from collections.abc import Sequence
from datetime import date
from typing import Any

from poverka.files.problems import Problem
from poverka.files.yamledit import Keys
from poverka.files.yamltree import Node
from poverka.lab.field_declarations import FIELDS, OWN_FIELDS, Holder
from poverka.lab.fields import Reader
from poverka.lab.keys import Model
from poverka.lab.scalars import scalar
from poverka.metrology.declarations import Field, Scope
from poverka.metrology.rounding import decimals_of
from poverka.metrology.text import Joined, Num, Spelt, Symbol, _, say


class FilledField(Model):
    """A field with its value, as a seal keeps it. The names of these attributes are stored keys."""

    holder: Holder
    name: str
    label: dict[str, str]  # by language
    value: bool | float | str  # a number is in the field's unit, and a date is as in ISO 8601
    words: dict[str, str]  # the value for a reader, with its unit, by language


def read_values(tree: Node, declared: Sequence[Field], reader: Reader, *, whole: bool = True) -> dict[str, Any]:
    """The sound values in a file's tree by name, defaults included. Unless `whole`, an empty field is no problem."""
    node = tree.get(FIELDS)
    if node.value is not None and not declared:
        message = _("the lab has declared no fields of its own for this. Declare them, or remove these")
        reader.complain("unknown-key", message, node, FIELDS)
        return {}
    values = reader.group(node, declared, FIELDS, whole=whole)
    for field in declared:
        if field.default and node.get(field.name).value is None:
            values[field.name] = scalar(field.default, field, Scope())
    return values


def sound_values(tree: Node, declared: Sequence[Field]) -> dict[str, Any]:
    """Those of a file's values that can be read. It is for showing them, where the others are told of elsewhere."""
    return read_values(tree, declared, Reader("", []), whole=False)


def value_problems(tree: Node, declared: Sequence[Field], file: str, *, whole: bool) -> list[Problem]:
    """What is wrong with a file's values."""
    reader = Reader(file, [])
    read_values(tree, declared, reader, whole=whole)
    return reader.problems


def filled_fields(holder: Holder, tree: Node, declared: Sequence[Field], reader: Reader) -> list[FilledField]:
    """Each field that has a value in a file's tree. What is wrong or missing there goes to the reader."""
    values = read_values(tree, declared, reader)
    return [_filled(holder, field, values[field.name]) for field in declared if field.name in values]


def _filled(holder: Holder, field: Field, value: Any) -> FilledField:
    return FilledField(
        holder=holder,
        name=field.name,
        label=_in_both_languages(field.label),
        value=value.isoformat() if isinstance(value, date) else value,
        words=_in_both_languages(_value_words(field, value)),
    )


def _in_both_languages(words: object) -> dict[str, str]:
    return {"en": say(words, "en"), "ru": say(words, "ru")}


def labelled_values(tree: Node, declared: Sequence[Field]) -> list[tuple[object, object]]:
    """The label and the value of each field that has a sound one, as things for `say`."""
    values = sound_values(tree, declared)
    return [(field.label, _value_words(field, values[field.name])) for field in declared if field.name in values]


def _value_words(field: Field, value: Any) -> object:
    if field.kind == "choice":
        labels = field.choices[value] or (value,)  # in English and in Russian, or one for both
        return Spelt(labels[0], labels[-1])
    if field.kind == "number":
        figure = float(f"{value:.{field.digits}g}")  # a conversion leaves noise in the last digits
        return Joined((Num(figure, decimals_of([figure], field.digits)), Symbol(str(field.unit))), " ")
    return Joined((value,))  # so that a template does not take a flag's "no" for no value


def own_cells(declared: Sequence[Field], tree: Node | None = None) -> dict[Keys, Field]:
    """A form's cells for these fields; and for each undeclared one in a file's `tree`, so that it can be emptied."""
    cells: dict[Keys, Field] = {(FIELDS, field.name): field for field in declared}
    written = tree.get(FIELDS).value if tree else None
    for name in written if isinstance(written, dict) else ():
        label = _("A field that the lab does not have: {name}", name=name)
        cells.setdefault((FIELDS, name), Field(name, label, kind="text", required=False))
    return cells


def with_own_fields(keys: Sequence[Field], declared: Sequence[Field]) -> list[Field]:
    """A file's keys, in which `fields` is a group of these."""
    group = Field(FIELDS, OWN_FIELDS, kind="group", required=False, fields=tuple(declared))
    return [group if key.name == FIELDS else key for key in keys]
