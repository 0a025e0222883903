"""Reads what an xlsx sheet shows beyond its values: merges, hidden lines, fonts, comments and text boxes.

`former_xlsx` uses this too, so a change here changes how old seals are read.
"""

from poverka.files import cell_formats, disk, stored_cells
from poverka.files.cell_formats import WHITE, Run
from poverka.files.grids import Grid, Merge, Position
from poverka.files.packages import Element
from poverka.files.stored_cells import StoredCell
from poverka.files.xlsx_package import Package
from poverka.files.xlsx_styles import FALSE, WHITE_THEME, is_on

# Less than this shows nothing.
_LOWEST_ROW = 2.0  # points
_NARROWEST_COLUMN = 0.5  # characters


class FormatReader:
    """Notes a workbook's formatting on its grids.

    Call `note_cell` for every cell that a sheet has, empty or not, in their order; and then `note_sheet`.
    """

    def __init__(self, package: Package) -> None:
        self.package = package
        self.misleading_styles = _misleading_styles(package.styles)
        self.centred: Merge | None = None  # the text that is centred across the cells just met

    def note_cell(self, grid: Grid, position: Position, cell: StoredCell) -> None:
        """Note what a cell's style and formula say."""
        self._note_centring(grid, position, cell)
        stored_cells.note_cell(grid, position, cell)

    def note_sheet(self, grid: Grid, sheet: Element) -> None:
        """Note what the rest of the sheet's XML says."""
        path = self.package.sheet_paths[grid.sheet]
        grid.merges += [_cell_range(merge.get("ref")) for merge in sheet.iterfind("{*}mergeCells/{*}mergeCell")]
        _note_hidden_columns(grid, sheet)
        self._note_rows(grid, sheet)
        self._note_comments(grid, path)
        for drawing in self.package.related_roots(path, "drawing"):
            grid.text_boxes += [self._box_text(box) for box in drawing.iter("{*}txBody")]
        for rules in sheet.iterfind("{*}conditionalFormatting"):
            if any(rule.get("dxfId") in self.misleading_styles for rule in rules):
                grid.restyled.append(rules.get("sqref", ""))

    def _box_text(self, box: Element) -> str:
        return self.package.text(" ".join(box.itertext()).strip())

    def _note_centring(self, grid: Grid, position: Position, cell: StoredCell) -> None:
        """Text that is centred across a selection looks merged, and means the same."""
        line, column = position
        if not cell.style.centred_across:
            self.centred = None
        elif cell.text:
            is_string = cell.is_text and not cell.is_error
            self.centred = Merge(top=line, left=column, bottom=line, right=column) if is_string else None
        elif self.centred and (self.centred.top, self.centred.right) == (line, column - 1):
            if self.centred.right > self.centred.left:
                grid.merges.pop()  # the same range, as far as it was known
            self.centred = self.centred._replace(right=column)
            grid.merges.append(self.centred)

    def _note_rows(self, grid: Grid, sheet: Element) -> None:
        """Note hidden rows and rich text. A row or a cell that gives no address follows the one before it."""
        line = 0
        for row in sheet.iterfind("{*}sheetData/{*}row"):
            line = int(row.get("r", line + 1))
            if _is_hidden(row, "ht", _LOWEST_ROW):
                grid.hidden_lines.add(line)
            column = -1
            for cell in row.iterfind("{*}c"):
                column = _cell_range(cell.get("r")).left if cell.get("r") else column + 1
                runs = self._rich_text_of(cell)
                if runs:
                    cell_format = grid.ensure_format(line, column)
                    cell_formats.note_runs(cell_format, [self._read_run(run, cell_format.struck) for run in runs])

    def _rich_text_of(self, cell: Element) -> list[Element]:
        """The runs of a cell's shared or inline string. Empty unless it is rich text."""
        shared_index = cell.findtext("{*}v") if cell.get("t") == "s" else None
        string = self.package.shared_strings[int(shared_index)] if shared_index else cell.find("{*}is")
        return [] if string is None else list(string.iterfind("{*}r"))

    def _note_comments(self, grid: Grid, sheet_path: str) -> None:
        for comments in self.package.related_roots(sheet_path, "comments"):
            for comment in comments.iter("{*}comment"):
                cell = _cell_range(comment.get("ref"))
                texts = [self.package.text(element.text or "") for element in comment.iter("{*}t")]
                grid.ensure_format(cell.top, cell.left).comment = "".join(texts)

    def _read_run(self, run: Element, cell_is_struck: bool) -> Run:
        """A run without properties of its own is in the cell's font."""
        text = self.package.text(run.findtext("{*}t") or "")
        if run.find("{*}rPr") is None:
            return Run(text, struck=cell_is_struck)
        strike = run.find("{*}rPr/{*}strike")
        colour = run.find("{*}rPr/{*}color")
        return Run(
            text,
            raised=run.find("{*}rPr/{*}vertAlign[@val='superscript']") is not None,
            struck=strike is not None and is_on(strike),
            white=colour is not None and (colour.get("rgb", "").upper().endswith(WHITE) or _has_white_theme(colour)),
        )


def _misleading_styles(styles: Element) -> set[str]:
    """The ids of the conditional styles that could change what a person reads in a cell."""
    return {str(index) for index, style in enumerate(styles.iterfind("{*}dxfs/{*}dxf")) if _may_mislead(style)}


def _cell_range(reference: str) -> Merge:
    """The cells of a reference such as B2, B2:C5 or B:C."""
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = range_boundaries(reference)
    return Merge(
        top=top or 1,
        left=(left or 1) - 1,
        bottom=bottom or disk.MAX_LINES,
        right=(right or disk.MAX_COLUMNS) - 1,
    )


def _note_hidden_columns(grid: Grid, sheet: Element) -> None:
    for columns in sheet.iterfind("{*}cols/{*}col"):
        if _is_hidden(columns, "width", _NARROWEST_COLUMN):
            first = int(columns.get("min"))  # counted from 1
            last = min(int(columns.get("max")), disk.MAX_COLUMNS)
            grid.hidden_columns.update(range(first - 1, last))


def _is_hidden(element: Element, size_attribute: str, least_size: float) -> bool:
    if element.get("hidden", "0") not in FALSE:
        return True
    return float(element.get(size_attribute, least_size)) < least_size


def _may_mislead(style: Element) -> bool:
    """Whether a conditional style sets a number format, strikes the text through or makes it white."""
    if style.find("{*}numFmt") is not None:
        return True
    if any(is_on(strike) for strike in style.iter("{*}strike")):
        return True
    colours = style.iterfind("{*}font/{*}color")
    return any(colour.get("rgb") == f"FF{WHITE}" or _has_white_theme(colour) for colour in colours)


def _has_white_theme(colour: Element) -> bool:
    return bool(colour.get("theme") == str(WHITE_THEME))
