"""Uncertainties as printed text."""

from typing import Any

from poverka.metrology.results import Budget, Spread, Value
from poverka.metrology.rounding import decimals_for, decimals_of, last_place
from poverka.metrology.text import Joined, Num, Symbol, _, headed, say

DISTRIBUTIONS = {
    "normal": _("normal"),
    "rectangular": _("rectangular"),
    "triangular": _("triangular"),
    "arcsine": _("arcsine"),
    "average": _("type A, from repeats"),
    "fit": _("type A, from the fit"),
}


def _to(value: float | None, significant: int, unit: str = "") -> object:
    if value is None:
        return "—"
    tiny = 0 < abs(value) < 1e-5
    return Num(
        float(f"{value:.{significant}g}"),
        None if tiny else min(decimals_for(value, significant), decimals_of([value], significant + 3)),
        unit,
    )


def _freedom(freedom: float | None) -> object:
    return "∞" if freedom is None else Num(freedom, decimals_of([round(freedom, 1)]) if freedom < 100 else 0)


def with_uncertainty(value: float, unit: str, spread: Spread) -> object:
    place = last_place(spread.expanded) if spread.expanded else None
    both = Joined((Num(value, place), Num(spread.expanded, place)), " ± ")
    return Joined(
        (
            Joined((Joined(("(", both, ")"), "") if unit else both, Symbol(unit)), " "),
            Joined(("k =", Num(spread.k, 2)), " "),
        ),
        "; ",
    )


def printed_value(value: Value) -> object:
    number = value.number
    return (
        with_uncertainty(number.value, number.unit, value.spread)
        if value.spread and isinstance(number, Num)
        else number
    )


def printed_budget(budget: Budget, language: str) -> dict[str, Any]:
    spread, unit = budget.spread, budget.unit
    head = (
        _("Source"),
        _("Estimate"),
        _("Distribution"),
        "u",
        "ν",
        _("Sensitivity"),
        headed(_("Contribution"), unit),
        _("Share"),
    )
    rows = []
    for term in budget.terms:
        per = (
            Joined((Symbol(unit) if unit else "1", Symbol(term.unit)), "/")
            if term.unit and term.unit != unit
            else None
            if term.unit
            else Symbol(unit)
        )
        cells = (
            term.source,
            _to(term.estimate, 11, term.unit),
            DISTRIBUTIONS[term.distribution],
            _to(term.u, 3, term.unit),
            _freedom(term.freedom),
            Joined((_to(term.sensitivity, 4), None if term.sensitivity is None else per), " "),
            _to(term.contribution, 3),
        )
        share = round(round(100 * (term.contribution / spread.u) ** 2, 9)) if spread.u else 0
        rows.append([*(say(cell, language) for cell in cells), share])
    summary = _(
        "Combined standard uncertainty {u}; effective degrees of freedom {freedom}. Result: {result}; coverage "
        "probability about {probability}.",
        u=_to(spread.u, 3, unit),
        freedom=_freedom(spread.freedom),
        result=with_uncertainty(budget.value, unit, spread),
        probability=Num(round(100 * spread.probability, 2), None, "%"),
    )
    title = _("Uncertainty budget: {result}", result=budget.title)
    return {
        "title": say(title, language),
        "head": [say(cell, language) for cell in head],
        "rows": rows,
        "summary": say(summary, language),
    }
