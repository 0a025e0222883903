"""Student's t, against its closed forms, the GUM's table and SciPy."""

import math

import pytest
from scipy import stats

from poverka.metrology import student

FREEDOMS = [*range(1, 40), 199, 200, 201, 10**4, 10**9, 10**30]


@pytest.mark.parametrize("probability", [0.5, 0.6827, 0.95, 0.9545, 0.9973, 0.999])
def test_a_coverage_factor_is_that_of_the_closed_forms_and_of_scipy(probability):
    factors = [student.coverage_factor(probability, freedom) for freedom in FREEDOMS]
    assert factors[0] == pytest.approx(math.tan(math.pi * probability / 2), rel=1e-12)
    assert factors[1] == pytest.approx(probability * math.sqrt(2 / (1 - probability**2)), rel=1e-12)
    assert factors == pytest.approx(stats.t.ppf((1 + probability) / 2, [float(n) for n in FREEDOMS]), rel=1e-9)


def test_coverage_factors_are_those_of_table_g2_of_the_gum():
    factors = [round(student.coverage_factor(0.9545, freedom), 2) for freedom in (1, 2, 3, 5, 10, 20, 50)]
    assert factors == [13.97, 4.53, 3.31, 2.65, 2.28, 2.13, 2.05]


@pytest.mark.parametrize("k", [1, 2, 3, 10])
def test_a_coverage_probability_is_scipys(k):
    expected = [2 * stats.t.cdf(k, float(freedom)) - 1 for freedom in FREEDOMS]
    assert [student.coverage_probability(k, freedom) for freedom in FREEDOMS] == pytest.approx(expected, rel=1e-12)
