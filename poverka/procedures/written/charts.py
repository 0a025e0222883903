"""The charts of a written procedure: each tolerance within its limits, and each column that has an uncertainty."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from poverka.formulas.tree import NodeKind
from poverka.formulas.types import Sign
from poverka.metrology.results import Chart, Series
from poverka.metrology.text import Joined, _, say
from poverka.procedures.written.chart_axes import Axis, axes
from poverka.procedures.written.checks import JudgedRow, Limits
from poverka.procedures.written.model import Check, Entry, Spreads, Table
from poverka.procedures.written.run import Run

_MOST_PLOTTED = 500  # rows; a longer table gets no chart


class _Band(NamedTuple):
    """The area between a check's limits."""

    ceiling: Series
    floor: list[float] | None  # None where it is the ceiling mirrored about zero


def draw_charts(run: Run, judged: Mapping[Check, Sequence[JudgedRow]], spreads: Spreads) -> list[Chart]:
    """A chart for each tolerance on a column; then one for each column whose uncertainty none of those shows."""
    charts = []
    for check, rows in judged.items():
        charts += _tolerance_charts(run, check, rows, spreads)

    labels_with_bars = _labels_with_error_bars(charts)
    for table in run.written.tables:
        for column in table.visible:
            if column.key in spreads and column.label not in labels_with_bars:
                charts += _uncertainty_charts(run, table, column, spreads)
    return charts


def _labels_with_error_bars(charts: Sequence[Chart]) -> set[object]:
    labels: set[object] = set()
    for chart in charts:
        for series in chart.series:
            if series.bars:
                labels.add(series.label)
    return labels


def _tolerance_charts(run: Run, check: Check, judged: Sequence[JudgedRow], spreads: Spreads) -> list[Chart]:
    """What a tolerance judged, row by row, inside its limits. There are none unless it judged a table's column."""
    table = run.written.every_table.get(check.subject.type.shape or "")
    if not check.is_tolerance or table is None or len(judged) > _MOST_PLOTTED:
        return []
    by_row = {judged_row.row or 0: judged_row for judged_row in judged}  # only a single value has no row
    return [_tolerance_chart(run, check, axis, by_row, spreads) for axis in axes(run, table, list(by_row))]


def _tolerance_chart(run: Run, check: Check, axis: Axis, by_row: Mapping[int, JudgedRow], spreads: Spreads) -> Chart:
    rows = axis.left_to_right
    xs = [axis.xs[row] for row in rows]
    judged = [by_row[row] for row in rows]

    columns = _plotted_columns(run, check)
    curves = [_curve_of_column(run, column, xs, rows, check.unit, spreads) for column in columns]
    if not curves:
        curves = [_curve_of_value(run, check, xs, judged)]

    band = _band(run, check, curves, _("Limit"), [row.limits for row in judged])
    acceptance = None
    if check.has_guard:
        acceptance = _band(run, check, curves, _("Acceptance limit"), [row.acceptance_limits for row in judged])
    quantity = _plotted_quantity(check, columns)
    return Chart(
        title=axis.caption(_title(run, check, quantity)),
        x=axis.title,
        y=(quantity, run.unit(check.unit)),
        series=tuple(curves),
        band=band.ceiling,
        floor=band.floor,
        acceptance=acceptance,
    )


def _plotted_quantity(check: Check, columns: Sequence[Entry]) -> object:
    """What a tolerance's chart shows. That is not always what the check is called: an error is judged by a correction.

    Several curves go by the check's label only if it has the word that each of theirs begins with.
    """
    labels = [column.written_label for column in columns if column.written_label]
    if not labels:
        return check.label
    of_check = say(check.label, "ru").casefold().split()
    if len(labels) > 1 and all(say(label, "ru").casefold().split()[0] in of_check for label in labels):
        return check.label
    return Joined(tuple(labels), "; ")


def _title(run: Run, check: Check, quantity: object) -> object:
    """A chart's title names its table too, where the session has several."""
    table = run.written.every_table[check.subject.type.shape or ""]
    has_others = any(run.has_rows(other) for other in run.written.tables if other is not table)
    return Joined((table.written_label if has_others else None, quantity), ". ")


def _value_is_one_name(check: Check) -> bool:
    return check.subject.root.kind is NodeKind.NAME


