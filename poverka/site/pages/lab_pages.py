"""The lab-wide pages: home, the register, the journal, the log, standards and verifiers.

No session is judged here. `listing_of` takes from an instrument the little that these pages show, the build caches
that, and `lab_pages` puts the listings of all instruments together.
"""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from datetime import date
from typing import NamedTuple, TypedDict

from poverka.documents.templates import Templates
from poverka.files.problems import Problem
from poverka.lab.layout import SessionKey
from poverka.lab.models import Settings
from poverka.lab.order_index import OrderIndex
from poverka.lab.repository import Repository
from poverka.metrology.procedure import Catalogue
from poverka.metrology.text import Text, _, say
from poverka.site.pages import calendar, order_pages, rows
from poverka.site.pages.job import Job
from poverka.site.pages.labels import LABELS
from poverka.site.pages.page_frames import NAVIGATION, path_to_root, whole_page
from poverka.site.pages.reviewers import chain_starts, keys_of, list_files
from poverka.site.pages.rows import Row
from poverka.site.pages.summaries import SessionSummary, Summary
from poverka.site.pages.verifiers import listed_verifiers
from poverka.verification import status
from poverka.verification.entered_methods import most_entered
from poverka.verification.outcome import PURPOSES
from poverka.verification.reviewers import Reviewers
from poverka.verification.states import (
    SESSION_STATE_WORDS,
    STAGE_WORDS,
    VALIDITY_WORDS,
    VERDICT_WORDS,
    SessionState,
    Stage,
    Validity,
)
from poverka.verification.status import Due, DueKind

FIRST_ROWS = 100  # of a list, which its page shows before rows.js has loaded
ON_HOME = 10  # items in each part of the home page
MOST_OPTIONS = 2000  # of a filter; past that, the text box serves

_TITLES = {**NAVIGATION, order_pages.ADDRESS: _("Orders")}  # by address

JOURNAL_STATES = {
    **VERDICT_WORDS,
    **STAGE_WORDS,
    **SESSION_STATE_WORDS,
    rows.ANNULMENT_WAITS: _("annulment waits"),
    rows.ENTERED: _("entered, not computed"),
    rows.FLAGGED: _("in doubt"),
    rows.UNREGISTERED: _("not yet registered"),
}
REGISTER_STATES = {
    **VALIDITY_WORDS,
    rows.FLAGGED: _("has a result in doubt"),
    rows.BY_DRAFT: status.RESTS_ON_WORDS[Stage.DRAFT],
}
# The fields of `Row` that a list may be filtered by, with their labels.
FILTERS = {
    "state": _("State"),
    "purpose": _("Purpose"),
    "type": _("Type"),
    "owner": _("Owner"),
    "procedure": _("Procedure"),
    "verifier": _("Verifier"),
    "reviewer": _("Reviewer"),
    "standard": _("Standard"),
    "rests_on": _("Traceable to"),
    "in_order": _("Customer's order"),
}
# The states that have a panel on the home page.
_URGENT_DUES = (Validity.EXPIRED, Validity.DUE_SOON, Validity.UNFIT)
_URGENT_SESSIONS = (
    SessionState.PROBLEM,
    SessionState.REJECTED,
    rows.FLAGGED,
    SessionState.DRAFT,
    Stage.RETURNED,
    Stage.WAITING,
    rows.ANNULMENT_WAITS,
)


class Listing(TypedDict):
    """What the lab-wide pages show of one instrument. It may be kept as JSON, which makes its tuples lists."""

    rows: Mapping[str, Sequence[Sequence[str]]]  # each a `Row`, by the name of the list
    dues: Sequence[Sequence[str]]  # each a `_ListedDue`
    standard: bool  # whether its card is that of a standard


