"""Finds the corrections in a certificate's table, and makes of each a calculator that corrects a reading.

A column is taken for the instrument's correction, or for a calibration's error of indication, if it is called so and is
computed as a difference. A calculator holds only figures that the certificate prints, rounded as they are there.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

from poverka.formulas.functions import SOURCES
from poverka.formulas.tree import Node, NodeKind
from poverka.metrology.expressions import Expression
from poverka.metrology.results import Calculator, CalculatorField, Column, Sheet
from poverka.metrology.rounding import decimals_of, fixed
from poverka.metrology.text import Joined, Printable, Text, _, say
from poverka.metrology.units import Quantity, convert, convertible
from poverka.procedures.written.model import Entry, Excerpt, Formula, WrittenProcedure

_CORRECTION = re.compile(r"\b(corrections?|corr|поправк[аи])\b")
_ERROR = re.compile(r"\b(errors?|err|погрешность)\b")
# A correction for one influence or of another instrument; or a limit, a share or an uncertainty of one.
_SOMETHING_ELSE = re.compile(
    r"\b(for|limit|permi\w+|max\w*|relative|standard|reference|uncertainty|expanded|drift|change|zero|eccentric\w*|"
    r"на(?!\s+(прямом|обратном))|предел\w*|допус\w+|относительн\w+|эталон\w*|неопредел\w+|дрейф\w*|изменение|нуля)\b"
)
_TRUE_VALUE = re.compile(r"\b(ref|reference|standard|actual|true|эталон\w*|действительн\w+)\b")
_AS_FOUND = re.compile(r"as[ _-](found|received)|before adjust|при поступлении|до (регулировки|юстировки|настройки)")
_KEEP_THEIR_FIRST_ARGUMENT = (*SOURCES, "round")
_MEANS = ("mean", "average", "first", "last")
_MOST_CALCULATORS = 24  # of one table
_DEEPEST_NAME = 6  # to which a formula is followed through the results that it names


class Sense(IntEnum):
    """How a figure is applied to a reading."""

    CORRECTION = 1
    ERROR = -1

    @property
    def words(self) -> Text:
        return _("the reading plus its correction") if self is Sense.CORRECTION else _("the reading less its error")


class _Point(NamedTuple):
    reading: float
    correction: float  # to add to it, in the same unit


def sense_of(written: WrittenProcedure, entry: Entry) -> Sense | None:
    """What an entry is called, by its label or else by its name. None if that is neither a correction nor an error."""
    words = _label_words(entry)
    if _SOMETHING_ELSE.search(words):
        return None
    for called in (words, entry.name.lower().replace("_", " ")):
        is_correction = bool(_CORRECTION.search(called))
        is_error = bool(_ERROR.search(called))
        if is_correction != is_error and not _SOMETHING_ELSE.search(called):
            if is_correction:
                return Sense.CORRECTION
            return Sense.ERROR if written.purpose == "calibration" else None
    return None


def _label_words(entry: Entry) -> str:
    return " ".join(say(entry.label, language) for language in ("ru", "en")).lower().replace("_", " ")


def corrected_field(corrected: Sequence[float], unit: str) -> CalculatorField:
    """The output for these corrected values. Its range is wide, as only the reading's says what was measured."""
    margin = max(corrected) - min(corrected)
    return CalculatorField("corrected", _("Corrected value"), unit, min(corrected) - margin, max(corrected) + margin)


def correction_calculators(written: WrittenProcedure, printed: Iterable[tuple[Excerpt, Sheet]]) -> list[Calculator]:
    """The calculators of a certificate's tables. Figures from before an adjustment serve only if no others do."""
    calculators = []
    for excerpt, sheet in printed:
        calculators += _calculators_of_table(written, excerpt, sheet)
    as_left = [calculator for calculator in calculators if not _AS_FOUND.search(say(calculator.title, "ru").lower())]
    return as_left or calculators


def _calculators_of_table(written: WrittenProcedure, excerpt: Excerpt, sheet: Sheet) -> list[Calculator]:
    """One for each column of corrections, and for each channel."""
    table = _PrintedTable(written, excerpt, sheet)
    calculators: list[Calculator] = []
    for entry in table.numeric:
        sense = sense_of(written, entry)
        if sense:
            calculators += table.calculators_of(entry, sense)
    return calculators[:_MOST_CALCULATORS]


