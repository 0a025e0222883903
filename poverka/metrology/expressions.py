"""A formula as a tree of plain lists, which the site's calculator evaluates.

Calling a procedure's own formula with an `Expression` in place of a number records it, so the calculator
cannot drift from the Python. `site_templates/assets/calculator.js` holds the evaluator.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from poverka.metrology.fits import Array


@dataclass(frozen=True)
class Expression:
    """A value that is not known yet. Arithmetic on it builds a larger expression.

    `tree` is JSON: an input's name, a number, or [operator, operand, …]. So `2 * Expression("x")` has the tree
    `["*", 2.0, "x"]`.
    """

    tree: Any

    def __add__(self, other: "Expression | float") -> "Expression":
        return _binary("+", self, other)

    def __radd__(self, other: float) -> "Expression":
        return _binary("+", other, self)

    def __sub__(self, other: "Expression | float") -> "Expression":
        return _binary("-", self, other)

    def __rsub__(self, other: float) -> "Expression":
        return _binary("-", other, self)

    def __mul__(self, other: "Expression | float") -> "Expression":
        return _binary("*", self, other)

    def __rmul__(self, other: float) -> "Expression":
        return _binary("*", other, self)

    def __truediv__(self, other: "Expression | float") -> "Expression":
        return _binary("/", self, other)

    def __rtruediv__(self, other: float) -> "Expression":
        return _binary("/", other, self)

    def __pow__(self, other: "Expression | float") -> "Expression":
        return _binary("^", self, other)

    def interpolate(self, xs: Sequence[float], ys: Sequence[float]) -> "Expression":
        """The broken line through the points (xs, ys), taken at this value."""
        return Expression(["interpolate", self.tree, list(xs), list(ys)])

    def solve(self, curve: "Expression", unknown: str, low: float, high: float) -> "Expression":
        """The `unknown` between `low` and `high` at which a monotonic `curve` takes this value."""
        return Expression(["solve", self.tree, curve.tree, unknown, low, high])


# What a formula that also serves a calculator takes and gives: a number, an array of them, or an expression.
Operand = TypeVar("Operand", float, Array, Expression)


def _binary(operator: str, left: Expression | float, right: Expression | float) -> Expression:
    operands = [side.tree if isinstance(side, Expression) else float(side) for side in (left, right)]
    return Expression([operator, *operands])
