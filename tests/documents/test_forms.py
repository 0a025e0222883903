"""The forms that the procedures' texts prescribe. Their words and figures here are copied from those texts."""

import io
import re
from dataclasses import replace
from datetime import date

import pytest
from pypdf import PdfReader

from poverka.documents.papers import paper_of
from poverka.documents.pdfs import DocumentPrinter
from poverka.documents.templates import Templates
from poverka.documents.views import content_of
from poverka.lab.layout import SessionKey
from poverka.lab.legacy import rules_of
from poverka.metrology.forms import Form, Forms, Insert
from poverka.verification.ledger import Ledger
from tests.fixtures import synthetic
from tests.fixtures.instruments import Verification, barometer, expansion, force, manganin, mcleod, membrane, pneumatic
from tests.support import ROOT, Bench

DAY = date(2025, 3, 5)
WORKED_EXAMPLE = SessionKey("manganin-01", "2026-03-12")  # the sample lab has the readings of МИ 131-77, appendix 1


def rejected(verification):
    verification.session["conclusion"] = "unfit"
    return verification


def stopped(verification):
    """The work went no further than the inspection."""
    verification.session |= {"operations": {"inspection": {"fail": "Трещина на корпусе"}}, "observations": {}}
    verification.tables = {}
    return rejected(verification)


def in_reduced_scope(verification):
    verification.session["scope"] = "только до 30 кПа"
    return verification


def drafts():
    return {
        "pneumatic": pneumatic(Verification(DAY, noise=0, wear=0.5, initial=True)),
        "pneumatic-unfit": rejected(pneumatic(Verification(DAY, noise=0, wear=1.5))),
        "pneumatic-stopped": stopped(pneumatic(Verification(DAY))),
        "pneumatic-reduced": in_reduced_scope(pneumatic(Verification(DAY))),
        "barometer": barometer(Verification(DAY)),
        "barometer-long": barometer(Verification(DAY), "М-110"),
        "barometer-stopped": stopped(barometer(Verification(DAY))),
        "manganin": manganin(Verification(DAY, initial=True)),
        "manganin-stopped": stopped(manganin(Verification(DAY))),
        "mcleod": mcleod(Verification(DAY)),
        "membrane": membrane(Verification(DAY)),
        "expansion": expansion(Verification(DAY)),
        "force": force(Verification(DAY)),
    }


class Drafts:
    """A lab of drafts, and what their documents say."""

    def __init__(self, root):
        self.ledger = Ledger(root)
        self.printer = DocumentPrinter(self.ledger.repository.editions)

    def outcome(self, instrument):
        return self.ledger.outcome(SessionKey(instrument, str(DAY)))

    def form(self, instrument, name):
        return content_of(self.outcome(instrument).result, "ru")["forms"][name]

    def pages(self, instrument, name):
        """The text of each page of a PDF."""
        outcome = self.outcome(instrument)
        pdf = self.printer.documents(outcome, outcome.result, None, protocol=name == "protocol")[f"{name}.pdf"]
        return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(pdf)).pages]


@pytest.fixture(scope="module")
def papers(tmp_path_factory):
    root = tmp_path_factory.mktemp("forms") / "lab"
    synthetic.start_lab(root)
    lab = Bench(root)
    for instrument, verification in drafts().items():
        lab.add(verification, instrument)
    output_standard = {"absolute_error": "0.05 kPa", "upper_limit": "2,5 kgf/cm2", "accuracy_class": "0.02"}
    lab.edit("instruments/gauge-10.yaml", spec=output_standard)
    lab.edit("instruments/setter-09.yaml", spec={"absolute_error": "0.02 kPa", "upper_limit": "250"})
    return Drafts(root)


def words(parts):
    """A line or a heading as text. A ruled space is in brackets, and a formula has only its characters."""
    texts = []
    for part in parts:
        if "blank" in part:
            texts.append(f"[{part['blank']}]")
        else:
            texts.append(part.get("text") or re.sub("<[^>]+>", "", part["formula"]))
    return " ".join("".join(texts).split())


def lines(form):
    return [words(block["parts"]) for block in form["blocks"] if "parts" in block]


def tables(form):
    return [block for block in form["blocks"] if block["kind"] == "table"]


def headings(table):
    return [[words(heading["parts"]) for heading in row] for row in table["head"]]


def number(cell):
    return float(cell.replace(",", ".").replace("−", "-"))


def assert_in_order(text, *phrases):
    position = 0
    for phrase in phrases:
        assert phrase in text[position:], f"{phrase!r} is not in {text[position:]!r}"
        position = text.index(phrase, position) + len(phrase)


