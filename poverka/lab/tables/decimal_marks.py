"""Finds the cells, such as 2,002, whose point or comma may part thousands and not mark decimals.

One cell cannot tell, so the rest of the table is asked: 20,5 shows that a comma is the decimal mark.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from poverka.files.problems import Problem, excerpt
from poverka.lab.legacy import FormatRules
from poverka.lab.scalars import BadValue
from poverka.lab.tables.located import CellKey, LocatedTable
from poverka.metrology.declarations import Field
from poverka.metrology.text import _

_LIKE_THOUSANDS = re.compile(
    r"""
    [-+−]? (?P<whole>[1-9]\d{0,2}) (?P<mark>[.,]) \d{3}
    (?! [\d.,eEеЕ] | \s\d )    # the number ends here
    .*                         # and a unit may follow
    """,
    re.VERBOSE,
)
_MARK_BETWEEN_DIGITS = re.compile(r"\d(?P<mark>[.,])\d")
_FAR_GREATER = 10  # times


@dataclass
class _MarkUse:
    """How a table uses one mark: the point or the comma."""

    as_decimal: int = 0  # the number of cells in which it can be nothing else
    like_thousands: set[CellKey] = field(default_factory=set)

    @property
    def count(self) -> int:
        return self.as_decimal + len(self.like_thousands)


@dataclass
class _Survey:
    """How the numbers of a table are written."""

    point: _MarkUse = field(default_factory=_MarkUse)
    comma: _MarkUse = field(default_factory=_MarkUse)
    columns_with_integers: set[str] = field(default_factory=set)

    def add(self, name: str, line: int, text: str, *, stored_as_number: bool) -> None:
        like_thousands = _LIKE_THOUSANDS.fullmatch(text)
        decimal = _MARK_BETWEEN_DIGITS.search(text)
        if like_thousands and not stored_as_number:
            self.use_of(like_thousands["mark"]).like_thousands.add((name, line))
        elif decimal:
            self.use_of(decimal["mark"]).as_decimal += 1
        elif text.isdecimal():
            self.columns_with_integers.add(name)

    def use_of(self, mark: str) -> _MarkUse:
        return self.point if mark == "." else self.comma


def ambiguous_cells(located: LocatedTable, columns: Sequence[Field], rules: FormatRules) -> set[CellKey]:
    """The cells like 2,002 whose mark the rest of the table does not show to be decimal."""
    ambiguous = _among_hundreds(located, columns) if rules.doubts_comma_thousands else set()
    if not _has_mark(located, ","):
        return ambiguous
    survey = _survey(located, columns)
    # Where commas part the columns too, the spreadsheet's decimal mark is a point.
    comma_separated = located.separator == ","
    if survey.point.count and survey.comma.count:
        return _ambiguous_among_both_marks(survey, comma_separated)
    if comma_separated and not survey.comma.as_decimal:
        if rules.doubts_comma_thousands:
            return survey.comma.like_thousands
        return {(name, line) for name, line in survey.comma.like_thousands if name in survey.columns_with_integers}
    return ambiguous


def refusal_of_mark(text: str) -> BadValue:
    """The refusal of a cell whose mark may be either."""
    message = _("“{text}” could be a decimal or thousands. Use one decimal mark, and none for thousands", text=text)
    return BadValue("ambiguous-comma", message)


def has_comma_like_thousands(text: str) -> bool:
    match = _LIKE_THOUSANDS.fullmatch(text)
    return match is not None and match["mark"] == ","


def advice_on_marks(located: LocatedTable, columns: Sequence[Field], file: str) -> list[Problem]:
    """Say how 2,002 or 2.002 is read where neither another number nor the separator shows its mark to be decimal."""
    unusual_mark = "." if located.separator == ";" else ","  # semicolons go with a decimal comma
    if located.separator == "," or not _has_mark(located, unusual_mark):
        return []
    use = _survey(located, columns).use_of(unusual_mark)
    if use.as_decimal or not use.like_thousands:
        return []
    name, line = min(use.like_thousands, key=lambda cell: (cell[1], cell[0]))
    text = located.cells[name][located.lines.index(line)]
    message = _("the mark in “{text}” is read as a decimal one. If it parts thousands, remove it", text=excerpt(text))
    return [Problem("ambiguous-comma", file, message, line, name)]


def _has_mark(located: LocatedTable, mark: str) -> bool:
    return any(mark in "".join(cells) for cells in located.cells.values())


def _among_hundreds(located: LocatedTable, columns: Sequence[Field]) -> set[CellKey]:
    """The cells like 1.001 in a column whose whole numbers, such as 900, are far greater than they would be."""
    ambiguous: set[CellKey] = set()
    for column in columns:
        cells = located.cells.get(column.name, [])
        hundreds = [int(text) for text in cells if len(text) == 3 and text.isdecimal()]
        if column.kind == "number" and hundreds:
            survey = _survey(located, [column])
            marked = survey.point.like_thousands | survey.comma.like_thousands
            is_decimal = survey.point.as_decimal or survey.comma.as_decimal
            if not is_decimal and _FAR_GREATER * _greatest_whole_part(cells) < max(hundreds):
                ambiguous |= marked
    return ambiguous


def _greatest_whole_part(cells: list[str]) -> int:
    """The greatest number that stands before the mark in the cells like 2,002."""
    matches = filter(None, map(_LIKE_THOUSANDS.fullmatch, cells))
    return max((int(match["whole"]) for match in matches), default=0)


def _survey(located: LocatedTable, columns: Sequence[Field]) -> _Survey:
    survey = _Survey()
    for column in columns:
        if column.kind != "number":
            continue
        for line, text in zip(located.lines, located.cells.get(column.name, ()), strict=False):
            survey.add(column.name, line, text, stored_as_number=(column.name, line) in located.stored_as_numbers)
    return survey


def _ambiguous_among_both_marks(survey: _Survey, comma_separated: bool) -> set[CellKey]:
    """Suspect a mark that is nowhere plainly decimal; or the rarer one, if both are."""
    suspects = [use for use in (survey.point, survey.comma) if not use.as_decimal]
    if not suspects:
        suspects.append(survey.point if survey.point.count < survey.comma.count else survey.comma)
    if comma_separated:
        suspects.append(survey.comma)
    ambiguous: set[CellKey] = set()
    for use in suspects:
        ambiguous |= use.like_thousands
    return ambiguous
