"""What one instrument needs done: terms that end, drafts, work in review, issued sessions in doubt, and problems.

`agenda` puts these together for the whole lab, and remembers them.
"""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

from poverka.files.problems import LabError, Problem
from poverka.lab.layout import SessionKey
from poverka.lab.models import Settings
from poverka.lab.repository import Repository
from poverka.verification import status
from poverka.verification.flags import flags
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome
from poverka.verification.stages import ReviewState
from poverka.verification.states import Validity

NEEDING_NOTHING = (Validity.VALID, Validity.RETIRED, Validity.CALIBRATED)


class OpenDraft(NamedTuple):
    """A session that is neither sealed nor withdrawn."""

    key: SessionKey
    instrument_name: str  # its type and serial number, or its id if the card cannot be read
    state: str


class InReview(NamedTuple):
    """A sealed session that is neither issued nor withdrawn."""

    key: SessionKey
    instrument_name: str
    review: ReviewState


class Doubt(NamedTuple):
    """An issued session that is flagged, as when its standard has since failed."""

    key: SessionKey
    reasons: list[object]


class OpenItems(NamedTuple):
    """What needs attention, in one instrument or in the whole lab."""

    dues: list[status.Due]
    drafts: list[OpenDraft]
    doubts: list[Doubt]
    problems: list[Problem]
    in_review: list[InReview]
    valid_by_draft: list[status.Due]  # the instruments that are not among `dues` only because a draft counts


def settings_with(repository: Repository, soon: int | None) -> Settings:
    if soon is None:
        return repository.settings
    return repository.settings.model_copy(update={"due_soon_days": soon})


class InstrumentReader:
    """Judges instruments one at a time. Each process has one."""

    def __init__(self, root: Path, day: date, soon: int | None) -> None:
        self._ledger = Ledger(root)
        self._day = day
        self._settings = settings_with(self._ledger.repository, soon)

    def __call__(self, instrument: str) -> tuple[OpenItems, set[str]]:
        """An instrument's open items, and the ids of the standards that this process has drawn on so far."""
        ledger = self._ledger
        history = ledger.history(instrument)
        problems = ledger.problems(instrument)
        name, dues = self._name_and_dues(instrument, history)
        items = OpenItems(
            dues=dues,
            drafts=_drafts(history, name),
            doubts=_doubts(ledger, history),
            problems=problems,
            in_review=_in_review(history, name),
            valid_by_draft=[due for due in dues if due.rests_on and due.state in NEEDING_NOTHING],
        )
        standards = _standards_used(history)
        ledger.forget(instrument)  # or a large lab would fill the memory
        return items, standards | ledger.standards

    def _name_and_dues(self, instrument: str, history: list[Outcome]) -> tuple[str, list[status.Due]]:
        try:
            card = self._ledger.repository.card(instrument)
        except LabError:  # it is among the instrument's problems
            return instrument, []
        dues = list(status.instrument_dues(instrument, card, history, self._day, self._settings))
        return f"{card.type}, № {card.serial}", dues


def _drafts(history: Sequence[Outcome], instrument_name: str) -> list[OpenDraft]:
    unfinished = [outcome for outcome in history if not (outcome.sealed or outcome.withdrawn)]
    return [OpenDraft(outcome.key, instrument_name, outcome.state) for outcome in unfinished]


def _in_review(history: Sequence[Outcome], instrument_name: str) -> list[InReview]:
    undecided = [outcome for outcome in history if outcome.in_review and not outcome.withdrawn]
    return [InReview(outcome.key, instrument_name, outcome.review) for outcome in undecided]


def _doubts(ledger: Ledger, history: Sequence[Outcome]) -> list[Doubt]:
    doubts = []
    for outcome in history:
        reasons = [flag.detail for flag in flags(ledger, outcome)]
        if reasons:
            doubts.append(Doubt(outcome.key, reasons))
    return doubts


def _standards_used(history: Sequence[Outcome]) -> set[str]:
    used: set[str] = set()
    for outcome in history:
        if outcome.result:
            used.update(standard.instrument for _role, standard, _day in outcome.result.standards)
    return used
