"""The accounts of a shared desk, in accounts.json.

Whoever chooses a password gets a signing key, which is kept only under that password. An administrator can replace a
password but never learns it, so a reset loses the key: the next one is new, and the lab's list of reviewers lacks it.
"""

import hashlib
import threading
from collections.abc import Callable, Collection
from datetime import UTC, datetime, timedelta
from typing import Literal

from pydantic import AwareDatetime, BaseModel, ConfigDict

from poverka.accounts import passwords
from poverka.accounts.folder import AccountsFolder
from poverka.accounts.guesses import Guesses
from poverka.accounts.people import Person, Role
from poverka.files.disk import composed
from poverka.files.problems import refusal
from poverka.metrology.text import _
from poverka.signatures.keys import PrivateKey, PublicKey

TEMPORARY_PASSWORD_LIFETIME = timedelta(days=7)

_FILE = "accounts.json"
_LONGEST_LOGIN = 100


def utc_now() -> datetime:
    return datetime.now(UTC)


class KeptKey(BaseModel):
    """A person's signing key."""

    public: str  # as in a .pub file
    locked: str  # the private half, under the person's password


class Reset(BaseModel):
    """When a password was replaced without the old one."""

    at: AwareDatetime
    by: str | None  # the administrator's name; None if it was done from the desk's own computer


class Account(BaseModel):
    model_config = ConfigDict(frozen=True)

    id: str
    name: str
    roles: frozenset[Role]
    password_hash: str | None = None  # None once the account is ended
    temporary_until: AwareDatetime | None = None  # while the password is one that an administrator handed over
    key: KeptKey | None = None
    last_reset: Reset | None = None
    language: Literal["ru", "en"] | None = None

    @property
    def person(self) -> Person:
        return Person(self.id, self.name, self.roles)

    @property
    def is_ended(self) -> bool:
        return self.password_hash is None

    @property
    def is_administrator(self) -> bool:
        return Role.ADMINISTRATOR in self.roles and not self.is_ended

    @property
    def must_choose_password(self) -> bool:
        return self.temporary_until is not None

    @property
    def password_mark(self) -> str:
        """Changes with the password. A sign-in records it, and so ends when the password is changed or reset."""
        return hashlib.sha256((self.password_hash or "").encode()).hexdigest()

    @property
    def reviewer_key(self) -> PublicKey | None:
        """The public half of the person's key, if they are a reviewer and have one."""
        if self.key is None or Role.REVIEWER not in self.roles:
            return None
        return PublicKey.parse(self.key.public)


class _AccountsFile(BaseModel):
    format: Literal[1] = 1
    accounts: list[Account] = []


