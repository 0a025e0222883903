"""Reads what formulas can name: fields, which are typed in; and results, which are computed.

Each `read_…` also enters what it has read in the procedure's index of entries. Of two with one key the
first stays there, and `clashes` reports the second.
"""

from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import Any

from poverka.files import yamltree
from poverka.formulas.dimensions import of_unit
from poverka.formulas.known import Coverage
from poverka.formulas.tree import Node, NodeKind
from poverka.lab.scalars import FLAGS
from poverka.metrology.declarations import Field, FieldKind, Stroke
from poverka.metrology.text import _
from poverka.metrology.times import parse_time
from poverka.metrology.units import convert, convertible
from poverka.procedures.written.conventions import is_accuracy_class
from poverka.procedures.written.model import (
    ANY_UNIT,
    BAD_UNIT,
    CMC_SUFFIX,
    TYPED_DIGITS,
    Entry,
    Formula,
    Section,
    is_chosen,
)
from poverka.procedures.written.reader import COMMON_KEYS, Amount, Element, Reader, parse_amount

Choices = Mapping[Any, tuple[str, ...]]  # as a `Field` has them: each word or number, with its other spellings

_FIELD_KEYS = (*COMMON_KEYS, "unit", "choices", "type", "default", "optional", "headings")
_MORE_FIELD_KEYS: dict[Section, Collection[str]] = {
    Section.OBSERVATIONS: ("when",),
    Section.CONDITIONS: ("when", "from", "to"),
    Section.TABLES: ("stroke", "hidden"),  # `hidden` is known only to be refused in words of its own
}
_RESULT_KEYS = (*COMMON_KEYS, "formula", "unit", "decimals", "coverage", "cmc")
_STROKE_WORDS = {"up": ("прямой",), "down": ("обратный",)}
_STROKES = {"up": Stroke.RISING, "down": Stroke.FALLING}
_FIELD_TYPES: dict[FieldKind, tuple[str, ...]] = {"number": (), "text": (), "flag": (), "time": ()}
_MOST_DECIMALS = 18

_CHOICES_MUST_BE_NUMBERS = _("a field with a unit has numbers for its choices. Correct them, or remove the unit")


def register(reader: Reader, entry: Entry) -> Entry:
    reader.written.entries.setdefault(entry.key, entry)
    return entry


def read_unit_field(reader: Reader, item: Element) -> Entry:
    """A field of `spec` whose value is a unit. Its `unit_like`, kept as the entry's unit, says of which kind."""
    reader.check_keys(item, (*COMMON_KEYS, "unit_like", "default"))
    common = reader.common(item)
    like = ANY_UNIT if item.at("unit_like").value == ANY_UNIT else _read_fixed_unit(reader, item.at("unit_like"))
    default = _read_fixed_unit(reader, item.at("default"))

    has_kind = like not in (ANY_UNIT, BAD_UNIT)
    if has_kind and default not in ("", BAD_UNIT) and not convertible(default, like):
        reader.report(item.at("default"), _("this is not a unit of the kind of `unit_like`. Correct it"))
    field = Field(
        item.name,
        common["label"],
        unit=like if has_kind else "",
        kind="unit",
        required=not default,
        default=default,
        vocabulary=reader.written.vocabulary,
    )
    return register(reader, Entry(**common, key=item.name, section=Section.SPEC, unit=like, field=field))


def _read_fixed_unit(reader: Reader, element: Element) -> str:
    unit = reader.unit(element)
    return BAD_UNIT if is_chosen(unit) else unit


