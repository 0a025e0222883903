"""poverka's units in the Digital System of Units (D-SI), which a digital certificate must use.

D-SI spells a unit in words, as in \\kilo\\pascal. It lacks such units as kgf/cm² and mmHg, so a value in one of those
is converted. One that converts to none of its units, such as HRC, is sent by its name after a bar: |HRC.
"""

from functools import cache
from typing import NamedTuple

from poverka.metrology.unit_algebra import Term, atom_of, size_of, without_own_multiples
from poverka.metrology.unit_table import ATOMS, PREFIXES
from poverka.metrology.units import UNITS, convert, convertible, dimension, size, terms

# Whole units that are sent as they are. A built-in unit that is not here is converted to the first that it can be.
_SPELLINGS = {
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
    "MPa/s": r"\mega\pascal\second\tothe{-1}",
    "ohm/mm": r"\ohm\milli\metre\tothe{-1}",
    "m/s2": r"\metre\second\tothe{-2}",
    "1/mm": r"\milli\metre\tothe{-1}",
    "V2/Pa": r"\volt\tothe{2}\pascal\tothe{-1}",
}

# The atoms that D-SI has, of which any other unit is spelt. Within such a unit, a degree is a difference: a kelvin.
_ATOM_NAMES = {
    "m": "metre",
    "g": "gram",
    "s": "second",
    "A": "ampere",
    "K": "kelvin",
    "mol": "mole",
    "cd": "candela",
    "rad": "radian",
    "sr": "steradian",
    "Hz": "hertz",
    "N": "newton",
    "Pa": "pascal",
    "J": "joule",
    "W": "watt",
    "coulomb": "coulomb",
    "V": "volt",
    "F": "farad",
    "ohm": "ohm",
    "S": "siemens",
    "Wb": "weber",
    "T": "tesla",
    "H": "henry",
    "lm": "lumen",
    "lx": "lux",
    "Bq": "becquerel",
    "Gy": "gray",
    "Sv": "sievert",
    "kat": "katal",
    "degC": "kelvin",
    "l": "litre",
    "t": "tonne",
    "min": "minute",
    "h": "hour",
    "d": "day",
    "deg": "degree",
    "arcmin": "arcminute",
    "arcsec": "arcsecond",
    "dB": "decibel",
}

# An atom that D-SI lacks is converted to the one of these that has its dimension.
_COHERENT_UNITS = ("", "kg", "m", "s", "K", "N", "Pa", "J", "W", "1/s", "1/m", "m2/s", "Pa*s")


class DsiUnit(NamedTuple):
    """A unit in D-SI, and the factor that takes a value to it."""

    spelling: str
    factor: float


@cache
def dsi(unit: str) -> DsiUnit:
    """The D-SI unit in which a value in this unit is sent."""
    if unit in _SPELLINGS:
        return DsiUnit(_SPELLINGS[unit], 1.0)
    # These two are spelt from their terms, below. No factor takes kelvins to degrees, for one.
    if unit in UNITS and unit not in ("%", "K"):
        target = next(name for name in _SPELLINGS if convertible(unit, name))
        return DsiUnit(_SPELLINGS[target], convert(1.0, unit, target))
    shared_terms = without_own_multiples(terms(unit))
    if any(atom_of(term).is_scale or term.atom == "div" for term in shared_terms):
        return DsiUnit("|" + "_".join(unit.split()), 1.0)
    known_terms = []
    for term in shared_terms:
        known_terms += _in_known_atoms(term)
    spelling = "".join(_spelling_of(term) for term in known_terms) or _SPELLINGS[""]
    return DsiUnit(spelling, float(size(unit) / size_of(tuple(known_terms))))


def _in_known_atoms(term: Term) -> list[Term]:
    """A term itself if D-SI has its atom, and else the terms of the coherent unit of its dimension."""
    if term.atom in _ATOM_NAMES:
        return [term]
    coherent = next(name for name in _COHERENT_UNITS if dimension(name) == ATOMS[term.atom].dimension)
    return [part._replace(power=part.power * term.power) for part in terms(coherent)]


def _spelling_of(term: Term) -> str:
    prefix = PREFIXES[term.prefix].word
    name = _ATOM_NAMES[term.atom]
    if term.prefix == "k" and term.atom == "g":
        spelling = r"\kilogram"
    elif prefix:
        spelling = rf"\{prefix}\{name}"
    else:
        spelling = rf"\{name}"
    if term.power != 1:
        spelling += rf"\tothe{{{term.power}}}"
    return spelling
