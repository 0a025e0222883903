"""Gathers the formulas and the names of an OpenDocument spreadsheet in Excel's notation, for `changing_cells`."""

import re
from collections.abc import Iterator

from poverka.files import disk
from poverka.files.formula_text import Formula, Formulas, Name, cell_position, quoted_sheets
from poverka.files.grids import Grid, Merge
from poverka.files.packages import Element, attributes_of

_QUOTED = r"'(?:[^']|'')*'"
_TEXT_OR_REFERENCE = re.compile(rf'"[^"]*"|\[(?P<reference>(?:{_QUOTED}|[^\]\'])*)\]')
_CORNER = re.compile(rf"\$?(?P<sheet>{_QUOTED}|[^.:']*)\.(?P<cell>[$\w]+)")  # $Sheet.A1, or .A1
_SHEET_BEFORE_NAME = re.compile(rf"\$({_QUOTED}|\w+)\.(?=[^\W\d])")  # of a name that is another sheet's own
_CELL_AT_END = re.compile(r"(?<=\.)\$?[A-Z]+\$?\d+$")


def read_formulas(spreadsheet: Element, grids: list[Grid]) -> Formulas:
    """All formulas and names. `grids` are those of the spreadsheet's sheets."""
    formulas = Formulas()
    _add_names(formulas, spreadsheet, own_sheet="")
    for table, grid in zip(spreadsheet.iterfind("{*}table"), grids, strict=True):
        _add_names(formulas, table, grid.sheet)
        formulas.cells += _formulas_of_sheet(table, grid.sheet)
    return formulas


def _formulas_of_sheet(table: Element, sheet: str) -> Iterator[Formula]:
    line = 1
    for row in table.iter("{*}table-row"):
        line_count = int(attributes_of(row).get("number-rows-repeated", 1))
        column = 0
        for cell in row:
            attributes = attributes_of(cell)
            column_count = int(attributes.get("number-columns-repeated", 1))
            if "formula" in attributes:
                height = int(attributes.get("number-matrix-rows-spanned", line_count))
                width = min(int(attributes.get("number-matrix-columns-spanned", column_count)), disk.MAX_COLUMNS)
                cells = Merge(top=line, left=column, bottom=line + height - 1, right=column + width - 1)
                yield Formula(sheet, cells, in_a1_notation(attributes["formula"]))
            column += column_count
        line += line_count


def _add_names(formulas: Formulas, parent: Element, own_sheet: str) -> None:
    definitions = [*parent.iterfind("{*}named-expressions/*"), *parent.iterfind("{*}database-ranges/*")]
    for attributes in map(attributes_of, definitions):
        address = attributes.get("cell-range-address") or attributes.get("target-range-address")
        text = _a1_reference(address) if address else in_a1_notation(attributes.get("expression", ""))
        base = _CELL_AT_END.search(attributes.get("base-cell-address", ""))
        meaning = Name(text, cell_position(base[0])) if base else Name(text)
        formulas.add_name(attributes.get("name", ""), meaning, own_sheet)


def in_a1_notation(formula: str) -> str:
    """=SUM(A1:B5) of of:=SUM([.A1:.B5])."""

    def rewritten(token: re.Match[str]) -> str:
        return token[0] if token["reference"] is None else _a1_reference(token["reference"])

    return _SHEET_BEFORE_NAME.sub(r"\1!", _TEXT_OR_REFERENCE.sub(rewritten, formula))


def _a1_reference(address: str) -> str:
    corners = list(_CORNER.finditer(address))
    sheets = [_unquoted(corner["sheet"]) for corner in corners if corner["sheet"]]
    cells = ":".join(corner["cell"] for corner in corners)
    return quoted_sheets(*sheets) + cells if sheets else cells


def _unquoted(sheet: str) -> str:
    return sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet
