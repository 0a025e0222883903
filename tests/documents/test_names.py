"""A paper holds no name from the code: formulas are in symbols with a legend, and standards go by type and serial."""

import json
import re
import shutil

import pytest
import yaml

from poverka.documents.pdfs import document_names
from tests.fixtures import synthetic
from tests.fixtures.every_paper import Press, add_every_procedure, add_examples
from tests.fixtures.instruments import pneumatic
from tests.procedures.procedure_files import mistakes, session
from tests.support import DATA, Bench, exact

# All the Latin words that a Russian paper may have.
LATIN_WORDS = {"exp", "max", "Max", "min", "ref", "JCGM", "Starter"}
KEYS_NOT_PRINTED = {"id", "source", "kind", "language", "verdict", "purpose", "number", "stamps", "forms"}


def printed_words(part):
    """Every text of a paper's data, with each formula or picture as what it shows."""
    if isinstance(part, dict):
        return " ".join(printed_words(item) for key, item in part.items() if key not in KEYS_NOT_PRINTED)
    if isinstance(part, list | tuple):
        return " ".join(map(printed_words, part))
    return re.sub("<[^>]*>", " ", part) if isinstance(part, str) else ""


def code_names(text):
    return set(re.findall(r"\w*_\w*|[A-Za-z][a-z]{2,}(?:-\w+)*|[A-Z]{4}", text)) - LATIN_WORDS


def symbols_in(formula):
    tokens = re.findall("<msub>.*?</msub>|<mi>.*?</mi>", formula)
    return {re.sub("<[^>]*>", "", token) for token in tokens} - {"max", "min"}


def legend(paper):
    return {symbols_in(line["formula"]).pop(): line["meaning"] for line in paper["legend"]}


@pytest.fixture(scope="module")
def every(tmp_path_factory):
    """A press, and a fit and an unfit session of each packaged procedure and of a lab's file without symbols."""
    lab = Bench(tmp_path_factory.mktemp("every"))
    synthetic.start_lab(lab.root)
    (lab.root / "procedures").mkdir()
    shutil.copy(DATA / "own/procedures/mi-2124-90.yaml", lab.root / "procedures/own.yaml")
    folders = add_every_procedure(lab, "own")
    return Press(lab), folders


@pytest.mark.slow
def test_no_paper_of_any_procedure_has_a_name_from_the_code(every):
    press, folders = every
    assert len(folders) >= 40
    for folder in folders:
        paper = press.paper(folder)
        assert code_names(printed_words(paper)) == set(), folder
        if "forms" in paper:  # their templates are read too, as they word much themselves
            for template in document_names(paper).values():
                assert code_names(" ".join(press.pages(template, folder, number="1"))) == set(), folder


@pytest.mark.slow
def test_each_symbol_of_a_files_checks_is_explained_and_no_other(every):
    press, folders = every
    papers = [paper for paper in map(press.paper, folders) if any(check["formula"] for check in paper["checks"])]
    assert all(paper["legend"] for paper in papers)
    for paper in filter(lambda paper: paper["written"], papers):
        used = symbols_in("".join(check["formula"] for check in paper["checks"]))
        assert sorted(used) == sorted(legend(paper)), paper["number"]
        assert len(paper["legend"]) == len(used)


def test_the_legend_of_gost_8_052_explains_the_formula_of_the_way_that_was_used(lab):
    paper = Press(lab).paper(lab.add(pneumatic(exact())))
    explained = symbols_in("".join(line["formula"] for line in paper["legend"]))
    assert explained == {"γ", "S", "Sp", "S0", "Smax", "γ1", "γ2"}


def test_symbols_are_made_up_for_a_file_that_has_none(lab):
    (lab.root / "procedures").mkdir()
    shutil.copy(DATA / "own/procedures/mi-2124-90.yaml", lab.root / "procedures/own.yaml")
    folder, _unfit = add_examples(lab, "own")
    (page,) = Press(lab).pages("protocol", folder)
    assert re.search(r"Обозначения: 𝛿\s?2 — погрешность при прямом ходе; 𝛿\s?3 — погрешность при обратном ходе\.", page)


OWN_SYMBOLS = """
observations:
  t: {unit: mm, label: Длина}
  side: {choices: {left_side: {ru: слева, en: on the left}, right_side: справа}, label: Сторона}
  wear_depth: {unit: mm, symbol: Δ_изн}
  other_depth: {unit: mm, label: <b>Глубина</b>}
checks:
  total_wear: {value: 'if(side = "left_side" and not initial, t + wear_depth, other_depth)', limit: 9, unit: mm}
"""


def test_a_formula_has_its_files_symbols_and_the_readers_words(lab):
    folder = session(lab, OWN_SYMBOLS, observations={"t": 1, "side": "left_side", "wear_depth": 2, "other_depth": 3})
    press = Press(lab)
    paper = press.paper(folder)
    check = paper["checks"][0]
    assert "<msub><mi>Δ</mi><mi>изн</mi></msub>" in check["formula"]
    assert printed_words(check["formula"]).split()[:8] == ["если", "(", "k", "=", "«слева»", "и", "не", "первичная"]
    assert "«on the left»" in press.paper(folder, "en")["checks"][0]["formula"]
    assert legend(paper) == {"t": "длина", "k": "сторона", "Δизн": "wear depth", "l": "<b>Глубина</b>"}
    assert check["title"] == "total wear"
    assert "_" not in press.pages("protocol", folder)[0]


@pytest.mark.parametrize(
    ("first", "second", "said"),
    [("Δ", "Δ", "values.a has this symbol too"), ("Δ", r"\Delta", "Greek letters"), ("Δ", "Δ up", "a few letters")],
)
def test_a_slip_in_a_symbol_is_refused(first, second, said):
    values = {"a": {"formula": "1", "symbol": first}, "b": {"formula": "2", "symbol": second}}
    (problem,) = mistakes(yaml.safe_dump({"purpose": "calibration", "values": values}, allow_unicode=True))
    assert (problem.column, said in problem.sentence("en")) == ("values.b.symbol", True)


def test_a_standard_goes_by_type_and_serial_in_a_failed_check_and_by_id_in_a_report(lab):
    folder = lab.add(pneumatic(exact()))
    lab.edit("instruments/gauge-10.yaml", certificates=None)
    paper = Press(lab).paper(folder)
    assert "МП-2,5, зав. № 0010" in paper["reasons"][0]
    assert "gauge-10" not in json.dumps(paper)
    assert lab.session(folder).check("standards")["where"] == "gauge-10"
