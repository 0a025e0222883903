"""Who is signed in. Sign-ins outlast a restart in sign-ins.json, which holds only digests of the browsers' tokens."""

import hashlib
import secrets
import threading
from collections.abc import Collection
from contextlib import suppress
from datetime import datetime, timedelta

from pydantic import AwareDatetime, BaseModel

from poverka.accounts.store import Account, Accounts
from poverka.files.problems import LabError

IDLE_LIMIT = timedelta(hours=4)
LIFETIME = timedelta(hours=16)

_FILE = "sign-ins.json"
_TOKEN_BYTES = 32
_NOTED_EVERY = timedelta(minutes=5)  # so that a keystroke seldom waits for this file


class SignIn(BaseModel):
    """One browser in which a person is signed in."""

    id: str  # the digest of its token
    person_id: str
    password_mark: str  # the account's, when it began
    address: str  # of the browser's computer. The token is good from there alone
    browser: str
    began: AwareDatetime
    last_seen: AwareDatetime

    def has_expired(self, now: datetime) -> bool:
        return now - self.last_seen > IDLE_LIMIT or now - self.began > LIFETIME


class _SignInsFile(BaseModel):
    sign_ins: list[SignIn] = []


class SignIns:
    """The sign-ins to some accounts. Any thread may call any method."""

    def __init__(self, accounts: Accounts) -> None:
        self._accounts = accounts
        self._lock = threading.Lock()
        try:
            stored = accounts.folder.read_model(_FILE, _SignInsFile) or _SignInsFile()
        except LabError:  # it is damaged, which costs everyone only a new sign-in
            stored = _SignInsFile()
        self._by_id = {sign_in.id: sign_in for sign_in in stored.sign_ins}

    def begin(self, account: Account, address: str, browser: str) -> str:
        """Sign a person in, and return the token for their browser to keep."""
        token = secrets.token_urlsafe(_TOKEN_BYTES)
        now = self._accounts.clock()
        sign_in = SignIn(
            id=_digest(token),
            person_id=account.id,
            password_mark=account.password_mark,
            address=address,
            browser=browser,
            began=now,
            last_seen=now,
        )
        with self._lock:
            self._save([*self._live(), sign_in])
        return token

    def resume(self, token: str, address: str, *, counts_as_use: bool = True) -> SignIn | None:
        """The sign-in of a token that comes from this address, if it still holds."""
        sign_in = self._by_id.get(_digest(token))
        if sign_in is None or sign_in.address != address or not self._holds(sign_in):
            return None
        now = self._accounts.clock()
        if counts_as_use and now - sign_in.last_seen > _NOTED_EVERY:
            sign_in.last_seen = now
            with self._lock, suppress(OSError):  # a full disk must not sign anyone out
                self._save(self._live())
        return sign_in

    def of(self, person_id: str) -> list[SignIn]:
        """A person's sign-ins that still hold, oldest first."""
        return [sign_in for sign_in in self._live() if sign_in.person_id == person_id]

    def end(self, ids: Collection[str]) -> None:
        with self._lock:
            self._save([sign_in for sign_in in self._live() if sign_in.id not in ids])

    def _holds(self, sign_in: SignIn) -> bool:
        account = self._accounts.get(sign_in.person_id)
        if account is None or account.is_ended or account.password_mark != sign_in.password_mark:
            return False
        return not sign_in.has_expired(self._accounts.clock())

    def _live(self) -> list[SignIn]:
        return [sign_in for sign_in in self._by_id.values() if self._holds(sign_in)]

    def _save(self, sign_ins: list[SignIn]) -> None:
        self._accounts.folder.write_model(_FILE, _SignInsFile(sign_ins=sign_ins))
        self._by_id = {sign_in.id: sign_in for sign_in in sign_ins}


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
