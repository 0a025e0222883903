"""Units by name: how people spell them, their symbols, and exact conversion."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple

from poverka.metrology import unit_algebra as algebra
from poverka.metrology.unit_table import Dimension


class Unit(NamedTuple):
    en: str
    ru: str
    spellings: tuple[str, ...] = ()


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

_ZEROS = {"degC": Fraction("273.15"), "degF": Fraction("459.67") * 5 / 9}  # in kelvins
_LOOKALIKES = str.maketrans("АВЕКМНОРСТУХавекмнорстухЁё", "ABEKMHOPCTYXabekmhopctyxEe")


def fold(text: str) -> str:
    """Text with Cyrillic letters made the Latin ones that they look like, and superscripts made digits."""
    return unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°")).translate(_LOOKALIKES)


def _bare(text: str) -> str:
    return "".join(c for c in text if not c.isspace() and c not in ".^")


def _loosest(text: str) -> str:
    return fold(text.casefold()).casefold()


@cache
def _spellings(key: Callable[[str], str]) -> dict[str, list[str]]:
    """The units that each spelling may mean, once `key` has blurred it."""
    found: dict[str, list[str]] = {}
    for name, unit in UNITS.items():
        lossy = [re.sub("[²³]", "?", text) for text in (unit.en, unit.ru)]  # as Excel saves them in cp1251
        for spelling in {key(_bare(text)) for text in (name, unit.en, unit.ru, *unit.spellings, *lossy)}:
            found.setdefault(spelling, []).append(name)
    return found


def _composed(text: str, blur: Callable[[str], str]) -> list[str]:
    return list(dict.fromkeys(map(algebra.name_of, algebra.parse(text, blur))))


def _nearest(names: Sequence[str], wanted: str) -> str | None:
    fitting = [name for name in names if wanted and convertible(name, wanted)]
    if wanted in fitting:
        return wanted
    return min(fitting, key=lambda name: abs(math.log(size(name) / size(wanted))), default=None)


@lru_cache(maxsize=1024)
def exact_unit(text: str) -> str | None:
    """The unit that `text` spells with its case kept, as a procedure's file must: mN is never MN."""
    for blur in (str, fold):
        if found := _spellings(blur).get(blur(_bare(text))) or _composed(text, blur):
            return found[0] if blur is str or len(found) == 1 else None
    return None


@lru_cache(maxsize=1024)
def common_unit(text: str) -> str | None:
    """The common unit that `text` spells, in any case or alphabet."""
    found = (_spellings(blur).get(blur(_bare(text))) for blur in (str, fold, _loosest))
    return next((names[0] for names in found if names), None)


@lru_cache(maxsize=4096)
def find_unit(text: str, wanted: str = "") -> str | None:
    """The unit that `text` spells, or None.

    Where case or alphabet leave a choice ("MPA", "С"), it is the unit of the `wanted` kind that is nearest in size.
    """
    exact, alike, loose = (_spellings(blur).get(blur(_bare(text)), []) for blur in (str, fold, _loosest))
    if found := _nearest(exact, wanted) or (None if wanted else common_unit(text)):
        return found
    composed = _composed(text, str)
    found = _nearest([*composed, *alike], wanted) if alike else _nearest([*composed, *loose], wanted)
    found = found or _nearest(loose, wanted) or _nearest(_composed(text, fold), wanted)
    if found is None and len(blurred := [n for n in _composed(text, _loosest) if convertible(n, wanted)]) == 1:
        return blurred[0]
    return found or next(iter([*exact, *composed, *alike, *loose]), None)


@cache
def terms(unit: str) -> algebra.Terms:
    """What a named unit is composed of."""
    return algebra.parse(unit)[0] if unit else ()


@cache
def size(unit: str) -> Fraction:
    """A named unit in coherent SI units, with no offset."""
    return algebra.size_of(terms(unit))


@cache
def dimension(unit: str) -> Dimension:
    return algebra.dimension_of(terms(unit))


@cache
def convertible(source: str, target: str) -> bool:
    """Whether two units are of one kind."""
    if source == target or not (source and target):
        return source == target
    return algebra.kind_of(terms(source)) == algebra.kind_of(terms(target))


def convert(value: float, source: str, target: str, *, difference: bool = False) -> float:
    """`value`, taken as the decimal that it prints as, in another unit: exact, then rounded once to a float.

    Into °C or °F it is a temperature, unless it is a `difference`. Into kelvins it is always a difference.
    """
    if source == target:
        return value
    exact = Fraction(repr(float(value))) * size(source)
    if target in _ZEROS and not difference:
        exact += _ZEROS.get(source, 0) - _ZEROS[target]
    return float(exact / size(target))


@cache
def symbol(unit: str, language: str) -> str:
    """How a unit is printed; nothing for a pure number."""
    if unit in UNITS:
        return UNITS[unit].ru if language == "ru" else UNITS[unit].en
    return algebra.symbol_of(terms(unit), language) if unit else ""


class Quantity(NamedTuple):
    """A number that keeps its own unit."""

    value: float
    unit: str
