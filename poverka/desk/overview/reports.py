"""The year's schedule and a period's report, each as a page and as a workbook."""

from datetime import date

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from poverka.actions.reports import Reports
from poverka.desk.access import ANY_ROLE, allow
from poverka.desk.pages import asked_day, download, page, telling_refusal
from poverka.desk.paging import asked_page
from poverka.desk.state import desk
from poverka.reports.period import Period, usual_periods
from poverka.reports.schedule import MONTHS, PROGRESS_WORDS, checked_year
from poverka.reports.workbooks import report_workbook, schedule_workbook

blueprint = Blueprint("reports", __name__)


def _reports() -> Reports:
    return Reports(desk().open_items(), date.today())


def _asked_year() -> int:
    return checked_year(request.args.get("year", "").strip() or str(date.today().year))


def _asked_customer() -> str:
    return request.args.get("customer", "").strip()


def _asked_period() -> Period:
    last_day = asked_day("until", date.today())
    return Period.checked(asked_day("since", date(last_day.year, 1, 1)), last_day)


@blueprint.get("/reports/schedule")
@allow(*ANY_ROLE)
def schedule() -> ResponseReturnValue:
    """The schedule of the query's `year` and `customer`. Its `month` narrows only the list."""
    reports = _reports()
    asked = None
    with telling_refusal():
        asked = reports.schedule(_asked_year(), _asked_customer())
    shown = asked or reports.schedule(date.today().year)
    lines = shown.sorted_lines()
    month = request.args.get("month", type=int)
    if month is not None:
        lines = [line for line in lines if line.month == month]
    return page(
        "schedule.html",
        shown.title,
        schedule=shown,
        shown=asked_page(lines),
        customers=reports.customers,
        customer=_asked_customer() if asked else "",
        month=month,
        months=MONTHS,
        progress_words=PROGRESS_WORDS,
    )


@blueprint.get("/reports/schedule.xlsx")
@allow(*ANY_ROLE)
def schedule_file() -> ResponseReturnValue:
    asked = _reports().schedule(_asked_year(), _asked_customer())
    return download(f"schedule-{asked.year}.xlsx", schedule_workbook(asked, desk().open_ledger().repository.settings))


@blueprint.get("/reports/period")
@allow(*ANY_ROLE)
def period() -> ResponseReturnValue:
    """The report from the query's `since` to its `until`."""
    today = date.today()
    asked = Period(date(today.year, 1, 1), today)
    with telling_refusal():
        asked = _asked_period()
    return page("period_report.html", asked.title, report=_reports().report(asked), periods=usual_periods(today))


@blueprint.get("/reports/period.xlsx")
@allow(*ANY_ROLE)
def period_file() -> ResponseReturnValue:
    asked = _asked_period()
    workbook = report_workbook(_reports().report(asked), desk().open_ledger().repository.settings)
    return download(f"report-{asked.first_day}-{asked.last_day}.xlsx", workbook)
