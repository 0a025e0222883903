"""Finds a header of one or more tiers, and says which declared column stands under each heading."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from poverka.files.grids import Position
from poverka.files.problems import excerpt, suggestion
from poverka.lab.scalars import is_dash
from poverka.lab.tables.headings import Names, names_of, recognise
from poverka.lab.tables.located import ASIDE, NUMBER, TITLE_ROWS, Row
from poverka.lab.tables.sheets import Sheet, at
from poverka.lab.tables.unit_words import is_unit, split_unit
from poverka.metrology.declarations import Field
from poverka.metrology.text import _

MOST_TIERS = 4
_FIGURES = re.compile(r"[-+\d.,e]*")
_FRACTION = re.compile(r"[-+−]?\d[\d\s]*[.,]\d+")


class Tier(NamedTuple):
    """One heading over a column."""

    text: str
    anchor: Position
    beside: bool = False  # it stands to the left over empty cells, as a merged one does once saved as CSV


class Heading(NamedTuple):
    name: str
    units: tuple[tuple[str, Position], ...]  # the column's own, each with its cell
    used: tuple[Position, ...]  # the cells that are wholly understood


@dataclass
class Header:
    bottom: int  # the index of its last row among the sheet's
    tiers: list[Row]
    columns: dict[int, Heading] = field(default_factory=dict)

    @property
    def line(self) -> int:
        return self.tiers[-1][0]

    @property
    def score(self) -> int:
        return len({heading.name for heading in self.columns.values()} - set(ASIDE))


def _stack(sheet: Sheet, tiers: Sequence[Row], column: int) -> list[Tier]:
    """The headings over a column, from the top."""
    stack: list[Tier] = []
    for n, (line, cells) in enumerate(tiers):
        if at(cells, column):
            if not stack or stack[-1].anchor != sheet.anchor(line, column):
                stack.append(Tier(cells[column], sheet.anchor(line, column)))
        elif any(at(lower, column) for _line, lower in tiers[n + 1 :]):
            left = next((c for c in range(min(column, len(cells)) - 1, -1, -1) if cells[c]), None)
            if left is not None and (line, left) not in sheet.anchors:
                stack.append(Tier(cells[left], (line, left), beside=True))
    return stack


def _label(text: str) -> str:
    label, unit = split_unit(text)
    return label if label and is_unit(unit) else text


def _read_stack(stack: list[Tier], names: Names) -> Heading | None:
    """Headings that name a column together outrank one that does so alone. Only units may stand below them."""
    for last in range(len(stack) - 1, -1, -1):
        lowest = stack[last]
        below = [(tier.text.strip("[]() "), tier.anchor) for tier in stack[last + 1 :] if not tier.beside]
        if any(not (is_unit(text) or is_dash(text)) for text, _anchor in below):
            break
        units = [(text, anchor) for text, anchor in below if not is_dash(text)]
        used = (lowest.anchor, *(anchor for _text, anchor in below))
        if lowest.beside:
            continue
        label, unit = _label(lowest.text), split_unit(lowest.text)[1]
        for first in range(last):
            above = [_label(tier.text) for tier in stack[first:last] if not is_unit(tier.text) or len(tier.text) == 1]
            for words in ([*above, label], [label, *above[::-1]]) if above else ():
                found = recognise(" ".join(words), names)
                if found and not found[1] and found[0] not in ASIDE:
                    return Heading(found[0], (*[(unit, lowest.anchor)] * (label != lowest.text), *units), used)
        if found := recognise(lowest.text, names):
            return Heading(found[0], (*[(found[1], lowest.anchor)] * bool(found[1]), *units), used)
    return None


def _only_figures(rows: Sequence[Row]) -> bool:
    return all(_FIGURES.fullmatch("".join(cells)) for _line, cells in rows[:TITLE_ROWS])


def find_header(sheet: Sheet, columns: Sequence[Field]) -> Header | None:
    """The first rows that name the most columns."""
    names, best = names_of(columns), None
    tiers: list[Row] = []
    for bottom, (line, cells) in enumerate(sheet.rows[:TITLE_ROWS]):
        if line in sheet.grid.hidden_lines:
            continue
        if sum(1 for cell in cells if _FRACTION.fullmatch(cell)) > 1:
            if best and best.score >= sum(column.required is True for column in columns):
                break
            tiers = []
            continue
        tiers = [*tiers[1 - MOST_TIERS :], (line, cells)]
        header = Header(bottom, tiers)
        for column in range(max(len(row) for _line, row in tiers)):
            if heading := _read_stack(_stack(sheet, tiers, column), names):
                header.columns[column] = heading
        if header.score > (best.score if best else 0):
            best = header
        if (
            best is header
            and header.score == len(header.columns) == len(cells)
            and _only_figures(sheet.rows[bottom + 1 :])
        ):
            break  # no row below can be a part of it
    return best


def settle_columns(sheet: Sheet, header: Header, body: list[Row], columns: Sequence[Field], *, strict: bool) -> None:
    """Drops what only looks like a column, and refuses a repeated, hidden or unknown one."""
    line, lowest = header.tiers[-1]
    taken: set[str] = set()
    for column in range(max(len(cells) for _line, cells in (*header.tiers, *body))):
        heading, text = header.columns.get(column), at(lowest, column)
        own = [cells[column] for n, cells in body if at(cells, column) and sheet.anchor(n, column)[1] == column]
        twice = heading and sum(other.name == heading.name for other in header.columns.values()) > 1
        if not own and (sheet.anchor(line, column)[1] != column or (twice and not text)):
            header.columns.pop(column, None)  # the rest of a wide merged column, or a word of the title
        elif heading and heading.name in taken:
            sheet.refuse("repeated-column", _("this column is in the table twice. Keep one"), line, heading.name)
        elif heading and heading.name not in ASIDE:
            taken.add(heading.name)
            _refuse_unseen(sheet, heading, column, line)
        elif heading:
            continue
        elif text and strict:
            hint = suggestion(text, [declared.name for declared in columns])
            sheet.refuse("unknown-column", _("unknown column. {hint}", hint=hint), line, excerpt(text))
        elif not text and column == 0 and own and all(map(NUMBER.fullmatch, own[:2])) and own[0].isdecimal():
            above = [cells[0] for _line, cells in header.tiers if cells[0]]
            if all(cell.isdecimal() or not NUMBER.fullmatch(cell) for cell in own) and (not above or own[0] == "1"):
                header.columns[column] = Heading("#", (), ())  # the unnamed index that pandas writes


def _refuse_unseen(sheet: Sheet, heading: Heading, column: int, line: int) -> None:
    if column in sheet.grid.hidden_columns:
        sheet.refuse(
            "hidden", _("this column is hidden. Show it, so that what is judged can be seen"), line, heading.name
        )
    for position in heading.used:
        look = sheet.look(*position)
        if look.struck or look.unseen or look.doubt:
            message = _("this heading is struck through or cannot be seen. Type it plainly, or remove its column")
            sheet.refuse("hidden", sheet.about_cell(*position, message), position[0], heading.name)
