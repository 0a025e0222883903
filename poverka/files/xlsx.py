"""An xlsx workbook's sheets as grids."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from poverka.files import disk
from poverka.files.grids import CELLS, NO_STORED_VALUE, ROWS, UNPACKED, Grid, fill, hold_to

_TAGS_A_CELL = 5


def _cell_text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, float | int) and not isinstance(value, bool):
        percent = "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")  # shown as 30 %, stored as 0.3
        return f"{value * 100:.15g} %" if percent else f"{value:.15g}"
    return str(value).replace("\0", " ").strip()


def _refuse_bomb(data: bytes, file: str) -> bool:
    """Looks over a workbook before it is parsed. Returns whether it has formulas."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        hold_to(file, (UNPACKED, sum(member.file_size for member in archive.infolist()), disk.MAX_UNPACKED_BYTES))
        xml = b""
        for member in archive.infolist():
            if member.filename.endswith((".xml", ".rels")):
                with archive.open(member) as stream:
                    xml += stream.read(member.file_size)  # never more than it declares
    if b"<!DOCTYPE" in xml.replace(b"\0", b""):
        raise ValueError("DOCTYPE")
    hold_to(file, (CELLS, xml.count(b"<") // _TAGS_A_CELL, disk.MAX_CELLS))
    rows, cells = (len(re.findall(rb"<(?:\w+:)?%b[ >/]" % tag, xml)) for tag in (b"row", b"c"))
    hold_to(file, (ROWS, rows, disk.MAX_ROWS), (CELLS, cells, disk.MAX_CELLS))
    return re.search(rb"<(?:\w+:)?f[ >/]", xml) is not None


def _sheet_rows(values: Any, formulas: Any, file: str) -> Iterator[tuple[int, list[str]]]:
    values.reset_dimensions()
    formulas.reset_dimensions()
    rows = (
        ((row, row) for row in values.iter_rows())
        if values is formulas
        else zip(values.iter_rows(), formulas.iter_rows(), strict=True)
    )
    seen = 0
    for line, (row, written) in enumerate(rows, 1):
        seen += len(row)
        hold_to(file, (CELLS, seen, disk.MAX_CELLS))
        lost = [
            c.value is None and w.data_type == "f" and c.data_type != "str" for c, w in zip(row, written, strict=True)
        ]
        yield (
            line,
            [NO_STORED_VALUE if no_value else _cell_text(cell) for cell, no_value in zip(row, lost, strict=True)],
        )


def read_xlsx(data: bytes, file: str) -> list[Grid]:
    has_formulas = _refuse_bomb(data, file)
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions that it drops
        values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True) if has_formulas else values
        pairs = zip(values.worksheets, formulas.worksheets, strict=True)
        return [fill(Grid(sheet=sheet.title), _sheet_rows(sheet, twin, file), file) for sheet, twin in pairs]
