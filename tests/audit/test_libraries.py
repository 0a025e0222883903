"""A seal outlives the libraries that made it. tools/across_versions.py tries the same with their real releases."""

import json
from decimal import Decimal
from importlib.metadata import version

import numpy as np
import pytest
from latex2mathml import converter
from scipy import special

from poverka.documents import formulas
from poverka.documents.formula_meaning import show_the_same
from poverka.formulas import sources
from poverka.verification.records import fingerprinted_text
from tests.fixtures.every_kind import copy_calibrations
from tests.fixtures.instruments import Verification, force, manganin, mcleod
from tests.support import DATA, DAY, Bench, exact, tree

CALIBRATION = "measurements/indicator-01/2026-11-20"
DOTS = ("<mo>&#x000B7;</mo>", "<mi>&#x000B7;</mi>")  # as latex2mathml spells one since 3.79, and before


def rewrite(folder, edit):
    """Changes a record, and gives it a fingerprint that matches."""
    path = folder / "record.json"
    record = json.loads(path.read_bytes())
    edit(record)
    path.write_text(fingerprinted_text(record), "utf-8")


def gate(lab):
    report = lab.report(base="main")
    return report.exit_status, [rejection["code"] for rejection in report.rejections]


@pytest.fixture
def spell_as_3_77(monkeypatch):
    """A function that has latex2mathml spell the dot of a product as its release 3.77.0 does."""
    convert = converter.convert

    def switch():
        monkeypatch.setattr(converter, "convert", lambda latex: convert(latex).replace(*DOTS))
        formulas._converted.cache_clear()

    yield switch
    formulas._converted.cache_clear()


@pytest.mark.parametrize("seals_with_the_older", [True, False])
def test_the_gate_takes_formulas_that_another_release_spelt(lab, monkeypatch, spell_as_3_77, seals_with_the_older):
    lab.commit()
    if seals_with_the_older:
        spell_as_3_77()
    folder = lab.issue(mcleod(exact()))
    assert ("<mi>·</mi>" in (folder / "record.json").read_text("utf-8")) == seals_with_the_older
    if seals_with_the_older:
        monkeypatch.undo()
        formulas._converted.cache_clear()
    else:
        spell_as_3_77()
    assert gate(lab) == (0, [])


def test_the_gate_refuses_a_forged_formula(lab):
    def forge(record):
        equation = record["frozen"]["documents"]["equations"][0]
        equation["formula"] = equation["formula"].replace("<mn>1</mn>", "<mn>2</mn>")

    lab.commit()
    rewrite(lab.issue(mcleod(exact())), forge)
    assert gate(lab) == (1, ["stale-seal"])


SQUARE = "<math><mfrac><mi>a</mi><mn>10</mn></mfrac><mo>−</mo><msup><mi>x</mi><mn>2</mn></msup></math>"


@pytest.mark.parametrize(
    ("old", "new", "is_same"),
    [
        ("<mi>a</mi>", '<mrow><mi mathvariant="normal">a</mi></mrow>', True),
        ("<mo>−</mo>", '<mi stretchy="false">&#x2D;</mi>', True),
        ("<mn>10</mn>", "<mrow><mn>1</mn><mn>0</mn></mrow>", True),
        ("<mo>−</mo><msup><mi>x</mi>", "<msup><mrow><mo>−</mo><mi>x</mi></mrow>", True),
        ("−", "+", False),
        ("msup", "msub", False),
        ("mfrac", "mrow", False),
        ("<mn>10</mn>", "<mn>1⁰</mn>", False),
        ("<mi>a</mi><mn>10</mn>", "<mn>10</mn><mi>a</mi>", False),
        ("<mi>a</mi><mn>10</mn>", "<mrow><mi>a</mi><mn>1</mn></mrow><mn>0</mn>", False),
        ("<mo>", '<mo mathcolor="white">', False),
        ("<mfrac>", '<mfrac linethickness="0">', False),
        ("<mo>−</mo>", "<mphantom><mo>−</mo></mphantom>", False),
        ("<mo>−</mo>", "<mo>−</mo>5", False),
        ("<mo>−</mo>", "<mo>−<mn>5</mn></mo>", False),
        ("<mo>−</mo>", "<mo>−</mo><!-- 5 -->", False),
        ("<mn>2</mn>", "<mn>2</mn><mn>5</mn>", False),
        ("</math>", "", False),
    ],
)
def test_two_formulas_are_one_only_if_they_show_the_same(old, new, is_same):
    other = SQUARE.replace(old, new)
    assert other != SQUARE
    assert show_the_same(SQUARE, other) == is_same


