"""Due dates as an iCalendar file (RFC 5545), which the home page offers."""

import hashlib
import re
from collections.abc import Iterable, Iterator
from datetime import date

from poverka.metrology.dates import DAY
from poverka.metrology.text import Joined, _, say
from poverka.verification.outcome import PURPOSES
from poverka.verification.status import DUE_KINDS, RESTS_ON_WORDS, Due

LINE_OCTETS = 75
_UID_LENGTH = 32
_RESERVED = re.compile(r"[\\;,]")  # in a text, these follow a backslash
# A calendar must have a component. Where nothing is due it gets this one, which shows nowhere.
_UTC = (
    "BEGIN:VTIMEZONE\r\nTZID:UTC\r\n"
    "BEGIN:STANDARD\r\nDTSTART:19700101T000000\r\nTZOFFSETFROM:+0000\r\nTZOFFSETTO:+0000\r\nEND:STANDARD\r\n"
    "END:VTIMEZONE\r\n"
)


def event(due: Due, lab: str, language: str) -> str:
    """The lines of a due date's event, or nothing if it has no last day.

    The first two lines are left for `calendar` to add. They hold the day of the build, and the rest can be cached.
    """
    if not due.until:
        return ""
    name = f"{lab}/{due.kind}/{due.id}"
    if due.purpose == "calibration":  # an instrument may have a term for each purpose
        name += "/calibration"
    uid = hashlib.sha256(name.encode()).hexdigest()[:_UID_LENGTH]
    summary = Joined((_("Last day"), DUE_KINDS[due.kind], f"{due.name} ({due.id})"), ": ")
    if due.purpose == "calibration":
        summary = Joined((summary, PURPOSES[due.purpose]), ", ")
    if due.rests_on:
        summary = Joined((summary, RESTS_ON_WORDS[due.rests_on]), ", ")
    lines = (
        f"UID:{uid}@poverka",
        f"DTSTART;VALUE=DATE:{due.until:%Y%m%d}",
        f"DTEND;VALUE=DATE:{due.until + DAY:%Y%m%d}",
        "SUMMARY:" + _RESERVED.sub(r"\\\g<0>", say(summary, language)),
        "END:VEVENT",
    )
    folded: list[str] = []
    for line in lines:
        folded += _folded(line)
    return "\r\n".join(folded) + "\r\n"


def calendar(events: Iterable[str], as_of: date) -> bytes:
    """The whole file, from what `event` has made."""
    opening = f"BEGIN:VEVENT\r\nDTSTAMP:{as_of:%Y%m%d}T000000Z\r\n"
    body = "".join(opening + lines for lines in events if lines) or _UTC
    return f"BEGIN:VCALENDAR\r\nVERSION:2.0\r\nPRODID:-//poverka//due dates//EN\r\n{body}END:VCALENDAR\r\n".encode()


def _folded(line: str) -> Iterator[str]:
    """Break a long line between characters. Each continuation starts with a space."""
    while len(line.encode()) > LINE_OCTETS:
        head = line.encode()[:LINE_OCTETS].decode(errors="ignore")
        yield head
        line = " " + line[len(head) :]
    yield line
