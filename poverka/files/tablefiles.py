"""A table file of any supported format as grids."""

from collections.abc import Callable
from functools import partial

from poverka.files.delimited import read_delimited
from poverka.files.grids import Grid
from poverka.files.ods import read_ods
from poverka.files.parquet import read_parquet
from poverka.files.problems import LabError, excerpt, refusal
from poverka.files.xls import read_xls
from poverka.files.xlsx import read_xlsx
from poverka.metrology.text import _

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".parquet")


def read_grids(data: bytes, file: str, *, plain: bool = False, single: bool = False) -> list[Grid]:
    """Every way to read the file. With `plain`, an xlsx workbook gives only the values that it stores."""
    suffix = file.lower().rpartition(".")[2]
    readers: dict[str, Callable[[bytes, str], list[Grid]]] = {
        "xlsx": partial(read_xlsx, plain=plain),
        "xlsm": partial(read_xlsx, plain=plain),
        "xls": read_xls,
        "ods": read_ods,
        "parquet": read_parquet,
    }
    if suffix not in readers:
        return read_delimited(data, file, single=single)
    try:
        return readers[suffix](data, file)
    except (LabError, ImportError):
        raise
    except Exception as error:  # the parsers raise dozens of types for damaged bytes
        message = _(
            "this is not a sound {format} file ({reason}). Save it again, without a password",
            format=suffix,
            reason=excerpt(error),
        )
        raise refusal("broken-file", file, message) from None
