"""Procedures' formulas as MathML, which browsers show by themselves and documents/mathml.typ sets in a PDF."""

import html
import re
from collections.abc import Sequence
from functools import cache

from markupsafe import Markup

from poverka.metrology.rounding import localise
from poverka.metrology.text import Num, say
from poverka.metrology.units import symbol

_PLACEHOLDER = re.compile(r"@\d")
_UNIT = re.compile("<munit>(.*?)</munit>")  # not MathML: it waits for a language
_SPELT = re.compile("<mspelt><en>(?P<en>.*?)</en><ru>(?P<ru>.*?)</ru></mspelt>")  # likewise
_OPENING_TAG = re.compile(r"<math[^>]*>")
_CHARACTER_REFERENCE = re.compile(r"&#x\w+;")
_NUMBER = re.compile(r"(?<=<mn>)[\d.]+")
_RUSSIAN_INDEXES = {"_{ref}": r"_{\text{эт}}", "_{atm}": r"_{\text{атм}}"}  # for those that are short for English words


def mathml(latex: str, language: str, numbers: Sequence[Num] = ()) -> Markup:
    """A formula as MathML, with the language's decimal sign and unit symbols. Empty for an empty formula.

    `@0`, `@1`… in it stand for `numbers`. A formula from a procedure's file is not LaTeX, but MathML already.
    """
    text = _converted(latex, language) if latex else ""
    for position, number in enumerate(numbers):
        text = text.replace(f"<mtext>@{position}</mtext>", f"<mn>{say(number, language)}</mn>")
    return Markup(text)


@cache  # every session of a procedure has the same formulas
def _converted(formula: str, language: str) -> str:
    if formula.startswith("<math"):
        text = _UNIT.sub(lambda match: _unit_element(html.unescape(match[1]), language), formula)
        text = _SPELT.sub(lambda match: f"<mtext>{match[language]}</mtext>", text)
    else:
        from latex2mathml.converter import convert

        latex = _with_russian_indexes(formula) if language == "ru" else formula
        text = convert(_PLACEHOLDER.sub(r"\\text{\g<0>}", latex))
    text = _OPENING_TAG.sub('<math displaystyle="true">', text)
    text = _CHARACTER_REFERENCE.sub(_as_character, text)
    return _NUMBER.sub(lambda match: localise(match[0], language), text)


def _with_russian_indexes(latex: str) -> str:
    for english, russian in _RUSSIAN_INDEXES.items():
        latex = latex.replace(english, russian)
    return latex


def _as_character(reference: re.Match[str]) -> str:
    """The character that a reference stands for, escaped only if it must be."""
    return html.escape(html.unescape(reference[0]))


def _unit_element(unit: str, language: str) -> str:
    """A unit after a no-break space. One with a dot in its name is shown as it was written, in brackets."""
    text = f"[{unit}]" if "." in unit else symbol(unit, language)
    return f"<mtext>\xa0{html.escape(text, quote=False)}</mtext>"
