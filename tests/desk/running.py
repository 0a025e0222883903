"""A desk as a process of its own, and a verifier at it."""

import http.client
import json
import re
from contextlib import contextmanager
from urllib.parse import quote, urlencode, urlsplit

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.forked import Forked

expect.set_options(timeout=20_000)


class Running:
    """A desk in a folder, on a free port of this computer, until the `with` block ends."""

    def __init__(self, folder, port=0):
        self.process = Forked.poverka(folder, "desk", "--no-browser", "--port", port, "--lang", "en")
        self.address = re.search(r"http://\S+", self.process.printed_with("Ctrl+C"))[0]
        self.port = urlsplit(self.address).port
        self.prefix = urlsplit(self.address).path  # with the secret

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.process.__exit__(*error)

    def ask(self, path, body=None, headers=None, *, prefix=None):
        """A bare request. Returns the status, the headers and the body."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        address = (self.prefix if prefix is None else prefix) + quote(path, safe="/%?=&")
        connection.request("GET" if body is None else "POST", address, body, headers or {})
        with connection.getresponse() as response:
            return response.status, response.headers, response.read()

    def status(self, path, body=None, headers=None, *, prefix=None):
        status, _headers, _body = self.ask(path, body, headers, prefix=prefix)
        return status

    def text(self, path):
        """A page, which must open."""
        status, _headers, body = self.ask(path)
        assert status == 200, (path, body.decode())
        return body.decode()

    def post(self, path, fields=None):
        """Send a form. Returns the status and the page."""
        headers = {"Content-Type": "application/x-www-form-urlencoded"}
        status, _headers, body = self.ask(path, urlencode(fields or {}), headers)
        return status, body.decode()

    def type(self, key, **changes):
        """Send `fields` and `tables` as a draft's page does, agreeing to overwrite. Returns the status."""
        body = json.dumps({"version": None} | changes)
        status, _headers, answer = self.ask(f"sessions/{key}/typed", body, {"Accept": "application/json"})
        assert ("panel" if status == 200 else "refused") in json.loads(answer)
        return status

    def upload(self, path, name, data, **fields):
        """Send a form with one file. Returns the status, the headers and the body."""
        parts = [f'name="{key}"\r\n\r\n{value}'.encode() for key, value in fields.items()]
        parts.append(f'name="file"; filename="{name}"\r\n\r\n'.encode() + data)
        body = b"".join(b"--b0\r\nContent-Disposition: form-data; " + part + b"\r\n" for part in parts) + b"--b0--\r\n"
        return self.ask(path, body, {"Content-Type": "multipart/form-data; boundary=b0"})


@contextmanager
def tab(browser, desk, path="", **options):
    """A page of the desk in a browser of its own.

    A script's error, a broken rule of the page's policy or a request to another server fails the test.
    """
    faults = []

    def note_foreign_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "https://127.0.0.1:")):
            faults.append(request.url)

    def note_broken_policy(line):
        if "Content Security Policy" in line.text:
            faults.append(line.text)

    context = browser.new_context(viewport={"width": 1366, "height": 768}, **options)
    context.on("request", note_foreign_request)
    context.on("weberror", lambda error: faults.append(str(error.error)))
    context.on("console", note_broken_policy)
    page = context.new_page()
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto(desk.address + path)
    try:
        yield page
    finally:
        context.close()
    assert faults == []


def box(page, name):
    return page.locator(f'[id="{name}"]')


def settled(page):
    """Wait until all is saved and loaded."""
    expect(page.locator("[aria-busy]")).to_have_count(0)


def serious_findings(page):
    """The serious faults of accessibility that axe finds, each with a few of its elements."""
    settled(page)
    findings = []
    for violation in Axe().run(page).response["violations"]:
        if violation["impact"] in ("serious", "critical"):
            elements = [node["html"][:150] for node in violation["nodes"][:3]]
            findings.append((violation["id"], elements))
    return findings
