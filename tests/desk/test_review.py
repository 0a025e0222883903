"""The desk tells each session's stage, has a way on from each, and is not held up by a silent server."""

import socket
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import lxml.html
import pytest

from poverka.desk import turns
from poverka.desk.app import application
from poverka.desk.state import Desk
from tests.actions.gauges import DAY, gauge, verified
from tests.actions.team import Team, stage

pytestmark = pytest.mark.slow

PAGE = f"/sessions/a/{DAY}"
BRANCH = f"poverka/a-{DAY}"
REMARK = "Проверьте <b>отметку</b> 0,4"


class Visitor:
    """Opens a desk's pages and presses their buttons, with no browser."""

    def __init__(self, lab):
        self.app = application(Desk(lab.root, "en"))

    def open(self, path):
        response = self.app.test_client().get(quote(path, safe="/?="))
        assert response.status_code == 200, response.text
        return lxml.html.fromstring(response.text)

    def text(self, path):
        return " ".join(self.open(path).text_content().split())

    def buttons(self, path):
        return [button.text_content().strip() for button in self.open(path).xpath("//form//button[@class]")]

    def post(self, path, fields=None):
        return self.app.test_client().post(path, data=fields, follow_redirects=True)

    def press(self, path, label, **typed):
        """Sends the form that has this button as the page has filled it in, and returns the next page's text."""
        (button,) = self.open(path).xpath("//form//button[normalize-space() = $label]", label=label)
        form = next(button.iterancestors("form"))
        fields = dict(form.form_values()) | typed
        if button.get("name"):
            fields[button.get("name")] = button.get("value")
        return " ".join(lxml.html.fromstring(self.post(form.action, fields).text).text_content().split())


def test_a_returned_session_shows_its_remark_until_it_is_mended_and_approved(tmp_path):
    team = Team(tmp_path)
    (a,) = verified(team.verifier, {"a": 0.01})
    desk = Visitor(team.verifier)
    assert "Waits for review" in desk.press(f"{PAGE}/documents", "Send for review")
    assert "Enter the number" not in desk.buttons(PAGE)
    assert "Issued, and not yet registered 0" in desk.text("/matters")
    assert "Mend it" in desk.buttons(PAGE)
    for address in ("/print", "/print?anyway", "/print?labels&anyway"):
        refused = desk.app.test_client().get(address)
        assert refused.status_code == 422
        assert "left out because it is not issued" in refused.text

    team.head.ok("return", a, "--reason", REMARK)
    desk.post("/sync")
    for page in ("/matters", PAGE, "/instruments/a"):
        assert REMARK in desk.text(page)
    assert "Returned 1" in desk.text("/matters")
    assert "In review 0" in desk.text("/matters")
    assert desk.open("/matters").xpath("//a[normalize-space() = 'Mend it']/@href") == [PAGE]
    assert "Send for review" not in desk.buttons(PAGE)
    assert REMARK in desk.press(PAGE, "Mend it after a remark")
    desk.app.test_client().post(f"{PAGE}/typed", json={"version": None, "fields": {"note": "Проверено"}})
    assert "updated in review" in desk.press(f"{PAGE}/documents", "Send for review")

    assert team.approve(a).status == 0
    desk.post("/sync")
    assert "Approved by Руководитель head" in desk.text(PAGE)
    assert "Issued, and not yet registered 1" in desk.text("/matters")
    assert "Withdraw" not in desk.buttons(PAGE)

    assert "takes effect once it is approved" in desk.press(PAGE, "Annul", reason="Не тот прибор")
    assert "is not annulled" in desk.press(PAGE, "Withdraw")
    assert not (team.verifier.root / a / "annulled.yaml").exists()


def test_a_closed_request_is_not_sent_again_by_default_and_can_be_withdrawn(tmp_path):
    team = Team(tmp_path, reviewers=False)
    (a,) = verified(team.verifier, {"a": 0.01})
    team.verifier.ok("submit")
    readings = (team.verifier.root / a / "readings.csv").read_bytes()
    team.close(BRANCH)
    desk = Visitor(team.verifier)
    desk.post("/sync")
    assert desk.open("/matters").xpath("//input[@name='path'][@checked]") == []
    assert desk.open("/matters").xpath("//input[@name='rest'][@checked]") == []
    desk.press("/matters", "Send it again")
    assert team.branches == {BRANCH}
    assert "a draft again" in desk.press("/matters", "Withdraw")
    assert team.branches == set()
    today = desk.open("/matters")
    assert len(today.xpath("//a[@href = $page]", page=PAGE)) == 1
    assert [box.checked for box in today.xpath("//input[@name='path']")] == [False]
    assert stage(team.verifier, a) == ("draft", None, None)
    assert (team.verifier.root / a / "readings.csv").read_bytes() == readings
    assert "no longer open" in desk.post("/requests", {"branch": BRANCH, "step": "withdraw"}).text


