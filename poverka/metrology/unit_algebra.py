"""Units that are composed of others: products, quotients and powers.

`parse` takes a spelling such as "кДж/(кг·К)" to its terms. The functions after it take terms to the unit's name, its
printed symbol, its size and its kind. `units` is the front that the rest of poverka uses.
"""

import re
import unicodedata
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import chain, product
from typing import NamedTuple

from poverka.metrology.unit_table import ATOMS, BASE, PREFIXES, Atom, Dimension, scale

# These keep the work small whatever text is tried as a unit.
_LONGEST_SPELLING = 60
_MOST_TERMS = 6
_MOST_MEANINGS = 3  # of each factor

_TO_ASCII_SIGNS = str.maketrans("·⋅×∙•−–", "*****--")
_TO_SUPERSCRIPT = str.maketrans("-123456789", "⁻¹²³⁴⁵⁶⁷⁸⁹")
_CYRILLIC = re.compile("[А-я]")
_SPACES_AND_POINTS = re.compile(r"[\s.]+")
_SEPARATOR = re.compile(r"[*/\s]")
_POWER = re.compile(
    r"""
    (?P<base> .+? )
    (?: \^? (?P<power> -?[1-9] )                # m2, m^2, s-1
      | \^ \( (?P<bracketed_power> -?[1-9] ) \) # s^(-1)
    )
    """,
    re.VERBOSE,
)
_FORCE_IN_TORQUE = re.compile(
    r"""
    ^( [mkcdмксд]? (?:N|Н) | kgf | кгс )  # a force
    (?= (?:m|cm|mm|м|см|мм) $ )           # with a length run on to it, as in Nm and кгссм
    """,
    re.VERBOSE,
)
_METER_CONSTANT = re.compile(r"^(имп\.?|imp)\s*/\s*(\w+\*[чh])$")  # имп/кВт·ч, as meters are marked


class OwnUnit(NamedTuple):
    """A simple unit that a procedure's file declares.

    Attributes:
        atom: Its name, size and dimension.
        equals: The unit that it is a multiple of, in known atoms and scales. None if it is a scale itself.
    """

    atom: Atom
    equals: "Terms | None"


class Term(NamedTuple):
    """A factor of a unit, such as cm⁻². `prefix` is a key of `PREFIXES`; and `atom` of `ATOMS`, unless it is `own`."""

    prefix: str
    atom: str
    power: int = 1
    own: OwnUnit | None = None


Terms = tuple[Term, ...]

# Makes spellings alike that should not be told apart, as by dropping their case.
Blur = Callable[[str], str]


class Kind(NamedTuple):
    """What two units must share for one to convert to the other.

    Attributes:
        dimension: The whole unit's.
        special: The atoms' own kinds with their powers, which keep a percentage from an angle, and Gy from Sv.
        ratio_of: For a pure number, the dimension of its numerator, which keeps mV/V from mm/m.
    """

    dimension: Dimension
    special: tuple[tuple[str, int], ...]
    ratio_of: Dimension | None


def atom_of(term: Term) -> Atom:
    return term.own.atom if term.own else ATOMS[term.atom]


def own_scale(name: str) -> OwnUnit:
    """A file's unit that converts to nothing."""
    return OwnUnit(scale(name, name, name), equals=None)


def own_multiple(name: str, factor: Fraction, terms: Terms) -> OwnUnit:
    """A file's unit that is `factor` times the unit of these terms."""
    atom = Atom(name, name, factor * size_of(terms), dimension_of(terms), prefixed=False, spellings=(), kind="")
    return OwnUnit(atom, without_own_multiples(terms))


def without_own_multiples(terms: Terms) -> Terms:
    """The terms of a unit of the same kind, in which each of a file's units gives way to what it is a multiple of."""
    replaced: list[Term] = []
    for term in terms:
        if term.own and term.own.equals is not None:
            replaced += [part._replace(power=part.power * term.power) for part in term.own.equals]
        else:
            replaced.append(term)
    return tuple(replaced)


def spelling_key(text: str) -> str:
    """What is left of a simple unit's spelling without all that makes no difference to it."""
    return _squeeze(_normalise(text))


def normalise_characters(text: str) -> str:
    """Text with superscripts made digits, and whatever looks like a degree sign made one."""
    return unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°"))


def parse(text: str, blur: Blur, own: Sequence[OwnUnit] = ()) -> list[Terms]:
    """Every unit that a spelling may mean; none if it is no unit. The `own` units win over those of their names.

    The likeliest is first. There is more than one chiefly where `blur` has made different spellings alike.
    """
    if len(text) > _LONGEST_SPELLING:
        return []
    text = _METER_CONSTANT.sub(r"\1/(\2)", _normalise(text))
    if len(_SEPARATOR.findall(text)) > _MOST_TERMS:
        return []

    numerator, *denominators = [side.strip() for side in text.replace("**", "^").split("/")]
    own_terms = {blur(spelling_key(unit.atom.en)): [Term("", unit.atom.en, own=unit)] for unit in own}
    terms_by_spelling = ChainMap(own_terms, _terms_by_spelling(blur))
    factors = []
    if numerator != "1" or not denominators:  # the 1 of 1/mm is no factor
        for factor in _split_product(numerator):
            factors.append(_meanings_of_factor(factor, blur, terms_by_spelling))
    for denominator in denominators:
        if "*" in denominator and not _is_bracketed(denominator):
            return []  # J/kg·K is read in two ways
        for factor in _split_product(denominator):
            factors.append([inverse(terms) for terms in _meanings_of_factor(factor, blur, terms_by_spelling)])
    return _meanings_of_product(factors)


def _normalise(text: str) -> str:
    return normalise_characters(text).translate(_TO_ASCII_SIGNS).strip()


