"""Several instruments at once: one grid, ordinary sessions. The readings are synthetic."""

from datetime import date

import lxml.html
import pytest
import yaml
from playwright.sync_api import expect

from poverka.desk.app import application
from poverka.desk.state import Desk
from tests.actions.gauges import DAY, gauge, verified
from tests.actions.team import Team, stage
from tests.desk.bench import Verifier, catch_up, keys, paste, saved_rows, type_in
from tests.desk.running import Running, box, serious_findings, settled, tab
from tests.fixtures.synthetic import write_yaml
from tests.support import replace_in, tree

POINTS = ["0", "0,4", "0,8", "1,2", "1,6"]
SERIALS = ["11", "12", "13", "14", "15", "16"]


def reading(point, place, *, falling):
    """A reading within tolerance whose last digits tell its gauge's place on the press, and its stroke."""
    return "0" if point == "0" else f"{point}{int(falling)}{place}"


def folder_of(lab, serial):
    return lab.root / f"measurements/мп3-у-{serial}/{DAY}"


def start_tray(client, *serials, **more):
    form = {f"serial-{line}": serial for line, serial in enumerate(serials)}
    return client.post(f"/trays/new?like=a&after={DAY}", data=form | more)


@pytest.fixture
def client(lab):
    """A desk, in a lab that has one gauge's finished draft."""
    verified(lab, {"a": 0.01})
    return application(Desk(lab.root, "en")).test_client()


@pytest.mark.slow
def test_a_tray_of_six_takes_sixty_nine_actions_and_a_reviewer_returns_one_of_them(browser, tmp_path):
    team = Team(tmp_path)
    lab = team.verifier
    verified(lab, {"a": 0.01})
    with Running(lab.root) as desk, tab(browser, desk, f"trays/new?like=a&after={DAY}") as page:
        verifier = Verifier(page)
        verifier.enter(*SERIALS)
        verifier.leave()
        verifier.press("Space")
        for points, falling in ((POINTS, False), (POINTS[::-1], True)):
            for point in points:
                verifier.enter(*(reading(point, place, falling=falling) for place in range(6)))
        expect(page.locator("#readings thead strong")).to_have_text(["✓ Fit"] * 6)
        assert serious_findings(page) == []
        verifier.leave()
        expect(page.locator("h1")).to_contain_text("Today")
    assert verifier.actions == 69

    for place, serial in enumerate(SERIALS):
        rows = [[point, reading(point, place, falling=False), reading(point, place, falling=True)] for point in POINTS]
        assert saved_rows(folder_of(lab, serial)) == rows
    returned, *others = [f"measurements/мп3-у-{serial}/{DAY}" for serial in SERIALS]
    team.head.ok("return", returned, "--reason", "Проверьте отметку 0,4")
    assert team.approve(*others).status == 0
    lab.ok("sync")
    assert [stage(lab, path)[0] for path in others] == ["issued"] * 5
    assert stage(lab, returned)[0] != "issued"


@pytest.mark.slow
def test_a_gauge_fails_has_a_defect_or_other_points_and_the_rest_go_on(lab, client, browser):
    address = start_tray(client, "11", "12", "13").location
    with Running(lab.root) as desk, tab(browser, desk) as page:
        page.get_by_role("link", name="МП3-У № 11, 12, 13").click()
        assert page.url.endswith(address)
        page.click("text=One instrument's defect")
        box(page, "мп3-у-13:operations.zero").select_option("fail")
        page.locator('[data-box="мп3-у-13:operations.zero"] .pv-reason').fill("стрелка")
        page.press("#pv-all-pass", "Space")
        keys(page, "0", "0", "0", "0,4", "0,45", "0,4")
        expect(page.locator("#readings thead strong").nth(1)).to_contain_text("✕")
        page.locator("#readings tbody input").last.press("Enter")
        expect(box(page, "мп3-у-12:conclusion")).to_be_focused()
        box(page, "мп3-у-12:conclusion").select_option("unfit")
        box(page, "мп3-у-11:readings/2/1").focus()
        keys(page, "0,81", "0,83")  # Enter passes over the gauge that is unfit
        type_in(page, "conditions.humidity", "61")
        settled(page)

        # Its own form, in another tab, has given one gauge another point. No reading may go to the wrong one.
        replace_in(folder_of(lab, "11") / "readings.csv", "1,2;", "1;")
        catch_up(page)
        line = page.locator("#readings tbody tr").filter(has=page.locator('[id="readings/3/0/1"]'))
        assert line.locator("input").first.input_value() == "1,2"
        paste(page, "мп3-у-11:readings/3/1", "1,21\t\t1,23\n")
        page.keyboard.press("Control+Z")
        page.keyboard.press("Control+Y")
        page.locator("button[name=draft]").nth(1).click()
        expect(page.locator("#readings thead strong")).to_have_count(2)

    rising = {serial: [row[:2] for row in saved_rows(folder_of(lab, serial))][1:] for serial in SERIALS[:3]}
    assert rising["11"] == [["0,4", "0,4"], ["0,8", "0,81"], ["1,2", "1,21"], ["1", ""], ["1,6", ""]]
    assert rising["12"] == [["0,4", "0,45"], ["0,8", ""], ["1,2", ""], ["1,6", ""]]
    assert rising["13"] == [["0,4", "0,4"], ["0,8", "0,83"], ["1,2", "1,23"], ["1,6", ""]]
    sessions = [yaml.safe_load((folder_of(lab, serial) / "session.yaml").read_bytes()) for serial in SERIALS[:3]]
    assert [session["operations"]["zero"] for session in sessions] == ["pass", "pass", {"fail": "стрелка"}]
    assert [session["conditions"]["humidity"] for session in sessions] == [61, 61, 61]
    assert lab.session(folder_of(lab, "12"))["verdict"] == "unfit"


