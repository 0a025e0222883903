"""Turns bytes into text, in the encodings that Notepad and Excel write: UTF-8, UTF-16, cp1251 and cp866.

Nothing in a file names a code page, so the one in which it reads as Russian is taken. A file that reads badly in both
is refused, so that garbled words never reach a certificate.
"""

import codecs
import re

from poverka.files.problems import refusal
from poverka.metrology.text import _

_BYTE_ORDER_MARKS = (  # UTF-32's start as UTF-16's do, so they come first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UTF16_SAMPLE = 200  # a NUL among so many first bytes means UTF-16, and as many characters tell its byte order
_DOS_END_OF_FILE = "\x1a"

_CONFLICT_MARKER = re.compile(r"^(<{7}|>{7})( |$)", re.M)
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")
_NOT_CONTROL_BYTES = bytes(code for code in range(256) if not _CONTROL.match(chr(code)))

_CODE_PAGES = ("cp1251", "cp866")
_OTHER_CODE_PAGES = ("mac-cyrillic", "iso8859-5")  # in which a Russian text reads as nearly Russian in ours
_SAMPLE_LENGTH = 100_000
_COMMON_LETTERS = "оеаинтсрвлкмдпу"
_THOUSANDS_SPACE = re.compile(r"(?<=\d)\xa0(?=\d)")
_THOUSANDS_SPACE_WEIGHT = 3
_NOT_RUSSIAN = re.compile(r"[^\x00-\x7fА-яЁё№°«»“”„–—·±µ…\xa0]")
_NOT_RUSSIAN_WEIGHT = 5
_RUSSIAN_WORD = re.compile(r"[A-Za-z]*[А-яЁё][A-Za-zА-яЁё]*")
_ODD_WORD = re.compile(r"[а-я][А-Я]{2}|[a-z][А-я]|[А-я][a-z]")  # of mixed case, or of mixed alphabets
_BOX_DRAWING = re.compile("[\u2500-\u25a0]")  # what cp866 makes of a double-byte code page
_UTF8_CYRILLIC = re.compile(rb"[\xd0\xd1][\x80-\xbf]")
_TOO_FEW_TO_TELL = 3  # words or letters
_KOI8_MARGIN = 1.1  # by which a text must read better in KOI8-R to be taken for it
_UNKNOWN_ENCODING = _("this is not text in UTF-8, UTF-16, cp1251 or cp866. Save it as UTF-8")


def decode(data: bytes, file: str, *, prose: bool = False) -> str:
    """A file's text, with LF line ends.

    `prose` is for files whose words are printed, so a doubtful code page is refused. Raises LabError also for a
    control character, and for a merge conflict that was left in the file.
    """
    text = _decode(data, prose)
    if text is None:
        raise refusal("encoding", file, _UNKNOWN_ENCODING)
    text = text.lstrip("\ufeff").removesuffix(_DOS_END_OF_FILE)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if _may_hold_conflict_or_control(text):
        _refuse_conflict_or_control(text, file)
    return text


def refuse_other_code_page(data: bytes, file: str) -> None:
    """Raise LabError if a table's words seem to be in another code page than the one that `decode` takes."""
    text = _decode(data, prose=True)
    if text is None or (_is_in_code_page(data) and _reads_better_in_another(data, text)):
        raise refusal("encoding", file, _UNKNOWN_ENCODING)


def _is_in_code_page(data: bytes) -> bool:
    is_utf8 = data.decode("utf-8", "ignore").encode() == data
    return not is_utf8 and _evident_encoding(data) is None


def _reads_better_in_another(data: bytes, text: str) -> bool:
    """Whether a text has letters that Russian lacks, and in another code page has none."""
    if not _NOT_RUSSIAN.search(text):
        return False
    rivals = [data.decode(page, "replace") for page in _OTHER_CODE_PAGES]
    return any(not _NOT_RUSSIAN.search(rival) and _russian_score(rival) > _russian_score(text) for rival in rivals)


def _decode(data: bytes, prose: bool) -> str | None:
    encoding = _evident_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        return None if encoding else _decode_code_page(data, prose)


def _evident_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the NULs that UTF-16 gives digits and Latin letters."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    if b"\0" not in data[:_UTF16_SAMPLE]:
        return None
    sample = data[: 2 * _UTF16_SAMPLE]
    first_bytes = sample[0::2]
    second_bytes = sample[1::2]
    return "utf-16-le" if second_bytes.count(0) > first_bytes.count(0) else "utf-16-be"


def _decode_code_page(data: bytes, prose: bool) -> str | None:
    """The text in whichever code page reads more like Russian. None if it seems to be in neither."""
    readings = [data.decode(page, "replace") for page in _CODE_PAGES]
    text = max(readings, key=_russian_score)
    if "\ufffd" in text or _is_partly_utf8(data, text):
        return None
    if prose and _is_garbled_prose(data, text):
        return None
    return text


def _russian_score(text: str) -> int:
    """How much a text is like one that a Russian lab wrote."""
    sample = text[:_SAMPLE_LENGTH]
    lower_case = sample.lower()
    score = sum(lower_case.count(letter) for letter in _COMMON_LETTERS)
    score += sample.count("°")
    score += _THOUSANDS_SPACE_WEIGHT * len(_THOUSANDS_SPACE.findall(sample))
    score -= _NOT_RUSSIAN_WEIGHT * len(_NOT_RUSSIAN.findall(sample))
    return score


def _is_partly_utf8(data: bytes, text: str) -> bool:
    letter_count = len(_UTF8_CYRILLIC.findall(data[:_SAMPLE_LENGTH]))
    return letter_count > _TOO_FEW_TO_TELL and _NOT_RUSSIAN.search(text) is not None


def _is_garbled_prose(data: bytes, text: str) -> bool:
    """Whether words that were decoded as `text` seem to be in a third code page."""
    if _BOX_DRAWING.search(text):
        return True
    words = _RUSSIAN_WORD.findall(text[:_SAMPLE_LENGTH])
    odd_words = [word for word in words if _ODD_WORD.search(word)]
    if 2 * len(odd_words) > len(words):
        return True
    if len(words) <= _TOO_FEW_TO_TELL:
        return False
    return _russian_score(data.decode("koi8-r")) > _KOI8_MARGIN * _russian_score(text)


def _may_hold_conflict_or_control(text: str) -> bool:
    """A quick no for most files: bytes are searched ten times as fast as text, and seldom is anything found."""
    latin = text.encode("latin-1", "ignore")
    controls = latin.translate(None, delete=_NOT_CONTROL_BYTES)
    return bool(controls) or b"<<<<<<<" in latin or b">>>>>>>" in latin


def _refuse_conflict_or_control(text: str, file: str) -> None:
    conflict = _CONFLICT_MARKER.search(text)
    if conflict:
        message = _("a merge conflict is left here. Keep one version and remove the markers")
        raise refusal("merge-conflict", file, message, _line_of(conflict))
    control = _CONTROL.search(text)
    if control:
        message = _("this is not plain text: it holds a control character. Save it again as text")
        raise refusal("encoding", file, message, _line_of(control))


def _line_of(match: re.Match[str]) -> int:
    return match.string.count("\n", 0, match.start()) + 1
