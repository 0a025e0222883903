"""The page behind a QR code, on the lab's own site and on the public one: its answer, and status.json."""

import functools
import http.server
import json
import threading
from datetime import date, datetime
from http import HTTPStatus

import lxml.html
import pytest
from playwright.sync_api import expect

from tests.audit.test_slips import own_standard
from tests.fixtures import synthetic
from tests.fixtures.entered import add_entered
from tests.fixtures.instruments import mcleod, membrane, pneumatic
from tests.support import Bench, exact, replace_in

pytestmark = pytest.mark.slow

BUILT_ON = "2025-09-01"
TERM = "2026-06-09"  # of a certificate of 2025-06-10
LATER = date(2025, 8, 1)


def unfit(day=LATER, maker=pneumatic):
    verification = maker(exact(day, wear=3))
    verification.session["conclusion"] = "unfit"
    return verification


def add_every_fate(lab):
    """Give the lab an instrument for each thing that may happen to a certificate, named for it."""
    for name in ("valid", "ended", "warned", "spared", "retired", "retiring", "annulled", "corrected", "reduced"):
        lab.add(pneumatic(exact()), name)
    lab.edit("measurements/reduced/2025-06-10/session.yaml", scope="до 50 кПа")
    lab.add(pneumatic(exact(date(2024, 6, 10))), "valid")
    lab.add(unfit(), "ended")
    lab.add(pneumatic(exact(date(2025, 8, 20))), "ended")
    withdrawn_notice = lab.add(unfit(), "spared")
    lab.add(membrane(exact()), "membrane")
    add_entered(lab)
    own_standard(lab)
    lab.ok("seal", "measurements")

    for folder in (withdrawn_notice, "measurements/annulled/2025-06-10", "measurements/ours/2025-03-01"):
        lab.ok("annul", folder, "--reason", "Ошибка")
    lab.ok("correct", "measurements/corrected/2025-06-10", "--reason", "Опечатка")
    lab.ok("seal", "measurements/corrected/2025-06-10-2")
    lab.edit("instruments/retired.yaml", retired="2025-08-31")
    lab.edit("instruments/retiring.yaml", retired=BUILT_ON)
    lab.ok("rename", "warned", "renamed")
    lab.add(unfit(), "renamed")
    lab.edit("instruments/renamed.yaml", formerly=["warned"])


@pytest.fixture(scope="module")
def sites(tmp_path_factory):
    lab = Bench(tmp_path_factory.mktemp("answers"))
    synthetic.start_lab(lab.root)
    lab.edit("lab.yaml", language="en")
    add_every_fate(lab)
    lab.ok("build", "--no-pdf", "--as-of", BUILT_ON)
    lab.ok("build", "--public", "--as-of", BUILT_ON)
    return lab


def fingerprint(lab, session):
    return json.loads((lab.root / "measurements" / session / "record.json").read_bytes())["fingerprint"]


def folder_of(lab, site, session):
    """A session's folder on one of the two sites."""
    if site == "public":
        return lab.root / "public/c" / fingerprint(lab, session)
    return lab.root / "site/instruments" / session


def answer_in(folder):
    return lxml.html.parse(folder / "index.html").getroot().find_class("pv-answer")[0]


def status_in(folder):
    return json.loads((folder / "status.json").read_bytes())


on_both_sites = pytest.mark.parametrize("site", ["site", "public"])


