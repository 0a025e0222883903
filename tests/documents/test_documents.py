"""The PDFs, read back as text."""

import io
import math
import re
import shutil
import subprocess
from datetime import date
from itertools import product

import pytest
from pypdf import PdfReader

from poverka.documents import pdfs
from poverka.documents.formulas import mathml
from poverka.files.problems import LabError
from poverka.procedures import procedures
from poverka.verification.ledger import Ledger
from tests.fixtures import synthetic
from tests.fixtures.instruments import manganin, pneumatic
from tests.support import ROOT, exact, replace_in


def pages(lab, address):
    """The text of each page of a PDF under the site's instruments/."""
    return [" ".join(page.extract_text().split()) for page in PdfReader(lab.root / "site/instruments" / address).pages]


def numbers(text):
    """The numbers in a Russian text."""
    printed = re.findall(r"−?\d+(?:,\d+)?", text)
    return [float(number.replace(",", ".").replace("−", "-")) for number in printed]


def test_the_certificates_front_has_every_field(built):
    front, _back = pages(built, "barometer-04/2026-01-19/certificate.pdf")
    record = built.session("measurements/barometer-04/2026-01-19")
    for expected in (
        "СВИДЕТЕЛЬСТВО О ПОВЕРКЕ",
        "Поверочная лаборатория (пример)",
        "RA.RU.000000",
        record["number"],
        "Действительно до 18.01.2027",
        "Барометр-анероид",
        "М-98",
        "00000-00",
        "0004",
        "Владелец (пример)",
        "периодическая",
        "в полном объёме",
        "МИ 1802-87",
        "3.1.ААА.0004.2016",
        "21,0; 21,4 °C",
        "58 %",
        "100,1 кПа",
        "признано пригодным",
        "Знак поверки",
        "Поверитель (пример)",
        "Руководитель (пример)",
        "подпись",
        "Дата поверки: 19.01.2026",
        "Страница 1 из 2",
        record["fingerprint"],
    ):
        assert expected in front
    assert re.fullmatch(r"С-ААА/19-01-2026/\d+", record["number"])


def test_every_document_is_pdf_a_on_a4_and_a_certificate_is_one_sheet(built):
    paths = list((built.root / "site").rglob("*.pdf"))
    assert any(path.name == "certificate.pdf" for path in paths)
    for path in paths:
        reader = PdfReader(path)
        assert b"<pdfaid:part>2</pdfaid:part>" in path.read_bytes()
        assert [round(side) for side in reader.pages[0].mediabox[2:]] == [595, 842]
        if path.name == "certificate.pdf":
            assert len(reader.pages) == (1 if "indicator" in str(path) else 2)


@pytest.mark.skipif(not shutil.which("verapdf"), reason="veraPDF is not installed")
def test_verapdf_takes_every_document_for_pdf_a(built):
    paths = list((built.root / "site").rglob("*.pdf"))
    assert paths
    ran = subprocess.run(["verapdf", "-f", "2b", "--format", "text", *paths], capture_output=True, text=True)
    assert [line.split()[0] for line in ran.stdout.splitlines()] == ["PASS"] * len(paths)


@pytest.mark.slow
def test_the_joined_file_is_pdf_a_as_its_documents_are(built, tmp_path):
    for out in ("first", "second"):
        built.ok(
            "print", "measurements/manganin-01", "measurements/indicator-01", "--protocols", "--out", tmp_path / out
        )
    joined = tmp_path / "first/documents.pdf"
    assert joined.read_bytes() == (tmp_path / "second/documents.pdf").read_bytes()
    reader = PdfReader(joined, strict=True)
    assert b"<pdfaid:part>2</pdfaid:part>" in reader.root_object["/Metadata"].get_data()
    assert (reader.pdf_header, "/ID" in reader.trailer, "/Info" in reader.trailer) == ("%PDF-1.7", True, False)
    if shutil.which("verapdf"):
        ran = subprocess.run(["verapdf", "--format", "text", joined], capture_output=True, text=True)
        assert ran.stdout.split()[::2] == ["PASS", "2b"]


def test_a_notice_gives_each_reason_with_its_figures_and_clause(built):
    (text,) = pages(built, "pneumatic-01/2026-11-03/notice.pdf")
    assert "1,36 %, норма ≤ 1 % (ГОСТ 8.052-73, п. 5.6.7)" in text
    assert "1,11 %, норма ≤ 1 % (ГОСТ 8.052-73, п. 5.6.8)" in text
    assert "сведения ещё не переданы" in text
    assert "Действительно до" not in text


