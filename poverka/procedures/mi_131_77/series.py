"""МИ 131-77, manganin gauges: from a table of runs to the mean resistances at each point (4.4.1 to 4.4.4).

A series is one table. Its rows go from zero pressure up and back to zero, so most points have two rows, and each run
is a column of resistances.
"""

from dataclasses import dataclass

import numpy as np

from poverka.metrology.fits import Array
from poverka.metrology.inputs import Missing, Place, Rows, Unusable
from poverka.metrology.limits import within
from poverka.metrology.text import Text, _
from poverka.procedures import common
from poverka.procedures.mi_131_77.rules import ONE_POINT, OVERLOAD


@dataclass(frozen=True)
class RunSeries:
    """One series of runs, with the rows of each point averaged.

    Attributes:
        rows: The filled rows, in the order in which they were taken.
        runs: The names of the columns that hold a run.
        point_of_row: The number of each row's point: 0 for zero pressure, then upward.
        rows_of_point: Point × row; 1 where the row belongs to the point, and 0 elsewhere.
        resistances: Run × point, with zero pressure first.
        pressures: Of the points above zero.
        changes: ΔR, as run × point above zero.
        mean_change: ΔR at each point above zero, averaged over the runs.
        r0: The gauge's resistance at zero pressure, averaged over the runs and less that of the leads.
    """

    rows: Rows
    runs: tuple[str, ...]
    point_of_row: Array
    rows_of_point: Array
    resistances: Array
    pressures: Array
    changes: Array
    mean_change: Array
    r0: float

    @property
    def zeros(self) -> Array:
        """Each run's resistance at zero pressure, with the leads."""
        return self.resistances[:, 0]

    @property
    def ratios(self) -> Array:
        """ΔR/R₀ at each point above zero."""
        return self.mean_change / self.r0

    def first_rows(self) -> Rows:
        """The first row of each point above zero."""
        return self.rows.where(self.rows_of_point.argmax(axis=1)[1:])

    def stroke_fault(self) -> Text | None:
        """Say if the rows do not go from zero up through every point, and down through them all to zero. 4.3.3."""
        points = self.point_of_row
        if points[0] != 0 or points[-1] != 0:
            return _("the first and the last row must be at zero pressure")
        peak = int(points.argmax())
        up = points[: peak + 1].tolist()
        down = points[peak:].tolist()
        has_every_point = set(up) == set(down) and len(set(up)) == len(self.rows_of_point)
        is_in_order = up == sorted(up) and down == sorted(down, reverse=True)
        if has_every_point and is_in_order:
            return None
        return _("every pressure but the highest must be read on the way up and again on the way down")

    def stroke_difference(self) -> Array:
        """The mean resistance on the falling stroke less that on the rising one. NaN at a point that lacks either."""
        is_falling = np.arange(len(self.rows)) > self.point_of_row.argmax()
        mean_of_row = np.array([self.rows[run] for run in self.runs]).mean(axis=0)
        rising = np.where(self.rows_of_point * ~is_falling > 0, mean_of_row, np.nan)
        falling = np.where(self.rows_of_point * is_falling > 0, mean_of_row, np.nan)
        return common.mean_present(falling.T) - common.mean_present(rising.T)


def read_series(table: Rows, lead_resistance: float, upper_limit: int) -> RunSeries:
    """Average a table's rows by point.

    A run that is wholly empty is left out, because work may have stopped at a defect. Raises `Missing` or `Unusable`
    if the readings cannot be those of a working gauge.
    """
    runs = tuple(name for name in table.columns if name != "pressure" and not np.isnan(table[name]).all())
    needed_runs = runs or ("r1",)
    rows = table.complete("pressure", *needed_runs)
    rows.refuse_outside("pressure", -ONE_POINT * upper_limit, OVERLOAD * upper_limit)
    point_of_row = _number_points(rows, upper_limit)
    if not (point_of_row == 0).any():
        raise Missing(rows.place(), _("there is no row at zero pressure. Enter it first and last"))

    every_point = np.arange(point_of_row.max() + 1)
    rows_of_point = (point_of_row == every_point[:, np.newaxis]).astype(float)
    row_counts = rows_of_point.sum(axis=1)
    resistances = np.array([rows[run] for run in runs]) @ rows_of_point.T / row_counts
    pressures = rows_of_point @ rows["pressure"] / row_counts

    zeros = resistances[:, 0]
    changes = resistances[:, 1:] - zeros[:, np.newaxis]
    for run, zero in zip(runs, zeros, strict=True):
        rows.refuse((point_of_row > 0) & (rows[run] <= zero), run, common.NO_SIGNAL)
    mean_change = changes.mean(axis=0)
    r0 = float(zeros.mean()) - lead_resistance
    if r0 <= 0:
        why = _("the leads' resistance is not below the gauge's own. Check it and its unit")
        raise Unusable(Place("observations", "lead_resistance"), why)

    return RunSeries(
        rows=rows,
        runs=runs,
        point_of_row=point_of_row,
        rows_of_point=rows_of_point,
        resistances=resistances,
        pressures=pressures[1:],
        changes=changes,
        mean_change=mean_change,
        r0=r0,
    )


def _number_points(rows: Rows, upper_limit: int) -> Array:
    """The number of each row's point, from 0 for zero pressure upward.

    Rows within 0.5 % of the upper limit of each other are one point. A row that is too far from a point's lowest row
    to belong to it, and too near its highest to start another, is refused.
    """
    tolerance = ONE_POINT * upper_limit
    pressures = rows["pressure"].tolist()
    point_of_row = np.zeros(len(rows))
    point = 0
    lowest_of_point = 0.0
    previous = 0.0
    for row in np.argsort(pressures).tolist():
        pressure = pressures[row]
        if not within(pressure - lowest_of_point, high=tolerance):
            if within(pressure - previous, high=tolerance):
                why = _("this pressure is near two different points. Check it and its neighbours")
                raise Unusable(rows.place(row, "pressure"), why)
            point += 1
            lowest_of_point = pressure
        point_of_row[row] = point
        previous = pressure
    return point_of_row
