"""The requests that wait for a reviewer, each with its figures, and with whatever makes it more than routine.

A request with no such caution is plain, and only plain ones may be approved together from the list. All is read from
the requests' commits.
"""

import threading
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import partial
from typing import NamedTuple

from poverka import git
from poverka.actions.approve import Approved, approve
from poverka.actions.change_words import name_of, one_path_each
from poverka.actions.finding import read_summary
from poverka.actions.review import last_return, requests_as_fetched
from poverka.audit.check_run import CheckRun
from poverka.audit.summary import remarks_on
from poverka.documents.views import content_of
from poverka.files.disk import composed
from poverka.files.problems import LabError, Problem, refusal
from poverka.lab.layout import (
    APPROVAL_FILES,
    CUSTOMERS,
    LAB_FILE,
    ORDERS,
    REGISTRATION,
    SessionKey,
    card_path,
    is_edition,
    is_inside,
    name_in_session,
    session_at,
    session_of,
)
from poverka.lab.models import Card
from poverka.metrology.results import Check
from poverka.metrology.text import Joined, Spelt, _
from poverka.parallel import NO_SECOND_PROCESS, SecondProcess
from poverka.sending.clone import Blobs, Clone, is_lab_file
from poverka.sending.merging import merge_request
from poverka.sending.open_requests import OpenRequest, session_value
from poverka.sending.trial_checkout import trial_checkout
from poverka.signatures.keys import PrivateKey
from poverka.verification.late_entry import LATE_ENTRY
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome, Result
from poverka.verification.states import Verdict

_MOST_NAMES = 3  # of changed files, in one caution


class Figures(NamedTuple):
    """What the list shows of one session."""

    key: SessionKey
    card: Card
    verifier: str  # their name
    verdict: Verdict
    valid_until: date | None
    nearest: Check | None  # to its limit
    new_characteristics: object  # of a card that comes with it; else None


@dataclass
class Entry:
    """A request in the queue."""

    request: OpenRequest
    files: Blobs = field(default_factory=dict)  # what it would change in the main line
    new_files: set[str] = field(default_factory=set)  # those of them that the main line lacks
    figures: list[Figures] = field(default_factory=list)
    numbers: dict[SessionKey, str] = field(default_factory=dict)  # of the state register, that it enters
    cautions: list[object] = field(default_factory=list)
    notices: list[Problem] = field(default_factory=list)  # those of its cautions that may be about other requests
    is_outdated: bool = False  # it cannot be merged

    @property
    def is_plain(self) -> bool:
        return not self.cautions


class Queue:
    """Reads what waits, as last fetched. It remembers that until a branch moves."""

    def __init__(self) -> None:
        self._requests_lock = threading.Lock()
        self._entries_lock = threading.Lock()  # apart, so that the count does not wait for judging
        self._refs: Mapping[str, str] | None = None
        self._requests: list[OpenRequest] = []
        self._entries: list[Entry] = []
        self._entries_made_of: tuple[Mapping[str, str], date] | None = None  # advice depends on the day too

    def requests(self, clone: Clone, process: SecondProcess = NO_SECOND_PROCESS) -> list[OpenRequest]:
        """Those that are not returned, with the oldest work first. `process` reads them."""
        with self._requests_lock:
            if clone.refs != self._refs:
                waiting = [request for request in process.run(requests_as_fetched, clone) if not request.returned]
                self._requests = sorted(waiting, key=_place_in_queue)
                self._refs = dict(clone.refs)
            return self._requests

    def entries(self, clone: Clone, today: date, process: SecondProcess = NO_SECOND_PROCESS) -> list[Entry]:
        """The same with their figures and cautions, which `process` finds."""
        with self._entries_lock:
            if (clone.refs, today) != self._entries_made_of:
                self._entries = process.run(_entries_of, clone, self.requests(clone, process), today)
                self._entries_made_of = (dict(clone.refs), today)
            return self._entries


def approve_plain(
    clone: Clone,
    queue: Queue,
    shown: Mapping[str, str],
    key: PrivateKey,
    now: datetime,
    process: SecondProcess = NO_SECOND_PROCESS,
) -> Approved:
    """Approves requests that were seen only in the list: all of them, or none if any is not plain.

    `shown` has the digest of each as the list had it, by its name.
    """
    clone.fetch()
    entries = {entry.request.name: entry for entry in queue.entries(clone, now.date(), process)}
    if not shown.keys() <= entries.keys():
        raise refusal("no-request", "", _("some of these were decided or withdrawn meanwhile. Tick the others again"))
    problems = []
    for name in shown:
        entry = entries[name]
        if not entry.is_plain:
            message = _("it must be opened, and approved by itself. {why}", why=entry.cautions[0])
            problems.append(Problem("not-plain", entry.request.paths[0], message))
    if problems:
        raise LabError(*problems)
    return approve(clone, list(shown), key, now, shown, process)


def _place_in_queue(request: OpenRequest) -> tuple[date, str]:
    """Cards and settings come first, since sessions may rest on them."""
    return min((session.key.date for session in request.sessions), default=date.min), request.name


def _entries_of(clone: Clone, requests: Sequence[OpenRequest], today: date) -> list[Entry]:
    entries = [_entry_by_files(clone, request) for request in requests]
    judged = _fit_to_judge_together([entry for entry in entries if entry.request.sessions])
    if judged:
        _judge_together(clone, judged, today)
    return entries


# What a request's files tell.


