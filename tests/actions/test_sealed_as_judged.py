"""A seal is of the very files that were judged, and of no day ahead. All readings here are synthetic."""

import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import date, timedelta

import pytest

from poverka.actions import seal as sealing
from poverka.actions.annul import annul
from poverka.lab.layout import SessionKey
from poverka.lab.lock import building, writing
from poverka.procedures.catalogue import LIBRARY
from poverka.sending import delivery
from poverka.site.build.building import Build
from poverka.site.build.run import Run
from poverka.verification.ledger import Ledger
from poverka.verification.selection import Selection
from tests.actions.gauges import DAY, verified
from tests.actions.team import Team, stage
from tests.fixtures.synthetic import write_yaml
from tests.support import replace_in

FOLDER = f"measurements/a/{DAY}"


def append(file):
    def change(root):
        with (root / file).open("ab") as stream:
            stream.write(b"# later\n")

    return file, change


def spoil_reading(root):
    replace_in(root / FOLDER / "readings.csv", "0,41", "0,51")


def add_earlier_session(root):
    shutil.copytree(root / FOLDER, root / "measurements/a/2025-01-10")


def add_own_procedure(root):
    shutil.copy(LIBRARY / "gost-8.092-73.yaml", root / "procedures/mi-2124-90.yaml")


CHANGES = [
    (f"{FOLDER}/readings.csv", spoil_reading),
    append(f"{FOLDER}/session.yaml"),
    append(f"{FOLDER}/attachments/photo.jpg"),
    append(f"{FOLDER}/attachments/new.jpg"),
    (f"{FOLDER}/attachments/photo.jpg", lambda root: (root / FOLDER / "attachments/photo.jpg").unlink()),
    (f"{FOLDER}/annulled.yaml", lambda root: write_yaml(root / FOLDER / "annulled.yaml", {"reason": "x"})),
    append("instruments/a.yaml"),
    append("instruments/pressure-01.yaml"),
    append("lab.yaml"),
    ("procedures/mi-2124-90.yaml", add_own_procedure),
    ("measurements/a/2025-01-10", add_earlier_session),
]


@pytest.mark.parametrize(("file", "change"), CHANGES, ids=[file for file, _change in CHANGES])
def test_a_seal_fails_if_anything_that_it_was_judged_by_changes_meanwhile(lab, monkeypatch, file, change):
    verified(lab, {"a": 0.01, "b": 0.02})
    (lab.root / "procedures").mkdir(exist_ok=True)
    (lab.root / FOLDER / "attachments").mkdir()
    (lab.root / FOLDER / "attachments/photo.jpg").write_bytes(b"photo")

    def change_during_the_trial_print(*_arguments):
        change(lab.root)
        return []

    monkeypatch.setattr(sealing, "_printing_problems", change_during_the_trial_print)
    refused = lab.run("seal", "measurements")
    assert (refused.status, f"{file}: it changed after it was checked" in refused.err) == (2, True)
    assert [*lab.root.rglob("record.json"), *lab.root.glob("editions/*")] == []


def test_submit_commits_only_what_the_gate_has_passed(tmp_path, monkeypatch):
    team = Team(tmp_path, reviewers=False)
    lab = team.verifier
    verified(lab, {"a": 0.01})
    commit_to_branches = delivery.commit_to_branches

    def commit_after_an_edit(*arguments):
        spoil_reading(lab.root)
        return commit_to_branches(*arguments)

    monkeypatch.setattr(delivery, "commit_to_branches", commit_after_an_edit)
    assert "readings.csv: it changed after it was checked" in lab.run("submit").err
    assert (team.branches, stage(lab, FOLDER)[0]) == (set(), "draft")


@pytest.mark.parametrize(
    ("lock", "work"),
    [
        (writing, lambda lab: annul(Ledger(lab.root), SessionKey("a", DAY), "Ошибка", "head", date.today())),
        (building, lambda lab: Build(lab.root, lab.root / "site", Run()).close()),
    ],
    ids=["action", "build"],
)
def test_work_that_is_called_from_python_waits_for_its_lock(lab, lock, work):
    verified(lab, {"a": 0.01})
    done = threading.Event()
    thread = threading.Thread(target=lambda: (work(lab), done.set()))
    with lock(lab.root):
        thread.start()
        assert not done.wait(0.4)
    thread.join()
    assert done.is_set()


def test_a_build_under_way_stops_no_writer(lab):
    with closing(Build(lab.root, lab.root / "site", Run())), ThreadPoolExecutor(1) as pool:
        assert pool.submit(lambda: lab.run("card", "new-one").status).result(timeout=10) == 0


@pytest.mark.slow
def test_a_date_ahead_is_not_sealed_printed_or_exported(lab):
    (tomorrows,) = verified(lab, {"a": 0.01}, day=str(date.today() + timedelta(1)))
    day = date.today() + timedelta(2)
    (ahead,) = verified(lab, {"b": 0.02}, day=str(day))
    refused = lab.run("seal", ahead)
    assert (refused.status, "more than a day ahead" in refused.err) == (1, True)
    lab.ok("seal", tomorrows)

    ledger = Ledger(lab.root)
    assert sealing.seal(ledger, Selection({SessionKey("b", str(day))}), day).sealed  # as by a clock that was fast
    out = lab.root.parent / "out"
    for command in (["print"], ["export", "arshin"], ["export", "fsa"], ["export", "dcc"], ["export", "table"]):
        refused = lab.run(*command, ahead, "--out", out)
        assert (refused.status > 0, "more than a day ahead" in refused.err, out.exists()) == (True, True, False)
    lab.ok("annul", ahead, "--reason", "Неверная дата", "--by", "head")
    lab.ok("export", "dcc", "--out", out)
