"""A role that takes several standards, as the weights of a set."""

import openpyxl
import pytest
import yaml

from tests.desk.running import Running, settled, tab
from tests.procedures.procedure_files import FOLDER, mistakes, session
from tests.support import pdf_text, replace_in

WEIGHING = """
designation: МП 1
title: Весы
standards:
  weights:
    label: Гири
    several: true
    figures:
      mass: {unit: g}
      doubt: {unit: mg}
      parts:
        optional: true
        columns: {size: {unit: g}}
  thermometer: {optional: true}
observations:
  shown: {unit: g}
values:
  load: {formula: sum(weights.mass), unit: g}
  pieces: {formula: count(weights.parts.size)}
  error: {formula: shown - load, unit: g}
checks:
  error: {value: error, limit: 0.5, unit: g}
  accuracy: {kind: reference, value: weights.doubt, limit: mass / 10000, unit: mg}
examples:
  - name: Two weights
    standards:
      weights: [{mass: 100, doubt: 1, parts: [[50], [50]]}, {mass: 0.2 kg, doubt: 2, parts: [[200]]}]
    observations: {shown: 300.5}
    expect: {verdict: fit, values: {load: 300.0, pieces: 3}}
  - name: One weight
    standards:
      weights: {mass: 100, doubt: 1}
    expect: {verdict: unfit, failed: [error], values: {load: 100.0, pieces: 0}}
  - name: The second is too coarse
    standards:
      weights: [{mass: 100, doubt: 1}, {mass: 200, doubt: 21}]
    expect: {verdict: invalid, failed: [accuracy]}
"""
SESSION = f"{FOLDER}/session.yaml"


@pytest.fixture
def weighed(lab):
    """A lab with a draft that has used two of its three weights."""
    lab.standard("w100", mass="100 g", doubt="1 mg", parts=[["50 g"], ["50 g"]])
    lab.standard("w200", mass="0.2 kg", doubt="2 mg", parts=[["200 g"]])
    lab.standard("coarse", mass="200 g", doubt="21 mg")
    session(lab, WEIGHING, standards={"weights": ["w100", "w200"]}, observations={"shown": 300.2})
    return lab


def problems_with(lab, **standards):
    lab.edit(SESSION, standards=standards)
    return [(problem["file"], problem["column"], problem["message"]) for problem in lab.report().problems]


def test_figures_are_columns_and_small_tables_are_joined(weighed):
    weighed.ok("procedure", "test", "own")
    values = weighed.session(FOLDER)["values"]
    assert (values["load"], values["pieces"], values["error"]) == (300, 3, pytest.approx(0.2))


def test_each_standard_is_checked_and_the_one_at_fault_is_named(weighed):
    weighed.edit(SESSION, standards={"weights": ["w100", "coarse"]})
    replace_in(weighed.root / "instruments/coarse.yaml", "serial:", "retired: 2025-01-01\nserial:")
    judged = weighed.session(FOLDER)
    assert (judged["verdict"], judged.failed("process")) == ("invalid", {"standards", "reference"})
    assert {check["id"] for check in judged["checks"] if check["where"] == "coarse"} == {"standards", "reference"}


def test_slips_in_a_list_of_standards_are_refused_where_they_are(weighed):
    replace_in(weighed.root / "instruments/w100.yaml", "serial:", "formerly: [old]\nserial:")
    weighed.standard("bare", doubt="1 mg")
    for standards, file, column, words in [
        ({"weights": ["w100", "w100"]}, SESSION, "standards.weights", "twice"),
        ({"weights": "w100, old"}, SESSION, "standards.weights", "twice"),
        ({"weights": ["w100", "w2000"]}, SESSION, "standards.weights", "w200"),
        ({"weights": []}, SESSION, "standards.weights", "missing"),
        ({"weights": ["w100", "bare"]}, "instruments/bare.yaml", "spec.mass", "needs `mass`"),
        ({"weights": "w100", "thermometer": ["w200", "coarse"]}, SESSION, "standards.thermometer", "one standard"),
        ({"weights": ["w100", "w200"], "weights[2]": "coarse"}, SESSION, "standards.weights[2]", "in brackets"),
    ]:
        [(found_file, found_column, sentence)] = problems_with(weighed, **standards)
        assert (found_file, found_column) == (file, column) and words in sentence


def test_a_figure_of_several_standards_is_no_single_figure():
    [problem] = mistakes("""
purpose: calibration
standards: {weights: {several: true, figures: {mass: {unit: g}}}}
values:
  load: {formula: weights.mass, unit: g}""")
    assert (problem.line, problem.column) == (4, "values.load.formula")


@pytest.mark.slow
def test_a_seal_keeps_every_standard_for_papers_impact_and_flags(weighed):
    weighed.edit("instruments/w100.yaml", serial="Г-100")
    weighed.edit("instruments/w200.yaml", serial="Г-200")
    weighed.ok("seal", FOLDER)
    weighed.ok("print", FOLDER)
    printed = pdf_text(weighed.root / "export/documents.pdf")
    assert "Г-100" in printed and "Г-200" in printed
    [resting] = weighed.ok("impact", "w200", "--format", "json").json["sessions"]
    assert (resting["instrument"], resting["depth"]) == ("item", 1)

    weighed.standard("w200", mass="199 g", doubt="2 mg")
    judged = weighed.session(FOLDER)
    assert (judged["verdict"], judged["values"]["load"]) == ("fit", 300)
    assert "w200" in str(judged["flags"])


def test_the_next_forms_have_the_same_list(weighed):
    weighed.ok("new", "item", "--date", "2025-07-01")
    form = (weighed.root / "measurements/item/2025-07-01/session.yaml").read_text("utf-8")
    assert yaml.safe_load(form)["standards"] == {"weights": ["w100", "w200"]}


def test_a_workbook_has_the_list_in_one_cell_and_takes_it_back(weighed):
    weighed.ok("new", "item", "--date", "2025-07-01", "--workbook", "day.xlsx")
    book = openpyxl.load_workbook(weighed.root / "day.xlsx")
    assert any("w100; w200" in row for sheet in book for row in sheet.values)

    book = openpyxl.Workbook()
    book.active.title = "sessions"
    typed = {
        "instrument": "item",
        "date": "2025-07-01",
        "kind": "periodic",
        "verifier": "verifier-1",
        "standards.weights": "w200, w100",
        "conditions.temperature": 20,
        "conditions.humidity": 50,
        "conditions.pressure": 100,
        "observations.shown": 300.1,
    }
    book.active.append(list(typed))
    book.active.append(list(typed.values()))
    book.save(weighed.root / "filled.xlsx")
    weighed.ok("import", "sessions", "filled.xlsx")
    assert weighed.session("measurements/item/2025-07-01")["values"]["load"] == 300


@pytest.mark.slow
def test_at_the_desk_the_standards_are_ticked(weighed, browser):
    def saved_weights():
        return yaml.safe_load((weighed.root / SESSION).read_text("utf-8"))["standards"]["weights"]

    with Running(weighed.root) as desk, tab(browser, desk, "sessions/item/2025-06-10") as page:
        ticks = page.locator('[id="standards.weights"] input')
        assert [tick.get_attribute("value") for tick in ticks.all()] == ["w100", "w200"]  # `coarse` will not do
        ticks.first.uncheck()
        settled(page)
        assert saved_weights() == ["w200"]
        ticks.first.check()
        settled(page)
        assert saved_weights() == ["w200", "w100"]
