"""Units and figures that are taken for each other: decibels, levels, minutes, and a class with a decimal comma."""

import pytest

from tests.procedures.procedure_files import FOLDER, mistakes, session

FIELDS = """
purpose: calibration
units: {дБм: base}
spec:
  a: {unit: дБм}
  b: {unit: дБм}
  loss: {unit: дБ}
  share: {unit: "%"}
  angle: {unit: угл. мин}
"""


@pytest.mark.parametrize(
    "text",
    [
        "values: {v: {formula: 'normal(a, loss / 2)', unit: дБм, coverage: 2, cmc: 0.1 дБ}}",
        "values: {v: {formula: a + 0.5 * loss, unit: дБм}}",
        "values: {v: {formula: 'if(a > b, a - b, b - a)', unit: дБ}}",
        "values: {v: {formula: share * loss, unit: дБ}}",
        "checks: {c: {require: abs(a - b) < loss}}",
        "checks: {c: {value: a - b, limit: 0.5 дБ, guard: loss, unit: дБм}}",
    ],
)
def test_decibels_go_with_levels_as_an_engineer_writes_them(text):
    assert not mistakes(FIELDS + text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("checks: {c: {value: share, limit: 0.5 дБ, unit: '%'}}", "decibels do not convert"),
        ("checks: {c: {value: loss, limit: share, unit: дБ}}", "decibels do not convert"),
        ("checks: {c: {require: loss < share}}", "decibels do not convert"),
        ("values: {v: {formula: loss + 1 %, unit: дБ}}", "decibels do not convert"),
        ("lookups: {f: {rows: [[<= 5 %, 1]]}}\nvalues: {v: {formula: f(loss)}}", "decibels do not convert"),
        ("checks: {c: {value: a, to: loss, unit: дБм}}", "A level is in dBm"),
        ("checks: {c: {require: a < loss}}", "A level is in dBm"),
        ("values: {v: {formula: 10 ^ ((a - b) / 20)}}", "A level is in dBm"),
        ("values: {v: {formula: 'normal(a, 1 / loss)', unit: дБм}}", "do not go together"),
        ("values: {v: {formula: 'angle + 5 [мин]', unit: угл. мин}}", "write arcmin"),
        ("checks: {c: {value: angle, limit: 30, unit: мин}}", "write arcmin"),
        ("lookups: {f: {rows: [[<= 5 мин, 1]]}}\nvalues: {v: {formula: f(angle)}}", "write arcmin"),
    ],
)
def test_a_unit_that_is_taken_for_another_is_refused_with_the_cause(text, words):
    [problem] = mistakes(FIELDS + text)
    assert words in problem.sentence("en")


def test_a_transformers_limits_are_read_as_its_text_prints_them(lab):
    text = """
purpose: calibration
spec: {class: {choices: [0.2S, 0.5]}}
lookups: {permitted: {unit: °, rows: [[0.2S, 15 мин], [0.5, 30 мин]]}}
values:
  by_class: {formula: permitted(class), unit: °}
  fixed: {formula: "90 [мин]", unit: °}
  wait: {formula: "90 [мин]", unit: h}
"""
    session(lab, text, spec={"class": "0,2S"})
    assert lab.session(FOLDER)["values"] == pytest.approx({"by_class": 0.25, "fixed": 1.5, "wait": 1.5})
