"""What `poverka schedule` and `poverka report` share: reading the lab, and printing or writing the result."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path

from poverka.actions.agenda import Agenda
from poverka.actions.reports import Reports
from poverka.cli import console
from poverka.files.problems import refusal
from poverka.lab.outputs import refuse_lab_folder, write_output
from poverka.lab.repository import Repository
from poverka.metrology.text import _
from poverka.reports.tables import CountTable

OUT = _("Write it as a workbook, with the list of instruments.")


def refuse_bad_workbook(repository: Repository, out: Path | None) -> None:
    if out is None:
        return
    if out.suffix.lower() != ".xlsx":
        raise refusal("usage", "--out", _("name a file that ends in .xlsx"))
    refuse_lab_folder(repository.root, out.resolve())


def read_reports(repository: Repository, day: date) -> Reports:
    with console.progress(_("Checking")) as progress:
        return Reports(Agenda().read(repository, day, progress=progress), day)


def write_workbook(repository: Repository, out: Path, data: bytes) -> None:
    write_output(repository.root, out.parent, {out.name: data})
    console.out(_("It is written to {file}.", file=str(out)))


def print_tables(title: object, tables: Iterable[CountTable]) -> None:
    console.out(title)
    for table in tables:
        rows = [(row.label, *row.counts) for row in (*table.rows, *table.totals)]
        console.out()
        console.out_lines(console.table([tuple(table.headings), *rows]))
    console.out()
