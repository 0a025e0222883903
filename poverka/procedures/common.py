"""Declarations and small helpers that several procedures share."""

from collections.abc import Callable, Iterable
from itertools import pairwise

import numpy as np

from poverka.metrology.declarations import Depends, Field, Limit, Operation, When
from poverka.metrology.fits import Array
from poverka.metrology.limits import same, within
from poverka.metrology.text import Num, Text, _

AT_INITIAL = When(_("at an initial verification"), lambda scope: scope.initial)
UP, DOWN = _("Rising"), _("Falling")
ABSOLUTE_ERROR = Field("absolute_error", _("Limit of absolute error, with its unit"), kind="quantity", sign="positive")
RELATIVE_ERROR = Field("relative_error", _("Limit of relative error"), "%", sign="positive")
NO_SIGNAL = _("the signal does not follow the load. Check the reading; if the instrument is dead, fail an operation")


def inspection(clause: str) -> Operation:
    return Operation("inspection", _("External inspection"), clause)


def trial(clause: str) -> Operation:
    return Operation("trial", _("Trial operation"), clause)


def leak_test(clause: str) -> Operation:
    return Operation("leak", _("Leak test"), clause)


def condition(name: str, label: Text, unit: str, clause: str, low: float | None, high: float | None) -> Field:
    return Field(name, label, unit, "readings", limit=Limit("conditions", clause, low, high))


def room(
    temperature: Limit | None = None, humidity: Limit | None = None, pressure: Limit | None = None
) -> tuple[Field, ...]:
    """The three conditions that every session records, with the procedure's limits where it sets any."""
    return (
        Field("temperature", _("Air temperature"), "degC", "readings", limit=temperature),
        Field("humidity", _("Relative humidity"), "%", "readings", limit=humidity, sign="not-negative"),
        Field("pressure", _("Atmospheric pressure"), "kPa", "readings", limit=pressure, sign="positive"),
    )


def mains(clause: str, volts: float, hertz: float) -> tuple[Field, ...]:
    """Mains of 220 V and 50 Hz, within the given deviations."""
    return (
        condition("mains_voltage", _("Mains voltage"), "V", clause, 220 - volts, 220 + volts),
        condition("mains_frequency", _("Mains frequency"), "Hz", clause, 50 - hertz, 50 + hertz),
    )


def optional(name: str, label: Text, unit: str | Depends, limit: Limit) -> Field:
    """A requirement of the text that is checked when it is given, and shown as not recorded when it is not.

    It is a size, such as a thermometer's error, and never a temperature.
    """
    return Field(name, label, unit, "readings", required=False, limit=limit, sign="not-negative", difference=True)


def soak_time(clause: str, hours: float) -> Field:
    return optional("soak_time", _("Time at room temperature beforehand"), "h", Limit("timing", clause, low=hours))


def at_points(points: Array, unit: str) -> Callable[[int], Text]:
    """Names the place of a check's value, as `Findings.judge` takes it."""
    return lambda i: _("at {point}", point=Num(float(points[i]), unit=unit))


def absent(wanted: Iterable[float], points: Array) -> Text | None:
    """Names the prescribed points that are not among `points`."""
    return lacking([point for point in wanted if not any(same(point, have) for have in points.tolist())])


def lacking(points: Iterable[float]) -> Text | None:
    lacks = [float(point) for point in points]
    return _("no reading at {points}", points=lacks) if lacks else None


def too_few(count: int, least: int) -> Text | None:
    return _("there are {count}, and at least {least} are needed", count=count, least=least) if count < least else None


def wide_gap(points: Iterable[float], widest: float) -> Text | None:
    """Names the first gap between neighbouring points that is wider than allowed."""
    ordered = sorted(map(float, points))
    for a, b in pairwise(ordered):
        if not within(b - a, high=widest):
            return _("the gap from {a} to {b} is over {widest}", a=a, b=b, widest=Num(widest, 2))
    return None


def mean_present(values: Array) -> Array:
    """The mean down each column of the readings that were taken; NaN where none was."""
    count = (~np.isnan(values)).sum(axis=0)
    return np.where(count, np.nansum(values, axis=0) / np.maximum(count, 1), np.nan)
