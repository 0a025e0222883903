"""The rows of the site's three long lists: the register, the journal and the log.

An instrument's rows are made with its pages, and cached with them. lab_pages.py gathers those of all instruments, and
`script` packs them for assets/list.js, which filters and sorts them in the browser.
"""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import zip_longest
from typing import NamedTuple

from poverka.documents.templates import Templates
from poverka.files.problems import LabError
from poverka.lab.layout import SessionKey
from poverka.lab.models import Card, Settings
from poverka.metrology.procedure import Catalogue
from poverka.metrology.text import Text, _
from poverka.site.pages.labels import LABELS
from poverka.site.pages.summaries import Event, EventKind, SessionSummary, Summary
from poverka.verification.states import Stage, Validity

EVENTS: dict[str, Text] = {
    EventKind.APPROVAL: _("approved"),
    EventKind.ISSUE: _("issued"),
    EventKind.CORRECTION: _("issued as a correction"),
    EventKind.ANNULMENT: _("annulled"),
    EventKind.RENUMBERING: _("number replaced"),
}
# The journal is filtered by these too, beside verdicts and states.
FLAGGED = "flagged"
UNREGISTERED = "unregistered"
ANNULMENT_WAITS = "annulment-waits"
ENTERED = "entered"
BY_DRAFT = "by-draft"  # the register is filtered by this and by FLAGGED, beside an instrument's state

_NOT_SEARCHED = re.compile(r"[^\w|]|_")  # all but letters, digits and the bar between two texts
_LOOKALIKES = str.maketrans("авекмнорстухё", "abekmhopctyxe")


class Row(NamedTuple):
    """A row of a list. The fields from `id` on are its facets: what the browser searches, filters and sorts by.

    Several values of one facet are parted by line ends.
    """

    order: str  # what the list is sorted by at first
    html: str = ""  # its cells, without the <tr>
    signed: str = ""  # the verifier's name on a session's documents, if it has any
    steps: str = ""  # how far each of `rests_on` is
    id: str = ""
    about: str = ""  # searched: what describes it, which other rows may share
    numbers: str = ""  # searched: its documents' numbers
    fingerprints: str = ""  # searched only by their beginnings, since any short number is inside some of them
    type: str = ""
    serial: str = ""
    owner: str = ""
    procedure: str = ""
    state: str = ""
    purpose: str = ""
    verifier: str = ""
    standard: str = ""
    rests_on: str = ""  # its standards at any depth
    date: str = ""
    until: str = ""
    reviewer: str = ""
    approved: str = ""  # the day
    in_order: str = ""  # the id of the customer's order


_FACETS = Row._fields[Row._fields.index("id") :]
_SCRIPT_NAMES = {"numbers": "own"}  # where list.js, of which a lab may have a copy, has another name for a facet


class Designations(Mapping[str, str]):
    """The procedures' designations by their ids, for templates. A procedure is read only when a row names it."""

    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue

    def __getitem__(self, id: str) -> str:
        try:
            return self.catalogue[id].designation
        except LabError:  # a procedure's problems are reported with the procedures' pages
            raise KeyError(id) from None

    def __iter__(self) -> Iterator[str]:
        return iter(self.catalogue.readable())

    def __len__(self) -> int:
        return len(self.catalogue.readable())


def verifier_names(settings: Settings) -> dict[str, str]:
    """Each verifier's name, by their id."""
    return {id: verifier.name for id, verifier in settings.verifiers.items()}


def rows_of(summary: Summary, templates: Templates, settings: Settings, catalogue: Catalogue) -> dict[str, list[Row]]:
    """An instrument's rows in each list, by the list's name."""

    def with_html(template: str, items: Sequence[object], rows: list[Row]) -> list[Row]:
        if not items:
            return []
        html = templates.render(
            template,
            settings.language,
            root="../",
            items=items,
            designations=Designations(catalogue),
            people=verifier_names(settings),
            events=EVENTS,
            flagged_sessions=summary.flagged_sessions,
            **LABELS,
        )
        _before, *html_rows = str(html).split("<tr>")
        return [row._replace(html=cells.strip()) for row, cells in zip(rows, html_rows, strict=True)]

    journal = {session.key: _journal_row(session, summary) for session in summary.sessions}
    log = [_log_row(event, position, journal[event.key]) for position, event in enumerate(summary.events)]
    return {
        "register": with_html("parts/register_rows.html", [summary], [_register_row(summary)]),
        "journal": with_html("parts/journal_rows.html", summary.sessions, list(journal.values())),
        "log": with_html("parts/log_rows.html", summary.events, log),
    }


def session_of(journal_row: Row) -> SessionKey:
    """The session that a row of the journal shows."""
    _day, _number_in_day, key = journal_row.order.split(" ", 2)
    return SessionKey(*key.split("/"))


def _card_row(order: str, instrument: str, card: Card | None, ids: Sequence[str]) -> Row:
    """A row with the facets that come from an instrument's card. `ids` are all that it has had."""
    if card is None:
        return Row(order, id=instrument, about=_searchable(*ids))
    numbers = (card.serial, card.inventory_number, card.registry_number, card.standard_number)
    return Row(
        order,
        id=instrument,
        about=_searchable(*ids, card.name, card.type, *numbers, card.owner),
        type=card.type,
        serial=card.serial,
        owner=card.owner or "",
        procedure="\n".join(card.procedure_ids) or card.method or "",
    )


