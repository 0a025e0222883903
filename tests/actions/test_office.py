"""The office's round in the terminal: what is remembered, what it counts, and how it reaches the main line."""

import re

import pytest

from tests.actions.gauges import DAY, gauge, verified
from tests.actions.team import Team, waiting
from tests.support import DATA, Bench, tree


@pytest.fixture
def issued(lab):
    """A lab with no git, in which the gauges a and b have been verified."""
    lab.ok("seal", *verified(lab, {"a": 0.01, "b": 0.01}))
    return lab


def folder(name):
    return f"measurements/{name}/{DAY}"


def lists(lab):
    """The instruments in each of the office's lists that has any."""
    listed = lab.ok("office", "--format", "json").json
    return {step: [session["instrument"] for session in sessions] for step, sessions in listed.items() if sessions}


def export(lab, out, *options):
    """The serials that `export arshin --new` writes."""
    lab.ok("export", "arshin", "--new", "--out", out, *options)
    return re.findall(r"manufactureNum>00(\w+)<", b"".join(tree(out).values()).decode())


def last_entry(lab):
    return lab.ok("office", "journal", "--format", "json").json["entries"][-1]["name"]


def test_a_document_goes_round_once_and_again_when_its_number_is_replaced(issued, tmp_path_factory):
    out = tmp_path_factory.mktemp("out")
    assert lists(issued) == {"export": ["a", "b"]}
    assert export(issued, out / "1", folder("a")) == ["a"]
    assert export(issued, out / "2") == ["b"]
    assert export(issued, out / "3") == []
    issued.ok("print", folder("a"), "--out", out)  # with no number yet, which does not count
    issued.ok("register", folder("a"), "101")
    assert lists(issued) == {"number": ["b"], "print": ["a"]}
    issued.ok("print", folder("a"), "--out", out)
    issued.ok("rename", "a", "renamed")
    assert lists(issued) == {"number": ["b"], "hand-over": ["a"]}
    issued.ok("office", "handed-over", folder("a"), "--note", "курьер")
    assert lists(issued) == {"number": ["b"]}
    issued.ok("register", folder("a"), "102", "--replace", "--reason", "опечатка")
    assert lists(issued) == {"number": ["b"], "print": ["a"]}
    issued.ok("check")


def test_an_export_is_made_again_and_undone_a_session_at_a_time(issued, tmp_path_factory):
    out = tmp_path_factory.mktemp("out")
    export(issued, out / "first")
    name = last_entry(issued)
    assert "not the very files" not in issued.ok("office", "again", "--entry", name, "--out", out / "again").err
    assert tree(out / "again") == tree(out / "first")
    issued.ok("office", "undo", folder("b"), "--entry", name)
    assert "Sessions then: 2; now: 1." in issued.ok("office", "again", "--entry", name, "--out", out / "less").err
    assert issued.run("office", "undo", folder("b"), "--entry", name).status == 2
    assert export(issued, out / "second") == ["b"]


def test_a_withdrawn_record_is_told_of_until_it_is_settled(issued, tmp_path_factory):
    issued.ok("seal", *verified(issued, {"c": 0.01}))
    export(issued, tmp_path_factory.mktemp("out"), folder("a"))
    issued.ok("register", folder("b"), "202")  # sent some other way
    issued.ok("annul", folder("a"), "--reason", "не тот прибор")
    issued.ok("annul", folder("c"), "--reason", "никуда не передана")
    issued.ok("correct", folder("b"), "--reason", "владелец")
    assert lists(issued) == {"print": ["b"], "withdrawn": ["a"]}

    issued.ok("seal", f"{folder('b')}-2")
    assert lists(issued) == {"export": ["b"], "withdrawn": ["a", "b"]}
    assert "the state register holds it as record 202" in issued.ok("due").out
    assert issued.run("office", "settled", folder("c")).status == 2
    issued.ok("office", "settled", folder("a"))
    assert [held["number"] for held in issued.ok("due", "--format", "json").json["withdrawn"]] == ["202"]
    issued.ok("register", f"{folder('b')}-2", "202")  # the record was mended there
    assert lists(issued) == {"print": ["b"]}


def test_a_seal_that_is_made_again_after_its_export_is_new_and_the_old_record_is_told_of(issued, tmp_path_factory):
    export(issued, tmp_path_factory.mktemp("out"))
    (issued.root / folder("a") / "record.json").unlink()
    gauge(issued, "a", owner="Другой владелец")
    issued.ok("seal", folder("a"))
    assert lists(issued) == {"export": ["a"], "number": ["b"], "withdrawn": ["a"]}


def test_a_damaged_entry_stops_the_export_of_what_is_new(issued, tmp_path_factory):
    out = tmp_path_factory.mktemp("out")
    (issued.root / "office").mkdir()
    (issued.root / "office/letter.json").write_text("the lab's own")
    export(issued, out / "first")
    (entry,) = issued.root.glob("office/*/*.json")
    entry.write_text("{")
    ran = issued.run("export", "arshin", "--new", "--out", out / "second")
    assert (ran.status, entry.name in ran.err, (out / "second").exists()) == (2, True, False)


@pytest.mark.slow
def test_an_older_archive_does_not_wait_to_be_printed(tmp_path):
    old = Bench.demo(tmp_path, DATA / "format-2")
    assert list(old.root.glob("measurements/*/*/registration.yaml"))
    assert set(lists(old)) <= {"export", "withdrawn"}


@pytest.mark.slow
@pytest.mark.parametrize("protected", [False, True])
def test_two_clones_journals_meet_on_the_server_with_no_request(tmp_path, protected):
    team = Team(tmp_path)
    team.verifier.ok("submit", "--together", *verified(team.verifier, {"a": 0.01, "b": 0.01}))
    assert export(team.verifier, tmp_path / "unissued") == []
    assert team.approve(folder("a"), folder("b")).status == 0
    team.verifier.ok("sync")
    if protected:
        team.protect_main()

    assert export(team.verifier, tmp_path / "1", folder("a")) == ["a"]
    assert export(team.head, tmp_path / "2", folder("b")) == ["b"]
    team.verifier.ok("submit")
    team.head.ok("sync")
    team.verifier.ok("sync")
    assert (export(team.verifier, tmp_path / "3"), export(team.head, tmp_path / "4")) == ([], [])
    assert waiting(team.head) == []

    if protected:
        team.merge("poverka-office")
        team.head.ok("sync")
    assert len(team.server.git("ls-tree", "-r", "main", "office").splitlines()) == 2
    assert team.head.git("status", "--porcelain") == ""
    team.head.ok("audit")
    next(team.head.root.glob("office/*/*.json")).unlink()
    assert "never changes" in "".join(team.head.run("check", "--base", "origin/main")[1:])


@pytest.mark.slow
def test_with_reviewers_and_no_server_the_journal_is_committed_in_a_subfolder_too(tmp_path):
    team = Team(tmp_path, server=False, subfolder="lab")
    lab = team.verifier
    lab.ok("submit", *verified(lab, {"a": 0.01}))
    assert team.approve(folder("a")).status == 0
    assert export(lab, tmp_path / "out") == ["a"]
    assert "went into the history: 1." in lab.ok("submit").out
    assert (lab.git("status", "--porcelain", "office"), waiting(lab)) == ("", [])
    assert "Exported before: 1." in lab.ok("export", "arshin", "--out", tmp_path / "again").out
