"""Reads the dates in a register's row, and makes the instrument's last certificate of them.

A date that no certificate could bear is refused, since a slip in a year would keep an instrument from falling due.
"""

import re
from collections.abc import Iterator, Sequence
from datetime import date

from poverka.files.problems import Problem, excerpt
from poverka.lab.cards import LONGEST_INTERVAL, USUAL_INTERVAL, long_term
from poverka.lab.imports import spellings
from poverka.lab.imports.books import Cell, Cells, error_fault, identifier, reporting_at
from poverka.lab.scalars import BadValue
from poverka.metrology import dates
from poverka.metrology.text import _

NO_NUMBER = "б/н"
TERM_KEYS = ("issued", "valid_until", "next_due")
DATE_KEYS = (*TERM_KEYS, "retired")

_EARLIEST_YEAR = 1950  # of a verification. A spreadsheet makes an earlier date of an empty cell or a small number
_EARLIEST_MANUFACTURE = 1850
_YEARS_AFTER_DAY_ZERO = range(1899, 1921)  # by any usual interval, whether days are counted from 1900 or from 1904
_LONGEST_TERM = 240  # months, where a register gives no interval
_PLANNED_AHEAD = 12  # months
_YEAR = re.compile(r"(?:.*\D)?(?P<year>\d{4})(?:\D.*)?")  # alone, or in a date
_ZERO_DATE = re.compile(
    r"""
      [0\s.:/_-]+                                            # 0, 00:00:00, __.__.____
    | (?: 0?0\.01\.(?:19)?00 | 1/0/(?:19)?00                 # as Excel shows zero,
        | 30\.12\.1899 | 12/30/1899 | 1899-12-30             # as LibreOffice does,
        | 01\.01\.1904 | 1904-01-01                          # as a workbook from an old Mac does,
        | 01\.01\.0001 | 0001-01-01                          # and as an accounting program writes no date
      ) [0\s:]*
    """,
    re.VERBOSE,
)
_SMALL_NUMBER = re.compile(r"-?\d{1,3}|1[0-8]\d\d")  # of days, which is no year either


def cell_days(cell: Cell, today: date, *, month_first: bool = False) -> spellings.Days:
    """The days that a cell may mean. Raises BadValue for what is no date, or none that a lab's records could hold."""
    fault = error_fault(cell.text)
    if fault:
        raise BadValue("shown-otherwise", fault)
    days = spellings.loose_day(cell.text, month_first=month_first, day_zero=cell.sheet.grid.day_zero)
    if days.first.year < _EARLIEST_YEAR or days.first > dates.add_months(today, LONGEST_INTERVAL):
        raise BadValue("bad-date", _("{day} cannot be right. Check the year", day=days.first))
    return days


def manufacture_year(cell: Cell, today: date) -> int:
    """The year that a cell holds, alone or in a date. Raises BadValue for one in which nothing was made."""
    match = _YEAR.fullmatch(cell.text)
    earliest = _EARLIEST_YEAR if cell.format.is_date else _EARLIEST_MANUFACTURE  # 2024 as a date is in 1905
    if match is None or not earliest <= int(match["year"]) <= today.year:
        message = _("“{text}” is not a year of manufacture. Write the year in four figures", text=excerpt(cell.text))
        raise BadValue("bad-value", message)
    return int(match["year"])


def is_no_date(text: str) -> bool:
    """Whether a text is what a program shows for an empty date."""
    return _ZERO_DATE.fullmatch(text) is not None


