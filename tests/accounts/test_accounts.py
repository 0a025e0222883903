"""Passwords, reviewers' keys and sign-ins, without a desk."""

import json
import os
import shutil
import stat
import subprocess
from datetime import timedelta

import pytest

from poverka.accounts import passwords
from poverka.accounts.folder import AccountsFolder
from poverka.accounts.people import Person, Role
from poverka.accounts.sign_ins import SignIns
from poverka.accounts.store import Accounts
from poverka.files.problems import LabError
from tests.desk.signed_in import CHEAP, PASSWORD, Clock

ADMINISTRATOR = Person("admin", "Administrator", frozenset({Role.ADMINISTRATOR}))
HEAD = Person("head", "Head of the lab", frozenset({Role.REVIEWER}))
OTHER_PASSWORD = "другой длинный пароль, " * 4  # over the 72 bytes that plain bcrypt reads
HERE = "127.0.0.1"
ELSEWHERE = "127.0.0.2"


@pytest.fixture
def accounts(tmp_path):
    made = Accounts(AccountsFolder(tmp_path / "accounts", tmp_path / "lab"), CHEAP, Clock())
    made.make_administrator(ADMINISTRATOR, PASSWORD)
    made.add(HEAD)
    made.change_password(made.get("head"), None, PASSWORD)
    return made


def reopened(accounts):
    return Accounts(accounts.folder, CHEAP, accounts.clock)


def refusal_of(function, *arguments):
    with pytest.raises(LabError) as refused:
        function(*arguments)
    return refused.value.problems[0]


def guess_wrongly(accounts, times, login="head", address=HERE):
    for _try in range(times):
        assert refusal_of(accounts.check_password, login, "not the password", address).code == "wrong-password"


def test_the_real_cost_is_scrypt_with_32_megabytes():
    assert passwords.hashed(PASSWORD, passwords.Cost()).startswith("scrypt:32768:8:3$")


def test_the_files_hold_no_password_or_token_and_only_their_owner_reads_them(accounts):
    token = SignIns(accounts).begin(accounts.get("head"), HERE, "")
    files = list(accounts.folder.path.iterdir())
    assert sorted(file.name for file in files) == ["accounts.json", "sign-ins.json"]
    for file in files:
        assert PASSWORD not in file.read_text("utf-8") and token not in file.read_text("utf-8")
    if os.name == "posix":
        assert [stat.S_IMODE(path.stat().st_mode) for path in (accounts.folder.path, *files)] == [0o700, 0o600, 0o600]


def test_accounts_are_never_kept_inside_the_lab_or_used_by_two_desks(tmp_path):
    assert "outside the lab" in str(
        refusal_of(AccountsFolder, tmp_path / "lab/.git/a", tmp_path / "lab").sentence("en")
    )
    assert not (tmp_path / "lab").exists()
    first = AccountsFolder(tmp_path / "accounts", tmp_path / "lab")
    first.claim()
    assert "running" in refusal_of(AccountsFolder(tmp_path / "accounts", tmp_path / "lab").claim).sentence("en")


def test_a_damaged_file_of_accounts_is_named_and_never_taken_for_an_empty_one(accounts):
    (accounts.folder.path / "accounts.json").write_text('{"accounts": [{"id": ')
    assert refusal_of(reopened, accounts).file.endswith("accounts.json")


def test_a_change_that_cannot_be_written_does_not_take_effect(accounts):
    shutil.rmtree(accounts.folder.path)
    with pytest.raises(FileNotFoundError):
        accounts.end("head")
    assert accounts.check_password("head", PASSWORD, HERE).id == "head"


@pytest.mark.parametrize("weak", ["short", "1234567890", "QWERTYUIOP", "aaaaabbbbb", "password123", "head123456"])
def test_a_weak_password_is_refused(accounts, weak):
    assert refusal_of(accounts.change_password, accounts.get("head"), PASSWORD, weak).column == "password"


def test_one_signs_in_by_login_or_name_in_any_case_and_from_any_keyboard(accounts):
    accounts.change_password(accounts.get("head"), PASSWORD, "синий май и чай")
    for login in ("HEAD ", "head of  the lab"):
        assert accounts.check_password(login, "синии\u0306 маи\u0306 и чаи\u0306", HERE).id == "head"


def test_a_changed_password_keeps_the_key(accounts):
    before = accounts.get("head").reviewer_key
    accounts.change_password(accounts.get("head"), PASSWORD, OTHER_PASSWORD)
    assert reopened(accounts).reviewer_key("head", OTHER_PASSWORD, HERE).public == before
    assert refusal_of(accounts.reviewer_key, "head", PASSWORD, HERE).code == "wrong-password"


