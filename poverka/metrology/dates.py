"""Calendar arithmetic: verification intervals in months, and deadlines in working days."""

import calendar
from collections.abc import Collection, Iterable
from datetime import date, timedelta
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from holidays import HolidayBase

DAY = timedelta(days=1)
_CALENDAR_YEARS = 3


def add_months(day: date, months: int) -> date:
    """The same day so many months later, or that month's last day if it is too short."""
    year, month_from_zero = divmod(day.year * 12 + day.month - 1 + months, 12)
    month = month_from_zero + 1
    _first_weekday, days_in_month = calendar.monthrange(year, month)
    return date(year, month, min(day.day, days_in_month))


def valid_until(day: date, interval_months: int) -> date:
    """The last day on which the certificate of a verification made on `day` is valid."""
    return add_months(day, interval_months) - DAY


def two_thirds_through(start: date, interval_months: int) -> date:
    """The day at two thirds of an interval: whole months, then thirds of the month after them."""
    whole_months, thirds_of_month = divmod(2 * interval_months, 3)
    month_start = add_months(start, whole_months)
    month_end = add_months(start, whole_months + 1)
    return month_start + (month_end - month_start) * thirds_of_month / 3


def add_working_days(day: date, count: int, holidays: Collection[date], working: Collection[date]) -> date:
    """The `count`th working day after `day`.

    `holidays` are the weekdays that are not worked, and `working` the weekend days that are.
    """
    while count:
        day += DAY
        is_ordinary_weekday = day.weekday() < calendar.SATURDAY and day not in holidays
        if is_ordinary_weekday or day in working:
            count -= 1
    return day


@cache
def public_calendar(country: str, year: int) -> tuple[frozenset[date], frozenset[date]]:
    """A country's days off, and its worked weekend days, in `year` and the two years after it.

    Both are empty for a country that is not known.
    """
    days_off = _days_off(country, range(year, year + _CALENDAR_YEARS))
    if days_off is None:
        return frozenset(), frozenset()
    return frozenset(days_off), frozenset(days_off.weekend_workdays)


def knows_moved_days(country: str, year: int) -> bool:
    """Whether `public_calendar` has the days off that a country moves by each year's decree, if it moves any."""
    days_off = _days_off(country, years=())
    if days_off is None:
        return False
    return not days_off.has_substituted_holidays or year <= max(getattr(days_off, "special_public_holidays", [0]))


def _days_off(country: str, years: Iterable[int]) -> "HolidayBase | None":
    import holidays

    try:
        return holidays.country_holidays(country, years=years, expand=False)
    except NotImplementedError:
        return None
