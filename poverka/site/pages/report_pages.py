"""The site's schedules of this year and the next, and its reports for the usual periods."""

from collections.abc import Container, Iterable

from poverka.documents.templates import Templates
from poverka.metrology.text import say
from poverka.reports.customers import customer_names
from poverka.reports.period import Period, PeriodReport, usual_periods
from poverka.reports.schedule import MONTHS, PROGRESS_WORDS, Schedule
from poverka.reports.workload import read_workload
from poverka.site.pages.job import Job
from poverka.site.pages.labels import LABELS
from poverka.site.pages.page_frames import NAVIGATION, path_to_root, whole_page

MOST_LINES = 1000  # of a schedule that its page lists; a longer one has only its counts there

_INDEX = "reports/index.html"


def report_pages(job: Job, language: str, workloads: Iterable[str], flagged: Container[str]) -> dict[str, bytes]:
    """The pages by address. `workloads` has the `workload_text` of each instrument, and `flagged` those in doubt."""
    workload = read_workload(workloads)
    customers = customer_names(workload)
    templates = Templates(job.templates)

    def page(template: str, address: str, title: object, **context: object) -> bytes:
        words = say(title, language)
        body = templates.render(template, language, root=path_to_root(address), title=words, **LABELS, **context)
        return whole_page(job.page_frames, address, words, body)

    files = {}
    schedules = {}
    for year in (job.as_of.year, job.as_of.year + 1):
        schedule = Schedule(workload, customers, year, job.as_of)
        address = f"reports/schedule-{year}/index.html"
        schedules[address] = schedule.title
        context = _schedule_context(schedule)
        files[address] = page("pages/schedule.html", address, schedule.title, flagged=flagged, **context)

    reports = {}
    for words, period in usual_periods(job.as_of).items():
        address = _address_of(period)
        reports[address] = (words, period.title)
        files[address] = page(
            "pages/report.html", address, period.title, report=PeriodReport(workload, customers, period)
        )

    files[_INDEX] = page("pages/reports.html", _INDEX, NAVIGATION[_INDEX], schedules=schedules, reports=reports)
    return files


def _address_of(period: Period) -> str:
    return f"reports/{period.first_day}--{period.last_day}/index.html"


def _schedule_context(schedule: Schedule) -> dict[str, object]:
    return {
        "schedule": schedule,
        "lines": schedule.sorted_lines() if len(schedule.lines) <= MOST_LINES else None,
        "months": MONTHS,
        "progress_words": PROGRESS_WORDS,
    }
