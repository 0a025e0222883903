"""Least-squares polynomials in decimals. At 150 digits the normal equations lose nothing that matters."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext

from poverka.formulas.cells import Cell, multiply, power, too_few, total
from poverka.formulas.numbers import ONE, ZERO, identity

_WIDE = Context(prec=150, Emax=9999, Emin=-9999)
Matrix = list[list[Decimal]]


@dataclass
class Polynomial:
    powers: tuple[int, ...]
    coefficients: list[Cell]
    spreads: Matrix  # the coefficients' covariance is sd² · spreads · spreadsᵀ
    freedom: int
    squares: Decimal  # the sum of the squared residuals
    ends: tuple[Decimal, Decimal]  # of x

    @property
    def sd(self) -> Decimal:
        if self.freedom < 1:
            raise too_few(len(self.powers) + 1)
        return (self.squares / self.freedom).sqrt()

    def __call__(self, x: Cell) -> Cell:
        return total([multiply(c, power(x, Decimal(p))) for c, p in zip(self.coefficients, self.powers, strict=True)])


def _inverse_root(normal: Matrix) -> Matrix:
    """L⁻ᵀ, where L·Lᵀ is the matrix."""
    n = len(normal)
    lower, inverse = [[ZERO] * n for _row in range(n)], [[ZERO] * n for _row in range(n)]
    for i in range(n):
        for j in range(i + 1):
            rest = normal[i][j] - sum((lower[i][k] * lower[j][k] for k in range(j)), ZERO)
            if i == j and rest <= normal[i][i].scaleb(-120):
                raise too_few(n)
            lower[i][j] = rest.sqrt() if i == j else rest / lower[j][j]
        for j in range(i + 1):
            inverse[j][i] = ((i == j) - sum((lower[i][k] * inverse[j][k] for k in range(j, i)), ZERO)) / lower[i][i]
    return inverse


def fit(points: Sequence[tuple[Decimal, Decimal]], powers: tuple[int, ...]) -> Polynomial:
    if len({identity(x) for x, _y in points if x or 0 in powers}) < len(powers):
        raise too_few(len(powers))
    with localcontext(_WIDE):
        columns = [[x**p if p else ONE for x, _y in points] for p in powers]
        ys = [y for _x, y in points]

        def dot(a: Sequence[Decimal], b: Sequence[Decimal]) -> Decimal:
            return sum(map(Decimal.__mul__, a, b), ZERO)

        spreads = _inverse_root([[dot(a, b) for b in columns] for a in columns])
        moments = [dot(column, ys) for column in columns]
        turned = [dot(column, moments) for column in zip(*spreads, strict=True)]
        noise = max(map(abs, ys)).scaleb(-45)
        found = [dot(row, turned) for row in spreads]
        found = [
            c if abs(c) * max(map(abs, column)) > noise else ZERO for c, column in zip(found, columns, strict=True)
        ]
        residuals = [y - dot(found, row) for y, row in zip(ys, zip(*columns, strict=True), strict=True)]
        squares = sum((r * r for r in residuals if abs(r) > noise), ZERO)
    ends = min(x for x, _y in points), max(x for x, _y in points)
    return Polynomial(powers, [+c for c in found], spreads, len(points) - len(powers), +squares, ends)
