"""Reads an OpenDocument spreadsheet's sheets as grids (OASIS OpenDocument 1.3, part 3, section 9).

The XML is walked here, as no library gives both a cell's value and its formatting. Unlike Excel's files, it keeps the
text that each number was shown as, so no number format has to be parsed.
"""

import re
from collections.abc import Iterator
from datetime import datetime

from poverka.files import cell_formats, disk, table_limits
from poverka.files.cell_formats import WHITE, Run
from poverka.files.changing_cells import note_changing_cells
from poverka.files.day_numbers import iso_duration_text
from poverka.files.grids import NO_STORED_VALUE, CellFormat, Grid, GridRow, Merge
from poverka.files.number_formats import MINUS_SIGNS
from poverka.files.ods_formulas import read_formulas
from poverka.files.packages import Element, Parts, attributes_of, local_name, parse

Attributes = dict[str, str]  # by their names without the namespace
Style = dict[str, str]  # its attributes, with those of its children

_DEEPEST_STYLE = 20  # parents that are followed, as they may form a circle
_COLOUR = re.compile("#[0-9a-fA-F]{6}")
_RAISED_POSITION = re.compile("super|[1-9]")  # or a percentage above zero
_SPACE_TAGS = ("s", "tab", "line-break")
_NUMBER_TYPES = ("float", "percentage", "currency")

# A formula refers to cells as [.A1:.B5], or on another sheet as [$Other.A1].
_OTHER_SHEET_REFERENCE = re.compile(r"\[\$?[^.\]][^\]]*\]")
_REFERENCE_PUNCTUATION = re.compile(r"\[\.|\]|(?<=:)\.")

_SHOWN_NUMBER = re.compile(
    r"""
    (?P<before> [^\d]*? ) \s*
    (?P<digits> \d[\d\s.,]*? | [.,]\d+ )
    (?: [eE] (?P<exponent> [-+]?\d+ ) )?
    (?! [\d.,] | \s\d ) \s*
    (?P<after> .* )
    """,
    re.S | re.VERBOSE,
)
_MARK = re.compile("[.,]")
_LARGEST_EXPONENT = 300  # that a float can take
_HALF_A_DIGIT = 0.51  # how far rounding moves a number, with a little to spare
_FLOAT_ERROR = 1e-13  # relative


def read_ods(parts: Parts, file: str) -> list[Grid]:
    """A grid for every sheet, with the cells that change each time it is opened."""
    content = parse(parts["content.xml"])
    spreadsheet = content.find("{*}body/{*}spreadsheet")
    if spreadsheet is None:
        return []
    grids = read_sheets(content, parse(parts.get("styles.xml")), file)
    for day_zero in spreadsheet.iterfind("{*}calculation-settings/{*}null-date"):
        for grid in grids:
            grid.day_zero = datetime.fromisoformat(attributes_of(day_zero).get("date-value", str(grid.day_zero))).date()
    note_changing_cells(grids, read_formulas(spreadsheet, grids))
    return grids


def read_sheets(content: Element, shared_styles: Element, file: str) -> list[Grid]:
    """A grid for every sheet. Old seals are read by this too, so what it gives of a file must not change."""
    styles = _read_styles(shared_styles, content)
    tables = content.iterfind("{*}body/{*}spreadsheet/{*}table")
    readers = [_SheetReader(table, styles, file) for table in tables]
    return [reader.read() for reader in readers]


