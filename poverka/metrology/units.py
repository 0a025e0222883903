"""The units that poverka knows: their symbols, how people spell them, and exact conversion."""

import math
import re
import unicodedata
from collections.abc import Callable
from fractions import Fraction
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple


class Unit(NamedTuple):
    definition: str  # in the terms of units.txt
    en: str
    ru: str
    spellings: tuple[str, ...] = ()


UNITS = {
    "Pa": Unit("pascal", "Pa", "Па"),
    "mPa": Unit("millipascal", "mPa", "мПа"),
    "hPa": Unit("hectopascal", "hPa", "гПа", ("mbar", "мбар")),
    "kPa": Unit("kilopascal", "kPa", "кПа"),
    "MPa": Unit("megapascal", "MPa", "МПа"),
    "bar": Unit("bar", "bar", "бар"),
    "kgf/cm2": Unit("kgf_cm2", "kgf/cm²", "кгс/см²", ("кгс/кв. см", "кг/см2", "kg/cm2")),
    "kgf/m2": Unit("kgf_m2", "kgf/m²", "кгс/м²", ("mmH2O", "мм вод. ст.")),
    "mmHg": Unit("mm_mercury", "mmHg", "мм рт. ст."),
    "ohm": Unit("ohm", "Ω", "Ом", ("ohms",)),
    "mohm": Unit("milliohm", "mΩ", "мОм", ("mOhm",)),
    "kohm": Unit("kiloohm", "kΩ", "кОм"),
    "Mohm": Unit("megaohm", "MΩ", "МОм", ("MOhm",)),
    "Gohm": Unit("gigaohm", "GΩ", "ГОм"),
    "V": Unit("volt", "V", "В"),
    "mV": Unit("millivolt", "mV", "мВ"),
    "kV": Unit("kilovolt", "kV", "кВ"),
    "A": Unit("ampere", "A", "А"),
    "mA": Unit("milliampere", "mA", "мА"),
    "uA": Unit("microampere", "µA", "мкА"),
    "mV/V": Unit("bridge", "mV/V", "мВ/В"),
    "uV/V": Unit("bridge / 1000", "µV/V", "мкВ/В"),
    "V/V": Unit("1000 * bridge", "V/V", "В/В"),
    "N": Unit("newton", "N", "Н"),
    "kN": Unit("kilonewton", "kN", "кН"),
    "MN": Unit("meganewton", "MN", "МН"),
    "kgf": Unit("kgf", "kgf", "кгс"),
    "tf": Unit("tonne_force", "tf", "тс"),
    "m": Unit("metre", "m", "м"),
    "cm": Unit("centimetre", "cm", "см"),
    "mm": Unit("millimetre", "mm", "мм"),
    "um": Unit("micrometre", "µm", "мкм"),
    "mm2": Unit("millimetre ** 2", "mm²", "мм²"),
    "cm2": Unit("centimetre ** 2", "cm²", "см²"),
    "mm3": Unit("millimetre ** 3", "mm³", "мм³"),
    "cm3": Unit("centimetre ** 3", "cm³", "см³", ("ml", "мл")),
    "l": Unit("litre", "L", "л", ("dm3", "дм3")),
    "m3": Unit("metre ** 3", "m³", "м³"),
    "s": Unit("second", "s", "с", ("сек",)),
    "min": Unit("minute", "min", "мин"),
    "h": Unit("hour", "h", "ч", ("час",)),
    "degC": Unit("celsius", "°C", "°C", ("C", "град. C", "град")),
    "K": Unit("kelvin", "K", "К"),
    "%": Unit("percent", "%", "%", ("percent", "%RH")),
    "Hz": Unit("hertz", "Hz", "Гц"),
    "degC/h": Unit("kelvin / hour", "°C/h", "°C/ч", ("K/h",)),
    "hPa/min": Unit("hectopascal / minute", "hPa/min", "гПа/мин"),
    "mmHg/min": Unit("mm_mercury / minute", "mmHg/min", "мм рт. ст./мин"),
    "kgf/cm2/s": Unit("kgf_cm2 / second", "kgf/(cm²·s)", "кгс/(см²·с)"),
    "MPa/s": Unit("megapascal / second", "MPa/s", "МПа/с"),
    "ohm/mm": Unit("ohm / millimetre", "Ω/mm", "Ом/мм"),
    "m/s2": Unit("metre / second ** 2", "m/s²", "м/с²"),
    "1/mm": Unit("1 / millimetre", "1/mm", "1/мм"),
    "V2/Pa": Unit("volt ** 2 / pascal", "V²/Pa", "В²/Па"),
}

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


@lru_cache(maxsize=1024)
def find_unit(text: str, wanted: str = "") -> str | None:
    """The unit that `text` spells, or None.

    Where case or alphabet leave a choice ("MPA", "С"), it is the unit of the `wanted` kind that is nearest in size.
    """
    typed = _bare(text)
    candidates: list[str] = []
    for key in (str, fold, _loosest):
        found = _spellings(key).get(key(typed), [])
        if wanted in found:
            return wanted
        if fitting := [name for name in found if wanted and convertible(name, wanted)]:
            return min(fitting, key=lambda name: abs(math.log(_scale(name, wanted)[0])))
        candidates += found
    return candidates[0] if candidates else None


@cache
def _registry() -> Any:
    import pint  # only a lab that mixes units pays for the import

    return pint.UnitRegistry(str(Path(__file__).with_name("units.txt")), non_int_type=Fraction)


@cache
def convertible(source: str, target: str) -> bool:
    """Whether two units are of one kind."""
    if source == target:
        return True
    if source not in UNITS or target not in UNITS:
        return False
    a, b = (_registry()(UNITS[name].definition) for name in (source, target))
    return bool(a.dimensionality == b.dimensionality)


@cache
def _scale(source: str, target: str) -> tuple[Fraction, Fraction]:
    a, b = (_registry()(UNITS[name].definition) for name in (source, target))
    zero, one = (_registry().Quantity(Fraction(n) * a.m, a.u).m_as(b.u) / b.m for n in (0, 1))
    return Fraction(one - zero), Fraction(zero)


def convert(value: float, source: str, target: str) -> float:
    """`value`, taken as the decimal that it prints as, in another unit: exact, then rounded once to a float."""
    if source == target:
        return value
    factor, offset = _scale(source, target)
    return float(Fraction(repr(float(value))) * factor + offset)


def symbol(unit: str, language: str) -> str:
    """How a unit is printed; nothing for a pure number."""
    return "" if not unit else UNITS[unit].ru if language == "ru" else UNITS[unit].en


class Quantity(NamedTuple):
    """A number that keeps its own unit."""

    value: float
    unit: str
