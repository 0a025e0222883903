"""Takes a reviewer's decision to the server: into the main line, or where that refuses it, onto the requests."""

from collections.abc import Mapping
from enum import Enum, auto
from typing import NamedTuple

from poverka.files.problems import LabError, refusal
from poverka.metrology.text import Text, _
from poverka.sending.clone import Clone


class Publication(Enum):
    MERGED = auto()
    ON_REQUESTS = auto()  # the main line did not take it, as a protected one does not
    OVERTAKEN = auto()  # somebody else pushed first, and nothing was changed


class Published(NamedTuple):
    how: Publication
    complaint: str = ""  # what git and the server said, if the main line did not take it


def publish(clone: Clone, main_commit: str, requests: Mapping[str, str]) -> Published:
    """Moves the main line to a commit, and deletes the branches of the requests that it merges.

    `requests` has the commit that each branch is to end at, by its name. Nothing moves unless all of them are still
    as they were fetched. Raises LabError if the server takes neither the main line nor the requests.
    """
    expected = clone.server_branches(clone.main, *requests)
    existing = {name: commit for name, commit in requests.items() if expected[name]}
    complaint = clone.update_server({clone.main: main_commit, **existing})
    if complaint is not None and not _arrived_after_all(clone, main_commit):
        if clone.server_branches(clone.main, *requests) != expected:
            return Published(Publication.OVERTAKEN)
        _push_to_requests(clone, requests)
        return Published(Publication.ON_REQUESTS, complaint)
    if clone.remote:  # without one they are this clone's own, which `sync` closes
        clone.update_server(dict.fromkeys(existing))  # a server that will not delete them does no harm
    return Published(Publication.MERGED)


def _arrived_after_all(clone: Clone, main_commit: str) -> bool:
    """Fetches, and tells whether a push that seemed to fail was taken, and only its answer lost."""
    clone.fetch()
    return clone.is_on_main_line(main_commit)


def _push_to_requests(clone: Clone, requests: Mapping[str, str]) -> None:
    complaint = clone.update_server(requests)
    if complaint is not None:
        raise push_refusal(clone.remote or "", complaint)


def not_taken(complaint: str) -> Text:
    """Only the server's own words tell a protected main line from a fault."""
    return _("The server did not take it into the main line. git says: {reason}", reason=complaint)


def push_refusal(place: str, complaint: str) -> LabError:
    """For a decision that the server did not take. Unlike work that is sent, nothing of it is kept here."""
    message = _(
        "the server did not take it. Mend the cause, and run the command again. git says: {reason}", reason=complaint
    )
    return refusal("push", place, message)
