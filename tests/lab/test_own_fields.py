"""The lab's own fields: their declarations, their values, and all that they reach."""

import io
import json

import openpyxl
import pandas as pd
import pytest
import yaml
from lxml import html

from poverka.desk.app import application
from poverka.desk.state import Desk
from tests.fixtures import synthetic, written
from tests.support import DAY, exact, pdf_text

FIELDS = {
    "card": {
        "shop": {"label": {"ru": "Цех", "en": "Shop"}, "type": "text", "headings": ["Подразделение"]},
        "mass": {"label": "Масса", "unit": "kg", "optional": True},
    },
    "session": {
        "urgency": {
            "label": "Срочность",
            "choices": {"usual": "обычная", "urgent": "срочная", "other": None},
            "default": "usual",
        },
        "hours": {"label": "Трудоёмкость", "unit": "h"},
        "invoiced": {"label": "Счёт от", "type": "date", "optional": True},
    },
}
SESSION = f"measurements/item/{DAY}/session.yaml"
CARD = "instruments/item.yaml"


@pytest.fixture
def bench(lab):
    """A lab with fields of its own, and a draft that has them filled in."""
    synthetic.start_lab(lab.root, ["digital-11"])
    lab.add(written.dial(exact()))
    lab.edit("lab.yaml", fields=FIELDS, language="ru")
    lab.edit(CARD, fields={"shop": "007", "mass": "1500 g"})
    lab.edit(SESSION, fields={"hours": "1,5", "invoiced": "01.06.2025"})
    return lab


def places(report):
    return [(problem["code"], problem["file"], problem["column"]) for problem in report["problems"]]


def checked(lab):
    return lab.run("check", "--format", "json").json


def line_of(lab, problem):
    return (lab.root / problem["file"]).read_text("utf-8").splitlines()[problem["line"] - 1].strip()


@pytest.mark.parametrize(
    ("declaration", "key"),
    [
        ({"type": "colour"}, "type"),
        ({"lable": "Цех"}, "lable"),
        ({"unit": "parrots"}, "unit"),
        ({"type": "text", "unit": "kg"}, "unit"),
        ({"unit": "kg", "choices": ["heavy"]}, "choices"),
        ({"type": "flag", "choices": ["a"]}, "choices"),
        ({"choices": ["a", "b"], "default": "c"}, "default"),
        ({"type": "time", "default": "25:00"}, "default"),
    ],
)
def test_a_bad_declaration_is_a_problem_at_its_line(lab, declaration, key):
    lab.edit("lab.yaml", fields={"card": {"shop": declaration}})
    (problem,) = checked(lab)["problems"]
    assert (problem["file"], problem["column"]) == ("lab.yaml", f"fields.card.shop.{key}")
    assert line_of(lab, problem).startswith(f"{key}:")


@pytest.mark.parametrize(
    ("file", "values", "code", "name"),
    [
        (SESSION, {"hours": "long", "urgency": "other"}, "not-a-number", "hours"),
        (SESSION, {"hours": "2 kg"}, "wrong-unit", "hours"),
        (SESSION, {"hours": 1, "urgency": "never"}, "bad-value", "urgency"),
        (SESSION, {"hours": 1, "huors": 1}, "unknown-key", "huors"),
        (SESSION, None, "missing", "hours"),
        (CARD, {"shop": "1", "mass": "heavy"}, "not-a-number", "mass"),
        (CARD, None, "missing", "shop"),
    ],
)
def test_a_draft_needs_sound_values(bench, file, values, code, name):
    bench.edit(file, fields=values)
    assert places(checked(bench)) == [(code, file, f"fields.{name}")]


