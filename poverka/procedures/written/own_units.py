"""Reads the section `units`, in which a file declares the units that poverka does not know.

units:
  дел: 0.01 [mm]
  имп: 1
  балл: base
"""

import re
from fractions import Fraction
from typing import NamedTuple

from poverka.formulas.syntax import parse
from poverka.formulas.tree import Mistake, Node, NodeKind
from poverka.metrology import unit_algebra as algebra
from poverka.metrology import units
from poverka.metrology.text import Text, _
from poverka.metrology.unit_algebra import OwnUnit, Term, Terms
from poverka.metrology.vocabulary import Vocabulary, using
from poverka.procedures.written.reader import Element, Reader, parse_amount

_BASE = "base"
_SYMBOL = re.compile(r"(?:[^\W\d_]|[%°])[\w%°. ]{0,19}")
_MOST_UNITS = 50
_SMALLEST = Fraction(1, 10**30)  # in SI
_LARGEST = Fraction(10**30)
# Besides the common units, these mean the same in every file.
_OTHER_FIXED_UNITS = ("kg", "g", "mol", "cd", "deg")


class _Definition(NamedTuple):
    """What a unit is written to equal. Its terms may be other units of the file."""

    factor: Fraction
    terms: Terms


class _BadDefinition(Exception):
    def __init__(self, message: object) -> None:
        self.message = message


def read_units(reader: Reader, section: Element) -> Vocabulary:
    """The file's vocabulary. A unit that is declared wrongly is reported, and becomes a scale of its own."""
    items = _items_with_sound_names(reader, section)
    definer = _Definer(reader, items)
    return Vocabulary(tuple(definer.define(name) for name in items))


def _items_with_sound_names(reader: Reader, section: Element) -> dict[str, Element]:
    items: dict[str, Element] = {}
    for name, item in reader.pairs(section).items():
        if fault := _fault_of_name(name, items):
            reader.report(item, fault)
        else:
            items[name] = item
    return items


def _fault_of_name(name: str, earlier: dict[str, Element]) -> Text | None:
    if not _SYMBOL.fullmatch(name):
        return _(
            "a unit's name is up to 20 letters, digits, points and spaces, and starts with a letter. Declare the "
            "simple unit alone: its products and quotients are then known too"
        )
    if _is_fixed(name):
        return _("this unit means the same in every procedure. Remove it here, or give yours another name")
    if algebra.spelling_key(name) in map(algebra.spelling_key, earlier):
        return _("this unit is here twice, as points and spaces do not count. Keep one")
    if len(earlier) >= _MOST_UNITS:
        return _("a file declares at most {limit} units. Remove the others", limit=_MOST_UNITS)
    return None


def _is_fixed(name: str) -> bool:
    """Whether a name is the very symbol of a unit such as mm or kPa. «мин» is not, as it has two meanings."""
    known = units.exact_unit(name)
    if known is None or known == "min" or known not in (*units.UNITS, *_OTHER_FIXED_UNITS):
        return False
    return name in (known, units.symbol(known, "en"), units.symbol(known, "ru"))


class _Definer:
    """Defines the units of one file, each after those that it is written in."""

    def __init__(self, reader: Reader, items: dict[str, Element]) -> None:
        self.reader = reader
        self.items = items
        self.names_only = Vocabulary(tuple(map(algebra.own_scale, items)))
        self.defined: dict[str, OwnUnit] = {}
        self.waiting: list[str] = []

    def define(self, name: str) -> OwnUnit:
        if name in self.defined:
            return self.defined[name]
        if name in self.waiting:
            loop = " → ".join([*self.waiting[self.waiting.index(name) :], name])
            raise _BadDefinition(_("these use each other in a circle: {loop}. Break it", loop=loop))

        self.waiting.append(name)
        try:
            self.defined[name] = self._unit_as_written(name)
        except _BadDefinition as bad:
            self.reader.report(self.items[name], bad.message)
            self.defined[name] = algebra.own_scale(name)
        self.waiting.pop()
        return self.defined[name]

    def _unit_as_written(self, name: str) -> OwnUnit:
        text = self.items[name].value
        if not isinstance(text, str):
            raise _not_a_definition()
        if text.strip() == _BASE:
            return _scale(name)
        with using(self.names_only):
            factor, written_terms = _parse_definition(text.strip())

        terms = tuple(self._with_meaning(term) for term in written_terms)
        unit = algebra.own_multiple(name, factor, terms)
        if not _SMALLEST <= unit.atom.factor <= _LARGEST:
            raise _BadDefinition(_("a unit's size must be above zero, and within reason. Check the number"))
        if unit.atom.factor != 1 and any(algebra.atom_of(term).is_logarithmic for term in unit.equals or ()):
            raise _BadDefinition(_("a level in decibels has no multiples. Convert it by a formula"))
        return unit

    def _with_meaning(self, term: Term) -> Term:
        return term._replace(own=self.define(term.atom)) if term.own else term


def _scale(name: str) -> OwnUnit:
    """A scale that poverka knows too, such as HRC, stays that scale under the file's name for it."""
    known = units.exact_unit(name)
    if known and known in units.scales(known):
        return algebra.own_multiple(name, Fraction(1), units.terms(known))
    return algebra.own_scale(name)


def _parse_definition(text: str) -> _Definition:
    """One quantity, spelt as anywhere in a lab; a unit alone; or a product or quotient of quantities."""
    if amount := parse_amount(text):
        return _Definition(Fraction(amount.number), units.terms(amount.unit or ""))
    if unit := units.exact_unit(text):
        return _Definition(Fraction(1), units.terms(unit))
    try:
        return _value_of(parse(text))
    except Mistake as mistake:
        raise _BadDefinition(mistake.message) from None


def _value_of(node: Node) -> _Definition:
    node = node.inner
    if node.kind is NodeKind.NUMBER and node.number:
        return _Definition(Fraction(node.number), units.terms(node.unit or ""))
    if node.kind is not NodeKind.PRODUCT:
        raise _not_a_definition()

    factor = Fraction(1)
    terms: Terms = ()
    for sign, part in zip(("*", *node.signs), node.parts, strict=True):
        value = _value_of(part)
        factor *= value.factor if sign == "*" else 1 / value.factor
        terms += value.terms if sign == "*" else algebra.inverse(value.terms)
    return _Definition(factor, terms)


def _not_a_definition() -> _BadDefinition:
    message = _(
        "write what the unit equals, as in 0.01 [mm]; 1 for a count; or `base` for a scale that converts to nothing. "
        "A unit has no offset, and uses no field"
    )
    return _BadDefinition(message)
