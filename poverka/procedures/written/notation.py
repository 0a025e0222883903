"""Gives a symbol to all that a file's formulas name, so that a reader sees symbols and a legend, and never a name.

An item has the `symbol` that its file gives it. Any other gets the letter of its quantity, with a number where several
share that letter. A sealed session's page explains its frozen formulas by these, so a file must always get the same.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from poverka.formulas.dimensions import of_unit
from poverka.formulas.tree import Node, NodeKind
from poverka.formulas.typesetting import typeset_symbol
from poverka.metrology.procedure import ExplainedSymbol
from poverka.metrology.text import Joined, Spelt, Text, _
from poverka.procedures.written.model import (
    ANY_UNIT,
    Entry,
    Fit,
    Formula,
    Named,
    NamedLookup,
    Section,
    WrittenProcedure,
)
from poverka.procedures.written.row_names import labels_of_choices

_LETTERS_OF_UNITS = {
    "Pa": "p",
    "m": "l",
    "kg": "m",
    "s": "τ",
    "K": "t",
    "V": "U",
    "A": "I",
    "ohm": "R",
    "Hz": "f",
    "N": "F",
    "m3": "V",
    "m3/s": "Q",
    "kg/m3": "ρ",
}
_SHORT_NAME = re.compile(r"([^\W\d_])(\d{0,2})")  # as t or r0, which is a symbol already
_BUILT_IN_WORDS = {
    "initial": Spelt("initial verification", "первичная поверка"),
    "session.reduced": Spelt("reduced scope", "сокращённый объём"),
    "true": Spelt("yes", "да"),
    "false": Spelt("no", "нет"),
}
_PREVIOUS = "previous."


@dataclass
class _Quantity:
    """Something that formulas name."""

    key: str
    meaning: object
    letter: str  # of a symbol that is made up for it
    index: str = ""  # likewise: the symbol of its table or standard
    symbol: str = ""
    name: str = ""  # its own name in the file


def assign_symbols(written: WrittenProcedure) -> None:
    """Set the symbol of each name in a linked file's formulas, and the file's `symbols` and `legend`."""
    quantities = list(_quantities(written))
    _make_up_symbols(quantities)
    written.symbols = {quantity.key: quantity.symbol for quantity in quantities}
    written.legend = [ExplainedSymbol(typeset_symbol(each.symbol), each.meaning, each.key) for each in quantities]
    for formula in written.formulas:
        for node in formula.nodes:
            _mark(written, formula, node)


def unlabelled_names(written: WrittenProcedure) -> tuple[str, ...]:
    """The names and choices that have no label, and do not read as words."""
    items: list[Named] = [*written.entries.values(), *written.every_table.values(), *written.fits.values()]
    items += [*written.roles, *written.operations, *written.checks]
    names = [item.name for item in items if item.written_label is None]
    for entry in written.entries.values():
        if entry.field:
            names += [word for word, labels in entry.field.choices.items() if isinstance(word, str) and not labels]
    return tuple(name for name in dict.fromkeys(names) if "_" in name)


def in_words(written: WrittenProcedure, formula: Formula) -> Joined:
    """A formula's text with a label in place of each name, for where nothing can be typeset."""
    parts: list[object] = []
    position = 0
    for node in formula.nodes:
        entry = written.entries.get(node.key)
        if node.kind is NodeKind.NAME and entry:
            parts += [formula.text[position : node.start], _("“{label}”", label=entry.label)]
            position = node.end
    return Joined((*parts, formula.text[position:]), "")


def _quantities(written: WrittenProcedure) -> Iterator[_Quantity]:
    """Each result, fit and lookup, and whatever else a formula names."""
    used = {node.key for formula in written.formulas for node in formula.nodes}
    yield from _of_entries(written, used)
    yield from map(_of_lookup, written.lookups)
    yield from _of_fits(written, used)
    if "gravity" in used and "gravity" not in written.entries:
        yield _Quantity("gravity", _("Acceleration of free fall"), "g")
    yield from _of_checks(written)


def _of_entries(written: WrittenProcedure, used: set[str]) -> Iterator[_Quantity]:
    """Each result; and each field, or figure of the previous session, that a formula names."""
    for entry in written.entries.values():
        if entry.key in used or not entry.field:
            yield _of_entry(written, entry)
        if _PREVIOUS + entry.key in used:
            meaning = _("{label}, as found the time before", label=entry.label)
            yield _Quantity(_PREVIOUS + entry.key, meaning, _letter(written, entry) + "′")


def _of_lookup(lookup: NamedLookup) -> _Quantity:
    label = lookup.written_label or _("A value from the procedure's table")
    meaning = Joined((label, f"({lookup.clause})" if lookup.clause else None), " ")
    return _Quantity(lookup.name, meaning, "T", symbol=lookup.symbol, name=lookup.name)


