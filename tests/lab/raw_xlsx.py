"""Writes xlsx files tag by tag, in the ways that programs other than Excel do, and that openpyxl cannot."""

import io
import re
import zipfile
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

TRANSITIONAL = (
    "http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
)
STRICT = ("http://purl.oclc.org/ooxml/spreadsheetml/main", "http://purl.oclc.org/ooxml/officeDocument/relationships")
PACKAGE = "http://schemas.openxmlformats.org/package/2006"
CONTENT = "application/vnd.openxmlformats-officedocument.spreadsheetml"


class Raw(NamedTuple):
    """A cell. A text is stored just as it is given, with any escapes, as "shared", "rich", "inline" or "formula"."""

    value: object
    code: str = "General"
    kept: str = "shared"
    formula: str = ""  # the whole tag


class Dialect(NamedTuple):
    """How a program spells a workbook."""

    strict: bool = False
    from_1904: bool = False
    prefixed: bool = False  # every tag has a namespace's prefix
    odd_names: bool = False  # of the parts, with links from the root
    backwards: bool = False  # the rows stand in the file from the last to the first


def raw_book(rows, dialect=Dialect()):  # noqa: B008
    """An xlsx file of one sheet. A cell is a `Raw`, or a bare value."""
    main, links = STRICT if dialect.strict else TRANSITIONAL
    codes, strings = ["General"], []
    lines = []
    for line, row in enumerate(rows, 1):
        cells = [_cell(f"{chr(65 + column)}{line}", cell, codes, strings) for column, cell in enumerate(row)]
        lines.append(f'<row r="{line}">{"".join(cells)}</row>')
    if dialect.backwards:
        lines.reverse()

    formats = "".join(f'<numFmt numFmtId="{164 + n}" formatCode={quoteattr(code)}/>' for n, code in enumerate(codes))
    styles = "".join(f'<xf numFmtId="{164 + n}" xfId="0" applyNumberFormat="1"/>' for n in range(len(codes)))
    bodies = {
        "workbook": f'<workbookPr date1904="{str(dialect.from_1904).lower()}"/>'
        '<sheets><sheet name="Лист_x0031_" sheetId="1" r:id="worksheet"/></sheets>',
        "worksheet": f'<cols><col min="1" max="9" width="60"/></cols><sheetData>{"".join(lines)}</sheetData>',
        "styleSheet": f"<numFmts>{formats}</numFmts><fonts><font/></fonts><fills><fill><patternFill/></fill></fills>"
        f"<borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs><cellXfs>{styles}</cellXfs>",
        "sst": "".join(strings),
    }
    roots = {}
    for tag, body in bodies.items():
        xml = f'<{tag} xmlns="{main}" xmlns:r="{links}">{body}</{tag}>'
        roots[tag] = re.sub("<(/?)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=") if dialect.prefixed else xml
    return _packed(roots, links, dialect.odd_names)


def _cell(address, cell, codes, strings):
    value, code, kept, formula = cell if isinstance(cell, Raw) else Raw(cell)
    if value is None:
        return ""
    if code not in codes:
        codes.append(code)
    start = f'<c r="{address}" s="{codes.index(code)}"'
    if not isinstance(value, str):
        return f"{start}>{formula}<v>{value!r}</v></c>"
    text = f'<t xml:space="preserve">{escape(value)}</t>'
    if kept == "inline":
        return f'{start} t="inlineStr"><is>{text}</is></c>'
    if kept == "formula":
        return f'{start} t="str">{formula}<v>{escape(value)}</v></c>'
    strings.append(f"<si><r>{text}</r><r><rPr><b/></rPr><t></t></r></si>" if kept == "rich" else f"<si>{text}</si>")
    return f'{start} t="s"><v>{len(strings) - 1}</v></c>'


def _packed(roots, links, odd_names):
    usual = {"worksheet": "worksheets/sheet1.xml", "styles": "styles.xml", "sharedStrings": "sharedStrings.xml"}
    odd = {"worksheet": "Data/First.XML", "styles": "look.xml", "sharedStrings": "Words.xml"}
    names = odd if odd_names else usual
    book = "Book.xml" if odd_names else "workbook.xml"
    folder = "/xl/" if odd_names else ""
    book_links = [f'<Relationship Id="{kind}" Type="{links}/{kind}" Target="{folder}{names[kind]}"/>' for kind in names]
    root_link = f'<Relationship Id="book" Type="{links}/officeDocument" Target="xl/{book}"/>'
    kinds = {"sheet.main": book} | names
    types = [f'<Override PartName="/xl/{name}" ContentType="{CONTENT}.{kind}+xml"/>' for kind, name in kinds.items()]
    types.append('<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>')
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{PACKAGE}/content-types">{"".join(types)}</Types>',
        "_rels/.rels": _relationships([root_link]),
        f"xl/_rels/{book}.rels": _relationships(book_links),
        f"xl/{book}": roots["workbook"],
        f"xl/{names['worksheet']}": roots["worksheet"],
        f"xl/{names['styles']}": roots["styleSheet"],
        f"xl/{names['sharedStrings']}": roots["sst"],
    }
    return zipped(parts)


def _relationships(links):
    return f'<Relationships xmlns="{PACKAGE}/relationships">{"".join(links)}</Relationships>'


def zipped(parts):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return data.getvalue()
