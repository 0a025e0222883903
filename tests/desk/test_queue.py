"""The reviewer's queue, and the whole round of sending and deciding at a desk that people share."""

import io
import json
import re
import shutil
import threading

import pypdf
import pytest

from poverka.actions import approve, examination, queue
from poverka.desk import large_labs
from poverka.desk.requests import review, syncing
from tests.actions.gauges import DAY, gauge
from tests.actions.team import stage
from tests.desk.reviewing import FIRST, HEAD, SECOND, SharedLab, buttons, start_lab, words
from tests.desk.signed_in import PASSWORD
from tests.support import ROOT

pytestmark = pytest.mark.slow

REMARK = "Проверьте <b>отметку</b> 0,4"
PHOTO = b"\x89PNG\r\n\x1a\n" + b"as it was sent"
TERMINAL_WORDS = re.compile(
    r"\b(git|commit|branch|merged?|main line|poverka [a-z]+)\b|\.yaml|\.csv|measurements/|spec\."
)


@pytest.fixture
def shared(tmp_path):
    return SharedLab(start_lab(tmp_path))


def set_owner(colleague, instrument, owner):
    colleague.press(f"/card?instrument={instrument}", "Save", owner=owner)


def test_a_request_is_shown_from_its_own_commit_and_approved_only_as_it_was_shown(shared):
    (a,) = shared.verify(FIRST, {"a": 0.012})
    (shared.root / a / "attachments").mkdir()
    (shared.root / a / "attachments/dial.png").write_bytes(PHOTO)
    assert "sent for review" in shared.first.send("a")
    assert "Waiting for approval 1" in shared.head.text("/review/count")
    earlier_page = shared.head.request("00a")

    shared.first.post(f"/sessions/a/{DAY}/reopen")
    shared.edit(f"{a}/readings.csv", "412", "418")
    (shared.root / a / "attachments/dial.png").write_bytes(PHOTO + b", and changed")
    page = shared.head.request("00a")
    assert "0,412" in words(page)
    assert "0,418" not in words(page)
    assert page.xpath("//meter/@value")[0] == "50"  # 0.012 of 0.024 MPa
    assert page.xpath("//figure//svg")
    assert shared.head.client.get(page.xpath("//main//img/@src")[0]).data == PHOTO
    certificate = shared.head.client.get(page.xpath("//a[contains(., 'Certificate (PDF)')]/@href")[0]).data
    assert "НЕ ВЫДАНО" in pypdf.PdfReader(io.BytesIO(certificate)).pages[0].extract_text()
    assert not TERMINAL_WORDS.search(words(page))
    assert buttons(page) == ["Return"]
    assert "opened it to mend it" in words(shared.head.press(earlier_page, "Approve", password=PASSWORD))

    shared.first.send("a")
    assert "changed since you looked" in words(shared.head.press(earlier_page, "Approve", password=PASSWORD))
    assert "changed since you looked" in words(shared.head.press(earlier_page, "Return", remark=REMARK))
    page = shared.head.request("00a")
    assert "password does not fit" in words(shared.head.press(page, "Approve", password="not the password"))
    assert stage(shared.lab, a) == ("waiting", None, None)
    assert "Approved, and in force" in words(shared.head.press(page, "Approve", password=PASSWORD))
    assert stage(shared.lab, a) == ("issued", HEAD, None)
    approval = json.loads((shared.root / a / "approval.json").read_bytes())
    assert page.xpath("//aside//p/@title") == [approval["fingerprint"]]
    assert "no longer waits" in words(shared.head.press(page, "Approve", password=PASSWORD))