def _register_row(summary: Summary) -> Row:
    numbers = list(summary.orders)
    for session in summary.sessions:
        numbers += summary.numbers_of(session)
    if summary.card:
        numbers += [certificate.number for certificate in summary.card.certificates]
    row = _card_row(summary.instrument, summary.instrument, summary.card, summary.ids)._replace(
        numbers=_searchable(*dict.fromkeys(numbers)),
        fingerprints="\n".join(session.fingerprint for session in summary.sessions if session.fingerprint),
        verifier=summary.sessions[-1].verifier if summary.sessions else "",
    )
    status = summary.status
    if status is None:
        return row._replace(state=Validity.UNVERIFIED)
    states: list[str] = [status.state]
    if summary.flagged_sessions:
        states.append(FLAGGED)
    if status.rests_on is Stage.DRAFT:
        states.append(BY_DRAFT)
    return row._replace(
        state="\n".join(states),
        purpose=status.purpose if status.since else "",
        date=_iso(status.since),
        until=_iso(status.until),
    )


def _journal_row(session: SessionSummary, instrument: Summary) -> Row:
    key = session.key
    day, number_in_day = key.order
    approval = session.review.approval if session.review.stage is Stage.ISSUED else None
    row = _card_row(f"{day} {number_in_day:04} {key}", key.instrument, session.card, instrument.ids)
    return row._replace(
        procedure=session.procedure or row.procedure,
        numbers=_searchable(*instrument.numbers_of(session), f"{key.date:%d.%m.%Y}"),
        fingerprints=session.fingerprint,
        signed=session.signed if session.verdict else "",
        state="\n".join(_states_of(session)),
        purpose=session.purpose,
        verifier=session.verifier,
        standard="\n".join(session.standards),
        rests_on="\n".join(standard for standard, _steps in session.standard_steps),
        steps="\n".join(str(steps) for _standard, steps in session.standard_steps),
        date=_iso(key.date),
        until=_iso(session.valid_until),
        reviewer=approval.reviewer if approval else "",
        approved=_iso(approval.at.date()) if approval else "",
        in_order=session.order,
    )


def _states_of(session: SessionSummary) -> list[str]:
    """Each choice of the journal's filter "State" that finds this session."""
    states = [session.verdict] if session.verdict else []
    states.append(session.state)
    if session.in_review or session.review.stage is Stage.ISSUED:
        states.append(session.review.stage)
    if session.annulment_waits:
        states.append(ANNULMENT_WAITS)
    if not session.computed:
        states.append(ENTERED)
    if session.flagged:
        states.append(FLAGGED)
    if session.unregistered:
        states.append(UNREGISTERED)
    return states


def _log_row(event: Event, position: int, journal_row: Row) -> Row:
    """An event is found by all that finds its session in the journal."""
    return Row(
        order=f"{event.day} {event.key} {position:04}",
        id=str(event.key),
        about=f"{journal_row.about}|{_searchable(event.who, event.why)}",
        numbers=journal_row.numbers,
        fingerprints=journal_row.fingerprints,
        state=event.kind,
        date=_iso(event.day),
    )


def _searchable(*texts: str | None) -> str:
    """Spell texts as list.js spells what is typed, so that «м67» finds «М-67», in either alphabet."""
    joined = "|".join(filter(None, texts)).lower()
    return _NOT_SEARCHED.sub("", joined).translate(_LOOKALIKES)


def _iso(day: date | None) -> str:
    return day.isoformat() if day else ""


class _PackedColumn(NamedTuple):
    """A column with each different value listed once."""

    values: list[str]
    positions: list[int] | None  # where each row's value is among them. None if all differ


def _packed(column: Sequence[str]) -> _PackedColumn:
    values = list(dict.fromkeys(column))
    if len(values) == len(column):
        return _PackedColumn(values, None)
    position_of = {value: position for position, value in enumerate(values)}
    return _PackedColumn(values, [position_of[value] for value in column])


def script(rows: Sequence[Row]) -> bytes:
    """A list's rows.js, which hands all its rows to list.js.

    Most cells repeat, so it holds them by columns, packed. It is a script and not a JSON file, because a script also
    loads from file://.
    """
    cells = [row.html.split("<td") for row in rows]
    cell_columns = [_packed(column) for column in zip_longest(*cells, fillvalue="")]

    facets = {}
    for name, column in zip(Row._fields, zip(*rows, strict=True), strict=False):  # without rows there are no columns
        if name in _FACETS:
            facets[_SCRIPT_NAMES.get(name, name)] = _packed(column)

    content = {"count": len(rows), "cells": cell_columns, "facets": facets}
    text = json.dumps(content, ensure_ascii=False, separators=(",", ":"))
    quoted = text.replace("\\", "\\\\").replace("'", "\\'")  # a browser reads JSON much faster than the same as code
    return f"window.poverkaRows=JSON.parse('{quoted}');dispatchEvent(new Event('poverka-rows'));".encode()
