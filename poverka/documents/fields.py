"""What was entered on a card or in session.yaml, as labels and values for a reader."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, cast

from poverka.metrology.converted import Converted, converted_in
from poverka.metrology.declarations import Field, Scope, unit_in
from poverka.metrology.rounding import decimals_of
from poverka.metrology.text import Digits, Joined, Num, Spelt, Symbol
from poverka.metrology.times import printed_time
from poverka.metrology.units import UNITS

_ORDINARY_DIGITS = 8  # a field that declares more is printed with all that were typed


class LabelledValue(NamedTuple):
    """A line of a table of two columns. Both are things for `say`."""

    label: object
    value: object


def field_rows(
    fields: Sequence[Field], values: Mapping[str, Any], scope: Scope, prefix: object = None
) -> Iterator[LabelledValue]:
    """The label of each field that has a value, and that value with its unit.

    A group gives a row for each of its fields, and a mapping one for each key. `prefix` goes before every label.
    """
    for field in fields:
        if field.name not in values:
            continue
        value = values[field.name]
        label = Joined((prefix, field.label), ": ")
        if field.kind == "group":
            yield from field_rows(field.fields, value, scope, label)
        elif field.kind == "choice" and isinstance(value, str):
            yield LabelledValue(label, choice_words(field, value))
        elif field.kind == "time":
            yield LabelledValue(label, printed_time(value))
        elif field.kind == "unit":
            yield LabelledValue(label, Symbol(value))
        elif field.kind == "table":
            yield _table_in_one_row(field, label, value, scope)
        elif isinstance(value, dict):
            for key, item in value.items():
                yield LabelledValue(Joined((label, key)), item)
        else:
            unit = None if field.implies_unit else Symbol(unit_in(field.unit, scope))
            figures = Joined((_with_all_digits(field, as_finely_as_typed(value)), unit), " ")
            yield LabelledValue(label, Joined((figures, _typed_in_brackets(value)), " "))


def as_finely_as_typed(value: object) -> object:
    """A figure or a list of readings, rounded to the digits that were typed if any of them was converted."""
    if not any(converted_in(value)):
        return value
    figures = cast(list[float], value if isinstance(value, list) else [value])
    decimals = max(figure.decimals if isinstance(figure, Converted) else decimals_of([figure]) for figure in figures)
    return Joined(tuple(Num(figure, decimals) for figure in figures), "; ")


def _typed_in_brackets(value: object) -> Joined | None:
    """What was typed in another unit, as "(750 mmHg)": the rounded figure alone would lose some of it."""
    typed = [Joined((Digits(f"{figure.typed:f}"), Symbol(figure.typed_unit)), " ") for figure in converted_in(value)]
    return Joined(("(", Joined(tuple(typed), "; "), ")"), "") if typed else None


def choice_words(field: Field, choice: str) -> object:
    """A choice as a reader sees it: a unit by its symbol, and a word with its Russian spelling."""
    russian = [spelling for spelling in field.choices[choice] if not spelling.isascii()]
    if all(name in UNITS for name in field.choices):
        return Symbol(choice)
    return Spelt(choice, russian[0] if russian else choice)


def _table_in_one_row(field: Field, label: object, rows: Sequence[Mapping[str, Any]], scope: Scope) -> LabelledValue:
    """A small table, as "label: a / b" and "1 / 2; 3 / 4"."""
    headings = Joined(tuple(column.label for column in field.fields), " / ")
    lines = []
    for row in rows:
        cells = tuple(cell.value for cell in field_rows(field.fields, row, scope))
        lines.append(Joined(cells, " / "))
    return LabelledValue(Joined((label, headings), ": "), Joined(tuple(lines), "; "))


def _with_all_digits(field: Field, value: object) -> object:
    """Keep the digits of a precise field's number, unless it has more than the field declares."""
    if not isinstance(value, float) or field.digits <= _ORDINARY_DIGITS:
        return value
    if float(f"{value:.{field.digits}g}") != value:
        return value
    return Num(value, decimals_of([value], field.digits))