def test_a_remark_reaches_its_verifier_alone_and_the_reviewer_sees_what_was_mended(tmp_path):
    lab = start_lab(tmp_path)
    lab.git("clone", "--bare", ".", tmp_path / "server.git")
    lab.git("remote", "add", "origin", tmp_path / "server.git")
    shared = SharedLab(lab)
    (a,) = shared.verify(FIRST, {"a": 0.012})
    (b,) = shared.verify(SECOND, {"b": 0.01})
    set_owner(shared.second, "c", "Цех 7")
    unsent = {file: file.read_bytes() for file in [*(shared.root / b).iterdir(), shared.root / "instruments/c.yaml"]}
    shared.first.press("/matters", "Send for review")
    assert "Waiting for approval 1" in shared.head.text("/review/count")

    assert "write the remark" in words(shared.head.press(shared.head.request("00a"), "Return", remark=" "))
    shared.head.press(shared.head.request("00a"), "Return", remark=REMARK)
    assert "Nothing waits" in shared.head.text("/review/list")
    assert REMARK in shared.first.panel("Returned")
    assert "00b" not in shared.first.panel("Not sent yet")
    assert "00b" in shared.first.panel("Other people's work")
    assert shared.second.panel("Returned") == ""

    shared.first.press(f"/sessions/a/{DAY}", "Mend it after a remark")
    shared.edit(f"{a}/readings.csv", "412", "418")
    shared.edit(f"{a}/session.yaml", "humidity: 50", "humidity: 55")
    shared.first.send("a")
    (since,) = shared.head.request("00a").xpath("//section[h2 = 'Since it was returned']")
    assert REMARK in words(since)
    assert re.search(r"row 2, .+ 0[.,]412 0[.,]418", words(since))
    assert re.search(r"Conditions: [^:]*umidity 50 % 55 %", words(since))

    shared.head.approve("00a")
    assert stage(lab, a) == ("issued", HEAD, None)
    assert {file: file.read_bytes() for file in unsent} == unsent
    assert "00b" in shared.second.panel("Not sent yet")
    assert "The card of МП3-У № 00c" in shared.second.panel("Not sent yet")


def test_only_plain_requests_are_approved_together(shared):
    shared.edit("lab.yaml", "format: 1", "format: 1\nallow_deviations: true")
    shared.lab.commit()
    a, b, c = shared.verify(FIRST, {"a": 0.006, "b": 0.012, "c": 0.012})  # the last is a copy of the one before
    (d,) = shared.verify(
        FIRST, {"d": 0.01}, **{"conditions.temperature": 35, "deviations.conditions": "Осушитель в ремонте"}
    )
    shared.first.press("/matters", "Send for review")

    page = shared.head.open("/review/list")
    plain = page.xpath("//input[@name='ticked']/@value")
    assert [box.split()[1] for box in plain] == [f"poverka/a-{DAY}", f"poverka/b-{DAY}"], words(page)
    assert page.xpath("//form//meter/@value") == ["25", "50"]
    assert "Осушитель в ремонте" in words(page)
    assert "identical to others (the readings of МП3-У № 00b of 12.03.2026)" in words(shared.head.request("00c"))
    for link in ("00c", "00d"):
        form = dict(shared.head.request(link).xpath("//aside//form")[0].form_values())
        refused = shared.head.post(
            "/review/together", ticked=[*plain, f"{form['shown']} {form['name']}"], password=PASSWORD
        )
        assert "approved by itself" in words(refused)
    assert stage(shared.lab, a)[0] == "waiting"

    shared.head.post("/review/together", ticked=plain, password=PASSWORD)
    assert [stage(shared.lab, folder)[0] for folder in (a, b, c, d)] == ["issued", "issued", "waiting", "waiting"]


def test_the_list_does_not_wait_for_a_silent_server(tmp_path, monkeypatch):
    lab = start_lab(tmp_path)
    lab.git("clone", "--bare", ".", tmp_path / "server.git")
    lab.git("remote", "add", "origin", tmp_path / "server.git")
    shared = SharedLab(lab)
    shared.verify(FIRST, {"a": 0.012})
    shared.first.send("a")
    answers = threading.Event()
    asked = []
    monkeypatch.setattr(syncing, "sync", lambda clone: (asked.append(clone), answers.wait(30)))
    monkeypatch.setattr(review, "_PATIENCE_WITH_SERVER", 0)
    for _reload in range(4):
        listed = shared.head.text("/review/list")
    answers.set()
    shared.head.client.application.extensions["desk"].latest_sync.result()
    assert len(asked) == 2  # the one that was silent, and one for all who came meanwhile
    assert "has not answered yet" in listed
    assert "00a" in listed


