"""A reduced scope, a note and a place: on the documents, in the state register's record, and for a standard's users."""

import os
import shutil
from datetime import date, datetime, timedelta

import pytest

from poverka.bundle import BUNDLE
from tests.actions.gauges import DAY, gauge, verified
from tests.exports.test_arshin import XSD, export
from tests.fixtures.entered import add_entered
from tests.support import ROOT, pdf_text, replace_in, shared
from tests.verification.test_remits import CALIBRATION, add_calibration

WRITTEN = {"scope": "от 0 до 1 МПа", "location": "Котельная заказчика", "note": "Стекло заменено"}


def printed(lab, folder):
    lab.ok("print", folder, "--out", "printed")
    return " ".join(pdf_text(path) for path in lab.root.glob("printed/*.pdf"))


@pytest.mark.slow
def test_a_reduced_scope_reaches_the_certificate_and_the_register_with_its_protocol(lab):
    (reduced,) = verified(lab, {"a": 0}, sticker="00000000001", **WRITTEN)
    verified(lab, {"b": 0}, sticker="00000000002")
    gauge(lab, "c", standard_number="12345.06.2Р.00000001")
    verified(lab, {"c": 0}, sticker="00000000003")
    lab.ok("seal", "measurements")
    assert lab.session(reduced)["scope"] == WRITTEN["scope"]
    text = printed(lab, reduced)
    assert [words for words in WRITTEN.values() if words not in text] == []
    assert "в полном объёме" not in text

    records, _warnings = export(lab)
    assert [record.findtext("brief_procedure/characteristics") for record in records] == [WRITTEN["scope"], None, None]
    assert records[0].findtext("additional_info").endswith(WRITTEN["note"])
    assert [record.find("protocol") is not None for record in records] == [True, False, True]
    records, _warnings = export(lab, "--no-protocol", "--schema", shared(XSD))
    assert [record.find("protocol") for record in records] == [None] * 3


def test_a_scope_that_the_procedure_finds_too_is_said_once(lab):
    folder = "measurements/force-01/2026-02-10"
    shutil.copytree(ROOT / folder, lab.root / folder, ignore=shutil.ignore_patterns("*.json", "registration.yaml"))
    for card in ("force-01", "machine-05", "amplifier-07"):
        shutil.copy(ROOT / f"instruments/{card}.yaml", lab.root / "instruments")
    shutil.copy(ROOT / "lab.yaml", lab.root)
    lab.edit(f"{folder}/session.yaml", scope="Только сжатие")
    assert lab.session(lab.root / folder)["scope"] == "only compression"


def test_a_calibration_states_its_reduced_scope(lab):
    add_calibration(lab)
    lab.edit(f"{CALIBRATION}/session.yaml", **WRITTEN)
    lab.ok("seal", CALIBRATION)
    text = printed(lab, CALIBRATION)
    assert [words for words in WRITTEN.values() if words not in text] == []


def test_an_entered_result_states_its_reduced_scope(lab):
    folder = add_entered(lab, **WRITTEN)
    lab.ok("seal", folder)
    text = printed(lab, folder)
    assert [words for words in WRITTEN.values() if words not in text] == []


def test_a_labs_own_wording_must_have_a_line_for_it(lab):
    add_calibration(lab)
    lab.edit(f"{CALIBRATION}/session.yaml", **WRITTEN)
    own = lab.root / "site_templates/documents/calibration.yaml"
    own.parent.mkdir(parents=True)
    own.write_bytes((BUNDLE / "site_templates/documents/calibration.yaml").read_bytes())
    replace_in(own, "    scope: Объём калибровки\n", "")
    ran = lab.run("seal", CALIBRATION)
    assert (ran.status, "lack `scope`" in ran.err) == (2, True)


@pytest.mark.parametrize("scope", ["в полном объёме", "Полный", "нет", "—", "in full", False])
def test_words_that_mean_the_whole_are_no_reduced_scope(lab, scope):
    (folder,) = verified(lab, {"a": 0})
    lab.edit(f"{folder}/session.yaml", scope=scope)
    (problem,) = lab.run("check", "--format", "json").json["problems"]
    assert (problem["code"], problem["column"]) == ("bad-value", "scope")


