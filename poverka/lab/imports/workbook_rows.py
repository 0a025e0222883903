"""Reads two sheets of a day's workbook: that of the sessions, a row each, and that of what holds for the whole day.

A column of the sessions' sheet says which session a row is of, or holds a key of session.yaml, or a key of a new
instrument's card. Rows may be of different procedures, so what a heading means is settled for each row.
workbook_tables.py reads the other sheets, and actions/workbook.py writes the blank workbook.
"""

import datetime
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from poverka.files.problems import LabError, Problem, refusal, suggestion
from poverka.files.yamledit import Keys
from poverka.lab import formats
from poverka.lab.entering import session_cells, stored_value
from poverka.lab.field_declarations import FIELDS, Declarations
from poverka.lab.imports.books import Cell, identifier, read_cell, readable_text, reporting_at, with_place
from poverka.lab.imports.dates import cell_days
from poverka.lab.imports.headings import FurtherKeys, meaning, plain_heading, plain_headings, plain_labels
from poverka.lab.models import Card
from poverka.lab.own_fields import own_cells
from poverka.lab.scalars import is_dash
from poverka.lab.tables import decimal_marks
from poverka.lab.tables.located import TITLE_ROWS
from poverka.lab.tables.sheets import Sheet, text_at
from poverka.lab.tables.unit_words import split_unit
from poverka.metrology.declarations import Field
from poverka.metrology.procedure import Catalogue, Procedure
from poverka.metrology.text import Joined, Text, _
from poverka.metrology.units import find_unit

# The names of sheets.
SESSIONS = _("Sessions")
DAY = _("Day")
LISTS = _("Lists")

# The headings of the columns that say which session a row is of.
INSTRUMENT = _("Instrument")
DATE = _("Date")
LIKE = _("Like the instrument")
_IDENTITY_HEADINGS = {
    "instrument": (INSTRUMENT, "id", "прибор", "си"),
    "date": (DATE, "дата поверки", "session"),
    "like": (LIKE,),
}

_SECTION_LABELS = {
    "standards": _("Standard"),
    "operations": _("Operation"),
    "observations": _("Observation"),
    FIELDS: _("Field"),
}
_SESSION = formats.named(formats.SESSION)
# What a register's heading may mean, but a workbook's does not: here it is the session's, or has no place.
_NOT_OF_A_NEW_CARD = ("note", "id", "issued", "valid_until", "next_due", "number", "issuer")
_DOTTED_KEYS = re.compile(r"[\w.-]+")
_KEYS_AND_UNIT = re.compile(r"(?P<keys>[\w.]+) *[\[(](?P<unit>.+)[\])]$")  # conditions.pressure [mmHg]
_REPEATED_COLUMN = _("this column is in the table twice. Keep one")

# For a key that the procedure does not declare. It is stored all the same, for session.yaml's reader to judge.
_ANY_READINGS = Field("", _("Value"), kind="readings")
_ANY_TEXT = Field("", _("Note"), kind="text")


def says(text: str, *names: object) -> bool:
    """Whether a heading or a sheet's name is one of these names, in either language."""
    plain = plain_heading(text)
    return any(plain in plain_labels(name) for name in names)


def sheet_named(sheets: Sequence[Sheet], name: Text) -> Sheet | None:
    """The first visible sheet of this name."""
    for sheet in sheets:
        if not sheet.grid.hidden and says(sheet.grid.sheet, name):
            return sheet
    return None


def identity_key(heading: str) -> str | None:
    """For a column that says which session a row is of: "instrument", "date" or "like"."""
    for key, names in _IDENTITY_HEADINGS.items():
        if says(heading, key, *names):
            return key
    return None


def card_key(heading: str, further: FurtherKeys) -> str | None:
    """The key of a new instrument's card that a heading means, if any."""
    recognised = meaning(heading, further)
    if recognised is None or recognised.key in _NOT_OF_A_NEW_CARD:
        return None
    return recognised.key


def heading_of(keys: Keys, field: Field) -> Joined:
    """The heading that a blank workbook gives to a key of session.yaml, without its unit."""
    return Joined((_SECTION_LABELS.get(keys[0]), field.label), ": ")


def header_row(sheet: Sheet) -> int | None:
    """The index of the first row that has a column of instruments. A title merged over the whole row is not one."""
    for index, (_line, texts) in enumerate(sheet.rows[:TITLE_ROWS]):
        if len(set(texts)) > 1 and "instrument" in map(identity_key, texts):
            return index
    return None


# The cells of the two sheets


@dataclass
class SessionRow:
    """A row of the sheet of sessions."""

    instrument: Cell  # it also stands for the whole row in a message
    date: Cell | None = None
    like: Cell | None = None  # names the instrument whose card a new one takes after
    others: list[Cell] = field(default_factory=list)  # empty ones too, so that a problem can point at them


