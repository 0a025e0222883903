"""How an instrument's errors move from session to session, and when they would reach their limits.

An error is followed as a share of its limit, so that 1 is on the limit. The instrument's page draws these trends. They
decide nothing.
"""

import math
from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from poverka.metrology.declarations import Rule
from poverka.metrology.fits import Array, fit_powers
from poverka.verification.outcome import Result

CONFIDENCE = 0.95  # of the band around the fitted line
HORIZON_YEARS = 30  # how far ahead a forecast looks
YEAR = 365.25  # days

_STEP_DAYS = 7  # between the days at which a forecast is tried
_LEAST_DAYS = 3  # of sessions; a line through two has no scatter to give a band

# Student's t at `CONFIDENCE`, for 1, 2, 3… degrees of freedom.
_STUDENT = (
    12.706204736,
    4.302652730,
    3.182446305,
    2.776445105,
    2.570581836,
    2.446911851,
    2.364624252,
    2.306004135,
    2.262157163,
    2.228138852,
    2.200985160,
    2.178812830,
    2.160368656,
    2.144786688,
    2.131449546,
    2.119905299,
)


class Forecast(NamedTuple):
    """When the fitted line, and each edge of its confidence band, reaches the limit. None is beyond the horizon."""

    expected: date | None
    earliest: date | None
    latest: date | None


class Trend(NamedTuple):
    """One check over an instrument's sessions."""

    rule: Rule
    days: list[date]
    shares: list[float]  # of the periodic limit, one for each day
    forecast: Forecast | None


class _Point(NamedTuple):
    day: date
    share: float


def trends(standing: Sequence[Result]) -> list[Trend]:
    """A trend for each check that the procedure follows, over an instrument's standing results, oldest first.

    The forecast uses only the sessions since the last repair. An instrument that was last found unfit has none.
    """
    followed = []
    for purpose in dict.fromkeys(result.procedure.purpose for result in standing):
        followed += _trends_of_purpose([result for result in standing if result.procedure.purpose == purpose])
    return followed


def _trends_of_purpose(standing: Sequence[Result]) -> list[Trend]:
    latest = standing[-1]
    repair_days = [result.key.date for result in standing if result.session.kind == "repair"]
    last_repair = max(repair_days, default=date.min)

    followed = []
    for rule in latest.procedure.rules:
        points = _points(rule, standing) if rule.trend else []
        if points:
            days = [point.day for point in points]
            shares = [point.share for point in points]
            outlook = _forecast_since(last_repair, points) if latest.good else None
            followed.append(Trend(rule, days, shares, outlook))
    return followed


def _points(rule: Rule, standing: Sequence[Result]) -> list[_Point]:
    """The largest share of a rule's limit that each session used."""
    points = []
    for result in standing:
        shares = []
        for check in result.checks:
            if check.rule.id == rule.id and check.rule.kind == rule.kind and check.share is not None:
                # An initial verification may have a tighter limit. The margin takes its share to the periodic one.
                shares.append(check.share * check.margin)
        if shares:
            points.append(_Point(result.key.date, max(shares)))
    return points


def _forecast_since(first_day: date, points: Sequence[_Point]) -> Forecast | None:
    recent = [point for point in points if point.day >= first_day]
    return forecast([point.day for point in recent], [point.share for point in recent])


def forecast(days: Sequence[date], shares: Sequence[float]) -> Forecast | None:
    """Fit a straight line to the shares, and extend it from the last session on. None if the sessions are too few."""
    if len(set(days)) < _LEAST_DAYS:
        return None
    last_day = days[-1]
    count = len(days)
    years = np.array([(day - last_day).days / YEAR for day in days])
    fit = fit_powers(years, np.array(shares), (0, 1))
    intercept, slope = fit.coefficients

    years_ahead = np.arange(0, math.ceil(HORIZON_YEARS * YEAR), _STEP_DAYS) / YEAR
    line = intercept + slope * years_ahead
    leverage = 1 / count + (years_ahead - years.mean()) ** 2 / ((years - years.mean()) ** 2).sum()
    half_width = student(count - 2) * fit.sigma * np.sqrt(leverage)
    return Forecast(
        expected=_first_day_at_limit(line, last_day),
        earliest=_first_day_at_limit(line + half_width, last_day),
        latest=_first_day_at_limit(line - half_width, last_day),
    )


def _first_day_at_limit(shares: Array, start: date) -> date | None:
    """When a curve, which has a share for each step from `start` on, first reaches the limit."""
    at_limit = shares >= 1
    if not at_limit.any():
        return None
    return start + timedelta(days=int(at_limit.argmax()) * _STEP_DAYS)


def student(freedom: int) -> float:
    """Student's t at `CONFIDENCE`. SciPy takes longer to import than a page to build, so the usual ones are listed."""
    if freedom <= len(_STUDENT):
        return _STUDENT[freedom - 1]
    from scipy.special import stdtrit

    return float(stdtrit(freedom, (1 + CONFIDENCE) / 2))
