"""Who sent a request. At a shared desk one clone sends everybody's work, so only its commits can tell.

    Poverka-Request: 5f0c…
    Poverka-Sender: verifier-1

The first line is in each commit that `submit` makes, and the second in those that it makes for a signed-in person.
"""

import re
from typing import NamedTuple

from poverka.files.disk import composed
from poverka.sending.clone import Clone

REQUEST_ID = "Poverka-Request: "
_SENDER = "Poverka-Sender: "


class Sender(NamedTuple):
    id: str | None  # None where nobody was signed in
    name: str  # of the commit's author


def request_message(subject: str, request_id: str, sender: str | None) -> str:
    """The message of a commit that sends work."""
    lines = [subject, "", REQUEST_ID + request_id]
    if sender:
        lines.append(_SENDER + sender)
    return "\n".join(lines)


def senders_of(clone: Clone, commit: str) -> list[Sender]:
    """Those who have sent the request that ends at a commit, the latest first."""
    return _senders_in(clone, commit, f"^{clone.tip}", "--")


def senders_of_merged(clone: Clone, path: str) -> list[Sender]:
    """Those who sent a file that the main line has."""
    return _senders_in(clone, str(clone.tip), "--", clone.prefix + path)


def _senders_in(clone: Clone, *commits: str) -> list[Sender]:
    options = ("-z", "--no-show-signature", "--encoding=UTF-8", "--format=%an%n%B")
    listing = clone.text("log", *options, "--fixed-strings", f"--grep={REQUEST_ID}", *commits)
    senders = []
    for entry in filter(None, listing.split("\0")):
        author, _line_end, message = composed(entry).partition("\n")
        named = re.search(f"^{_SENDER}(.+)$", message, re.M)
        senders.append(Sender(named[1] if named else None, author))
    return list(dict.fromkeys(senders))
