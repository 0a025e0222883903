"""Dates, intervals and ranges as a lab's register spells them.

A register was kept for people to read, so this takes many more spellings than scalars.py does. What it cannot read
surely raises `BadValue`.
"""

import calendar
import re
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from poverka.files.day_numbers import DAY_ZERO_1900
from poverka.files.problems import excerpt
from poverka.lab.scalars import YEARS, BadValue, day
from poverka.metrology.text import _

# Dates

_MONTH_NAMES = (
    *("янв|jan", "фев|feb", "мар|mar", "апр|apr", "ма[йя]|may", "июн|jun"),
    *("июл|jul", "авг|aug", "сен|sep", "окт|oct", "ноя|nov", "дек|dec"),
)
_AROUND_A_DATE = re.compile(
    r"""
      [t\s] \d\d?:\d\d (:\d\d (\.\d+)? )?                       # a time
    | (?<![^\W\d]) (года|год|г|до|по|от|с|th|st|nd|rd) \b       # a small word, with no letter before it
    """,
    re.VERBOSE,
)
_SLASHED_DATE = re.compile(r"(?P<first>\d\d?)/(?P<second>\d\d?)/\d\d")
_WORD = re.compile(r"[^\W\d]+")
_LONGEST_DATE = 40  # characters
_EXCEL_DAY_NUMBERS = range(25_569, 73_051)  # 1970 to 2099
_DAY_NUMBER = re.compile(r"(?P<days>\d{5})(?:[.,]\d+)?")  # with any time of day
_FIRST_SHORT_YEAR = 70  # 70 is 1970, and 69 is 2069


class Days(NamedTuple):
    """The first and the last day that a text may mean. They differ where only a month is given."""

    first: date
    last: date


def slashed(text: str) -> tuple[int, int] | None:
    """The first two numbers of a date such as 3/12/2026, whose order only the rest of its column can show."""
    match = _SLASHED_DATE.match(text)
    if match is None:
        return None
    return int(match["first"]), int(match["second"])


def loose_day(text: str, *, month_first: bool = False, day_zero: date = DAY_ZERO_1900) -> Days:
    """Read a date in any usual spelling: «12» марта 2026 г., 12.3.26, 03.2026, or Excel's number of the day.

    `month_first` is for dates with slashes only, and `day_zero` for numbers of days.
    """
    try:
        days = _excel_day(text, day_zero) or _written_days(text, month_first)
    except (ValueError, OverflowError):  # there is no such day
        days = None
    if days:
        return days
    exact = day(text)  # whose refusal says how to write a date
    return Days(exact, exact)


def _excel_day(text: str, day_zero: date) -> Days | None:
    number = _DAY_NUMBER.fullmatch(text)
    if number is None or int(number["days"]) not in _EXCEL_DAY_NUMBERS:
        return None
    exact = day_zero + timedelta(days=int(number["days"]))
    return Days(exact, exact)


def _written_days(text: str, month_first: bool) -> Days | None:
    match _date_parts(text, month_first):
        case [day_of_month, month, year] if len(year) in (2, 4):
            first = last = date(_full_year(year), int(month), int(day_of_month))
        case [month, year] if len(year) == 4:
            first = date(int(year), int(month), 1)
            _weekday, length = calendar.monthrange(first.year, first.month)
            last = first.replace(day=length)
        case _:
            return None
    return Days(first, last) if first.year in YEARS else None


def _date_parts(text: str, month_first: bool) -> list[str]:
    """A date's numbers in the order day, month, year. There are none if it has any word but one month's name."""
    plain = _AROUND_A_DATE.sub(" ", text.casefold())
    numbers: list[str] = re.findall(r"\d+", plain[:_LONGEST_DATE], re.ASCII)
    if numbers and len(numbers[0]) == 4:  # the year comes first
        numbers.reverse()
    elif month_first and slashed(text):
        numbers[:2] = reversed(numbers[:2])

    words = _WORD.findall(plain)
    if not words:
        return numbers
    month = _month_number(words[0])
    if month is None or len(words) > 1:
        return []
    return [*numbers[:-1], str(month), *numbers[-1:]]


def _month_number(word: str) -> int | None:
    for number, beginnings in enumerate(_MONTH_NAMES, 1):
        if re.match(beginnings, word):
            return number
    return None


def _full_year(digits: str) -> int:
    year = int(digits)
    if len(digits) == 4:
        return year
    return year + (2000 if year < _FIRST_SHORT_YEAR else 1900)


# Intervals

