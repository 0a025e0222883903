"""A table file of any supported format as rows of text cells, before its header is understood."""

import csv
import io
import json
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from poverka.files import disk
from poverka.files.encoding import decode
from poverka.files.problems import LabError, excerpt, refusal
from poverka.metrology.text import Text, _

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".parquet")
NO_STORED_VALUE = "\0formula"  # no text cell can hold a NUL

_ROWS, _COLUMNS, _CELLS = _("the number of rows"), _("the number of columns"), _("the number of cells")
_UNPACKED = _("the unpacked size in bytes")
_TAGS_A_CELL = 5
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[;,\t]*\n', re.I)


@dataclass
class Grid:
    """One way to read a file: by one separator, or from one sheet. Rows are (line, cells), without empty ones."""

    rows: list[tuple[int, list[str]]] = field(default_factory=list)
    separator: str = ""
    sheet: str = ""
    fault: LabError | None = None  # raised if this reading turns out to be the right one


def _hold_to(file: str, *limits: tuple[Text, int, int]) -> None:
    """Each limit is what is counted, the count, and the most that is allowed."""
    for what, count, limit in limits:
        if count > limit:
            raise disk.too_large(file, what, limit)


def _fill(grid: Grid, rows: Iterable[tuple[int, list[str]]], file: str) -> Grid:
    cells = 0
    for line, row in rows:
        if any(row):
            cells += len(row)
            grid.rows.append((line, row))
        _hold_to(
            file,
            (_ROWS, line, disk.MAX_LINES),
            (_ROWS, len(grid.rows), disk.MAX_ROWS),
            (_COLUMNS, len(row) if any(row[disk.MAX_COLUMNS :]) else 0, disk.MAX_COLUMNS),
            (_CELLS, cells, disk.MAX_CELLS),
        )
    return grid


