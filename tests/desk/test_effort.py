"""How much a verifier must do, counted in a real Chromium: for a lab's first certificate, and for each next gauge."""

from datetime import date

import pytest
import yaml
from playwright.sync_api import expect

from tests.desk.bench import Verifier, saved_rows
from tests.desk.running import Running, box, settled, tab
from tests.fixtures import synthetic, written
from tests.support import Bench, exact

pytestmark = pytest.mark.slow

TODAY = date.today()
READINGS = ("0", "0,41", "0,81", "1,21", "1,6", "1,6", "1,215", "0,815", "0,415", "0")  # synthetic: up, then down


def test_the_first_certificate_takes_five_screens_and_28_fields(browser, tmp_path):
    with Running(tmp_path) as desk, tab(browser, desk) as page:
        verifier = Verifier(page)
        verifier.count_fields()
        verifier.enter("Lab (sample)", "RA.RU.000000", "ААА", "Head", "Verifier", "31.12.2099")
        page.select_option("[name=procedure]", "mi-2124-90")
        verifier.leave()

        verifier.count_fields()
        verifier.enter("Gauge", "MP-100", "007", "00000-00", "Shop 1", "12", "MPa", "1,6")
        verifier.leave("1.5")

        verifier.count_fields()
        verifier.enter("DG", "11", "0,05 % of 2,5 MPa", "1", "01.01.2020")
        verifier.leave("31.12.2099")

        verifier.count_fields()
        verifier.enter("21,5", "55", "750 mmHg")
        verifier.press("Space")
        verifier.enter(*READINGS)
        verifier.leave()

        verifier.count_fields()
        page.get_by_role("button", name="Issue now").click()
        expect(page.locator("[role=status]").first).to_be_visible()
    (session,) = Bench(tmp_path).report().sessions
    assert (session["verdict"], session["state"]) == ("fit", "sealed")
    assert verifier.fields_by_screen == [7, 9, 6, 6, 0]


@pytest.fixture
def first_gauge(lab, browser):
    """The finished draft of one shop's gauge, in a lab that has a card of another of that shop's."""
    synthetic.start_lab(lab.root, synthetic.STANDARDS)
    for instrument, serial, day in (("item", "1", TODAY), ("known", "77", date(2024, 1, 1))):
        verification = written.dial(exact(day))
        verification.card |= {"serial": serial, "owner": "Цех 1"}
        lab.add(verification, instrument)
    with Running(lab.root) as desk, tab(browser, desk, f"sessions/item/{TODAY}") as page:
        settled(page)
        yield page


def test_the_next_gauge_takes_thirteen_actions_and_a_known_one_fourteen(lab, first_gauge):
    page = first_gauge
    for serial, is_known, actions in (("2", False, 13), ("77", True, 14)):
        verifier = Verifier(page)
        verifier.leave(key="Control+Enter")
        expect(page.locator("aside")).to_contain_text("МЦ (пример) № 0011")
        verifier.leave(serial)
        if is_known:
            expect(page.get_by_role("radiogroup")).to_contain_text("Цех 1")
            verifier.leave()
        assert box(page, "operations.inspection").input_value() == ""
        verifier.press("Space")
        verifier.enter(*READINGS)
        expect(page.locator("[data-verdict=fit]")).to_be_visible()
        assert verifier.actions == actions
    verdicts = {(session["instrument"], session["verdict"]) for session in lab.report().sessions}
    assert verdicts == {("item", "fit"), ("мп-пример-2", "fit"), ("known", "fit")}


def test_keys_pressed_before_a_page_is_ready_are_entered_but_answer_no_question(lab, first_gauge):
    page = first_gauge
    verifier = Verifier(page)
    verifier.leave(key="Control+Enter")
    held_scripts = []
    page.route("**/grid.js*", lambda route: held_scripts.append(route))
    with page.expect_request("**/grid.js*"):
        verifier.enter("2")
    verifier.press("Space")
    verifier.enter(*READINGS[:3])
    held_scripts[0].continue_()
    expect(page.locator("#pv-early-entered")).to_contain_text("0,41 ↵ 0,81")
    page.unroute("**/grid.js*")
    verifier.enter(*READINGS[3:])
    expect(page.locator("[data-verdict=fit]")).to_be_visible()
    rows = saved_rows(lab.root / f"measurements/мп-пример-2/{TODAY}")
    assert [row[1] for row in rows] == list(READINGS[:5])

    verifier.leave(key="Control+Enter")
    page.keyboard.type("77")
    page.evaluate("addEventListener('submit', (event) => event.preventDefault())")  # as if the desk were slow
    verifier.enter("", " 0", "0,41")
    page.evaluate("document.querySelector('main form').submit()")
    expect(page.locator("#pv-early-refused")).to_contain_text("0 ↵ 0,41")
    expect(page.get_by_role("radiogroup")).to_be_visible()
    assert not (lab.root / f"measurements/known/{TODAY}").exists()


def test_only_the_tick_passes_operations_and_an_abandoned_edit_is_not_saved(lab, first_gauge):
    page = first_gauge
    verifier = Verifier(page)
    verifier.leave(key="Control+Enter")
    verifier.leave("2")
    verifier.enter(*READINGS)  # with no thought of the operations
    settled(page)
    folder = lab.root / f"measurements/мп-пример-2/{TODAY}"
    assert "operations" not in yaml.safe_load((folder / "session.yaml").read_bytes())
    assert "0,4;0,41;0,415" in (folder / "readings.csv").read_text("utf-8")

    expect(box(page, "operations.zero")).to_be_hidden()
    page.get_by_text("Record a defect").click()
    box(page, "operations.zero").select_option("fail")
    box(page, "pv-all-pass").click()
    settled(page)
    operations = yaml.safe_load((folder / "session.yaml").read_bytes())["operations"]
    assert operations == {"inspection": "pass", "zero": "fail", "movement": "pass"}

    box(page, "conditions.temperature").press("Enter")
    verifier.enter("61")  # in place of the humidity that was carried over, and not before it
    assert box(page, "conditions.humidity").input_value() == "61"

    page.get_by_text("Edit the card").click()
    box(page, "owner").fill("Передумали")
    page.get_by_text("Leave without saving").click()
    page.get_by_text("Edit the card").click()
    box(page, "registry_number").fill("11111-11")
    page.get_by_role("button", name="Save").click()
    expect(box(page, "pv-draft")).to_be_visible()
    card = yaml.safe_load((lab.root / "instruments/мп-пример-2.yaml").read_bytes())
    assert (card["owner"], card["registry_number"]) == ("Цех 1", "11111-11")
