"""The lab's own protocol numbers: one holder each, and the next one suggested."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest
import yaml

from poverka.actions.new import begin
from poverka.verification.ledger import Ledger
from tests.desk.clerk import Clerk
from tests.fixtures.entered import add_card, add_entered


def number_in(lab, path):
    return yaml.safe_load((lab.root / path / "session.yaml").read_bytes()).get("protocol_number")


def repeated(lab, *arguments):
    rejections = lab.run("check", "--format", "json", *arguments).json["rejections"]
    return [found["file"].split("/")[1] for found in rejections if found["code"] == "repeated-protocol-number"]


def test_two_standing_sessions_never_hold_one_however_it_is_spelt(lab):
    first = add_entered(lab, "a", protocol_number="П-017/2025")
    second = add_entered(lab, "b", protocol_number="№ п–17/2025")
    add_entered(lab, "c", protocol_number="П-170/2025")
    assert repeated(lab) == ["a", "b"]
    assert repeated(lab, second) == ["b"]
    assert lab.run("seal", first).status == 1
    assert "is that of" in Clerk(lab.root).open(f"/sessions/b/{second.name}/documents")


def test_a_number_is_found_whole_where_yaml_would_cut_it(lab):
    for instrument in "ab":
        with (add_entered(lab, instrument) / "session.yaml").open("a", encoding="utf-8") as file:
            file.write("protocol_number: П #17\n")
    assert repeated(lab, "measurements/b") == ["b"]


def test_a_correction_keeps_its_number_and_an_annulment_frees_it(lab):
    first = add_entered(lab, "a", protocol_number="17")
    lab.ok("seal", first)
    lab.ok("correct", first, "--reason", "A slip")
    assert repeated(lab) == []
    lab.ok("seal", f"{first}-2")
    add_entered(lab, "b", protocol_number="17")
    assert repeated(lab) == ["b"]
    lab.commit()
    lab.ok("annul", f"{first}-2", "--reason", "Withdrawn")
    lab.commit()
    assert repeated(lab) == []


def test_the_gate_and_the_suggestion_see_another_request(lab):
    add_card(lab, "c")
    lab.commit()
    for instrument in ("a", "b"):
        lab.git("switch", "-c", instrument, "main")
        add_entered(lab, instrument, protocol_number="17")
        lab.commit()
    assert repeated(lab, "--base", "main") == []
    lab.git("branch", "-f", "main", "a")
    assert repeated(lab, "--base", "main") == ["b"]

    lab.git("switch", "--detach", "main~")
    lab.ok("new", "c", "--date", "2025-06-11")
    assert number_in(lab, "measurements/c/2025-06-11") == 18


@pytest.mark.parametrize(
    ("held", "day", "expected"),
    [
        ([None], "2025-07-01", None),
        (["9", "10"], "2026-01-12", 11),
        (["П-009/2025"], "2025-07-01", "П-010/2025"),
        (["П-009/2025"], "2026-01-12", "П-001/2026"),
        (["2025-99"], "2025-07-01", "2025-100"),
        (["25-24", "25-25"], "2025-07-01", "25-26"),
        (["24/25", "25/25"], "2025-07-01", "26/25"),
        (["7-03-М", "8-03-М"], "2025-07-01", "9-03-М"),
    ],
)
def test_the_next_number_has_the_form_of_the_last(lab, held, day, expected):
    for position, number in enumerate(held):
        add_entered(lab, f"held-{position}", protocol_number=number)
    add_card(lab)
    lab.ok("new", "meter", "--date", day)
    assert number_in(lab, f"measurements/meter/{day}") == expected


def test_people_who_start_at_once_get_different_numbers(lab):
    add_entered(lab, protocol_number="П-1")
    for instrument in "abc":
        add_card(lab, instrument)
    ledgers = {instrument: Ledger(lab.root) for instrument in "abc"}
    for ledger in ledgers.values():
        ledger.repository.all_sessions()  # each has seen the lab before any of them starts
    with ThreadPoolExecutor(3) as pool:
        started = list(pool.map(lambda instrument: begin(ledgers[instrument], instrument, date(2025, 7, 1)), "abc"))
    assert {number_in(lab, draft.key.path) for draft in started} == {"П-2", "П-3", "П-4"}