def session_rows(sheet: Sheet, problems: list[Problem]) -> list[SessionRow]:
    """Read the rows under the header of the sheet of sessions. Raises LabError if it has no header."""
    if sheet.grid.fault:
        raise sheet.grid.fault
    header_index = header_row(sheet)
    if header_index is None:
        message = _("no header row was found. Name the columns: {names}", names=["instrument", "date", "kind", "…"])
        raise refusal("no-header", sheet.file, with_place(message, sheet.grid), line=1)

    header_line, headings = sheet.rows[header_index]
    keys = [identity_key(heading) for heading in headings]
    for column, (heading, key) in enumerate(zip(headings, keys, strict=True)):
        is_repeated = heading in headings[:column] or (key is not None and key in keys[:column])
        if heading and is_repeated:
            problems.append(Cell(sheet, header_line, column).problem("repeated-column", _REPEATED_COLUMN))

    rows = []
    for line, texts in sheet.rows[header_index + 1 :]:
        cells = []
        for column in range(max(len(headings), len(texts))):
            cells.append(read_cell(sheet, line, texts, column, text_at(headings, column), problems))
        instrument_cell = cells[keys.index("instrument")]
        rows.append(_session_row(cells, instrument_cell, problems))
    return rows


def _session_row(cells: Sequence[Cell], instrument: Cell, problems: list[Problem]) -> SessionRow:
    """Sort a row's cells by what they are for. It stops at a hidden one, so that a hidden row is reported once."""
    row = SessionRow(instrument)
    for cell in cells:
        if cell.text and _is_hidden(cell):
            problems.append(cell.problem("hidden", _("it is hidden or filtered out. Show it, or clear it")))
            break
        match identity_key(cell.heading):
            case "date":
                row.date = cell
            case "like":
                row.like = cell
            case None if is_dash(cell.text):
                row.others.append(cell._replace(text=""))
            case None if cell.text or cell.heading:
                row.others.append(cell)
    return row


def _is_hidden(cell: Cell) -> bool:
    grid = cell.sheet.grid
    return cell.line in grid.hidden_lines or cell.column in grid.hidden_columns


def day_cells(sheet: Sheet | None, problems: list[Problem]) -> list[Cell]:
    """Read the sheet of the day, if there is one. It has headings in its first column, and values in its second."""
    if sheet is None:
        return []
    cells = []
    for line, texts in sheet.rows:
        heading = texts[0]
        _first_line, first_column = sheet.anchor(line, 1)
        is_title = first_column == 0  # merged over both columns
        if heading and not is_title:
            cells.append(read_cell(sheet, line, texts, 1, heading, problems))
    return cells


# What the cells give for session.yaml


class SessionColumn(NamedTuple):
    """The key of session.yaml that a column holds."""

    keys: Keys
    field: Field
    unit: str  # if its heading gives one


class Headings:
    """What headings mean by one procedure; or, without one, as far as they mean the same by all."""

    def __init__(self, procedure: Procedure | None, own_fields: Declarations) -> None:
        self.of_cards = FurtherKeys({}, own_fields.of("card"))
        self.form_cells = session_cells(procedure) if procedure else {}
        self.fields: dict[Keys, Field] = {}
        for name, declared in _SESSION.items():
            if declared.kind not in ("raw", "mapping"):
                self.fields[name,] = declared
        self.fields.update(self.form_cells)

        self._by_dotted_name: dict[str, Keys] = {}
        self._by_label: dict[str, list[Keys]] = {}
        for keys, declared in self.fields.items():
            self._by_dotted_name.setdefault(".".join(keys).casefold(), keys)
            for label in plain_labels(declared.label) | plain_labels(heading_of(keys, declared)):
                self._by_label.setdefault(label, []).append(keys)
        self._add_own_fields(own_fields.of("session"))

    def _add_own_fields(self, declared: Sequence[Field]) -> None:
        """One answers to its bare label only where that means nothing else."""
        for keys, own in own_cells(declared).items():
            self.fields[keys] = own
            self.form_cells[keys] = own
            for label in plain_labels(heading_of(keys, own)) | plain_headings(own):
                if not card_key(label, self.of_cards):
                    self._by_label.setdefault(label, [keys])

    def column(self, heading: str) -> SessionColumn | None:
        """What a heading means: it is a key's dotted name or its label, perhaps with a unit."""
        for words, unit in _ways_to_split(heading):
            keys = self._declared_keys(words)
            if keys:
                return SessionColumn(keys, self.fields[keys], unit)
            keys = tuple(words.split("."))
            if keys[0] == FIELDS and card_key(words, self.of_cards):
                return None
            if not unit and _DOTTED_KEYS.fullmatch(words) and len(keys) > 1 and keys[0] in _SESSION:
                return SessionColumn(keys, _ANY_READINGS if "conditions" in keys else _ANY_TEXT, unit="")
        return None

    def _declared_keys(self, words: str) -> Keys | None:
        keys = tuple(words.strip().split("."))
        if keys in self.fields:
            return keys
        dotted_name = words.strip().casefold().replace(" ", "_")
        if dotted_name in self._by_dotted_name:
            return self._by_dotted_name[dotted_name]
        labelled = self._by_label.get(plain_heading(words), [])
        return labelled[0] if len(labelled) == 1 else None


