"""What several built-in procedures share: declarations that recur, and checks on a table's points.

A function whose name ends in `_fault` returns what is wrong in words, or None if nothing is. That is what
`Findings.require` takes.
"""

from collections.abc import Callable, Iterable
from itertools import pairwise

import numpy as np

from poverka.metrology.declarations import Depends, Field, Limit, Operation, When
from poverka.metrology.fits import Array
from poverka.metrology.forms import Heading
from poverka.metrology.limits import same, within
from poverka.metrology.text import Num, Spelt, Text, _

MAINS_VOLTAGE = 220  # V
MAINS_FREQUENCY = 50  # Hz

AT_INITIAL = When(_("at an initial verification"), lambda scope: scope.initial)
RISING = _("Rising")
FALLING = _("Falling")
NO_SIGNAL = _("the signal does not follow the load. Check the reading; if the instrument is dead, fail an operation")

# Words that several forms share, and what a procedure's page says of every protocol that has a form.
PROTOCOL = Spelt("Protocol", "Протокол")
NUMBER_SIGN = Spelt("No.", "№")
SUPPLEMENT = Heading(Spelt("Supplement to the protocol", "Дополнение к протоколу"), align="centre")
SUPPLEMENT_NOTE = _(
    "After the form the protocol gives all else that it must: the other readings, each check, any waivers, "
    "the conclusion, the signatures and the QR code."
)

# Figures that a role asks of a standard's card.
ABSOLUTE_ERROR = Field("absolute_error", _("Limit of absolute error, with its unit"), kind="quantity", sign="positive")
RELATIVE_ERROR = Field("relative_error", _("Limit of relative error"), "%", sign="positive")


def inspection(clause: str) -> Operation:
    return Operation("inspection", _("External inspection"), clause)


def trial(clause: str) -> Operation:
    return Operation("trial", _("Trial operation"), clause)


def leak_test(clause: str) -> Operation:
    return Operation("leak", _("Leak test"), clause)


def condition(name: str, label: Text, unit: str, clause: str, *, low: float | None = None, high: float) -> Field:
    """A condition of the verification, every reading of which must be within limits."""
    return Field(name, label, unit, kind="readings", limit=Limit("conditions", clause, low, high))


def room(
    temperature: Limit | None = None, humidity: Limit | None = None, pressure: Limit | None = None
) -> tuple[Field, ...]:
    """The three conditions that every session records, with the procedure's limits where it sets any."""
    return (
        Field("temperature", _("Air temperature"), "degC", kind="readings", limit=temperature),
        Field("humidity", _("Relative humidity"), "%", kind="readings", limit=humidity, sign="not-negative"),
        Field("pressure", _("Atmospheric pressure"), "kPa", kind="readings", limit=pressure, sign="positive"),
    )


def mains(clause: str, *, volts: float, hertz: float) -> tuple[Field, ...]:
    """The conditions of the mains: 220 V and 50 Hz, give or take so many volts and hertz."""
    voltage = condition(
        "mains_voltage", _("Mains voltage"), "V", clause, low=MAINS_VOLTAGE - volts, high=MAINS_VOLTAGE + volts
    )
    frequency = condition(
        "mains_frequency", _("Mains frequency"), "Hz", clause, low=MAINS_FREQUENCY - hertz, high=MAINS_FREQUENCY + hertz
    )
    return voltage, frequency


def optional(name: str, label: Text, unit: str | Depends, limit: Limit) -> Field:
    """A requirement of the text that is checked when it is given, and shown as not recorded when it is not.

    It is a size, such as a thermometer's error, and never a temperature.
    """
    return Field(name, label, unit, kind="readings", required=False, limit=limit, sign="not-negative", difference=True)


def soak_time(clause: str, *, hours: float) -> Field:
    """The optional record of how long the instrument stood in the room, which must be at least so many hours."""
    return optional("soak_time", _("Time at room temperature beforehand"), "h", Limit("timing", clause, low=hours))


def at_points(points: Array, unit: str) -> Callable[[int], Text]:
    """A function that names a point by its index, as the `where` of `Findings.judge`."""

    def name_point(index: int) -> Text:
        return _("at {point}", point=Num(float(points[index]), unit=unit))

    return name_point


def coverage_fault(prescribed: Iterable[float], points: Array) -> Text | None:
    """Name the prescribed points that are not among `points`."""
    absent = []
    for wanted in prescribed:
        if not any(same(wanted, point) for point in points.tolist()):
            absent.append(wanted)
    return absence_fault(absent)


def absence_fault(absent: Iterable[float]) -> Text | None:
    """Say that there is no reading at these points, if any are given."""
    points = [float(point) for point in absent]
    if not points:
        return None
    return _("no reading at {points}", points=points)


def count_fault(count: int, least: int) -> Text | None:
    """Say that there are too few of something, if there are."""
    if count >= least:
        return None
    return _("there are {count}, and at least {least} are needed", count=count, least=least)


def gap_fault(points: Iterable[float], widest: float) -> Text | None:
    """Name the first gap between neighbouring points that is wider than allowed."""
    for lower, upper in pairwise(sorted(map(float, points))):
        if not within(upper - lower, high=widest):
            return _("the gap from {a} to {b} is over {widest}", a=lower, b=upper, widest=Num(widest, 2))
    return None


def mean_present(values: Array) -> Array:
    """The mean down each column of the readings that were taken; NaN where none was."""
    taken = (~np.isnan(values)).sum(axis=0)
    means = np.nansum(values, axis=0) / np.maximum(taken, 1)
    return np.where(taken, means, np.nan)
