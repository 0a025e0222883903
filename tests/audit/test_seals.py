import hashlib
import json
import math
import shutil
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from poverka.formulas import sources
from poverka.lab.tables.headings import names_of, recognise
from poverka.procedures import procedures
from tests.fixtures.instruments import barometer, manganin
from tests.support import DATA, Bench, exact, pdf_text, replace_in, tree


@pytest.fixture
def sealed(lab):
    folder = lab.add(manganin(exact(wear=0.3)))
    (folder / "attachments").mkdir()
    (folder / "attachments/log.txt").write_bytes(b"one\ntwo\n")
    lab.ok("seal", folder)
    return folder


def rewrite(folder, change):
    record = json.loads((folder / "record.json").read_bytes())
    change(record)
    (folder / "record.json").write_text(json.dumps(record))


def test_the_record_is_small_and_hashes_every_input(sealed):
    record = json.loads((sealed / "record.json").read_bytes())
    assert record["inputs"] == {
        name: hashlib.sha256(data).hexdigest() for name, data in tree(sealed).items() if name != "record.json"
    }
    assert (sealed / "record.json").stat().st_size < 40_000  # of which the forms of МИ 131-77 take 16 000


def test_sealing_writes_only_its_record_and_twice_changes_nothing(lab, sealed):
    other = lab.add(barometer(exact()), "other")
    before = tree(lab.root)
    lab.edit("instruments/item.yaml", owner="Другой")
    lab.ok("seal", sealed, other)
    assert {name for name, data in tree(lab.root).items() if before.get(name) != data} == {
        "instruments/item.yaml",
        "measurements/other/2025-06-10/record.json",
    }


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda f: replace_in(f / "readings.csv", "99.5,", "99.5001,"), "readings.csv"),
        (lambda f: replace_in(f / "readings.csv", "99.5,", "oops,"), "readings.csv"),
        (lambda f: replace_in(f / "session.yaml", "humidity: 58", "humidity: 59"), "session.yaml"),
        (lambda f: (f / "readings.csv").unlink(), "readings.csv"),
        (lambda f: (f / "session.yaml").unlink(), "session.yaml"),
        (lambda f: (f / "notes.txt").touch(), "notes.txt"),
        (lambda f: (f / "attachments/new.jpg").touch(), "attachments/new.jpg"),
        (lambda f: (f / "attachments/log.txt").write_bytes(b"one\n"), "attachments/log.txt"),
        (
            lambda f: rewrite(
                f, lambda r: r["results"]["values"].update(alpha=r["results"]["values"]["alpha"] * (1 + 1e-7))
            ),
            "results.values.alpha",
        ),
        (lambda f: rewrite(f, lambda r: r["results"].update(valid_until="2030-01-01")), "results.valid_until"),
        (lambda f: rewrite(f, lambda r: r["facts"]["card"].update(owner="Другой")), "fingerprint"),
        (lambda f: f.rename(f.with_name("2025-06-11")), "item/2025-06-10"),
    ],
)
@pytest.mark.slow
def test_any_difference_from_the_seal_is_a_rejection_that_names_it(lab, sealed, change, named):
    change(sealed)
    ran = lab.run("check")
    assert ran.status == 1
    assert named in ran.out
    assert (
        lab.run("seal", "measurements").status
        == lab.run("build", "--no-pdf").status
        == lab.run("export", "dcc", "--out", "x").status
        == 1
    )


def test_line_ends_and_last_bits_are_no_difference(lab, sealed):
    rewrite(sealed, lambda r: r["results"]["values"].update(beta=math.nextafter(r["results"]["values"]["beta"], 0)))
    for name, data in tree(sealed).items():
        (sealed / name).write_bytes(data.replace(b"\n", b"\r\n"))
    assert lab.run("check").status == 0


@pytest.mark.parametrize("text", ["{", "[]", '{"format": 1}', '{"format": 3}', "[" * 100_000], ids=range(5))
def test_a_damaged_record_is_a_problem(lab, sealed, text):
    (sealed / "record.json").write_text(text)
    assert [p["file"] for p in lab.report().problems] == ["measurements/item/2025-06-10/record.json"]


@pytest.mark.slow
def test_a_sealed_document_keeps_its_facts_and_a_draft_follows_the_cards(lab, sealed):
    draft = lab.add(manganin(exact(date(2026, 6, 1))))
    lab.ok("build")
    before = tree(lab.root / "site/instruments/item")
    lab.edit(
        "instruments/item.yaml",
        owner="Новый владелец",
        interval_months=24,
        spec={"upper_limit": 16000, "accuracy_class": 0.6},
    )
    lab.edit("instruments/piston-01.yaml", name="Другое имя")
    lab.edit("lab.yaml", head={"name": "Новый руководитель"}, name="Новое имя", language="en", demo=False)
    lab.ok("build")
    after = tree(lab.root / "site/instruments/item")
    for name in ("certificate.pdf", "protocol.pdf"):
        assert after[f"{sealed.name}/{name}"] == before[f"{sealed.name}/{name}"]
        assert after[f"{draft.name}/{name}"] != before[f"{draft.name}/{name}"]
    assert [s["valid_until"] for s in lab.report().sessions] == ["2026-06-09", "2028-05-31"]


