"""Units that a file declares, those that are known without a declaration, and «мин» of angle."""

import json
from datetime import date

import pytest

from poverka.exports.dsi import dsi
from poverka.lab.grids import TypedTable
from poverka.metrology.declarations import Scope
from poverka.metrology.units import convertible, exact_unit, find_unit, symbol
from poverka.procedures.catalogue import compile_file
from tests.procedures.procedure_files import mistakes, session

DIVISIONS = """
designation: МК 1
title: Проба
examples: [{{name: a, spec: {{zero: 1 дел}}, tables: {{t: "x;y\\n1;2"}}, expect: {{verdict: calibrated}}}}]
purpose: calibration
units:
  оборот: 100 [дел]
  дел: {size}
spec:
  zero: {{unit: мкм}}
tables:
  t:
    columns:
      x: {{label: Отсчёт, unit: mm}}
      y: {{label: Шкала, unit: дел.}}
values:
  total: {{formula: "sum(t.x + t.y) + zero + 1 [оборот]", unit: mm}}
  rate: {{formula: "sum(t.y) / 2 [s]", unit: дел/мин}}
  before: {{formula: previous.rate, unit: дел/мин}}
"""
TABLE = {"t": "Отсчёт, дел;Шкала, мм\n10;0,5\n"}


def calibrated(lab, text, **more):
    return lab.session(session(lab, "purpose: calibration\n" + text, **more))


def test_a_declared_unit_combines_and_converts_on_cards_and_in_headings(lab):
    judged = lab.session(session(lab, DIVISIONS.format(size="0.01 [mm]"), spec={"zero": "2 Дел."}, tables=TABLE))
    assert judged["tables"]["t"] == [{"x": 0.1, "y": 50}]
    assert judged["values"] == {"total": 0.1 + 0.5 + 0.02 + 1, "rate": 1500, "before": None}


def test_two_procedures_each_keep_their_own_size_of_a_unit(lab):
    folders = []
    for id, size in (("fine", "1 мкм"), ("coarse", "1 [mm] / 10")):
        text = DIVISIONS.format(size=size)
        folders.append(session(lab, text, id=id, instrument=id, spec={"zero": 0}, tables=TABLE))
    assert [lab.session(folder)["tables"]["t"] for folder in folders] == [[{"x": 0.01, "y": 500}], [{"x": 1, "y": 5}]]
    assert mistakes("purpose: calibration\nspec: {a: {unit: оборот}}")


def test_a_previous_value_keeps_its_size_when_the_unit_is_given_another(lab):
    first = session(lab, DIVISIONS.format(size="0.01 [mm]"), spec={"zero": 0}, tables=TABLE)
    lab.ok("seal", str(first))
    second = session(lab, DIVISIONS.format(size="0.02 [mm]"), spec={"zero": 0}, tables=TABLE, day=date(2025, 6, 11))
    assert lab.session(second)["values"]["before"] == 750
    assert lab.session(first)["breaches"] == []


def test_a_standards_figure_may_be_in_a_declared_unit(lab):
    text = """
units: {балл: base, дел: 2 мкм}
standards: {r: {figures: {a: {unit: балл/дел}, b: {unit: mm}}}}
values: {v: {formula: r.a * r.b, unit: балл}}
"""
    standard = lab.standard("reference-01", a="500 балл/мм", b="3 дел")
    assert calibrated(lab, text, standards={"r": standard})["values"] == {"v": 3}


@pytest.mark.parametrize(
    ("section", "words"),
    [
        ("{a: '2 [b]', b: 2 a}", "in a circle"),
        ("{a: 0}", "above zero"),
        ("{a: -1 mm}", "above zero"),
        ("{a: '1 [furlong]'}", "not a unit"),
        ("{a: bse}", "write what the unit equals"),
        ("{a: '1 [K] + 273 [K]'}", "no offset"),
        ("{a: }", "write what the unit equals"),
        ("{мм: 2 m}", "the same in every procedure"),
        ("{имп/л: 1}", "simple unit alone"),
        ("{дел: 1, дел.: 2}", "twice"),
        ("{a: 0.1 дБм}", "no multiples"),
    ],
)
def test_a_bad_declaration_is_one_problem_at_its_line(section, words):
    [problem] = mistakes(f"purpose: calibration\nunits: {section}")
    assert problem.line == 2
    assert words in problem.sentence("en")


