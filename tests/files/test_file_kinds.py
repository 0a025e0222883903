"""A table file is read for what it is, whoever wrote it and whatever it is called; or is told what it is."""

import io
import struct
import zipfile

import pytest

from poverka.files import former_tablefiles
from poverka.files.grids import NO_STORED_VALUE
from poverka.files.problems import LabError
from poverka.files.tablefiles import read_grids
from tests.lab.raw_xlsx import Dialect, Raw, raw_book, zipped

ROWS = [["Тип", "Зав. №"], ["МП3-У", "007"]]
ODS_CONTENT = """<document xmlns="urn:oasis:names:tc:opendocument:xmlns:office:1.0"><body><spreadsheet><table name="1">
<table-row><table-cell><p>Тип</p></table-cell><table-cell><p>Зав. №</p></table-cell></table-row>
<table-row><table-cell><p>МП3-У</p></table-cell><table-cell><p>007</p></table-cell></table-row>
</table></spreadsheet></body></document>"""
COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


def xml_2003(table, styles=""):
    namespace = "urn:schemas-microsoft-com:office:spreadsheet"
    return (
        f'<?xml version="1.0" encoding="windows-1251"?><Workbook xmlns="{namespace}" xmlns:ss="{namespace}">'
        f'<Styles>{styles}</Styles><Worksheet ss:Name="Лист"><Table>{table}</Table></Worksheet></Workbook>'
    ).encode("cp1251")


def xml_row(texts):
    cells = [f'<Cell><Data ss:Type="String">{text}</Data></Cell>' for text in texts]
    return f"<Row>{''.join(cells)}</Row>"


def record(kind, data):
    return struct.pack("<HH", kind, len(data)) + data


def excel_95(rows, *head, encoding="cp1251"):
    """An xls file from before Unicode, with more records at its head."""
    labels = b""
    for row, texts in enumerate(rows):
        for column, text in enumerate(texts):
            labels += record(0x204, struct.pack("<4H", row, column, 0, len(text)) + text.encode(encoding))
    font = record(0x31, struct.pack("<5H4B", 200, 0, 0x7FFF, 400, 0, 0, 0, 0, 0) + b"\x05Arial")
    start = record(0x809, struct.pack("<4H", 0x500, 0x05, 1, 1995)) + b"".join(head) + font + record(0xE0, bytes(16))
    end = record(0x0A, b"")
    sheet_offset = len(start) + len(record(0x85, bytes(8))) + len(end)
    sheet = record(0x809, struct.pack("<4H", 0x500, 0x10, 1, 1995)) + labels + end
    return start + record(0x85, struct.pack("<IH", sheet_offset, 0) + b"\x01A") + end + sheet


def code_page(number):
    return record(0x42, struct.pack("<H", number))


def repacked(data, rename=str, edit=bytes):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return zipped({rename(name): edit(archive.read(name)) for name in archive.namelist()})


def texts_of(data, file):
    return [texts for _line, texts in read_grids(data, file, prose=True)[0].rows]


READABLE = {
    "xlsx": raw_book(ROWS),
    "strict": raw_book(ROWS, Dialect(strict=True)),
    "prefixes": raw_book(ROWS, Dialect(prefixed=True)),
    "odd names": raw_book(ROWS, Dialect(odd_names=True)),
    "rows out of order": raw_book(ROWS, Dialect(backwards=True)),
    "names in capitals": repacked(raw_book(ROWS), rename=str.upper),
    "backslashes": repacked(raw_book(ROWS), rename=lambda name: name.replace("/", "\\")),
    "no content types": repacked(raw_book(ROWS), rename=lambda name: name.replace("[Content_Types]", "other")),
    "no styles": repacked(raw_book(ROWS), rename=lambda name: name.replace("styles", "other")),
    "an empty fill": repacked(raw_book(ROWS), edit=lambda xml: xml.replace(b"<patternFill/>", b"")),
    "ods": zipped({"content.xml": ODS_CONTENT}),
    "flat ods": ODS_CONTENT.encode(),
    "xml 2003": xml_2003("".join(map(xml_row, ROWS))),
    "excel 95": excel_95(ROWS, code_page(1251)),
    "excel 95 with no code page": excel_95(ROWS),
    "excel 95 with the wrong one": excel_95(ROWS, code_page(1252)),
    "tabs": "Тип\tЗав. №\r\nМП3-У\t007\r\n".encode("cp1251"),
    "tabs in UTF-16": "Тип\tЗав. №\r\nМП3-У\t007\r\n".encode("utf-16"),
}


@pytest.mark.parametrize("kind", READABLE)
def test_a_file_is_read_by_its_bytes_under_any_workbooks_name(kind):
    for name in ("a.xls", "a.xlsx", "a.ods"):
        assert texts_of(READABLE[kind], name) == ROWS


def test_a_western_workbook_from_before_unicode_stays_western():
    assert texts_of(excel_95([["Müller, Genève"]], code_page(1252), encoding="cp1252"), "a.xls") == [["Müller, Genève"]]


