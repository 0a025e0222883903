"""Each state that sending and review can get into has a way on, and loses nothing on the way."""

import json
import socket

import pytest
import yaml

from poverka.actions import approve as approving
from poverka.git import network
from tests.actions.gauges import DAY, gauge, verified
from tests.actions.team import Team, add_reviewer, make_key, stage, waiting
from tests.support import needs_posix, replace_in, run, tree

BRANCH = f"poverka/a-{DAY}"
CARD = "instruments/a.yaml"
ISSUED = ("issued", "head", None)


@pytest.fixture
def team(tmp_path):
    return Team(tmp_path)


def sent(team, *options, **errors):
    folders = verified(team.verifier, errors or {"a": 0.01})
    team.verifier.ok("submit", *options)
    return folders if errors else folders[0]


def text(lab, path):
    return (lab.root / path).read_text("utf-8")


def issue_from_head(team, *paths):
    team.head.ok("submit")
    assert team.approve(*paths).status == 0


def on_the_branch(team, branch):
    """A clone in which a reviewer works on a request with plain git."""
    reviewer = team.clone("by-hand")
    reviewer.git("switch", branch)
    return reviewer


# Requests that were refused, or that the main line has left behind.


def test_a_closed_request_is_not_sent_again_and_can_be_dropped(tmp_path):
    team = Team(tmp_path, reviewers=False)
    lab = team.verifier
    a = sent(team)
    team.close(BRANCH)
    assert "its request was closed" in lab.ok("submit").out
    assert (team.branches, stage(lab, a)[0]) == (set(), "waiting")
    lab.ok("submit", a)
    assert team.branches == {BRANCH}
    team.close(BRANCH)
    lab.ok("withdraw", a)
    assert (stage(lab, a)[0], lab.git("branch")) == ("draft", "* main")
    assert "closed" not in lab.ok("sync").out


@pytest.mark.slow
@pytest.mark.parametrize("choice", ["--mine", "--theirs"])
def test_a_request_that_no_longer_merges_says_so_and_has_a_way_on(team, choice):
    lab = team.verifier
    gauge(lab, "a", owner="Наш")
    lab.ok("submit")
    gauge(team.head, "a", owner="Их")
    issue_from_head(team, "poverka/cards--2")
    assert "no longer merges" in lab.ok("sync").out
    assert "no longer merges" in team.approve("poverka/cards").err
    lab.ok("choose", CARD, choice)
    lab.ok("submit")
    if choice == "--mine":
        assert team.approve(CARD).status == 0
    assert team.branches == set()
    assert ("Наш" in team.server.git("show", f"main:{CARD}")) == (choice == "--mine")


@pytest.mark.slow
@pytest.mark.parametrize("reviewers", [True, False])
def test_a_refused_annulment_or_correction_is_not_in_force(tmp_path, reviewers):
    team = Team(tmp_path, reviewers=reviewers)
    lab = team.verifier
    a, b = sent(team, "--together", a=0.01, b=0.02)
    if reviewers:
        assert team.approve(a, b).status == 0
    else:
        team.merge(f"poverka/{DAY}")
    lab.ok("sync")
    lab.ok("correct", a, "--reason", "описка")
    lab.ok("annul", b, "--reason", "не тот прибор")
    lab.ok("submit")
    team.head.ok("return", f"{a}-2", "--reason", "не согласен")
    team.close(f"poverka/b-{DAY}-annulment")
    lab.ok("sync")
    assert [lab.session(folder)["state"] for folder in (a, b)] == ["sealed", "sealed"]
    lab.ok("withdraw", f"{a}-2")
    lab.ok("withdraw", b)
    assert [lab.session(folder)["state"] for folder in (a, b)] == ["sealed", "sealed"]
    assert not (lab.root / b / "annulled.yaml").exists()


@pytest.mark.slow
def test_work_that_was_merged_without_approval_is_returned_and_corrected(team):
    lab = team.verifier
    a = sent(team)
    team.merge(BRANCH, "squash")
    team.head.ok("return", a, "--reason", "Проверьте отметку 0,4")
    assert "returned after it was merged" in lab.ok("sync").out
    assert (stage(lab, a), waiting(team.head)) == (("returned", None, "Проверьте отметку 0,4"), [])
    assert "Use `poverka correct`" in lab.ok("check", a).out
    lab.ok("correct", a, "--reason", "описка")
    lab.ok("submit")
    assert team.approve(f"{a}-2").status == 0
    assert "returned" not in lab.ok("sync").out
    assert (lab.session(a)["state"], stage(lab, f"{a}-2"), waiting(team.head)) == ("superseded", ISSUED, [])
    lab.ok("audit")


