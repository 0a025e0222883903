"""Works out what a number format, rich text, colours or a formula mean for a cell, in any kind of workbook.

The readers of xlsx, xls and ods each find these in their own way. The `note_…` functions fill in a `CellFormat`.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from poverka.files import number_formats
from poverka.files.grids import CellFormat, LineRange
from poverka.files.number_formats import MINUS_SIGNS, TEXT_PLACEHOLDER, Section
from poverka.files.problems import excerpt
from poverka.metrology.text import Text, _

WHITE = "FFFFFF"
BLACK = "000000"
_LEAST_CONTRAST = 24  # of 255, in one of red, green and blue

_PADS_WITH_ZEROS = re.compile("00+")
_PLAIN_DIGITS = re.compile(r"(?P<grouped>#,##)?[#0?]*(?:\.(?P<zeros>0*)(?P<optional>[#?]*))?")
_AS_STORED = ("general", "основной", TEXT_PLACEHOLDER)
_SMALLEST_GROUPED = 1000
_SUPERSCRIPTS = str.maketrans("0123456789+-−–", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻")
_ZERO_FOR_DEGREE = re.compile(r"(?<!\d)⁰(?=\s*[CС]\b)")  # a raised zero is how many type a degree

_LONGEST_FORMULA = 8192
_EVERY_LINE = LineRange(1, 2**20)
_TEXT_OR_OTHER_SHEET = re.compile(
    r"""
      "[^"]*"                            # a text
    | (?:'[^']*'|[\w.]+) ! [$\w:]+       # cells of another sheet
    """,
    re.VERBOSE,
)
_REFERENCE = re.compile(
    r"""
    (?<![\w.])
    \$?[A-Z]{1,3} \$?(\d+)               # a cell,
    (?: : \$?[A-Z]{1,3} \$?(\d+) )?      # or a range
    (?![\w(])                            # but not a function such as LOG10
    """,
    re.VERBOSE,
)
_WHOLE_COLUMN = re.compile(
    r"""
      (?<!\w) \$?[A-Z]{1,3} : \$?[A-Z]{1,3} (?!\w)    # B:B
    | SUBTOTAL\( [^()]* \[                            # the total of a table's named column
    """,
    re.VERBOSE,
)


class Run(NamedTuple):
    """A stretch of a cell's text in one font."""

    text: str
    raised: bool = False
    struck: bool = False
    white: bool = False


class _Surroundings(NamedTuple):
    """What a format shows around a number's digits. The texts are without the number's sign and its own %."""

    before: str
    after: str
    looks_negative: bool


def number_text(value: float, *, percentage: bool) -> str:
    """A stored number as text, to the 15 digits that a spreadsheet keeps. What is shown as 30 % is stored as 0.3."""
    return f"{value * 100:.15g} %" if percentage else f"{value:.15g}"


def shown_otherwise(stored: str, how: str) -> Text:
    """The doubt about a cell that shows something else than it stores. `how` is its format, or what it shows."""
    return _("it holds {stored}, but is shown otherwise ({how})", stored=excerpt(stored), how=excerpt(how))


def note_affixes(cell_format: CellFormat, before: str, text: str, after: str) -> None:
    """Note that a cell shows its text between others, of which the last is taken for a unit."""
    cell_format.shown = f"{before} {text} {after}".strip()
    cell_format.unit = after.strip()


def note_number_format(cell_format: CellFormat, value: float, stored: str, code: str) -> None:
    """Note what the format `code` makes of a number, whose text is `stored`.

    Rounding for display changes no reading, and is passed over.
    """
    section, adds_minus = number_formats.section_for_number(value, code)
    has_minus = adds_minus and value < 0
    surroundings = _surroundings(section, stored, has_minus=has_minus)

    if has_minus and number_formats.has_conditions(code):  # spreadsheets differ here
        cell_format.later_doubt = _("it holds {stored}, and its format may hide the minus", stored=excerpt(stored))
    cell_format.other_figures = _shows_other_figures(value, stored, section.digits)
    if section.is_white or not (section.digits or section.before):
        cell_format.unseen = True
    if _shows_another_number(value, stored, section.digits, surroundings):
        cell_format.doubt = shown_otherwise(stored, code)
    else:
        _note_additions(cell_format, stored, section, surroundings)


def _surroundings(section: Section, stored: str, *, has_minus: bool) -> _Surroundings:
    before, after, looks_negative = _take_sign(section.before, section.after, has_minus=has_minus)
    if stored.endswith("%"):
        after = after.replace("%", "", 1)  # `stored` has that one already
    return _Surroundings(before, after, looks_negative)


def _shows_another_number(value: float, stored: str, digits: str, surroundings: _Surroundings) -> bool:
    """Whether a person would read another number than the stored one, or none."""
    before, after, looks_negative = surroundings
    is_scaled = _divides_by_thousands(digits) or (stored.endswith("%") and "%" in after)
    has_wrong_sign = value != 0 and looks_negative != (value < 0)
    return not digits or is_scaled or has_wrong_sign or _garbles_digits(before, digits, after)


def _note_additions(cell_format: CellFormat, stored: str, section: Section, surroundings: _Surroundings) -> None:
    """Note the texts, or the leading zeros, that a format adds to a number which it shows truly."""
    pads_with_zeros = _PADS_WITH_ZEROS.fullmatch(section.digits)
    padded = stored.zfill(len(section.digits)) if pads_with_zeros else stored
    if surroundings.before or surroundings.after.strip():
        note_affixes(cell_format, surroundings.before, stored, surroundings.after)
        cell_format.spelt = section.lead + padded.removesuffix(" %") + section.tail
    elif pads_with_zeros and stored.isdecimal():
        cell_format.shown = padded  # as the serial 123 is seen as 00123


def _shows_other_figures(value: float, stored: str, digits: str) -> bool:
    """Whether a format's placeholders print a number otherwise than as `stored`, but for zeros before it."""
    if digits.lower() in _AS_STORED:
        return False
    plain = _PLAIN_DIGITS.fullmatch(digits)
    if plain is None or value < 0 or (plain["grouped"] and abs(value) >= _SMALLEST_GROUPED):
        return True
    _whole, _point, decimals = stored.removesuffix(" %").partition(".")
    fewest_decimals = len(plain["zeros"] or "")
    return not fewest_decimals <= len(decimals) <= fewest_decimals + len(plain["optional"] or "")


def _take_sign(before: str, after: str, *, has_minus: bool) -> tuple[str, str, bool]:
    """The texts around a number without the sign that they hold, and whether the number then looks negative."""
    if before.startswith("(") and after.endswith(")"):  # an accountant's minus
        return before[1:].removeprefix("+"), after[:-1], True
    if before.startswith(MINUS_SIGNS):
        return before[1:].removeprefix("+"), after, not has_minus
    return before.removeprefix("+"), after, has_minus


def _divides_by_thousands(digits: str) -> bool:
    """A comma with no digit after it does so."""
    return digits.rstrip(".").endswith(",") or ",." in digits


def _garbles_digits(before: str, digits: str, after: str) -> bool:
    """Whether a format puts a text among a number's digits, or digits of its own beside them."""
    return '"' in digits or after[:1].isdigit() or any(character.isdigit() for character in before)


def note_text_format(cell_format: CellFormat, stored: str, code: str) -> None:
    """Note what the format `code` makes of a text."""
    section = number_formats.section_for_text(code)
    if section is None:
        return
    if TEXT_PLACEHOLDER not in section.digits:
        cell_format.unseen = not section.before
        cell_format.doubt = shown_otherwise(stored, code)
    elif section.before or section.after:
        cell_format.spelt = section.lead + (cell_format.shown or stored) + section.tail
        note_affixes(cell_format, section.before, cell_format.shown or stored, section.after)


def note_runs(cell_format: CellFormat, runs: Sequence[Run]) -> None:
    """Note what a text in several fonts reads as. The font of mere spaces does not matter."""
    visible = [run for run in runs if run.text.strip()]
    struck = {run.struck for run in visible}
    cell_format.struck = struck == {True}
    if len(struck) > 1:
        cell_format.doubt = _("a part of it is struck through")
    if len({run.white for run in visible}) > 1:
        cell_format.doubt = _("a part of it cannot be seen")
    if len({run.raised for run in visible}) > 1:
        cell_format.shown = _with_superscripts(runs)


def _with_superscripts(runs: Sequence[Run]) -> str:
    texts = [run.text.translate(_SUPERSCRIPTS) if run.raised else run.text for run in runs]
    return _ZERO_FOR_DEGREE.sub("°", "".join(texts).strip())


def formula_lines(formula: str) -> tuple[LineRange, ...]:
    """The lines of its own sheet that a formula in A1 notation draws on."""
    text = _TEXT_OR_OTHER_SHEET.sub("", formula[:_LONGEST_FORMULA])
    ranges = [LineRange(int(first), int(last or first)) for first, last in _REFERENCE.findall(text)]
    if _WHOLE_COLUMN.search(text):
        ranges.append(_EVERY_LINE)
    return tuple(ranges)


def blends(text_colour: str | None, background: str | None) -> bool:
    """Whether text of one RRGGBB colour is lost on another. None is a colour that is not known."""
    if text_colour is None or background is None:
        return False
    channels = zip(bytes.fromhex(text_colour), bytes.fromhex(background), strict=True)
    return all(abs(front - back) < _LEAST_CONTRAST for front, back in channels)
