"""The one plain answer with which a session's page opens, on the lab's site and on the public one; and status.json.

`poverka.verification.document_status` decides it, and here it is put into words. A page also carries the answers of
later days, and assets/answer.js only picks the one for the browser's own date.
"""

import json
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from poverka.lab.models import Card, Settings
from poverka.metrology.results import Check
from poverka.metrology.text import Joined, Text, _, say
from poverka.verification.document_status import DocumentState, DocumentStatus, document_status, sessions_after
from poverka.verification.flags import RULES
from poverka.verification.outcome import Outcome
from poverka.verification.turning_days import turning_days

STATUS_FILE = "status.json"
# Every page reads the day of the build from these, so that a new day does not have every page made again.
BUILT_SCRIPT = "assets/poverka/built.js"
BUILT_STYLES = "assets/poverka/built.css"  # for a browser that runs no scripts
BUILT_TEXT = "assets/poverka/built.txt"  # for a reader of the bare HTML, which links to it

_TONES = {DocumentState.VALID: "good", DocumentState.NOT_ISSUED: "warn", DocumentState.SUPERSEDED: "warn"}

# Gives the address of a session's page from that of another. None where the site has no page for it.
AddressOf = Callable[[Outcome], str | None]


class Statement(NamedTuple):
    """What a page says of its document, from a day on."""

    first_day: date
    state: DocumentState
    tone: str  # "good", "warn" or "bad"
    headline: Text
    reason: object

    def as_data(self, language: str) -> dict[str, str]:
        """The same for assets/answer.js."""
        return {
            "firstDay": self.first_day.isoformat(),
            "state": self.state.value,
            "tone": self.tone,
            "headline": say(self.headline, language),
            "reason": say(self.reason, language),
        }


class Link(NamedTuple):
    words: Text
    address: str


class Answer(NamedTuple):
    """What parts/answer.html shows. It holds no name of a person or an owner, no reason for a withdrawal, no figure."""

    status: DocumentStatus  # on the day of the build
    statement: Statement  # the same in words
    later_statements: list[Statement]
    caveats: list[Text]
    newer: list[Link]
    fingerprint: str  # "" for a draft

    def later_as_data(self, language: str) -> list[dict[str, str]]:
        return [statement.as_data(language) for statement in self.later_statements]

    def status_file(self) -> bytes:
        valid_until = self.status.valid_until
        status = {"status": self.status.state.value, "valid_until": valid_until.isoformat() if valid_until else None}
        return f"{json.dumps(status)}\n".encode()


class Answers:
    """The answers for one instrument's documents. `card` is None where it cannot be read."""

    def __init__(self, card: Card | None, history: Sequence[Outcome], as_of: date, settings: Settings) -> None:
        self._card = card
        self._history = history
        self._as_of = as_of
        self._later_days = [day for day in turning_days(card, history, settings) if day > as_of]

    def of(self, outcome: Outcome, advice: Sequence[Check], address_of: AddressOf) -> Answer:
        """The answer for a session. Of the `advice` on it, only the flags count."""
        status = document_status(outcome, self._card, self._history, self._as_of)
        links = []
        for words, newer in self._newer_documents(outcome, status):
            if address := address_of(newer):
                links.append(Link(words, address))
        return Answer(
            status=status,
            statement=self._statement(outcome, status, self._as_of),
            later_statements=list(self._later_statements(outcome, status.state)),
            caveats=list(self._caveats(outcome, advice)),
            newer=links,
            fingerprint=outcome.fingerprint or "",
        )

    def _later_statements(self, outcome: Outcome, state: DocumentState) -> Iterator[Statement]:
        for day in self._later_days:
            status = document_status(outcome, self._card, self._history, day)
            if status.state != state:
                state = status.state
                yield self._statement(outcome, status, day)

    def _statement(self, outcome: Outcome, status: DocumentStatus, day: date) -> Statement:
        headline, reason = _words(outcome, status, self._card)
        return Statement(day, status.state, _TONES.get(status.state, "bad"), headline, reason)

    def _caveats(self, outcome: Outcome, advice: Sequence[Check]) -> Iterator[Text]:
        """What a reader must know before relying on a document."""
        result = outcome.standing
        if result is None or not outcome.issued:
            return
        if result.reduced_scope:
            yield _("Only in a reduced scope: {scope}", scope=result.reduced_scope)
        if any(check.rule in RULES for check in advice):
            yield _("Since it was issued, the lab's records have put this result in doubt. Ask the lab.")
        if self._card is None:
            yield _("The instrument's card cannot be read, so it may be out of service. Ask the lab.")

    def _newer_documents(self, outcome: Outcome, status: DocumentStatus) -> Iterator[tuple[Text, Outcome]]:
        """What has replaced or ended a document, and then the latest of its purpose, each with words for a link."""
        if not outcome.issued:
            return
        named = list(outcome.corrections)
        for other in self._history:
            if other.key in outcome.corrections:
                yield _("Open the corrected document"), other
        if status.ended_by:
            named.append(status.ended_by.key)
            yield _("Open the result of {day}", day=status.ended_by.key.date), status.ended_by
        latest = self._latest_after(outcome)
        if latest and latest.key not in named:
            yield _("Open the newer document, of {day}", day=latest.key.date), latest

    def _latest_after(self, outcome: Outcome) -> Outcome | None:
        for later in reversed(sessions_after(outcome, self._history, self._as_of)):
            if later.issued and later.standing and _is_calibration(later) == _is_calibration(outcome):
                return later
        return None


