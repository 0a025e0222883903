"""Slips of the verifier's that a procedure can judge, and that get advice."""

import pytest

from tests.procedures.procedure_files import FOLDER, session

ALARM = """
observations: {fed: {type: time}, rang: {type: time}}
values: {delay: {formula: rang - fed, unit: s}}
checks: {delay: {value: delay, BOUND: 15, unit: s}}
"""
WEIGHTS = """
purpose: calibration
standards: {weights: {several: true, figures: {mass: {unit: g}, doubt: {unit: mg}}}}
values: {doubt: {formula: "band(50 [g], weights.mass, weights.doubt)", unit: mg}}
"""


@pytest.mark.parametrize(
    ("bound", "rang", "advice"),
    [("to", "9:59:50", {"negative_duration"}), ("to", "10:00:10", set()), ("limit", "9:59:50", set())],
)
def test_times_the_wrong_way_round_do_not_meet_an_upper_limit_unnoticed(lab, bound, rang, advice):
    session(lab, ALARM.replace("BOUND", bound), observations={"fed": "10:00", "rang": rang})
    judged = lab.session(FOLDER)
    assert (judged["verdict"], judged.failed("advice")) == ("fit", advice)


@pytest.mark.parametrize(("listed", "doubt"), [(["w50", "w200"], 1), (["w200", "w50"], 3)])
def test_a_band_over_standards_that_are_out_of_order_is_advised_of(lab, listed, doubt):
    lab.standard("w50", mass="50 g", doubt="1 mg")
    lab.standard("w200", mass="200 g", doubt="3 mg")
    session(lab, WEIGHTS, standards={"weights": listed})
    judged = lab.session(FOLDER)
    assert judged["values"] == {"doubt": doubt}
    assert ("order_of_standards" in judged.failed("advice")) == (listed[0] == "w200")
