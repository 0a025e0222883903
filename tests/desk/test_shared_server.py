"""`poverka desk --share` as a process on this computer: TLS, its guard, large uploads, and people in Chromium."""

import http.client
import re
import socket
import ssl
from contextlib import closing
from urllib.parse import urlencode

import pytest
import yaml
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.serialization import Encoding
from playwright.sync_api import expect

from poverka.accounts.authority import Authority
from tests.desk.running import serious_findings, settled
from tests.desk.signed_in import PASSWORD, SharedDesk, sign_in
from tests.fixtures import synthetic, written
from tests.support import DAY, Bench, exact, run, tree

KEY = f"item/{DAY}"
FORM = {"Content-Type": "application/x-www-form-urlencoded"}


class Client:
    """Bare requests to a running desk, from one who trusts its root and nothing else."""

    def __init__(self, shared, running):
        self.lab = shared.root
        self.running = running
        root = Authority.parse((shared.accounts_path / "authority.pem").read_bytes()).root
        self.context = ssl.create_default_context(cadata=root.public_bytes(Encoding.DER))
        _status, headers, _page = self.ask("/sign-in", urlencode({"login": "verifier-1", "password": PASSWORD}), FORM)
        self.set_cookie = headers["Set-Cookie"]
        self.cookie = {"Cookie": self.set_cookie.partition(";")[0]}

    def connect(self, source="127.0.0.1"):
        port = self.running.port
        return http.client.HTTPSConnection(
            "127.0.0.1", port, timeout=60, source_address=(source, 0), context=self.context
        )

    def ask(self, path, body=None, headers=None, source="127.0.0.1"):
        with closing(self.connect(source)) as connection:
            connection.request("GET" if body is None else "POST", path, body, headers or {})
            response = connection.getresponse()
            return response.status, response.headers, response.read()

    def status(self, path, body=None, headers=None, source="127.0.0.1"):
        status, _headers, _body = self.ask(path, body, self.cookie | (headers or {}), source)
        return status


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    lab = Bench(tmp_path_factory.mktemp("shared") / "lab")
    synthetic.start_lab(lab.root, synthetic.STANDARDS)
    lab.add(written.dial(exact()))
    shared = SharedDesk(lab.root)
    shared.add("verifier-1", "verifier", "administrator")
    shared.add("second", "verifier")
    with shared.running() as running:
        yield Client(shared, running)


def test_it_prints_the_fingerprint_of_the_certificate_that_it_offers(client):
    _status, _headers, offered = client.ask("/trust/poverka-desk.crt")
    digest = x509.load_der_x509_certificate(offered).fingerprint(hashes.SHA256()).hex().upper()
    assert digest in client.running.printed.replace(" ", "")
    assert digest in client.ask("/trust")[2].decode().replace(" ", "")
    assert "/administrator/" not in client.running.printed


def test_every_request_needs_the_desks_host_and_its_origin(client):
    port = client.running.port
    for headers in (
        {"Host": f"lab.example:{port}"},
        {"Host": "127.0.0.1:1"},
        {"Host": "127.0.0.1"},
        {"Origin": "https://lab.example"},
        {"Origin": "null"},
        {"Origin": "https://127.0.0.1:1"},
        {"Origin": f"http://127.0.0.1:{port}"},
        {"Sec-Fetch-Site": "same-site", "Sec-Fetch-Mode": "no-cors"},
    ):
        assert [client.status("/account", None, headers), client.status("/sign-out", "", headers)] == [403, 403]
    status, headers, _page = client.ask("/account", None, client.cookie | {"Origin": f"https://127.0.0.1:{port}"})
    assert status == 200
    assert "default-src 'none'" in headers["Content-Security-Policy"] and headers["Cache-Control"] == "no-store"


@pytest.mark.parametrize(("asked", "led_to"), [("localhost", "localhost"), ("lab.example", "127.0.0.1")])
def test_plain_http_gets_nothing_but_the_way_to_tls(client, asked, led_to):
    port = client.running.port
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        connection.request("GET", "/account", headers=client.cookie | {"Host": f"{asked}:{port}"})
        response = connection.getresponse()
        assert (response.status, response.headers["Location"]) == (303, f"https://{led_to}:{port}/")
        assert response.read() == b""


def test_the_cookie_is_of_no_use_from_another_address_whatever_that_claims(client):
    assert client.set_cookie.startswith(f"__Host-poverka-{client.running.port}-")
    assert client.status("/account", headers={"X-Forwarded-For": "127.0.0.2"}) == 200
    assert client.status("/account", headers={"X-Forwarded-For": "127.0.0.1"}, source="127.0.0.2") == 302


