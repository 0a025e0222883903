"""The protocol of an entered result, which is among its session's attachments."""

import io
import re
import zipfile

from poverka.files import disk
from poverka.lab.sessions import Folder, is_attachment

_SAYS_PROTOCOL = re.compile(r"proto[ck]ol|протокол", re.IGNORECASE)


def protocol_files(folder: Folder) -> list[str]:
    """The attachments whose names say that they are the protocol; or else all of them. An empty file is none."""
    attachments = [name for name in folder.names if is_attachment(name) and _has_content(folder, name)]
    named = [name for name in attachments if _SAYS_PROTOCOL.search(name)]
    return sorted(named or attachments)


def protocol_pdf(folder: Folder) -> bytes | None:
    """The attached protocol, if it is one PDF."""
    files = protocol_files(folder)
    if len(files) != 1 or not files[0].lower().endswith(".pdf"):
        return None
    data = folder.read(files[0])
    return data if data.startswith(b"%PDF") else None


def _has_content(folder: Folder, name: str) -> bool:
    try:
        return disk.path_on_disk(folder.root, folder.file(name)).stat().st_size > 0
    except OSError:  # the folder's own problems say why it cannot be read
        return False


def protocol_as_one_file(folder: Folder) -> bytes:
    """The attached protocol as a PDF if it is one, and else as a zip. The same files give the same bytes."""
    if pdf := protocol_pdf(folder):
        return pdf
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in protocol_files(folder):
            entry = zipfile.ZipInfo(name.partition("/")[2])
            entry.create_system = 0  # which otherwise tells Windows from the rest
            archive.writestr(entry, folder.read(name), zipfile.ZIP_DEFLATED)
    return packed.getvalue()
