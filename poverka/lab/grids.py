"""A table of readings as a grid of texts to type in, and the CSV that keeps it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

from poverka.files.delimited import read_delimited
from poverka.files.problems import collected
from poverka.lab.entering import spelt_choices, table_text
from poverka.lab.forms import form_rows, unit_of
from poverka.lab.tables.body import is_textual
from poverka.lab.tables.headings import names_of, recognise
from poverka.lab.tables.located import Located
from poverka.lab.tables.seen import locate
from poverka.metrology.declarations import Field, Scope, Table, unit_in
from poverka.metrology.text import Symbol, say
from poverka.metrology.units import find_unit

MOST_ROWS = 500
_FALLING = re.compile(r"(?<![a-z])(down|falling|descending|unloading)(?![a-z])|обратн|понижен|уменьшен|разгру", re.I)
_RISING = re.compile(r"(?<![a-z])(up|rising|ascending|loading)(?![a-z])|прямо|повышен|увеличен|нагружен", re.I)
Cells = list[list[str]]


def _heading(column: Field, unit: object) -> str:
    return f"{column.name} [{unit}]" if unit else column.name


def as_csv(found: Located, table: Table, scope: Scope, language: str) -> bytes:
    """A table that has been read without a problem."""
    columns = [c for c in table.columns if c.name in found.cells and (c.required or any(found.cells[c.name]))]
    units = [find_unit(text, unit_in(c.unit, scope)) if (text := found.units.get(c.name)) else "" for c in columns]
    cells = list(zip(*(found.cells[column.name] for column in columns), strict=True))
    return table_text(list(map(_heading, columns, units)), cells, [not is_textual(c) for c in columns], language)


@dataclass
class TypedTable:
    """`rows` have a cell for each declared column."""

    table: Table
    scope: Scope
    language: str
    file: str | None = None
    editable: bool = True  # else its file holds more than a grid can keep
    rows: Cells = field(default_factory=list)
    lines: list[int] = field(default_factory=list)  # of its rows in a file that is not editable
    headings: dict[str, str] = field(default_factory=dict)  # as its file has them
    units: dict[str, str] = field(default_factory=dict)

    @property
    def points(self) -> Cells:
        columns = self.table.columns
        return [
            [
                *(
                    spelt_choices(c, self.language).get(v) or say(v, self.language)
                    for c, v in zip(columns, row, strict=False)
                ),
                *[""] * (len(columns) - len(row)),
            ]
            for row in form_rows(self.table, self.scope)
        ]

    @property
    def given(self) -> int:
        """How many columns the procedure fills in."""
        return max(map(len, form_rows(self.table, self.scope)), default=0)

    def row_at(self, line: int | None) -> int | None:
        if line is None or self.editable:
            return line - 2 if line and line > 1 else None
        return self.lines.index(line) if line in self.lines else None

    def _take_plain(self, data: bytes, file: str) -> bool:
        """A header in the first line, and nothing but the table under it."""
        names = [column.name for column in self.table.columns]
        for grid in read_delimited(data, file, single=len(names) == 1):
            if grid.fault or not grid.rows or grid.rows[0][0] != 1 or grid.rows[-1][0] > MOST_ROWS + 1:
                continue
            head, body = grid.rows[0][1], dict(grid.rows[1:])
            known = dict(filter(None, (recognise(text, names_of(self.table.columns)) for text in head)))
            within = not any(any(cells[len(head) :]) or "\n" in "".join(cells) for cells in body.values())
            wide = all(len(cells) >= len(head) for cells in body.values()) or grid.separator != ","
            if len(known) == len(head) and within and wide and known.keys() <= {*names}:
                if any(unit and not find_unit(unit) for unit in known.values()):
                    continue
                self.units, self.headings = known, dict(zip(known, head, strict=True))
                rows = (dict(zip(known, body.get(line, ()), strict=False)) for line in range(2, grid.rows[-1][0] + 1))
                self.rows = [[row.get(name, "") for name in names] for row in rows]
                return True
        return False

    def take(self, data: bytes, file: str) -> None:
        self.file, self.editable = file, False
        with collected([]):
            self.editable = file.lower().endswith(".csv") and self._take_plain(data, file)
            if not self.editable:
                found = locate(data, file, self.table.columns, self.scope)
                self.lines, self.units = found.lines[:MOST_ROWS], found.units
                columns = [found.cells.get(own.name) or [""] * len(self.lines) for own in self.table.columns]
                self.rows = [[cells[n] for cells in columns] for n in range(len(self.lines))]

    def text(self, rows: Cells) -> bytes | None:
        """None while nothing but its points is typed."""
        rows = [[" ".join(cell.split()) for cell in row] for row in rows]
        while rows and not any(rows[-1]):
            rows.pop()
        if not rows or rows == self.points:
            return None
        kept = [n for n, c in enumerate(self.table.columns) if c.required or any(row[n] for row in rows)]
        columns = [self.table.columns[n] for n in kept]
        units = [None if is_textual(column) else unit_of(column, self.scope) for column in columns]
        head = [
            self.headings.get(column.name) or _heading(column, unit.unit if isinstance(unit, Symbol) else "")
            for column, unit in zip(columns, units, strict=True)
        ]
        numeric = [not is_textual(column) for column in columns]
        return table_text(head, [[row[n] for n in kept] for row in rows], numeric, self.language, as_typed=True)


def _stroke(column: Field) -> int:
    words = " ".join((column.name, say(column.label, "en"), say(column.label, "ru")))
    return -1 if _FALLING.search(words) else 1 if _RISING.search(words) else 0


def runs(table: Table, given: int) -> list[tuple[int, Sequence[int]]]:
    """The order in which readings are taken: each run's direction along the rows, and its columns.

    Unless the table says it, a column's name or label tells its stroke; with no strokes it is row by row.
    """
    names = [column.name for column in table.columns]
    if table.runs:
        found = [(-1 if name[0] == "-" else 1, [names.index(name.lstrip("-"))]) for name in table.runs]
        return [(way, [*range(given, 1)] * (n == 0) + own) for n, (way, own) in enumerate(found)]
    typed = [n for n, column in enumerate(table.columns) if n >= given and (column.required or column.sparse)]
    strokes = {n: _stroke(table.columns[n]) or 1 for n in typed or range(len(names))}
    found = [(way, list(own)) for way, own in groupby(strokes, strokes.__getitem__)]
    numbered = any(names[n][-1].isdigit() for n in strokes if strokes[n] < 0)
    if numbered or len(found) <= 2:
        return list(found)
    return [(way, [n for n in strokes if strokes[n] == way]) for way in (1, -1)]