def built_files(as_of: date) -> dict[str, bytes]:
    """The files from which the pages take the day of the build, by their addresses."""
    day = json.dumps(say(as_of, "ru"))  # a date is written alike in both languages
    script = f'for (const place of document.querySelectorAll(".pv-built-day")) place.textContent = {day};\n'
    styles = f".pv-built-day::after {{ content: {day}; }}\n.pv-built-day a {{ display: none; }}\n"
    return {BUILT_SCRIPT: script.encode(), BUILT_STYLES: styles.encode(), BUILT_TEXT: f"{as_of}\n".encode()}


def _words(outcome: Outcome, status: DocumentStatus, card: Card | None) -> tuple[Text, object]:
    """The headline for a status, and the reason under it."""
    match status.state:
        case DocumentState.NOT_ISSUED:
            return _words_of_unissued(outcome)
        case DocumentState.ANNULLED:
            day = outcome.annulment.date if outcome.annulment else None
            return _("Not valid: annulled"), day and _("The lab annulled this document on {day}.", day=day)
        case DocumentState.SUPERSEDED:
            return _("Not valid: replaced by a correction"), _("The lab has issued another document in its place.")
        case DocumentState.UNFIT:
            return _words_of_unfit(outcome)
        case DocumentState.ENDED:
            return _("Not valid: the instrument was since found unfit"), _how_it_ended(status)
        case DocumentState.RETIRED:
            reason = _("It was taken out of service on {day}.", day=card and card.retired)
            return _("Not valid: the instrument is out of service"), reason
        case DocumentState.EXPIRED:
            return _("Expired"), _("Its last day was {day}.", day=status.valid_until)
        case DocumentState.VALID:
            return _words_of_valid(outcome, status.valid_until)


def _words_of_unissued(outcome: Outcome) -> tuple[Text, Text]:
    if outcome.issued:
        return _("Cannot be confirmed"), _("The lab's record of this document fails its check. Ask the lab.")
    return _("Not issued"), _("This record is not a document, and certifies nothing.")


def _words_of_unfit(outcome: Outcome) -> tuple[Text, Text]:
    if _is_calibration(outcome):
        reason = _("The calibration found that the instrument does not meet its requirements.")
        return _("The instrument does not conform"), reason
    return _("Unfit for use"), _("This is a notice of unfitness, and not a certificate.")


def _how_it_ended(status: DocumentStatus) -> Joined:
    assert status.ended_by
    found = _("That was found on {day}.", day=status.ended_by.key.date)
    return Joined((found, None if status.ended_by.issued else _("That result is not issued yet.")), " ")


def _words_of_valid(outcome: Outcome, valid_until: date | None) -> tuple[Text, Text]:
    headline = _("Valid until {day}", day=valid_until) if valid_until else _("Valid, with no set term")
    if _is_calibration(outcome):
        return headline, _("This is a calibration certificate, and not a certificate of verification.")
    return headline, _("The instrument was found fit for use.")


def _is_calibration(outcome: Outcome) -> bool:
    return outcome.result is not None and outcome.result.is_calibration
