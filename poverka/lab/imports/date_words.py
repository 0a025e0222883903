"""Settles the rows of a register that have words in place of a date, such as «списан» or «в поверке».

Only the lab knows what such words mean, so it chooses once for each wording. The words are kept in the card's note.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from poverka.files.problems import Problem, excerpt, refusal, suggestion
from poverka.lab.imports import spellings
from poverka.lab.imports.books import Cell, Cells, error_fault, readable_text
from poverka.lab.imports.dates import DATE_KEYS, TERM_KEYS, is_no_date
from poverka.lab.scalars import BadValue
from poverka.metrology.text import _


class Choice(StrEnum):
    """What to do with such a row. If its cells have several, the first of these holds."""

    LEAVE_OUT = "leave-out"
    RETIRED = "retired"
    NO_CERTIFICATE = "no-certificate"
    OTHER_DATES = "other-dates"


CHOICE_LABELS = {
    Choice.RETIRED: _("the instrument is out of service"),
    Choice.NO_CERTIFICATE: _("it is in service, and has no certificate"),
    Choice.OTHER_DATES: _("make its certificate of the row's other dates"),
    Choice.LEAVE_OUT: _("leave the row out"),
}

_CERTIFICATE_KEYS = (*TERM_KEYS, "number", "issuer")
_DATE_AMONG_WORDS = re.compile(r"(?:\b(?:с|от)\s+)?(?P<day>\d\d?\.\d\d?\.\d\d(?:\d\d)?|\d{4}-\d\d-\d\d)(?:\s*г\b\.?)?")
_WORD = re.compile(r"[^\W\d_]{2}")
_NEVER_VERIFIED = re.compile(
    r"не ?повер(?:ял(?:ся|ась|ось|ись)|ен[аоы]?)|нов(?:ый|ая|ое)|never(?: verified)?|not verified"
)


@dataclass
class Wording:
    """Words that stand in place of a date in some rows."""

    words: str  # as `plain_words` writes them
    first_cell: Cell
    choice: Choice | None
    row_count: int = 0


def plain_words(text: str) -> str:
    """A cell's words without their case, and without a date among them: «Списан 12.03.2025» is «списан»."""
    without_date = _DATE_AMONG_WORDS.sub(" ", text.casefold())
    return " ".join(without_date.split()).strip(" .,;:()")


def parse_choices(typed: Mapping[str, str]) -> dict[str, Choice]:
    """The user's choices by `plain_words`. Raises LabError for one that there is not."""
    choices = {}
    for words, name in typed.items():
        if name not in tuple(Choice):
            message = _("“{text}” is not allowed here. {hint}", text=excerpt(name), hint=suggestion(name, Choice))
            raise refusal("usage", "--words", message)
        choices[plain_words(words)] = Choice(name)
    return choices


class DateWords:
    """Settles the rows of one register. It raises nothing, but adds to `problems` and `advice`."""

    def __init__(self, choices: Mapping[str, Choice], today: date, problems: list[Problem], advice: list[Problem]):
        self.choices = choices
        self.today = today
        self.problems = problems
        self.advice = advice
        self.wordings: dict[str, Wording] = {}

    def settle(self, rows: Sequence[Cells]) -> list[Cells]:
        """The rows that are to be cards, with nothing but dates in their date cells."""
        settled = [self._settle_row(row) for row in rows]
        for wording in self.wordings.values():
            self._report(wording)
        return [row for row in settled if row is not None]

    def _settle_row(self, row: Cells) -> Cells | None:
        """A row with no choice yet is read without its dates, so that its other problems are told in the same run."""
        worded = _worded_cells(row)
        if not worded:
            return row
        choice = self._choice_for(worded)
        if choice is Choice.LEAVE_OUT:
            return None

        keeps_certificate = choice is Choice.OTHER_DATES or list(worded) == ["retired"]
        moved = worded if keeps_certificate else _certificate_cells(row) | worded
        settled = _moved_to_note(row, moved)
        if choice is Choice.RETIRED and not ("retired" in settled and settled["retired"].text):
            settled["retired"] = self._day_of_retirement(list(worded.values()))
        return settled

    def _choice_for(self, worded: dict[str, Cell]) -> Choice:
        """What holds for a row with these cells. The row is counted once for each wording, at its first cell."""
        cells_by_words = {plain_words(cell.text): cell for cell in reversed(worded.values())}
        chosen = set()
        for words, cell in cells_by_words.items():
            chosen.add(self._count(words, cell) or Choice.NO_CERTIFICATE)
        return min(chosen, key=list(Choice).index)

    def _count(self, words: str, cell: Cell) -> Choice | None:
        """Note one more row with these words. Returns what is chosen for them."""
        if words not in self.wordings:
            evident = Choice.NO_CERTIFICATE if _NEVER_VERIFIED.fullmatch(words) else None
            self.wordings[words] = Wording(words, cell, self.choices.get(words, evident))
        self.wordings[words].row_count += 1
        return self.wordings[words].choice

    def _day_of_retirement(self, worded: list[Cell]) -> Cell:
        """A cell with the date that stands among the words, or else with today's."""
        for cell in worded:
            match = _DATE_AMONG_WORDS.search(cell.text.casefold())
            if match:
                return cell._replace(text=match["day"])
        return worded[0]._replace(text=str(self.today))

    def _report(self, wording: Wording) -> None:
        words = excerpt(wording.words)
        if wording.choice is None:
            message = _(
                "“{words}” stands in place of a date (rows: {count}). Choose what to do with such rows, "
                "or type the date",
                words=words,
                count=wording.row_count,
            )
            self.problems.append(wording.first_cell.problem("bad-date", message))
            return
        message = _(
            "“{words}” stands in place of a date (rows: {count}): {choice}",
            words=words,
            count=wording.row_count,
            choice=CHOICE_LABELS[wording.choice],
        )
        self.advice.append(wording.first_cell.problem("date-words", message))


def _worded_cells(row: Cells) -> dict[str, Cell]:
    """A row's date cells that hold words."""
    return {key: row[key] for key in DATE_KEYS if key in row and _holds_words(row[key].text)}


def _holds_words(text: str) -> bool:
    """Whether a date cell holds words, and not a date with its month's name, nor an error."""
    if not _WORD.search(text) or error_fault(text):
        return False
    try:
        spellings.loose_day(text)
    except BadValue:
        return True
    return False


def _certificate_cells(row: Cells) -> dict[str, Cell]:
    return {key: row[key] for key in _CERTIFICATE_KEYS if key in row and row[key].text}


def _moved_to_note(row: Cells, moved: Mapping[str, Cell]) -> dict[str, Cell]:
    """A row whose note ends with what some cells said, and in which those are empty. An error says nothing."""
    settled = dict(row)
    remarks = [readable_text(row["note"])] if "note" in row else []
    for key, cell in moved.items():
        settled[key] = cell._replace(text="")
        if not (error_fault(cell.text) or is_no_date(cell.text)):
            remarks.append(f"{cell.heading}: {readable_text(cell)}")
    note_cell = row.get("note") or next(iter(moved.values()))
    settled["note"] = note_cell._replace(text="; ".join(filter(None, remarks)))
    return settled
