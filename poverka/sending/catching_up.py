"""Brings others' changes into the working tree, and overwrites nothing that is only here.

`follow_server` takes what was pushed to a branch of ours, and `catch_up` what was merged into the main line. Where
a file was changed on both sides, the two are merged, or ours is set aside in conflicts/.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial
from itertools import count
from pathlib import Path
from typing import NamedTuple

from poverka import git
from poverka.files import disk
from poverka.files.yamledit import with_keys
from poverka.lab.layout import (
    ADDED_LATER,
    APPROVAL_FILES,
    RECORD,
    SESSION,
    SessionKey,
    is_edition,
    name_in_session,
    session_folder,
    session_of,
)
from poverka.lab.reservations import instruments_of, reserved
from poverka.sending.branches import Branch, Branches, Version
from poverka.sending.clone import Blobs, Clone, FileChange
from poverka.sending.conflicts import set_aside
from poverka.sending.merging import merged_text
from poverka.sending.notes import Note
from poverka.sending.open_requests import session_value
from poverka.sending.unissued_seals import unseal


def _is_persons_work(path: str) -> bool:
    """Whether a file is a person's work. A seal, an edition and an approval can be made again."""
    is_made = is_edition(path) or (session_folder(path) and name_in_session(path) in (RECORD, *APPROVAL_FILES))
    return not is_made


def follow_server(branches: Branches, branch: Branch, shared: str) -> None:
    """Takes what others have pushed to our branch since its commit `shared`.

    A file that they removed is set aside, and so is one that they changed while it was being changed here.
    """
    clone = branches.clone
    theirs = str(branch.on_server)
    their_files = branches.files_of(theirs)
    paths = _differing(branches.files_of(shared), their_files)
    taken_by_others = _sealed_otherwise_on_main_line(clone, theirs, paths)
    paths = [path for path in paths if session_folder(path) not in taken_by_others]
    if clone.merge_base(branch.commit, theirs) != branch.commit:
        branches.keep_commit(branch.commit)
    with reserved(clone.root, instruments_of(paths)):
        _take_their_files(clone, paths, shared, theirs)
    branches.move(branch, theirs)
    branches.notes.add(branch.name, Note(pushed=theirs))


def _take_their_files(clone: Clone, paths: Sequence[str], shared: str, theirs: str) -> None:
    as_sent = clone.blobs_at(shared, paths)
    wanted = clone.blobs_at(theirs, paths)
    here = clone.blobs_now(paths)
    for path, data in zip(paths, git.objects(clone.top, list(wanted.values())), strict=True):
        if wanted[path] in (here[path], as_sent[path]):
            continue
        disk.refuse_outside_link(clone.root, path)
        is_replaced_as_sent = data is not None and here[path] == as_sent[path]
        if here[path] and _is_persons_work(path) and not is_replaced_as_sent:
            set_aside(clone.root, path)
        if data is None:
            clone.remove_file(path)
        else:
            disk.write_atomic(clone.root / path, data)


def _differing(one: Blobs, other: Blobs) -> list[str]:
    """The files that only one of two branches changes, or that they change differently."""
    return [path for path in one | other if one.get(path, "") != other.get(path, "")]


def _sealed_otherwise_on_main_line(clone: Clone, commit: str, paths: Iterable[str]) -> set[str]:
    """Those of these files' sessions of which the main line has another seal than a commit has."""
    records = {f"{folder}/{RECORD}" for folder in filter(None, map(session_folder, paths))}
    at_tip = clone.blobs_at(str(clone.tip), records)
    at_commit = clone.blobs_at(commit, records)
    return {str(session_folder(path)) for path in records if at_tip[path] not in (None, at_commit[path])}


class OurWork(NamedTuple):
    """What is known of the work that this clone has sent."""

    sent: Collection[Version]  # every version of a file that our branches have held
    taken: Collection[Version]  # their last ones that the main line has had, or that a reviewer mended and sealed
    merged_sessions: Collection[str]  # the folders of our sessions that it has, in any version


def catch_up(clone: Clone, our_work: OurWork) -> dict[str, str]:
    """Moves the current branch to the main line's tip, and the working tree with it.

    Returns the new folder of each session of ours whose name the main line had given to another.
    """
    base = clone.base()
    incoming = clone.changes_between(base, str(clone.tip))
    with reserved(clone.root, instruments_of(incoming)):
        moved = _bring_in_files(clone, base, incoming, our_work)
    git.attempt(clone.top, "update-index", "-q", "--refresh")
    return moved


def _bring_in_files(clone: Clone, base: str, incoming: Mapping[str, FileChange], our_work: OurWork) -> dict[str, str]:
    changes = _with_rest_of_sessions(clone, base, incoming)
    here = clone.blobs_now([path for path in changes if path.isprintable()])
    only_here = [path for path, blob in here.items() if _is_only_here(path, blob, changes[path], our_work)]
    displaced = _displaced_sessions(clone, base, only_here, our_work)
    changed_on_both_sides = {path: changes[path] for path in only_here if session_folder(path) not in displaced}
    texts = _merge_or_set_aside(clone, changed_on_both_sides, our_work)
    moved = _move_to_free_folders(clone, displaced, incoming)
    _move_to_tip(clone, _files_to_write(changes, here, displaced, texts), texts)
    return moved


