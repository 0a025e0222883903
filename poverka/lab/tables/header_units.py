"""Gives each column the unit that stands over or under it. A unit that fits nowhere is refused."""

import re
from collections.abc import Mapping
from statistics import median

from poverka.files.grids import Position
from poverka.files.problems import excerpt
from poverka.lab.scalars import is_dash
from poverka.lab.tables.header import Header
from poverka.lab.tables.located import NUMBER, Row
from poverka.lab.tables.sheets import Sheet, at
from poverka.lab.tables.summaries import number_in
from poverka.lab.tables.unit_words import is_unit, mentioned, multiplier, split_unit
from poverka.metrology.text import _
from poverka.metrology.units import convertible, find_unit, size

# Readings within a quarter of each other are in one unit, if the other possible unit is five times away or more.
_ALIKE, _APART = 1.25, 5
_LIKE_A_UNIT = re.compile(r"[^\W\d]{1,4}\.?|[^\s\d]+/\S+")
_A_VALUE = re.compile(r"[-+−±≤<]?\s*\d")


class Placing:
    """`declared` has the unit of each column of numbers; `units` gains the text of each one's own."""

    def __init__(self, sheet: Sheet, header: Header, body: list[Row], declared: Mapping[str, str]) -> None:
        self.sheet, self.header, self.body = sheet, header, body
        self.names = {column: h.name for column, h in header.columns.items() if h.name in declared}
        self.declared = {column: declared[name] for column, name in self.names.items()}
        self.units: dict[int, str] = {}
        self.understood: set[Position] = {position for h in header.columns.values() for position in h.used}

    def meaning(self, text: str, column: int) -> str:
        return find_unit(text, self.declared[column]) or text

    def fits(self, text: str, column: int) -> bool:
        unit = find_unit(text, self.declared[column])
        return bool(unit and convertible(unit, self.declared[column]))

    def in_effect(self, text: str, column: int) -> bool:
        own = self.meaning(self.units[column], column) if column in self.units else self.declared[column]
        return own == self.meaning(text, column)

    def give(self, column: int, text: str, line: int) -> None:
        if not self.in_effect(self.units.setdefault(column, text) and text, column):
            message = _(
                "the header gives this column two units, {a} and {b}. Keep one",
                a=excerpt(self.units[column]),
                b=excerpt(text),
            )
            self.sheet.refuse("wrong-unit", message, line, self.names[column])

    def refuse(self, text: str, position: Position | None) -> None:
        message = _(
            "“{text}” stands near the header, and it is not clear which columns it applies to. Write the unit in the "
            "heading of each of them, or remove it",
            text=excerpt(text),
        )
        where = self.sheet.about_cell(*position, message) if position else message
        self.sheet.refuse("unplaced-unit", where, position[0] if position else self.header.line)

    def own_units(self, under: list[Row]) -> None:
        """Those in a column's own heading, and right under it."""
        stated = [(column, *unit) for column in self.names for unit in self.header.columns[column].units]
        for line, cells in under:
            for column in self.names:
                text = at(cells, column).strip("[] ")
                text = text[1:-1] if text.startswith("(") else text
                if text and not is_dash(text):
                    stated.append((column, text if find_unit(text) else split_unit(text)[1] or text, (line, column)))
        for column, text, position in stated:
            anchor = self.sheet.anchor(*position)
            shared = [c for c in self.names if c != column and self.sheet.anchor(position[0], c) == anchor]
            if self.fits(text, column) or not any(self.fits(text, other) for other in shared):
                self.give(column, text, position[0])
            self.understood.add(anchor)

    def _size(self, column: int) -> float:
        values = [abs(value) for _line, cells in self.body if (value := number_in(at(cells, column)))]
        return median(values) if values else 0.0

    def _spread(self, text: str, line: int, first: int, neighbours: list[int]) -> bool:
        """A CSV loses how wide a merged unit was. It covers the empty cells beside it where the readings show so."""
        for column in (c for c in neighbours if c not in self.units and not self.in_effect(text, c)):
            if first not in self.units or not self.fits(text, first):
                return False
            step = size(self.meaning(text, column)) / size(self.declared[column])
            ratio = self._size(column) / (self._size(first) or float("nan"))
            if ratio and not (max(step, 1 / step) >= _APART and 1 / _ALIKE <= ratio <= _ALIKE):
                return False
            self.give(column, text, line)
            message = _("read in {unit}, which stands to its left in the header", unit=excerpt(text))
            self.sheet.advise("unit-taken", message, line, self.names[column])
        return True

    def group_units(self, rows: list[Row]) -> None:
        """Those over or under several columns. The rows nearest the readings come first."""
        lowest, waiting = self.header.line, []
        for line, cells in rows:
            for first, text in enumerate(cells):
                unit = split_unit(text)[1]
                if not unit or (line, first) in self.sheet.anchors or _labels_a_value(cells, first):
                    continue
                own = (line, first) in self.understood
                if own and (line == lowest or split_unit(text)[0]):
                    continue
                span = [c for c in self.names if self.sheet.anchor(line, c) == (line, first)]
                end = next((c for c in range(first + 1, len(cells)) if cells[c]), max(self.names, default=0) + 1)
                title = sum(map(bool, set(cells))) == 1 and first <= min(self.header.columns)
                if not is_unit(unit):
                    if span and not title and not own and _LIKE_A_UNIT.fullmatch(unit):
                        self.refuse(text, (line, first))
                    continue
                fitting = [c for c in span if self.fits(unit, c)]
                if not fitting:
                    if span and not title and not own:
                        self.refuse(text, (line, first))
                    continue  # what a title mentions is looked at later
                if title and len(span) == 1 and not own:
                    continue
                for column in fitting:
                    self.give(column, unit, line)
                self.understood.add((line, first))
                beside = [c for c in self.names if first < c < end and self.fits(unit, c)]
                waiting.append((unit, line, first, beside, text))
        for unit, line, first, beside, text in waiting:
            if not self._spread(unit, line, first, beside):
                self.refuse(text, (line, first))

    def mentions(self, text: str, position: Position | None) -> None:
        """Words near the table may name a unit only if the columns of that kind are read in it."""
        for unit in mentioned(text):
            fitting = [column for column in self.names if self.fits(unit, column)]
            others = [column for column in fitting if not self.in_effect(unit, column)]
            if others and (others == fitting or any(column not in self.units for column in others)):
                return self.refuse(text, position)
        return self.refuse(text, position) if multiplier(text) else None


