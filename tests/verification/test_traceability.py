"""The chain of standards where it passes through a calibration, or reaches one standard by two ways."""

from datetime import date

import pytest

from tests.procedures.procedure_files import session

COMMON = """
designation: МП 1
title: Проба
standards: {first: {optional: true}, second: {optional: true}}
observations: {x: {}}
"""
VERIFICATION = """
checks: {x: {value: x, limit: 1}}
examples:
  - {name: a, observations: {x: 0}, expect: {verdict: fit}}
  - {name: b, observations: {x: 2}, expect: {verdict: unfit, failed: [x]}}
"""
CALIBRATION = """
purpose: calibration
values: {y: {formula: x}}
certificate: {values: [y]}
examples: [{name: a, observations: {x: 0}, expect: {verdict: calibrated}}]
"""


def issue(lab, instrument, month, text, *standards):
    """Seal a session on the first of a month, with these standards in the procedure's two roles."""
    folder = session(
        lab,
        COMMON + text,
        id="calibration" if text == CALIBRATION else "verification",
        instrument=instrument,
        day=date(2025, month, 1),
        observations={"x": 0},
        standards=dict(zip(("first", "second"), standards, strict=False)),
    )
    lab.ok("seal", folder)


def impact(lab, standard):
    sessions = lab.ok("impact", standard, "--format", "json").json["sessions"]
    return {one["instrument"]: (one["depth"], one["flagged"]) for one in sessions}


@pytest.fixture
def lab(lab):
    lab.standard("primary")
    return lab


def test_the_calibration_that_gave_a_standard_its_figures_is_followed(lab):
    issue(lab, "transfer", 2, CALIBRATION, "primary")
    issue(lab, "working", 3, CALIBRATION, "transfer")
    outside = {"number": "1", "issued": date(2025, 1, 1), "valid_until": date(2026, 1, 1)}
    lab.edit("instruments/working.yaml", certificates=[outside])
    issue(lab, "item", 4, VERIFICATION, "working")
    assert impact(lab, "primary") == {"transfer": (1, False), "working": (2, False), "item": (3, False)}

    lab.ok("annul", "measurements/transfer/2025-02-01", "--reason", "Ошибка")
    assert impact(lab, "transfer") == {"working": (1, True), "item": (2, True)}


def test_a_standard_is_as_far_as_the_shortest_way_to_it(lab):
    issue(lab, "near", 2, VERIFICATION, "primary")
    issue(lab, "far", 3, VERIFICATION, "near")
    issue(lab, "item", 4, VERIFICATION, "far", "near")
    assert impact(lab, "primary")["item"] == (2, False)
