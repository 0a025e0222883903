"""Units by name: finding the unit that a person typed, printing its symbol, and converting exactly.

In the rest of poverka a unit is its ASCII name, such as "kgf/cm2", and a pure number has the empty name. A name is one
of the common `UNITS`, or is composed by `unit_algebra`. A procedure's file may add units to the `vocabulary`.
"""

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple

from poverka.metrology import unit_algebra as algebra
from poverka.metrology.unit_algebra import Blur
from poverka.metrology.unit_table import LATER_ATOMS, Dimension
from poverka.metrology.vocabulary import OwnName, cached_by_vocabulary, current, named


class Unit(NamedTuple):
    """A common unit's international and Russian symbols, and the other ways in which people type it."""

    en: str
    ru: str
    spellings: tuple[str, ...] = ()


class Quantity(NamedTuple):
    """A number that keeps its own unit."""

    value: float
    unit: str


# The common units. Their names and spellings are in stored labs, so they outrank any composed unit.
UNITS = {
    "Pa": Unit("Pa", "Па"),
    "mPa": Unit("mPa", "мПа"),
    "hPa": Unit("hPa", "гПа", ("mbar", "мбар")),
    "kPa": Unit("kPa", "кПа"),
    "MPa": Unit("MPa", "МПа"),
    "bar": Unit("bar", "бар"),
    "kgf/cm2": Unit("kgf/cm²", "кгс/см²", ("кгс/кв. см", "кг/см2", "kg/cm2")),
    "kgf/m2": Unit("kgf/m²", "кгс/м²", ("mmH2O", "мм вод. ст.")),
    "mmHg": Unit("mmHg", "мм рт. ст."),
    "ohm": Unit("Ω", "Ом", ("ohms",)),
    "mohm": Unit("mΩ", "мОм", ("mOhm",)),
    "kohm": Unit("kΩ", "кОм"),
    "Mohm": Unit("MΩ", "МОм", ("MOhm",)),
    "Gohm": Unit("GΩ", "ГОм"),
    "V": Unit("V", "В"),
    "mV": Unit("mV", "мВ"),
    "kV": Unit("kV", "кВ"),
    "A": Unit("A", "А"),
    "mA": Unit("mA", "мА"),
    "uA": Unit("µA", "мкА"),
    "mV/V": Unit("mV/V", "мВ/В"),
    "uV/V": Unit("µV/V", "мкВ/В"),
    "V/V": Unit("V/V", "В/В"),
    "N": Unit("N", "Н"),
    "kN": Unit("kN", "кН"),
    "MN": Unit("MN", "МН"),
    "kgf": Unit("kgf", "кгс"),
    "tf": Unit("tf", "тс"),
    "m": Unit("m", "м"),
    "cm": Unit("cm", "см"),
    "mm": Unit("mm", "мм"),
    "um": Unit("µm", "мкм"),
    "mm2": Unit("mm²", "мм²"),
    "cm2": Unit("cm²", "см²"),
    "mm3": Unit("mm³", "мм³"),
    "cm3": Unit("cm³", "см³", ("ml", "мл")),
    "l": Unit("L", "л", ("dm3", "дм3")),
    "m3": Unit("m³", "м³"),
    "s": Unit("s", "с", ("сек",)),
    "min": Unit("min", "мин"),
    "h": Unit("h", "ч", ("час",)),
    "degC": Unit("°C", "°C", ("C", "град. C", "град")),
    "K": Unit("K", "К"),
    "%": Unit("%", "%", ("percent", "%RH")),
    "Hz": Unit("Hz", "Гц"),
    "degC/h": Unit("°C/h", "°C/ч", ("K/h",)),
    "hPa/min": Unit("hPa/min", "гПа/мин"),
    "mmHg/min": Unit("mmHg/min", "мм рт. ст./мин"),
    "kgf/cm2/s": Unit("kgf/(cm²·s)", "кгс/(см²·с)"),
    "MPa/s": Unit("MPa/s", "МПа/с"),
    "ohm/mm": Unit("Ω/mm", "Ом/мм"),
    "m/s2": Unit("m/s²", "м/с²"),
    "1/mm": Unit("1/mm", "1/мм"),
    "V2/Pa": Unit("V²/Pa", "В²/Па"),
}

_ZERO_IN_KELVINS = {"degC": Fraction("273.15"), "degF": Fraction("459.67") * 5 / 9}
_ANGLES_OF_THE_SAME_NAME = {"min": "arcmin", "s": "arcsec"}
_DEGREE_OF_EITHER = "град"
_ANY_COUNT = "imp"  # every count converts to it
_CYRILLIC_TO_LATIN = str.maketrans("АВЕКМНОРСТУХавекмнорстухЁё", "ABEKMHOPCTYXabekmhopctyxEe")
_SUPERSCRIPT = re.compile("[²³]")


# A spelling is looked up in three ways, each looser than the last: as typed, by `fold`, and by `_fold_with_case`.
def _as_typed(text: str) -> str:
    return text


