"""The site in a real Chromium: under a sub-path of a local server, and from a folder with none."""

import functools
import http.server
import io
import threading

import numpy as np
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from poverka.procedures.mi_111_76_compression import mercury_density
from poverka.procedures.mi_111_76_compression import pressure as mcleod_pressure
from poverka.procedures.mi_111_76_membrane import pressure as membrane_pressure
from poverka.procedures.mi_131_77.rules import pressure as manganin_pressure
from poverka.procedures.mi_1802_87.rules import MODELS, temperature_correction
from poverka.procedures.mp_4_28_047_2025.budget import signal
from tests.fixtures.instruments import force, pneumatic
from tests.support import exact

pytestmark = pytest.mark.slow

expect.set_options(timeout=20_000)
LAB_PAGES = ("", "register/", "journal/", "standards/", "verifiers/", "log/")


@pytest.fixture(scope="module")
def served(built):
    class Quiet(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *_arguments):
            pass

    handler = functools.partial(Quiet, directory=built.root.parent)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/demo/site/"
        server.shutdown()


@pytest.fixture(params=["served", "from a folder"])
def site(request, built, served):
    return served if request.param == "served" else (built.root / "site").as_uri() + "/"


@pytest.fixture
def page(browser, served):
    """A page that fails the test on any console error, failed request or request to another server."""
    page = browser.new_page()
    faults = []

    def note_error(message):
        if message.type == "error":
            faults.append(message.text)

    def note_failure(response):
        if response.status >= 400:
            faults.append(response.url)

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    page.on("console", note_error)
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("response", note_failure)
    page.route(lambda url: not url.startswith((served, "file:", "data:")), refuse)
    yield page
    page.close()
    assert faults == []


def listed(page):
    """The link that each row of a list starts with."""
    return page.locator("#pv-list tbody tr td:first-child a").all_inner_texts()


def test_from_a_serial_to_the_certificate_by_keyboard_and_three_clicks(page, site):
    page.goto(site + "index.html")
    page.locator("main [name=find]").fill("m98 0004")  # a Latin m, and no hyphen
    page.keyboard.press("Enter")
    expect(page.locator("#pv-found")).to_have_text("1")
    page.get_by_role("link", name="barometer-04").click()
    page.get_by_role("link", name="19-01-2026").click()
    expect(page.locator(".pv-verdict")).to_contain_text("Пригодно")
    certificate = page.get_by_role("link", name="Свидетельство (PDF)").evaluate("link => link.href")
    assert certificate == site + "instruments/barometer-04/2026-01-19/certificate.pdf"


def test_the_filter_lives_in_the_address(page, site):
    page.goto(site + "register/index.html")
    page.select_option("[name=procedure]", "mi-1802-87")
    page.select_option("[name=state]", "valid")
    page.get_by_role("button", name="Действительно до").click()
    assert listed(page) == ["barometer-02", "barometer-03", "barometer-01"]
    page.goto(page.url)
    assert listed(page) == ["barometer-02", "barometer-03", "barometer-01"]
    page.goto(site + "journal/index.html?standard=mcleod-01")
    assert listed(page) == ["mcleod-03/2026-11-24"]
    page.goto(site + "journal/index.html?state=unfit&from=2026-10-01&to=2026-10-31&verifier=verifier-1")
    assert listed(page) == ["expansion-02/2026-10-20"]
    page.goto(site + "journal/index.html?standard=unused")
    assert listed(page) == []


def test_a_keystroke_draws_a_screenful_and_the_rest_is_a_click_away(page, site, built):
    page.goto(site + "journal/index.html")
    page.locator("main [name=find]").fill("пример")
    sessions = len(list(built.root.glob("measurements/*/*/session.yaml")))
    expect(page.locator("#pv-found")).to_have_text(str(sessions))
    assert len(listed(page)) == 20 < sessions
    page.locator("#pv-more").click()
    assert len(listed(page)) == sessions
    expect(page.locator("#pv-more")).to_be_hidden()


@pytest.mark.parametrize(
    ("typed", "address"),
    [
        ("м98", "barometer-04/index.html"),
        ("M-98", "barometer-04/index.html"),
        ("0008", "vacuum-08/index.html"),
        ("С-ААА/27-03-2026/000000002", "barometer-01/2026-03-27/index.html"),
    ],
)
def test_the_search_box_finds_what_people_type(page, served, typed, address):
    page.goto(served + "index.html")
    page.locator(".md-search__input").press_sequentially(typed)
    expect(page.locator(".md-search-result__link").first).to_have_attribute("href", served + "instruments/" + address)


