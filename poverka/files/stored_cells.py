"""A cell as Excel's two XML formats keep one: a value, and a style that says how it is shown."""

from datetime import date
from typing import NamedTuple

from poverka.files import cell_formats
from poverka.files.day_numbers import exact_moment_text, moment_text
from poverka.files.grids import Grid, Position
from poverka.files.number_formats import Meaning, meaning_for

GENERAL = "General"


class CellStyle(NamedTuple):
    """What a cell's style does to it."""

    number_format: str = GENERAL
    struck: bool = False
    unseen: bool = False  # its text has the colour of its background
    centred_across: bool = False  # the empty cells to its right


class StoredCell(NamedTuple):
    """What a cell holds."""

    text: str
    style: CellStyle
    number: float | None = None
    is_text: bool = False
    is_error: bool = False  # such as #DIV/0!, which is a text too
    is_date: bool = False
    formula: str | None = None
    moment: str = ""  # see `CellFormat`


def text_cell(text: str, style: CellStyle) -> StoredCell:
    return StoredCell(text.replace("\0", " ").strip(), style, is_text=True)


def number_cell(value: str, style: CellStyle, day_zero: date) -> StoredCell:
    """A cell that is marked as a number, which its format may make a date or a percentage."""
    try:
        number = float(value)
    except ValueError:  # some programs mark a text so
        return text_cell(value, style)
    meaning = meaning_for(number, style.number_format)
    if meaning is Meaning.DATE:
        return StoredCell(
            moment_text(number, day_zero), style, is_date=True, moment=exact_moment_text(number, day_zero)
        )
    return StoredCell(cell_formats.number_text(number, percentage=meaning is Meaning.PERCENTAGE), style, number=number)


def note_cell(grid: Grid, position: Position, cell: StoredCell) -> None:
    """Note on the grid what a cell's style and formula say."""
    if not cell.text:
        return
    cell_format = grid.ensure_format(*position)
    cell_format.struck = cell.style.struck
    cell_format.unseen = cell.style.unseen
    cell_format.is_date = cell.is_date
    cell_format.moment = cell.moment
    if cell.number is not None:
        grid.numbers.add(position)
        cell_formats.note_number_format(cell_format, cell.number, cell.text, cell.style.number_format)
    elif cell.is_text:
        cell_formats.note_text_format(cell_format, cell.text, cell.style.number_format)
    if cell.formula is not None:
        cell_format.draws_on = cell_formats.formula_lines(cell.formula)
