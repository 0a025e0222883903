"""The desk's threads share the lab's lock, and wait for other programs."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from poverka.desk import turns
from poverka.files.problems import LabError
from poverka.lab.lock import writing
from poverka.lab.transactions import change_files
from tests.lab.test_lock import held_by_another_process


def save_card(desk_turns, root):
    with desk_turns.reserving(["b"]):
        change_files(root, {"instruments/b.yaml": "name: b"})


def test_one_persons_long_action_stops_no_other_persons_saving(lab):
    desk_turns = turns.Turns(lab.root)
    with ThreadPoolExecutor(1) as pool, desk_turns.reserving(["a"]), writing(lab.root):
        pool.submit(save_card, desk_turns, lab.root).result(timeout=5)
    assert (lab.root / "instruments/b.yaml").read_text() == "name: b"


def test_while_a_command_writes_a_save_is_refused_in_the_desks_own_words(lab, monkeypatch):
    monkeypatch.setattr(turns, "_PATIENCE", 0.01)
    with held_by_another_process(lab.root), pytest.raises(LabError, match="another program is changing the lab"):
        save_card(turns.Turns(lab.root), lab.root)
    assert not (lab.root / "instruments/b.yaml").exists()