def test_gost_8_052_has_the_lines_of_appendix_1(papers):
    assert lines(papers.form("pneumatic", "protocol"))[:-1] == [
        "«05» марта 2025 г.",
        "поверки [Дифманометр с пневматическим выходным сигналом],",
        "тип [Дифманометр (пример)] № [0001]",
        "пределы измерений [от 0 до 40 кПа] класс точности [1]",
        "изготовленного (отремонтированного) []",
        "принадлежащего [Владелец (пример)]",
        "Образцовые приборы",
        "тип [МП-2,5] № [0010] верхний предел измерений [2,5 кгс/см²]",
        "класс точности [0,02]",
        "тип [АЗД-2,5] № [0009] верхний предел измерений []",  # its card gives that with no unit
        "класс точности []",
        "Таблица 1",
        "Таблица 2",
        "Допускаемое изменение выходного сигнала [0,5 %] Наибольшее изменение выходного сигнала [0,00 %]",
        "Таблица 3",
        "Предел допускаемой основной погрешности [0,8 %] Наибольшая погрешность показаний [0,50 %]",
        "Допускаемая вариация [1 %] Наибольшая вариация показаний [0,00 %]",
        "Прибор [годен]",
        "Подпись лица, выполнявшего поверку",
    ]


def test_gost_8_052_has_the_tables_of_appendix_1(papers):
    static, supply, errors = tables(papers.form("pneumatic", "protocol"))
    assert headings(static)[0] == [
        "Номинальное значение рабочего избыточного давления, %",
        "Действительное значение выходного сигнала, кПа",
        "Изменение выходного сигнала, %",
        "Допускаемое изменение выходного сигнала, %",
    ]
    assert headings(supply)[1:] == [
        ["МПа (кгс/см²)", "МПа (кгс/см²)"],
        ["0,126 (1,26)", "0,14 (1,40)", "0,154 (1,54)", "0,126 (1,26)", "0,154 (1,54)"],
    ]
    assert [(heading["across"], heading["down"]) for heading in supply["head"][0]] == [(1, 3), (3, 1), (2, 1)]
    assert headings(errors) == [
        [
            "Точка, %",
            "Номинальное значение разности давлений, кПа",
            "Расчетное значение выходного сигнала, кПа",
            "Действительное значение выходного сигнала, кПа",
            "Погрешность поверяемого прибора, %",
            "Вариация, %",
        ],
        ["при прямом ходе", "при обратном ходе"] * 2,
    ]
    assert list(map(number, errors["rows"][3])) == [50, 20, 60, 60.4, 60.4, 0.5, 0.5, 0]


def test_a_rejected_instrument_has_its_reason_on_the_form(papers):
    form = papers.form("pneumatic-unfit", "protocol")
    assert "Прибор [забракован. Основная погрешность, в точке 50 %: 1,50 %, норма ≤ 1 %" in " ".join(lines(form))
    errors = tables(form)[2]
    assert errors["over"]
    assert errors["rows"][3][5] == {"over": "1,50"}


def test_a_reduced_scope_stands_beside_the_verdict(papers):
    assert "Прибор [годен (объём поверки: только до 30 кПа)]" in lines(papers.form("pneumatic-reduced", "protocol"))


@pytest.mark.parametrize(
    ("instrument", "conclusion"),
    [
        ("pneumatic-stopped", "Наибольшая вариация показаний — Прибор забракован. Внешний осмотр: Трещина на корпусе"),
        ("barometer-stopped", "Выводы: не годен. Внешний осмотр: Трещина на корпусе"),
        ("manganin-stopped", "Внешний осмотр: Трещина на корпусе"),
    ],
)
def test_work_that_stopped_at_a_defect_has_dashes_for_figures(papers, instrument, conclusion):
    for table in tables(papers.form(instrument, "protocol")):
        assert {cell for row in table["rows"] for cell in row} == {"—"}
    text = " ".join(papers.pages(instrument, "protocol"))
    assert conclusion in text
    assert "{unit}" not in text


def test_mi_1802_protocol_has_the_two_pages_of_appendix_1(papers):
    first, second, *_rest = papers.pages("barometer", "protocol")
    assert_in_order(
        first,
        "ПРОТОКОЛ",
        "Поверка барометра № 0001 типа М-67",
        "изготовленного",
        "и принадлежащего Владелец (пример)",
        "Поверку проводили по образцовому манометру типа МПА-15 № 0004",
    )
    assert_in_order(
        second,
        "1. Определение поправок шкалы и вариации показаний",
        "2. Определение основной погрешности",
        "Выводы: годен",
        "Свидетельство действительно до «04» марта 2026 г.",
        "Поверитель",
        "расшифровка подписи",
    )


