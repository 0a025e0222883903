"""Conditions that no room has. They are nearly always a number in another unit."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from poverka.files.problems import Problem
from poverka.lab.sessions import Folder, Readings
from poverka.metrology.declarations import unit_in
from poverka.metrology.procedure import Procedure
from poverka.metrology.results import Check
from poverka.metrology.text import Num, Symbol, Text, _
from poverka.metrology.units import convert, convertible


class Range(NamedTuple):
    unit: str
    low: float
    high: float
    likely: tuple[str, ...] = ()  # the units that it is mistaken for


# From a polar station to a desert, and from a high mountain to a deep mine.
POSSIBLE = {
    "temperature": Range("degC", -60, 60, ("K", "degF")),
    "humidity": Range("%", 0, 100),
    "pressure": Range("kPa", 45, 125, ("mmHg", "hPa", "Pa", "bar", "MPa", "psi")),
}
_USUAL = {"temperature": (5, 40), "pressure": (84, 107)}


def _hint(name: str, value: float) -> Text:
    possible = POSSIBLE[name]
    for low, high in (_USUAL.get(name, (0, 0)), (possible.low, possible.high)):
        for unit in possible.likely:
            if low <= convert(value, unit, possible.unit) <= high:
                return _("If it is in {unit}, write “{typed}”", unit=Symbol(unit), typed=Num(value, unit=unit))
    for shift in (10, 100):
        if possible.low <= value / shift <= possible.high:
            return _("Is a decimal mark missing, as in {meant}?", meant=Num(value / shift, unit=possible.unit))
    return _("Check the reading and its unit")


def impossible_conditions(
    folder: Folder, procedure: Procedure, readings: Readings, checks: Sequence[Check]
) -> Iterator[Problem]:
    """One that the procedure's own limit has already made the session invalid by is left to that check."""
    caught = [check.rule for check in checks if not check.passed and check.waiver is None]
    for path, given in (
        (("conditions",), readings.conditions),
        (("observations", procedure.earlier_stage, "conditions"), readings.earlier_conditions),
    ):
        for field in procedure.conditions:
            possible = POSSIBLE.get(field.name)
            if possible is None or any(
                rule is field.rule or (rule.id, rule.name) == ("conditions", field.name) for rule in caught
            ):
                continue
            unit = unit_in(field.unit, readings.scope)
            for value in given.get(field.name, []) if convertible(unit, possible.unit) else ():
                if not possible.low <= convert(value, unit, possible.unit) <= possible.high:
                    message = _(
                        "no room has {value}. {hint}", value=Num(value, unit=unit), hint=_hint(field.name, value)
                    )
                    line = folder.tree.get(*path, field.name).line
                    yield Problem(
                        "impossible", folder.file(folder.session_file), message, line, ".".join((*path, field.name))
                    )
                    break
