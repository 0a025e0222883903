"""The desk in a real Chromium."""

import csv
import io
import os
import re
import shutil
import subprocess
import zipfile
from datetime import date, timedelta

import openpyxl
import pytest
import yaml
from playwright.sync_api import expect
from pypdf import PdfReader

from poverka.procedures.catalogue import LabCatalogue
from tests.desk.bench import keys, paste
from tests.desk.running import Running, box, serious_findings, settled, tab
from tests.fixtures import synthetic, written
from tests.fixtures.instruments import MAKERS
from tests.procedures.procedure_files import from_example
from tests.support import Bench, exact, replace_in, sample, tree

pytestmark = pytest.mark.slow

TODAY = date.today()
DRAFT = f"measurements/item/{TODAY}"
WRITTEN = [id for id, procedure in LabCatalogue().readable().items() if procedure.source]


@pytest.fixture
def desk(lab):
    synthetic.start_lab(lab.root, synthetic.STANDARDS)
    with Running(lab.root) as running:
        yield running


@pytest.fixture
def draft(lab, desk, browser):
    """A dial gauge's form, with all but its readings."""
    (lab.add(written.dial(exact(TODAY))) / "readings.csv").unlink()
    with tab(browser, desk, f"sessions/item/{TODAY}") as page:
        yield page


def reach(page, selector):
    """Move the focus to an element, by the Tab key alone."""
    target = page.locator(selector).first
    expect(target).to_be_visible()
    for _press in range(80):
        if target.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"Tab does not reach {selector}")


def press(page, selector):
    """Reach a button or a link, and follow it to the next page."""
    reach(page, selector)
    with page.expect_navigation():
        page.keyboard.press("Enter")


def enter(page, **texts):
    """Reach each box and type into it. Two underscores stand for a dot in its name."""
    for name, text in texts.items():
        reach(page, f'[name="{name.replace("__", ".")}"]')
        page.keyboard.type(text)


def test_from_an_empty_folder_to_a_pushed_branch_by_keyboard_alone(browser, tmp_path, monkeypatch):
    folder = tmp_path / "новая лаборатория"
    folder.mkdir()
    subprocess.run(["git", "init", "-q", "--bare", "-b", "main", tmp_path / "server.git"], check=True)
    for name in [name for name in os.environ if name.startswith(("GIT_AUTHOR", "GIT_COMMITTER"))]:
        monkeypatch.delenv(name)
    with Running(folder) as desk, tab(browser, desk) as page:
        enter(page, name="Lab (sample)", mark="AAA", head__name="Head")
        enter(page, **{"verifiers.verifier-1.name": "Verifier", "verifiers.verifier-1.authorised_until": "31.12.2099"})
        reach(page, "summary")
        page.keyboard.press("Enter")
        enter(page, git__name="Verifier", git__email="v@example.invalid", git__server=str(tmp_path / "server.git"))
        press(page, "main button")

        reach(page, "[name=serves]")
        while page.input_value("[name=serves]") != "mi-2124-90/reference":
            page.keyboard.press("ArrowDown")
        press(page, "text=Add a standard")
        enter(page, type="DG", serial="11", spec__absolute_error="0,001")
        enter(
            page,
            certificates__0__number="1",
            certificates__0__issued="01.01.2020",
            certificates__0__valid_until="31.12.2099",
        )
        press(page, "main button")
        expect(page.get_by_role("alert")).to_contain_text("write its unit")
        page.keyboard.press("End")
        page.keyboard.type(" MPa")
        press(page, "main button")

        press(page, "nav >> text=Instruments")
        reach(page, "[name=procedure]")
        while page.input_value("[name=procedure]") != "mi-2124-90":
            page.keyboard.press("ArrowDown")
        press(page, "text=Add an instrument")
        enter(
            page,
            name="Gauge",
            type="MP-100",
            serial="007",
            registry_number="00000-00",
            owner="Owner",
            interval_months="12",
        )
        enter(page, spec__unit="MPa", spec__upper_limit="1,6", spec__accuracy_class="1.5")
        press(page, "text=Start a verification")

        expect(box(page, "conditions.temperature")).to_be_focused()
        keys(page, "21,5", "55", "100")
        page.keyboard.press("Space")
        keys(page, "0", "0,41", "0.81", "1,21", "1,6", "1,6", "1,215", "0,815", "0,415", "0")
        expect(page.locator("[data-verdict=fit]")).to_be_visible()
        expect(box(page, "pv-on")).to_be_focused()
        press(page, "#pv-on")
        expect(page.locator(".pv-paper").first).to_contain_text("ПРОЕКТ")
        press(page, "text=Send for review")
        expect(page.locator("[role=status]").first).to_contain_text("sent for review")

        press(page, "text=The next one of this type")
        with page.expect_navigation():
            keys(page, "008")
        assert [box(page, f"conditions.{name}").input_value() for name in ("temperature", "humidity")] == ["21.5", "55"]
        assert box(page, "standards.reference").input_value() == "dg-11"
        assert box(page, "operations.inspection").input_value() == ""
        assert box(page, "readings/1/1").input_value() == ""
    reviewer = Bench(tmp_path / "reviewer")
    subprocess.run(
        ["git", "clone", "-q", "-b", f"poverka/mp-100-007-{TODAY}", tmp_path / "server.git", reviewer.root], check=True
    )
    report = reviewer.report(base="origin/main")
    (session,) = report.sessions
    assert (report.exit_status, session["verdict"], session["state"]) == (0, "fit", "sealed")
    readings = [(row["up"], row["down"]) for row in session["tables"]["readings"]]
    assert readings[1:4] == [(0.41, 0.415), (0.81, 0.815), (1.21, 1.215)]


