"""How conformity was decided, in the words of a certificate (ISO/IEC 17025, 7.8.6)."""

from poverka.metrology.results import Check, bounds
from poverka.metrology.rounding import decimals_of
from poverka.metrology.text import Joined, Num, Symbol, _
from poverka.verification.outcome import Result


def stated(result: Result) -> list[Check]:
    """The written checks that a statement of conformity is about."""
    return [check for check in result.checks if check.rule.tolerance]


def guard_words(check: Check) -> object:
    if (guard := check.guard) is None:
        return None
    low, high, width = (
        None if end is None else Num(end, decimals_of([end], digits))
        for end, digits in ((guard.low, check.rule.digits), (guard.high, check.rule.digits), (guard.width, 3))
    )
    unit = Symbol(check.unit)
    rule = _(
        "The limit is the tolerance {tolerance}, narrowed by a guard band of {width}",
        tolerance=Joined((bounds(low, high), unit), " "),
        width=Joined((width, unit), " "),
    )
    if (chance := guard.conformance) is None:
        return rule
    percent = "> 99.9" if chance > 0.999 else "< 0.1" if chance < 0.001 else None
    shown = Joined((percent[0], Num(float(percent[2:]), 1, "%")), " ") if percent else Num(100 * chance, 1, "%")
    return Joined((rule, _("probability of conformance {percent}", percent=shown)), "; ")


def decision_rules(result: Result) -> list[object]:
    """A verification states its rule only where it has a guard band."""
    simple = _("Simple acceptance: the result is set against the tolerance, with no guard band")
    return [
        _("Decision rule. {check}. {rule}.", check=result.reason(check), rule=guard_words(check) or simple)
        for check in stated(result)
        if check.guard or result.is_calibration
    ]
