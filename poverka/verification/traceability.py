"""Chains of standards: what a session rests on, what rests on a standard, and what has since gone wrong in a chain."""

from collections import deque
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from poverka.files.problems import LabError, Problem
from poverka.lab.layout import SessionKey
from poverka.lab.models import Card
from poverka.metrology.text import Text, _
from poverka.verification.certificates import certificate_on, sessions_behind
from poverka.verification.facts import Standard
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome, Result


class Link(NamedTuple):
    """One use of a standard in a session's chain."""

    depth: int  # 1 for the session's own standards, 2 for those that they were verified with, and so on
    role: str
    standard: Standard
    day: date  # when it was used
    in_calibration: bool  # a calibration used it, so a calibration of its own would certify it


def chain(ledger: Ledger, result: Result) -> list[Link]:
    """A session's standards, each followed by its own, up to other labs' certificates.

    A standard's own are those of the verification that certified it, and of the calibration that gave it its figures.
    A session that is reached twice is followed only the first time.
    """
    links = []
    followed = {result.key}
    stack = _links_of(result, depth=1)[::-1]  # reversed, so that the first is taken first
    while stack:
        link = stack.pop()
        links.append(link)
        stack += reversed(_links_behind(ledger, link, followed))
    return links


def _links_behind(ledger: Ledger, link: Link, followed: set[SessionKey]) -> list[Link]:
    """The links one step further from a session. The sessions that they come from are added to `followed`."""
    links = []
    for basis in sessions_behind(ledger, link.standard):
        if basis.result and basis.key not in followed:
            followed.add(basis.key)
            links += _links_of(basis.result, link.depth + 1)
    return links


def _links_of(result: Result, depth: int) -> list[Link]:
    return [Link(depth, use.role, use.standard, use.day, result.is_calibration) for use in result.standards]


def steps_to_standards(ledger: Ledger, result: Result) -> dict[str, int]:
    """Each standard that a session rests on, by the id that it has now, with the fewest steps that lead to it."""
    steps: dict[str, int] = {}
    followed = {result.key}
    nearest_first = deque(_links_of(result, depth=1))  # `chain` may reach a session by a longer way first
    while nearest_first:
        link = nearest_first.popleft()
        steps.setdefault(ledger.repository.current(link.standard.instrument), link.depth)
        nearest_first += _links_behind(ledger, link, followed)
    return steps


def resting_on(ledger: Ledger, standard: str, problems: list[Problem]) -> Iterator[tuple[Outcome, int]]:
    """The sessions that rest on a standard, each with how many steps away it is.

    This judges the whole lab, an instrument at a time. `problems` gains those of every session, because one that
    cannot be read may be missing from the answer.
    """
    standard = ledger.repository.current(standard)
    for instrument in ledger.repository.instrument_ids:
        for outcome in ledger.history(instrument):
            problems += outcome.live_problems
            if outcome.result is None:
                continue
            steps = steps_to_standards(ledger, outcome.result)
            if standard in steps:
                yield outcome, steps[standard]
        ledger.forget(instrument)


def standard_doubts(ledger: Ledger, result: Result) -> list[Text]:
    """Why the standards under a session, at any depth, are now in doubt. Each reason is given once."""
    doubts = []
    for link in chain(ledger, result):
        doubt = _doubt_about(ledger, link)
        if doubt and doubt not in doubts:
            doubts.append(doubt)
    return doubts


def _doubt_about(ledger: Ledger, link: Link) -> Text | None:
    """The first reason to doubt one use of a standard."""
    instrument = link.standard.instrument
    for outcome in sessions_behind(ledger, link.standard):
        if outcome.annulled:
            session = outcome.key.session
            return _("The verification {session} of the standard {id} was annulled.", session=session, id=instrument)

    try:
        card = ledger.repository.card(instrument)
    except LabError:
        return _no_certificate(link)  # why the card cannot be read is reported for the card
    if card.retired and card.retired < link.day:
        return _(
            "The standard {id} was out of service from {day}, before it was used.", id=instrument, day=card.retired
        )
    if unfit_day := _found_unfit_after(ledger, link, card):
        return _(
            "The standard {id} was found unfit on {day}, with no good verification in between.",
            id=instrument,
            day=unfit_day,
        )
    if link.standard.certificate and not certificate_on(ledger, instrument, link.day, calibrated=link.in_calibration):
        return _no_certificate(link)
    return None


def _found_unfit_after(ledger: Ledger, link: Link, card: Card) -> date | None:
    """The day on which a standard was next found unfit, unless it was found good between its use and then."""
    good_days = [certificate.issued for certificate in card.certificates]
    ledger.note_standard(link.standard.instrument)
    for outcome in ledger.history(link.standard.instrument):
        result = outcome.outward_result
        if result is None:
            continue
        day = outcome.key.date
        if result.good:
            good_days.append(day)
        elif day >= link.day and not any(link.day < good_day <= day for good_day in good_days):
            return day
    return None


def _no_certificate(link: Link) -> Text:
    instrument = link.standard.instrument
    return _("Today's records show no certificate of the standard {id} for {day}.", id=instrument, day=link.day)