def flat(mapping, prefix=""):
    """What session.yaml holds, as each box's name and text."""
    for key, value in mapping.items():
        if isinstance(value, dict):
            yield from flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, "; ".join(value) if isinstance(value, list) else value


def paste_table(page, table, text):
    """Paste a CSV's rows over a whole grid. A space stands for an empty cell, so that it is pasted too."""
    rows = list(csv.DictReader(io.StringIO(text), delimiter=";" if ";" in text else ","))
    names = [column.name for column in table.columns]
    assert rows[0].keys() <= set(names)
    rows_in_grid = page.locator(f'[id="{table.name}"] tbody tr').count()
    while len(rows) < rows_in_grid:
        rows.append({})
    lines = ["\t".join(row.get(name) or " " for name in names) for row in rows]
    paste(page, f"{table.name}/0/0", "\r\n".join(lines) + "\r\n")


def set_box(element, text):
    """Choose from a list, tick each of several standards, or type."""
    tag = element.evaluate("input => input.tagName")
    if tag == "SELECT":
        element.select_option({"true": "True", "false": "False", "yes": "True"}.get(text, text))
    elif tag == "DIV":
        for tick in element.locator("input").all():
            tick.uncheck()
        for entry in text.split("; "):
            element.locator(f'[value="{entry}"]').check()
    else:
        element.fill(text)


def retype(lab, desk, browser, folder):
    """Deletes a session, and enters it again through its form."""
    expected = lab.session(folder)
    procedure = LabCatalogue(lab.root)[expected["procedure"]]
    fields = dict(flat(yaml.load((folder / "session.yaml").read_bytes(), yaml.BaseLoader)))
    tables = {path.stem: path.read_text("utf-8") for path in folder.glob("*.csv")}
    shutil.rmtree(folder)
    with tab(browser, desk, f"instruments/{folder.parent.name}") as page:
        page.fill("[name=day]", folder.name)
        page.click("form[action$=verify] button")
        expect(box(page, "pv-draft")).to_be_visible()
        page.wait_for_load_state()
        page.evaluate("document.querySelectorAll('details').forEach((fold) => { fold.open = true; })")
        for name in page.locator("select[name^='standards.']").evaluate_all("all => all.map((select) => select.name)"):
            fields.setdefault(name, "")
        assert box(page, "verifier").input_value() == fields.pop("verifier")  # the lab's only one
        for name, text in fields.items():
            set_box(box(page, name), text)
        for table in procedure.tables:
            if table.name in tables:
                paste_table(page, table, tables[table.name])
        settled(page)
        expect(page.locator(f"[data-verdict={expected['verdict']}]")).to_be_visible()
    assert lab.session(folder) == expected


def test_every_packaged_procedure_through_its_form_gives_the_json_of_its_files(lab, desk, browser):
    folders = [lab.add(make(exact(initial=True)), name) for name, make in MAKERS.items()]
    folders += [from_example(lab, id, f"item-{n}") for n, id in enumerate(WRITTEN)]
    assert {lab.session(folder)["procedure"] for folder in folders} == set(LabCatalogue())
    for folder in sample(folders, 7):
        retype(lab, desk, browser, folder)