def test_a_seal_records_what_printed_it_and_the_gate_does_not_go_by_that(lab):
    lab.commit()
    folder = lab.issue(mcleod(exact()))
    assert json.loads((folder / "record.json").read_bytes())["frozen"]["printed_with"]["typst"] == version("typst")
    rewrite(folder, lambda record: record["frozen"]["printed_with"].update(typst="0.1.0"))
    assert gate(lab) == (0, [])


def with_another_lapack(monkeypatch):
    """Least squares whose answers are off in their fourteenth digit, as on another processor."""
    lstsq = np.linalg.lstsq

    def other_lstsq(design, observed, rcond):
        solution, *rest = lstsq(design, observed, rcond=rcond)
        return solution + 1e-14 * np.abs(solution).max(), *rest

    monkeypatch.setattr(np.linalg, "lstsq", other_lstsq)


def with_another_scipy(monkeypatch, error):
    """Student's t that is off by this share."""
    stdtrit = special.stdtrit
    monkeypatch.setattr(special, "stdtrit", lambda *given: stdtrit(*given) * (1 + error))
    monkeypatch.setattr(sources, "_quantile", sources._quantile.__wrapped__)  # without what it has kept


def dccs(lab):
    lab.ok("export", "dcc", "--out", "out")
    return tree(lab.root / "out")


def test_a_dcc_keeps_its_sealed_digits_whatever_the_libraries_now_give(lab, monkeypatch):
    lab.add(manganin(Verification(DAY)), "gauge")
    lab.add(force(Verification(DAY), gain=2.1), "sensor")
    copy_calibrations(lab.root)
    lab.ok("seal", "measurements")
    issued = dccs(lab)
    with_another_lapack(monkeypatch)
    factor = sources._quantile
    monkeypatch.setattr(sources, "_quantile", lambda *given: factor(*given) * Decimal(1 + 5e-11))
    assert dccs(lab) == issued


def test_the_dcc_of_an_older_seal_has_the_same_coverage_factors_with_a_rougher_scipy(tmp_path, monkeypatch):
    with_another_scipy(monkeypatch, 5e-11)
    old = Bench.demo(tmp_path, DATA / "format-2")
    # As SciPy 1.17 gives them; SciPy 1.14 ends the last with 66.
    factors = b"2.05843674854 2.00649975256 2.02236824091 2.02257013225 2.02386240272"
    assert factors in dccs(old)["indicator-01_2026-11-20.xml"]


def test_older_seals_hold_with_other_last_digits_of_lapack(tmp_path, monkeypatch):
    old = Bench.demo(tmp_path, DATA / "format-2")
    with_another_lapack(monkeypatch)
    paths = [path for path in old.root.glob("measurements/*") if path.name.startswith(("manganin", "force"))]
    report = old.report(*paths)
    assert report.sessions
    assert [session["breaches"] for session in report.sessions] == [[]] * len(report.sessions)


def test_a_straight_gauge_keeps_its_seal(lab):
    """Its β is nothing but noise, which differs from one LAPACK to the next in every digit."""
    verification = manganin(exact())
    for row in verification.tables["readings"]:
        row.update({run: 100 + row["pressure"] / 4000 for run in row if run != "pressure"})
    folder = lab.issue(verification)

    def with_beta(beta):
        rewrite(folder, lambda record: record["results"]["values"].update(beta=beta))
        return lab.report().exit_status

    assert (with_beta(2e-6), with_beta(-2e-6), with_beta(0.01)) == (0, 0, 1)


@pytest.mark.parametrize(("error", "status"), [(5e-9, 0), (1e-5, 1)])
def test_a_seal_may_have_scipys_last_digits_and_no_more(lab, monkeypatch, error, status):
    copy_calibrations(lab.root)
    lab.commit()
    true_factor = sources._quantile
    with monkeypatch.context() as other:
        other.setattr(sources, "_quantile", lambda *given: true_factor(*given) * Decimal(1 + error))
        lab.ok("seal", CALIBRATION)
    assert lab.report(CALIBRATION, base="main").exit_status == status


def test_a_dcc_names_the_poverka_that_sealed_it(lab, monkeypatch):
    lab.issue(manganin(exact()))
    issued = dccs(lab)
    monkeypatch.setattr("poverka.exports.dcc.__version__", "7.0.0")
    assert dccs(lab) == issued
