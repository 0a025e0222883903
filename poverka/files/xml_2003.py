"""Reads an XML Spreadsheet 2003 as grids. Accounting programs and web sites export one, often under the name .xls."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from poverka.files import cell_formats, disk, ods_formulas, table_limits
from poverka.files.cell_formats import WHITE, Run
from poverka.files.changing_cells import note_changing_cells
from poverka.files.day_numbers import DAY_ZERO_1900, DAY_ZERO_1904, iso_moment_text, iso_time_text
from poverka.files.formula_text import COLUMN_COUNT, LAST_LINE, Formula, Formulas, Name, cell_range
from poverka.files.grids import NO_STORED_VALUE, Grid, GridRow, Merge, Position, column_letters
from poverka.files.packages import Element, attributes_of, local_name, parse
from poverka.files.stored_cells import GENERAL, CellStyle, StoredCell, note_cell, number_cell, text_cell

Properties = dict[str, str]  # of a style, as "Font.Color"

_DEFAULT_STYLE = "Default"
_FIRST_CELL = (1, 0)
_LEAST_SIZE = 2.0  # points of a row's height or a column's width, under which it shows nothing
_COLOUR = re.compile("#[0-9a-fA-F]{6}")
_NAMED_FORMATS = {
    "General Number": GENERAL,
    "Fixed": "0.00",
    "Standard": "#,##0.00",
    "Currency": "#,##0.00",
    "Euro Currency": "#,##0.00",
    "Percent": "0.00%",
    "Scientific": "0.00E+00",
    "Yes/No": '"Yes";"Yes";"No"',
    "True/False": '"True";"True";"False"',
    "On/Off": '"On";"On";"Off"',
}  # those of dates and times, such as "Short Date", have a date's letters in their names
_OFFSET_OR_NUMBER = r"(?: \[-?\d+\] | \d* )"
_R1C1_TOKEN = re.compile(
    rf"""
      "[^"]*" | '[^']*'
    | (?<![\w.]) (?=[RC]) (?: R (?P<row>{_OFFSET_OR_NUMBER}) )? (?: C (?P<column>{_OFFSET_OR_NUMBER}) )? (?![\w.(!])
    """,
    re.VERBOSE,
)


def read_xml_2003(data: bytes, file: str) -> list[Grid]:
    """A grid for every sheet."""
    book = parse(data)
    styles = _read_styles(book)
    counts_from_1904 = book.find("{*}ExcelWorkbook/{*}Date1904") is not None
    formulas = Formulas()
    _add_names(formulas, book, own_sheet="")
    grids = []
    for sheet in book.iterfind("{*}Worksheet"):
        grid = Grid(
            sheet=attributes_of(sheet)["Name"],
            hidden=sheet.findtext("{*}WorksheetOptions/{*}Visible", "SheetVisible") != "SheetVisible",
            day_zero=DAY_ZERO_1904 if counts_from_1904 else DAY_ZERO_1900,
        )
        _add_names(formulas, sheet, grid.sheet)
        grid.add_rows(_SheetReader(sheet, grid, styles, formulas, file).rows(), file)
        grids.append(grid)
    note_changing_cells(grids, formulas)
    return grids


@dataclass
class _SheetReader:
    """Reads one sheet into a grid, and adds its formulas to the workbook's."""

    sheet: Element
    grid: Grid
    styles: dict[str, CellStyle]
    formulas: Formulas
    file: str

    def rows(self) -> Iterator[GridRow]:
        column_styles = self._read_columns()
        for line, row in _numbered(self.sheet.iterfind("{*}Table/{*}Row"), "Span"):
            attributes = attributes_of(row)
            if _is_hidden(attributes, "Height"):
                self.grid.hidden_lines.add(line)
            texts: list[str] = []
            for number, cell in _numbered(row.iterfind("{*}Cell"), "MergeAcross"):
                column = number - 1
                text = self._read_cell(cell, (line, column), attributes.get("StyleID") or column_styles.get(column))
                if text:
                    table_limits.check_columns(self.file, number)
                    texts += [""] * (column - len(texts))
                    texts.append(text)
            yield line, texts

    def _read_columns(self) -> dict[int, str | None]:
        """Note the hidden columns. Returns the id of each column's style."""
        styles = {}
        for number, column in _numbered(self.sheet.iterfind("{*}Table/{*}Column"), "Span"):
            attributes = attributes_of(column)
            for index in range(number - 1, min(number + int(attributes.get("Span", 0)), disk.MAX_COLUMNS)):
                styles[index] = attributes.get("StyleID")
                if _is_hidden(attributes, "Width"):
                    self.grid.hidden_columns.add(index)
        return styles

    def _read_cell(self, element: Element, position: Position, inherited_style: str | None) -> str:
        """The text of what a cell stores. How it is shown goes to the grid."""
        attributes = attributes_of(element)
        style = self.styles.get(attributes.get("StyleID") or inherited_style or _DEFAULT_STYLE, CellStyle())
        data = element.find("{*}Data")
        formula = self._take_formula(attributes, position)
        without_data = StoredCell(NO_STORED_VALUE if formula else "", style)
        cell = without_data if data is None else self._stored_cell(data, style)
        note_cell(self.grid, position, cell._replace(formula=formula))
        if data is not None and len(data) > 0:
            cell_formats.note_runs(self.grid.ensure_format(*position), list(_runs(data, Run("", struck=style.struck))))
        for comment in element.iterfind("{*}Comment"):
            self.grid.ensure_format(*position).comment = "".join(comment.itertext())

        line, column = position
        bottom = line + int(attributes.get("MergeDown", 0))
        right = column + int(attributes.get("MergeAcross", 0))
        if (bottom, right) != position:
            self.grid.merges.append(Merge(line, column, bottom, right))
        return cell.text

    def _stored_cell(self, data: Element, style: CellStyle) -> StoredCell:
        value = "".join(data.itertext())
        match attributes_of(data).get("Type"):
            case "Number":
                return number_cell(value, style, self.grid.day_zero)
            case "DateTime":
                return StoredCell(iso_moment_text(value), style, is_date=True, moment=iso_time_text(value))
            case "Boolean":
                return StoredCell(str(value.strip() == "1"), style)
        return text_cell(value, style)

    def _take_formula(self, attributes: dict[str, str], position: Position) -> str | None:
        if "Formula" not in attributes:
            return None
        text = _in_a1_notation(attributes["Formula"], position)
        filled = cell_range(_in_a1_notation(attributes.get("ArrayRange", "RC"), position))
        self.formulas.cells.append(Formula(self.grid.sheet, filled, text))
        return text


def _numbered(elements: Iterator[Element], span_attribute: str) -> Iterator[tuple[int, Element]]:
    """Rows, columns or cells with their numbers from 1. One without an index follows all that the last one spans."""
    number = 1
    for element in elements:
        attributes = attributes_of(element)
        number = int(attributes.get("Index", number))
        yield number, element
        number += 1 + int(attributes.get(span_attribute, 0))


def _is_hidden(attributes: dict[str, str], size_attribute: str) -> bool:
    return attributes.get("Hidden") == "1" or float(attributes.get(size_attribute, _LEAST_SIZE)) < _LEAST_SIZE


def _runs(element: Element, font: Run) -> Iterator[Run]:
    """The text of a cell, whose fonts are set by tags of HTML."""
    tag = local_name(element.tag)
    colour = _colour(attributes_of(element).get("Color"))
    font = font._replace(raised=font.raised or tag == "Sup", struck=font.struck or tag == "S")
    if colour:
        font = font._replace(white=cell_formats.blends(colour, WHITE))
    yield font._replace(text=element.text or "")
    for child in element:
        yield from _runs(child, font)
        yield font._replace(text=child.tail or "")


def _read_styles(book: Element) -> dict[str, CellStyle]:
    """Each style by its id. It has what it does not set from its parent, which stands before it."""
    properties: dict[str, Properties] = {}
    for style in book.iterfind("{*}Styles/{*}Style"):
        attributes = attributes_of(style)
        inherited = dict(properties.get(attributes.get("Parent", _DEFAULT_STYLE), {}))
        for part in style:
            for name, value in attributes_of(part).items():
                inherited[f"{local_name(part.tag)}.{name}"] = value
        properties[attributes["ID"]] = inherited
    return {style_id: _cell_style(style) for style_id, style in properties.items()}


def _cell_style(style: Properties) -> CellStyle:
    number_format = style.get("NumberFormat.Format", GENERAL)
    background = _colour(style.get("Interior.Color")) or WHITE
    return CellStyle(
        number_format=_NAMED_FORMATS.get(number_format, number_format),
        struck=style.get("Font.StrikeThrough") == "1",
        unseen=cell_formats.blends(_colour(style.get("Font.Color")), background),
    )


def _colour(text: str | None) -> str | None:
    """RRGGBB of "#RRGGBB". None for anything else, such as "Automatic"."""
    return text[1:] if text and _COLOUR.fullmatch(text) else None


def _add_names(formulas: Formulas, parent: Element, own_sheet: str) -> None:
    for attributes in map(attributes_of, parent.iterfind("{*}Names/{*}NamedRange")):
        text = _in_a1_notation(attributes.get("RefersTo", ""), _FIRST_CELL)
        formulas.add_name(attributes.get("Name", ""), Name(text, _FIRST_CELL), own_sheet)


def _in_a1_notation(formula: str, position: Position) -> str:
    """=B3+$A$1 of =RC[-1]+R1C1, as that is written in C3. LibreOffice writes its own notation here."""
    if formula.startswith("of:"):
        return ods_formulas.in_a1_notation(formula)
    line, column = position

    def rewritten(token: re.Match[str]) -> str:
        letters = digits = ""
        if token["column"] is not None:
            fixed, number = _r1c1_number(token["column"], column + 1, COLUMN_COUNT)
            letters = fixed + column_letters(number - 1)
        if token["row"] is not None:
            fixed, number = _r1c1_number(token["row"], line, LAST_LINE)
            digits = f"{fixed}{number}"
        is_end_of_range = ":" in (formula[token.start() - 1 : token.start()], formula[token.end() : token.end() + 1])
        if bool(letters) != bool(digits) and not is_end_of_range:  # one whole row or column
            return f"{letters}{digits}:{letters}{digits}"
        return letters + digits or token[0]

    return _R1C1_TOKEN.sub(rewritten, formula)


def _r1c1_number(written: str, own_number: int, count: int) -> tuple[str, int]:
    """A row's or a column's number from 1, after the $ that it takes if it is no offset."""
    if written.isdecimal():
        return "$", int(written)
    offset = int(written.strip("[]") or 0)
    return "", (own_number - 1 + offset) % count + 1
