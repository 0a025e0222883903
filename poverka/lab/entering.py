"""A session as single cells, for a workbook or a screen: which there are, and what is stored for what is typed."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import Any

from poverka.files.yamledit import Keys
from poverka.files.yamltree import Node
from poverka.lab import formats
from poverka.lab.fields import Reader
from poverka.lab.scalars import FLAGS, BadValue, choice, scalar
from poverka.metrology.declarations import Field, Scope
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import Spelt, say

_BARE = re.compile(r"[-+]?\d{1,12}([.,]\d{1,12})?", re.A)


def _figure(text: str) -> Any:
    if not _BARE.fullmatch(text := text.strip()):
        return text
    exact = Decimal(text.replace(",", "."))
    return (
        int(text) if text.lstrip("+-").isdecimal() else float(exact) if Decimal(repr(float(exact))) == exact else text
    )


def stored(text: str, field: Field) -> Any:
    """A choice by its key, a figure as a number, and anything else as it is, for the file's reader to judge."""
    if not text.strip():
        return None
    if field.kind == "readings" and ";" in text:
        return [_figure(part) for part in text.strip("[] ").split(";") if part.strip()]
    if field.kind in ("number", "readings", "integer"):
        return _figure(text)
    if field.kind == "table":
        rows = (row.split("/") if " / " not in row else row.split(" / ") for row in re.split(r"[;\n]", text))
        return [[_figure(cell) for cell in row] for row in rows if "".join(row).strip()]
    if field.kind == "either":
        word, reason = [*re.split(r"[:,;—–]| - ", text.strip("{} "), maxsplit=1), ""][:2]
        with suppress(BadValue):
            outcome = choice(word.strip(), field.fields[0].choices)
            return (
                {"fail": reason.strip()}
                if outcome == "fail" and reason.strip()
                else text.strip()
                if reason
                else outcome
            )
    with suppress(BadValue):
        if field.kind in ("choice", "flag", "date", "unit"):
            return scalar(text.strip(), field, Scope())
    return text.strip()


def _shown(value: Any, field: Field, language: str) -> str:
    if isinstance(value, list) and field.kind == "table":
        rows = ([row.get(c.name) for c in field.fields] if isinstance(row, dict) else row for row in value)
        cell = replace(field, kind="number")
        return "\n".join(
            " / ".join(_shown(c, cell, language) for c in (r if isinstance(r, list) else [r])) for r in rows
        )
    if isinstance(value, list):
        return "; ".join(_shown(item, field, language) for item in value)
    if isinstance(value, dict):
        return ", ".join(f"{key}, {_shown(item, field, language)}" for key, item in value.items())
    if field.kind in ("number", "readings", "quantity") and language == "ru":
        return re.sub(r"^([-+]?\d+)\.(?=\d)", r"\1,", value or "")
    return say(stored(value or "", field) if field.kind == "date" else value, language)


def typed_texts(tree: Node, cells: Mapping[Keys, Field], language: str) -> dict[Keys, str]:
    """What a file holds in each of these cells, as one would type it."""
    reader = Reader("", [])
    return {keys: _shown(reader.whole(tree.get(*keys), own, "").plain(), own, language) for keys, own in cells.items()}


def flattened(fields: Sequence[Field], *above: str) -> Iterator[tuple[Keys, Field]]:
    for field in fields:
        if field.kind == "group":
            for keys, inner in flattened(field.fields, *above, field.name):
                label = Spelt(*(f"{say(field.label, own)}: {say(inner.label, own)}" for own in ("en", "ru")))
                yield keys, replace(inner, label=label, required=inner.required and field.required)
        elif field.kind != "raw":
            yield (*above, field.name), field


def session_cells(procedure: Procedure) -> dict[Keys, Field]:
    """Every single thing that session.yaml may hold by this procedure, in the order of the work."""
    own = formats.named(formats.SESSION)
    last = ("sticker",) if procedure.purpose == "verification" else ("received", "location")
    roles = [Field(role.name, role.label, kind="id", required=role.required) for role in procedure.roles]
    return dict(
        [
            *flattened([own["kind"], own["verifier"]]),
            *flattened(roles, "standards"),
            *flattened(procedure.conditions, "conditions"),
            *flattened(formats.operations(procedure.operations), "operations"),
            *flattened(procedure.observations, "observations"),
            *flattened([own[name] for name in ("conclusion", *last, "note")]),
        ]
    )


def spelt_choices(field: Field, language: str) -> dict[Any, str]:
    """What a field may be, each in the words of a form, which `stored` takes back."""
    choices = FLAGS if field.kind == "flag" else field.fields[0].choices if field.kind == "either" else field.choices
    if language != "ru":
        return {value: say(value, language) for value in choices}
    russian = {value: [word for word in others if not word.isascii()] for value, others in choices.items()}
    return {
        value: words[-(field.kind == "either")] if words else say(value, language) for value, words in russian.items()
    }


def table_text(
    head: Sequence[str],
    rows: Sequence[Sequence[str]],
    numeric: Sequence[bool],
    language: str,
    *,
    as_typed: bool = False,
) -> bytes:
    """Cells as a CSV that the lab's Excel opens and poverka reads back the same. Every digit stays.

    With `as_typed` so does every decimal mark, for cells that nothing has read yet: one may part thousands.
    """
    separator, (other, mark) = (";", ".,") if language == "ru" else (",", ",.")

    def cell(text: str, is_number: bool) -> str:
        if is_number and re.fullmatch(r"[-+−]?\d*[.,]?\d+([eE][-+]?\d+)?( \D.*)?", text):
            return text.replace(other, mark, 1) if other in text.partition(" ")[0] and not as_typed else text
        return f" {text}" if len(text) > 1 and text.startswith(("=", "+", "-", "@")) else text  # never a formula

    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(
        [head, *(map(cell, row, numeric) for row in rows)]
    )
    written = text.getvalue()
    return written.encode("utf-8" if written.isascii() else "utf-8-sig")
