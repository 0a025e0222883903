"""Reading record.json: what counts as damage, and what its declared types promise."""

import json
from dataclasses import replace

import pytest
from pydantic import TypeAdapter

from poverka.lab import legacy
from poverka.verification.records import Record, SealedResults, fingerprinted_text
from poverka.verification.report_json import SessionJson
from tests.fixtures.instruments import pneumatic
from tests.support import DATA, Bench, exact, replace_in


def issue_and_edit(lab, edit):
    """Seal a session, change its record, and give the record a fingerprint that matches."""
    edit_record(lab.issue(pneumatic(exact())), edit)


def as_format_2(record):
    record["format"] = 2


def edit_record(folder, edit):
    path = folder / "record.json"
    record = json.loads(path.read_bytes())
    edit(record)
    path.write_text(fingerprinted_text(record), "utf-8")


@pytest.mark.parametrize("number", [1, 0, -1])
def test_a_record_that_claims_an_earlier_format_is_damaged(lab, number):
    issue_and_edit(lab, lambda record: record.update(format=number))
    assert [problem["code"] for problem in lab.report().problems] == ["broken-record"]


def test_results_that_are_no_object_are_damage(lab):
    issue_and_edit(lab, lambda record: record.update(results=[]))
    assert [problem["code"] for problem in lab.report().problems] == ["broken-record"]


def test_a_result_of_the_wrong_type_is_named_as_a_breach(lab):
    issue_and_edit(lab, lambda record: record["results"].update(valid_until=3))
    report = lab.report()
    assert report.problems == []
    (breach,) = report.sessions[0]["breaches"]
    assert breach["message"] == "results.valid_until was sealed as 3, and computes as 2026-06-09"


@pytest.mark.parametrize("frozen_lab", ["format-1", "format-2", "format-4", "format-4-orders", "format-4-forms"])
def test_sealed_results_are_of_their_declared_type(frozen_lab):
    paths = list((DATA / frozen_lab).rglob("record.json"))
    assert paths
    declared = TypeAdapter(SealedResults)
    for path in paths:
        results = json.loads(path.read_bytes())["results"]
        assert declared.validate_python(results, strict=True) == results


def test_a_records_schema_describes_its_results():
    schema = Record.model_json_schema()
    assert "verdict" in schema["$defs"]["SealedResults"]["required"]


def test_a_sessions_report_is_of_its_declared_type(lab):
    report = dict(lab.session(lab.issue(pneumatic(exact()))))
    assert TypeAdapter(SessionJson).validate_python(report, strict=True) == report


@pytest.mark.parametrize("number", [1, 0])
def test_frozen_documents_that_claim_an_earlier_format_are_damaged(tmp_path, number):
    old = Bench.demo(tmp_path, DATA / "format-1")
    folder = min(old.root.glob("measurements/pneumatic-0*/*/record.json")).parent
    old.ok("freeze", folder)
    path = folder / "frozen.json"
    content = json.loads(path.read_bytes())
    path.write_text(json.dumps(content | {"format": number}), "utf-8")
    assert [problem["code"] for problem in old.report(folder).problems] == ["broken-record"]


@pytest.mark.parametrize(("number", "needs_approval"), [(2, True), (3, False)])
def test_formats_2_and_3_each_say_one_thing_of_approval(lab, number, needs_approval):
    issue_and_edit(lab, lambda record: record.update(format=number, needs_approval=needs_approval))
    assert [problem["code"] for problem in lab.report().problems] == ["broken-record"]


def test_a_seal_that_waited_while_the_lab_upgraded_passes_the_gate(lab):
    lab.commit()
    issue_and_edit(lab, as_format_2)
    assert lab.report(base="main").exit_status == 0


def test_an_earlier_format_is_no_way_round_todays_rules(lab, monkeypatch):
    lenient = replace(legacy.FORMAT_2, keeps_text_after_hash=False)
    monkeypatch.setitem(legacy._EARLIER_FORMATS, 2, lenient)
    lab.commit()
    folder = lab.add(pneumatic(exact()))
    replace_in(folder / "session.yaml", "verifier:", "note: участок #4\nverifier:")
    with monkeypatch.context() as older_poverka:
        older_poverka.setattr(legacy, "TODAY", lenient)
        lab.ok("seal", folder)
    edit_record(folder, as_format_2)
    assert lab.report().exit_status == 0
    assert [rejection["code"] for rejection in lab.report(base="main").rejections] == ["stale-seal"]


def add_newer_keys(record):
    record["witness"] = {"name": "deputy"}
    record["facts"]["card"]["kept_at"] = "shelf 3"


@pytest.mark.parametrize(
    "edits",
    [
        [add_newer_keys],
        [lambda record: record.update(format=5, facts=[], results=None)],
        [lambda record: record.update(poverka="100.0.0", inputs=[])],
        [lambda record: record.update(poverka="99.0"), lambda record: record["results"].update(valid_until=None)],
    ],
    ids=["new keys", "new format", "new shape", "new results"],
)
def test_a_record_from_a_newer_poverka_says_to_upgrade(lab, edits):
    folder = lab.issue(pneumatic(exact()))
    for edit in edits:
        edit_record(folder, edit)
    report = lab.report()
    (problem,) = report.problems
    assert (problem["code"], report.exit_status) == ("newer-format", 2)
    assert "Upgrade poverka" in problem["message"]


def test_a_newer_poverkas_seal_stands_if_it_computes_and_is_broken_if_its_files_change(lab):
    folder = lab.issue(pneumatic(exact()))
    edit_record(folder, lambda record: record.update(poverka="99.0"))
    assert lab.report().exit_status == 0
    replace_in(folder / "session.yaml", "verifier:", "witness: deputy\nverifier:")
    assert [breach["code"] for breach in lab.session(folder)["breaches"]] == ["seal-input"]


def test_a_key_that_was_typed_into_a_record_is_damage_and_is_named(lab):
    replace_in(lab.issue(pneumatic(exact())) / "record.json", '"session":', '"witness": 1, "session":')
    (problem,) = lab.report().problems
    assert "damaged (witness is missing, unknown or of the wrong kind)" in problem["message"]


def test_an_unknown_key_in_a_file_that_poverka_adds_suggests_an_upgrade(lab):
    (lab.issue(pneumatic(exact())) / "registration.yaml").write_text("number: '123456'\nportal: 2\n")
    (problem,) = lab.report().problems
    assert "upgrade poverka" in problem["message"]
