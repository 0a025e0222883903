"""Gives a converted reading the digits that it was typed with, wherever a procedure's results repeat it.

A procedure computes with bare floats. So a result is known for such a reading by its value, which is long and is
nothing else's.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace

from poverka.lab.readings import Readings
from poverka.metrology.converted import converted_in
from poverka.metrology.results import Check, Column, Sheet, Value, is_filled
from poverka.metrology.rounding import decimals_of
from poverka.metrology.text import Joined, Num, Text

_DIGITS_COMPARED = 12  # fewer than a float has, since a procedure may have taken it to SI and back


class TypedDigits:
    """The decimals of one session's converted readings."""

    def __init__(self, readings: Readings) -> None:
        single = [dict(readings.scope.spec), readings.observations, readings.conditions, readings.earlier_conditions]
        self._decimals = {_key(figure): figure.decimals for figure in converted_in(single)}
        for rows in readings.tables.values():
            # A point that is typed as 4 is set as finely as the reading of 4.05 beside it.
            finest: dict[str, int] = {}
            for figure in rows.converted:
                finest[figure.typed_unit] = max(figure.decimals, finest.get(figure.typed_unit, 0))
            self._decimals |= {_key(figure): finest[figure.typed_unit] for figure in rows.converted}

    def in_sheet(self, sheet: Sheet) -> Sheet:
        if not self._decimals:
            return sheet
        rounded = copy(sheet)
        rounded.columns = [self._in_column(column) for column in sheet.columns]
        return rounded

    def _in_column(self, column: Column) -> Column:
        figures = [cell for cell in column.cells if isinstance(cell, float) and is_filled(cell)]
        return column._replace(decimals=self._fewer_decimals(figures, column.decimals))

    def in_value(self, value: Value) -> Value:
        """One that has an uncertainty is printed as that says."""
        if value.spread or not isinstance(value.number, Num):
            return value
        return replace(value, number=self._in_number(value.number))

    def in_check(self, check: Check) -> Check:
        """It is still printed with more digits where these would hide its verdict."""
        if not self._decimals:
            return check
        figures = [] if check.value is None else [check.value]
        rule = replace(check.rule, decimals=self._fewer_decimals(figures, check.rule.decimals))
        return replace(check, rule=rule, where=self.in_words(check.where))

    def in_words(self, words: object) -> object:
        """Anything for `say`, with each number in it."""
        match words:
            case Num():
                return self._in_number(words)
            case Joined():
                return words._replace(parts=tuple(map(self.in_words, words.parts)))
            case Text():
                return replace(words, arguments=tuple((name, self.in_words(part)) for name, part in words.arguments))
        return words

    def _in_number(self, number: Num) -> Num:
        return number._replace(decimals=self._fewer_decimals([number.value], number.decimals))

    def _fewer_decimals(self, figures: Sequence[float], planned: int | None) -> int | None:
        """The `planned` decimals of some figures; or if any was converted, no more than they were typed with."""
        if not any(_key(figure) in self._decimals for figure in figures):
            return planned
        typed = max(self._decimals.get(_key(figure), decimals_of([figure])) for figure in figures)
        return typed if planned is None else min(planned, typed)


def _key(figure: float) -> str:
    return f"{figure:.{_DIGITS_COMPARED}g}"
