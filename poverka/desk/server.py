"""The desk's server, and the guard through which every request passes."""

import hmac
import logging
import secrets
import socket
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from waitress.server import create_server

from poverka.desk.app import MOST_BYTES, application
from poverka.desk.state import Desk
from poverka.files.problems import refusal
from poverka.locale import LANGUAGES
from poverka.metrology.text import _, say

if TYPE_CHECKING:
    from _typeshed.wsgi import StartResponse, WSGIApplication, WSGIEnvironment

LOOPBACK = "127.0.0.1"
USUAL_PORT = 8750  # a browser keeps unsent keystrokes by port, so the desk comes back on the same one where it can
_REFUSED = _("This address is not that of the running desk. Open the desk again with its launcher.")
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "font-src 'self'; connect-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """The secret is the first part of every path. A cookie would be sent to every other port of this computer too."""

    def __init__(self, inner: "WSGIApplication", secret: str) -> None:
        self.inner, self.secret = inner, secret

    def _admits(self, environ: "WSGIEnvironment", secret: str) -> bool:
        host, port = environ.get("HTTP_HOST", ""), environ["SERVER_PORT"]
        foreign = environ.get("HTTP_SEC_FETCH_SITE") in ("cross-site", "same-site")
        return (
            host in (f"{LOOPBACK}:{port}", f"localhost:{port}")
            and environ.get("HTTP_ORIGIN", f"http://{host}") == f"http://{host}"
            and not (foreign and (environ["REQUEST_METHOD"], environ.get("HTTP_SEC_FETCH_MODE")) != ("GET", "navigate"))
            and hmac.compare_digest(secret.encode(), self.secret.encode())
        )

    def __call__(self, environ: "WSGIEnvironment", start_response: "StartResponse") -> Iterable[bytes]:
        def start(status: str, headers: list[tuple[str, str]], *more: Any) -> Any:
            return start_response(status, list((_HEADERS | dict(headers)).items()), *more)

        secret, _slash, rest = environ.get("PATH_INFO", "")[1:].partition("/")
        if not self._admits(environ, secret):
            start("403 Forbidden", [("Content-Type", "text/plain; charset=utf-8")])
            return ["\n".join(say(_REFUSED, language) for language in LANGUAGES).encode()]
        return self.inner(environ | {"SCRIPT_NAME": f"/{secret}", "PATH_INFO": f"/{rest}"}, start)


def _listening(port: int | None) -> socket.socket:
    """Left to itself, waitress would on Windows share a port that another desk holds."""
    for own in (USUAL_PORT, 0) if port is None else (port,):
        with suppress(OSError):
            return socket.create_server((LOOPBACK, own))
    raise refusal("usage", "--port", _("this port is taken. Name another, or leave it out"))


class Server:
    def __init__(self, folder: Path, port: int | None, language: str | None) -> None:
        secret, listening = secrets.token_urlsafe(24), _listening(port)
        guard = Guard(application(Desk(folder, language)), secret)
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        self._server = create_server(
            guard, sockets=[listening], ident="poverka", threads=6, max_request_body_size=2 * MOST_BYTES
        )
        self.address = f"http://{LOOPBACK}:{listening.getsockname()[1]}/{secret}/"

    def run(self) -> None:
        self._server.run()
