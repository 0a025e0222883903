"""How levels in dBm go together with decibels.

dBm is a scale of its own, which converts to nothing. Yet a level plus so many decibels is a level, and the difference
of two levels may be given in decibels.
"""

from collections.abc import Sequence

from poverka.formulas.dimensions import of_unit
from poverka.formulas.tree import Node, NodeKind

LEVEL = of_unit("dBm")
_DECIBEL = "dB"


def without_decibels_beside_levels(terms: Sequence[Node]) -> Sequence[Node]:
    """The terms of a sum that must have one dimension."""
    if not any(term.type.dimension == LEVEL for term in terms):
        return terms
    return [term for term in terms if term.type.unit != _DECIBEL]


def is_difference_in_decibels(node: Node, unit: str) -> bool:
    """Whether `unit` is dB, and a formula gives a difference of levels."""
    return unit == _DECIBEL and node.type.dimension == LEVEL and _count_of_levels(node) == 0


def _count_of_levels(node: Node) -> int | None:
    """How many levels a formula adds up, less those that it takes away. None where that cannot be told."""
    node = node.inner
    if node.type.dimension != LEVEL or node.is_call_of("sd", "spread", "u", "expanded"):
        return 0
    if node.kind in (NodeKind.NAME, NodeKind.NUMBER):
        return 1
    if node.kind is NodeKind.SUM:
        return _count_in_sum(node)
    if node.is_call_of("normal", "rectangular", "triangular", "arcsine", "round"):
        return _count_of_levels(node.parts[0])
    if node.is_call_of("abs", "mean", "average", "min", "max", "first", "last"):
        counts = set(map(_count_of_levels, node.parts))
        return counts.pop() if len(counts) == 1 else None
    return None


def _count_in_sum(node: Node) -> int | None:
    total = 0
    for sign, term in zip(("+", *node.signs), node.parts, strict=True):
        count = _count_of_levels(term)
        if count is None:
            return None
        total += count if sign == "+" else -count
    return total
