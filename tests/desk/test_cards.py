"""The forms of cards and of the lab, and a draft's standards and date, through Flask's test client."""

import re
from datetime import date

import pytest
import yaml
from lxml import html

from poverka.desk.app import application
from poverka.desk.state import Desk
from poverka.lab.layout import SessionKey
from poverka.lab.trays import new_tray, save_tray
from poverka.verification.ledger import Ledger
from tests.fixtures import synthetic, written
from tests.support import DAY, exact, replace_in, tree

DRAFT = f"/sessions/item/{DAY}"
NEW_STANDARD = f"/card?serves=mi-2124-90/reference&draft=item/{DAY}"
STANDARD = {
    "name": "Манометр",
    "type": "МЦ",
    "serial": "5",
    "certificates.0.number": "1",
    "certificates.0.issued": "01.01.2020",
    "certificates.0.valid_until": "01.01.2099",
}
EXPIRED = [{"number": "1", "issued": date(2019, 1, 1), "valid_until": date(2020, 1, 1)}]
RAW_NAMES = re.compile(r"\.yaml|\w/\w+\.|spec\.|certificates\.|verifiers\.|absolute_error|vacuum_unread|`|\\S|\bgit\b")


@pytest.fixture
def bench(lab):
    """A lab with one standard, and a draft of a gauge of 1.6 MPa and class 1.5."""
    for card in (lab.root / "instruments").iterdir():
        card.unlink()
    synthetic.start_lab(lab.root, ["digital-11"])
    lab.add(written.dial(exact()))
    return lab


@pytest.fixture
def client(bench):
    return application(Desk(bench.root, "en")).test_client()


def opened(client, address):
    answer = client.get(address)
    assert answer.status_code == 200
    return html.fromstring(answer.text)


def form_at(client, address):
    """What a page's form would send, were nothing typed."""
    (form,) = opened(client, address).xpath("//form[@data-keep]")
    return {name: value or "" for name, value in form.fields.items()}


def said(answer):
    """The words of a page's alerts."""
    return " ".join(alert.text_content() for alert in html.fromstring(answer.text).xpath("//*[@role='alert']"))


def read(bench, file):
    return yaml.safe_load((bench.root / file).read_bytes())


def standards_listed(client):
    """Each standard's words. A lab's only one is shown as text, once it is chosen."""
    (box,) = opened(client, DRAFT).xpath("//*[@data-box='standards.reference']")
    if box.xpath("output"):
        return {box.xpath("string(input/@value)"): box.xpath("string(output)")}
    return {option.get("value"): option.text for option in box.xpath("select/option[@value!='']")}


def link_to(client, words):
    (address,) = opened(client, DRAFT).xpath(f"//details[@open]//a[text()='{words}']/@href")
    return address.partition("#")[0]


@pytest.mark.parametrize(
    ("typed", "stored"),
    [("1 кПа", "1 кПа"), ("±0,002 МПа", "0,002 МПа"), ("0,15 % от 2,5 МПа", "0.00375 МПа")],
)
def test_a_standards_error_is_understood(bench, client, typed, stored):
    assert client.post(NEW_STANDARD, data=STANDARD | {"spec.absolute_error": typed}).location == DRAFT
    assert read(bench, "instruments/мц-5.yaml")["spec"] == {"absolute_error": stored}
    assert standards_listed(client)["мц-5"].startswith("✓")


@pytest.mark.parametrize(
    ("address", "typed", "reason"),
    [
        (NEW_STANDARD, "0,15 %", "what it is a share of"),
        (NEW_STANDARD, "0,15", "write its unit"),
        (NEW_STANDARD, "0,15 % от 6", "write its unit"),
        (NEW_STANDARD, "0,15 мА", "does not fit here"),
        (NEW_STANDARD, "кл. 0,15", "not a number"),
        ("/card?serves=mi-1802-87/reference", "0,15%", "what it is a share of"),
        ("/card?instrument=digital-11", "0,15 %", "what it is a share of"),
        ("/card?instrument=digital-11", "2", "write its unit"),
    ],
)
def test_a_standards_error_is_refused_where_it_is_typed(bench, client, address, typed, reason):
    before = tree(bench.root)
    answer = client.post(address, data=form_at(client, address) | STANDARD | {"spec.absolute_error": typed})
    (box,) = html.fromstring(answer.text).xpath("//*[@data-box='spec.absolute_error']")
    assert reason in box.text_content()
    assert tree(bench.root) == before