def test_in_a_large_lab_another_process_judges_and_prints_requests(tmp_path, monkeypatch):
    monkeypatch.setattr(large_labs, "LARGE_FROM", 1)
    shared = SharedLab(start_lab(tmp_path))
    a, b = shared.verify(FIRST, {"a": 0.006, "b": 0.012})
    shared.first.press("/matters", "Send for review")
    assert len(shared.head.open("/review/list").xpath("//input[@name='ticked']")) == 2
    for module in (queue, examination, approve):
        monkeypatch.setattr(module, "trial_checkout", None)  # here, and not in the other process

    page = shared.head.request("00a")
    assert "0,406" in words(page)
    certificate = shared.head.client.get(page.xpath("//a[contains(., 'Certificate (PDF)')]/@href")[0]).data
    assert certificate.startswith(b"%PDF")
    shared.head.press(page, "Approve", password=PASSWORD)
    plain = shared.head.open("/review/list").xpath("//input[@name='ticked']/@value")
    shared.head.post("/review/together", ticked=plain, password=PASSWORD)
    assert [stage(shared.lab, folder)[0] for folder in (a, b)] == ["issued", "issued"]
    shared.head.client.application.extensions["desk"].stop()


def test_nobody_approves_their_own_session_card_or_annulment(shared):
    shared.verify(HEAD, {"a": 0.01})
    (b,) = shared.verify(FIRST, {"b": 0.012})
    shared.first.send("b")
    shared.head.approve("00b")
    shared.head.press(f"/sessions/b/{DAY}", "Annul", reason="Не тот прибор")
    set_owner(shared.head, "c", "Цех 7")
    shared.head.press("/matters", "Send for review")

    assert "You cannot approve these now 3" in shared.head.text("/review/list")
    for link in ("00a", "00b", "The card of МП3-У № 00c"):
        page = shared.head.request(link)
        assert buttons(page) == ["Return"]
        form = dict(page.xpath("//aside//form")[0].form_values())
        assert "nobody approves their own work" in words(shared.head.post("/review/approve", **form, password=PASSWORD))
    assert "Waiting for approval 3" in shared.head.text("/review/count")

    shared.edit("lab.yaml", "format: 1", "format: 1\nself_approval: true")
    shared.head.press("/changes?path=lab.yaml", "Send for review")
    assert "may approve their own work, as in a lab of one — yes" in words(shared.head.request("The lab's details"))
    shared.head.approve("The lab's details")  # the only reviewer may, or a lab of one could never allow it
    assert "Не тот прибор" in words(shared.head.request("00b"))
    assert "Approved, and in force" in shared.head.approve("00b")
    assert json.loads((shared.root / b / "annulled.approval.json").read_bytes())["self_approval"] is True


def test_cards_and_procedures_are_read_by_their_labels_and_each_person_sends_their_own(shared):
    shutil.copytree(ROOT / "procedures", shared.root / "procedures", dirs_exist_ok=True)
    shared.lab.commit()
    set_owner(shared.first, "a", "Цех 1")
    shared.edit("instruments/a.yaml", "accuracy_class: 1.5", "accuracy_class: 2.5")
    set_owner(shared.second, "b", "Цех 2")
    (procedure,) = (file for file in (shared.root / "procedures").iterdir() if "to: 25" in file.read_text("utf-8"))
    shared.edit(procedure, "to: 25", "to: 35")
    shared.first.press("/matters", "Send for review")
    shared.second.press("/matters", "Send for review")
    assert "Waiting for approval 2" in shared.head.text("/review/count")  # nobody's procedure was not ticked
    shared.second.press("/matters", "Send for review", nobodys="on")

    assert "It changes: The card of МП3-У № 00a" in shared.head.text("/review/list")
    card = words(shared.head.request("The card of МП3-У № 00a"))
    assert "Манометр МП3-У № 00a" in card
    assert "Owner Владелец a Цех 1" in card
    assert re.search(r"Characteristics: [^:]*class 1.5 % 2.5 %", card)
    assert "Цех 2" not in card
    other = words(shared.head.request("The procedure"))
    assert "Conditions: Air temperature: not more than 25 35" in other
    assert not TERMINAL_WORDS.search(card + other)

    shared.head.press(shared.head.request("The card of МП3-У № 00a"), "Return", remark=REMARK)
    assert REMARK in shared.first.text("/changes?path=instruments/a.yaml")
    shared.first.press("/matters", "Withdraw")
    assert shared.first.open("/matters").xpath("//input[@checked]") == []
    shared.first.press("/changes?path=instruments/a.yaml", "Give up this change")
    assert shared.lab.git("status", "--porcelain", "instruments/a.yaml") == ""


