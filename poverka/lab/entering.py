"""A file as single cells that a person types in, for a workbook or for the desk's screens.

It says which cells a session has, what is stored in the file for a typed text, and what is shown for a stored value.
Nothing is refused here. What cannot be understood is stored as it was typed, and the file's reader reports it.
"""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from poverka.files.yamledit import Keys
from poverka.files.yamltree import Node
from poverka.lab import formats
from poverka.lab.fields import Reader
from poverka.lab.role_places import role_field, split_ids
from poverka.lab.scalars import FLAGS, BadValue, Choices, choice, scalar
from poverka.metrology.declarations import Field, Scope
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import Spelt, say

_BARE_NUMBER = re.compile(r"[-+]?\d{1,12}([.,]\d{1,12})?", re.ASCII)
_NUMBER_AND_ANY_UNIT = re.compile(r"[-+−]?\d*[.,]?\d+([eE][-+]?\d+)?( \D.*)?")
_UP_TO_DECIMAL_POINT = re.compile(r"^([-+]?\d+)\.(?=\d)")
_BEFORE_REASON = re.compile(r"[:,;—–]| - ")  # as in «не годен: разбито стекло»
_BETWEEN_ROWS = re.compile(r"[;\n]")
_FORMULA_STARTS = ("=", "+", "-", "@")


# Which cells there are


def flattened(fields: Sequence[Field], *above: str) -> Iterator[tuple[Keys, Field]]:
    """The cells of these fields, each with its keys from the top of the file. `above` are the keys over them all.

    A group gives a cell for each of its keys, labelled with both names. A raw field gives none.
    """
    for field in fields:
        if field.kind == "group":
            for keys, member in flattened(field.fields, *above, field.name):
                yield keys, _as_member_of(field, member)
        elif field.kind != "raw":
            yield (*above, field.name), field


def _as_member_of(group: Field, member: Field) -> Field:
    label = Spelt(
        en=f"{say(group.label, 'en')}: {say(member.label, 'en')}",
        ru=f"{say(group.label, 'ru')}: {say(member.label, 'ru')}",
    )
    required = group.required if member.required else False
    return replace(member, label=label, required=required)


def session_cells(procedure: Procedure) -> dict[Keys, Field]:
    """Every single thing that session.yaml may hold by this procedure, in the order of the work."""
    session = formats.named(formats.SESSION)
    roles = [role_field(role) for role in procedure.roles]
    closing = [session[name] for name in formats.closing_keys(procedure)]

    cells = dict(flattened([session["kind"], session["verifier"]]))
    if not procedure.computed:
        cells[("method",)] = replace(session["method"], required=True)
    cells.update(flattened(roles, "standards"))
    cells.update(flattened(procedure.conditions, "conditions"))
    cells.update(flattened(formats.operations(procedure.operations), "operations"))
    cells.update(flattened(procedure.observations, "observations"))
    cells.update(flattened([formats.conclusion(procedure), *closing]))
    return cells


def spelt_choices(field: Field, language: str) -> dict[Any, str]:
    """What a field may be, each value with the words that a form shows for it and that `stored_value` takes back."""
    spelt = {}
    for value, other_spellings in _choices_of(field).items():
        russian = [word for word in other_spellings if not word.isascii()]
        if language != "ru" or not russian:
            spelt[value] = say(value, language)
        elif field.kind == "either":  # an operation, whose last spellings are «соответствует» and its negation
            spelt[value] = russian[-1]
        else:
            spelt[value] = russian[0]
    return spelt


def _choices_of(field: Field) -> Choices:
    if field.kind == "flag":
        return FLAGS
    if field.kind == "either":
        return field.fields[0].choices
    return field.choices


# From a typed text to a stored value


def stored_value(text: str, field: Field) -> Any:
    """What a YAML file is to hold for a typed text; None for an empty one.

    A choice is stored by its key, a date as a date, a bare figure as a number, and anything else as it is.
    """
    if not text.strip():
        return None
    match field.kind:
        case "readings" if ";" in text:
            figures = []
            for part in text.strip("[] ").split(";"):
                if part.strip():
                    figures.append(_stored_figure(part))
            return figures
        case "number" | "readings" | "integer":
            return _stored_figure(text)
        case "list":
            return listed(text) or None
        case "ids":
            return split_ids(text) or None
        case "table":
            return _stored_rows(text)
        case "either":
            return _stored_result(text, field)
        case "choice" | "flag" | "date" | "unit":
            return _stored_scalar(text.strip(), field)
        case _:
            return text.strip()


def listed(text: str) -> list[str]:
    """The items of a list that is typed with semicolons or line breaks between them."""
    items = [item.strip() for item in re.split(r"[;\n]", text)]
    return [item for item in items if item]


