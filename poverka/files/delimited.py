"""CSV and its kin as grids, one for each separator that the file may have."""

import csv
import io
import re

from poverka.files import disk
from poverka.files.encoding import decode
from poverka.files.grids import Grid, fill
from poverka.files.problems import refusal
from poverka.metrology.text import _

_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[;,\t]*\n', re.I)


def read_delimited(data: bytes, file: str, *, single: bool = False) -> list[Grid]:
    """With `single` the table has one column, so that a comma in it may be no separator."""
    if data.startswith((b"PK\x03\x04", b"PAR1", b"\xd0\xcf\x11\xe0")):
        raise refusal(
            "broken-file", file, _("this is a workbook or Parquet under a text file's name. Save it as CSV or xlsx")
        )
    text, skipped = decode(data, file), 0
    separators = [mark for mark in ";\t,|" if mark in text]
    separators += [";"] * (not separators or (single and separators == [","]))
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
            fill(grid, ((reader.line_num + skipped, [cell.strip() for cell in row]) for row in reader), file)
        except (csv.Error, ValueError) as error:
            if "field limit" in str(error) and '"' not in text:
                raise disk.too_large(file, _("the number of characters in a cell"), csv.field_size_limit()) from None
            message = _("a quote is not closed or is out of place, so the row cannot be read. Mend it")
            grid.fault = refusal("cut-off-row", file, message, grid.rows[-1][0] + 1 if grid.rows else line)
        grids.append(grid)
    return grids