def test_a_seal_keeps_what_it_took_from_the_previous_session(lab):
    first = lab.issue(barometer(exact(date(2024, 6, 10))))
    second = lab.issue(barometer(exact()))
    lab.ok("annul", first, "--reason", "Ошибка", "--by", "Руководитель")
    got = lab.session(second)
    assert got["accepted"]
    assert "correction_drift" in got.ids


def test_nothing_is_sealed_unless_all_is_accepted_and_rests_on_accepted_sessions(lab):
    lab.add(barometer(exact(date(2024, 6, 10), wear=2)))
    good = lab.add(barometer(exact()))
    lab.add(manganin(exact()), "other")
    assert lab.run("seal", "measurements").status == lab.run("seal", good).status == 1
    assert not list(lab.root.rglob("record.json"))


def test_a_failed_write_leaves_nothing_behind(lab, monkeypatch):
    folder = lab.add(manganin(exact()))
    before = tree(lab.root)

    def full(*_arguments):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "replace", full)
    assert lab.run("seal", folder).status == 2
    assert tree(lab.root) == before


@pytest.mark.slow
def test_a_format_1_lab_opens_whole(tmp_path):
    """tests/data/format-1 is frozen: if this fails, mend the code or add a migration, never the data."""
    old = Bench.demo(tmp_path, DATA / "format-1")
    report = old.report()
    assert report.exit_status == 0
    assert all(s["accepted"] for s in report.sessions)
    assert [
        sum(s["state"] == state for s in report.sessions) for state in ("sealed", "draft", "annulled", "superseded")
    ] == [41, 1, 1, 1]
    assert_prints_as_released(old, "format-1")


def assert_prints_as_released(old, name):
    """The digests are of the words that the format's own release printed."""
    old.ok("build")
    released = json.loads((DATA / f"{name}-documents.json").read_bytes())
    site = old.root / "site/instruments"
    assert {
        name: hashlib.sha256(pdf_text(site / name).replace(" ", "").encode()).hexdigest()[:16] for name in released
    } == released


@pytest.mark.parametrize(("noise", "status"), [(1e-10, 0), (1e-7, 1)])
def test_another_machines_last_digits_of_students_t_break_no_calibration(tmp_path, monkeypatch, noise, status):
    factor = sources._quantile
    monkeypatch.setattr(sources, "_quantile", lambda *given: factor(*given) * Decimal(1 + noise))
    assert Bench.demo(tmp_path, DATA / "format-2").report("measurements/indicator-01").exit_status == status


@pytest.mark.slow
def test_a_format_2_lab_opens_whole(tmp_path):
    """tests/data/format-2 is frozen likewise."""
    old = Bench.demo(tmp_path, DATA / "format-2")
    report = old.report()
    assert report.exit_status == 0
    assert all(s["accepted"] and s["frozen"] and not s["flags"] for s in report.sessions)
    assert [(s["number"], s["verdict"], s["state"]) for s in report.sessions] == [
        ("С-ААА/18-11-2025/100000002", "fit", "sealed"),
        ("dial-01/2026-11-17", "fit", "superseded"),
        ("dial-01/2026-11-17-2", "fit", "sealed"),
        ("indicator-01/2026-11-20", "calibrated", "sealed"),
        ("manganin-01/2026-03-12", "fit", "sealed"),
        ("thickness-01/2026-11-19", "fit", "annulled"),
    ]
    due = old.ok("due", "--as-of", "2027-12-01", "--format", "json").json["due"]
    assert {item["id"] for item in due if item["kind"] == "instrument"} >= {"манометр-1", "вл-пример-0042"}
    assert_prints_as_released(old, "format-2")


@pytest.mark.slow
def test_a_format_3_lab_opens_whole_with_no_git_and_committed_afresh(tmp_path):
    """tests/data/format-3 is frozen likewise. Its deputy was removed, and then its successor began a new chain."""
    old = Bench.demo(tmp_path, DATA / "format-3")
    assert_format_3_is_as_released(old)
    old.commit()
    assert_format_3_is_as_released(old)
    audited = old.ok("audit").out
    assert "findings: 0; problems: 0" in audited
    assert "began on 24.12.2026 with head" in audited
    assert "begun anew on 24.12.2026 by successor" in audited and "Ключ утрачен (пример)" in audited
    waiting = old.ok("review", "--format", "json").json["waiting"]
    assert [session["instrument"] for session in waiting] == ["dial-07"]


