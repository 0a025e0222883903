"""Merges two people's changes to one table of readings, cell by cell.

A table's file gives its rows no names. So each side's rows are first matched to those that both began with, by what
they hold, and above all by their first cell, which is the point.
"""

import math
from collections import defaultdict
from typing import NamedTuple

from poverka.lab.grids import Cells

Row = list[str]

# What it costs to take one row for another. In all it is less than deleting the one and inserting the other.
_INSERT_OR_DELETE = 1.0
_OTHER_POINT = 1.2
_OTHER_READINGS = 0.7
_SHARE_IF_BLANK = 0.25  # of such a cost, where one of the two cells is empty
_FARTHEST_SHIFT = 12  # rows by which a row's match may have moved, beyond the change in the table's length


class Clash(NamedTuple):
    """A cell that both have changed, each to another text."""

    row: int  # among my rows
    column: int
    base: str  # what it held before
    theirs: str


class MergedTable(NamedTuple):
    rows: Cells  # a cell of a clash has their text
    origins: list[int | None]  # for each row, its index among my rows; None if I do not have it
    clashes: list[Clash]
    keeps_deleted_row: bool  # one has deleted a row in which the other has typed


def merge_tables(base: Cells, mine: Cells, theirs: Cells) -> MergedTable:
    """Put my changes to `base` together with theirs. Nothing that either has typed is dropped unreported."""
    if theirs in (base, mine):
        return MergedTable(mine, list(range(len(mine))), [], keeps_deleted_row=False)
    merging = _Merging(base, _Side(base, mine), _Side(base, theirs))
    for index in range(len(base)):
        merging.add_rows_inserted_before(index)
        merging.add_base_row(index)
    merging.add_rows_inserted_before(len(base))
    return MergedTable(merging.rows, merging.origins, merging.clashes, merging.keeps_deleted_row)


class _Side:
    """One person's rows, and how they came from the base."""

    def __init__(self, base: Cells, rows: Cells) -> None:
        self.rows = rows
        self.kept: dict[int, int] = {}  # the index of each row that is still there, by its index in the base
        self.inserted: dict[int, list[int]] = defaultdict(list)  # new rows' indexes, by the base's row after them
        following = 0
        for in_base, index in _pair_rows(base, rows):
            if in_base is not None:
                following = in_base + 1
            if index is None:
                continue
            if in_base is None:
                self.inserted[following].append(index)
            else:
                self.kept[in_base] = index


class _Merging:
    """The merged table, as it is built from the top down."""

    def __init__(self, base: Cells, mine: _Side, theirs: _Side) -> None:
        self._base = base
        self._mine = mine
        self._theirs = theirs
        self.rows: Cells = []
        self.origins: list[int | None] = []
        self.clashes: list[Clash] = []
        self.keeps_deleted_row = False

    def add_base_row(self, index: int) -> None:
        """Add a row that both began with, unless one has deleted it and the other has typed nothing in it."""
        before = self._base[index]
        my_index = self._mine.kept.get(index)
        their_index = self._theirs.kept.get(index)
        if my_index is not None and their_index is not None:
            self._add_merged(before, my_index, self._theirs.rows[their_index])
        elif my_index is not None:
            self._keep_if_typed_in(before, self._mine.rows[my_index], my_index)
        elif their_index is not None:
            self._keep_if_typed_in(before, self._theirs.rows[their_index], None)

    def add_rows_inserted_before(self, index: int) -> None:
        """Add the rows that either has inserted at one place. Two new rows are one, unless each is another point."""
        my_indexes = self._mine.inserted[index]
        my_rows = [self._mine.rows[my_index] for my_index in my_indexes]
        their_rows = [self._theirs.rows[their_index] for their_index in self._theirs.inserted[index]]
        for theirs, mine in _pair_rows(their_rows, my_rows):
            if theirs is not None and mine is not None and not _are_two_points(their_rows[theirs], my_rows[mine]):
                blank = ["" for _cell in my_rows[mine]]
                self._add_merged(blank, my_indexes[mine], their_rows[theirs])
                continue
            if theirs is not None:
                self._add(their_rows[theirs], None)
            if mine is not None:
                self._add(my_rows[mine], my_indexes[mine])

    def _keep_if_typed_in(self, before: Row, row: Row, origin: int | None) -> None:
        if any(text and text != earlier for earlier, text in zip(before, row, strict=True)):
            self._add(row, origin)
            self.keeps_deleted_row = True

    def _add_merged(self, before: Row, my_index: int, their_row: Row) -> None:
        row = list(their_row)
        for column, text in enumerate(self._mine.rows[my_index]):
            if text in (before[column], their_row[column]):
                continue
            if their_row[column] == before[column]:
                row[column] = text
            else:
                self.clashes.append(Clash(my_index, column, before[column], their_row[column]))
        self._add(row, my_index)

    def _add(self, row: Row, origin: int | None) -> None:
        self.rows.append(row)
        self.origins.append(origin)


