"""A `Chart` as coordinates and words, which a seal can freeze and `parts/chart.svg` draws."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from poverka.metrology.results import Chart, Series, listed, present
from poverka.metrology.rounding import fixed, localise
from poverka.metrology.text import headed, say

WIDTH, LEFT, RIGHT, TOP, BOTTOM = 640, 64, 620, 24, 214
_LETTER = 6.6  # a letter's width in the legend


class Axis:
    """A range widened to round ticks, and its map onto pixels."""

    def __init__(self, values: Iterable[float], start: float, end: float, least_step: float = 0) -> None:
        numbers = list(values)
        low, high = min(numbers, default=0), max(numbers, default=1)
        rough = max(high - low, abs(high) * 1e-6, 1e-12) / 6 if high > low else max(abs(high) / 1e4, 1e-3)
        power = 10 ** math.floor(math.log10(rough))
        self.step = max(least_step, next(m * power for m in (1, 2, 5, 10) if m * power >= rough))
        self.first = math.floor(low / self.step + 1e-9)
        self.last = max(self.first + 1, math.ceil(high / self.step - 1e-9))
        self.start, self.scale = start, (end - start) / (self.last - self.first)

    def __call__(self, value: float) -> float:
        return round(round(self.start + (value / self.step - self.first) * self.scale, 6), 1)  # alike on any machine

    def ticks(self, language: str) -> list[tuple[float, str]]:
        decimals = max(0, -math.floor(math.log10(self.step) + 1e-9))
        values = (n * self.step for n in range(self.first, self.last + 1))
        return [(self(value), localise(fixed(value, decimals), language)) for value in values]


def _points(series: Series) -> list[tuple[float, float]]:
    return [(x, y) for x, y in zip(listed(series.x), listed(series.y), strict=True) if present(y)]


def _outline(band: Series, floor: Any) -> list[tuple[float, float]]:
    upper = _points(band)
    lower = [(x, -y) for x, y in upper] if floor is None else _points(band._replace(y=floor))
    return upper + lower[::-1]


def plot(chart: Chart, language: str, *, yearly: bool = False) -> dict[str, Any]:
    """A `yearly` chart has whole years along it, and its band starts from zero."""
    curves = [_points(series) for series in chart.series]
    band = _outline(chart.band, [0] * len(chart.band.x) if yearly else chart.floor) if chart.band else []
    acceptance = _outline(*chart.acceptance) if chart.acceptance else []
    bars = [
        [(x, y - half), (x, y + half)]
        for series in chart.series
        if series.bars
        for x, y, half in zip(series.x, series.y, series.bars, strict=True)
        if half and present(y)
    ]
    everything = [point for points in (*curves, band, acceptance, *bars) for point in points]
    x = Axis((point[0] for point in everything), LEFT, RIGHT, 1 if yearly else 0)
    y = Axis((point[1] for point in everything), BOTTOM, TOP)

    def path(points: list[tuple[float, float]]) -> str:
        return " ".join(f"{x(a):g},{y(b):g}" for a, b in points)

    legend, left, row = [], float(LEFT), 0
    for series in (*chart.series, *([chart.band] if chart.band else [])):
        label = say(series.label, language)
        width = 44 + _LETTER * len(label)
        if left + width > WIDTH:
            left, row = LEFT, row + 1
        legend.append((round(left), BOTTOM + 54 + 18 * row, label))
        left += width
    return {
        "title": say(chart.title, language),
        "legend": legend,
        "height": BOTTOM + 64 + 18 * row,
        "frame": [WIDTH, LEFT, RIGHT, TOP, BOTTOM],
        "x_label": say(headed(*chart.x), language),
        "y_label": say(headed(*chart.y), language),
        "x_ticks": x.ticks(language),
        "y_ticks": y.ticks(language),
        "band": path(band),
        **(
            {"acceptance": path(acceptance), "acceptance_label": say(chart.acceptance[0].label, language)}
            if chart.acceptance
            else {}
        ),
        **(
            {"bars": "".join(f"M{x(a) - 3:g},{y(b):g}h6m-3,0V{y(c):g}m-3,0h6" for (a, b), (_a, c) in bars)}
            if bars
            else {}
        ),
        "curves": [path(points) for points in curves],
    }


def svg_context(plotted: Mapping[str, Any]) -> dict[str, Any]:
    """What `parts/chart.svg` is given. Editions of that template are kept for ever, so nothing here is removed."""
    frame = dict(zip(("width", "left", "right", "top", "bottom"), plotted["frame"], strict=True))
    curves = [(line, "".join(f"M{point}h.01" for point in line.split())) for line in plotted["curves"]]
    return {"bars": "", "acceptance": "", **plotted, **frame, "curves": curves}
