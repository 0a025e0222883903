"""The plan of one `submit`: which change sets are to go, in what order, and under what names."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

from poverka.files.disk import composed, path_on_disk, size_of
from poverka.files.problems import Problem
from poverka.lab.layout import EDITIONS, RECORD, SessionKey, session_at, session_of
from poverka.lab.repository import Repository
from poverka.metrology.text import Joined, Text, _
from poverka.procedures.catalogue import LabCatalogue
from poverka.sending.branches import Branches
from poverka.sending.change_sets import ChangeSet, SendingState, assign_blame, is_at_or_under, joined
from poverka.sending.choice_notices import notice_for
from poverka.sending.conflicts import choices
from poverka.sending.dependencies import Dependencies, Work
from poverka.sending.local_changes import LocalChanges
from poverka.verification.corrections import Lineage
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome
from poverka.verification.stages import Stages

_WORK_TITLES = {
    Work.SESSION: _("Verification"),
    Work.CORRECTION: _("Correction of a session"),
    Work.NUMBER: _("Register number"),
    Work.ANNULMENT: _("Annulment"),
    Work.REMOVAL: _("Removal of a draft"),
}
_LONGEST_ID_IN_A_NAME = 50  # characters


class Title(NamedTuple):
    branch_stem: str  # what its branch is named for
    subject: object  # of its commit and its pull request


class Plan:
    """The change sets that the user's `paths` ask for; all the unsent work, if there are no paths.

    Making it changes nothing. It judges their drafts as if those were sealed already, since they will go together.
    After a seal is made or removed, or a change set is taken out, `read_again` brings it up to date.
    """

    def __init__(self, branches: Branches, paths: Sequence[str], *, together: bool) -> None:
        self.branches = branches
        self.clone = branches.clone
        self.together = together
        changes = LocalChanges(self.clone)
        with_sessions = _session_change_sets(changes, branches, paths)
        self.change_sets = [change_set for change_set in with_sessions if _is_asked_for(change_set, paths)]
        self.dependencies = self._read_lab(changes)
        self._note_needs(with_sessions)
        without_sessions = self._card_change_sets(self._loose_files(with_sessions, paths))
        self._note_needs(without_sessions)
        self.change_sets = without_sessions + self.change_sets
        self._is_everything = _ask_for_everything(paths)

    def read_again(self) -> None:
        self.dependencies = self._read_lab(LocalChanges(self.clone))
        self._note_needs(self.change_sets)

    def _read_lab(self, changes: LocalChanges) -> Dependencies:
        root = self.clone.root
        drafts = {key for key in self.keys if not path_on_disk(root, f"{key.path}/{RECORD}").exists()}
        return Dependencies(changes, Ledger(root, sealing=drafts, as_merged=True))

    def _note_needs(self, change_sets: Iterable[ChangeSet]) -> None:
        for change_set in change_sets:
            change_set.needs = set()
            for key in change_set.keys:
                change_set.needs |= self.dependencies.files_needed_by(key)
            for path in change_set.loose:
                change_set.needs |= self.dependencies.files_needed_with(path)

    def _loose_files(self, with_sessions: Iterable[ChangeSet], paths: Sequence[str]) -> set[str]:
        """The changed files that no session takes along, now or when it goes, and any that the user has named."""
        needed: set[str] = set()
        for change_set in with_sessions:
            needed |= change_set.needs
        loose = set()
        for path in map(composed, self.changes.files):
            goes_with_a_session = session_of(path) in self.changes.sessions or (path in needed and path not in paths)
            if _is_named(path, paths) and not goes_with_a_session and not path.startswith(EDITIONS):
                loose.add(path)
        frozen_sessions = set(filter(None, map(session_of, loose)))  # only a frozen.json is loose in a session
        for frozen in frozen_sessions:
            loose.update(self.dependencies.editions_of(frozen))
        return loose - set(self._files_in_review_with_sessions())

    def _card_change_sets(self, loose: set[str]) -> list[ChangeSet]:
        """Each file goes with the request that holds it, and the others with the one in review, or a new one.

        At a shared desk, nothing is added to another person's request.
        """
        change_sets = []
        for branch in self.branches.open:
            held = loose.intersection(map(composed, branch.files))
            if held and not branch.folders and self.branches.is_of_person(branch):
                change_sets.append(ChangeSet([], branch, held))
                loose = loose - held
        if not loose:
            return change_sets
        for change_set in change_sets:
            if self._state_of_refused(change_set) is None:
                change_set.loose |= loose
                return change_sets
        return [*change_sets, ChangeSet([], None, loose)]

    def _files_in_review_with_sessions(self) -> Iterator[str]:
        for branch in self.branches.open:
            if branch.folders:
                for path, blob in branch.files.items():
                    if self.changes.files.get(path) == blob:
                        yield composed(path)

    # What it holds.

    @property
    def changes(self) -> LocalChanges:
        return self.dependencies.changes

    @property
    def ledger(self) -> Ledger:
        return self.dependencies.ledger

    @property
    def keys(self) -> list[SessionKey]:
        return [key for change_set in self.change_sets for key in change_set.keys]

    def outcomes(self, keys: Iterable[SessionKey]) -> list[Outcome]:
        """These sessions judged, but for drafts that were deleted."""
        return list(filter(None, map(self.dependencies.outcome, keys)))

    def files_of(self, change_set: ChangeSet) -> list[str]:
        """The changed files that go with a change set."""
        return list(filter(change_set.holds, self.changes.files))

    def title_of(self, change_set: ChangeSet) -> Title:
        keys = change_set.keys
        if not keys:
            return Title("cards", _("Cards and settings"))
        if len(keys) == 1:
            return self._title_of_session(keys[0])
        day = max(key.date for key in keys)
        return Title(str(day), _("Sessions up to {day}: {count}", day=day, count=len(keys)))

    def _title_of_session(self, key: SessionKey) -> Title:
        work = self.dependencies.work_on(key)
        outcome = self.dependencies.outcome(key)
        what = _WORK_TITLES[work]
        if work is Work.SESSION and outcome and outcome.result and outcome.result.is_calibration:
            what = _("Calibration")
        stem = f"{key.instrument[:_LONGEST_ID_IN_A_NAME]}-{key.session}-{work}".rstrip("-")
        return Title(stem, Joined((what, str(key)), " "))

    # What cannot go.

    def refused_and_unchanged(self) -> dict[ChangeSet, SendingState]:
        """The change sets that were returned or closed, and are as they were. They go again only if they are named."""
        if not self._is_everything:
            return {}
        refused = {}
        for change_set in self.change_sets:
            state = self._state_of_refused(change_set)
            if state and not self._has_changed(change_set):
                refused[change_set] = state
        return refused

    def _state_of_refused(self, change_set: ChangeSet) -> SendingState | None:
        branch = change_set.branch
        if branch and self.branches.was_deleted_on_server(branch):
            return SendingState.CLOSED
        return SendingState.RETURNED if branch and branch.returned else None

    def _has_changed(self, change_set: ChangeSet) -> bool:
        """Whether any of its files differs from its branch's, other than by what the main line has brought."""
        assert change_set.branch
        files = {path: self.changes.files[path] for path in self.files_of(change_set)}
        session_files = [path for path in change_set.branch.files if session_of(path)]
        files |= self.clone.blobs_now(session_files)
        return files != self.clone.blobs_at(change_set.branch.commit, files)

    def awaiting_choice(self) -> dict[ChangeSet, list[Problem]]:
        """The change sets that hold or rest on a file of which this computer's version was set aside."""
        awaiting: dict[ChangeSet, list[Problem]] = {}
        for path in choices(self.clone.root):
            for change_set in self.change_sets:
                if change_set.holds(path):
                    awaiting.setdefault(change_set, []).append(notice_for(self.clone, path))
        return awaiting

    def waiting(self) -> dict[ChangeSet, list[Problem]]:
        """The change sets that rest on a session which is neither merged nor going into the main line with them."""
        waiting = {}
        for change_set in self.change_sets:
            if bases := self._bases_of(change_set) - self._sessions_merged_with(change_set):
                waiting[change_set] = [Problem("waits", change_set.keys[0].path, self._why_it_waits(bases))]
        return waiting

    def _why_it_waits(self, bases: set[SessionKey]) -> Text:
        sessions = sorted(map(str, bases))
        if all(self.dependencies.work_on(key) is Work.NUMBER for key in bases):
            return _(
                "the record number of {sessions} is entered, but not accepted yet. Send that number for review, and "
                "send this again once it is accepted",
                sessions=sessions,
            )
        return _("it rests on {sessions}, which is not merged yet. Submit it again after that", sessions=sessions)

    def _bases_of(self, change_set: ChangeSet) -> set[SessionKey]:
        bases: set[SessionKey] = set()
        for key in change_set.keys:
            bases.update(self.dependencies.sessions_needed_by(key))
        return bases

    def _sessions_merged_with(self, change_set: ChangeSet) -> set[SessionKey]:
        """Its own; and all the new ones, where they share a branch or are committed with no review."""
        sessions = set(change_set.keys)
        if not self.branches.in_use or (self.together and not change_set.branch):
            for other in self.change_sets:
                if not other.branch:
                    sessions.update(other.keys)
        return sessions

    def input_problems(self) -> dict[ChangeSet, list[Problem]]:
        """The change sets whose sessions have problems, or that hold a file in which another's session has one."""
        problems = []
        problem_files: dict[ChangeSet, set[str]] = {}
        for change_set in self.change_sets:
            problem_files[change_set] = set()
            for outcome in self.outcomes(change_set.keys):
                problems += outcome.live_problems
                problem_files[change_set].update(problem.file for problem in outcome.live_problems)
        return assign_blame(self.change_sets, problems, problem_files)

    # The order of going.

    def in_order(self) -> list[ChangeSet]:
        """Each change set after those that it rests on; with `together`, all that are new as one."""
        holders = {key: change_set for change_set in self.change_sets for key in change_set.keys}
        sorter: TopologicalSorter[ChangeSet] = TopologicalSorter()
        for change_set in self.change_sets:
            bases = sorted(self._bases_of(change_set) - set(change_set.keys))
            sorter.add(change_set, *(holders[key] for key in bases))
        ordered = list(sorter.static_order())
        new = [change_set for change_set in ordered if not change_set.branch]
        if not (self.together and new):
            return ordered
        in_review = [change_set for change_set in ordered if change_set.branch]
        return [joined(new), *in_review]


