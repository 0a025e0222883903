"""Finds the instruments in a lab's register: its header, what each column means, and which rows are instruments."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from poverka.files.problems import Problem, excerpt, refusal, suggestion
from poverka.lab.imports.books import Cell, cell_at, placed
from poverka.lab.imports.headings import LABELS, meaning, plain_heading
from poverka.lab.scalars import is_dash
from poverka.lab.tables.located import TITLE_ROWS, Row
from poverka.lab.tables.sheets import Sheet, at
from poverka.lab.tables.summaries import is_label
from poverka.lab.tables.unit_words import is_unit
from poverka.metrology.declarations import Field
from poverka.metrology.text import _

_DITTO = re.compile(r"""[-—– ]*(//|["″«»”]{1,2}|то ?же)[-—– ]*""", re.I)
_NOTHING = ("нет", "н/д", "н.д.", "n/a", "отсутствует", "нет данных", "не требуется")
_MOST_TIERS = 3


class Column(NamedTuple):
    sheet: str
    letter: str
    heading: str
    keys: tuple[str, ...]  # none, if it is left out
    unit: str = ""


@dataclass
class Register:
    columns: list[Column] = field(default_factory=list)
    rows: list[dict[str, Cell]] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    advice: list[Problem] = field(default_factory=list)


def _tiers(rows: Sequence[Row], column: int) -> list[str]:
    """The headings over a column. In a CSV, one that was merged stands to the left over empty cells."""
    found: list[str] = []
    for n, (_line, cells) in enumerate(rows):
        beside = [cell for cell in cells[:column] if cell][-1:] if any(at(r, column) for _l, r in rows[n + 1 :]) else []
        found += [" ".join(text.split()) for text in ([at(cells, column)] if at(cells, column) else beside)]
    return list(dict.fromkeys(found))


def _column(sheet: Sheet, rows: Sequence[Row], n: int, figures: Mapping[str, Field], told: Mapping[str, str]) -> Column:
    tiers, letter = _tiers(rows, n), sheet.grid.address(1, n)[:-1]
    together = " ".join(tiers)
    lowest = ", ".join(tiers[-2:]) if tiers and (is_unit(tiers[-1]) or tiers[-1].startswith(("мес", "лет"))) else ""
    spellings = filter(None, (lowest, together, " ".join(tiers[-2:]), *tiers[-1:]))
    key, unit = next(filter(None, (meaning(words, figures) for words in spellings)), ("", ""))
    for name in (letter, together, *tiers[-1:]):
        if (said := told.get(plain_heading(name))) is not None:
            return Column(sheet.grid.sheet, letter, together, tuple(said.split(",")) if said.strip("-") else (), unit)
    return Column(sheet.grid.sheet, letter, together, (key,) if key else (), unit)


def _is_data(cells: list[str]) -> bool:
    return sum(cell[:1].isdigit() for cell in set(cells)) > 1


def _header(sheet: Sheet, figures: Mapping[str, Field], told: Mapping[str, str]) -> tuple[int, int, dict[int, Column]]:
    """How many keys its best header names, the index of the row after that, and its columns."""
    best: tuple[tuple[int, int], int, dict[int, Column]] = (0, 0), 0, {}
    rows = sheet.rows[:TITLE_ROWS]
    for end in range(1, len(rows) + 1):
        if best[0][0] > 2 and (end > best[1] + 2 or _is_data(rows[end - 1][1])):
            break
        for tiers in (rows[start:end] for start in range(end - 1, max(end - _MOST_TIERS, 0) - 1, -1)):
            if len(set(tiers[0][1]) - {""}) < 2 and len(tiers) > 1:
                break  # a title
            width = max(len(cells) for _line, cells in tiers)
            own = (n for n in range(width) if any(sheet.anchor(line, n)[1] == n for line, _cells in tiers))
            columns = {n: _column(sheet, tiers, n, figures, {}) for n in own}
            score = len({c.keys for c in columns.values() if c.keys}), sum(bool(c.unit) for c in columns.values())
            merged = any(sheet.anchor(tiers[-1][0], n)[0] < tiers[-1][0] for n in columns)
            units = all(cell.startswith(("мес", "лет")) or is_unit(cell) for cell in tiers[-1][1] if cell)
            if score > best[0] or (score[0] and score == best[0] and end == best[1] + 1 and (merged or units)):
                best = score, end, {n: _column(sheet, tiers, n, figures, told) for n in columns}
    return len({key for column in best[2].values() for key in column.keys}), best[1], best[2]


class _Reader:
    def __init__(self, sheet: Sheet, end: int, columns: dict[int, Column], found: Register) -> None:
        self.sheet, self.end, self.columns, self.found = sheet, end, columns, found
        self.read = [(key, n) for n, column in columns.items() for key in column.keys]

    def say(self, into: list[Problem], code: str, message: object, line: int, column: int | None = None) -> None:
        into.append(placed(self.sheet.grid, self.sheet.file, code, message, line, column))

    def look_at_columns(self) -> None:
        line, first, body = self.sheet.rows[self.end - 1][0], dict[str, int](), self.sheet.rows[self.end :]
        for n in range(max(len(cells) for _line, cells in self.sheet.rows)):
            column = self.columns.get(n) or Column(self.sheet.grid.sheet, self.sheet.grid.address(1, n)[:-1], "", ())
            if column.heading or any(at(cells, n) and self.sheet.anchor(own, n)[1] == n for own, cells in body):
                self.found.columns.append(column)
            if column.keys and n in self.sheet.grid.hidden_columns:
                self.say(self.found.advice, "hidden", _("this column is hidden, and is read all the same"), line, n)
        for key, n in self.read:
            if first.setdefault(key, n) != n:
                message = _(
                    "this column and {other} both seem to hold `{key}`. Leave one out with `--column {letter}=-`",
                    other=self.columns[first[key]].letter,
                    key=key,
                    letter=self.columns[n].letter,
                )
                self.say(self.found.problems, "repeated-column", message, line, n)

    def _aside(self, line: int, cells: list[str]) -> bool:
        """Whether a row is a heading, a total, a signature or struck out. It is then named, and left out."""
        own = [text for n, text in enumerate(cells) if text and self.sheet.anchor(line, n)[1] == n]
        numbering = len(own) > 2 and own == [str(n + 1) for n in range(len(own))]
        if numbering or any(cells == row for _line, row in self.sheet.rows[max(0, self.end - _MOST_TIERS) : self.end]):
            return True
        given = {key for key, n in self.read if at(cells, n) and self.sheet.anchor(line, n)[1] == n}
        bare = len(given) < 3 and not (
            len(own) > 1 and {"serial", "inventory_number", "id"} & given and "type" in given
        )
        if bare or (own and is_label(own[0]) and len(own) < 5 and "type" not in given):
            message = _("the row “{text}” is not an instrument, and is left out", text=excerpt(" ".join(own)))
        elif all(
            self.sheet.look(line, n).struck for key, n in self.read if key in given & {"name", "type", "serial"}
        ) and given & {"name", "type", "serial"}:
            message = _("the row “{text}” is struck through, and is left out", text=excerpt(" ".join(own)))
        else:
            return False
        self.say(self.found.advice, "row-left-out", message, line)
        return True

    def rows(self) -> Iterator[dict[str, Cell]]:
        above: dict[str, Cell] = {}
        for line, cells in (row for row in self.sheet.rows[self.end :] if not self._aside(*row)):
            if line in self.sheet.grid.hidden_lines:
                self.say(self.found.advice, "hidden", _("this row is hidden, and is read all the same"), line)
            row = {}
            for key, n in self.read:
                column = self.columns[n]
                cell = cell_at(self.sheet, line, cells, n, column.heading, self.found.problems)
                if key in above and _DITTO.fullmatch(cell.text):
                    cell = cell._replace(text=above[key].text)
                elif is_dash(cell.text) or (cell.text.casefold() in _NOTHING and not key.startswith("spec.")):
                    cell = cell._replace(text="б/н" if key == "serial" else "")
                elif (
                    column.unit
                    and key.startswith(("spec.", "range"))
                    and cell.text.rstrip(")")[-1:].isdigit()
                    and not any(map(str.isalpha, cell.text.replace("от", "").replace("до", "")))
                ):
                    cell = cell._replace(text=f"{cell.text} {column.unit}")
                row[key] = cell
            yield (above := row)


def _corrections(told: Mapping[str, str], figures: Mapping[str, Field]) -> dict[str, str]:
    known = [*LABELS, *(f"spec.{name}" for name in figures)]
    for key in (key for keys in told.values() if keys.strip("-") for key in keys.split(",")):
        if ".".join(key.split(".")[:2]) not in known:
            message = _("“{text}” is not allowed here. {hint}", text=excerpt(key), hint=suggestion(key, known))
            raise refusal("usage", "--column", message)
    return {plain_heading(name): keys for name, keys in told.items()}


def read_register(sheets: Sequence[Sheet], figures: Mapping[str, Field], told: Mapping[str, str]) -> Register:
    """`told` gives the keys of some columns, by letter or heading. Every visible sheet with a header is read."""
    found, file, corrections = Register(), sheets[0].file, _corrections(told, figures)
    headed = [(sheet, *_header(sheet, figures, corrections)) for sheet in sheets if sheet.rows or sheet.grid.fault]
    if not sheets[0].grid.sheet:
        headed = sorted(headed, key=lambda own: -own[1])[:1]
    for sheet, score, end, columns in headed:
        if sheet.grid.fault:
            raise sheet.grid.fault
        if sheet.grid.hidden or score < 2:
            message = _("it is hidden, or has no register's header, and is not read")
            found.advice.append(placed(sheet.grid, file, "sheet-not-read", message, None))
            continue
        reader = _Reader(sheet, end, columns, found)
        reader.look_at_columns()
        found.rows += reader.rows()
    if not found.columns:
        message = _(
            "no header row was found. Name the columns: {names}", names=[LABELS[k] for k in ("name", "type", "serial")]
        )
        raise refusal("no-header", file, message, 1)
    seen = {plain_heading(name) for column in found.columns for name in (column.letter, column.heading)}
    for name in (name for name in corrections if not any(own == name or own.endswith(f" {name}") for own in seen)):
        raise refusal(
            "usage", "--column", _("the register has no column “{name}”. Give its letter", name=excerpt(name))
        )
    return found
