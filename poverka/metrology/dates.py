"""Calendar arithmetic."""

import calendar
from collections.abc import Collection
from datetime import date, timedelta
from functools import cache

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


@cache
def public_calendar(country: str, year: int) -> tuple[frozenset[date], frozenset[date]]:
    """The days off and the worked weekend days of this year and the two next; none for a country that is not known."""
    import holidays

    try:
        found = holidays.country_holidays(country, years=range(year, year + 3), expand=False)
    except NotImplementedError:
        return frozenset(), frozenset()
    return frozenset(found), frozenset(found.weekend_workdays)
