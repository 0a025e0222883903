"""Finds the cells of a workbook that change each time it is opened, such as =RAND(), and all that draw on them.

The file keeps only the value that such a cell had when it was saved, and a person who opens it sees another.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from poverka.files import disk
from poverka.files.formula_text import WHOLE_SHEET, Formula, Formulas, Mention, NamedTable, mentions, moved
from poverka.files.grids import Grid, Merge
from poverka.files.problems import excerpt
from poverka.metrology.text import Spelt, Text, _

# Each function, with its name in a Russian spreadsheet.
_CHANGING_FUNCTIONS = {
    "RAND": "СЛЧИС",
    "RANDBETWEEN": "СЛУЧМЕЖДУ",
    "RANDARRAY": "СЛУЧМАССИВ",
    "NOW": "ТДАТА",
    "TODAY": "СЕГОДНЯ",
    "INFO": "ИНФОРМ",
    "CELL": "ЯЧЕЙКА",
    "WEBSERVICE": "ВЕБСЛУЖБА",
    "RTD": "ДРВ",
    "DDE": "DDE",
}
_MAY_CALL_ONE = re.compile(rf"(?:{'|'.join(_CHANGING_FUNCTIONS)})\s*\(", re.IGNORECASE)
_TALLEST_SHORT_RANGE = 64  # lines
_DEEPEST_NAME = 20  # names that stand for one another
_HEADING_IN_BRACKETS = re.compile(r"\[(?!#)((?:'.|[^\[\]'])+)\]")  # but not [#This Row]


class _Range(NamedTuple):
    sheet: str  # without case
    cells: Merge


@dataclass
class _Sources:
    """What one formula's value comes from."""

    functions: list[str] = field(default_factory=list)  # the changing ones that it calls
    ranges: list[_Range] = field(default_factory=list)


def note_changing_cells(grids: Sequence[Grid], formulas: Formulas) -> None:
    """Set `changing` in the format of each cell that calls a changing function, or draws on a cell that does."""
    texts = [formula.text for formula in formulas.cells] + [name.text for name in formulas.names.values()]
    if not any(map(_MAY_CALL_ONE.search, texts)):
        return
    grids_by_name = {grid.sheet.casefold(): grid for grid in grids}
    finder = _SourceFinder(formulas, list(grids_by_name))
    dependents = _Dependents()
    causes: dict[Formula, Text] = {}
    for formula in formulas.cells:
        sources = finder.sources_of(formula)
        if sources.functions:
            causes[formula] = _cause(formula, sources.functions[0], grids_by_name[formula.sheet.casefold()])
        else:
            dependents.add(formula, sources.ranges)

    waiting = list(causes)
    while waiting:
        formula = waiting.pop()
        _mark(grids_by_name[formula.sheet.casefold()], formula.cells, causes[formula])
        for dependent in dependents.take(_Range(formula.sheet.casefold(), formula.cells)):
            if dependent not in causes:
                causes[dependent] = causes[formula]
                waiting.append(dependent)


def _cause(formula: Formula, function: str, grid: Grid) -> Text:
    return _(
        "it changes each time the file is opened, since it comes from {function}() in {address} of the sheet "
        "“{sheet}”. Type the value itself",
        function=Spelt(function, _CHANGING_FUNCTIONS[function]),
        address=grid.address(formula.cells.top, formula.cells.left),
        sheet=excerpt(formula.sheet),
    )


def _mark(grid: Grid, cells: Merge, cause: Text) -> None:
    """Mark a formula's cells. Of an array, which may be of any size, only those that hold something."""
    grid.ensure_format(cells.top, cells.left).changing = cause
    if (cells.top, cells.left) == (cells.bottom, cells.right):
        return
    for line, texts in grid.rows:
        if cells.top <= line <= cells.bottom:
            for column in range(cells.left, min(cells.right + 1, len(texts))):
                grid.ensure_format(line, column).changing = cause