class Accounts:
    """All the accounts. A change is on the disk before it takes effect. Any thread may call any method."""

    def __init__(
        self, folder: AccountsFolder, cost: passwords.Cost | None = None, clock: Callable[[], datetime] = utc_now
    ) -> None:
        self.folder = folder
        self.clock = clock
        self._cost = cost or passwords.Cost()
        self._guesses = Guesses(clock)
        self._lock = threading.RLock()
        stored = folder.read_model(_FILE, _AccountsFile) or _AccountsFile()
        self._by_id = {account.id: account for account in stored.accounts}

    # Questions.

    def all(self) -> list[Account]:
        """By name, with the ended ones last."""
        return sorted(self._by_id.values(), key=lambda account: (account.is_ended, account.name.casefold()))

    def get(self, person_id: str) -> Account | None:
        return self._by_id.get(person_id)

    def find(self, login: str) -> Account | None:
        """The account that has this id in any case of letters, or else the only one that has this name."""
        wanted = _folded(login)
        by_id = [account for account in self.all() if _folded(account.id) == wanted]
        by_name = [account for account in self.all() if _folded(account.name) == wanted]
        found = by_id or by_name
        return found[0] if len(found) == 1 else None

    @property
    def has_administrator(self) -> bool:
        return any(account.is_administrator for account in self.all())

    def refuse_taken(self, person_id: str) -> None:
        """An ended account keeps its id too, since the lab's history names it."""
        if any(_folded(account.id) == _folded(person_id) for account in self.all()):
            raise refusal("exists", "", _("this login is taken. Choose another"), column="login")

    # What a person does, with their password. `address` is that of their computer.

    def check_password(self, login: str, password: str, address: str) -> Account:
        """The account that a login and a password open. An unknown login gets the same answer, in the same time."""
        account = self.find(login)
        guessed = account.id if account else _folded(login)[:_LONGEST_LOGIN]
        self._guesses.begin(guessed, address)
        if account is None or account.password_hash is None:
            passwords.hashed(password, self._cost)
        elif passwords.matches(account.password_hash, password):
            self._guesses.forgive(guessed, address)
            self._refuse_lapsed(account)
            return account
        message = _("the password does not fit this login. Check the keyboard's language and Caps Lock")
        raise refusal("wrong-password", "", message, column="password")

    def _refuse_lapsed(self, account: Account) -> None:
        if account.temporary_until and account.temporary_until < self.clock():
            message = _("this temporary password is out of date. Ask an administrator for a new one")
            raise refusal("wrong-password", "", message, column="password")

    def reviewer_key(self, person_id: str, password: str, address: str) -> PrivateKey:
        account = self.check_password(person_id, password, address)
        if account.key is None or Role.REVIEWER not in account.roles:
            raise refusal("forbidden", "", _("only a reviewer who is signed in has a key at the desk"))
        return passwords.unlocked_key(account.key.locked, password)

    def change_password(self, account: Account, old: str | None, new: str) -> Account:
        """Put a person's own choice in place of their password, and keep their key.

        The caller has checked `old`. It is None for a temporary password, under which there is never a key.
        """
        if passwords.matches(account.password_hash or "", new):
            raise refusal("bad-value", "", _("this is the password that you have. Choose another"), column="password")
        if account.key is None:
            key = PrivateKey.generate()
        else:
            assert old is not None
            key = passwords.unlocked_key(account.key.locked, old)
        chosen = self._under_password(account.id, new, key)
        with self._lock:
            if self._by_id[account.id].password_hash != account.password_hash:
                raise refusal("conflict", "", _("the password was changed or reset meanwhile. Sign in again"))
            return self._update(account.id, **chosen)

    def choose_language(self, person_id: str, language: str) -> None:
        self._update(person_id, language=language)

    # What an administrator does.

    def add(self, person: Person) -> str:
        """Make an account, and return its temporary password."""
        password = passwords.temporary_password()
        account = Account(**person._asdict()).model_copy(update=self._under_temporary_password(password))
        with self._lock:
            self.refuse_taken(person.id)
            self._save(account)
        self._guesses.forgive(person.id)
        return password

    def change(self, person_id: str, name: str, roles: Collection[Role]) -> None:
        self._update(person_id, name=name, roles=frozenset(roles))

    def reset(self, person_id: str, by: Person) -> str:
        """Give an account a temporary password, and return that. An ended account comes back so."""
        password = passwords.temporary_password()
        reset = Reset(at=self.clock(), by=by.name)
        self._update(person_id, last_reset=reset, **self._under_temporary_password(password))
        self._guesses.forgive(person_id)
        return password

    def end(self, person_id: str) -> None:
        """End an account with its sign-ins and its key. Its name stays, and its id is never given again."""
        self._update(person_id, password_hash=None, temporary_until=None, key=None)

    def make_administrator(self, person: Person, password: str) -> Account:
        """For whoever runs the desk: make an administrator with this password, of a new account or an existing one."""
        chosen = self._under_password(person.id, password, PrivateKey.generate())
        with self._lock:
            account = self.get(person.id)
            if account is None:
                self.refuse_taken(person.id)
                account = Account(**person._asdict())
            else:
                chosen["last_reset"] = Reset(at=self.clock(), by=None)
            self._save(account.model_copy(update={**chosen, "roles": account.roles | {Role.ADMINISTRATOR}}))
        self._guesses.forgive(person.id)
        return self._by_id[person.id]

    # Writing.

    def _under_password(self, person_id: str, password: str, key: PrivateKey) -> dict[str, object]:
        """The fields of an account that has a password of its owner's choice."""
        passwords.refuse_weak(password, person_id)
        kept = KeptKey(public=key.public.line, locked=passwords.locked_key(key, password, self._cost))
        return {"password_hash": passwords.hashed(password, self._cost), "temporary_until": None, "key": kept}

    def _under_temporary_password(self, password: str) -> dict[str, object]:
        """The fields of an account whose password an administrator knows."""
        until = self.clock() + TEMPORARY_PASSWORD_LIFETIME
        return {"password_hash": passwords.hashed(password, self._cost), "temporary_until": until, "key": None}

    def _update(self, person_id: str, /, **fields: object) -> Account:
        with self._lock:
            account = self._by_id[person_id].model_copy(update=fields)
            self._save(account)
            return account

    def _save(self, account: Account) -> None:
        changed = self._by_id | {account.id: account}
        if self.has_administrator and not any(other.is_administrator for other in changed.values()):
            raise refusal("bad-value", "", _("this is the desk's only administrator. Make another one first"))
        self.folder.write_model(_FILE, _AccountsFile(accounts=list(changed.values())))
        self._by_id = changed


def _folded(login: str) -> str:
    return " ".join(composed(login).casefold().split())
