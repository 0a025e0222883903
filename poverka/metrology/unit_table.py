"""The units that others are composed of, and the prefixes. Every factor is exact, but for π."""

import math
from fractions import Fraction
from typing import NamedTuple

BASE = ("kg", "m", "s", "A", "K", "mol", "cd")
Dimension = tuple[Fraction, ...]  # the powers of BASE
_DEGREE = Fraction(math.pi) / 180
_POUND_FORCE = Fraction("0.45359237") * Fraction("9.80665")


class Atom(NamedTuple):
    en: str
    ru: str
    factor: Fraction  # to the coherent SI unit
    dimension: Dimension
    prefixed: bool
    spellings: tuple[str, ...]
    kind: str  # what keeps pure numbers apart: a percentage is never taken for an angle


def dimension(**powers: int) -> Dimension:
    return tuple(Fraction(powers.get(name, 0)) for name in BASE)


def _si(en: str, ru: str, *spellings: str, kind: str = "", **powers: int) -> Atom:
    return Atom(en, ru, Fraction(1), dimension(**powers), True, spellings, kind)


def _other(en: str, ru: str, factor: Fraction | str, like: Atom, *spellings: str, prefixed: bool = False) -> Atom:
    return Atom(en, ru, Fraction(factor), like.dimension, prefixed, spellings, like.kind)


_KG, _M, _S, _K = _si("kg", "кг", kg=1), _si("m", "м", m=1), _si("s", "с", "sec", "сек", s=1), _si("K", "К", K=1)
_N, _PA = _si("N", "Н", kg=1, m=1, s=-2), _si("Pa", "Па", kg=1, m=-1, s=-2)
_J, _W = _si("J", "Дж", kg=1, m=2, s=-2), _si("W", "Вт", kg=1, m=2, s=-3)
_HZ, _RAD, _SHARE = _si("Hz", "Гц", s=-1), _si("rad", "рад", kind="angle"), _si("", "", kind="share")

