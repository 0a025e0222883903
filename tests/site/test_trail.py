"""The auditor's trail: from any number, standard or verifier to the sessions, with nothing in doubt left unmarked."""

import functools
import http.server
import json
import shutil
import threading
from contextlib import contextmanager
from datetime import date
from urllib.parse import unquote

import lxml.html
import pytest
from playwright.sync_api import expect

from poverka.actions.build import build_site
from poverka.site.build import mirror
from poverka.site.build.run import Run
from poverka.site.pages import dependents
from tests.desk.clerk import Clerk
from tests.fixtures import synthetic, trail
from tests.fixtures.entered import add_entered
from tests.fixtures.trail import ITEM, ORDER, vacuum_gauge
from tests.support import Bench, tree

pytestmark = pytest.mark.slow

DAY = date(2026, 5, 20)  # `item` is due soon
LONG = "Сверхдлинноенеразрывноенаименование" * 3


def build(lab):
    return build_site(lab.root, lab.root / "site", Run(pdf=False, as_of=DAY, jobs=1))


@pytest.fixture(scope="module")
def audited(tmp_path_factory):
    """The lab of fixtures/trail.py, with its site. Tests only read it."""
    root = tmp_path_factory.mktemp("trail") / "lab"
    synthetic.start_lab(root)
    lab = Bench(root)
    trail.fill(lab)
    assert build(lab).is_sound
    return lab


@pytest.fixture
def copy(audited, tmp_path):
    return Bench.demo(tmp_path / "copy", audited.root)


def page_of(lab, address):
    return lxml.html.parse(lab.root / "site" / address / "index.html").getroot().find(".//main")


def words(element):
    return " ".join(element.text_content().split())


def rows_under(page, heading):
    return page.xpath(f"//h2[@id='{heading}']/following-sibling::div[1]//tbody/tr")


def row_with(page, link):
    return words(page.xpath("//*[self::tr or self::li][.//a[contains(@href, $link)]]", link=link)[0])


def listed_on(lab, standard):
    """The sessions on a standard's page, each with how many steps away it is."""
    steps = {}
    for row in rows_under(page_of(lab, f"instruments/{standard}"), "dependents"):
        link = row.xpath(".//a/@href")[0]
        assert (lab.root / "site/instruments" / standard / link).is_file()
        steps["/".join(link.split("/")[-3:-1])] = int(words(row[-1]))
    return steps


def test_a_standards_page_lists_what_impact_does(audited):
    direct = ["ours/2025-03-01", "ours/2025-07-01", "mended/2025-07-02", "mended/2025-07-03"]
    assert listed_on(audited, "vacuum-08") == dict.fromkeys(direct, 1) | {ITEM: 2}
    assert listed_on(audited, "ours") == {ITEM: 1}
    impact = audited.ok("impact", "vacuum-08", "--format", "json").json["sessions"]
    assert {f"{one['instrument']}/{one['session']}": one["depth"] for one in impact} == listed_on(audited, "vacuum-08")
    assert row_with(page_of(audited, "standards"), "/vacuum-08/").endswith(" 4 5")
    assert "Объём камеры150 см³" in words(page_of(audited, "instruments/vacuum-08"))
    assert "прослеживаемых к piston-01, нет" in words(page_of(audited, "instruments/piston-01"))


def test_a_long_list_has_the_latest_and_leads_to_the_rest(copy, monkeypatch):
    monkeypatch.setattr(dependents, "MOST_LISTED", 2)
    build(copy)
    assert list(listed_on(copy, "vacuum-08")) == ["mended/2025-07-03", "mended/2025-07-02"]
    page = page_of(copy, "instruments/vacuum-08")
    assert "другие эталоны: 5. Под сомнением: 1. Здесь показаны последние 2." in words(page)
    assert page.xpath("//a[@href='../../journal/index.html?rests_on=vacuum-08']")


def test_a_session_keeps_the_figures_that_it_used(copy):
    copy.edit("instruments/gauge-10.yaml", spec={"absolute_error": "0.01 kPa"})
    build(copy)
    standards = words(page_of(copy, "instruments/other/2025-06-10")).partition("принятые в расчёт")[2]
    assert "0,05 кПа" in standards
    assert "0,01 кПа" not in standards


def test_no_search_result_is_missing_after_a_rename(audited):
    entries = json.loads((audited.root / "site/search/search_index.json").read_bytes())["docs"]
    titles = {unquote(entry["location"]): entry["title"] for entry in entries}
    assert titles[f"instruments/{ITEM}/index.html"].startswith("Под сомнением: ")
    for location in titles:
        assert (audited.root / "site" / location.partition("#")[0]).is_file()