@on_both_sites
@pytest.mark.parametrize(
    ("session", "status", "valid_until", "words", "linked"),
    [
        ("valid/2025-06-10", "valid", TERM, "Valid until 09.06.2026", []),
        ("valid/2024-06-10", "expired", "2025-06-09", "Its last day was 09.06.2025", ["valid/2025-06-10"]),
        ("ended/2025-06-10", "ended", TERM, "found on 01.08.2025", ["ended/2025-08-01", "ended/2025-08-20"]),
        ("ended/2025-08-01", "unfit", None, "Unfit for use", ["ended/2025-08-20"]),
        ("ended/2025-08-20", "valid", "2026-08-19", "Valid until 19.08.2026", []),
        ("spared/2025-06-10", "valid", TERM, "Valid until", []),
        ("spared/2025-08-01", "annulled", None, "annulled", []),
        ("retired/2025-06-10", "retired", TERM, "out of service on 31.08.2025", []),
        ("retiring/2025-06-10", "valid", TERM, "Valid until", []),
        ("annulled/2025-06-10", "annulled", TERM, "Not valid: annulled", []),
        ("corrected/2025-06-10", "superseded", TERM, "replaced", ["corrected/2025-06-10-2"]),
        ("corrected/2025-06-10-2", "valid", TERM, "Valid until", []),
        ("reduced/2025-06-10", "valid", TERM, "Only in a reduced scope: до 50 кПа", []),
        ("item/2025-06-10", "valid", TERM, "in doubt", []),  # its standard's certificate is annulled
    ],
)
def test_each_fate_has_its_answer(sites, site, session, status, valid_until, words, linked):
    folder = folder_of(sites, site, session)
    assert status_in(folder) == {"status": status, "valid_until": valid_until}
    answer = answer_in(folder)
    assert words in answer.text_content()
    assert ("pv-good" in answer.classes) == (status == "valid")
    links = [(folder / address).resolve().parent for address in answer.xpath("p/a/@href")]
    assert links == [folder_of(sites, site, other) for other in linked]


@on_both_sites
def test_an_unfit_draft_under_a_new_id_ends_a_certificate_and_is_not_published(sites, site):
    folder = folder_of(sites, site, "warned/2025-06-10")
    assert status_in(folder)["status"] == "ended"
    assert "That result is not issued yet." in answer_in(folder).text_content()
    assert len(answer_in(folder).xpath("p/a")) == (site == "site")
    assert status_in(folder_of(sites, "site", "renamed/2025-08-01")) == {"status": "not-issued", "valid_until": None}


def test_the_register_and_the_document_agree_on_the_day_of_retirement(sites):
    for instrument, is_out_of_service in (("retiring", False), ("retired", True)):
        page = lxml.html.parse(sites.root / f"site/instruments/{instrument}/index.html").getroot()
        assert ("out of service" in page.find_class("pv-verdict")[0].text_content().lower()) == is_out_of_service


@on_both_sites
def test_a_reader_of_the_bare_html_is_led_to_the_day_of_the_build(sites, site):
    folder = folder_of(sites, site, "valid/2025-06-10")
    [address] = answer_in(folder).xpath(".//*[@class='pv-built-day']/a/@href")
    assert (folder / address).read_text() == f"{BUILT_ON}\n"


def test_an_entered_result_says_so_in_public(sites):
    page = (folder_of(sites, "public", "meter/2025-06-10") / "index.html").read_text("utf-8")
    assert "The result is entered, not computed." in page
    assert "Результат внесён без расчёта." in page


def test_a_broken_seal_confirms_nothing_and_a_broken_notice_still_ends_a_certificate(lab):
    certificate = lab.issue(mcleod(exact()), "broken")
    lab.issue(pneumatic(exact()))
    notice = lab.issue(unfit())
    for folder in (certificate, notice):
        replace_in(folder / "session.yaml", "verifier:", "[verifier:")
    assert lab.run("build", "--public").status != 0
    assert not (lab.root / "public").exists()
    assert lab.run("build", "--public", "--keep-going", "--as-of", BUILT_ON).status != 0
    assert status_in(folder_of(lab, "public", "broken/2025-06-10"))["status"] == "not-issued"
    assert "Не подтверждено" in answer_in(folder_of(lab, "public", "broken/2025-06-10")).text_content()
    assert status_in(folder_of(lab, "public", "item/2025-06-10"))["status"] == "ended"


# In a browser.


@pytest.fixture
def phone(browser):
    page = browser.new_page(viewport={"width": 320, "height": 640}, timezone_id="UTC")
    errors = []
    page.on("pageerror", errors.append)
    yield page
    page.close()
    assert errors == []


