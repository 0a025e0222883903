"""Finds the instruments in a lab's register: its header, what each column means, and which rows are instruments.

A register is laid out for people. It may have a title, a header of up to three tiers, headings between its rows,
totals, signatures and ditto marks. What comes out is each instrument's cells by key, for imports/cards.py.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from poverka.files.problems import Problem, excerpt, refusal, suggestion
from poverka.lab.imports.books import (
    Cell,
    error_fault,
    is_text_file,
    read_cell,
    sheet_problem,
    starts_in_column,
    starts_in_line,
)
from poverka.lab.imports.dates import DATE_KEYS, NO_NUMBER
from poverka.lab.imports.headings import LABELS, FurtherKeys, Meaning, meaning, plain_heading
from poverka.lab.scalars import is_dash
from poverka.lab.tables.located import TITLE_ROWS, Row
from poverka.lab.tables.sheets import Sheet, text_at
from poverka.lab.tables.summaries import is_label
from poverka.lab.tables.unit_words import is_unit
from poverka.metrology.text import _

_DITTO = re.compile(r"""[-—– ]*(//|["″«»”]{1,2}|то ?же)[-—– ]*""", re.IGNORECASE)
_WORDS_FOR_NOTHING = ("нет", "н/д", "н.д.", "n/a", "отсутствует", "нет данных", "не требуется")
_MOST_TIERS = 3  # rows of a header
_FEWEST_KEYS = 2  # a sheet whose best header names fewer is no register
_SURE_KEYS = 3  # a header that names so many is the one, and a row that fills so many is an instrument
_LONGEST_SUMMARY = 4  # cells in a row of totals
_NAMING_KEYS = {"name", "type", "serial"}
_IDENTIFYING_KEYS = {"serial", "inventory_number", "id"}

# The keys that the user has given to some columns, by `plain_heading` of their letters or headings.
_Overrides = Mapping[str, tuple[str, ...]]


class Column(NamedTuple):
    """A column of a register, and what it is taken to hold."""

    sheet: str
    letter: str
    heading: str
    keys: tuple[str, ...]  # none, if it is left out
    unit: str = ""


@dataclass
class Register:
    """What was found in a register's sheets."""

    columns: list[Column] = field(default_factory=list)
    rows: list[dict[str, Cell]] = field(default_factory=list)  # an instrument each, by key
    problems: list[Problem] = field(default_factory=list)
    advice: list[Problem] = field(default_factory=list)


class _Header(NamedTuple):
    sheet: Sheet
    end: int  # the index in the sheet's rows of the first one under it
    columns: dict[int, Column]  # by index

    def key_count(self) -> int:
        keys: set[str] = set()
        for column in self.columns.values():
            keys.update(column.keys)
        return len(keys)


def read_register(sheets: list[Sheet], further: FurtherKeys, column_keys: Mapping[str, str]) -> Register:
    """Read every visible sheet that has a register's header.

    `column_keys` is the user's word on some columns: by letter or
    heading, one key, several with commas, or "-" to leave the column out.
    """
    overrides = _parse_overrides(column_keys, further)
    headers = []
    for sheet in sheets:
        if sheet.rows or sheet.grid.fault:
            headers.append(_find_header(sheet, further, overrides))
    if headers and is_text_file(sheets):  # the right separator is the one that gives the best header
        headers = [max(headers, key=_Header.key_count)]

    register = Register()
    for header in headers:
        _read_sheet(header, register)
    if not register.columns:
        labels = [LABELS[key] for key in ("name", "type", "serial")]
        message = _("no header row was found. Name the columns: {names}", names=labels)
        raise refusal("no-header", sheets[0].file, message, line=1)
    _refuse_unused_overrides(overrides, register.columns)
    return register


def _read_sheet(header: _Header, register: Register) -> None:
    sheet = header.sheet
    if sheet.grid.fault:
        raise sheet.grid.fault
    if sheet.grid.hidden or header.key_count() < _FEWEST_KEYS:
        message = _("it is hidden, or has no register's header, and is not read")
        register.advice.append(sheet_problem(sheet, "sheet-not-read", message))
        return
    reader = _SheetReader(header, register)
    reader.add_columns()
    reader.check_repeated_keys()
    reader.add_rows()


# The user's word on the columns


def _parse_overrides(column_keys: Mapping[str, str], further: FurtherKeys) -> _Overrides:
    known = [*LABELS, *further.labels()]
    overrides = {}
    for column, text in column_keys.items():
        keys = tuple(text.split(",")) if text.strip("-") else ()
        for key in keys:
            without_member = ".".join(key.split(".")[:2])  # spec.polynomial of spec.polynomial.a0
            if without_member not in known:
                message = _("“{text}” is not allowed here. {hint}", text=excerpt(key), hint=suggestion(key, known))
                raise refusal("usage", "--column", message)
        overrides[plain_heading(column)] = keys
    return overrides


def _refuse_unused_overrides(overrides: _Overrides, columns: Sequence[Column]) -> None:
    names = set()
    for column in columns:
        names.add(plain_heading(column.letter))
        names.add(plain_heading(column.heading))
    for wanted in overrides:
        if not any(name == wanted or name.endswith(f" {wanted}") for name in names):  # the end is its lowest tier
            message = _("the register has no column “{name}”. Give its letter", name=excerpt(wanted))
            raise refusal("usage", "--column", message)


# The header


class _Score(NamedTuple):
    """How well some rows serve as the header. More is better, and keys count first."""

    keys: int
    units: int


def _find_header(sheet: Sheet, further: FurtherKeys, overrides: _Overrides) -> _Header:
    """Try each run of one to three rows near the top as the header, and take the one that names the most keys."""
    rows = sheet.rows[:TITLE_ROWS]
    best_score = _Score(keys=0, units=0)
    best_tiers: Sequence[Row] = []
    best_end = 0
    for end, (_line, texts) in enumerate(rows, 1):
        is_below_best = end >= best_end + _MOST_TIERS  # too far to be a lower tier of it
        if best_score.keys >= _SURE_KEYS and (is_below_best or _is_data(texts)):
            break
        for tiers in _runs_ending_at(rows, end):
            score = _score(_columns(sheet, tiers, further, overrides={}))
            is_as_good = score == best_score and score.keys > 0
            ends_one_row_lower = end == best_end + 1
            if score > best_score or (is_as_good and ends_one_row_lower and _ends_in_lower_tier(sheet, tiers)):
                best_score = score
                best_tiers = tiers
                best_end = end
    return _Header(sheet, best_end, _columns(sheet, best_tiers, further, overrides))


def _runs_ending_at(rows: Sequence[Row], end: int) -> Iterator[Sequence[Row]]:
    """The last one, two and three rows before `end`, as long as no title is above the last."""
    for count in range(1, min(_MOST_TIERS, end) + 1):
        _line, top_texts = rows[end - count]
        is_title = len(set(top_texts) - {""}) < 2
        if is_title and count > 1:
            return
        yield rows[end - count : end]


def _score(columns: Mapping[int, Column]) -> _Score:
    keys = {column.keys for column in columns.values() if column.keys}
    with_unit = [column for column in columns.values() if column.unit]
    return _Score(keys=len(keys), units=len(with_unit))


def _is_data(texts: list[str]) -> bool:
    """Whether a row has several numbers, as no header has."""
    numbers = {text for text in texts if text[:1].isdigit()}
    return len(numbers) > 1


def _is_unit(text: str) -> bool:
    """Whether a heading is only a unit, or that of an interval."""
    return is_unit(text) or text.startswith(("мес", "лет"))


def _ends_in_lower_tier(sheet: Sheet, tiers: Sequence[Row]) -> bool:
    """Whether the last of these rows belongs to the header above it: it is merged with that, or has only units."""
    line, texts = tiers[-1]
    if not all(starts_in_line(sheet, line, index) for index in _column_indexes(sheet, tiers)):
        return True
    return all(_is_unit(text) for text in texts if text)


def _column_indexes(sheet: Sheet, tiers: Sequence[Row]) -> Iterator[int]:
    """The columns under these rows, except any that is only the right part of merged cells."""
    width = max((len(texts) for _line, texts in tiers), default=0)
    for index in range(width):
        if any(starts_in_column(sheet, line, index) for line, _texts in tiers):
            yield index


def _columns(sheet: Sheet, tiers: Sequence[Row], further: FurtherKeys, overrides: _Overrides) -> dict[int, Column]:
    """What each column means if these rows are the header."""
    columns = {}
    for index in _column_indexes(sheet, tiers):
        headings = _headings_over(tiers, index)
        letter = _letter(sheet, index)
        whole_heading = " ".join(headings)
        key, unit = _meaning_of(headings, further)
        keys: tuple[str, ...] = (key,) if key else ()
        for name in (letter, whole_heading, *headings[-1:]):
            if plain_heading(name) in overrides:
                keys = overrides[plain_heading(name)]
                break
        columns[index] = Column(sheet.grid.sheet, letter, whole_heading, keys, unit)
    return columns


def _letter(sheet: Sheet, index: int) -> str:
    return sheet.grid.address(1, index).removesuffix("1")


def _headings_over(tiers: Sequence[Row], index: int) -> list[str]:
    """The headings over a column, from the top down and without repeats.

    In a CSV, a heading that was merged over several columns stands in the first of them, and leaves the others empty.
    """
    headings = []
    for tier, (_line, texts) in enumerate(tiers):
        text = text_at(texts, index)
        if not text and any(text_at(lower, index) for _line, lower in tiers[tier + 1 :]):
            text = next(filter(None, reversed(texts[:index])), "")
        if text:
            headings.append(" ".join(text.split()))
    return list(dict.fromkeys(headings))


def _meaning_of(headings: Sequence[str], further: FurtherKeys) -> Meaning:
    """Try a column's headings as a label and its unit, then all together, then the lowest two, then the lowest."""
    wordings = [" ".join(headings), " ".join(headings[-2:]), *headings[-1:]]
    if headings and _is_unit(headings[-1]):
        wordings.insert(0, ", ".join(headings[-2:]))
    for wording in filter(None, wordings):
        recognised = meaning(wording, further)
        if recognised:
            return recognised
    return Meaning(key="", unit="")


# The rows


class _SheetReader:
    """Adds one sheet's columns and instruments to a `Register`."""

    def __init__(self, header: _Header, register: Register) -> None:
        self.sheet = header.sheet
        self.columns = header.columns
        self.register = register
        self.header_rows = self.sheet.rows[max(0, header.end - _MOST_TIERS) : header.end]
        self.header_line, _texts = self.header_rows[-1]
        self.body = self.sheet.rows[header.end :]
        self.keyed_columns: list[tuple[str, int]] = []  # each key, with the index of its column
        for index, column in self.columns.items():
            self.keyed_columns.extend((key, index) for key in column.keys)

    def _advise(self, code: str, message: object, line: int, index: int | None = None) -> None:
        self.register.advice.append(sheet_problem(self.sheet, code, message, line, index))

    def _has_text(self, line: int, texts: list[str], index: int) -> bool:
        return bool(text_at(texts, index)) and starts_in_column(self.sheet, line, index)

    def add_columns(self) -> None:
        """List every column that has a heading or holds anything, so that the user sees what is left out."""
        width = max(len(texts) for _line, texts in self.sheet.rows)
        for index in range(width):
            unheaded = Column(self.sheet.grid.sheet, _letter(self.sheet, index), heading="", keys=())
            column = self.columns.get(index, unheaded)
            if column.heading or any(self._has_text(line, texts, index) for line, texts in self.body):
                self.register.columns.append(column)
            if column.keys and index in self.sheet.grid.hidden_columns:
                self._advise("hidden", _("this column is hidden, and is read all the same"), self.header_line, index)

    def check_repeated_keys(self) -> None:
        first_indexes: dict[str, int] = {}
        for key, index in self.keyed_columns:
            first_index = first_indexes.setdefault(key, index)
            if first_index != index:
                message = _(
                    "this column and {other} both seem to hold `{key}`. Leave one out with `--column {letter}=-`",
                    other=self.columns[first_index].letter,
                    key=key,
                    letter=self.columns[index].letter,
                )
                problem = sheet_problem(self.sheet, "repeated-column", message, self.header_line, index)
                self.register.problems.append(problem)

    def add_rows(self) -> None:
        """Add each row that is an instrument. There is advice on any other, unless it is part of a header."""
        previous: dict[str, Cell] = {}
        for line, texts in self.body:
            filled = [text for index, text in enumerate(texts) if self._has_text(line, texts, index)]
            if _numbers_the_columns(filled) or self._repeats_header(texts):
                continue
            reason = self._reason_to_leave_out(line, texts, filled)
            if reason:
                self._advise("row-left-out", reason, line)
                continue
            if line in self.sheet.grid.hidden_lines:
                self._advise("hidden", _("this row is hidden, and is read all the same"), line)
            row = self._read_row(line, texts, previous)
            self.register.rows.append(row)
            previous = row

    def _repeats_header(self, texts: list[str]) -> bool:
        return any(texts == header_texts for _line, header_texts in self.header_rows)

    def _reason_to_leave_out(self, line: int, texts: list[str], filled: list[str]) -> object:
        """Why a row is no instrument: it is a heading, a total or a signature, or is struck out. Else None."""
        keys = {key for key, index in self.keyed_columns if self._has_text(line, texts, index)}
        shown = excerpt(" ".join(filled))
        if not _describes_instrument(keys, filled):
            return _("the row “{text}” is not an instrument, and is left out", text=shown)
        if self._is_struck_out(line, keys & _NAMING_KEYS):
            return _("the row “{text}” is struck through, and is left out", text=shown)
        return None

    def _is_struck_out(self, line: int, naming_keys: set[str]) -> bool:
        """Whether a row has cells that name an instrument, and all of them are struck through."""
        struck = []
        for key, index in self.keyed_columns:
            if key in naming_keys:
                struck.append(self.sheet.cell_format(line, index).struck)
        return bool(struck) and all(struck)

    def _read_row(self, line: int, texts: list[str], previous: Mapping[str, Cell]) -> dict[str, Cell]:
        row = {}
        for key, index in self.keyed_columns:
            column = self.columns[index]
            cell = self._read_cell(key, line, texts, index)
            if key in previous and _DITTO.fullmatch(cell.text):
                row[key] = cell._replace(text=previous[key].text, kept_as_text=True)  # it was checked where it stands
            else:
                row[key] = cell._replace(text=_meant_text(cell.text, key, column.unit))
        return row

    def _read_cell(self, key: str, line: int, texts: list[str], index: int) -> Cell:
        """An error in place of a date is left for imports/dates.py, since it may only mean that there is no date."""
        heading = self.columns[index].heading
        text = text_at(texts, index)
        if key in DATE_KEYS and error_fault(text):
            return Cell(self.sheet, line, index, text, heading)
        return read_cell(self.sheet, line, texts, index, heading, self.register.problems)


def _numbers_the_columns(filled: list[str]) -> bool:
    """Whether a row is 1, 2, 3…, as under the header of a printed form."""
    return len(filled) > 2 and filled == [str(number) for number in range(1, len(filled) + 1)]


def _describes_instrument(keys: set[str], filled: list[str]) -> bool:
    """Whether a row that fills these keys, with these texts in all, says enough to be an instrument."""
    if "type" in keys and keys & _IDENTIFYING_KEYS and len(filled) > 1:
        return True
    if len(keys) < _SURE_KEYS:
        return False
    is_summary = "type" not in keys and len(filled) <= _LONGEST_SUMMARY and is_label(filled[0])
    return not is_summary


def _meant_text(text: str, key: str, column_unit: str) -> str:
    """A cell's text; empty if it says that there is nothing, and with its column's unit if it is a bare figure."""
    is_figure = key.startswith("spec.")
    if is_dash(text) or (text.casefold() in _WORDS_FOR_NOTHING and not is_figure):  # a figure may be a flag: «нет»
        return NO_NUMBER if key == "serial" else ""
    if column_unit and (is_figure or key == "range") and _lacks_unit(text):
        return f"{text} {column_unit}"
    return text


def _lacks_unit(text: str) -> bool:
    """Whether a number or a range ends in a digit, and has no word but «от» and «до»."""
    without_words = text.replace("от", "").replace("до", "")
    return text.rstrip(")")[-1:].isdigit() and not any(map(str.isalpha, without_words))
