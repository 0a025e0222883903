"""The days on which what is said of an instrument and its documents may change, though no file does.

The agenda's memory and the sites' caches hold between two of them, and a session's page turns on them by itself.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from poverka.lab.models import Card, Settings
from poverka.verification.outcome import Outcome
from poverka.verification.status import registration_deadline


class SteadyPeriod(NamedTuple):
    """The days between two turning days."""

    first_day: date
    end_day: date  # the first that is not in it


def turning_days(card: Card | None, history: Sequence[Outcome], settings: Settings) -> list[date]:
    """Each day on which a status, a due date's state or a remark may differ from the day before, in order."""
    days = set(_days_of_card(card, settings)) if card else set()
    for outcome in history:
        days.update(_days_of_session(outcome, settings))
    return sorted(days)


def steady_period(days: Sequence[date], as_of: date) -> SteadyPeriod:
    """The period that holds a day, given the turning days."""
    return SteadyPeriod(
        first_day=max((day for day in days if day <= as_of), default=date.min),
        end_day=min((day for day in days if day > as_of), default=date.max),
    )


def _days_of_card(card: Card, settings: Settings) -> Iterator[date]:
    if card.retired:
        yield card.retired  # it is out of service, unless a certificate holds
        yield _moved(card.retired, 1)  # and then that ceases to hold too
    for certificate in card.certificates:
        yield certificate.issued
        yield from _days_of_term(certificate.valid_until, settings)


def _days_of_session(outcome: Outcome, settings: Settings) -> Iterator[date]:
    yield _moved(outcome.key.date, -1)  # from then on it is not remarked on as lying in the future
    yield outcome.key.date
    if outcome.result:
        yield from _days_of_term(outcome.result.valid_until, settings)
    if deadline := registration_deadline(outcome, settings):
        yield _moved(deadline, 1)


def _days_of_term(valid_until: date | None, settings: Settings) -> Iterable[date]:
    """The first day on which a term is due soon, and the first on which it has expired."""
    if valid_until is None:
        return ()
    return _moved(valid_until, -settings.due_soon_days), _moved(valid_until, 1)


def _moved(day: date, days: int) -> date:
    """A day so many later, but within the calendar: a term may be endless."""
    ordinal = day.toordinal() + days
    return date.fromordinal(min(max(ordinal, date.min.toordinal()), date.max.toordinal()))