def open_on(page, day, folder, scanned=""):
    page.clock.set_fixed_time(datetime.fromisoformat(f"{day}Z"))
    page.goto("about:blank")
    page.goto((folder / "index.html").as_uri() + scanned)
    return page.locator(".pv-answer").first


@on_both_sites
def test_the_answer_turns_by_the_browsers_date_and_never_back(sites, phone, site):
    for session, moment, headline, tone in (
        ("valid/2025-06-10", "2026-06-09T23:59", "Valid until 09.06.2026", "good"),
        ("valid/2025-06-10", "2026-06-10T00:01", "Expired", "bad"),
        ("valid/2024-06-10", "2025-01-01T12:00", "Expired", "bad"),
        ("retiring/2025-06-10", "2025-09-02T12:00", "Not valid: the instrument is out of service", "bad"),
        ("annulled/2025-06-10", "2030-01-01T12:00", "Not valid: annulled", "bad"),
    ):
        answer = open_on(phone, moment, folder_of(sites, site, session))
        expect(answer.locator("strong")).to_have_text(headline)
        expect(answer).to_have_class(f"pv-answer pv-{tone}")
        expect(answer).to_contain_text("as of 01.09.2025")


@on_both_sites
def test_another_papers_fingerprint_is_a_warning_in_place_of_the_answer(sites, phone, site):
    folder = folder_of(sites, site, "valid/2025-06-10")
    own = fingerprint(sites, "valid/2025-06-10")
    for scanned in (fingerprint(sites, "valid/2024-06-10"), own[:-1], f"{'0' * 64})."):
        answer = open_on(phone, "2025-09-02T12:00", folder, f"#{scanned}")
        phone.evaluate("location.hash = 'files'")
        expect(answer).to_be_hidden()
        expect(phone.locator("#pv-scan")).to_contain_text("does NOT match")
        expect(phone.locator(".pv-verdict")).to_be_hidden()
    for scanned in (own.upper(), f"{own}.", "limits"):
        expect(open_on(phone, "2025-09-02T12:00", folder, f"#{scanned}")).to_be_visible()


def test_without_scripts_the_page_keeps_its_answer_and_its_day(sites, browser):
    page = browser.new_page(java_script_enabled=False)
    page.goto((folder_of(sites, "public", "valid/2025-06-10") / "index.html").as_uri())
    assert "Valid until 09.06.2026" in page.inner_text("body")
    assert "Scripts are off" in page.inner_text("body")
    assert "01.09.2025" in page.locator(".pv-answer").first.aria_snapshot()
    page.close()


@pytest.fixture
def public_url(sites):
    """The public site under a sub-path of a server that shows 404.html, as hosts of pages do."""

    class Pages(http.server.SimpleHTTPRequestHandler):
        def send_error(self, *_arguments):
            self.send_response(HTTPStatus.NOT_FOUND)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write((sites.root / "public/404.html").read_bytes())

        def log_message(self, *_arguments):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Pages, directory=sites.root)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/public/"
        server.shutdown()


def test_on_a_phone_a_typed_fingerprint_or_an_older_code_finds_the_page_and_its_calculator(sites, phone, public_url):
    own = fingerprint(sites, "membrane/2025-06-10")
    document = f"{public_url}c/{own}/index.html"
    for start, heading in (("", "Check a document"), ("c/", "Check a document"), (f"c/{own[1:]}/", "no such document")):
        phone.goto(public_url + start)
        expect(phone.locator("h1")).to_contain_text(heading)
        phone.get_by_role("textbox").fill(f" {own[:32].upper()} {own[32:]}")
        phone.keyboard.press("Enter")
        phone.wait_for_url(document)

    phone.goto(f"{public_url}instruments/membrane/2025-06-10/index.html#{own}", wait_until="commit")
    phone.wait_for_url(document)
    phone.locator("[name=voltage]").fill("52")
    assert float(phone.locator("output").get_attribute("data-value")) == pytest.approx(52**2 / 2600)
    assert phone.evaluate("document.documentElement.scrollWidth") == 320
