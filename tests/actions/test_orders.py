"""Customers and orders through the commands: taking in, states, papers, handing over, and exact printing."""

import re

import pytest

from poverka.lab import index_files
from tests.actions.customers import ALFA, SERVICE, order, stored, two_customers
from tests.actions.gauges import DAY, gauge, verified
from tests.support import pdf_text, tree


@pytest.fixture
def lab(lab):
    two_customers(lab)
    return lab


@pytest.fixture
def trusting_indexes(monkeypatch):
    """Files count as settled at once, so that the indexes are really used."""
    monkeypatch.setattr(index_files, "SETTLING_TIME", 0)


def issue(lab, errors, **more):
    folders = verified(lab, errors, **more)
    lab.ok("seal", *folders)
    lab.commit()
    return folders


def shown(lab, day="2026-03-15"):
    report = lab.ok("order", "show", "17", "--as-of", day, "--format", "json").json
    return report["state"], [item["state"] for item in report["instruments"]]


def printed_serials(lab, *choice):
    (lab.root / "export/documents.pdf").unlink(missing_ok=True)
    ran = lab.ok("print", *choice)
    return sorted(set(re.findall(r"\b00[a-z]\b", pdf_text(lab.root / "export/documents.pdf")))), ran


def test_a_spreadsheet_joins_own_cards_makes_new_ones_and_asks_about_anothers(lab, tmp_path):
    sheet = tmp_path / "list.csv"
    sheet.write_text("№;Тип;Зав. №;Диапазон\n1;МП3-У;00a;\n2;МП3У;00s;\n3;МП3-У;777;0-2,5 МПа\n", "utf-8")
    before = tree(lab.root / "instruments")
    ran = lab.run("order", "new", "alfa", "--from", sheet)
    assert ran.status == 2
    assert "list.csv:3" in ran.err
    assert SERVICE in ran.err
    assert tree(lab.root / "instruments") == before
    assert not (lab.root / "orders").exists()

    lab.ok("order", "new", "alfa", "--from", sheet, "--others", "new", "--received", "10.03.2026")
    assert stored(lab, "orders/2026-001.yaml")["instruments"] == ["a", "мп3у-00s", "мп3-у-777"]
    assert stored(lab, "instruments/s.yaml")["customer"] == "service"
    card = stored(lab, "instruments/мп3-у-777.yaml")
    assert (card["name"], card["procedure"], card["customer"]) == ("Манометр", "mi-2124-90", "alfa")
    assert card["spec"]["upper_limit"] == 2.5
    assert "spec" not in stored(lab, "instruments/мп3у-00s.yaml")
    assert "мп3у-00s" not in "".join(lab.ok("check")[1:])

    assert "still in the open order 2026-001" in lab.run("order", "new", "alfa", "a").err
    assert lab.run("order", "add", "2026-001", "s").status == 2
    lab.ok("order", "add", "2026-001", "s", "--others", "move")
    assert stored(lab, "instruments/s.yaml")["customer"] == "alfa"


@pytest.mark.slow
def test_an_order_goes_from_waiting_to_handed_back_in_the_offices_round(lab, trusting_indexes):
    order(lab)
    assert shown(lab) == ("open", ["waiting", "waiting"])
    issue(lab, {"a": 0.01}, scope="до 1 МПа")
    (draft,) = verified(lab, {"b": 0.05}, conclusion="unfit")
    assert shown(lab, "2026-03-21") == ("late", ["done", "in-work"])
    assert lab.run("order", "close", "17").status == 2
    assert lab.run("order", "take-off", "17", "b").status == 2
    lab.ok("seal", draft)
    lab.commit()
    assert shown(lab, "2026-03-21") == ("ready", ["done", "unfit"])
    (listed,) = lab.ok("order", "list", "--format", "json").json["orders"]
    assert (listed["state"], listed["done"], listed["unfit"], listed["left"]) == ("ready", 1, 1, 0)

    lab.ok("order", "hand-over", "17", "a", "--note", "Курьер #1")
    assert "returned" not in stored(lab, "orders/17.yaml")
    entry = lab.ok("office", "handed-over", draft).out.split()[-1].rstrip(".")
    assert shown(lab)[0] == "returned"
    lab.ok("order", "act", "17")
    act = " ".join(pdf_text(lab.root / "export/act-17.pdf").split())
    assert all(words in act for words in (ALFA, "Курьер #1", "11.03.2027", "из них непригодных: 1"))
    assert act.count("в сокращённом объёме") == 1
    lab.ok("office", "undo", "--entry", entry)
    assert shown(lab)[0] == "ready"

    lab.ok("order", "receipt", "17", "--language", "en")
    receipt = pdf_text(lab.root / "export/receipt-17.pdf")
    assert all(words in receipt for words in ("Receipt", "0000000018", "00a", "00b"))


