"""From bytes to text, in the encodings that Notepad and Excel write."""

import codecs
import re

from poverka.files.problems import refusal
from poverka.metrology.text import _

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONFLICT = re.compile(r"^(<{7}|>{7})( |$)", re.M)
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")
_NOT_CONTROL = bytes(code for code in range(256) if not _CONTROL.match(chr(code)))
_GROUPED = re.compile(r"(?<=\d)\xa0(?=\d)")
_NOT_RUSSIAN = re.compile(r"[^\x00-\x7fА-яЁё№°«»“”„–—·±µ…\xa0]")
_BOX_DRAWING = re.compile("[\u2500-\u25a0]")  # what cp866 makes of a double-byte code page
_COMMON = "оеаинтсрвлкмдпу"
_RUSSIAN_WORD = re.compile(r"[A-Za-z]*[А-яЁё][A-Za-zА-яЁё]*")
_ODD_WORD = re.compile(r"[а-я][А-Я]{2}|[a-z][А-я]|[А-я][a-z]")


def _russianness(text: str) -> int:
    sample = text[:100_000]
    common = sum(map(sample.lower().count, _COMMON))
    return common + 3 * len(_GROUPED.findall(sample)) + sample.count("°") - 5 * len(_NOT_RUSSIAN.findall(sample))


def _code_page(data: bytes, prose: bool) -> str:
    """cp1251 or cp866, whichever reads as Russian."""
    text = max((data.decode(page, "replace") for page in ("cp1251", "cp866")), key=_russianness)
    words = _RUSSIAN_WORD.findall(text[:100_000]) if prose else []
    odd = sum(_ODD_WORD.search(word) is not None for word in words)
    mixed = len(re.findall(rb"[\xd0\xd1][\x80-\xbf]", data[:100_000])) > 3 and _NOT_RUSSIAN.search(text)
    koi8 = len(words) > 3 and _russianness(data.decode("koi8-r")) > 1.1 * _russianness(text)
    drawn = prose and _BOX_DRAWING.search(text)
    if koi8 or drawn or "\ufffd" in text or 2 * odd > len(words) or mixed:
        raise UnicodeError
    return text


def decode(data: bytes, file: str, *, prose: bool = False) -> str:
    """The text, with LF line ends. `prose` is for files whose words are printed, so a doubtful page is refused."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:200]:
        encoding = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    try:
        try:
            text = data.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            if encoding:
                raise
            text = _code_page(data, prose)
    except UnicodeError:
        message = _("this is not text in UTF-8, UTF-16, cp1251 or cp866. Save it as UTF-8")
        raise refusal("encoding", file, message) from None
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    narrow = text.encode("latin-1", "ignore")  # bytes are searched ten times as fast, and seldom is anything found
    if not (narrow.translate(None, _NOT_CONTROL) or b"<" * 7 in narrow or b">" * 7 in narrow):
        return text
    for pattern, code, message in (
        (_CONFLICT, "merge-conflict", _("a merge conflict is left here. Keep one version and remove the markers")),
        (_CONTROL, "encoding", _("this is not plain text: it holds a control character. Save it again as text")),
    ):
        if found := pattern.search(text):
            raise refusal(code, file, message, text.count("\n", 0, found.start()) + 1)
    return text
