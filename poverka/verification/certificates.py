"""Which certificate a standard holds on a day."""

from datetime import date
from typing import TYPE_CHECKING

from poverka.lab.models import Certificate
from poverka.verification.facts import Standard
from poverka.verification.outcome import Outcome

if TYPE_CHECKING:
    from poverka.verification.ledger import Ledger


def certificate_on(ledger: "Ledger", instrument: str, day: date) -> Certificate | None:
    """The newest certificate, ours or another lab's, that holds on a day. An unfit session ends all before it."""
    holding = list(ledger.repository.card(instrument).certificates)
    for outcome in ledger.as_standard(instrument, day):
        if (result := outcome.standing) and (until := result.valid_until):
            key, issuer = outcome.key, result.facts.lab.name
            holding.append(
                Certificate(
                    number=outcome.number, issued=key.date, valid_until=until, issuer=issuer, session=key.session
                )
            )
        elif result:
            holding = [certificate for certificate in holding if certificate.issued > result.key.date]
    valid = [certificate for certificate in holding if certificate.issued <= day <= certificate.valid_until]
    return max(reversed(valid), key=lambda certificate: certificate.issued, default=None)


def certifying(ledger: "Ledger", standard: Standard) -> Outcome | None:
    """The session of ours whose certificate the standard was used under."""
    if standard.certificate and standard.certificate.session and ledger.repository.has_card(standard.instrument):
        ledger.standards.add(ledger.repository.current(standard.instrument))
        if key := ledger.lineage(standard.instrument).named.get(standard.certificate.session):
            return ledger.outcome(key)
    return None


def standard_on(ledger: "Ledger", instrument: str, day: date) -> Standard:
    """A standard as today's files say that it stood on a day."""
    card = ledger.repository.card(instrument)
    card = card.model_copy(update={"certificates": (), "owner": None, "note": None, "formerly": ()})
    standard = Standard(
        instrument=ledger.repository.current(instrument), card=card, certificate=certificate_on(ledger, instrument, day)
    )
    if (above := certifying(ledger, standard)) and above.result:
        card = card.model_copy(update={"spec": card.spec | above.result.findings.certified_spec})
    return standard.model_copy(update={"card": card})