def read_field(
    reader: Reader, item: Element, key: str, section: Section, table: str | None = None, built_in: Field | None = None
) -> Entry:
    """A field, which formulas name by `key`.

    `built_in` is given for a room condition that every procedure has: the file may add to it, but not change its kind.
    """
    reader.check_keys(item, (*_FIELD_KEYS, *_MORE_FIELD_KEYS.get(section, ())))
    common = reader.common(item, built_in.label if built_in else None)
    unit = _read_unit_of_field(reader, item, built_in)
    kind, choices = _read_kind_and_choices(reader, item, unit, section)
    default = read_value_of_field(reader, item.at("default"), kind, choices, unit)
    required = not (common["optional"] or default)
    field = Field(
        item.name,
        common["label"],
        unit=reader.written.declared_unit(unit),
        kind=kind,
        choices=choices,
        required=required,
        headings=_read_headings(reader, item.at("headings")),
        sparse=section is Section.TABLES and not required,
        carries_unit=section is Section.STANDARDS and _has_dimension(unit),
        sign=built_in.sign if built_in else "any",
        digits=TYPED_DIGITS,
        implies_unit=is_accuracy_class(item.name, common["label"], unit),
        default=str(item.at("default").value or ""),
        vocabulary=reader.written.vocabulary,
        stroke=_STROKES.get(reader.choice(item.at("stroke"), _STROKE_WORDS, default="")),
    )
    entry = Entry(**common, key=key, section=section, table=table, unit=unit, field=field, formula=default)
    if section is Section.CONDITIONS:
        entry.low = reader.formula(item.at("from"), unit)
        entry.high = reader.formula(item.at("to"), unit)
    return register(reader, entry)


def _has_dimension(unit: str) -> bool:
    return is_chosen(unit) or bool(of_unit(unit))


def _read_unit_of_field(reader: Reader, item: Element, built_in: Field | None) -> str:
    """A built-in condition keeps its unit, except that the air's pressure may be in any unit of pressure."""
    element = item.at("unit")
    if built_in is None:
        return reader.unit(element)
    unit = reader.unit(element, default=str(built_in.unit))
    if unit in (BAD_UNIT, built_in.unit):
        return unit
    is_pressure = item.name == "pressure" and not is_chosen(unit) and convertible(unit, "Pa")
    if not is_pressure:
        reader.report(element, _("this condition is in {unit}. Remove the unit", unit=built_in.unit))
    return unit


def _read_kind_and_choices(reader: Reader, item: Element, unit: str, section: Section) -> tuple[FieldKind, Choices]:
    """A field's kind, from its `type` and its `choices`, and those choices.

    Words to choose from make it a "choice". A condition that is a number takes several readings.
    """
    kind: FieldKind = reader.choice(item.at("type"), _FIELD_TYPES, default="number")
    listed = item.at("choices")
    choices = _read_choices(reader, listed, unit)
    if kind == "time" and choices:
        reader.report(listed, _("a time has no choices. Remove them, or write `type: text`"))
    if kind == "text" and isinstance(listed.value, list | str):  # then even numbers among them are words
        choices = {reader.text(word): () for word in reader.items(listed.reported_at(item.path))}

    if any(isinstance(choice, str) for choice in choices):
        kind = "choice"
    if kind != "number" and unit and not choices:
        reader.report(item.at("unit"), _("only a number has a unit. Remove it"))
    if kind == "number" and section is Section.CONDITIONS:
        kind = "readings"
    return kind, choices


def _read_choices(reader: Reader, element: Element, unit: str) -> Choices:
    """Numbers in the field's unit, or words. A word may have a label, which is then another spelling of it."""
    if isinstance(element.value, dict):
        spellings = {}
        for word, label in reader.pairs(element).items():
            in_both_languages = reader.words(label, default=word)
            spellings[word] = tuple(dict.fromkeys(in_both_languages))  # one, if they are the same
        return spellings

    texts = [reader.text(item) for item in reader.items(element)]
    parsed = [parse_amount(text, "" if is_chosen(unit) else unit) for text in texts]
    amounts = [amount for amount in parsed if amount]
    # In a field without a unit, "5 A" is a word.
    have_stray_units = not unit and any(amount.unit for amount in amounts)
    if len(amounts) == len(texts) and not have_stray_units:
        return _numeric_choices(reader, element, amounts, unit)
    if unit and not is_chosen(unit):
        reader.report(element, _CHOICES_MUST_BE_NUMBERS)
    return dict.fromkeys(texts, ())


