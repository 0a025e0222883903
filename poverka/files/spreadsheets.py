"""Writes tables for Excel, as CSV or xlsx. Text stays text, and the same rows give the same bytes."""

import csv
import io
import re
import zipfile
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import Any

_FORMULA = ("=", "+", "-", "@", "\t", "\r")
_LIKE_A_NUMBER = re.compile(r"\d[\d.,:/ eE-]*")
_EPOCH = (1980, 1, 1, 0, 0, 0)


def _csv_cell(value: object, russian: bool) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(int(value))
        case float():
            return repr(value).removesuffix(".0").replace(".", "," if russian else ".")
        case date():
            return f"{value:%d.%m.%Y}" if russian else value.isoformat()
        case str() if value.startswith(_FORMULA):
            return f"'{value}"
        case str() if _LIKE_A_NUMBER.fullmatch(value) and not re.fullmatch(r"[1-9]\d{0,9}", value):
            return f'="{value}"'  # the one way to keep Excel from making 123 of 00123; it holds only digits
    return str(value)


def csv_bytes(rows: Iterable[Sequence[object]], *, russian: bool = True) -> bytes:
    """UTF-8 with a byte-order mark; for Russian Excel, with semicolons and decimal commas."""
    text = io.StringIO()
    csv.writer(text, delimiter=";" if russian else ",").writerows(
        [_csv_cell(value, russian) for value in row] for row in rows
    )
    return text.getvalue().encode("utf-8-sig")


def xlsx_bytes(title: str, rows: Sequence[Sequence[object]]) -> bytes:
    """One sheet, whose first row is the header."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for n, column in enumerate(zip(*rows[:200], strict=True), 1):
        sheet.column_dimensions[get_column_letter(n)].width = min(
            60, 3 + max(len(str(value or "")) for value in column)
        )
    for n, row in enumerate(rows):
        cells = [WriteOnlyCell(sheet, value) for value in row]  # type: ignore[arg-type]
        for cell, value in zip(cells, row, strict=True):
            if isinstance(value, str):
                cell.data_type = "s"  # never a formula
            elif isinstance(value, date):
                cell.number_format = "DD.MM.YYYY"
            if n == 0:
                cell.font = Font(bold=True)
        sheet.append(cells)
    return saved(book)


def saved(book: Any) -> bytes:
    from openpyxl.writer.excel import ExcelWriter

    book.properties.creator = "poverka"
    book.properties.created = book.properties.modified = datetime(*_EPOCH)
    dated, steady = io.BytesIO(), io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(dated, "w")).save()
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(steady, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name, _EPOCH), source.read(name), zipfile.ZIP_DEFLATED)
    return steady.getvalue()
