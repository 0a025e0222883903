"""What the first screen's panels show of work on its way: drafts, unsent work, requests and choices.

At a shared desk those panels hold the person's own work, and one more holds everybody else's.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from poverka.actions.open_items import InReview, OpenDraft, OpenItems
from poverka.actions.outbox import Outbox
from poverka.desk.requests.choices import waiting_choices
from poverka.desk.requests.owners import Owners, People
from poverka.desk.state import desk
from poverka.desk.titles import name_of
from poverka.lab.layout import MEASUREMENTS, SessionKey, card_path, is_edition, session_of
from poverka.metrology.text import _
from poverka.sending.branch_reports import BRANCH_STATE_WORDS, BranchReport, BranchState
from poverka.verification.states import STAGE_WORDS, SessionState


class _BranchInReview(NamedTuple):
    name: str
    state: BranchState
    remark: str | None
    link: str | None
    sessions: list[SessionKey]  # none if it holds only cards and settings
    files: list[str]  # those cards and settings


class FileGroup(NamedTuple):
    """Unsent cards and settings that one box of the form stands for."""

    box: str  # its name
    label: object
    paths: list[str]
    is_ticked: bool


class _OthersWork(NamedTuple):
    people: list[str]  # their names
    state: object
    key: SessionKey | None = None  # one of these three
    path: str | None = None
    branch: _BranchInReview | None = None


def context(pending: OpenItems, outgoing: Outbox) -> dict[str, object]:
    """What these panels' templates are given."""
    sorter = _Sorter()
    ready = _ready_to_send(pending, outgoing)
    drafts = list(filter(sorter.keeps_draft, _drafts_other_than(ready, pending)))
    unsent_sessions = [key for key in ready if sorter.keeps_session(key, _("not sent"))]
    branches = list(filter(sorter.keeps_request, outgoing.branches))
    unissued = _without_request(pending.in_review, outgoing)
    unissued = [item for item in unissued if sorter.keeps_session(item.key, STAGE_WORDS[item.review.stage])]
    sorter.note_files(outgoing)
    return {
        "drafts": drafts,
        "draft_keys": {draft.key for draft in pending.drafts},
        "instrument_names": _instrument_names(pending),
        "unsent_sessions": unsent_sessions,
        "file_groups": file_groups(outgoing),
        "withdrawn": _withdrawn_among(unsent_sessions, sorter.owners),
        "nobodys": _nobodys_among(unsent_sessions, sorter.owners),
        "branches": list(map(_in_review, branches)),
        "branch_states": BRANCH_STATE_WORDS,
        "closed": _closed_work(outgoing.branches),
        "unissued": unissued,
        "reviews_by_key": {item.key: item.review for item in pending.in_review},
        "others": sorted(sorter.others, key=lambda work: work.people),
        "choices": waiting_choices(desk().root),
        "has_review": outgoing.has_review,
        "name_of": name_of,
    }


def _ready_to_send(pending: OpenItems, outgoing: Outbox) -> list[SessionKey]:
    """The unsent sessions, less the drafts that are not finished."""
    unfinished = {draft.key.path for draft in pending.drafts if draft.state != SessionState.DRAFT}
    return _sessions_among(path for path in outgoing.unsent if path not in unfinished)


def _drafts_other_than(keys: Iterable[SessionKey], pending: OpenItems) -> list[OpenDraft]:
    left_out = set(keys)
    return [draft for draft in pending.drafts if draft.key not in left_out]


def _withdrawn_among(keys: Iterable[SessionKey], owners: Owners) -> set[SessionKey]:
    return {key for key in keys if owners.note_on(key.path).get("withdrawn")}


def _nobodys_among(keys: Iterable[SessionKey], owners: Owners) -> set[SessionKey]:
    return {key for key in keys if owners.is_nobodys(owners.of_place(key.path))}


def _instrument_names(pending: OpenItems) -> dict[SessionKey, str]:
    names = {draft.key: draft.instrument_name for draft in pending.drafts}
    return names | {item.key: item.instrument_name for item in pending.in_review}


