"""A table file of any supported format as grids."""

from poverka.files.delimited import read_delimited
from poverka.files.grids import Grid
from poverka.files.parquet import read_parquet
from poverka.files.problems import LabError, excerpt, refusal
from poverka.files.xlsx import read_xlsx
from poverka.metrology.text import _

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".parquet")


def read_grids(data: bytes, file: str) -> list[Grid]:
    """Every way to read the file."""
    suffix = file.lower().rpartition(".")[2]
    if suffix not in ("xlsx", "parquet"):
        return read_delimited(data, file)
    try:
        return read_xlsx(data, file) if suffix == "xlsx" else read_parquet(data, file)
    except (LabError, ImportError):
        raise
    except Exception as error:  # the parsers raise dozens of types for damaged bytes
        message = _(
            "this is not a sound {format} file ({reason}). Save it again, without a password",
            format=suffix,
            reason=excerpt(error),
        )
        raise refusal("broken-file", file, message) from None