@pytest.mark.parametrize(
    ("session", "stamps"),
    [
        ("manganin-01/2026-03-12", set()),
        ("mcleod-03/2026-11-24", {"ПРОЕКТ"}),
        ("pneumatic-03/2025-04-15", {"АННУЛИРОВАНО"}),
        ("pneumatic-03/2026-04-14", {"ЗАМЕНЕНО"}),
    ],
)
def test_every_page_says_what_the_document_is_not(built, session, stamps):
    for page in pages(built, f"{session}/certificate.pdf") + pages(built, f"{session}/protocol.pdf"):
        stamped = {stamp for stamp in ("ОБРАЗЕЦ", "ПРОЕКТ", "АННУЛИРОВАНО", "ЗАМЕНЕНО") if stamp in page}
        assert stamped == {"ОБРАЗЕЦ", *stamps}


@pytest.mark.parametrize(
    ("document", "expected"),
    [
        ("manganin-01/2026-03-12/certificate.pdf", "В примере методики одно значение на точку."),
        ("manganin-01/2026-03-12/protocol.pdf", "В примере методики одно значение на точку."),
        ("force-02/2025-09-16/certificate.pdf", "только растяжение"),
        ("force-02/2025-09-16/certificate.pdf", "определены 16.09.2025: A0 = −0,00007102"),
        ("barometer-02/2026-06-19/certificate.pdf", "c = −0,0000186"),
        ("pneumatic-01/2025-11-11/certificate.pdf", "Запись в паспорте Поверен 11.11.2025"),
        *(("pneumatic-01/2025-11-11/protocol.pdf", f"Таблица {n}.") for n in (1, 2, 3)),
    ],
)
def test_each_procedures_own_content(built, document, expected):
    assert expected in " ".join(pages(built, document))


@pytest.mark.parametrize("session", ["manganin-01/2026-03-12", "manganin-02/2025-05-20", "manganin-02/2026-05-14"])
def test_the_printed_coefficients_reproduce_the_printed_table(built, session):
    back = pages(built, f"{session}/certificate.pdf")[1]
    alpha = numbers(back.partition("члена, α")[2])[0]
    beta = numbers(back.partition("члена, β")[2])[0]
    rows = re.findall(r"(\d+000) (\d,\d{4})\b", back)
    assert len(rows) >= 14
    for pressure, printed in rows:
        change = 100 * (math.sqrt(alpha**2 + 4 * beta * int(pressure)) - alpha) / (2 * beta)
        assert f"{change:.4f}" == printed.replace(",", ".")


def test_the_printed_polynomial_reproduces_the_protocols_errors(built):
    _front, back = pages(built, "force-02/2025-09-16/certificate.pdf")
    coefficients = numbers(back.partition("A3, мВ/В")[2])[:4]
    rows = built.session("measurements/force-02/2025-09-16")["tables"]["tension_relative_error"]
    assert rows
    for row in rows:
        computed = sum(factor * (row["force"] / 50) ** power for power, factor in enumerate(coefficients))
        assert 100 * (row["signal"] / computed - 1) == pytest.approx(row["fc"], abs=1e-5)


def test_a_long_table_repeats_its_header(built):
    protocol = pages(built, "barometer-03/2026-07-10/protocol.pdf")
    with_header = [page for page in protocol if "Прямой ход" in page and "Вариация" in page]
    assert len(with_header) >= 2


@pytest.mark.slow
def test_users_text_stays_text_and_long_names_wrap(lab):
    hostile = '#panic("x") *b* $a$ <l> @r {{ 7*7 }} \\ ] // ООО «Ёж»'
    verification = pneumatic(exact())
    verification.card |= {"owner": hostile, "serial": "Ж" * 150}
    verification.session |= {"conclusion": "unfit", "operations": {"inspection": {"fail": hostile}}}
    lab.edit("lab.yaml", name=hostile, language="en")
    lab.issue(verification)
    lab.ok("build")
    (text,) = pages(lab, "item/2025-06-10/notice.pdf")
    assert text.count(hostile) == 3
    assert "NOTICE OF UNFITNESS" in text
    assert text.count("Ж") == 150
    assert "Ж" * 80 not in text


def test_a_character_that_no_font_has_is_a_problem_before_it_is_sealed(lab):
    verification = pneumatic(exact())
    verification.card["owner"] = "Завод 漢"
    folder = lab.add(verification)
    for ran in (lab.run("seal", folder), lab.run("build"), lab.run("annul", folder, "--reason", "Завод 漢")):
        assert ran.status == 2
        assert "U+6F22" in ran.err
        assert "Завод" in ran.err
    assert sorted(path.name for path in folder.iterdir()) == ["readings.csv", "session.yaml", "supply.csv"]


