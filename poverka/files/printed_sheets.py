"""Writes a workbook that is meant to be read and printed: a title over each table, on landscape A4, one page wide."""

import textwrap
from collections.abc import Sequence
from copy import copy
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from poverka.files.spreadsheets import DATE_FORMAT, Cell, Worksheet, workbook_bytes

Row = Sequence[str | int | date | None]

_FONT = "Calibri"
_TEXT_SIZE = 11
_LINE_HEIGHT = 15  # points
_CHARACTER_WIDTH = 1.15  # of a Cyrillic letter or a bold one, in the digits that a column is measured in
_TITLE_SIZE = 14
_MARGIN = 0.5  # inches


class PrintedSheet(NamedTuple):
    name: str
    title: str
    notes: Sequence[str]  # lines under the title
    head: Sequence[str]
    widths: Sequence[int]  # of the columns, in characters
    rows: Sequence[Row]
    totals: Sequence[Row] = ()


def printed_book(sheets: Sequence[PrintedSheet]) -> bytes:
    """The content of an xlsx with these sheets."""
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    for printed in sheets:
        sheet = book.create_sheet(printed.name)
        _set_up_page(sheet, printed)
        _write(sheet, printed)
    return workbook_bytes(book)


def _set_up_page(sheet: Worksheet, printed: PrintedSheet) -> None:
    """The row of headings stays in view, has a filter, and is repeated on each page."""
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.properties import PageSetupProperties
    from openpyxl.worksheet.worksheet import Worksheet as FullSheet

    head_line = 1 + len(printed.notes) + 1
    for number, width in enumerate(printed.widths, 1):
        sheet.column_dimensions[get_column_letter(number)].width = width
    for line, row in enumerate([printed.head, *printed.rows], head_line):
        text_lines = max(map(_lines_taken, row, printed.widths))
        if text_lines > 1:  # not every program makes a row as high as its wrapped text
            sheet.row_dimensions[line].height = text_lines * _LINE_HEIGHT
    sheet.freeze_panes = f"A{head_line + 1}"
    sheet.print_title_rows = f"{head_line}:{head_line}"
    if not printed.totals:  # sorting would mix them in with the rows
        sheet.auto_filter.ref = f"A{head_line}:{get_column_letter(len(printed.head))}{head_line + len(printed.rows)}"

    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation = FullSheet.ORIENTATION_LANDSCAPE
    sheet.page_setup.paperSize = FullSheet.PAPERSIZE_A4
    sheet.page_setup.fitToHeight = 0  # as many pages as it takes
    sheet.page_margins.left = sheet.page_margins.right = _MARGIN
    sheet.oddFooter.center.text = "&P / &N"


@lru_cache(maxsize=4096)
def _lines_taken(value: str | int | date | None, width: int) -> int:
    return len(textwrap.wrap(value, int(width / _CHARACTER_WIDTH))) if isinstance(value, str) else 1


def _write(sheet: Worksheet, printed: PrintedSheet) -> None:
    from openpyxl.styles import Alignment, Border, Font, Side

    line = Side(style="thin")
    border = Border(left=line, right=line, top=line, bottom=line)
    wrapped = Alignment(vertical="top", wrap_text=True)
    centred = Alignment(horizontal="center", vertical="center", wrap_text=True)
    bold = Font(name=_FONT, size=_TEXT_SIZE, bold=True)

    _RowWriter(sheet, font=Font(name=_FONT, bold=True, size=_TITLE_SIZE)).write([[printed.title]])
    _RowWriter(sheet).write([[note] for note in printed.notes])
    _RowWriter(sheet, font=bold, border=border, alignment=centred).write([printed.head])
    _RowWriter(sheet, border=border, alignment=wrapped).write(printed.rows)
    _RowWriter(sheet, font=bold, border=border, alignment=wrapped).write(printed.totals)


class _RowWriter:
    """Appends rows in one style. It is looked up once, since openpyxl would do so slowly for each cell."""

    def __init__(self, sheet: Worksheet, **style: object) -> None:
        self._sheet = sheet
        self._plain = _new_cell(sheet)
        for name, value in style.items():
            setattr(self._plain, name, value)
        self._dated = _new_cell(sheet)
        self._dated._style = copy(self._plain._style)
        self._dated.number_format = DATE_FORMAT

    def write(self, rows: Sequence[Row]) -> None:
        for row in rows:
            self._sheet.append(list(map(self._cell, row)))

    def _cell(self, value: str | int | date | None) -> Cell:
        cell = _new_cell(self._sheet)
        cell.value = value
        cell._style = (self._dated if isinstance(value, date) else self._plain)._style
        if isinstance(value, str):
            cell.data_type = "s"  # never a formula or an error
        return cell


def _new_cell(sheet: Worksheet) -> Cell:
    from openpyxl.cell import WriteOnlyCell

    return WriteOnlyCell(sheet)