ATOMS = {
    "m": _M,
    "g": _other("g", "г", "0.001", _KG, prefixed=True),
    "s": _S,
    "A": _si("A", "А", A=1),
    "K": _K,
    "mol": _si("mol", "моль", mol=1),
    "cd": _si("cd", "кд", cd=1),
    "rad": _RAD,
    "sr": _si("sr", "ср", kind="solid angle"),
    "Hz": _HZ,
    "N": _N,
    "Pa": _PA,
    "J": _J,
    "W": _W,
    "coulomb": _si("C", "Кл", A=1, s=1),
    "V": _si("V", "В", kg=1, m=2, s=-3, A=-1),
    "F": _si("F", "Ф", kg=-1, m=-2, s=4, A=2),
    "ohm": _si("Ω", "Ом", "Ohm", kg=1, m=2, s=-3, A=-2),
    "S": _si("S", "См", kg=-1, m=-2, s=3, A=2),
    "Wb": _si("Wb", "Вб", kg=1, m=2, s=-2, A=-1),
    "T": _si("T", "Тл", kg=1, s=-2, A=-1),
    "H": _si("H", "Гн", kg=1, m=2, s=-2, A=-2),
    "lm": _si("lm", "лм", cd=1),
    "lx": _si("lx", "лк", cd=1, m=-2),
    "Bq": _si("Bq", "Бк", kind="activity", s=-1),
    "Gy": _si("Gy", "Гр", kind="absorbed dose", m=2, s=-2),
    "Sv": _si("Sv", "Зв", kind="equivalent dose", m=2, s=-2),
    "kat": _si("kat", "кат", mol=1, s=-1),
    "degC": _other("°C", "°C", "1", _K, "°С"),
    "degF": _other("°F", "°F", "5/9", _K),
    "l": _other("L", "л", "0.001", _si("", "", m=3), prefixed=True),
    "t": _other("t", "т", "1000", _KG),
    "ct": _other("ct", "кар", "0.0002", _KG),
    "lb": _other("lb", "lb", "0.45359237", _KG),
    "min": _other("min", "мин", "60", _S),
    "h": _other("h", "ч", "3600", _S, "час"),
    "d": _other("d", "сут", "86400", _S, "day"),
    "in": _other("in", "дюйм", "0.0254", _M, "inch"),
    "ft": _other("ft", "фут", "0.3048", _M),
    "gf": _other("gf", "гс", "0.00980665", _N, prefixed=True),
    "tf": _other("tf", "тс", "9806.65", _N),
    "lbf": _other("lbf", "lbf", _POUND_FORCE, _N),
    "bar": _other("bar", "бар", "100000", _PA, prefixed=True),
    "atm": _other("atm", "атм", "101325", _PA),
    "at": _other("at", "ат", "98066.5", _PA),
    "Torr": _other("Torr", "Торр", "101325/760", _PA, "torr", "торр", "Тор", "тор", prefixed=True),
    "mmHg": _other("mmHg", "мм рт. ст.", "133.322387415", _PA),
    "inHg": _other("inHg", "inHg", Fraction("133.322387415") * Fraction("25.4"), _PA),
    "mmH2O": _other("mmH₂O", "мм вод. ст.", "9.80665", _PA),
    "cmH2O": _other("cmH₂O", "см вод. ст.", "98.0665", _PA),
    "mH2O": _other("mH₂O", "м вод. ст.", "9806.65", _PA),
    "inH2O": _other("inH₂O", "inH₂O", "249.08891", _PA),
    "psi": _other("psi", "psi", _POUND_FORCE / Fraction("0.0254") ** 2, _PA),
    "Wh": _other("W·h", "Вт·ч", "3600", _J, "Втч", prefixed=True),
    "cal": _other("cal", "кал", "4.1868", _J, prefixed=True),  # the international calorie, which heat meters use
    "eV": _other("eV", "эВ", "1.602176634e-19", _J, prefixed=True),
    "VA": _other("V·A", "В·А", "1", _W, "ВА", prefixed=True),
    "var": _other("var", "вар", "1", _W, prefixed=True),
    "St": _other("St", "Ст", "0.0001", _si("", "", m=2, s=-1), prefixed=True),
    "P": _other("P", "П", "0.1", _si("", "", kg=1, m=-1, s=-1), prefixed=True),
    "rpm": _other("rpm", "об/мин", "1/60", _HZ),
    "rev": _other("rev", "об", "1", _si("", "")),  # a count, as on a tachometer: 60 rev/min is 1 Hz
    "deg": _other("°", "°", _DEGREE, _RAD),
    "arcmin": _other("′", "′", _DEGREE / 60, _RAD, "'", "угл. мин"),
    "arcsec": _other("″", "″", _DEGREE / 3600, _RAD, '"', "''", "угл. с", "угл. сек"),
    "%": _other("%", "%", "0.01", _SHARE),
    "permille": _other("‰", "‰", "0.001", _SHARE),
    "ppm": _other("ppm", "млн⁻¹", "1e-6", _SHARE),
    "ppb": _other("ppb", "млрд⁻¹", "1e-9", _SHARE),
    "dB": _other("dB", "дБ", "1", _si("", "", kind="level")),  # figures that add and compare; never converted
    "pH": _other("pH", "pH", "1", _si("", "", kind="pH")),
}


class Prefix(NamedTuple):
    en: str
    ru: str
    power: int
    word: str


PREFIXES = {
    "": Prefix("", "", 0, ""),
    "Q": Prefix("Q", "Кв", 30, "quetta"),
    "R": Prefix("R", "Рн", 27, "ronna"),
    "Y": Prefix("Y", "И", 24, "yotta"),
    "Z": Prefix("Z", "З", 21, "zetta"),
    "E": Prefix("E", "Э", 18, "exa"),
    "P": Prefix("P", "П", 15, "peta"),
    "T": Prefix("T", "Т", 12, "tera"),
    "G": Prefix("G", "Г", 9, "giga"),
    "M": Prefix("M", "М", 6, "mega"),
    "k": Prefix("k", "к", 3, "kilo"),
    "h": Prefix("h", "г", 2, "hecto"),
    "da": Prefix("da", "да", 1, "deca"),
    "d": Prefix("d", "д", -1, "deci"),
    "c": Prefix("c", "с", -2, "centi"),
    "m": Prefix("m", "м", -3, "milli"),
    "u": Prefix("µ", "мк", -6, "micro"),
    "n": Prefix("n", "н", -9, "nano"),
    "p": Prefix("p", "п", -12, "pico"),
    "f": Prefix("f", "ф", -15, "femto"),
    "a": Prefix("a", "а", -18, "atto"),
    "z": Prefix("z", "з", -21, "zepto"),
    "y": Prefix("y", "и", -24, "yocto"),
    "r": Prefix("r", "рн", -27, "ronto"),
    "q": Prefix("q", "кв", -30, "quecto"),
}
