"""`poverka report`: what the lab issued in a period."""

from datetime import date
from pathlib import Path
from typing import Annotated

from poverka.cli import console, options, report_output
from poverka.metrology.text import _
from poverka.reports.period import Period
from poverka.reports.workbooks import report_workbook

HELP = _("Count a period's issued work by procedure, verifier and customer, or write that as a workbook.")


def command(
    since: Annotated[str | None, options.option(_("The first day; by default 1 January."), metavar="DATE")] = None,
    until: Annotated[str | None, options.option(_("The last day; by default today."), metavar="DATE")] = None,
    out: Annotated[Path | None, options.option(report_output.OUT, metavar="FILE")] = None,
) -> None:
    repository = options.open_ledger().repository
    last_day = options.day(until, "--until")
    first_day = options.day(since, "--since") if since else date(last_day.year, 1, 1)
    period = Period.checked(first_day, last_day)
    report_output.refuse_bad_workbook(repository, out)

    report = report_output.read_reports(repository, date.today()).report(period)
    if out:
        report_output.write_workbook(repository, out, report_workbook(report, repository.settings))
    else:
        report_output.print_tables(period.title, report.tables())
    console.out_lines(report.notes())
