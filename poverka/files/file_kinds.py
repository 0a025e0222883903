"""Tells what a table file is by its bytes. Programs that export a table often give it the suffix of another kind."""

import io
import re
import zipfile
from enum import Enum, auto

from poverka.files.packages import plain_path


class Kind(Enum):
    XLSX = auto()
    XLS = auto()
    ODS = auto()
    FLAT_ODS = auto()  # the same in one XML file
    XML_2003 = auto()
    PARQUET = auto()
    TEXT = auto()  # or bytes of no known kind
    # These are known, and are not read.
    ENCRYPTED = auto()
    XLSB = auto()
    WEB_PAGE = auto()
    OTHER_DOCUMENT = auto()


_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_PARQUET = b"PAR1"
_BARE_XLS = re.compile(rb"\x09[\x00\x02\x04\x08][\x04-\x14]\x00")  # the first record, with no container around it
_OTHER_DOCUMENTS = (b"%PDF", b"{\\rtf")
_ENCRYPTED_STREAM = "EncryptedPackage".encode("utf-16-le")
_WORD_STREAM = "WordDocument".encode("utf-16-le")
_WORKBOOK_STREAM = "Workbook".encode("utf-16-le")
_ZIP_PASSWORD_FLAG = 1
_ODS_MANIFEST = "META-INF/manifest.xml"
_LONGEST_MANIFEST = 2**20  # bytes that are searched

_SAMPLE = 8192  # bytes
_BEFORE_TEXT = b"\xef\xbb\xbf\xff\xfe \t\r\n"  # byte-order marks and spaces
_XML_ROOTS = {
    Kind.XML_2003: re.compile(rb"<(?:\w+:)?Workbook\s[^>]*urn:schemas-microsoft-com:office:spreadsheet"),
    Kind.FLAT_ODS: re.compile(rb"<(?:\w+:)?document\s[^>]*urn:oasis:names:tc:opendocument"),
}
_WEB_PAGE = re.compile(rb"<(?:!doctype html|html|head|meta|body|table|style|div)\b|^mime-version:", re.IGNORECASE)


def kind_of(data: bytes) -> Kind:
    """What a file is. Raises what `zipfile` does for a damaged archive."""
    if data.startswith(_ZIP):
        return _kind_of_archive(data)
    if data.startswith(_COMPOUND_FILE):
        return _kind_of_compound_file(data)
    if data.startswith(_PARQUET):
        return Kind.PARQUET
    if _BARE_XLS.match(data):
        return Kind.XLS
    if data.startswith(_OTHER_DOCUMENTS):
        return Kind.OTHER_DOCUMENT
    return _kind_of_text(data)


def _kind_of_archive(data: bytes) -> Kind:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if _is_encrypted(archive):
            return Kind.ENCRYPTED
        paths = {plain_path(path) for path in archive.namelist()}
    if "content.xml" in paths:
        return Kind.ODS
    if "xl/workbook.bin" in paths:
        return Kind.XLSB
    is_package = "_rels/.rels" in paths or "xl/workbook.xml" in paths
    is_other_package = "word/document.xml" in paths or "ppt/presentation.xml" in paths
    return Kind.XLSX if is_package and not is_other_package else Kind.OTHER_DOCUMENT


def _is_encrypted(archive: zipfile.ZipFile) -> bool:
    if any(member.flag_bits & _ZIP_PASSWORD_FLAG for member in archive.infolist()):
        return True
    if _ODS_MANIFEST not in archive.namelist():
        return False
    with archive.open(_ODS_MANIFEST) as manifest:
        return b"encryption-data" in manifest.read(_LONGEST_MANIFEST)


def _kind_of_compound_file(data: bytes) -> Kind:
    if _ENCRYPTED_STREAM in data:
        return Kind.ENCRYPTED
    if _WORD_STREAM in data and _WORKBOOK_STREAM not in data:
        return Kind.OTHER_DOCUMENT
    return Kind.XLS


def _kind_of_text(data: bytes) -> Kind:
    start = data[:_SAMPLE].replace(b"\0", b"").lstrip(_BEFORE_TEXT)  # without its NULs, UTF-16 reads as ASCII
    if not start.lower().startswith((b"<", b"mime-version:")):
        return Kind.TEXT
    for kind, root in _XML_ROOTS.items():
        if root.search(start):
            return kind
    if _WEB_PAGE.search(start):
        return Kind.WEB_PAGE
    return Kind.OTHER_DOCUMENT if start.startswith(b"<?xml") else Kind.TEXT
