"""What to advise where two units do not go together, and are known to be taken for each other."""

from poverka.formulas.levels import is_level
from poverka.metrology.text import Text, _
from poverka.metrology.units import angle_meant, is_known

_MINUTES_OF_TIME = _("In a procedure's text min and s are of time: for an angle write arcmin or arcsec")
LEVEL_OR_DIFFERENCE = _("A level is in dBm, and a difference of levels in dB: make it a result with `unit: dB`")
_DECIBELS_AND_PERCENT = _("decibels do not convert to per cent. Write both in one unit, or convert by a formula")


def hint_for_units(first: str | None, second: str | None) -> Text | None:
    """The likely cause of a clash of dimensions between figures in these units. None if none is known."""
    if not (first and second and is_known(first) and is_known(second)):
        return None
    if angle_meant(first, second) or angle_meant(second, first):
        return _MINUTES_OF_TIME
    if "dB" in (first, second) and (is_level(first) or is_level(second)):
        return LEVEL_OR_DIFFERENCE
    return None


def fault_of_pure_units(units: set[str | None]) -> Text | None:
    """Decibels and per cent are both pure numbers, yet a limit of 0.5 dB is not one of 50 %."""
    return _DECIBELS_AND_PERCENT if {"dB", "%"} <= units else None
