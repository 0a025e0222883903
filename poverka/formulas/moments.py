"""Times of day in formulas: what may be done with them, and doing it.

A time's cell is its text, as `metrology.times` spells it. So all that takes any kind of cell, such as `if`, `first`
and `by`, takes times too. No day is ever guessed: what a passed midnight may have spoilt is refused.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import pairwise

from poverka.formulas import cells, messages
from poverka.formulas.cells import Cell, Undefined, as_figure, estimate
from poverka.formulas.dimensions import of_unit
from poverka.formulas.operands import OperandRules, any_uncertain
from poverka.formulas.tree import Node, NodeKind
from poverka.formulas.types import UNKNOWN, Kind, Sign, Type
from poverka.metrology.text import _
from poverka.metrology.times import has_date, moment_of, parse_time, time_text

REDUCTIONS_OF_TIMES = ("min", "max", "spread")
DURATION = Type(dimension=of_unit("s"), unit="s")

_MICROSECOND = timedelta(microseconds=1)
# Of times without dates. A difference may be negative, as a clock's error is; but beyond this it is likelier a night.
_MOST_NEGATIVE_DIFFERENCE = timedelta(hours=-6)
_LONGEST_STEP_BACK = timedelta(hours=-12)  # from one row to the next, where a new series may start earlier
_EARLIEST_YEAR = 1000


# Checking.


def has_time(nodes: Sequence[Node]) -> bool:
    return any(node.type.kind is Kind.TIME for node in nodes)


def take_as_time(node: Node) -> None:
    """Make a time of a word that spells one, such as "08:00". Anything else is left as it is."""
    moment = parse_time(node.text) if node.kind is NodeKind.WORD else None
    if moment:
        node.text = time_text(moment)
        node.type = Type(Kind.TIME)


def check_sum(rules: OperandRules, node: Node) -> Type:
    """A sum that has times in it. From the left, a time less a time is a duration, and with a duration a time."""
    for term in node.parts:
        take_as_time(term)
    durations = [term for term in node.parts if term.type.kind is not Kind.TIME]
    if not rules.require_kind(Kind.NUMBER, durations) or not _require_durations(rules, durations):
        return UNKNOWN

    is_time = False
    is_uncertain = False
    for sign, term in zip(("+", *node.signs), node.parts, strict=True):
        is_uncertain = is_uncertain or term.type.uncertain
        if term.type.kind is Kind.TIME:
            if is_time == (sign == "+"):
                return rules.report(term, _("times are not added. Take one from another, as in end - start"))
            is_time = not is_time
        if is_time and is_uncertain:
            return rules.report(term, _("a time has no uncertainty. Add the source to a difference of times"))

    shape = rules.unify_shapes(node.parts)
    if is_time:
        return Type(Kind.TIME, shape=shape)
    return replace(DURATION, shape=shape, sign=Sign.UNKNOWN, uncertain=any_uncertain(durations))


def _require_durations(rules: OperandRules, terms: Sequence[Node]) -> bool:
    for term in terms:
        dimension = term.type.dimension
        if dimension is not None and dimension != DURATION.dimension:
            rules.report(term, messages.DURATION_NEEDED)
            return False
    return True


# Evaluating. Each function raises `Undefined` for times that cannot be set against each other.


def add(left: Cell, right: Cell) -> Cell:
    if isinstance(left, str):
        return _shifted(left, estimate(as_figure(right)))
    if isinstance(right, str):
        return _shifted(right, estimate(as_figure(left)))
    return cells.add(as_figure(left), as_figure(right))


def subtract(left: Cell, right: Cell) -> Cell:
    if not isinstance(left, str):
        return cells.subtract(as_figure(left), as_figure(right))
    if not isinstance(right, str):
        return _shifted(left, -estimate(as_figure(right)))
    end, start = _alike([left, right])
    if not has_date(end) and end - start < _MOST_NEGATIVE_DIFFERENCE:
        raise _past_midnight(right, left)
    return _seconds(end - start)


def order(left: str, right: str) -> int:
    """−1, 0 or 1, as `left` is before, at or after `right`."""
    first, second = _alike([left, right])
    return (first > second) - (first < second)


def reduce(name: str, texts: Sequence[str]) -> Cell:
    """One of the `REDUCTIONS_OF_TIMES`, of times in the order of their rows."""
    moments = _alike(texts)
    for above, below in pairwise(moments):
        if not has_date(above) and below - above < _LONGEST_STEP_BACK:
            raise _past_midnight(time_text(above), time_text(below))
    if name == "spread":
        return _seconds(max(moments) - min(moments))
    return time_text(max(moments) if name == "max" else min(moments))


def _alike(texts: Sequence[str]) -> list[datetime]:
    """The moments of times that are all written in one way."""
    first, *others = moments = [moment_of(text) for text in texts]
    for other in others:
        if has_date(other) != has_date(first) or (other.tzinfo is None) != (first.tzinfo is None):
            message = _(
                "only one of {first} and {second} has a date, or a time zone; write both in the same way",
                first=time_text(first),
                second=time_text(other),
            )
            raise Undefined(message)
    return moments


def _shifted(text: str, seconds: Decimal) -> str:
    moment = moment_of(text)
    try:
        shifted = moment + round(seconds * 10**6) * _MICROSECOND
    except OverflowError:
        shifted = None
    if shifted is None or (shifted.year < _EARLIEST_YEAR if has_date(moment) else has_date(shifted)):
        raise Undefined(_("counted from {time}, this falls on another day; write the time with its date", time=text))
    return time_text(shifted)


def _seconds(duration: timedelta) -> Decimal:
    return Decimal(duration // _MICROSECOND) / 10**6


def _past_midnight(start: str, end: str) -> Undefined:
    message = _(
        "midnight may have passed from {start} to {end}; write the times with their dates, as in 12.03.2026 23:50",
        start=start,
        end=end,
    )
    return Undefined(message)


OPERATORS = {"+": add, "-": subtract}
