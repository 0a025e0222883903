"""How papers fit their pages, and what the back of a certificate holds."""

import io
import math

import pytest
from pypdf import PdfReader

from tests.fixtures import synthetic, written
from tests.fixtures.entered import add_entered
from tests.fixtures.every_paper import Press, add_examples
from tests.support import Bench, exact

LONG_OWNER = "Общество с ограниченной ответственностью «Объединение приборостроения и автоматики (пример)», " * 3
APPROVED = {"name": "Руководитель (пример)", "title": "Утверждено самим исполнителем. Дата выдачи: 11.06.2025"}
MARK = "Маркер"  # a word of the text that comes before the signatures


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    """A press, with a dial gauge of 11 points and a calibration."""
    lab = Bench(tmp_path_factory.mktemp("pages"))
    synthetic.start_lab(lab.root, synthetic.STANDARDS)
    dial = written.dial(exact(), points=11)
    dial.card["owner"] = LONG_OWNER
    dial.tables["readings"][5]["down"] = 0.812  # at 0.8 MPa, on a span of 1.6: 0.75 %
    folders = lab.add(dial), add_examples(lab, "starter-pressure-calibration")[0]
    return Press(lab), *folders


def test_a_dial_gauges_protocol_is_one_page_and_its_certificate_one_sheet(bench):
    press, dial, _calibration = bench
    paper = press.paper(dial)
    facts = paper["facts"] | {"standards": paper["facts"]["standards"] * 2, "note": [LONG_OWNER]}
    lab = paper["lab"] | {"address": "000000, город (пример), улица (пример), дом 1"}
    (protocol,) = press.pages("protocol", dial, facts=facts, head=APPROVED, lab=lab)
    for expected in ("Плавность движения стрелки", "0,812", "Выдержка на верхнем пределе", "признано пригодным"):
        assert expected in protocol
    facts["note"] *= 6
    front, _back = press.pages("certificate", dial, facts=facts, head=APPROVED, lab=lab)
    assert "Дата выдачи: 11.06.2025" in front


def type_sizes(pdf):
    """The size in points of each word or figure that is printed, whatever it has been scaled by."""
    sizes = []

    def note(text, page_matrix, text_matrix, _font, size):
        if len(text.strip()) > 3:  # and so is no index of a symbol
            sizes.append(size * math.hypot(*page_matrix[:2]) * math.hypot(*text_matrix[:2]))

    for page in PdfReader(io.BytesIO(pdf)).pages:
        page.extract_text(visitor_text=note)
    return sizes


def test_a_protocol_that_is_scaled_to_one_page_has_no_type_under_7_pt(bench):
    press, dial, _calibration = bench
    assert 7 <= min(type_sizes(press.documents(dial)["protocol.pdf"])) < 8


@pytest.mark.parametrize(
    ("changes", "document"),
    [({}, "Свидетельство о поверке"), ({"verdict": "unfit", "valid_until": ""}, "Извещение о непригодности")],
)
def test_a_protocol_bears_the_labs_own_number_and_names_its_document(bench, changes, document):
    press, dial, _calibration = bench
    facts = press.paper(dial)["facts"] | {"protocol_number": ["№ 17/2025"]}
    (protocol,) = press.pages("protocol", dial, facts=facts, number="С-1", **changes)
    assert "ПРОТОКОЛ ПОВЕРКИ № 17/2025" in protocol
    assert "Протокол поверки № 17/2025" in protocol
    assert f"{document} № С-1." in protocol
    assert "Номер протокола" not in protocol
    front, _back = press.pages("certificate", dial, facts=facts, number="С-1")
    assert "средства измерений № С-1" in front
    assert "Номер протокола № 17/2025" in front


def test_a_calibrations_protocol_tells_its_budgets_apart_and_has_no_verifier(lab):
    folder, _unfit = add_examples(lab, "starter-as-found-as-left")
    text = " ".join(Press(lab).pages("protocol", folder))
    assert text.count("При поступлении. Погрешность, в точке 25 кПа") == 1
    assert text.count("После регулировки. Погрешность, в точке 25 кПа") == 1
    assert "Калибровщик допущен к калибровке" in text
    assert "предписанной точке, при поступлении" in text


def test_a_long_and_narrow_table_is_set_in_two_halves(bench):
    press, _dial, calibration = bench
    rows = [[f"{column}{row}" for column in "абв"] for row in range(1, 22)]
    table = press.paper(calibration)["tables"][0] | {"head": ["А", "Б", "В"], "count": 3, "rows": rows}
    text = " ".join(press.pages("protocol", calibration, tables=[table]))
    assert "А Б В А Б В а1 б1 в1 а12 б12 в12 а2" in text
    assert "а21 б21 в21 а11 б11 в11" in text


def test_the_back_gives_the_range_the_class_and_the_variation(bench):
    press, dial, _calibration = bench
    _front, back = press.pages("certificate", dial)
    assert "Диапазон измерений от 0 до 1,6 МПа Класс точности 1,5 Вариация" in back
    assert "Вариация показаний, наибольшее значение 0,75 %" in back
    assert ("Класс точности", "1,5") in press.paper(dial)["spec"]


def test_an_entered_results_certificate_has_no_back(lab):
    folder = add_entered(lab)
    (page,) = Press(lab).pages("certificate", folder)
    assert "Протокол приложен" in page


def longer_table(paper, length):
    table = paper["back_tables"][0]
    return {"back_tables": [table | {"rows": [[MARK] * table["count"]] * length}]}


def more_checks(paper, length):
    checks = [paper["checks"][-1] | {"title": f"{MARK} {number}"} for number in range(length)]
    return {"checks": checks, "written": False}


def more_reasons(_paper, length):
    return {"verdict": "unfit", "reasons": [MARK] * length}


def longer_reason(_paper, length):
    return {"verdict": "unfit", "reasons": [f"{MARK} " * 13 * length]}


def longer_note(paper, length):
    return {"facts": paper["facts"] | {"note": [f"{MARK} " * 9 * length]}}


# Each has lengths on both sides of that at which the signatures no longer fit after the text.
SWEEPS = [
    ("protocol", more_checks, range(4, 60, 5)),
    ("notice", more_reasons, range(12, 40, 4)),
    ("notice", longer_reason, range(12, 40, 4)),
    ("certificate", longer_note, range(70, 100, 6)),
    ("certificate", longer_table, range(102, 114, 3)),
    ("calibration", longer_table, range(2, 30, 3)),
]


@pytest.mark.slow
@pytest.mark.parametrize(("template", "lengthen", "lengths"), SWEEPS)
def test_signatures_never_stand_alone_on_a_page(bench, template, lengthen, lengths):
    press, dial, calibration = bench
    folder = calibration if template == "calibration" else dial
    page_counts = set()
    for length in lengths:
        pages = press.pages(template, folder, **lengthen(press.paper(folder), length))
        page_counts.add(len(pages))
        first_marked = next(number for number, page in enumerate(pages) if MARK in page)
        signed = next(page for page in pages[first_marked:] if "подпись" in page)
        assert MARK in signed, length
    assert len(page_counts) > 1


def test_a_hint_about_the_labs_files_is_not_printed(bench):
    press, dial, _calibration = bench
    advice = press.paper(dial)["checks"][0] | {"kind": "advice", "passed": False}
    checks = [advice | {"detail": "Укажите `certify_as_class`"}, advice | {"detail": MARK}]
    (page,) = press.pages("protocol", dial, checks=checks)
    assert (MARK in page, "certify" in page) == (True, False)