class _ListedDue(NamedTuple):
    """A `Due` as text, with its event for the calendar."""

    kind: str
    id: str
    name: str
    state: str
    until: str  # an ISO date, or ""
    purpose: str
    rests_on: str  # a Stage, or ""
    event: str

    @classmethod
    def of(cls, due: Due, settings: Settings) -> "_ListedDue":
        return cls(
            kind=due.kind,
            id=due.id,
            name=due.name,
            state=due.state,
            until=str(due.until or ""),
            purpose=due.purpose,
            rests_on=due.rests_on or "",
            event=calendar.event(due, settings.name, settings.language),
        )

    def as_due(self) -> Due:
        until = date.fromisoformat(self.until) if self.until else None
        rests_on = Stage(self.rests_on) if self.rests_on else None
        return Due(DueKind(self.kind), self.id, self.name, Validity(self.state), until, self.purpose, rests_on)


class _Filter(NamedTuple):
    """A drop-down box above a list."""

    facet: str
    label: Text
    options: list[tuple[str, str]]  # each value, and its words


class _SessionLink(NamedTuple):
    """A session in a panel of the home page."""

    key: SessionKey


class _Approvals(NamedTuple):
    """What one reviewer has approved."""

    total: int
    of_own_work: int
    latest: date


def listing_of(summary: Summary, templates: Templates, settings: Settings, catalogue: Catalogue) -> Listing:
    """Take from an instrument's summary what the lab-wide pages show."""
    return Listing(
        rows=rows.rows_of(summary, templates, settings, catalogue),
        dues=[_ListedDue.of(due, settings) for due in summary.dues],
        standard=bool(summary.card and status.is_standard(summary.card)),
    )


def lab_pages(
    job: Job,
    repository: Repository,
    listings: Mapping[str, Listing],
    summary_of: Callable[[str], Summary],
    titles: Mapping[str, str],
    *,
    flagged: Container[str],
    reviewers: Reviewers,
    has_history: bool,
    problems: Sequence[Problem],
    large: bool,
) -> dict[str, bytes]:
    """The lab-wide pages, their scripts, the calendar and the list of reviewers, by address.

    `listings` are by instrument, and `titles` by procedure. `summary_of` takes an instrument's current id, and is
    asked only about standards and the latest sessions. A `large` lab has no entries in the theme's search index.
    `flagged` holds the `flagged_names` of all instruments.
    """
    pages = _LabPages(job, repository, listings, summary_of, titles, reviewers, flagged)
    register = pages.rows_in("register", descending=False)
    log = pages.rows_in("log", descending=True)
    journal = pages.journal
    listed_dues = pages.dues()
    dues = [listed.as_due() for listed in listed_dues]
    return {
        **pages.list_files("register", register, REGISTER_STATES),
        **pages.list_files("log", log, rows.EVENTS, has_history=has_history),
        **pages.list_files("journal", journal, JOURNAL_STATES),
        "due.ics": calendar.calendar([listed.event for listed in listed_dues], job.as_of),
        **pages.home(journal, dues, problems),
        **pages.orders(),
        **pages.standards(journal),
        **pages.verifiers(journal, dues),
        **list_files(job, reviewers),
        "site.js": _site_script(job.as_of, repository.settings.language, large),
    }


def _site_script(as_of: date, language: str, large: bool) -> bytes:
    """What the cached pages' scripts need to know of this build."""
    about = {"asOf": say(_("As of {day}", day=as_of), language), "large": large}
    return f"window.poverka={json.dumps(about)};".encode()


def _is_entered_and_stands(journal_row: Row) -> bool:
    states = journal_row.state.split("\n")
    return rows.ENTERED in states and (SessionState.SEALED in states or SessionState.DRAFT in states)


def _sessions_in_state(journal: Iterable[Row], state: str) -> list[_SessionLink]:
    return [_SessionLink(rows.session_of(row)) for row in journal if state in row.state]