@pytest.mark.parametrize(
    ("address", "link"),
    [
        ("register", "/item/index"),
        ("journal", ITEM),
        ("log", ITEM),
        ("orders", "/item/index"),
        ("reports/schedule-2026", "/item/index"),
        ("instruments/item", ITEM),
        ("instruments/old-item", ITEM),
        ("instruments/vacuum-08", ITEM),
        ("", "instruments/item/index"),
    ],
)
def test_a_flag_shows_wherever_its_session_or_instrument_is_listed(audited, address, link):
    assert "под сомнением" in row_with(page_of(audited, address), link)


def test_what_is_not_flagged_is_not_marked(audited):
    for address in ("register", "journal", "log", "reports/schedule-2026", ""):
        assert "сомнением" not in row_with(page_of(audited, address), "instruments/other/")
    due = {line.split()[1]: line for line in audited.ok("due", "--as-of", DAY).out.splitlines() if "Instrument" in line}
    assert "in doubt" in due["item"]
    assert "in doubt" not in due["other"]


def test_an_unfit_instrument_that_a_draft_clears_says_so(audited):
    page = page_of(audited, "instruments/mended")
    (box,) = page.find_class("pv-verdict")
    assert "pv-good" not in box.classes
    assert "по черновику" in words(box)
    assert "Без него: непригодно" in words(box)
    assert "по черновику" in row_with(page_of(audited, "register"), "/mended/index")


def test_the_home_page_names_what_is_valid_only_by_a_draft(copy):
    copy.edit("instruments/mended.yaml", interval_months=24)  # so that it is not due soon
    build(copy)
    [panel] = page_of(copy, "").xpath("//section[starts-with(h3, 'Пригодны только по черновику')]")
    assert panel.xpath(".//li//a/@href") == ["instruments/mended/index.html"]


def test_a_verifier_who_has_left_stays_with_their_work(audited):
    page = page_of(audited, "verifiers")
    assert row_with(page, "verifier=gone") == f"{trail.GONE} gone бывший поверитель 110.06.2025"
    assert "бессрочно" in row_with(page, "verifier=endless")
    assert page_of(audited, "journal").xpath("//option[@value='gone']/text()") == [trail.GONE]


def test_a_cached_build_equals_a_clean_one_and_leaves_the_standards_alone(copy, tmp_path, monkeypatch):
    monkeypatch.setattr(mirror, "WORTHWHILE_FROM", 2)
    monkeypatch.setattr("poverka.files.changes.SETTLING_TIME", 0)

    def made_anew():
        made = build(copy).made
        shutil.rmtree(tmp_path / "clean", ignore_errors=True)
        clean = Bench.demo(tmp_path / "clean", copy.root)
        build(clean)
        assert tree(copy.root / "site") == tree(clean.root / "site")
        return made

    build(copy)
    draft = add_entered(copy, standards={"rig": "other"})  # so far no standard
    assert made_anew() == 1
    assert listed_on(copy, "other") == {"meter/2025-06-10": 1}
    assert build(copy).made == 0
    shutil.rmtree(draft.parent)
    copy.issue(vacuum_gauge(date(2025, 8, 1), "904"), "new")
    assert made_anew() == 2
    assert listed_on(copy, "other") == {}
    copy.ok("rename", "vacuum-08", "vacuum-new")
    copy.ok("annul", "measurements/ours/2025-07-01", "--reason", "Ошибка")
    made_anew()
    assert listed_on(copy, "vacuum-new") == listed_on(copy, "vacuum-08")
    assert "сомнением" not in words(page_of(copy, "instruments/vacuum-new"))


def test_the_desk_finds_a_session_by_any_number_and_marks_its_flag(copy):
    clerk = Clerk(copy.root)
    for number in trail.numbers_of_item(copy):
        text = clerk.open(f"/instruments?find=№ {number}")
        assert clerk.page.xpath("//main//a[starts-with(@href, '/sessions/')]/@href") == [f"/sessions/{ITEM}"], number
        assert "in doubt" in text
    assert "Nothing is found" in clerk.open(f"/instruments?find=С-ААА/11-06-2025/{trail.RECORD_NUMBER}")
    clerk.open("/instruments?find=old-item")
    assert clerk.address.startswith("/instruments/item?")
    clerk.open("/instruments?find=3.1.ААА.0008.2016")
    assert clerk.page.xpath("//table//a[starts-with(@href, '/instruments/')]/@href") == ["/instruments/vacuum-08"]

    clerk.open(f"/instruments?find={ORDER}")
    for address in (clerk.link(f"Order {ORDER}"), "/instruments/item", "/instruments?find=Завод", "/customers/plant"):
        assert "in doubt" in clerk.open(address), address
    assert "in doubt" not in clerk.open("/instruments/other")


