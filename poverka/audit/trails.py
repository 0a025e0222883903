"""The history of each instrument and procedure, for the site's pages and its audit log.

`read_trails` turns commits into trails. A trail is plain JSON data, so a build can cache it and add later commits
to it. `entries_of` turns trails into the typed entries that pages show.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple, TypedDict

from poverka import git
from poverka.audit.changes import KeyChange, yaml_changes
from poverka.files.disk import composed
from poverka.git.history import Change, Commit, Walk, printable, walk
from poverka.lab.layout import (
    ADDED_LATER,
    ANNULMENT_APPROVAL,
    APPROVAL,
    LOGGED_FOLDERS,
    MEASUREMENTS,
    PROCEDURES,
    RECORD,
)

_EVENT_FILES = (RECORD, *ADDED_LATER, APPROVAL, ANNULMENT_APPROVAL)  # those whose arrival the audit log tells of
_HOSTS_COMMITTER = "noreply@github.com"  # who stands in a commit for whoever pressed the button


class StoredCommit(TypedDict):
    """A `Commit` as JSON."""

    hash: str
    parents: list[str]
    author: str
    when: str
    subject: str
    signed: bool
    request: str
    merge: str


class StoredFile(TypedDict):
    status: str  # as in `Change`
    name: str
    blob: str  # empty for a file that the audit log does not tell of


class StoredMerge(TypedDict):
    """A `Merge` as JSON."""

    who: str
    when: str


class Step(TypedDict):
    """What one commit did to one session, card or procedure."""

    session: str  # empty for a card or a procedure
    commit: StoredCommit
    merge: StoredMerge | None
    files: list[StoredFile]
    keys: list[Sequence[str | None]]  # each a `KeyChange` of a card or a procedure


class Trail(TypedDict):
    """The history of one instrument under one id, or of one procedure."""

    steps: list[Step]  # oldest first
    now: dict[str, str]  # by "session/name", the latest blob of each file that the audit log tells of


class Merge(NamedTuple):
    """Who took a commit into the main line, and when."""

    who: str
    when: datetime


class Entry(NamedTuple):
    """A commit as it touches one session or card."""

    commit: Commit
    files: list[tuple[str, str]]  # status and name
    keys: list[KeyChange]
    final: set[str]  # the files to which it gave the content that they have now
    merge: Merge | None = None  # None where git does not know, as after a fast-forward


class _Place(NamedTuple):
    trail: str  # an instrument's id, or procedures/ID
    session: str  # empty for a card or a procedure
    name: str


def read_trails(
    root: Path, head: str, since: str | None = None, within: Sequence[str] = LOGGED_FOLDERS
) -> dict[str, Trail] | None:
    """The trails of the commits up to `head`, in the order in which their instruments arrived.

    With `since`, only of the commits after it, to be added to the trails that were read up to it. That is possible
    only if `since` is on the main line of `head`; else None is returned.
    """
    revisions = [head, f"^{since}"] if since else [head]
    history = walk(root, *revisions, within=within)
    if since and not _follows(history, since):
        return None
    trails = _Trails(_committed_by_others(root, revisions))
    for commit in _in_order_of_merging(history):
        trails.add_commit(commit, history)
    trails.add_changed_keys(root)
    return trails.by_name


def _committed_by_others(root: Path, revisions: Sequence[str]) -> dict[str, StoredMerge]:
    """By hash, who committed each commit of the main line that another had written: so a squash or a rebase shows."""
    options = ("--first-parent", "--encoding=UTF-8", "--format=%H%x00%an%x00%cn%x00%ce%x00%cI")
    listing = git.run(root, "rev-list", *options, *revisions, "--").decode(errors="replace")
    merges = {}
    for line in listing.split("\n"):
        match line.split("\0"):
            case [commit, author, committer, address, when] if committer != author and address != _HOSTS_COMMITTER:
                with suppress(ValueError):  # git accepts any number as a date
                    merges[commit] = StoredMerge(
                        who=printable(committer), when=datetime.fromisoformat(when).isoformat()
                    )
    return merges


def _follows(history: Walk, commit: str) -> bool:
    line = history.first_parents()
    return bool(line) and line[0].parents[:1] == [commit]


def _in_order_of_merging(history: Walk) -> Iterator[Commit]:
    """Each commit of the main line after those that it merged, so that later commits change nothing before them.

    A merged commit is given its `merge`, and the number of that merge's request if it names none itself.
    """
    seen: set[str] = set()
    for merge in history.first_parents():
        seen.add(merge.hash)
        for commit in _unseen_ancestors(history, merge.parents[1:], seen):
            commit.merge = merge.hash
            commit.request = commit.request or merge.request
            yield commit
        yield merge


def _unseen_ancestors(history: Walk, tips: Sequence[str], seen: set[str]) -> Iterator[Commit]:
    """These commits and their ancestors, parents first, each added to `seen`. A branch may be too long to recurse."""
    stack = [(commit, False) for commit in reversed(tips)]
    while stack:
        name, parents_are_done = stack.pop()
        if parents_are_done:
            yield history.commits[name]
        elif name in history.commits and name not in seen:
            seen.add(name)
            stack.append((name, True))
            stack += [(parent, False) for parent in reversed(history.commits[name].parents)]


def _place_of(change: Change) -> _Place | None:
    """None for a file that is neither a card, a procedure nor inside a session."""
    top, *parts = composed(change.path).split("/", 3)
    if top == MEASUREMENTS:
        return _Place(*parts) if len(parts) == 3 else None
    if not parts:
        return None
    name = parts[0]
    stem = name.rpartition(".")[0]
    return _Place(f"{PROCEDURES}/{stem}" if top == PROCEDURES else stem, "", name)


class _Trails:
    """Trails in the making."""

    def __init__(self, committed_by_others: dict[str, StoredMerge]) -> None:
        self._committed_by_others = committed_by_others
        self.by_name: dict[str, Trail] = {}
        self._edits: list[tuple[Step, Change]] = []  # of cards and procedures, whose keys are still to be compared

    def add_commit(self, commit: Commit, history: Walk) -> None:
        made_here = set(history.made_by(commit.hash))  # a merge is listed only for what it changed itself
        merge = self._merge_of(commit, history)
        for change in history.against_first_parent(commit.hash):
            place = _place_of(change)
            if place is None:
                continue
            trail = self.by_name.setdefault(place.trail, Trail(steps=[], now={}))
            if place.name in _EVENT_FILES and not commit.merge:
                trail["now"][f"{place.session}/{place.name}"] = change.after
            if change in made_here:
                self._add_file(_step_for(trail, place.session, commit, merge), place, change)

    def _merge_of(self, commit: Commit, history: Walk) -> StoredMerge | None:
        if not commit.merge:
            return self._committed_by_others.get(commit.hash)
        merge = history.commits[commit.merge]
        return StoredMerge(who=merge.author, when=merge.when.isoformat())

    def _add_file(self, step: Step, place: _Place, change: Change) -> None:
        blob = change.after if place.name in _EVENT_FILES else ""
        step["files"].append(StoredFile(status=change.status, name=place.name, blob=blob))
        if not place.session and change.status == "M":
            self._edits.append((step, change))

    def add_changed_keys(self, root: Path) -> None:
        """Compares the two versions of every edited card and procedure. They are all fetched together."""
        befores = git.objects(root, [change.before for _step, change in self._edits])
        afters = git.objects(root, [change.after for _step, change in self._edits])
        for (step, _change), before, after in zip(self._edits, befores, afters, strict=True):
            step["keys"] += map(list, yaml_changes(before, after))


def _step_for(trail: Trail, session: str, commit: Commit, merge: StoredMerge | None) -> Step:
    """The trail's last step if it is this commit's in this session, and else a new one."""
    steps = trail["steps"]
    if not steps or steps[-1]["session"] != session or steps[-1]["commit"]["hash"] != commit.hash:
        steps.append(Step(session=session, commit=_stored(commit), merge=merge, files=[], keys=[]))
    return steps[-1]


def _stored(commit: Commit) -> StoredCommit:
    return StoredCommit(
        hash=commit.hash,
        parents=commit.parents,
        author=commit.author,
        when=commit.when.isoformat(),
        subject=commit.subject,
        signed=commit.signed,
        request=commit.request,
        merge=commit.merge,
    )


def _restored(commit: StoredCommit) -> Commit:
    return Commit(
        hash=commit["hash"],
        parents=commit["parents"],
        author=commit["author"],
        when=datetime.fromisoformat(commit["when"]),
        subject=commit["subject"],
        signed=commit["signed"],
        request=commit["request"],
        merge=commit["merge"],
    )


def entries_of(trails: Sequence[Trail]) -> dict[str, list[Entry]]:
    """An instrument's history by session, with its card's under "".

    A renamed instrument has a trail under each of its ids, and their entries are put in order of time.
    """
    by_session: dict[str, list[Entry]] = {}
    for trail in trails:
        for step in trail["steps"]:
            by_session.setdefault(step["session"], []).append(_entry(step, trail))
    if len(trails) > 1:
        for entries in by_session.values():
            entries.sort(key=lambda entry: entry.commit.when)
    return by_session


def _entry(step: Step, trail: Trail) -> Entry:
    final = set()
    for file in step["files"]:
        if file["blob"] == trail["now"].get(f"{step['session']}/{file['name']}"):
            final.add(file["name"])
    merge = step["merge"]
    return Entry(
        commit=_restored(step["commit"]),
        files=[(file["status"], file["name"]) for file in step["files"]],
        keys=[KeyChange(str(key), before, after) for key, before, after in step["keys"]],
        final=final,
        merge=Merge(merge["who"], datetime.fromisoformat(merge["when"])) if merge else None,
    )
