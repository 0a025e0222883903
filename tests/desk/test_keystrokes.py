"""What the desk saves of typing that comes with its base, while others change the same draft."""

import pytest
import yaml

from poverka.desk.app import application
from poverka.desk.state import Desk
from tests.actions.gauges import DAY, verified
from tests.desk.bench import saved_rows
from tests.support import tree


@pytest.fixture
def folder(lab):
    (path,) = verified(lab, {"a": 0.01})
    return lab.root / path


@pytest.fixture
def send(lab, folder):
    client = application(Desk(lab.root, "ru")).test_client()
    return lambda **changes: client.post(f"/sessions/a/{DAY}/typed", json=changes).json


def test_only_a_box_that_both_have_changed_is_left_unsaved(folder, send):
    base = {"fields": {"conditions.humidity": "50", "note": "", "sticker": ""}}
    send(fields={"conditions.humidity": "51,50", "note": "первый"}, base=base)
    answer = send(fields={"conditions.humidity": "51.5", "note": "второй", "sticker": "7"}, base=base)
    assert answer["merge"]["fields"] == ["note"]
    assert answer["fields"]["note"] == "первый"
    session = yaml.safe_load((folder / "session.yaml").read_bytes())
    assert (session["conditions"]["humidity"], session["note"], session["sticker"]) == (51.5, "первый", "7")


def test_a_reading_never_goes_into_a_table_that_has_come_to_be_in_other_units(folder, send):
    grid = send()["grids"]["readings"]
    typed = [["0", "0,001", "0"], *grid["rows"][1:]]
    (folder / "readings.csv").write_text("point [kPa];up [kPa];down [kPa]\n0;0;0\n400;410;410\n", "utf-8")
    before = tree(folder)
    units = {"readings": grid["units"]}
    answer = send(tables={"readings": typed}, base={"tables": {"readings": grid["rows"]}, "units": units})
    assert answer["merge"]["replaced"] == ["readings"]
    assert tree(folder) == before

    send(tables={"readings": typed}, base={"units": units})  # "Keep mine"
    assert (folder / "readings.csv").read_text("utf-8").startswith("point [MPa];up [MPa];down [MPa]\n")
    assert saved_rows(folder) == typed


def test_asking_for_others_changes_touches_no_file(folder, send):
    (folder / "readings.csv").write_bytes(b"point;up;down\r\n0; 0 ;0\r\n")
    before = tree(folder)
    answer = send(tables={"readings": [["0", "1", ""]]}, base={"tables": {"readings": [["0", "1", ""]]}})
    assert answer["merge"]["tables"]["readings"]["rows"] == [["0", "0", "0"]]
    assert tree(folder) == before
