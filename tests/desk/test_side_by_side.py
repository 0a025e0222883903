"""Two verifiers and a reviewer at one desk, each in a browser of their own."""

import pytest
from playwright.sync_api import expect

from tests.actions.gauges import DAY
from tests.actions.team import stage
from tests.desk.reviewing import FIRST, HEAD, SECOND, SharedLab, start_lab
from tests.desk.running import box, serious_findings, settled
from tests.desk.signed_in import PASSWORD

pytestmark = pytest.mark.slow

REMARK = "Укажите номер наклейки"


def press(page, label):
    page.get_by_role("button", name=label, exact=True).click()


def test_work_is_returned_mended_and_approved_while_a_colleague_types(tmp_path, browser):
    shared = SharedLab(start_lab(tmp_path))
    a, b = shared.verify(FIRST, {"a": 0.006, "b": 0.012})
    (c,) = shared.verify(SECOND, {"c": 0.01})
    with (
        shared.desk.running() as desk,
        desk.tab(browser, FIRST) as first,
        desk.tab(browser, SECOND, f"sessions/c/{DAY}") as second,
        desk.tab(browser, HEAD) as head,
    ):
        press(first, "Send for review")
        expect(first.locator("section", has_text="In review")).to_contain_text("00b")
        head.reload()
        head.get_by_role("link", name="Open the queue").click()
        assert serious_findings(head) == []
        head.get_by_role("link", name="00a").click()
        head.get_by_label("Remark").fill(REMARK)
        assert serious_findings(head) == []
        press(head, "Return")

        head.get_by_label("Tick all").check()
        head.get_by_label("Your password").fill(PASSWORD)
        box(second, "conditions.humidity").fill("61")
        press(head, "Approve those ticked")
        box(second, "conditions.humidity").fill("62")
        expect(head.get_by_role("status")).to_contain_text("Approved, and in force")

        first.reload()
        expect(first.locator("section", has_text="Returned")).to_contain_text(REMARK)
        first.get_by_role("link", name="Mend it").click()
        press(first, "Mend it after a remark")
        first.wait_for_load_state()
        box(first, "conditions.humidity").fill("55")
        first.locator("#pv-on").click()
        press(first, "Send for review")
        expect(first.get_by_role("status").first).to_contain_text("updated in review")

        head.reload()
        head.get_by_role("link", name="00a").click()
        expect(head.locator("section", has_text="Since it was returned")).to_contain_text("55 %")
        head.get_by_label("Your password").fill(PASSWORD)
        head.get_by_label("Your password").press("Enter")
        expect(head.locator("main")).to_contain_text("Nothing waits")
        settled(second)
    assert [stage(shared.lab, folder)[0] for folder in (a, b, c)] == ["issued", "issued", "draft"]
    assert "humidity: 62" in (shared.root / c / "session.yaml").read_text("utf-8")
