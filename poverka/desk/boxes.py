"""A declared field as a box of a form, and back. templates/form.html draws the boxes.

An action's form gives its `cells` (each field by its keys in the YAML file) and their `texts`. A box's name is those
keys with dots between them, as in "conditions.temperature".
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from poverka.desk.formula_words import condition_words, default_words, with_labels
from poverka.desk.pages import localised
from poverka.desk.problem_lines import sentences
from poverka.desk.state import desk
from poverka.files.problems import Problem
from poverka.files.yamledit import Keys
from poverka.lab.entering import spelt_choices, stored_value
from poverka.lab.forms import unit_of
from poverka.metrology.declarations import Field, Scope, on_form
from poverka.metrology.results import declared_bounds
from poverka.metrology.text import Joined, Symbol, Text, _
from poverka.metrology.units import UNITS

_DATE_HINTS = {
    "date": _("dd.mm.yyyy"),
    "datetime": _("dd.mm.yyyy hh:mm"),
    "time": _("hh:mm or hh:mm:ss; over midnight, with the date before it"),
}


class Tick(NamedTuple):
    """One entry that may be put into a box's list."""

    label: str
    entry: str
    is_set: bool = False  # where the ticks are all that the box has


@dataclass
class Box:
    """One input of a form, with all its words in the desk's language."""

    name: str
    label: str
    text: str  # what it holds
    kind: str = "text"  # its field's; an operation's is "either"
    unit: str = ""
    hint: str = ""
    wanted: bool = False  # it must be filled in
    options: dict[str, str] = field(default_factory=dict)  # each value's words, if it is a list to choose from
    ticks: list[Tick] = field(default_factory=list)  # if it holds a list; see static/ticks.js
    fault: str = ""  # what is wrong with its text
    reason: str = ""  # of a failed operation
    is_folded: bool = False  # what it holds will do, so it is folded away with the optional ones
    is_fixed: bool = False  # there is nothing to choose, so its option is shown as plain text

    @property
    def whole_text(self) -> str:
        """What it holds as one text, as a draft's scripts send it: a failed operation's has its reason."""
        return f"{self.text}, {self.reason}" if self.reason else self.text

    @property
    def needs_showing(self) -> bool:
        return bool(self.fault) or (bool(self.wanted or self.text) and not self.is_folded)

    def offer(self, options: Mapping[str, str]) -> None:
        """Make it a list of these options and an empty one. What it holds stays among them, whatever that is."""
        self.options = {"": "", **options}
        self.options.setdefault(self.text, self.text)


class Section(NamedTuple):
    """The boxes under one heading of a form."""

    shown: list[Box]
    folded: list[Box]  # behind "Optional"


class Boxes(dict[str, Box]):
    """A form's boxes by name, in the order of their declarations."""

    def section(self, groups: Iterable[str], always_shown: Collection[str], fold: bool) -> Section:
        """The boxes that have one of these names, or lie under one: "spec" has "spec.unit".

        With `fold`, those that are neither wanted nor filled in are folded away, unless they are `always_shown`.
        """
        section = Section(shown=[], folded=[])
        for group in groups:
            for box in self.values():
                if _is_within(box.name, group):
                    if box.needs_showing or box.name in always_shown or not fold:
                        section.shown.append(box)
                    else:
                        section.folded.append(box)
        return section

    def named(self, names: Iterable[str]) -> list[Box]:
        return [self[name] for name in names]

    def names_outside(self, *groups: str) -> list[str]:
        """The names of the boxes that lie under none of these."""
        return [name for name in self if not any(_is_within(name, group) for group in groups)]

    def mark_problems(self, problems: Iterable[Problem]) -> list[object]:
        """Put each problem under its box. Returns them all as lines to list above the form."""
        lines: list[object] = []
        for problem in problems:
            name = box_name_for(problem, self)
            if name:
                self[name].fault = localised(_words_at_a_box(problem))
                lines.append(Joined((self[name].label, self[name].fault), ": "))
            else:
                lines += sentences([problem])
        return lines


def _words_at_a_box(problem: Problem) -> object:
    """A problem's message for one who sees its box, and not its file."""
    if problem.code == "missing":
        return _("fill it in")
    if problem.code == "unknown-key":
        return _("move what it says to the right box, and leave this one empty")
    if isinstance(problem.message, Text) and "pattern" in dict(problem.message.arguments):
        return _("this is not of the form that is needed. Copy it whole from where it is given")
    return problem.message


def box_name(keys: Keys) -> str:
    return ".".join(keys)


