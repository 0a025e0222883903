"""Results that are entered with an attached protocol, and not computed. All the figures here are synthetic."""

import base64
import io
import json
import zipfile

import openpyxl
import pandas
import pytest
import yaml
from lxml import etree

from tests.fixtures.entered import DAY, METHOD, PROTOCOL, add_card, add_entered
from tests.support import pdf_text


def problems_of(lab, folder):
    report = lab.report(folder)
    assert report.sessions == []
    return [(problem["file"].rpartition("/")[2], problem["column"]) for problem in report.problems]


def test_a_fit_result_has_its_term_and_is_never_called_computed(lab):
    session = lab.session(add_entered(lab))
    assert (session["verdict"], session["accepted"], session["valid_until"]) == ("fit", True, "2026-06-09")
    assert (session["computed"], session["procedure"], session["method"]) == (False, None, METHOD)
    assert "not computed" in lab.ok("check").out


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({}, "the attached protocol"),
        ({"observations": {"defect": "Drifts"}}, "Drifts"),
        ({"operations": {"seal": {"fail": "Broken"}}, "standards": None, "conditions": None}, "Broken"),
    ],
)
def test_an_unfit_result_has_a_reason(lab, changes, reason):
    session = lab.session(add_entered(lab, conclusion="unfit", **changes))
    assert (session["verdict"], session["accepted"], session["valid_until"]) == ("unfit", True, None)
    (failed,) = [check for check in session["checks"] if check["kind"] == "tolerance" and not check["passed"]]
    assert reason in failed["message"]


def test_a_defect_is_never_fit(lab):
    assert not lab.session(add_entered(lab, observations={"defect": "Drifts"}))["accepted"]


@pytest.mark.parametrize(
    ("changes", "column"),
    [
        ({"conclusion": None}, "conclusion"),
        ({"conclusion": "calibrated"}, "conclusion"),
        ({"standards": None}, "standards.standard_1"),
        ({"standards": {"any": "nothing"}}, "standards.any"),
        ({"conditions": {"temperature": 20, "humidity": 50}}, "conditions.pressure"),
        ({"procedure": "mi-131-77"}, "procedure"),
    ],
)
def test_what_is_missing_or_wrong_is_a_problem(lab, changes, column):
    assert problems_of(lab, add_entered(lab, **changes)) == [("session.yaml", column)]


def test_an_empty_file_is_no_protocol(lab):
    assert problems_of(lab, add_entered(lab, protocol=b"")) == [("attachments", None)]


def test_standards_and_verifier_are_checked(lab):
    lab.edit("instruments/gauge-10.yaml", certificates=None)
    lab.edit("lab.yaml", verifiers={"late": {"name": "Verifier", "authorised_until": "2020-01-01"}})
    session = lab.session(add_entered(lab, verifier="late"))
    assert (session["verdict"], session["accepted"]) == ("invalid", False)
    assert session.failed("process") == {"standards", "verifier"}


def test_a_procedure_on_the_card_ends_entering_but_not_what_was_issued(lab):
    sealed = add_entered(lab)
    lab.ok("seal", sealed)
    draft = add_entered(lab, day="2025-07-01", method=METHOD)
    spec = {"unit": "MPa", "upper_limit": 1.6, "accuracy_class": 1.5}
    lab.edit("instruments/meter.yaml", procedure="mi-2124-90", method=None, spec=spec)
    assert problems_of(lab, draft) == [("session.yaml", "method")]
    assert lab.session(sealed)["computed"] is False
    lab.ok("correct", sealed, "--reason", "A slip")
    assert lab.session(f"{sealed}-2")["accepted"]


@pytest.mark.slow
def test_it_goes_out_with_its_own_protocol(lab, tmp_path):
    conditions = {"temperature": 20, "humidity": 50, "pressure": 100, "supply": "24 V"}
    fit = add_entered(lab, protocol_number="17/2025", conditions=conditions)
    unfit = add_entered(lab, "other", conclusion="unfit", method="ми 1234–56")
    (unfit / "attachments/protocol.pdf").rename(unfit / "attachments/scan.djvu")
    lab.ok("seal", fit, unfit)
    lab.commit()

    lab.ok("export", "arshin", "--protocol", "--out", tmp_path / "out")
    (file,) = (tmp_path / "out").glob("*.xml")
    first, second = etree.parse(file).iterfind("{*}result")
    assert first.findtext("{*}docTitle") == METHOD
    assert "без расчёта" in first.findtext("{*}additional_info")
    assert "scan.djvu" not in second.findtext("{*}additional_info")
    assert "24" in first.findtext("{*}conditions/{*}other")
    assert base64.b64decode(first.findtext("{*}protocol/{*}content")) == PROTOCOL
    packed = zipfile.ZipFile(io.BytesIO(base64.b64decode(second.findtext("{*}protocol/{*}content"))))
    assert packed.read("scan.djvu") == PROTOCOL

    lab.ok("build", "--jobs", "1", "--as-of", DAY)
    site = lab.root / "site"
    folder = site / "instruments/meter" / DAY
    certificate = pdf_text(folder / "certificate.pdf")
    assert "17/2025" in certificate
    assert "без расчёта" in certificate
    assert "без расчёта" in pdf_text(site / "instruments/other" / DAY / "notice.pdf")
    assert (folder / "protocol.pdf").read_bytes() == PROTOCOL
    assert "без расчёта" in (folder / "dcc.xml").read_text("utf-8")
    assert "внесён без расчёта" in (folder / "index.html").read_text("utf-8")
    assert "172025" in (site / "journal/rows.js").read_text("utf-8")
    assert f"<td>{METHOD}</td><td>2</td>" in (site / "index.html").read_text("utf-8")
    lab.ok("export", "table", "--out", tmp_path / "tables")
    journal = pandas.read_parquet(tmp_path / "tables/journal.parquet")
    assert list(journal["computed"]) == [False, False]
    assert lab.ok("procedure", "entered").out.split()[-1] == "2"

    (fit / "attachments/protocol.pdf").write_bytes(PROTOCOL + b"changed")
    assert json.loads(lab.run("check", fit, "--format", "json").out)["sessions"][0]["breaches"]


def test_a_blank_form_concludes_nothing(lab):
    add_card(lab)
    lab.ok("new", "meter", "--date", DAY)
    form = yaml.safe_load((lab.root / "measurements/meter" / DAY / "session.yaml").read_bytes())
    assert (form["method"], form["conclusion"]) == (METHOD, None)


def test_a_workbook_gives_a_draft_that_waits_for_its_protocol(lab, tmp_path):
    add_entered(lab, day="2024-06-10")
    path = tmp_path / "day.xlsx"
    lab.ok("new", "meter", "--date", DAY, "--workbook", path)
    book = openpyxl.load_workbook(path)
    day, sessions = book.worksheets[:2]
    for label, box in day.iter_rows(min_row=4, max_col=2):
        box.value = {"Темп": "20", "Отно": "50", "Атмо": "100"}.get(label.value[:4], box.value)
    (heading,) = [cell for cell in sessions[2] if cell.value == "Заключение"]
    sessions.cell(3, heading.column, "годен")
    book.save(path)

    imported = lab.run("import", "sessions", path)
    assert imported.status == 1, imported.out + imported.err
    assert "needs its protocol" in imported.out + imported.err
    folder = lab.root / "measurements/meter" / DAY
    (folder / "attachments").mkdir()
    (folder / "attachments/scan.pdf").write_bytes(PROTOCOL)
    assert lab.session(folder)["accepted"]
