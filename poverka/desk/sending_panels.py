"""What the first screen's panels show of work on its way: drafts, unsent work, requests and choices."""

from collections.abc import Iterable
from typing import NamedTuple

from poverka.actions.open_items import InReview, OpenItems
from poverka.actions.outbox import Outbox
from poverka.desk import sending
from poverka.desk.choices import waiting_choices
from poverka.desk.state import desk
from poverka.lab.layout import MEASUREMENTS, SessionKey
from poverka.sending.branch_reports import BranchReport, BranchState
from poverka.verification.states import SessionState


class _BranchInReview(NamedTuple):
    name: str
    state: BranchState
    remark: str | None
    link: str | None
    sessions: list[SessionKey]  # none if it holds only cards and settings


def context(pending: OpenItems, outgoing: Outbox) -> dict[str, object]:
    """What these panels' templates are given."""
    unfinished = {key.path for key, _name, state in pending.drafts if state != SessionState.DRAFT}
    ready_to_send = [path for path in outgoing.unsent if path not in unfinished]
    return {
        "drafts": [(key, name, state) for key, name, state in pending.drafts if key.path not in ready_to_send],
        "draft_names": {key: name for key, name, _state in pending.drafts},
        "withdrawn": desk().withdrawn,
        "unsent_sessions": _sessions_among(ready_to_send),
        "unsent_files": [path for path in ready_to_send if as_session(path) is None],
        "branches": [_in_review(branch) for branch in outgoing.branches],
        "branch_states": sending.BRANCH_WORDS,
        "closed": _closed_work(outgoing.branches),
        "unissued": _without_request(pending.in_review, outgoing),
        "reviews_by_key": {item.key: item.review for item in pending.in_review},
        "choices": waiting_choices(desk().root),
        "has_review": outgoing.has_review,
    }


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
    return _BranchInReview(branch.branch, branch.state, branch.remark, branch.link, _sessions_among(branch.folders))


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