def _squeeze(text: str) -> str:
    """Text without spaces and points, which people put into "мм рт. ст." as they please."""
    return _SPACES_AND_POINTS.sub("", text)


def _is_bracketed(text: str) -> bool:
    return text.startswith("(") and text.endswith(")")


def _split_product(text: str) -> list[str]:
    if _is_bracketed(text):
        text = text[1:-1]
    return text.split("*")


def inverse(terms: Terms) -> Terms:
    return tuple(term._replace(power=-term.power) for term in terms)


def _meanings_of_factor(text: str, blur: Blur, terms_by_spelling: Mapping[str, list[Term]]) -> list[Terms]:
    """What text with no sign of multiplication or division may mean: "kN", "cm2", or a product such as "N m"."""
    squeezed = _squeeze(text)
    terms = terms_by_spelling.get(blur(squeezed))
    if terms:
        return [(term,) for term in terms]

    raised = _POWER.fullmatch(squeezed)
    if raised and blur(raised["base"]) in terms_by_spelling:
        power = int(raised["power"] or raised["bracketed_power"])
        return [(term._replace(power=power),) for term in terms_by_spelling[blur(raised["base"])]]

    spaced = _FORCE_IN_TORQUE.sub(r"\1 ", text.strip(" ."))
    words = _SPACES_AND_POINTS.split(spaced)
    if not 1 < len(words) <= _MOST_TERMS:
        return []
    return _meanings_of_product([_meanings_of_factor(word, blur, terms_by_spelling) for word in words])


def _meanings_of_product(factors: list[list[Terms]]) -> list[Terms]:
    """Every way to take one meaning of each factor. There is none if some factor has no meaning."""
    likeliest = [meanings[:_MOST_MEANINGS] for meanings in factors]
    return [tuple(chain.from_iterable(choice)) for choice in product(*likeliest)]


@cache
def _terms_by_spelling(blur: Blur) -> dict[str, list[Term]]:
    """Every atom with every prefix that it takes, by its spellings.

    Of the meanings of one spelling, that without a prefix comes first: `min` is not a milli-inch.
    """
    index: dict[str, list[Term]] = {}
    for prefix, (name, atom) in product(PREFIXES, ATOMS.items()):
        if prefix and not atom.prefixed:
            continue
        term = Term(prefix, name)
        for spelling in _prefixed_spellings(prefix, name, atom):
            terms = index.setdefault(blur(spelling_key(spelling)), [])
            if term not in terms:
                terms.append(term)
    return index


def _prefixed_spellings(prefix: str, name: str, atom: Atom) -> Iterator[str]:
    """An atom's spellings, each with the prefix in the same alphabet."""
    for spelling in (name, atom.en, atom.ru, *atom.spellings):
        if _CYRILLIC.search(spelling):
            yield PREFIXES[prefix].ru + spelling
        else:
            yield prefix + spelling
            yield PREFIXES[prefix].en + spelling


def _as_fraction(terms: Terms) -> tuple[Terms, Terms]:
    """The terms of the numerator and those of the denominator, all with positive powers."""
    numerator = tuple(term for term in terms if term.power > 0)
    negative = tuple(term for term in terms if term.power < 0)
    return numerator, inverse(negative)


def name_of(terms: Terms) -> str:
    """A unit's name, which is in ASCII and is what JSON gives: m3/h, N*m, kJ/kg/K."""
    numerator, denominator = _as_fraction(terms)
    above = "*".join(map(_name_of_term, numerator)) or "1"
    return "/".join([above, *map(_name_of_term, denominator)])


def _name_of_term(term: Term) -> str:
    power = str(term.power) if term.power > 1 else ""
    return term.prefix + term.atom + power


def symbol_of(terms: Terms, language: str) -> str:
    """A unit as it is printed: m³/h, Н·м, kJ/(kg·K)."""
    numerator, denominator = _as_fraction(terms)
    above = "·".join(_symbol_of_term(term, language) for term in numerator) or "1"
    below = "·".join(_symbol_of_term(term, language) for term in denominator)
    if not denominator:
        return above
    if len(denominator) == 1:
        return f"{above}/{below}"
    return f"{above}/({below})"


def _symbol_of_term(term: Term, language: str) -> str:
    prefix = PREFIXES[term.prefix]
    atom = atom_of(term)
    letters = prefix.ru + atom.ru if language == "ru" else prefix.en + atom.en
    power = str(term.power).translate(_TO_SUPERSCRIPT) if term.power > 1 else ""
    return letters + power


def size_of(terms: Terms) -> Fraction:
    """How many coherent SI units a unit is, exactly."""
    size = Fraction(1)
    for term in terms:
        prefixed_atom = Fraction(10) ** PREFIXES[term.prefix].power * atom_of(term).factor
        size *= prefixed_atom**term.power
    return size


def dimension_of(terms: Terms) -> Dimension:
    """The powers of the SI base units in a unit."""
    powers = [Fraction(0)] * len(BASE)
    for term in terms:
        for base, power in enumerate(atom_of(term).dimension):
            powers[base] += power * term.power
    return tuple(powers)


def kind_of(terms: Terms) -> Kind:
    """A unit's kind. Units convert only within a kind."""
    terms = without_own_multiples(terms)
    dimension = dimension_of(terms)
    special = []  # the terms whose atom has a kind of its own, beyond its dimension
    for term in terms:
        atom = atom_of(term)
        if atom.kind:
            special.append((atom.kind, term.power))
    numerator, _denominator = _as_fraction(terms)
    ratio_of = None if any(dimension) else dimension_of(numerator)
    return Kind(dimension, tuple(sorted(special)), ratio_of)
