"""Dates, intervals, ranges and serial numbers as a register spells them."""

import calendar
import re
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal

from poverka.files.problems import excerpt
from poverka.lab.scalars import BadValue, day
from poverka.metrology.text import _

_MONTHS = "янв|jan фев|feb мар|mar апр|apr ма[йя]|may июн|jun июл|jul авг|aug сен|sep окт|oct ноя|nov дек|dec"
_FILLER = re.compile(r"[t\s]\d\d?:\d\d(:\d\d(\.\d+)?)?|(?<![^\W\d])(года|год|г|до|по|от|с|th|st|nd|rd)\b")
_EXCEL_DAYS = range(25_569, 73_051), date(1899, 12, 30)  # 1970 to 2099
_FIGURE = r"[-+]?\s?\d[\d ]*(?:[.,]\d+)?"
_RANGE = re.compile(
    rf"(?:(?:от|from)?\s*({_FIGURE})\s*([^\d\s.…÷+-][^\s.…÷-]*)?\s*(?:-|\.{{2,}}|…|÷|до|to)\s*|до\s*|(±)\s*)?({_FIGURE})(\D.*)?",
    re.I,
)
_TERM = re.compile(r"(\d+(?:[.,]\d+)?)?\s*(г|л|y|м|m|кв)[^\W\d]*\.?\s*")
_WORDS = {"ежегодно": "12 м", "полгода": "6 м", "полугодие": "6 м", "ежеквартально": "3 м", "annually": "12 м"}
_WORDS |= {"полтора": "1,5", "один": "1", "два": "2", "три": "3", "четыре": "4", "пять": "5", "шесть": "6"}
_MONTHS_IN = {"г": 12, "л": 12, "y": 12, "кв": 3}


def slashed(text: str) -> tuple[int, int] | None:
    """The first two numbers of a date such as 3/12/2026, whose order only its column can show."""
    found = re.match(r"(\d\d?)/(\d\d?)/\d\d", text)
    return (int(found[1]), int(found[2])) if found else None


def loose_day(text: str, *, month_first: bool = False) -> tuple[date, date]:
    """The first and the last day that it may mean: they differ where only a month is given."""
    plain = _FILLER.sub(" ", text.casefold())
    numbers, words = re.findall(r"\d+", plain[:40], re.A), re.findall(r"[^\W\d]+", plain)
    named = [n for n, month in enumerate(_MONTHS.split(), 1) if len(words) == 1 and re.match(month, words[0])]
    with suppress(ValueError, OverflowError):
        if text.isdecimal() and int(text) in _EXCEL_DAYS[0]:
            return (found := _EXCEL_DAYS[1] + timedelta(int(text))), found
        if numbers and len(numbers[0]) == 4:
            numbers.reverse()
        elif month_first and slashed(text):
            numbers[:2] = numbers[1::-1]
        *days, month, year = numbers[:-1] + [str(n) for n in named] + numbers[-1:]
        if len(days) < 2 and len(named) == len(words) and (len(year) == 4 or (len(year) == 2 and days)):
            whole = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 70 else 1900)
            first, last = map(int, days * 2) if days else (1, calendar.monthrange(whole, int(month))[1])
            if 1900 <= whole <= 2999:
                return date(whole, int(month), first), date(whole, int(month), last)
    return day(text), day(text)  # which says how to write it


def months(text: str, each: int | None) -> int:
    """An interval. `each` is the months in one of the units that the heading names, if it names any."""
    plain = re.sub(r"^(1 |один )?(раз|р\.?) ?(в |/)|^1 ?/ ?(?=\D)|^кажд\w+ ", "", text.casefold())
    plain = re.sub(r"[^\W\d]+", lambda word: _WORDS.get(word[0], word[0]), plain)
    plain = re.sub(r"^(2|3|4) раза в год$", lambda found: f"{12 // int(found[1])} м", plain)
    if re.fullmatch(r"\d{1,4}([.,]\d+)?", plain):
        total = Decimal(plain.replace(",", "."))
        if each is None and total < 6:
            message = _(
                "“{text}” could be months or years. Say which in the heading, or name the column as `interval_years` "
                "or `interval_months` with `--column`",
                text=text,
            )
            raise BadValue("wrong-unit", message)
        total *= each or 1
    else:
        terms = _TERM.findall(plain) if not _TERM.sub("", plain) else []
        total = Decimal(sum(Decimal(n.replace(",", ".") or 1) * _MONTHS_IN.get(unit, 1) for n, unit in terms))
    if not total or total % 1:
        raise BadValue("bad-value", _("“{text}” is not an interval. Write it as 12 мес. or 1 год", text=excerpt(text)))
    return int(total)


def span(text: str) -> tuple[str | None, str, str]:
    """A range's lower end, if it is given, its upper end, and its unit."""
    plain = re.sub(r"[–—−‒‐]|минус\s*", "-", text[:100]).replace("плюс", "+")
    found = _RANGE.fullmatch(re.sub(r"^\((.*?)\)", r"\1", plain).strip())
    if found is None or (found[2] and found[2] != (found[5] or "").strip()):
        raise BadValue("bad-value", _("“{text}” is not a range. Write it as 0–1,6 МПа", text=excerpt(text)))
    low, high = (end and end.replace(" ", "") for end in (found[1], found[4]))
    return f"-{high}" if found[3] else low, high, (found[5] or "").strip(" ,")


def as_typed(text: str) -> str:
    """A serial or another such number, unless Excel has spoilt it."""
    if re.fullmatch(
        r"\d([.,]\d+)?[eEеЕ]\+\d+|\d{4}-\d\d-\d\d \d\d:\d\d:\d\d|[а-я]{3}\.\d\d",
        text,
    ):
        message = _(
            "Excel has turned this into “{text}”. Format the cell as text, and type it again", text=excerpt(text)
        )
        raise BadValue("excel-date", message)
    return text
