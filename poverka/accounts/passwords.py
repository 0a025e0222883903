"""Passwords: which are good enough, their scrypt hashes, and the signing key that is kept under one."""

import secrets
import threading
import unicodedata
from typing import NamedTuple

from werkzeug.security import check_password_hash, generate_password_hash

from poverka.files.problems import refusal
from poverka.metrology.text import _
from poverka.signatures.keys import PrivateKey

SHORTEST = 10  # characters

_LONGEST = 200
_FEWEST_DIFFERENT = 5
_KEYBOARD_RUNS = (
    "01234567890123456789",
    "qwertyuiopasdfghjklzxcvbnm",
    "йцукенгшщзхъфывапролджэячсмитьбю",
    "1q2w3e4r5t6y7u8i9o0p",
    "1qaz2wsx3edc4rfv5tgb",
    "abcdefghijklmnopqrstuvwxyz",
)
_COMMON_WORDS = ("password", "qwerty", "poverka", "admin", "пароль", "йцукен", "поверка")
_UNMISTAKABLE = "abcdefghjkmnpqrstuvwxyz23456789"  # when it is copied from paper

_few_at_once = threading.BoundedSemaphore(2)  # a hash takes 32 MB and a core, which those who type need too


class Cost(NamedTuple):
    """How much work one try of a password takes. Each hash and each key records its own."""

    scrypt: str = "scrypt:32768:8:3"  # N, r and p
    key_rounds: int = 48  # of bcrypt, as in `ssh-keygen -a`


def refuse_weak(password: str, login: str) -> None:
    """Refuse a password that a colleague would guess in a few tries."""
    if not SHORTEST <= len(password) <= _LONGEST:
        message = _("a password has from {least} to {most} characters", least=SHORTEST, most=_LONGEST)
        raise refusal("bad-value", "", message, column="password")
    folded = password.casefold()
    is_keyboard_run = any(folded in run or folded[::-1] in run for run in _KEYBOARD_RUNS)
    is_plain_word = folded.rstrip("0123456789!") in (login.casefold(), *_COMMON_WORDS)
    if is_keyboard_run or is_plain_word or len(set(folded)) < _FEWEST_DIFFERENT:
        message = _("this password is too easy to guess. Three or four unrelated words make a good one")
        raise refusal("bad-value", "", message, column="password")


def temporary_password() -> str:
    """Three groups of four random characters, to hand over on paper."""
    groups = []
    for _group in range(3):
        groups.append("".join(secrets.choice(_UNMISTAKABLE) for _character in range(4)))
    return "-".join(groups)


def hashed(password: str, cost: Cost) -> str:
    with _few_at_once:
        return generate_password_hash(_composed(password), cost.scrypt)


def matches(password_hash: str, password: str) -> bool:
    with _few_at_once:
        return check_password_hash(password_hash, _composed(password))


def locked_key(key: PrivateKey, password: str, cost: Cost) -> str:
    """A key as `ssh-keygen` writes one that has a passphrase."""
    return key.encrypted(_composed(password), cost.key_rounds).decode()


def unlocked_key(locked: str, password: str) -> PrivateKey:
    return PrivateKey.parse(locked.encode(), _composed(password))


def _composed(password: str) -> str:
    """One keyboard sends «й» as one character, and another as two."""
    return unicodedata.normalize("NFC", password)
