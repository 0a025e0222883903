"""Keeps the last digits of a sealed session's figures, which a DCC gives to twelve.

A session is recomputed whenever it is exported, and SciPy and LAPACK differ in those digits from one release or
processor to the next. So a recomputed figure gives way to the sealed one that it equals but for such noise. That can
move it by no more than the noise, whatever a record holds.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from math import copysign, isfinite

from poverka.metrology.results import Column, Sheet, Spread
from poverka.verification.differences import FLOAT_NOISE
from poverka.verification.outcome import Result
from poverka.verification.records import Record, SealedResults


class SealedDigits:
    """The figures that a record holds in full. One before format 4 lacks those of `further_digits`."""

    def __init__(self, record: Record | None) -> None:
        self._sizes = sorted({*_sizes_in_full(record.results), *map(abs, record.digits)}) if record else []

    def as_sealed(self, figure: float) -> float:
        """A recomputed figure with the digits that it was sealed with, if the record has them."""
        size = abs(figure)
        index = bisect_left(self._sizes, size)
        neighbours = self._sizes[max(0, index - 1) : index + 1]
        nearest = min(neighbours, key=lambda sealed: abs(sealed - size), default=size)
        return copysign(nearest, figure) if FLOAT_NOISE.covers(nearest, size) else figure


def further_digits(result: Result, sealed: SealedResults) -> list[float]:
    """The sizes of the figures that a DCC gives, and that the sealed results lack or hold rounded."""
    figures: list[object] = []
    for check in result.checks:
        if check.rule.kind == "tolerance":
            figures += [check.low, check.high]
    for value in result.findings.values:
        figures += _of_spread(value.spread)
    for sheet in result.findings.sheets:
        for column in exported_columns(sheet, result):
            figures += column.cells
            for spread in column.spreads:
                figures += _of_spread(spread)
    return sorted(set(_sizes_in(figures)) - _sizes_in_full(sealed))


def exported_columns(sheet: Sheet, result: Result) -> Sequence[Column]:
    """A table on the certificate's back goes whole. Of any other, the columns with an uncertainty, after its key.

    A notice of unfitness has no back.
    """
    if sheet.back:
        return sheet.columns if result.good or result.is_calibration else []
    with_uncertainty = [column for column in sheet.visible_columns if column.uncertainty or column.spreads]
    if not with_uncertainty:
        return []
    return [*sheet.naming_columns, *with_uncertainty]


def _of_spread(spread: Spread | None) -> list[float]:
    return [spread.expanded, spread.k] if spread else []


def _sizes_in_full(sealed: SealedResults) -> set[float]:
    """The other tables are sealed to nine digits only."""
    return set(_sizes_in([sealed.get("values"), sealed.get("checks"), sealed.get("certificate")]))


def _sizes_in(value: object) -> Iterator[float]:
    """The size of each float in a JSON value, at any depth."""
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list):
        for item in value:
            yield from _sizes_in(item)
    elif isinstance(value, float) and isfinite(value):
        yield abs(float(value))
