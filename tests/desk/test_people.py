"""Signing in at a shared desk, the screens about people, and whose name each change carries."""

import html
import io
import json
import os
import re
from datetime import timedelta

import pytest
import yaml

from tests.desk.signed_in import PASSWORD, SharedDesk
from tests.fixtures import synthetic, written
from tests.support import DAY, exact, tree

KEY = f"item/{DAY}"
AS_SCRIPT = {"Accept": "application/json"}
NEW_PASSWORD = "стрелка упор нуль"


@pytest.fixture
def shared(lab):
    synthetic.start_lab(lab.root, synthetic.STANDARDS)
    lab.add(written.dial(exact()))
    return SharedDesk(lab.root)


@pytest.fixture
def admin(shared):
    return shared.client("admin", "administrator")


def twice(password):
    return {"password": password, "password_again": password}


def sign_in(client, login, password=PASSWORD, **more):
    return client.post("/sign-in", data={"login": login, "password": password, **more})


def is_signed_in(client):
    return client.get("/account").status_code == 200


def temporary_password(answer):
    return re.search(r"Temporary password: <code>([\w-]+)</code>", answer.text)[1]


def hidden_fields(answer):
    pairs = re.findall(r'<input type="hidden" name="([^"]*)" value="([^"]*)"', answer.text)
    return {html.unescape(name): html.unescape(value) for name, value in pairs}


def read_yaml(path):
    return yaml.safe_load(path.read_bytes())


def type_in(client, fields, **headers):
    body = json.dumps({"version": None, "fields": fields})
    return client.post(f"/sessions/{KEY}/typed", data=body, headers=AS_SCRIPT | headers)


# The one-time address.


def test_the_one_time_address_works_once_and_survives_a_slip(shared):
    address = f"/administrator/{shared.desk.sharing.one_time.issue()}"
    first = {"login": "head", "name": "Head", "role": "reviewer"}
    client = shared.visitor()
    assert client.post(f"{address}x", data=first | twice(PASSWORD)).status_code == 403
    slip = client.post(address, data=first | {"password": PASSWORD, "password_again": "other"})
    assert slip.status_code == 422 and 'value="Head"' in slip.text and PASSWORD not in slip.text

    assert "Add a person" in client.post(address, data=first | twice(PASSWORD), follow_redirects=True).text
    assert shared.accounts.get("head").roles == {"administrator", "reviewer"}
    assert shared.visitor().post(address, data={"login": "x", "name": "X"} | twice(PASSWORD)).status_code == 403
    assert [account.id for account in shared.accounts.all()] == ["head"]


def test_the_one_time_address_grows_old(shared):
    address = f"/administrator/{shared.desk.sharing.one_time.issue()}"
    shared.clock.passed = timedelta(hours=2, minutes=1)
    assert shared.visitor().get(address).status_code == 403


def test_an_administrator_who_is_locked_out_gets_in_by_a_one_time_address(shared, admin):
    address = f"/administrator/{shared.desk.sharing.one_time.issue()}"
    client = shared.visitor()
    client.post(address, data={"login": "admin"} | twice(NEW_PASSWORD))
    assert "from the desk&#39;s own computer" in client.get("/account").text
    assert not is_signed_in(admin)
    assert sign_in(admin, "admin", NEW_PASSWORD).status_code == 302


# Signing in.


@pytest.mark.parametrize(
    "then", ["//other.example/", "/\\other.example", "/\t/other.example", "https://other.example/"]
)
def test_signing_in_never_leads_to_another_site(shared, admin, then):
    assert sign_in(shared.visitor(), "admin", then=then).location == "/"


def test_signing_in_leads_to_the_page_that_was_asked_for(shared, admin):
    client = shared.visitor()
    form = client.get("/instruments?find=МП 1", follow_redirects=True)
    assert "item" not in form.text and str(shared.root) not in form.text
    assert sign_in(client, "admin", **hidden_fields(form)).location == "/instruments?find=%D0%9C%D0%9F%201"


def test_wrong_passwords_are_refused_alike_and_then_slowed(shared, admin):
    client = shared.visitor()
    unknown = sign_in(client, "nobody", "wrong").text
    assert unknown.replace("nobody", "admin") == sign_in(client, "admin", "wrong").text
    assert [sign_in(client, "admin", "wrong").status_code for _try in range(5)] == [401, 401, 401, 401, 429]
    assert not is_signed_in(client)


def test_signing_out_ends_the_sign_in_on_the_server(shared, admin):
    cookie = admin.get_cookie("__Host-poverka-80-sign-in")
    assert (cookie.secure, cookie.http_only, cookie.same_site) == (True, True, "Lax")
    admin.post("/sign-out")
    admin.set_cookie(cookie.key, cookie.value)
    assert not is_signed_in(admin)


