"""The one place that rounds, and only for display."""

import math
from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Context, Decimal

from poverka.metrology.limits import within

_EXACT = Context(prec=400, rounding=ROUND_HALF_UP)
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MOST_DECIMALS = 18


def fixed(value: float, decimals: int) -> str:
    """`value` to so many decimals, halves away from zero, with a point and never a negative zero."""
    scaled = abs(value) * 10**decimals
    if decimals >= 0 and scaled < 1e11 and abs(scaled % 1 - 0.5) > 1e-3:
        text = f"{value:.{decimals}f}"
    else:  # near a half: drop the float's noise first, so that 0.00045 computed as 0.000449999999998 rounds up
        clean = _EXACT.quantize(Decimal(repr(float(value))), Decimal(1).scaleb(-decimals - 8))
        text = f"{_EXACT.quantize(clean, Decimal(1).scaleb(-decimals)):f}"
    return text.lstrip("-") if not text.strip("-0.") else text


def decimals_for(value: float, significant: int) -> int:
    """The decimals at which `value` shows so many significant digits."""
    return max(0, significant - 1 - math.floor(math.log10(abs(value)))) if value else 0


def decimals_of(values: Iterable[float], significant: int = 8) -> int:
    """The fewest decimals that show all these readings as they were typed."""
    most = 0
    for value in values:
        digits, _e, exponent = f"{value:.{significant}g}".partition("e")
        most = max(most, len(digits.partition(".")[2]) - int(exponent or 0))
    return min(most, _MOST_DECIMALS)


def last_place(uncertainty: float) -> int:
    """The decimals, or tens and hundreds if negative, at which an uncertainty shows two significant digits."""
    return 1 - int(f"{uncertainty * (1 + 1e-12):.1e}".partition("e")[2])


def plain(value: float, significant: int = 8) -> str:
    """`value` to so many significant digits without trailing zeros; a very small one with a power of ten."""
    if value and abs(value) < 1e-5:
        power = math.floor(math.log10(abs(value)))
        return f"{plain(value / 10.0**power, significant)}·10{str(power).translate(_SUPERSCRIPT)}"
    text = fixed(value, decimals_for(value, significant))
    return text.rstrip("0").rstrip(".") if "." in text else text


def against(
    value: float, low: float | None, high: float | None, decimals: int | None, *, strict: bool = False, digits: int = 4
) -> tuple[str, str, str]:
    """A value, its low and its high limit, with digits enough that the printed figures give the true verdict."""
    verdict = within(value, low, high, strict=strict)
    if decimals is None:
        decimals = decimals_of([value], 5)
    for extra in range(_MOST_DECIMALS):
        shown = fixed(value, decimals + extra)
        ends = [None if end is None else fixed(end, decimals_of([end], digits + extra)) for end in (low, high)]
        shown_low, shown_high = (None if end is None else float(end) for end in ends)
        if within(float(shown), shown_low, shown_high, strict=strict) == verdict:
            break
    return shown, ends[0] or "", ends[1] or ""


def localise(number: str, language: str) -> str:
    """A printed number with the true minus, and with the decimal comma in Russian."""
    number = number.replace("-", "−")
    return number.replace(".", ",") if language == "ru" else number