UNREADABLE = {
    "web page": ('<html xmlns:x="urn:schemas-microsoft-com:office:excel"><table><tr><td>1'.encode("utf-16"), "HTML"),
    "bare table": (b"\r\n<TABLE border=1><TR><TD>1</TD></TR>\n</TABLE>", "HTML"),
    "web archive": (b"MIME-Version: 1.0\r\nX-Document-Type: Workbook\r\n", "HTML"),
    "xlsb": (zipped({"_rels/.rels": "<a/>", "xl/workbook.bin": ""}), "xlsb"),
    "locked xlsx": (COMPOUND_FILE + "EncryptedPackage".encode("utf-16-le"), "password"),
    "locked xls": (excel_95(ROWS, record(0x2F, bytes(4))), "password"),
    "locked ods": (zipped({"content.xml": "?", "META-INF/manifest.xml": "<m:encryption-data/>"}), "password"),
    "docx": (zipped({"_rels/.rels": "<a/>", "word/document.xml": "<a/>"}), "not a spreadsheet"),
    "odt": (zipped({"content.xml": "<document><body><text/></body></document>"}), "not a spreadsheet"),
    "pdf": (b"%PDF-1.7\n", "not a spreadsheet"),
    "cut off": (raw_book(ROWS)[:700], "damaged"),
    "bad xml": (repacked(raw_book(ROWS), edit=lambda xml: xml.replace(b"</sheetData>", b"")), "damaged"),
    "cut off xls": (COMPOUND_FILE + bytes(600), "damaged"),
    "empty": (b"", "damaged"),
}


@pytest.mark.parametrize("kind", UNREADABLE)
def test_any_other_file_is_told_what_it_is_in_our_own_words(kind):
    data, words = UNREADABLE[kind]
    with pytest.raises(LabError) as refused:
        read_grids(data, "a.xls")
    (problem,) = refused.value.problems
    assert problem.code == "broken-file"
    assert words in problem.sentence("en")
    assert problem.message.arguments == ()


@pytest.mark.parametrize("kept", ["shared", "rich", "inline", "formula"])
def test_every_escape_in_every_kind_of_string(kept):
    meanings = {  # ECMA-376, part 1, 22.9.2.19
        "4471_x000D_": "4471",
        "a_x000D__x000A_b_x0009_c": "a\nb\tc",
        "_x0416__x0041__x002d_1": "ЖA-1",
        "a_x005F_x000D_b": "a_x000D_b",
        "ax005F_b_x41_": "ax005F_b_x41_",
        "_xD835__xDC00_": "\U0001d400",
    }
    assert texts_of(raw_book([[Raw(text, kept=kept) for text in meanings]]), "a.xlsx") == [list(meanings.values())]


def test_an_old_seal_keeps_its_escapes():
    (grid,) = former_tablefiles.read_grids(raw_book([["4471_x000D_"]]), "a.xlsx")
    assert grid.rows == [(1, ["4471_x000D_"])]


def test_the_zero_that_a_program_writes_for_a_formula_it_has_not_computed_is_no_value():
    data = raw_book([[Raw(0, formula="<f>2+3</f>"), 0]])
    assert texts_of(data, "a.xlsx") == [["0", "0"]]
    data = repacked(data, edit=lambda xml: xml.replace(b"</sheets>", b'</sheets><calcPr fullCalcOnLoad="1"/>'))
    assert texts_of(data, "a.xlsx") == [[NO_STORED_VALUE, "0"]]


def test_a_strict_workbook_may_keep_a_date_as_text():
    data = raw_book([[Raw(1, "dd.mm.yyyy")]], Dialect(strict=True))
    data = repacked(data, edit=lambda xml: xml.replace(b"><v>1</v>", b' t="d"><v>2026-03-12T00:00:00Z</v>'))
    assert texts_of(data, "a.xlsx") == [["2026-03-12 00:00:00"]]


def test_an_xml_spreadsheet_has_its_gaps_merges_and_formats():
    styles = '<Style ss:ID="a"><Font ss:StrikeThrough="1"/></Style>'
    styles += '<Style ss:ID="b" ss:Parent="a"><NumberFormat ss:Format="Percent"/></Style>'
    table = (
        '<Column ss:Index="2" ss:Hidden="1"/><Row ss:Index="3" ss:Hidden="1">'
        '<Cell ss:MergeAcross="1"><Data ss:Type="DateTime">2026-03-12T00:00:00.000</Data></Cell>'
        '<Cell ss:StyleID="b"><Data ss:Type="Number">0.3</Data></Cell>'
        '<Cell ss:Index="5"><Data ss:Type="String">см<Sup>2</Sup></Data></Cell></Row>'
    )
    (grid,) = read_grids(xml_2003(table, styles), "a.xls")
    assert grid.rows == [(3, ["2026-03-12 00:00:00", "", "30 %", "", "см2"])]
    assert (grid.hidden_lines, grid.hidden_columns, grid.merges) == ({3}, {1}, [(3, 0, 3, 1)])
    assert grid.cell_formats[3, 2].struck
    assert grid.cell_formats[3, 4].shown == "см²"


def test_an_xml_spreadsheets_formulas_are_followed():
    formulas = ["=RAND()", "=RC[-1]+1", "=SUM(C2)", "=R1C6", "=ROUND(R[0]C3,1)", "=COUNT(R[1])"]
    cells = [f'<Cell ss:Formula="{formula}"><Data ss:Type="Number">1</Data></Cell>' for formula in formulas]
    (grid,) = read_grids(xml_2003(f"<Row>{''.join(cells)}</Row>"), "a.xls")
    assert [column for column in range(6) if grid.cell_formats[1, column].changing] == [0, 1, 2, 4]


@pytest.mark.parametrize("encoding", ["koi8-r", "mac-cyrillic", "iso8859-5", "cp1252"])
def test_words_in_another_code_page_are_refused_and_not_garbled(encoding):
    owner = "Müller" if encoding == "cp1252" else "Котельная номер один, Северный участок"
    with pytest.raises(LabError) as refused:
        texts_of(f"type;owner\nDG;{owner}\n".encode(encoding), "a.csv")
    assert refused.value.problems[0].code == "encoding"
