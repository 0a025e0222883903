"""Uploads for the state register, the numbers that it gives back, and its deadlines."""

import base64
import json
from datetime import date

import pytest
from lxml import etree
from pypdf import PdfReader

from poverka.files.spreadsheets import xlsx_bytes
from tests.fixtures.instruments import force, mcleod, pneumatic
from tests.support import exact, shared, tree

XSD = "schemas/arshin/import.2022-12-21.xsd"


def stickered(make=pneumatic, day=date(2025, 6, 10), card=None, **more):
    """A verification with the sticker that the XSD requires."""
    v = make(exact(day, **more))
    v.session["sticker"] = "00000000012"
    v.card |= card or {}
    return v


def export(lab, *options):
    """The records of a valid export, with the namespace dropped from their tags."""
    ran = lab.ok("export", "arshin", "--out", "out", *options)
    records = []
    for path in sorted((lab.root / "out").glob("*.xml")):
        root = etree.parse(path).getroot()
        path.unlink()
        for element in root.iter():
            element.tag = etree.QName(element).localname
        records += root
    return records, ran.err


def test_every_shape_of_record_is_valid_against_the_schema(lab):
    lab.edit("instruments/gauge-10.yaml", standard_number="гэт23-2010")
    lab.edit("instruments/setter-09.yaml", standard_number="12345.06.1Р.00012345")
    lab.edit("instruments/amplifier-07.yaml", standard_number=None, registry_number="79841-20")
    unfit = stickered(wear=1.5, card={"owner": "<Завод> & Ко"})
    unfit.session["conclusion"] = "unfit"
    scheme = {"kind": "gps", "title": "Схема", "npe_number": "гэт49-2016", "rank": "2Р", "own": True}
    verifications = {
        "a": stickered(initial=True, card={"manufacture_year": 2019}),
        "b": unfit,
        "c": stickered(force),
        "d": stickered(mcleod, card={"standard_number": "12345.06.2Р.00000001"}),
        "e": stickered(mcleod, card={"scheme": scheme, "manufacture_year": 2020}),
    }
    for name, v in verifications.items():
        lab.issue(v, name)
    records, warnings = export(lab, "--protocol", "--schema", shared(XSD))
    initial, notice, reduced, known_standard, new_standard = records
    assert "do not upload" in warnings

    assert initial.findtext("type") == "1"
    assert initial.findtext("vrfDate") == "2025-06-10"
    assert initial.findtext("validDate") == "2026-06-09"
    assert initial.findtext("applicable/stickerNum") == "00000000012"
    assert initial.findtext("means/npe/number") == "гэт23-2010"
    assert initial.findtext("means/mieta/number") == "12345.06.1Р.00012345"
    assert initial.findtext("conditions/hymidity") == "58 %"
    assert initial.findtext(".//manufactureNum") == "0001"

    assert notice.findtext("type") == "2"
    assert notice.find("validDate") is None
    assert notice.findtext("miOwner") == "<Завод> & Ко"
    assert "1,50 %" in notice.findtext("inapplicable/reasons")

    assert reduced.findtext("brief_procedure/characteristics") == "только сжатие"
    assert reduced.findtext("means/uve/number") == "3.1.ААА.0005.2016"
    assert reduced.findtext("means/mis/mi/typeNum") == "79841-20"

    assert known_standard.findtext("miInfo/etaMI/regNumber") == "12345.06.2Р.00000001"
    assert new_standard.findtext("miInfo/etaMI/primaryRec/gps/rank") == "2Р"


def test_the_protocol_is_the_sites_and_an_export_is_deterministic(lab):
    lab.issue(stickered())
    lab.ok("build")
    (record,), _warnings = export(lab, "--protocol")
    on_site = (lab.root / "site/instruments/item/2025-06-10/protocol.pdf").read_bytes()
    assert base64.b64decode(record.findtext("protocol/content")) == on_site
    for kind in ("arshin", "dcc", "table"):
        lab.ok("export", kind, "--out", "one")
        lab.ok("export", kind, "--out", "two")
    assert tree(lab.root / "one")
    assert tree(lab.root / "one") == tree(lab.root / "two")