class DateReader:
    """Reads the dates of one register. It raises nothing, but adds to `problems` and `advice`."""

    def __init__(self, today: date, problems: list[Problem], advice: list[Problem]) -> None:
        self.today = today
        self.problems = problems
        self.advice = advice
        self._month_first = False

    def learn_order(self, rows: Sequence[Cells]) -> None:
        """Settle from all the rows whether 3/12/2026 has its month first. Where none shows it, the day is first."""
        slashed_cells = []
        seen_day_first = seen_month_first = False
        for cell in _date_cells(rows):
            numbers = spellings.slashed(cell.text)
            if numbers:
                first, second = numbers
                slashed_cells.append(cell)
                seen_day_first |= first > 12
                seen_month_first |= second > 12

        self._month_first = seen_month_first
        if slashed_cells and not (seen_day_first or seen_month_first):
            message = _("dates with slashes are read as day/month/year")
            self.advice.append(slashed_cells[0].problem("date-order", message))

    def retired(self, cells: Cells) -> date | None:
        """The day since which an instrument is out of service."""
        retired = self._day(cells.get("retired"))
        if retired and retired > self.today:
            message = _("{day} is still to come, and the instrument is in service until then", day=retired)
            self.advice.append(cells["retired"].problem("bad-date", message))
        return retired

    def certificate(self, cells: Cells, interval: int | None) -> dict[str, str | date] | None:
        """The last certificate, if the row tells of one. `cells` are its filled ones."""
        cells = self._without_empty_dates(cells)
        about_it = [cells[key] for key in (*TERM_KEYS, "number") if key in cells]
        if not about_it:
            return None
        problems_before = len(self.problems)
        issued, valid_until = self._term(cells, min(interval or 0, LONGEST_INTERVAL), advise_at=about_it[0])
        if len(self.problems) > problems_before:
            return None
        if not (issued and valid_until):
            message = _(
                "a certificate needs two of its date, its last day and the interval. Give another, or clear the cell"
            )
            self.problems.append(about_it[0].problem("missing", message))
            return None

        certificate: dict[str, str | date] = {"number": NO_NUMBER, "issued": issued, "valid_until": valid_until}
        for key in ("number", "issuer"):
            if key in cells:
                with reporting_at(cells[key], self.problems):
                    certificate[key] = identifier(cells[key])
        return certificate

    def _day(self, cell: Cell | None) -> date | None:
        """A cell's date. Of a month it takes the first day: that makes no certificate last longer than it does."""
        if cell is None or is_no_date(cell.text):
            return None
        with reporting_at(cell, self.problems):
            days = cell_days(cell, self.today, month_first=self._month_first)
            if days.first != days.last:
                message = _("only a month is given, and is read as {day}", day=days.first)
                self.advice.append(cell.problem("month-only", message))
            return days.first
        return None

    def _without_empty_dates(self, cells: Cells) -> Cells:
        """A row without its dates that stand for none, nor those that a formula has made of no day of verification."""
        kept = {key: cell for key, cell in cells.items() if not (key in TERM_KEYS and is_no_date(cell.text))}
        if "issued" in kept:
            return kept
        for key in ("valid_until", "next_due"):
            if key in kept and _is_made_of_no_date(kept[key].text):
                message = _("this is what a formula makes of an empty date, so the instrument gets no certificate")
                self.advice.append(kept.pop(key).problem("never-verified", message))
        return kept

    def _term(self, cells: Cells, interval: int, advise_at: Cell) -> tuple[date | None, date | None]:
        """A certificate's first and last days. One that is not given is worked out from the other and the interval."""
        issued = self._day(cells.get("issued"))
        ends = {key: self._day(cells.get(key)) for key in ("valid_until", "next_due")}
        if issued and issued > self.today:
            self._doubt_day_to_come(issued, cells["issued"])
        for key, end in ends.items():
            if end:
                self._check_length(issued or self.today, end, interval, cells[key])

        valid_until = ends["valid_until"] or _last_day_worked_out(issued, interval, ends["next_due"])
        if interval and valid_until and not issued:
            issued = dates.add_months(valid_until + dates.DAY, -interval)
            message = _("the day of verification is not given, and is taken as {day}", day=issued)
            self.advice.append(advise_at.problem("date-derived", message))
        return issued, valid_until

    def _doubt_day_to_come(self, issued: date, cell: Cell) -> None:
        """Point out a verification that may be a planned one. Refuse one that is further ahead than plans go."""
        message = _("{day} is still to come, so no verification was done on it. Check the date", day=issued)
        found = self.problems if issued > dates.add_months(self.today, _PLANNED_AHEAD) else self.advice
        found.append(cell.problem("bad-date", message))

    def _check_length(self, start: date, end: date, interval: int, cell: Cell) -> None:
        """Point out a term that is longer than its interval, which may have changed since. Refuse a far longer one."""
        message = long_term(start, end, interval)
        if message is None:
            return
        longest = interval + USUAL_INTERVAL if interval else _LONGEST_TERM
        found = self.problems if end > dates.add_months(start, longest) else self.advice
        found.append(cell.problem("bad-date", message))


def _is_made_of_no_date(text: str) -> bool:
    """Whether a last day is an interval after a spreadsheet's day zero, or is the error that its formula gave."""
    if error_fault(text) or _SMALL_NUMBER.fullmatch(text):
        return True
    years = re.findall(r"(?<!\d)\d{4}(?!\d)", text)
    return len(years) == 1 and int(years[0]) in _YEARS_AFTER_DAY_ZERO


def _date_cells(rows: Sequence[Cells]) -> Iterator[Cell]:
    for row in rows:
        for key in DATE_KEYS:
            if key in row:
                yield row[key]


def _last_day_worked_out(issued: date | None, interval: int, next_due: date | None) -> date | None:
    """For a row that gives none: the end of its interval or the day that is next due, whichever is earlier."""
    if not (issued and interval):
        return next_due
    return min(next_due or date.max, dates.valid_until(issued, interval))
