"""Where instruments, verifiers and unsent results stand on a given day: what `poverka due` and the site list."""

from collections.abc import Iterator, Sequence
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from poverka.lab.models import Card, Settings
from poverka.metrology.text import Text, _
from poverka.verification import state_register
from poverka.verification.outcome import Outcome
from poverka.verification.states import Stage, Validity


class DueKind(StrEnum):
    """What it is that falls due. The values are in JSON, templates and calendars, so they never change."""

    INSTRUMENT = "instrument"
    STANDARD = "standard"
    VERIFIER = "verifier"  # a verifier's authority
    REGISTRATION = "registration"  # the sending of a result to the state register


DUE_KINDS: dict[str, Text] = {
    DueKind.INSTRUMENT: _("Instrument"),
    DueKind.STANDARD: _("Standard"),
    DueKind.VERIFIER: _("Verifier"),
    DueKind.REGISTRATION: _("To be registered"),
}
# What is added to a state that rests on a session that is not issued.
RESTS_ON_WORDS: dict[str, Text] = {
    Stage.DRAFT: _("by a draft"),
    Stage.WAITING: _("by a result that waits for review"),
    Stage.RETURNED: _("by a result that was returned"),
}


class Status(NamedTuple):
    """Where an instrument stands on a day, by the latest work on it."""

    state: Validity
    since: date | None = None  # the day of that work
    until: date | None = None  # the last day of its certificate
    purpose: str = "verification"  # of that work
    rests_on: Stage | None = None  # the stage of that work, if it is not issued


class Due(NamedTuple):
    """A term or a deadline. The fields' names are keys of `poverka due --format json`."""

    kind: DueKind
    id: str  # of the instrument or the verifier; for a registration, id/session
    name: str
    state: Validity
    until: date | None
    purpose: str = "verification"
    rests_on: Stage | None = None  # as in `Status`


class _Work(NamedTuple):
    """A verification or a calibration, ours or another lab's."""

    day: date
    valid_until: date | None
    good: bool
    purpose: str
    unissued_stage: Stage | None = None


def gives_figures_of_a_standard(card: Card) -> bool:
    return any(figure in card.spec for figure in ("absolute_error", "relative_error", "corrections"))


def is_standard(card: Card) -> bool:
    """Whether an instrument is listed among the lab's standards.

    One that is no standard to the state register is taken for one if other labs certify it, or it has no procedure.
    That says nothing of a card that was imported, or that names a method which poverka lacks; nor of a customer's
    instrument that comes with an earlier certificate.
    """
    if state_register.counts_as_standard(card) or card.serves:
        return True
    is_a_customers = bool(card.procedure_ids and card.owner) and not gives_figures_of_a_standard(card)
    if card.imported or card.method or is_a_customers:
        return False
    return bool(card.certificates) or not card.procedure_ids


def instrument_status(card: Card, history: Sequence[Outcome], as_of: date, settings: Settings) -> Status:
    """An instrument's status by its latest session that counts, or by another lab's certificate where that is later.

    For one that is both verified and calibrated it is that of its verification, unless it was last found unfit.
    """
    works = _works(card, history, as_of)
    by_any_work = _status_after(works, card, as_of, settings)
    if card.purposes is None or by_any_work.state == Validity.UNFIT:
        return by_any_work
    by_verification = _status_after(works, card, as_of, settings, "verification")
    if by_any_work.rests_on and status_without_drafts(card, history, as_of, settings).state == Validity.UNFIT:
        return by_verification._replace(rests_on=by_any_work.rests_on)  # only a draft calibration has cleared it
    return by_verification


def status_without_drafts(card: Card, history: Sequence[Outcome], as_of: date, settings: Settings) -> Status:
    """An instrument's status if no good result counts until it is issued. An unfit one counts at once, as ever."""
    counted = [outcome for outcome in history if outcome.issued or outcome.unfit_result]
    return instrument_status(card, counted, as_of, settings)


def purpose_statuses(card: Card, history: Sequence[Outcome], as_of: date, settings: Settings) -> list[Status]:
    """An instrument's status for each purpose of its card's procedures, each by its own history."""
    if card.purposes is None:
        return [instrument_status(card, history, as_of, settings)]
    works = _works(card, history, as_of)
    return [_status_after(works, card, as_of, settings, purpose) for purpose in card.purposes]


