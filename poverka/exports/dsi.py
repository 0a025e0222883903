"""poverka's units in the Digital System of Units (D-SI)."""

from functools import cache

from poverka.metrology.units import convert, convertible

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


@cache
def dsi(unit: str) -> tuple[str, float]:
    """The D-SI unit, and the factor that takes a value to it."""
    if unit in _DIRECT:
        return _DIRECT[unit], 1.0
    if unit == "%":
        return _DIRECT[""], 0.01
    target = next(name for name in _DIRECT if convertible(unit, name))
    if target == "degC":  # no factor takes kelvins to degrees
        return r"\kelvin", 1.0
    return _DIRECT[target], convert(1.0, unit, target)
