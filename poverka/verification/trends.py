"""How an instrument's errors move from session to session, and when they would reach their limits."""

import math
from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from poverka.metrology.declarations import Rule
from poverka.metrology.fits import fit_powers
from poverka.verification.outcome import Result

LEAST_SESSIONS, CONFIDENCE, HORIZON_YEARS = 3, 0.95, 30
YEAR = 365.25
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
    rule: Rule
    days: list[date]
    shares: list[float]  # of the periodic limit
    forecast: Forecast | None


def student(freedom: int) -> float:
    """Student's t at `CONFIDENCE`. SciPy takes longer to import than a page to build, so the usual ones are listed."""
    if freedom <= len(_STUDENT):
        return _STUDENT[freedom - 1]
    from scipy.special import stdtrit

    return float(stdtrit(freedom, (1 + CONFIDENCE) / 2))


def forecast(days: Sequence[date], shares: Sequence[float]) -> Forecast | None:
    """Extends a straight line through the shares, from the last session on."""
    if len(set(days)) < LEAST_SESSIONS:
        return None
    years = np.array([(day - days[-1]).days / YEAR for day in days])
    fit = fit_powers(years, np.array(shares), (0, 1))
    ahead = np.arange(0, math.ceil(HORIZON_YEARS * YEAR), 7)
    x, n = ahead / YEAR, len(years)
    line = fit.coefficients[0] + fit.coefficients[1] * x
    leverage = 1 / n + (x - years.mean()) ** 2 / ((years - years.mean()) ** 2).sum()
    half_width = student(n - 2) * fit.sigma * np.sqrt(leverage)
    reached = (curve >= 1 for curve in (line, line + half_width, line - half_width))
    return Forecast(*(days[-1] + timedelta(int(ahead[over.argmax()])) if over.any() else None for over in reached))


def trends(standing: Sequence[Result]) -> list[Trend]:
    """Each followed check over the standing sessions; the forecast uses those since the last repair."""
    if not standing:
        return []
    found = []
    repaired = max((r.key.date for r in standing if r.session.kind == "repair"), default=date.min)
    for rule in (rule for rule in standing[-1].procedure.rules if rule.trend):
        points = []
        for result in standing:
            if shares := [
                c.share * c.margin
                for c in result.checks
                if c.rule.id == rule.id and c.rule.kind == rule.kind and c.share is not None
            ]:
                points.append((result.key.date, max(shares)))
        if points:
            recent = [point for point in points if point[0] >= repaired]
            ahead = forecast([day for day, _share in recent], [share for _day, share in recent])
            fit = standing[-1].good
            found.append(
                Trend(rule, [day for day, _share in points], [share for _day, share in points], ahead if fit else None)
            )
    return found