def _session_change_sets(changes: LocalChanges, branches: Branches, paths: Sequence[str]) -> list[ChangeSet]:
    """One for each branch in review, and one for each other session that has changed or is a draft among `paths`."""
    change_sets = []
    in_review: set[SessionKey] = set()
    for branch in branches.open:
        keys = list(filter(None, map(session_at, branch.folders)))
        in_review.update(keys)
        if any(key in changes.sessions for key in keys):
            change_sets.append(ChangeSet(keys, branch))
    new = {*changes.sessions, *_committed_drafts(changes, paths)} - in_review
    return change_sets + [ChangeSet([key]) for key in sorted(new)]


def _committed_drafts(changes: LocalChanges, paths: Sequence[str]) -> Iterator[SessionKey]:
    """The drafts that the main line holds, and that are sent to be sealed: those named, or with no server any."""
    root = changes.clone.root
    named = set(filter(None, map(session_at, paths))) - changes.sessions.keys()
    if changes.clone.remote and not named:
        return
    repository = Repository(root, LabCatalogue(root))
    stages = Stages(root, repository.settings, as_merged=True)
    candidates: Collection[SessionKey] = named if changes.clone.remote else repository.all_sessions()
    for key in candidates:
        if size_of(root, f"{key.path}/{RECORD}") is not None:
            continue
        folders = {session: repository.folder(session) for session in repository.sessions(key.instrument)}
        if key in folders and not Lineage(folders, stages).withdrawn(key):
            yield key


def _ask_for_everything(paths: Sequence[str]) -> bool:
    return not paths or "." in paths


def _is_asked_for(change_set: ChangeSet, paths: Sequence[str]) -> bool:
    return any(_is_named(key.path, paths) for key in change_set.keys)


def _is_named(path: str, paths: Sequence[str]) -> bool:
    """Whether the user's paths take in a file or folder: by naming it, a folder above it or a file in it."""
    if _ask_for_everything(paths):
        return True
    return any(is_at_or_under(path, named) or is_at_or_under(named, path) for named in paths)
