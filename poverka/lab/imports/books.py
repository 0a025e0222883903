"""A spreadsheet that is imported: its limits, its sheets, and the place of each thing said about a cell."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from poverka.files import disk
from poverka.files.grids import NO_STORED_VALUE, Grid
from poverka.files.problems import LabError, Problem, excerpt, refusal
from poverka.files.tablefiles import SUFFIXES, read_grids
from poverka.lab.tables.sheets import Sheet, at
from poverka.metrology.text import Joined, _

MOST_BYTES = 20 * disk.MB
ROOM = disk.Room(rows=50_000, cells=1_000_000, unpacked=100 * disk.MB)
_AS_TEXT = re.compile(r"""="(.*)"|'(.+)""")  # the two ways to keep Excel from making a number of a text


class Cell(NamedTuple):
    sheet: Sheet
    line: int
    column: int
    text: str = ""
    heading: str = ""

    def problem(self, code: str, message: object) -> Problem:
        return placed(self.sheet.grid, self.sheet.file, code, message, self.line, self.column, self.heading)


def placed(
    grid: Grid, file: str, code: str, message: object, line: int | None, column: int | None = None, heading: str = ""
) -> Problem:
    sheet = grid.sheet and _("sheet “{name}”", name=excerpt(grid.sheet))
    cell = _("cell {address}", address=grid.address(line, column)) if line and column is not None else None
    return Problem(code, file, Joined((Joined((sheet, cell)), message), ": "), line, excerpt(heading) or None)


@contextmanager
def roomy() -> Iterator[None]:
    """An import may be larger than one session's table, and has another remedy when it is too large."""
    token = disk.room.set(ROOM)
    try:
        yield
    except LabError as error:
        message = _(
            "an import takes up to {size} MB, {rows} rows and {cells} cells. Split the file, or delete its empty "
            "formatted rows",
            size=MOST_BYTES // disk.MB,
            rows=ROOM.rows,
            cells=ROOM.cells,
        )
        raise LabError(*(replace(p, message=message) if p.code == "too-large" else p for p in error.problems)) from None
    finally:
        disk.room.reset(token)


def sheets_of(data: bytes, file: str) -> list[Sheet]:
    """A workbook's sheets; or a text file under each separator that it may have."""
    if not file.lower().endswith((*SUFFIXES, ".xlsm")):
        raise refusal("broken-file", file, _("this is not a spreadsheet. Save it as xlsx, xls, ods or CSV"))
    with roomy():
        if len(data) > MOST_BYTES:
            raise refusal("too-large", file, None)
        return [Sheet(grid, file) for grid in read_grids(data, file)]


def cell_at(sheet: Sheet, line: int, cells: list[str], column: int, heading: str, problems: list[Problem]) -> Cell:
    """A cell that is to be read. One that is not seen as it is stored is a problem, and empty."""
    text, look = " ".join(at(cells, column).split()), sheet.look(line, column)
    quoted = _AS_TEXT.fullmatch(text)
    cell = Cell(sheet, line, column, (quoted[1] or quoted[2] or "") if quoted else text, heading)
    if text == NO_STORED_VALUE:
        fault = _("this formula has no stored value. Open the file in Excel and save it")
    elif re.fullmatch(r"#[\w/]+[!?]|#N/A|#Н/Д|#{4,}", text):
        fault = _("“{text}” is a spreadsheet's error. Mend the formula, or type the reading", text=excerpt(text))
    elif text and look.struck:
        fault = _("it is struck through. Delete what does not count, or remove the line through it")
    elif text and (look.unseen or look.doubt):
        doubt = look.doubt or _("it holds {stored}, which cannot be seen", stored=excerpt(text))
        fault = _("{doubt}. Clear the cell's formatting, and check what it holds", doubt=doubt)
    else:
        return cell
    problems.append(cell.problem("shown-otherwise", fault))
    return cell._replace(text="")
