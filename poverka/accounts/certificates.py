"""The certificate that a shared desk shows: one of its own making, or one that it is given.

The server calls `refresh` now and then, so that neither a new address nor a renewal needs a restart.
"""

import ssl
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path
from typing import Protocol

from cryptography import x509

from poverka.accounts.authority import SERVER_LIFETIME, Authority
from poverka.accounts.folder import AccountsFolder
from poverka.accounts.names import address_in, as_browser_sends, is_every_address, names_of_computer
from poverka.files.problems import refusal
from poverka.metrology.text import _

_AUTHORITY_FILE = "authority.pem"
_SERVER_FILE = "server.pem"
_RENEWED_AFTER = SERVER_LIFETIME - timedelta(days=60)


class Certificate(Protocol):
    file: Path
    key_file: Path
    names: list[str]  # that a browser may call the desk by; "*.lab.example" stands for many
    root: x509.Certificate | None  # for each computer to trust; None where the lab's administrator sees to that
    must_be_trusted_again: bool  # the root is not the one that the desk had before

    def refresh(self) -> bool:
        """Bring the files up to date, and say whether they changed."""


class OwnCertificate:
    """A certificate for this computer's present names, from the authority in the accounts' folder."""

    def __init__(self, folder: AccountsFolder, host: str, clock: Callable[[], datetime]) -> None:
        self._folder = folder
        self._host = host
        self._clock = clock
        self.file = folder.path / _SERVER_FILE
        self.key_file = self.file
        self.names: list[str] = []
        self._made = clock()

        earlier = self._read_authority()
        self._authority = earlier if earlier and self._will_serve(earlier) else self._create_authority()
        self.must_be_trusted_again = earlier is not None and earlier is not self._authority
        self.root: x509.Certificate | None = self._authority.root
        self.refresh()

    def refresh(self) -> bool:
        now = self._clock()
        names = [name for name in names_of_computer(self._host) if self._authority.may_vouch_for(name)]
        if names == self.names and timedelta() <= now - self._made < _RENEWED_AFTER:
            return False
        self._folder.write(_SERVER_FILE, self._authority.certify_server(names, now))
        self.names = names
        self._made = now
        return True

    def _read_authority(self) -> Authority | None:
        data = self._folder.read(_AUTHORITY_FILE)
        try:
            return None if data is None else Authority.parse(data)
        except ValueError:
            raise self._folder.damaged(_AUTHORITY_FILE) from None

    def _will_serve(self, authority: Authority) -> bool:
        """Whether an authority lasts another year, and may vouch for the name that the desk is told to serve."""
        if authority.issuer.not_valid_after_utc < self._clock() + SERVER_LIFETIME:
            return False
        return is_every_address(self._host) or authority.may_vouch_for(as_browser_sends(self._host) or "")

    def _create_authority(self) -> Authority:
        authority = Authority.create(names_of_computer(self._host), self._clock())
        self._folder.write(_AUTHORITY_FILE, authority.encode())
        return authority


class GivenCertificate:
    """A certificate and a key that the organisation has issued. They are read again when they are replaced."""

    root: x509.Certificate | None = None
    must_be_trusted_again = False

    def __init__(self, file: Path, key_file: Path, host: str, clock: Callable[[], datetime]) -> None:
        self.file = file
        self.key_file = key_file
        self._host = host
        self._clock = clock
        self._content = b""
        self.names: list[str] = []
        self.refresh()

    def refresh(self) -> bool:
        """Raises LabError if the files cannot serve."""
        content = _read(self.file)
        if content == self._content:
            return False
        certificate = self._parse(content)
        self._refuse_other_key()
        self._refuse_out_of_date(certificate)
        self.names = list(dict.fromkeys(_names_in(certificate) + names_of_computer(self._host)))
        self._content = content
        return True

    def _parse(self, content: bytes) -> x509.Certificate:
        try:
            return x509.load_pem_x509_certificate(content)
        except ValueError:
            message = _("this is not a certificate in the PEM format, which begins with BEGIN CERTIFICATE")
            raise refusal("broken-file", str(self.file), message) from None

    def _refuse_other_key(self) -> None:
        _read(self.key_file)  # only to name the file that is missing
        try:
            ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(self.file, self.key_file, password="")
        except ssl.SSLError:
            message = _("this is not the certificate's key in the PEM format, with no passphrase")
            raise refusal("broken-file", str(self.key_file), message) from None

    def _refuse_out_of_date(self, certificate: x509.Certificate) -> None:
        end = certificate.not_valid_after_utc
        if end < self._clock():
            message = _("this certificate ran out on {day}. Get a new one, or leave --cert out", day=end.date())
            raise refusal("bad-date", str(self.file), message)


def covers(certificate: Certificate, name: str) -> bool:
    """Whether the desk goes by this name."""
    _first, _dot, domain = name.partition(".")
    return name in certificate.names or (address_in(name) is None and f"*.{domain}" in certificate.names)


def _read(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError:
        raise refusal("unreadable", str(file), _("this file cannot be read. Check its name and permissions")) from None


def _names_in(certificate: x509.Certificate) -> list[str]:
    try:
        names = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    except x509.ExtensionNotFound:
        return []
    host_names = [name.lower() for name in names.get_values_for_type(x509.DNSName)]
    return host_names + [str(address) for address in names.get_values_for_type(x509.IPAddress)]
