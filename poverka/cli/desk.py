"""`poverka desk`: serve the desk, for this computer's browser or for the lab's network."""

import os
import sys
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from poverka.cli import console, options
from poverka.files.problems import refusal
from poverka.metrology.text import _

if TYPE_CHECKING:  # the desk is imported only when it runs, so that `poverka --help` does not load Flask
    from poverka.desk.server import Server, SharedServer, ShareOptions

HELP = _("Open the desk: the day's work in a browser, on this computer or for the whole lab.")

# After each file that it reads, a keystroke's thread waits this long for one that is computing. Python's own is 5 ms.
_SWITCH_INTERVAL = 0.0005  # s

_PORT = _("The port to listen on; 0 takes any free one.")
_SHARE = _("Serve the lab's network over TLS, to people who sign in.")
_HOST = _("With --share: the one address or name to listen on; by default all of this computer's.")
_CERT = _("With --share: a certificate in the PEM format, in place of the desk's own.")
_CERT_KEY = _("The key of that certificate.")
_ACCOUNTS = _("With --share: the folder of accounts and keys; by default one among your own data.")
_RECOVER = _("With --share: print a one-time address at which an administrator gets a new password.")


def command(
    port: Annotated[int | None, options.option(_PORT, min=0, max=options.LAST_PORT)] = None,
    no_browser: Annotated[bool, options.option(_("Only print the address."), "--no-browser")] = False,
    share: Annotated[bool, options.option(_SHARE, "--share")] = False,
    host: Annotated[str | None, options.option(_HOST, metavar="ADDRESS")] = None,
    cert: Annotated[Path | None, options.option(_CERT, metavar="FILE")] = None,
    cert_key: Annotated[Path | None, options.option(_CERT_KEY, metavar="FILE")] = None,
    accounts: Annotated[Path | None, options.option(_ACCOUNTS, metavar="DIR")] = None,
    recover: Annotated[bool, options.option(_RECOVER, "--recover")] = False,
) -> None:
    from poverka.desk.server import ShareOptions

    if not share and (host is not None or cert or cert_key or accounts or recover):
        raise refusal("usage", "", _("--host, --cert, --cert-key, --accounts and --recover go only with --share"))
    if (cert is None) != (cert_key is None):
        raise refusal("usage", "", _("give --cert and --cert-key together"))

    os.environ["GIT_TERMINAL_PROMPT"] = "0"  # nobody watches this window for a question
    sys.setswitchinterval(_SWITCH_INTERVAL)
    share_options = ShareOptions(host, cert, cert_key, accounts)
    server = _start_shared(port, share_options, recover) if share else _start_own(port, no_browser)
    sys.stdout.flush()  # the server never returns, and a pipe would hold the address back
    with suppress(KeyboardInterrupt):
        server.run()


def _start_own(port: int | None, no_browser: bool) -> "Server":
    from poverka.desk.server import Server

    server = Server(Path.cwd(), port, console.asked)
    console.out(_("The desk is at {address}", address=server.address))
    console.out(_("Keep this window open while you work. Ctrl+C stops it."))
    if not no_browser:
        sys.stdout.flush()  # a browser may take its time
        webbrowser.open(server.address)
    return server


def _start_shared(port: int | None, share_options: "ShareOptions", recover: bool) -> "SharedServer":
    from poverka.desk.server import SharedServer

    server = SharedServer(Path.cwd(), port, console.asked, share_options)
    address, *others = server.addresses
    console.out(_("The desk is at {address}", address=address))
    if others and share_options.host is None:
        console.out(_("It also answers at {addresses}", addresses=" ".join(others)))
    console.out(_("Accounts and keys are kept in {folder}", folder=str(server.folder.path)))
    _print_certificate(server)
    if not server.sharing.accounts.has_administrator:
        console.out(_("Make the first account, within two hours, at {address}", address=server.one_time_address()))
    elif recover:
        one_time = server.one_time_address()
        console.out(_("Give an administrator a new password, within two hours, at {address}", address=one_time))
    console.out(_("Keep this window open while the lab works. Ctrl+C stops it."))
    return server


def _print_certificate(server: "SharedServer") -> None:
    from poverka.accounts.authority import fingerprints

    if server.certificate.root is None:
        return
    if server.certificate.must_be_trusted_again:
        console.out(_("The desk has had to make a new certificate. Each computer must trust it again."))
    console.out(_("The sign-in page tells how to trust its certificate, whose fingerprints are:"))
    for hash_name, fingerprint in fingerprints(server.certificate.root).items():
        console.out(f"  {hash_name}: {fingerprint}")
