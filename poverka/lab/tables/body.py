"""Takes the readings from the rows under a header, and names every row or cell that is something else."""

import re
from collections.abc import Sequence
from itertools import pairwise, takewhile

from poverka.files.problems import excerpt
from poverka.lab.scalars import is_dash
from poverka.lab.tables import summaries
from poverka.lab.tables.header import Header
from poverka.lab.tables.located import ASIDE, NUMBER, Located, Row, row_fault
from poverka.lab.tables.sheets import Sheet, at
from poverka.lab.tables.unit_words import mentioned, multiplier
from poverka.metrology.declarations import Field
from poverka.metrology.text import Text, _
from poverka.metrology.units import find_unit

_UNLIKELY, _DOUBTFUL = 1e-3, 0.05  # chances that readings are their own mean
_LAST_ROWS = 3
_FIGURES = re.compile(r"[-+.,]*[0-9][-+.,0-9]*")
_REMEDY = _("Only readings belong in the table: remove the row, or write «Среднее» or «Итого» in its first cell")


def is_textual(column: Field) -> bool:
    return column.kind in ("text", "id") or any(isinstance(value, str) for value in column.choices)


class Body:
    def __init__(self, sheet: Sheet, header: Header, columns: Sequence[Field], found: Located, strict: bool) -> None:
        self.sheet, self.header, self.found, self.strict = sheet, header, found, strict
        self.rows: list[Row] = []
        fields = {column.name: column for column in columns}
        self.assigned = {index: (heading.name, "") for index, heading in header.columns.items()}
        self.wanted = {index: fields[name] for index, (name, _unit) in self.assigned.items() if name not in ASIDE}
        self.numeric = [index for index, column in self.wanted.items() if not is_textual(column)]
        self.numbering = [index for index, (name, _unit) in self.assigned.items() if name == "#"]
        width = max(len(row) for _line, row in header.tiers)
        self.plain_width = width if sheet.bare and list(self.wanted) == list(range(width)) else 0

    def refuse_row(self, line: int, why: Text) -> None:
        self.sheet.refuse("not-a-reading", _("{why}. {remedy}", why=why, remedy=_REMEDY), line)

    def labelled(self, line: int, cells: list[str]) -> bool:
        """Whether a row calls itself a summary. It is left out where the label stands in place of a number."""
        for index, text in enumerate(cells):
            column = self.wanted.get(index)
            if not summaries.is_label(text) or (column and not self.strict and index != min(self.wanted)):
                continue
            if column and any(
                text.casefold() in map(str.casefold, (str(c), *more)) for c, more in column.choices.items()
            ):
                continue
            in_words = (column and is_textual(column)) or self.assigned.get(index, "  ")[0] == "*"
            if (in_words and len(text.split()) > 2) or (
                column and is_textual(column) and self.strict and not summaries.is_only_label(text)
            ):
                continue  # a note or a name that happens to start with such a word
            if not any(NUMBER.match(at(cells, n)) for n in self.wanted) and line != self.rows[-1][0]:
                self.refuse_row(line, _("“{text}” seems to head rows that are not readings", text=excerpt(text)))
            elif in_words and self.strict:
                self.refuse_row(line, _("“{text}” marks this row as a summary", text=excerpt(text)))
            else:
                message = _("the row “{text}” is a summary, and is left out", text=excerpt(text))
                self.sheet.advise("row-left-out", message, line)
            return True
        return False

    def seen(self, line: int, cells: list[str]) -> bool:
        """Whether every reading of a row is seen as it is stored."""
        sheet, before = self.sheet, len(self.sheet.problems)
        filled = [index for index in self.wanted if at(cells, index)]
        if line in sheet.grid.hidden_lines:
            sheet.refuse(
                "hidden", _("this row is hidden or filtered out. Show it if it is a reading, or delete it"), line
            )
            return False
        if any(
            sheet.look(line, index).struck
            for index, text in enumerate(cells)
            if text and self.assigned.get(index, "  ")[0] != "*"
        ):
            index = next(index for index, text in enumerate(cells) if text and sheet.look(line, index).struck)
            message = _("it is struck through. Delete what does not count, or remove the line through it")
            sheet.refuse("struck", sheet.about_cell(line, index, message), line, self.assigned.get(index, (None,))[0])
            return False
        for index in filled:
            look, name = sheet.look(line, index), self.wanted[index].name
            heading = self.found.units.get(name)
            doubt = (
                _("it holds {stored}, which cannot be seen", stored=excerpt(cells[index]))
                if look.unseen
                else look.doubt
            )
            if (
                heading
                and (unit := find_unit(look.unit, find_unit(heading) or ""))
                and unit != find_unit(heading, unit)
            ):
                doubt = _("its format shows {a}, and the heading says {b}", a=excerpt(look.unit), b=excerpt(heading))
            if doubt:
                message = _("{doubt}. Clear the cell's formatting, and check what it holds", doubt=doubt)
                sheet.refuse("shown-otherwise", sheet.about_cell(line, index, message), line, name)
            if look.comment:
                message = _(
                    "it has the comment “{text}”, which is not read", text=excerpt(" ".join(look.comment.split()))
                )
                sheet.advise("comment", sheet.about_cell(line, index, message), line, name)
        return len(sheet.problems) == before

    def shaped(self, line: int, cells: list[str]) -> bool:
        sheet, width = self.sheet, max(len(row) for _line, row in self.header.tiers)
        own = [text if sheet.anchor(line, n)[1] == n else "" for n, text in enumerate(cells)]
        last = max((n for n, column in self.wanted.items() if column.required and not column.sparse), default=0)
        if fault := row_fault(own, self.assigned, width, sheet.grid.separator):
            sheet.refuse(*fault, line)
        elif sheet.grid.separator and len(cells) <= last and len(cells) < width:
            name = self.wanted[min(n for n in self.wanted if n >= len(cells))].name
            sheet.refuse("cut-off-row", _("the row is cut off before this column. Complete it"), line, name)
        else:
            return True
        return False

    def is_reading(self, line: int, cells: list[str]) -> bool:
        return (
            not self.labelled(line, cells)
            and (not self.strict or self.shaped(line, cells))
            and any(at(cells, index) and not is_dash(cells[index]) for index in self.wanted)
            and self.seen(line, cells)
        )

    def is_plain(self, cells: list[str]) -> bool:
        """A quick yes for most rows: bare figures, each under a column that is wanted."""
        return len(cells) == self.plain_width and _FIGURES.fullmatch("".join(cells)) is not None

    def look_at_notes(self, rows: list[Row]) -> None:
        """A unit in the notes may be meant for the readings beside it."""
        for index in (index for index, (name, _unit) in self.assigned.items() if name == "*"):
            for line, cells in rows:
                if any(mentioned(text := at(cells, index))) or multiplier(text):
                    message = _("the note “{text}” names a unit, and notes are not read", text=excerpt(text))
                    self.sheet.advise("note", self.sheet.about_cell(line, index, message), line)

    def refuse_summaries(self, rows: list[Row]) -> None:
        """Those that do not call themselves so."""
        lines, why = [line for line, _cells in rows], {}
        for index in () if self.sheet.bare else self.numeric:
            gathering = [n for n in lines if summaries.gathers(self.sheet.look(n, index).draws_on, n, lines)]
            for line in gathering if 2 * len(gathering) <= len(lines) else ():  # else the column is all look-ups
                address = self.sheet.grid.address(line, index)
                why[line] = _("the formula in {address} is computed from other rows", address=address)
        for index in self.numbering:
            numbered = [line for line, cells in rows if any(c.isdigit() for c in at(cells, index))]
            for line, cells in rows if numbered else ():
                text = at(cells, index)
                if line not in numbered and text and not is_dash(text):
                    why[line] = _("“{text}” stands where the row's number should", text=excerpt(text))
                elif line > numbered[-1] and numbered == lines[: len(numbered)] and len(numbered) > 1:
                    why[line] = _("this row has no number, unlike those above it")
        figures = [[at(cells, index) for index in self.numeric] for _line, cells in rows]
        for end in range(max(len(rows) - _LAST_ROWS, summaries.LEAST_ABOVE), len(rows)):
            tail = [n for n in range(end, len(rows)) if lines[n] not in why]
            likes = list(takewhile(bool, (summaries.likeness(figures[n], figures[:end]) for n in tail)))
            for n, like in zip(tail, likes, strict=True) if len(likes) == len(tail) else ():  # no reading follows one
                counted = any(at(rows[n][1], index).isdecimal() for index in self.numbering)
                doubt = _("its figures are the mean, the sum or the deviation of the rows above")
                if like and (like.finer or (like.chance < _UNLIKELY and not counted)):
                    why[lines[n]] = doubt
                elif like and like.chance < _DOUBTFUL:
                    self.sheet.advise("like-a-summary", _("{why}. It is counted as a reading", why=doubt), lines[n])
        for line in sorted(why):
            self.refuse_row(line, why[line])

    def fill_down(self, index: int, cells: list[str]) -> None:
        """A CSV keeps a cell that was merged down as one value over empty cells."""
        column, starts = self.wanted[index], [n for n, cell in enumerate(cells) if cell]
        runs = [end - start for start, end in pairwise([*starts, len(cells)])]
        grouped = starts[:1] == [0] and min(runs) > 1 and (is_textual(column) or len(runs) > 1)
        if not grouped or column.sparse or not (is_textual(column) or index == min(self.wanted)):
            return
        line = self.found.lines[1]
        if not column.required:
            message = _(
                "a value stands over empty cells, and may be meant for them too. Repeat it in each row, or put a dash"
            )
            self.sheet.refuse("empty-cell", message, line, column.name)
            return
        for n in range(len(cells)):
            cells[n] = cells[n] or cells[n - 1]
        self.sheet.advise("filled-down", _("each empty cell is read as the value above it"), line, column.name)

    def read(self, body: list[Row]) -> None:
        self.rows, found = body, self.found
        numbers = [str(n + 1) for n in range(len(self.assigned))]
        if body and len(self.wanted) > 2 and [at(body[0][1], index) for index in sorted(self.assigned)] == numbers:
            self.sheet.refuse("stray-cell", _("this row numbers the columns. Remove it"), body[0][0])
        rows = [(line, cells) for line, cells in body if self.is_plain(cells) or self.is_reading(line, cells)]
        if self.strict:
            self.refuse_summaries(rows)
            self.look_at_notes(body)
        found.lines = [line for line, _cells in rows]
        found.places = {column.name: index for index, column in self.wanted.items()}
        for index, column in self.wanted.items():
            cells = [row[index] if index < len(row) else "" for _line, row in rows]
            if self.strict and not all(cells):
                self.fill_down(index, cells)
            meant = {word for value, others in column.choices.items() for word in (value, *others)}
            signs = any(isinstance(word, str) and is_dash(word) for word in meant)
            found.cells[column.name] = cells if signs else [c if len(c) > 3 or not is_dash(c) else "" for c in cells]
            if stored := self.sheet.grid.numbers:
                found.exact |= {(column.name, n) for n in found.lines if self.sheet.anchor(n, index) in stored}