def test_nothing_is_started_until_every_serial_is_settled(lab, client):
    gauge(lab, "b", serial="77", owner="Цех 2")
    gauge(lab, "c", serial="88", spec={"unit": "MPa", "upper_limit": 2.5, "accuracy_class": 1.5})
    before = tree(lab.root / "measurements"), tree(lab.root / "instruments")

    def answered(answer, *serials):
        asked = lxml.html.fromstring(start_tray(client, *serials).text)
        (about,) = asked.xpath("//input[@name='asked_about-1']/@value")
        return start_tray(client, *serials, **{"asked_about-1": about, "answer-1": answer})

    assert "Цех 2" in start_tray(client, "11", "77").text
    assert "typed twice" in start_tray(client, "11", "12", "11").text
    assert "another range" in answered("same/c", "11", "88").text
    assert (tree(lab.root / "measurements"), tree(lab.root / "instruments")) == before

    assert answered("same/b", "б/н", "77", "б/н").status_code == 302
    assert "МП3-У № б/н, 77, б/н" in client.get("/matters").text
    assert (lab.root / f"measurements/b/{DAY}/session.yaml").exists()


def test_a_gauge_that_is_added_takes_the_trays_points_and_no_reading_or_operation(lab, client):
    replace_in(lab.root / f"measurements/a/{DAY}/readings.csv", "\n0,8;", "\n0,7;")
    address = start_tray(client, "11", include="on").location
    client.post(f"{address}/add", data={"serial-0": "12"})
    for serial in ("11", "12"):
        assert saved_rows(folder_of(lab, serial)) == [[point, "", ""] for point in ("0", "0,4", "0,7", "1,2", "1,6")]
        assert "operations" not in (folder_of(lab, serial) / "session.yaml").read_text("utf-8")

    client.post(f"{address}/date", data={"day": "11.03.2026"})
    assert "МП3-У № 00a, 11, 12</a>, 11.03.2026" in application(Desk(lab.root, "ru")).test_client().get("/matters").text


def test_a_draft_says_that_another_date_takes_it_off_its_tray(client):
    address = start_tray(client, "11", "12").location
    draft = f"/sessions/мп3-у-12/{DAY}"
    assert "Another date takes it off its tray" in client.get(draft).text
    assert "off its tray now" in client.post(f"{draft}/date", data={"day": "11.03.2026"}, follow_redirects=True).text
    assert "№ 12" not in client.get(address).text


def test_a_tray_is_started_from_a_type_that_has_no_session(lab):
    gauge(lab, "a")
    client = application(Desk(lab.root, "en")).test_client()
    (address,) = lxml.html.fromstring(client.get("/trays?find=мп3").text).xpath("//main//ul/li/a/@href")
    form = lxml.html.fromstring(client.get(address).text).get_element_by_id("pv-serials")
    assert form.fields["owner"] == ""  # a type says nothing of whose they are
    assert form.xpath(".//datalist/option/@value") == ["Владелец a"]
    page = client.post(address, data={"serial-0": "11", "serial-1": "12"}, follow_redirects=True)
    assert "A tray of МП3-У" in page.text
    assert (lab.root / f"measurements/мп3-у-12/{date.today()}/session.yaml").exists()


def test_a_card_from_a_register_is_filled_in_on_the_way_and_its_answer_is_kept(lab, client):
    write_yaml(lab.root / "instruments/b.yaml", {"name": "Манометр", "type": "МП3-У", "serial": "77"})
    asked = lxml.html.fromstring(start_tray(client, "11", "77").text)
    form = dict(asked.get_element_by_id("pv-serials").form_values()) | {"answer-1": "same/b"}
    refused = lxml.html.fromstring(start_tray(client, **form).text)
    assert not folder_of(lab, "11").exists()

    (address,) = refused.xpath("//a[text() = 'Fill in its card']/@href")
    card = lxml.html.fromstring(client.get(address).text).xpath("//main//form[@method='post']")[0]
    client.post(address, data=dict(card.form_values()) | {"start": ""})
    start_tray(client, **dict(refused.get_element_by_id("pv-serials").form_values()))
    assert "МП3-У № 11, 77" in client.get("/matters").text
