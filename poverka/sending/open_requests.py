"""Everybody's work that waits for a decision, as the last fetch showed it. It is read from git, not the working tree.

That is each branch of the server that the main line has not taken; and in a lab with reviewers, each seal or annulment
that was merged without its approval.
"""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from poverka import git
from poverka.files import disk
from poverka.files.problems import LabError, refusal
from poverka.files.yamltree import parse_yaml
from poverka.lab.approvals import parse_approval
from poverka.lab.layout import (
    ANNULLED,
    ANNULMENT_APPROVAL,
    APPROVAL,
    APPROVAL_FILES,
    MEASUREMENTS,
    RECORD,
    SESSION,
    SessionKey,
    name_in_session,
    session_at,
    session_folder,
    session_of,
)
from poverka.metrology.text import _
from poverka.sending.arrivals import Arrival, Arrivals
from poverka.sending.branches import Branches
from poverka.sending.change_sets import is_at_or_under
from poverka.sending.clone import Blobs, Clone
from poverka.sending.senders import Sender, senders_of
from poverka.verification.requests import BRANCH_PREFIX, RETURNS_PREFIX, Return, return_in
from poverka.verification.reviewers import Reviewers

# What is to be decided where a request brings each of these files. A later one outranks an earlier.
_DECIDED_FILE_FOR = {ANNULMENT_APPROVAL: ANNULLED, ANNULLED: ANNULLED, APPROVAL: RECORD, RECORD: RECORD}


class Submitted(NamedTuple):
    """A seal or an annulment that waits for approval."""

    key: SessionKey
    folder: str  # as git spells it
    verifier: str
    fingerprint: str
    verdict: str
    annulment: str | None  # the digest of annulled.yaml, if it is the annulment that waits
    approved_by: str | None  # who has approved just this on its request, which the server has yet to merge

    @property
    def seal(self) -> str:
        return f"{self.key}#{self.fingerprint}"


@dataclass
class OpenRequest:
    branch: str | None  # None for a session that the main line has already
    commit: str
    files: Blobs  # the lab's files that it changes
    sessions: list[Submitted]
    returned: Return | None = None
    senders: list[Sender] = field(default_factory=list)  # the latest first

    @property
    def name(self) -> str:
        return self.branch or self.sessions[0].key.path

    @property
    def paths(self) -> list[str]:
        """What a person may name it by: its sessions' folders; or with none, its files."""
        return [session.key.path for session in self.sessions] or list(map(disk.composed, self.files))

    @property
    def content(self) -> list[str]:
        """All that a reviewer is shown of it, to tell later whether that has changed. A rebase does not change it."""
        seals = [f"{session.seal} {session.annulment}" for session in self.sessions]
        files = [f"{path} {blob}" for path, blob in self.files.items() if name_in_session(path) not in APPROVAL_FILES]
        return sorted(seals + files)

    @property
    def digest(self) -> str:
        """Of its `content`."""
        return disk.digest("\n".join(self.content).encode())

    def is_named_by(self, path: str) -> bool:
        return path == self.branch or any(_stands_for(path, held) for held in self.paths)

    def sessions_not_named_by(self, paths: Sequence[str]) -> list[Submitted]:
        if self.branch in paths:
            return []
        return [session for session in self.sessions if not any(_stands_for(path, session.key.path) for path in paths)]


def _stands_for(path: str, held: str) -> bool:
    """Whether a user's path stands for a request's file or folder: by being it, being above it, or lying in it."""
    session = session_at(path)
    return is_at_or_under(held, session.path if session else path)


def open_requests(branches: Branches) -> list[OpenRequest]:
    """All that waits, and all that was returned."""
    if branches.clone.tip is None:
        return []
    requests = list(_on_branches(branches))
    on_branches = {session.key for request in requests for session in request.sessions}
    merged = [request for request in _on_main_line(branches.clone) if request.sessions[0].key not in on_branches]
    return requests + merged


def requests_named(requests: Sequence[OpenRequest], paths: Sequence[str]) -> list[OpenRequest]:
    """The request that each path or branch's name stands for. Raises LabError where there is none, or two."""
    named: list[OpenRequest] = []
    for path in paths:
        request = _request_named(requests, path)
        if request not in named:
            named.append(request)
    return named


