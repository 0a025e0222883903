"""What the schedule and the report take from one instrument: its terms, and its sessions.

Judging a large lab takes minutes, so this is kept with what the agenda and the site's cache know of the instrument. It
is kept as one JSON text, which costs them next to nothing until a report is asked for. So every field is a plain
value, and a day is as in ISO 8601, or empty.
"""

import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from poverka.files.problems import LabError
from poverka.lab.customers import customer_is_named
from poverka.lab.models import Card
from poverka.lab.repository import Repository
from poverka.verification import status
from poverka.verification.outcome import Outcome, Result
from poverka.verification.states import Validity


class Omission(StrEnum):
    """Why a session is not counted."""

    ANNULLED = "annulled"
    SUPERSEDED = "superseded"
    UNISSUED = "unissued"
    UNSOUND = "unsound"  # it was issued, and its seal no longer holds


class Owner(NamedTuple):
    customer: str  # the id; empty where there is only a name
    name: str


class Term(NamedTuple):
    """When an instrument is next to be verified, or calibrated."""

    instrument: str
    name: str
    type: str
    serial: str
    customer: str
    owner: str
    purpose: str
    procedure: str  # its designation
    interval_months: int  # 0 if the card gives none
    last_done: str
    until: str
    is_unfit: bool
    retires: str  # a day that is still ahead


class Work(NamedTuple):
    """A session that is issued and stands. The instrument is as its documents give it."""

    instrument: str
    session: str
    name: str
    type: str
    serial: str
    customer: str
    owner: str
    purpose: str
    procedure: str  # its designation
    is_entered: bool
    is_good: bool
    verifier: str  # the id
    verifier_name: str
    number: str
    day: str
    until: str


class Omitted(NamedTuple):
    """A session that is not counted."""

    day: str
    reason: str  # an Omission


class Workload(NamedTuple):
    """The terms and the sessions of a whole lab."""

    terms: list[Term]
    works: list[Work]
    omitted: list[Omitted]
    retired: set[str]  # instruments
    unreadable: set[str]  # instruments whose cards cannot be read, and whose terms are therefore unknown


def workload_text(repository: Repository, instrument: str, history: Sequence[Outcome], as_of: date) -> str:
    """One instrument's part of the `Workload`. It holds until the day of a later session, certificate or retirement."""
    card = None
    with suppress(LabError):  # it is among the instrument's problems
        card = repository.card(instrument)
    is_retired = bool(card and card.retired and card.retired <= as_of)
    terms = _terms(repository, instrument, card, history, as_of) if card and not is_retired else []

    works = []
    omitted = []
    for outcome in history:
        if outcome.standing and outcome.issued:
            owner = _owner_of(repository, outcome.standing.facts.card, card)
            works.append(_work(instrument, outcome.standing, outcome.number, owner))
        else:
            omitted.append(Omitted(str(outcome.key.date), _omission(outcome)))
    return json.dumps([instrument, card is None, is_retired, terms, works, omitted], ensure_ascii=False)


def read_workload(texts: Iterable[str]) -> Workload:
    """Put together what `workload_text` gave for each instrument."""
    workload = Workload([], [], [], set(), set())
    for instrument, is_unreadable, is_retired, terms, works, omitted in json.loads(f"[{','.join(texts)}]"):
        workload.terms.extend(map(Term._make, terms))
        workload.works.extend(map(Work._make, works))
        workload.omitted.extend(map(Omitted._make, omitted))
        if is_retired:
            workload.retired.add(instrument)
        if is_unreadable:
            workload.unreadable.add(instrument)
    return workload


def _terms(repository: Repository, instrument: str, card: Card, history: Sequence[Outcome], as_of: date) -> list[Term]:
    """A term for each purpose. Work that is not issued moves none, though an unfit result ends one at once."""
    counted = [outcome for outcome in history if outcome.issued or outcome.unfit_result]
    designations = _designations(repository, card)
    terms = []
    for standing in status.purpose_statuses(card, counted, as_of, repository.settings):
        purpose = next(iter(designations)) if len(designations) == 1 else standing.purpose
        term = Term(
            instrument=instrument,
            name=card.name,
            type=card.type,
            serial=card.serial,
            customer=card.customer or "",
            owner=card.owner or "",
            purpose=purpose,
            procedure=designations.get(purpose, card.method or ""),
            interval_months=card.interval_months or 0,
            last_done=str(standing.since or ""),
            until=str(standing.until or ""),
            is_unfit=standing.state == Validity.UNFIT,
            retires=str(card.retired or ""),
        )
        terms.append(term)
    return terms


def _designations(repository: Repository, card: Card) -> dict[str, str]:
    """The designation of a card's first procedure for each purpose."""
    designations: dict[str, str] = {}
    for procedure in filter(None, map(repository.procedures.get, card.procedure_ids)):
        designations.setdefault(procedure.purpose, procedure.designation)
    return designations


def _owner_of(repository: Repository, sealed: Card, today: Card | None) -> Owner:
    """Whose a session was. One from before its owner became a customer, or changed its name, is that customer's."""
    customer = repository.customers.get(today.customer) if today else None
    if today and today.customer and customer:
        is_named = sealed.customer is None and customer_is_named(customer, sealed.owner or "")
        if is_named or sealed.customer == today.customer:
            return Owner(today.customer, customer.name)
    return Owner(sealed.customer or "", sealed.owner or "")


def _work(instrument: str, result: Result, number: str, owner: Owner) -> Work:
    card = result.facts.card
    return Work(
        instrument=instrument,
        session=str(result.key),
        name=card.name,
        type=card.type,
        serial=card.serial,
        customer=owner.customer,
        owner=owner.name,
        purpose=result.procedure.purpose,
        procedure=result.procedure.designation,
        is_entered=not result.computed,
        is_good=result.good,
        verifier=result.session.verifier,
        verifier_name=result.facts.verifier.name,
        number=number,
        day=str(result.key.date),
        until=str(result.valid_until or ""),
    )


def _omission(outcome: Outcome) -> Omission:
    if outcome.annulled:
        return Omission.ANNULLED
    if outcome.corrections:
        return Omission.SUPERSEDED
    return Omission.UNSOUND if outcome.issued else Omission.UNISSUED