class _Sorter:
    """Says of each piece of work whether it stays in the person's own panels, and gathers those that do not."""

    def __init__(self) -> None:
        self.owners = Owners()
        self.others: list[_OthersWork] = []

    def keeps_draft(self, draft: OpenDraft) -> bool:
        return self._keeps(
            People([draft.verifier] if draft.verifier else []), _OthersWork([], _("draft"), key=draft.key)
        )

    def keeps_session(self, key: SessionKey, state: object) -> bool:
        return self._keeps(self.owners.of_place(key.path), _OthersWork([], state, key=key))

    def keeps_request(self, branch: BranchReport) -> bool:
        state = _("returned") if branch.remark else BRANCH_STATE_WORDS[branch.state]
        return self._keeps(self.owners.of_request(branch), _OthersWork([], state, branch=_in_review(branch)))

    def note_files(self, outgoing: Outbox) -> None:
        for path in _loose_files(outgoing, self.owners):
            self._keeps(self.owners.of_place(path), _OthersWork([], _("not sent"), path=path))

    def _keeps(self, people: People, work: _OthersWork) -> bool:
        if not self.owners.is_anothers(people):
            return True
        self.others.append(work._replace(people=self.owners.names(people)))
        return False


def file_groups(outgoing: Outbox) -> list[FileGroup]:
    """The unsent cards and settings that this person may tick. Only those that are surely theirs begin ticked."""
    owners = Owners()
    own = FileGroup("rest", _("Cards and settings"), [], is_ticked=not _closed_work(outgoing.branches))
    withdrawn = FileGroup("withdrawn", _("Cards and settings that were withdrawn from review"), [], is_ticked=False)
    nobodys = FileGroup("nobodys", _("Cards and settings that were not changed at this desk"), [], is_ticked=False)
    for path in _loose_files(outgoing, owners):
        people = owners.of_place(path)
        if owners.is_anothers(people):
            continue
        if owners.note_on(path).get("withdrawn"):
            withdrawn.paths.append(path)
        elif owners.is_nobodys(people):
            nobodys.paths.append(path)
        else:
            own.paths.append(path)
    return [group for group in (own, withdrawn, nobodys) if group.paths]


def _loose_files(outgoing: Outbox, owners: Owners) -> list[str]:
    """The unsent cards and settings, but for the card of an instrument whose new session will take it along.

    Such a card is listed all the same if somebody other than the session's verifier has changed it.
    """
    files = [path for path in outgoing.unsent if as_session(path) is None]
    unsent_files = set(files)
    taken_along = set()
    for key in _sessions_among(outgoing.unsent):
        card = card_path(key.instrument)
        if card in unsent_files and owners.is_draft(key.path) and owners.of_place(card) <= owners.of_place(key.path):
            taken_along.add(card)
    return [path for path in files if path not in taken_along]


def as_session(path: str) -> SessionKey | None:
    """The session whose folder a path is. Unlike `layout.session_at`, it takes a folder of any name."""
    match path.split("/"):
        case [top, instrument, session] if top == MEASUREMENTS:
            return SessionKey(instrument, session)
        case _:
            return None


def _sessions_among(paths: Iterable[str]) -> list[SessionKey]:
    keys = [as_session(path) for path in paths]
    return [key for key in keys if key is not None]


def _in_review(branch: BranchReport) -> _BranchInReview:
    sessions = _sessions_among(branch.folders)
    files = [] if sessions else _named_files(branch.files)
    return _BranchInReview(branch.branch, branch.state, branch.remark, branch.link, sessions, files)


def _named_files(paths: Sequence[str]) -> list[str]:
    """Those that a person would know: not editions, nor the frozen words of old sessions."""
    return [path for path in paths if not is_edition(path) and session_of(path) is None]


def _closed_work(branches: Iterable[BranchReport]) -> set[str]:
    """The folders whose requests were closed, with "" for one of cards and settings. These are not sent by default."""
    closed: set[str] = set()
    for branch in branches:
        if branch.state is BranchState.CLOSED:
            closed.update(branch.folders or [""])
    return closed


def _without_request(in_review: Iterable[InReview], outgoing: Outbox) -> list[InReview]:
    """The unissued sessions that no other panel has, as those that were merged with no approval."""
    listed = set(outgoing.unsent)
    for branch in outgoing.branches:
        listed.update(branch.folders)
    return [item for item in in_review if item.key.path not in listed]
