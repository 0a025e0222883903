"""The reviewers' keys that a desk on one's own computer keeps: outside any lab, and each under its passphrase."""

import threading
from pathlib import Path

from platformdirs import user_data_path
from pydantic import BaseModel

from poverka.accounts import passwords
from poverka.accounts.folder import AccountsFolder
from poverka.files.problems import refusal
from poverka.metrology.text import _
from poverka.signatures.keys import PrivateKey, PublicKey, WrongPassphrase

WRONG_PASSPHRASE = _("the passphrase is wrong, or was not given. Try again")

_FILE = "keys.json"
_one_writer = threading.Lock()


class OwnKey(BaseModel):
    id: str  # of its holder
    name: str
    public: str  # as in a .pub file
    locked: str  # the private half, as `ssh-keygen` writes it

    @property
    def public_key(self) -> PublicKey:
        return PublicKey.parse(self.public)

    def unlocked(self, passphrase: str) -> PrivateKey:
        try:
            return passwords.unlocked_key(self.locked, passphrase)
        except WrongPassphrase:
            raise refusal("bad-key", "", WRONG_PASSPHRASE) from None


class _KeysFile(BaseModel):
    keys: list[OwnKey] = []


def _path() -> Path:
    return user_data_path("poverka", appauthor=False) / "own-keys"


def own_keys(root: Path) -> list[OwnKey]:
    """All that this computer's user keeps, the oldest first. `root` is the lab's."""
    if not _path().exists():
        return []
    stored = AccountsFolder(_path(), root).read_model(_FILE, _KeysFile)
    return stored.keys if stored else []


def keep_key(root: Path, holder: str, name: str, key: PrivateKey, passphrase: str) -> None:
    """Keeps a key under a passphrase. No other key is ever dropped for it, since another lab may know that one."""
    locked = passwords.locked_key(key, passphrase, passwords.Cost())
    with _one_writer:
        keys = [kept for kept in own_keys(root) if kept.public_key != key.public]
        keys.append(OwnKey(id=holder, name=name, public=key.public.line, locked=locked))
        AccountsFolder(_path(), root).write_model(_FILE, _KeysFile(keys=keys))
