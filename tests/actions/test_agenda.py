"""The agenda's memory makes it quick, and never wrong. Each reading here starts from the disk, as after a restart."""

import multiprocessing
import re
import shutil
import threading
from datetime import date, timedelta

import pytest

from poverka.actions import open_items
from poverka.actions.agenda import Agenda
from poverka.actions.agenda_memory import AgendaMemory
from poverka.desk import agenda_keeper, large_labs
from poverka.desk.app import application
from poverka.desk.overview import today
from poverka.desk.state import Desk
from poverka.verification.ledger import Ledger
from tests.fixtures import synthetic, written
from tests.support import DAY, exact

MEMORY = ".cache/poverka/agenda.json.z"
NEXT_DAY = DAY + timedelta(days=1)
ANOTHER_VERIFIER = {"verifier-2": {"name": "Поверитель 2 (пример)", "authorised_until": date(2099, 1, 1)}}
LAST_VALID_DAY = date(2026, 6, 9)  # twelve months from DAY


@pytest.fixture
def gauges(lab):
    """Two sealed gauges, of which only `first` rests on the standard digital-11."""
    synthetic.start_lab(lab.root, synthetic.STANDARDS)
    shutil.copy(lab.root / "instruments/digital-11.yaml", lab.root / "instruments/other.yaml")
    lab.edit("instruments/other.yaml", serial="other", standard_number=None)
    lab.edit("lab.yaml", due_soon_days=30)
    lab.add(written.dial(exact()), "first")
    second = lab.add(written.dial(exact()), "second")
    lab.edit(second / "session.yaml", standards={"reference": "other"})
    lab.edit("instruments/second.yaml", serial="second")
    lab.ok("seal", "measurements")
    read(lab)
    return lab


def read(lab, day=NEXT_DAY):
    """The open items, which must be those of an agenda with no memory, and how many instruments were judged."""
    judged = []
    agenda = Agenda(AgendaMemory.load(lab.root))
    items = agenda.read(Ledger(lab.root).repository, day, progress=lambda done, _total: judged.append(done))
    agenda.memory.save(lab.root)
    assert items == Agenda().read(Ledger(lab.root).repository, day)
    return items, len(judged)


def doubted(items):
    return [doubt.key.instrument for doubt in items.doubts]


def test_nothing_is_judged_again_on_another_day_or_for_a_new_verifier(gauges):
    assert read(gauges, NEXT_DAY + timedelta(days=5))[1] == 0
    gauges.edit("lab.yaml", verifiers=synthetic.LAB["verifiers"] | ANOTHER_VERIFIER)
    assert read(gauges)[1] == 0


def test_a_term_turns_on_its_very_day_whichever_way_the_clock_goes(gauges):
    expected = {-31: None, -30: "due-soon", 0: "due-soon", 1: "expired", -1: "due-soon", -40: None}
    for days, state in expected.items():
        items, _judged = read(gauges, LAST_VALID_DAY + timedelta(days=days))
        assert {due.id: due.state for due in items.dues}.get("first") == state


def test_a_standards_change_reaches_only_what_rests_on_it(gauges):
    gauges.edit("instruments/digital-11.yaml", retired=date(2025, 1, 1))
    items, judged = read(gauges)
    assert (doubted(items), judged) == (["first"], 2)
    items, judged = read(gauges)
    assert (doubted(items), judged) == (["first"], 0)


def test_a_standard_that_goes_and_comes_back_under_another_id_is_followed(gauges):
    card = gauges.root / "instruments/digital-11.yaml"
    kept = card.read_bytes()
    card.unlink()
    assert doubted(read(gauges)[0]) == ["first"]
    (gauges.root / "instruments/renamed.yaml").write_bytes(kept + b"formerly: [digital-11]\n")
    assert doubted(read(gauges)[0]) == []
    gauges.edit("instruments/renamed.yaml", retired=date(2025, 1, 1))
    assert doubted(read(gauges)[0]) == ["first"]


def test_a_draft_follows_the_labs_people_and_its_problems_outlive_a_restart(gauges):
    gauges.add(written.dial(exact(NEXT_DAY)), "third")
    assert read(gauges)[0].problems == []
    gauges.edit("lab.yaml", verifiers=ANOTHER_VERIFIER)
    for _restart in range(2):
        items, judged = read(gauges)
        assert ([problem.column for problem in items.problems], judged) == (["verifier"], 1)


def test_what_was_written_to_while_it_was_judged_is_not_remembered(gauges, monkeypatch):
    judge = open_items.InstrumentReader.__call__
    card = gauges.root / "instruments/digital-11.yaml"
    sound = card.read_bytes()

    def judge_while_retired(reader, instrument):
        gauges.edit(card, retired=date(2025, 1, 1))
        judged = judge(reader, instrument)
        card.write_bytes(sound)
        return judged

    gauges.edit("instruments/first.yaml", note="changed")
    with monkeypatch.context() as patch:
        patch.setattr(open_items.InstrumentReader, "__call__", judge_while_retired)
        agenda = Agenda(AgendaMemory.load(gauges.root))
        assert doubted(agenda.read(Ledger(gauges.root).repository, NEXT_DAY)) == ["first"]
        agenda.memory.save(gauges.root)
    assert doubted(read(gauges)[0]) == []


def test_a_damaged_memory_or_edition_has_everything_judged_again(gauges):
    instruments = len(list(gauges.root.glob("instruments/*")))
    memory = gauges.root / MEMORY
    memory.write_bytes(memory.read_bytes()[:-5])
    assert read(gauges)[1] == instruments
    next(gauges.root.glob("editions/*.typ")).unlink()
    assert read(gauges)[1] == instruments


@pytest.mark.slow
def test_a_large_labs_agenda_comes_from_another_process_and_outlives_it(gauges, monkeypatch):
    monkeypatch.setattr(large_labs, "LARGE_FROM", 1)
    keeper = agenda_keeper.AgendaKeeper(gauges.root)
    monkeypatch.setattr(open_items.InstrumentReader, "__call__", None)  # here, and not in the other process
    gauges.edit("instruments/digital-11.yaml", retired=date(2025, 1, 1))
    assert doubted(keeper.read()) == ["first"]

    monkeypatch.undo()
    for process in multiprocessing.active_children():
        process.kill()
    gauges.edit("instruments/digital-11.yaml", retired=None)
    assert doubted(keeper.read()) == []


def test_today_shows_the_work_in_hand_and_no_counts_while_the_archive_is_judged(gauges, monkeypatch):
    gauges.commit()
    gauges.add(written.dial(exact(NEXT_DAY)), "third")
    may_finish = threading.Event()
    read_anew = agenda_keeper.AgendaKeeper._read_anew
    monkeypatch.setattr(agenda_keeper.AgendaKeeper, "is_lab_large", True)
    monkeypatch.setattr(
        agenda_keeper.AgendaKeeper, "_read_anew", lambda keeper, day: may_finish.wait(30) and read_anew(keeper, day)
    )
    monkeypatch.setattr(today, "_PATIENCE", 0)
    client = application(Desk(gauges.root, "en")).test_client()

    first = client.get("/matters").text
    may_finish.set()
    rest = client.get(re.search(r'data-load="([^"]*)"', first)[1]).text
    assert ("/sessions/third/" in first, "<h2>Due" in first) == (True, False)
    assert "<h2>Due" in rest
    assert "/instruments/first" in rest
