"""A table file of any supported format as rows of text cells, before its header is understood."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from poverka.files import disk
from poverka.files.problems import LabError
from poverka.metrology.text import Text, _

NO_STORED_VALUE = "\0formula"  # no text cell can hold a NUL

ROWS, COLUMNS, CELLS = _("the number of rows"), _("the number of columns"), _("the number of cells")
UNPACKED = _("the unpacked size in bytes")


@dataclass
class Grid:
    """One way to read a file: by one separator, or from one sheet. Rows are (line, cells), without empty ones."""

    rows: list[tuple[int, list[str]]] = field(default_factory=list)
    separator: str = ""
    sheet: str = ""
    fault: LabError | None = None  # raised if this reading turns out to be the right one


def hold_to(file: str, *limits: tuple[Text, int, int]) -> None:
    """Each limit is what is counted, the count, and the most that is allowed."""
    for what, count, limit in limits:
        if count > limit:
            raise disk.too_large(file, what, limit)


def fill(grid: Grid, rows: Iterable[tuple[int, list[str]]], file: str) -> Grid:
    cells = 0
    for line, row in rows:
        if any(row):
            cells += len(row)
            grid.rows.append((line, row))
        hold_to(
            file,
            (ROWS, line, disk.MAX_LINES),
            (ROWS, len(grid.rows), disk.MAX_ROWS),
            (COLUMNS, len(row) if any(row[disk.MAX_COLUMNS :]) else 0, disk.MAX_COLUMNS),
            (CELLS, cells, disk.MAX_CELLS),
        )
    return grid