def _stored_figure(text: str) -> int | float | str:
    """A number, unless the text has more to it, such as a unit, or more digits than a float keeps."""
    text = text.strip()
    if not _BARE_NUMBER.fullmatch(text):
        return text
    if text.lstrip("+-").isdecimal():
        return int(text)
    exact = Decimal(text.replace(",", "."))
    number = float(exact)
    return number if Decimal(repr(number)) == exact else text


def _stored_rows(text: str) -> list[list[int | float | str]]:
    """A small table: a row to a line or up to a semicolon, with slashes between its cells."""
    rows = []
    for line in _BETWEEN_ROWS.split(text):
        cells = line.split(" / " if " / " in line else "/")  # with spaces, a unit may have a slash too
        if "".join(cells).strip():
            rows.append([_stored_figure(cell) for cell in cells])
    return rows


def _stored_result(text: str, field: Field) -> object:
    """An operation's result: `pass`, `fail`, or {"fail": the reason}."""
    word, *after = _BEFORE_REASON.split(text.strip("{} "), maxsplit=1)
    reason = "".join(after)
    try:
        result = choice(word.strip(), field.fields[0].choices)
    except BadValue:
        return text.strip()
    if result == "fail" and reason.strip():
        return {"fail": reason.strip()}
    if reason:  # a pass with a remark, which must not be taken for a plain pass
        return text.strip()
    return result


def _stored_scalar(text: str, field: Field) -> object:
    try:
        value = scalar(text, field, Scope())
    except BadValue:
        return text
    return str(value) if field.kind == "unit" else value


# From a stored value to a shown text


def typed_texts(tree: Node, cells: Mapping[Keys, Field], language: str) -> dict[Keys, str]:
    """What a file holds in each of these cells, as one would type it. An empty cell has an empty text."""
    reader = Reader("", [])
    texts = {}
    for keys, field in cells.items():
        node = tree.get(*keys)
        reader.restore_text(node, field, "")
        texts[keys] = _shown(node.plain(), field, language)
    return texts


def _shown(value: Any, field: Field, language: str) -> str:
    """`value` is as `Node.plain` gives it, and may be of any shape, whatever the field declares."""
    if isinstance(value, list) and field.kind == "table":
        return "\n".join(_shown_row(row, field, language) for row in value)
    if isinstance(value, list):
        return "; ".join(_shown(item, field, language) for item in value)
    if isinstance(value, dict):
        return ", ".join(f"{key}, {_shown(item, field, language)}" for key, item in value.items())
    return _shown_text(value or "", field, language)


def _shown_row(row: object, table: Field, language: str) -> str:
    if isinstance(row, dict):
        cells = [row.get(column.name) for column in table.fields]
    elif isinstance(row, list):
        cells = row
    else:
        cells = [row]
    number = replace(table, kind="number")
    return " / ".join(_shown(cell, number, language) for cell in cells)


def _shown_text(text: str, field: Field, language: str) -> str:
    if field.kind in ("number", "readings", "quantity") and language == "ru":
        return _UP_TO_DECIMAL_POINT.sub(r"\1,", text)
    if field.kind == "date":
        return say(stored_value(text, field), language)
    return text


# From typed cells to a table's file


def table_text(
    head: Sequence[str],
    rows: Sequence[Sequence[str]],
    numeric: Sequence[bool],
    language: str,
    *,
    as_typed: bool = False,
) -> bytes:
    """Write cells as a CSV that the lab's Excel opens, and that poverka reads back the same.

    `numeric` says which columns hold numbers. Every digit stays, and decimal marks become those of the language. With
    `as_typed` they stay too: that is for cells that nothing has read yet, where a mark may part thousands.
    """
    russian = language == "ru"
    decimal_mark = "," if russian else "."
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=";" if russian else ",", lineterminator="\n")
    writer.writerow(head)
    for row in rows:
        cells = []
        for text, is_numeric in zip(row, numeric, strict=False):
            if not (is_numeric and _NUMBER_AND_ANY_UNIT.fullmatch(text)):
                cells.append(_never_a_formula(text))
            elif as_typed:
                cells.append(text)
            else:
                cells.append(_with_decimal_mark(text, decimal_mark))
        writer.writerow(cells)

    written = buffer.getvalue()
    return written.encode("utf-8" if written.isascii() else "utf-8-sig")  # Excel knows UTF-8 only by its mark


def _with_decimal_mark(text: str, mark: str) -> str:
    other_mark = "." if mark == "," else ","
    number, space, unit = text.partition(" ")
    return number.replace(other_mark, mark, 1) + space + unit


def _never_a_formula(text: str) -> str:
    """A space before it keeps Excel from running a cell."""
    if len(text) > 1 and text.startswith(_FORMULA_STARTS):
        return f" {text}"
    return text
