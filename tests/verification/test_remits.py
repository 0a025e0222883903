"""Who and what may do the work: a verifier's `procedures`, a standard's `serves`, and the lab's `accredited`."""

import shutil

import pytest

from tests.actions.gauges import verified
from tests.desk.clerk import Clerk
from tests.desk.signed_in import SharedDesk
from tests.fixtures.entered import METHOD, add_entered
from tests.support import ROOT, pdf_text

STANDARD = "instruments/pressure-01.yaml"
CALIBRATION = "measurements/indicator-01/2026-11-20"


def limit(lab, check, procedures):
    """Set the list that a check goes by."""
    if check == "verifier":
        person = {"name": "Поверитель (пример)", "authorised_until": "2099-12-31", "procedures": procedures}
        lab.edit("lab.yaml", verifiers={"verifier-1": person})
    elif check == "standards":
        lab.edit(STANDARD, serves=procedures)
    else:
        lab.edit("lab.yaml", accredited=procedures)


def add_calibration(lab):
    """Copy the sample lab's calibration, as a draft."""
    (lab.root / "procedures").mkdir(exist_ok=True)
    for file in (
        "procedures/pressure-calibration.yaml",
        "instruments/indicator-01.yaml",
        "instruments/digital-11.yaml",
    ):
        shutil.copy(ROOT / file, lab.root / file)
    shutil.copytree(ROOT / CALIBRATION, lab.root / CALIBRATION, ignore=shutil.ignore_patterns("*.json*"))


@pytest.mark.parametrize("check", ["verifier", "standards", "accreditation"])
def test_a_list_allows_only_what_it_names_and_a_change_of_it_breaks_no_seal(lab, check):
    (folder,) = verified(lab, {"a": 0})
    for procedures in (["mi-131-77", "МИ 2124"], []):
        limit(lab, check, procedures)
        judged = lab.session(folder)
        assert (judged["verdict"], judged.failed("process")) == ("invalid", {check})
    for entry in ("mi-2124-90", "ми 2124–90"):
        limit(lab, check, ["МП 1-23", entry])
        assert lab.session(folder)["verdict"] == "fit"

    lab.ok("seal", folder)
    limit(lab, check, ["mi-131-77"])
    assert lab.session(folder)["accepted"]
    lab.ok("correct", folder, "--reason", "Опечатка")
    assert lab.session(f"{folder}-2")["verdict"] == "fit"


def test_an_entered_result_goes_by_its_method(lab):
    folder = add_entered(lab)
    lab.edit("lab.yaml", accredited=["mi-2124-90"])
    assert lab.session(folder).failed("process") == {"accreditation"}
    lab.edit("lab.yaml", accredited=[METHOD.lower()])
    assert lab.session(folder)["verdict"] == "fit"


def test_the_accreditation_cannot_be_waived(lab):
    (folder,) = verified(lab, {"a": 0})
    lab.edit("lab.yaml", accredited=["mi-131-77"], allow_deviations=True)
    lab.edit(f"{folder}/session.yaml", deviations={"accreditation": "Срочно"})
    assert [problem["code"] for problem in lab.run("check", "--format", "json").json["problems"]] == ["bad-deviation"]


def test_a_seal_in_review_passes_the_gate_unless_a_new_list_bars_it(lab):
    (folder,) = verified(lab, {"a": 0})
    lab.commit()
    lab.ok("seal", folder)
    for check in ("verifier", "standards", "accreditation"):
        limit(lab, check, ["mi-2124-90"])
    lab.ok("check", "--base", "main")
    limit(lab, "accreditation", ["mi-131-77"])
    assert lab.run("check", "--base", "main").status == 1


def test_a_mistyped_id_is_pointed_out_at_its_line(lab):
    verified(lab, {"a": 0})
    lab.edit("lab.yaml", accredited=["mi-2124-90", "mi-131-78", "МП 1-23"])
    notices = lab.ok("check", "--format", "json").json["notices"]
    (notice,) = [notice for notice in notices if notice["file"] == "lab.yaml"]
    lines = (lab.root / "lab.yaml").read_text("utf-8").splitlines()
    assert "mi-131-78" in lines[notice["line"] - 1]
    assert "mi-131-77" in notice["message"]


@pytest.mark.slow
@pytest.mark.parametrize(("accredited", "is_printed"), [("pressure-calibration", True), ("mi-131-77", False)])
def test_a_calibration_outside_the_scope_is_printed_without_the_accreditation(lab, accredited, is_printed):
    add_calibration(lab)
    lab.edit("lab.yaml", accreditation="RA.RU.777", accredited=[accredited])
    lab.ok("seal", CALIBRATION)
    lab.edit("lab.yaml", accredited=None)
    lab.ok("print", CALIBRATION, "--protocols", "--out", "out")
    lab.ok("export", "dcc", "--out", "dcc")
    assert any("RA.RU.777" in pdf_text(path) for path in lab.root.glob("out/*.pdf")) == is_printed
    assert (b"RA.RU.777" in next(lab.root.glob("dcc/*.xml")).read_bytes()) == is_printed


def test_the_desk_sets_the_lists_and_says_why_a_standard_will_not_do(lab):
    (folder,) = verified(lab, {"a": 0})
    clerk = Clerk(lab.root)
    clerk.open("/settings")
    clerk.press("Save", **{"accredited": "МИ 131-77; МП 1-23", "verifiers.verifier-1.procedures": "МИ 131-77"})
    clerk.open("/card?instrument=pressure-01")
    clerk.press("Save", serves="МИ 131-77")
    assert lab.session(folder).failed("process") == {"accreditation", "verifier", "standards"}

    clerk.open("/instruments/a")
    page = clerk.open(clerk.link("Go on with the draft"))
    assert "its card lists only other procedures" in page
    assert "not authorised for this procedure" in page

    clerk.open("/settings")
    clerk.press("Save", accredited="")
    assert lab.session(folder).failed("process") == {"verifier", "standards"}


def test_the_peoples_screen_changes_a_verifiers_procedures_only_when_asked(lab):
    (folder,) = verified(lab, {"a": 0})
    limit(lab, "verifier", ["МИ 131-77"])
    client = SharedDesk(lab.root).client("head", "administrator")
    person = {"login": "verifier-1", "name": "Поверитель (пример)", "role": "verifier", "procedures": ""}
    assert client.post("/new-person", data=person).status_code == 302
    assert lab.session(folder).failed("process") == {"verifier"}
    assert 'value="МИ 131-77"' in client.get("/people/verifier-1").text
    client.post("/people/verifier-1", data=person | {"procedures": "МИ 131-77; МИ 2124-90"})
    assert lab.session(folder)["verdict"] == "fit"
