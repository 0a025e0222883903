"""Uncertainties as printed text: a result with its expanded uncertainty, and the budget behind it."""

from poverka.documents.content import PrintedBudget
from poverka.metrology.results import Budget, Spread, Term, Value
from poverka.metrology.rounding import decimals_for, decimals_of, last_place
from poverka.metrology.text import Joined, Num, Symbol, Text, _, say, with_unit

DISTRIBUTIONS = {
    "normal": _("normal"),
    "rectangular": _("rectangular"),
    "triangular": _("triangular"),
    "arcsine": _("arcsine"),
    "average": _("type A, from repeats"),
    "fit": _("type A, from the fit"),
}

# Significant digits, at most.
_ESTIMATE_DIGITS = 11
_SENSITIVITY_DIGITS = 4
_UNCERTAINTY_DIGITS = 3

_TINY = 1e-5  # a smaller number is not written out to a fixed count of decimals
_MANY_DEGREES = 100  # from here on, degrees of freedom are printed whole


def whole_percent(share: float) -> int:
    """A share in whole percent. Float noise goes first, so that a half rounds alike on every machine."""
    return round(round(100 * share, 9))


def printed_value(value: Value) -> object:
    """A single result, with its uncertainty if it has one."""
    number = value.number
    if value.spread and isinstance(number, Num):
        return _with_uncertainty(number.value, number.unit, value.spread)
    return number


def printed_budget(budget: Budget, language: str) -> PrintedBudget:
    """A budget as a table with a row for each source of uncertainty, and a sentence that sums it up."""
    spread = budget.spread
    headings = (
        _("Source"),
        _("Estimate"),
        _("Distribution"),
        "u",
        "ν",
        _("Sensitivity"),
        with_unit(_("Contribution"), budget.unit),
        _("Share"),
    )
    summary = _(
        "Combined standard uncertainty {u}; effective degrees of freedom {freedom}. Result: {result}; coverage "
        "probability about {probability}.",
        u=_rounded(spread.u, _UNCERTAINTY_DIGITS, budget.unit),
        freedom=_degrees_of_freedom(spread.freedom),
        result=_with_uncertainty(budget.value, budget.unit, spread),
        probability=Num(round(100 * spread.probability, 2), None, "%"),
    )
    return PrintedBudget(
        title=say(_("Uncertainty budget: {result}", result=budget.title), language),
        head=[say(heading, language) for heading in headings],
        rows=[_row(term, budget, language) for term in budget.terms],
        summary=say(Joined((summary, _why_larger(budget)), " "), language),
    )


def _why_larger(budget: Budget) -> Text | None:
    spread = budget.spread
    if not spread.is_cmc:
        return None
    return _(
        "The computed expanded uncertainty, {computed}, is below the laboratory's CMC, which is stated in its place.",
        computed=_rounded(spread.k * spread.u, _UNCERTAINTY_DIGITS, budget.unit),
    )


def _row(term: Term, budget: Budget, language: str) -> list[str | int]:
    cells = (
        term.source,
        _rounded(term.estimate, _ESTIMATE_DIGITS, term.unit),
        DISTRIBUTIONS[term.distribution],
        _rounded(term.u, _UNCERTAINTY_DIGITS, term.unit),
        _degrees_of_freedom(term.freedom),
        Joined((_rounded(term.sensitivity, _SENSITIVITY_DIGITS), _sensitivity_unit(term, budget.unit)), " "),
        _rounded(term.contribution, _UNCERTAINTY_DIGITS),
    )
    texts = [say(cell, language) for cell in cells]
    combined = budget.spread.u
    share_of_variance = whole_percent((term.contribution / combined) ** 2) if combined else 0
    return [*texts, share_of_variance]


def _sensitivity_unit(term: Term, result_unit: str) -> object:
    """The result's unit for each of the term's. None where they cancel, or there is no sensitivity."""
    if term.sensitivity is None:
        return None
    if not term.unit:
        return Symbol(result_unit)
    if term.unit == result_unit:
        return None
    numerator = Symbol(result_unit) if result_unit else "1"
    return Joined((numerator, Symbol(term.unit)), "/")


def _with_uncertainty(value: float, unit: str, spread: Spread) -> object:
    """As "(1.234 ± 0.012) V; k = 2.00", with the value rounded to the last place of its uncertainty."""
    place = last_place(spread.expanded) if spread.expanded else None
    interval = Joined((Num(value, place), Num(spread.expanded, place)), " ± ")
    if unit:
        interval = Joined(("(", interval, ")"), "")
    with_unit = Joined((interval, Symbol(unit)), " ")
    coverage_factor = Joined(("k =", Num(spread.k, 2)), " ")
    return Joined((with_unit, coverage_factor), "; ")


def _rounded(value: float | None, digits: int, unit: str = "") -> object:
    """A number to so many significant digits, or fewer if it has no more. A dash for none."""
    if value is None:
        return "—"
    rounded = float(f"{value:.{digits}g}")
    if 0 < abs(value) < _TINY:
        return Num(rounded, None, unit)
    decimals_wanted = decimals_for(value, digits)
    decimals_present = decimals_of([value], digits + 3)
    return Num(rounded, min(decimals_wanted, decimals_present), unit)


def _degrees_of_freedom(freedom: float | None) -> object:
    if freedom is None:
        return "∞"
    decimals = decimals_of([round(freedom, 1)]) if freedom < _MANY_DEGREES else 0
    return Num(freedom, decimals)