def test_a_lab_replaces_the_wording_and_adds_a_logo(lab):
    lab.add(manganin(exact()))
    folder = lab.root / "site_templates/documents"
    folder.mkdir(parents=True)
    (folder / "wording.yaml").write_bytes((ROOT / "site_templates/documents/wording.yaml").read_bytes())
    replace_in(folder / "wording.yaml", "Знак поверки", "Место клейма")
    (folder / "logo.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 80 20">'
        '<text y="15" font-family="Libertinus Serif">LOGO</text></svg>'
    )
    lab.ok("build")
    front = pages(lab, "item/2025-06-10/certificate.pdf")[0]
    assert "Место клейма" in front
    assert "LOGO" in front.replace(" ", "")


def test_the_qr_code_holds_the_pages_address_and_the_fingerprint(lab, monkeypatch):
    addresses = []
    qr_code = pdfs.qr_code

    def recorded_qr_code(address):
        addresses.append(address)
        return qr_code(address)

    monkeypatch.setattr(pdfs, "qr_code", recorded_qr_code)
    lab.edit("lab.yaml", site_url="https://lab.example/poverka/")
    fingerprint = lab.session(lab.issue(pneumatic(exact()), "д-1"))["fingerprint"]
    addresses.clear()
    lab.ok("build", "--jobs", "1")
    assert addresses == [f"https://lab.example/poverka/instruments/%D0%B4-1/2025-06-10/index.html#{fingerprint}"]
    front = PdfReader(lab.root / "site/instruments/д-1/2025-06-10/certificate.pdf").pages[0]
    assert len(front["/Resources"]["/XObject"]) == 1


def test_every_formula_uses_only_what_the_typst_reader_knows():
    known = {"math", "mrow", "mi", "mn", "mo", "mtext", "mspace", "mfrac", "msqrt", "mover", "msub", "msup", "msubsup"}
    formulas = []
    for procedure in procedures().values():
        formulas += [latex for _caption, latex in procedure.formulas]
        formulas += [rule.formula for rule in procedure.rules]
    assert any(formulas)
    for latex in formulas:
        text = mathml(latex, "ru")
        assert set(re.findall(r"<(\w+)", text)) <= known
        assert "\\" not in text


@pytest.mark.slow
def test_a_russian_protocol_names_modes_and_tables_in_russian(built):
    protocols = list((built.root / "site/instruments").glob("*/*/protocol.pdf"))
    assert protocols
    for path in protocols:
        text = " ".join(pages(built, path))
        assert not re.search(r"\b(tension|compression|corrections|errors|capillary|constant|comparison)\b", text), path
    assert "растяжение −1,990588" in " ".join(pages(built, "force-02/2025-09-16/protocol.pdf"))


@pytest.mark.slow
def test_a_document_owes_nothing_to_those_set_before_it(lab):
    synthetic.start_lab(lab.root, synthetic.STANDARDS)
    for number, year in product((1, 7, 8), range(3)):
        synthetic.add_session(lab.root, number, year)
    lab.ok("seal", "measurements")
    ledger = Ledger(lab.root)
    outcomes = list(map(ledger.outcome, ledger.repository.all_sessions()))
    printer = pdfs.DocumentPrinter(ledger.repository.editions)
    renderer = printer.renderer_for(outcomes[0])
    assert not renderer._uses_sys_inputs

    with_reuse = []
    for outcome in outcomes:
        with pytest.raises(LabError):
            renderer.render("protocol", {}, outcome.key, date(2020, 1, 1))
        with_reuse.append(printer.documents(outcome, outcome.result, None))
    renderer._uses_sys_inputs = True  # so Typst can reuse nothing
    assert [printer.documents(outcome, outcome.result, None) for outcome in outcomes] == with_reuse

    for outcome, documents in zip(outcomes, with_reuse, strict=True):
        assert len(documents) == 2
        for pdf in documents.values():
            for page in PdfReader(io.BytesIO(pdf)).pages:
                assert re.findall("[0-9a-f]{64}", page.extract_text()) == [outcome.fingerprint]


@pytest.mark.slow
def test_a_labs_template_may_take_its_data_from_sys_inputs(lab):
    folder = lab.root / "site_templates/documents"
    folder.mkdir(parents=True)
    (folder / "certificate.typ").write_text("Own #json(bytes(sys.inputs.data)).number")
    lab.issue(manganin(exact()))
    lab.ok("build")
    assert pages(lab, "item/2025-06-10/certificate.pdf") == ["Own item/2025-06-10"]