@pytest.mark.slow
def test_an_unsound_approval_that_was_merged_is_got_round_by_a_correction(team):
    lab = team.verifier
    a = sent(team)
    team.merge(BRANCH)
    team.head.ok("sync")
    (team.head.root / a / "approval.json").write_text("{}")
    team.head.commit("Past the gate")
    team.head.git("push")
    lab.ok("sync")
    assert lab.run("check").status == 1
    lab.ok("correct", a, "--reason", "утверждение недействительно")
    lab.ok("submit")
    assert team.approve(f"{a}-2").status == 0
    lab.ok("sync")
    assert (lab.run("check").status, stage(lab, f"{a}-2"), lab.run("audit").status) == (0, ISSUED, 1)

    (lab.root / a / "approval.json.sig").write_text("forged")
    assert [rejection["code"] for rejection in lab.report(base="main").rejections] == ["bad-approval"]


@pytest.mark.slow
def test_a_seal_that_is_replaced_after_its_approval_leaves_no_trace_in_the_request(team):
    lab = team.verifier
    a = sent(team)
    team.protect_main()
    assert team.approve(a).status == 0
    lab.ok("sync")
    replace_in(lab.root / a / "readings.csv", "0,41;", "0,412;")
    lab.ok("submit")
    assert team.server.git("rev-list", "--count", f"main..{BRANCH}") == "1"
    assert team.approve(a).status == 0
    team.merge(BRANCH, "rebase")
    lab.ok("sync")
    assert stage(lab, a) == ISSUED
    lab.ok("audit")


def test_a_request_is_known_after_a_rebase_though_its_push_was_cut_short(team, monkeypatch):
    lab = team.verifier
    verified(lab, {"a": 0.01})
    with monkeypatch.context() as interrupted:
        interrupted.setattr("poverka.sending.delivery._write_request", lambda *_arguments, **_options: None)
        lab.ok("submit")
    reviewer = on_the_branch(team, BRANCH)
    reviewer.git("commit", "--amend", "--no-edit", "--date=2026-03-13T10:00:00")
    reviewer.git("push", "--force")
    assert "in review: 1" in lab.ok("sync").out


@pytest.mark.slow
def test_a_reviewers_edit_of_one_request_does_not_stop_what_is_issued_from_going_out(team):
    lab = team.verifier
    a, b = sent(team, a=0.01, b=0.02)
    assert team.approve(b).status == 0
    reviewer = on_the_branch(team, BRANCH)
    replace_in(reviewer.root / a / "readings.csv", "0,41;", "0,412;")
    reviewer.commit()
    reviewer.git("push")
    lab.ok("sync")
    assert "0,412" in text(lab, f"{a}/readings.csv")
    lab.ok("export", "arshin", "--out", team.folder / "arshin")
    exported = b"".join(tree(team.folder / "arshin").values())
    assert (b">00a<" in exported, b">00b<" in exported) == (False, True)
    lab.ok("print", b, "--out", team.folder / "papers")


# Several sessions at once.


def test_a_request_with_several_sessions_is_approved_as_a_whole(team):
    a, b = sent(team, "--together", a=0.01, b=0.02)
    refused = team.approve(a)
    assert (refused.status, waiting(team.head)) == (2, [a, b])
    assert f"also holds b/{DAY}" in refused.err
    assert team.approve(f"poverka/{DAY}").status == 0
    assert [stage(team.head, folder) for folder in (a, b)] == [ISSUED, ISSUED]


@pytest.mark.slow
def test_the_rest_of_a_request_stays_in_review_when_one_of_its_days_is_taken(tmp_path):
    team = Team(tmp_path, reviewers=False)
    lab = team.verifier
    old, b = sent(team, "--together", old=0.01, b=0.02)
    verified(team.head, {"old": 0.02})
    team.head.ok("submit")
    team.merge(f"poverka/old-{DAY}")
    assert "no longer merges" in lab.ok("sync").out
    assert stage(lab, b)[0] == "waiting"
    lab.ok("submit")
    team.merge(f"poverka/{DAY}")
    team.merge(f"poverka/old-{DAY}-2")
    lab.ok("sync")
    assert {stage(lab, folder)[0] for folder in (old, f"{old}-2", b)} == {"issued"}
    lab.ok("audit")


@pytest.mark.slow
def test_a_session_is_approved_only_with_or_after_what_it_rests_on(team):
    first = sent(team)
    team.merge(BRANCH)
    team.verifier.ok("sync")
    (second,) = verified(team.verifier, {"a": 0.02}, day="2026-04-14")
    team.verifier.ok("submit")
    main = team.server.git("rev-parse", "main")
    refused = team.approve(second)
    assert (refused.status, team.server.git("rev-parse", "main")) == (1, main)
    assert f"a/{DAY}" in refused.err
    assert team.approve(second, first).status == 0
    assert [stage(team.head, folder) for folder in (first, second)] == [ISSUED, ISSUED]