def _approvals_by_reviewer(journal: Sequence[Row]) -> dict[str, _Approvals]:
    """The issued sessions that each reviewer has approved, by the reviewer's id."""
    rows_by_reviewer: dict[str, list[Row]] = defaultdict(list)
    for row in journal:
        if row.reviewer:
            rows_by_reviewer[row.reviewer].append(row)
    approvals = {}
    for reviewer, approved in rows_by_reviewer.items():
        approvals[reviewer] = _Approvals(
            total=len(approved),
            of_own_work=sum(row.verifier == reviewer for row in approved),
            latest=date.fromisoformat(max(row.approved for row in approved)),
        )
    return approvals


def _values_of(facet: str, list_rows: Iterable[Row]) -> list[str]:
    """The different values that a facet has in these rows, sorted."""
    values: set[str] = set()
    for lines in {getattr(row, facet) for row in list_rows}:
        values.update(lines.split("\n"))
    return sorted(values - {""})


def _counts_of(facet: str, list_rows: Iterable[Row]) -> Counter[str]:
    """How many of these rows have each value of a facet."""
    counts: Counter[str] = Counter()
    for lines, row_count in Counter(getattr(row, facet) for row in list_rows).items():
        counts.update(dict.fromkeys(lines.splitlines(), row_count))
    return counts


