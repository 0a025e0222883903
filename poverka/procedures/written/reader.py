"""Reads the small things that a procedure's file is made of: names, labels, units, formulas and lists.

No method raises for bad input. Each notes the problem and returns something harmless, so that reading goes on and one
run reports all that is wrong with a file.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple, TypedDict, TypeVar

from poverka.files import yamltree
from poverka.files.problems import MOST_IN_A_FILE, Problem, excerpt, suggestion
from poverka.formulas.messages import unknown_name
from poverka.formulas.syntax import KEYWORDS, NAME, parse, unit_named
from poverka.formulas.tree import Mistake, Node, NodeKind
from poverka.lab.hashes import keep_whole
from poverka.lab.scalars import FLAGS, BadValue, choice, quantity, words
from poverka.metrology.text import Spelt, Text, Words, _
from poverka.metrology.units import angle_meant, convertible
from poverka.procedures.written.model import BAD_UNIT, CHOSEN, Formula, WrittenProcedure, is_chosen

Choice = TypeVar("Choice")
Default = TypeVar("Default")
Item = TypeVar("Item")

COMMON_KEYS = ("label", "clause", "symbol")  # any item may have them

_LONGEST_NAME = 60
_OF_TIME_OR_ANGLE = ("min", "s")
_LEADING_NUMBER = re.compile(r"^[-+−–]?[\d\s.,]*([eE][-+]?\d+)?")
_SYMBOL = re.compile(
    r"[^\s\d_\\${}^][^\s_\\${}^]{0,11}(_([^\s\\${}^]{1,20}|\{[^\\${}^]{1,20}\}))?"
)  # Δ, Δ_up or Δ_{up}
_ONE_OR_TWO_DIGITS = re.compile("[0-9]{1,2}")


@dataclass(frozen=True)
class Element:
    """A node of the YAML tree, with its path for messages and the key that it stands under."""

    node: yamltree.Node
    path: str
    name: str = ""

    @property
    def value(self) -> str | list[yamltree.Node] | dict[str, yamltree.Node] | None:
        return self.node.value

    @property
    def line(self) -> int | None:
        return self.node.line

    def at(self, key: str) -> "Element":
        """The element under a key. Where there is none, it is an empty one at this element's line."""
        return Element(self.node.get(key), self.path_to(key), key)

    def path_to(self, key: str) -> str:
        return f"{self.path}.{key}" if self.path else key

    def reported_at(self, path: str) -> "Element":
        """The same element, for problems that are to name another path."""
        return Element(self.node, path, self.name)


class Common(TypedDict):
    """The arguments of `model.Named`, which every kind of item takes."""

    name: str
    path: str
    line: int | None
    label: Words
    clause: str
    symbol: str
    when: Formula | None
    optional: bool


class Amount(NamedTuple):
    """A number as it is written, with its unit if it has one."""

    number: Decimal
    unit: str | None


def parse_amount(text: str, wanted_unit: str = "") -> Amount | None:
    """One number or quantity, spelt as anywhere in a lab. None for any other text.

    Unlike in a reading, a unit must be in its right case.
    """
    try:
        value, unit = quantity(text, wanted_unit)
    except BadValue:
        return None
    number = Decimal(repr(value)).normalize()
    if not unit:
        return Amount(number, None)
    spelling = _LEADING_NUMBER.sub("", text.strip())
    exact_unit = unit_named(spelling)
    if isinstance(exact_unit, Text):
        return None
    if not convertible(exact_unit, wanted_unit):
        return Amount(number, angle_meant(spelling, wanted_unit) or exact_unit)
    return Amount(number, exact_unit)


