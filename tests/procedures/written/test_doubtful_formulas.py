"""Formulas that compute as they are written, and yet give a wrong result. All readings here are synthetic."""

import math
from dataclasses import replace

import pytest

from poverka.lab import legacy
from tests.procedures.procedure_files import HEAD, dumped, mistakes, session

ROTATION = """
purpose: calibration
spec: {scale: {unit_like: rpm}}
observations:
  n: {unit: rpm}
  chosen: {unit: spec.scale}
  per_minute: {unit: 1/min}
  f: {unit: Hz}
  rate: {unit: °/s}
  turns: {unit: rev}
  angle: {unit: °}
  t: {unit: s}
  r: {unit: m}
  torque: {unit: N*m}
  gain: {unit: mV/rpm}
values:
  counted: {formula: n * t}
  two_pi: {formula: 2 * pi}
  x: {formula: "FORMULA", unit: UNIT}
"""
OBSERVED = {"n": 60, "chosen": 60, "per_minute": 60, "f": 50, "rate": 360, "turns": 2, "angle": 90, "t": 0.25}
OBSERVED |= {"r": 0.5, "torque": 10, "gain": 2}
WRONG = [
    ("n", "rad/s"),
    ("chosen", "rad/s"),
    ("per_minute", "°/s"),
    ("f", "rad/s"),
    ("rate", "Hz"),
    ("n - rate", "rpm"),
    ("turns", "°"),
    ("angle / t", "rpm"),
    ("turns / t", "rad/s"),
    ("counted", "rad"),
    ("n / rate - 1", "1"),
    ("sin(f * t)", "1"),
    ("cos(counted)", "1"),
    ("pi * n / 30", "rad/s"),
    ("2 * pi * n / 60 / 3", "rad/s"),
    ("2 * pi * n * 0.0167", "rad/s"),
    ("rate * 60 / (2 * pi)", "rpm"),
    ("n * 180 / pi", "°/s"),
    ("n / (2 * pi) / 3", "rad/s"),
    ("max(n; rate)", "rpm"),
    ("if(n > rate; 1; 0)", "1"),
    ("rectangular(rate; 1 [rpm])", "°/s"),
    ("sqrt(n^2 + rate^2)", "rpm"),
    ("gain * rate", "mV"),
    ("torque * n", "W"),
    ("f * angle", "rpm"),
]
RIGHT = [
    ("2 * pi * n", "rad/s", math.tau),
    ("2 * pi * n / 3", "rad/s", math.tau / 3),
    ("6.28 * n * 1.05", "rad/s", 6.594),
    ("(2 * pi * n + rate) / 2", "rad/s", math.tau),
    ("rate / two_pi / sqrt(3)", "rpm", 60 / math.sqrt(3)),
    ("sin(pi * f * t)", "1", 1),
    ("two_pi * f", "rad/s", 50 * math.tau),
    ("n * 360 [°]", "rad/s", math.tau),
    ("n - rate / 360 [°]", "rpm", 0),
    ("rate / (2 * pi)", "rpm", 60),
    ("rate / (2 * pi * n) * 100", "1", 100),
    ("turns * 360 [°] + angle", "°", 810),
    ("sin(2 * pi * n * t)", "1", 1),
    ("rate * r", "m/s", math.pi),
    ("2 * pi * r * n", "m/s", math.pi),
    ("torque * rate", "W", 10 * math.tau),
    ("torque * n * 360 [°]", "W", 10 * math.tau),
    ("gain * f", "mV", 6000),
    ("f / 100", "rpm", 30),
    ("1 / t", "Hz", 4),
]


@pytest.mark.parametrize(("formula", "unit"), WRONG)
def test_turns_that_are_taken_for_radians_are_refused_when_the_file_is_read(formula, unit):
    (mistake,) = mistakes(ROTATION.replace("FORMULA", formula).replace("UNIT", unit))
    assert mistake.line == 18
    assert "one turn is 2π rad" in mistake.sentence("en")


@pytest.mark.parametrize(
    "section",
    [
        "checks: {c: {value: rate, unit: °/s, limit: 1 rpm}}",
        "checks: {c: {value: turns, limit: angle}}",
        "tables: {a: {columns: {p: {unit: rad/s}}, points: 'steps(0; n; 3)'}}",
        "operations: {o: {when: n > rate}}",
    ],
)
def test_they_are_refused_in_every_section(section):
    (mistake,) = mistakes(ROTATION.replace("FORMULA", "n").replace("UNIT", "rpm") + section)
    assert "one turn is 2π rad" in mistake.sentence("en")


@pytest.mark.parametrize("formula", ["turns ^ (1 / 0)", "(turns / angle) ^ 1000 * 0", "sqrt(below) * turns / 0"])
def test_a_formula_that_has_no_value_is_left_for_the_session_to_report(formula):
    assert mistakes(ROTATION.replace("FORMULA", formula).replace("UNIT", "1") + "  below: {formula: -5}") == []


def test_turns_and_angles_with_the_factor_between_them_give_the_right_figures(lab):
    values = [f'  x{i}: {{formula: "{formula}", unit: {unit}}}' for i, (formula, unit, _value) in enumerate(RIGHT)]
    text = ROTATION.rpartition("  x:")[0] + "\n".join(values)
    found = lab.session(session(lab, text, spec={"scale": "rpm"}, observations=OBSERVED))["values"]
    assert [found[f"x{i}"] for i in range(len(RIGHT))] == pytest.approx([value for *_row, value in RIGHT], abs=1e-9)