@pytest.mark.slow
@pytest.mark.parametrize("same", [True, False])
def test_two_reviewers_approve_at_once(team, monkeypatch, same):
    key = make_key(team.folder / "keys/deputy")
    assert add_reviewer(team.head, "deputy", key, team.key).status == 0
    deputy = team.clone("deputy")
    a, b = sent(team, a=0.01, b=0.02)
    publish = approving.publish

    def publish_after_the_deputy(*arguments):
        monkeypatch.setattr(approving, "publish", publish)
        deputy.ok("approve", a, "--key", key)
        return publish(*arguments)

    monkeypatch.setattr(approving, "publish", publish_after_the_deputy)
    assert team.approve(a if same else b).status == (2 if same else 0)
    team.verifier.ok("sync")
    assert [stage(team.verifier, folder)[1] for folder in (a, b)] == ["deputy", None if same else "head"]
    team.verifier.ok("audit")


def test_a_seal_that_is_sent_with_its_annulment_is_merged_and_never_issued(team):
    lab = team.verifier
    a = sent(team)
    lab.ok("annul", a, "--reason", "не тот прибор")
    lab.ok("submit")
    assert team.approve(a).status == 0
    assert not (team.head.root / a / "approval.json").exists()
    assert (team.head.session(a)["state"], waiting(team.head)) == ("annulled", [])


# What is only on this computer.


def test_a_correction_follows_its_original_when_that_must_take_another_name(tmp_path):
    team = Team(tmp_path, reviewers=False)
    lab = team.verifier
    (old,) = verified(lab, {"old": 0.01})
    lab.ok("seal", old)
    lab.ok("correct", old, "--reason", "описка")
    verified(team.head, {"old": 0.02})
    team.head.ok("submit")
    team.merge(f"poverka/old-{DAY}")
    assert f"yours is now {old}-3" in lab.ok("sync").err
    assert yaml.safe_load(text(lab, f"{old}-2/session.yaml"))["supersedes"] == f"{DAY}-3"


def test_a_reviewers_commit_does_not_reach_a_folder_that_is_somebody_elses_by_now(team, monkeypatch):
    lab = team.verifier
    (old,) = sent(team, old=0.01)
    verified(team.head, {"old": 0.02})
    issue_from_head(team, f"poverka/old-{DAY}--2")
    with monkeypatch.context() as interrupted:
        interrupted.setattr("poverka.actions.sync._close_finished", lambda *_arguments: None)
        lab.ok("sync")
    reviewer = on_the_branch(team, f"poverka/old-{DAY}")
    replace_in(reviewer.root / old / "readings.csv", "0,41;", "0,412;")
    reviewer.commit()
    reviewer.git("push")
    assert lab.ok("sync").err == ""
    assert tree(lab.root / old) == tree(team.head.root / old)


@needs_posix
def test_a_card_that_changed_after_its_request_was_last_pushed_is_kept(team):
    lab = team.verifier
    a = sent(team)
    lab.edit(CARD, note="позже")
    hook = team.server.root / "hooks/pre-receive"
    hook.write_text("#!/bin/sh\nexit 1\n")
    hook.chmod(0o755)
    assert lab.run("submit").status == 2
    hook.unlink()
    assert team.approve(a).status == 0
    lab.ok("sync")
    assert "позже" in text(lab, CARD)


def test_a_card_that_was_changed_back_stays_so(team):
    lab = team.verifier
    for owner in ("Первый", "Второй"):
        gauge(lab, "a", owner=owner)
        lab.ok("submit")
    gauge(lab, "a", owner="Первый")
    assert team.approve(CARD).status == 0
    lab.ok("sync")
    assert "Первый" in text(lab, CARD)


def test_a_file_that_a_reviewer_removes_from_a_request_is_set_aside(team):
    lab = team.verifier
    gauge(lab, "a", owner="Наш")
    gauge(lab, "b")
    lab.ok("submit")
    reviewer = on_the_branch(team, "poverka/cards")
    reviewer.git("rm", CARD)
    reviewer.commit()
    reviewer.git("push")
    assert "poverka choose" in lab.ok("sync").err
    assert "Наш" in text(lab, f"conflicts/{CARD}")


