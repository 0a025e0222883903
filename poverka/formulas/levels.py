"""How levels in dBm go together with decibels.

dBm is a scale of its own, which converts to nothing. Yet a level plus so many decibels is a level; and the difference
of two levels may be given in decibels, as may a level's uncertainty.
"""

from collections.abc import Sequence

from poverka.formulas.dimensions import of_unit
from poverka.formulas.functions import SOURCES
from poverka.formulas.tree import Node, NodeKind
from poverka.metrology.units import is_known

LEVEL = of_unit("dBm")
_DECIBEL = "dB"


def without_decibels_beside_levels(terms: Sequence[Node]) -> Sequence[Node]:
    """The terms of a sum that must have one dimension."""
    if not any(term.type.dimension == LEVEL for term in terms):
        return terms
    return [term for term in terms if not _is_in_decibels(term)]


def _is_in_decibels(node: Node) -> bool:
    """Whether a figure is in dB, or is a plain multiple of one that is, as half an expanded uncertainty."""
    node = node.inner
    if node.kind is not NodeKind.PRODUCT:
        return node.type.unit == _DECIBEL
    factors = [pair for pair in zip(("*", *node.signs), node.parts, strict=True) if not pair[1].is_bare_number]
    if len(factors) != 1:
        return False
    [(sign, factor)] = factors
    return sign == "*" and _is_in_decibels(factor)


def is_level(unit: str | None) -> bool:
    """Whether a unit is dBm, under any name that a file gives it."""
    return unit is not None and is_known(unit) and of_unit(unit) == LEVEL


def is_width_of_level(unit: str | None, width: Node) -> bool:
    """Whether an uncertainty, a step or a limit of size is in decibels, and is for a figure in dBm."""
    return is_level(unit) and _is_in_decibels(width)


def is_difference_in_decibels(node: Node, unit: str) -> bool:
    """Whether `unit` is dB, and a formula gives a difference of levels."""
    return unit == _DECIBEL and node.type.dimension == LEVEL and _count_of_levels(node) == 0


def sets_difference_against_decibels(left: Node, right: Node) -> bool:
    """Whether one side of a comparison is a difference of levels, and the other is in dB."""
    for difference, other in ((left, right), (right, left)):
        if _is_in_decibels(other) and is_difference_in_decibels(difference, _DECIBEL):
            return True
    return False


def _count_of_levels(node: Node) -> int | None:
    """How many levels a formula adds up, less those that it takes away. None where that cannot be told."""
    node = node.inner
    if node.type.dimension != LEVEL or node.is_call_of("sd", "spread", "u", "expanded"):
        return 0
    if node.kind in (NodeKind.NAME, NodeKind.NUMBER):
        return 1
    if node.kind is NodeKind.SUM:
        return _count_in_sum(node)
    if node.is_call_of(*SOURCES, "round"):
        return _count_of_levels(node.parts[0])
    if node.is_call_of("abs", "mean", "average", "min", "max", "first", "last", "if"):
        counts = set(map(_count_of_levels, node.parts[1:] if node.is_call_of("if") else node.parts))
        return counts.pop() if len(counts) == 1 else None
    return None


def _count_in_sum(node: Node) -> int | None:
    total = 0
    for sign, term in node.addends:
        count = _count_of_levels(term)
        if count is None:
            return None
        total += sign * count
    return total