def _request_named(requests: Sequence[OpenRequest], path: str) -> OpenRequest:
    matches = [request for request in requests if request.is_named_by(path)]
    matches = [request for request in matches if not request.returned] or matches
    if not matches:  # the nearest name is not suggested: it is another instrument's, and would be signed
        message = _("nothing here waits for review. `poverka review` lists what does, and `poverka submit` sends work")
        raise refusal("no-request", path, message)
    if len(matches) > 1:
        message = _(
            "several requests hold this: {branches}. Name one by its branch",
            branches=[request.name for request in matches],
        )
        raise refusal("no-request", path, message)
    return matches[0]


def _on_branches(branches: Branches) -> Iterator[OpenRequest]:
    clone = branches.clone
    arrivals = Arrivals(branches)
    for name, commit in _unmerged_branches(clone, "" if clone.remote else BRANCH_PREFIX).items():
        if name.startswith(RETURNS_PREFIX) or clone.merge_base(commit, str(clone.tip)) is None:
            continue
        branch = branches.read(name, commit)
        if branch.files and arrivals.of(branch) is Arrival.NONE:
            sessions = _read_sessions(clone, commit, _decided_files(branch.files))
            yield OpenRequest(name, commit, branch.files, sessions, branch.returned, senders_of(clone, commit))


def _unmerged_branches(clone: Clone, prefix: str) -> dict[str, str]:
    """The commit of each of the server's branches with this prefix that is not part of the main line."""
    folder = clone.server_ref(prefix).rstrip("/")
    refs = clone.text("for-each-ref", "--format=%(refname)", f"--no-merged={clone.tip}", folder).split("\n")
    return {ref.removeprefix(clone.server_ref("")): clone.refs[ref] for ref in refs if ref in clone.refs}


def _decided_files(files: Blobs) -> list[str]:
    """For each session that a request seals, annuls or approves, the file that an approval is about.

    A seal that comes with its own annulment will never be issued, so it has nothing to approve.
    """
    written = [path for path, blob in files.items() if blob]
    by_session: dict[SessionKey, str] = {}
    for name, decided_name in _DECIDED_FILE_FOR.items():
        for path in written:
            key = session_of(path)
            if key and name_in_session(path) == name:
                by_session[key] = path.removesuffix(name) + decided_name
    annulled_seals = {path.removesuffix(ANNULLED) + RECORD for path in written if path.endswith(ANNULLED)}
    return [path for path in by_session.values() if path not in annulled_seals]


def _read_sessions(clone: Clone, commit: str, decided_files: Sequence[str]) -> list[Submitted]:
    """Leaves out one with no readable record: the annulment of a draft needs no approval, and damage gets none."""
    names = (RECORD, SESSION, ANNULLED, APPROVAL, ANNULMENT_APPROVAL)
    wanted = [f"{commit}:./{session_folder(path)}/{name}" for path in decided_files for name in names]
    contents = iter(git.objects(clone.root, wanted))
    sessions = []
    for path in decided_files:
        files = {name: next(contents) or b"" for name in names}
        if session := _submitted(path, files):
            sessions.append(session)
    return sessions


def _submitted(decided_file: str, files: dict[str, bytes]) -> Submitted | None:
    key = session_of(decided_file)
    try:
        record = json.loads(files[RECORD])
        fingerprint = str(record["fingerprint"])
        verdict = str(record["results"]["verdict"])
    except (ValueError, TypeError, KeyError, RecursionError):
        return None
    if key is None:
        return None
    annulment = disk.digest(files[ANNULLED]) if name_in_session(decided_file) == ANNULLED else None
    approval = parse_approval(files[ANNULMENT_APPROVAL if annulment else APPROVAL])
    is_approved = approval is not None and (approval.fingerprint, approval.annulment) == (fingerprint, annulment)
    return Submitted(
        key=key,
        folder=str(session_folder(decided_file)),
        verifier=session_value(files[SESSION], "verifier"),
        fingerprint=fingerprint,
        verdict=verdict,
        annulment=annulment,
        approved_by=approval.reviewer if approval and is_approved else None,
    )


def session_value(session_file: bytes | None, key: str) -> str:
    """A key of session.yaml or of a card, as text. Empty if the file cannot be read, which the gate will report."""
    try:
        value = parse_yaml(session_file or b"", "", []).get(key).plain()
    except LabError:
        return ""
    return disk.composed(value.strip()) if isinstance(value, str) else ""


# Work that was merged without its approval.


class _Folders(NamedTuple):
    """The sessions' folders of a commit, by the files that they have."""

    sealed: set[str]
    approved: set[str]
    annulled: set[str]
    annulment_approved: set[str]


