"""Reads an Excel 97–2003 workbook's sheets as grids. xlrd gives their formatting, and `xls_formulas` the rest."""

import io
import re
from collections.abc import Iterator
from typing import Any

from poverka.files import cell_formats, table_limits
from poverka.files.cell_formats import BLACK, WHITE, Run
from poverka.files.changing_cells import note_changing_cells
from poverka.files.day_numbers import DAY_ZERO_1900, DAY_ZERO_1904, exact_moment_text, moment_text
from poverka.files.grids import Grid, GridRow, Merge
from poverka.files.number_formats import Meaning, is_percentage, meaning_for
from poverka.files.problems import refusal
from poverka.files.xls_formulas import EXCEL_97, read_formulas
from poverka.metrology.text import _

HAS_PASSWORD = _("this workbook is protected by a password. Open it, and save a copy without one")

# xlrd's objects. It counts rows from 0, where a grid counts lines from 1.
Book = Any
Worksheet = Any
Cell = Any
Style = Any
Font = Any

_SUPERSCRIPT = 1  # a font's escapement
_SOLID = 1  # a fill's pattern
_FIRST_SYSTEM_COLOUR = 64  # from this index on, a colour is automatic
# Less than this shows nothing.
_LOWEST_ROW = 40  # twips
_NARROWEST_COLUMN = 128  # 256ths of a character

_DIGIT_BEFORE_ESCAPE = re.compile(r"[0#]\\")  # as in 0.0\ \m\s
_WESTERN_CODE_PAGE = 1252
_RUSSIAN_AS_WESTERN = re.compile("[À-ÿ]{3}")  # «Ìàíîìåòð»: no Western word has so many such letters together


def read_xls(data: bytes, file: str) -> list[Grid]:
    """A grid for every sheet, with the cells that change each time it is opened."""
    book = open_book(data, file)
    if _is_in_unnamed_russian(book):
        book = open_book(data, file, encoding="cp1251")
    grids = [_TodaysSheetReader(book, sheet).read(file) for sheet in book.sheets()]
    note_changing_cells(grids, read_formulas(data, book))
    return grids