@pytest.mark.parametrize(
    ("formula", "unit", "is_sound"),
    [
        ("1 [HRC] + 1 [HB]", "HRC", False),
        ("1 [HRC] + 1", "HRC", False),
        ("1 [HRC] / 2 [HRC]", "%", True),
        ("1 [% НКПР]", "%", False),
        ("1 [%] + 1 [% НКПР]", "% НКПР", False),
        ("1 [дБм]", "мВт", False),
        ("1 [дБм] + 1 [дБм]", "дБ", False),
        ("1 [дБм] + 1 [%]", "дБм", False),
        ("1 [дБм] + 1 [дБ]", "дБм", True),
        ("abs(1 [дБм] - 2 [дБм])", "дБ", True),
        ("1 [кHRC]", "HRC", False),
        ("1 / 2 [m]", "дптр", True),
    ],
)
def test_a_scale_goes_with_nothing_but_itself(formula, unit, is_sound):
    problems = mistakes(f"purpose: calibration\nvalues: {{v: {{formula: '{formula}', unit: '{unit}'}}}}")
    assert (not problems) == is_sound


def test_the_known_units_are_found_printed_and_exported():
    for spelling in ("имп", "имп/(кВт·ч)", "% НКПР", "дел.", "HRC", "HB", "дБ", "дБм", "дптр"):
        assert symbol(exact_unit(spelling), "ru") == spelling
    assert find_unit("имп/кВт·ч") == find_unit("имп/(кВт·ч)")
    assert not convertible(find_unit("% НКПР"), "%")
    assert [dsi(unit).spelling for unit in ("HRC", "imp", "dpt")] == ["|HRC", r"\one", r"\metre\tothe{-1}"]


def test_a_meters_constant_gives_energy_and_a_share_of_the_lel_is_no_hundredth(lab):
    text = """
spec: {constant: {unit: имп/(кВт·ч)}, gas: {unit: "% НКПР"}}
values:
  energy: {formula: "160 [имп] / constant", unit: Вт·ч}
  plain: {formula: "gas / 1 [% НКПР]"}
"""
    judged = calibrated(lab, text, spec={"constant": "3200 имп/(кВт·ч)", "gas": "25 % НКПР"})
    assert judged["values"] == {"energy": 50, "plain": 25}


def test_minutes_are_of_angle_or_of_time_as_the_field_is(lab):
    text = """
spec: {tilt: {unit: °}, wait: {unit: s}, step: {unit: угл. с, default: 2 мин}}
tables: {t: {columns: {a: {unit: °}, d: {unit: h}}}}
values: {v: {formula: tilt + step, unit: угл. мин}, w: {formula: wait, unit: s}}
"""
    judged = calibrated(lab, text, spec={"tilt": "30 мин", "wait": "30 мин"}, tables={"t": "a, мин;d, мин\n6;6\n"})
    assert judged["values"] == pytest.approx({"v": 32, "w": 1800})
    assert judged["tables"]["t"] == [{"a": 0.1, "d": 0.1}]


def test_around_a_table_in_other_units_the_later_ones_stay_mere_words(lab):
    text = "tables: {t: {columns: {n: {}, a: {unit: °}, h: {}}}}"
    judged = calibrated(lab, text, tables={"t": "Выдержка в мин;;\n;;Твёрдость HRC\nn;a;h\n1;6;45\n"})
    assert judged["tables"]["t"] == [{"n": 1, "a": 6, "h": 45}]


def test_a_grids_units_come_back_from_a_page_as_they_were_sent():
    [table] = compile_file("own", DIVISIONS.format(size="1 мкм").encode(), "own.yaml").tables
    grid = TypedTable(table, Scope(), "ru")
    grid.load("Отсчёт дел;Шкала\n1;2\n".encode(), "t.csv")
    assert grid.editable
    assert json.loads(json.dumps(grid.column_units)) == grid.column_units == ["дел", "дел"]
