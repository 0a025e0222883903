"""After a command is killed at any step, the next one finds the lab whole. All readings here are synthetic."""

import contextlib
import subprocess
import sys

import pytest

from poverka.desk.state import Desk
from poverka.lab import transactions
from poverka.lab.layout import WORKING_FOLDER
from poverka.lab.lock import clear_up
from tests.actions.gauges import DAY, book, gauge, verified
from tests.actions.kills import killed_at_every_step, work_in
from tests.actions.team import Team, stage
from tests.fixtures.instruments import manganin
from tests.support import exact

NOTE = b"# edited after the kill\n"
REGISTER = "Наименование СИ;Тип;Зав. №\nТермометр;ТЛ-4;7\nТермометр;ТЛ-4;8\n"


def renaming(lab):
    verified(lab, {"a": 0.01})
    verified(lab, {"a": 0.01}, day="2026-03-13")
    return "rename", "a", "b"


def correcting(lab):
    lab.ok("seal", *verified(lab, {"a": 0.01}))
    return "correct", f"measurements/a/{DAY}", "--reason", "Ошибка"


def importing_sessions(lab):
    verified(lab, {"a": 0.01})
    gauge(lab, "b")
    return "import", "sessions", book(lab.root.parent / "next.xlsx", {"a": 0.02, "b": 0.015}), "--replace"


def importing_register(lab):
    (lab.root.parent / "register.csv").write_text(REGISTER, "utf-8")
    return "import", "register", lab.root.parent / "register.csv"


def sealing(lab):
    return "seal", *verified(lab, {"a": 0.01, "b": 0.02})


CHANGES = [renaming, correcting, importing_sessions, importing_register]


@pytest.mark.slow
@pytest.mark.parametrize("prepare", [*CHANGES, sealing])
def test_the_next_command_undoes_a_killed_one_which_can_then_be_given_again(lab, prepare):
    command = prepare(lab)
    before = work_in(lab)
    copies = killed_at_every_step(lab, *command)
    after = work_in(lab)
    unfinished = [copy for copy in copies if work_in(copy) not in (before, after)]
    assert len(unfinished) > 2

    *others, last = unfinished
    for copy in others:
        assert copy.ok("procedure", "list").err.count("nterrupted") == 1
        assert work_in(copy) == before
    last.ok(*command)
    assert work_in(last) == after
    for copy in copies:
        clear_up(copy.root)
        assert not list(copy.root.rglob(".poverka-*.tmp"))


@pytest.mark.parametrize("prepare", CHANGES)
def test_what_a_person_edits_after_the_kill_stays_and_the_change_is_finished_around_it(lab, prepare):
    command = prepare(lab)
    before = work_in(lab)
    copies = killed_at_every_step(lab, *command)
    after = work_in(lab)
    new_contents = set(after.values()) - set(before.values())
    edits = 0
    for copy in copies:
        written = [name for name, data in work_in(copy).items() if data in new_contents and ".tmp" not in name]
        if not written:
            continue
        edited = copy.root / written[0]
        earlier = edited.read_bytes()
        edited.write_bytes(earlier + NOTE)
        Desk(copy.root, "en")
        found = work_in(copy)
        assert list(found.values()).count(earlier + NOTE) == 1
        without_note = {name: data and data.removesuffix(NOTE) for name, data in found.items()}
        # Where the one file that was written is an old one, nothing shows that the change had begun.
        assert without_note in (after, before | {written[0]: earlier})
        edits += without_note == after
    assert edits > 1


def test_a_file_that_was_added_or_committed_after_the_kill_has_the_change_finished(lab):
    command = correcting(lab)
    lab.commit()
    copies = killed_at_every_step(lab, *command)
    correction = f"measurements/a/{DAY}-2"
    added_to, committed, *_rest = [copy for copy in copies if len(list(copy.root.glob(f"{correction}/[a-z]*"))) == 1]
    (added_to.root / correction / "attachments").mkdir()
    (added_to.root / correction / "attachments/photo.jpg").write_bytes(b"photo")
    committed.commit()
    for copy in (added_to, committed):
        assert "is finished" in copy.ok("check").err
        assert work_in(copy).items() >= work_in(lab).items()
    assert (added_to.root / correction / "attachments/photo.jpg").exists()


@pytest.mark.slow
@pytest.mark.parametrize("server", [True, False])
def test_a_killed_submit_leaves_no_seal_that_git_was_not_given(tmp_path, server):
    lab = Team(tmp_path, reviewers=False, server=server).verifier
    (folder,) = verified(lab, {"a": 0.01})
    copies = [copy for copy in killed_at_every_step(lab, "submit") if (copy.root / folder / "record.json").exists()]
    stages = set()
    for copy in copies:
        is_committed = bool(copy.git("log", "--all", "--format=%H", "--", f"{folder}/record.json"))
        stages.add(stage(copy, folder)[0])
        assert (copy.root / folder / "record.json").exists() == is_committed
        assert not list(copy.root.rglob(".poverka-*.tmp"))
    assert "draft" in stages
    assert len(stages) == 2
    copies[0].ok("submit")


def test_a_rollback_leaves_the_editions_that_another_seal_has_come_to_use(lab):
    first, second = verified(lab, {"a": 0.01, "b": 0.02})
    with transactions.sealing(lab.root) as transaction, pytest.MonkeyPatch.context() as patch:
        patch.setattr("poverka.actions.seal.sealing", lambda _root: contextlib.nullcontext(transaction))
        lab.ok("seal", first)
        patch.undo()
        lab.ok("seal", second)
        transaction.roll_back()
    assert [stage(lab, folder)[0] for folder in (first, second)] == ["draft", "issued"]
    lab.ok("check")


def test_a_journal_that_came_with_a_commit_is_not_followed(lab):
    copies = killed_at_every_step(lab, *importing_register(lab))
    *_earlier, copy = [copy for copy in copies if list(copy.root.glob(f"{WORKING_FOLDER}/*.journal"))]
    copy.commit()
    copy.git("add", "--force", WORKING_FOLDER)
    copy.git("rm", "--cached", "-r", "instruments")
    copy.git("commit", "-m", "A journal")
    before = work_in(copy)
    copy.ok("procedure", "list")
    assert work_in(copy) == before


DIE_AT_THE_SECOND_MOVE = """
import os, sys
from poverka import cli
moves = []
def die(event, arguments):
    if event == "os.rename" and "measurements" in str(arguments[0]):
        moves.append(arguments)
        if len(moves) == 2:
            os._exit(9)
sys.addaudithook(die)
cli.run(["rename", "a", "b"])
"""


def test_a_process_that_really_dies_is_cleared_up_after(lab):
    renaming(lab)
    assert subprocess.run([sys.executable, "-c", DIE_AT_THE_SECOND_MOVE], cwd=lab.root, check=False).returncode == 9
    assert sorted(path.name for path in (lab.root / "measurements").iterdir()) == ["a", "b"]
    again = lab.ok("rename", "a", "b")
    assert "is undone" in again.err
    assert "Drafts moved with it: 2" in again.out


@pytest.mark.parametrize("command", [("print", "measurements"), ("export", "dcc")])
def test_the_next_output_to_a_folder_removes_what_a_killed_one_left(lab, command):
    lab.issue(manganin(exact()))
    out = lab.root.with_name("out")
    out.mkdir()
    (out / ".poverka-1-1.tmp").write_bytes(b"%PDF")
    (out / "own.tmp").touch()
    lab.ok(*command, "--out", out)
    assert [path.name for path in out.glob("*.tmp")] == ["own.tmp"]
