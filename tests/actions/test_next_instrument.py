"""The next instrument of a type: what carries over, and that no card is joined unasked."""

import os
from datetime import date

import pytest
import yaml

from poverka.actions.finding import Finder
from poverka.actions.namesakes import Arrival
from poverka.actions.new import begin
from poverka.actions.next_instrument import NextOfType
from poverka.files.problems import LabError
from poverka.lab.cards import is_unnumbered
from poverka.lab.layout import SessionKey
from poverka.verification.ledger import Ledger
from tests.fixtures import synthetic, written
from tests.support import DAY, exact, tree

LAST = SessionKey("item", str(DAY))


@pytest.fixture
def bench(lab):
    """A lab of two verifiers, in which the second has just verified the first shop's gauge No. 1."""
    synthetic.start_lab(lab.root, written.STANDARDS)
    verifiers = synthetic.LAB["verifiers"] | {"verifier-2": {"name": "Второй", "authorised_until": date(2099, 1, 1)}}
    lab.edit("lab.yaml", verifiers=verifiers)
    add_gauge(lab, "item", DAY, serial="1", owner="Цех 1", owner_address="Корпус 1")
    lab.edit(
        f"{LAST.path}/session.yaml",
        verifier="verifier-2",
        kind="extraordinary",
        observations={"method": "b", "hold_time": 5},
        conditions={"temperature": 21.5, "humidity": 55, "pressure": "750 mmHg"},
    )
    return lab


def add_gauge(lab, instrument, day=date(2024, 1, 1), **card):
    verification = written.dial(exact(day))
    verification.card |= card
    return lab.add(verification, instrument)


def following(lab, like=LAST):
    return NextOfType(Ledger(lab.root), Finder(), like)


def card_of(lab, instrument):
    return yaml.safe_load((lab.root / f"instruments/{instrument}.yaml").read_bytes())


def session_of(lab, key):
    return yaml.safe_load((lab.root / key.path / "session.yaml").read_bytes())


def test_all_carries_over_but_readings_and_operations(bench):
    key = following(bench).start(Arrival("2", "Цех 1"))
    assert key.date == DAY
    assert session_of(bench, key) == {
        "kind": "extraordinary",
        "verifier": "verifier-2",
        "standards": {"reference": "digital-11"},
        "conditions": {"temperature": 21.5, "humidity": 55, "pressure": "750 mmHg"},
        "observations": {"method": "b"},
    }
    assert list(tree(bench.root / key.path)) == ["session.yaml"]
    card = card_of(bench, key.instrument)
    assert (card["serial"], card["owner"], card["owner_address"]) == ("2", "Цех 1", "Корпус 1")


@pytest.mark.parametrize(
    ("points", "rows"),
    [
        (["0", "0,25", "0,8", "1,25", "1,60"], ["0;;", "0,25;;", "0,8;;", "1,25;;", "1,6;;"]),
        (["0", "0,4012", "0,8", "1,2", "1,6"], []),  # the standard's readings
    ],
)
def test_the_verifiers_own_points_carry_over_without_their_readings(bench, points, rows):
    lines = "".join(f"{point};{point};{point}\n" for point in points)
    (bench.root / LAST.path / "readings.csv").write_text(f"point;up;down\n{lines}", "utf-8")
    files = tree(bench.root / following(bench).start(Arrival("2")).path)
    assert files.get("readings.csv", b"").decode().splitlines()[1:] == rows


def test_another_owner_gets_no_address_and_whoever_is_signed_in_verifies(bench):
    key = following(bench).start(Arrival("2", "Цех 2"), verifier="verifier-1")
    assert "owner_address" not in card_of(bench, key.instrument)
    assert session_of(bench, key)["verifier"] == "verifier-1"


@pytest.mark.parametrize("serial", ["007-А", "7а", "07 A", "https://lab.example/instruments/other/"])
def test_a_card_with_a_like_serial_is_never_joined_unasked(bench, serial):
    add_gauge(bench, "other", serial="007-А", owner="Цех 2")
    before = tree(bench.root)
    arrival = Arrival(serial, "Цех 1")
    assert [(found.card.owner, found.is_likely) for found in following(bench).namesakes(arrival)] == [("Цех 2", False)]
    for answer in ("", "same/item"):
        with pytest.raises(LabError, match="Say whether"):
            following(bench).start(arrival._replace(answer=answer))
    assert tree(bench.root) == before