@pytest.mark.skipif(not shutil.which("ssh-keygen"), reason="OpenSSH is not installed")
def test_openssh_opens_the_kept_key_with_the_password_and_not_without(accounts, tmp_path):
    stored = json.loads((accounts.folder.path / "accounts.json").read_bytes())
    key_file = tmp_path / "key"
    key_file.write_text(stored["accounts"][1]["key"]["locked"])
    key_file.chmod(0o600)

    def public_half(passphrase):
        command = ["ssh-keygen", "-y", "-P", passphrase, "-f", key_file]
        return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()

    assert public_half(PASSWORD) == accounts.get("head").reviewer_key.line
    assert public_half("") == ""


@pytest.mark.parametrize("way", ["reset", "ending", "recovery"])
def test_nobody_comes_by_a_reviewers_key_without_their_password(accounts, way):
    before = accounts.get("head")
    if way == "ending":
        accounts.end("head")
    if way == "recovery":
        accounts.make_administrator(HEAD, OTHER_PASSWORD)
    else:
        temporary = accounts.reset("head", ADMINISTRATOR)
        assert refusal_of(accounts.reviewer_key, "head", temporary, HERE).code == "forbidden"
        accounts.change_password(accounts.get("head"), None, OTHER_PASSWORD)
    assert accounts.reviewer_key("head", OTHER_PASSWORD, HERE).public != before.reviewer_key
    assert accounts.get("head").last_reset is not None
    assert before.key.public not in (accounts.folder.path / "accounts.json").read_text("utf-8")


def test_a_change_of_password_that_a_reset_overtook_is_refused(accounts):
    seen = accounts.get("head")
    accounts.reset("head", ADMINISTRATOR)
    assert refusal_of(accounts.change_password, seen, PASSWORD, OTHER_PASSWORD).code == "conflict"


def test_only_a_reviewer_gets_their_key(accounts):
    assert accounts.get("admin").reviewer_key is None
    assert refusal_of(accounts.reviewer_key, "admin", PASSWORD, HERE).code == "forbidden"


def test_a_temporary_password_lasts_a_week(accounts):
    temporary = accounts.reset("head", ADMINISTRATOR)
    accounts.clock.passed = timedelta(days=6, hours=23)
    assert accounts.check_password("head", temporary, HERE).must_choose_password
    accounts.clock.passed = timedelta(days=7, hours=1)
    assert "out of date" in refusal_of(accounts.check_password, "head", temporary, HERE).sentence("en")


def test_the_last_administrator_stays(accounts):
    assert "only administrator" in refusal_of(accounts.end, "admin").sentence("en")
    assert "only administrator" in refusal_of(accounts.change, "admin", "A", {Role.READER}).sentence("en")
    assert reopened(accounts).get("admin").is_administrator


@pytest.mark.parametrize("login", ["head", "nobody"])
def test_the_wait_after_five_wrong_passwords_doubles_whether_or_not_the_login_exists(accounts, login):
    guess_wrongly(accounts, 5, login)
    for seconds in (15, 30, 60):
        accounts.clock.passed += timedelta(seconds=seconds - 5)
        assert refusal_of(accounts.check_password, login.upper(), PASSWORD, HERE).code == "too-many-guesses"
        accounts.clock.passed += timedelta(seconds=5)
        guess_wrongly(accounts, 1, login)


def test_guesses_at_one_computer_do_not_keep_the_owner_out_at_another(accounts):
    guess_wrongly(accounts, 5)
    assert accounts.check_password("head", PASSWORD, ELSEWHERE).id == "head"
    assert refusal_of(accounts.reviewer_key, "head", PASSWORD, HERE).code == "too-many-guesses"


def test_guesses_that_are_spread_over_logins_or_computers_are_slowed_too(accounts):
    for number in range(20):
        guess_wrongly(accounts, 1, login=f"person-{number}")
        guess_wrongly(accounts, 1, address=f"127.0.1.{number}")
    assert refusal_of(accounts.check_password, "admin", PASSWORD, HERE).code == "too-many-guesses"
    assert refusal_of(accounts.check_password, "head", PASSWORD, ELSEWHERE).code == "too-many-guesses"


def test_a_sign_in_outlasts_a_restart_and_is_good_only_from_its_own_computer(accounts):
    token = SignIns(accounts).begin(accounts.get("head"), HERE, "")
    restarted = SignIns(reopened(accounts))
    assert restarted.resume(token, HERE).person_id == "head"
    assert restarted.resume(token, ELSEWHERE) is None
    assert restarted.resume(restarted.of("head")[0].id, HERE) is None


def test_a_sign_in_ends_after_four_idle_hours_or_sixteen_in_all(accounts):
    sign_ins = SignIns(accounts)
    busy = sign_ins.begin(accounts.get("head"), HERE, "")
    polling = sign_ins.begin(accounts.get("head"), HERE, "")
    held = []
    for hours in (3, 6, 9, 12, 15, 17):
        accounts.clock.passed = timedelta(hours=hours)
        held.append((bool(sign_ins.resume(busy, HERE)), bool(sign_ins.resume(polling, HERE, counts_as_use=False))))
    assert held == [(True, True), (True, False), (True, False), (True, False), (True, False), (False, False)]
