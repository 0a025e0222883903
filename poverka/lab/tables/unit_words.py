"""Units and multipliers among the words around a table."""

import re
from collections.abc import Iterator
from functools import lru_cache

from poverka.metrology.units import common_unit, exact_unit

_TAIL = re.compile(r"(?:\[([^\[\]]*)\]|\((.*)\)|,\s*([^,]*))[\s:]*$", re.S)
_WORD = re.compile(r"[^\s,;:()\[\]«»\"=]+")
_ENDS_IN_NUMBER = re.compile(r"(?<![^\W\d_])\d[\s)]*$")
_MULTIPLIER = re.compile(
    r"(?:^|(?<=[^\d\s]))\s*(?:[×·⋅*]|\b[xх])\s*(?:10|0[.,]0*1\b)"
    r"|(?<![\d·×⋅*])10(?:\^|[⁻⁰¹²³⁴⁵⁶⁷⁸⁹])|\b(?:тыс|млн|thousand|million|множител|multipl)\w*",
    re.I,
)
_LONGEST = 4  # words in a unit: мм рт. ст.
# Units as they are written out in a sentence, by the stem that all their grammatical forms share.
_PREFIXES = {"": "", "микро": "u", "милли": "m", "санти": "c", "гекто": "h", "кило": "k", "мега": "M"}
_PREFIXES |= {"micro": "u", "milli": "m", "centi": "c", "hecto": "h", "kilo": "k", "mega": "M"}
_STEMS = {"паскал": "Pa", "вольт": "V", "ампер": "A", "ньютон": "N", "грамм": "g", "метр": "m", "бар": "bar"}
_STEMS |= {"ом": "ohm", "кельвин": "K", "процент": "%", "секунд": "s", "минут": "min", "литр": "l"}
_STEMS |= {"pascal": "Pa", "volt": "V", "ampere": "A", "newton": "N", "gram": "g", "metre": "m", "meter": "m"}
_SPELT = re.compile(f"({'|'.join(_PREFIXES)})({'|'.join(_STEMS)})(?:ах|ях|ы|и|s)\\.?", re.I)


def is_unit(text: str) -> bool:
    """Whether a text is a unit's symbol. Of one letter the case must be right, as в, с and к are words too."""
    if not 0 < len(text) < 30 or not any(c.isalpha() or c in "%‰°" for c in text):
        return False
    return bool(exact_unit(text) or (len(text.strip(".")) > 1 and common_unit(text)))


@lru_cache(maxsize=4096)
def split_unit(text: str) -> tuple[str, str]:
    """A heading's words, and what stands where a heading has its unit: alone, in brackets, or after a comma."""
    if is_unit(text):
        return "", text
    if len(text) <= 200 and (found := _TAIL.search(text)):
        return text[: found.start()].rstrip(", "), next(filter(None, found.groups()), "").strip().removeprefix("в ")
    words = text.split()
    for count in range(min(_LONGEST, len(words) - 1), 0, -1):
        label, unit = " ".join(words[:-count]), " ".join(words[-count:])
        if not label[-1].isdigit() and (len(unit) > 1 or words[-2] in ("в", "in")) and _is_one_unit(unit):
            return label.removesuffix(" в").removesuffix(" in"), unit
    return text, ""


def _is_one_unit(text: str) -> bool:
    """Words with spaces between them are a unit only if it is a common one: «в кПа» is no product."""
    return is_unit(text) and (" " not in text or (common_unit(text) is not None and text[:2] not in ("в ", "к ")))


def mentioned(text: str) -> Iterator[str]:
    """The units that a text names without a number before them, as in «все значения в кПа»."""
    text = text[:500]
    words, n = list(_WORD.finditer(text)), 0
    while n < len(words):
        before, taken = text[: words[n].start()], 1
        for count in range(min(_LONGEST, len(words) - n), 0, -1):
            unit = text[words[n].start() : words[n + count - 1].end()]
            if spelt := _SPELT.fullmatch(unit):
                unit = _PREFIXES[spelt[1].lower()] + _STEMS[spelt[2].lower()]
            if _is_one_unit(unit):
                taken = count
                apart = n + count == len(words) and re.search(r"(^|[,:(\[]|\bв|\bin)\s*$", before)
                initial = len(unit) == 2 and unit[0].isupper() and unit[1] == "."
                if not (_ENDS_IN_NUMBER.search(before) or initial) and (len(unit.strip(".")) > 1 or apart):
                    yield unit
                break
        n += taken


def multiplier(text: str) -> bool:
    """Whether a text scales the numbers near it, as «×10⁻³» or «тыс.» do."""
    return _MULTIPLIER.search(text[:500]) is not None
