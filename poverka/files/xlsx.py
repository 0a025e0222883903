"""Reads an xlsx workbook's sheets as grids (ECMA-376, part 1, 18.3).

The XML is walked here. openpyxl leaves escapes in texts, drops rows and cells that are out of order, and refuses many
workbooks that other programs wrote and that a spreadsheet opens. What a sheet shows beyond its values is read by
`xlsx_cell_formats`, and its formulas by `xlsx_formulas`.
"""

import re
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

from poverka.files import table_limits
from poverka.files.changing_cells import note_changing_cells
from poverka.files.day_numbers import DAY_ZERO_1900, DAY_ZERO_1904, iso_moment_text, iso_time_text
from poverka.files.formula_text import cell_position
from poverka.files.grids import NO_STORED_VALUE, Grid, GridRow, Position
from poverka.files.packages import Element, Parts, parse
from poverka.files.stored_cells import CellStyle, StoredCell, number_cell, text_cell
from poverka.files.xlsx_cell_formats import FormatReader
from poverka.files.xlsx_formulas import FormulaReader
from poverka.files.xlsx_package import Package
from poverka.files.xlsx_styles import FALSE, read_styles

# Each may have a namespace's prefix.
_ROW_TAG = re.compile(rb"<(?:\w+:)?row[ >/]")
_CELL_TAG = re.compile(rb"<(?:\w+:)?c[ >/]")


def read_xlsx(parts: Parts, file: str) -> list[Grid]:
    """A grid for every sheet."""
    check_size(parts, file)
    return _BookReader(Package(parts), file).read()


def check_size(parts: Parts, file: str) -> None:
    """Raise LabError for too many rows or cells, before any is parsed."""
    xml = b"".join(parts.values())
    table_limits.check_rows(file, len(_ROW_TAG.findall(xml)) - 1)
    table_limits.check_cells(file, len(_CELL_TAG.findall(xml)))


class _BookReader:
    """Reads one workbook."""

    def __init__(self, package: Package, file: str) -> None:
        self.package = package
        self.file = file
        self.styles = dict(enumerate(read_styles(package)))
        self.strings = [self._string(string) for string in package.shared_strings]
        self.formats = FormatReader(package)
        self.formulas = FormulaReader(package)
        self.day_zero = DAY_ZERO_1904 if _is_set(package.book, "workbookPr", "date1904") else DAY_ZERO_1900
        self.is_computed_on_opening = _is_set(package.book, "calcPr", "fullCalcOnLoad")

    def read(self) -> list[Grid]:
        grids = []
        for entry in self.package.sheets:
            name = self.package.text(entry.get("name"))
            if name in self.package.sheet_paths:
                grid = Grid(sheet=name, hidden=entry.get("state", "visible") != "visible", day_zero=self.day_zero)
                sheet = parse(self.package.parts[self.package.sheet_paths[name]])
                grid.add_rows(self._rows(grid, _cells_by_position(sheet)), self.file)
                self.formats.note_sheet(grid, sheet)
                grids.append(grid)
        note_changing_cells(grids, self.formulas.found)
        return grids

    def _rows(self, grid: Grid, cells: dict[Position, Element]) -> Iterator[GridRow]:
        """The texts of each row, up to its last cell that holds anything. How they are shown goes to the grid."""
        formulas = self.formulas.read_sheet(grid.sheet, cells)
        for line, positions in groupby(sorted(cells), key=itemgetter(0)):
            texts: list[str] = []
            for _line, column in positions:
                cell = self._stored_cell(cells[line, column])._replace(formula=formulas.get((line, column)))
                self.formats.note_cell(grid, (line, column), cell)
                if cell.text:
                    table_limits.check_columns(self.file, column + 1)
                    texts += [""] * (column - len(texts))
                    texts.append(cell.text)
            yield line, texts

    def _stored_cell(self, cell: Element) -> StoredCell:
        style = self.styles.get(int(cell.get("s") or 0), CellStyle())
        kind = cell.get("t", "n")
        value = cell.findtext("{*}v") or ""
        inline_string = cell.find("{*}is")
        if inline_string is not None:
            return text_cell(self._string(inline_string), style)
        if self._lacks_result(cell, value.strip()):
            return StoredCell(NO_STORED_VALUE, style)
        if not value.strip():
            return StoredCell("", style)
        match kind:
            case "s":
                return text_cell(self.strings[int(value)], style)
            case "b":
                return StoredCell(str(value not in FALSE), style)
            case "d":
                return StoredCell(iso_moment_text(value), style, is_date=True, moment=iso_time_text(value))
            case "e":
                return StoredCell(value, style, is_text=True, is_error=True)
            case "n":
                return number_cell(value, style, self.day_zero)
        return text_cell(self.package.text(value), style)

    def _lacks_result(self, cell: Element, value: str) -> bool:
        """Whether a formula was never computed. A program that leaves that to the spreadsheet writes nothing, or 0."""
        is_placeholder = (value == "" and cell.get("t") != "str") or (value == "0" and self.is_computed_on_opening)
        return is_placeholder and cell.find("{*}f") is not None

    def _string(self, string: Element) -> str:
        """The text of a shared or inline string, plain or rich, without any phonetic guide."""
        pieces = [*string.iterfind("{*}t"), *string.iterfind("{*}r/{*}t")]
        return "".join(self.package.text(piece.text or "") for piece in pieces)


def _is_set(book: Element, tag: str, flag: str) -> bool:
    return any(settings.get(flag, "0") not in FALSE for settings in book.iterfind(f"{{*}}{tag}"))


def _cells_by_position(sheet: Element) -> dict[Position, Element]:
    """A sheet's cells. A row or a cell that gives no address follows the one before it."""
    cells = {}
    line = 0
    for row in sheet.iterfind("{*}sheetData/{*}row"):
        line = int(row.get("r", line + 1))
        column = -1
        for cell in row.iterfind("{*}c"):
            address = cell.get("r")
            line, column = cell_position(address) if address else (line, column + 1)
            cells[line, column] = cell
    return cells
