"""Finds the functions, the names and the cells that a spreadsheet's formula mentions. Nothing is computed.

Formulas are in Excel's A1 notation, into which the readers of ods and xls put theirs.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from string import ascii_uppercase
from typing import NamedTuple

from poverka.files.grids import Merge, Position, column_letters

LAST_LINE = 2**20
COLUMN_COUNT = 2**14
WHOLE_SHEET = Merge(top=1, left=0, bottom=LAST_LINE, right=COLUMN_COUNT - 1)

_SHEETS = r"(?: '(?:[^']|'')+' | [\w.\[\]]+ (?::[\w.]+)? )"  # one, or the first and the last of several
_CELL = r"\$?[A-Z]{1,3} \$?\d{1,7}"
_TOKEN = re.compile(
    rf"""
      (?P<text> "(?:[^"]|"")*" )
    | (?<![\w.$]) (?: (?P<sheets>{_SHEETS}) ! )?
      (?: (?P<cells> {_CELL} (?::{_CELL})? | \$?[A-Z]{{1,3}} : \$?[A-Z]{{1,3}} | \$?\d{{1,7}} : \$?\d{{1,7}} )
          (?![\w.(\[])
        | (?P<name> (?:[^\W\d]|\\) [\w.\\?]* )
          (?: (?P<call>\s*\() | (?P<columns> \[ (?: '. | [^\[\]'] | \[ (?:'.|[^\[\]'])* \] )* \] ) )?
      )
    """,
    re.VERBOSE | re.IGNORECASE,
)
_CORNER = re.compile(r"(?:(?P<fixed_column>\$?)(?P<letters>[A-Za-z]+))?(?:(?P<fixed_line>\$?)(?P<digits>\d+))?")


class Formula(NamedTuple):
    """A formula in a sheet. An array formula fills several cells."""

    sheet: str
    cells: Merge
    text: str


class Name(NamedTuple):
    """A formula that many cells use. Its references without a $ are as they are seen from the cell `base`."""

    text: str
    base: Position = (1, 0)


class NamedTable(NamedTuple):
    """A range whose columns formulas call by their headings, as in Readings[Rising]."""

    sheet: str
    cells: Merge
    headings: list[str]


@dataclass
class Formulas:
    """All that a workbook computes by. The keys are without case."""

    cells: list[Formula] = field(default_factory=list)
    names: dict[tuple[str, str], Name] = field(default_factory=dict)  # by the sheet that it is local to, and itself
    tables: dict[str, NamedTable] = field(default_factory=dict)

    def add_name(self, name: str, meaning: Name, own_sheet: str = "") -> None:
        self.names[own_sheet.casefold(), name.casefold()] = meaning

    def name_on(self, sheet: str, name: str) -> Name | None:
        """What a name means on a sheet: the sheet's own comes before the workbook's."""
        return self.names.get((sheet.casefold(), name.casefold())) or self.names.get(("", name.casefold()))


class Mention(NamedTuple):
    """One thing that a formula mentions: cells, or a name, or a text in quotes."""

    sheets: list[str]  # none for the formula's own; or one; or the first and the last of several
    cells: Merge | None
    name: str
    is_call: bool
    columns: str  # what follows a table's name, with its brackets
    text: str


def mentions(formula: str) -> Iterator[Mention]:
    """All that a formula mentions, in its order."""
    for token in _TOKEN.finditer(formula):
        sheets = (token["sheets"] or "").removeprefix("'").removesuffix("'").replace("''", "'")
        yield Mention(
            sheets=sheets.split(":") if sheets else [],
            cells=cell_range(token["cells"]) if token["cells"] else None,
            name=token["name"] or "",
            is_call=token["call"] is not None,
            columns=token["columns"] or "",
            text=(token["text"] or "")[1:-1],
        )


def quoted_sheets(*sheets: str) -> str:
    """What stands before a reference to the cells of a sheet, or of the sheets from one to another."""
    names = ":".join(sheets).replace("'", "''")
    return f"'{names}'!"


def cell_position(address: str) -> Position:
    """The cell that an address such as B2 names."""
    letters = address.rstrip("0123456789")
    return int(address[len(letters) :]), _column_index(letters.replace("$", ""))


def cell_range(reference: str) -> Merge:
    """The cells of a reference such as B2, $B$2:C5, B:C or 2:5."""
    lines = [int(digits) for digits in re.findall(r"\d+", reference)] or [1, LAST_LINE]
    columns = [_column_index(letters) for letters in re.findall("[A-Za-z]+", reference)] or [0, COLUMN_COUNT - 1]
    return Merge(top=min(lines), left=min(columns), bottom=max(lines), right=max(columns))


def _column_index(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * len(ascii_uppercase) + ascii_uppercase.index(letter) + 1
    return number - 1


def moved(formula: str, source: Position, target: Position) -> str:
    """A formula as it reads when it is copied from one cell to another."""
    (source_line, source_column), (target_line, target_column) = source, target

    def moved_corner(corner: re.Match[str]) -> str:
        fixed_column, letters, fixed_line, digits = corner.groups("")
        if letters and not fixed_column:
            letters = column_letters((_column_index(letters) + target_column - source_column) % COLUMN_COUNT)
        if digits and not fixed_line:
            digits = str((int(digits) - 1 + target_line - source_line) % LAST_LINE + 1)
        return f"{fixed_column}{letters}{fixed_line}{digits}"

    def moved_token(token: re.Match[str]) -> str:
        cells = token["cells"]
        return token[0].removesuffix(cells) + _CORNER.sub(moved_corner, cells) if cells else token[0]

    return _TOKEN.sub(moved_token, formula)