def test_without_a_sticker_the_element_is_left_out_with_a_warning(lab):
    lab.issue(pneumatic(exact()))
    (record,), warnings = export(lab)
    assert record.find(".//stickerNum") is None
    assert "stickerNum" in warnings
    assert lab.run("export", "arshin", "--out", "out", "--schema", shared(XSD)).status == 2
    assert tree(lab.root / "out") == {}


@pytest.mark.parametrize(
    ("file", "change", "named"),
    [
        ("instruments/item.yaml", {"owner": "я" * 513}, "owner"),
        ("instruments/item.yaml", {"serial": "1" * 129}, "serial"),
        ("instruments/item.yaml", {"registry_number": None}, "registry_number"),
        ("lab.yaml", {"mark": "AАА"}, "Latin"),
        ("lab.yaml", {"mark": "абв"}, "mark"),
        ("instruments/gauge-10.yaml", {"standard_number": "3.1.ZЯA.0010.2016"}, "Latin"),
        ("instruments/gauge-10.yaml", {"standard_number": "7"}, "standard_kind"),
    ],
)
def test_a_bad_field_is_named_nothing_is_written_and_mending_the_card_helps(lab, file, change, named):
    folder = lab.add(stickered())
    sound = (lab.root / file).read_bytes()
    lab.edit(file, **change)
    assert named in lab.ok("seal", folder).err
    ran = lab.run("export", "arshin", "--out", "out")
    assert ran.status == 2
    assert file in ran.err
    assert named in ran.err
    assert not (lab.root / "out").exists()
    if named != "standard_kind":
        (lab.root / file).write_bytes(sound)
        _records, warnings = export(lab)
        assert "today's is sent" in warnings


def test_only_sealed_standing_unregistered_sessions_go_unless_chosen(lab):
    folders = [lab.issue(stickered(day=date(2025, month, 1))) for month in (1, 2, 3)]
    lab.add(stickered(day=date(2025, 4, 1)))
    lab.ok("register", folders[0], "7")
    lab.ok("annul", folders[1], "--reason", "Ошибка")
    for options, days in (
        ((), ["2025-03-01"]),
        ((folders[0],), ["2025-01-01"]),
        (("--since", "01.01.2025", "--until", "2025-02-28"), ["2025-01-01"]),
    ):
        records, _warnings = export(lab, *options)
        assert [record.findtext("vrfDate") for record in records] == days


@pytest.mark.parametrize(
    ("limits", "files"), [({"max_records": 2}, 3), ({"max_bytes": 2500}, 5), ({"max_bytes": 100}, 0)]
)
def test_files_are_split_at_both_limits(lab, limits, files):
    for n in range(5):
        lab.add(stickered(), f"item-{n}")
    lab.ok("seal", "measurements")
    lab.edit("lab.yaml", arshin=limits)
    assert lab.run("export", "arshin", "--out", "out").status == (0 if files else 2)
    written = tree(lab.root / "out").values()
    assert len(written) == files
    assert all(len(data) <= limits.get("max_bytes", 5e6) for data in written)
    assert sum(len(etree.fromstring(data)) for data in written) == (5 if files else 0)


@pytest.mark.slow
def test_a_number_goes_onto_the_documents(lab):
    v = stickered(wear=1.5)
    v.session["conclusion"] = "unfit"
    fit = lab.issue(stickered())
    unfit = lab.issue(v, "other")
    assert lab.run("register", unfit, "С-ААА/10-06-2025/5").status == 2  # a certificate's number
    lab.ok("register", unfit, "И-ААА/10-06-2025/5")
    assert lab.run("register", fit, "5").status == 2  # another session has it
    assert lab.run("register", unfit, "6").status == 2  # it has another
    assert lab.run("register", lab.add(stickered(), "draft"), "9").status == 2
    lab.ok("register", fit, "0123")
    lab.ok("register", fit, "0123")
    lab.ok("build")
    for address, number in (
        ("item/2025-06-10/certificate.pdf", "С-ААА/10-06-2025/0123"),
        ("other/2025-06-10/notice.pdf", "И-ААА/10-06-2025/5"),
    ):
        assert number in PdfReader(lab.root / "site/instruments" / address).pages[0].extract_text()


