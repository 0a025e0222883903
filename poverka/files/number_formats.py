"""Parses Excel's number formats, such as `0.00" Па";[Red]-0.00` (ECMA-376, part 1, 18.8.31).

A format has up to four sections between semicolons: for positive numbers, negative numbers, zero and text. Only what
could change a reading is kept of them. `cell_formats` draws the conclusions.
"""

import operator
import re
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

MINUS_SIGNS = ("-", "−", "–")
TEXT_PLACEHOLDER = "@"

_LONGEST_FORMAT = 255
_NUMBER_SECTIONS = 3
_TOKEN = re.compile(
    r"""
      "[^"]*"?            # text in quotes
    | [\\_*].             # an escaped character, a space as wide as one, or a filling of it
    | \[[^\]]*\]          # a colour, a condition or a currency
    | General | Основной
    | [eE][-+]            # the start of an exponent
    | .
    """,
    re.I | re.S | re.VERBOSE,
)
_CONDITION = re.compile(r"\[(?P<comparison><=|>=|<>|<|>|=)\s*(?P<bound>-?\d+(?:\.\d+)?)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_WHITE = ("[white]", "[color2]", "[color 2]", "[белый]")
_LITERAL = re.compile(r'"[^"]*"|\\.')
_PLACEHOLDERS = "0#?.,/@"
_PUNCTUATION = ".,/"  # placeholders that stand for no digit
_DATE_TOKEN = re.compile(r"[dmyhs]|\[(?:h+|m+|s+)\]", re.I)  # in brackets it is a time that has passed


class Meaning(Enum):
    """What a format takes a number for."""

    NUMBER = auto()
    PERCENTAGE = auto()
    DATE = auto()  # or a time


class _Condition(NamedTuple):
    """Such as [>=100]."""

    comparison: str
    bound: float

    def holds_for(self, value: float) -> bool:
        return bool(_COMPARISONS[self.comparison](value, self.bound))


class Section(NamedTuple):
    """How one section of a format prints a value."""

    lead: str  # the text before the value, with its spaces
    digits: str  # the placeholders, with any text that stands among them in quotes
    tail: str  # and after it
    condition: _Condition | None
    is_white: bool
    meaning: Meaning

    @property
    def before(self) -> str:
        return self.lead.strip()

    @property
    def after(self) -> str:
        return self.tail.strip()


class _Part(NamedTuple):
    """Something that a section prints: a part of the value, or a text of the format's."""

    text: str
    is_placeholder: bool = False


_POINT = _Part(".", is_placeholder=True)
_COMMA = _Part(",", is_placeholder=True)


def is_percentage(code: str) -> bool:
    """Whether a format multiplies by a hundred. A % that is quoted or escaped is only text."""
    return "%" in _LITERAL.sub("", code)


def has_conditions(code: str) -> bool:
    """Whether a format chooses its section by a condition, such as [>=100]."""
    return any(section.condition for section in _sections(code))


def meaning_for(value: float, code: str) -> Meaning:
    """What a format takes this number for. Its sections may differ in that."""
    section, _adds_minus = section_for_number(value, code)
    return section.meaning


def section_for_number(value: float, code: str) -> tuple[Section, bool]:
    """The section of a format that prints a number, and whether the spreadsheet adds the minus itself."""
    every = _sections(code)
    sections = [section for section in every[:_NUMBER_SECTIONS] if TEXT_PLACEHOLDER not in section.digits]
    if not sections:
        sections = every[:1]
    if any(section.condition for section in sections):
        return _section_by_condition(value, sections)
    if value < 0 and len(sections) > 1:
        return sections[1], False  # the one for negative numbers, which writes any minus itself
    if value == 0 and len(sections) > 2:
        return sections[2], False  # the one for zero
    return sections[0], True


def section_for_text(code: str) -> Section | None:
    """The section of a format that prints a text. None if the format leaves text alone."""
    sections = _sections(code)
    if len(sections) > _NUMBER_SECTIONS:
        return sections[_NUMBER_SECTIONS]
    if TEXT_PLACEHOLDER in sections[-1].digits:
        return sections[-1]
    return None


def _section_by_condition(value: float, sections: list[Section]) -> tuple[Section, bool]:
    for section in sections:
        if section.condition is None or section.condition.holds_for(value):
            has_minus = any(minus in section.before for minus in MINUS_SIGNS)
            return section, not has_minus
    return _sections("General")[0], True


@lru_cache(maxsize=256)
def _sections(code: str) -> list[Section]:
    tokens_by_section: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:_LONGEST_FORMAT] or "General"):
        if token == ";":
            tokens_by_section.append([])
        else:
            tokens_by_section[-1].append(token)
    return [_parse_section(tokens) for tokens in tokens_by_section]


def _parse_section(tokens: list[str]) -> Section:
    parts = [part for part in map(_printed_part, tokens) if part is not None]
    start, end = _value_span(parts)
    return Section(
        lead="".join(part.text for part in parts[:start]),
        digits="".join(map(_quoted_if_text, parts[start:end])),
        tail="".join(part.text for part in parts[end:]),
        condition=_last_condition(tokens),
        is_white=any(token.lower() in _WHITE for token in tokens),
        meaning=_meaning(tokens),
    )


def _meaning(tokens: list[str]) -> Meaning:
    if any(map(_DATE_TOKEN.fullmatch, tokens)):
        return Meaning.DATE
    return Meaning.PERCENTAGE if "%" in tokens else Meaning.NUMBER


def _printed_part(token: str) -> _Part | None:
    """What a token prints. None for a colour, a condition or padding."""
    if token.startswith("[$"):  # a currency and its locale, as in [$€-407]
        currency, _dash, _locale = token[2:-1].partition("-")
        return _Part(currency)
    if token.startswith(("[", "_", "*")):
        return None
    if token.startswith('"'):
        return _Part(token.strip('"'))
    if token.startswith("\\"):
        return _Part(token[1:])
    is_general_or_exponent = len(token) > 1
    return _Part(token, is_placeholder=is_general_or_exponent or token in _PLACEHOLDERS)


def _value_span(parts: list[_Part]) -> tuple[int, int]:
    """Where the value's placeholders start and end, with a point before them and any points or commas after."""
    digit_indexes = []
    for index, part in enumerate(parts):
        if part.is_placeholder and part.text not in _PUNCTUATION:
            digit_indexes.append(index)
    if not digit_indexes:
        return len(parts), len(parts)
    start = digit_indexes[0]
    if start > 0 and parts[start - 1] == _POINT:
        start -= 1
    end = digit_indexes[-1] + 1
    while end < len(parts) and parts[end] in (_POINT, _COMMA):
        end += 1
    return start, end


def _quoted_if_text(part: _Part) -> str:
    if part.is_placeholder or not part.text.strip():
        return part.text
    return f'"{part.text}"'


def _last_condition(tokens: list[str]) -> _Condition | None:
    for token in reversed(tokens):
        match = _CONDITION.fullmatch(token)
        if match:
            return _Condition(match["comparison"], float(match["bound"]))
    return None