def _status_after(works: Sequence[_Work], card: Card, as_of: date, settings: Settings, purpose: str = "") -> Status:
    """The status by the latest of these works, or by the latest of one `purpose`."""
    counted = [work for work in works if purpose in ("", work.purpose)]
    latest = max(reversed(counted), key=lambda work: work.day, default=None)
    state = _validity_after(latest, as_of, settings) if latest else Validity.UNVERIFIED
    if _is_retired(card, state, as_of):
        return Status(Validity.RETIRED, since=latest.day if latest else None, purpose=purpose or "verification")
    if latest is None:
        return Status(state, purpose=purpose or "verification")
    return Status(
        state, since=latest.day, until=latest.valid_until, purpose=latest.purpose, rests_on=latest.unissued_stage
    )


def _is_retired(card: Card, state: Validity, as_of: date) -> bool:
    """An instrument may be used on its `retired` day, so a certificate that holds keeps it in service that day."""
    if card.retired == as_of:
        return state not in (Validity.VALID, Validity.DUE_SOON, Validity.CALIBRATED)
    return card.retired is not None and card.retired < as_of


def _works(card: Card, history: Sequence[Outcome], as_of: date) -> list[_Work]:
    """The work up to a day. Our own sessions come after other labs' certificates, and so count as later on one day."""
    works = []
    for certificate in card.certificates:
        works.append(_Work(certificate.issued, certificate.valid_until, good=True, purpose="verification"))
    for outcome in history:
        if result := outcome.outward_result:
            stage = None if outcome.issued else outcome.review.stage
            works.append(_Work(result.key.date, result.valid_until, result.good, result.procedure.purpose, stage))
    return [work for work in works if work.day <= as_of]


def _validity_after(work: _Work, as_of: date, settings: Settings) -> Validity:
    if not work.good:
        return Validity.UNFIT
    state = _validity_of_term(work.valid_until, as_of, settings) if work.valid_until else Validity.VALID
    if state == Validity.VALID and work.purpose == "calibration":
        return Validity.CALIBRATED
    return state


def _validity_of_term(last_day: date, as_of: date, settings: Settings) -> Validity:
    if last_day < as_of:
        return Validity.EXPIRED
    if (last_day - as_of).days <= settings.due_soon_days:
        return Validity.DUE_SOON
    return Validity.VALID


def registration_deadline(outcome: Outcome, settings: Settings) -> date | None:
    """The last day to send an issued, standing result to the state register. None if there is nothing to send."""
    result = outcome.standing
    if result is None or outcome.registration or not outcome.issued:
        return None
    if not state_register.takes_results_of(result.procedure, settings):
        return None
    return state_register.last_day_to_send(result.facts.card, result.key.date, settings)


def instrument_dues(
    instrument: str, card: Card, history: Sequence[Outcome], as_of: date, settings: Settings
) -> Iterator[Due]:
    """An instrument's own term for each purpose, and then the deadline of each of its unsent results.

    An unsent result is due soon from its first day, however far off its deadline is.
    """
    name = f"{card.type}, № {card.serial}"
    kind = DueKind.STANDARD if is_standard(card) else DueKind.INSTRUMENT
    for status in purpose_statuses(card, history, as_of, settings):
        yield Due(kind, instrument, name, status.state, status.until, status.purpose, status.rests_on)
    for outcome in history:
        if outcome.key.date > as_of:
            continue
        if deadline := registration_deadline(outcome, settings):
            state = Validity.EXPIRED if deadline < as_of else Validity.DUE_SOON
            yield Due(DueKind.REGISTRATION, str(outcome.key), name, state=state, until=deadline)


def verifier_dues(as_of: date, settings: Settings) -> Iterator[Due]:
    """The term of each verifier's authority, where it has one."""
    for verifier, person in settings.verifiers.items():
        until = person.authorised_until
        if until and until != date.max:
            state = _validity_of_term(until, as_of, settings)
            yield Due(DueKind.VERIFIER, verifier, person.name, state=state, until=until)