@pytest.mark.parametrize("note", ["imported from Germany", "imported: true", "kept by procedure 5"])
def test_no_note_hides_a_standard(bench, client, note):
    bench.edit("instruments/digital-11.yaml", note=note, standard_number=None, spec=None, certificates=None)
    bench.edit(f"measurements/item/{DAY}/session.yaml", standards=None)
    assert "digital-11" in standards_listed(client)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"spec": {"absolute_error": "0,15 %"}}, "the unit % does not fit"),
        ({"spec": {"relative_error": 0.15}}, "does not give “Limit of absolute error”"),
        ({"spec": {"absolute_error": "7 kPa"}}, "not accurate enough"),  # over a quarter of 24 kPa
        ({"spec": {"absolute_error": "1 kPa", "upper_limit": "600 kPa"}}, "its range ends at 600 kPa"),
        ({"certificates": EXPIRED}, "the last one ended on 01.01.2020"),
        ({"retired": date(2024, 1, 1)}, "out of service since 01.01.2024"),
        ({"manufacture_year": "давно"}, "Year of manufacture: “давно” is not a number"),
    ],
)
def test_an_unsuitable_standard_is_listed_with_its_reason_and_never_chosen(bench, client, changes, reason):
    bench.edit("instruments/digital-11.yaml", **changes)
    listed = standards_listed(client)["digital-11"]
    assert listed.startswith("✕")
    assert reason in listed
    assert not RAW_NAMES.search(opened(client, DRAFT).xpath("string(//main)"))
    client.post("/instruments/item/verify", data={"day": "11.06.2025"})
    assert "standards" not in read(bench, "measurements/item/2025-06-11/session.yaml")


def test_two_standards_that_are_judged_together_are_said_to_fail_together(bench, client):
    synthetic.start_lab(bench.root, written.STANDARDS)
    bench.add(written.transmitter(exact()))
    bench.edit("instruments/ammeter-12.yaml", spec={"absolute_error": "1 mA"})
    listed = standards_listed(client)
    assert "together with the other standards" in listed["digital-11"]
    assert "another quantity" in listed["ammeter-12"]


def test_an_expired_standard_leads_to_its_renewal_and_back(bench, client):
    bench.edit("instruments/digital-11.yaml", certificates=EXPIRED)
    bench.edit(f"measurements/item/{DAY}/session.yaml", standards=None)
    address = link_to(client, "Enter its new certificate")
    renewal = {name.replace(".0.", ".1."): text for name, text in STANDARD.items() if "." in name}
    assert client.post(address, data=form_at(client, address) | renewal).location == DRAFT
    assert bench.session(f"measurements/item/{DAY}")["verdict"] == "fit"


def test_a_standard_that_is_added_from_a_tray_serves_all_its_drafts(bench, client):
    bench.add(written.dial(exact()), "second")
    bench.edit("instruments/digital-11.yaml", certificates=EXPIRED)
    drafts = [SessionKey(instrument, str(DAY)) for instrument in ("item", "second")]
    tray = new_tray()._replace(drafts=drafts)
    save_tray(Ledger(bench.root).repository, tray)
    (address,) = opened(client, f"/trays/{tray.id}").xpath("//details[@open]//a[text()='Add a standard']/@href")
    assert client.post(address, data=STANDARD | {"spec.absolute_error": "1 kPa"}).location == f"/trays/{tray.id}"
    assert [read(bench, f"{key.path}/session.yaml")["standards"] for key in drafts] == [{"reference": "мц-5"}] * 2


def test_a_mistyped_key_of_a_standard_is_mended_at_the_desk(bench, client):
    replace_in(bench.root / "instruments/digital-11.yaml", "absolute_error", "absolute_eror")
    address = link_to(client, "Mend its card")
    mended = {"spec.absolute_eror": "", "spec.absolute_error": "1 kPa"}
    assert client.post(address, data=form_at(client, address) | mended).location == DRAFT
    assert bench.session(f"measurements/item/{DAY}")["verdict"] == "fit"


@pytest.mark.parametrize(
    ("address", "typed", "boxes"),
    [
        (NEW_STANDARD, {"serial": "5", "certificates.0.issued": "вчера"}, 5),
        (NEW_STANDARD, STANDARD | {"spec.absolute_error": "1 kPa", "certificates.0.valid_until": "01.01.2019"}, 1),
        ("/settings", {"site_url": "lab.example", "verifiers.verifier-2.name": "Второй"}, 2),
    ],
)
def test_every_slip_is_named_at_its_box_in_the_screens_words(client, address, typed, boxes):
    answer = client.post(address, data=form_at(client, address) | typed)
    assert len(html.fromstring(answer.text).xpath("//*[@aria-invalid]")) == boxes
    assert not RAW_NAMES.search(said(answer))


def test_a_new_card_with_a_known_serial_is_written_only_on_the_verifiers_word(bench, client):
    bench.edit("instruments/item.yaml", serial="007", owner="Цех 1")
    typed = {"serial": "7", "owner": "Цех 2"}
    before = tree(bench.root)
    (form,) = html.fromstring(client.post("/card?like=item", data=typed).text).xpath("//form[@data-keep]")
    assert "Цех 1" in form.xpath("string(//*[@role='radiogroup'])")
    answered = typed | {"asked_about": form.fields["asked_about"], "answer": "new"}
    client.post("/card?like=item", data=answered | {"serial": "07"})  # which it was not asked about
    assert tree(bench.root) == before
    instrument = client.post("/card?like=item", data=answered).location.rpartition("/")[2]
    assert len(tree(bench.root)) == len(before) + 1
    assert "Цех 2" in opened(client, f"/instruments/{instrument}").xpath("string(//main)")