def _numeric_choices(reader: Reader, element: Element, amounts: list[Amount], unit: str) -> Choices:
    numbers: list[float] = []
    for amount in amounts:
        number = float(amount.number)
        if amount.unit:
            if is_chosen(unit) or not convertible(amount.unit, unit):
                reader.report(element, _CHOICES_MUST_BE_NUMBERS)
                return {}
            number = convert(number, amount.unit, unit, difference=True)
        numbers.append(int(number) if number.is_integer() else number)
    return dict.fromkeys(numbers, ())


def read_value_of_field(
    reader: Reader, element: Element, kind: FieldKind, choices: Choices, unit: str
) -> Formula | None:
    """A value that the procedure gives a field: its default, or a prescribed point.

    That of a number is a formula. A word or a flag is written as it would be typed, and is made into a formula here.
    """
    if kind in ("number", "readings"):
        return reader.formula(element, unit)
    if kind == "flag":
        flag = reader.choice(element, FLAGS, default=None)
        if flag is None:
            return None
        condition = yamltree.Node("0 = 0" if flag else "0 = 1", element.line)
        return reader.formula(Element(condition, element.path))
    word = reader.choice(element, choices, default="") if choices else reader.text(element)
    if not word:
        return None
    if kind == "time" and parse_time(word) is None:
        return reader.formula(element)
    return Formula(word, element.line, element.path, Node(NodeKind.WORD, 0, len(word), text=word))


def _read_headings(reader: Reader, element: Element) -> tuple[str, ...]:
    """What else a table's file may call a column, in either language."""
    headings = []
    for item in reader.items(element):
        heading = reader.words(item)
        headings += [heading.ru, heading.en]
    return tuple(dict.fromkeys(headings))


def read_result(reader: Reader, item: Element, key: str, section: Section, table: str | None = None) -> Entry:
    """A value or a column that has a formula, and that other formulas name by `key`."""
    reader.check_keys(item, (*_RESULT_KEYS, "hidden") if table else _RESULT_KEYS, required=("formula",))
    unit = reader.unit(item.at("unit"))
    entry = Entry(
        **reader.common(item),
        key=key,
        section=section,
        table=table,
        unit=unit,
        formula=reader.formula(item.at("formula"), unit),
        decimals=reader.whole_number(item.at("decimals"), _MOST_DECIMALS),
        coverage=_read_coverage(reader, item.at("coverage")),
        hidden=reader.flag(item.at("hidden")),
    )
    entry.cmc = _read_cmc(reader, item.at("cmc"), entry)
    return register(reader, entry)


def _read_cmc(reader: Reader, element: Element, result: Entry) -> Entry | None:
    """It is an entry by itself, so that it may use the result, or anything that is computed from that."""
    formula = reader.formula(element, result.unit)
    if formula is None:
        return None
    if result.coverage is None:
        reader.report(element, _("`cmc` bounds an expanded uncertainty, and this result has none. Add `coverage: 2`"))
    root = formula.tree
    if root and root.kind is NodeKind.NUMBER and root.unit == "%" and not convertible("%", result.unit):
        message = _("a share of the result is written as {share} * abs({name})", share=formula.text, name=result.name)
        reader.report(element, message)
        return None
    if root and root.kind is NodeKind.NUMBER and root.number < 0:
        reader.report(element, _("an uncertainty is not negative. Remove the sign"))
    return Entry(
        name=f"{result.name}.cmc",
        label=result.label,
        path=element.path,
        line=element.line,
        key=result.key + CMC_SUFFIX,
        section=result.section,
        table=result.table,
        unit=result.unit,
        formula=formula,
    )


def _read_coverage(reader: Reader, element: Element) -> Coverage | None:
    text = reader.text(element)
    if not text:
        return None
    amount = parse_amount(text)
    if amount and amount.unit == "%" and 50 <= amount.number < 100:
        return Coverage(amount.number / 100, is_probability=True)
    if amount and amount.unit is None and 1 <= amount.number <= 10:
        return Coverage(amount.number)
    reader.report(element, _("this is a factor from 1 to 10, or a probability with its sign, as in 95 %. Correct it"))
    return Coverage(Decimal(2))  # so that `expanded` of this result is not a further mistake
