"""What a spreadsheet does to a register's cells: names made dates, dates that cannot be, and words in their place."""

from datetime import date

import pytest
import yaml

from poverka.actions.import_register import import_register
from poverka.verification.ledger import Ledger
from tests.actions.test_import_register import cards, imported
from tests.desk.running import Running
from tests.lab.raw_xlsx import Dialect, Raw, raw_book
from tests.support import ROOT, tree

REGISTERS = ROOT / "tests/fixtures/registers"
HEAD = "Наименование;Тип;Зав. №;МПИ, мес.;Дата поверки;Действительно до;№ свидетельства;Год выпуска;Диапазон;Примечание"
KEYS = ("name", "type", "serial", "interval", "issued", "until", "number", "made", "range", "note")
USUAL = {"name": "Манометр", "type": "МП", "serial": "17", "interval": "12", "issued": "04.03.2025"}
DATE = "dd.mm.yyyy"
YEAR = date.today().year


def row(**cells):
    return [(USUAL | cells).get(key) for key in KEYS]


def line(**cells):
    return ";".join(text or "" for text in row(**cells))


def as_xlsx(**cells):
    return raw_book([HEAD.split(";"), row(**cells)]), "a.xlsx"


def as_csv(**cells):
    return f"{HEAD}\n{line(**cells)}\n".encode(), "a.csv"


def take(lab, data, file):
    return import_register(Ledger(lab.root), data, file, columns={}, procedures={})


def take_fixture(lab, name):
    return take(lab, (REGISTERS / f"{name}.xlsx").read_bytes(), "register.xlsx")


def places(problems):
    """Each problem's code, and the cell that it names."""
    return [(problem.code, problem.sentence("en").split("cell ")[1][:2]) for problem in problems]


def only_card(lab):
    (card,) = cards(lab).values()
    return card


@pytest.mark.parametrize("name", ["strict-xlsx", "shared-strings-capital"])
def test_a_workbook_that_another_program_wrote_gives_its_cards(lab, name):
    assert take_fixture(lab, name).problems == []
    days = [card["certificates"][0]["issued"] for card in cards(lab).values()]
    assert sorted(days) == [date(2026, 3, 4), date(2026, 5, 11)]


def test_an_escaped_line_break_does_not_reach_a_card(lab):
    assert take_fixture(lab, "escaped-line-break").problems == []
    assert ("4471", "ООО Пример, цех 1") in [(str(card["serial"]), card["owner"]) for card in cards(lab).values()]


def test_an_instrument_that_was_never_verified_gets_a_card_with_no_certificate(lab):
    report = take_fixture(lab, "expiry-formula-on-blank")
    assert report.problems == []
    assert ("never-verified", "H2") in places(notice for notice in report.advice if notice.line)
    assert sorted("certificates" in card for card in cards(lab).values()) == [False, True]


@pytest.mark.parametrize(
    "register",
    [
        as_xlsx(issued=None, until=Raw(-1, DATE)),
        as_xlsx(issued=Raw(0, DATE), until=Raw(365, DATE)),
        as_xlsx(issued=None, until=364),
        as_xlsx(issued="-", until="#VALUE!"),
        as_csv(issued="00.01.1900", until="30.12.1900"),
        as_csv(issued="01.01.0001 0:00:00", until="  .  .    "),
        as_csv(issued="не поверялся"),
    ],
    ids=range(7),
)
def test_other_ways_to_say_never_verified(lab, register):
    assert take(lab, *register).problems == []
    assert "certificates" not in only_card(lab)


