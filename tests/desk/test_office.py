"""The office's screens, the list of terms, backups and the site, as their users press their buttons."""

import re
import threading
from random import Random

import pytest

from poverka import git
from poverka.desk import paging, site_keeper
from poverka.desk.office import journal_sending
from tests.actions.gauges import DAY, gauge, verified
from tests.actions.team import Team, waiting
from tests.desk.clerk import Clerk
from tests.desk.running import Running
from tests.desk.signed_in import SharedDesk
from tests.support import pdf_text, tree


@pytest.fixture
def clerk(lab):
    """At the desk of a lab with no server, in which the gauges a, b and c are issued."""
    lab.ok("seal", *verified(lab, {"a": 0.01, "b": 0.01, "c": 0.01}))
    lab.commit()
    return Clerk(lab.root)


def numbers(**by_instrument):
    return {f"{name}/{DAY}": number for name, number in by_instrument.items()}


@pytest.mark.slow
def test_the_round_from_export_to_handing_over_with_a_slip_at_each_step(lab, clerk, tmp_path_factory):
    assert clerk.counts() == [3, 0, 0, 0]
    clerk.press("Export those ticked")
    saved = clerk.client.get(clerk.link("Save the file")).text
    assert re.findall(r"manufactureNum>(\w+)<", saved) == ["00a", "00b", "00c"]
    clerk.press("Undo for this one")
    assert "Sessions then: 3; now: 2." in clerk.open(clerk.link("Save the file"))
    assert clerk.counts() == [1, 2, 0, 0]

    clerk.open("/office?step=number")
    clerk.press("Enter the numbers", **numbers(b="11", c="12"))
    clerk.open("/office?step=print")
    clerk.open(clerk.page.xpath("//td/a[contains(@href, 'journal')]/@href")[0])
    clerk.press("Undo for this one")
    assert not (lab.root / f"measurements/b/{DAY}/registration.yaml").exists()
    assert clerk.counts() == [1, 1, 1, 0]

    clerk.open("/office?step=print")
    clerk.press("Print those ticked")
    pdf = tmp_path_factory.mktemp("printed") / "documents.pdf"
    pdf.write_bytes(clerk.client.get(clerk.link("Documents (PDF)")).data)
    assert "12-03-2026/12" in pdf_text(pdf)
    clerk.open("/office?step=hand-over")
    assert "tick the documents first" in clerk.press("Hand over those ticked")
    assert "Курьер <b>" in clerk.press("Hand over those ticked", session=f"c/{DAY}", note="Курьер <b>")
    assert clerk.counts() == [1, 1, 0, 0]
    clerk.open(f"/sessions/c/{DAY}")
    clerk.open(clerk.link("Handed over"))
    clerk.press("Undo for all")
    assert clerk.counts() == [1, 1, 0, 1]

    assert "Numbers that are only on this computer: 1." in clerk.open("/office/unsent")
    clerk.address = "/office"
    clerk.press("Record in the history")
    assert lab.git("status", "--porcelain") == ""


@pytest.mark.slow
def test_a_bad_number_stays_in_its_box_and_the_others_are_entered(lab, clerk):
    clerk.open("/matters")
    clerk.address = "/"
    assert "Numbers entered: 0." in clerk.press("Enter the numbers", **numbers(a="7", b="7", c="1о3"))
    assert clerk.page.xpath("//input[@aria-invalid]/@value") == ["7", "7", "1о3"]
    assert "Numbers entered: 2." in clerk.press("Enter the numbers", **numbers(b="8"))
    assert clerk.page.xpath("//input[@aria-invalid]/@value") == ["1о3"]
    assert sorted(path.parts[-3] for path in lab.root.glob("measurements/*/*/registration.yaml")) == ["a", "b"]


