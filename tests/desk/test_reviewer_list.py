"""A lab gets, changes and restarts its list of reviewers at the desk; and a reviewer works at a desk of their own."""

import io

import pytest
from cryptography.hazmat.primitives.serialization import Encoding, PrivateFormat, load_ssh_private_key

from poverka.accounts import own_keys, passwords
from poverka.accounts.people import Person
from poverka.desk.app import application
from poverka.desk.state import Desk
from tests.actions.gauges import verified
from tests.actions.team import Team, stage
from tests.desk.reviewing import FIRST, HEAD, Colleague, SharedLab, buttons, start_lab, words
from tests.desk.signed_in import CHEAP, PASSWORD

pytestmark = pytest.mark.slow

PAGE = "/reviewers"
ADMINISTRATOR = Person("administrator", "Administrator", frozenset())


def keys_in_force(lab):
    """The id of each line of the list that has not been ended."""
    lines = (lab.root / "allowed_signers").read_text("utf-8").splitlines()
    return [line.split()[0] for line in lines if not line.startswith("#") and "valid-before" not in line]


def after_a_reset(shared, login):
    """The person, signed in again with a password of their own, and so with a new key."""
    accounts = shared.desk.accounts
    accounts.reset(login, ADMINISTRATOR)
    accounts.change_password(accounts.get(login), None, PASSWORD)
    return shared.join(login)


def test_reviewers_are_admitted_admitted_anew_removed_and_restarted_at_a_shared_desk(tmp_path):
    shared = SharedLab(start_lab(tmp_path), with_reviewer=False)
    assert buttons(shared.first.open(PAGE)) == []
    shared.head.press(PAGE, "Become the first reviewer", password=PASSWORD)
    deputy = shared.join("deputy", "reviewer")
    assert "Ask one of them" in words(deputy.post("/reviewers/first", password=PASSWORD))
    assert "not every key is lost" in words(deputy.post("/reviewers/restart", password=PASSWORD, reason="Хочу сам"))
    shared.head.press(PAGE, "Admit", password=PASSWORD)
    assert keys_in_force(shared.lab) == [HEAD, "deputy"]

    (a,) = shared.verify(FIRST, {"a": 0.01})
    shared.first.send("a")
    page_before_reset = deputy.request("00a")
    deputy = after_a_reset(shared, "deputy")
    assert "must admit you first" in words(deputy.request("00a"))
    assert "Ask one of them" in words(deputy.press(page_before_reset, "Approve", password=PASSWORD))
    stale_page = shared.head.open(PAGE)
    assert "password was reset" in words(stale_page)
    deputy = after_a_reset(shared, "deputy")
    assert "key has changed meanwhile" in words(shared.head.press(stale_page, "Admit", password=PASSWORD))
    shared.head.press(PAGE, "Admit", password=PASSWORD)
    assert keys_in_force(shared.lab) == [HEAD, "deputy"]
    deputy.approve("00a")
    shared.head.press(PAGE, "Remove from the list", reviewer="deputy", password=PASSWORD)
    assert keys_in_force(shared.lab) == [HEAD]

    head = after_a_reset(shared, HEAD)
    told = words(head.press(PAGE, "Begin the list anew", reason="Пароль забыт", password=PASSWORD))
    assert "Reason: Пароль забыт" in told
    assert keys_in_force(shared.lab) == [HEAD]
    assert stage(shared.lab, a) == ("issued", "deputy", None)


def with_passphrase(key_file, passphrase):
    """The same key as `ssh-keygen -p` would leave it."""
    key = load_ssh_private_key(key_file.read_bytes(), None)
    encryption = PrivateFormat.OpenSSH.encryption_builder().kdf_rounds(1).build(passphrase.encode())
    return key.private_bytes(Encoding.PEM, PrivateFormat.OpenSSH, encryption)


def test_on_ones_own_desk_a_key_comes_from_its_file_or_is_made_there(tmp_path, monkeypatch):
    monkeypatch.setattr(own_keys, "user_data_path", lambda *_name, **_options: tmp_path / "user's data")
    monkeypatch.setattr(passwords, "Cost", lambda: CHEAP)
    team = Team(tmp_path)
    a, b = verified(team.verifier, {"a": 0.01, "b": 0.012})
    team.verifier.ok("submit")
    head = Colleague(application(Desk(team.head.root, "en")).test_client())

    def key_file(data):
        return io.BytesIO(data), "key"

    page = head.request("00a")  # of a session that this clone has only just fetched
    locked = with_passphrase(team.key, "своя фраза")
    public = team.key.with_suffix(".pub").read_bytes()
    assert "choose the file" in words(head.press(page, "Approve"))
    assert "not a private key" in words(head.press(page, "Approve", key=key_file(public)))
    assert "passphrase is wrong" in words(head.press(page, "Approve", key=key_file(locked), password="чужая"))
    head.press(page, "Approve", key=key_file(locked), password="своя фраза")
    assert stage(team.head, a) == ("issued", "head", None)

    deputy = {"id": "deputy", "name": "Заместитель (пример)", "password": PASSWORD}
    assert "passphrases differ" in words(head.press(PAGE, "Keep the key", **deputy, again="другая"))
    head.press(PAGE, "Keep the key", **deputy, again=PASSWORD)
    (address,) = head.open(PAGE).xpath("//a[contains(., 'public half')]/@href")
    handed_over = key_file(head.client.get(address).data)
    head.post(
        "/reviewers/admit", id="deputy", name=deputy["name"], file=handed_over, key=key_file(team.key.read_bytes())
    )
    head.approve("00b")
    assert stage(team.head, b) == ("issued", "deputy", None)
    assert not [file for file in team.head.root.rglob("*") if file.is_file() and b"PRIVATE KEY" in file.read_bytes()]
