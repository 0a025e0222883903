"""Receives the whole of a request before the desk sees any of it.

So a slow upload holds no thread, and one that is cut off changes nothing. One that is too large is read to its end
all the same, since a browser shows no answer until it has sent everything.
"""

import asyncio
from collections.abc import Callable
from tempfile import SpooledTemporaryFile
from typing import IO, cast

from a2wsgi.asgi_typing import ASGIApp, HTTPScope, Receive, ReceiveEvent, Scope, Send

from poverka.files import disk

_KEPT_IN_MEMORY = disk.MB
_SILENCE_LIMIT = 120  # seconds without a byte
_LENGTH_HEADERS = (b"content-length", b"transfer-encoding")


class WholeRequests:
    """An ASGI application that passes whole requests to `inner`.

    `most_bytes` gives the limit for a request's path, past which only a body's length is kept.
    """

    def __init__(self, inner: ASGIApp, most_bytes: Callable[[str], int]) -> None:
        self.inner = inner
        self.most_bytes = most_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with SpooledTemporaryFile(_KEPT_IN_MEMORY) as body:
            try:
                length = await self._receive_into(body, receive, self.most_bytes(cast(HTTPScope, scope)["path"]))
            except (ConnectionAbortedError, TimeoutError):  # nobody waits for an answer
                return
            body.seek(0)

            async def receive_whole() -> ReceiveEvent:
                chunk = body.read(_KEPT_IN_MEMORY)
                return {"type": "http.request", "body": chunk, "more_body": len(chunk) == _KEPT_IN_MEMORY}

            await self.inner(_with_length(cast(HTTPScope, scope), length), receive_whole, send)

    async def _receive_into(self, body: IO[bytes], receive: Receive, most_bytes: int) -> int:
        """Returns the body's length."""
        length = 0
        while True:
            event = await asyncio.wait_for(receive(), _SILENCE_LIMIT)
            if event["type"] != "http.request":
                raise ConnectionAbortedError
            length += len(event["body"])
            if length <= most_bytes:
                body.write(event["body"])
            if not event.get("more_body"):
                return length


def _with_length(scope: HTTPScope, length: int) -> HTTPScope:
    headers = [(name, value) for name, value in scope["headers"] if name not in _LENGTH_HEADERS]
    measured = scope.copy()
    measured["headers"] = [*headers, (b"content-length", str(length).encode())]
    return measured
