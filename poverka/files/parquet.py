"""A Parquet file as a grid."""

import json
from collections.abc import Sequence
from typing import Any

from poverka.files import disk
from poverka.files.grids import CELLS, COLUMNS, ROWS, UNPACKED, Grid, fill, hold_to


def _column_texts(column: Any) -> list[str]:
    import numpy as np
    import pyarrow as pa

    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    narrow = np.float32 if pa.types.is_float32(kind) else np.float16 if pa.types.is_float16(kind) else None
    # A float32 is read as the decimal that was typed: 100.0294, not 100.02940368652344.
    return ["" if v is None else str(narrow(v) if narrow else v).replace("\0", " ").strip() for v in column.to_pylist()]


def read_parquet(data: bytes, file: str) -> list[Grid]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    about = pq.read_metadata(pa.BufferReader(data))
    groups = [about.row_group(n) for n in range(about.num_row_groups)]
    chunks = [group.column(n) for group in groups for n in range(group.num_columns)]
    hold_to(
        file,
        (ROWS, about.num_rows, disk.room.get().rows),
        (COLUMNS, about.num_columns, disk.MAX_COLUMNS),
        (CELLS, sum(chunk.num_values for chunk in chunks), disk.room.get().cells),
        (UNPACKED, sum(chunk.total_uncompressed_size for chunk in chunks), disk.room.get().unpacked),
    )
    texts = [column.path for column in about.schema if column.physical_type == "BYTE_ARRAY"]
    table = pq.ParquetFile(pa.BufferReader(data), read_dictionary=texts).read(use_threads=False)
    for column in table.columns:  # one long text, repeated, unpacks to far more than the file declares
        if pa.types.is_dictionary(column.type):
            longest = max((len(str(v)) for chunk in column.chunks for v in chunk.dictionary.to_pylist()), default=0)
            hold_to(file, (UNPACKED, longest * len(column), disk.room.get().unpacked))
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
    return [fill(Grid(), enumerate(map(list, zip(*columns, strict=True)), 1), file)]
