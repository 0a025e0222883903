"""Tells a row that sums up the readings from a reading: by its label, its formulas or its figures."""

import math
import re
import statistics
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from poverka.lab.scalars import BadValue, quantity
from poverka.metrology.units import fold

_WORDS = (
    r"средн\w*|ср|ср\.?\s?(?:знач|арифм)\w*|срзнач|[xх]\s?ср|итог\w*|подытог|всего|сумм\w*|ско|с\.к\.о|размах|медиана"
    r"|дисперсия|макс|максимум|максимальное|минимум|минимальное|наибольшее|наименьшее|стандотклон|станд\w*\.? откл\w*"
    r"|average|avg|mean|median|total|subtotal|grand total|sum|std|stdev|sd|rms|max|maximum|minimum|σ|∑|x̄"
)
_LABEL = re.compile(rf"(?:общ\w+ |промежуточн\w+ )?(?:{_WORDS})(?!\w).*|.* (?:итог|total|среднее|average)", re.S)
_FOLDED = re.compile(fold(_LABEL.pattern), re.S)
LEAST_ABOVE = 3
_A_SET_POINT = 0.1  # the chance that one is the mean or the sum of those before it


class Likeness(NamedTuple):
    """A row whose every figure is the mean, the sum or the standard deviation of those above it."""

    chance: float  # roughly, that true readings would be so
    finer: bool  # it has more decimals than any reading


def _deviation(values: list[float]) -> float:
    mean = statistics.fmean(values)
    return math.sqrt(math.fsum((value - mean) ** 2 for value in values) / (len(values) - 1))


def is_label(text: str) -> bool:
    """Whether a cell says «Среднее», «Итого» or the like."""
    words = " ".join(text[:100].casefold().split())
    return bool(words and not words[0].isdigit() and (_LABEL.fullmatch(words) or _FOLDED.fullmatch(fold(words))))


def is_only_label(text: str) -> bool:
    """Whether it cannot be the name of a reading, as «Средняя точка» or Max can."""
    words = text.casefold().rstrip(":").split()
    return not words[0].startswith(("max", "min", "макс", "мин", "наи", "средняя", "средний")) and all(
        is_label(word) or word.startswith(("знач", "арифм", "value", "откл")) for word in words
    )


@lru_cache(maxsize=4096)  # set points come again in every table
def number_in(text: str) -> float | None:
    try:
        return quantity(text).value if text else None
    except BadValue:
        return None


def gathers(spans: Sequence[tuple[int, int]], line: int, lines: Sequence[int]) -> bool:
    """Whether a formula on `line` draws on two or more of the table's other `lines`."""
    found: set[int] = set()
    for first, last in spans:
        start = bisect_left(lines, first)
        found.update(lines[start : min(start + 3, bisect_right(lines, last))])
    return len(found - {line}) > 1


def _decimals(text: str) -> int:
    found = re.search(r"[.,](\d+)", text)
    return len(found[1]) if found else 0


def _chance(columns: Sequence[tuple[float, list[float], float]]) -> float:
    """Each column is the row's figure, those above it, and their last digit's size.

    Readings follow their set point, so if that happens to be a mean or a sum, only their scatter about it is evidence.
    """
    (own, points, _step), *others = columns
    if len(set(points)) < len(points) or max(points) - min(points) < 0.2 * abs(statistics.fmean(points)):
        return math.prod(step / max(step, max(values) - min(values)) for _own, values, step in columns)
    if math.isclose(own - points[-1], points[-1] - points[-2], rel_tol=0.25):
        return 1.0  # the next of even steps, as 6 is after 0, 2, 4
    chance = _A_SET_POINT
    for _own, values, step in (column for column in others if len(column[1]) == len(points)):
        slope = statistics.linear_regression(points, values).slope
        scatter = [value - slope * point for point, value in zip(points, values, strict=True)]
        chance *= step / max(step, max(scatter) - min(scatter))
    return chance


def likeness(row: Sequence[str], above: Sequence[Sequence[str]]) -> Likeness | None:
    """Sets a row's figures against the columns above them."""
    columns = []
    possible: list[Callable[[list[float]], float]] = [statistics.fmean, math.fsum, _deviation]
    for n, text in enumerate(row):
        if (own := number_in(text)) is None:
            continue
        texts = [cells[n] for cells in above if cells[n]]
        values = [value for value in map(number_in, texts) if value is not None]
        if len(values) < LEAST_ABOVE:
            return None
        misses = [(abs(statistic(values) - own) - 1e-13 * abs(own), statistic) for statistic in possible]
        if min(miss for miss, _statistic in misses) > 0.501 * 10.0 ** -_decimals(text):
            return None
        places = max(map(_decimals, texts))
        step = 10.0 ** -max(_decimals(text), min(places, 12))
        if not (possible := [statistic for miss, statistic in misses if miss <= 0.501 * step]):
            return None
        columns.append((own, values, step, _decimals(text) > places))
    if not columns:
        return None
    return Likeness(_chance([column[:3] for column in columns]), any(finer for *_rest, finer in columns))
