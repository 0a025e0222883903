"""A card that is both verified and calibrated: the sample lab's dial gauge, with a synthetic calibration."""

import json
import shutil

import pytest
import yaml

from tests.desk.clerk import Clerk
from tests.fixtures.synthetic import write_yaml
from tests.support import ROOT, Bench

CARD = "instruments/dial-01.yaml"
VERIFICATION = "measurements/dial-01/2026-02-02"
CALIBRATION = "measurements/dial-01/2026-11-02"
BOTH = ["mi-2124-90", "pressure-calibration"]
SPEC = {"unit": "MPa", "upper_limit": 1.6, "accuracy_class": 1.5, "resolution": 0.01}


@pytest.fixture
def gauge(lab):
    (lab.root / "procedures").mkdir(exist_ok=True)
    for file in (CARD, "instruments/digital-11.yaml", "procedures/pressure-calibration.yaml"):
        shutil.copy(ROOT / file, lab.root / file)
    certificate = {"number": "1", "issued": "2026-01-01", "valid_until": "2028-01-01"}
    corrections = [["0 MPa", "0 MPa", "0.001 MPa"], ["2 MPa", "0 MPa", "0.001 MPa"]]
    standard = yaml.safe_load((ROOT / "instruments/digital-11.yaml").read_bytes())
    lab.edit(
        "instruments/digital-11.yaml", certificates=[certificate], spec=standard["spec"] | {"corrections": corrections}
    )
    lab.edit("lab.yaml", verifiers={"verifier-1": {"name": "Verifier", "authorised_until": "2030-01-01"}})
    lab.edit(CARD, procedure=None, procedures=BOTH, spec=SPEC)

    sample = ROOT / "measurements/dial-03/2026-12-15"
    for folder in (VERIFICATION, CALIBRATION):
        (lab.root / folder).mkdir(parents=True)
    session = yaml.safe_load((sample / "session.yaml").read_bytes())
    write_yaml(lab.root / VERIFICATION / "session.yaml", session | {"procedure": BOTH[0]})
    shutil.copy(sample / "readings.csv", lab.root / VERIFICATION)
    calibration = session | {"procedure": BOTH[1], "operations": {"inspection": "pass"}, "observations": {}}
    write_yaml(lab.root / CALIBRATION / "session.yaml", calibration)
    rows = [f"{point},{point},{point},{point},{point}" for point in (0, 0.4, 0.8, 1.2, 1.6)]
    (lab.root / CALIBRATION / "corrections.csv").write_text("\n".join(["point,up1,down1,up2,down2", *rows]))
    return Bench(lab.root)


def dues(lab, day):
    listed = lab.ok("due", "--as-of", day, "--format", "json").json["due"]
    return {due["purpose"]: (due["state"], due["until"]) for due in listed if due["id"] == "dial-01"}


def test_each_purpose_has_its_own_term(gauge):
    verdicts = [gauge.session(gauge.root / folder)["verdict"] for folder in (VERIFICATION, CALIBRATION)]
    assert verdicts == ["fit", "calibrated"]
    assert dues(gauge, "2026-03-01") == {"calibration": ("unverified", None)}
    assert dues(gauge, "2027-03-01") == {"verification": ("expired", "2027-02-01")}
    assert dues(gauge, "2027-10-01")["calibration"] == ("due-soon", "2027-11-01")


@pytest.mark.parametrize("named", [None, "mi-131-77"])
def test_a_session_names_one_of_them(gauge, named):
    gauge.edit(f"{VERIFICATION}/session.yaml", procedure=named)
    (problem,) = gauge.report(gauge.root / VERIFICATION).problems
    assert (problem["file"], problem["column"]) == (f"{VERIFICATION}/session.yaml", "procedure")


def test_the_card_gives_what_each_asks(gauge):
    gauge.edit(CARD, spec={name: value for name, value in SPEC.items() if name != "resolution"})
    assert {problem["column"] for problem in gauge.report().problems} == {"spec.resolution"}


def test_a_blank_form_is_for_the_one_that_is_asked_for(gauge):
    gauge.ok("new", "dial-01", "--date", "2026-12-01", "--procedure", BOTH[1])
    folder = gauge.root / "measurements/dial-01/2026-12-01"
    assert yaml.safe_load((folder / "session.yaml").read_bytes())["procedure"] == BOTH[1]
    assert (folder / "corrections.csv").exists()
    assert gauge.run("new", "dial-01", "--procedure", "mi-131-77").status == 2


def test_the_desk_adds_a_procedure_and_starts_either(gauge):
    gauge.edit(CARD, procedure=BOTH[0], procedures=None, spec={name: SPEC[name] for name in list(SPEC)[:3]})
    clerk = Clerk(gauge.root)
    clerk.open(f"/card?instrument=dial-01&procedure={BOTH[1]}&also=on")
    page = clerk.press("Save", **{"spec.resolution": "0.01"})
    assert yaml.safe_load((gauge.root / CARD).read_bytes())["procedures"] == BOTH
    assert "Calibration: " in page
    (label,) = [" ".join(text.split()) for text in clerk.page.xpath(f"//button[@value='{BOTH[1]}']/text()")]
    clerk.press(label, day="01.12.2026")
    assert clerk.page.xpath("//input[@name='procedure']/@value") == [BOTH[1]]


def test_the_schedule_and_the_report_tell_the_two_apart(gauge):
    gauge.ok("seal", "measurements")
    schedule = gauge.ok("schedule", "--year", "2027", "--as-of", "2026-12-01").out.splitlines()
    counts = {line.partition("  ")[0]: "".join(line.split()[-14:]) for line in schedule}
    assert counts["In all"] == "00100000000102"  # none overdue, February, November, and the sum
    assert counts["of them calibrations"] == "00000000000101"
    report = gauge.ok("report", "--until", "2026-12-31").out.splitlines()
    assert next(line for line in report if line.startswith("In all")).split()[2:] == ["1", "0", "1", "0", "2", "0"]


@pytest.mark.slow
def test_the_site_shows_both(gauge):
    gauge.ok("seal", "measurements")
    gauge.commit()
    gauge.ok("build", "--no-pdf", "--jobs", "1", "--as-of", "2027-03-01")
    page = (gauge.root / "site/instruments/dial-01/index.html").read_text("utf-8")
    assert all(f"procedures/{id}/" in page for id in BOTH)
    assert "pv-verdict pv-bad" in page  # its calibration does not make up for its verification
    for folder, status in ((VERIFICATION, "expired"), (CALIBRATION, "valid")):
        published = gauge.root / folder.replace("measurements", "site/instruments")
        assert json.loads((published / "status.json").read_bytes())["status"] == status
        assert "Открыть более новый" not in (published / "index.html").read_text("utf-8")
    events = [line for line in (gauge.root / "site/due.ics").read_text("utf-8").splitlines() if line.startswith("UID")]
    assert len(events) == len(set(events))


def test_a_register_lists_several_in_one_cell(gauge, tmp_path):
    register = tmp_path / "register.csv"
    register.write_text(f'id,name,type,serial,procedure\nnew,Gauge,G,7,"МИ 2124-90; {BOTH[1]}"\n', "utf-8")
    for _again in range(2):
        gauge.ok("import", "register", register)
    assert yaml.safe_load((gauge.root / "instruments/new.yaml").read_bytes())["procedures"] == BOTH