def test_a_bad_point_shows_at_once_and_unfit_needs_the_verifiers_word(lab, draft):
    expect(box(draft, "readings/0/1")).to_be_focused()
    keys(draft, "0", "0,44")
    row = draft.locator("#readings tbody tr").nth(1)
    expect(row).to_contain_text("2.50")  # 0.04 of 1.6 MPa
    expect(row).to_contain_text("167 % ✕ out of tolerance")  # of 1.5 %
    expect(draft.locator("#readings [aria-invalid]")).to_have_id("readings/1/1")
    expect(draft.locator("#pv-verdict svg")).to_be_visible()
    expect(box(draft, "pv-verdict")).to_contain_text("say so yourself")
    assert lab.report().exit_status == 2
    box(draft, "conclusion").select_option("unfit")
    expect(draft.locator("[data-verdict=unfit]")).to_be_visible()
    assert lab.session(DRAFT)["accepted"]
    box(draft, "readings/1/1").fill("0,4O")
    expect(box(draft, "pv-verdict")).to_contain_text("Rising, row 2: “0,4O” is not a number")
    expect(draft.locator("[data-verdict=unfit]")).to_have_count(0)


def test_arrows_move_between_cells_and_a_pasted_thousands_mark_is_not_guessed(draft):
    for key, cell in (
        ("ArrowDown", "1/1"),
        ("ArrowRight", "1/2"),
        ("ArrowUp", "0/2"),
        ("ArrowLeft", "0/1"),
        ("Enter", "1/1"),
        ("Shift+Enter", "0/1"),
    ):
        draft.keyboard.press(key)
        expect(box(draft, f"readings/{cell}")).to_be_focused()
    paste(draft, "readings/0/0", "0\t0\t0\n0.4\t0.4\t0.4\n0.8\t0.8\t0.8\n1.2\t1,200\t1.2\n1.6\t1.6\t1.6\n")
    expect(box(draft, "pv-verdict")).to_contain_text("could be a decimal or thousands")
    paste(draft, "readings/0/2", "1\t2\n")
    assert box(draft, "readings/0/2").input_value() == "0"


def test_what_is_typed_survives_a_killed_server_and_a_closed_tab(lab, desk, draft):
    keys(draft, "0", "0,41")
    settled(draft)
    desk.process.kill()
    desk.process.wait()
    keys(draft, "0,82")
    draft.evaluate("reveal(document.getElementById('note'))")
    box(draft, "note").fill("После сбоя")
    expect(box(draft, "pv-saved")).to_contain_text("Not saved")
    context = draft.context
    draft.close()
    assert "0,41" in (lab.root / DRAFT / "readings.csv").read_text("utf-8")
    with Running(lab.root, desk.port) as again:
        page = context.new_page()
        page.goto(f"{again.address}sessions/item/{TODAY}")
        settled(page)
        assert box(page, "readings/2/1").input_value() == "0,82"
    assert "0,82" in (lab.root / DRAFT / "readings.csv").read_text("utf-8")
    assert "После сбоя" in (lab.root / DRAFT / "session.yaml").read_text("utf-8")


@pytest.mark.parametrize(("choice", "kept"), [("pv-theirs", "0,39"), ("pv-mine", "0,42")])
def test_a_cell_that_was_changed_meanwhile_is_overwritten_only_on_request(lab, draft, choice, kept):
    keys(draft, "0", "0,41")
    settled(draft)
    file = lab.root / DRAFT / "readings.csv"
    draft.route("**/version", lambda route: route.abort())
    replace_in(file, "0,41", "0,39")
    theirs = file.read_bytes()
    box(draft, "readings/1/1").fill("0,42")
    expect(box(draft, "pv-conflict")).to_be_visible()
    assert file.read_bytes() == theirs
    box(draft, choice).click()
    settled(draft)
    assert box(draft, "readings/1/1").input_value() == kept
    assert kept in file.read_text("utf-8")


def drop(page, selector, name, data):
    with page.expect_navigation():
        page.locator(selector).evaluate(
            """(element, [name, bytes]) => { const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
            element.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true})); }""",
            [name, list(data)],
        )


