"""Joins documents into one PDF for printing, which is PDF/A-2b as each of them is."""

import hashlib
import io
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pypdf import PdfReader

_IDENTIFIER_DIGITS = 32

# PDF/A asks only that a file say so. Anything more here would have to agree with an Info dictionary.
_XMP = b"""<?xpacket begin="\xef\xbb\xbf" id="W5M0MpCehiHzreSzNTczkc9d"?>
<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description rdf:about="" xmlns:pdfaid="http://www.aiim.org/pdfa/ns/id/">
<pdfaid:part>2</pdfaid:part><pdfaid:conformance>B</pdfaid:conformance>
</rdf:Description></rdf:RDF></x:xmpmeta>
<?xpacket end="r"?>"""


class JoinedPdf:
    """Documents in one file. Each starts on a sheet of its own, so that the whole can be printed on both sides."""

    def __init__(self) -> None:
        from pypdf import PdfWriter

        self._writer = PdfWriter()
        self._digest = hashlib.sha256()  # of the documents, for the identifier that PDF/A asks for

    def add(self, pdf: bytes, bookmark: str) -> None:
        """Add a document that Typst has set as PDF/A-2b."""
        from pypdf import PdfReader

        self._digest.update(pdf)
        document = PdfReader(io.BytesIO(pdf))
        if not self._writer.pages:
            self._declare_pdf_a(document)
        self._writer.append(document, bookmark, import_outline=False)
        if len(self._writer.pages) % 2:
            self._writer.add_blank_page()

    def finish(self) -> bytes:
        """The whole file. The same documents give the same bytes."""
        self._writer.compress_identical_objects()
        self._writer.metadata = None
        file = io.BytesIO()
        self._writer.write(file)
        return _with_identifier(file.getvalue(), self._digest.hexdigest()[:_IDENTIFIER_DIGITS])

    def _declare_pdf_a(self, first: "PdfReader") -> None:
        """Take over the first document's colour profile, and its metadata with what is true of the whole."""
        from pypdf.generic import NameObject, StreamObject

        catalogue = self._writer.root_object
        for key in ("/OutputIntents", "/Metadata"):
            if key in first.root_object:
                catalogue[NameObject(key)] = first.root_object.raw_get(key).clone(self._writer)
        metadata = catalogue["/Metadata"]
        assert isinstance(metadata, StreamObject)
        metadata.set_data(_XMP)


def _with_identifier(pdf: bytes, identifier: str) -> bytes:
    """A file with an /ID in its trailer, which comes after all that has an offset. pypdf's own would be random."""
    before, root, after = pdf.rpartition(b"/Root")
    return before + f"/ID [<{identifier}> <{identifier}>]\n".encode() + root + after
