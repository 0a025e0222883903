"""A table file of any supported format as rows of text cells, before its header is understood."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from poverka.files import disk
from poverka.files.problems import LabError
from poverka.metrology.text import Text, _

NO_STORED_VALUE = "\0formula"  # no text cell can hold a NUL

ROWS, COLUMNS, CELLS = _("the number of rows"), _("the number of columns"), _("the number of cells")
UNPACKED = _("the unpacked size in bytes")


Position = tuple[int, int]  # the line from 1, and the column from 0


@dataclass(slots=True)
class Look:
    """How a workbook's cell differs, to the eye, from the bare value that it stores."""

    shown: str | None = None  # as a person reads it: with the format's unit, or a raised exponent
    unit: str = ""  # what the number format writes after the number
    doubt: Text | None = None  # why what is seen cannot be trusted to be what is stored
    struck: bool = False
    unseen: bool = False  # white on white, or a format that prints nothing
    comment: str = ""
    draws_on: tuple[tuple[int, int], ...] = ()  # the first and last line of each range in its formula


class Merge(NamedTuple):
    """Cells that are joined into one, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Grid:
    """One way to read a file: by one separator, or from one sheet. Rows are (line, cells), without empty ones."""

    rows: list[tuple[int, list[str]]] = field(default_factory=list)
    separator: str = ""
    sheet: str = ""
    fault: LabError | None = None  # raised if this reading turns out to be the right one
    hidden: bool = False
    hidden_lines: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merges: list[Merge] = field(default_factory=list)
    looks: dict[Position, Look] = field(default_factory=dict)
    numbers: set[Position] = field(default_factory=set)  # stored as numbers, so that no mark in them is in doubt
    floating: list[str] = field(default_factory=list)  # the words of text boxes
    restyled: list[str] = field(default_factory=list)  # ranges that a condition may strike out or reformat

    def look(self, line: int, column: int) -> Look:
        """A cell's look, to be filled in."""
        return self.looks.setdefault((line, column), Look())

    def address(self, line: int, column: int) -> str:
        """A cell as a spreadsheet names it."""
        letters, rest = "", column + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{line}"


def hold_to(file: str, *limits: tuple[Text, int, int]) -> None:
    """Each limit is what is counted, the count, and the most that is allowed."""
    for what, count, limit in limits:
        if count > limit:
            raise disk.too_large(file, what, limit)


def fill(grid: Grid, rows: Iterable[tuple[int, list[str]]], file: str) -> Grid:
    cells, room = 0, disk.room.get()
    for line, row in rows:
        if any(row):
            cells += len(row)
            grid.rows.append((line, row))
        hold_to(
            file,
            (ROWS, line, disk.MAX_LINES),
            (ROWS, len(grid.rows) - 1, room.rows),  # under the header
            (COLUMNS, len(row) if any(row[disk.MAX_COLUMNS :]) else 0, disk.MAX_COLUMNS),
            (CELLS, cells, room.cells),
        )
    return grid