def _labels_a_value(cells: list[str], column: int) -> bool:
    """Whether a cell is the first half of a line such as «Температура, °C | 21,4»."""
    after = next((cell for cell in cells[column + 1 :] if cell and cell != cells[column]), "")
    return bool(_A_VALUE.match(after)) or (column > 0 and NUMBER.fullmatch(cells[column - 1]) is not None)


def place_units(
    sheet: Sheet, header: Header, under: list[Row], body: list[Row], declared: Mapping[str, str]
) -> dict[str, str]:
    """The text of each column's unit, where the header gives one. `under` are the rows of units below the headings."""
    placing = Placing(sheet, header, body, declared)
    placing.own_units(under)
    placing.group_units([*under, *header.tiers[::-1]])
    for line, cells in [*sheet.rows[: header.bottom + 1], *under]:
        for column, text in enumerate(cells):
            if (line, column) not in sheet.anchors:
                if text and (line, column) not in placing.understood and not _labels_a_value(cells, column):
                    placing.mentions(text, (line, column))
                elif text and line != header.line and multiplier(text):
                    placing.refuse(text, (line, column))
                placing.mentions(sheet.look(line, column).comment, (line, column))
    for text in (sheet.grid.sheet, *sheet.grid.floating):
        placing.mentions(text, None)
    return {placing.names[column]: text for column, text in placing.units.items()}