class _PrintedTable:
    """A table of the certificate, with the entries that its columns come from."""

    def __init__(self, written: WrittenProcedure, excerpt: Excerpt, sheet: Sheet) -> None:
        self.written = written
        self.title = sheet.title
        entries = {entry.name: entry for entry in excerpt.table.columns}
        self.columns = {entries[column.key]: column for column in sheet.visible_columns}
        self.numeric = [entry for entry, column in self.columns.items() if _holds_numbers(column)]

    def calculators_of(self, entry: Entry, sense: Sense) -> Iterator[Calculator]:
        signs = self._signs_in_difference(entry, reading_sign=-sense)
        if signs is None:
            return
        axis = self._axis(entry, signs, reading_sign=-sense)
        if axis is None:
            return
        unit = self.columns[axis].unit
        step = convert(10.0 ** -_most_decimals(self.columns[entry]), self.columns[entry].unit, unit, difference=True)
        for group, points in self._points_by_group(axis, entry, sense).items():
            if signs.get(axis) == sense:
                points = _moved_to_readings(points, step)
            if _is_a_function(points):
                title = Joined((self.title, Joined((entry.label, group))), ": ")
                yield self._calculator(title, points, unit, sense, decimals_of([step]))

    def _signs_in_difference(self, entry: Entry, reading_sign: int) -> dict[Entry, int] | None:
        """The printed columns that a computed entry adds or takes away.

        None if it is no difference; or if it has only true values where the reading should be, as a source's error has.
        """
        if entry.field or entry.formula is None:
            return {}
        terms = list(self._terms(entry.formula.root, sign=1, depth=0))
        if {sign for _entry, sign in terms} != {1, -1}:
            return None
        as_reading = [term for term, sign in terms if sign == reading_sign]
        if all(term and _TRUE_VALUE.search(_label_words(term)) for term in as_reading):
            return None
        return {term: sign for term, sign in terms if term and term in self.columns}

    def _terms(self, node: Node, sign: int, depth: int) -> Iterator[tuple[Entry | None, int]]:
        """What a formula sums up, each with its sign. A term that is not one name comes as None."""
        node = node.inner
        entry = self.written.entries.get(node.key) if node.kind is NodeKind.NAME else None
        if entry and (formula := self._formula_in_place_of(entry, depth)):
            yield from self._terms(formula.root, sign, depth + 1)
        elif addends := node.addends or _arguments_as_addends(node):
            for own_sign, part in addends:
                yield from self._terms(part, sign * own_sign, depth)
        elif not (node.kind is NodeKind.NUMBER and node.number == 0):
            yield entry, sign

    def _formula_in_place_of(self, entry: Entry, depth: int) -> Formula | None:
        """The formula of a result that is not printed here, or of a printed error that a correction only negates."""
        if entry.field:
            return None
        if entry in self.columns:
            return entry.formula if sense_of(self.written, entry) else None
        return entry.formula if depth < _DEEPEST_NAME else None

    def _axis(self, entry: Entry, signs: dict[Entry, int], reading_sign: int) -> Entry | None:
        """The column to look a reading up in: the readings, if one column has them; or else the points."""
        corrections = self.columns[entry]
        fitting = [other for other in self.numeric if _can_be_axis(self.columns[other], corrections)]
        for sign in (reading_sign, -reading_sign):
            on_this_side = [other for other in fitting if signs.get(other) == sign]
            if len(on_this_side) == 1:
                return on_this_side[0]
        return next((other for other in fitting if other.field), None)

    def _points_by_group(self, axis: Entry, entry: Entry, sense: Sense) -> dict[Printable, list[_Point]]:
        """The filled rows, apart for each channel or range that the table's other columns name."""
        readings = self.columns[axis]
        corrections = self.columns[entry]
        naming = self._columns_naming_groups(axis)
        groups: dict[Printable, set[_Point]] = {}
        for row, (reading, figure) in enumerate(zip(_as_printed(readings), _as_printed(corrections), strict=True)):
            if reading is not None and figure is not None:
                correction = sense * convert(figure, corrections.unit, readings.unit, difference=True)
                group = Joined(tuple(_cell_in_words(column, row) for column in naming))
                groups.setdefault(group, set()).add(_Point(reading, correction))
        return {group: sorted(points) for group, points in groups.items()}

    def _columns_naming_groups(self, axis: Entry) -> list[Column]:
        """The typed columns that repeat their cells: of words, or of numbers that stand before all readings."""
        naming = []
        is_leading = True
        for entry, column in self.columns.items():
            repeats = entry.field is not None and len(set(column.cells)) < len(column.cells) and entry is not axis
            is_leading = is_leading and repeats and not self._follows(column, self.columns[axis])
            if is_leading or (repeats and entry.field and entry.field.kind == "choice"):
                naming.append(column)
        return naming

    def _follows(self, column: Column, axis: Column) -> bool:
        """Whether a column holds the nominal values of the axis, and so names no channel."""
        if not (_holds_numbers(column) and convertible(column.unit, axis.unit)):
            return False
        return convert(_span(column), column.unit, axis.unit, difference=True) > 0 and _rise_together(column, axis)

    def _calculator(self, title: Printable, points: list[_Point], unit: str, sense: Sense, decimals: int) -> Calculator:
        readings = [point.reading for point in points]
        corrected = [point.reading + point.correction for point in points]
        reading = Expression("reading")
        return Calculator(
            title=title,
            inputs=(CalculatorField("reading", _("Reading"), unit, readings[0], readings[-1]),),
            output=corrected_field(corrected, unit),
            expression=reading + reading.interpolate(readings, [point.correction for point in points]),
            decimals=max(decimals, decimals_of(readings)),
            note=_("This is {rule}, taken on the straight line between the table's points.", rule=sense.words),
            is_calibrated=self.written.purpose == "calibration",
        )