def test_each_calculator_equals_the_python_and_refuses_what_was_not_verified(page, built, served):
    def values(session):
        return built.session(f"measurements/{session}")["values"]

    def certificate_rows(session):
        return built.session(f"measurements/{session}")["tables"]["certificate"]

    manganin = values("manganin-01/2026-03-12")
    mcleod = values("mcleod-01/2026-04-21")
    membrane = values("membrane-01/2026-08-18")
    marks = certificate_rows("barometer-02/2026-06-19")
    (polynomial,) = certificate_rows("force-02/2026-09-08")
    correction = np.interp(1003.4, [row["mark"] for row in marks], [row["correction"] for row in marks])
    for session, typed, expected, outside in (
        (
            "manganin-01/2026-03-12",
            {"resistance": 101.5},
            manganin_pressure(101.5 / manganin["r0"] - 1, manganin["alpha"], manganin["beta"]),
            103.3,
        ),
        (
            "barometer-02/2026-06-19",
            {"temperature": 17.5, "reading": 1003.4},
            1003.4 + temperature_correction(MODELS["БАММ-1"], 17.5, 1003.4) + correction,
            1061,
        ),
        ("force-02/2026-09-08", {"signal": signal([polynomial[f"a{n}"] for n in range(4)], 0.37)}, 18.5, 0.5),
        (
            "mcleod-01/2026-04-21",
            {"gas_height": 60, "level_difference": 70},
            mercury_density(21.2)
            * 9.80665e-3
            * mcleod_pressure(mcleod["k"], 60 - mcleod["delta2"], 70 - mcleod["delta1"]),
            900,
        ),
        ("membrane-01/2026-08-18", {"voltage": 250}, membrane_pressure(250, membrane["c"]), 900),
    ):
        page.goto(f"{served}instruments/{session}/index.html")
        answer = page.locator(".pv-calculator output")
        for name, value in typed.items():
            page.fill(f"[name={name}]", str(value).replace(".", ","))
        assert float(answer.get_attribute("data-value")) == pytest.approx(expected, rel=1e-10)
        last_input = f"[name={list(typed)[-1]}]"
        for text, refusal in ((str(outside), "Вне поверенного диапазона."), ("1о", "Введите число.")):
            page.fill(last_input, text)
            expect(answer).to_have_text(refusal)


def test_a_scanned_code_is_compared_with_the_record(page, built, served):
    fingerprint = built.session("measurements/force-01/2026-02-10")["fingerprint"]
    for session, words in (("force-01/2026-02-10", "код соответствует"), ("force-02/2026-09-08", "НЕ соответствует")):
        page.goto(f"{served}instruments/{session}/index.html#{fingerprint}")
        expect(page.locator("#pv-scan")).to_contain_text(words)


def test_every_kind_of_page_fits_a_phone_and_follows_the_dark_scheme(page, site):
    page.set_viewport_size({"width": 360, "height": 740})
    page.emulate_media(color_scheme="dark")
    for address in (
        *LAB_PAGES,
        "procedures/",
        "procedures/mp-4.28.047-2025/",
        "instruments/barometer-04/",
        "instruments/force-03/2025-08-11/",
        "instruments/indicator-01/2026-11-20/",  # it has a formula four screens wide
    ):
        page.goto(f"{site}{address}index.html")
        expect(page.locator("body")).to_have_attribute("data-md-color-scheme", "slate")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, address


def test_users_text_and_attachments_never_run(page, lab):
    hostile = "</script></title><img src=x onerror=alert(1)>'\" {{ 7*7 }} **b** POVERKA-TITLE <tr>"
    verification = force(exact())
    verification.card |= {"owner": hostile, "serial": hostile, "type": hostile, "name": hostile}
    rows = verification.tables["compression"]
    verification.tables["compression"] = [row | {"channel": hostile} for row in rows]
    lab.edit("lab.yaml", name=hostile, verifiers={"verifier-1": {"name": hostile, "authorised_until": "2099-01-01"}})
    lab.edit("instruments/machine-05.yaml", name=hostile)
    folder = lab.add(verification)
    (folder / "attachments").mkdir()
    (folder / "attachments/a#b.html").write_text("<script>alert(1)</script>")
    lab.ok("annul", lab.issue(pneumatic(exact()), "other"), "--reason", hostile)
    lab.commit(hostile)
    lab.ok("build", "--no-pdf")
    for address in (
        *LAB_PAGES,
        "instruments/item/",
        "instruments/other/2025-06-10/",
        "instruments/item/2025-06-10/",
    ):
        page.goto((lab.root / "site" / address / "index.html").as_uri())
        assert hostile in page.inner_text("main"), address
        assert page.locator("img").count() == 0, address
        if address:
            assert page.title().endswith(hostile)
    attachment = page.get_by_role("link", name="attachments/a#b.html")
    assert attachment.get_attribute("href") == "files/attachments/a%23b.html.bin"
    assert not list((lab.root / "site").rglob("a#b.html"))


def test_a_printed_list_holds_every_row_found(page, served):
    page.goto(served + "journal/index.html")
    page.locator("main [name=find]").fill("пример")
    printed = "".join(sheet.extract_text() for sheet in PdfReader(io.BytesIO(page.pdf())).pages)
    assert printed.count("пригодно") + printed.count("калиброван") == int(page.inner_text("#pv-found")) > 20