def test_a_dropped_workbook_is_the_table_and_a_photo_is_kept(lab, draft):
    book = openpyxl.Workbook()
    book.active.append(["Протокол"])
    book.active.append(["point, kPa", "up, kPa", "down, kPa"])
    for point in range(0, 1601, 400):
        book.active.append([point, point + 8, point])
    data = io.BytesIO()
    book.save(data)
    drop(draft, "#readings table", "мои отсчёты.xlsx", data.getvalue())
    expect(draft.locator("#readings tbody tr").nth(1)).to_contain_text("0.50")  # 8 of 1600 kPa
    expect(box(draft, "readings/1/1")).not_to_be_editable()
    before = lab.session(DRAFT)
    draft.click("text=Edit it here")
    expect(box(draft, "readings/1/1")).to_be_editable()
    drop(draft, "h1", "шкала.jpg", b"\xff\xd8\xff\0")
    assert tree(lab.root / DRAFT / "attachments") == {"readings.xlsx": data.getvalue(), "шкала.jpg": b"\xff\xd8\xff\0"}
    assert lab.session(DRAFT) == before
    box(draft, "readings/1/1").fill("416")
    expect(draft.locator("#readings tbody tr").nth(1)).to_contain_text("1.00")
    drop(draft, "#readings table", "other.csv", b"a;b\n1;2\n")
    expect(draft.locator("[role=alert]").first).to_contain_text("no header row")
    assert box(draft, "readings/1/1").input_value() == "416"


def download(page, selector):
    with page.expect_download() as started:
        page.click(selector)
    return started.value.path().read_bytes()


def test_a_register_a_workbook_numbers_a_correction_exports_and_printing(lab, desk, browser, tmp_path):
    day = TODAY - timedelta(3)
    lab.issue(written.dial(exact(day)))
    lab.commit()
    (tmp_path / "перечень.csv").write_text(
        "Наименование;Тип;Зав. №;Чей;Действительно до;Дата поверки;№ свидетельства\nВесы;ВЛ-1;0042;Цех "
        "1;01.02.2020;02.02.2019;1\n",
        "cp1251",
    )
    with tab(browser, desk, "exchange") as page:
        page.locator("[type=file]").first.set_input_files(tmp_path / "перечень.csv")
        page.click("text=Look at it")
        assert serious_findings(page) == []
        assert not (lab.root / "instruments/вл-1-0042.yaml").exists()
        page.select_option("[name='column.D']", "owner")
        page.click("[name=write]")
        expect(page.locator("section", has_text="Due")).to_contain_text("ВЛ-1, № 0042")
        assert "owner: Цех 1" in (lab.root / "instruments/вл-1-0042.yaml").read_text("utf-8")

        page.fill(f"[name='item/{day}']", "123456")
        page.click("text=Enter the numbers")
        page.click("text=Record in the history")
        expect(page.locator("[role=status]").first).to_contain_text("issued at once")
        assert lab.git("status", "--porcelain") == ""
        assert lab.session(f"measurements/item/{day}")["number"].endswith("/123456")

        page.fill("header [name=find]", "https://lab.example/instruments/item/2025-06-10/index.html#0123")
        page.keyboard.press("Enter")
        page.click(f"text={day:%d.%m.%Y}")
        expect(page.locator("main :is(.pv-grid, [data-fields])")).to_have_count(0)
        page.click("summary:text-is('Correct')")
        page.fill("form[action$=correct] input", "Описка")
        page.keyboard.press("Enter")
        box(page, "readings/1/1").fill("0,41")
        page.click("#pv-on")
        page.click("text=Issue now")
        expect(page.locator("[role=status]").first).to_contain_text("issued at once")
        assert [session["state"] for session in lab.report().sessions] == ["superseded", "sealed"]

        page.goto(f"{desk.address}exchange")
        page.click("text=Make the files")
        assert b"00000-00" in download(page, "a:text-is('Save')")
        page.goto(f"{desk.address}exchange")
        page.select_option("[name=kind]", "table")
        page.click("text=Make the files")
        assert "register.csv" in zipfile.ZipFile(io.BytesIO(download(page, "a:text-is('Save')"))).namelist()
        printed = PdfReader(io.BytesIO(desk.ask(f"print?since={day}")[2]))
        assert "Описка" in printed.pages[0].extract_text()

        page.goto(f"{desk.address}instruments?find=МП")
        page.check("[value=item]")
        book = openpyxl.load_workbook(io.BytesIO(download(page, "text=A workbook for those ticked")))
        assert "item" in [cell.value for cell in book.worksheets[1]["A"]]
        (tmp_path / "day.csv").write_text(
            f"instrument;date;kind;verifier;conclusion;operations.inspection\n"
            f"item;{TODAY};periodic;verifier-1;unfit;fail, стекло разбито\n",
            "utf-8",
        )
        page.goto(f"{desk.address}exchange")
        page.locator("[type=file]").nth(1).set_input_files(tmp_path / "day.csv")
        page.click("button:text-is('Import')")
        expect(page.locator("section", has_text="history yet")).to_contain_text("ready to issue")
        page.locator("section", has_text="history yet").get_by_role("link", name="№ 0001").click()
        assert page.locator("[data-box='operations.inspection'] .pv-reason").input_value() == "стекло разбито"

        page.goto(f"{desk.address}sessions/item/{day}-2")
        page.click("summary:text-is('Annul')")
        page.fill("form[action$=annul] input", "Не тот прибор")
        page.keyboard.press("Enter")
        page.click("text=Record in the history")
        expect(page.locator("[role=status]").first).to_contain_text("issued at once")
    assert lab.session(f"measurements/item/{day}-2")["state"] == "annulled"
    lab.ok("audit")


