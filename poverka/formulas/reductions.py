"""The functions that work on many figures at once: reductions, reading from a table, and `steps`.

`evaluation` hands them no fault, and no empty cell but in the table of a band or a match.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from itertools import accumulate, pairwise
from typing import NamedTuple

from poverka.formulas.cells import (
    Cell,
    Figure,
    Operation,
    Undefined,
    add,
    as_figure,
    derived,
    divide,
    estimate,
    multiply,
    subtract,
    too_few,
    total,
)
from poverka.formulas.numbers import ONE, ZERO, as_typed, compare
from poverka.metrology.text import _

MOST_STEPS = 1000
BAD_STEP_COUNT = _("the number of steps must be a whole one from 2 to {limit}", limit=MOST_STEPS)


def key_of(cell: Cell) -> object:
    """What equal cells have in common, for counting and grouping them."""
    value = estimate(cell)
    return as_typed(value) if isinstance(value, Decimal) else value


def key_of_row(cells: Iterable[Cell]) -> tuple[object, ...]:
    """What rows with equal cells have in common."""
    return tuple(key_of(cell) for cell in cells)


def mean(figures: Sequence[Figure]) -> Figure:
    return total(figures, Decimal(len(figures)))


def sd(figures: Sequence[Figure]) -> Decimal:
    """The sample standard deviation of the estimates. It has no uncertainty itself."""
    if len(figures) < 2:
        raise too_few(2)
    estimates = [estimate(figure) for figure in figures]
    middle = mean(estimates)
    deviations = [estimate(subtract(value, middle)) for value in estimates]
    squares = sum((deviation**2 for deviation in deviations), ZERO)
    return (squares / (len(figures) - 1)).sqrt()


def largest(figures: Sequence[Figure]) -> Figure:
    return _pick_extreme(figures, max, Operation.MAX)


def smallest(figures: Sequence[Figure]) -> Figure:
    return _pick_extreme(figures, min, Operation.MIN)


def _pick_extreme(figures: Sequence[Figure], pick: Callable[[list[Decimal]], Decimal], operation: Operation) -> Figure:
    """To first order the result depends on the picked figure alone, but Monte Carlo needs them all."""
    estimates = [estimate(figure) for figure in figures]
    extreme = pick(estimates)
    slopes = [ZERO] * len(figures)
    slopes[estimates.index(extreme)] = ONE
    return derived(extreme, figures, lambda: slopes, operation)


def spread(figures: Sequence[Figure]) -> Figure:
    return subtract(largest(figures), smallest(figures))


def widest_gap(figures: Sequence[Figure]) -> Figure:
    """The largest difference between neighbours, once the figures are sorted."""
    if len(figures) < 2:
        raise too_few(2)
    rising = sorted(figures, key=estimate)
    gaps = [subtract(upper, lower) for lower, upper in pairwise(rising)]
    return max(gaps, key=estimate)


def count(cells: Sequence[Cell]) -> Decimal:
    return Decimal(len(cells))


def count_distinct(cells: Sequence[Cell]) -> Decimal:
    return Decimal(len({key_of(cell) for cell in cells}))


# All reductions but `average`, which is a source of uncertainty too.
BY_NAME: dict[str, Callable[..., Cell]] = {
    "mean": mean,
    "sd": sd,
    "sum": total,
    "min": smallest,
    "max": largest,
    "spread": spread,
    "count": count,
    "distinct": count_distinct,
    "first": lambda cells: cells[0],
    "last": lambda cells: cells[-1],
    "widest_gap": widest_gap,
}


class Point(NamedTuple):
    """A row of a table that is read from."""

    x: Figure
    y: Cell


def _first_reaching(x: Decimal, rising: Sequence[Decimal]) -> int:
    """The position of the first figure that is not below x; the length of the list if there is none."""
    return bisect_left(rising, 0, key=lambda figure: -compare(x, figure))


class Interpolation:
    """Straight lines between the points of a table, in whatever order they are given."""

    def __init__(self, points: Sequence[Point]) -> None:
        self.points = sorted(points, key=lambda point: estimate(point.x))
        self.xs = [estimate(point.x) for point in self.points]

    def at(self, x: Figure) -> Cell:
        """The value at x. It is undefined outside the table, and next to a point that the table has twice."""
        position = _first_reaching(estimate(x), self.xs)
        if position == len(self.xs) or compare(estimate(x), self.xs[0]) < 0:
            raise Undefined(_("the figure is outside the table that is interpolated"))
        if len(self.points) == 1:
            return self.points[0].y

        position = max(position, 1)  # the first point belongs to the first segment
        segment_and_neighbours = self.xs[max(0, position - 2) : position + 2]
        if any(compare(lower, upper) == 0 for lower, upper in pairwise(segment_and_neighbours)):
            raise Undefined(_("the table that is interpolated has one point twice"))

        left = self.points[position - 1]
        right = self.points[position]
        rise = subtract(as_figure(right.y), as_figure(left.y))
        share = divide(subtract(x, left.x), subtract(right.x, left.x))
        return add(as_figure(left.y), multiply(rise, share))


class Bands:
    """A table whose rows each hold up to their x, that x included. The first row that holds gives the result."""

    def __init__(self, points: Sequence[Point]) -> None:
        self.points = points
        edges = [estimate(point.x) for point in points]
        self.highest_so_far = list(accumulate(edges, max))  # it rises, and so can be bisected

    def at(self, x: Figure) -> Cell:
        position = _first_reaching(estimate(x), self.highest_so_far)
        if position == len(self.points):
            raise Undefined(_("the figure is above the last band"))
        return self.points[position].y


class Matches:
    """A table in which a row is found by its exact number or word."""

    def __init__(self, xs: Sequence[Cell], ys: Sequence[Cell]) -> None:
        self.ys_by_key: dict[object, list[Cell]] = {}
        for x, y in zip(xs, ys, strict=True):
            self.ys_by_key.setdefault(key_of(x), []).append(y)

    def at(self, x: Cell) -> Cell:
        """The y of the one row that has x. It is undefined with none, and with two even if they agree."""
        found = self.ys_by_key.get(key_of(x), [])
        if not found:
            raise Undefined(_("no row of the table that is searched has this value"))
        if len(found) > 1:
            raise Undefined(_("{count} rows of the table that is searched have this value", count=len(found)))
        return found[0]


def is_step_count(count: Decimal) -> bool:
    number = as_typed(count)
    return 2 <= number <= MOST_STEPS and number == int(number)


def steps(start: Figure, end: Figure, how_many: Figure) -> list[Cell]:
    """Evenly spaced figures from `start` to `end`, both included."""
    number = as_typed(estimate(how_many))
    if not is_step_count(number):
        raise Undefined(BAD_STEP_COUNT)
    first = estimate(start)
    span = estimate(end) - first
    return [add(first, span * step / (number - 1)) for step in range(int(number))]
