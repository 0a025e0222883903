"""How a standard stands on a day: which certificate it holds, and which figures.

A certificate is another lab's, listed on the standard's card, or comes of one of our own sessions. `drafts` takes the
answer into a session's facts; `flags` and `traceability` ask again later, to see whether it has changed.
"""

from collections.abc import Sequence
from datetime import date
from typing import Any

from poverka.lab.cards import typed_spec, with_units
from poverka.lab.models import Card, Certificate
from poverka.lab.remits import allows
from poverka.lab.repository import Repository
from poverka.metrology.declarations import Scope
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import say
from poverka.verification.archive import Archive
from poverka.verification.facts import Standard
from poverka.verification.outcome import Outcome, Result

# What a session has no need to keep of its standard's card.
_LEFT_OFF_STANDARD_CARD = {
    "fields": None,
    "certificates": (),
    "owner": None,
    "customer": None,
    "publish_owner": None,
    "owner_address": None,
    "note": None,
    "formerly": (),
    "imported": None,
    "interval_reason": None,
    "serves": None,
    "purposes": None,
}


def certificate_on(ledger: Archive, instrument: str, day: date, *, calibrated: bool = False) -> Certificate | None:
    """The newest certificate, ours or another lab's, that an instrument holds on a day.

    An unfit session ends every certificate issued up to its day. A calibration of ours counts only where `calibrated`
    says that it will do. Raises `LabError` if the card cannot be read.
    """
    certificates = list(ledger.repository.card(instrument).certificates)
    for outcome in ledger.as_standard(instrument, day):
        result = outcome.standing
        if result is None:
            continue
        if not result.good:
            certificates = [certificate for certificate in certificates if certificate.issued > result.key.date]
        elif calibrated or not result.is_calibration:
            certificates.append(_certificate_of(outcome, result))
    holding = [certificate for certificate in certificates if _holds_on(certificate, day)]
    # Of several from one day, the one listed last.
    return max(reversed(holding), key=lambda certificate: certificate.issued, default=None)


def _certificate_of(outcome: Outcome, result: Result) -> Certificate:
    return Certificate(
        number=outcome.number,
        issued=outcome.key.date,
        valid_until=result.valid_until,
        issuer=result.facts.lab.name,
        scope=say(result.reduced_scope, result.facts.lab.language) or None,
        session=outcome.key.session,
    )


def _holds_on(certificate: Certificate, day: date) -> bool:
    return certificate.issued <= day <= (certificate.valid_until or date.max)


def standard_on(ledger: Archive, instrument: str, day: date, procedure: Procedure) -> Standard:
    """A standard as today's files say that it stood on a day, for use in a session of the given procedure.

    Its figures are its card's, overlaid by those that its verification certified, and then by those of its latest
    calibration. Only a procedure that is written as a file takes a calibration's. Raises `LabError` if the card cannot
    be read.
    """
    card = ledger.repository.card(instrument)
    certificate = certificate_on(ledger, instrument, day, calibrated=procedure.purpose == "calibration")
    results = []
    for outcome in ledger.as_standard(instrument, day):
        if outcome.standing:
            results.append(outcome.standing)
    calibration = _calibration_on(results, day) if procedure.source else None

    spec = dict(_spec_with_units(ledger.repository, instrument, card, procedure))
    for result in results:
        if certificate and result.key.session == certificate.session:
            spec |= result.findings.certified_spec
    if calibration:
        spec |= calibration.findings.certified_spec

    return Standard(
        instrument=ledger.repository.current(instrument),
        card=card.model_copy(update={**_LEFT_OFF_STANDARD_CARD, "spec": spec}),
        certificate=certificate,
        calibration=calibration.key.session if calibration else None,
        barred=None if allows(card.serves, procedure) else True,
    )


def _calibration_on(results: Sequence[Result], day: date) -> Result | None:
    """The latest calibration that has not run out by a day."""
    for result in reversed(results):
        if result.is_calibration and day <= (result.valid_until or date.max):
            return result
    return None


def _spec_with_units(repository: Repository, instrument: str, card: Card, used_by: Procedure) -> dict[str, Any]:
    """A standard's `spec`, with a unit on each bare figure that needs one.

    A bare figure is in the unit of the card's own procedure. But where both that and the procedure that uses the
    standard are built in, it is in the role's unit, and so stays bare.
    """
    spec = card.spec
    for id in card.procedure_ids:
        own = repository.procedures[id]
        if own.source or used_by.source:
            typed = typed_spec(card, own, repository.card_file(instrument), whole=not card.imported)
            spec = with_units(spec, own.spec, Scope(typed))
    return spec


def certifying_session(ledger: Archive, standard: Standard) -> Outcome | None:
    """The session of ours whose certificate a standard was used under."""
    if standard.certificate is None:
        return None
    return _session_named(ledger, standard.instrument, standard.certificate.session)


def calibrating_session(ledger: Archive, standard: Standard) -> Outcome | None:
    """The session of ours whose results were among a standard's figures."""
    return _session_named(ledger, standard.instrument, standard.calibration)


def sessions_behind(ledger: Archive, standard: Standard) -> list[Outcome]:
    """The lab's own sessions that a standard rests on: its verification, and then its calibration."""
    sessions = (certifying_session(ledger, standard), calibrating_session(ledger, standard))
    return [outcome for outcome in sessions if outcome is not None]


def sessions_behind_standards(ledger: Archive, result: Result) -> list[Outcome]:
    """The same for each of a result's standards."""
    sessions = []
    for use in result.standards:
        sessions += sessions_behind(ledger, use.standard)
    return sessions


def _session_named(ledger: Archive, instrument: str, name: str | None) -> Outcome | None:
    if not name or not ledger.repository.has_card(instrument):
        return None
    ledger.note_standard(instrument)
    key = ledger.lineage(instrument).named.get(name)
    return ledger.outcome(key) if key else None
