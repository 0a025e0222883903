"""A new lab's first days at the desk: its register, an order and a tray. All the data are synthetic."""

import io

import pytest
from playwright.sync_api import expect

from tests.actions.customers import order, stored, two_customers
from tests.actions.gauges import DAY, verified
from tests.actions.team import Team
from tests.desk.clerk import Clerk
from tests.desk.running import Running, box, settled, tab
from tests.fixtures import synthetic, written
from tests.support import exact, run

REGISTER = """\
Наименование;Тип;Зав. №;Диапазон измерений;Класс точности;Владелец
Манометр;МП3-У;101;0-1,6 МПа;1,5;Цех 1
Манометр;мп3-у;102;0-1 МПа;2,5;Цех 1
Часы;Ч-1;б/н;;;ООО "Гамма"
"""


def preview_register(clerk):
    clerk.open("/exchange")
    return clerk.press("Look at it", file=(io.BytesIO(REGISTER.encode()), "register.csv"))


def test_a_register_that_names_no_procedure_is_asked_for_each_types(lab):
    clerk = Clerk(lab.root)
    preview = preview_register(clerk)
    assert "“МП3-У”, rows: 2" in preview and "(accuracy_class)" not in preview
    clerk.press("Import", write=["on"], type_procedure=["mi-2124-90", ""])

    card = stored(lab, "instruments/мп3-у-102.yaml")
    assert card["procedure"] == "mi-2124-90"
    assert card["spec"] == {"unit": "MPa", "upper_limit": 1, "accuracy_class": 2.5}
    assert "procedure" not in stored(lab, "instruments/ч-1-б-н.yaml")
    assert "Its card names no procedure" in clerk.open("/instruments/ч-1-б-н")
    assert "Its card names no procedure" not in clerk.open("/instruments/мп3-у-102")


def test_a_register_is_loaded_again_after_its_owner_became_a_customer(lab):
    (lab.root / "register.csv").write_text(REGISTER, encoding="utf-8")
    command = ("import", "register", "register.csv", "--type", "МП3-У=mi-2124-90")
    lab.ok(*command)
    synthetic.write_yaml(lab.root / "customers/gamma.yaml", {"name": "ООО «Гамма»"})
    lab.edit("instruments/ч-1-б-н.yaml", owner=None, customer="gamma")
    lab.ok(*command)
    assert [path.stem for path in lab.root.glob("instruments/ч-*")] == ["ч-1-б-н"]
    assert stored(lab, "instruments/мп3-у-101.yaml")["procedure"] == "mi-2124-90"


def test_first_steps_are_shown_until_there_is_a_session(lab):
    clerk = Clerk(lab.root)
    assert "First steps" in clerk.open("/")
    verified(lab, {"a": 0.01})
    assert "First steps" not in clerk.open("/")


def test_a_tray_starts_from_its_order_and_keeps_a_draft_whose_id_is_changed(lab):
    two_customers(lab)
    order(lab)
    clerk = Clerk(lab.root)
    clerk.open("/orders/17")
    clerk.open(clerk.link("Verify as a tray"))
    clerk.press("Start")  # which asks whether they are the lab's, with each answer ticked
    clerk.press("Start")
    tray = clerk.address

    clerk.open("/instruments/a")
    assert "An id names one instrument for ever" in clerk.press("Change the id", id="b")
    assert clerk.page.xpath("//details[@open]//input[@name='id']/@value") == ["b"]
    assert "Its id is now c." in clerk.press("Change the id", id="c")
    assert stored(lab, "instruments/c.yaml")["formerly"] == ["a"]
    clerk.open(tray)
    assert [draft.split("/")[0] for draft in clerk.page.xpath("//input[@name='draft']/@value")][:2] == ["c", "b"]


@pytest.mark.slow
def test_the_header_a_refusal_and_a_transmitters_tray_in_a_browser(lab, browser):
    two_customers(lab)
    order(lab)
    lab.ok("seal", *verified(lab, {"a": 0.01}))
    lab.commit()
    lab.add(written.transmitter(exact(DAY)), "model")
    lab.edit("lab.yaml", name="Поверочная лаборатория (пример)")
    with Running(lab.root) as desk, tab(browser, desk, "orders/17") as page:
        assert page.locator("header a").first.evaluate("name => name.scrollWidth <= name.clientWidth")
        page.get_by_text("More", exact=True).click()
        expect(page.get_by_role("link", name="Backup")).to_be_visible()

        page.fill("[name=taker]", "Курьер")
        page.uncheck("[name=instrument]")
        page.get_by_role("button", name="Hand over those ticked").click()
        page.check("[name=instrument]")
        page.get_by_role("button", name="Hand over those ticked").click()
        expect(page.locator("main")).to_contain_text("Handed over: 1. Курьер")

        page.goto(f"{desk.address}card?instrument=a#manufacturer")
        expect(box(page, "manufacturer")).to_be_focused()

        page.goto(f"{desk.address}trays/new?like=model&serial-0=5")
        page.get_by_role("button", name="Start").click()
        settled(page)
        readings = page.locator("#readings tbody th")
        expect(readings).to_have_text(["Signal, rising, mA"] * 5 + ["Signal, falling, mA"] * 5)
        page.locator("[id$=':observations.method']").select_option("b", force=True)
        expect(readings).to_have_text(["Pressure, rising, MPa"] * 5 + ["Pressure, falling, MPa"] * 5)


@pytest.mark.slow
def test_a_correction_says_that_it_waits_for_the_originals_number(tmp_path):
    team = Team(tmp_path)
    lab = team.verifier
    (original,) = verified(lab, {"a": 0.01})
    lab.ok("submit")
    team.approve(original)
    lab.ok("sync")
    lab.ok("register", original, "123456789")
    lab.ok("correct", original, "--reason", "Описка")
    refused = run(lab.root, "submit", f"{original}-2")
    assert f"the record number of a/{DAY} is entered, but not accepted yet" in refused.out + refused.err