def _plotted_columns(run: Run, check: Check) -> list[Entry]:
    """The columns that can be drawn, with their own signs and labels, in place of the check's value.

    A `limit` on max(abs(up), abs(down)) is drawn as the two curves `up` and `down`, between ± the limit.
    """
    if not (check.judges_size or _value_is_one_name(check)):
        return []
    entries = [run.written.entries.get(key) for key in check.judged_keys]
    columns = [entry for entry in entries if entry and entry.table == check.subject.type.shape]
    return [] if any(column.hidden for column in columns) else columns


def _curve_of_value(run: Run, check: Check, xs: list[float], judged: Sequence[JudgedRow]) -> Series:
    """The check's `value` itself, for when it is not made of columns that can be drawn."""
    return Series(check.label, xs, [run.in_unit(row.value, check.unit) for row in judged])


def _curve_of_column(run: Run, column: Entry, xs: list[float], rows: list[int], unit: str, spreads: Spreads) -> Series:
    """Some rows of a column in `unit`, with error bars if it has an expanded uncertainty."""
    cells = run.column(column)
    ys = [run.shown(cells[row], unit) for row in rows]
    column_spreads = spreads.get(column.key)
    if not column_spreads:
        return Series(column.label, xs, ys)

    scale = float(run.size(column.unit) / run.size(unit))
    bars = []
    for row in rows:
        spread = column_spreads[row]
        bars.append(spread.expanded * scale if spread else 0.0)
    return Series(column.label, xs, ys, bars)


def _band(run: Run, check: Check, curves: Sequence[Series], label: object, limits: Sequence[Limits]) -> _Band:
    """The band that the limits of each row make around the curves."""
    xs = curves[0].x
    plotted: list[float] = []
    for curve in curves:
        plotted += _without_gaps(curve.y)
    lows = [run.in_unit_or_none(limit.low, check.unit) for limit in limits]
    highs = [run.in_unit_or_none(limit.high, check.unit) for limit in limits]

    # On a side that has no limit, the band reaches as far as anything that is drawn.
    everything = plotted + _without_gaps(lows + highs)
    ceiling = _with_gaps_filled(highs, max(everything))
    if not check.judges_size:
        return _Band(Series(label, xs, ceiling), floor=_with_gaps_filled(lows, min(everything)))

    ceiling = [max(high, 0.0) for high in ceiling]  # a guard may be wider than the limit
    floor = [0.0] * len(xs) if _is_never_negative(check, plotted) else None
    return _Band(Series(label, xs, ceiling), floor)


def _is_never_negative(check: Check, plotted: Sequence[float]) -> bool:
    """Whether the check's one curve is a size already, so that its band needs no negative half."""
    return _value_is_one_name(check) and check.subject.type.sign is Sign.PLUS and min(plotted) >= 0


def _without_gaps(figures: Sequence[float | None]) -> list[float]:
    return [figure for figure in figures if figure is not None]


def _with_gaps_filled(ends: Sequence[float | None], filler: float) -> list[float]:
    return [filler if end is None else end for end in ends]


def _uncertainty_charts(run: Run, table: Table, column: Entry, spreads: Spreads) -> list[Chart]:
    """A column with its expanded uncertainty as error bars, unless it has too few filled rows, or too many."""
    bars_by_row = {}
    for row, spread in enumerate(spreads[column.key]):
        if spread:
            bars_by_row[row] = spread.expanded
    if not 1 < len(bars_by_row) <= _MOST_PLOTTED:
        return []
    return [_uncertainty_chart(run, column, axis, bars_by_row) for axis in axes(run, table, list(bars_by_row))]


def _uncertainty_chart(run: Run, column: Entry, axis: Axis, bars_by_row: Mapping[int, float]) -> Chart:
    cells = run.column(column)
    points = sorted((x, run.in_unit(cells[row], column.unit), bars_by_row[row]) for row, x in axis.xs.items())
    sorted_xs, sorted_ys, bars = zip(*points, strict=True)
    series = Series(column.label, x=list(sorted_xs), y=list(sorted_ys), bars=list(bars))
    y_title = (column.label, run.unit(column.unit))
    return Chart(title=axis.caption(column.label), x=axis.title, y=y_title, series=(series,))
