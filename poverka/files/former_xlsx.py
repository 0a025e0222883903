"""Reads an xlsx workbook through openpyxl, as sessions that were sealed in formats 1 to 3 read it.

It leaves escapes in texts, and refuses workbooks that `xlsx` reads. That must stay so: mend and improve nothing here.

openpyxl gives either a cell's stored value or its formula. So a workbook that has formulas is opened twice, and each
cell is met in both forms: as `cell`, and as `written`.
"""

import io
import posixpath
import re
import warnings
from collections.abc import Iterator
from typing import Any

from poverka.files import cell_formats, table_limits
from poverka.files.cell_formats import BLACK, WHITE, number_text
from poverka.files.grids import NO_STORED_VALUE, Grid, GridRow
from poverka.files.number_formats import is_percentage
from poverka.files.packages import Element, parse, unpack_by_suffix
from poverka.files.stored_cells import CellStyle, StoredCell
from poverka.files.xlsx import check_size
from poverka.files.xlsx_cell_formats import FormatReader
from poverka.files.xlsx_package import Package
from poverka.files.xlsx_styles import FAINTEST_TINT, THEME_COLOURS, without_alpha

# openpyxl's objects.
Worksheet = Any
Cell = Any
Colour = Any

_FORMULA_TAG = re.compile(rb"<(?:\w+:)?f[ >/]")


class _LiteralPackage(Package):
    """A workbook whose texts and links are taken just as they are spelt."""

    def text(self, stored: str) -> str:
        return stored

    def _target_path(self, folder: str, target: str) -> str:
        return posixpath.normpath(posixpath.join(folder, target)).lstrip("/")

    def book_part(self, kind: str) -> Element:
        return next(iter(self.related_roots(self.book_path, kind)), parse(None))


def read_xlsx(data: bytes, file: str, *, values_only: bool = False) -> list[Grid]:
    """A grid for every sheet. With `values_only`, the grids have no formatting."""
    parts = unpack_by_suffix(data, file)
    check_size(parts, file)
    has_formulas = any(map(_FORMULA_TAG.search, parts.values()))

    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions that it drops
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        written_book = openpyxl.load_workbook(io.BytesIO(data), read_only=True) if has_formulas else book
        formats = None if values_only else FormatReader(_LiteralPackage(parts))
        grids = []
        for sheet, written_sheet in zip(book.worksheets, written_book.worksheets, strict=True):
            grids.append(_read_sheet(sheet, written_sheet, formats, file))
        return grids


def _read_sheet(sheet: Worksheet, written_sheet: Worksheet, formats: FormatReader | None, file: str) -> Grid:
    grid = Grid(sheet=sheet.title, hidden=sheet.sheet_state != "visible")

    def rows() -> Iterator[GridRow]:
        cell_count = 0
        for line, cells in enumerate(_cells_in_both_forms(sheet, written_sheet), 1):
            cell_count += len(cells)
            table_limits.check_cells(file, cell_count)
            texts = [_stored_text(cell, written) for cell, written in cells]
            if formats:
                for column, (cell, written) in enumerate(cells):
                    formats.note_cell(grid, (line, column), _stored_cell(texts[column], cell, written))
            yield line, texts

    grid.add_rows(rows(), file)
    if formats:
        package = formats.package
        formats.note_sheet(grid, parse(package.parts[package.sheet_paths[grid.sheet]]))
    return grid


def _cells_in_both_forms(sheet: Worksheet, written_sheet: Worksheet) -> Iterator[list[tuple[Cell, Cell]]]:
    """Each row of a sheet, whatever size the file claims for the sheet."""
    sheet.reset_dimensions()
    written_sheet.reset_dimensions()
    if sheet is written_sheet:
        for row in sheet.iter_rows():
            yield [(cell, cell) for cell in row]
        return
    for row, written_row in zip(sheet.iter_rows(), written_sheet.iter_rows(), strict=True):
        yield list(zip(row, written_row, strict=True))


def _stored_text(cell: Cell, written: Cell) -> str:
    if _holds_number(cell):
        return number_text(cell.value, percentage=is_percentage(cell.number_format or ""))
    if cell.value is not None:
        return str(cell.value).replace("\0", " ").strip()
    gave_empty_text = cell.data_type == "str"
    if _holds_formula(written) and not gave_empty_text:
        return NO_STORED_VALUE
    return ""


def _holds_number(cell: Cell) -> bool:
    return isinstance(cell.value, int | float) and not isinstance(cell.value, bool)


def _holds_formula(cell: Cell) -> bool:
    return bool(cell.data_type == "f")


def _stored_cell(text: str, cell: Cell, written: Cell) -> StoredCell:
    centred_across = cell.alignment is not None and cell.alignment.horizontal == "centerContinuous"
    if not text:
        return StoredCell(text, CellStyle(centred_across=centred_across))
    style = CellStyle(cell.number_format or "", bool(cell.font.strike), _blends_with_background(cell), centred_across)
    formula = getattr(written.value, "text", written.value)  # an array formula is an object
    return StoredCell(
        text,
        style,
        number=cell.value if _holds_number(cell) else None,
        is_text=isinstance(cell.value, str),
        is_error=cell.data_type == "e",
        formula=str(formula) if _holds_formula(written) else None,
    )


def _blends_with_background(cell: Cell) -> bool:
    """Whether a cell's text has the colour of its background. On a pattern or a gradient it can be seen."""
    text_colour = cell.font.color
    pattern = getattr(cell.fill, "patternType", "gradient")
    if text_colour is None or pattern not in (None, "solid"):
        return False
    background = cell.fill.fgColor if pattern == "solid" else None
    if text_colour == background:
        return True
    return cell_formats.blends(_rgb(text_colour, BLACK), _rgb(background, WHITE))


def _rgb(colour: Colour | None, automatic: str) -> str | None:
    """A colour as RRGGBB. None where it depends on the theme."""
    from openpyxl.styles.colors import COLOR_INDEX

    if colour is None:
        return automatic
    match colour.type:
        case "rgb":
            return without_alpha(colour.rgb)
        case "indexed" if colour.indexed < len(COLOR_INDEX):
            return without_alpha(COLOR_INDEX[colour.indexed])
        case "theme":
            return THEME_COLOURS.get(colour.theme) if abs(colour.tint) < FAINTEST_TINT else None
    return automatic
