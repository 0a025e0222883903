"""The calculators of a procedure file's fits and tables of corrections, against separate calculations."""

import re

import numpy as np
import pytest

from poverka.lab.layout import SessionKey
from poverka.site.public.calculators import public_calculators
from poverka.verification.ledger import Ledger
from tests.procedures.procedure_files import session
from tests.support import DATA

HEAD = "designation: МК 1\ntitle: Проба\npurpose: calibration\n"
THERMOMETER = """
tables:
  t:
    label: Результаты
    columns:
      actual: {unit: °C}
      shown: {unit: °C}
      resistance: {label: Сопротивление, unit: Ω}
      correction: {label: Поправка, formula: actual - shown, unit: mK, decimals: 0}
fits:
  curve: {label: Градуировка, x: actual, y: t.resistance, powers: [0, 1, 2]}
certificate: {fits: [curve], table: t, columns: [shown, correction]}
examples:
  - {name: a, tables: {t: "actual;shown;resistance\\n0;0;1\\n1;1;2\\n2;2;3"}, expect: {verdict: calibrated}}
"""
ACTUAL = [-20.0504, 0.02, 50.11, 100.3]
SHOWN = [-20, 0, 50, 100]
RESISTANCE = [92.14, 100.01, 119.44, 138.62]


def built_page(lab, text, rows):
    folder = session(lab, HEAD + text, tables={"t": rows})
    lab.ok("seal", str(folder))
    lab.ok("build", "--no-pdf")
    return lab.root / "site/instruments/item/2025-06-10/index.html"


@pytest.mark.slow
def test_a_calibrations_page_turns_a_reading_into_a_result(lab, browser):
    rows = [f"{actual};{shown};{ohms}\n" for actual, shown, ohms in zip(ACTUAL, SHOWN, RESISTANCE, strict=True)]
    address = built_page(lab, THERMOMETER, "actual;shown;resistance\n" + "".join(rows)).as_uri()
    curve = np.polynomial.Polynomial.fit(ACTUAL, RESISTANCE, 2)
    with browser.new_page() as page:
        page.goto(address)
        forward, backward, table = page.locator(".pv-calculator").all()

        def answer(form, typed):
            form.locator("input").fill(typed)
            return form.locator("output")

        assert float(answer(forward, "36,6").get_attribute("data-value")) == pytest.approx(curve(36.6), rel=1e-9)
        assert curve(float(answer(backward, "110,5").get_attribute("data-value"))) == pytest.approx(110.5, rel=1e-9)
        assert answer(table, "75,0").inner_text() == "75,205 °C"
        assert float(answer(table, "−20").get_attribute("data-value")) == -20.05  # as printed, and not −20.0504
        for form, typed in ((forward, "100,4"), (backward, "92"), (table, "100,01")):
            assert answer(form, typed).inner_text() == "Вне диапазона калибровки."


def test_the_public_site_has_each_calculator_over_its_whole_range_and_none_of_the_readings(lab):
    shown = [-20.013, 0.0271, 50.034, 100.262]
    rows = [f"{actual};{reading};{ohms}\n" for actual, reading, ohms in zip(ACTUAL, shown, RESISTANCE, strict=True)]
    session(lab, HEAD + THERMOMETER, tables={"t": "actual;shown;resistance\n" + "".join(rows)})
    result = Ledger(lab.root).outcome(SessionKey("item", "2025-06-10")).result
    forward, backward, table = published = public_calculators(result, "en")

    figures = {float(figure) for figure in re.findall(r"-?\d+\.\d+", str(published))}
    assert not figures & {ACTUAL[0], ACTUAL[-1], *shown, *RESISTANCE}
    assert [(dial["low"], dial["high"]) for dial in forward["inputs"]] == [(-20.1, 101)]
    assert forward["inputs"][0]["range"].startswith("from −20 to 100")
    assert backward["expression"][-2:] == [-20.1, 101]
    points, corrections = table["expression"][2][2:]
    for reading, actual in zip(shown, ACTUAL, strict=True):
        assert reading + np.interp(reading, points, corrections) == pytest.approx(actual, abs=0.001)


def calculators(lab, columns, printed, rows):
    """Of each calculator, the readings and the corrections that it holds."""
    text = f"purpose: calibration\ntables: {{t: {{columns: {{{columns}}}}}}}\n"
    text += f"certificate: {{table: t, columns: {printed}}}"
    session(lab, text, tables={"t": rows})
    result = Ledger(lab.root).outcome(SessionKey("item", "2025-06-10")).result
    return [tuple(calculator.expression.tree[2][2:]) for calculator in result.findings.calculators]


@pytest.mark.parametrize(
    ("result", "printed", "expected"),
    [
        ("error: {formula: x - ref}", "[ref, x, error]", [([0, 11], [0, -1])]),
        ("correction: {formula: ref - x}", "[ref, correction]", [([0, 10], [0, -1])]),
        ("correction: {formula: ref - x, decimals: 2}", "[ref, correction]", [([0, 11], [0, -1])]),
        ("error: {formula: abs(x - ref)}", "[ref, error]", []),
        ("error: {formula: ref - x}", "[x, error]", []),  # as a source's is: what it gives, less its setting
        ("c: {label: Поправка на дрейф, formula: ref - x}", "[ref, c]", []),
        ("correction: {formula: ref - x}", "[ref, x]", []),
    ],
)
def test_only_a_printed_correction_or_error_of_indication_has_a_calculator(lab, result, printed, expected):
    assert calculators(lab, "ref: {}, x: {}, " + result, printed, "ref;x 0;0 10;11") == expected


def test_each_channel_has_its_own_corrections(lab):
    columns = "channel: {}, x: {}, correction: {}"
    rows = "channel;x;correction 1;0;1 1;10;2 2;0;3 2;10;4"
    found = calculators(lab, columns, "[channel, x, correction]", rows)
    assert found == [([0, 10], [1, 2]), ([0, 10], [3, 4])]


def test_figures_from_before_an_adjustment_have_no_calculator(lab):
    columns = "x: {}, a: {label: Поправка до регулировки}, b: {label: Поправка после регулировки}"
    assert calculators(lab, columns, "[x, a, b]", "x;a;b 0;3;0 10;4;1") == [([0, 10], [0, 1])]


def test_a_calibration_that_was_sealed_earlier_has_one():
    root = (DATA / "format-4").resolve()
    [folder] = root.glob("measurements/indicator-01/*")
    outcome = Ledger(root).outcome(SessionKey("indicator-01", folder.name))
    [calculator] = outcome.standing.findings.calculators
    readings, corrections = calculator.expression.tree[2][2:]
    sealed = outcome.record.results["certificate"]
    assert readings == pytest.approx([row["shown"] for row in sealed], rel=1e-3, abs=1e-3)
    assert corrections == pytest.approx([row["correction"] for row in sealed], abs=0.0051)  # printed to 0.01