class _SourceFinder:
    """Follows a formula's names and tables to its functions and cells."""

    def __init__(self, formulas: Formulas, sheets: list[str]) -> None:
        self.formulas = formulas
        self.sheets = sheets  # in their order, and without case

    def sources_of(self, formula: Formula) -> _Sources:
        """Where a formula works out which cells it takes, all that it could take are its sources."""
        found = list(self._mentions_through_names(formula, formula.text, followed=set(), depth=0))
        calls = [_function_name(mention.name) for mention in found if mention.is_call]
        sources = _Sources(functions=[name for name in calls if name in _CHANGING_FUNCTIONS])
        for mention in found:
            sources.ranges += self._ranges(mention, formula)
        if "INDIRECT" in calls:
            sources.ranges = [_Range(sheet, WHOLE_SHEET) for sheet in self.sheets]
        elif "OFFSET" in calls:
            sources.ranges = [_Range(source.sheet, WHOLE_SHEET) for source in sources.ranges]
        return sources

    def _mentions_through_names(self, formula: Formula, text: str, followed: set[str], depth: int) -> Iterator[Mention]:
        """What a text mentions, and what the names in it do. INDIRECT may take a name in quotes."""
        for mention in mentions(text):
            yield mention
            sheet = mention.sheets[0] if mention.sheets else formula.sheet
            quoted_name = mention.text if "INDIRECT" in text.upper() else ""
            name = self.formulas.name_on(sheet, mention.name or quoted_name)
            if name and name.text not in followed and depth < _DEEPEST_NAME:
                followed.add(name.text)
                meaning = moved(name.text, name.base, (formula.cells.top, formula.cells.left))
                yield from self._mentions_through_names(formula, meaning, followed, depth + 1)

    def _ranges(self, mention: Mention, formula: Formula) -> list[_Range]:
        if mention.cells:
            return [_Range(sheet, mention.cells) for sheet in self._sheets_between(mention.sheets or [formula.sheet])]
        table = self.formulas.tables.get(mention.name.casefold())
        if table and not mention.is_call:
            return [_Range(table.sheet.casefold(), _cells_of_table(table, mention.columns, formula))]
        return []

    def _sheets_between(self, ends: list[str]) -> list[str]:
        """The sheets from one to another. There are none for those of another workbook."""
        indexes = [self.sheets.index(end.casefold()) for end in ends if end.casefold() in self.sheets]
        return self.sheets[min(indexes) : max(indexes) + 1] if indexes else []


def _function_name(written: str) -> str:
    """A function's name without the prefix of a newer one, as in _xlfn.RANDARRAY."""
    return written.rpartition(".")[2].upper()


def _cells_of_table(table: NamedTable, columns: str, formula: Formula) -> Merge:
    """The cells that a reference such as Readings[[#This Row],[Rising]] means."""
    cells = table.cells
    named = [re.sub("'(.)", r"\1", heading).casefold() for heading in _HEADING_IN_BRACKETS.findall(columns)]
    indexes = [index for index, heading in enumerate(table.headings) if heading.casefold() in named]
    if indexes:
        cells = cells._replace(left=cells.left + min(indexes), right=cells.left + max(indexes))
    if "#this row" in columns.casefold():
        cells = cells._replace(top=formula.cells.top, bottom=formula.cells.bottom)
    return cells


class _Dependents:
    """Which formulas draw on which cells. A short range is kept under each of its lines, and a tall one its columns."""

    def __init__(self) -> None:
        self._formulas: dict[_Range, list[Formula]] = defaultdict(list)
        self._by_line: dict[tuple[str, int], list[_Range]] = defaultdict(list)
        self._by_column: dict[tuple[str, int], list[_Range]] = defaultdict(list)

    def add(self, formula: Formula, sources: list[_Range]) -> None:
        for source in sources:
            if source not in self._formulas:
                self._index(source)
            self._formulas[source].append(formula)

    def _index(self, source: _Range) -> None:
        if _is_tall(source.cells):
            for column in _columns(source.cells):
                self._by_column[source.sheet, column].append(source)
            return
        for line in range(source.cells.top, source.cells.bottom + 1):
            self._by_line[source.sheet, line].append(source)

    def take(self, changed: _Range) -> Iterator[Formula]:
        """The formulas that draw on any of these cells, through ranges that were not taken before."""
        for source in self._ranges_near(changed):
            if source.sheet == changed.sheet and _overlap(source.cells, changed.cells):
                yield from self._formulas.pop(source, ())

    def _ranges_near(self, changed: _Range) -> list[_Range]:
        if _is_tall(changed.cells):
            return list(self._formulas)
        near = []
        for line in range(changed.cells.top, changed.cells.bottom + 1):
            near += self._by_line[changed.sheet, line]
        for column in _columns(changed.cells):
            key = (changed.sheet, column)
            self._by_column[key] = [source for source in self._by_column[key] if source in self._formulas]
            near += self._by_column[key]
        return near


def _columns(cells: Merge) -> range:
    """The columns of a range. All that are past a table's widest count as one."""
    return range(min(cells.left, disk.MAX_COLUMNS), min(cells.right, disk.MAX_COLUMNS) + 1)


def _is_tall(cells: Merge) -> bool:
    return cells.bottom - cells.top >= _TALLEST_SHORT_RANGE


def _overlap(one: Merge, other: Merge) -> bool:
    share_lines = one.top <= other.bottom and other.top <= one.bottom
    return share_lines and one.left <= other.right and other.left <= one.right
