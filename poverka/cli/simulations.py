"""Words for the Monte Carlo check of a procedure's uncertainties: both intervals, and what to do if they differ."""

import math
from collections.abc import Iterator

from poverka.metrology.procedure import Example, Simulation
from poverka.metrology.rounding import last_place
from poverka.metrology.text import Joined, Num, Symbol, Text, _

_SKEWED = 0.1  # an interval whose middle is off the estimate by this share of its half-width


def simulation_lines(example: Example, simulation: Simulation) -> Iterator[Text]:
    """A line with both intervals; and if they disagree, one that says by how much and one that says what to do."""
    if not all(map(math.isfinite, simulation.sampled)):
        yield _(
            "  {example}: {result}: some trials have no result, as under the root of a negative. First order cannot "
            "be trusted here: narrow that source, or rewrite the model",
            example=example.name,
            result=simulation.result,
        )
        return
    places = _decimal_places(simulation)
    yield _(
        "  {example}: {result}, at {probability}: first order {first}; Monte Carlo {sampled}: {agreement}",
        example=example.name,
        result=simulation.result,
        probability=Num(100 * simulation.probability, 2, "%"),
        first=_interval(simulation.first_order, places, simulation.unit),
        sampled=_interval(simulation.sampled, places, simulation.unit),
        agreement=_("they agree") if simulation.agrees else _("they DISAGREE"),
    )
    if not simulation.agrees:
        yield _by_how_much(simulation, places)
        yield _what_to_do(simulation)


def _by_how_much(simulation: Simulation, places: int | None) -> Text:
    unit = simulation.unit
    stated = _half_width(simulation.first_order)
    sampled = _half_width(simulation.sampled)
    gaps = [abs(first - drawn) for first, drawn in zip(simulation.first_order, simulation.sampled, strict=True)]
    percent = round(100 * (sampled / stated - 1)) if stated else 0
    return _(
        "    The ends differ by up to {gap}, where {tolerance} is allowed. U is {stated}, and by Monte Carlo {sampled}",
        gap=Num(max(gaps), places, unit),
        tolerance=Num(float(f"{simulation.tolerance:.2g}"), None, unit),
        stated=Num(stated, places, unit),
        sampled=Joined((Num(sampled, places, unit), f"({percent:+} %)" if stated else None), " "),
    )


def _what_to_do(simulation: Simulation) -> Text:
    stated = _half_width(simulation.first_order)
    estimate = sum(simulation.first_order) / 2
    low, high = simulation.sampled
    if not stated:
        return _("    First order misses every source here. Enter a product of zero estimates as one source")

    reach = max(estimate - low, high - estimate)
    factor = Num(math.ceil(100 * simulation.k * reach / stated) / 100, 2)
    if reach <= stated:
        return _(
            "    U is larger than it need be, as when one rectangular source dominates: k = {factor} would do. That is "
            "on the safe side, so it may stay",
            factor=factor,
        )
    if abs((low + high) / 2 - estimate) > _SKEWED * _half_width(simulation.sampled):
        return _(
            "    U does not cover the interval, which is lopsided: the model is not linear over its sources. Add the "
            "second-order term as a source, or write `coverage: {factor}`",
            factor=factor,
        )
    return _(
        "    U is too small. Write `coverage: {factor}`, or take more readings; enter a product of zero estimates as "
        "one source",
        factor=factor,
    )


def _half_width(ends: tuple[float, float]) -> float:
    low, high = ends
    return (high - low) / 2


def _decimal_places(simulation: Simulation) -> int | None:
    """One more place than the expanded uncertainty is printed with. None where there is no uncertainty."""
    half_width = _half_width(simulation.first_order) or _half_width(simulation.sampled)
    if not half_width:
        return None
    return max(0, last_place(half_width) + 1)


def _interval(ends: tuple[float, float], places: int | None, unit: str) -> Joined:
    low, high = ends
    numbers = Joined((Num(low, places), Num(high, places)), " … ")
    return Joined((numbers, Symbol(unit)), " ")