def test_one_ends_ones_own_sign_ins_and_an_administrator_anyones(shared, admin):
    first = shared.client("reader", "reader")
    second = shared.client("reader")
    (admins,) = shared.desk.sharing.sign_ins.of("admin")
    (other,) = re.findall(r'name="sign_in" value="(\w+)"', first.get("/account").text)
    first.post("/account/sign-ins", data={"sign_in": [other, admins.id]})
    assert [is_signed_in(client) for client in (first, second, admin)] == [True, False, True]

    (last,) = re.findall(r'name="sign_in" value="(\w+)"', admin.get("/people/reader").text)
    admin.post("/people/reader/sign-ins", data={"sign_in": last})
    assert not is_signed_in(first)


def test_changing_a_password_needs_the_old_one_and_signs_out_elsewhere(shared, admin):
    elsewhere = shared.client("admin")
    refused = admin.post("/account/password", data={"old_password": "wrong"} | twice(NEW_PASSWORD))
    assert refused.status_code == 422 and "column" not in refused.text
    assert admin.post("/account/password", data={"old_password": PASSWORD} | twice(NEW_PASSWORD)).status_code == 302
    assert is_signed_in(admin) and not is_signed_in(elsewhere)


def test_typing_is_refused_whole_once_the_sign_in_has_ended_or_is_anothers(lab, shared):
    verifier = shared.client("verifier-1", "verifier")
    before = tree(lab.root)
    assert type_in(verifier, {"note": "x"}, **{"X-Poverka-Person": "somebody-else"}).status_code == 401
    shared.clock.passed = timedelta(hours=5)
    refused = type_in(verifier, {"note": "x"})
    assert (refused.status_code, refused.json["sign_in"]) == (401, "/sign-in")
    assert tree(lab.root) == before
    sign_in(verifier, "verifier-1")
    assert type_in(verifier, {"note": "x"}, **{"X-Poverka-Person": "verifier-1"}).status_code == 200


def test_a_form_that_comes_too_late_is_offered_again_after_signing_in(shared, admin):
    typed = {"login": "office", "name": 'Office "<b>', "role": "office"}
    shared.clock.passed = timedelta(hours=5)
    late = admin.post("/new-person", data=typed)
    slip = sign_in(admin, "admin", "wrong", **hidden_fields(late))
    offer = sign_in(admin, "admin", **hidden_fields(slip))
    assert shared.accounts.get("office") is None
    assert 'action="/new-person"' in offer.text and hidden_fields(offer) == typed


def test_a_late_form_with_a_password_is_not_repeated(shared, admin):
    shared.clock.passed = timedelta(hours=5)
    late = admin.post("/account/password", data={"old_password": "old-secret"} | twice("new-secret"))
    assert late.status_code == 401 and "secret" not in late.text


def test_messages_and_the_language_are_each_persons_own(shared, admin):
    reader = shared.client("reader", "reader")
    admin.post("/new-person", data={"login": "office", "name": "Office", "role": "office"})
    assert "Temporary password" not in reader.get("/account").text + shared.visitor().get("/sign-in").text
    assert "Temporary password" in admin.get("/account").text
    assert "Temporary password" not in admin.get("/account").text

    reader.post("/language")
    shared.restart()
    assert "Сменить пароль" in shared.client("reader").get("/account").text
    assert "Change the password" in admin.get("/account").text
    assert re.search(r'data-lab="[^"]* \| reader"', reader.get("/account").text)


# People.


def test_a_new_verifier_is_put_in_the_labs_file_and_must_choose_a_password(lab, shared, admin):
    typed = {"login": "второй", "name": "Второй поверитель", "role": "verifier", "title": "Инженер"}
    assert admin.post("/new-person", data=typed).status_code == 422
    assert shared.accounts.get("второй") is None
    added = admin.post("/new-person", data=typed | {"authorised_until": "31.12.2031"}, follow_redirects=True)
    listed = read_yaml(lab.root / "lab.yaml")["verifiers"]["второй"]
    assert [*map(str, listed.values())] == ["Второй поверитель", "Инженер", "2031-12-31"]

    client = shared.visitor()
    sign_in(client, "второй", temporary_password(added))
    assert client.get("/instruments/item").location == "/account/password"
    assert type_in(client, {"note": "x"}).status_code == 401
    client.post("/account/password", data=twice(NEW_PASSWORD))
    assert client.get("/instruments/item").status_code == 200


@pytest.mark.parametrize("login", ["", "two words", "../x", "ADMIN", "verifier-1", "Verifier-1"])
def test_a_login_that_is_malformed_or_somebody_elses_is_refused(lab, shared, admin, login):
    before = tree(lab.root)
    typed = {"login": login, "name": "Newcomer", "role": "verifier", "authorised_until": "31.12.2031"}
    assert admin.post("/new-person", data=typed).status_code == 422
    assert len(shared.accounts.all()) == 1 and tree(lab.root) == before


