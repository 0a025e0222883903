"""A period's report: what the lab issued for work between two days, by procedure, by verifier and by customer."""

import calendar
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from typing import NamedTuple

from poverka.files.problems import refusal
from poverka.metrology.dates import DAY
from poverka.metrology.text import Text, _
from poverka.reports.customers import distinct_names, in_order_of_names
from poverka.reports.tables import CUSTOMER, NO_OWNER, TOTAL, CountRow, CountTable, column_sums
from poverka.reports.workload import Omission, Work, Workload
from poverka.verification.entered_methods import commonest_spellings

_MONTHS_IN_QUARTER = 3
_HEADINGS = (
    _("Verified: fit"),
    _("Verified: unfit"),
    _("Calibrated"),
    _("Calibrated: does not conform"),
    TOTAL,
    _("Of them entered, not computed"),
)
_FIT, _UNFIT, _CALIBRATED, _NOT_CONFORMING, _ALL, _ENTERED = range(len(_HEADINGS))  # their places in a row of counts
_WHAT_COUNTS = _("Issued documents are counted, by the day of the work. A corrected session is counted once.")


class Period(NamedTuple):
    """Both days belong to it."""

    first_day: date
    last_day: date

    @classmethod
    def checked(cls, first_day: date, last_day: date) -> "Period":
        if last_day < first_day:
            raise refusal("bad-date", "", _("the period ends before it begins. Correct the dates"))
        return cls(first_day, last_day)

    @classmethod
    def of_months(cls, day: date, months: int) -> "Period":
        """The month, the quarter or the year that a day is in."""
        first_month = day.month - (day.month - 1) % months
        last_month = first_month + months - 1
        _first_weekday, days = calendar.monthrange(day.year, last_month)
        return cls(date(day.year, first_month, 1), date(day.year, last_month, days))

    @property
    def title(self) -> Text:
        return _("Report for {first} – {last}", first=self.first_day, last=self.last_day)


def usual_periods(today: date) -> dict[Text, Period]:
    """The periods that are asked for most, by their words."""
    lengths = (
        (1, _("This month"), _("Last month")),
        (_MONTHS_IN_QUARTER, _("This quarter"), _("Last quarter")),
        (12, _("This year"), _("Last year")),
    )
    periods = {}
    for months, present, previous in lengths:
        periods[present] = Period.of_months(today, months)
        periods[previous] = Period.of_months(periods[present].first_day - DAY, months)
    return periods


class PeriodReport:
    """The work that was issued in a period, and its tables. `customers` is what `customer_names` gives."""

    def __init__(self, workload: Workload, customers: Mapping[tuple[str, str], str], period: Period) -> None:
        self.period = period
        self._customers = customers
        first_day, last_day = map(str, period)
        self.works = [work for work in workload.works if first_day <= work.day <= last_day]
        self._omitted = Counter(reason for day, reason in workload.omitted if first_day <= day <= last_day)

    def customer_of(self, work: Work) -> str:
        return self._customers[work.customer, work.owner]

    def notes(self) -> list[object]:
        """What is counted, and what is left out."""
        omitted = self._omitted
        sentences = {
            Omission.ANNULLED: _("Left out as annulled: {count}.", count=omitted[Omission.ANNULLED]),
            Omission.SUPERSEDED: _(
                "Left out as replaced by a correction: {count}.", count=omitted[Omission.SUPERSEDED]
            ),
            Omission.UNISSUED: _("Left out as not issued yet: {count}.", count=omitted[Omission.UNISSUED]),
            Omission.UNSOUND: _(
                "Left out as changed or damaged since they were issued: {count}.", count=omitted[Omission.UNSOUND]
            ),
        }
        return [_WHAT_COUNTS, *(sentence for reason, sentence in sentences.items() if omitted[reason])]

    def tables(self) -> list[CountTable]:
        works = self.works
        in_order_of_days = sorted(works, key=lambda work: work.day)  # so that a verifier has their latest name
        verifiers = distinct_names({work.verifier: work.verifier_name for work in in_order_of_days})
        designations = commonest_spellings(work.procedure for work in works)
        return [
            self._table(_("By procedure"), _("Procedure"), (designations[work.procedure] for work in works)),
            self._table(_("By verifier"), _("Verifier"), (verifiers[work.verifier] for work in works)),
            self._table(_("By customer"), CUSTOMER, map(self.customer_of, works)),
        ]

    def _table(self, title: Text, heading: Text, names: Iterable[str]) -> CountTable:
        """`names` says which row each of the works belongs to."""
        counts: dict[str, list[int]] = defaultdict(lambda: [0] * len(_HEADINGS))
        for name, work in zip(names, self.works, strict=True):
            _count(work, counts[name])
        rows = [CountRow(name or NO_OWNER, counts[name]) for name in sorted(counts, key=in_order_of_names)]
        return CountTable(title, (heading, *_HEADINGS), rows, [CountRow(TOTAL, column_sums(rows, len(_HEADINGS)))])


def _count(work: Work, counts: list[int]) -> None:
    if work.purpose == "calibration":
        counts[_CALIBRATED if work.is_good else _NOT_CONFORMING] += 1
    else:
        counts[_FIT if work.is_good else _UNFIT] += 1
    counts[_ALL] += 1
    counts[_ENTERED] += work.is_entered