@pytest.mark.slow
def test_a_seal_keeps_its_fields_whatever_becomes_of_their_declarations(bench):
    bench.ok("seal", f"measurements/item/{DAY}")
    changed = {"card": {"mass": {"type": "flag"}, "new": {}}, "session": {"hours": {"type": "date"}, "new": {}}}
    for fields in (changed, None):
        bench.edit("lab.yaml", fields=fields)
        assert "fields" in bench.ok("check").out  # the card's values get advice
    bench.ok("build")
    bench.ok("export", "table", "--out", "tables")

    folder = bench.root / f"site/instruments/item/{DAY}"
    page = " ".join(" ".join(html.parse(folder / "index.html").getroot().itertext()).split())
    for text in (page, pdf_text(folder / "protocol.pdf")):
        assert "Цех 007 Масса 1,5 кг Срочность обычная Трудоёмкость 1,5 ч Счёт от 01.06.2025" in text
    (row,) = pd.read_parquet(bench.root / "tables/journal.parquet").to_dict("records")
    assert (row["fields.hours"], row["card.fields.shop"], row["card.fields.mass"]) == (1.5, "007", 1.5)


def test_blank_files_and_schemas_have_them(bench):
    bench.ok("new", "item", "--date", "2025-07-01")
    bench.ok("card", "other")
    bench.ok("schemas")
    blank_session = yaml.safe_load((bench.root / "measurements/item/2025-07-01/session.yaml").read_bytes())
    assert blank_session["fields"] == {"hours": None}
    assert yaml.safe_load((bench.root / "instruments/other.yaml").read_bytes())["fields"] == {"shop": None}
    schema = json.loads((bench.root / ".schemas/session.json").read_bytes())["properties"]["fields"]
    assert (list(schema["properties"]), schema["required"]) == (["urgency", "hours", "invoiced"], ["hours"])


def test_a_register_gives_them_by_their_headings(bench):
    register = bench.root / "register.csv"
    head = "id;Наименование;Тип;Зав. №;Подразделение;Масса, г\n"
    register.write_text(f"{head}new;Манометр;МП;77;012;много\n", "utf-8")
    refused = bench.run("import", "register", register)
    assert (refused.status, "register.csv:2" in refused.out + refused.err) == (2, True)

    register.write_text(f"{head}new;Манометр;МП;77;012;250\n", "utf-8")
    for _time in range(2):
        bench.ok("import", "register", register)
    bench.ok("export", "table", "--out", "tables")
    row = pd.read_parquet(bench.root / "tables/register.parquet").set_index("instrument").loc["new"]
    assert (row["fields.shop"], row["fields.mass"]) == ("012", 0.25)


def test_a_workbook_asks_for_them_and_gives_them_back(bench):
    path = bench.root / "day.xlsx"
    bench.ok("new", "item", "--workbook", path, "--date", "2025-07-01")
    book = openpyxl.load_workbook(path)
    sheet = book.worksheets[1]
    columns = {cell.value: cell.column for cell in sheet[2]}
    assert "Цех" in columns
    sheet.cell(3, columns["Поле: Трудоёмкость, ч"], 2.5)
    sheet.cell(3, columns["Поле: Срочность"], "срочная")
    sheet.cell(3, columns["Операция: Внешний осмотр"], "не годен, разбито стекло")
    book.worksheets[0].cell(3, 2, next(iter(yaml.safe_load((bench.root / "lab.yaml").read_bytes())["verifiers"])))
    book.save(path)
    ran = bench.run("import", "sessions", path)
    assert ran.status == 1, ran.out + ran.err  # it is written, and waits for the conclusion "unfit"
    session = yaml.safe_load((bench.root / "measurements/item/2025-07-01/session.yaml").read_bytes())
    assert session["fields"] == {"hours": 2.5, "urgency": "urgent"}


def sent_with(client, address, typed):
    """Send a page's first form, with these boxes changed."""
    form = html.fromstring(client.get(address).text).xpath("//main//form[@method='post']")[0]
    return client.post(address, data={name: value or "" for name, value in form.fields.items()} | typed)