def _are_two_points(one: Row, other: Row) -> bool:
    """Whether two rows have different points, and one at least has a reading at its own."""
    has_reading = any(one[1:]) or any(other[1:])
    return bool(one[0] and other[0]) and one[0] != other[0] and has_reading


class _Pair(NamedTuple):
    """The indexes of one row in two tables. It has None in the table that lacks it."""

    old: int | None
    new: int | None


def _pair_rows(old: Cells, new: Cells) -> list[_Pair]:
    """The rows of two tables in order, paired so that the least has changed from the one to the other."""
    costs = _costs_of_rest(old, new)
    pairs = []
    at_old = at_new = 0
    while at_old < len(old) or at_new < len(new):
        _cost, pair = _best_step(old, new, at_old, at_new, costs)
        pairs.append(pair)
        at_old += pair.old is not None
        at_new += pair.new is not None
    return pairs


# The least cost of turning the old rows from one index on into the new rows from another on, by those indexes.
_Costs = dict[tuple[int, int], float]


def _costs_of_rest(old: Cells, new: Cells) -> _Costs:
    growth = len(new) - len(old)
    costs: _Costs = {(len(old), len(new)): 0.0}
    for at_old in reversed(range(len(old) + 1)):
        first = max(0, at_old + min(0, growth) - _FARTHEST_SHIFT)
        last = min(len(new), at_old + max(0, growth) + _FARTHEST_SHIFT)
        for at_new in reversed(range(first, last + 1)):
            if (at_old, at_new) not in costs:
                costs[at_old, at_new], _pair = _best_step(old, new, at_old, at_new, costs)
    return costs


def _best_step(old: Cells, new: Cells, at_old: int, at_new: int, costs: _Costs) -> tuple[float, _Pair]:
    """The cheapest of pairing the next two rows, deleting the old one and inserting the new, with its whole cost."""
    steps = []
    if at_old < len(old) and at_new < len(new):
        rest = costs.get((at_old + 1, at_new + 1), math.inf)
        steps.append((rest + _difference(old[at_old], new[at_new]), _Pair(at_old, at_new)))
    if at_old < len(old):
        steps.append((costs.get((at_old + 1, at_new), math.inf) + _INSERT_OR_DELETE, _Pair(at_old, None)))
    if at_new < len(new):
        steps.append((costs.get((at_old, at_new + 1), math.inf) + _INSERT_OR_DELETE, _Pair(None, at_new)))
    return min(steps, key=lambda step: round(step[0], 6))  # of equal costs the first, whatever their last digits


def _difference(old: Row, new: Row) -> float:
    if old == new:
        return 0.0
    point, *readings = map(_cell_difference, old, new)
    return _OTHER_POINT * point + _OTHER_READINGS * sum(readings) / max(1, len(readings))


def _cell_difference(old: str, new: str) -> float:
    if old == new:
        return 0.0
    return 1.0 if old and new else _SHARE_IF_BLANK
