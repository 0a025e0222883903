"""A shared desk for tests, and people who are signed in at it: as Flask's clients, or in a browser."""

import re
import subprocess
import sys
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

from poverka.accounts.folder import AccountsFolder
from poverka.accounts.passwords import Cost
from poverka.accounts.people import Role
from poverka.accounts.store import Accounts
from poverka.actions.people import TypedPerson, add_person, people_of_lab
from poverka.desk.app import application
from poverka.desk.sharing import Sharing
from poverka.desk.state import Desk
from tests.desk.running import tab

PASSWORD = "ртуть поршень шкала"
CHEAP = Cost("scrypt:256:1:1", key_rounds=1)


class Clock:
    """The time now, plus whatever a test has let pass."""

    def __init__(self):
        self.passed = timedelta()

    def __call__(self):
        return datetime.now(UTC) + self.passed


class SharedDesk:
    """A shared desk for the lab in `root`. Its accounts lie beside the lab, and everyone's password is PASSWORD."""

    def __init__(self, root, language="en"):
        self.root = root
        self.language = language
        self.clock = Clock()
        self.accounts_path = root.with_name(f"{root.name} accounts")
        self.restart()

    def restart(self):
        """Forget all that is not on the disk. Clients that were made before go on with the new application."""
        self.accounts = Accounts(AccountsFolder(self.accounts_path, self.root), CHEAP, self.clock)
        self.desk = Desk(self.root, self.language)
        self.desk.sharing = Sharing(self.accounts, None, lambda: "https://localhost/")
        self.app = application(self.desk)

    def add(self, login, *roles, name=None):
        """Make an account with its own password, and return it. A verifier whom lab.yaml lacks is added there."""
        known = people_of_lab(self.root).get(login, TypedPerson(login, login.capitalize()))
        until = known.authorised_until or "2099-12-31"
        typed = known._replace(name=name or known.name, roles=frozenset(map(Role, roles)), authorised_until=until)
        add_person(self.root, self.accounts, typed)
        return self.accounts.change_password(self.accounts.get(login), None, PASSWORD)

    def visitor(self, address="127.0.0.1"):
        """Flask's test client, not signed in. `address` is only what its requests say of themselves."""
        client = self.app.test_client()
        client.application = _Current(self)
        client.environ_base["REMOTE_ADDR"] = address
        return client

    def client(self, login, *roles, name=None):
        """Flask's test client, signed in. With roles, the account is made first."""
        if roles:
            self.add(login, *roles, name=name)
        client = self.visitor()
        answer = client.post("/sign-in", data={"login": login, "password": PASSWORD})
        assert answer.status_code == 302, answer.text
        return client

    def running(self, *options, port=0):
        """The same desk as a process, for a `with` block. Add the people before: it reads the accounts once."""
        return RunningShared(self.root, "--accounts", self.accounts_path, "--lang", self.language, *options, port=port)


class _Current:
    """Stands for whichever application a desk has now."""

    def __init__(self, shared):
        self.shared = shared

    def __call__(self, environ, start_response):
        return self.shared.app(environ, start_response)

    def __getattr__(self, name):
        return getattr(self.shared.app, name)


class RunningShared:
    """`poverka desk --share` on a free port of 127.0.0.1, until the `with` block ends."""

    def __init__(self, folder, *options, port=0):
        command = [sys.executable, "-m", "poverka", "desk", "--share", "--host", "127.0.0.1", "--port", port, *options]
        self.process = subprocess.Popen(list(map(str, command)), cwd=folder, stdout=subprocess.PIPE, encoding="utf-8")
        self.printed = ""
        for line in self.process.stdout:
            self.printed += line
            if "Ctrl+C" in line:
                break
        self.port = int(re.search(r"https://127\.0\.0\.1:(\d+)/", self.printed)[1])
        self.address = f"https://127.0.0.1:{self.port}/"

    def __enter__(self):
        return self

    def __exit__(self, *_error):
        self.process.kill()
        self.process.communicate()

    @contextmanager
    def tab(self, browser, login=None, path="", **options):
        """A page in a browser of its own, signed in if a login is given. Faults fail the test, as in `running.tab`."""
        with tab(browser, self, path, ignore_https_errors=True, **options) as page:
            if login:
                sign_in(page, login)
            yield page


def sign_in(page, login, password=PASSWORD):
    page.locator("#login").fill(login)
    page.locator("#password").fill(password)
    with page.expect_navigation():
        page.locator("#password").press("Enter")
