"""The simple units that all others are composed of, and the SI prefixes.

Every factor is an exact fraction, but for π. `unit_algebra` composes units from these tables.
"""

import math
from fractions import Fraction
from typing import NamedTuple

BASE = ("kg", "m", "s", "A", "K", "mol", "cd")
Dimension = tuple[Fraction, ...]  # the powers of BASE
_DEGREE = Fraction(math.pi) / 180  # in radians
_POUND_FORCE = Fraction("0.45359237") * Fraction("9.80665")  # in newtons


class Atom(NamedTuple):
    """A simple unit: one that has no prefix or power, and is not a product.

    Attributes:
        en: Its international symbol.
        ru: Its Russian symbol.
        factor: How many coherent SI units it is.
        dimension: The powers of the base units in it.
        prefixed: Whether it takes the SI prefixes.
        spellings: Other ways in which people type it.
        kind: Keeps apart units that have one dimension: a percentage is never taken for an angle. Usually empty.
        is_scale: It converts to nothing, and in formulas is a dimension of its own, named by its `kind`.
    """

    en: str
    ru: str
    factor: Fraction
    dimension: Dimension
    prefixed: bool
    spellings: tuple[str, ...]
    kind: str
    is_scale: bool = False

    @property
    def is_logarithmic(self) -> bool:
        return self.kind in ("level", "dBm")


def dimension(**powers: int) -> Dimension:
    """A dimension from the powers of its base units: `dimension(m=1, s=-1)` is that of a speed."""
    return tuple(Fraction(powers.get(name, 0)) for name in BASE)


def _si(en: str, ru: str, *spellings: str, kind: str = "", **powers: int) -> Atom:
    """A coherent SI unit, given by the powers of its base units."""
    return Atom(
        en, ru, factor=Fraction(1), dimension=dimension(**powers), prefixed=True, spellings=spellings, kind=kind
    )


def _unnamed(kind: str = "", **powers: int) -> Atom:
    """A coherent SI unit that has no symbol of its own, and serves only to define others."""
    return _si("", "", kind=kind, **powers)


def _multiple(en: str, ru: str, factor: Fraction | str, of: Atom, *spellings: str, prefixed: bool = False) -> Atom:
    """A unit that is `factor` times a coherent SI unit."""
    return of._replace(en=en, ru=ru, factor=Fraction(factor), prefixed=prefixed, spellings=spellings)


def scale(name: str, en: str, ru: str, *spellings: str) -> Atom:
    """A scale that converts to nothing, such as one of hardness."""
    return _multiple(en, ru, "1", _unnamed(kind=name), *spellings)._replace(is_scale=True)


_KG = _si("kg", "кг", kg=1)
_M = _si("m", "м", m=1)
_S = _si("s", "с", "sec", "сек", s=1)
_K = _si("K", "К", K=1)
_N = _si("N", "Н", kg=1, m=1, s=-2)
_PA = _si("Pa", "Па", kg=1, m=-1, s=-2)
_J = _si("J", "Дж", kg=1, m=2, s=-2)
_W = _si("W", "Вт", kg=1, m=2, s=-3)
_HZ = _si("Hz", "Гц", s=-1)
_RAD = _si("rad", "рад", kind="angle")
_SHARE = _unnamed(kind="share")

# Tables have been sealed in which these were mere words: see `Vocabulary.knows_later`.
LATER_ATOMS = {
    "imp": _multiple("imp", "имп", "1", _unnamed(), "pulse", "pulses"),  # a count: 50 imp/s is 50 Hz
    "div": _multiple("div", "дел.", "1", _unnamed(kind="division")),  # a count too, of divisions of any size
    "dpt": _multiple("dpt", "дптр", "1", _unnamed(m=-1), "dptr"),
    "%LEL": scale("%LEL", "% LEL", "% НКПР"),
    "HRC": scale("HRC", "HRC", "HRC"),
    "HB": scale("HB", "HB", "HB"),
    "dBm": scale("dBm", "dBm", "дБм"),
}

