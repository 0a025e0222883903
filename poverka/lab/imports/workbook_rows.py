"""A day's workbook: its sheet of sessions, a row each, and the sheet of what holds for the whole day."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from poverka.files.problems import Problem, refusal, suggestion
from poverka.files.yamledit import Keys
from poverka.lab import formats
from poverka.lab.entering import session_cells, stored
from poverka.lab.imports.books import Cell, cell_at, placed
from poverka.lab.imports.headings import meaning, plain_heading
from poverka.lab.scalars import is_dash
from poverka.lab.tables.located import TITLE_ROWS
from poverka.lab.tables.sheets import Sheet, at
from poverka.lab.tables.unit_words import split_unit
from poverka.locale import LANGUAGES
from poverka.metrology.declarations import Field
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import Joined, Text, _, say
from poverka.metrology.units import find_unit

SESSIONS, DAY, LISTS = _("Sessions"), _("Day"), _("Lists")
INSTRUMENT, DATE, LIKE = _("Instrument"), _("Date"), _("Like the instrument")
SECTIONS = {"standards": _("Standard"), "operations": _("Operation"), "observations": _("Observation")}
_OWN = {"instrument": (INSTRUMENT, "id", "прибор", "си"), "date": (DATE, "дата поверки", "session"), "like": (LIKE,)}
_ANY_TEXT = Field("", _("Note"), kind="text")


def says(text: str, *names: object) -> bool:
    return plain_heading(text) in (plain_heading(say(name, language)) for name in names for language in LANGUAGES)


def own_key(heading: str) -> str | None:
    """The key of a column that says which session a row is of."""
    return next((key for key, names in _OWN.items() if says(heading, key, *names)), None)


def heading_of(keys: Keys, field: Field) -> object:
    return Joined((SECTIONS.get(keys[0]), field.label), ": ")


def sheet_named(sheets: Sequence[Sheet], name: Text) -> Sheet | None:
    return next((sheet for sheet in sheets if not sheet.grid.hidden and says(sheet.grid.sheet, name)), None)


@dataclass
class Line:
    """A row of the sheet of sessions."""

    anchor: Cell  # its instrument's
    own: dict[str, Cell] = field(default_factory=dict)  # instrument, date, like
    rest: list[Cell] = field(default_factory=list)  # all the others, empty ones too


def header_row(sheet: Sheet) -> int | None:
    """The index of the first row that has a column of instruments."""
    rows = enumerate(sheet.rows[:TITLE_ROWS])
    return next((n for n, (_line, cells) in rows if len(set(cells)) > 1 and "instrument" in map(own_key, cells)), None)


def lines_of(sheet: Sheet, problems: list[Problem]) -> Iterator[Line]:
    if (top := header_row(sheet)) is None:
        message = _("no header row was found. Name the columns: {names}", names=["instrument", "date", "kind", "…"])
        raise sheet.grid.fault or refusal("no-header", sheet.file, placed(sheet.grid, "", "", message, None).message, 1)
    if sheet.grid.fault:
        raise sheet.grid.fault
    first, head = sheet.rows[top]
    keys = [own_key(text) for text in head]
    for n, text in enumerate(head):
        if text and (text in head[:n] or (keys[n] and keys[n] in keys[:n])):
            problems.append(
                Cell(sheet, first, n).problem("repeated-column", _("this column is in the table twice. Keep one"))
            )
    for line, cells in sheet.rows[top + 1 :]:
        read = [cell_at(sheet, line, cells, n, at(head, n), problems) for n in range(max(len(head), len(cells)))]
        found = Line(read[keys.index("instrument")])
        for cell in read:
            if cell.text and (line in sheet.grid.hidden_lines or cell.column in sheet.grid.hidden_columns):
                problems.append(cell.problem("hidden", _("it is hidden or filtered out. Show it, or clear it")))
                break
            if key := own_key(cell.heading):
                found.own[key] = cell
            elif cell.text or cell.heading:
                found.rest.append(cell._replace(text="") if is_dash(cell.text) else cell)
        yield found


def day_cells(sheet: Sheet | None, problems: list[Problem]) -> list[Cell]:
    """A heading in the first column, and its value in the second."""
    rows = sheet.rows if sheet else ()
    return [
        cell_at(sheet, line, cells, 1, cells[0], problems)
        for line, cells in rows
        if sheet and cells[0] and sheet.anchor(line, 1)[1]
    ]


class Headings:
    """What the headings of the sheet of sessions mean by one procedure."""

    def __init__(self, procedure: Procedure | None) -> None:
        self.cells = session_cells(procedure) if procedure else {}
        self.known = {
            (field.name,): field for field in formats.SESSION if field.kind not in ("raw", "mapping")
        } | self.cells
        self.spelt: dict[str, list[Keys]] = {}
        for keys, own in self.known.items():
            for words in {
                plain_heading(say(name, language))
                for name in (own.label, heading_of(keys, own))
                for language in LANGUAGES
            }:
                self.spelt.setdefault(words, []).append(keys)

    def session_key(self, heading: str) -> tuple[Keys, Field, str] | None:
        """With the unit that the heading gives."""
        for words, unit in ((heading, ""), split_unit(heading), *re.findall(r"^([\w.]+) *[\[(](.+)[\])]$", heading)):
            keys = tuple(words.strip().split("."))
            keys = (
                next(
                    (
                        own
                        for own in self.known
                        if ".".join(own).casefold() == words.strip().casefold().replace(" ", "_")
                    ),
                    keys,
                )
                if keys not in self.known
                else keys
            )
            if len(found := [keys] if keys in self.known else self.spelt.get(plain_heading(words), [])) == 1:
                return found[0], self.known[found[0]], unit
            if (
                len(keys) > 1
                and not unit
                and re.fullmatch(r"[\w.-]+", words)
                and keys[0] in formats.named(formats.SESSION)
            ):
                figure = Field("", _("Value"), kind="readings")
                return keys, figure if "conditions" in keys else _ANY_TEXT, ""
        return None


def session_values(
    line: Line, day: Sequence[Cell], headings: Headings, problems: list[Problem]
) -> tuple[dict[Keys, Any], dict[Keys, Cell]]:
    """What a row, or else the day, gives for session.yaml; and the cell of each key, given or not."""
    values: dict[Keys, Any] = {}
    places: dict[Keys, Cell] = {}
    for cell in (*line.rest, *day):
        if found := headings.session_key(cell.heading):
            keys, own, unit = found
            if cell.text and keys in values and cell in line.rest:
                problems.append(cell.problem("repeated-column", _("this column is in the table twice. Keep one")))
            if cell.text and keys not in values:
                figures = [part.strip() for part in cell.text.strip("[]").split(";")]
                with_unit = "; ".join(
                    f"{text} {unit}" if text[-1:].isdigit() and not any(map(str.isalpha, text)) else text
                    for text in figures
                )
                values[keys], places[keys] = (
                    stored(with_unit if unit and not _declared(own, unit) else cell.text, own),
                    cell,
                )
                if values[keys] == "fail":
                    problems.append(
                        cell.problem("bad-value", _("a failed operation needs its reason. Add a comma and the reason"))
                    )
            places.setdefault(keys, cell)
        elif (
            cell.text
            and cell in line.rest
            and not card_key(cell.heading, {})
            and not cell.heading.startswith(("spec.", "№"))
        ):
            hint = suggestion(cell.heading, [".".join(keys) for keys in headings.known])
            problems.append(
                cell.problem("unknown-column", _("this instrument's procedure has no such column. {hint}", hint=hint))
            )
    return values, places


def _declared(own: Field, unit: str) -> bool:
    return isinstance(own.unit, str) and find_unit(unit, own.unit) == own.unit


def card_key(heading: str, figures: Mapping[str, Field]) -> str | None:
    key = (meaning(heading, figures) or ("",))[0]
    return key if key and key not in ("note", "id", "issued", "valid_until", "next_due", "number", "issuer") else None
