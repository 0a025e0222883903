"""What is typed into a draft reaches its files, whatever happens meanwhile. In a real Chromium."""

import os
from datetime import date

import pytest
from playwright.sync_api import expect

from tests.desk.bench import catch_up, keys, paste, saved_rows, shown_rows, type_in
from tests.desk.running import Running, box, settled, tab
from tests.desk.typing_walk import TypingWalk
from tests.fixtures import synthetic, written
from tests.support import exact, replace_in

pytestmark = pytest.mark.slow

TODAY = date.today()
SEEDS = range(int(os.environ.get("POVERKA_TYPING_SEEDS", "1")))


@pytest.fixture
def folder(lab):
    """A dial gauge's draft, with all but its readings."""
    synthetic.start_lab(lab.root, synthetic.STANDARDS)
    draft = lab.add(written.dial(exact(TODAY)))
    (draft / "readings.csv").unlink()
    return draft


@pytest.fixture
def page(lab, folder, browser):
    with Running(lab.root) as desk, tab(browser, desk, f"sessions/item/{TODAY}") as opened:
        yield opened


def second_tab(page):
    other = page.context.new_page()
    other.goto(page.url)
    return other


def column(rows, index):
    return [row[index] for row in rows]


@pytest.mark.parametrize("seed", SEEDS)
def test_typing_pasting_undo_reloads_two_tabs_and_restarts_lose_nothing(folder, browser, seed):
    with TypingWalk(browser, folder, seed) as walk:
        walk.run(steps=32, restarts=1)


def test_two_tabs_are_asked_only_about_one_cell_and_type_on_beside_the_question(folder, page):
    other = second_tab(page)
    other.route("**/version", lambda route: route.abort())  # so that it has not seen the first tab's typing
    keys(page, "0", "0,41")
    settled(page)
    type_in(other, "readings/1/1", "0,39")
    expect(box(other, "pv-conflict")).to_contain_text("Typed here: 0,39. Typed there: 0,41.")
    other.keyboard.press("Enter")
    keys(other, "0,8")
    other.evaluate("draftPage.saveAll()")
    assert column(saved_rows(folder), 1) == ["0", "0,41", "0,8", "", ""]
    assert column(shown_rows(other), 1) == ["0", "0,39", "0,8", "", ""]
    expect(other.locator(".pv-arrived input")).to_have_id("readings/0/1")
    expect(box(other, "pv-saved")).to_contain_text("Not all is saved")

    page.close()
    other.reload()  # the question outlives the page
    box(other, "pv-mine").click()
    settled(other)
    assert column(saved_rows(folder), 1) == ["0", "0,39", "0,8", "", ""]

    # A reading that comes into the very cell that has the focus is not typed over unasked, nor undone.
    other.unroute_all()
    type_in(other, "readings/3/1", "1,2")
    other.keyboard.press("Enter")
    settled(other)
    replace_in(folder / "readings.csv", "1,2;1,2;\n1,6;;", "1,2;1,19;\n1,6;1,61;")
    catch_up(other)
    other.keyboard.type("1,59")
    expect(box(other, "pv-conflict")).to_contain_text("Typed here: 1,59. Typed there: 1,61.")
    box(other, "pv-theirs").click()
    settled(other)
    other.keyboard.press("Control+Z")
    other.keyboard.press("Control+Z")
    expect(box(other, "pv-told")).to_contain_text("not undone")
    assert column(shown_rows(other), 1) == column(saved_rows(folder), 1) == ["0", "0,39", "0,8", "1,19", "1,61"]


def test_undo_rows_leftovers_and_tables_that_are_not_needed(lab, folder, page):
    keys(page, "0", "0,41", "0,82")
    page.keyboard.type("7")
    page.keyboard.press("Escape")
    russian_z = {"key": "я", "code": "KeyZ", "ctrlKey": True, "bubbles": True, "cancelable": True}
    page.locator(":focus").dispatch_event("keydown", russian_z)
    assert column(shown_rows(page), 1) == ["0", "0,41", "", "", ""]
    expect(box(page, "readings/2/1")).to_be_focused()
    page.keyboard.press("Control+Y")
    page.keyboard.press("Control+-")
    assert column(shown_rows(page), 0) == ["0", "0,4", "1,2", "1,6"]
    page.keyboard.press("Control+Z")
    assert shown_rows(page)[2] == ["0,8", "0,82", ""]

    paste(page, "readings/0/0", "0\t\n0,5\t0,51\n")  # its empty cell is pasted too
    assert page.locator(".pv-leftover input").evaluate_all("all => all.map((cell) => cell.value)") == [
        *("0,8", "0,82"),
        *("1,2", "1,6"),
    ]
    box(page, "pv-on").click()
    expect(page.locator("#readings .pv-leftovers")).to_be_focused()
    page.click("#readings >> text=Remove them")
    settled(page)
    assert saved_rows(folder) == [["0", "", ""], ["0,5", "0,51", ""]]

    expect(box(page, "second")).to_be_hidden()
    (folder / "second.csv").write_text("point;up;down\n0;0;0\n", "utf-8")
    catch_up(page)
    expect(page.locator("#second >> text=yet it holds readings")).to_be_visible()
    expect(box(page, "signal")).to_be_hidden()


def test_typing_outlives_an_ended_sign_in_and_is_shown_if_the_draft_was_sealed_meanwhile(lab, folder, page):
    page.route("**/typed", lambda route: route.fulfill(status=401, json={"refused": []}))
    keys(page, "0", "0,4", "0,8", "1,2", "1,6", "1,6", "1,2", "0,8", "0,4", "0")
    expect(box(page, "pv-saved")).to_contain_text("your sign-in has ended")
    expect(box(page, "pv-sign-in")).to_be_visible()
    page.unroute_all()
    expect(box(page, "pv-saved")).to_have_text("Saved")

    lab.ok("seal", folder)
    type_in(page, "readings/1/1", "0,41")
    expect(box(page, "pv-saved")).to_contain_text("Not saved: ")
    page.reload()
    expect(box(page, "pv-unsaved")).to_contain_text("(0,4): 0,41")
    page.click("text=Give it up")
    expect(box(page, "pv-unsaved")).to_be_hidden()
    assert saved_rows(folder)[1] == ["0,4", "0,4", "0,4"]
