"""A formula as a tree of plain lists, which the site's calculator evaluates.

Calling a procedure's own formula with an `Expression` in place of a number records it, so the calculator
cannot drift from the Python. `site_templates/assets/session.js` holds the evaluator.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any


def _operator(sign: str, *, reflected: bool = False) -> Callable[["Expression", "Expression | float"], "Expression"]:
    def apply(self: "Expression", other: "Expression | float") -> "Expression":
        tree = other.tree if isinstance(other, Expression) else float(other)
        return Expression([sign, tree, self.tree] if reflected else [sign, self.tree, tree])

    return apply


@dataclass(frozen=True)
class Expression:
    tree: Any  # an input's name, a number, or [operator, operand, …]

    __add__, __radd__ = _operator("+"), _operator("+", reflected=True)
    __sub__, __rsub__ = _operator("-"), _operator("-", reflected=True)
    __mul__, __rmul__ = _operator("*"), _operator("*", reflected=True)
    __truediv__, __rtruediv__ = _operator("/"), _operator("/", reflected=True)
    __pow__ = _operator("^")

    def interpolate(self, xs: Sequence[float], ys: Sequence[float]) -> "Expression":
        """The broken line through (xs, ys), at this value."""
        return Expression(["interpolate", self.tree, list(xs), list(ys)])

    def solve(self, curve: "Expression", unknown: str, low: float, high: float) -> "Expression":
        """The `unknown` between `low` and `high` at which a monotonic `curve` takes this value."""
        return Expression(["solve", self.tree, curve.tree, unknown, low, high])
