"""The secret of the one-time address, which lets whoever started the desk make an administrator."""

import hmac
import secrets
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from poverka.files.problems import refusal
from poverka.metrology.text import _

LIFETIME = timedelta(hours=2)

_TOKEN_BYTES = 18


class OneTimeToken:
    """It lives in memory alone, so it ends with the desk if it has not been used or grown old before."""

    def __init__(self, clock: Callable[[], datetime]) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._token: str | None = None
        self._issued = clock()

    def issue(self) -> str:
        self._token = secrets.token_urlsafe(_TOKEN_BYTES)
        self._issued = self._clock()
        return self._token

    def require(self, token: str) -> None:
        """Refuse any token but the one that is good now."""
        is_fresh = self._clock() - self._issued < LIFETIME
        if not (self._token and is_fresh and hmac.compare_digest(token.encode(), self._token.encode())):
            message = _("this one-time address has been used, or is out of date. Sign in, or start the desk anew")
            raise refusal("forbidden", "", message)

    @contextmanager
    def spending(self, token: str) -> Iterator[None]:
        """Run the block for a good token, which is then used up. If the block is refused, the token stays good."""
        with self._lock:
            self.require(token)
            yield
            self._token = None
