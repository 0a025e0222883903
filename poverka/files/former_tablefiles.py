"""Reads a table file as sessions that were sealed in formats 1 to 3 read it. Mend and improve nothing here.

It goes by the file's suffix, and looks for no cell that changes. `tablefiles` is today's reader.
"""

from poverka.files import ods, xls
from poverka.files.delimited import read_delimited
from poverka.files.former_xlsx import read_xlsx
from poverka.files.grids import Grid
from poverka.files.packages import parse, unpack_by_suffix
from poverka.files.parquet import read_parquet
from poverka.files.tablefiles import refusing_damage


def read_grids(data: bytes, file: str, *, values_only: bool = False, single: bool = False) -> list[Grid]:
    """As `tablefiles.read_grids`. With `values_only`, an xlsx workbook gives what its cells store, without formats."""
    suffix = file.lower().rpartition(".")[2]
    with refusing_damage(file):
        match suffix:
            case "xlsx" | "xlsm":
                return read_xlsx(data, file, values_only=values_only)
            case "xls":
                return xls.read_sheets(xls.open_book(data, file), file)
            case "ods":
                parts = unpack_by_suffix(data, file)
                return ods.read_sheets(parse(parts["content.xml"]), parse(parts.get("styles.xml")), file)
            case "parquet":
                return read_parquet(data, file)
    return read_delimited(data, file, single=single)
