"""What a budget calls its sources, a result's `cmc`, and what the Monte Carlo check says when it disagrees."""

import pytest
from lxml import etree

from tests.procedures.procedure_files import mistakes, session
from tests.support import pdf_text

# u = 0.3 and 0.4 µm together make 0.5 µm, so k·u is 1 µm. The CMC is 0.6 µm at 10 mm, and 1.5 µm at 100 mm.
CALIBRATION = """
designation: МК 1
title: Проба
purpose: calibration
tables:
  t:
    columns:
      length: {label: Длина, unit: mm}
      stated: {formula: expanded(actual), unit: µm}
      actual:
        label: Действительная длина
        formula: normal(length, 0.3 [µm]) + normal(0, 0.4 [µm])
        unit: mm
        coverage: 2
        cmc: least
      least: {formula: "0.5 [µm] + 1e-5 * actual", unit: µm}
values:
  whole: {label: Сумма, formula: "normal(1 [mm], 1 [µm])", unit: µm, coverage: 2, cmc: "2,5"}
certificate: {values: [whole], table: t, columns: [length, actual]}
examples: [{name: a, tables: {t: "length\\n10"}, expect: {verdict: calibrated}}]
"""


@pytest.mark.slow
def test_the_larger_of_the_computed_uncertainty_and_the_cmc_is_stated_everywhere(lab):
    folder = session(lab, CALIBRATION, tables={"t": "length 10 100"})
    judged = lab.session(folder)
    assert [row["stated"] for row in judged["tables"]["t"]] == [1, 1.5]
    stated = [(budget["expanded"], budget["u"], budget["is_cmc"]) for budget in judged["budgets"]]
    assert stated == [(0.001, 0.0005, False), (0.0015, 0.0005, True), (2.5, 1, True)]

    lab.ok("seal", str(folder))
    lab.ok("build")
    published = lab.root / "site/instruments/item/2025-06-10"
    certificate = " ".join(pdf_text(published / "certificate.pdf").split())
    assert "1000,0 ± 2,5" in certificate and "0,0015" in certificate
    assert "при 100 мм: в качестве расширенной" in certificate.replace("в точке", "при")
    assert "2 мкм, меньше CMC" in " ".join(pdf_text(published / "protocol.pdf").split())
    dcc = etree.parse(published / "dcc.xml")
    assert dcc.findtext(".//{*}valueExpandedMUXMLList") == "0.001 0.0015"
    described = dcc.find(".//{*}valueExpandedMUXMLList").xpath("ancestor::*[local-name() = 'quantity']")[0]
    assert described[1].findtext("{*}content").startswith("Значения № 2.")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("cmc: 1", "Add `coverage: 2`"),
        ("coverage: 2, cmc: 1 g", "`unit` asks for m"),
        ("coverage: 2, cmc: 1 %", "1 % * abs(y)"),
        ("coverage: 2, cmc: -1", "not negative"),
        ("coverage: 2, cmc: expanded(y)", "in a circle"),
        ("coverage: 2, cmc: 1 = 1", "a number is needed"),
    ],
)
def test_a_slip_in_a_cmc_is_refused(keys, words):
    [problem] = mistakes(f"purpose: calibration\nvalues:\n  y: {{formula: 'normal(0, 1 [mm])', unit: mm, {keys}}}")
    assert problem.line == 3
    assert words in problem.sentence("en")


@pytest.mark.parametrize(("spec", "words"), [({}, "the CMC is empty"), ({"a": -1}, "the CMC is negative")])
def test_a_cmc_that_bounds_nothing_is_a_problem(lab, spec, words):
    text = """
purpose: calibration
spec: {a: {optional: true}}
values: {y: {formula: "normal(1, 0.1)", coverage: 2, cmc: a}}
"""
    session(lab, text, spec=spec)
    assert any(words in problem["message"] for problem in lab.report().problems)


def test_sources_are_named_by_labels(lab):
    text = """
purpose: calibration
spec: {step: {label: Цена деления, default: 0.1}}
standards: {r: {label: Эталон, figures: {e: {label: Погрешность}}}}
tables: {t: {columns: {x: {label: Показание}}}}
values:
  drift: {label: Дрейф, formula: "rectangular(0, step)"}
  y:
    formula: >-
      average(t.x) + rectangular(first(t.x), step / 2) + normal(0, r.e / 2) + drift + normal(0, 1) + normal(0, 2)
    coverage: 2
"""
    folder = session(lab, text, tables={"t": "x 1 2"}, standards={"r": lab.standard("reference-01", e=1)})
    [budget] = lab.session(folder)["budgets"]
    assert {source["source"] for source in budget["sources"]} == {
        "Показание",
        "Показание (Цена деления)",
        "Эталон: Погрешность",
        "Дрейф",
        "Stated in the procedure (1)",
        "Stated in the procedure (2)",
    }


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        # 95 % of a rectangle of half-width 1 lies within 0.95, and first order says 1.96 / √3 = 1.13.
        ("rectangular(0, 1)", ("up to 0.18", "(-16 %)", "k = 1.65 would do")),
        ("exp(normal(0, 0.5))", ("lopsided", "coverage: 3.3")),
        ("sqrt(normal(1, 1))", ("some trials have no result",)),
    ],
)
def test_monte_carlo_says_by_how_much_it_disagrees_and_what_to_do(lab, formula, words):
    text = f"""
designation: МК 1
title: Проба
purpose: calibration
values: {{y: {{formula: "{formula}", coverage: 95 %}}}}
examples: [{{name: a, expect: {{verdict: calibrated}}}}]
"""
    session(lab, text)
    said = lab.ok("procedure", "test", "own", "--monte-carlo").out
    assert [part for part in words if part not in said] == []
