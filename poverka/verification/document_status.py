"""Whether a document holds on a given day, and if not, why. The page behind its QR code and status.json ask here."""

from collections.abc import Sequence
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from poverka.lab.models import Card
from poverka.verification.outcome import Outcome
from poverka.verification.states import Verdict


class DocumentState(StrEnum):
    """What status.json says, in order of precedence. The values never change."""

    NOT_ISSUED = "not-issued"  # or its seal is broken, so that nothing shows what was issued
    ANNULLED = "annulled"
    SUPERSEDED = "superseded"
    UNFIT = "unfit"  # a notice, or a calibration certificate that says that the instrument does not conform
    ENDED = "ended"  # a later session found the instrument unfit
    RETIRED = "retired"
    EXPIRED = "expired"
    VALID = "valid"


class DocumentStatus(NamedTuple):
    """Where one session's document stands on a day."""

    state: DocumentState
    valid_until: date | None = None  # as the document prints it, even if it has ceased to hold sooner
    ended_by: Outcome | None = None


def document_status(outcome: Outcome, card: Card | None, history: Sequence[Outcome], day: date) -> DocumentStatus:
    """The first state that holds for a session's document on a day.

    `history` is all its instrument's sessions, in order. `card` is today's, or None if that cannot be read.
    """
    if not outcome.issued:
        return DocumentStatus(DocumentState.NOT_ISSUED)
    valid_until = outcome.result.valid_until if outcome.result else None
    if outcome.annulled:
        return DocumentStatus(DocumentState.ANNULLED, valid_until)
    if outcome.corrections:
        return DocumentStatus(DocumentState.SUPERSEDED, valid_until)
    if _found_unfit(outcome):
        return DocumentStatus(DocumentState.UNFIT)
    if not outcome.accepted:
        return DocumentStatus(DocumentState.NOT_ISSUED)
    if ended_by := next(filter(_found_unfit, sessions_after(outcome, history, day)), None):
        return DocumentStatus(DocumentState.ENDED, valid_until, ended_by)
    if card and _has_passed(card.retired, day):
        return DocumentStatus(DocumentState.RETIRED, valid_until)
    if _has_passed(valid_until, day):
        return DocumentStatus(DocumentState.EXPIRED, valid_until)
    return DocumentStatus(DocumentState.VALID, valid_until)


def sessions_after(outcome: Outcome, history: Sequence[Outcome], day: date) -> list[Outcome]:
    """The sessions that follow one in its instrument's history, up to a day."""
    position = [other.key for other in history].index(outcome.key)
    return [later for later in history[position + 1 :] if later.key.date <= day]


def _found_unfit(outcome: Outcome) -> bool:
    """An unfit result counts from the moment it is typed, whatever its purpose, and even if its seal is broken."""
    is_sealed_unfit = outcome.record is not None and outcome.record.results.get("verdict") == Verdict.UNFIT
    return outcome.unfit_result is not None or (is_sealed_unfit and not outcome.withdrawn)


def _has_passed(last_day: date | None, day: date) -> bool:
    return last_day is not None and last_day < day
