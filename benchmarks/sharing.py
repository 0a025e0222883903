"""A shared desk in a lab of 20,000: Today after a restart, and ten people typing while one approves.

People are threads that send over TLS what the pages' scripts send. The run ends with the desk being killed under them.
"""

import csv
import http.client
import json
import re
import shutil
import ssl
import statistics
import subprocess
import threading
import time
from bisect import bisect
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from copy import deepcopy
from itertools import count
from pathlib import Path
from random import Random
from typing import Any, NamedTuple
from urllib.parse import urlencode

import yaml
from lxml import html

from benchmarks.measuring import POVERKA, add_gauge, git, lab, poverka, report, warn_if_over
from poverka.accounts.folder import AccountsFolder
from poverka.accounts.people import Role
from poverka.accounts.store import Accounts
from poverka.actions.people import TypedPerson, add_person
from tests.fixtures.synthetic import write_yaml

SESSIONS = 20000
TYPISTS = [f"typist-{number}" for number in range(10)]
REVIEWER = "head"
PASSWORD = "ртуть поршень шкала"
REQUESTS = 30  # more than can be approved in the time

DURATION = 60  # s
TYPING_PERIOD = 2  # s, from one reading to the next
KEY_PERIODS = {"each reading at once": 0.0, "key by key": 0.2}  # s, within a reading
KEYSTROKE_LIMIT = 150  # ms, at the 95th percentile
TODAY_LIMIT = 2  # s
RESTARTS = 3

_TABLE = "readings"
_CELLS = [(row, column) for row in range(1, 5) for column in (1, 2)]  # the readings above zero

Cell = tuple[int, int]


class Desk(NamedTuple):
    process: subprocess.Popen[str]
    port: int
    launched: float  # by the clock of `time.perf_counter`