class _SheetReader:
    """Reads one sheet into a grid."""

    def __init__(self, table: Element, styles: dict[str, Style], file: str) -> None:
        self.table = table
        self.styles = styles
        self.file = file
        attributes = attributes_of(table)
        self.grid = Grid(
            sheet=attributes.get("name", ""),
            hidden=self._style(attributes).get("display") == "false",
            text_boxes=_text_boxes(table),
            restyled=self._restyled_ranges(),
        )
        self.column_styles: list[str] = []  # the name of each column's default style
        self._read_columns()

    def read(self) -> Grid:
        self.grid.add_rows(self._rows(), self.file)
        return self.grid

    def _style(self, attributes: Attributes, default_name: str = "") -> Style:
        return self.styles.get(attributes.get("style-name", default_name), {})

    def _read_columns(self) -> None:
        for column in self.table.iter("{*}table-column"):
            attributes = attributes_of(column)
            first = len(self.column_styles)
            count = min(int(attributes.get("number-columns-repeated", 1)), disk.MAX_COLUMNS + 1 - first)
            self.column_styles += [attributes.get("default-cell-style-name", "")] * count
            if _is_hidden(attributes):
                self.grid.hidden_columns.update(range(first, first + count))

    def _restyled_ranges(self) -> list[str]:
        """The ranges that conditional formatting may strike out, or give another number format."""
        ranges = []
        for rules in self.table.iter("{*}conditional-format"):
            applied = [self.styles.get(attributes_of(rule).get("apply-style-name", ""), {}) for rule in rules]
            if any(_is_struck(style) or _has_number_format(style) for style in applied):
                ranges.append(attributes_of(rules).get("target-range-address", ""))
        return ranges

    def _rows(self) -> Iterator[GridRow]:
        first_line = 1
        cell_count = 0
        for row in self.table.iter("{*}table-row"):
            attributes = attributes_of(row)
            repeats = int(attributes.get("number-rows-repeated", 1))
            for line in range(first_line, first_line + repeats):
                texts = self._read_row(row, line)
                if not texts:
                    break  # the rest of a sheet is one empty row, repeated a million times
                cell_count += len(texts)
                table_limits.check_cells(self.file, cell_count)
                if _is_hidden(attributes):
                    self.grid.hidden_lines.add(line)
                yield line, texts
            first_line += repeats

    def _read_row(self, row: Element, line: int) -> list[str]:
        """The texts of a row, up to its last cell that holds anything. Its merges and formats go to the grid."""
        row_style = attributes_of(row).get("default-cell-style-name", "")
        texts: list[str] = []
        first = 0
        for cell in row:
            attributes = attributes_of(cell)
            repeats = int(attributes.get("number-columns-repeated", 1))
            self._note_merge(attributes, line, first)
            has_children = len(cell) > 0
            if has_children or "value-type" in attributes or "formula" in attributes:
                table_limits.check_columns(self.file, first + repeats)
                texts += [""] * (first - len(texts))
                for column in range(first, first + repeats):
                    style = self._style(attributes, row_style or self._column_style(column))
                    texts.append(self._read_cell(cell, style, line, column))
            first += repeats
        return texts

    def _column_style(self, column: int) -> str:
        return self.column_styles[column] if 0 <= column < len(self.column_styles) else ""

    def _note_merge(self, attributes: Attributes, line: int, column: int) -> None:
        width = int(attributes.get("number-columns-spanned", 1))
        height = int(attributes.get("number-rows-spanned", 1))
        if width * height > 1:
            self.grid.merges.append(Merge(top=line, left=column, bottom=line + height - 1, right=column + width - 1))

    def _read_cell(self, cell: Element, style: Style, line: int, column: int) -> str:
        """The text of what a cell stores. How it is shown goes to the grid."""
        attributes = attributes_of(cell)
        runs = self._runs_of_cell(cell, style)
        shown = "".join(run.text for run in runs).strip()
        formula = _formula_without_other_sheets(attributes)

        cell_format = self.grid.ensure_format(line, column)
        cell_format.comment = " ".join(_paragraphs(cell, "{*}annotation/{*}p"))
        background = _colour(style.get("background-color")) or WHITE
        cell_format.unseen = cell_formats.blends(_colour(style.get("color")), background)
        cell_format.draws_on = cell_formats.formula_lines(_REFERENCE_PUNCTUATION.sub("", formula))
        cell_formats.note_runs(cell_format, runs)

        value_type = attributes.get("value-type")
        cell_format.is_date = value_type in ("date", "time")
        cell_format.moment = iso_duration_text(attributes.get("time-value", ""))
        if value_type in _NUMBER_TYPES:
            value = float(attributes["value"])
            stored = cell_formats.number_text(value, percentage=value_type == "percentage")
            self.grid.numbers.add((line, column))
            if runs or _has_number_format(style):
                _note_shown_number(cell_format, value, stored, shown)
            if "display-factor" in style:  # 1234 may be shown as 1.234, which looks like thousands that are parted
                cell_format.later_doubt = cell_formats.shown_otherwise(stored, shown)
            return stored
        if value_type == "date":
            return attributes["date-value"].replace("T", " ")
        if value_type == "string":
            stored = attributes.get("string-value", shown).strip()
            _note_shown_text(cell_format, stored, shown)
            return stored
        if value_type is None and formula and not runs:
            return NO_STORED_VALUE
        return shown

    def _runs_of_cell(self, cell: Element, style: Style) -> list[Run]:
        runs: list[Run] = []
        for paragraph in cell.iterfind("{*}p"):
            runs += self._runs(paragraph, style)
            runs.append(Run("\n"))
        return runs

    def _runs(self, element: Element, style: Style) -> Iterator[Run]:
        """The text of a paragraph or a span, with that of the spans in it."""
        run = Run(
            element.text or "",
            raised=_RAISED_POSITION.match(style.get("text-position", "")) is not None,
            struck=_is_struck(style),
            white=cell_formats.blends(_colour(style.get("color")), WHITE),
        )
        yield run
        for child in element:
            if local_name(child.tag) in _SPACE_TAGS:
                yield Run(" ")
            yield from self._runs(child, style | self._style(attributes_of(child)))
            yield run._replace(text=child.tail or "")


def _note_shown_text(cell_format: CellFormat, stored: str, shown: str) -> None:
    if stored == shown:
        return
    cell_format.shown = shown or None
    if not shown:
        cell_format.unseen = True