def _is_within(name: str, group: str) -> bool:
    return name == group or name.startswith(f"{group}.")


def box_name_for(problem: Problem, names: Iterable[str]) -> str | None:
    """The first of these boxes that a problem is about: it is at the box's key, inside it, or at a group above it."""
    if problem.column is None:
        return None
    for name in names:
        if _is_within(problem.column, name) or _is_within(name, problem.column):
            return name
    return None


def make_boxes(
    cells: Mapping[Keys, Field],
    texts: Mapping[Keys, str],
    scope: Scope | None = None,
    other_fields: Iterable[Field] = (),
) -> Boxes:
    """A box for each cell, holding its text.

    Without a `scope`, a unit or a requirement that depends on one is only described.
    `other_fields` are those that such a description may name, besides the cells' own.
    """
    fields = [*cells.values(), *other_fields]
    boxes = Boxes()
    for keys, declared in cells.items():
        box = _make_box(keys, declared, texts[keys], scope)
        hints = [box.hint, default_words(declared, fields), condition_words(declared.required, fields)]
        if "`" in box.unit:  # it is another box's, which is too long to say in the label
            hints.insert(0, _("unit: {unit}", unit=box.unit))
            box.unit = ""
        box.hint = with_labels(localised(Joined(tuple(hints), "; ")), fields)
        boxes[box.name] = box
    return boxes


def box_texts(cells: Mapping[Keys, Field], texts: Mapping[Keys, str]) -> dict[str, str]:
    """The `whole_text` of each cell's box, by its name. It is quicker than making the boxes with their hints."""
    return {box_name(keys): _make_box(keys, declared, texts[keys], None).whole_text for keys, declared in cells.items()}


def _make_box(keys: Keys, declared: Field, text: str, scope: Scope | None) -> Box:
    box = Box(
        name=box_name(keys),
        label=localised(declared.label),
        text=text,
        kind=declared.kind,
        unit=unit_words(declared, scope),
        hint=localised(_hint(declared, scope)),
        wanted=is_wanted(declared, scope),
    )
    value = stored_value(text, declared)
    if declared.kind == "either":
        _offer_pass_or_fail(box, value)
    elif declared.choices or declared.kind == "flag":
        _offer_choices(box, declared, value)
    elif declared.kind == "unit" and value in UNITS:
        box.text = localised(Symbol(value))
    return box


def _offer_pass_or_fail(box: Box, outcome: str | dict[str, str] | None) -> None:
    """Make a box that of an operation. A failure that has a reason is stored as {"fail": reason}."""
    if isinstance(outcome, dict):
        box.text = "fail"
        box.reason = outcome["fail"]
    else:
        box.text = outcome or ""
    box.offer({"pass": localised(_("passed")), "fail": localised(_("failed"))})


def _offer_choices(box: Box, declared: Field, value: object) -> None:
    """Make a box a list of its field's choices, with the one selected that its text means, however that is spelt."""
    options = {str(choice): words for choice, words in spelt_choices(declared, desk().language).items()}
    if box.text:
        meant = [choice for choice in options if stored_value(choice, declared) == value]
        if meant:
            box.text = meant[0]
    if declared.kind != "number":
        box.unit = ""
    box.offer(options)


def is_wanted(declared: Field, scope: Scope | None) -> bool:
    """Whether a field must be filled in. Without a scope, only one that always must."""
    if scope is None:
        return declared.required is True
    return on_form(declared.required, scope)


def unit_words(declared: Field, scope: Scope | None) -> str:
    """What stands after a box's label: its unit, or that one must be typed with the number."""
    if declared.kind == "unit":
        return ""
    if declared.carries_unit:
        return localised(_("with its unit"))
    return localised(unit_of(declared, scope))


def _hint(declared: Field, scope: Scope | None) -> Joined:
    """What stands under a box: how to type it, and its limits."""
    parts: list[object] = []
    if declared.kind == "table":
        columns = [Joined((column.label, unit_of(column, scope))) for column in declared.fields]
        parts.append(_("A line for each row: {columns}", columns=Joined(tuple(columns), " / ")))
    elif declared.kind == "unit":
        parts.append(_("a unit such as {unit}", unit=Symbol(str(declared.unit) or "V")))
    elif declared.kind in _DATE_HINTS:
        parts.append(_DATE_HINTS[declared.kind])
    if declared.limit:
        parts.append(declared_bounds(declared.limit.low, declared.limit.high))
    return Joined(tuple(parts), "; ")