@pytest.mark.slow
def test_a_refused_record_holds_no_other_back_and_a_second_press_exports_nothing(lab, clerk):
    gauge(lab, "d", registry_number=None)
    lab.ok("seal", *verified(lab, {"d": 0.01}))
    clerk.open("/office")
    stale = clerk.page
    assert "the state register would refuse its record" in clerk.press("Export those ticked")
    clerk.page = stale
    clerk.press("Export those ticked", session=[f"a/{DAY}"])
    assert clerk.counts() == [1, 3, 0, 0]
    assert len(list(lab.root.glob("office/*/*.json"))) == 1

    lab.ok("annul", f"measurements/a/{DAY}", "--reason", "не тот прибор")
    assert "Withdrawn here, and still in the state register 1" in clerk.open("/matters")
    clerk.open(clerk.link("Settle them"))
    clerk.press("Those ticked are settled", session=f"a/{DAY}")
    assert "Withdrawn here" not in clerk.open("/matters")


@pytest.mark.slow
def test_a_correction_mends_the_owner_and_a_refused_one_changes_nothing(lab, clerk):
    card = lab.root / "instruments/a.yaml"
    before = card.read_bytes()
    clerk.open(f"/sessions/a/{DAY}")
    assert "the reason is empty" in clerk.press("Correct", reason=" ", owner="ООО «Верный»")
    clerk.press("Correct", reason="не тот владелец", serial="")
    assert clerk.page.xpath("//input[@aria-invalid]/@name") == ["serial"]
    assert (card.read_bytes(), len(list(lab.root.glob("measurements/a/*")))) == (before, 1)

    clerk.press("Correct", serial="00a")
    assert "ООО «Верный»" in clerk.open(f"/sessions/a/{DAY}-2/documents")
    assert "The issued document says: Владелец a" in clerk.open(f"/sessions/a/{DAY}")
    assert "being corrected or annulled" in clerk.open("/office")
    assert clerk.page.xpath("//input[@name='session'][@checked]/@value") == [f"b/{DAY}", f"c/{DAY}"]


@pytest.mark.slow
def test_a_damaged_entry_is_put_right_with_a_button(lab, clerk):
    clerk.open("/office")
    clerk.press("Export those ticked")
    next(lab.root.glob("office/*/*.json")).write_text("")
    assert "The office's journal: this entry" in clerk.open("/office")
    clerk.open(clerk.link("Put it right"))
    clerk.press(clerk.page.xpath("//main//form//button")[0].text_content().strip())
    assert clerk.counts() == [0, 3, 0, 0]


def test_the_terms_are_filtered_and_paged(lab, monkeypatch):
    monkeypatch.setattr(paging, "ROWS_ON_A_PAGE", 2)
    for name in "abcde":
        gauge(lab, name, owner="Водоканал" if name in "abd" else "Завод")
    clerk = Clerk(lab.root)

    def listed(address):
        clerk.open(address)
        return clerk.page.xpath("//input[@name='instrument']/@value")

    assert listed("/due?find=водоканал&state=unverified") == ["a", "b"]
    assert listed(clerk.link("Next page")) == ["d"]
    assert listed("/due?find=завод&page=99") == ["c", "e"]
    assert listed("/due?find=завод&state=unfit") == []


@pytest.mark.slow
def test_a_backup_from_one_desk_is_restored_at_another_past_the_usual_limit(lab, clerk, tmp_path_factory):
    (lab.root / "scan.bin").write_bytes(Random(0).randbytes(26 * 2**20))
    assert "Last copied: never" in clerk.open("/matters")
    with clerk.client.post("/backup") as response:
        backup = response.data
    assert "The last backup is of" in clerk.open("/matters")

    empty = tmp_path_factory.mktemp("empty")
    with Running(empty) as desk:
        assert "Restore the lab from a backup" in desk.text("start")
        assert b"is damaged" in desk.upload("restore", "lab.zip", backup[:5000])[2]
        assert desk.upload("restore", "lab.zip", backup)[0] == 302
        assert "Accounts, passwords and reviewers" in desk.text("")
    assert tree(empty / "measurements") == tree(lab.root / "measurements")
    assert (empty / "scan.bin").stat().st_size == 26 * 2**20


