"""What a procedure's file says by its names: the stroke of a column that has no `stroke`, and a result's readings.

A built-in procedure declares both, as `Field.stroke` and `Column.reads`. They guide the typing of readings and the
marking of cells, and never change a result. Nor do the accuracy class and the ends of the range, which are known
likewise, for the papers.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from poverka.metrology.declarations import Field, Stroke, Table
from poverka.metrology.text import Words, say
from poverka.procedures.written import model

_FALLING_WORDS = re.compile(
    r"""
    (?<![a-z]) (down | falling | descending | unloading) (?![a-z])  # a whole word, or a part between _ or digits
    | обратн | понижен | уменьшен | разгру
    """,
    re.IGNORECASE | re.VERBOSE,
)
_RISING_WORDS = re.compile(
    r"""
    (?<![a-z]) (up | rising | ascending | loading) (?![a-z])
    | прямо | повышен | увеличен | нагружен
    """,
    re.IGNORECASE | re.VERBOSE,
)

_CLASS = re.compile(r"(accuracy[ _])?class$|класс([ _]точности.*)?$", re.IGNORECASE)
_LOWER_LIMIT = re.compile(r"нижний[ _]предел[ _](измерени|показани)|lower limit of the range", re.IGNORECASE)
_UPPER_LIMIT = re.compile(r"верхний[ _]предел[ _](измерени|показани)|upper limit of the range", re.IGNORECASE)


def is_accuracy_class(name: str, label: Words, unit: str) -> bool:
    """Whether a field is a class. Formulas take one as a percentage, and papers print it as a bare number."""
    return unit == "%" and any(_CLASS.match(words) for words in (name, say(label, "en"), say(label, "ru")))


def range_limits(spec: Sequence[model.Entry]) -> tuple[model.Entry | None, model.Entry | None]:
    """The fields of a card that are the lower and the upper limit of the instrument's range."""
    return _labelled(spec, _LOWER_LIMIT), _labelled(spec, _UPPER_LIMIT)


def _labelled(entries: Sequence[model.Entry], pattern: re.Pattern[str]) -> model.Entry | None:
    for entry in entries:
        if pattern.match(say(entry.label, "en")) or pattern.match(say(entry.label, "ru")):
            return entry
    return None


def with_strokes_from_names(table: Table, point_columns: int) -> Table:
    """A table in which each column has its stroke, or else its name's. The first `point_columns` are no readings.

    A numbered falling column among its readings, such as down1, means that the strokes come in cycles.
    """
    columns = tuple(replace(column, stroke=column.stroke or _stroke_from_name(column)) for column in table.columns)
    readings = [column for column in columns[point_columns:] if column.required or column.sparse]
    falling = [column for column in readings or columns if column.stroke is Stroke.FALLING]
    return replace(table, columns=columns, cycles=any(column.name[-1].isdigit() for column in falling))


def _stroke_from_name(column: Field) -> Stroke | None:
    words = " ".join((column.name, say(column.label, "en"), say(column.label, "ru")))
    if _FALLING_WORDS.search(words):
        return Stroke.FALLING
    if _RISING_WORDS.search(words):
        return Stroke.RISING
    return None


def _keys_through_hidden(table: model.Table, entry: model.Entry) -> set[str]:
    """What an entry's formula names, and what the hidden columns among those name in their turn."""
    keys = set(entry.formula.keys_used) if entry.formula else set()
    waiting = [column for column in table.columns if column.hidden]
    while reached := [column for column in waiting if column.key in keys]:
        for column in reached:
            waiting.remove(column)
            keys |= column.formula.keys_used if column.formula else set()
    return keys


def source_readings(table: model.Table, entry: model.Entry) -> tuple[str, ...]:
    """The names of the typed columns that a column is computed from.

    They are those that its formula names. If it names no reading but the points, they are those that the column's
    own name points to: error_up reads the columns up and pressure_up.
    """
    keys_used = _keys_through_hidden(table, entry)
    readings = table.typed[max(1, table.point_columns) :]
    if any(column.key in keys_used for column in readings):
        return tuple(column.name for column in table.typed if column.key in keys_used)
    _first_word, *qualifiers = entry.name.split("_")
    names = []
    for column in readings:
        last_word = column.name.split("_")[-1]
        if last_word in qualifiers:
            names.append(column.name)
    return tuple(names)
