"""Workbooks for the tests, and the same as LibreOffice Calc saves them."""

import io
import os
import shutil
import subprocess

import openpyxl
import pytest

FILTERS = {"xlsx": "xlsx", "xls": "xls", "ods": "ods", "csv": "csv:Text - txt - csv (StarCalc):59,34,76"}


def book(rows, *dressings):
    """An xlsx file of one sheet. Each dressing is a function of the sheet."""
    workbook, data = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        workbook.active.append(row)
    for dress in dressings:
        dress(workbook.worksheets[0])
    workbook.save(data)
    return data.getvalue()


def merge(*ranges):
    return lambda sheet: [sheet.merge_cells(cells) for cells in ranges]


def style(cells, **attributes):
    def dress(sheet):
        for row in sheet[cells if ":" in cells else f"{cells}:{cells}"]:
            for cell in row:
                for name, value in attributes.items():
                    setattr(cell, name, value)

    return dress


def hide_row(line):
    return lambda sheet: setattr(sheet.row_dimensions[line], "hidden", True)


def hide_column(letter):
    return lambda sheet: setattr(sheet.column_dimensions[letter], "hidden", True)


def other_sheet(rows, state="visible"):
    def dress(sheet):
        other = sheet.parent.create_sheet("Старое")
        other.sheet_state = state
        for row in rows:
            other.append(row)

    return dress


def saved_by_calc(folder, books, suffixes=tuple(FILTERS)):
    """Each named workbook in every format, by (name, suffix)."""
    if not shutil.which("soffice") and not os.environ.get("POVERKA_REQUIRE_OFFICE"):
        pytest.skip("LibreOffice is not installed")
    for name, data in books.items():
        (folder / f"{name}.xlsx").write_bytes(data)
    sources = [folder / f"{name}.xlsx" for name in books]
    for kind in map(FILTERS.get, suffixes):
        command = ["soffice", f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless", "--convert-to"]
        subprocess.run([*command, kind, "--outdir", folder / "saved", *sources], check=True, capture_output=True)
    return {(name, suffix): (folder / f"saved/{name}.{suffix}").read_bytes() for name in books for suffix in suffixes}


def converted(path, suffix):
    """A workbook as Calc saves it in another format."""
    (folder := path.with_name("calc")).mkdir(exist_ok=True)
    saved_by_calc(folder, {"book": path.read_bytes()}, [suffix])
    return folder / f"saved/book.{suffix}"
