"""`poverka new`: write the blank forms of sessions, as folders or as one workbook."""

import datetime
import posixpath
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from poverka.actions.new import new_session
from poverka.actions.session_plan import plan
from poverka.cli import console, options
from poverka.files.disk import write_new
from poverka.files.problems import refusal
from poverka.lab.outputs import refuse_lab_folder
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger

HELP = _("Write the blank forms of a session, or one workbook for a day's instruments.")


class Kind(StrEnum):
    initial = "initial"
    repair = "repair"
    periodic = "periodic"
    extraordinary = "extraordinary"


def command(
    ids: Annotated[list[str], options.argument(_("The instruments' ids."), metavar="ID…")],
    date: Annotated[
        str | None,
        options.option(
            _("The day on which the verification is completed; by default today."), "--date", metavar="DATE"
        ),
    ] = None,
    kind: Annotated[
        Kind | None, options.option(_("By default initial at first, repair after an unfit session, and else periodic."))
    ] = None,
    procedure: Annotated[
        str,
        options.option(
            _("One of the card's procedures; or, where it has none, the designation for a result that is entered."),
            metavar="NAME",
        ),
    ] = "",
    xlsx: Annotated[bool, options.option(_("Write the tables as xlsx, not CSV."), "--xlsx")] = False,
    table: Annotated[
        list[str] | None,
        options.option(_("Also write this optional table, such as creep or previous."), metavar="NAME"),
    ] = None,
    workbook: Annotated[
        Path | None, options.option(_("Write one workbook for them all, in place of folders."), metavar="FILE")
    ] = None,
) -> None:
    ledger = options.open_ledger()
    day = options.day(date, "--date")
    kind_name = kind.value if kind else None
    if workbook is None:
        _write_folders(ledger, ids, day, kind_name, table or [], xlsx=xlsx, by=procedure)
    elif workbook.suffix.lower() == ".xlsx" and not table:
        _write_workbook(ledger, ids, day, kind_name, workbook, procedure)
    else:
        raise refusal("usage", "--workbook", _("name a file that ends in .xlsx, and leave `--table` out"))


def _write_folders(
    ledger: Ledger, ids: list[str], day: datetime.date, kind: str | None, tables: list[str], *, xlsx: bool, by: str
) -> None:
    for instrument in ids:
        plan(ledger, instrument, day, by=by)  # so that a mistake in any is refused before anything is written
    for instrument in dict.fromkeys(ids):
        files = new_session(ledger, instrument, day, kind, tables, xlsx=xlsx, by=by)
        folder = posixpath.dirname(files[0])
        console.out(_("Fill in: {files}", files=files))
        console.out(_("Then run: poverka check {path}", path=folder))


def _write_workbook(ledger: Ledger, ids: list[str], day: datetime.date, kind: str | None, path: Path, by: str) -> None:
    from poverka.actions.workbook import blank_workbook  # here, because it loads openpyxl

    refuse_lab_folder(ledger.repository.root, path.resolve())
    write_new(Path(), {str(path): blank_workbook(ledger, ids, day, kind, by)})
    console.out(_("Fill in: {files}", files=str(path)))
    console.out(_("Then run: poverka import sessions {path}", path=str(path)))