def _arguments_as_addends(node: Node) -> list[tuple[int, Node]]:
    """The arguments that a call's value stands for: all those of a mean, or the one that is rounded or uncertain."""
    if node.is_call_of(*_MEANS):
        return [(1, part) for part in node.parts]
    if node.is_call_of(*_KEEP_THEIR_FIRST_ARGUMENT):
        return [(1, node.parts[0])]
    return []


def _holds_numbers(column: Column) -> bool:
    return any(isinstance(cell, float) for cell in column.cells)


def _span(column: Column) -> float:
    figures = [cell for cell in column.cells if isinstance(cell, float)]
    return max(figures) - min(figures)


def _rise_together(first: Column, second: Column) -> bool:
    pairs = sorted(pair for pair in zip(first.cells, second.cells, strict=True) if None not in pair)
    return all(lower[1] <= upper[1] for lower, upper in pairwise(pairs))


def _can_be_axis(column: Column, corrections: Column) -> bool:
    """It is of their kind, and ranges more widely than they do, as no uncertainty or limit would."""
    if not convertible(corrections.unit, column.unit):
        return False
    largest = max(abs(cell) for cell in corrections.cells if isinstance(cell, float))
    reach = max(largest, _span(corrections))
    return _span(column) > convert(reach, corrections.unit, column.unit, difference=True)


def _decimals_in_row(column: Column, row: int) -> int:
    own = column.places[row] if column.places else None
    return (column.decimals or 0) if own is None else own


def _most_decimals(column: Column) -> int:
    return max(_decimals_in_row(column, row) for row in range(len(column.cells)))


def _as_printed(column: Column) -> list[float | None]:
    figures = []
    for row, cell in enumerate(column.cells):
        figures.append(float(fixed(cell, _decimals_in_row(column, row))) if isinstance(cell, float) else None)
    return figures


def _cell_in_words(column: Column, row: int) -> Printable:
    cell = column.cells[row]
    shown = Quantity(cell, column.unit) if isinstance(cell, float) else (column.spelt or {}).get(cell, cell)
    return Joined((column.label, shown), " ")


def _moved_to_readings(points: list[_Point], last_digit: float) -> list[_Point]:
    """Corrections that are listed by the true values, at the readings that they belong to.

    They stay where they are, as a reader of the table would leave them, unless that shows in their last digit.
    """
    for lower, upper in pairwise(points):
        change = abs(upper.correction - lower.correction)
        shift = max(abs(lower.correction), abs(upper.correction))
        if change * shift > (upper.reading - lower.reading) * last_digit / 2:
            return sorted(_Point(float(f"{true - correction:.12g}"), correction) for true, correction in points)
    return points


def _is_a_function(points: Sequence[_Point]) -> bool:
    """Whether there is a range, and one correction for each reading in it."""
    return len(points) > 1 and len({point.reading for point in points}) == len(points)
