"""Figures from many figures. Each function is given cells that are neither empty nor faults."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import accumulate, pairwise

from poverka.formulas.cells import Cell, Undefined, add, derived, divide, estimate, multiply, subtract, too_few, total
from poverka.formulas.numbers import ONE, ZERO, compare, identity
from poverka.metrology.text import _

MOST_STEPS = 1000


def key_of(cell: Cell) -> object:
    figure = estimate(cell)
    return identity(figure) if isinstance(figure, Decimal) else figure


def mean(cells: Sequence[Cell]) -> Cell:
    return total(cells, Decimal(len(cells)))


def sd(cells: Sequence[Cell]) -> Decimal:
    if len(cells) < 2:
        raise too_few(2)
    figures = [estimate(cell) for cell in cells]
    middle = mean(figures)
    squares: Decimal = sum((subtract(figure, middle) ** 2 for figure in figures), ZERO)
    return (squares / (len(cells) - 1)).sqrt()


def _extreme(pick: Callable[..., Cell], name: str) -> Callable[[Sequence[Cell]], Cell]:
    def apply(cells: Sequence[Cell]) -> Cell:
        at = pick(range(len(cells)), key=lambda n: estimate(cells[n]))
        return derived(estimate(cells[at]), cells, lambda: [ONE if n == at else ZERO for n in range(len(cells))], name)

    return apply


def _widest_gap(cells: Sequence[Cell]) -> Cell:
    if len(cells) < 2:
        raise too_few(2)
    return max((subtract(b, a) for a, b in pairwise(sorted(cells, key=estimate))), key=estimate)


largest, smallest = _extreme(max, "maximum"), _extreme(min, "minimum")
REDUCE: dict[str, Callable[[Sequence[Cell]], Cell]] = {
    "mean": mean,
    "sd": sd,
    "sum": total,
    "min": smallest,
    "max": largest,
    "spread": lambda cells: subtract(largest(cells), smallest(cells)),
    "count": lambda cells: Decimal(len(cells)),
    "distinct": lambda cells: Decimal(len(set(map(key_of, cells)))),
    "first": lambda cells: cells[0],
    "last": lambda cells: cells[-1],
    "widest_gap": _widest_gap,
}


def _first_reaching(x: Decimal, rising: Sequence[Decimal]) -> int:
    return bisect_left(rising, 0, key=lambda edge: -compare(x, edge))


def interpolation(points: Sequence[tuple[Cell, Cell]]) -> Callable[[Cell], Cell]:
    ordered = sorted(points, key=lambda point: estimate(point[0]))
    xs = [estimate(x) for x, _y in ordered]

    def at(cell: Cell) -> Cell:
        x = estimate(cell)
        if (n := _first_reaching(x, xs)) == len(xs) or compare(x, xs[0]) < 0:
            raise Undefined(_("the figure is outside the table that is interpolated"))
        n = min(max(n, 1), len(xs) - 1)
        if any(compare(a, b) == 0 for a, b in pairwise(xs[max(0, n - 2) : n + 2])):
            raise Undefined(_("the table that is interpolated has one point twice"))
        if len(xs) == 1:
            return ordered[0][1]
        (x0, y0), (x1, y1) = ordered[n - 1], ordered[n]
        return add(y0, multiply(subtract(y1, y0), divide(subtract(cell, x0), subtract(x1, x0))))

    return at


def banding(points: Sequence[tuple[Cell, Cell]]) -> Callable[[Cell], Cell]:
    reach = list(accumulate((estimate(x) for x, _y in points), max))

    def at(cell: Cell) -> Cell:
        if (n := _first_reaching(estimate(cell), reach)) == len(reach):
            raise Undefined(_("the figure is above the last band"))
        return points[n][1]

    return at


def steps(start: Cell, end: Cell, count: Cell) -> list[Cell]:
    first, last, n = estimate(start), estimate(end), identity(estimate(count))
    if n != int(n) or not 2 <= n <= MOST_STEPS:
        raise Undefined(_("the number of steps must be a whole one from 2 to {limit}", limit=MOST_STEPS))
    return [add(first, (last - first) * step / (n - 1)) for step in range(int(n))]