def test_a_standards_certificate_is_renewed_and_its_list_tells_which_will_do(lab, desk, draft):
    lab.standard("coarse-21", absolute_error="0.1 MPa")
    card = lab.root / "instruments/digital-11.yaml"
    card.write_text("# Хранится в шкафу 2\n" + card.read_text("utf-8").replace("2099-12-31", "2020-12-31"), "utf-8")
    draft.reload()
    expect(draft.locator("option[value=digital-11]").first).to_contain_text("no valid certificate")
    expect(draft.locator("option[value=coarse-21]").first).to_contain_text("not accurate enough")
    draft.goto(f"{desk.address}instruments/digital-11")
    draft.click("text=Add a certificate")
    expect(box(draft, "certificates.1.number")).to_be_focused()
    keys(draft, "С-2", "01.01.2021", "31.12.2098", then="Tab")
    draft.reload()  # what was typed is still there
    draft.click("button:text-is('Save')")
    expect(draft.locator("h1")).to_contain_text("valid")
    assert card.read_text("utf-8").startswith("# Хранится")
    assert len(yaml.safe_load(card.read_bytes())["certificates"]) == 2
    draft.goto(f"{desk.address}sessions/item/{TODAY}")
    expect(draft.locator("option[value=digital-11]").first).to_contain_text("accurate enough, valid until 31.12.2098")


HOSTILE = "<img src=x onerror=alert(1)>\"'&{{7*7}}"


@pytest.mark.parametrize(("scheme", "russian"), [("light", False), ("dark", True)])
def test_no_screen_has_a_serious_finding_and_users_text_stays_text(lab, desk, browser, tmp_path, scheme, russian):
    lab.edit("lab.yaml", name=HOSTILE)
    for verification in (written.dial(exact(date(2020, 1, 1))), written.dial(exact(TODAY, wear=2))):
        verification.card |= dict.fromkeys(("name", "type", "serial", "owner"), HOSTILE)
        verification.session["note"] = HOSTILE
        folder = lab.add(verification)
    lab.ok("seal", folder.with_name("2020-01-01"))
    lab.commit()
    paths = [
        "",
        "instruments",
        "instruments/item",
        "card?instrument=item",
        f"sessions/item/{TODAY}",
        "sessions/item/2020-01-01",
        "sessions/item/2020-01-01/next",
        "card?serves=mi-2124-90/reference",
        "exchange",
        "office",
        "office/journal",
        "due",
        "backup",
        "settings",
        "connection",
        "nothing",
    ]
    empty = tmp_path / "empty"
    empty.mkdir()
    with Running(empty) as new:
        for running, its_paths in ((desk, paths), (new, ["start", "join", "restore"])):
            with tab(browser, running, color_scheme=scheme) as page:
                if russian:
                    page.click("#pv-language")
                for path in its_paths:
                    response = page.goto(running.address + path)
                    assert response.status == (404 if path == "nothing" else 200), path
                    assert serious_findings(page) == [], path
                    assert page.locator("img[src=x]").count() == 0
                    assert "49" not in page.title()
                    assert (HOSTILE in page.inner_text("header")) == (running is desk)
                    assert bool(re.search("[а-я]{4}", page.locator("#pv-scheme").get_attribute("title"))) == russian
                    assert page.evaluate("document.documentElement.scrollWidth") <= 1366


def test_where_no_points_are_given_enter_adds_a_row_and_an_empty_one_leads_on(lab, desk, browser):
    (from_example(lab, "starter-caliper") / "readings.csv").unlink()
    with tab(browser, desk, "sessions/item/2025-06-10") as page:
        keys(page, "50", "50,01", "50,02", "100", "100", "100,01", "")
        expect(box(page, "pv-on")).to_be_focused()
        settled(page)
    text = (lab.root / "measurements/item/2025-06-10/readings.csv").read_text("utf-8")
    assert text.splitlines()[1:] == ["50;50,01;50,02", "100;100;100,01"]
