"""Finds the cells that a spreadsheet has not kept as they were typed, in a session's table and in an import alike.

One may change each time its file is opened. And a spreadsheet makes a date or a number of any text that looks like
one: the serial 3-12 becomes the third of December, and 12E3 becomes 12000.
"""

import re
from collections.abc import Sequence

from poverka.files.grids import CellFormat
from poverka.files.problems import excerpt
from poverka.files.xlsx_package import LOST_CHARACTER
from poverka.lab.tables.located import LocatedTable
from poverka.lab.tables.sheets import Sheet
from poverka.metrology.declarations import Field
from poverka.metrology.text import Text, _

_RUSSIAN_MONTH = "(?:[Яя]нв|[Фф]евр?|[Мм]а[рйя]|[Аа]пр|[Ии]ю[нл]|[Аа]вг|[Сс]ент?|[Оо]кт|[Нн]ояб?|[Дд]ек)"
_ENGLISH_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"  # in capitals it may be a type, as MAR-10
_MONTH = rf"(?:{_RUSSIAN_MONTH}\.?|{_ENGLISH_MONTH})"
_DAY = r"(?:0?[1-9]|[12]\d|3[01])"
# What is left of such a text in a file that was saved as CSV, or in a cell into which that was pasted.
_DATE_AS_SHOWN = re.compile(
    rf"""
      {_DAY} [-. ] {_MONTH} ([-. ] \d\d(\d\d)? )?           # 03.дек, 3-Dec-26
    | {_MONTH} [-. ] \d\d(\d\d)?                            # янв.25
    | \d{{4}}-\d\d-\d\d [ ] \d\d:\d\d:\d\d                  # a date, with the time that Excel adds
    """,
    re.VERBOSE,
)
_NUMBER_AS_SHOWN = re.compile(r"\d([.,]\d+)?[eEеЕ]\+\d+|\d[.,]\d+[eE]-\d\d")  # 1,23457E+11, 1,20E-03
_DATE_FOR_TIME = _("it holds a date alone, which is read as midnight. If 14.05 was typed for a time, type 14:05")


def turned_into(text: str) -> Text:
    """The fault of a text that has become a date or a number."""
    shown = excerpt(text.removesuffix(" 00:00:00"))
    return _("Excel has turned this into “{text}”. Format the cell as text, and type it again", text=shown)


def made_date(text: str, cell_format: CellFormat) -> Text | None:
    """The fault of a cell in which no date belongs, if it holds one."""
    if cell_format.is_date or _DATE_AS_SHOWN.fullmatch(text):
        return turned_into(text)
    return None


def no_longer_text(text: str, cell_format: CellFormat) -> Text | None:
    """Why a cell that should hold a name or a serial, and reads as `text`, does not hold what a person sees in it."""
    lacks_zeros = cell_format.spelt and "".join(cell_format.spelt.split()) != "".join(text.split())
    if cell_format.other_figures or lacks_zeros:
        return _(
            "it holds the number {stored}, and shows other figures. Format the cell as text, and type it again",
            stored=excerpt(text),
        )
    if _NUMBER_AS_SHOWN.fullmatch(text):
        return turned_into(text)
    return made_date(text, cell_format)


def lost_characters(text: str) -> Text | None:
    """The fault of a text in which some program has put its sign for a character that it could not read."""
    if LOST_CHARACTER not in text:
        return None
    return _("some characters of “{text}” are lost. Type it again", text=excerpt(text))


def doubtful_format(cell_format: CellFormat) -> Text | None:
    """The fault of a number that a person may see as another, beyond those that `visibility` finds."""
    if cell_format.later_doubt is None:
        return None
    return _("{doubt}. Clear the cell's formatting, and check what it holds", doubt=cell_format.later_doubt)


def check_table(sheet: Sheet, located: LocatedTable, columns: Sequence[Field], *, strict: bool) -> None:
    """Refuse each cell of a table that has one of these faults. Unless `strict`, a text may be anything."""
    for column in columns:
        holds_text = strict and column.kind in ("text", "id")
        if column.name not in located.places or (sheet.is_bare and not holds_text):
            continue
        index = located.places[column.name]
        for line, text in zip(located.lines, located.cells[column.name], strict=True):
            cell_format = sheet.cell_format(line, index)
            if cell_format.changing:
                sheet.refuse("changing-cell", sheet.about_cell(line, index, cell_format.changing), line, column.name)
            elif fault := doubtful_format(cell_format):
                sheet.refuse("shown-otherwise", sheet.about_cell(line, index, fault), line, column.name)
            elif holds_text and (fault := no_longer_text(text, cell_format)):
                sheet.refuse("excel-date", sheet.about_cell(line, index, fault), line, column.name)


def take_stored_times(sheet: Sheet, located: LocatedTable, columns: Sequence[Field]) -> None:
    """Give each column of times all that its cells store, and advise on a date that may have been typed as a time."""
    for column in columns:
        if column.kind != "time" or column.name not in located.places:
            continue
        index = located.places[column.name]
        cells = located.cells[column.name]
        for row, line in enumerate(located.lines):
            cell_format = sheet.cell_format(line, index)
            if cells[row] and cell_format.moment:
                cells[row] = cell_format.moment
            if cell_format.is_date and cells[row].endswith(" 00:00:00"):
                sheet.advise("excel-date", sheet.about_cell(line, index, _DATE_FOR_TIME), line, column.name)
