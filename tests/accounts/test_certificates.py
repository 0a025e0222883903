"""The desk's own certificate, as OpenSSL judges it in a handshake that never leaves memory."""

import ssl
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding

from poverka.accounts import names
from poverka.accounts.authority import Authority
from poverka.accounts.certificates import GivenCertificate, OwnCertificate, covers
from poverka.accounts.folder import AccountsFolder
from poverka.files.problems import LabError
from tests.desk.signed_in import Clock


class Computer:
    """The desk's computer, whose name and addresses a test may change."""

    def __init__(self, tmp_path, monkeypatch):
        self.name = "Office"
        self.addresses = ["192.168.1.20"]
        self.clock = Clock()
        self.folder = AccountsFolder(tmp_path / "accounts", tmp_path / "lab")
        monkeypatch.setattr(names.socket, "gethostname", lambda: self.name)
        monkeypatch.setattr(names, "_interface_addresses", lambda: self.addresses)

    def start(self, host=names.EVERY_ADDRESS):
        return OwnCertificate(self.folder, host, self.clock)


@pytest.fixture
def computer(tmp_path, monkeypatch):
    return Computer(tmp_path, monkeypatch)


def objection(root, server_file, name):
    """What a client that trusts `root` has against this certificate for this name; None if nothing."""
    client_context = ssl.create_default_context(cadata=root.public_bytes(Encoding.DER))
    client_context.verify_flags |= ssl.VERIFY_X509_STRICT
    server_context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    server_context.load_cert_chain(server_file)
    to_server, to_client = ssl.MemoryBIO(), ssl.MemoryBIO()
    client = client_context.wrap_bio(to_client, to_server, server_hostname=name)
    server = server_context.wrap_bio(to_server, to_client, server_side=True)
    for side in (client, server):
        with suppress(ssl.SSLWantReadError):
            side.do_handshake()
    try:
        client.do_handshake()
    except ssl.SSLCertVerificationError as error:
        return error.verify_message
    return None


def test_it_is_good_for_each_name_of_the_computer(computer):
    certificate = computer.start()
    assert certificate.names == ["192.168.1.20", "office", "office.local", "127.0.0.1", "localhost"]
    assert [objection(certificate.root, certificate.file, name) for name in certificate.names] == [None] * 5


@pytest.mark.parametrize("name", ["bank.example", "mail.office", "a.office.local", "203.0.113.7", "2001:db8::1"])
def test_the_key_that_is_kept_passes_for_no_other_site(computer, tmp_path, name):
    root = computer.start().root
    kept = computer.folder.read("authority.pem")
    assert kept.count(b"BEGIN PRIVATE KEY") == 1
    authority = Authority.parse(kept)
    assert authority.issuer_key.public_key() != root.public_key()
    (tmp_path / "other.pem").write_bytes(authority.certify_server([name], datetime.now(UTC)))
    assert "subtree violation" in objection(root, tmp_path / "other.pem", name)


def test_the_trusted_root_survives_a_new_address_a_new_name_and_a_restart(computer):
    certificate = computer.start()
    trusted = certificate.root
    assert not certificate.refresh()
    computer.addresses = ["10.4.0.9"]
    assert certificate.refresh()
    assert objection(trusted, certificate.file, "10.4.0.9") is None
    assert not covers(certificate, "192.168.1.20")

    computer.name = "Поверка"
    restarted = computer.start()
    assert not restarted.must_be_trusted_again
    assert objection(trusted, restarted.file, "10.4.0.9") is None


def test_it_is_renewed_before_it_runs_out(computer):
    computer.clock.passed = timedelta(days=-400)
    certificate = computer.start()
    assert "expired" in objection(certificate.root, certificate.file, "office")
    computer.clock.passed = timedelta(days=-50)
    assert certificate.refresh()
    assert objection(certificate.root, certificate.file, "office") is None
    shown = x509.load_pem_x509_certificate(certificate.file.read_bytes())
    assert shown.not_valid_after_utc - shown.not_valid_before_utc <= timedelta(days=825)


def test_a_name_that_it_may_not_vouch_for_brings_a_new_authority_and_says_so(computer):
    computer.start()
    renamed = computer.start("Поверка.lab.example")
    assert renamed.must_be_trusted_again
    assert objection(renamed.root, renamed.file, "поверка.lab.example") is None


def given(tmp_path, clock, file="given.pem", key_file="given.pem"):
    return GivenCertificate(tmp_path / file, tmp_path / key_file, "127.0.0.1", clock)


def issue(tmp_path, file, name, days_ago=0):
    moment = datetime.now(UTC) - timedelta(days=days_ago)
    (tmp_path / file).write_bytes(Authority.create(["lab.example"], moment).certify_server([name], moment))


def test_a_given_certificate_names_the_desk_and_is_read_again_when_it_is_replaced(computer, tmp_path):
    issue(tmp_path, "given.pem", "*.lab.example")
    certificate = given(tmp_path, computer.clock)
    assert covers(certificate, "desk.lab.example") and not covers(certificate, "a.desk.lab.example")
    assert not certificate.refresh()
    issue(tmp_path, "given.pem", "new.example")
    assert certificate.refresh()
    assert certificate.names[0] == "new.example"


@pytest.mark.parametrize(
    ("file", "key_file", "at_fault", "words"),
    [
        ("absent.pem", "given.pem", "absent.pem", "cannot be read"),
        ("given.pem", "absent.pem", "absent.pem", "cannot be read"),
        ("text.pem", "given.pem", "text.pem", "not a certificate"),
        ("given.pem", "old.pem", "old.pem", "not the certificate's key"),
        ("old.pem", "old.pem", "old.pem", "ran out"),
    ],
)
def test_a_given_certificate_that_cannot_serve_is_refused_in_words(computer, tmp_path, file, key_file, at_fault, words):
    issue(tmp_path, "given.pem", "lab.example")
    issue(tmp_path, "old.pem", "lab.example", days_ago=500)
    (tmp_path / "text.pem").write_text("text")
    with pytest.raises(LabError, match=f"{at_fault}: .*{words}"):
        given(tmp_path, computer.clock, file, key_file)
