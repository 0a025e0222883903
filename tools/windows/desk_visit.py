"""A visit to the shared desk, over TLS on this computer alone: sign in, type a reading, and look at Today."""

import json
import re
import ssl
import subprocess
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from pathlib import Path
from urllib.parse import quote, urlencode
from urllib.request import HTTPCookieProcessor, HTTPSHandler, ProxyHandler, Request, build_opener

from lxml import html

from tools.windows.labs import POVERKA, expect

_SIGN_IN = {"login": "verifier-1", "password": "ртуть поршень шкала"}
_FIRST_ACCOUNT = {
    **_SIGN_IN,
    "password_again": _SIGN_IN["password"],
    "name": "Поверитель (пример)",
    "role": "verifier",
    "authorised_until": "2099-12-31",
}
_ONE_TIME_ADDRESS = re.compile(rb"(https://127\.0\.0\.1:\d+)(/administrator/\S+)")
_READING = "1,234"


class _Browser:
    """It keeps its cookies, and trusts only the desk's own authority."""

    def __init__(self, origin: str, authority: Path) -> None:
        self._origin = origin
        context = ssl.create_default_context(cafile=authority)
        self._opener = build_opener(ProxyHandler({}), HTTPSHandler(context=context), HTTPCookieProcessor())

    def ask(self, path: str, body: str | None = None, accept: str = "text/html") -> str:
        """The answer after any redirects. A refusal raises HTTPError."""
        data = None if body is None else body.encode()
        request = Request(self._origin + quote(path, "/%?=&"), data, {"Origin": self._origin, "Accept": accept})
        with self._opener.open(request) as response:
            return str(response.read().decode())

    def send_form(self, path: str, fields: Mapping[str, str]) -> str:
        return self.ask(path, urlencode(fields))


def visit(lab: Path, accounts: Path, draft: Path) -> None:
    with _running_desk(lab, accounts) as (origin, one_time_path):
        _Browser(origin, accounts / "authority.pem").send_form(one_time_path, _FIRST_ACCOUNT)
        browser = _Browser(origin, accounts / "authority.pem")
        today = browser.send_form("/sign-in", _SIGN_IN)
        expect("/sign-out" in today, "the shared desk makes its first account, and signs it in over TLS")
        expect(draft.parent.name in today + browser.ask("/matters"), "Today has the draft")
        _type_reading(browser, draft)
    readings = (draft / "readings.csv").read_text("utf-8-sig")
    expect(_READING in readings.replace(".", ","), "a typed reading is in its file after the desk was killed")


@contextmanager
def _running_desk(lab: Path, accounts: Path) -> Iterator[tuple[str, str]]:
    """Yields the origin of a new desk, and the path at which its first account is made."""
    options = ("--share", "--host", "127.0.0.1", "--port", "0", "--accounts", str(accounts))
    with subprocess.Popen([*POVERKA, "desk", *options], cwd=lab, stdout=subprocess.PIPE) as desk:
        try:
            address = next(filter(None, map(_ONE_TIME_ADDRESS.search, desk.stdout or ())))
            yield address[1].decode(), address[2].decode()
        finally:
            desk.kill()


def _type_reading(browser: _Browser, folder: Path) -> None:
    """Send what the draft's page sends when one cell is changed."""
    page = html.fromstring(browser.ask(f"/sessions/{folder.parent.name}/{folder.name}"))
    (draft,) = json.loads(str(page.xpath("string(//@data-drafts)")))
    shown = draft["state"]["grids"]["readings"]["rows"]
    typed = deepcopy(shown)
    typed[1][1] = _READING
    changes = {"fields": {}, "tables": {"readings": typed}, "base": {"fields": {}, "tables": {"readings": shown}}}
    browser.ask(draft["save"], json.dumps(changes), accept="application/json")