def test_a_card_from_a_register_is_completed_on_the_way_to_its_draft(bench, client):
    imported = {"name": "Манометр", "type": "МП (пример)", "serial": "9", "owner": "Цех 2", "imported": True}
    synthetic.write_yaml(bench.root / "instruments/old.yaml", imported)
    typed = {"serial": "9", "owner": "Цех 3", "day": "10.06.2025", "asked_about": "9 | Цех 3 | ", "answer": "moved/old"}
    address = client.post(f"{DRAFT}/next", data=typed).location
    assert read(bench, "instruments/old.yaml") == imported
    assert client.post(address, data=form_at(client, address) | {"start": ""}).location == f"/sessions/old/{DAY}"
    card = read(bench, "instruments/old.yaml")
    assert (card["owner"], card["procedure"], card["spec"]["upper_limit"]) == ("Цех 3", "mi-2124-90", 1.6)


def test_a_customers_gauge_with_an_earlier_certificate_is_no_standard(bench, client):
    bench.add(written.dial(exact()), "other")
    bench.edit("instruments/other.yaml", serial="2", owner="Цех 2", certificates=EXPIRED)
    assert list(standards_listed(client)) == ["digital-11"]


def test_only_a_card_that_nothing_rests_on_is_deleted(bench, client):
    for serial in ("sent", "slip"):
        client.post("/card?like=item", data={"serial": serial})
        if serial == "sent":
            bench.commit()
    for instrument in ("item", "digital-11", "мп-пример-sent", "мп-пример-slip"):
        client.post(f"/instruments/{instrument}/discard")
    assert sorted(tree(bench.root / "instruments")) == ["digital-11.yaml", "item.yaml", "мп-пример-sent.yaml"]


def test_a_stale_form_keeps_what_another_has_saved(bench, client):
    address = "/card?instrument=digital-11"
    stale = form_at(client, address)
    certificate = {"certificates.1.issued": "01.01.2021", "certificates.1.valid_until": "01.01.2022"}
    client.post(address, data=stale | certificate | {"certificates.1.number": "А", "note": "Шкаф 2"})
    client.post(address, data=stale | certificate | {"certificates.1.number": "Б", "owner": "Мы"})
    card = read(bench, "instruments/digital-11.yaml")
    assert (card["note"], card["owner"]) == ("Шкаф 2", "Мы")
    assert [certificate["number"] for certificate in card["certificates"]] == ["ПРИМЕР-11", "А", "Б"]


@pytest.mark.parametrize(
    ("address", "file", "other"),
    [("/card?instrument=item", "instruments/item.yaml", "note"), ("/settings", "lab.yaml", "address")],
)
def test_two_changes_to_one_box_are_shown_before_either_is_lost(bench, client, address, file, other):
    stale = form_at(client, address)
    client.post(address, data=stale | {"name": "Первое", other: "Прочее"})
    answer = client.post(address, data=stale | {"name": "Второе"})
    assert "changed meanwhile to “Первое”" in said(answer)
    assert read(bench, file)["name"] == "Первое"

    (form,) = html.fromstring(answer.text).xpath("//form[@data-keep]")
    client.post(address, data={name: value or "" for name, value in form.fields.items()})
    assert (read(bench, file)["name"], read(bench, file)[other]) == ("Второе", "Прочее")


def test_a_draft_takes_all_its_files_to_another_date(bench, client):
    bench.add(written.dial(exact(date(2025, 6, 9))))
    files = tree(bench.root / f"measurements/item/{DAY}")
    assert client.post(f"{DRAFT}/date", data={"day": "31.06.2025"}).location == DRAFT
    assert client.post(f"{DRAFT}/date", data={"day": "09.06.2025"}).location == "/sessions/item/2025-06-09-2"
    assert tree(bench.root / "measurements/item/2025-06-09-2") == files
    assert not (bench.root / f"measurements/item/{DAY}").exists()


@pytest.mark.parametrize("is_sealed", [True, False])
def test_what_is_sealed_or_sent_keeps_its_date(bench, client, is_sealed):
    if is_sealed:
        bench.ok("seal", f"measurements/item/{DAY}")
    else:
        bench.commit()
    assert "It was not done" in said(client.post(f"{DRAFT}/date", data={"day": "09.06.2025"}, follow_redirects=True))
    assert [folder.name for folder in (bench.root / "measurements/item").iterdir()] == [str(DAY)]


def test_a_last_year_that_may_be_mistyped_is_pointed_out_on_the_card_and_on_the_draft(bench, client):
    doubt = "31.12.2207 is unusually long after 01.01.2000"
    assert "unusually long" not in bench.ok("check").out
    replace_in(bench.root / "instruments/digital-11.yaml", "2099-12-31", "2207-12-31")
    for address in ("/instruments/digital-11", DRAFT):
        assert doubt in opened(client, address).text_content()
    checked = bench.ok("check", "instruments/digital-11.yaml")
    assert f"certificates.valid_until: {doubt}" in " ".join((checked.out + checked.err).split())
