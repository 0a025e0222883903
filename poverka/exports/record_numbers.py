"""Reads the table of record numbers that the state register gives back after an upload.

It may be the portal's own export or a lab's list, so columns are known by many headings, and others are passed over.
`poverka.actions.register` matches the rows to sessions.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from poverka.files.problems import Problem, refusal
from poverka.lab.tables.seen import locate
from poverka.metrology.declarations import Field, Scope
from poverka.metrology.text import _

_COLUMNS = (
    Field(
        "registry_number",
        _("Number of the type in the state register"),
        kind="text",
        headings=(
            "type_number",
            "mitypeNumber",
            "Регистрационный номер типа СИ",
            "Рег. номер типа СИ",
            "Номер типа",
            "Номер типа СИ",
            "Номер в госреестре",
        ),
    ),
    Field(
        "serial",
        _("Serial number"),
        kind="text",
        headings=(
            "manufactureNum",
            "Заводской номер СИ",
            "Заводской №",
            "Заводской номер/ Буквенно-цифровое обозначение",
        ),
    ),
    Field("date", _("Date"), kind="text", headings=("vrfDate", "Дата поверки")),
    Field(
        "record_number",
        _("Record number in the state register"),
        kind="text",
        headings=(
            "record",
            "vri_id",
            "№ записи",
            "№ свидетельства",
            "№ документа",
            "№ извещения",
            "Номер извещения",
            "Номер в ФИФ",
            "№ в ФИФ",
            "Номер записи",
            "Номер свидетельства",
            "Номер документа",
            "Номер свидетельства/ Номер извещения/ Номер выписки",
        ),
    ),
)
# «Номер» is as likely to count the rows, so it serves only where no column says more.
_ANY_NUMBER = Field("number", _("Number"), kind="text", required=False, headings=("Номер",))
_ROW_NUMBER = re.compile(r"\d{1,4}\.?")  # as 12 or "12.", which is too short to be the register's


class NumberRow(NamedTuple):
    """A row of the table, with its cells as they were typed."""

    line: int
    registry_number: str  # of the instrument's type
    serial: str
    date: str
    record_number: str


class NumberTable(NamedTuple):
    """The rows of a table of record numbers."""

    rows: list[NumberRow]
    advice: list[Problem]  # what was seen in the file and passed over


def read_number_table(data: bytes, file: str) -> NumberTable:
    """Read a CSV file or a spreadsheet. Raises `LabError` if it cannot be read, or lacks a column."""
    table = locate(data, file, (*_COLUMNS, _ANY_NUMBER), Scope(), strict=False)
    cells = dict(table.cells)
    if "record_number" not in cells and "number" in cells:
        cells["record_number"] = cells["number"]

    absent = [column.name for column in _COLUMNS if column.name not in cells]
    if absent:
        names = [name.removeprefix("record_") for name in absent]  # the command's help calls that column `number`
        message = _("no header row was found. Name the columns: {names}", names=names)
        raise refusal("missing-column", file, message, table.header_line)
    if _are_row_numbers(cells["record_number"]):
        message = _(
            "these look like the rows' numbers, not the register's. Head the right column «Номер записи», or "
            "enter each number by hand"
        )
        raise refusal("registration", file, message, table.header_line, "number")

    columns = [cells[column.name] for column in _COLUMNS]  # in the order of a row's fields
    rows = [NumberRow(*row) for row in zip(table.lines, *columns, strict=True)]
    return NumberTable(rows, table.advice)


def _are_row_numbers(cells: Sequence[str]) -> bool:
    return bool(cells) and all(_ROW_NUMBER.fullmatch(cell) for cell in cells)
