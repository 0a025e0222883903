"""Reads a table file of any supported format as grids. Its bytes say which format it is, whatever its suffix does."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from poverka.files.delimited import read_delimited
from poverka.files.encoding import refuse_other_code_page
from poverka.files.file_kinds import Kind, kind_of
from poverka.files.grids import Grid
from poverka.files.ods import read_ods
from poverka.files.packages import unpack, within_limits
from poverka.files.parquet import read_parquet
from poverka.files.problems import LabError, refusal
from poverka.files.xls import HAS_PASSWORD, read_xls
from poverka.files.xlsx import read_xlsx
from poverka.files.xml_2003 import read_xml_2003
from poverka.metrology.text import _

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
SUFFIXES = (*TEXT_SUFFIXES, ".xlsx", ".xls", ".ods", ".parquet")  # that a session's table may have

_QUOTED_THOUSANDS = re.compile(rb'"-?\d+,\d{3}"')  # quoted, since commas part this file's columns
_DAMAGED = _("this file is damaged, or is not a table. Open it in Excel or LibreOffice, and save it again as xlsx")
_NOT_READ = {
    Kind.ENCRYPTED: HAS_PASSWORD,
    Kind.XLSB: _("this is a binary workbook (xlsb). Open it in Excel, and save it as xlsx"),
    Kind.WEB_PAGE: _("this is a web page (HTML) under a table's name. Open it in Excel, and save it as xlsx"),
    Kind.OTHER_DOCUMENT: _("this is not a spreadsheet. Save it as xlsx, xls, ods or CSV"),
}


def read_grids(data: bytes, file: str, *, single: bool = False, prose: bool = False) -> list[Grid]:
    """Every way to read a file: a grid for each sheet of a workbook, or for each possible separator of a text.

    With `single`, the table is known to have one column. `prose` is for a table whose words are kept, so that a
    doubtful code page is refused. Raises LabError for a file that is damaged, too large or of another kind.
    """
    with refusing_damage(file):
        kind = kind_of(data)
    if kind in _NOT_READ:
        raise refusal("broken-file", file, _NOT_READ[kind])
    # A workbook under a text's name is refused as a text, since git may change the line ends of such a file.
    if kind is Kind.TEXT or file.lower().endswith(TEXT_SUFFIXES):
        return _read_text(data, file, single=single, prose=prose)
    with refusing_damage(file):
        grids = _read_binary(kind, data, file)
    if not grids:
        raise refusal("broken-file", file, _NOT_READ[Kind.OTHER_DOCUMENT])
    return grids


@contextmanager
def refusing_damage(file: str) -> Iterator[None]:
    """Turn whatever a parser raises for damaged bytes, which is of dozens of types, into one refusal."""
    try:
        yield
    except (LabError, ImportError):
        raise
    except Exception:
        raise refusal("broken-file", file, _DAMAGED) from None


def _read_binary(kind: Kind, data: bytes, file: str) -> list[Grid]:
    match kind:
        case Kind.XLSX:
            return read_xlsx(unpack(data, file), file)
        case Kind.ODS:
            return read_ods(unpack(data, file), file)
        case Kind.FLAT_ODS:
            return read_ods({"content.xml": within_limits(data, file)}, file)
        case Kind.XML_2003:
            return read_xml_2003(within_limits(data, file), file)
        case Kind.XLS:
            return read_xls(data, file)
    return read_parquet(data, file)


def _read_text(data: bytes, file: str, *, single: bool, prose: bool) -> list[Grid]:
    """Under a workbook's name, what is not lines of text is a damaged workbook."""
    is_misnamed = not file.lower().endswith(TEXT_SUFFIXES)
    if is_misnamed and not (b"\n" in data or b"\r" in data):
        raise refusal("broken-file", file, _DAMAGED)
    try:
        grids = read_delimited(data, file, single=single and not _QUOTED_THOUSANDS.search(data))
    except LabError as error:
        if is_misnamed and error.problems[0].code == "encoding":
            raise refusal("broken-file", file, _DAMAGED) from None
        raise
    if prose:
        refuse_other_code_page(data, file)
    return grids
