"""A desk as a process of its own, and a verifier at it."""

import http.client
import json
import re
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import quote, urlsplit

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

expect.set_options(timeout=20_000)


class Running:
    def __init__(self, folder, port=0, environment=None):
        command = [sys.executable, "-m", "poverka", "desk", "--no-browser", "--port", str(port), "--lang", "en"]
        self.process = subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True, env=environment)
        self.address = re.search(r"http://\S+", self.process.stdout.readline())[0]
        self.port, self.prefix = urlsplit(self.address).port, urlsplit(self.address).path

    def __enter__(self):
        return self

    def __exit__(self, *_error):
        self.process.kill()
        self.process.communicate()

    def ask(self, path, body=None, headers=None, *, prefix=None):
        """A bare request. Returns the status, the headers and the body."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        address = (self.prefix if prefix is None else prefix) + quote(path, safe="/%?=&")
        connection.request("GET" if body is None else "POST", address, body, headers or {})
        with connection.getresponse() as response:
            return response.status, response.headers, response.read()

    def type(self, key, **sent):
        status, _headers, body = self.ask(
            f"sessions/{key}/typed", json.dumps({"version": None} | sent), {"Accept": "application/json"}
        )
        return status, json.loads(body)

    def upload(self, path, name, data, **fields):
        parts = [f'name="{key}"\r\n\r\n{value}'.encode() for key, value in fields.items()]
        parts.append(f'name="file"; filename="{name}"\r\n\r\n'.encode() + data)
        body = b"".join(b"--b0\r\nContent-Disposition: form-data; " + part + b"\r\n" for part in parts) + b"--b0--\r\n"
        return self.ask(path, body, {"Content-Type": "multipart/form-data; boundary=b0"})


@contextmanager
def tab(browser, desk, path="", **options):
    """A script's error, a broken rule of the page's policy or a request to another server fails the test."""
    context, faults = browser.new_context(viewport={"width": 1366, "height": 768}, **options), []
    context.on("request", lambda request: request.url.startswith("http://127.0.0.1:") or faults.append(request.url))
    context.on("weberror", lambda error: faults.append(str(error.error)))
    context.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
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
    expect(page.locator("[aria-busy]")).to_have_count(0)


def serious_findings(page):
    settled(page)
    found = Axe().run(page).response["violations"]
    return [
        (own["id"], [node["html"][:150] for node in own["nodes"][:3]])
        for own in found
        if own["impact"] in ("serious", "critical")
    ]
