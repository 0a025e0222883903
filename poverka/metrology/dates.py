"""Calendar arithmetic."""

import calendar
from collections.abc import Collection
from datetime import date, timedelta

DAY = timedelta(days=1)


def add_months(day: date, months: int) -> date:
    """The same day so many months later, clamped to the month's end."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def valid_until(day: date, interval_months: int) -> date:
    """The last day of a certificate."""
    return add_months(day, interval_months) - DAY


def add_working_days(day: date, count: int, holidays: Collection[date], working: Collection[date]) -> date:
    """The `count`th working day after `day`. `working` lists the weekend days that are worked."""
    while count:
        day += DAY
        count -= day in working or (day.weekday() < calendar.SATURDAY and day not in holidays)
    return day
