"""Review, approval, return and withdrawal, against a bare repository on disk and with no server."""

import json
import re

import pytest

from tests.actions.gauges import DAY, gauge, verified
from tests.actions.team import Team, add_reviewer, make_key, stage, waiting
from tests.support import needs_posix, replace_in, tree

BRANCH = f"poverka/a-{DAY}"
WAITING = ("waiting", None, None)
ISSUED = ("issued", "head", None)


@pytest.fixture
def team(tmp_path):
    return Team(tmp_path)


def sent(team, error=0.01):
    (folder,) = verified(team.verifier, {"a": error})
    team.verifier.ok("submit")
    return folder


@pytest.mark.parametrize("server", [True, False])
def test_a_session_is_returned_mended_and_approved(tmp_path, server):
    team = Team(tmp_path, server=server)
    lab = team.verifier
    (a,) = verified(lab, {"a": 0.01})
    assert stage(lab, a) == ("draft", None, None)
    assert "pull request" not in lab.ok("submit").out
    assert stage(lab, a) == WAITING
    assert "verifier-1 (" in team.head.ok("review").out
    assert waiting(team.head) == [a]

    team.head.ok("return", a, "--reason", "Проверьте отметку 0,4")
    assert waiting(team.head) == []
    assert "Проверьте отметку 0,4" in lab.ok("sync").out
    assert stage(lab, a) == ("returned", None, "Проверьте отметку 0,4")
    assert "not changed since" in lab.ok("submit").out
    assert team.approve(a).status == 2
    shown = team.head.ok("review", a).out
    assert "waits for its verifier. The remark: Проверьте отметку 0,4" in shown
    assert "poverka approve" not in shown

    replace_in(lab.root / a / "readings.csv", "0,41;", "0,412;")
    lab.ok("submit")
    assert stage(lab, a) == WAITING
    shown = team.head.ok("review", a).out
    assert "Проверьте отметку 0,4" in shown
    assert "0,41 → 0,412" in shown
    assert ", up:" not in shown
    for measured in ("Standards", "Conditions", "21.4", "0.81", "1.21"):
        assert measured in shown

    assert team.approve(a).status == 0
    lab.ok("sync")
    for clone in (lab, team.head):
        assert stage(clone, a) == ISSUED
        assert clone.git("status", "--porcelain") == ""
        assert clone.git("for-each-ref", "--format=%(refname)", "refs/heads") == "refs/heads/main"
    lab.ok("audit")
    approval = json.loads((lab.root / a / "approval.json").read_bytes())
    assert list(approval) == ["instrument", "session", "fingerprint", "reviewer", "name", "at"]
    assert approval["fingerprint"] == json.loads((lab.root / a / "record.json").read_bytes())["fingerprint"]


@pytest.mark.parametrize("how", ["merge", "squash", "rebase"])
@needs_posix
def test_on_a_protected_server_the_approval_goes_to_the_request(team, how):
    a = sent(team)
    team.protect_main()
    told = team.approve(a).out
    assert "can be merged" in told
    assert "did not take" in told
    assert "remote: protected" in told
    team.verifier.ok("sync")
    assert stage(team.verifier, a) == ("waiting", "head", None)
    team.merge(BRANCH, how)
    assert "merged" in team.verifier.ok("sync").out
    assert stage(team.verifier, a) == ISSUED
    team.verifier.ok("audit")


def test_a_session_that_was_merged_without_approval_waits_for_one(team):
    a = sent(team)
    team.merge(BRANCH, "squash")
    team.verifier.ok("sync")
    assert stage(team.verifier, a) == WAITING
    team.verifier.ok("audit")
    assert waiting(team.head) == [a]
    assert team.approve(a).status == 0
    assert stage(team.head, a) == ISSUED
    assert (waiting(team.head), team.branches) == ([], set())


def test_work_that_changed_after_it_was_shown_is_not_approved(team):
    a = sent(team)
    team.head.ok("review", a)
    replace_in(team.verifier.root / a / "readings.csv", "0,41;", "0,412;")
    team.verifier.ok("submit")
    before = tree(team.server.root)
    refused = team.approve(a)
    assert (refused.status, tree(team.server.root)) == (2, before)
    assert "changed since you looked" in refused.err
    team.head.ok("review", a)
    assert team.approve(a).status == 0


