"""Where the rows of a table stand along a chart, and which of them get a chart of their own, by the table's `key`."""

from collections.abc import Sequence
from typing import NamedTuple

from poverka.metrology.text import Joined, _
from poverka.procedures.written.model import Entry, Table
from poverka.procedures.written.row_names import KeyCell, key_words
from poverka.procedures.written.run import Run

_MOST_CHARTS = 8  # of one check or column


class Axis(NamedTuple):
    """A horizontal axis, and some rows of a table along it."""

    title: tuple[object, str]  # its label and unit
    xs: dict[int, float]  # by row
    group: Joined | None = None  # what these rows have in common, such as their channel

    @property
    def left_to_right(self) -> list[int]:
        return sorted(self.xs, key=lambda row: self.xs[row])

    def caption(self, title: object) -> object:
        return Joined((title, self.group), ": ") if self.group else title


def axes(run: Run, table: Table, rows: Sequence[int]) -> list[Axis]:
    """An axis for each chart of these rows.

    One column of the key runs along it, and the rows that agree in the others share a chart, as those of one channel
    do. Where that gives no curves, or too many, all the rows stand by their numbers on one.
    """
    key = table.row_key or table.typed[:1]
    along = _column_along_axis(run, key, rows)
    if along is not None:
        by_group = _axes_by_group(run, along, [column for column in key if column is not along], rows)
        if len(by_group) <= _MOST_CHARTS and all(len(axis.xs) > 1 for axis in by_group):
            return by_group
    return [Axis((_("Row"), ""), {row: float(row + 1) for row in rows})]


def _column_along_axis(run: Run, key: Sequence[Entry], rows: Sequence[int]) -> Entry | None:
    """Of the key's columns that hold numbers that differ, the last that has a unit, or else the last."""
    numeric = []
    for column in key:
        cells = [run.shown(run.column(column)[row], column.unit) for row in rows]
        if all(isinstance(cell, float) for cell in cells) and len(set(cells)) > 1:
            numeric.append(column)
    candidates = [column for column in numeric if column.unit] or numeric
    return candidates[-1] if candidates else None


def _axes_by_group(run: Run, along: Entry, others: Sequence[Entry], rows: Sequence[int]) -> list[Axis]:
    groups: dict[tuple[KeyCell, ...], dict[int, float]] = {}
    for row in rows:
        xs = groups.setdefault(run.key_cells(others, row), {})
        xs[row] = run.in_unit(run.column(along)[row], along.unit)
    title = (along.label, run.unit(along.unit))
    return [Axis(title, xs, key_words(cells) if cells else None) for cells, xs in groups.items()]
