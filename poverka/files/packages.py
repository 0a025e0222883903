"""The zip archives of XML that xlsx and ods are."""

import io
import zipfile
from typing import Any

from poverka.files import disk
from poverka.files.grids import CELLS, UNPACKED, hold_to

_TAGS_A_CELL = 5


def unpack(data: bytes, file: str) -> dict[str, bytes]:
    """The XML parts by name, looked over before any is parsed."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        hold_to(file, (UNPACKED, sum(member.file_size for member in archive.infolist()), disk.room.get().unpacked))
        parts = {}
        for member in archive.infolist():
            if member.filename.endswith((".xml", ".rels")):
                with archive.open(member) as stream:
                    parts[member.filename] = stream.read(member.file_size)  # never more than it declares
    if any(b"<!DOCTYPE" in part.replace(b"\0", b"") for part in parts.values()):
        raise ValueError("DOCTYPE")
    hold_to(file, (CELLS, sum(part.count(b"<") for part in parts.values()) // _TAGS_A_CELL, disk.room.get().cells))
    return parts


def parse(part: bytes | None) -> Any:
    """A part's root element; an empty one for a part that is absent."""
    from lxml import etree

    return etree.fromstring(part or b"<absent/>", etree.XMLParser(resolve_entities=False, remove_comments=True))
