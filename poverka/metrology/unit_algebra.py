"""Products, quotients and powers of units: from a spelling to terms, and from terms to a name, symbol and size."""

import re
import unicodedata
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from itertools import product
from math import prod
from typing import NamedTuple

from poverka.metrology.unit_table import ATOMS, BASE, PREFIXES, Dimension

LONGEST, MOST_TERMS = 60, 6
_SIGNS = str.maketrans("·⋅×∙•−–", "*****--")
_POWERED = re.compile(r"(.+?)(?:\^?(-?[1-9])|\^\((-?[1-9])\))")
_RAISED = str.maketrans("-123456789", "⁻¹²³⁴⁵⁶⁷⁸⁹")
_RUN_TOGETHER = re.compile(r"^([mkcdмксд]?(?:N|Н)|kgf|кгс)(?=(?:m|cm|mm|м|см|мм)$)")  # torque, as in Nm and кгссм


class Term(NamedTuple):
    prefix: str
    atom: str
    power: int = 1


Terms = tuple[Term, ...]
Blur = Callable[[str], str]


def _tight(text: str) -> str:
    return re.sub(r"[\s.]", "", text)


def _normal(text: str) -> str:
    return unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°")).translate(_SIGNS).strip()


@cache
def _simple(blur: Blur) -> dict[str, list[Term]]:
    """Every prefixed atom by its spellings. A spelling without a prefix comes first: `min` is not a milli-inch."""
    found: dict[str, list[Term]] = {}
    for (prefix, marks), (name, atom) in product(PREFIXES.items(), ATOMS.items()):
        if prefix and not atom.prefixed:
            continue
        for spelling in (name, atom.en, atom.ru, *atom.spellings):
            russian = re.search("[А-я]", spelling)
            for mark in (marks.ru,) if russian else (prefix, marks.en):
                terms = found.setdefault(blur(_tight(_normal(mark + spelling))), [])
                terms += [Term(prefix, name)] if Term(prefix, name) not in terms else []
    return found


def _factor(text: str, blur: Blur) -> list[Terms]:
    known = _simple(blur)
    if found := known.get(blur(_tight(text))):
        return [(term,) for term in found]
    if (powered := _POWERED.fullmatch(_tight(text))) and (found := known.get(blur(powered[1]))):
        return [(term._replace(power=int(powered[2] or powered[3])),) for term in found]
    words = re.split(r"[\s.]+", _RUN_TOGETHER.sub(r"\1 ", text.strip(" .")))
    return _combined([_factor(word, blur) for word in words]) if 1 < len(words) <= MOST_TERMS else []


def _combined(parts: list[list[Terms]]) -> list[Terms]:
    return [tuple(term for part in chosen for term in part) for chosen in product(*(part[:3] for part in parts))]


def parse(text: str, blur: Blur = str) -> list[Terms]:
    """What a spelling may mean; more than one thing only where `blur` has merged spellings."""
    if len(text) > LONGEST or len(re.findall(r"[*/\s]", text := _normal(text))) > MOST_TERMS:
        return []
    parts = []
    for n, side in enumerate(side.strip() for side in text.replace("**", "^").split("/")):
        bracketed = side.startswith("(") and side.endswith(")")
        if n and "*" in side and not bracketed:
            return []  # J/kg·K is read in two ways
        if n or side != "1" or "/" not in text:
            for factor in (side[1:-1] if bracketed else side).split("*"):
                meanings = _factor(factor, blur)
                parts.append([tuple(t._replace(power=-t.power) if n else t for t in terms) for terms in meanings])
    return _combined(parts)


def _written(terms: Terms, word: Callable[[Term, int], str], times: str, *, bracket: bool) -> str:
    above = times.join(word(term, term.power) for term in terms if term.power > 0) or "1"
    below = [word(term, -term.power) for term in terms if term.power < 0]
    return f"{above}/({times.join(below)})" if bracket and len(below) > 1 else "/".join([above, *below])


def name_of(terms: Terms) -> str:
    """The unit in ASCII, as JSON gives it: m3/h, N*m."""
    return _written(terms, lambda t, power: f"{t.prefix}{t.atom}{power if power > 1 else ''}", "*", bracket=False)


def symbol_of(terms: Terms, language: str) -> str:
    def word(term: Term, power: int) -> str:
        text: str = getattr(PREFIXES[term.prefix], language) + getattr(ATOMS[term.atom], language)
        return text + (str(power).translate(_RAISED) if power > 1 else "")

    return _written(terms, word, "·", bracket=True)


def size_of(terms: Terms) -> Fraction:
    """The unit in coherent SI units."""
    sizes = ((Fraction(10) ** PREFIXES[t.prefix].power * ATOMS[t.atom].factor) ** t.power for t in terms)
    return prod(sizes, start=Fraction(1))


def dimension_of(terms: Terms) -> Dimension:
    return tuple(sum((ATOMS[t.atom].dimension[n] * t.power for t in terms), Fraction()) for n in range(len(BASE)))


def kind_of(terms: Terms) -> object:
    """Units convert only within a kind. It is the dimension, and for a pure number what it is a ratio of."""
    marks = sorted((ATOMS[t.atom].kind, t.power) for t in terms if ATOMS[t.atom].kind)
    whole = dimension_of(terms)
    return whole, tuple(marks), None if any(whole) else dimension_of(tuple(t for t in terms if t.power > 0))
