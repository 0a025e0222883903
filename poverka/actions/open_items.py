"""What one instrument needs done: terms that end, drafts, work in review, issued sessions in doubt, and problems.

`agenda` puts these together for the whole lab, and remembers them.
"""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

from poverka.files.problems import LabError, Problem
from poverka.lab.layout import SessionKey
from poverka.lab.models import Card, Settings
from poverka.lab.repository import Repository
from poverka.metrology.text import Spelt, say
from poverka.reports.workload import workload_text
from poverka.verification import status
from poverka.verification.flags import flags
from poverka.verification.ledger import Ledger
from poverka.verification.loops import standards_of
from poverka.verification.office_round import Document, documents_of
from poverka.verification.outcome import Outcome
from poverka.verification.stages import ReviewState
from poverka.verification.states import Validity
from poverka.verification.turning_days import steady_period, turning_days

NEEDING_NOTHING = (Validity.VALID, Validity.RETIRED, Validity.CALIBRATED)


class OpenDraft(NamedTuple):
    """A session that is neither sealed nor withdrawn."""

    key: SessionKey
    instrument_name: str  # its type and serial number, or its id if the card cannot be read
    state: str
    verifier: str  # their id; empty if the draft names none yet


class InReview(NamedTuple):
    """A sealed session that is neither issued nor withdrawn."""

    key: SessionKey
    instrument_name: str
    review: ReviewState


class Doubt(NamedTuple):
    """An issued session that is flagged, as when its standard has since failed."""

    key: SessionKey
    reasons: list[Spelt]


class OpenItems(NamedTuple):
    """What needs attention, in one instrument or in the whole lab."""

    dues: list[status.Due]
    drafts: list[OpenDraft]
    doubts: list[Doubt]
    problems: list[Problem]
    in_review: list[InReview]
    valid_by_draft: list[status.Due]  # the instruments that are not among `dues` only because a draft counts
    documents: list[Document]  # every sealed session, for the office to set against its journal
    entered: list[str]  # the designation of each standing result that is entered
    workloads: list[str]  # each instrument's `workload_text`, for the schedule and the reports


class Judged(NamedTuple):
    """One instrument's open items, and what they rest on besides its own files. It is kept on disk as JSON."""

    items: OpenItems
    standards: list[str]  # the ids of the instruments that its sessions draw on
    first_day: date  # the items are the same on each day from this one
    next_change: date  # and before this one
    is_all_sealed: bool  # and sound: then lab.yaml's people, and editions that come later, are nothing to it


def settings_with(repository: Repository, soon: int | None) -> Settings:
    """The lab's settings, with `soon` as the days ahead that count as soon, if it is given."""
    if soon is None:
        return repository.settings
    return repository.settings.model_copy(update={"due_soon_days": soon})


class InstrumentReader:
    """Judges instruments one at a time. Each process has one."""

    def __init__(self, root: Path, day: date, soon: int | None) -> None:
        self._ledger = Ledger(root)
        self._day = day
        self._settings = settings_with(self._ledger.repository, soon)

    def __call__(self, instrument: str) -> Judged:
        with self._ledger.noting_standards() as noted:
            history = self._ledger.history(instrument)
            card = self._card(instrument)
            items = self._items(instrument, card, history)
        self._ledger.forget(instrument)  # or a large lab would fill the memory

        named = standards_of(history)  # the ledger notes none for a session that it judged earlier
        standards = noted | named | set(map(self._ledger.repository.current, named))
        next_change = steady_period(turning_days(card, history, self._settings), self._day).end_day
        is_all_sealed = not items.problems and all(outcome.sealed and not outcome.breaches for outcome in history)
        return Judged(items, sorted(standards), self._day, next_change, is_all_sealed)

    def _card(self, instrument: str) -> Card | None:
        try:
            return self._ledger.repository.card(instrument)
        except LabError:  # it is among the instrument's problems
            return None

    def _items(self, instrument: str, card: Card | None, history: list[Outcome]) -> OpenItems:
        name = instrument
        dues = []
        if card is not None:
            name = f"{card.type}, № {card.serial}"
            dues = list(status.instrument_dues(instrument, card, history, self._day, self._settings))
        return OpenItems(
            dues=dues,
            drafts=_drafts(history, name),
            doubts=_doubts(self._ledger, history),
            problems=self._ledger.problems(instrument),
            workloads=[workload_text(self._ledger.repository, instrument, history, self._day)],
            in_review=_in_review(history, name),
            valid_by_draft=[due for due in dues if due.rests_on and due.state in NEEDING_NOTHING],
            documents=documents_of(history, self._settings),
            entered=_entered(history),
        )


def _drafts(history: Sequence[Outcome], instrument_name: str) -> list[OpenDraft]:
    unfinished = [outcome for outcome in history if not (outcome.sealed or outcome.withdrawn)]
    drafts = []
    for outcome in unfinished:
        drafts.append(OpenDraft(outcome.key, instrument_name, outcome.state, outcome.folder.given.get("verifier", "")))
    return drafts


def _in_review(history: Sequence[Outcome], instrument_name: str) -> list[InReview]:
    undecided = [outcome for outcome in history if outcome.in_review and not outcome.withdrawn]
    return [InReview(outcome.key, instrument_name, outcome.review) for outcome in undecided]


def _entered(history: Sequence[Outcome]) -> list[str]:
    standing = [outcome.standing for outcome in history if outcome.standing]
    return [result.procedure.designation for result in standing if not result.computed]


def _doubts(ledger: Ledger, history: Sequence[Outcome]) -> list[Doubt]:
    doubts = []
    for outcome in history:
        reasons = [_in_both_languages(flag.detail) for flag in flags(ledger, outcome)]
        if reasons:
            doubts.append(Doubt(outcome.key, reasons))
    return doubts


def _in_both_languages(words: object) -> Spelt:
    return Spelt(say(words, "en"), say(words, "ru"))
