"""The desk's two servers: one's own, on this computer alone, and the lab's, over TLS. Both are uvicorn."""

import asyncio
import errno
import secrets
import socket
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, cast
from wsgiref.types import WSGIApplication

import uvicorn
from a2wsgi import WSGIMiddleware

from poverka.accounts.certificates import Certificate, GivenCertificate, OwnCertificate, covers
from poverka.accounts.folder import AccountsFolder, usual_path
from poverka.accounts.names import EVERY_ADDRESS, LOOPBACK, as_browser_sends
from poverka.accounts.store import Accounts, utc_now
from poverka.desk.app import MOST_BYTES, application
from poverka.desk.people.signing_in import ONE_TIME_PATH
from poverka.desk.serving.guard import OwnGuard, SharedGuard
from poverka.desk.serving.receiving import WholeRequests
from poverka.desk.serving.tls_port import TlsPort
from poverka.desk.settings.backups import MOST_RESTORED_BYTES, RESTORE_PATH
from poverka.desk.sharing import Sharing
from poverka.desk.state import Desk
from poverka.files.problems import LabError, refusal
from poverka.metrology.text import _

USUAL_PORT = 8750  # a browser keeps unsent keystrokes by port, so the desk comes back on the same one where it can

_ANY_FREE_PORT = 0
_SECRET_BYTES = 24
_THREADS = 48  # most only wait: for an instrument, for git, or for a slow browser
_KEEP_ALIVE = 120  # seconds; a keystroke should not wait for a new TLS connection
_SHUTDOWN_PATIENCE = 3  # seconds
_CERTIFICATE_CHECKED_EVERY = 30  # seconds


class Server:
    """A desk for the lab in a folder. It holds its port from the start; `address`, with the secret, opens it."""

    def __init__(self, folder: Path, port: int | None, language: str | None) -> None:
        secret = secrets.token_urlsafe(_SECRET_BYTES)
        self._socket = _listen(LOOPBACK, [USUAL_PORT, _ANY_FREE_PORT] if port is None else [port])
        self.address = f"http://{LOOPBACK}:{_port_of(self._socket)}/{secret}/"
        desk = self._desk = Desk(folder, language)
        self._config = _configured(desk, OwnGuard(application(desk), secret))

    def run(self) -> None:
        """Answer requests until the process is interrupted."""
        try:
            uvicorn.Server(self._config).run([self._socket])
        finally:
            self._desk.stop()


class ShareOptions(NamedTuple):
    """How a desk is shared. Each may be None, for the usual way."""

    host: str | None = None
    certificate: Path | None = None
    certificate_key: Path | None = None
    accounts: Path | None = None


class SharedServer:
    """The lab's desk. It never moves to another port by itself, since everyone has its address."""

    def __init__(self, folder: Path, port: int | None, language: str | None, options: ShareOptions) -> None:
        host = EVERY_ADDRESS if options.host is None else options.host
        desk = self._desk = Desk(folder, language)
        self.folder = AccountsFolder(options.accounts or usual_path(desk.root), desk.root)
        self.folder.claim()
        accounts = Accounts(self.folder)
        self._socket = _listen(host, [USUAL_PORT if port is None else port])
        self.certificate = _certificate(self.folder, host, options)
        self.sharing = Sharing(accounts, self.certificate.root, lambda: self.addresses[0])
        desk.sharing = self.sharing
        self._last_complaint = ""
        self._config = _configured(
            desk,
            SharedGuard(application(desk), lambda name: covers(self.certificate, name)),
            ssl_certfile=self.certificate.file,
            ssl_keyfile=self.certificate.key_file,
            callback_notify=self._renew_certificate,
            timeout_notify=_CERTIFICATE_CHECKED_EVERY,
        )

    @property
    def addresses(self) -> list[str]:
        """Where a browser finds it, the likeliest first."""
        addresses = []
        for name in self.certificate.names:
            if not name.startswith("*"):
                host = f"[{name}]" if ":" in name else name
                addresses.append(f"https://{host}:{_port_of(self._socket)}/")
        return addresses

    def one_time_address(self) -> str:
        """A new address at which an administrator can be made, once."""
        return f"{self.addresses[0].rstrip('/')}{ONE_TIME_PATH}/{self.sharing.one_time.issue()}"

    def run(self) -> None:
        """Answer requests until the process is interrupted."""
        try:
            TlsPort(self._config, self._socket, self._address_for).run()
        finally:
            self._desk.stop()

    def _address_for(self, host: str) -> str:
        """The desk's address for someone who has asked for this host and port: that one, if it is the desk's."""
        asked = f"https://{host.lower()}/"
        return asked if asked in self.addresses else self.addresses[0]

    async def _renew_certificate(self) -> None:
        """Show new connections a new certificate, if one is due. After a failure the old one goes on serving."""
        assert self._config.ssl
        try:
            if await asyncio.to_thread(self.certificate.refresh):
                self._config.ssl.load_cert_chain(self.certificate.file, self.certificate.key_file)
        except (LabError, OSError) as error:
            if str(error) != self._last_complaint:
                print(error, file=sys.stderr)
            self._last_complaint = str(error)


def _certificate(folder: AccountsFolder, host: str, options: ShareOptions) -> Certificate:
    if options.certificate and options.certificate_key:
        return GivenCertificate(options.certificate, options.certificate_key, host, utc_now)
    return OwnCertificate(folder, host, utc_now)


def _most_bytes(desk: Desk, path: str) -> int:
    """The limit on a request's body. A backup is far larger than anything else that is sent to a desk."""
    return MOST_RESTORED_BYTES if path.endswith(RESTORE_PATH) and not desk.started else MOST_BYTES


def _configured(desk: Desk, guarded: WSGIApplication, **tls: Any) -> uvicorn.Config:
    in_threads = WSGIMiddleware(cast(Any, guarded), workers=_THREADS)  # a2wsgi has its own names for WSGI's types
    return uvicorn.Config(
        WholeRequests(in_threads, partial(_most_bytes, desk)),
        interface="asgi3",
        http="h11",
        loop="asyncio",
        ws="none",
        lifespan="off",
        proxy_headers=False,  # or a request could name any address as its own
        server_header=False,
        log_config=None,
        log_level="error",
        access_log=False,  # a path may hold a secret
        timeout_keep_alive=_KEEP_ALIVE,
        timeout_graceful_shutdown=_SHUTDOWN_PATIENCE,
        **tls,
    )


def _listen(host: str, ports: Sequence[int]) -> socket.socket:
    """Open a socket on the first of these ports that is free. On Windows too, no other program can then share it."""
    not_here = refusal("usage", "--host", _("this is no name or address of this computer"))
    if as_browser_sends(host) is None:
        raise not_here
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in ports:
        try:
            listening = socket.create_server((host, port), family=family)
        except OSError as error:
            if error.errno not in (errno.EADDRINUSE, errno.EACCES):
                raise not_here from None
        else:
            listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer's body waits 40 ms
            return listening
    raise refusal("usage", "--port", _("port {port} is taken, or is not open to you. Name another", port=ports[0]))


def _port_of(listening: socket.socket) -> int:
    port: int = listening.getsockname()[1]
    return port
