"""Due dates as an iCalendar file (RFC 5545)."""

import hashlib
import re
from collections.abc import Iterable, Iterator
from datetime import date

from poverka.metrology.dates import DAY
from poverka.metrology.text import Joined, _, say
from poverka.verification.status import DUE_KINDS, Due

LINE_OCTETS = 75


def _folded(line: str) -> Iterator[str]:
    while len(data := line.encode()) > LINE_OCTETS:
        head = data[:LINE_OCTETS].decode(errors="ignore")
        yield head
        line = " " + line[len(head) :]
    yield line


def calendar(dues: Iterable[Due], lab: str, as_of: date, language: str) -> bytes:
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//poverka//due dates//EN"]
    for due in dues:
        if due.until:
            summary = say(Joined((_("Last day"), DUE_KINDS[due.kind], f"{due.name} ({due.id})"), ": "), language)
            lines += [
                "BEGIN:VEVENT",
                f"UID:{hashlib.sha256(f'{lab}/{due.kind}/{due.id}'.encode()).hexdigest()[:32]}@poverka",
                f"DTSTAMP:{as_of:%Y%m%d}T000000Z",
                f"DTSTART;VALUE=DATE:{due.until:%Y%m%d}",
                f"DTEND;VALUE=DATE:{due.until + DAY:%Y%m%d}",
                "SUMMARY:" + re.sub(r"[\\;,]", r"\\\g<0>", summary),
                "END:VEVENT",
            ]
    return "".join(f"{part}\r\n" for line in [*lines, "END:VCALENDAR"] for part in _folded(line)).encode()