def _ways_to_split(heading: str) -> Iterator[tuple[str, str]]:
    """A heading as words and a unit: first as words alone."""
    yield heading, ""
    yield split_unit(heading)
    match = _KEYS_AND_UNIT.match(heading)
    if match:
        yield match["keys"], match["unit"]


@dataclass
class SessionValues:
    """What a workbook gives for one session.yaml."""

    values: dict[Keys, Any] = field(default_factory=dict)
    cells: dict[Keys, Cell] = field(default_factory=dict)  # where each key is given, or else could have been

    def take(self, cell: Cell, column: SessionColumn, problems: list[Problem]) -> None:
        """Take a cell's value, unless it is empty or an earlier cell gave one."""
        if not cell.text or column.keys in self.values:
            self.cells.setdefault(column.keys, cell)
            return
        with reporting_at(cell, problems):
            _refuse_spoilt(cell, column)
        text = readable_text(cell) if column.keys == ("note",) else cell.text
        if column.field.kind == "time":
            text = cell.format.moment or text
        value = stored_value(_with_column_unit(text, column), column.field)
        self.values[column.keys] = value
        self.cells[column.keys] = cell
        if value == "fail":
            message = _("a failed operation needs its reason. Add a comma and the reason")
            problems.append(cell.problem("bad-value", message))


def _refuse_spoilt(cell: Cell, column: SessionColumn) -> None:
    """Raise BadValue for a name that is no longer what was typed, a date that cannot be, or a doubtful comma."""
    if column.field.kind in ("text", "id", "ids") and column.field is not _ANY_TEXT and column.keys != ("note",):
        identifier(cell)
    elif column.field.kind in ("date", "datetime"):
        cell_days(cell, datetime.date.today())
    elif cell.sheet.grid.separator == "," and decimal_marks.has_comma_like_thousands(cell.text):
        raise decimal_marks.refusal_of_mark(cell.text)


def session_values(row: SessionRow, day: Sequence[Cell], headings: Headings, problems: list[Problem]) -> SessionValues:
    """What a row gives for session.yaml, and where it is silent, what the sheet of the day gives."""
    session = SessionValues()
    for cell in row.others:
        column = headings.column(cell.heading)
        if column is None:
            _check_is_for_card(cell, headings, problems)
            continue
        if cell.text and column.keys in session.values:
            problems.append(cell.problem("repeated-column", _REPEATED_COLUMN))
        session.take(cell, column, problems)

    for cell in day:  # what this procedure does not know may be for another's
        column = headings.column(cell.heading)
        if column:
            session.take(cell, column, problems)
    return session


def named_procedure(row: SessionRow, card: Card, catalogue: Catalogue) -> str:
    """The id of the card's procedure that a row names; or, for a card with none, the designation that it gives.

    Empty if it names none. Raises LabError if it must, or names one that the card does not have.
    """
    cell = _procedure_cell(row)
    if not card.procedure_ids:
        return cell.text if cell else ""
    if cell is None and (card.procedure or len(card.procedure_ids) == 1):
        return ""
    for id in card.procedure_ids:
        if cell and catalogue[id].is_named(cell.text):
            return id
    message = _(
        "name one of this instrument's procedures in the column “Procedure”: {names}", names=list(card.procedure_ids)
    )
    raise LabError((cell or row.instrument).problem("bad-value", message))


def _procedure_cell(row: SessionRow) -> Cell | None:
    for cell in row.others:
        if cell.text and says(
            cell.heading, "procedure", "method", _SESSION["procedure"].label, _SESSION["method"].label
        ):
            return cell
    return None


def _check_is_for_card(cell: Cell, headings: Headings, problems: list[Problem]) -> None:
    """Report a filled cell that is not the session's, unless it is its card's or numbers the rows."""
    if not cell.text or card_key(cell.heading, headings.of_cards) or cell.heading.startswith(("spec.", "№")):
        return
    hint = suggestion(cell.heading, [".".join(keys) for keys in headings.fields])
    message = _("this instrument's procedure has no such column. {hint}", hint=hint)
    problems.append(cell.problem("unknown-column", message))


def _with_column_unit(text: str, column: SessionColumn) -> str:
    """A cell's text with its heading's unit after each bare number, unless that is the field's own unit anyway."""
    declared_unit = column.field.unit
    if not column.unit or (isinstance(declared_unit, str) and find_unit(column.unit, declared_unit) == declared_unit):
        return text
    readings = []
    for part in text.strip("[]").split(";"):
        reading = part.strip()
        is_bare = reading[-1:].isdigit() and not any(map(str.isalpha, reading))
        readings.append(f"{reading} {column.unit}" if is_bare else reading)
    return "; ".join(readings)
