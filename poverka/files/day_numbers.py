"""Turns the numbers that a spreadsheet keeps for dates and times into text.

A date is a count of days from the workbook's day zero, which is in 1899, or in 1904 for one made on an old Mac.
"""

from contextlib import suppress
from datetime import date, datetime, time, timedelta

DAY_ZERO_1900 = date(1899, 12, 30)
DAY_ZERO_1904 = date(1904, 1, 1)

_NOT_A_DATE = "########"  # as Excel shows a number that is beyond its calendar
_SECONDS_IN_DAY = 86_400


def moment_text(days: float, day_zero: date) -> str:
    """A count of days, to the second: 2026-03-12 10:30:00, or 10:30:00 for less than a day."""
    try:
        moment = datetime.combine(day_zero, time()) + timedelta(seconds=round(days * _SECONDS_IN_DAY))
    except (OverflowError, ValueError):
        return _NOT_A_DATE
    return str(moment.time()) if moment.date() == day_zero else str(moment)


def iso_moment_text(value: str) -> str:
    """A date that a file keeps in the ISO form, spelt as `moment_text` spells one."""
    with suppress(ValueError):
        return str(datetime.fromisoformat(value.strip()).replace(microsecond=0, tzinfo=None))
    return value.strip()
