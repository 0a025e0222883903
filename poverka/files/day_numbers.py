"""Turns the numbers that a spreadsheet keeps for dates and times into text.

A date is a count of days from the workbook's day zero, which is in 1899, or in 1904 for one made on an old Mac.
"""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta

DAY_ZERO_1900 = date(1899, 12, 30)
DAY_ZERO_1904 = date(1904, 1, 1)

_NOT_A_DATE = "########"  # as Excel shows a number that is beyond its calendar
_SECONDS_IN_DAY = 86_400
_ISO_DURATION = re.compile(r"PT(?P<hours>\d{1,9})H(?P<minutes>\d{1,9})M(?P<seconds>\d{1,9}(?:\.\d+)?)S")


def moment_text(days: float, day_zero: date, decimals: int = 0) -> str:
    """A count of days, to so many `decimals` of a second: 2026-03-12 10:30:00, or 10:30:00 for less than a day."""
    try:
        moment = datetime.combine(day_zero, time()) + timedelta(seconds=round(days * _SECONDS_IN_DAY, decimals))
    except (OverflowError, ValueError):
        return _NOT_A_DATE
    return str(moment.time()) if moment.date() == day_zero else str(moment)


def exact_moment_text(days: float, day_zero: date) -> str:
    """To the millisecond, which is as finely as a spreadsheet takes a time."""
    return moment_text(days, day_zero, decimals=3)


def iso_duration_text(value: str) -> str:
    """A time that OpenDocument keeps as PT14H05M30S, spelt as `exact_moment_text` spells one."""
    match = _ISO_DURATION.fullmatch(value)
    if match is None:
        return value
    seconds = int(match["hours"]) * 3600 + int(match["minutes"]) * 60 + float(match["seconds"])
    return exact_moment_text(seconds / _SECONDS_IN_DAY, DAY_ZERO_1900)


def iso_time_text(value: str) -> str:
    """An ISO date and time with all its digits. Excel puts a bare time on the last day of 1899, which is dropped."""
    return value.strip().removeprefix("1899-12-31T").removeprefix("1899-12-30T")


def iso_moment_text(value: str) -> str:
    """A date that a file keeps in the ISO form, spelt as `moment_text` spells one."""
    with suppress(ValueError):
        return str(datetime.fromisoformat(value.strip()).replace(microsecond=0, tzinfo=None))
    return value.strip()