def test_someone_whom_the_lab_knows_keeps_their_id(lab, shared, admin):
    before = tree(lab.root)
    name = read_yaml(lab.root / "lab.yaml")["verifiers"]["verifier-1"]["name"]
    assert "/new-person?login=verifier-1" in admin.get("/people").text
    assert admin.post("/new-person", data={"login": "other", "name": name, "role": "reviewer"}).status_code == 422
    assert admin.post("/new-person", data={"login": "verifier-1", "name": name, "role": "verifier"}).status_code == 302
    assert tree(lab.root) == before


def test_a_change_of_roles_a_reset_and_an_ending_take_effect_at_once(shared, admin):
    deputy = shared.client("deputy", "administrator")
    admin.post("/people/deputy", data={"name": "Deputy", "role": "reader"})
    assert deputy.get("/people").status_code == 403

    reset = admin.post("/people/deputy/reset", follow_redirects=True)
    assert not is_signed_in(deputy) and sign_in(deputy, "deputy").status_code == 401
    assert sign_in(deputy, "deputy", temporary_password(reset)).status_code == 302

    admin.post("/people/deputy/end")
    assert deputy.get("/account/password").location.startswith("/sign-in")
    assert sign_in(deputy, "deputy", temporary_password(reset)).status_code == 401


def test_an_administrator_cannot_lock_themselves_out(admin):
    for step in ("reset", "end"):
        assert "your own account" in admin.post(f"/people/admin/{step}", follow_redirects=True).text
    assert "only administrator" in admin.post("/people/admin", data={"name": "Admin", "role": "reader"}).text
    assert admin.get("/people").status_code == 200


@pytest.mark.slow
def test_an_administrator_who_takes_over_a_reviewers_account_cannot_sign_as_them_unseen(lab, shared, admin):
    head = shared.client("head", "reviewer")
    shared.add("deputy", "reviewer")
    lab.commit()
    head.post("/reviewers/first", data={"password": PASSWORD})
    listed = (lab.root / "allowed_signers").read_text("utf-8")

    intruder = shared.visitor()
    sign_in(intruder, "head", temporary_password(admin.post("/people/head/reset", follow_redirects=True)))
    intruder.post("/account/password", data=twice(NEW_PASSWORD))
    for login in ("head", "deputy"):
        candidate = shared.accounts.get(login).reviewer_key.fingerprint
        intruder.post("/reviewers/admit", data={"candidate": candidate, "password": NEW_PASSWORD})
    assert (lab.root / "allowed_signers").read_text("utf-8") == listed

    intruder.post("/reviewers/restart", data={"reason": "Забыт пароль", "password": NEW_PASSWORD})
    assert re.search(r"Забыт пароль \(пароль head сброшен [\d.]+: Admin\)", lab.run("audit").out)


# Whose work it is.


def test_one_puts_only_ones_own_name_to_a_draft(lab, shared):
    second = shared.client("second", "verifier")
    shared.add("third", "verifier")
    session_file = lab.root / f"measurements/{KEY}/session.yaml"
    assert type_in(second, {"verifier": "third", "note": "x"}).status_code == 422
    assert type_in(second, {"note": "helped"}).status_code == 200
    assert read_yaml(session_file)["verifier"] == "verifier-1"
    assert type_in(second, {"verifier": "second"}).status_code == 200
    assert read_yaml(session_file)["verifier"] == "second"


def test_a_workbook_is_the_work_of_whoever_loads_it(lab, shared):
    second = shared.client("second", "verifier")

    def load(verifier):
        rows = "instrument;date;kind;verifier;conclusion;operations.inspection\n"
        rows += f"item;{DAY + timedelta(days=1)};periodic;{verifier};unfit;fail, стекло разбито\n"
        upload = {"file": (io.BytesIO(rows.encode()), "day.csv")}
        return second.post("/import/sessions", data=upload, follow_redirects=True).text

    session_file = lab.root / f"measurements/item/{DAY + timedelta(days=1)}/session.yaml"
    assert "names another verifier" in load("verifier-1")
    assert not session_file.exists()
    load("")
    assert read_yaml(session_file)["verifier"] == "second"


def test_commits_and_annulments_carry_the_persons_name_and_git_is_told_nothing(lab, shared):
    verifier = shared.client("verifier-1", "verifier")
    second = shared.client("second", "verifier", name="Второй поверитель")
    lab.commit()
    settings = (lab.root / ".git/config").read_bytes()
    environment = dict(os.environ)

    shown = verifier.get(f"/sessions/{KEY}/documents")
    verifier.post(f"/sessions/{KEY}/send", data={"version": hidden_fields(shown)["version"]})
    second.post(f"/sessions/{KEY}/annul", data={"reason": "Не тот прибор"})
    second.post(f"/sessions/{KEY}/send")

    assert lab.git("log", "-2", "--format=%ae %ce").split() == 2 * ["second@desk.invalid"] + 2 * [
        "verifier-1@desk.invalid"
    ]
    assert lab.git("log", "-1", "--format=%an") == "Второй поверитель"
    assert read_yaml(lab.root / f"measurements/{KEY}/annulled.yaml")["by"] == "Второй поверитель"
    assert (lab.root / ".git/config").read_bytes() == settings and dict(os.environ) == environment