def _of_fits(written: WrittenProcedure, used: set[str]) -> Iterator[_Quantity]:
    for fit in written.fits.values():
        yield _Quantity(fit.name, fit.label, "φ", symbol=fit.symbol)
        yield from (part for part in _parts_of_fit(fit) if part.key in used)


def _of_checks(written: WrittenProcedure) -> Iterator[_Quantity]:
    """The checks that have a symbol of their own, which no entry explains."""
    explained = {entry.symbol for entry in written.entries.values()}
    for check in written.checks:
        if check.symbol and check.symbol not in explained:
            yield _Quantity(check.path, check.label, "", symbol=check.symbol)


def _of_entry(written: WrittenProcedure, entry: Entry) -> _Quantity:
    holder = _holder(written, entry)
    meaning: object = entry.label
    if holder and (entry.section is not Section.TABLES or _needs_its_table(written, entry)):
        meaning = _with_holder(entry.label, holder)
    index = holder.symbol.replace("_", "") if holder else ""
    return _Quantity(entry.key, meaning, _letter(written, entry), index, entry.symbol, entry.name)


def _holder(written: WrittenProcedure, entry: Entry) -> Named | None:
    """The standard or the table that an entry belongs to."""
    if entry.section is Section.STANDARDS:
        return next(role for role in written.roles if entry.key.startswith(f"{role.name}."))
    return written.every_table.get(entry.table or "")


def _needs_its_table(written: WrittenProcedure, entry: Entry) -> bool:
    """Whether another entry has its label or its symbol. One that has both is the same quantity in another table."""
    for other in written.entries.values():
        shares_symbol = bool(entry.symbol) and other.symbol == entry.symbol
        if other is not entry and (other.label == entry.label) != shares_symbol:
            return True
    return False


def _parts_of_fit(fit: Fit) -> Iterator[_Quantity]:
    yield _Quantity(f"{fit.name}.sd", _with_holder(_("Residual standard deviation"), fit), "s")
    for power in fit.powers:
        meaning = _with_holder(_("Coefficient of the power {power}", power=power), fit)
        yield _Quantity(f"{fit.name}.c{power}", meaning, "a", index=str(power))


def _with_holder(label: object, holder: Named) -> Text:
    return _("{label} ({holder})", label=label, holder=holder.label)


def _letter(written: WrittenProcedure, entry: Entry) -> str:
    """The letter that is usual for an entry's quantity."""
    if entry.unit == "%":
        return "δ"
    chooser = written.field_choosing(entry.unit)
    unit = chooser.unit if chooser else entry.unit
    if not unit:
        return "k"
    if unit == ANY_UNIT:
        return "x"
    letters = (letter for known, letter in _LETTERS_OF_UNITS.items() if of_unit(known) == of_unit(unit))
    return next(letters, "x")


def _make_up_symbols(quantities: Sequence[_Quantity]) -> None:
    """Give each quantity that lacks a symbol one that no other has."""
    taken = {quantity.symbol for quantity in quantities}
    for quantity in quantities:
        short = _SHORT_NAME.fullmatch(quantity.name)
        if short and not quantity.symbol and _indexed(*short.groups()) not in taken:
            quantity.symbol = _indexed(*short.groups())
            taken.add(quantity.symbol)

    lacking = [quantity for quantity in quantities if not quantity.symbol]
    uses = Counter(_indexed(quantity.letter, quantity.index) for quantity in lacking)
    for quantity in lacking:
        plain = _indexed(quantity.letter, quantity.index)
        numbered = (_indexed(quantity.letter, f"{quantity.index}{number}") for number in count(1))
        is_free = uses[plain] == 1 and plain not in taken
        quantity.symbol = plain if is_free else next(symbol for symbol in numbered if symbol not in taken)
        taken.add(quantity.symbol)


def _indexed(letter: str, index: str) -> str:
    return f"{letter}_{index}" if index else letter


def _mark(written: WrittenProcedure, formula: Formula, node: Node) -> None:
    """Tell a node how it is to be typeset."""
    if node.kind is NodeKind.NAME:
        node.symbol = written.symbols.get(node.key, "")
        node.words = None if node.symbol else _BUILT_IN_WORDS.get(node.key)
    elif node.kind is NodeKind.CALL and (node.text in written.fits or node.text in written.lookups_by_name()):
        node.symbol = written.symbols[node.text]
    elif node.kind is NodeKind.WORD:
        node.words = _label_of_choice(written, formula, node.text)


def _label_of_choice(written: WrittenProcedure, formula: Formula, word: str) -> Spelt | None:
    """A word's label, if it is a choice of a field that the formula names."""
    for node in formula.nodes:
        entry = written.entries.get(node.key)
        if entry and word in labels_of_choices(entry):
            return labels_of_choices(entry)[word]
    return None
