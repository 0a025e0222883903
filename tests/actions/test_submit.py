"""Against a bare repository on disk. `gh` and `glab` are stand-ins that take only the flags of their manuals."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from datetime import date, timedelta
from pathlib import Path

import pytest

from poverka.verification.judging import judge
from tests.actions.gauges import DAY, gauge, verified
from tests.forked import Forked
from tests.support import Bench, calls_of, needs_posix, replace_in, tree

STAND_IN = """#!{python}
import argparse, json, pathlib, sys
parser = argparse.ArgumentParser()
parser.add_argument("words", nargs="+")
for flag in {flags}:
    parser.add_argument(flag, action="store_true" if flag == "--yes" else "store")
asked, log = vars(parser.parse_args()), pathlib.Path(__file__).with_name("log")
asked["body"] = sys.stdin.buffer.read().decode()
with log.open("a") as stream:
    print(json.dumps(asked), file=stream)
print("https://example.invalid/pull/7")
"""
FLAGS = {
    "gh": ["--base", "--head", "--title", "--body-file"],
    "glab": ["--source-branch", "--target-branch", "--title", "--description", "--yes"],
}
BRANCH = f"poverka/a-{DAY}"


class Team:
    """A verifier's lab, its server, and a reviewer's clone."""

    def __init__(self, lab, folder, monkeypatch):
        self.lab = lab
        self.folder = folder
        self.server = Bench(folder / "server.git")
        gauge(lab, "old")
        lab.commit()
        lab.git("clone", "--bare", ".", self.server.root)
        lab.git("remote", "add", "origin", self.server.root)
        lab.git("clone", self.server.root, folder / "reviewer")
        self.reviewer = Bench(folder / "reviewer")
        (folder / "bin").mkdir()
        programs = [str(folder / "bin"), sysconfig.get_path("scripts")]
        if os.name == "nt":  # where git has a folder to itself
            programs.append(str(Path(shutil.which("git")).parent))
        else:
            (folder / "bin/git").symlink_to(shutil.which("git"))
        monkeypatch.setenv("PATH", os.pathsep.join(programs))

    def program(self, path, text):
        path.unlink(missing_ok=True)
        path.write_text(text)
        path.chmod(0o755)

    def install(self, name):
        self.program(self.folder / "bin" / name, STAND_IN.format(python=sys.executable, flags=FLAGS[name]))

    @property
    def calls(self):
        return [json.loads(line) for line in (self.folder / "bin/log").read_text().splitlines()]

    @property
    def branches(self):
        return set(self.server.git("for-each-ref", "--format=%(refname:short)").split()) - {"main"}

    def files(self, branch):
        found = self.server.git("-c", "core.quotepath=off", "diff", "--name-only", f"main...{branch}").split("\n")
        return {name for name in found if not name.startswith("editions/")}

    def merge(self, branch, how="merge", delete=False):
        reviewer = self.reviewer
        reviewer.git("fetch", "--prune")
        reviewer.git("checkout", "--detach", f"origin/{branch}")
        reviewer.ok("check", "--base", "main")
        if how == "rebase":
            reviewer.git("rebase", "--force-rebase", "--ignore-date", "main")
        head = reviewer.git("rev-parse", "HEAD")
        reviewer.git("checkout", "main")
        reviewer.git("merge", {"merge": "--no-ff", "squash": "--squash", "rebase": "--ff-only"}[how], head)
        if how == "squash":
            reviewer.git("commit", "-m", "Verification (#7)")
        deletion = [f":{branch}"] if delete else []
        reviewer.git("push", "origin", "main", *deletion)

    def moves_main(self, name="README.md", text="news\n"):
        (self.reviewer.root / name).write_text(text)
        self.reviewer.commit()
        self.reviewer.git("push", "origin", "main")


@pytest.fixture
def team(lab, tmp_path, monkeypatch):
    return Team(lab, tmp_path, monkeypatch)


@needs_posix
def test_a_branch_a_session_with_its_card_and_nothing_else(lab, team):
    team.install("gh")
    a, b, bad = verified(lab, {"a": 0.01, "b": 0.02, "bad": 0.03}, status=1)
    (lab.root / "notes.txt").write_text("mine")
    (lab.root / "staged.txt").write_text("mine")
    lab.git("add", "staged.txt")
    main = team.server.git("rev-parse", "main")
    ran = lab.run("submit")
    assert (ran.status, team.branches) == (1, {BRANCH, f"poverka/b-{DAY}"}), ran
    assert team.files(BRANCH) == {
        "instruments/a.yaml",
        *(f"{a}/{name}" for name in ("session.yaml", "readings.csv", "record.json")),
    }
    assert (team.server.git("rev-parse", "main"), lab.git("diff", "--cached", "--name-only")) == (main, "staged.txt")
    assert not (lab.root / bad / "record.json").exists()
    assert "https://example.invalid/pull/7" in ran.out
    first = team.calls[0]
    assert (first["words"], first["base"], first["head"]) == (["pr", "create"], "main", BRANCH)
    assert f"a/{DAY}" in first["body"]
    assert f"b/{DAY}" not in first["body"]
    assert "b.yaml" not in first["body"]
    before = tree(team.server.root)
    assert lab.ok("submit", a, b).out.count("in review") == 2
    assert (tree(team.server.root), len(team.calls)) == (before, 2)


@pytest.mark.parametrize("delete", [False, True])
@pytest.mark.parametrize("how", ["merge", "squash", "rebase"])
@pytest.mark.slow
@needs_posix
def test_a_remark_a_merge_a_number_a_correction_and_an_annulment(lab, team, how, delete):
    team.install("gh")
    a, b = verified(lab, {"a": 0.01, "b": 0.02})
    lab.ok("submit")
    replace_in(lab.root / a / "readings.csv", "0,41;", "0,412;")
    assert "sealed again" in lab.ok("submit").out
    assert team.calls[-1]["words"] == ["pr", "edit", BRANCH]
    team.moves_main()
    team.merge(BRANCH, how, delete)
    out = lab.ok("sync").out
    assert f"a/{DAY}: merged" in out
    assert f"b/{DAY}: in review" in out
    assert lab.git("status", "--porcelain").split() == ["??", "instruments/b.yaml", "??", "measurements/b/"]
    team.merge(f"poverka/b-{DAY}", how, delete)
    lab.ok("register", a, "123456789")
    lab.ok("annul", b, "--reason", "не тот прибор")
    lab.ok("submit")
    assert team.files(f"{BRANCH}-number") == {f"{a}/registration.yaml"}
    team.merge(f"{BRANCH}-number", how, delete)
    team.merge(f"poverka/b-{DAY}-annulment", how, delete)
    lab.ok("correct", a, "--reason", "описка")
    lab.edit("instruments/a.yaml", owner="Другой владелец")
    lab.ok("submit")
    team.merge(f"{BRANCH}-2-correction", how, delete)
    assert "in review: 0" in lab.ok("sync").out
    assert (lab.git("status", "--porcelain"), lab.git("branch").split()) == ("", ["*", "main"])
    lab.ok("audit")
    replace_in(lab.root / f"{a}-2/readings.csv", "0,412;", "0,4;")
    record = (lab.root / f"{a}-2/record.json").read_bytes()
    assert (lab.run("submit").status, (lab.root / f"{a}-2/record.json").read_bytes()) == (1, record)


def test_each_session_is_judged_as_a_draft_as_sealed_and_once_more_by_the_gate(lab, team):
    verified(lab, {"a": 0.01, "b": 0.02})
    with calls_of(judge) as judgings:
        lab.ok("submit")
    assert (len(team.branches), len(judgings)) == (2, 2 * 3)


def test_what_the_gate_refuses_is_left_unsealed_and_the_rest_goes(lab, team):
    (a,) = verified(lab, {"a": 0.01})
    (ahead,) = verified(lab, {"b": 0.02})
    later = lab.root / f"measurements/b/{date.today() + timedelta(9)}"
    (lab.root / ahead).rename(later)
    ran = lab.run("submit")
    assert (ran.status, team.branches) == (1, {BRANCH})
    assert "more than a day ahead" in ran.err
    assert (lab.root / a / "record.json").exists()
    assert not (later / "record.json").exists()


def test_a_session_waits_for_its_standard_unless_they_go_together(lab, team):
    gauge(lab, "ours", spec={"unit": "MPa", "upper_limit": 1.6, "accuracy_class": 0.6, "absolute_error": "5 kPa"})
    points = [["ours", p / 5, p / 5, p / 5] for p in (1, 3, 5, 7)]
    (ours,) = verified(
        lab, {"ours": 0.001}, day="2026-03-11", change=lambda made: [made["readings"].append(row) for row in points]
    )
    (a,) = verified(lab, {"a": 0.01}, **{"standards.reference": "ours"})
    assert "rests on ours/2026-03-11" in lab.ok("submit").out
    assert not (lab.root / a / "record.json").exists()
    assert "not sent" in lab.ok("submit", a, "--together").out
    assert team.branches == {"poverka/ours-2026-03-11"}
    team.merge("poverka/ours-2026-03-11", "squash")
    verified(lab, {"b": 0.02})
    gauge(lab, "only-a-card")
    lab.ok("submit", "--together")
    assert {name.split("/")[1] for name in team.files(f"poverka/{DAY}")} == {
        "a",
        "b",
        "a.yaml",
        "b.yaml",
        "only-a-card.yaml",
    }
    team.merge(f"poverka/{DAY}")
    assert ours not in lab.ok("sync").out


@needs_posix
def test_what_stops_it_loses_nothing_and_the_next_run_finishes(lab, team, monkeypatch):
    (a,) = verified(lab, {"a": 0.01})
    before = tree(lab.root / "measurements")
    with monkeypatch.context() as patch:
        patch.delenv("GIT_AUTHOR_EMAIL")
        patch.delenv("EMAIL", raising=False)
        assert "user.email" in lab.run("submit").err
    team.server.root.rename(team.folder / "away")
    for command in ("submit", "sync"):
        assert (ran := lab.run(command)).status == 2
        assert "cannot be reached" in ran.err
    assert tree(lab.root / "measurements") == before
    (team.folder / "away").rename(team.server.root)
    team.program(hook := team.server.root / "hooks/pre-receive", "#!/bin/sh\necho closed today\nexit 1\n")
    assert (ran := lab.run("submit")).status == 2
    assert "closed today" in ran.err
    assert "not on the server yet" in lab.ok("sync").out
    hook.unlink()
    team.moves_main()
    team.reviewer.git("commit", "--allow-empty", "-m", "Somebody else's")
    team.reviewer.git("push", "origin", f"HEAD:refs/heads/{BRANCH}")
    theirs = team.reviewer.git("rev-parse", "HEAD")
    lab.ok("submit")
    assert team.server.git("rev-parse", BRANCH) == theirs
    assert f"{a}/record.json" in team.files(f"{BRANCH}--2")
    assert (lab.root / "README.md").read_text() == "news\n"


def test_a_day_that_another_verifier_has_taken(lab, team):
    (old,) = verified(lab, {"old": 0.01})
    lab.ok("submit")
    verified(team.reviewer, {"old": 0.02})
    team.reviewer.ok("seal", old)
    team.reviewer.commit()
    team.reviewer.git("push", "origin", "main")
    assert f"{old}-2" in lab.ok("submit", old).err
    team.merge(f"poverka/old-{DAY}-2", "rebase")
    lab.ok("sync")
    lab.ok("audit")
    assert [session["values"]["largest_error"] for session in lab.report().sessions] == [1.25, 0.625]


def test_others_changes_come_in_and_none_of_ours_is_overwritten(lab, team):
    (a,) = verified(lab, {"a": 0.01})
    lab.ok("submit")
    reviewer = team.reviewer
    reviewer.git("fetch")
    reviewer.git("checkout", BRANCH)
    replace_in(reviewer.root / a / "readings.csv", "0,41;", "0,412;")
    reviewer.commit("A slip")
    reviewer.git("push")
    reviewer.git("checkout", "main")
    assert "sealed again" in lab.ok("submit").out
    assert "0,412" in (lab.root / a / "readings.csv").read_text()
    assert "A slip" in team.server.git("log", BRANCH)
    team.merge(BRANCH)
    replace_in(lab.root / a / "readings.csv", "0,412;", "0,413;")
    mended = (lab.root / a / "readings.csv").read_bytes()
    assert f"poverka choose {a}" in lab.ok("submit").err
    assert (lab.root / "conflicts" / a / "readings.csv").read_bytes() == mended
    assert tree(lab.root / a) == tree(reviewer.root / a)
    lab.ok("choose", a, "--theirs")
    card = (lab.root / "instruments/old.yaml").read_text("utf-8")
    team.moves_main("instruments/old.yaml", card + "note: theirs\n")
    replace_in(lab.root / "instruments/old.yaml", "Манометр", "Манометр наш")
    lab.ok("sync")
    lab.ok("check")
    assert (lab.root / "instruments/old.yaml").read_text("utf-8") == card.replace(
        "Манометр", "Манометр наш"
    ) + "note: theirs\n"


@pytest.mark.slow
@needs_posix
def test_a_kill_after_any_step_of_git_is_finished_by_the_next_run(lab, team, tmp_path):
    verified(lab, {"b": 0.02})
    lab.ok("submit")
    team.merge(f"poverka/b-{DAY}", "squash", delete=True)
    (a,) = verified(lab, {"a": 0.01})
    real = os.path.realpath(team.folder / "bin/git")
    count = tmp_path / "count"
    steps = "fetch|update-index|checkout-index|update-ref|commit-tree|push"
    team.program(
        team.folder / "bin/git",
        f'#!/bin/sh\n{real} "$@"; status=$?\nfor word in "$@"; do case "$word" in {steps})\n'
        f'read n < {count}; echo $((n - 1)) > {count}; [ "$n" = 1 ] && kill -9 $PPID;; esac; done\nexit $status\n',
    )
    for repository in (lab, team.server):
        shutil.copytree(repository.root, f"{repository.root}.kept")
    for step in range(1, 30):
        for repository in (lab, team.server):
            shutil.rmtree(repository.root)
            shutil.copytree(f"{repository.root}.kept", repository.root)
        count.write_text(f"{step}\n")
        with Forked.poverka(lab.root, "submit") as submitting:
            if submitting.wait() == 0:
                break
        lab.ok("submit")
        assert (team.branches, len(team.files(BRANCH)), team.server.git("rev-list", "--count", f"main..{BRANCH}")) == (
            {BRANCH},
            4,
            "1",
        )
        assert lab.git("status", "--porcelain").split() == ["??", "instruments/a.yaml", "??", "measurements/a/"]
    assert 8 < step < 29
    assert (lab.root / a / "record.json").exists()


@needs_posix
def test_gitlab_by_glab_by_push_options_and_by_a_link(lab, team):
    (lab.root / ".gitlab-ci.yml").write_text("")
    lab.git("config", f"url.{team.server.root}.insteadOf", "git@gitlab.example.invalid:lab/records.git")
    lab.git("remote", "set-url", "origin", "git@gitlab.example.invalid:lab/records.git")
    assert (
        "https://gitlab.example.invalid/lab/records/-/merge_requests/new?"
        in lab.ok("submit", *verified(lab, {"a": 0.01})).out
    )
    team.server.git("config", "receive.advertisePushOptions", "true")
    hook = f'#!/bin/sh\necho "$GIT_PUSH_OPTION_0 $GIT_PUSH_OPTION_1 $GIT_PUSH_OPTION_3" > {team.folder}/options\necho https://example.invalid/-/merge_requests/3\n'
    team.program(team.server.root / "hooks/post-receive", hook)
    assert "merge_requests/3" in lab.ok("submit", *verified(lab, {"b": 0.02})).out
    assert (
        (team.folder / "options")
        .read_text()
        .startswith("merge_request.create merge_request.target=main merge_request.description=##")
    )
    team.install("glab")
    lab.ok("submit", *verified(lab, {"c": 0.005}))
    assert (team.calls[0]["words"], team.calls[0]["source_branch"]) == (["mr", "create"], f"poverka/c-{DAY}")


def test_a_new_lab_without_a_server_commits_here_and_then_gets_one(lab, tmp_path):
    lab.git("init", "-b", "main")
    a, bad = verified(lab, {"a": 0.01, "bad": 0.03}, status=1)
    (lab.root / "notes.txt").write_text("mine")
    assert lab.run("submit").status == 1
    assert lab.git("status", "--porcelain").split()[1::2] == ["instruments/bad.yaml", "measurements/bad/", "notes.txt"]
    assert lab.git("log", "-1", "--format=%s", "--", a) == f"Поверка a/{DAY}"
    lab.ok("audit")
    subprocess.run(["git", "init", "-q", "--bare", "-b", "main", tmp_path / "server.git"], check=True)
    lab.git("remote", "add", "origin", tmp_path / "server.git")
    replace_in(lab.root / bad / "session.yaml", "kind:", "conclusion: unfit\nkind:")
    assert "The server was empty" in lab.ok("submit").out
    assert Bench(tmp_path / "server.git").git("branch").split() == ["*", "main", f"poverka/bad-{DAY}"]
    assert "The server was empty" not in lab.ok("submit").out
