"""Gathers the formulas, the names and the tables of an xlsx workbook, for `changing_cells`."""

from collections.abc import Mapping

from poverka.files.formula_text import Formula, Formulas, Name, NamedTable, cell_range, moved
from poverka.files.grids import Merge, Position
from poverka.files.packages import Element
from poverka.files.xlsx_package import Package


class FormulaReader:
    """Fills `found`, a sheet at a time."""

    def __init__(self, package: Package) -> None:
        self.package = package
        self.found = Formulas()
        self._read_names()

    def read_sheet(self, sheet: str, cells: Mapping[Position, Element]) -> dict[Position, str]:
        """Take a sheet's formulas and tables. Returns the formula of each cell that has one."""
        written = {position: cell.find("{*}f") for position, cell in cells.items()}
        written = {position: formula for position, formula in written.items() if formula is not None}
        shared = _shared_formulas(written)
        texts = {}
        for (line, column), formula in written.items():
            text = formula.text or ""
            if not text and formula.get("si") in shared:
                first = shared[formula.get("si")]
                text = moved(first.text, first.base, (line, column))
            fills_range = formula.get("t") == "array" and formula.get("ref")
            filled = cell_range(formula.get("ref")) if fills_range else Merge(line, column, line, column)
            self.found.cells.append(Formula(sheet, filled, self.package.text(text)))
            texts[line, column] = text
        self._read_tables(sheet)
        return texts

    def _read_names(self) -> None:
        sheets = {str(index): self.package.text(sheet.get("name")) for index, sheet in enumerate(self.package.sheets)}
        for name in self.package.book.iterfind("{*}definedNames/{*}definedName"):
            own_sheet = sheets.get(name.get("localSheetId"), "")
            self.found.add_name(name.get("name", ""), Name(self.package.text(name.text or "")), own_sheet)

    def _read_tables(self, sheet: str) -> None:
        for table in self.package.related_roots(self.package.sheet_paths[sheet], "table"):
            if table.get("ref"):
                headings = [self.package.text(column.get("name", "")) for column in table.iter("{*}tableColumn")]
                name = table.get("displayName", "").casefold()
                self.found.tables[name] = NamedTable(sheet, cell_range(table.get("ref")), headings)


def _shared_formulas(written: Mapping[Position, Element]) -> dict[str, Name]:
    """A formula that is filled over many cells is spelt in one of them. Returns each by the number that it shares."""
    shared = {}
    for position, formula in written.items():
        if formula.get("t") == "shared" and formula.text:
            shared[formula.get("si")] = Name(formula.text, position)
    return shared