@pytest.mark.parametrize(
    ("answer", "joins", "owners"),
    [("new", False, ("Цех 1", "Цех 2")), ("same/other", True, ("Цех 2",) * 2), ("moved/other", True, ("Цех 1",) * 2)],
)
def test_the_answer_decides_the_card_and_its_owner(bench, answer, joins, owners):
    add_gauge(bench, "other", serial="7", owner="Цех 2")
    key = following(bench).start(Arrival("7", "Цех 1", answer=answer))
    assert (key.instrument == "other") == joins
    assert (card_of(bench, key.instrument)["owner"], card_of(bench, "other")["owner"]) == owners


def test_a_serial_that_is_typed_twice_leads_to_the_draft_that_it_has(bench):
    first = following(bench).start(Arrival("2", "Цех 1"))
    (namesake,) = following(bench).namesakes(Arrival("2", "Цех 1"))
    assert not namesake.is_likely
    assert following(bench).start(Arrival("2", "Цех 1", answer=namesake.answer("same"))) == first


def test_no_serial_is_known_in_any_spelling():
    none = ["б/н", "Б\\Н", "б.н.", "бн", "б/№", "без №", "Без номера", "нет номера", "н/д", "b/n", "N/A", "—", ",|y"]
    assert [serial for serial in none if not is_unnumbered(serial)] == []
    assert [serial for serial in ("1", "0", "Н", "БН-1", "№ 5", "АН") if is_unnumbered(serial)] == []


def test_unnumbered_gauges_each_get_a_card_and_only_their_owners_old_ones_are_offered(bench):
    add_gauge(bench, "other", serial="б/н", owner="Цех 2")
    keys = [following(bench).start(Arrival(serial, "Цех 1")) for serial in ("б/н", "Б/Н", "без №")]
    assert len({key.instrument for key in keys} - {"other"}) == 3
    assert [namesake.card.id for namesake in following(bench).namesakes(Arrival("б.н.", "Цех 2"))] == ["other"]
    assert "twin-card" not in [notice["code"] for notice in bench.report().notices]


@pytest.mark.parametrize(
    ("last_kind", "conclusion", "kind"), [("initial", "fit", "periodic"), ("periodic", "unfit", "repair")]
)
def test_an_instruments_own_past_overrules_the_carried_kind(bench, last_kind, conclusion, kind):
    folder = add_gauge(bench, "other", serial="7")
    bench.edit(folder / "session.yaml", conclusion=conclusion)
    bench.edit(f"{LAST.path}/session.yaml", kind=last_kind)
    assert session_of(bench, following(bench).start(Arrival("7", answer="same/other")))["kind"] == kind


def test_a_standard_that_is_too_coarse_for_the_next_one_does_not_carry_over(bench):
    add_gauge(bench, "fine", serial="7", spec={"unit": "MPa", "upper_limit": 0.1, "accuracy_class": 0.6})
    assert "standards" not in session_of(bench, following(bench).start(Arrival("7", answer="same/fine")))


def test_a_session_that_was_sealed_on_an_earlier_day_hands_on_neither_its_date_nor_its_conditions(bench):
    record = bench.issue(written.dial(exact(date(2024, 1, 1))), "old") / "record.json"
    os.utime(record, (1_704_200_000, 1_704_200_000))
    key = following(bench, SessionKey("old", "2024-01-01")).start(Arrival("2"))
    assert key.date == date.today()
    assert "conditions" not in session_of(bench, key)


@pytest.mark.parametrize(
    ("card", "kind"),
    [
        ({}, "initial"),
        ({"imported": True}, "periodic"),
        ({"certificates": [{"number": "1", "issued": date(2020, 1, 1), "valid_until": date(2021, 1, 1)}]}, "periodic"),
    ],
)
def test_an_instrument_that_has_been_in_service_is_periodic(bench, card, kind):
    synthetic.write_yaml(bench.root / "instruments/new.yaml", card_of(bench, "item") | {"serial": "2"} | card)
    assert session_of(bench, begin(Ledger(bench.root), "new", DAY).key)["kind"] == kind


def test_a_search_for_no_serial_leads_straight_to_no_card(bench):
    add_gauge(bench, "unnumbered", serial="б/н")
    repository = Ledger(bench.root).repository
    matches = Finder().find(repository, "б/н")
    assert (matches.cards[0].id, matches.one_exact) == ("unnumbered", False)


def test_the_command_lists_the_cards_and_joins_one_only_by_its_id(bench):
    add_gauge(bench, "other", serial="007", owner="Цех 2")
    refused = bench.run("next", LAST.path, "7")
    assert refused.status == 2
    assert "(owner: Цех 2)" in refused.err
    assert "leave `--card` out" in bench.run("next", LAST.path, "8", "--card", "other").err
    assert f"measurements/other/{DAY}" in bench.ok("next", LAST.path, "7", "--card", "other").out
    assert card_of(bench, "other")["owner"] == "Цех 2"
