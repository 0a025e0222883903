"""The forecast of when an error reaches its limit."""

from datetime import date, timedelta

import pytest
from scipy import stats

from poverka.verification.trends import forecast, student


def test_the_forecast_extends_a_line_and_brackets_it():
    days = [date(2020 + n, 1, 1) for n in range(4)]
    assert forecast(days[:2], [0.2, 0.4]) is None
    assert abs(forecast(days, [0.2, 0.4, 0.6, 0.8]).expected - date(2024, 1, 1)) < timedelta(9)
    assert forecast(days, [0.5, 0.4, 0.3, 0.2]) == (None, None, None)
    # By hand: line 0.5 + 0.2·u, s = 0.028284, t(2) = 4.3027;
    # the band's edges reach 1 at u = 1.9 and u = 3.5 years from mid-2021.
    expected, earliest, latest = forecast(days, [0.22, 0.38, 0.58, 0.82])
    years = [(day - date(2021, 7, 2)).days / 365.25 for day in (earliest, expected, latest)]
    assert years == pytest.approx([1.9, 2.5, 3.5], abs=0.04)


def test_the_listed_student_factors_are_scipys():
    assert [student(n) for n in range(1, 60)] == pytest.approx(stats.t.ppf(0.975, range(1, 60)), rel=1e-8)