def test_nobody_approves_their_own_work_unless_the_main_line_allows_it(team):
    key = make_key(team.folder / "keys/verifier")
    assert add_reviewer(team.head, "verifier-1", key, team.key).status == 0
    a = sent(team)
    team.verifier.edit("lab.yaml", self_approval=True)
    assert "self_approval" in team.verifier.run("approve", a, "--key", key).err
    team.verifier.ok("submit")
    assert team.approve("lab.yaml").status == 0
    team.verifier.ok("approve", a, "--key", key)
    assert json.loads((team.verifier.root / a / "approval.json").read_bytes())["self_approval"] is True
    team.verifier.ok("audit")


def test_an_annulment_and_a_correction_take_effect_when_they_are_approved(team):
    lab = team.verifier
    a, b = verified(lab, {"a": 0.01, "b": 0.02})
    lab.ok("submit")
    assert team.approve(a).status == 0
    for refused in (lab.run("return", a, "--reason", "поздно"), team.approve(a)):
        assert "already approved and issued" in refused.err
        assert b not in refused.err
    assert stage(lab, a) == ISSUED
    assert b not in team.approve(f"measurements/c/{DAY}").err
    assert team.approve(b).status == 0
    lab.ok("sync")
    lab.ok("correct", a, "--reason", "описка")
    replace_in(lab.root / f"{a}-2/readings.csv", "0,41;", "0,412;")
    lab.ok("annul", b, "--reason", "не тот прибор")
    lab.ok("submit")
    assert [lab.session(folder)["state"] for folder in (a, b)] == ["sealed", "sealed"]
    assert "0,41 → 0,412" in team.head.ok("review", f"{a}-2").out
    assert team.approve(f"{a}-2", b).status == 0
    lab.ok("sync")
    assert [lab.session(folder)["state"] for folder in (a, b)] == ["superseded", "annulled"]
    lab.ok("audit")


def test_withdrawn_work_is_a_draft_again_with_its_readings(team):
    a = sent(team)
    readings = (team.verifier.root / a / "readings.csv").read_bytes()
    assert team.clone("colleague").run("withdraw", "measurements/old/2026-01-01").status == 2
    team.verifier.ok("withdraw", a)
    assert (stage(team.verifier, a)[0], team.branches) == ("draft", set())
    assert (team.verifier.root / a / "readings.csv").read_bytes() == readings
    team.verifier.ok("submit")
    assert team.approve(a).status == 0
    assert team.verifier.run("withdraw", a).status == 2
    assert stage(team.verifier, a) == ISSUED


def test_a_closed_card_is_not_lost_when_another_clone_takes_its_branchs_name(team):
    colleague = team.clone("colleague")
    gauge(team.verifier, "ours")
    card = (team.verifier.root / "instruments/ours.yaml").read_bytes()
    team.verifier.ok("submit")
    team.close("poverka/cards")
    gauge(colleague, "theirs")
    colleague.ok("submit")
    assert "closed" in team.verifier.ok("sync").out
    assert (team.verifier.root / "instruments/ours.yaml").read_bytes() == card
    assert not (team.verifier.root / "instruments/theirs.yaml").exists()
    team.verifier.ok("submit")
    assert team.branches == {"poverka/cards"}


def test_a_closed_session_keeps_its_readings_when_another_takes_its_name(team):
    colleague = team.clone("colleague")
    a = sent(team, 0.01)
    ours = (team.verifier.root / a / "readings.csv").read_bytes()
    team.close(BRANCH)
    verified(colleague, {"a": 0.02})
    colleague.ok("submit")
    team.verifier.ok("sync")
    assert (team.verifier.root / a / "readings.csv").read_bytes() == ours
    assert team.approve(a).status == 0
    team.verifier.ok("sync")
    assert (team.verifier.root / f"{a}-2/readings.csv").read_bytes() == ours
    assert (team.verifier.root / a / "readings.csv").read_bytes() == (colleague.root / a / "readings.csv").read_bytes()