@pytest.mark.parametrize("key", ["scope", "note"])
def test_a_text_too_long_for_the_register_is_told_of_before_sealing(lab, key):
    (folder,) = verified(lab, {"a": 0})
    lab.edit(f"{folder}/session.yaml", **{key: ("до 1 МПа " * 200)[:1024]})
    assert "long_text" not in lab.session(folder).ids
    lab.edit(f"{folder}/session.yaml", **{key: ("до 1 МПа " * 200)[:1025]})
    assert "long_text" in lab.session(folder).failed("advice")
    lab.ok("seal", folder)
    ran = lab.run("export", "arshin", "--out", "out")
    assert (ran.status, f"{key}: it has" in ran.err) == (2, True)


def test_it_waives_only_what_the_procedure_says(lab):
    (folder,) = verified(lab, {"a": 0}, **WRITTEN)
    table = lab.root / folder / "readings.csv"
    table.write_bytes(b"".join(table.read_bytes().splitlines(keepends=True)[:-1]))
    assert lab.session(folder).failed("process") == {"points"}

    add_calibration(lab)
    check = "checks:\n  whole:\n    label: Whole\n    kind: setup\n    require: not session.reduced\n"
    replace_in(lab.root / "procedures/pressure-calibration.yaml", "checks:\n", check)
    assert lab.session(CALIBRATION)["verdict"] == "calibrated"
    lab.edit(f"{CALIBRATION}/session.yaml", **WRITTEN)
    assert lab.session(CALIBRATION).failed("process") == {"setup"}


def test_the_next_gauge_does_not_take_it(lab):
    (folder,) = verified(lab, {"a": 0}, **WRITTEN)
    lab.ok("next", folder, "00777")
    (following,) = set(lab.root.glob("measurements/*/*/session.yaml")) - {lab.root / folder / "session.yaml"}
    assert WRITTEN["scope"] not in following.read_text("utf-8")


def test_those_who_use_a_standard_are_told_of_its_reduced_scope(lab):
    spec = {"unit": "MPa", "upper_limit": 1.6, "accuracy_class": 1.5, "absolute_error": "2 kPa"}
    gauge(lab, "own", spec=spec)
    verified(lab, {"own": 0}, day="2026-03-01", **WRITTEN)
    (user,) = verified(lab, {"a": 0}, **{"standards.reference": "own"})
    judged = lab.session(user)
    assert judged["verdict"] == "fit"
    assert WRITTEN["scope"] in str(judged.check("standard_reduced_scope"))


# Other advice.


def test_a_late_entry_is_told_of_only_while_it_is_entered(lab):
    (recent,) = verified(lab, {"a": 0}, day=str(date.today() - timedelta(days=30)))
    assert "late_entry" not in lab.session(recent).ids
    lab.commit()
    (late,) = verified(lab, {"b": 0})
    assert lab.session(late).check("late_entry")["kind"] == "advice"

    on_its_day = datetime.fromisoformat(f"{DAY} 12:00").timestamp()
    os.utime(lab.root / late / "session.yaml", (on_its_day, on_its_day))
    assert "late_entry" not in lab.session(late).ids
    lab.commit()
    os.utime(lab.root / late / "session.yaml")  # as in a new clone
    assert "late_entry" not in lab.session(late).ids


def test_a_reason_on_the_card_stops_the_advice_on_a_long_interval(lab):
    gauge(lab, "a", interval_months=120)
    (folder,) = verified(lab, {"a": 0})
    lab.ok("seal", folder)
    assert "unusually long" in lab.ok("check").out
    lab.edit("instruments/a.yaml", interval_reason="По описанию типа")
    ran = lab.ok("check")
    assert "unusually long" not in ran.out + ran.err


def test_a_calibration_with_no_uncertainty_gets_advice(lab):
    add_calibration(lab)
    assert "no_uncertainty" not in lab.session(CALIBRATION).ids
    source = (ROOT / "poverka/procedures/library/mi-2124-90.yaml").read_text("utf-8")
    source = f"purpose: calibration\n{source}".replace("purpose: verification\n", "")
    (lab.root / "procedures/plain.yaml").write_text(source.replace("verdict: fit", "verdict: calibrated"), "utf-8")
    gauge(lab, "a", procedure="plain")
    (folder,) = verified(lab, {"a": 0})
    assert "no_uncertainty" in lab.session(folder).failed("advice")