def _delimited(data: bytes, file: str) -> list[Grid]:
    if data.startswith((b"PK\x03\x04", b"PAR1", b"\xd0\xcf\x11\xe0")):
        raise refusal(
            "broken-file", file, _("this is a workbook or Parquet under a text file's name. Save it as CSV or xlsx")
        )
    text, skipped = decode(data, file), 0
    separators = [mark for mark in ";\t,|" if mark in text] or [";"]
    if declared := _SEPARATOR_LINE.match(text):
        text, skipped, separators = text[declared.end() :], 1, [declared[1]]
    grids = []
    for separator in separators:
        grid = Grid(separator=separator)
        line = skipped + 1
        try:
            reader = csv.reader(
                io.StringIO(text.rstrip()), delimiter=separator, strict=True, skipinitialspace=separator != " "
            )
            _fill(grid, ((reader.line_num + skipped, [cell.strip() for cell in row]) for row in reader), file)
        except (csv.Error, ValueError) as error:
            if "field limit" in str(error) and '"' not in text:
                raise disk.too_large(file, _("the size in bytes"), csv.field_size_limit()) from None
            message = _("a quote is not closed or is out of place, so the row cannot be read. Mend it")
            grid.fault = refusal("cut-off-row", file, message, grid.rows[-1][0] + 1 if grid.rows else line)
        grids.append(grid)
    return grids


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
        _hold_to(file, (_UNPACKED, sum(member.file_size for member in archive.infolist()), disk.MAX_UNPACKED_BYTES))
        xml = b""
        for member in archive.infolist():
            if member.filename.endswith((".xml", ".rels")):
                with archive.open(member) as stream:
                    xml += stream.read(member.file_size)  # never more than it declares
    if b"<!DOCTYPE" in xml.replace(b"\0", b""):
        raise ValueError("DOCTYPE")
    _hold_to(file, (_CELLS, xml.count(b"<") // _TAGS_A_CELL, disk.MAX_CELLS))
    rows, cells = (len(re.findall(rb"<(?:\w+:)?%b[ >/]" % tag, xml)) for tag in (b"row", b"c"))
    _hold_to(file, (_ROWS, rows, disk.MAX_ROWS), (_CELLS, cells, disk.MAX_CELLS))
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
        _hold_to(file, (_CELLS, seen, disk.MAX_CELLS))
        lost = [
            c.value is None and w.data_type == "f" and c.data_type != "str" for c, w in zip(row, written, strict=True)
        ]
        yield (
            line,
            [NO_STORED_VALUE if no_value else _cell_text(cell) for cell, no_value in zip(row, lost, strict=True)],
        )


def _workbook(data: bytes, file: str) -> list[Grid]:
    has_formulas = _refuse_bomb(data, file)
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions that it drops
        values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True) if has_formulas else values
        pairs = zip(values.worksheets, formulas.worksheets, strict=True)
        return [_fill(Grid(sheet=sheet.title), _sheet_rows(sheet, twin, file), file) for sheet, twin in pairs]


def _column_texts(column: Any) -> list[str]:
    import numpy as np
    import pyarrow as pa

    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    narrow = np.float32 if pa.types.is_float32(kind) else np.float16 if pa.types.is_float16(kind) else None
    # A float32 is read as the decimal that was typed: 100.0294, not 100.02940368652344.
    return ["" if v is None else str(narrow(v) if narrow else v).replace("\0", " ").strip() for v in column.to_pylist()]


def _parquet(data: bytes, file: str) -> list[Grid]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    about = pq.read_metadata(pa.BufferReader(data))
    groups = [about.row_group(n) for n in range(about.num_row_groups)]
    chunks = [group.column(n) for group in groups for n in range(group.num_columns)]
    _hold_to(
        file,
        (_ROWS, about.num_rows, disk.MAX_ROWS),
        (_COLUMNS, about.num_columns, disk.MAX_COLUMNS),
        (_CELLS, sum(chunk.num_values for chunk in chunks), disk.MAX_CELLS),
        (_UNPACKED, sum(chunk.total_uncompressed_size for chunk in chunks), disk.MAX_UNPACKED_BYTES),
    )
    texts = [column.path for column in about.schema if column.physical_type == "BYTE_ARRAY"]
    table = pq.ParquetFile(pa.BufferReader(data), read_dictionary=texts).read(use_threads=False)
    for column in table.columns:  # one long text, repeated, unpacks to far more than the file declares
        if pa.types.is_dictionary(column.type):
            longest = max((len(str(v)) for chunk in column.chunks for v in chunk.dictionary.to_pylist()), default=0)
            _hold_to(file, (_UNPACKED, longest * len(column), disk.MAX_UNPACKED_BYTES))
    columns: list[Sequence[str]] = [
        [name, *_column_texts(column)]
        for name, column in zip(table.column_names, table.columns, strict=True)
        if not name.startswith("__index_level_")
    ]
    for index in json.loads((table.schema.metadata or {}).get(b"pandas", "{}")).get("index_columns", []):
        if isinstance(index, dict) and index.get("name"):  # pandas stores an evenly spaced index as a range
            columns.append(
                [index["name"], *map(str, range(index["start"], index["stop"], index["step"])[: len(table)])]
            )
    return [_fill(Grid(), enumerate(map(list, zip(*columns, strict=True)), 1), file)]


def read_grids(data: bytes, file: str) -> list[Grid]:
    """Every way to read the file."""
    suffix = file.lower().rpartition(".")[2]
    if suffix not in ("xlsx", "parquet"):
        return _delimited(data, file)
    try:
        return _workbook(data, file) if suffix == "xlsx" else _parquet(data, file)
    except (LabError, ImportError):
        raise
    except Exception as error:  # the parsers raise dozens of types for damaged bytes
        message = _(
            "this is not a sound {format} file ({reason}). Save it again, without a password",
            format=suffix,
            reason=excerpt(error),
        )
        raise refusal("broken-file", file, message) from None
