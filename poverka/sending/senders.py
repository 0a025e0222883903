"""Who sent a request. At a shared desk one clone sends everybody's work, so only its commits can tell.

    Poverka-Request: 5f0c…
    Poverka-Sender: verifier-1

The first line is in each commit that `submit` makes, and the second in those that it makes for a signed-in person.
"""

import re
from typing import NamedTuple

from poverka import git
from poverka.files.disk import composed
from poverka.sending.clone import Clone

REQUEST_ID = "Poverka-Request: "
_SENDER = "Poverka-Sender: "
_LISTING = ("log", "-z", "--no-show-signature", "--encoding=UTF-8", "--format=%an%n%B", "-F", f"--grep={REQUEST_ID}")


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
    return _senders_in(clone.ask_about([commit, f"^{clone.tip}"], *_LISTING))


def senders_of_merged(clone: Clone, path: str) -> list[Sender]:
    """Those who sent a file that the main line has."""
    return _senders_in(git.run(clone.root, *_LISTING, str(clone.tip), "--", path))


def _senders_in(listing: bytes) -> list[Sender]:
    senders = []
    for entry in filter(None, listing.decode(errors="replace").split("\0")):
        author, _line_end, message = composed(entry).partition("\n")
        named = re.search(f"^{_SENDER}(.+)$", message, re.M)
        senders.append(Sender(named[1] if named else None, author))
    return list(dict.fromkeys(senders))