def _note_shown_number(cell_format: CellFormat, value: float, stored: str, shown: str) -> None:
    """Compare the text that a number was shown as with its value, and note how they differ."""
    match = _SHOWN_NUMBER.fullmatch(shown)
    if match is None:
        if not shown:
            cell_format.unseen = True
        column_is_too_narrow = set(shown) == {"#"}
        cell_format.doubt = None if column_is_too_narrow else cell_formats.shown_otherwise(stored, shown)
        return

    before = match["before"]
    after = match["after"]
    if stored.endswith("%"):
        value *= 100
        after = after.replace("%", "", 1).strip()
    if before.startswith("("):  # an accountant's minus
        after = after.removesuffix(")")
    sign = -1 if before.startswith((*MINUS_SIGNS, "(")) else 1
    before = before.lstrip("".join(MINUS_SIGNS) + "(+ ")
    digits = "".join(match["digits"].split())
    stored_figures = stored.removesuffix(" %").lstrip("0")
    cell_format.other_figures = match["digits"].replace(",", ".").lstrip("0") != stored_figures
    cell_format.other_figures |= value == 0 and digits != stored

    if not _rounds_to(value, sign, digits, exponent=int(match["exponent"] or 0)):
        cell_format.doubt = cell_formats.shown_otherwise(stored, shown)
    elif before or after:
        cell_formats.note_affixes(cell_format, before, stored, after)
        cell_format.spelt = shown
    elif digits.isdecimal() and digits.lstrip("0") == stored:
        cell_format.shown = digits  # with its leading zeros


def _rounds_to(value: float, sign: int, digits: str, exponent: int) -> bool:
    """Whether a value may be shown with these digits. Their last mark may be a decimal one, or may part thousands."""
    groups = _MARK.split(digits)
    possible_decimals = {0, len(groups[-1])} if len(groups) > 1 else {0}
    whole = float("".join(groups)) * sign
    power = 10.0 ** max(-_LARGEST_EXPONENT, min(_LARGEST_EXPONENT, exponent))
    for decimals in possible_decimals:
        shown = whole * power / 10**decimals
        tolerance = _HALF_A_DIGIT * power / 10**decimals + _FLOAT_ERROR * abs(value)
        if abs(shown - value) <= tolerance:
            return True
    return False


def _read_styles(*roots: Element) -> dict[str, Style]:
    """Each style by its name, with the properties that it inherits."""
    declared: dict[str, Style] = {}
    for root in roots:
        for element in root.iter("{*}style"):
            style = _declared_style(element)
            declared[style.get("name", "")] = style
    styles = {name: _with_inherited(style, declared) for name, style in declared.items()}
    factors = _display_factors(roots)
    for style in styles.values():
        if style.get("data-style-name") in factors:
            style["display-factor"] = factors[style["data-style-name"]]
    return styles


def _display_factors(roots: tuple[Element, ...]) -> dict[str, str]:
    """What each number format that scales its numbers divides them by, by the format's name."""
    factors = {}
    for root in roots:
        for number in root.iter("{*}number"):
            factor = attributes_of(number).get("display-factor", "1")
            if factor != "1":
                factors[attributes_of(number.getparent()).get("name", "")] = factor
    return factors


def _declared_style(element: Element) -> Style:
    style = attributes_of(element)
    for child in element:
        if not child.tag.endswith("}map"):  # a condition, whose attributes are not properties
            style |= attributes_of(child)
    return style


def _with_inherited(style: Style, declared: dict[str, Style]) -> Style:
    ancestor = style
    for _generation in range(_DEEPEST_STYLE):
        if "parent-style-name" not in ancestor:
            break
        ancestor = declared.get(ancestor["parent-style-name"], {})
        style = ancestor | style
    return style


def _is_struck(style: Style) -> bool:
    line_style = style.get("text-line-through-style", "none")
    line_type = style.get("text-line-through-type", "none")
    return line_style != "none" or line_type != "none"


def _has_number_format(style: Style) -> bool:
    return "data-style-name" in style


def _colour(text: str | None) -> str | None:
    """RRGGBB of "#RRGGBB". None for anything else, such as "transparent"."""
    return text[1:] if text and _COLOUR.fullmatch(text) else None


def _is_hidden(attributes: Attributes) -> bool:
    return attributes.get("visibility", "visible") != "visible"


def _formula_without_other_sheets(attributes: Attributes) -> str:
    _namespace, _equals, formula = attributes.get("formula", "").partition("=")
    return _OTHER_SHEET_REFERENCE.sub("", formula)


def _text_boxes(table: Element) -> list[str]:
    """The paragraphs of the shapes that are anchored to a sheet, or to its cells."""
    return [
        *_paragraphs(table, ".//{*}shapes//{*}p"),
        *_paragraphs(table, ".//{*}table-cell/{*}frame//{*}p"),
        *_paragraphs(table, ".//{*}table-cell/{*}custom-shape//{*}p"),
    ]


def _paragraphs(element: Element, path: str) -> list[str]:
    return [" ".join(paragraph.itertext()) for paragraph in element.iterfind(path)]
