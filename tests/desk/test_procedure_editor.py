"""Writing a procedure at the desk. `own` is the blank procedure; its first example is 0.3 mm off, on a limit of 0.3."""

import re

import lxml.html
import pytest
from playwright.sync_api import expect

from poverka.desk.app import application
from poverka.desk.procedures.previews import VIEWS
from poverka.desk.state import Desk
from poverka.procedures.catalogue import LabCatalogue
from tests.desk.running import Running, serious_findings, settled, tab
from tests.desk.signed_in import SharedDesk
from tests.procedures.procedure_files import from_example
from tests.support import ROOT, Bench, replace_in

STRICTER = ("limit: error_limit\n", "limit: error_limit * 0.99\n")
FIRST_EXAMPLE_WITHIN_IT = ("error_limit: 0.3}", "error_limit: 0.31}")


class Author:
    """Somebody with the editor of one procedure open."""

    def __init__(self, lab, id="own"):
        self.client = application(Desk(lab.root, "en")).test_client()
        self.address = f"/procedures/{id}"
        self.reload()

    def reload(self):
        self.text = self.save("", "")["text"]

    def save(self, base, text, **choice):
        return self.ask("typed", base=base, text=text, **choice)

    def ask(self, what, **sent):
        answer = self.client.post(f"{self.address}/{what}", json=sent, headers={"Accept": "application/json"})
        assert answer.status_code == 200, answer.json
        return answer.json

    def type(self, old, new, **choice):
        assert old in self.text
        answer = self.save(self.text, self.text.replace(old, new, 1), **choice)
        if not answer["clashes"]:
            self.text = answer["text"]
        return answer

    def preview(self, view="examples", text=None):
        return self.ask("preview", text=text or self.text, view=view, example="1")

    def page(self, step):
        return self.client.get(f"{self.address}/{step}", follow_redirects=True).text

    def submit(self, step, shown=None, **fields):
        """Send the form of a step's page, as it is now or as it was `shown`."""
        version = re.findall(r'name="(version)" value="(\w+)"', shown or self.page(step))
        return self.client.post(f"{self.address}/{step}", data=dict(version) | fields, follow_redirects=True).text


def words_of(html):
    return " ".join(" ".join(lxml.html.fromstring(html).itertext()).split())


@pytest.fixture
def own(lab):
    lab.edit("lab.yaml", language="en")
    lab.ok("procedure", "new", "own")
    return lab.root / "procedures/own.yaml"


def test_a_half_written_text_is_kept_and_judges_nothing(lab, own):
    folder = from_example(lab, "own")
    lab.commit()
    author = Author(lab)
    author.type("reading - point", "reading - pont")

    (problem,) = author.preview()["problems"]
    line = author.text.split("\n")[problem["line"] - 1]
    assert line[problem["start"] : problem["end"]] == "pont" and "“point”" in problem["message"]
    assert "Mend the problems" in author.submit("use", version=author.save("", "")["version"])
    assert "pont" in Author(lab).text  # at a desk that is started anew
    assert lab.session(folder)["verdict"] == "fit"
    assert not lab.git("status", "--porcelain")


def test_a_backup_holds_the_text_that_is_being_typed(lab, own, tmp_path):
    lab.commit()
    Author(lab).type("MP 000-00", "MP 1")
    lab.ok("backup", "--out", tmp_path / "lab.zip")
    lab.ok("restore", tmp_path / "lab.zip", tmp_path / "restored")
    assert "MP 1" in Author(Bench(tmp_path / "restored")).text


def test_two_people_never_overwrite_each_other(lab, own):
    one, other = Author(lab), Author(lab)
    one.type("MP 000-00", "MP 1")
    assert "MP 1" in other.type("to: 25", "to: 26")["text"]

    refused = one.type("to: 25", "to: 27")
    (clash,) = refused["clashes"]
    assert "to: 27" in clash["mine"] and "to: 26" in clash["theirs"] and "to: 26" in Author(lab).text
    other.type("to: 26", "to: 28")
    refused = one.type("to: 25", "to: 27", keep="mine", version=refused["version"])
    assert refused["clashes"]  # the choice was about another version
    assert "to: 27" in one.type("to: 25", "to: 27", keep="mine", version=refused["version"])["text"]