class _LabPages:
    """Renders each lab-wide page. A method returns its files by their addresses."""

    def __init__(
        self,
        job: Job,
        repository: Repository,
        listings: Mapping[str, Listing],
        summary_of: Callable[[str], Summary],
        procedure_titles: Mapping[str, str],
        reviewers: Reviewers,
        flagged: Container[str],
    ) -> None:
        self.job = job
        self.repository = repository
        self.listings = listings
        self.summary_of = summary_of
        self.procedure_titles = procedure_titles
        self.reviewers = reviewers
        self.settings = repository.settings
        self.language = self.settings.language
        self.flagged = flagged
        self.templates = Templates(job.templates)
        self.journal = self.rows_in("journal", descending=True)
        self.all_verifiers = listed_verifiers(self.settings, self.journal, job.as_of)

    def rows_in(self, list_name: str, *, descending: bool) -> list[Row]:
        """All instruments' rows in one list, sorted."""
        list_rows: list[Row] = []
        for listing in self.listings.values():
            list_rows += map(Row._make, listing["rows"][list_name])
        return sorted(list_rows, key=lambda row: row.order, reverse=descending)

    def dues(self) -> list[_ListedDue]:
        """The due dates of all instruments and verifiers, the earliest first."""
        dues: list[_ListedDue] = []
        for listing in self.listings.values():
            dues += map(_ListedDue._make, listing["dues"])
        for due in status.verifier_dues(self.job.as_of, self.settings):
            dues.append(_ListedDue.of(due, self.settings))
        return sorted(dues, key=lambda due: (due.until, due.id))

    def list_files(
        self, list_name: str, list_rows: Sequence[Row], states: Mapping[str, Text], **context: object
    ) -> dict[str, bytes]:
        """A page whose table is filtered in the browser, and the script with its rows."""
        page = self._page(
            f"pages/{list_name}.html",
            f"{list_name}/index.html",
            filters=self._filters(list_rows, states),
            filter_labels=FILTERS,
            rows=[row.html for row in list_rows[:FIRST_ROWS]],
            total=len(list_rows),
            **context,
        )
        return page | {f"{list_name}/rows.js": rows.script(list_rows)}

    def home(self, journal: Sequence[Row], dues: Sequence[Due], problems: Sequence[Problem]) -> dict[str, bytes]:
        """What needs attention, and the latest sessions."""
        unsent = []
        by_draft = []
        terms: dict[str, list[Due]] = {state: [] for state in _URGENT_DUES}
        for due in dues:
            if due.kind == DueKind.REGISTRATION:
                unsent.append(due)
            elif due.state in terms:
                terms[due.state].append(due)
            elif due.rests_on:
                by_draft.append(due)
        return self._page(
            "pages/home.html",
            "index.html",
            most=ON_HOME,
            troubles=[problem.sentence(self.language) for problem in problems],
            recent=[self._session(rows.session_of(row)) for row in journal[:ON_HOME]],
            due_kinds=status.DUE_KINDS,
            instruments=len(self.listings),
            sessions=len(journal),
            terms=terms,
            unsent=unsent,
            by_draft=by_draft,
            entered_methods=most_entered(row.procedure for row in journal if _is_entered_and_stands(row)),
            marked={state: _sessions_in_state(journal, state) for state in _URGENT_SESSIONS},
            session_at=self._session,
            has_orders=bool(OrderIndex(self.repository).orders),
        )

    def orders(self) -> dict[str, bytes]:
        """The open orders with their instruments, and the latest others. Nothing, in a lab that has none."""
        context = order_pages.orders_context(self.repository, self.listings, self._summary, self.job.as_of)
        if context is None:
            return {}
        return self._page("pages/orders.html", order_pages.ADDRESS, **context)

    def standards(self, journal: Sequence[Row]) -> dict[str, bytes]:
        """Each instrument that is a standard by its card, or that a session has used as one."""
        uses = _counts_of("standard", journal)
        standards = []
        for instrument, listing in self.listings.items():
            if listing["standard"] or instrument in uses:
                standards.append(self._summary(instrument))
        with_cards = [summary for summary in standards if summary.card]
        traced = _counts_of("rests_on", journal)
        return self._page(
            "pages/standards.html", "standards/index.html", standards=with_cards, used=uses, traced=traced
        )

    def verifiers(self, journal: Sequence[Row], dues: Sequence[Due]) -> dict[str, bytes]:
        """Each present or former verifier, with their authority and their work; and the reviewers, with their keys."""
        return self._page(
            "pages/verifiers.html",
            "verifiers/index.html",
            all_verifiers=self.all_verifiers,
            verifiers=[due for due in dues if due.kind == "verifier"],
            made=Counter(row.verifier for row in journal),
            reviewers=keys_of(self.reviewers),
            chains=chain_starts(self.reviewers),
            approvals=_approvals_by_reviewer(journal),
            troubles=[problem.sentence(self.language) for problem in self.reviewers.faults()],
        )

    def _filters(self, list_rows: Sequence[Row], states: Mapping[str, Text]) -> list[_Filter]:
        """A filter for each facet that these rows have."""
        words_by_facet: dict[str, Mapping[str, object]] = {
            "state": states,
            "verifier": {verifier.id: verifier.name for verifier in self.all_verifiers},
            "reviewer": {key.id: key.name or key.id for key in keys_of(self.reviewers)},
            "procedure": self.procedure_titles,
            "purpose": PURPOSES,
        }
        filters = []
        for facet, label in FILTERS.items():
            values = _values_of(facet, list_rows)
            if 0 < len(values) <= MOST_OPTIONS:
                words = words_by_facet.get(facet, {})
                options = [(value, say(words.get(value, value), self.language)) for value in values]
                filters.append(_Filter(facet, label, options))
        return filters

    def _summary(self, instrument: str) -> Summary:
        return self.summary_of(self.repository.current(instrument))

    def _session(self, key: SessionKey) -> SessionSummary:
        sessions = self._summary(key.instrument).sessions
        return next(session for session in sessions if session.key == key)

    def _page(self, template: str, address: str, **context: object) -> dict[str, bytes]:
        title = say(_TITLES[address], self.language)
        body = self.templates.render(
            template,
            self.language,
            root=path_to_root(address),
            title=title,
            as_of=self.job.as_of,
            settings=self.settings,
            designations=rows.Designations(self.repository.procedures),
            people=rows.verifier_names(self.settings),
            flagged=self.flagged,
            **LABELS,
            **context,
        )
        return {address: whole_page(self.job.page_frames, address, title, body)}