def _on_main_line(clone: Clone) -> Iterator[OpenRequest]:
    tip = str(clone.tip)
    returns = _returns(clone).values()
    for session in _read_sessions(clone, tip, _unapproved_files(clone)):
        returned = next((returned for returned in returns if session.seal in returned.seals), None)
        yield OpenRequest(None, tip, {}, [session], returned)


def returned_on_main_line(clone: Clone) -> dict[str, Return]:
    """By its branch, each return of a merged session that has been neither corrected nor annulled since."""
    returns = _returns(clone) if clone.tip else {}
    if not returns:
        return {}
    unresolved = [request.returned for request in _on_main_line(clone)]
    return {name: returned for name, returned in returns.items() if returned in unresolved}


def _returns(clone: Clone) -> dict[str, Return]:
    """A merged session has no request, so the commit that returns it has a branch to itself."""
    returns = {}
    for ref, commit in clone.refs.items():
        if ref.startswith(clone.server_ref(RETURNS_PREFIX)) and (returned := return_in(clone.message_of(commit))):
            returns[ref.removeprefix(clone.server_ref(""))] = returned
    return returns


def _unapproved_files(clone: Clone) -> list[str]:
    """The records and annulments that came after the first reviewer, and still lack an approval."""
    tip = str(clone.tip)
    reviewers = Reviewers(clone.root, tip)
    if not reviewers.exist or reviewers.first_commit is None:
        return []
    files = git.paths_at(clone.root, tip, MEASUREMENTS)
    folders = _Folders(
        sealed=_folders_with(RECORD, files),
        approved=_folders_with(APPROVAL, files),
        annulled=_folders_with(ANNULLED, files),
        annulment_approved=_folders_with(ANNULMENT_APPROVAL, files),
    )
    unapproved = [f"{folder}/{RECORD}" for folder in folders.sealed - folders.approved]
    annulled_seals = folders.sealed & folders.annulled
    unapproved += [f"{folder}/{ANNULLED}" for folder in annulled_seals - folders.annulment_approved]
    needing = _needing_approval(clone, reviewers, sorted(unapproved))
    return [path for path in needing if _still_waits(clone, path, needing, folders)]


def _folders_with(name: str, files: Sequence[str]) -> set[str]:
    """The sessions' folders that have a file of this name."""
    ending = f"/{name}"
    return {path.removesuffix(ending) for path in files if path.endswith(ending) and name_in_session(path) == name}


def _needing_approval(clone: Clone, reviewers: Reviewers, paths: Sequence[str]) -> list[str]:
    """Those that are not older than the first reviewer, and those that the first reviewer's own commit says do."""
    exempt = _exempt_from_approval(clone.root, str(reviewers.first_commit)) if paths else frozenset()
    newer = [path for path in paths if path not in exempt]
    contents = git.objects(clone.root, [f"{clone.tip}:./{path}" for path in newer])
    needing = []
    for path, data in zip(newer, contents, strict=True):
        if not reviewers.current.names_as_before_review(disk.composed(path), disk.digest(data or b"")):
            needing.append(path)
    return needing


@lru_cache(maxsize=1)  # a commit never changes, and this reads the whole archive
def _exempt_from_approval(root: Path, first_commit: str) -> frozenset[str]:
    """The records and annulments that the first reviewer's commit has, and that do not say that they need approval."""
    files = git.paths_at(root, first_commit, MEASUREMENTS)
    search = ("grep", "-l", "-z", "-F", '"needs_approval"', first_commit, "--", MEASUREMENTS)
    flagged = {path.partition(":")[2] for path in git.paths(git.attempt(root, *search).stdout)}
    return frozenset(path for path in files if path.endswith((RECORD, ANNULLED))) - flagged


def _still_waits(clone: Clone, path: str, needing: Sequence[str], folders: _Folders) -> bool:
    """A seal that was annulled or corrected before it was ever issued waits for nothing, nor does its annulment."""
    folder, _slash, name = path.rpartition("/")
    if name == ANNULLED:
        return f"{folder}/{RECORD}" not in needing
    return folder not in folders.annulled and not _has_approved_correction(clone, folder, folders)


def _has_approved_correction(clone: Clone, folder: str, folders: _Folders) -> bool:
    instrument_folder, _slash, session = folder.rpartition("/")
    approved_siblings = []
    for other in folders.approved:
        if other.startswith(f"{instrument_folder}/"):
            approved_siblings.append(f"{clone.tip}:./{other}/{SESSION}")
    return any(session_value(data, "supersedes") == session for data in git.objects(clone.root, approved_siblings))
