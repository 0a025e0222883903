"""The rule that nothing sealed is ever changed, applied to a diff and to a whole history."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from poverka.audit import git
from poverka.audit.history import Change, Commit, main_line, walk
from poverka.files import disk
from poverka.lab.sessions import ADDED_LATER, ANNULLED, RECORD
from poverka.metrology.text import Text, _


class Tampering(NamedTuple):
    commit: Commit
    path: str
    what: Text
    issued: bool  # false where the seal was replaced on a branch, before it ever reached the main line


def session_folder(path: str) -> str | None:
    parts = path.split("/")
    return (
        "/".join(parts[:3]) if len(parts) > 3 and parts[0] == "measurements" and not disk.is_litter(parts[-1]) else None
    )


def offence(path: str, before: bytes | None, after: bytes | None, *, sealed: bool) -> Text | None:
    """What is wrong with this change to a session's file, if anything. Converted line ends are no change."""
    name = path.split("/", 3)[3]
    if not (sealed or name == ANNULLED) or (before is None and name in ADDED_LATER):
        return None
    if before is None:
        return None if after is None else _("added after sealing")
    if after is None:
        return _("deleted or renamed after it was issued")
    return None if disk.digest(before) == disk.digest(after) else _("changed after it was issued")


def _suspects(changes: list[Change]) -> Iterator[tuple[str, Change]]:
    """The changes inside sessions, less those that come with the seal itself."""
    sealing = {session_folder(c.path) for c in changes if c.status == "A" and c.path.split("/", 3)[3:] == [RECORD]}
    for change in changes:
        folder = session_folder(change.path)
        if folder and (folder not in sealing or change.path.endswith(f"/{ANNULLED}")):
            yield folder, change


def tamperings(root: Path, *revisions: str) -> list[Tampering]:
    """Every change that any commit, against any of its parents, made to a session that this parent had sealed."""
    found = walk(root, *revisions)
    suspects = [
        (found.commits[hash], parent, folder, change)
        for hash, by_parent in found.changes.items()
        for parent, changes in zip(found.commits[hash].parents, by_parent, strict=False)
        for folder, change in _suspects(changes)
    ]
    asked = list(dict.fromkeys((parent, folder) for _commit, parent, folder, _change in suspects))
    seals = dict(
        zip(asked, git.hashes(root, [f"{parent}:./{folder}/{RECORD}" for parent, folder in asked]), strict=True)
    )
    suspects = [s for s in suspects if seals[s[1], s[2]] or s[3].path.endswith(f"/{ANNULLED}")]
    blobs = iter(git.objects(root, [blob for *_where, change in suspects for blob in (change.before, change.after)]))
    line = {commit.hash for commit in main_line(found)}
    issued = {change.after for hash in line for change in found.changes[hash][0]}
    offences = []
    for commit, parent, folder, change in suspects:
        seal = seals[parent, folder]
        if what := offence(change.path, next(blobs), next(blobs), sealed=seal is not None):
            reached = commit.hash in line or len(commit.parents) > 1 or (seal or change.before) in issued
            offences.append(Tampering(commit, change.path, what, reached))
    return offences
