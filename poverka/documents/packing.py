"""Typst's PDF in less room. No stream that draws or holds a font is touched, and it stays PDF/A-2.

Typst writes each small object out in full. Here they go into one compressed object stream (ISO 32000-1, 7.5.7).
pypdf cannot write those, and qpdf would compress with the system's zlib, whose bytes differ between machines.
"""

import re
from itertools import accumulate, pairwise

import deflate

_LEVEL = 9
_TAIL = re.compile(
    rb"xref\n0 \d+\n0{10} 65535 f\r\n((?:\d{10} 00000 n\r\n)+)trailer\n<</Size \d+(.*)>>\nstartxref\n\d+\n%%EOF", re.S
)
_METADATA = re.compile(rb"<</Length \d+/Type/Metadata/Subtype/XML>>\nstream\n(.*)\nendstream", re.S)
# Typst's own "saved" and "converted", and descriptions of properties that only PDF/A-1 needs to have described.
_NEEDLESS = re.compile(
    rb'<(xmpMM:History|pdfaExtension:schemas)>.*?</\1>| +xmlns:(?:stEvt|pdfa(?:Extension|Schema|Property))="[^"]*"'
)
_IN_FILE, _IN_STREAM = 1, 2


def _stream(keys: bytes, data: bytes) -> bytes:
    return b"<</Length %d%b>>\nstream\n%b\nendstream" % (len(data), keys, data)


def _compressed(keys: bytes, data: bytes) -> bytes:
    return _stream(keys + b"/Filter/FlateDecode", bytes(deflate.zlib_compress(data, _LEVEL)))


def _lighter(body: bytes) -> bytes:
    """Metadata stays uncompressed, for programs that search a file for it."""
    found = _METADATA.fullmatch(body)
    return _stream(b"/Type/Metadata/Subtype/XML", _NEEDLESS.sub(b"", found[1])) if found else body


def packed(pdf: bytes) -> bytes:
    """Objects are found by the file's own table, never by what they hold, which may be users' text."""
    table = int(pdf.rpartition(b"startxref")[2].split()[0])
    tail = _TAIL.fullmatch(pdf, table)
    if tail is None:
        return pdf
    numbers = {int(line[:10]): number for number, line in enumerate(tail[1].splitlines(), 1)}
    streams, small = dict[int, bytes](), dict[int, bytes]()
    for start, end in pairwise([*sorted(numbers), table]):
        body = pdf[start:end].partition(b"\n")[2].rpartition(b"\nendobj")[0]
        (streams if body.endswith(b"endstream") else small)[numbers[start]] = body

    box, index = len(numbers) + 1, len(numbers) + 2
    offsets = accumulate((len(body) + 1 for body in small.values()), initial=0)
    contents = b"".join(b"%d %d " % pair for pair in zip(small, offsets, strict=False))
    keys = b"/Type/ObjStm/N %d/First %d" % (len(small), len(contents))
    streams[box] = _compressed(keys, contents + b"\n".join(small.values()))

    out = bytearray(pdf[: min(numbers)])
    places = {0: (0, 0, 65535)} | {number: (_IN_STREAM, box, n) for n, number in enumerate(small)}
    for number, body in streams.items():
        places[number] = _IN_FILE, len(out), 0
        out += b"%d 0 obj\n%b\nendobj\n" % (number, _lighter(body))
    places[index] = _IN_FILE, len(out), 0
    rows = (bytes([kind]) + a.to_bytes(4) + b.to_bytes(3) for _number, (kind, a, b) in sorted(places.items()))
    body = _compressed(b"/Type/XRef/W[1 4 3]/Size %d%b" % (index + 1, tail[2]), b"".join(rows))
    return bytes(out) + b"%d 0 obj\n%b\nendobj\nstartxref\n%d\n%%%%EOF" % (index, body, len(out))