def assert_format_3_is_as_released(old):
    report = old.report()
    assert report.exit_status == 0
    assert all(s["accepted"] and s["frozen"] for s in report.sessions)
    assert [(s["number"], s["verdict"], s["state"], s["stage"], s["approved_by"]) for s in report.sessions] == [
        ("dial-01/2026-12-15", "fit", "sealed", "issued", None),  # from before the first reviewer
        ("dial-02/2026-12-15", "fit", "sealed", "issued", "head"),
        ("dial-03/2026-12-15", "unfit", "sealed", "issued", "deputy"),
        ("dial-04/2026-12-15", "fit", "sealed", "issued", "head"),  # the head's own work
        ("dial-05/2026-12-15", "fit", "superseded", "issued", "head"),
        ("dial-05/2026-12-15-2", "fit", "sealed", "issued", "successor"),
        ("dial-06/2026-12-15", "fit", "annulled", "issued", "head"),
        ("dial-07/2026-12-15", "fit", "sealed", "waiting", None),
    ]
    assert_prints_as_released(old, "format-3")
    notice = pdf_text(old.root / "site/instruments/dial-03/2026-12-15/notice.pdf")
    assert "Заместитель (пример)" in notice and "24.12.2026" in notice


@pytest.mark.slow
def test_a_format_4_lab_opens_whole(tmp_path):
    """tests/data/format-4 is frozen likewise. dial-01 has every kind of means, and the next two needed approval."""
    old = Bench.demo(tmp_path, DATA / "format-4")
    report = old.report()
    assert report.exit_status == 0
    assert all(s["accepted"] and s["frozen"] and not s["flags"] for s in report.sessions)
    assert [(s["number"], s["verdict"], s["stage"], s["approved_by"]) for s in report.sessions] == [
        ("С-ААА/15-12-2026/100000001", "fit", "issued", None),
        ("dial-02/2026-12-15", "unfit", "issued", "head"),
        ("dial-03/2026-12-15", "fit", "waiting", None),
        ("force-01/2026-12-01", "fit", "issued", None),
        ("indicator-01/2026-11-20", "calibrated", "issued", None),
    ]
    assert_prints_as_released(old, "format-4")
    for name, digest in json.loads((DATA / "format-4-dccs.json").read_bytes()).items():
        _head, _tag, results = (
            (old.root / "site/instruments" / name).read_bytes().partition(b"<dcc:measurementResults>")
        )
        assert hashlib.sha256(results).hexdigest()[:16] == digest

    shutil.copytree(DATA / "format-4/office", old.root / "office")
    office = old.ok("office", "--format", "json")
    waiting = {step: [session["instrument"] for session in sessions] for step, sessions in office.json.items()}
    assert waiting["export"] == ["force-01", "dial-02"]  # the export of dial-02 was undone
    assert (waiting["number"], waiting["print"], waiting["hand-over"], office.err) == ([], ["indicator-01"], [], "")

    old.ok("export", "arshin", "measurements/dial-01", "--out", "out")
    upload = (old.root / "out/arshin-001.xml").read_text("utf-8")
    for part in ("calibration>true<", "oMethod>1<", "typeNum>ГСО 00000-0000<", "inventoryNum>0417<", "reagent>"):
        assert f"<gost:{part}" in upload


@pytest.mark.slow
def test_a_format_4_lab_with_orders_opens_whole(tmp_path):
    """It has a customer, an order, a reduced scope, an entered result and the lab's own fields."""
    old = Bench.demo(tmp_path, DATA / "format-4-orders")
    report = old.report()
    assert report.exit_status == 0
    assert all(s["accepted"] and s["frozen"] and not s["flags"] for s in report.sessions)
    assert [(s["instrument"], s["verdict"], s["computed"]) for s in report.sessions] == [
        ("dial-01", "fit", True),
        ("indicator-01", "calibrated", True),
        ("manovacuum-01", "fit", False),
    ]
    assert_prints_as_released(old, "format-4-orders")

    old.ok("print", "--order", "2026-001", "--out", "out")
    printed = pdf_text(old.root / "out/documents.pdf")
    assert "ООО «Заказчик» (пример)" in printed
    assert "без сигнализирующего устройства" in printed
    assert "МВЦ" not in printed


@pytest.mark.slow
def test_a_format_4_lab_with_forms_and_the_further_keys_opens_whole(tmp_path):
    """It has prescribed forms, a public address, several standards in a role, channels, own units, times and a CMC."""
    old = Bench.demo(tmp_path, DATA / "format-4-forms")
    report = old.report()
    assert report.exit_status == 0
    assert all(s["accepted"] and s["frozen"] and not s["flags"] for s in report.sessions)
    assert [(s["instrument"], s["verdict"], s["approved_by"]) for s in report.sessions] == [
        ("balance-01", "calibrated", "head"),
        ("barometer-01", "fit", "head"),
        ("counter-01", "calibrated", "head"),
        ("dial-01", "fit", "head"),
        ("logger-01", "fit", "head"),
    ]
    assert_prints_as_released(old, "format-4-forms")


def test_every_heading_that_format_1_accepted_is_still_accepted():
    for procedure, tables in json.loads((DATA / "format-1-headings.json").read_bytes()).items():
        declared = {table.name: names_of(table.columns) for table in procedures()[procedure].tables}
        for table, columns in tables.items():
            for column, headings in columns.items():
                assert {recognise(heading, declared[table]) for heading in headings} == {(column, "")}
