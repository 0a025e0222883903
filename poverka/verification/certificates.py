"""Which certificate a standard holds on a day."""

from datetime import date
from typing import TYPE_CHECKING

from poverka.lab.models import Certificate
from poverka.verification.outcome import Result

if TYPE_CHECKING:
    from poverka.verification.ledger import Ledger


def own_certificate(result: Result, valid_until: date) -> Certificate:
    key = result.key
    return Certificate(
        number=str(key), issued=key.date, valid_until=valid_until, issuer=result.facts.lab.name, session=key.session
    )


def certificate_on(ledger: "Ledger", instrument: str, day: date) -> Certificate | None:
    """The newest certificate, ours or another lab's, that holds on a day. An unfit session ends all before it."""
    holding = list(ledger.repository.card(instrument).certificates)
    for result in filter(None, (outcome.standing for outcome in ledger.as_standard(instrument, day))):
        if result.valid_until:
            holding.append(own_certificate(result, result.valid_until))
        else:
            holding = [certificate for certificate in holding if certificate.issued > result.key.date]
    valid = [certificate for certificate in holding if certificate.issued <= day <= certificate.valid_until]
    return max(reversed(valid), key=lambda certificate: certificate.issued, default=None)