def open_book(data: bytes, file: str, encoding: str | None = None) -> Book:
    """Open a workbook with xlrd. `encoding` is for one of Excel 5 or 95, in place of the code page that it names."""
    import xlrd

    try:
        return xlrd.open_workbook(
            file_contents=data,
            formatting_info=True,
            ragged_rows=True,
            logfile=io.StringIO(),
            encoding_override=encoding,
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise refusal("broken-file", file, HAS_PASSWORD) from None
        raise


def read_sheets(book: Book, file: str) -> list[Grid]:
    """A grid for every sheet, as old seals read it. What this gives of a file must not change."""
    return [_SheetReader(book, sheet).read(file) for sheet in book.sheets()]


def _is_in_unnamed_russian(book: Book) -> bool:
    """Whether a workbook from before Unicode holds Russian, and names no code page or the Western one."""
    if book.biff_version >= EXCEL_97 or book.codepage not in (None, _WESTERN_CODE_PAGE):
        return False
    for sheet in book.sheets():
        for row in range(sheet.nrows):
            if any(_RUSSIAN_AS_WESTERN.search(str(value)) for value in sheet.row_values(row)):
                return True
    return False


class _SheetReader:
    """Reads one sheet into a grid, as seals of formats 1 to 3 read it. `_TodaysSheetReader` has what differs since."""

    def __init__(self, book: Book, sheet: Worksheet) -> None:
        self.book = book
        self.sheet = sheet
        self.grid = Grid(sheet=sheet.name, hidden=bool(sheet.visibility))
        self.grid.day_zero = DAY_ZERO_1904 if book.datemode else DAY_ZERO_1900

    def read(self, file: str) -> Grid:
        table_limits.check_cells(file, sum(self.sheet.row_len(row) for row in range(self.sheet.nrows)))
        self._note_merges()
        self._note_hidden()
        for (row, column), note in self.sheet.cell_note_map.items():
            self.grid.ensure_format(row + 1, column).comment = note.text
        self.grid.add_rows(self._rows(), file)
        return self.grid

    def _note_merges(self) -> None:
        for top, past_bottom, left, past_right in self.sheet.merged_cells:
            self.grid.merges.append(Merge(top=top + 1, left=left, bottom=past_bottom, right=past_right - 1))

    def _note_hidden(self) -> None:
        for row, info in self.sheet.rowinfo_map.items():
            if info.hidden or info.height < _LOWEST_ROW:
                self.grid.hidden_lines.add(row + 1)
        for column, info in self.sheet.colinfo_map.items():
            if info.hidden or info.width < _NARROWEST_COLUMN:
                self.grid.hidden_columns.add(column)

    def _rows(self) -> Iterator[GridRow]:
        for row in range(self.sheet.nrows):
            yield row + 1, [self._read_cell(cell, row, column) for column, cell in enumerate(self.sheet.row(row))]

    def _read_cell(self, cell: Cell, row: int, column: int) -> str:
        """The text of what a cell stores. How it is shown goes to the grid."""
        import xlrd

        style = self.book.xf_list[cell.xf_index]
        code = self._number_format(style)
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            cell.ctype = xlrd.XL_CELL_DATE if self._is_date(cell, code) else xlrd.XL_CELL_NUMBER
        text = self._stored_text(cell, code)
        if not text:
            return ""

        font = self.book.font_list[style.font_index]
        cell_format = self.grid.ensure_format(row + 1, column)
        cell_format.is_date = cell.ctype == xlrd.XL_CELL_DATE
        cell_format.struck = bool(font.struck_out)
        cell_format.unseen = self._blends_with_background(font, style)
        font_changes = self.sheet.rich_text_runlist_map.get((row, column))
        if font_changes:
            cell_formats.note_runs(cell_format, self._runs(cell.value, font, font_changes))
        if cell_format.is_date:
            cell_format.moment = exact_moment_text(cell.value, self.grid.day_zero)
        elif cell.ctype == xlrd.XL_CELL_NUMBER:
            self.grid.numbers.add((row + 1, column))
            cell_formats.note_number_format(cell_format, cell.value, text, code)
        elif cell.ctype == xlrd.XL_CELL_TEXT:
            cell_formats.note_text_format(cell_format, text, code)
        return text

    def _is_date(self, cell: Cell, code: str) -> bool:
        """xlrd takes the letters of an unquoted unit for a date's."""
        import xlrd

        return cell.ctype == xlrd.XL_CELL_DATE and not _DIGIT_BEFORE_ESCAPE.search(code)

    def _number_format(self, style: Style) -> str:
        number_format = self.book.format_map.get(style.format_key)
        if number_format is None:
            return ""
        return number_format.format_str or ""

    def _stored_text(self, cell: Cell, code: str) -> str:
        import xlrd

        match cell.ctype:
            case xlrd.XL_CELL_NUMBER:
                return cell_formats.number_text(cell.value, percentage=is_percentage(code))
            case xlrd.XL_CELL_DATE:
                return str(xlrd.xldate_as_datetime(cell.value, self.book.datemode))
            case xlrd.XL_CELL_BOOLEAN:
                return str(bool(cell.value))
            case xlrd.XL_CELL_ERROR:
                return str(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        return str(cell.value).replace("\0", " ").strip()

    def _runs(self, text: str, font: Font, font_changes: list[tuple[int, int]]) -> list[Run]:
        """Cut a text that starts in `font` at each change, which is an offset and the index of the next font."""
        runs = []
        start = 0
        for offset, font_index in font_changes:
            runs.append(_run(text[start:offset], font))
            start = offset
            font = self.book.font_list[font_index]
        runs.append(_run(text[start:], font))
        return runs

    def _blends_with_background(self, font: Font, style: Style) -> bool:
        if font.colour_index >= _FIRST_SYSTEM_COLOUR:
            return False
        fill = style.background
        background = self._rgb(fill.pattern_colour_index, WHITE) if fill.fill_pattern == _SOLID else WHITE
        return cell_formats.blends(self._rgb(font.colour_index, BLACK), background)

    def _rgb(self, colour_index: int, automatic: str) -> str:
        colour = self.book.colour_map.get(colour_index)
        return bytes(colour).hex() if colour else automatic


class _TodaysSheetReader(_SheetReader):
    """Reads a sheet as today's sessions do: a number is a date or a percentage by the section that prints it."""

    def _is_date(self, cell: Cell, code: str) -> bool:
        if not code:  # a built-in format whose spelling depends on the country
            return super()._is_date(cell, code)
        return meaning_for(cell.value, code) is Meaning.DATE

    def _stored_text(self, cell: Cell, code: str) -> str:
        import xlrd

        if cell.ctype == xlrd.XL_CELL_DATE:
            return moment_text(cell.value, self.grid.day_zero)
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return cell_formats.number_text(cell.value, percentage=meaning_for(cell.value, code) is Meaning.PERCENTAGE)
        return super()._stored_text(cell, code)


def _run(text: str, font: Font) -> Run:
    return Run(text, raised=font.escapement == _SUPERSCRIPT, struck=bool(font.struck_out))