def write_table(path, rows):
    """As a spreadsheet, or as the CSV that a Russian Excel saves."""
    if path.suffix == ".xlsx":
        path.write_bytes(xlsx_bytes("a", rows))
    else:
        lines = [";".join(map(str, row)) for row in rows]
        path.write_bytes("\n".join(lines).encode("cp1251"))


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_many_numbers_are_matched_and_any_doubt_writes_nothing(lab, tmp_path, suffix):
    for name, serial in (("a", "0012"), ("b", "13"), ("c", "77"), ("d", "77")):
        lab.issue(stickered(card={"serial": serial}), name)
    rows = [
        ["Организация", "Регистрационный номер типа СИ", "Заводской номер", "Дата поверки", "Номер свидетельства"],
        ["Мы", "00000-00", 12, date(2025, 6, 10), "С-ААА/10-06-2025/501"],
        ["Мы", "00000-00", "13", "10.06.2025", 502],
    ]
    path = tmp_path / f"numbers.{suffix}"
    ambiguous = ["Мы", "00000-00", "77", "2025-06-10", 503]
    unmatched = ["Мы", "00000-00", "13", "2025-06-11", 503]
    for doubtful in (ambiguous, unmatched):
        write_table(path, [*rows, doubtful])
        ran = lab.run("register", path)
        assert ran.status == 2
        assert ":4: " in ran.err
        assert list(lab.root.rglob("registration.yaml")) == []

    write_table(path, rows)
    assert ":4: " not in lab.ok("register", path).err
    assert len(list(lab.root.rglob("registration.yaml"))) == 2
    assert [session["number"][-3:] for session in lab.report().sessions[:2]] == ["501", "502"]


def test_old_instruments_latin_ciphers_and_attested_standards(lab):
    lab.edit("instruments/gauge-10.yaml", standard_number="3.1.ZZM.0021.2012")
    cards = {
        "a": {"registry_number": None, "type_basis": "attested", "owner": None},
        "b": {"registry_number": None, "type_basis": "before-1993", "serial": "б/н", "inventory_number": "0042"},
        "c": {"standard_number": "3.1.ААА.0777.2016"},
    }
    for name, card in cards.items():
        lab.issue(stickered(card=card), name)
    (attested_type, old_type, attested_standard), _warnings = export(lab, "--schema", shared(XSD))
    assert attested_type.find("miOwner") is None
    assert "3.1.ZZM.0021.2012" in [number.text for number in attested_type.findall("means/uve/number")]
    assert attested_type.findtext(".//crtmitypeTitle")
    assert attested_type.findtext(".//crtmitypeTitle") == old_type.findtext(".//milmitypeTitle")
    assert old_type.findtext(".//inventoryNum") == "0042"
    assert attested_standard.find(".//etaMI") is None
    assert attested_standard.find(".//singleMI") is not None


def test_after_repair_is_periodic_from_a_day_that_the_lab_can_move_and_issued_papers_stay(lab):
    def repaired(name, day):
        v = pneumatic(exact(day, initial=True))
        v.session["kind"] = "repair"
        record = json.loads((lab.issue(v, name) / "record.json").read_bytes())
        return record["frozen"]["documents"]["facts"]["kind"]

    assert repaired("a", date(2025, 2, 28)) == ["первичная после ремонта"]
    assert repaired("b", date(2025, 3, 1)) == ["периодическая, после ремонта"]
    records, _warnings = export(lab)
    assert [record.findtext("type") for record in records] == ["1", "2"]
    before, after = lab.report().sessions
    assert before["checks"][0]["limit"] == after["checks"][0]["limit"]
    lab.edit("lab.yaml", arshin={"repair_is_periodic_from": "01.01.2030"})
    records, warnings = export(lab)
    assert [record.findtext("type") for record in records] == ["1", "1"]
    assert "periodic, after repair" in warnings
    lab.ok("check")