@pytest.mark.slow
def test_what_a_text_would_change_is_shown_before_it_is_used_and_sent(lab, own):
    own.write_bytes(own.read_bytes().replace(b"\n", b"\r\n"))
    before = own.read_bytes().decode()
    lab.ok("seal", from_example(lab, "own", "sealed"))
    lab.commit()
    draft = from_example(lab, "own", "typed")
    author = Author(lab)
    author.type(*STRICTER)
    author.type(*FIRST_EXAMPLE_WITHIN_IT)

    shown = author.page("use")
    assert re.search(r"judge otherwise: 1 .* № sealed\D+[\d.-]+ fit unfit", words_of(shown))
    assert re.search(r"at once: 1 .* № typed\D+[\d.-]+ fit unfit", words_of(shown))
    Author(lab).type("MP 000-00", "MP 1")
    assert "changed meanwhile" in author.submit("use", shown, send="on")
    assert own.read_bytes().decode() == before

    author.submit("use", send="on")
    expected = before.replace("MP 000-00", "MP 1").replace(*FIRST_EXAMPLE_WITHIN_IT)
    assert own.read_bytes().decode() == expected.replace("limit: error_limit\r", "limit: error_limit * 0.99\r")
    assert "error_limit * 0.99" in lab.git("show", "HEAD:procedures/own.yaml")
    assert lab.session(draft)["verdict"] == "unfit"


def test_a_text_that_is_given_up_comes_back_only_if_somebody_goes_on_typing_it(lab):
    application(Desk(lab.root, "en")).test_client().post("/procedures", data={"name": "new"})
    author = Author(lab, "new")
    assert "changed meanwhile" in author.submit("give-up", author.page("use"), version="old")
    author.submit("give-up", author.page("use"))
    author.save(author.text, author.text)
    assert author.client.get(author.address).status_code == 404
    author.type("000-00", "1")
    assert Author(lab, "new").text == author.text


def test_only_those_who_write_procedures_give_up_an_unsent_change_of_one(lab, own):
    lab.commit()
    replace_in(own, "MP 000-00", "MP 1")
    shared = SharedDesk(lab.root)
    author = shared.client("admin", "administrator")
    shown = author.get("/changes?path=procedures/own.yaml").text
    form = dict(re.findall(r'name="(path|version)" value="([^"]+)"', shown))
    assert 'href="/procedures/own"' in shown

    refused = shared.client("clerk", "office").post("/changes/discard", data=form, follow_redirects=True)
    assert "roles do not allow" in refused.text and "MP 1" in own.read_text("utf-8")
    author.post("/changes/discard", data=form)
    assert "MP 000-00" in own.read_text("utf-8")


def test_a_change_that_has_come_into_the_lab_meanwhile_is_not_overwritten(lab, own):
    author = Author(lab)
    version = author.type("MP 000-00", "MP 1")["version"]
    replace_in(own, "to: 25", "to: 26")
    for seen in (version, author.save("", "")["version"]):
        assert "Take those changes in" in author.submit("use", version=seen)
    author.submit("catch-up", author.page("use"), keep="mine")
    author.submit("use")
    assert "MP 1" in own.read_text("utf-8") and "to: 26" in own.read_text("utf-8")


def test_a_starter_is_copied_and_confirmed_with_its_comments_and_a_copy_is_not_confirmed(lab):
    client = application(Desk(lab.root, "en")).test_client()
    for name in ("../x", "con", "MI-2124-90"):
        assert client.post("/procedures", data={"name": name}).status_code == 422
    client.post("/procedures", data={"name": "caliper", "like": "starter-caliper"})
    author = Author(lab, "caliper")
    assert author.preview()["isStarter"]
    assert "not confirmed yet" in author.submit("confirm", who="head", designation="MP 5")
    author.submit("confirm", who="head", designation="MP 5", compared="on")
    author.submit("use")

    confirmed = LabCatalogue(lab.root)["caliper"]
    assert (confirmed.designation, confirmed.unconfirmed) == ("MP 5", False)
    lines = zip(author.text.splitlines(), confirmed.source.decode().splitlines(), strict=True)
    changed = [new for old, new in lines if old != new]
    assert len(changed) == 2 and re.match(r"confirmed: head, [\d.]+ +# ", changed[1])
    client.post("/procedures", data={"name": "copy", "like": "caliper"})
    assert Author(lab, "copy").preview()["isStarter"]