def test_a_session_that_was_merged_without_approval_is_still_listed(tmp_path):
    team = Team(tmp_path)
    verified(team.verifier, {"a": 0.01})
    team.verifier.ok("submit")
    team.merge(BRANCH)
    desk = Visitor(team.verifier)
    desk.post("/sync")
    assert "In review 1 МП3-У, № 00a, 12.03.2026 waits for review" in desk.text("/matters")
    assert desk.buttons(PAGE) == ["Correct", "Annul"]


@pytest.mark.parametrize(("button", "owner"), [("Keep mine", "Цех 1"), ("Take theirs", "Цех 2")])
def test_one_of_two_versions_is_chosen(tmp_path, button, owner):
    team = Team(tmp_path, reviewers=False)
    gauge(team.verifier, "a", owner="Цех 1")
    gauge(team.head, "a", owner="Цех 2")
    team.head.commit()
    team.head.git("push", "origin", "main")
    desk = Visitor(team.verifier)
    told = desk.post("/sync").text
    assert "Choose between the two versions" in told
    assert "poverka choose" not in told
    assert "Owner Цех 1 Цех 2" in desk.text("/matters")
    assert "no longer waits" in desk.post("/choose", {"path": "instruments", "version": "theirs"}).text
    desk.press("/matters", button)
    assert f"owner: {owner}" in (team.verifier.root / "instruments/a.yaml").read_text("utf-8")
    assert button not in desk.buttons("/matters")


def test_two_instruments_under_one_id_are_both_kept(tmp_path):
    team = Team(tmp_path, reviewers=False)
    verified(team.verifier, {"a": 0.01})
    gauge(team.head, "a", serial="777")
    team.head.commit()
    team.head.git("push", "origin", "main")
    desk = Visitor(team.verifier)
    desk.post("/sync")
    assert "Serial number 00a 777" in desk.text("/matters")
    assert "Take theirs" not in desk.buttons("/matters")
    desk.press("/matters", "Keep both", id="mine")
    assert "00a" in (team.verifier.root / "instruments/mine.yaml").read_text("utf-8")
    assert stage(team.verifier, f"measurements/mine/{DAY}") == ("draft", None, None)


def test_with_no_server_and_no_reviewers_the_button_says_that_it_issues(tmp_path):
    lab = Team(tmp_path, reviewers=False, server=False).verifier
    (a,) = verified(lab, {"a": 0.01})
    desk = Visitor(lab)
    for page in ("/matters", f"{PAGE}/documents"):
        assert "Issue now" in desk.buttons(page)
        assert "for review" not in desk.text(page)
        assert "nobody else checks it" in desk.text(page)
    assert "issued at once" in desk.press("/matters", "Issue now")
    assert stage(lab, a) == ("issued", None, None)


def type_a_note(desk):
    changes = {"version": None, "fields": {"note": "Пока сервер молчит"}}
    return desk.app.test_client().post(f"/sessions/b/{DAY}/typed", json=changes).status_code


def test_work_goes_on_while_a_server_is_silent(tmp_path, monkeypatch):
    monkeypatch.setattr(turns, "_PATIENCE_WITH_SERVER", 0.01)
    lab = Team(tmp_path, reviewers=False).verifier
    verified(lab, {"b": 0.01})
    desk = Visitor(lab)
    with socket.create_server(("127.0.0.1", 0)) as server, ThreadPoolExecutor(1) as background:
        lab.git("remote", "set-url", "origin", f"git://127.0.0.1:{server.getsockname()[1]}/lab.git")
        syncing = background.submit(desk.post, "/sync")
        server.settimeout(30)
        connection, _address = server.accept()
        with connection:
            assert "00b" in desk.text("/instruments/b")
            assert type_a_note(desk) == 200
            assert "still sending" in desk.post("/sync").text
            assert not syncing.done()
        assert "cannot be reached" in syncing.result().text


def test_pages_open_and_typing_goes_on_while_a_push_hangs(tmp_path):
    team = Team(tmp_path, reviewers=False)
    verified(team.verifier, {"a": 0.01, "b": 0.01})
    held = tmp_path / "held"
    hook = team.server.root / "hooks/pre-receive"
    hook.write_text(f'#!/bin/sh\ntouch "{held}"\nwhile [ -e "{held}" ]; do sleep 0.1; done\n')
    hook.chmod(0o755)
    desk = Visitor(team.verifier)
    with ThreadPoolExecutor(1) as background:
        sending = background.submit(desk.press, f"{PAGE}/documents", "Send for review")
        while not (held.exists() or sending.done()):
            time.sleep(0.05)
        try:
            assert "00b" in desk.text("/instruments/b")
            assert type_a_note(desk) == 200
        finally:
            held.unlink()
        assert "sent for review" in sending.result()
