"""The wait after wrong passwords. It doubles with each, and nobody is ever locked out for good."""

import math
import threading
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from poverka.files.problems import refusal
from poverka.metrology.text import _

# How many wrong passwords cost no wait. The first limit is met first, so that someone who guesses at one computer
# does not keep the account's owner from signing in at another.
_FREE_FOR_LOGIN_AT_COMPUTER = 5
_FREE_FOR_LOGIN = 20
_FREE_AT_COMPUTER = 20

_FIRST_WAIT = timedelta(seconds=15)
_MOST_DOUBLINGS = 6  # so the longest wait is 16 minutes
_REMEMBERED = timedelta(hours=2)


class _Guess(NamedTuple):
    at: datetime
    login: str
    address: str


class Guesses:
    """The recent wrong passwords. A try counts as wrong until it is found right, so many at once gain nothing."""

    def __init__(self, clock: Callable[[], datetime]) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._wrong: list[_Guess] = []

    def begin(self, login: str, address: str) -> None:
        """Count a try from a computer's address, or refuse it because it comes too soon."""
        with self._lock:
            now = self._clock()
            self._wrong = [guess for guess in self._wrong if timedelta() <= now - guess.at < _REMEMBERED]
            seconds = math.ceil(self._wait(login, address, now).total_seconds())
            if seconds > 0:
                message = _("there were too many wrong passwords. Try again in {seconds} s", seconds=seconds)
                raise refusal("too-many-guesses", "", message, column="password")
            self._wrong.append(_Guess(now, login, address))

    def forgive(self, login: str, address: str | None = None) -> None:
        """Forget the tries of a login from one computer, or from all."""
        with self._lock:
            self._wrong = [guess for guess in self._wrong if not _is_of(guess, login, address)]

    def _wait(self, login: str, address: str, now: datetime) -> timedelta:
        for_login = [guess for guess in self._wrong if guess.login == login]
        at_computer = [guess for guess in self._wrong if guess.address == address]
        for_both = [guess for guess in for_login if guess.address == address]
        return max(
            _wait_after(for_both, _FREE_FOR_LOGIN_AT_COMPUTER, now),
            _wait_after(for_login, _FREE_FOR_LOGIN, now),
            _wait_after(at_computer, _FREE_AT_COMPUTER, now),
        )


def _is_of(guess: _Guess, login: str, address: str | None) -> bool:
    return guess.login == login and address in (None, guess.address)


def _wait_after(guesses: Sequence[_Guess], free: int, now: datetime) -> timedelta:
    if len(guesses) < free:
        return timedelta()
    doublings = min(len(guesses) - free, _MOST_DOUBLINGS)
    return guesses[-1].at + _FIRST_WAIT * (1 << doublings) - now