REFUSED = {
    "serial in Russian": (as_csv(serial="03.дек"), "excel-date", "C2"),
    "serial in English": (as_csv(serial="3-Dec"), "excel-date", "C2"),
    "serial in figures": (as_csv(serial="03.12.2026"), "excel-date", "C2"),
    "type as text": (as_csv(type="Mar-35"), "excel-date", "B2"),
    "type": (((REGISTERS / "text-made-date.xlsx").read_bytes(), "a.xlsx"), "excel-date", "B2"),
    "time": (as_xlsx(serial=Raw(0.52, "h:mm")), "excel-date", "C2"),
    "exponent": (as_xlsx(serial=Raw(12_000, "0.00E+00")), "excel-date", "C2"),
    "sixteen figures": (as_xlsx(serial=1234567890123450), "excel-date", "C2"),
    "certificate": (as_xlsx(number=Raw(46_000, "mmm-yy")), "excel-date", "G2"),
    "range": (as_xlsx(range=Raw(46_174, "d-mmm")), "excel-date", "I2"),
    "far expiry": (as_csv(until="03.03.2207"), "bad-date", "F2"),
    "ten years off": (as_csv(until="03.03.2036"), "bad-date", "F2"),
    "no interval": (as_csv(interval=None, until="03.03.2062"), "bad-date", "F2"),
    "no date": (as_csv(issued=None, until=f"03.03.{YEAR + 30}"), "bad-date", "F2"),
    "long ago": (as_csv(issued="04.03.1925"), "bad-date", "E2"),
    "a year as a date": (as_xlsx(issued=Raw(2025, DATE)), "bad-date", "E2"),
    "far ahead": (as_csv(issued=f"04.03.{YEAR + 10}"), "bad-date", "E2"),
    "error": (as_csv(until="#ЗНАЧ!"), "shown-otherwise", "F2"),
    "made ahead": (as_csv(made="2207"), "bad-value", "H2"),
    "made as a date": (as_xlsx(made=Raw(2024, DATE)), "bad-value", "H2"),
    "today": (as_xlsx(issued=Raw(45_000, DATE, formula="<f>TODAY()</f>")), "changing-cell", "E2"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_cell_that_cannot_be_right_is_named(lab, case):
    register, code, cell = REFUSED[case]
    assert places(take(lab, *register).problems) == [(code, cell)]
    assert cards(lab) == {}


def test_a_term_a_year_past_its_interval_is_taken_with_advice(lab):
    report = take(lab, *as_csv(until="03.03.2027"))
    assert (report.problems, places(report.advice)) == ([], [("bad-date", "F2")])


def test_what_only_looks_like_a_date_is_kept(lab):
    assert take(lab, *as_xlsx(type="MAR-10", serial="03.12.2026", note=Raw(46_085, DATE))).problems == []
    card = only_card(lab)
    assert (card["type"], card["serial"], card["note"]) == ("MAR-10", "03.12.2026", "04.03.2026")


@pytest.mark.parametrize("code", [DATE, "General"])
def test_days_are_counted_from_1904_where_the_workbook_says_so(lab, code):
    take(lab, raw_book([HEAD.split(";"), row(issued=Raw(44_623, code))], Dialect(from_1904=True)), "a.xlsx")
    assert only_card(lab)["certificates"][0]["issued"] == date(2026, 3, 4)


WORDED = [
    HEAD,
    line(serial="1", issued="Списан", until="#ЗНАЧ!", note="стена"),
    line(serial="2", until="списан 12.05.2025", number="С-2"),
    line(serial="3", issued="в поверке"),
    line(serial="4", until="на хранении"),
    line(serial="5", issued="утерян"),
]
CHOICES = {"списан": "retired", "В поверке": "no-certificate", "на хранении": "other-dates", "утерян": "leave-out"}


def test_words_in_place_of_a_date_are_asked_about_once_each(lab):
    before = tree(lab.root)
    ran = imported(lab, *WORDED)
    assert ran.status == 2
    assert ran.err.count("stands in place of a date") == 4
    assert "cell E2: “списан” stands in place of a date (rows: 2)" in ran.err
    assert '--words "списан=retired"' in ran.err
    assert "Did you mean “retired”" in imported(lab, *WORDED, options=["--words", "списан=retire"]).err
    assert tree(lab.root) == before


def test_each_choice_is_carried_out_and_the_words_are_kept(lab):
    options = [f"--words={words}={choice}" for words, choice in CHOICES.items()]
    assert imported(lab, *WORDED, options=options).status == 0
    made = {name: (card.get("retired"), "certificates" in card, card["note"]) for name, card in cards(lab).items()}
    assert made == {
        "мп-1": (date.today(), False, "стена; Дата поверки: Списан"),
        "мп-2": (
            date(2025, 5, 12),
            False,
            "Дата поверки: 04.03.2025; Действительно до: списан 12.05.2025; № свидетельства: С-2",
        ),
        "мп-3": (None, False, "Дата поверки: в поверке"),
        "мп-4": (None, True, "Действительно до: на хранении"),
    }

    card = lab.root / "instruments/мп-1.yaml"  # as if it had been imported on an earlier day
    card.write_text(yaml.safe_dump(cards(lab)["мп-1"] | {"retired": date(2025, 1, 1)}))
    assert "there already: 4" in imported(lab, *WORDED, options=options).out


@pytest.mark.slow
def test_the_desk_offers_the_choices(lab):
    register = "\n".join(WORDED[:3]).encode()
    with Running(lab.root) as desk:
        _status, _headers, page = desk.upload("import/register", "a.csv", register, write="")
        assert 'name="words" value="списан"' in page.decode()
        assert "--words" not in page.decode()
        assert cards(lab) == {}
        desk.upload("import/register", "a.csv", register, write="", words="списан", words_choice="retired")
    assert [bool(card["retired"]) for card in cards(lab).values()] == [True, True]


@pytest.mark.parametrize(
    ("cell", "serial"),
    [(Raw(17, '"A-"00000'), "A-00017"), (Raw(17, '"№ "0'), "№ 17"), (Raw("17", '"B"@"/2"'), "B17/2")],
)
def test_a_serial_has_the_letters_and_zeros_of_its_format(lab, cell, serial):
    take(lab, *as_xlsx(serial=cell))
    assert [card["serial"] for card in cards(lab).values() if card["type"] == "МП"] == [serial]