@pytest.mark.slow
def test_the_site_is_current_and_runs_nothing_of_the_labs(lab, clerk, monkeypatch):
    monkeypatch.setattr(site_keeper, "_NICENESS", 0)  # or the other tests would starve it
    own = {"pages/instrument.html": "LAB'S PAGE", "assets/lean.js": "// LAB'S SCRIPT", "assets/logo.svg": "<svg/>"}
    for name, text in own.items():
        (lab.root / "site_templates" / name).parent.mkdir(exist_ok=True, parents=True)
        (lab.root / "site_templates" / name).write_text(text)

    def open_site():
        response = clerk.client.get("/site")
        while "Refresh" in response.headers:
            response = clerk.client.get(response.headers["Refresh"].partition("url=")[2])
        assert response.location == "/site/index.html"

    def fetched(address):
        with clerk.client.get(f"/site/{address}") as response:
            return response.make_sequence() or response

    open_site()
    gauge(lab, "a", owner="Новый владелец")
    open_site()
    page = fetched("instruments/a/index.html")
    assert ("Новый владелец" in page.text, "LAB'S" in page.text, "<script>" in page.text) == (True, False, False)
    assert "LAB'S" not in fetched("assets/poverka/lean.js").text
    policy = fetched("assets/poverka/logo.svg").headers["Content-Security-Policy"]
    assert "script-src http://localhost/site/ http://localhost/assets/site_frame.js;" in policy
    assert "form-action http://localhost/site/;" in policy
    assert fetched("../../../lab.yaml").status_code == 404


@pytest.mark.slow
def test_at_a_shared_desk_the_office_works_in_its_own_name_and_only_numbers_need_a_reviewer(tmp_path, monkeypatch):
    monkeypatch.setattr(journal_sending, "_PATIENCE", 60)
    monkeypatch.setattr(journal_sending, "_PATIENCE_BEFORE_EXPORT", 60)
    team = Team(tmp_path)
    folders = verified(team.verifier, {"a": 0.01, "b": 0.01})
    team.verifier.ok("submit", "--together", *folders)
    assert team.approve(*folders).status == 0
    team.verifier.ok("sync")
    clerk = Clerk(team.verifier.root)
    clerk.client = SharedDesk(team.verifier.root).client("office", "office", name="Делопроизводитель")

    clerk.open("/office")
    assert "Делопроизводитель" in clerk.press("Export those ticked")
    assert team.server.git("log", "-1", "--format=%an", "main") == "Делопроизводитель"
    assert waiting(team.head) == []

    clerk.open("/office?step=number")
    clerk.press("Enter the numbers", **numbers(a="1", b="2"))
    clerk.open("/office/unsent")
    clerk.address = "/office"
    assert "МП3-У № 00a of 12.03.2026 and 1 more: sent for review" in clerk.press("Send for review")
    assert "Its record number is in review." in clerk.open(f"/sessions/a/{DAY}")
    assert len(team.branches) == 1
    assert team.approve(*team.branches).status == 0
    assert team.head.ok("office", "--format", "json").json["print"] == [
        {"instrument": name, "session": DAY} for name in "ab"
    ]


@pytest.mark.slow
def test_a_step_does_not_wait_for_a_silent_server_and_its_entry_goes_when_that_answers(tmp_path, monkeypatch):
    team = Team(tmp_path)
    folders = verified(team.verifier, {"a": 0.01})
    team.verifier.ok("submit", *folders)
    assert team.approve(*folders).status == 0
    team.verifier.ok("sync")
    server_answers = threading.Event()
    talk = git.talk

    def talk_late(*arguments):
        server_answers.wait(30)
        return talk(*arguments)

    monkeypatch.setattr(git, "talk", talk_late)
    monkeypatch.setattr(journal_sending, "_PATIENCE", 0.05)
    monkeypatch.setattr(journal_sending, "_PATIENCE_BEFORE_EXPORT", 0.05)
    clerk = Clerk(team.verifier.root)
    clerk.open("/office")
    earlier_threads = set(threading.enumerate())

    assert "The lab's server did not answer" in clerk.press("Export those ticked")
    assert clerk.counts() == [0, 1, 0, 0]
    assert "Entries of the journal that are only on this computer: 1" in clerk.open("/office/unsent")

    server_answers.set()
    for thread in set(threading.enumerate()) - earlier_threads:
        thread.join(30)
    assert "office" in team.server.git("ls-tree", "--name-only", "main").split()
