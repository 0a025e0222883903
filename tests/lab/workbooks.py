"""Workbooks for the tests, and the same as LibreOffice Calc saves them."""

import io
import os
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import openpyxl
import pytest

FILTERS = {"xlsx": "xlsx", "xls": "xls", "ods": "ods", "csv": "csv:Text - txt - csv (StarCalc):59,34,76"}
MOST_IN_A_RUN = 200  # Calc passes over the files after some 250


def book(rows, *edits):
    """An xlsx file of one sheet. Each edit is a function of the sheet, such as those below give."""
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    for edit in edits:
        edit(workbook.worksheets[0])
    data = io.BytesIO()
    workbook.save(data)
    return data.getvalue()


def merge(*ranges):
    def edit(sheet):
        for cells in ranges:
            sheet.merge_cells(cells)

    return edit


def style(cells, **attributes):
    def edit(sheet):
        for row in sheet[cells if ":" in cells else f"{cells}:{cells}"]:
            for cell in row:
                for name, value in attributes.items():
                    setattr(cell, name, value)

    return edit


def hide_row(line):
    def edit(sheet):
        sheet.row_dimensions[line].hidden = True

    return edit


def hide_column(letter):
    def edit(sheet):
        sheet.column_dimensions[letter].hidden = True

    return edit


def other_sheet(rows, state="visible"):
    def edit(sheet):
        other = sheet.parent.create_sheet("Старое")
        other.sheet_state = state
        for row in rows:
            other.append(row)

    return edit


@cache
def _profile():
    """A folder for Calc's settings. It takes seconds to fill one, so this process has only one."""
    return tempfile.TemporaryDirectory(prefix="calc-", ignore_cleanup_errors=True)


def run_calc(folder, sources, suffix):
    """Have Calc save each of these files in one format, in the folder `saved` of `folder`."""
    if not shutil.which("soffice") and not os.environ.get("POVERKA_REQUIRE_OFFICE"):
        pytest.skip("LibreOffice is not installed")
    profile = Path(_profile().name).as_uri()
    calc_filter = FILTERS.get(suffix, suffix)
    command = ["soffice", f"-env:UserInstallation={profile}", "--headless", "--convert-to", calc_filter]
    for first in range(0, len(sources), MOST_IN_A_RUN):
        batch = sources[first : first + MOST_IN_A_RUN]
        subprocess.run([*command, "--outdir", folder / "saved", *batch], check=True, capture_output=True)


def saved_by_calc(folder, books, suffixes=tuple(FILTERS)):
    """Each named workbook in every format, by (name, suffix)."""
    for name, data in books.items():
        (folder / f"{name}.xlsx").write_bytes(data)
    sources = [folder / f"{name}.xlsx" for name in books]
    saved = {}
    for suffix in suffixes:
        run_calc(folder, sources, suffix)
        for name in books:
            saved[name, suffix] = (folder / f"saved/{name}.{suffix}").read_bytes()
    return saved


def converted(path, suffix):
    """A workbook as Calc saves it in another format."""
    folder = path.with_name("calc")
    folder.mkdir(exist_ok=True)
    saved_by_calc(folder, {"book": path.read_bytes()}, [suffix])
    return folder / f"saved/book.{suffix}"