# By name. Where two share a spelling, the earlier is the likelier meaning.
ATOMS = {
    # The SI's own
    "m": _M,
    "g": _multiple("g", "г", "0.001", _KG, prefixed=True),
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
    # Temperature; `units.convert` knows where their zeros are
    "degC": _multiple("°C", "°C", "1", _K, "°С"),
    "degF": _multiple("°F", "°F", "5/9", _K),
    # Volume, mass, time and length
    "l": _multiple("L", "л", "0.001", _unnamed(m=3), prefixed=True),
    "t": _multiple("t", "т", "1000", _KG),
    "ct": _multiple("ct", "кар", "0.0002", _KG),
    "lb": _multiple("lb", "lb", "0.45359237", _KG),
    "min": _multiple("min", "мин", "60", _S),
    "h": _multiple("h", "ч", "3600", _S, "час"),
    "d": _multiple("d", "сут", "86400", _S, "day"),
    "in": _multiple("in", "дюйм", "0.0254", _M, "inch"),
    "ft": _multiple("ft", "фут", "0.3048", _M),
    # Force
    "gf": _multiple("gf", "гс", "0.00980665", _N, prefixed=True),
    "tf": _multiple("tf", "тс", "9806.65", _N),
    "lbf": _multiple("lbf", "lbf", _POUND_FORCE, _N),
    # Pressure
    "bar": _multiple("bar", "бар", "100000", _PA, prefixed=True),
    "atm": _multiple("atm", "атм", "101325", _PA),
    "at": _multiple("at", "ат", "98066.5", _PA),
    "Torr": _multiple("Torr", "Торр", "101325/760", _PA, "torr", "торр", "Тор", "тор", prefixed=True),
    "mmHg": _multiple("mmHg", "мм рт. ст.", "133.322387415", _PA),
    "inHg": _multiple("inHg", "inHg", Fraction("133.322387415") * Fraction("25.4"), _PA),
    "mmH2O": _multiple("mmH₂O", "мм вод. ст.", "9.80665", _PA),
    "cmH2O": _multiple("cmH₂O", "см вод. ст.", "98.0665", _PA),
    "mH2O": _multiple("mH₂O", "м вод. ст.", "9806.65", _PA),
    "inH2O": _multiple("inH₂O", "inH₂O", "249.08891", _PA),
    "psi": _multiple("psi", "psi", _POUND_FORCE / Fraction("0.0254") ** 2, _PA),
    # Energy and power
    "Wh": _multiple("W·h", "Вт·ч", "3600", _J, "Втч", prefixed=True),
    "cal": _multiple("cal", "кал", "4.1868", _J, prefixed=True),  # the international calorie, which heat meters use
    "eV": _multiple("eV", "эВ", "1.602176634e-19", _J, prefixed=True),
    "VA": _multiple("V·A", "В·А", "1", _W, "ВА", prefixed=True),
    "var": _multiple("var", "вар", "1", _W, prefixed=True),
    # Viscosity
    "St": _multiple("St", "Ст", "0.0001", _unnamed(m=2, s=-1), prefixed=True),
    "P": _multiple("P", "П", "0.1", _unnamed(kg=1, m=-1, s=-1), prefixed=True),
    # Rotation and angle
    "rpm": _multiple("rpm", "об/мин", "1/60", _HZ),
    "rev": _multiple("rev", "об", "1", _unnamed()),  # a count, as on a tachometer: 60 rev/min is 1 Hz
    "deg": _multiple("°", "°", _DEGREE, _RAD),
    "arcmin": _multiple("′", "′", _DEGREE / 60, _RAD, "'", "угл. мин"),
    "arcsec": _multiple("″", "″", _DEGREE / 3600, _RAD, '"', "''", "угл. с", "угл. сек"),
    # Pure numbers
    "%": _multiple("%", "%", "0.01", _SHARE),
    "permille": _multiple("‰", "‰", "0.001", _SHARE),
    "ppm": _multiple("ppm", "млн⁻¹", "1e-6", _SHARE),
    "ppb": _multiple("ppb", "млрд⁻¹", "1e-9", _SHARE),
    "dB": _multiple("dB", "дБ", "1", _unnamed(kind="level")),  # figures that add and compare; never converted
    "pH": _multiple("pH", "pH", "1", _unnamed(kind="pH")),
    **LATER_ATOMS,
}


class Prefix(NamedTuple):
    """An SI prefix: its international and Russian symbols, its power of ten, and its English name."""

    en: str
    ru: str
    power: int
    word: str


# By ASCII name. The empty one must stay first, so that a spelling is tried without a prefix before any other.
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