def _entry_by_files(clone: Clone, request: OpenRequest) -> Entry:
    tip = str(clone.tip)
    merge = merge_request(clone, tip, request.commit)
    entry = Entry(request, merge.files, is_outdated=bool(merge.conflicts))
    if entry.is_outdated:
        entry.cautions.append(_("What it rests on has changed since it was sent. Return it, so that it is sent anew."))
    if any(session.annulment for session in request.sessions):
        entry.cautions.append(_("It annuls an issued document."))
    if remark := last_return(clone, request).remark:
        entry.cautions.append(_("It was returned with the remark: {remark}", remark=remark))

    added = {path: merge.files[path] for path, blob in clone.blobs_at(tip, merge.files).items() if blob is None}
    entry.new_files = set(map(composed, added))
    entry.numbers = _numbers_in(clone, added)
    if others := [path for path in map(composed, merge.files) if not _is_routine(entry, path)]:
        entry.cautions.append(_("It changes: {names}", names=_first_few(clone, one_path_each(others))))
    return entry


def _title_here(clone: Clone, instrument: str) -> str:
    """An instrument's type and serial; or its id, where this computer cannot read its card."""
    try:
        return read_summary(Ledger(clone.root).repository, instrument).title
    except LabError:
        return instrument


def _first_few(clone: Clone, paths: Sequence[str]) -> Joined:
    first = [name_of(path, partial(_title_here, clone)) for path in paths[:_MOST_NAMES]]
    rest = paths[_MOST_NAMES:]
    return Joined((*first, _("and {count} more", count=len(rest)) if rest else None), "; ")


def _numbers_in(clone: Clone, new_files: Blobs) -> dict[SessionKey, str]:
    paths = [path for path in new_files if name_in_session(path) == REGISTRATION]
    numbers = {}
    for path, data in zip(paths, git.objects(clone.top, [new_files[path] for path in paths]), strict=True):
        key = session_of(path)
        if key and (number := session_value(data, "number")):
            numbers[key] = number
    return numbers


def _is_routine(entry: Entry, path: str) -> bool:
    """Whether the list shows enough of a file: it is a session's own, its instrument's first card, or a new number.

    No document prints an order, and a new customer is seen as the owner of its instruments.
    """
    keys = [session.key for session in entry.request.sessions]
    if is_edition(path) or session_of(path) in keys or name_in_session(path) in APPROVAL_FILES:
        return True
    if is_inside(path, ORDERS) or (is_inside(path, CUSTOMERS) and path in entry.new_files):
        return True
    if name_in_session(path) == REGISTRATION:
        return session_of(path) in entry.numbers
    return path in entry.new_files and any(path == card_path(key.instrument) for key in keys)


def _fit_to_judge_together(entries: Iterable[Entry]) -> list[Entry]:
    """The entries that can be judged together: none is outdated, and no two hold one session's folder.

    Of those that do hold one, the first is kept, and each later one gets a caution.
    """
    taken: set[SessionKey] = set()
    kept = []
    for entry in entries:
        keys = {session.key for session in entry.request.sessions}
        if keys & taken:
            entry.cautions.append(_("Another request holds a verification of this instrument on this day."))
        elif not entry.is_outdated:
            kept.append(entry)
            taken |= keys
    return kept


# What judging their sessions tells.


def _judge_together(clone: Clone, entries: Sequence[Entry], today: date) -> None:
    """Gives the entries their figures and their advice. Being judged side by side, they show copied readings too."""
    holders = {session.key: entry for entry in entries for session in entry.request.sessions}
    with trial_checkout(clone, _commit_with_all(clone, entries)) as root:
        check = CheckRun(root, [root / key.path for key in holders], None, today)
        for outcome, advice in check:
            if outcome.key in holders:
                _add_cautions_and_figures(holders.pop(outcome.key), outcome, advice)
    for entry in holders.values():
        entry.cautions.append(_("It could not be checked."))
    for entry in entries:
        entry.notices = [notice for notice in check.notices if _concerns(notice, entry.request)]
        faults = [fault for fault in (*check.problems, *check.rejections) if _concerns(fault, entry.request)]
        entry.cautions += [problem.message for problem in (*faults, *entry.notices)]


def _commit_with_all(clone: Clone, entries: Iterable[Entry]) -> str:
    """Settings are left out: a sealed session has its own, and one request's must not spoil the others' judging."""
    files: Blobs = {}
    for entry in entries:
        files |= {path: blob for path, blob in entry.files.items() if is_lab_file(path) and path != LAB_FILE}
    return clone.commit_to_look_at(files)


def _add_cautions_and_figures(entry: Entry, outcome: Outcome, advice: Sequence[Check]) -> None:
    # The list shows each date, and a backlog that is entered late may be approved together.
    entry.cautions += remarks_on(outcome, [check for check in advice if check.rule is not LATE_ENTRY])
    if outcome.corrects:
        entry.cautions.append(_("It corrects an earlier document."))
    if not outcome.accepted:
        entry.cautions.append(_("It does not pass the check."))
    if result := outcome.result:
        has_new_card = card_path(outcome.key.instrument) in entry.new_files
        figures = Figures(
            key=outcome.key,
            card=result.facts.card,
            verifier=result.facts.verifier.name,
            verdict=result.verdict,
            valid_until=result.valid_until,
            nearest=result.nearest,
            new_characteristics=_characteristics(result) if has_new_card else None,
        )
        entry.figures.append(figures)


def _characteristics(result: Result) -> Spelt:
    def in_language(language: str) -> str:
        return "; ".join(f"{label}: {value}" for label, value in content_of(result, language)["spec"])

    return Spelt(in_language("en"), in_language("ru"))


def _concerns(problem: Problem, request: OpenRequest) -> bool:
    keys = [session.key for session in request.sessions]
    return session_at(problem.file) in keys or any(problem.file == card_path(key.instrument) for key in keys)