def test_mi_1802_tables_have_each_stroke_under_its_heading(papers):
    corrections, errors = tables(papers.form("barometer", "protocol"))
    assert headings(corrections)[0] == [
        "Дата и время",
        "Отметка шкалы, мм рт. ст.",
        "При повышении давления",
        "При понижении давления",
        "Поправка барометра, мм рт. ст. Sn",
        "Вариация показаний, мм рт. ст. δ",
    ]
    assert headings(errors)[1][:4] == [
        "Показания образцового манометра, мм рт. ст. PMi",
        "Температура барометра, °C t",
        "Показания барометра, мм рт. ст.",
        "Основная погрешность, мм рт. ст. Δi",
    ]
    for row in errors["rows"]:
        for stroke in (row[1:8], row[8:]):
            reference, _t, reading, pt, correction, corrected, error = map(number, stroke)
            assert corrected == pytest.approx(reading + pt + correction, abs=0.016)  # 6.3.3
            assert error == pytest.approx(corrected - reference, abs=0.016)


def test_mi_1802_certificate_follows_appendices_2_and_3_on_one_sheet(papers):
    front, back = papers.pages("barometer-long", "certificate")
    assert_in_order(
        front, "СВИДЕТЕЛЬСТВО", "Подразделение поверки", "Барометр-анероид типа М-110", "Проверен и признан годным"
    )
    assert_in_order(
        back,
        "1) Температурная поправка определяется по формуле",
        "0,18 мм рт. ст.",
        "−0,009 мм рт. ст./°C",
        "0,000002 мм рт. ст./°C³",
        "529 мм рт. ст.",
        "0,000312",
        "2) Поправка шкалы",
        "Поверитель",
    )
    (table,) = tables(papers.form("barometer", "back"))
    assert headings(table) == [["Отметка шкалы, мм рт. ст.", "Поправка шкалы, мм рт. ст."] * 2]
    marks = [row[0] for row in table["rows"]] + [row[2] for row in table["rows"]]
    assert marks == [*map(str, range(610, 791, 10)), ""]


def test_mi_131_worked_example_comes_out_as_appendices_1_and_2():
    result = Ledger(ROOT).as_draft(WORKED_EXAMPLE).result
    form = content_of(result, "ru")["forms"]["protocol"]
    record, calculation = tables(form)
    runs = ["R(1), Ом", "R(2), Ом", "R(3), Ом", "ΔR(1), Ом", "ΔR(2), Ом", "ΔR(3), Ом"]
    assert headings(record)[0][:7] == ["P, кгс/см²", *runs]
    assert " ".join(record["rows"][1][:8]) == "2002,0 100,0294 100,0290 100,0295 0,4908 0,4901 0,4908 0,4906"

    second_row = [2, 3004.0, 0.7368, 0.54287, 0.39999, 0.29471, 2213.3, 1630.8, 3002.7, 1.3]
    assert list(map(number, calculation["rows"][1][:9])) == pytest.approx(second_row[:9], rel=3e-4)
    assert number(calculation["rows"][1][9]) == pytest.approx(second_row[9], abs=0.2)
    sums = [number(cell) for cell in calculation["rows"][14][1:] if cell]
    assert sums == pytest.approx([74.35389, 211.44025, 640.40365, 304419.0, 866027.5], rel=1e-4)
    assert_in_order(" ".join(lines(form)), "= 99,5387 − 0,1284 = 99,4103 Ом", "= 4044", "= 1,9", "n = 14 — число точек")


def test_mi_131_gives_both_series_and_the_back_of_appendix_3(papers):
    protocol = " ".join(papers.pages("manganin", "protocol"))
    assert_in_order(protocol, *["(первая серия)"] * 2, *["(вторая серия)"] * 2, "Стабильность во времени")
    assert "(приложение" not in protocol  # the general tables, which the form stands in for
    _front, back = papers.pages("manganin", "certificate")
    assert_in_order(
        back,
        "2000",
        "Интерполяционное уравнение:",
        "Разряд 2, класс точности 0,4",
        "Свидетельство действительно по «04» марта 2026 г.",
        "Подпись поверявшего",
        "Начальник отдела",
    )


