"""A day's workbook: its sheets of readings, cut into one table a session."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from poverka.files.grids import Grid
from poverka.files.problems import LabError, Problem, collected, excerpt
from poverka.lab.forms import form_rows
from poverka.lab.grids import as_csv
from poverka.lab.imports.books import Cell, cell_at, placed
from poverka.lab.imports.workbook_rows import header_row, own_key, says
from poverka.lab.tables import rows_of
from poverka.lab.tables.headings import names_of, recognise
from poverka.lab.tables.located import NUMBER, Located, Row
from poverka.lab.tables.seen import locate_in
from poverka.lab.tables.sheets import Sheet, at
from poverka.metrology.declarations import Scope, Table
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import _

LIMITS = _("Limits, for reference")
_MARK = re.compile(r".*\[(\w+)\]")


@dataclass
class Part:
    """The rows of one sheet that are one session's."""

    sheet: Sheet
    top: int  # the index of the header's row that names the instruments
    head: list[Row]
    rows: list[Row]
    instrument: Cell
    date: Cell | None
    found: Located | None = None

    def table(self, procedure: Procedure) -> Table | None:
        """By the sheet's name, or by the name in brackets in its title."""
        marks = [mark[1] for _line, cells in self.head[: self.top] for text in cells if (mark := _MARK.fullmatch(text))]
        name = self.sheet.grid.sheet
        return next(
            (t for t in procedure.tables if t.name in marks or (not marks and says(name, t.name, t.title))), None
        )

    def placed(self, problem: Problem, line: int | None) -> Problem:
        column = self.found.places.get(problem.column or "") if self.found else None
        if column is None and problem.column:  # the table was not located, so the heading is all that is known
            cells = enumerate(self.head[self.top][1])
            column = next(
                (n for n, text in cells if problem.column in (excerpt(text), re.split(r"[ ,\[(]", text)[0])), None
            )
        heading = problem.column or "" if column is None else at(self.head[self.top][1], column)
        grid, file = self.sheet.grid, self.sheet.file
        return placed(grid, file, problem.code, problem.message, line or self.rows[0][0], column, heading)

    def _grid(self, table: Table) -> Grid:
        """The sheet as if it held this session's table alone."""
        names, dropped = names_of(table.columns), set()
        for n, text in enumerate(self.head[self.top][1]):
            foreign = recognise(text, names) is None
            unused = foreign and not any(at(cells, n) for _line, cells in self.rows)
            if n == self.instrument.column or (foreign and (own_key(text) or says(text, LIMITS))) or (text and unused):
                dropped.add(n)
        grid, stored = self.sheet.grid, dict(self.sheet.grid.rows)
        lines = [
            line
            for line, cells in (*self.head, *self.rows)
            if not any(map(_MARK.fullmatch, cells)) or line >= self.head[self.top][0]
        ]
        rows = [(line, ["" if n in dropped else text for n, text in enumerate(stored[line])]) for line in lines]
        kept = [(line, n) for line, cells in rows for n in range(len(cells)) if n not in dropped]
        return replace(
            grid,
            rows=[(line, cells) for line, cells in rows if any(cells)],
            looks={position: grid.looks[position] for position in kept if position in grid.looks},
            merges=[merge for merge in grid.merges if merge.top in lines and merge.left not in dropped],
        )

    def text(self, table: Table, scope: Scope, language: str, advice: list[Problem]) -> bytes | None:
        """As the session's CSV; None if nothing but its points is filled in."""
        faults: list[Problem] = []
        with collected(faults):
            self.found = found = locate_in([self._grid(table)], self.sheet.file, table.columns, scope)
            advice += [self.placed(problem, problem.line) for problem in found.advice]
            points = max(map(len, form_rows(table, scope)), default=0)
            if not any(any(found.cells.get(column.name, ())) for column in table.columns[points:] or table.columns):
                return None
            rows_of(found, self.sheet.file, table, scope)
        if faults:
            raise LabError(*(self.placed(problem, problem.line) for problem in faults))
        return as_csv(found, table, scope, language)


def parts_of(sheets: Sequence[Sheet], problems: list[Problem], advice: list[Problem]) -> Iterator[Part]:
    for sheet in (sheet for sheet in sheets if sheet.rows):
        grid, top = sheet.grid, header_row(sheet)
        if grid.hidden or top is None:
            message = _("it is hidden, or has no column `instrument`, and is not read")
            advice.append(placed(grid, sheet.file, "sheet-not-read", message, None))
            continue
        keys = [own_key(text) for text in sheet.rows[top][1]]
        column, end = keys.index("instrument"), top + 1
        for line, cells in sheet.rows[end : end + 3]:  # lower tiers of the header
            if (at(cells, column) and sheet.anchor(line, column)[0] == line) or any(map(NUMBER.fullmatch, cells)):
                break
            end += 1
        parts: dict[tuple[str, str], Part] = {}
        for line, cells in sheet.rows[end:]:
            name = cell_at(sheet, line, cells, column, "instrument", problems)
            day = cell_at(sheet, line, cells, keys.index("date"), "date", problems) if "date" in keys else None
            if name.text:
                part = Part(sheet, top, sheet.rows[:end], [], name, day if day and day.text else None)
                parts.setdefault((name.text, day.text if day else ""), part).rows.append((line, cells))
            else:
                problems.append(
                    name.problem("missing", _("whose readings are these? Name the instrument in every row"))
                )
        yield from parts.values()
