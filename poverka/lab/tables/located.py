"""A table that has been found in its file, and what both ways of finding one share."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from poverka.files.problems import Problem, excerpt
from poverka.metrology.text import _
from poverka.metrology.units import find_unit

MOST_PROBLEMS, TITLE_ROWS = 50, 60
Row = tuple[int, list[str]]

NUMBER = re.compile(r"[-+−]?\d[\d\s]*([.,]\d*)?")
ASIDE = ("#", "*")  # a column of row numbers, and one of notes
AMBIGUOUS = _("a comma here could be a separator or a decimal mark. Save the file with semicolons between the columns")


@dataclass
class Located:
    """A table as text: for each declared column that it has, the unit's text and the cells."""

    header_line: int
    lines: list[int] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    cells: dict[str, list[str]] = field(default_factory=dict)
    places: dict[str, int] = field(default_factory=dict)  # each column's index in its sheet
    separator: str = ""
    exact: set[tuple[str, int]] = field(default_factory=set)  # the column and line of each cell stored as a number
    advice: list[Problem] = field(default_factory=list)


def is_units_row(cells: list[str]) -> bool:
    typed = [cell.strip("[]() ") for cell in cells if cell.strip("-–— ")]
    if any(cell.lstrip("-+−")[:1].isdigit() for cell in typed):
        return False
    return not typed or any(find_unit(cell) for cell in typed if len(cell) < 30)


def row_fault(
    cells: list[str], assigned: dict[int, tuple[str, str]], width: int, separator: str
) -> tuple[str, object] | None:
    stray = [cell for index, cell in enumerate(cells) if cell and index not in assigned]
    noted = [cells[index] for index, (name, _unit) in assigned.items() if name == "*" and index < len(cells)]
    spilt = separator == "," and (stray or len(cells) > width or any(map(NUMBER.fullmatch, noted)))
    if spilt and any(a.lstrip("-+").isdecimal() and b.isdecimal() for a, b in pairwise(cells)):
        return "ambiguous-comma", AMBIGUOUS
    if stray:
        return "stray-cell", _(
            "“{text}” is under no heading. Remove it, or head its column “Note”", text=excerpt(stray[0])
        )
    return None
