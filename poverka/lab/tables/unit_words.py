"""Finds units and multipliers among the words around a table: in headings, titles, notes and comments."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from poverka.lab.tables.headings import LONGEST_HEADING
from poverka.lab.tables.located import LONGEST_UNIT
from poverka.metrology.declarations import Field, Scope, unit_in
from poverka.metrology.units import common_unit, exact_unit, is_later, terms
from poverka.metrology.vocabulary import OwnName, Vocabulary, cached_by_vocabulary

_MOST_WORDS_IN_UNIT = 4  # мм рт. ст.
_SEARCHED_LENGTH = 500  # no more of a text is looked at

_HEADING_END = re.compile(
    r"""
    (?: \[ ([^\[\]]*) \]    # in square brackets
      | \( (.*) \)          # in round ones
      | , \s* ([^,]*)       # after the last comma
    ) [\s:]* $
    """,
    re.S | re.VERBOSE,
)
_WORD = re.compile(r"[^\s,;:()\[\]«»\"=]+")
_ENDS_IN_NUMBER = re.compile(r"(?<![^\W\d_])\d[\s)]*$")  # but not in a name such as R1
_INTRODUCES_UNIT = re.compile(r"(^|[,:(\[]|\bв|\bin)\s*$")
_MULTIPLIER = re.compile(
    r"""
      (?:^|(?<=[^\d\s])) \s* (?:[×·⋅*]|\b[xх]) \s* (?:10|0[.,]0*1\b)    # ×10 or ×0,01, with no number before it
    | (?<![\d·×⋅*]) 10 (?:\^|[⁻⁰¹²³⁴⁵⁶⁷⁸⁹])                             # a power of ten by itself
    | \b (?:тыс|млн|thousand|million|множител|multipl) \w*
    """,
    re.I | re.VERBOSE,
)

# Units as they are written out in a sentence, by the stem that all their grammatical forms share.
_PREFIXES = {
    "": "",
    "микро": "u",
    "милли": "m",
    "санти": "c",
    "гекто": "h",
    "кило": "k",
    "мега": "M",
    "micro": "u",
    "milli": "m",
    "centi": "c",
    "hecto": "h",
    "kilo": "k",
    "mega": "M",
}
_STEMS = {
    "паскал": "Pa",
    "вольт": "V",
    "ампер": "A",
    "ньютон": "N",
    "грамм": "g",
    "метр": "m",
    "бар": "bar",
    "ом": "ohm",
    "кельвин": "K",
    "процент": "%",
    "секунд": "s",
    "минут": "min",
    "литр": "l",
    "pascal": "Pa",
    "volt": "V",
    "ampere": "A",
    "newton": "N",
    "gram": "g",
    "metre": "m",
    "meter": "m",
}
_WRITTEN_OUT = re.compile(rf"(?P<prefix>{'|'.join(_PREFIXES)})(?P<stem>{'|'.join(_STEMS)})(?:ах|ях|ы|и|s)\.?", re.I)


class SplitHeading(NamedTuple):
    """A heading's words, and what stands where a heading has its unit. Either may be empty."""

    label: str
    unit: str


def vocabulary_of(columns: Sequence[Field], scope: Scope) -> Vocabulary:
    """The units to look for among the words around a table.

    HRC and its like are looked for only if a column is in one of them. Around any other table they stay mere words, as
    they were when such tables were sealed.
    """
    for column in columns:
        with suppress(KeyError):  # its unit depends on something that is absent, which is reported elsewhere
            if column.vocabulary.own or is_later(unit_in(column.unit, scope)):
                return column.vocabulary
    return Vocabulary(knows_later=False)


def is_unit(text: str) -> bool:
    """Whether a text is a unit's symbol. Of one letter the case must be right, as в, с and к are words too."""
    if not 0 < len(text) <= LONGEST_UNIT:
        return False
    if not any(character.isalpha() or character in "%‰°" for character in text):
        return False
    if exact_unit(text):
        return True
    return not _is_one_letter(text) and bool(common_unit(text))


@cached_by_vocabulary
def split_unit(text: str) -> SplitHeading:
    """Split a heading into its words and its unit.

    What stands in brackets or after a comma is given as the unit even if it is none, so ask `is_unit`. Last words
    with nothing to set them off are split away only if they are a unit.
    """
    if is_unit(text):
        return SplitHeading("", text)
    ending = _HEADING_END.search(text) if len(text) <= LONGEST_HEADING else None
    if ending:
        unit = ending[1] or ending[2] or ending[3] or ""
        return SplitHeading(text[: ending.start()].rstrip(", "), unit.strip().removeprefix("в "))
    return _split_last_words(text)


def mentioned_units(text: str) -> Iterator[str]:
    """The units that a text names without a number before them, as in «все значения в кПа»."""
    text = text[:_SEARCHED_LENGTH]
    words = list(_WORD.finditer(text))
    position = 0
    while position < len(words):
        unit, word_count = _leading_unit(text, words[position : position + _MOST_WORDS_IN_UNIT])
        before = text[: words[position].start()]
        position += word_count
        if unit and _is_mention(unit, before, ends_text=position == len(words)):
            yield unit


def has_multiplier(text: str) -> bool:
    """Whether a text scales the numbers near it, as «×10⁻³» or «тыс.» do."""
    return _MULTIPLIER.search(text[:_SEARCHED_LENGTH]) is not None


def _split_last_words(text: str) -> SplitHeading:
    """Split «Давление в мм рт. ст.», taking as many words for the unit as will make one."""
    words = text.split()
    for count in range(min(_MOST_WORDS_IN_UNIT, len(words) - 1), 0, -1):
        label = " ".join(words[:-count])
        unit = " ".join(words[-count:])
        if label[-1].isdigit():
            continue  # a value, as in «при 20 °C»
        if len(unit) == 1 and words[-2] not in ("в", "in"):
            continue  # more likely a name, as in «Канал А»
        if _is_one_unit(unit):
            return SplitHeading(label.removesuffix(" в").removesuffix(" in"), unit)
    return SplitHeading(text, "")


def _leading_unit(text: str, words: list[re.Match[str]]) -> tuple[str, int]:
    """The longest unit that these words of a text start with, and how many words it takes; else "" and one word."""
    for count in range(len(words), 0, -1):
        unit = text[words[0].start() : words[count - 1].end()]
        written_out = _WRITTEN_OUT.fullmatch(unit)
        if written_out:
            unit = _PREFIXES[written_out["prefix"].lower()] + _STEMS[written_out["stem"].lower()]
        if _is_one_unit(unit):
            return unit, count
    return "", 1


def _is_mention(unit: str, before: str, *, ends_text: bool) -> bool:
    """Whether a unit's symbol is meant as a unit by itself: not as part of a value, an initial or a short word."""
    if _ENDS_IN_NUMBER.search(before):
        return False
    is_initial = len(unit) == 2 and unit[0].isupper() and unit[1] == "."
    if is_initial:
        return False
    if _is_one_letter(unit):
        return ends_text and _INTRODUCES_UNIT.search(before) is not None
    return True


def _is_one_unit(text: str) -> bool:
    """Words with spaces between them are a unit only if it is a common one: «в кПа» is no product."""
    if not is_unit(text):
        return False
    if " " not in text:
        return True
    exact = exact_unit(text)
    if exact and len(terms(exact)) == 1 and (is_later(exact) or isinstance(exact, OwnName)):  # % НКПР
        return True
    return common_unit(text) is not None and not text.startswith(("в ", "к "))


def _is_one_letter(text: str) -> bool:
    return len(text.strip(".")) <= 1
