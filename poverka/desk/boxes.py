"""A declared field as a box of a form."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from flask import request

from poverka.desk.pages import said
from poverka.desk.state import desk
from poverka.files.problems import Problem
from poverka.files.yamledit import Keys
from poverka.lab.entering import spelt_choices, stored
from poverka.lab.forms import unit_of
from poverka.metrology.declarations import Field, Scope, When, on_form
from poverka.metrology.results import bounds
from poverka.metrology.text import Joined, Symbol, _
from poverka.metrology.units import UNITS

_HINTS = {"date": _("dd.mm.yyyy"), "datetime": _("dd.mm.yyyy hh:mm")}


@dataclass
class Box:
    name: str
    label: str
    text: str
    kind: str = "text"
    unit: str = ""
    hint: str = ""
    wanted: bool = False
    options: dict[str, str] = field(default_factory=dict)  # each value's words
    fault: str = ""
    reason: str = ""  # of a failed operation

    def offer(self, options: Mapping[str, str]) -> None:
        """What it holds stays among them, whatever it is."""
        self.options = {"": "", **options} | ({} if self.text in ("", *options) else {self.text: self.text})


def name_of(keys: Keys) -> str:
    return ".".join(keys)


def is_wanted(own: Field, scope: Scope | None) -> bool:
    return own.required is True if scope is None else on_form(own.required, scope)


def unit_words(own: Field, scope: Scope | None) -> str:
    return "" if own.kind == "unit" else said(_("with its unit") if own.carries_unit else unit_of(own, scope))


def _hint(own: Field, scope: Scope | None) -> object:
    columns = Joined(tuple(Joined((c.label, unit_of(c, scope))) for c in own.fields), " / ")
    return Joined(
        (
            _("A line for each row: {columns}", columns=columns) if own.kind == "table" else _HINTS.get(own.kind),
            _("a unit such as {unit}", unit=Symbol(str(own.unit) or "V")) if own.kind == "unit" else None,
            own.limit and bounds(own.limit.low, own.limit.high),
            own.default and _("by default {value}", value=own.default),
            own.required.words if isinstance(own.required, When) else None,
        ),
        "; ",
    )


def box_of(keys: Keys, own: Field, text: str, scope: Scope | None) -> Box:
    box = Box(name_of(keys), said(own.label), text, own.kind, unit_words(own, scope), said(_hint(own, scope)))
    box.wanted, value = is_wanted(own, scope), stored(text, own)
    if own.kind == "either":
        box.text, box.reason = ("fail", value["fail"]) if isinstance(value, dict) else (value or "", "")
        box.offer({"pass": said(_("passed")), "fail": said(_("failed"))})
    elif own.choices or own.kind == "flag":
        spelt, box.unit = spelt_choices(own, desk().language), box.unit * (own.kind == "number")
        box.text = next((str(key) for key in spelt if text and stored(str(key), own) == value), text)
        box.offer({str(key): words for key, words in spelt.items()})
    elif own.kind == "unit" and value in UNITS:
        box.text = said(Symbol(value))
    return box


def in_labels(words: str, fields: Iterable[Field]) -> str:
    """A procedure's condition, with each field's label in place of its name."""
    labels = {own.name: f"«{said(own.label)}»" for own in fields} if "`" in words else {}

    def formula(found: re.Match[str]) -> str:
        return re.sub(r"\w+", lambda name: labels.get(name[0], name[0]), re.sub(r"given\((\w+)\)", r"\1", found[1]))

    return re.sub(r"`([^`]*)`", formula, words)


def boxes_of(
    cells: Mapping[Keys, Field], texts: Mapping[Keys, str], scope: Scope | None = None, others: Iterable[Field] = ()
) -> dict[str, Box]:
    boxes = {name_of(keys): box_of(keys, own, texts[keys], scope) for keys, own in cells.items()}
    for box in boxes.values():
        box.unit, box.hint = (in_labels(words, [*cells.values(), *others]) for words in (box.unit, box.hint))
    return boxes


def posted(cells: Mapping[Keys, Field], texts: Mapping[Keys, str]) -> dict[Keys, str]:
    """The boxes of a sent form that differ from how they were shown."""
    shown = {keys: box_of(keys, own, texts[keys], None).text for keys, own in cells.items()}
    sent = {keys: request.form.get(name_of(keys), text) for keys, text in shown.items()}
    return {keys: text for keys, text in sent.items() if text != shown[keys]}


def box_for(problem: Problem, names: Iterable[str]) -> str | None:
    column = f"{problem.column}."
    return next((name for name in names if column.startswith(f"{name}.") or name.startswith(column)), None)


def blame(boxes: Mapping[str, Box], problems: Iterable[Problem]) -> list[object]:
    """Puts each problem under its box, and returns them all in words."""
    lines: list[object] = []
    for problem in problems:
        if name := box_for(problem, boxes):
            boxes[name].fault = said(problem.message)
        lines.append(Joined((boxes[name].label, problem.message), ": ") if name else problem.placed)
    return lines
