"""The guards through which every request passes before the desk sees it.

Any page in a person's browser can send requests to the desk, so a guard admits only those that name the desk's own
host and come from its own pages.
"""

import hmac
from collections.abc import Callable, Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from poverka.accounts.names import LOOPBACK
from poverka.locale import LANGUAGES
from poverka.metrology.text import Text, _, say

_NOT_THIS_LAUNCH = _("This address is not that of the running desk. Open the desk again with its launcher.")
_NOT_THIS_DESK = _(
    "The desk answers only at its own address, and only to its own pages. Ask your administrator for it."
)
_PORT_IF_NONE = {"http": "80", "https": "443"}

# Every response has these, unless it sets one itself.
_SECURITY_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "font-src 'self'; connect-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class OwnGuard:
    """For one's own desk: passes on to `inner` only the requests that hold this launch's secret.

    The secret is the first part of every path. A cookie would be sent to every other port of this computer too.
    """

    def __init__(self, inner: WSGIApplication, secret: str) -> None:
        self.inner = inner
        self.secret = secret

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        start_response = _adding_headers(start_response)
        secret, _slash, path = environ.get("PATH_INFO", "")[1:].partition("/")
        has_secret = hmac.compare_digest(secret.encode(), self.secret.encode())
        is_addressed_here = _host_name(environ) in (LOOPBACK, "localhost")
        if not has_secret or not is_addressed_here or _is_from_another_site(environ):
            return _refuse(start_response, _NOT_THIS_LAUNCH)
        return self.inner(environ | {"SCRIPT_NAME": f"/{secret}", "PATH_INFO": f"/{path}"}, start_response)


class SharedGuard:
    """For a shared desk, where `inner` asks who is signed in. `is_own_name` says which hosts the desk goes by."""

    def __init__(self, inner: WSGIApplication, is_own_name: Callable[[str], bool]) -> None:
        self.inner = inner
        self.is_own_name = is_own_name

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        start_response = _adding_headers(start_response)
        if not self.is_own_name(_host_name(environ)) or _is_from_another_site(environ):
            return _refuse(start_response, _NOT_THIS_DESK)
        return self.inner(environ | {"SCRIPT_NAME": ""}, start_response)


def _adding_headers(start_response: StartResponse) -> StartResponse:
    def start(status: str, headers: list[tuple[str, str]], *error: Any) -> Callable[[bytes], object]:
        own = {name for name, _value in headers}
        added = [(name, value) for name, value in _SECURITY_HEADERS.items() if name not in own]
        return start_response(status, headers + added, *error)

    return start


def _refuse(start_response: StartResponse, words: Text) -> list[bytes]:
    start_response("403 Forbidden", [("Content-Type", "text/plain; charset=utf-8")])
    in_each_language = [say(words, language) for language in LANGUAGES]
    return ["\n".join(in_each_language).encode()]


def _host_name(environ: WSGIEnvironment) -> str:
    """The computer that a request names, which may be a stranger's name that was made to lead here.

    It is empty if the request names another port.
    """
    host: str = environ.get("HTTP_HOST", "").lower()
    port = environ["SERVER_PORT"]
    if host.endswith(f":{port}"):
        return host.removesuffix(f":{port}").strip("[]")
    return host.strip("[]") if port == _PORT_IF_NONE[environ["wsgi.url_scheme"]] else ""


def _is_from_another_site(environ: WSGIEnvironment) -> bool:
    """Whether a page of another site, or of another port, made a request. Following a plain link does not count."""
    origin = environ.get("HTTP_ORIGIN")
    if origin is not None and origin != f"{environ['wsgi.url_scheme']}://{environ['HTTP_HOST']}":
        return True
    follows_link = environ["REQUEST_METHOD"] == "GET" and environ.get("HTTP_SEC_FETCH_MODE") == "navigate"
    return environ.get("HTTP_SEC_FETCH_SITE") in ("cross-site", "same-site") and not follows_link