def calibration(values, rows, **sections):
    """A procedure with one table, `r`, whose example has these rows."""
    columns = {name: {} for name in rows.split()[0].split(",")}
    example = {"name": "a", "tables": {"r": "\n".join(rows.split())}, "expect": {"verdict": "calibrated"}}
    tables = {"r": {"columns": columns | sections.pop("columns", {})}}
    return HEAD + dumped(purpose="calibration", tables=tables, values=values, examples=[example], **sections)


EQUAL = "x 10.01 10.01 10.01"
MEAN = {"a": {"formula": "average(r.x)", "coverage": "95 %"}, "U": {"formula": "expanded(a)"}}


@pytest.mark.parametrize("printed", ["a", "U"])
def test_a_certificate_may_not_print_an_uncertainty_of_zero(lab, printed):
    folder = session(lab, calibration(MEAN, EQUAL, certificate={"values": [printed]}), tables={"r": EQUAL})
    (problem,) = lab.report().problems
    assert "would print ± 0" in problem["message"]
    assert "Add the resolution" in problem["message"]
    assert lab.run("seal", folder).status == 2


def test_nor_may_a_row_of_its_table_and_a_zero_elsewhere_gets_advice(lab):
    column = {"y": {"formula": "normal(x; x / 100)", "coverage": 2}}
    rows = "x 5 0 7"
    session(lab, calibration({}, rows, columns=column, certificate={"table": "r"}), tables={"r": rows})
    assert [problem["line"] for problem in lab.report().problems] == [3]
    session(lab, calibration({}, rows, columns=column), tables={"r": rows})
    assert "An expanded uncertainty is zero" in lab.ok("check").out


def test_an_older_seal_with_these_faults_holds_and_is_flagged(lab, monkeypatch):
    values = MEAN | {"angular": {"formula": "60 [rpm]", "unit": "rad/s"}}
    folder = session(lab, calibration(values, EQUAL, certificate={"values": ["a"]}), tables={"r": EQUAL})
    with monkeypatch.context() as earlier_poverka:
        earlier_poverka.setattr("poverka.documents.seals.RECORD_FORMAT", 2)
        earlier_poverka.setattr(legacy, "TODAY", replace(legacy.FORMAT_2, needs_approval=None))
        earlier_poverka.setattr("poverka.procedures.written.compiler.refuse_turns_taken_for_angles", lambda _: None)
        lab.ok("seal", folder)
    mended = values | {"angular": {"formula": "60 [rpm] * 360 [°]", "unit": "rad/s"}}
    (lab.root / "procedures/own.yaml").write_text(calibration(mended, EQUAL), "utf-8")
    assert lab.session(folder)["values"]["angular"] == 1
    assert "Today its files would be refused" in lab.ok("check").out


# JCGM 100:2008, table H.2.
H2 = "V,I,phi 5.007,19.663,1.0456 4.994,19.639,1.0438 5.005,19.640,1.0468 4.990,19.685,1.0428 4.999,19.678,1.0433"


def test_averages_of_columns_read_together_get_advice_which_gives_the_guides_result(lab):
    means = {name: {"formula": f"average(r.{column})"} for name, column in {"mV": "V", "mI": "I", "mp": "phi"}.items()}
    results = {"R": {"formula": "1000 * mV * cos(mp) / mI", "coverage": 2}, "uR": {"formula": "u(R)"}}
    folder = session(lab, calibration(means | results, H2), tables={"r": H2})
    assert lab.session(folder)["values"]["uR"] == pytest.approx(0.195, abs=5e-4)  # as before: table H.5
    said = " ".join(lab.ok("check").out.split())
    assert said.count("average(r.V); average(r.I); average(r.phi) are taken as independent") == 1
    assert "row by row, as a column of `r`" in said

    by_row = {"each": {"formula": "1000 * V * cos(phi) / I"}}
    results["R"]["formula"] = "average(r.each)"
    session(lab, calibration(means | results, H2, columns=by_row), tables={"r": H2})
    assert lab.session(folder)["values"]["uR"] == pytest.approx(0.071, abs=5e-4)  # table H.4
    assert "independent" not in lab.ok("check").out


def test_averages_of_different_rows_get_none(lab):
    difference = {"d": {"formula": "average(r.V where r.I < 19.65) - average(r.V where r.I > 19.65)", "coverage": 2}}
    session(lab, calibration(difference, H2), tables={"r": H2})
    assert "independent" not in lab.ok("check").out


def with_steps(count, more=""):
    points = f"tables: {{a: {{columns: {{p: {{}}}}, points: 'steps(0; 1; {count})'}}}}"
    return "\n".join(["values: {n: {formula: 5 / 2}}", points, "purpose: calibration", more])


@pytest.mark.parametrize("count", ["1000000000", "1", "2.5", "0", "-3", "1001", "n", "4 * n + 0.5", "1 / 0"])
def test_a_count_of_steps_that_makes_no_points_is_refused_when_the_file_is_read(count):
    (mistake,) = mistakes(with_steps(count))
    assert (mistake.line, "from 2 to 1000" in mistake.sentence("en")) == (2, True)


def test_one_that_the_card_gives_is_refused_with_the_card(lab):
    assert mistakes(with_steps(2)) == mistakes(with_steps(1000)) == mistakes(with_steps("2 * n")) == []
    session(lab, with_steps("marks - 1", "spec: {marks: {}}"), spec={"marks": 2})
    refused = lab.run("new", "item")
    assert (refused.status, "spec.marks" in refused.err, "from 2 to 1000" in refused.err) == (2, True, True)
    lab.edit("instruments/item.yaml", spec={"marks": 3})
    lab.ok("new", "item")
