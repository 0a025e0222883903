"""The points that a form suggests on a scale."""

from itertools import pairwise

import pytest

from poverka.metrology.scale_marks import numbered_marks
from tests.fixtures import synthetic, written
from tests.support import exact


@pytest.mark.parametrize(
    ("low", "high", "least", "marks"),
    [
        (0, 2.5, 5, [0, 0.5, 1, 1.5, 2, 2.5]),
        (0, 1.6, 5, [0, 0.4, 0.8, 1.2, 1.6]),
        (0, 10, 5, [0, 2, 4, 6, 8, 10]),
        (0, 0.6, 5, [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6]),
        (0, 400, 3, [0, 200, 400]),
        (0, 16, 8, [0, 2, 4, 6, 8, 10, 12, 14, 16]),
        (-0.1, 0.15, 5, [-0.1, -0.05, 0, 0.05, 0.1, 0.15]),
        (-1, 9, 5, [-1, 0, 2, 4, 6, 9]),
    ],
)
def test_points_fall_on_round_marks(low, high, least, marks):
    assert numbered_marks(low, high, least) == marks


def test_any_range_gets_enough_points_with_both_ends_and_zero():
    for low in (0, -0.1, -1, 0.02, -37.3):
        for high in (0.06, 0.25, 0.63, 2.4, 15, 630, 1234.5):
            for least in (2, 3, 5, 8, 1000):
                marks = numbered_marks(low, high, least)
                assert (marks[0], marks[-1]) == (low, high)
                assert len(marks) >= least
                assert all(mark < following for mark, following in pairwise(marks))
                assert low > 0 or 0 in marks


def test_a_blank_form_has_them_in_the_unit_of_its_scale(lab):
    synthetic.start_lab(lab.root, written.STANDARDS)
    lab.add(written.dial(exact()))
    lab.edit("instruments/item.yaml", spec={"unit": "кгс/см²", "upper_limit": 2.5, "accuracy_class": 1.5})
    lab.ok("new", "item", "--date", "2025-07-01")
    lines = (lab.root / "measurements/item/2025-07-01/readings.csv").read_text("utf-8").splitlines()
    assert [line.partition(";")[0] for line in lines[1:]] == ["0", "0,5", "1", "1,5", "2", "2,5"]
