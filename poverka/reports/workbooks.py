"""The schedule and the report as workbooks: their tables of counts, and then the list that these were counted from."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import cache

from poverka.files.printed_sheets import PrintedSheet, Row, printed_book
from poverka.lab.models import Settings
from poverka.metrology.text import Joined, Text, _, say
from poverka.reports.period import PeriodReport
from poverka.reports.schedule import MONTHS, PROGRESS_WORDS, Line, Schedule
from poverka.reports.tables import CUSTOMER, NO_OWNER, CountRow, CountTable
from poverka.reports.workload import Term, Work
from poverka.verification.outcome import PURPOSES

# The width of each column, in characters, by its heading.
_INSTRUMENT_COLUMNS = {_("Name of the instrument"): 30, _("Type"): 16, _("Serial number"): 16}
_SCHEDULE_COLUMNS = {
    _("Month"): 14,
    CUSTOMER: 30,
    **_INSTRUMENT_COLUMNS,
    _("Kind of work"): 13,
    _("Procedure"): 20,
    _("Verification interval, months"): 15,
    _("Date of the last verification"): 13,
    _("Date"): 12,
    _("State"): 22,
}
_WORK_COLUMNS = {
    _("Date"): 12,
    _("Document"): 30,
    CUSTOMER: 30,
    **_INSTRUMENT_COLUMNS,
    _("Kind of work"): 13,
    _("Procedure"): 20,
    _("Verifier"): 20,
    _("Result"): 17,
    _("Entered, not computed"): 12,
    _("Valid until"): 13,
}
_LABEL_WIDTH = 42
_MONTH_WIDTH = 8
_COUNT_WIDTH = 18
_LIST = _("List")


def schedule_workbook(schedule: Schedule, settings: Settings) -> bytes:
    """The content of a schedule's xlsx, in the lab's language."""
    writer = _Writer(settings, schedule.title, schedule.notes())
    table = schedule.table()
    _label, _no_month, *months = table.headings
    counts = writer.counts(table, [_COUNT_WIDTH] + [_MONTH_WIDTH] * len(months))
    return printed_book([counts, writer.listing(_SCHEDULE_COLUMNS, map(writer.line_row, schedule.sorted_lines()))])


def report_workbook(report: PeriodReport, settings: Settings) -> bytes:
    """The content of a report's xlsx, in the lab's language."""
    writer = _Writer(settings, report.period.title, report.notes())
    sheets = [writer.counts(table, [_COUNT_WIDTH] * len(table.headings[1:])) for table in report.tables()]
    works = sorted(report.works, key=lambda work: (work.day, work.session))
    rows = [writer.work_row(work, report.customer_of(work)) for work in works]
    return printed_book([*sheets, writer.listing(_WORK_COLUMNS, rows)])


class _Writer:
    """Words the sheets of one workbook."""

    def __init__(self, settings: Settings, title: object, notes: Sequence[object]) -> None:
        self._say = cache(lambda words: say(words, settings.language))
        self._title = title
        self._notes = [settings.name, *(say(note, settings.language) for note in notes)]
        if settings.demo:
            self._notes.append(
                self._say(_("Sample: this lab is a demonstration, and none of its documents is in force."))
            )

    def counts(self, table: CountTable, widths: Sequence[int]) -> PrintedSheet:
        return PrintedSheet(
            name=self._say(table.title),
            title=self._say(Joined((self._title, table.title), ". ")),
            notes=self._notes,
            head=list(map(self._say, table.headings)),
            widths=[_LABEL_WIDTH, *widths],
            rows=[[self._say(row.label), *(count or None for count in row.counts)] for row in table.rows],
            totals=list(map(self._total_row, table.totals)),
        )

    def _total_row(self, row: CountRow) -> Row:
        return [self._say(row.label), *row.counts]

    def listing(self, columns: Mapping[Text, int], rows: Iterable[Row]) -> PrintedSheet:
        head = list(map(self._say, columns))
        return PrintedSheet(
            self._say(_LIST), self._say(self._title), self._notes, head, list(columns.values()), list(rows)
        )

    def line_row(self, line: Line) -> Row:
        item = line.item
        term = item if isinstance(item, Term) else None
        return [
            self._say(MONTHS[line.month]),
            *self._instrument_cells(item, line.customer),
            (term.interval_months or None) if term else None,
            _date(term.last_done) if term else None,
            line.as_date,
            self._say(PROGRESS_WORDS[line.progress]),
        ]

    def work_row(self, work: Work, customer: str) -> Row:
        return [
            _date(work.day),
            work.number,
            *self._instrument_cells(work, customer),
            work.verifier_name,
            self._say(_result_words(work)),
            self._say(work.is_entered),
            _date(work.until),
        ]

    def _instrument_cells(self, item: Term | Work, customer: str) -> Row:
        purpose = self._say(PURPOSES[item.purpose])
        return [customer or self._say(NO_OWNER), item.name, item.type, item.serial, purpose, item.procedure]


def _date(iso_day: str) -> date | None:
    return date.fromisoformat(iso_day) if iso_day else None


def _result_words(work: Work) -> Text:
    if work.purpose == "calibration":
        return _("calibrated") if work.is_good else _("does not conform")
    return _("fit") if work.is_good else _("unfit")