@pytest.mark.slow
def test_each_version_that_was_set_aside_gets_its_choice(team):
    lab = team.verifier
    for number in (1, 2):
        gauge(lab, "a", owner=f"Наш {number}")
        gauge(team.head, "a", owner=f"Их {number}")
        issue_from_head(team, CARD)
        lab.ok("sync")
    assert "poverka choose" in lab.ok("choose", CARD, "--theirs").err
    assert lab.ok("choose", CARD, "--mine").err == ""
    assert "Наш 1" in text(lab, CARD)


def test_an_interrupted_submit_leaves_no_seal_that_would_count_as_issued(tmp_path, monkeypatch):
    lab = Team(tmp_path, reviewers=False).verifier
    (a,) = verified(lab, {"a": 0.01})

    def interrupt(*_arguments):
        assert (lab.root / a / "record.json").exists()
        raise KeyboardInterrupt

    monkeypatch.setattr("poverka.sending.branches.Branches.start", interrupt)
    assert lab.run("submit").status == 130
    assert stage(lab, a)[0] == "draft"


def test_a_committed_draft_is_sent_in_a_lab_with_no_server(tmp_path):
    lab = Team(tmp_path, reviewers=False, server=False).verifier
    (a,) = verified(lab, {"a": 0.01})
    lab.commit()
    assert "committed, and so issued" in lab.ok("submit").out
    assert (stage(lab, a)[0], lab.git("status", "--porcelain")) == ("issued", "")


# A server that accepts, and never answers.


@pytest.mark.slow
@pytest.mark.parametrize("address", ["url", "pushurl"])
def test_a_silent_server_is_given_up_on_and_nothing_changes(team, monkeypatch, address):
    lab = team.verifier
    a = sent(team)
    commands = [("approve", a, "--key", team.key), ("return", a, "--reason", "нет"), ("withdraw", a)]
    if address == "url":
        verified(lab, {"b": 0.02})
        commands += [("submit",), ("sync",)]
    before = (tree(lab.root / "measurements"), lab.git("for-each-ref"), tree(team.server.root))
    talk = network.talk

    def talk_briefly(root, command, *arguments):
        with monkeypatch.context() as patch:
            if address == "url" or command == "push":
                patch.setattr(network, "SILENCE_LIMIT", 0.1)
            return talk(root, command, *arguments)

    monkeypatch.setattr("poverka.git.talk", talk_briefly)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        lab.git("config", f"remote.origin.{address}", f"git://127.0.0.1:{silent.getsockname()[1]}/lab.git")
        for command in commands:
            ran = lab.run(*command)
            assert ran.status == 2, command
            assert "no answer" in ran.err
    assert (tree(lab.root / "measurements"), lab.git("for-each-ref"), tree(team.server.root)) == before


# Other layouts.


@pytest.mark.slow
def test_a_request_is_named_from_any_folder_though_this_clone_lacks_it(team):
    a = sent(team)
    gauge(team.verifier, "c")
    team.verifier.ok("submit")
    cards = team.head.root / "instruments"
    for typed in (a, f"a/{DAY}", f"../{a}/", team.head.root / a, BRANCH):
        shown = run(cards, "review", typed, "--format", "json")
        assert json.loads(shown.out)["branch"] == BRANCH, typed
    assert run(cards, "approve", "c.yaml", "--key", team.key).status == 0
    assert run(team.verifier.root / a, "withdraw", ".").status == 0
    assert team.branches == set()


@pytest.mark.slow
@pytest.mark.parametrize("layout", [{"main": "master"}, {"subfolder": "отдел/поверка"}, {"autocrlf": True}], ids=str)
def test_the_whole_round_in_another_layout(tmp_path, monkeypatch, layout):
    if layout.get("autocrlf"):
        (tmp_path / "gitconfig").write_text("[core]\nautocrlf = true\n")
        monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tmp_path / "gitconfig"))
    team = Team(tmp_path, main=layout.get("main", "main"), subfolder=layout.get("subfolder", ""))
    lab = team.verifier
    (a,) = verified(lab, {"a": 0.01})
    if layout.get("autocrlf"):
        for path in (CARD, f"{a}/session.yaml", f"{a}/readings.csv"):
            (lab.root / path).write_text(text(lab, path), "utf-8", newline="\r\n")
    lab.ok("submit")
    team.head.ok("return", a, "--reason", "Проверьте отметку 0,4")
    assert "not changed since" in lab.ok("submit").out
    replace_in(lab.root / a / "readings.csv", "0,41;", "0,412;")
    lab.ok("submit")
    assert "0,41 → 0,412" in team.head.ok("review", a).out
    assert team.approve(a).status == 0
    assert lab.ok("sync").err == ""
    for clone in (lab, team.head, team.clone("auditor")):
        assert (stage(clone, a), clone.git("status", "--porcelain", "--", "instruments", a)) == (ISSUED, "")
    clone.ok("audit")
    assert team.branches == set()