@pytest.mark.slow
def test_printing_takes_exactly_a_customers_documents_whoever_has_the_instrument_now(lab, trusting_indexes):
    order(lab, instruments=["a"])
    gauge(lab, "c", owner='ООО "Альфа"')
    gauge(lab, "d", owner="ООО «Бета»")
    issue(lab, dict.fromkeys("abcds", 0.01))
    assert printed_serials(lab, "--customer", "alfa")[0] == ["00a", "00b"]
    for name, customer in (("b", "service"), ("c", "alfa"), ("d", "alfa")):
        lab.edit(f"instruments/{name}.yaml", owner=None, customer=customer)

    serials, ran = printed_serials(lab, "--customer", "alfa")
    assert serials == ["00a", "00b", "00c"]
    assert f"measurements/d/{DAY}" in ran.err
    assert printed_serials(lab, "--customer", "service")[0] == ["00s"]
    assert printed_serials(lab, "--order", "17")[0] == ["00a"]
    _serials, ran = printed_serials(lab, "--owner", "Альфа")
    assert all(name in ran.out for name in (ALFA, SERVICE, 'ООО "Альфа"'))
    assert [lab.run("print", flag, "none").status for flag in ("--customer", "--order")] == [2, 2]


def test_owners_become_customers_by_spelling_and_no_seal_changes(lab):
    owners = {"c": 'ООО "Альфа"', "d": "ооо бета", "e": "ООО «Бета»", "f": "ООО «Бета»", "g": "Бета", "h": "Бета-Плюс"}
    for name, owner in owners.items():
        gauge(lab, name, owner=owner)
    issue(lab, {"d": 0.01})
    before = tree(lab.root / "measurements")
    lab.ok("customer", "from-owners")
    assert lab.git("status", "--porcelain") == ""

    lab.ok("customer", "from-owners", "--write")
    customers = [stored(lab, f"instruments/{name}.yaml")["customer"] for name in owners]
    assert customers == ["alfa", "бета", "бета", "бета", "бета", "бета-плюс"]
    assert stored(lab, "customers/бета.yaml") == {"name": "ООО «Бета»"}
    assert tree(lab.root / "measurements") == before
    lab.ok("check")


def test_a_draft_that_was_begun_before_its_order_joins_it(lab):
    (earlier,) = verified(lab, {"a": 0.01}, day="2026-03-09")
    (draft,) = verified(lab, {"a": 0.02})
    lab.ok("order", "new", "alfa", "a", "--received", "2026-03-10", "--number", "17")
    assert [stored(lab, f"{folder}/session.yaml").get("order") for folder in (earlier, draft)] == [None, "17"]


def test_a_customer_is_added_once_and_keeps_its_former_name(lab):
    assert "check digit" in lab.run("customer", "add", "--name", "Гамма", "--inn", "0000000017").err
    assert ALFA in lab.run("customer", "add", "--name", "Альфа, ООО").err
    lab.ok("customer", "change", "alfa", "--name", "АО «Омега»", "--publish-owner", "no")
    customer = stored(lab, "customers/alfa.yaml")
    assert (customer["other_names"], customer["publish_owner"], customer["inn"]) == ([ALFA], False, "0000000018")


def test_a_registers_owner_is_tied_to_the_customer_of_that_name(lab, tmp_path):
    register = tmp_path / "register.csv"
    rows = ["Наименование;Тип;Зав. №;Владелец", "Манометр;МП3-У;00a;ООО Альфа", "Весы;В;1;ООО Альфа", "Весы;В;2;Цех"]
    register.write_text("\n".join(rows), "utf-8")
    lab.ok("import", "register", register)
    assert stored(lab, "instruments/в-1.yaml")["customer"] == "alfa"
    assert stored(lab, "instruments/в-2.yaml")["owner"] == "Цех"


@pytest.mark.slow
def test_the_site_lists_open_orders_and_follows_a_customers_new_name(lab, trusting_indexes):
    order(lab)
    issue(lab, {"a": 0.01})
    lab.ok("build", "--no-pdf", "--as-of", "2026-03-21")
    page = (lab.root / "site/orders/index.html").read_text("utf-8")
    assert all(words in page for words in (ALFA, "просрочен", "готово", "ожидает"))
    assert "0000000018" not in page
    lab.edit("customers/alfa.yaml", name="АО «Омега»")
    lab.ok("build", "--no-pdf", "--as-of", "2026-03-21")
    assert "АО «Омега»" in (lab.root / "site/instruments/b/index.html").read_text("utf-8")
    issued = (lab.root / f"site/instruments/a/{DAY}/index.html").read_text("utf-8")
    assert "АО «Омега»" not in issued
    assert "journal/index.html?in_order=17" in issued
