"""A grid as the person in front of it sees it."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field

from poverka.files import disk
from poverka.files.grids import CELLS, Grid, Look, Position, hold_to
from poverka.files.problems import Problem
from poverka.lab.tables.located import Row
from poverka.metrology.text import Joined, _

_PLAIN = Look()


@dataclass
class Sheet:
    """Its cells hold what is shown, and each cell of a merged range holds that range's text."""

    grid: Grid
    file: str
    rows: list[Row] = field(default_factory=list)
    anchors: dict[Position, Position] = field(default_factory=dict)  # a covered cell → the first of its range
    problems: list[Problem] = field(default_factory=list)
    advice: list[Problem] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.bare:
            self.rows = [(line, list(texts)) for line, texts in self.grid.rows if any(texts)]
            return
        cells = {
            line: [self.look(line, column).shown or text for column, text in enumerate(texts)]
            for line, texts in self.grid.rows
        }
        lines, width, covered = list(cells), min(disk.MAX_COLUMNS, max(map(len, cells.values()), default=0)), 0
        for top, left, bottom, right in self.grid.merges:
            text = "".join(cells.get(top, [])[left : left + 1])
            for line in lines[bisect_left(lines, top) : bisect_right(lines, bottom)]:
                columns = range(left, min(right + 1, width))
                covered += 1 + len(columns)
                hold_to(self.file, (CELLS, covered, disk.room.get().cells))
                cells[line] += [""] * (columns.stop - len(cells[line]))
                for column in columns:
                    cells[line][column] = text
                    if (line, column) != (top, left):
                        self.anchors[line, column] = top, left
        self.rows = [
            (line, texts)
            for line, texts in cells.items()
            if any(text and (line, column) not in self.anchors for column, text in enumerate(texts))
        ]

    @property
    def bare(self) -> bool:
        """Whether it is text and nothing more, as a CSV file is."""
        return not (self.grid.looks or self.grid.merges or self.grid.hidden_lines)

    def anchor(self, line: int, column: int) -> Position:
        return self.anchors.get((line, column), (line, column))

    def look(self, line: int, column: int) -> Look:
        return self.grid.looks.get(self.anchor(line, column), _PLAIN)

    def about_cell(self, line: int, column: int, message: object) -> object:
        """A message that starts with the cell's address, where the file has addresses."""
        cell = _("cell {address}", address=self.grid.address(*self.anchor(line, column)))
        return Joined((cell, message), ": ") if self.grid.sheet else message

    def refuse(self, code: str, message: object, line: int | None, column: str | None = None) -> None:
        self.problems.append(Problem(code, self.file, message, line, column))

    def advise(self, code: str, message: object, line: int | None, column: str | None = None) -> None:
        self.advice.append(Problem(code, self.file, message, line, column))


def at(cells: list[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""