def test_the_desk_names_what_is_valid_only_by_a_draft_and_marks_flags_on_the_offices_lists(copy):
    copy.edit("instruments/mended.yaml", interval_months=240)  # so that it is not due today
    copy.commit()
    clerk = Clerk(copy.root)
    clerk.open("/matters?archive")
    assert clerk.page.xpath("//p[starts-with(., 'Valid only by a draft')]/a/@href") == ["/instruments/mended"]

    clerk.open("/office?step=print")
    marked = clerk.page.xpath("//tr[contains(., 'in doubt')]//a[starts-with(@href, '/sessions/')]/@href")
    assert marked == [f"/sessions/{ITEM}"]


@contextmanager
def serving(lab):
    class Quiet(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *_arguments):
            pass

    handler = functools.partial(Quiet, directory=lab.root / "site")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture(scope="module")
def served(audited):
    with serving(audited) as address:
        yield address


def listed(page):
    links = page.locator("#pv-list tbody a").evaluate_all("links => links.map(link => link.getAttribute('href'))")
    return {link.removeprefix("../instruments/").removesuffix("/index.html") for link in links}


def test_any_number_finds_its_session_in_each_list_and_in_the_search(audited, served, browser):
    page = browser.new_page()
    numbers = trail.numbers_of_item(audited)
    for name, expected in (("register", "item"), ("journal", ITEM), ("log", ITEM)):
        page.goto(f"{served}{name}/index.html")
        page.wait_for_function("window.poverkaRows")
        for typed in (*numbers, ORDER, "old-item", "item"):
            page.locator("main [name=find]").fill(typed)
            assert listed(page) == {expected}, (name, typed)

    page.goto(f"{served}journal/index.html?rests_on=vacuum-08&state=flagged")
    expect(page.locator("#pv-found")).to_have_text("1")
    page.goto(f"{served}register/index.html?find={trail.WITHDRAWN_NUMBER}")
    page.locator("#pv-in-journal").click()
    expect(page.locator("#pv-found")).to_have_text("1")

    box = page.locator(".md-search__input")
    first = page.locator(".md-search-result__link").first
    for number in numbers:
        for typed, expected in (("ПРИМЕР-08", "vacuum-08"), (number, ITEM)):
            box.fill(typed)
            box.press("End")
            expect(first, typed).to_have_attribute("href", f"{served}instruments/{expected}/index.html", timeout=20_000)


def test_the_search_puts_first_a_whole_number_among_its_like_and_finds_any_word(copy, browser):
    sessions = {"the": [date(2025, 8, 1)], "dial-10": [date(2025, 6, 10), date(2025, 10, 6), date(2025, 10, 10)]}
    sessions |= {"dial-06-10": [date(2025, 6, 10)]}
    expected = ["the", "dial-10"]
    for instrument, days in sessions.items():
        for day in days:
            copy.add(vacuum_gauge(day, "1006"), instrument)
            expected.append(f"{instrument}/{day}")
    build(copy)
    with serving(copy) as address, browser.new_page() as page:
        page.goto(f"{address}register/index.html")
        box = page.locator(".md-search__input")
        first = page.locator(".md-search-result__link").first
        for typed in expected:
            box.fill(typed)
            box.press("End")
            expect(first).to_have_attribute("href", f"{address}instruments/{typed}/index.html", timeout=20_000)
        box.press("Enter")
        page.wait_for_url(f"{address}instruments/{expected[-1]}/index.html")


def test_no_page_scrolls_sideways_on_a_phone_whatever_the_names(copy, browser):
    long_id = "x" * 60
    verification = vacuum_gauge(date(2025, 8, 1), "9" * 60)
    verification.card |= {"name": LONG, "type": LONG, "owner": LONG, "note": LONG}
    verification.session |= {"note": LONG, "protocol_number": "7" * 60, "verifier": long_id}
    person = {"name": LONG, "authorised_until": date(2026, 1, 1)}
    copy.edit("lab.yaml", name=LONG, head=LONG, verifiers=synthetic.LAB["verifiers"] | {long_id: person})
    copy.edit("instruments/vacuum-08.yaml", name=LONG)
    copy.edit("customers/plant.yaml", name=LONG)
    copy.issue(verification, long_id)
    copy.commit(LONG)
    assert build(copy).is_sound

    site = copy.root / "site"
    addresses = [path.parent.name for path in site.glob("*/index.html")]
    addresses += ["", "reports/schedule-2026", "reports/2025-01-01--2025-12-31", "procedures/mp-4.28.047-2025"]
    addresses += [f"instruments/{name}" for name in ("vacuum-08", "item", ITEM, long_id, f"{long_id}/2025-08-01")]
    page = browser.new_page(viewport={"width": 360, "height": 740})
    too_wide = []
    for address in addresses:
        page.goto((site / address / "index.html").as_uri())
        if page.evaluate("document.documentElement.scrollWidth") > 360:
            too_wide.append(address)
    assert too_wide == []