def fold(text: str) -> str:
    """Text with Cyrillic letters made the Latin ones that they look like, and superscripts made digits."""
    return algebra.normalise_characters(text).translate(_CYRILLIC_TO_LATIN)


def _fold_with_case(text: str) -> str:
    return fold(text.casefold()).casefold()


def _lookup_key(text: str, blur: Blur) -> str:
    """A spelling without its spaces, points and carets, and blurred."""
    kept = [character for character in text if not character.isspace() and character not in ".^"]
    return blur("".join(kept))


@cache
def _common_units_by_key(blur: Blur) -> dict[str, list[str]]:
    """The names of the common units that each spelling may mean, once it is blurred."""
    index: dict[str, list[str]] = {}
    for name, unit in UNITS.items():
        damaged = [_SUPERSCRIPT.sub("?", text) for text in (unit.en, unit.ru)]  # as Excel saves them in cp1251
        spellings = (name, unit.en, unit.ru, *unit.spellings, *damaged)
        for key in {_lookup_key(text, blur) for text in spellings}:
            index.setdefault(key, []).append(name)
    return index


def _common_meanings(text: str, blur: Blur) -> list[str]:
    """The names of the common units that a spelling may mean."""
    return _common_units_by_key(blur).get(_lookup_key(text, blur), [])


def _composed_meanings(text: str, blur: Blur) -> list[str]:
    """The names of the composed units that a spelling may mean, each once."""
    meanings = algebra.parse(text, blur)
    if not current().knows_later:
        meanings = [meaning for meaning in meanings if not _has_later_atom(meaning)]
    return list(dict.fromkeys(map(algebra.name_of, meanings)))


def _has_later_atom(unit_terms: algebra.Terms) -> bool:
    return any(term.atom in LATER_ATOMS for term in unit_terms)


def _own_meaning(text: str, blur: Blur) -> str | None:
    """The unit that a spelling means, if that has one of the procedure's own units in it."""
    own = current().own
    meanings = algebra.parse(text, blur, own) if own else []
    if meanings and any(term.own for term in meanings[0]):
        return OwnName(meanings[0])
    return None


def _nearest(names: Sequence[str], wanted: str) -> str | None:
    """Of the units that convert to `wanted`, the one that is nearest to it in size. None if nothing is wanted."""
    if not wanted:
        return None
    fitting = [name for name in names if convertible(name, wanted)]
    if wanted in fitting:
        return wanted

    def distance(name: str) -> float:
        return abs(math.log(size(name) / size(wanted)))

    return min(fitting, key=distance, default=None)


@cached_by_vocabulary
def exact_unit(text: str) -> str | None:
    """The unit that `text` spells with its case kept, as a procedure's file must: mN is never MN.

    Letters of the wrong alphabet are forgiven only if that leaves one meaning.
    """
    if own := _own_meaning(text, _as_typed):
        return own
    names = _common_meanings(text, _as_typed) or _composed_meanings(text, _as_typed)
    if names:
        return names[0]
    names = _common_meanings(text, fold) or _composed_meanings(text, fold)
    return names[0] if len(names) == 1 else None


@lru_cache(maxsize=1024)
def common_unit(text: str) -> str | None:
    """The common unit that `text` spells, in any case or alphabet."""
    for blur in (_as_typed, fold, _fold_with_case):
        names = _common_meanings(text, blur)
        if names:
            return names[0]
    return None


@cached_by_vocabulary
def find_unit(text: str, wanted: str = "") -> str | None:
    """The unit that a person means by `text`, or None if it spells no unit.

    Where case or alphabet leave a choice ("MPA", "С"), it is the unit of the `wanted` kind that is nearest in size.
    A unit of another kind is still returned, so that the caller can name it in refusing it.
    """
    if wanted and text == str(wanted):
        return wanted
    if own := _own_meaning(text, _as_typed):
        return own
    fitting = (_unit_of_kind(text, wanted) or angle_meant(text, wanted)) if wanted else common_unit(text)
    return fitting or _own_meaning_in_any_case(text, wanted) or _unit_of_any_kind(text)


def _own_meaning_in_any_case(text: str, wanted: str) -> str | None:
    """Only a simple unit, as a prefix without its case may be milli or mega."""
    own = _own_meaning(text, _fold_with_case)
    if own is None or len(terms(own)) > 1:
        return None
    return own if convertible(own, wanted) or not _unit_of_any_kind(text) else None


def angle_meant(text: str, wanted: str) -> str | None:
    """The angle that «мин», «с» or «град» stands for, if an angle is `wanted`. They are not that anywhere else."""
    if not current().knows_later:
        return None
    spelling = text.lower() if len(text) > 1 and text.strip(". ").isalpha() else text  # С is no second
    meanings = algebra.parse(spelling.replace(_DEGREE_OF_EITHER, "°"), _as_typed)
    if not meanings:
        return None
    first, *others = meanings[0]
    if first.prefix or first.atom not in ("deg", *_ANGLES_OF_THE_SAME_NAME):
        return None
    angle = first._replace(atom=_ANGLES_OF_THE_SAME_NAME.get(first.atom, first.atom))
    unit = algebra.name_of((angle, *others))
    return unit if convertible(unit, wanted) else None