def test_a_field_is_declared_filled_in_and_removed_at_the_desk(lab):
    synthetic.start_lab(lab.root, ["digital-11"])
    lab.add(written.dial(exact()))
    client = application(Desk(lab.root, "ru")).test_client()
    refused = sent_with(client, "/settings/fields/card", {"label": "Масса нетто", "unit": "кг"})
    assert (refused.status_code, "fields." in refused.text.partition("<main")[2]) == (422, False)
    sent_with(client, "/settings/fields/card", {"label": "Масса нетто", "unit": "кг", "type": "number"})
    sent_with(client, "/settings/fields/session", {"label": "Смена", "choices": "день; ночь"})
    assert yaml.safe_load((lab.root / "lab.yaml").read_bytes())["fields"] == {
        "card": {"масса_нетто": {"label": "Масса нетто", "type": "number", "unit": "kg", "optional": True}},
        "session": {"смена": {"label": "Смена", "type": "text", "optional": True, "choices": ["день", "ночь"]}},
    }
    assert 'name="fields.смена"' in client.get(f"/sessions/item/{DAY}").text
    assert "Масса нетто" in client.get("/settings/fields").text

    card = "/card?instrument=item"
    assert sent_with(client, card, {"fields.масса_нетто": "много"}).status_code == 422
    assert sent_with(client, card, {"fields.масса_нетто": "2,5"}).status_code == 302
    assert yaml.safe_load((lab.root / CARD).read_bytes())["fields"] == {"масса_нетто": 2.5}

    removal = html.fromstring(client.get("/settings/fields/card?name=масса_нетто").text).xpath("//main//form")[1]
    client.post(removal.action, data=dict(removal.fields))
    assert places(checked(lab)) == [("unknown-key", CARD, "fields")]
    assert sent_with(client, card, {"fields.масса_нетто": ""}).status_code == 302
    lab.ok("check")


def test_a_session_takes_its_orders_fields(bench):
    bench.edit("lab.yaml", fields=FIELDS | {"order": {"contract": {"label": "Договор", "type": "text"}}})
    synthetic.write_yaml(bench.root / "customers/alpha.yaml", {"name": "Альфа"})
    synthetic.write_yaml(bench.root / "orders/1.yaml", {"customer": "alpha", "instruments": ["item"]})
    bench.edit(SESSION, order="1")
    assert places(checked(bench)) == [("missing", "orders/1.yaml", "fields.contract")]

    bench.edit("orders/1.yaml", fields={"contract": "12/25"})
    bench.ok("seal", f"measurements/item/{DAY}")
    record = json.loads((bench.root / f"measurements/item/{DAY}/record.json").read_bytes())
    assert record["frozen"]["documents"]["fields"]["order"] == {"contract": {"label": "Договор", "value": "12/25"}}


def test_the_next_gauge_starts_without_its_cards_fields_and_its_draft_leads_to_them(bench):
    client = application(Desk(bench.root, "ru")).test_client()
    started = client.post(f"/sessions/item/{DAY}/next", data={"serial": "2"}, follow_redirects=True)
    (link,) = html.fromstring(started.text).xpath("//a[contains(., 'Цех')]/@href")
    saved = sent_with(client, link, {"fields.shop": "5"})
    assert saved.location.endswith(f"-2/{DAY}")
    assert not html.fromstring(client.get(saved.location).text).xpath("//a[contains(., 'Цех')]")


def test_an_order_takes_them_from_a_command_and_at_the_desk(bench):
    declared = {
        "contract": {"label": "Договор", "type": "text"},
        "paid": {"label": "Оплачен", "type": "flag", "optional": True},
    }
    bench.edit("lab.yaml", fields=FIELDS | {"order": declared})
    synthetic.write_yaml(bench.root / "customers/alpha.yaml", {"name": "Альфа"})
    bench.edit(CARD, owner=None, customer="alpha")
    new = ("order", "new", "alpha", "item", "--number", "1")
    for wrong in ((), ("--field", "contract"), ("--field", "contract=7", "--field", "payed=yes")):
        assert bench.run(*new, *wrong).status == 2
    bench.ok(*new, "--field", "contract=007")

    client = application(Desk(bench.root, "ru")).test_client()
    assert 'name="fields.contract"' in client.get("/intake?customer=alpha").text
    refused = client.post("/orders/1", data={"fields.paid": "может быть"}, follow_redirects=True)
    assert "Оплачен: " in refused.text
    saved = client.post("/orders/1", data={"fields.paid": "нет"}, follow_redirects=True)
    assert "<th>Оплачен</th><td>нет</td>" in saved.text
    assert yaml.safe_load((bench.root / "orders/1.yaml").read_bytes())["fields"] == {"contract": "007", "paid": False}
    assert "Договор 007 Оплачен нет" in pdf_text(io.BytesIO(client.get("/orders/1/receipt.pdf").data))
