"""A time of day, with its date or without, as the text that readings, JSON and seals hold.

That text is 14:05, 14:05:30, 14:05:30.25 or 2026-03-12 14:05, perhaps with an offset such as +03:00 after a date.
"""

import re
from collections.abc import Iterable
from datetime import date, datetime, time

from poverka.metrology.text import Spelt

_NO_DATE = date.min  # the day on which a bare time is put
_TYPED = re.compile(
    r"""
    (?: (?: (?P<iso_year>\d{4}) - (?P<iso_month>\d\d?) - (?P<iso_day>\d\d?)
          | (?P<day>\d\d?) \. (?P<month>\d\d?) \. (?P<year>\d{4})
        )
        (?: \s*г\.? )? (?: T | ,?\s+ )
    )?
    (?P<hour>\d\d?) : (?P<minute>\d\d) (?: : (?P<second>\d\d) (?: [.,] (?P<fraction>\d{1,6}) 0* )? )?
    (?P<offset> Z | [-+]\d\d:[0-5]\d )?
    """,
    re.VERBOSE | re.ASCII,
)


def parse_time(text: str) -> datetime | None:
    """The moment that a text spells. None if it spells none."""
    match = _TYPED.fullmatch(" ".join(text.split()))
    if match is None:
        return None
    try:
        day = _day_of(match)
        clock = f"{match['hour']:0>2}:{match['minute']}:{match['second'] or '00'}.{match['fraction'] or '':0<6}"
        moment = datetime.combine(day, time.fromisoformat(clock + (match["offset"] or "")))
    except ValueError:
        return None
    return moment if has_date(moment) or not match["offset"] else None


def _day_of(match: re.Match[str]) -> date:
    year = match["iso_year"] or match["year"]
    if not year:
        return _NO_DATE
    return date(int(year), int(match["iso_month"] or match["month"]), int(match["iso_day"] or match["day"]))


def moment_of(text: str) -> datetime:
    """The moment of a text that `time_text` has made."""
    moment = parse_time(text)
    assert moment
    return moment


def has_date(moment: datetime) -> bool:
    return moment.date() != _NO_DATE


def time_text(moment: datetime) -> str:
    """The one spelling of a moment, so that it is the same from whatever file it comes."""
    clock = _clock(moment, with_seconds=False)
    return f"{moment.date().isoformat()} {clock}" if has_date(moment) else clock


def printed_times(texts: Iterable[str]) -> dict[str, Spelt]:
    """How documents print each of these times. All have seconds if any has."""
    moments = {text: moment_of(text) for text in texts}
    with_seconds = any(moment.second or moment.microsecond for moment in moments.values())
    printed = {}
    for text, moment in moments.items():
        day = f"{moment:%d.%m.%Y} " if has_date(moment) else ""
        clock = _clock(moment, with_seconds=with_seconds)
        printed[text] = Spelt(en=day + clock, ru=day + clock.replace(".", ","))
    return printed


def printed_time(text: str) -> Spelt:
    return printed_times([text])[text]


def _clock(moment: datetime, *, with_seconds: bool) -> str:
    clock = f"{moment:%H:%M}"
    if with_seconds or moment.second or moment.microsecond:
        clock += f":{moment.second:02}"
    if moment.microsecond:
        clock += f".{moment.microsecond:06}".rstrip("0")
    offset = f"{moment:%z}"
    return f"{clock}{offset[:3]}:{offset[3:]}" if offset else clock