def test_anothers_work_is_not_taken_by_a_slip_and_a_withdrawal_outlives_a_restart(shared):
    (a,) = shared.verify(FIRST, {"a": 0.01})
    assert "nobody else sends it" in words(shared.second.post(f"/sessions/a/{DAY}/send"))
    asked = shared.second.post("/send", path=a)
    assert "nobody else sends it" in words(shared.second.press(asked, "Do it in their place"))
    shared.first.send("a")
    for address in (f"/sessions/a/{DAY}/reopen", f"/sessions/a/{DAY}/send", f"/sessions/a/{DAY}/withdraw", "/requests"):
        asked = shared.second.post(address, branch=f"poverka/a-{DAY}", step="withdraw")
        assert buttons(asked) == ["Do it in their place"]
    assert stage(shared.lab, a)[0] == "waiting"

    shared.second.press(asked, "Do it in their place")
    assert stage(shared.lab, a)[0] == "draft"
    shared.desk.restart()
    assert "withdrawn from review" in shared.first.panel("Not sent yet")
    assert [box.checked for box in shared.first.open("/matters").xpath("//input[@name='path']")] == [False]


def test_with_no_reviewers_each_person_issues_just_their_own_work(tmp_path):
    shared = SharedLab(start_lab(tmp_path), with_reviewer=False)
    gauge(shared.lab, "new")
    (new,) = shared.verify(FIRST, {"new": 0.01})
    (b,) = shared.verify(SECOND, {"b": 0.012})
    told = words(shared.first.press("/matters", "Issue now"))
    assert not TERMINAL_WORDS.search(told)
    assert [stage(shared.lab, folder)[0] for folder in (new, b)] == ["issued", "draft"]
    assert shared.lab.git("status", "--porcelain") == "?? measurements/b/"
    assert "no reviewers yet" in shared.head.text("/review/list")


def test_a_correction_is_shown_against_its_original_and_a_number_is_plain(shared):
    (a,) = shared.verify(FIRST, {"a": 0.012})
    shared.first.send("a")
    shared.head.approve("00a")
    shared.lab.ok("register", a, "123456")
    shared.first.post("/send", path=a)
    page = shared.head.open("/review/list")
    assert "123456" in words(page.xpath("//form")[0])
    shared.head.post("/review/together", ticked=page.xpath("//input[@name='ticked']/@value"), password=PASSWORD)

    shared.edit("instruments/a.yaml", "Владелец a", "Цех 5")
    shared.lab.ok("correct", a, "--reason", "Не тот владелец")
    shared.edit(f"{a}-2/readings.csv", "412", "418")
    shared.first.post("/send", path=f"{a}-2")
    assert shared.head.open("/review/list").xpath("//input[@name='ticked']") == []
    (corrected,) = shared.head.request("00a").xpath("//section[contains(h2, 'corrects')]")
    assert "Owner Владелец a Цех 5" in words(corrected)
    assert "Не тот владелец" in words(corrected)
    assert re.search(r"row 2, .+ 0[.,]412 0[.,]418", words(corrected))


def test_an_approval_that_was_cut_short_is_finished_by_a_button_and_keeps_later_edits(shared, monkeypatch):
    set_owner(shared.first, "a", "Цех 1")
    (a,) = shared.verify(FIRST, {"a": 0.012})
    shared.first.send("a")
    set_owner(shared.second, "a", "Цех 2")
    assert "Bring in others' work" not in buttons(shared.first.open("/"))
    with monkeypatch.context() as patched:
        patched.setattr("poverka.actions.sync.catch_up", lambda *_arguments: 1 / 0)
        shared.head.approve("00a")
    assert stage(shared.lab, a)[0] == "waiting"
    shared.first.press("/", "Bring in others' work")
    assert stage(shared.lab, a) == ("issued", HEAD, None)
    assert "The card of МП3-У № 00a" in shared.second.panel("Not sent yet")
    assert "Owner Цех 1 Цех 2" in shared.first.text("/changes?path=instruments/a.yaml")
