"""A figure that is typed in another unit is printed as finely as it was typed. All readings here are synthetic."""

import json
import re
from dataclasses import replace

import pytest

from poverka.documents.fields import field_rows
from poverka.documents.views import content_of
from poverka.lab import legacy
from poverka.lab.layout import SessionKey
from poverka.lab.scalars import scalar
from poverka.lab.sessions import Folder
from poverka.metrology.declarations import Field, Scope
from poverka.metrology.text import say
from poverka.verification.ledger import Ledger
from tests.fixtures import synthetic, written
from tests.fixtures.instruments import barometer
from tests.support import DAY, exact


@pytest.mark.parametrize(
    ("typed", "unit", "printed"),
    [
        ("750 мм рт. ст.", "kPa", "100,0 кПа (750 мм рт. ст.)"),
        ("750,0 mmHg", "kPa", "99,99 кПа (750,0 мм рт. ст.)"),
        ("750 mmHg", "Pa", "99992 Па (750 мм рт. ст.)"),
        ("70 °F", "degC", "21,1 °C (70 °F)"),
        ("1013,25 hPa", "kPa", "101,325 кПа"),
        ("90 s", "min", "1,5 мин"),
        ("99,991791", "kPa", "99,991791 кПа"),
    ],
)
def test_a_field(typed, unit, printed):
    field = Field("figure", "", unit)
    (row,) = field_rows([field], {"figure": scalar(typed, field, Scope())}, Scope())
    assert say(row.value, "ru") == printed


def content(lab):
    return content_of(Ledger(lab.root).outcome(SessionKey("item", str(DAY))).result, "ru")


@pytest.fixture
def in_other_units(lab):
    """A gauge in MPa, whose readings are typed in kgf/cm²."""
    synthetic.start_lab(lab.root, written.STANDARDS)
    verification = written.dial(exact())
    verification.session["conditions"]["pressure"] = "750 mmHg"
    verification.card["spec"]["upper_limit"] = "16 kgf/cm2"
    rows = "".join(f"{point};{point},05;{point},10\n" for point in (0, 4, 8, 12, 16))
    (lab.add(verification) / "readings.csv").write_text(f"point [kgf/cm2];up [kgf/cm2];down [kgf/cm2]\n{rows}")
    return lab


def test_no_part_of_a_document_has_invented_digits(in_other_units):
    worded = content(in_other_units)
    assert list(worded["tables"][0]["rows"][1][:3]) == ["0,3923", "0,3972", "0,4021"]  # 0.01 kgf/cm² is 0.00098 MPa
    del worded["charts"]
    assert re.findall(r"\d+,\d{5,}", json.dumps(worded, ensure_ascii=False)) == []


def test_the_check_of_a_condition_and_the_state_registers_record_agree_with_the_front(lab):
    verification = barometer(exact())
    verification.session["conditions"] |= {"pressure": "750 mmHg", "temperature": "70 °F"}
    lab.issue(verification)
    assert "21,1 °C" in [check["value"] for check in content(lab)["checks"]]
    lab.ok("export", "arshin", "--out", lab.root.parent / "out")
    assert "100,0 кПа<" in next((lab.root.parent / "out").glob("*.xml")).read_text("utf-8")


def test_an_earlier_format_keeps_its_digits(in_other_units, monkeypatch):
    assert not any(legacy.rules_of(number).keeps_typed_digits for number in (1, 2, 3))
    monkeypatch.setattr(Folder, "rules", replace(legacy.TODAY, keeps_typed_digits=False))
    text = json.dumps(content(in_other_units), ensure_ascii=False)
    assert all(figure in text for figure in ("99,991791 кПа", "1,569064 МПа", "0,392266"))
