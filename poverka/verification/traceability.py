"""Chains of standards: what a session rests on, and what has since gone wrong with it."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from poverka.files.problems import Problem, collected
from poverka.metrology.text import Text, _
from poverka.verification.certificates import calibrating_session, certificate_on, certifying
from poverka.verification.facts import Standard
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome, Result


class Link(NamedTuple):
    depth: int  # 1 for the session's own standards
    role: str
    standard: Standard
    day: date  # when it was used


def chain(ledger: Ledger, result: Result) -> list[Link]:
    """A session's standards, each followed by its own, up to other labs' certificates."""
    links, followed = [], {result.key}
    waiting = [Link(1, *use) for use in reversed(result.standards)]
    while waiting:
        link = waiting.pop()
        links.append(link)
        above = certifying(ledger, link.standard)
        if above and above.result and above.key not in followed:
            followed.add(above.key)
            waiting += [Link(link.depth + 1, *use) for use in reversed(above.result.standards)]
    return links


def _trouble(ledger: Ledger, link: Link, calibrating: bool) -> Text | None:
    instrument = link.standard.instrument
    above = certifying(ledger, link.standard)
    above = next((o for o in (above, calibrating_session(ledger, link.standard)) if o and o.annulled), None)
    if above:
        return _(
            "The verification {session} of the standard {id} was annulled.", session=above.key.session, id=instrument
        )
    with collected([]):
        card = ledger.repository.card(instrument)
        if card.retired and card.retired < link.day:
            return _(
                "The standard {id} was out of service from {day}, before it was used.", id=instrument, day=card.retired
            )
        good = [certificate.issued for certificate in card.certificates]
        for result in filter(None, (outcome.standing for outcome in ledger.as_standard(instrument))):
            day = result.key.date
            if result.good:
                good.append(day)
            elif day >= link.day and not any(link.day < issued <= day for issued in good):
                return _(
                    "The standard {id} was found unfit on {day}, with no good verification in between.",
                    id=instrument,
                    day=day,
                )
        if link.standard.certificate is None or certificate_on(ledger, instrument, link.day, calibrated=calibrating):
            return None
    return _("Today's records show no certificate of the standard {id} for {day}.", id=instrument, day=link.day)


def standard_doubts(ledger: Ledger, result: Result) -> list[Text]:
    """Why the standards under a session, at any depth, are now in doubt."""
    return list(
        dict.fromkeys(filter(None, (_trouble(ledger, link, result.is_calibration) for link in chain(ledger, result))))
    )


def resting_on(ledger: Ledger, standard: str, problems: list[Problem]) -> Iterator[tuple[Outcome, int]]:
    """The sessions that rest on a standard, each with how many steps away it is."""
    names = ledger.repository.ids_of(standard)
    for instrument in ledger.repository.instrument_ids:
        for outcome in ledger.history(instrument):
            problems += outcome.live_problems
            links = chain(ledger, outcome.result) if outcome.result else []
            if depths := [link.depth for link in links if link.standard.instrument in names]:
                yield outcome, min(depths)
        ledger.forget(instrument)