@pytest.mark.parametrize(
    ("instrument", "phrases"),
    [
        (
            "mcleod",
            (
                "поверки образцового компрессионного манометра:",
                "постоянная манометра k = 0,00000",
                "начальный объем сжатия V = 400",
                "h0 — высота внутреннего канала запаянного конца измерительного капилляра, мм;",
                "высота ртути в измерительном капилляре, мм;",
                "высота ртути в сравнительном капилляре, мм.",
            ),
        ),
        (
            "expansion",
            (
                "поверки образцовой установки с калиброванными объемами:",
                "Объемы измерительных резервуаров Vм1 = 3",
                "Vс1 = 1",
                "Vм2 = 3",
                "Vс2 = 8",
                "остаточное давление в объеме Vс2",
                "давление в объеме Vм1",
                "Допускаемая относительная погрешность измерения давления",
            ),
        ),
        (
            "membrane",
            (
                "поверки образцового мембранно-емкостного манометра:",
                "коэффициент преобразования манометра",
                "В²/Па;",
                "В²/мм рт. ст.",
                "Допускаемая относительная погрешность измерения давления",
            ),
        ),
    ],
)
def test_mi_111_backs_follow_appendix_3(papers, instrument, phrases):
    assert_in_order(" ".join(lines(papers.form(instrument, "back"))), *phrases, "Подпись Дата «05» марта 2025 г.")
    assert len(papers.pages(instrument, "certificate")) == 2


@pytest.mark.parametrize("instrument", ["pneumatic", "barometer", "manganin", "mcleod", "membrane", "expansion"])
def test_a_form_loses_nothing_that_it_stands_in_for(papers, instrument):
    content = content_of(papers.outcome(instrument).result, "ru")
    for form in content["forms"].values():
        on_form = {cell for table in tables(form) for row in table["rows"] for cell in row}
        for table in content["tables"] + content["back_tables"]:
            if table["id"] in form["tables"]:
                assert {cell for row in table["rows"] for cell in row} <= on_form

    if "back" in content["forms"]:
        back = " ".join(lines(content["forms"]["back"]))
        for said in content["remarks"] + [result["value"] for result in content["results"]]:
            assert said in back


@pytest.mark.parametrize(("instrument", "page_count"), [("pneumatic", 2), ("barometer", 3)])
def test_what_follows_a_form_does_not_name_the_instrument_again(papers, instrument, page_count):
    pages = papers.pages(instrument, "protocol")
    text = " ".join(pages)
    assert text.count(papers.outcome(instrument).result.facts.card.owner) == 1
    assert "Заводской номер" not in text
    assert "Регистрационный номер типа" in text
    assert len(pages) == page_count


def test_a_back_with_no_lines_of_its_own_gives_all_the_results(papers):
    result = papers.outcome("force").result
    assert "forms" not in content_of(result, "ru")  # МП 4.28.047-2025 has none
    procedure = replace(result.procedure, forms=Forms(back=Form((Insert.OTHER_RESULTS,))))
    content = content_of(replace(result, procedure=procedure), "ru")
    back = content["forms"]["back"]
    assert tables(back)[0]["rows"][0][2:] == content["back_tables"][0]["rows"][0][1:]
    assert "Градуировочная характеристика:" in lines(back)
    assert set(content["passport"]) <= set(lines(back))


def test_a_russian_protocol_has_russian_indexes_and_no_capital_after_a_comma(papers):
    formulas = "".join(check["formula"] for check in content_of(papers.outcome("mcleod").result, "ru")["checks"])
    indexes = re.sub("<[^>]+>", "", formulas)
    assert "δэт" in indexes  # as in МИ 111-76, (17)
    assert "ref" not in indexes
    titles = [check["title"] for check in content_of(papers.outcome("manganin").result, "ru")["checks"]]
    assert "Эталонный манометр по табл. 1 или точнее, первая серия" in titles


def test_a_seal_that_holds_no_words_gets_no_form(papers):
    result = replace(papers.outcome("barometer").result, rules=rules_of(1))
    assert "forms" not in content_of(result, "ru")


def test_the_page_draws_the_forms_with_users_text_as_text(papers):
    outcome = papers.outcome("barometer")
    card = outcome.result.facts.card.model_copy(update={"manufacturer": "<b>Завод</b>"})
    result = replace(outcome.result, facts=outcome.result.facts.model_copy(update={"card": card}))
    template_set = papers.printer.template_store.today
    view = paper_of(outcome, result, template_set, "ru")
    wording = template_set.wording("ru", "verification")
    page = Templates(ROOT / "site_templates").render("parts/document.html", "ru", view=view, wording=wording)
    assert_in_order(
        page,
        "Проверен и признан",
        "1) Температурная поправка",
        "<math",
        'изготовленного <span class="pv-blank">&lt;b&gt;Завод&lt;/b&gt;</span>',
        '<th colspan="4">При повышении давления</th>',
    )