def _with_rest_of_sessions(clone: Clone, base: str, incoming: Mapping[str, FileChange]) -> dict[str, FileChange]:
    """The incoming changes, and each other file that lies here in a session which they begin or seal.

    Such a session must become just what the main line has, or it would be a mix of two people's work.
    """
    others = []
    for folder in _sessions_begun_or_sealed(incoming):
        for file in (clone.root / folder).rglob("*"):
            path = file.relative_to(clone.root).as_posix()
            is_ours_to_keep = name_in_session(path) in ADDED_LATER or disk.is_litter(file.name)
            if file.is_file() and path not in incoming and not is_ours_to_keep:
                others.append(path)
    unchanged = {path: FileChange("", blob, blob) for path, blob in clone.blobs_at(base, others).items()}
    return {**incoming, **unchanged}


def _sessions_begun_or_sealed(incoming: Mapping[str, FileChange]) -> set[str]:
    folders = set()
    for path, change in incoming.items():
        if change.before is None and session_of(path) and name_in_session(path) in (SESSION, RECORD):
            folders.add(str(session_folder(path)))
    return folders


def _is_only_here(path: str, blob: str | None, change: FileChange, our_work: OurWork) -> bool:
    """Whether overwriting a file would lose somebody's work."""
    is_on_main_line = blob in (change.before, change.after) or (path, blob) in our_work.taken
    return blob is not None and not is_on_main_line and _is_persons_work(path)


def _displaced_sessions(clone: Clone, base: str, only_here: Iterable[str], our_work: OurWork) -> set[str]:
    """The folders of sessions that were begun here, while the main line got another of that instrument and day."""
    folders = {str(session_folder(path)) for path in only_here if session_of(path)}
    at_base = clone.blobs_at(base, [f"{folder}/{SESSION}" for folder in folders])
    begun_here = [folder for folder in folders if not at_base[f"{folder}/{SESSION}"]]
    return {folder for folder in begun_here if disk.composed(folder) not in our_work.merged_sessions}


def _merge_or_set_aside(clone: Clone, changes: Mapping[str, FileChange], our_work: OurWork) -> dict[str, bytes]:
    """Returns the new text of each file that can hold both sides' edits. Ours of any other is set aside."""
    texts = {}
    for path, change in changes.items():
        text = _text_for_both(clone, path, change, our_work)
        if text is None:
            set_aside(clone.root, path)
        else:
            texts[path] = text
    return texts


def _text_for_both(clone: Clone, path: str, change: FileChange, our_work: OurWork) -> bytes | None:
    """A file with our edits and the main line's. None if there is no telling what that would be."""
    ours = (clone.root / path).read_bytes()
    if change.after and (path, change.after) in our_work.sent and not session_folder(path):
        return ours  # what arrives is our own earlier version
    base, theirs = git.objects(clone.top, [change.before, change.after])
    return merged_text(path, base, ours, theirs)


def _move_to_free_folders(clone: Clone, folders: Collection[str], incoming: Collection[str]) -> dict[str, str]:
    """Gives each session the next free folder of its day, and returns those. Its seal was never issued, and goes."""
    root = clone.root
    incoming_folders = set(filter(None, map(session_folder, incoming)))
    moved = {}
    for folder in sorted(folders):
        _top, instrument, session = folder.split("/")
        key = SessionKey(instrument, session)
        new_key = _next_free_key(root, key, incoming_folders)
        _redirect_corrections(clone, key, new_key)
        unseal(root, key)
        disk.retry_while_held(partial((root / folder).rename, root / new_key.path), root / folder)
        moved[folder] = new_key.path
    return moved


def _redirect_corrections(clone: Clone, old: SessionKey, new: SessionKey) -> None:
    """Our corrections of a session follow it to its new name. Else they would supersede somebody else's work."""
    files = (clone.root / old.path).parent.glob(f"{old.date}*/{SESSION}")
    here = clone.blobs_now([file.relative_to(clone.root).as_posix() for file in files])
    for path, blob in clone.blobs_at(str(clone.tip), here).items():
        data = (clone.root / path).read_bytes()
        if blob != here[path] and session_value(data, "supersedes") == old.session:
            disk.write_atomic(clone.root / path, with_keys(data, path, {("supersedes",): new.session}))


def _next_free_key(root: Path, key: SessionKey, incoming_folders: Collection[str]) -> SessionKey:
    candidates = (SessionKey(key.instrument, f"{key.date}-{number}") for number in count(2))
    return next(free for free in candidates if free.path not in incoming_folders and not (root / free.path).exists())


def _files_to_write(
    changes: Mapping[str, FileChange], here: Blobs, displaced: Collection[str], texts: Collection[str]
) -> Blobs:
    """The main line's files that the working tree still lacks, once the displaced sessions have moved."""
    files: Blobs = {}
    for path, change in changes.items():
        is_there_already = here.get(path) == change.after and session_folder(path) not in displaced
        if not is_there_already and path not in texts:
            files[path] = change.after
    return files


def _move_to_tip(clone: Clone, to_write: Mapping[str, str | None], texts: Mapping[str, bytes]) -> None:
    """The index and the files go first and the branch last, so that the next run finishes one that is cut short."""
    tip = str(clone.tip)
    changes = clone.changes_between(str(clone.head), tip)
    blobs = {path: change.after for path, change in changes.items()}
    modes = {path: change.mode for path, change in changes.items()}
    clone.stage(blobs, modes)
    for path, blob in to_write.items():
        if blob is None:
            clone.remove_file(path)
    clone.check_out([path for path, blob in to_write.items() if blob])
    for path, text in texts.items():
        disk.write_atomic(clone.root / path, text)
    clone.move_head(tip)