def test_deadlines_count_public_holidays_the_labs_own_days_and_dated_terms(lab):
    def deadline(**settings):
        lab.edit("lab.yaml", **settings)
        dues = lab.ok("due", "--format", "json").json["due"]
        return next(due["until"] for due in dues if due["kind"] == "registration")

    lab.issue(pneumatic(exact(date(2025, 10, 31))))  # Saturday the 1st is worked, and the 3rd and the 4th are off
    assert deadline(arshin={"deadline_days": 2}) == "2025-11-05"
    assert deadline(holidays=["2025-11-01"]) == "2025-11-06"
    assert deadline(working_days=["2025-11-03"]) == "2025-11-05"
    assert deadline(arshin={"deadline_days": {"2020-01-01": 9, "31.10.2025": 1, "2027-01-01": 5}}) == "2025-11-03"
    lab.edit("lab.yaml", arshin={"deadline_days": {"soon": 1}})
    assert lab.run("due").status == 2


def add_means(lab, name, **keys):
    """A card with a valid passport, and no number as a standard unless `keys` give one."""
    lab.standard(name)
    lab.edit(f"instruments/{name}.yaml", **({"standard_number": None, "spec": None} | keys))


def test_every_kind_of_means_is_sent_as_the_schema_has_it_and_is_printed(lab):
    add_means(lab, "meter", registry_number="79841-20", serial="б/н", inventory_number="0417")
    add_means(lab, "gas", registry_number="ГСО 10525-2014", manufacture_year=2024, serial="007", certified_values="5 %")
    add_means(lab, "oil", standard_kind="ses", registry_number="МСО 0123:2000", manufacture_year=2023, serial="б/н")
    add_means(lab, "water", standard_kind="вещество (материал)", standard_number="12")
    verification = stickered()
    verification.session["standards"] |= {name: name for name in ("meter", "gas", "oil", "water")}
    verification.session |= {"uses_calibration": "да", "other_method": "поверка расчетным методом"}
    folder = lab.issue(verification)

    (record,), _warnings = export(lab, "--schema", shared(XSD))
    assert [(part.tag, part.text) for part in record.find("means/mis/mi")] == [
        ("typeNum", "79841-20"),
        ("inventoryNum", "0417"),
    ]
    assert [[part.text for part in material] for material in record.find("means/ses")] == [
        ["ГСО 10525-2014", "2024", "007", "5 %"],
        ["МСО 0123:2000", "2023"],
    ]
    assert [record.findtext(path) for path in ("means/reagent/number", "means/oMethod", "calibration")] == [
        "12",
        "3",
        "true",
    ]
    front = json.loads((folder / "record.json").read_bytes())["frozen"]["documents"]["facts"]
    assert front["procedure"][1:] == ["с использованием результатов калибровки", "поверка расчётным методом"]
    assert any("ГСО 10525-2014" in line for line in front["standards"])


def test_a_reference_material_without_its_year_is_named_and_nothing_is_sent(lab):
    add_means(lab, "gas", registry_number="ГСО 10525-2014")
    verification = stickered()
    verification.session["standards"]["gas"] = "gas"
    lab.issue(verification)
    ran = lab.run("export", "arshin", "--out", "out")
    assert (ran.status, (lab.root / "out").exists()) == (2, False)
    assert "instruments/gas.yaml" in ran.err and "manufacture_year" in ran.err


@pytest.mark.parametrize(
    ("typed", "number"),
    [
        ("1-123456789", "123456789"),
        ("https://portal.example/fundmetrology/cm/results/1-123456789", "123456789"),
        ("2-123456789", None),
        ("1-1-123456789", None),
        ("1-", None),
    ],
)
def test_a_number_may_be_spelt_as_in_the_portals_address(lab, typed, number):
    folder = lab.issue(stickered())
    status = lab.run("register", folder, typed).status
    assert status == (0 if number else 2)
    if number:
        assert lab.session(folder)["number"] == f"С-ААА/10-06-2025/{number}"


def test_a_table_of_numbers_finds_an_unnumbered_instrument_by_its_inventory_number(lab):
    folder = lab.issue(stickered(card={"serial": "б/н", "inventory_number": "417", "registry_number": "1234-56"}))
    table = "registry_number;serial;date;vri_id\n1234-56;417;10.06.2025;1-123456789\n"
    (lab.root / "numbers.csv").write_text(table, "utf-8")
    lab.ok("register", "numbers.csv")
    assert lab.session(folder)["number"].endswith("/123456789")