def test_an_example_has_a_drafts_readings_and_only_the_figures_that_were_typed(lab, own):
    folder = from_example(lab, "own")
    replace_in(folder / "readings.csv", "50.3", "50.17")
    author = Author(lab)
    before = author.text
    step = f"example?session=item/{folder.name}"
    assert "50.17" in author.page(step) and not re.search(r"\b0\.17", author.page(step))

    typed = {"name": "Real: no. 1", "verdict": "fit", "expect.largest_error": "0,18"}
    assert "a line for each of 3 rows" in author.submit(step, **typed, **{"expect.readings.error": "0\n0,17"})
    author.submit(step, **typed, **{"expect.readings.error": "0\r\n0,17\r\n-0,1\r\n"})
    author.reload()
    assert author.text.startswith(before) and "        50,50.17\n" in author.text
    (problem,) = author.preview()["problems"]
    assert "expects largest_error = 0,18, and gives 0.17 mm" in problem["message"]
    assert "Error, row 2 0,17 0.17 mm agrees" in words_of(author.preview()["view"])


@pytest.mark.parametrize("starter", ["starter-balance-calibration", "starter-multichannel"])
def test_a_draft_by_a_starter_makes_an_example_for_its_copy(lab, starter):
    """These have a set of standards, and a table on the card."""
    folder = from_example(lab, starter)
    verdict = lab.session(folder)["verdict"]
    application(Desk(lab.root, "en")).test_client().post("/procedures", data={"name": "copy", "like": starter})
    author = Author(lab, "copy")
    author.submit(f"example?session=item/{folder.name}", name="Real", verdict=verdict)
    author.reload()
    preview = author.preview()
    assert preview["problems"] == [] and "Real agrees" in words_of(preview["view"])


def test_each_view_shows_the_text_as_it_is_typed(lab, own):
    author = Author(lab)
    author.type("label: Reading,", "label: <b>Dial</b>,")
    shown = {view: author.preview(view)["view"] for view in VIEWS}
    assert "<b>Dial</b>, mm 0 50 100" in words_of(shown["form"])
    assert "<mfrac>" in shown["formulas"]
    assert "Largest error: 0.3" in words_of(shown["certificate"])
    assert author.client.get(f"{author.address}/example/certificate.pdf").data.startswith(b"%PDF")
    assert "Dial" in author.preview("form", author.text.partition("checks:")[0])["view"]


@pytest.mark.slow
def test_the_tutorial_is_typed_in_a_browser_and_outlives_a_killed_desk(lab, browser):
    tutorial = (ROOT / "docs/writing-a-procedure.md").read_text("utf-8")
    text = "".join(re.findall(r'```yaml title="procedures/micrometer.yaml"\n(.*?)```', tutorial, re.S))
    above, below = text.split("        formula: mean(r1, r2) - length\n")
    with Running(lab.root) as desk, tab(browser, desk, "procedures") as page:
        page.get_by_label("Short name").fill("micrometer")
        page.get_by_role("button", name="Start writing").click()
        settled(page)
        page.keyboard.press("Control+a")
        page.keyboard.insert_text(above.rstrip())
        page.keyboard.type("\nformula: mean(r1, r2) - len")
        expect(page.locator(".pv-faulty .pv-meant")).to_have_text("len")
        expect(page.get_by_role("option").first).to_contain_text("Length of the block")
        page.keyboard.press("Tab")
        settled(page)

        desk.process.kill()
        desk.process.wait()
        page.keyboard.insert_text(f"\n{below}")
        expect(page.locator("#pv-saved")).to_contain_text("kept in this browser")
        with Running(lab.root, desk.port) as restarted:
            expect(page.locator("#pv-saved")).to_contain_text("Open this procedure in its new tab")
            new_tab = page.context.new_page()  # while the old one stays open
            new_tab.goto(restarted.address + "procedures")
            new_tab.locator("#pv-unsaved a").click()
            expect(new_tab.locator("#pv-problems")).to_have_text("No problems. All the examples agree.")
            expect(page.locator("#pv-text")).not_to_be_editable()
            assert serious_findings(new_tab) == []
            new_tab.get_by_role("link", name="Put into use").click()
            new_tab.get_by_role("button", name="send later").click()
            expect(new_tab.get_by_text("is in use")).to_be_visible()
    assert (lab.root / "procedures/micrometer.yaml").read_text("utf-8") == text