def _unit_of_kind(text: str, wanted: str) -> str | None:
    """The meaning of `text` that converts to `wanted`, by the strictest reading that gives one."""
    as_typed = _nearest(_common_meanings(text, _as_typed), wanted)
    if as_typed:
        return as_typed

    in_any_alphabet = _common_meanings(text, fold)
    in_any_case = _common_meanings(text, _fold_with_case)
    composed_or_common = _composed_meanings(text, _as_typed) + (in_any_alphabet or in_any_case)
    nearest = (
        _nearest(composed_or_common, wanted)
        or _nearest(in_any_case, wanted)
        or _nearest(_composed_meanings(text, fold), wanted)
    )
    if nearest:
        return nearest

    # Without its case a prefix may be milli or mega, so such a composed unit is taken only if it has one meaning.
    fitting = [name for name in _composed_meanings(text, _fold_with_case) if convertible(name, wanted)]
    return fitting[0] if len(fitting) == 1 else None


def _unit_of_any_kind(text: str) -> str | None:
    """The first meaning of `text`, by the strictest reading that gives one."""
    names = (
        _common_meanings(text, _as_typed)
        or _composed_meanings(text, _as_typed)
        or _common_meanings(text, fold)
        or _common_meanings(text, _fold_with_case)
    )
    return names[0] if names else None


@cache
def terms(unit: str) -> algebra.Terms:
    """What a named unit is composed of."""
    if not unit:
        return ()
    if isinstance(unit, OwnName):
        return unit.terms
    return algebra.parse(unit, _as_typed)[0]


def is_known(unit: str) -> bool:
    """Whether a name has a meaning. That of a file's own unit loses it when it is stored as text."""
    return not unit or isinstance(unit, OwnName) or bool(algebra.parse(unit, _as_typed))


def is_later(unit: str) -> bool:
    """Whether a named unit has one of the `LATER_ATOMS` in it."""
    return _has_later_atom(terms(unit))


def scales(unit: str) -> dict[str, int]:
    """The scales in a named unit, such as HRC, with their powers."""
    powers: dict[str, int] = {}
    for term in algebra.without_own_multiples(terms(unit)):
        atom = algebra.atom_of(term)
        if atom.is_scale:
            powers[atom.kind] = powers.get(atom.kind, 0) + term.power
    return powers


def in_shared_units(value: float, unit: str) -> Quantity:
    """A figure as another procedure can read it: 5 дел of 0.01 mm are 0.05 mm. Only a file's own units are changed."""
    if not isinstance(unit, OwnName):
        return Quantity(value, unit)
    shared_terms = algebra.without_own_multiples(unit.terms)
    shared = named(shared_terms) if shared_terms else _ANY_COUNT
    if shared in _ZERO_IN_KELVINS:
        shared = "K"
    return Quantity(convert(value, unit, shared, difference=True), shared)


@cache
def size(unit: str) -> Fraction:
    """How many coherent SI units a named unit is. For °C and °F that is the size of a degree."""
    return algebra.size_of(terms(unit))


@cache
def dimension(unit: str) -> Dimension:
    """The powers of the SI base units in a named unit."""
    return algebra.dimension_of(terms(unit))


@cache
def convertible(source: str, target: str) -> bool:
    """Whether two units are of one kind. A number with no unit converts to no unit, not even to %.

    A file's own unit of temperature has no zero, so it is no °C.
    """
    if source == target:
        return True
    if not source or not target:
        return False
    if isinstance(source, OwnName) and target in _ZERO_IN_KELVINS:
        return False
    return algebra.kind_of(terms(source)) == algebra.kind_of(terms(target))


def convert(value: float, source: str, target: str, *, difference: bool = False) -> float:
    """A value in another unit of the same kind.

    The value is taken as the decimal that it prints as, converted exactly, and rounded once to a float.
    Into °C or °F it is a temperature, unless it is a `difference`. Into kelvins it is always a difference.
    """
    if source == target:
        return value
    in_si_units = Fraction(repr(float(value))) * size(source)
    if target in _ZERO_IN_KELVINS and not difference:
        in_si_units += _ZERO_IN_KELVINS.get(source, 0) - _ZERO_IN_KELVINS[target]
    return float(in_si_units / size(target))


@cache
def symbol(unit: str, language: str) -> str:
    """How a named unit is printed. A pure number has no symbol."""
    if not unit:
        return ""
    if unit in UNITS:
        return UNITS[unit].ru if language == "ru" else UNITS[unit].en
    return algebra.symbol_of(terms(unit), language) if is_known(unit) else unit