@pytest.mark.parametrize(("choice", "owner"), [("--mine", "Наш"), ("--theirs", "Их")])
def test_one_card_made_twice_waits_for_a_choice_and_other_work_goes(team, choice, owner):
    lab = team.verifier
    gauge(team.head, "a", owner="Их")
    team.head.ok("submit")
    assert team.approve("instruments/a.yaml").status == 0
    gauge(lab, "a", owner="Наш")
    a, b = verified(lab, {"a": 0.01, "b": 0.02})
    blocked = lab.ok("submit")
    assert "poverka choose" in blocked.err
    assert "not sent" in blocked.out
    assert waiting(team.head) == [b]
    assert "Наш" in (lab.root / "conflicts/instruments/a.yaml").read_text("utf-8")
    lab.ok("choose", "instruments/a.yaml", choice)
    lab.ok("submit")
    assert team.approve(a, b).status == 0
    assert json.loads((team.head.root / a / "record.json").read_bytes())["facts"]["card"]["owner"] == owner


@pytest.mark.slow
def test_one_id_for_two_gauges_keeps_the_readings_with_their_serial(team):
    lab = team.verifier
    gauge(lab, "a", serial=2002)
    a = sent(team)
    gauge(team.head, "a", serial=2001)
    team.head.ok("submit")
    assert team.approve("instruments/a.yaml").status == 0
    assert "serial: yours is “2002”, theirs “2001”" in lab.ok("sync").err
    refused = lab.run("choose", "instruments/a.yaml", "--theirs")
    assert refused.status == 2
    assert "--as NEW-ID" in refused.err
    assert lab.run("choose", "instruments/a.yaml", "--as", "old").status == 2

    lab.ok("choose", "instruments/a.yaml", "--as", "mine")
    lab.ok("submit")
    assert team.branches == {f"poverka/mine-{DAY}"}
    record = json.loads((lab.root / f"measurements/mine/{DAY}/record.json").read_bytes())
    assert record["facts"]["card"]["serial"] == "2002"
    assert "2001" in (lab.root / "instruments/a.yaml").read_text("utf-8")
    assert not (lab.root / a).exists()


@pytest.mark.slow
def test_one_id_for_two_standards_keeps_the_session_with_the_one_that_was_used(team):
    lab = team.verifier
    card = "instruments/reference.yaml"
    standard = (lab.root / "instruments/pressure-01.yaml").read_text("utf-8")
    for clone, serial in ((lab, "2002"), (team.head, "2001")):
        (clone.root / card).write_text(re.sub("(?m)^serial: .*", f"serial: '{serial}'", standard), "utf-8")
    (a,) = verified(lab, {"a": 0.01})
    replace_in(lab.root / a / "session.yaml", "pressure-01", "reference")
    team.head.ok("submit")
    assert team.approve(card).status == 0
    assert f"a/{DAY} would name theirs as the standard" in lab.ok("sync").err
    lab.run("submit")
    assert a not in waiting(team.head)
    assert lab.run("choose", card, "--theirs").status == 2
    assert lab.run("choose", card, "--as", "mine").status == 2

    replace_in(lab.root / a / "session.yaml", "reference: reference", "reference: mine")
    lab.ok("choose", card, "--as", "mine")
    assert "2002" in (lab.root / "instruments/mine.yaml").read_text("utf-8")
    assert "2001" in (lab.root / card).read_text("utf-8")


def test_a_request_that_is_merged_while_it_is_mended_becomes_a_correction(team):
    lab = team.verifier
    a = sent(team)
    replace_in(lab.root / a / "readings.csv", "0,41;", "0,412;")
    assert team.approve(a).status == 0
    notice = lab.ok("sync").err
    assert "merged meanwhile" in notice
    assert f"poverka choose {a} --mine --reason TEXT" in notice
    assert stage(lab, a) == ISSUED
    lab.ok("choose", a, "--mine", "--reason", "описка")
    assert "0,412" in (lab.root / f"{a}-2/readings.csv").read_text()
    lab.ok("submit")
    assert waiting(team.head) == [f"{a}-2"]
