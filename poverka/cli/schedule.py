"""`poverka schedule`: the year's schedule of verifications."""

from pathlib import Path
from typing import Annotated

from poverka.cli import console, options, report_output
from poverka.metrology.text import _
from poverka.reports.schedule import checked_year
from poverka.reports.workbooks import schedule_workbook

HELP = _("Show the year's schedule of verifications by month and customer, or write it as a workbook.")


def command(
    year: Annotated[str | None, options.option(_("By default, the present year."), metavar="YEAR")] = None,
    customer: Annotated[
        str, options.option(_("Only this customer's, by id or name."), metavar="NAME", show_default=False)
    ] = "",
    out: Annotated[Path | None, options.option(report_output.OUT, metavar="FILE")] = None,
    as_of: Annotated[str | None, options.option(options.AS_OF, metavar="DATE")] = None,
) -> None:
    repository = options.open_ledger().repository
    today = options.day(as_of, "--as-of")
    asked_year = checked_year(year) if year else today.year
    report_output.refuse_bad_workbook(repository, out)

    schedule = report_output.read_reports(repository, today).schedule(asked_year, customer)
    if out:
        report_output.write_workbook(repository, out, schedule_workbook(schedule, repository.settings))
    else:
        report_output.print_tables(schedule.title, [schedule.table()])
    console.out_lines(schedule.notes())