_ONCE_EVERY = re.compile(
    r"""
      ^ (1[ ]|один[ ])? (раз|р\.?) [ ]? (в[ ]|/)      # 1 раз в, р./
    | ^ 1 [ ]? / [ ]? (?=\D)                          # 1/год
    | ^ кажд\w+ [ ]                                   # каждые
    """,
    re.VERBOSE,
)
_TIMES_A_YEAR = re.compile(r"(?P<times>2|3|4) раза в год")
_ABSURD_MONTHS = 10**6  # no interval at all. One that is merely too long is left for the card's reader to refuse
_BARE_INTERVAL = re.compile(r"\d{1,4}([.,]\d+)?")
_COUNT_AND_UNIT = re.compile(r"(?P<count>\d+(?:[.,]\d+)?)?\s*(?P<unit>г|л|y|м|m|кв)[^\W\d]*\.?\s*")
_MONTHS_IN_UNIT = {"г": 12, "л": 12, "y": 12, "м": 1, "m": 1, "кв": 3}  # by the beginning of its word
_IN_FIGURES = {
    "ежегодно": "12 м",
    "annually": "12 м",
    "полгода": "6 м",
    "полугодие": "6 м",
    "ежеквартально": "3 м",
    "полтора": "1,5",
    "один": "1",
    "два": "2",
    "три": "3",
    "четыре": "4",
    "пять": "5",
    "шесть": "6",
}
_SURELY_MONTHS = 6  # a smaller bare number may as well be years


def months(text: str, months_per_unit: int | None) -> int:
    """Read an interval, in months: «1 раз в 2 года», «1 г. 6 мес.», «ежегодно» or a bare number.

    `months_per_unit` is what a bare 1 stands for, if the column's heading says.
    """
    plain = _interval_in_figures(text)
    if _BARE_INTERVAL.fullmatch(plain):
        count = Decimal(plain.replace(",", "."))
        if months_per_unit is None and count < _SURELY_MONTHS:
            message = _(
                "“{text}” could be months or years. Say which in the heading, or name the column as `interval_years` "
                "or `interval_months` with `--column`",
                text=text,
            )
            raise BadValue("wrong-unit", message)
        total = count * (months_per_unit or 1)
    else:
        total = _sum_of_terms(plain)

    if not 0 < total < _ABSURD_MONTHS or total % 1 != 0:
        raise BadValue("bad-value", _("“{text}” is not an interval. Write it as 12 мес. or 1 год", text=excerpt(text)))
    return int(total)


def _interval_in_figures(text: str) -> str:
    plain = _ONCE_EVERY.sub("", text.casefold())
    plain = _WORD.sub(lambda word: _IN_FIGURES.get(word[0], word[0]), plain)
    times_a_year = _TIMES_A_YEAR.fullmatch(plain)
    if times_a_year:
        return f"{12 // int(times_a_year['times'])} м"
    return plain


def _sum_of_terms(plain: str) -> Decimal:
    """The months in a text such as «1 г. 6 мес.». It is zero if the text holds anything else."""
    total = Decimal(0)
    if _COUNT_AND_UNIT.sub("", plain):
        return total
    for term in _COUNT_AND_UNIT.finditer(plain):
        count = Decimal((term["count"] or "1").replace(",", "."))
        total += count * _MONTHS_IN_UNIT[term["unit"]]
    return total


# Ranges

_FIGURE = r"[-+]?\s?\d[\d ]*(?:[.,]\d+)?"
_RANGE = re.compile(
    rf"""
    (?: (?:от|from)? \s* (?P<low>{_FIGURE}) \s* (?P<low_unit> [^\d\s.…÷+-] [^\s.…÷-]* )?
        \s* (?: - | \.{{2,}} | … | ÷ | до | to ) \s*
      | до \s*
      | (?P<both_ways>±) \s*
    )?
    (?P<high>{_FIGURE}) (?P<unit>\D.*)?
    """,
    re.VERBOSE | re.IGNORECASE,
)
_MINUS = re.compile(r"[–—−‒‐]|минус\s*")
_IN_BRACKETS = re.compile(r"^\((.*?)\)")  # (0 - 1,6) МПа
_LONGEST_RANGE = 100  # characters


class Span(NamedTuple):
    """A measuring range, with its ends as they were typed."""

    low: str | None
    high: str
    unit: str


def span(text: str) -> Span:
    """Read a range: «0–1,6 МПа», «от -1 до 3 кгс/см2», «±5 кПа», or an upper end alone."""
    plain = _MINUS.sub("-", text[:_LONGEST_RANGE]).replace("плюс", "+")
    plain = _IN_BRACKETS.sub(r"\1", plain).strip()
    match = _RANGE.fullmatch(plain)
    if match is None:
        raise _not_a_range(text)
    unit = (match["unit"] or "").strip()
    if match["low_unit"] and match["low_unit"] != unit:
        raise _not_a_range(text)

    high = match["high"].replace(" ", "")
    low = None
    if match["both_ways"]:
        low = f"-{high}"
    elif match["low"]:
        low = match["low"].replace(" ", "")
    return Span(low, high, (match["unit"] or "").strip(" ,"))


def _not_a_range(text: str) -> BadValue:
    return BadValue("bad-value", _("“{text}” is not a range. Write it as 0–1,6 МПа", text=excerpt(text)))