@contextmanager
def _running(root: Path, accounts: Path, port: int = 0) -> Iterator[Desk]:
    options = ["--share", "--host", "127.0.0.1", "--port", str(port), "--accounts", str(accounts)]
    launched = time.perf_counter()
    with subprocess.Popen([*POVERKA, "desk", *options], cwd=root, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout
            port = int(re.findall(r"127\.0\.0\.1:(\d+)", process.stdout.readline())[0])
            yield Desk(process, port, launched)
        finally:
            process.kill()


class Browser:
    """One signed-in person's connection to the desk."""

    def __init__(self, port: int, login: str) -> None:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.check_hostname = False
        context.verify_mode = ssl.CERT_NONE  # it is this run's own desk, on this computer
        self.connection = http.client.HTTPSConnection("127.0.0.1", port, context=context, timeout=600)
        self._headers = {"Origin": f"https://127.0.0.1:{port}"}
        self.send_form("/sign-in", {"login": login, "password": PASSWORD})

    def ask(self, path: str, body: str | None = None, headers: Mapping[str, str] | None = None) -> str:
        """Raises RuntimeError for any refusal."""
        self.connection.request("GET" if body is None else "POST", path, body, self._headers | dict(headers or {}))
        with self.connection.getresponse() as response:
            text = response.read().decode()
        if response.status >= http.HTTPStatus.BAD_REQUEST:
            raise RuntimeError(f"{path}: {response.status} {text[-2000:]}")
        if cookie := response.headers.get("Set-Cookie"):
            self._headers["Cookie"] = cookie.partition(";")[0]
        return text

    def send_form(self, path: str, fields: Mapping[str, str]) -> None:
        self.ask(path, urlencode(fields), {"Content-Type": "application/x-www-form-urlencoded"})

    def ask_json(self, path: str, body: object = None) -> Any:
        text = None if body is None else json.dumps(body)
        return json.loads(self.ask(path, text, {"Accept": "application/json"}))

    def find(self, path: str, xpath: str) -> list[str]:
        """Open a page, and return the texts or attributes that an XPath finds on it."""
        found = html.fromstring(self.ask(path)).xpath(xpath)
        assert isinstance(found, list)
        return list(map(str, found))


class Typist:
    """A verifier who types a reading into their own draft every two seconds."""

    def __init__(self, port: int, login: str, folder: Path, key_period: float) -> None:
        self._key_period = key_period
        self._browser = Browser(port, login)
        self._folder = folder
        (drafts,) = self._browser.find(f"/sessions/{login}/{folder.name}", "//@data-drafts")
        (self._draft,) = json.loads(drafts)
        self._rows: list[list[str]] = self._draft["state"]["grids"][_TABLE]["rows"]
        self._random = Random(login)
        self.milliseconds: list[float] = []
        self._acknowledged: dict[Cell, str] = {}
        self._unanswered: dict[Cell, str] = {}

    def type_until(self, killed: threading.Event) -> None:
        time.sleep(self._random.uniform(0, TYPING_PERIOD))
        try:
            for number in count():
                next_reading_at = time.perf_counter() + self._random.uniform(0.75, 1.25) * TYPING_PERIOD
                self._type_reading(_CELLS[number % len(_CELLS)])
                self._browser.ask_json(self._draft["watch"])  # as an open page does
                _sleep_until(next_reading_at)
        except (OSError, http.client.HTTPException):
            if not killed.is_set():
                raise

    def _type_reading(self, cell: Cell) -> None:
        """Type it key by key. As on the page, keys that come during a request go together in the next."""
        row, _column = cell
        reading = f"{_figure(self._rows[row][0]) + self._random.uniform(0, 0.01):.3f}".replace(".", ",")
        start = time.perf_counter()
        pressed_at = [start + index * self._key_period for index in range(len(reading))]
        answered = 0
        while answered < len(reading):
            _sleep_until(pressed_at[answered])
            pressed = max(answered + 1, bisect(pressed_at, time.perf_counter()))
            self._save(cell, reading[:pressed])
            self.milliseconds += [1000 * (time.perf_counter() - moment) for moment in pressed_at[answered:pressed]]
            answered = pressed

    def _save(self, cell: Cell, reading: str) -> None:
        row, column = cell
        rows = deepcopy(self._rows)
        rows[row][column] = reading
        changes = {"fields": {}, "tables": {_TABLE: rows}, "base": {"fields": {}, "tables": {_TABLE: self._rows}}}

        self._unanswered = {cell: reading}
        answer = self._browser.ask_json(self._draft["save"], changes)
        self._unanswered = {}
        self._acknowledged[cell] = reading
        self._rows = answer["grids"][_TABLE]["rows"]

    def lost_readings(self) -> int:
        """How many cells of the file hold neither what was last acknowledged, nor what was on its way."""
        lines = (self._folder / f"{_TABLE}.csv").read_text("utf-8-sig").splitlines()
        _header, *rows = csv.reader(lines, delimiter=";" if ";" in lines[0] else ",")
        lost = 0
        for cell, reading in self._acknowledged.items():
            row, column = cell
            possible = (reading, self._unanswered.get(cell, reading))
            lost += _figure(rows[row][column]) not in map(_figure, possible)
        return lost


def _sleep_until(moment: float) -> None:
    time.sleep(max(0.0, moment - time.perf_counter()))


def _figure(text: str) -> float:
    return float(text.replace(",", "."))


def _approve_until(browser: Browser, killed: threading.Event) -> list[float]:
    """Open and approve one request after another. Returns the seconds that each Approve took."""
    seconds = []
    try:
        while True:
            address, *_others = browser.find("/review/list", "//a[contains(@href, '/review/request')]/@href")
            form = "//form[contains(@action, '/review/approve')]"
            name, shown = browser.find(address, f"{form}//input[@name='name' or @name='shown']/@value")
            start = time.perf_counter()
            browser.send_form("/review/approve", {"name": name, "shown": shown, "password": PASSWORD})
            seconds.append(time.perf_counter() - start)
    except (OSError, http.client.HTTPException):
        if not killed.is_set():
            raise
    return seconds


# The lab.


def _make_people(root: Path, folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    accounts = Accounts(AccountsFolder(folder, root))
    roles = dict.fromkeys(TYPISTS, (Role.VERIFIER,)) | {REVIEWER: (Role.REVIEWER, Role.ADMINISTRATOR)}
    for login, given in roles.items():
        person = TypedPerson(login, f"{login} (пример)", roles=frozenset(given), authorised_until="2099-12-31")
        add_person(root, accounts, person)
        account = accounts.get(login)
        assert account
        accounts.change_password(account, None, PASSWORD)
    git(root, "commit", "-qam", "People")


def _add_draft(root: Path, typist: str) -> Path:
    folder = add_gauge(root, typist)
    session = yaml.safe_load((folder / "session.yaml").read_bytes())
    write_yaml(folder / "session.yaml", session | {"verifier": typist})
    return folder


def _send_requests(root: Path) -> None:
    poverka(root, "submit", *(add_gauge(root, f"sent-{number}") for number in range(REQUESTS)))


def _forget_requests(root: Path) -> None:
    listing = ["git", "for-each-ref", "--format=delete %(refname)", "refs/heads/poverka", "refs/poverka"]
    deletions = subprocess.check_output(listing, cwd=root)
    subprocess.run(["git", "update-ref", "--stdin"], cwd=root, input=deletions, check=True)


# The measurements.


def _seconds_to_today(browser: Browser) -> float:
    start = time.perf_counter()
    browser.connection.close()
    browser.ask("/")
    for rest in browser.find("/matters", "//@data-load"):  # if the archive took long, it comes apart
        browser.ask(rest)
    return time.perf_counter() - start


def _today_after_restarts(root: Path, accounts: Path, port: int, browser: Browser) -> None:
    from_address = []
    from_launch = []
    for _restart in range(RESTARTS):
        with _running(root, accounts, port) as desk:
            from_address.append(_seconds_to_today(browser))
            from_launch.append(time.perf_counter() - desk.launched)
    what = "Today in 20,000, asked for as soon as a restarted desk prints its address"
    report(what, f"**{statistics.median(from_address):.2f} s**")
    warn_if_over(what, statistics.median(from_address), TODAY_LIMIT)
    report("the same from the desk's launch", f"{statistics.median(from_launch):.2f} s")


def _typing_while_one_approves(desk: Desk, drafts: Mapping[str, Path], manner: str) -> None:
    typists = [Typist(desk.port, login, folder, KEY_PERIODS[manner]) for login, folder in drafts.items()]
    reviewer = Browser(desk.port, REVIEWER)
    killed = threading.Event()
    with ThreadPoolExecutor(len(typists) + 1) as people:
        typing = [people.submit(typist.type_until, killed) for typist in typists]
        approving = people.submit(_approve_until, reviewer, killed)
        time.sleep(DURATION)
        killed.set()
        desk.process.kill()

    milliseconds = [figure for typist in typists for figure in typist.milliseconds]
    percentile = statistics.quantiles(milliseconds, n=20)[-1]
    what = f"a keystroke's verdict, 95th percentile, with one approving and ten typing {manner}"
    report(what, f"**{percentile:.0f} ms**")
    warn_if_over(what, percentile, KEYSTROKE_LIMIT)
    report("the median, and the slowest", f"{statistics.median(milliseconds):.0f} ms, {max(milliseconds):.0f} ms")

    errors = sum(future.exception() is not None for future in typing)
    lost = sum(typist.lost_readings() for typist in typists)
    report("errors, and acknowledged readings lost when the desk was then killed", f"**{errors}, {lost}**")
    warn_if_over("errors and lost readings", errors + lost, 0)
    approvals = [f"{seconds:.0f} s" for seconds in approving.result()]
    report("each Approve meanwhile", ", ".join(approvals) or "none ended")


def main(work: Path) -> None:
    root = lab(work, SESSIONS)
    accounts = work / "accounts"
    _forget_requests(root)
    _make_people(root, accounts)
    with _running(root, accounts) as desk:
        reviewer = Browser(desk.port, REVIEWER)
        reviewer.send_form("/reviewers/first", {"password": PASSWORD})
        _send_requests(root)
        drafts = {typist: _add_draft(root, typist) for typist in TYPISTS}
        reviewer.ask("/review/list")  # which writes out the lab's trial checkout, once and for all
        report("Today in 20,000, the first time ever", f"{_seconds_to_today(reviewer):.0f} s")
    _today_after_restarts(root, accounts, desk.port, reviewer)
    for manner in KEY_PERIODS:
        with _running(root, accounts) as desk:
            _typing_while_one_approves(desk, drafts, manner)
    _forget_requests(root)
