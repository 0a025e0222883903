"""Customers and orders at the desk, as the office and a verifier press their buttons."""

import io
import re

import pytest

from tests.actions.customers import ALFA, SERVICE, order, stored, two_customers
from tests.actions.gauges import DAY, gauge, verified
from tests.desk.clerk import Clerk


@pytest.fixture
def clerk(lab):
    two_customers(lab)
    lab.commit()
    return Clerk(lab.root)


def lines(*rows):
    columns = ("type", "serial", "inventory_number", "name")
    return {name: [row[index] for row in rows] for index, name in enumerate(columns)}


@pytest.mark.slow
def test_instruments_are_ticked_typed_and_read_from_a_file_and_anothers_card_is_asked_about(lab, clerk):
    clerk.open("/intake?customer=alfa")
    sheet = (io.BytesIO("Наименование;Тип;Заводской номер\nВесы;ВЛ;5\n".encode()), "list.csv")
    typed = lines(("МП3-У", "00s", "", ""), ("", "9", "", ""))
    assert SERVICE in clerk.press("Take them in", instrument="a", due="31.12.2099", file=sheet, **typed)
    clerk.press("Take them in")
    assert not (lab.root / "orders").exists()

    (question,) = set(clerk.page.xpath("//input[@type='radio']/@name"))
    assert "Instruments received: 4." in clerk.press("Take them in", **{question: "s"})
    (written,) = (lab.root / "orders").iterdir()
    assert stored(lab, written)["instruments"] == ["a", "s", "мп3-у-9", "вл-5"]
    assert stored(lab, "instruments/s.yaml")["customer"] == "alfa"
    assert clerk.client.get(clerk.link("Receipt")).data.startswith(b"%PDF")

    clerk.open("/instruments/a")
    assert f"Order {written.stem}" in clerk.press("Start a verification")
    (session,) = lab.root.glob("measurements/a/*/session.yaml")
    assert stored(lab, session)["order"] == written.stem


@pytest.mark.slow
def test_handing_over_closes_an_order_and_undoing_it_opens_it(lab, clerk):
    order(lab)
    lab.ok("seal", *verified(lab, {"a": 0.01}))
    lab.commit()
    assert re.search(f"Order 17, {ALFA}, by [^,]*2026[^,]* late", clerk.open("/matters"))
    assert ALFA in clerk.open("/orders?state=late")
    clerk.open("/orders/17")
    assert "Handed over: 1. Курьер" in clerk.press("Hand over those ticked", taker="Курьер")
    assert clerk.client.get(clerk.link("Hand-over act")).data.startswith(b"%PDF")
    assert clerk.client.post("/orders/17/print", follow_redirects=True).data.startswith(b"%PDF")
    assert clerk.client.post("/customers/alfa/print", data={"since": DAY}, follow_redirects=True).data[:4] == b"%PDF"
    assert "no work was done" in clerk.press("Hand back all as it is")
    assert "returned" in stored(lab, "orders/17.yaml")
    clerk.open(clerk.link(":"))
    clerk.press("Undo for all")
    assert "returned" not in stored(lab, "orders/17.yaml")


def test_a_customers_form_keeps_what_was_typed_and_an_owners_name_ties_a_card(lab, clerk):
    clerk.open("/customer")
    assert "check digit" in clerk.press("Save", name="ООО «Гамма»", inn="0000000017")
    clerk.press("Save", inn="")
    assert stored(lab, "customers/гамма.yaml") == {"name": "ООО «Гамма»"}

    clerk.open("/card?instrument=a")
    (box,) = clerk.page.xpath("//input[@value = $name]/@name", name=ALFA)
    clerk.press("Save", **{box: "ооо гамма"})
    assert stored(lab, "instruments/a.yaml")["customer"] == "гамма"
    clerk.open("/card?instrument=a")
    clerk.press("Save", **{box: "Цех 1"})
    card = stored(lab, "instruments/a.yaml")
    assert (card["owner"], card.get("customer")) == ("Цех 1", None)


def test_only_the_ticked_owners_become_customers(lab, clerk):
    gauge(lab, "c", owner="Бета")
    gauge(lab, "d", owner="Дельта")
    clerk.open("/customers")
    clerk.open(clerk.link("Make customers of them"))
    assert "New customers: 1. Cards changed: 1." in clerk.press("Make customers of those ticked", owner="Бета")
    assert stored(lab, "instruments/d.yaml")["owner"] == "Дельта"
    assert "МП3-У № 00c" in clerk.open(clerk.link("Бета"))