class Reader:
    """Holds the procedure that is being read, and the problems found so far."""

    def __init__(self, written: WrittenProcedure, problems: list[Problem]) -> None:
        self.written = written
        self.problems = problems

    def report(self, element: Element, message: object, code: str = "procedure") -> None:
        self.report_at(element.line, element.path, message, code)

    def report_at(self, line: int | None, path: str, message: object, code: str = "procedure") -> None:
        self.problems.append(Problem(code, self.written.file, message, line, path or None))

    def report_missing(self, line: int | None, path: str) -> None:
        self.report_at(line, path, _("is missing or empty. Fill it in"), "missing")

    def report_mistake(self, formula: Formula, mistake: Mistake) -> None:
        """Note a problem that points at a stretch of a formula."""
        mark = (formula.text, mistake.start, mistake.end)
        self.problems.append(Problem("formula", self.written.file, mistake.message, formula.line, formula.path, mark))

    def report_formula(self, formula: Formula, message: object) -> None:
        """Note a problem with a formula as a whole."""
        self.report_mistake(formula, Mistake(0, len(formula.text), message))

    def pairs(self, element: Element) -> dict[str, Element]:
        """The elements of a mapping, by their keys."""
        if isinstance(element.value, dict):
            return {key: element.at(key) for key in element.value}
        if element.value is not None:
            self.report(element, _("lines of `key: value` are needed here, with a space after each colon"))
        return {}

    def check_keys(self, element: Element, allowed: Collection[str], required: Collection[str] = ()) -> set[str]:
        """Report the unknown and the missing keys of a mapping. Returns the keys that have a value."""
        pairs = self.pairs(element)
        if isinstance(element.value, str | list):
            return set()

        for key, child in pairs.items():
            if key not in allowed:
                # A suggestion is slow to find, and only so many problems are shown.
                hint = suggestion(key, allowed) if len(self.problems) < MOST_IN_A_FILE else None
                message = _("unknown key. {hint}", hint=hint)
                self.report_at(child.line, element.path_to(excerpt(key)), message, "unknown-key")

        filled = {key for key, child in pairs.items() if child.value is not None}
        for key in required:
            if key not in filled:
                self.report_missing(element.at(key).line, element.path_to(key))
        return filled

    def named(self, section: Element) -> Iterator[Element]:
        """Each item of a section whose name a formula could use. The others are reported."""
        for name, item in self.pairs(section).items():
            if re.fullmatch(NAME, name) and name not in KEYWORDS and len(name) <= _LONGEST_NAME:
                yield item
            else:
                message = _(
                    "a name is letters, digits and _, does not start with a digit, and is none of {words}. Rename it",
                    words=KEYWORDS,
                )
                self.report_at(item.line, section.path_to(excerpt(name)), message)

    def items(self, element: Element) -> list[Element]:
        """The elements of a list, which all keep its path. One value alone is a list of one."""
        if isinstance(element.value, list):
            return [Element(node, element.path) for node in element.value]
        if isinstance(element.value, str):
            return [element]
        if isinstance(element.value, dict):
            self.report(element, _("a list is needed here, in brackets or as lines that start with -"))
        return []

    def names(self, element: Element, by_name: Mapping[str, Item]) -> list[Item]:
        """The things that a list of names stands for. A name that is not known is reported."""
        named = []
        for item in self.items(element):
            name = self.text(item)
            if name in by_name:
                named.append(by_name[name])
            else:
                self.report(item, unknown_name(name, suggestion(name, by_name)))
        return named

    def text(self, element: Element) -> str:
        """One value as text. Empty where there is none."""
        if element.value is None:
            return ""
        if not isinstance(element.value, str):
            self.report(element, _("one value is needed here. Put text with a colon or brackets in quotes"))
            return ""
        try:
            return words(element.value)
        except BadValue as bad:
            self.report(element, bad.message, bad.code)
            return ""

    def words(self, element: Element, default: str = "") -> Spelt:
        """One text for both languages, or one for each under `ru` and `en`."""
        return self.optional_words(element) or Spelt(default, default)

    def optional_words(self, element: Element) -> Spelt | None:
        """As `words`, but None where nothing is written. A language that is left out gets the other's text."""
        english = russian = element
        if isinstance(element.value, dict):
            self.check_keys(element, ("ru", "en"))
            english = element.at("en").reported_at(element.path)
            russian = element.at("ru").reported_at(element.path)
        keep_whole(english.node)
        keep_whole(russian.node)
        en = self.text(english)
        ru = self.text(russian)
        if not (en or ru):
            return None
        return Spelt(en or ru, ru or en)

    def choice(self, element: Element, choices: Mapping[Choice, tuple[str, ...]], default: Default) -> Choice | Default:
        """One of the keys of `choices`, whose values are their other spellings."""
        text = self.text(element)
        if not text:
            return default
        try:
            chosen: Choice = choice(text, choices)
        except BadValue as bad:
            self.report(element, bad.message, bad.code)
            return default
        return chosen

    def flag(self, element: Element) -> bool:
        return self.choice(element, FLAGS, default=False)

    def whole_number(self, element: Element, most: int) -> int | None:
        text = self.text(element)
        if _ONE_OR_TWO_DIGITS.fullmatch(text) and int(text) <= most:
            return int(text)
        if text:
            self.report(element, _("a whole number from 0 to {limit} is needed here", limit=most))
        return None

    def symbol(self, element: Element) -> str:
        """How formulas are to write an item. Empty where the file does not say."""
        text = self.text(element)
        if not text or _SYMBOL.fullmatch(text):
            return text
        message = _("a symbol is a few letters, with any index after one _, as in Δ_up. Type Greek letters as they are")
        self.report(element, message)
        return ""

    def unit(self, element: Element, default: str = "") -> str:
        """A fixed unit in its standard spelling, or one that is left to the card. `BAD_UNIT` after a mistake."""
        if isinstance(element.value, list):
            self.report(element, _("write the unit without brackets, as in `unit: mm`"))
            return BAD_UNIT
        text = self.text(element)
        if text in ("", "1"):
            return default
        if is_chosen(text):
            self._check_chosen_unit(element, text)
            return text
        unit = unit_named(text)
        if isinstance(unit, Text):
            self.report(element, unit)
            return BAD_UNIT
        return unit

    def _check_chosen_unit(self, element: Element, unit: str) -> None:
        if self.written.field_choosing(unit) is None:
            possible = [CHOSEN + name for name in self.written.unit_fields]
            hint = suggestion(unit, possible, _("Add such a field to `spec`"))
            self.report(element, _("this names no field of `spec` that has `unit_like`. {hint}", hint=hint))

    def formula(self, element: Element, unit: str = "") -> Formula | None:
        """A formula, parsed but not yet checked. None where there is none.

        It may be one number or quantity, spelt as a reading is. A bare number is then in `unit`.
        """
        if element.value is None:
            return None
        if isinstance(element.value, str):
            formula = Formula(" ".join(element.value.split()), element.line, element.path)
            formula.tree = self._parse(formula, unit)
        else:
            formula = Formula("", element.line, element.path)
            message = _("a formula is needed here. Put one that starts with a bracket or has a colon in quotes")
            self.report(element, message)
        self.written.formulas.append(formula)
        return formula

    def _parse(self, formula: Formula, unit: str) -> Node | None:
        amount = parse_amount(formula.text, "" if is_chosen(unit) else unit)
        if amount:
            return Node(NodeKind.NUMBER, 0, len(formula.text), number=amount.number, unit=amount.unit or unit or None)
        try:
            tree = parse(formula.text)
        except Mistake as mistake:
            self.report_mistake(formula, mistake)
            return None
        if tree.kind is NodeKind.NUMBER and tree.unit in _OF_TIME_OR_ANGLE and not is_chosen(unit):
            tree.unit = angle_meant(tree.unit, unit) or tree.unit
        return tree

    def common(self, item: Element, default_label: Words | None = None) -> Common:
        """What every item has. Without a label of its own or a default one, its name is its label."""
        return Common(
            name=item.name,
            path=item.path,
            line=item.line,
            label=self.optional_words(item.at("label")) or default_label or Spelt(item.name, item.name),
            clause=self.text(item.at("clause")),
            symbol=self.symbol(item.at("symbol")),
            when=self.formula(item.at("when")),
            optional=self.flag(item.at("optional")),
        )
