"""What `due` and `doctor` say of deadlines that poverka cannot be sure of, and of terms that have no end."""

from datetime import date

import pytest

from poverka.actions.doctor import Level, examine
from poverka.metrology.dates import public_calendar
from poverka.metrology.text import say
from poverka.site.pages.calendar import calendar
from tests.fixtures.instruments import pneumatic
from tests.support import exact, replace_in


def notices(lab, day):
    return lab.ok("due", "--as-of", day, "--format", "json").json["notices"]


@pytest.mark.parametrize(
    ("day", "arshin", "is_asked"),
    [
        ("2026-06-01", None, False),
        ("2026-12-01", None, True),
        ("2027-02-01", {"deadline_days": 30}, True),
        ("2027-02-01", {"deadline_days": {"2026-12-31": 30}}, True),
        ("2027-02-01", {"deadline_days": {"2027-01-01": 40}}, False),
    ],
)
def test_a_lab_is_asked_to_confirm_its_deadlines_for_work_after_the_order_lapses(lab, day, arshin, is_asked):
    lab.edit("lab.yaml", arshin=arshin)
    assert ["2510" in notice for notice in notices(lab, day)] == [True] * is_asked
    assert ("2510" in lab.ok("due", "--as-of", day).out) == is_asked
    advice = [
        say(found.detail, "en") for found in examine(lab.root, date.fromisoformat(day)) if found.level is Level.ADVICE
    ]
    assert any("2510" in text for text in advice) == is_asked


def test_a_year_whose_moved_days_off_are_unknown_is_named_until_the_lab_lists_them(lab):
    lab.edit("lab.yaml", arshin={"deadline_days": {"2027-01-01": 40}})
    assert [notice[:26] for notice in notices(lab, "2060-12-20")] == [
        "The moved days off of 2060",
        "The moved days off of 2061",
    ]
    lab.edit("lab.yaml", holidays=["2060-12-31"], working_days=["2061-01-15"])
    assert notices(lab, "2060-12-20") == []


@pytest.mark.parametrize("country", ["DE", "QQ"])
def test_another_country_has_no_deadlines_to_doubt(lab, country):
    lab.edit("lab.yaml", country=country)
    assert notices(lab, "2060-03-01") == []


def test_the_calendar_has_the_days_off_that_were_moved_in_2026():
    days_off, _worked = public_calendar("RU", 2026)
    assert {date(2026, 1, 9), date(2026, 3, 9), date(2026, 5, 11), date(2026, 12, 31)} <= days_off


@pytest.mark.parametrize("no_end", ["9999-12-31", "31.12.9999"])
def test_a_verifiers_authority_may_have_no_end(lab, no_end):
    replace_in(lab.root / "lab.yaml", "2099-12-31", no_end)
    assert lab.session(lab.issue(pneumatic(exact())))["accepted"]
    due = lab.ok("due", "--days", "3000000", "--format", "json").json["due"]
    assert "verifier" not in {item["kind"] for item in due}


def test_any_other_far_date_is_refused_for_its_year(lab):
    replace_in(lab.root / "lab.yaml", "2099-12-31", "9026-12-31")
    assert "is not from 1900 to 2999" in lab.run("check").out


def test_a_calendar_with_nothing_due_has_a_component_and_no_event():
    lines = calendar([""], date(2026, 1, 1)).split(b"\r\n")
    assert [line for line in lines if line.startswith(b"BEGIN")] == [
        b"BEGIN:VCALENDAR",
        b"BEGIN:VTIMEZONE",
        b"BEGIN:STANDARD",
    ]
