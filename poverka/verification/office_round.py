"""Where each issued document stands in the office's round: export, number, print, hand over.

A calibration goes to no state register, so it starts at printing. So does all work outside Russia, and whatever has a
number, however it got there.
A document whose number is replaced is printed and handed over again.
"""

from collections.abc import Iterable, Sequence
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from poverka.lab.layout import SessionKey
from poverka.lab.models import Settings
from poverka.lab.office_journal import Act, Done, Journal, Line
from poverka.metrology.text import Text, _
from poverka.verification.outcome import Outcome
from poverka.verification.states import SessionState
from poverka.verification.status import registration_deadline


class Step(StrEnum):
    """What a document waits for. The values are in addresses and in JSON."""

    EXPORT = "export"
    NUMBER = "number"
    PRINT = "print"
    HAND_OVER = "hand-over"


STEP_WORDS: dict[str, Text] = {
    Step.EXPORT: _("To export"),
    Step.NUMBER: _("Awaiting a number"),
    Step.PRINT: _("To print"),
    Step.HAND_OVER: _("To hand over"),
}
WITHDRAWN_HEADING = _("Withdrawn here, and still in the state register")


class Document(NamedTuple):
    """What the office needs to know of a sealed session. All of it comes from that session's own instrument."""

    key: SessionKey
    fingerprint: str
    instrument_name: str
    owner: str
    state: SessionState
    issued: bool
    good: bool
    record_number: str | None
    deadline: date | None  # for the state register, while it has no number; None for a calibration
    predates_journal: bool  # it was sealed by a poverka that remembered no printing
    is_questioned: bool = False  # its annulment or its correction has been begun, and has not taken effect
    purpose: str = ""
    order: str | None = None  # the customer's

    @property
    def stands(self) -> bool:
        return self.issued and self.state is SessionState.SEALED

    @property
    def line(self) -> Line:
        """The document as the journal names it."""
        instrument, session = self.key
        return Line(instrument=instrument, session=session, fingerprint=self.fingerprint, number=self.record_number)


class HeldRecord(NamedTuple):
    """A record that the state register has, or was sent, and that the lab no longer stands by."""

    line: Line
    document: Document | None  # None if the lab no longer has the seal that was exported
    exported_on: date | None  # None if only its number shows that it was sent

    @property
    def key(self) -> SessionKey:
        return self.line.key

    @property
    def sentence(self) -> Text:
        """What became of it, and what the register is known to have."""
        if self.document is None:
            fate = _("the lab no longer has it as it was exported")
        elif self.document.state is SessionState.ANNULLED:
            fate = _("it is annulled")
        else:
            fate = _("a correction has replaced it")
        if self.line.number:
            return _("{fate}; the state register holds it as record {number}", fate=fate, number=self.line.number)
        return _("{fate}; it was exported on {day}, and may have been uploaded", fate=fate, day=self.exported_on)


def document_of(outcome: Outcome, settings: Settings) -> Document | None:
    """A session as the office sees it. None for a draft, and for a seal that cannot be read."""
    if outcome.record is None or outcome.fingerprint is None:
        return None
    card = outcome.record.facts.card
    return Document(
        key=outcome.key,
        fingerprint=outcome.fingerprint,
        instrument_name=f"{card.type}, № {card.serial}",
        owner=card.owner or "",
        state=outcome.state,
        issued=outcome.issued,
        good=outcome.result is not None and outcome.result.good,
        record_number=outcome.registration.number if outcome.registration else None,
        deadline=registration_deadline(outcome, settings),
        predates_journal=not outcome.record.rules.office_has_journal,
        purpose=outcome.result.procedure.purpose if outcome.result else "",
        order=outcome.folder.given.get("order"),
    )


def documents_of(history: Sequence[Outcome], settings: Settings) -> list[Document]:
    """An instrument's sealed sessions as the office sees them."""
    being_corrected = {outcome.corrects for outcome in history if outcome.pending and not outcome.withdrawn}
    documents = []
    for outcome in history:
        if document := document_of(outcome, settings):
            is_questioned = outcome.annulment_waits or outcome.key in being_corrected
            documents.append(document._replace(is_questioned=is_questioned))
    return documents


def step_of(document: Document, journal: Journal) -> Step | None:
    """What a document waits for. None if it has been handed over, belongs to the archive, or does not stand."""
    if not document.stands:
        return None
    if document.deadline is not None:
        is_exported = journal.last(Act.EXPORTED, document.key, document.fingerprint)
        return Step.NUMBER if is_exported else Step.EXPORT
    if is_archived(document, journal) or _done_with_its_number(Act.HANDED_OVER, document, journal):
        return None
    return Step.HAND_OVER if _done_with_its_number(Act.PRINTED, document, journal) else Step.PRINT


def is_archived(document: Document, journal: Journal) -> bool:
    """Whether a document was complete before the lab had a journal, so that nothing can be known of its printing."""
    return document.predates_journal and document.deadline is None and not journal.history(document.key)


def _done_with_its_number(act: Act, document: Document, journal: Journal) -> bool:
    done = journal.last(act, document.key, document.fingerprint)
    return done is not None and done.line.number == document.record_number


class Round:
    """A whole lab's documents by what they wait for, oldest first, and the withdrawn records that are not settled."""

    def __init__(self, documents: Iterable[Document], journal: Journal, settings: Settings) -> None:
        self.journal = journal
        self.documents = {document.key: document for document in documents}
        self.steps = list(Step) if settings.in_russia else [Step.PRINT, Step.HAND_OVER]
        self.waiting: dict[Step, list[Document]] = {step: [] for step in Step}
        self.archived = 0  # how many documents are left out by `is_archived`
        for document in self.documents.values():
            if step := step_of(document, journal):
                self.waiting[step].append(document)
            elif document.stands and is_archived(document, journal):
                self.archived += 1
        for waiting in self.waiting.values():
            waiting.sort(key=lambda document: (document.key.order, document.key.instrument))
        records = [*self._withdrawn_records(), *self._vanished_records()] if settings.in_russia else []
        self.held_records = self._unsettled(records)

    def _withdrawn_records(self) -> Iterable[HeldRecord]:
        """A record whose number has passed to a standing correction was mended in the register, and is no longer so."""
        standing_numbers = {document.record_number for document in self.documents.values() if document.stands}
        for document in self.documents.values():
            if document.state not in (SessionState.ANNULLED, SessionState.SUPERSEDED):
                continue
            if document.record_number and document.record_number in standing_numbers:
                continue
            exported = self.journal.last(Act.EXPORTED, document.key, document.fingerprint)
            if exported or document.record_number:
                yield HeldRecord(document.line, document, _day_of(exported))

    def _vanished_records(self) -> Iterable[HeldRecord]:
        """A seal that is not on the main line can be taken back after its export, and made again or deleted."""
        vanished = {}
        for exported in self.journal.all_of(Act.EXPORTED):
            document = self.documents.get(exported.line.key)
            if document is None or document.fingerprint != exported.line.fingerprint:
                vanished[exported.line.key, exported.line.fingerprint] = exported
        return [HeldRecord(exported.line, None, _day_of(exported)) for exported in vanished.values()]

    def _unsettled(self, records: Iterable[HeldRecord]) -> list[HeldRecord]:
        journal = self.journal
        return [record for record in records if not journal.last(Act.SETTLED, record.key, record.line.fingerprint)]


def _day_of(done: Done | None) -> date | None:
    return done.entry.at.date() if done else None
