"""Writes a workbook that is to be filled in: headings, cells that are given, lists to pick from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal, NamedTuple

from poverka.files.spreadsheets import saved

_SPARE_ROWS = 40  # under the given ones, with the same formats and lists
_FILLS = {"given": "F2F2F2", "unused": "BFBFBF", "head": "DCE3E8"}


class Box(NamedTuple):
    value: object = None
    kind: Literal["open", "given", "unused", "head"] = "open"
    choices: Sequence[str] = ()
    text: bool = False  # so that Excel keeps the zeros of 00123
    first: bool = False  # a heavier line stands over it


@dataclass
class Form:
    name: str
    title: str
    rows: list[list[Box]]  # the first is the header, unless it has one box to a row beside its label
    widths: list[int] = field(default_factory=list)
    spare: list[Box] = field(default_factory=list)


def form_bytes(forms: Sequence[Form], lists_name: str) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
    from openpyxl.utils import get_column_letter, quote_sheetname
    from openpyxl.worksheet.datavalidation import DataValidation

    def put(cell: Any, value: Any) -> None:
        cell.value = value
        if isinstance(value, str):
            cell.data_type = "s"  # never a formula

    book, lists = Workbook(), dict[tuple[str, ...], int]()
    book.remove(book.worksheets[0])
    thin, heavy = Side(style="thin", color="A6A6A6"), Side(style="medium")
    for form in forms:
        sheet, rules = book.create_sheet(form.name), dict[int, Any]()
        put(sheet["A1"], form.title)
        sheet["A1"].font = Font("Calibri", 11, italic=True)
        for line, row in enumerate([*form.rows, *[form.spare] * _SPARE_ROWS], 2):
            for column, box in enumerate(row, 1):
                put(cell := sheet.cell(line, column), box.value)
                cell.border = Border(thin, thin, heavy if box.first else thin, thin)
                cell.number_format = "DD.MM.YYYY" if isinstance(box.value, date) else "@" if box.text else "General"
                if box.kind in _FILLS:
                    cell.fill = PatternFill("solid", fgColor=_FILLS[box.kind])
                if box.kind == "head":
                    cell.font, cell.alignment = (
                        Font("Calibri", 11, bold=True),
                        Alignment(wrap_text=True, vertical="center"),
                    )
                if box.choices:
                    n = lists.setdefault(tuple(box.choices), len(lists) + 1)
                    if n not in rules:
                        letter = get_column_letter(n)
                        source = f"{quote_sheetname(lists_name)}!${letter}$1:${letter}${len(box.choices)}"
                        rules[n] = DataValidation(type="list", formula1=source, allow_blank=True)
                        sheet.add_data_validation(rules[n])
                    rules[n].add(cell.coordinate)
        for column, width in enumerate(form.widths, 1):
            sheet.column_dimensions[get_column_letter(column)].width = width
        if form.rows[0][-1].kind == "head":
            sheet.freeze_panes, sheet.print_title_rows = "B3", "2:2"
            longest = max(len(str(box.value)) / width for box, width in zip(form.rows[0], form.widths, strict=True))
            sheet.row_dimensions[2].height = 15 * (int(1.2 * longest) + 1) + 4
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet = book.create_sheet(lists_name)
    sheet.sheet_state = "hidden"
    for choices, column in lists.items():
        for line, text in enumerate(choices, 1):
            put(sheet.cell(line, column), text)
    return saved(book)
