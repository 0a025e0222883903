"""Opens the zip archives of XML parts that xlsx and ods files are, without trusting what they hold."""

import io
import zipfile
from collections.abc import Callable
from typing import Any
from urllib.parse import unquote

from poverka.files import table_limits

Element = Any  # lxml's
Parts = dict[str, bytes]  # by their paths in the archive

_TAGS_PER_CELL = 5  # roughly, so that cells can be counted before anything is parsed
_XML_STARTS = (b"<", b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff")  # a tag, or a byte-order mark


def unpack(data: bytes, file: str) -> Parts:
    """An archive's XML parts, whatever they are called, by `plain_path`. Raises LabError if they are too large."""
    members = _read_members(data, file, lambda _path: True)
    parts = {plain_path(path): part for path, part in members.items() if part.lstrip().startswith(_XML_STARTS)}
    _check_tag_count(parts, file)
    return parts


def unpack_by_suffix(data: bytes, file: str) -> Parts:
    """The parts whose names say that they are XML, by their exact paths.

    Raises LabError if they are too large, and ValueError if one has a DOCTYPE.
    """
    parts = _read_members(data, file, lambda path: path.endswith((".xml", ".rels")))
    for part in parts.values():
        _refuse_doctype(part)
    _check_tag_count(parts, file)
    return parts


def within_limits(xml: bytes, file: str) -> bytes:
    """A workbook that is one XML file, as it is. Raises LabError if it has too many cells to be parsed."""
    _check_tag_count({file: xml}, file)
    return xml


def plain_path(path: str) -> str:
    """A part's path in the form in which paths are compared. Programs differ in its case, slashes and escapes."""
    return unquote(path).replace("\\", "/").lstrip("/").lower()


def _read_members(data: bytes, file: str, is_wanted: Callable[[str], bool]) -> Parts:
    parts = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        table_limits.check_unpacked_size(file, sum(member.file_size for member in members))
        for member in members:
            if is_wanted(member.filename):
                with archive.open(member) as stream:
                    parts[member.filename] = stream.read(member.file_size)  # never more than it declares
    return parts


def _check_tag_count(parts: Parts, file: str) -> None:
    tag_count = sum(part.count(b"<") for part in parts.values())
    table_limits.check_cells(file, tag_count // _TAGS_PER_CELL)


def _refuse_doctype(part: bytes) -> None:
    """Raise ValueError for a DOCTYPE, by which a part could define entities."""
    if b"<!DOCTYPE" in part.replace(b"\0", b""):  # without its NULs, UTF-16 reads as ASCII
        raise ValueError("DOCTYPE")


def parse(part: bytes | None) -> Element:
    """A part's root element; an empty one for a part that is absent."""
    from lxml import etree

    xml = (part or b"<absent/>").lstrip()
    _refuse_doctype(xml)
    parser = etree.XMLParser(resolve_entities=False, remove_comments=True)
    return etree.fromstring(xml, parser)


def attributes_of(element: Element) -> dict[str, str]:
    """An element's attributes, by their names without the namespace."""
    return {local_name(name): value for name, value in element.items()}


def local_name(name: str) -> str:
    """A tag's or an attribute's name without its {namespace}."""
    return name.rpartition("}")[2]
