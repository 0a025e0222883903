"""Loading a workbook again keeps what was done to its drafts since."""

import io
import shutil

import pytest
import yaml

from tests.actions.gauges import DAY, book, verified
from tests.desk.clerk import Clerk
from tests.support import replace_in


@pytest.fixture
def draft(lab):
    """The folder of a draft that a workbook gave, in which a reading and the humidity were then changed."""
    verified(lab, {"a": 0.01})
    folder = lab.root / f"measurements/a/{DAY}"
    replace_in(folder / "readings.csv", "0,4;0,41;0,41", "0,4;0,415;0,41")
    replace_in(folder / "session.yaml", "humidity: 50", "humidity: 55")
    return folder


def changed_book(lab, cells, **columns):
    def change(workbook):
        for address, value in cells.items():
            workbook["readings"][address] = value

    return book(lab.root.parent / "again.xlsx", {"a": 0.01}, change, **columns)


def contents(folder):
    """The rows at 0.4 and 0.8 MPa, the humidity and the kind."""
    session = yaml.safe_load((folder / "session.yaml").read_bytes())
    return *(folder / "readings.csv").read_text().splitlines()[2:4], session["conditions"]["humidity"], session["kind"]


def test_an_unchanged_row_leaves_its_session_alone_while_new_rows_come_in(lab, draft):
    lab.ok("seal", draft)
    verified(lab, {"a": 0.01, "b": 0.01})
    assert contents(draft) == ("0,4;0,415;0,41", "0,8;0,81;0,81", 55, "periodic")
    assert (lab.root / f"measurements/b/{DAY}").exists()


def test_a_changed_row_brings_only_its_own_changes(lab, draft):
    lab.ok("import", "sessions", changed_book(lab, {"D3": 0.42, "C4": 0.8}, kind="extraordinary"), "--replace")
    assert contents(draft) == ("0,4;0,415;0,42", "0,8;0,8;0,81", 55, "extraordinary")


def test_in_the_terminal_a_clash_goes_to_the_workbook_and_is_named(lab, draft):
    ran = lab.ok("import", "sessions", changed_book(lab, {"C3": 0.39}), "--replace")
    assert "0,415 in the draft, 0,39 in the workbook. The workbook's is taken" in ran.err
    assert contents(draft) == ("0,4;0,39;0,41", "0,8;0,81;0,81", 55, "periodic")


@pytest.mark.parametrize(
    ("is_remembered", "button", "reading", "humidity"),
    [
        (True, "Keep the drafts' values", "0,415", 55),
        (True, "Take the workbook's values", "0,39", 60),
        (False, "Keep the drafts' values", "0,415", 55),
    ],
)
def test_the_desk_asks_about_a_clash(lab, draft, is_remembered, button, reading, humidity):
    if not is_remembered:
        shutil.rmtree(lab.root / ".cache/poverka-work/workbooks")
    data = changed_book(lab, {"C3": 0.39}, **{"conditions.humidity": 60}).read_bytes()
    clerk = Clerk(lab.root)
    clerk.open("/exchange")
    assert "Nothing is loaded yet" in clerk.press("Import", file=(io.BytesIO(data), "day.xlsx"))
    assert "55 in the draft, 60 in the workbook" in clerk.press("Take the workbook's changes")
    clerk.press(button)
    assert contents(draft) == (f"0,4;{reading};0,41", "0,8;0,81;0,81", humidity, "periodic")
