"""Customers' and orders' files: what they give to cards, sessions and exports, and what is refused in them."""

import json

import pytest

from poverka.lab.customers import inn_fault, spelling_key
from tests.actions.customers import ALFA, order, stored, two_customers
from tests.actions.gauges import DAY, verified
from tests.actions.team import Team, stage


@pytest.fixture
def lab(lab):
    two_customers(lab)
    return lab


def test_an_inn_is_held_to_its_check_digits():
    # Worked by hand: 1 × 8 = 8; and 1 × 8 = 8, then 1 × 6 + 8 × 8 = 70, which leaves 4.
    assert [inn_fault(inn) for inn in ("0000000018", "000000000184", "7707083893", "500100732259")] == [None] * 4
    assert all(map(inn_fault, ("0000000017", "000000000185", "000000000174", "12345", "00000000１8")))


def test_spellings_of_one_name_are_together_and_other_names_apart():
    alike = ("ООО «Альфа»", 'ооо "АЛЬФА"', "Альфа, ООО", "OOO Aльфа", "Общество с ограниченной ответственностью Альфа")
    assert len(set(map(spelling_key, alike))) == 1
    apart = ("ООО «Альфа»", "ООО «Альфа-Сервис»", "АО «Альфа»", "Цех 1-2", "Цех 12", "Цех 13")
    assert len(set(map(spelling_key, apart))) == len(apart)


@pytest.mark.parametrize(
    ("file", "text", "code", "line"),
    [
        ("customers/alfa.yaml", "name: Альфа\ninn: 0000000017\n", "bad-value", 2),
        ("customers/alfa.yml", "name: Альфа\n", "unknown-file", None),
        ("instruments/x.yaml", "name: Весы\ntype: В\nserial: 1\ncustomer: alpha\n", "unknown-customer", 4),
        ("orders/1.yaml", "received: 2026-03-10\ncustomer: beta\n", "unknown-customer", 2),
        ("orders/1.yaml", "customer: alfa\ninstruments:\n  - a\n  - c\n", "no-card", 4),
        ("orders/1.yaml", "customer: alfa\ninstruments:\n  - a\n  - a\n", "bad-value", 4),
        ("orders/1.yaml", "customer: alfa\nreceived: 2026-03-10\ndue: 2026-03-09\n", "bad-date", 3),
    ],
)
def test_a_bad_value_is_reported_at_its_line(lab, file, text, code, line):
    (lab.root / file).parent.mkdir(exist_ok=True)
    (lab.root / file).write_text(text, "utf-8")
    problems = lab.run("check", "--format", "json").json["problems"]
    assert [(problem["code"], problem["file"], problem["line"]) for problem in problems] == [(code, file, line)]


def test_a_session_gets_its_open_order_and_must_be_in_the_one_that_it_names(lab):
    order(lab, instruments=["a"])
    order(lab, "16", instruments=["b"], returned="2026-03-11")
    folders = verified(lab, {"a": 0.01, "b": 0.01})
    assert [stored(lab, f"{folder}/session.yaml").get("order") for folder in folders] == ["17", None]
    for name, code in (("17", "not-in-order"), ("18", "unknown-order")):
        lab.edit(f"{folders[1]}/session.yaml", order=name)
        (problem,) = lab.run("check", "--format", "json").json["problems"]
        assert (problem["code"], problem["column"]) == (code, "order")
    lab.ok("new", "a", "--date", "2026-03-13")
    assert str(stored(lab, "measurements/a/2026-03-13/session.yaml")["order"]) == "17"


@pytest.mark.slow
def test_a_seal_keeps_its_owner_and_a_refusal_keeps_the_name_out_of_the_register(lab, tmp_path_factory):
    lab.ok("seal", *verified(lab, {"a": 0.01, "s": 0.01}))
    lab.edit("customers/alfa.yaml", name="ООО «Новая Альфа»")
    lab.commit()
    lab.ok("check")
    assert json.loads((lab.root / f"measurements/a/{DAY}/record.json").read_bytes())["facts"]["card"]["owner"] == ALFA

    def exported_owners():
        out = tmp_path_factory.mktemp("export")
        lab.ok("export", "arshin", "--protocol", "--out", out)
        xml = next(out.glob("*.xml")).read_text("utf-8")
        assert xml.count("</gost:content>") == xml.count("<gost:miOwner>")
        return xml.count("<gost:miOwner>")

    assert exported_owners() == 2
    lab.edit("customers/alfa.yaml", publish_owner=False)
    assert exported_owners() == 1
    lab.edit("instruments/s.yaml", publish_owner=False)
    assert exported_owners() == 0


@pytest.mark.slow
def test_a_customer_and_an_order_go_with_their_first_session_and_other_cards_with_their_own(tmp_path):
    team = Team(tmp_path)
    lab = team.verifier
    two_customers(lab)
    order(lab)
    first, second = verified(lab, {"a": 0.01, "b": 0.01})
    lab.ok("submit", first)
    team.approve(first)
    arrived = [path.name for folder in ("customers", "orders") for path in (team.head.root / folder).iterdir()]
    assert arrived == ["alfa.yaml", "17.yaml"]
    assert "the card of b is not here yet" in "".join(team.head.ok("check")[1:])

    lab.ok("submit")
    team.approve(second)
    team.approve("instruments/s.yaml")
    assert stage(team.head, second) == ("issued", "head", None)
    assert "not here yet" not in "".join(team.head.ok("check")[1:])
