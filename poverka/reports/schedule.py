"""The year's schedule: in each month, the work that was done and the terms that end.

A term is in the month of its certificate's last day. Later ones are planned as if each work were done without a gap
or an overlap. What is overdue, unfit or never verified has no month, and is listed before them all.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from poverka.files.problems import refusal
from poverka.lab.scalars import YEARS
from poverka.metrology.dates import DAY, valid_until
from poverka.metrology.text import Spelt, Text, _, say
from poverka.reports.customers import in_order_of_names
from poverka.reports.tables import CUSTOMER, NO_OWNER, TOTAL, CountRow, CountTable, column_sums
from poverka.reports.workload import Term, Work, Workload

NO_MONTH = 0
# By number. Each is also a column of the counts, which end with one for the whole year.
MONTHS = dict(
    enumerate(
        (
            _("Overdue or with no date"),
            _("January"),
            _("February"),
            _("March"),
            _("April"),
            _("May"),
            _("June"),
            _("July"),
            _("August"),
            _("September"),
            _("October"),
            _("November"),
            _("December"),
        )
    )
)
_COLUMNS = len(MONTHS) + 1
_LETTERS_IN_HEADING = 3


class LineProgress(StrEnum):
    """Where a line of the schedule stands."""

    DONE = "done"
    DONE_UNFIT = "done-unfit"
    DUE = "due"  # today's certificate ends
    PLANNED = "planned"  # a later one will
    OVERDUE = "overdue"
    UNFIT = "unfit"
    NEVER_DONE = "never-done"


PROGRESS_WORDS: dict[str, Text] = {
    LineProgress.DONE: _("carried out"),
    LineProgress.DONE_UNFIT: _("carried out, unfit"),
    LineProgress.DUE: _("its term ends"),
    LineProgress.PLANNED: _("planned by its interval"),
    LineProgress.OVERDUE: _("overdue"),
    LineProgress.UNFIT: _("unfit"),
    LineProgress.NEVER_DONE: _("no earlier work is known"),
}


class Line(NamedTuple):
    """One verification or calibration in the schedule."""

    month: int
    day: str  # of the work, or the last one of the term; empty if there is none
    customer: str  # as it is listed
    progress: LineProgress
    item: Term | Work

    @property
    def as_date(self) -> date | None:
        return date.fromisoformat(self.day) if self.day else None


def checked_year(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) == len(str(YEARS[0])) and int(text) in YEARS):
        raise refusal("bad-date", "", _("a year is four digits, such as 2026. Correct it"))
    return int(text)


class Schedule:
    """A year's schedule as it stands on a day. `customers` is what `customer_names` gives."""

    def __init__(self, workload: Workload, customers: Mapping[tuple[str, str], str], year: int, today: date) -> None:
        self.year = year
        self.today = today
        self.title = _("Schedule of verifications for {year}", year=str(year))
        self._customers = customers
        self._unreadable = len(workload.unreadable)
        self.lines = list(self._done(workload))
        if year >= today.year:
            for term in workload.terms:
                self.lines += self._ahead(term)

    def _done(self, workload: Workload) -> Iterator[Line]:
        year = str(self.year)
        today = str(self.today)
        for work in workload.works:
            if work.day.startswith(year) and work.day <= today and work.instrument not in workload.retired:
                progress = LineProgress.DONE if work.is_good else LineProgress.DONE_UNFIT
                yield Line(_month_of(work.day), work.day, self._customers[work.customer, work.owner], progress, work)

    def _ahead(self, term: Term) -> list[Line]:
        customer = self._customers[term.customer, term.owner]
        if term.retires and term.retires <= f"{self.year}-01-01":
            return []
        if progress := self._reason_for_no_month(term):
            return [Line(NO_MONTH, term.until, customer, progress, term)]
        lines = []
        for day in _last_days(term.until, term.interval_months, self.year):
            if not term.retires or day < term.retires:
                progress = LineProgress.DUE if day == term.until else LineProgress.PLANNED
                lines.append(Line(_month_of(day), day, customer, progress, term))
        return lines

    def _reason_for_no_month(self, term: Term) -> LineProgress | None:
        if term.is_unfit:
            return LineProgress.UNFIT
        if term.until:
            return LineProgress.OVERDUE if date.fromisoformat(term.until) < self.today else None
        return LineProgress.NEVER_DONE if term.interval_months and not term.last_done else None

    def keep_only(self, customer: str) -> None:
        """Leave out all other customers' lines."""
        self.lines = [line for line in self.lines if line.customer == customer]

    def sorted_lines(self) -> list[Line]:
        """By month, then by customer, then by day."""
        names = sorted({line.customer for line in self.lines}, key=in_order_of_names)
        places = {name: place for place, name in enumerate(names)}
        return sorted(self.lines, key=lambda line: (line.month, places[line.customer], line.day, line.item.instrument))

    def notes(self) -> list[object]:
        """What is counted, and what is left out."""
        notes: list[object] = [
            _(
                "Each month has the work that was issued for it, and the terms that end in it, as of {day}.",
                day=self.today,
            ),
            _("Retired instruments, annulled work and work that is not issued are left out."),
        ]
        if self._unreadable:
            notes.append(_("Cards that cannot be read, and whose terms are missing: {count}.", count=self._unreadable))
        return notes

    def table(self) -> CountTable:
        """How many lines each customer has in each month."""
        by_customer: dict[str, list[int]] = defaultdict(lambda: [0] * _COLUMNS)
        done = [0] * _COLUMNS
        calibrations = [0] * _COLUMNS
        for line in self.lines:
            _count(line, by_customer[line.customer])
            if isinstance(line.item, Work):
                _count(line, done)
            if line.item.purpose == "calibration":
                _count(line, calibrations)

        names = sorted(by_customer, key=in_order_of_names)
        rows = [CountRow(name or NO_OWNER, by_customer[name], key=name) for name in names]
        totals = [CountRow(TOTAL, column_sums(rows, _COLUMNS)), CountRow(_("of them carried out"), done)]
        if any(calibrations):
            totals.append(CountRow(_("of them calibrations"), calibrations))
        without_month, *months = MONTHS.values()
        return CountTable(
            _("By month and customer"), (CUSTOMER, without_month, *map(_shortened, months), TOTAL), rows, totals
        )


def _shortened(month: Text) -> Spelt:
    return Spelt(en=say(month, "en")[:_LETTERS_IN_HEADING], ru=say(month, "ru")[:_LETTERS_IN_HEADING])


def _count(line: Line, counts: list[int]) -> None:
    counts[line.month] += 1
    counts[-1] += 1


def _month_of(iso_day: str) -> int:
    return int(iso_day[5:7])


@lru_cache(maxsize=8192)  # many instruments share a day and an interval
def _last_days(until: str, interval_months: int, year: int) -> tuple[str, ...]:
    """The last days in a year of a certificate, and of those that would follow it without a gap."""
    if not until or date.fromisoformat(until).year > year:
        return ()
    last_days = [date.fromisoformat(until)]
    start = last_days[0] + DAY
    while interval_months and last_days[-1].year <= year:
        last_days.append(valid_until(start, interval_months * len(last_days)))
    return tuple(str(day) for day in last_days if day.year == year)
