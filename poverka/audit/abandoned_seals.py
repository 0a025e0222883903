"""Seals that were made on a branch and given up before they reached the main line.

A reviewer's remark is met by sealing a session again, which leaves the first seal in the branch's history. To the
audit that looks like tampering, so the new record lists the old seal under `abandoned`, by its name:
"instrument/session#fingerprint".

A rebase or a fast-forward puts such seals on the main line, where only that list tells them from issued ones. So the
list is believed, except about the seals that `issued_for_certain` finds.
"""

import json
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from poverka import git
from poverka.files import disk
from poverka.files.problems import LabError
from poverka.git.history import Change, Commit, Walk, walk
from poverka.git.main_line import main_refs
from poverka.lab.layout import APPROVAL, MEASUREMENTS, RECORD, REGISTRATION, name_in_session, session_folder

_SIGNS_OF_ISSUE = (APPROVAL, REGISTRATION)


def seal_name(folder: str, record: bytes | None) -> str:
    """A seal as `abandoned` lists it, from its session's folder and record.json. Empty if that is damaged."""
    try:
        fingerprint = json.loads(record or b"")["fingerprint"]
    except (ValueError, TypeError, KeyError, RecursionError):
        return ""
    session = disk.composed(folder).removeprefix(f"{MEASUREMENTS}/")
    return f"{session}#{fingerprint}"


def folder_of(seal: str) -> str:
    """The session's folder, from a seal's name."""
    return f"{MEASUREMENTS}/{seal.rpartition('#')[0]}"


def folders_of(seals: Collection[str]) -> list[str]:
    return sorted(set(map(folder_of, seals)))


def _record_in(root: Path, folder: str) -> bytes | None:
    try:
        return disk.read_bytes(root, f"{folder}/{RECORD}", disk.MAX_ATTACHMENT_BYTES)
    except LabError:  # the session is not sealed now
        return None


def seals_made_in(root: Path, *revisions: str, within: Sequence[str] = (MEASUREMENTS,)) -> set[str]:
    """The names of the seals that the commits of `revisions` wrote."""
    history = walk(root, *revisions, within=within)
    folders: list[str] = []
    blobs: list[str] = []
    for commit in history.commits:
        for change in history.made_by(commit):
            folder = session_folder(change.path)
            if folder and name_in_session(change.path) == RECORD and change.status != "D":
                folders.append(folder)
                blobs.append(change.after)
    return set(map(seal_name, folders, git.objects(root, blobs))) - {""}


def issued_for_certain(root: Path, history: Walk, folders: Collection[str]) -> set[str]:
    """The seals in these folders that a history's main line shows to have been issued. No commit's message counts.

    They are those that its first commit holds; that a host's squash brought to it; that a merge brought or took away;
    and that were approved there, or entered in the state register.
    """
    if not folders:
        return set()
    issued = [*_records_brought_by_branches(history, folders), *_records_approved_or_registered(history, folders)]
    contents = git.objects(root, [record.blob for record in issued])
    return {seal_name(record.folder, data) for record, data in zip(issued, contents, strict=True)}


class _RecordVersion(NamedTuple):
    folder: str
    blob: str


class _SessionChange(NamedTuple):
    folder: str
    name: str  # of the file in that folder
    change: Change


def _records_brought_by_branches(history: Walk, folders: Collection[str]) -> Iterator[_RecordVersion]:
    """The records that the first commit, a squash or a merge brought to the main line, or that a merge took away."""
    for commit in history.first_parents():
        for folder, name, change in _in_folders(_outcome_of_whole_branch(history, commit), folders):
            if name == RECORD:
                yield _RecordVersion(folder, change.before)
                yield _RecordVersion(folder, change.after)


def _records_approved_or_registered(history: Walk, folders: Collection[str]) -> Iterator[_RecordVersion]:
    """The record that a session had on the main line when its approval or its register number came."""
    held: dict[str, str] = {}  # the blob of each folder's record, as the main line goes on
    for commit in history.first_parents():
        changes = list(_in_folders(history.against_first_parent(commit.hash), folders))
        held |= {folder: change.after for folder, name, change in changes if name == RECORD}
        for folder, name, change in changes:
            if name in _SIGNS_OF_ISSUE and change.status != "D" and folder in held:
                yield _RecordVersion(folder, held[folder])


def _outcome_of_whole_branch(history: Walk, commit: Commit) -> list[Change]:
    """Those of a commit's changes that are the outcome of a whole branch, and cannot be a step on the way of one."""
    if not commit.parents or commit.made_by_host:  # a host also commits what is edited on its pages, on any branch
        return [change for change in history.against_first_parent(commit.hash) if change.status == "A"]
    return history.merged_by(commit.hash)


def _in_folders(changes: Iterable[Change], folders: Collection[str]) -> Iterator[_SessionChange]:
    """The changes inside these sessions' folders."""
    for change in changes:
        folder = session_folder(change.path)
        if folder and folder in folders:
            yield _SessionChange(folder, name_in_session(change.path), change)


def abandoned_on_this_branch(root: Path) -> list[str]:
    """The seals that this branch has committed and no longer holds, and that the main line never had."""
    main_lines = main_refs(root)
    if not main_lines or git.head_commit(root) is None:
        return []
    seals = seals_made_in(root, "HEAD", *(f"^{ref}" for ref in main_lines))
    for folder in folders_of(seals):
        seals.discard(seal_name(folder, _record_in(root, folder)))
    if not seals:
        return []
    return sorted(seals - seals_made_in(root, *main_lines, within=folders_of(seals)))


def declared_abandoned(root: Path, folders: Iterable[str]) -> set[str]:
    """The seals that today's records in these folders list as abandoned."""
    seals: set[str] = set()
    for folder in folders:
        try:
            record = json.loads(_record_in(root, folder) or b"")
            seals.update(map(str, record.get("abandoned", ())))
        except (ValueError, TypeError, AttributeError, RecursionError):
            continue  # a record that is missing or damaged declares nothing
    return seals


class DeclaredAnywhere:
    """The seals that any record of the lab lists as abandoned, for a caller that has not read every record.

    It answers `name in …` alone, by having git search the files for that name.
    """

    def __init__(self, root: Path) -> None:
        self.root = root

    def __contains__(self, seal: object) -> bool:
        if not seal:
            return False
        search = git.attempt(self.root, "grep", "--no-index", "-l", "-z", "-F", "-e", str(seal), "--", MEASUREMENTS)
        folders = filter(None, map(session_folder, git.paths(search.stdout)))
        return seal in declared_abandoned(self.root, folders)