def test_an_upload_of_60_megabytes_gets_words(client):
    before = tree(client.lab)
    body = b'--b\r\nContent-Disposition: form-data; name="file"; filename="a.bin"\r\n\r\n' + bytes(60 * 2**20)
    headers = client.cookie | {"Content-Type": "multipart/form-data; boundary=b"}
    status, _headers, page = client.ask(f"/sessions/{KEY}/attachments", body + b"\r\n--b--\r\n", headers)
    assert status == 413 and b"over 25 MB" in page
    assert tree(client.lab) == before


def test_idle_connections_and_an_upload_that_stalls_hold_nobody_up(client):
    with closing(client.connect()) as stalled, socket.create_connection(("127.0.0.1", client.running.port)):
        stalled.request("POST", f"/sessions/{KEY}/discard", "a=", client.cookie | FORM | {"Content-Length": "100"})
        assert client.status(f"/sessions/{KEY}/typed", '{"version": null, "fields": {"note": "x"}}') == 200
    assert client.status(f"/sessions/{KEY}") == 200


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--host", "127.0.0.1"], "only with --share"),
        (["--share", "--host", "127.0.0.1", "--cert", "a.pem"], "together"),
        (["--share", "--host", "127.0.0.1", "--accounts", "accounts"], "outside the lab"),
        (["--share", "--host", "no such host", "--accounts", "../accounts"], "no name or address"),
    ],
)
def test_wrong_options_are_refused_in_words(lab, monkeypatch, arguments, words):
    monkeypatch.setenv("GIT_TERMINAL_PROMPT", "0")  # the command sets it, and this puts it back
    ran = run(lab.root, "desk", *arguments)
    assert ran.status == 2 and words in ran.err


@pytest.mark.slow
def test_typing_waits_for_its_own_verifier_to_sign_in_again(client, browser):
    session_file = client.lab / f"measurements/{KEY}/session.yaml"
    with client.running.tab(browser, "verifier-1", f"sessions/{KEY}") as draft:
        other_tab = draft.context.new_page()
        other_tab.goto(f"{client.running.address}sign-in")
        sign_in(other_tab, "second")

        draft.locator('[name="conditions.humidity"]').fill("61")
        expect(draft.locator("#pv-status")).to_contain_text("your sign-in has ended")
        assert yaml.safe_load(session_file.read_bytes())["conditions"]["humidity"] == 58

        with draft.expect_popup() as opened:
            draft.click("#pv-sign-in")
        sign_in(opened.value, "verifier-1")
        expect(draft.locator("#pv-sign-in")).to_be_hidden()
        settled(draft)
    assert yaml.safe_load(session_file.read_bytes())["conditions"]["humidity"] == 61


def fill(page, values):
    for name, text in values.items():
        page.locator(f'[name="{name}"]').fill(text)


def save(page):
    with page.expect_navigation():
        page.locator("main form .md-button--primary").click()


@pytest.mark.slow
def test_from_an_empty_folder_to_two_people_at_work(tmp_path, browser):
    (tmp_path / "lab").mkdir()
    with SharedDesk(tmp_path / "lab").running() as running, running.tab(browser) as head:
        head.goto(re.search(r"https://\S+/administrator/\S+", running.printed)[0])
        fill(head, {"name": "Head", "login": "head", "password": PASSWORD, "password_again": PASSWORD})
        head.check("[value=verifier]")
        save(head)
        expect(head.locator('[name="verifiers.head.name"]')).to_have_value("Head")
        fill(head, {"name": "Lab", "head.name": "Head", "verifiers.head.authorised_until": "31.12.2031"})
        save(head)

        head.goto(f"{running.address}new-person")
        fill(head, {"name": "Second", "login": "second"})
        head.check("[value=verifier]")
        fill(head, {"authorised_until": "31.12.2031"})
        assert serious_findings(head) == []
        save(head)
        temporary = head.locator("li:has-text('Temporary password') code").inner_text()

        with running.tab(browser) as second:
            sign_in(second, "second", temporary)
            fill(second, {"password": PASSWORD, "password_again": PASSWORD})
            save(second)
            expect(second.locator(".pv-who a")).to_have_text("Second")
            expect(second.locator("header [href='/people']")).to_have_count(0)

            head.click("table >> text=Second")
            head.click("text=End this sign-in")
            expect(head.locator("main")).to_contain_text("Not signed in anywhere")
            second.reload()
            expect(second.locator("h1")).to_have_text("Signing in")
    assert list(yaml.safe_load((tmp_path / "lab/lab.yaml").read_bytes())["verifiers"]) == ["head", "second"]
    assert "[user]" not in (tmp_path / "lab/.git/config").read_text()
