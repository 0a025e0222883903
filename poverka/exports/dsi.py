"""poverka's units in the Digital System of Units (D-SI)."""

from functools import cache

from poverka.metrology.unit_algebra import Term, size_of
from poverka.metrology.unit_table import ATOMS, PREFIXES
from poverka.metrology.units import UNITS, convert, convertible, dimension, size, terms

_PER_SECOND = r"\second\tothe{-1}"
_DIRECT = {
    "": r"\one",
    "Pa": r"\pascal",
    "hPa": r"\hecto\pascal",
    "kPa": r"\kilo\pascal",
    "MPa": r"\mega\pascal",
    "ohm": r"\ohm",
    "Mohm": r"\mega\ohm",
    "V": r"\volt",
    "mA": r"\milli\ampere",
    "mV/V": r"\milli\volt\volt\tothe{-1}",
    "kN": r"\kilo\newton",
    "m": r"\metre",
    "mm": r"\milli\metre",
    "mm2": r"\milli\metre\tothe{2}",
    "mm3": r"\milli\metre\tothe{3}",
    "cm3": r"\centi\metre\tothe{3}",
    "s": r"\second",
    "min": r"\minute",
    "h": r"\hour",
    "degC": r"\degreecelsius",
    "Hz": r"\hertz",
    "degC/h": r"\kelvin\hour\tothe{-1}",
    "MPa/s": rf"\mega\pascal{_PER_SECOND}",
    "ohm/mm": r"\ohm\milli\metre\tothe{-1}",
    "m/s2": r"\metre\second\tothe{-2}",
    "1/mm": r"\milli\metre\tothe{-1}",
    "V2/Pa": r"\volt\tothe{2}\pascal\tothe{-1}",
}


_NAMES = {
    "m": "metre", "g": "gram", "s": "second", "A": "ampere", "K": "kelvin", "mol": "mole", "cd": "candela",
    "rad": "radian", "sr": "steradian", "Hz": "hertz", "N": "newton", "Pa": "pascal", "J": "joule", "W": "watt",
    "coulomb": "coulomb", "V": "volt", "F": "farad", "ohm": "ohm", "S": "siemens", "Wb": "weber", "T": "tesla",
    "H": "henry", "lm": "lumen", "lx": "lux", "Bq": "becquerel", "Gy": "gray", "Sv": "sievert", "kat": "katal",
    "degC": "kelvin", "l": "litre", "t": "tonne", "min": "minute", "h": "hour", "d": "day", "deg": "degree",
    "arcmin": "arcminute", "arcsec": "arcsecond", "dB": "decibel",
}  # fmt: skip
_COHERENT = ("", "kg", "m", "s", "K", "N", "Pa", "J", "W", "1/s", "m2/s", "Pa*s")  # for a unit that D-SI lacks


def _spelt(term: Term) -> str:
    words = ["kilogram"] if term[:2] == ("k", "g") else [PREFIXES[term.prefix].word, _NAMES[term.atom]]
    return "".join(f"\\{word}" for word in words if word) + (f"\\tothe{{{term.power}}}" if term.power != 1 else "")


def _within_dsi(term: Term) -> list[Term]:
    if term.atom in _NAMES:
        return [term]
    coherent = next(name for name in _COHERENT if dimension(name) == ATOMS[term.atom].dimension)
    return [part._replace(power=part.power * term.power) for part in terms(coherent)]


@cache
def dsi(unit: str) -> tuple[str, float]:
    """The D-SI unit, and the factor that takes a value to it."""
    if unit in _DIRECT:
        return _DIRECT[unit], 1.0
    if unit in UNITS and unit not in ("%", "K"):  # no factor takes kelvins to degrees
        target = next(name for name in _DIRECT if convertible(unit, name))
        return _DIRECT[target], convert(1.0, unit, target)
    kept = tuple(part for term in terms(unit) for part in _within_dsi(term))
    return "".join(map(_spelt, kept)) or _DIRECT[""], float(size(unit) / size_of(kept))
