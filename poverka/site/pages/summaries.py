"""The little that the lab-wide pages need to know of each instrument and session.

A summary is filled in while an instrument's pages are made, and the build keeps it as JSON. Templates read these
attributes, a lab's own too, so their names stay.
"""

from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from poverka.audit.trails import Merge
from poverka.files.problems import Problem
from poverka.git.history import Commit
from poverka.lab.approvals import Approval
from poverka.lab.layout import SessionKey
from poverka.lab.models import Card, Certificate
from poverka.verification.stages import ReviewState
from poverka.verification.states import SessionState, Stage
from poverka.verification.status import Due, Status


class SessionSummary(NamedTuple):
    """A session, as the journal shows it."""

    key: SessionKey
    number: str  # of its document
    state: str  # a SessionState
    verdict: str  # a Verdict, or "" without one
    valid_until: date | None
    verifier: str  # the id in lab.yaml
    standards: list[str]  # by the ids that they have now
    card: Card | None  # as sealed
    flagged: bool  # it was issued, and is now in doubt
    unregistered: bool  # it has yet to be sent to the state register
    purpose: str
    signed: str  # the verifier's name, as its documents have it
    review: ReviewState  # its stage, with its approval or the remark that it was returned with
    merge: Merge | None  # of one that was issued with no approval, where git knows
    annulment_waits: bool
    procedure: str = ""  # its id; or its designation, if the result is entered
    computed: bool = True
    protocol_number: str = ""
    order: str = ""  # the customer's
    other_numbers: tuple[str, ...] = ()  # that its papers have borne, and the state register's by themselves
    fingerprint: str = ""
    standard_steps: tuple[tuple[str, int], ...] = ()  # each standard at any depth, and how many steps away it is

    @property
    def in_review(self) -> bool:
        """Whether it waits or was returned, and has not been withdrawn since."""
        is_withdrawn = self.state in (SessionState.ANNULLED, SessionState.SUPERSEDED)
        return self.review.stage in (Stage.WAITING, Stage.RETURNED) and not is_withdrawn


class EventKind(StrEnum):
    """What was done with a session's document."""

    APPROVAL = "approval"
    ISSUE = "issue"
    CORRECTION = "correction"
    ANNULMENT = "annulment"
    RENUMBERING = "renumbering"


class Event(NamedTuple):
    """A line of the audit log."""

    kind: EventKind
    key: SessionKey
    day: date
    who: str
    why: str
    commit: Commit | None
    approval: Approval | None = None  # of an event that is one


@dataclass
class Summary:
    """An instrument, as the register and the other lab-wide pages show it."""

    instrument: str
    card: Card | None = None  # None if it cannot be read
    status: Status | None = None
    certificate: Certificate | None = None  # of a standard: the one in force
    sessions: list[SessionSummary] = field(default_factory=list)  # the oldest first
    events: list[Event] = field(default_factory=list)
    dues: list[Due] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    rejections: list[Problem] = field(default_factory=list)
    editions: list[str] = field(default_factory=list)  # of procedures, which its pages link to
    rendered: int = 0  # how many of its PDFs the cache did not hold
    former_ids: list[str] = field(default_factory=list)
    orders: list[str] = field(default_factory=list)  # the customers' orders that list it

    @property
    def ids(self) -> list[str]:
        return [self.instrument, *self.former_ids]

    def numbers_of(self, session: SessionSummary) -> list[str]:
        """Every number that finds one of its sessions, but the fingerprint. id/session does under each of its ids."""
        keys = [f"{id}/{session.key.session}" for id in self.ids]
        numbers = [session.number, *session.other_numbers, *keys, session.protocol_number, session.order]
        return [number for number in dict.fromkeys(numbers) if number]

    @property
    def flagged_sessions(self) -> list[SessionKey]:
        return [session.key for session in self.sessions if session.flagged]
