"""A table file of any format as rows of text, before its header is understood.

The reader of each format makes grids, and `poverka.lab.tables` finds the readings in them.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from string import ascii_uppercase
from typing import NamedTuple

from poverka.files import disk, table_limits
from poverka.files.day_numbers import DAY_ZERO_1900
from poverka.files.problems import LabError
from poverka.metrology.text import Text

# The text of a formula's cell in a file that was saved without its result. No other cell can hold a NUL.
NO_STORED_VALUE = "\0formula"

Position = tuple[int, int]  # the line from 1, and the column from 0
GridRow = tuple[int, list[str]]  # the line, and its cells


class LineRange(NamedTuple):
    """Lines of a sheet, with both ends included."""

    first: int
    last: int


class Merge(NamedTuple):
    """Cells that are joined into one, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(slots=True)
class CellFormat:
    """How a workbook's cell differs, to the eye, from the bare value that it stores."""

    shown: str | None = None  # as a person reads it: with the format's unit, or a raised exponent
    spelt: str | None = None  # with a format's own text, spaces and zeros just as they stand, as in the serial A-00017
    unit: str = ""  # what the number format writes after the number
    doubt: Text | None = None  # why what is seen cannot be trusted to be what is stored
    later_doubt: Text | None = None  # one that seals of formats 1 to 3 do not heed
    struck: bool = False
    unseen: bool = False  # white on white, or a format that prints nothing
    comment: str = ""
    draws_on: tuple[LineRange, ...] = ()  # the lines that its formula refers to
    changing: Text | None = None  # why it has another value each time its file is opened
    is_date: bool = False  # or a time
    moment: str = ""  # of such a cell: what it stores, to the millisecond, where its text may be otherwise
    other_figures: bool = False  # a number that is shown rounded, padded with decimals, grouped or as a fraction


@dataclass
class Grid:
    """The rows of one sheet of a workbook, or those of a text file as one of the possible separators splits it."""

    rows: list[GridRow] = field(default_factory=list)  # without the empty ones

    # Of a text file.
    separator: str = ""
    fault: LabError | None = None  # raised if this separator turns out to be the right one

    # Of a workbook.
    sheet: str = ""  # its name
    hidden: bool = False
    hidden_lines: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merges: list[Merge] = field(default_factory=list)
    cell_formats: dict[Position, CellFormat] = field(default_factory=dict)
    numbers: set[Position] = field(default_factory=set)  # stored as numbers, so that no mark in them is in doubt
    text_boxes: list[str] = field(default_factory=list)
    restyled: list[str] = field(default_factory=list)  # ranges that a condition may strike out or reformat
    day_zero: date = DAY_ZERO_1900  # from which it counts days

    def add_rows(self, rows: Iterable[GridRow], file: str) -> None:
        """Take a file's rows one by one, and raise LabError as soon as they are past a limit."""
        cell_count = 0
        for line, cells in rows:
            table_limits.check_lines(file, line)
            if not any(cells):
                continue
            self.rows.append((line, cells))
            cell_count += len(cells)
            table_limits.check_rows(file, len(self.rows) - 1)
            if any(cells[disk.MAX_COLUMNS :]):  # empty cells at a row's end do no harm
                table_limits.check_columns(file, len(cells))
            table_limits.check_cells(file, cell_count)

    def ensure_format(self, line: int, column: int) -> CellFormat:
        """A cell's format, to be filled in. It is added if the cell has none yet."""
        return self.cell_formats.setdefault((line, column), CellFormat())

    def address(self, line: int, column: int) -> str:
        """A cell as a spreadsheet names it, such as AB12."""
        return f"{column_letters(column)}{line}"


def column_letters(column: int) -> str:
    """A column as a spreadsheet names it: A for 0, and AB for 27."""
    letters = ""
    rest = column + 1
    while rest:
        rest, letter = divmod(rest - 1, len(ascii_uppercase))
        letters = ascii_uppercase[letter] + letters
    return letters
