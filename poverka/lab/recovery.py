"""Clears up after a writer that was killed or that failed. The caller holds the lab's lock.

An unfinished change is undone, so that its command can simply be given again. But if a person has since built on the
part that was done, by editing it, adding to it or committing it, the change is finished around that work. Seals are
never finished, since only their command can vouch for them; those that git has been given stay.
"""

import os
import posixpath
from collections.abc import Iterable, Sequence
from pathlib import Path

from poverka import git
from poverka.files import disk
from poverka.lab import layout
from poverka.lab.journal import Entry, Journal, Move, Step, Write, content_of
from poverka.metrology.text import Text, _

_MOST_NAMED = 3  # places, in a message


def recover(root: Path) -> list[Text]:
    """Undo or finish each change that has left a journal, the latest first. Returns what to tell the user."""
    reports = []
    for journal in reversed(Journal.all_in(root)):
        if git.answer(root, "ls-files", "--", str(journal.path)):
            continue  # it came with a commit, so it is not of this computer's work
        entries = list(journal.entries())
        if entries:
            reports.append(_undo_or_finish(root, entries))
        journal.discard()
    return reports


def remove_temporary_files(root: Path) -> None:
    """Remove the half-written files that a killed writer may have left among the lab's own."""
    paths = [*root.iterdir(), *root.glob(".git/*")]  # the notes on branches are kept there
    for top in (*layout.LAB_FOLDERS, layout.CONFLICTS, layout.WORKING_FOLDER):
        for folder, _subfolders, names in os.walk(root / top):
            paths += [Path(folder, name) for name in names if disk.is_temporary(name)]
    disk.remove_temporary(paths)


def _undo_or_finish(root: Path, entries: Sequence[Entry]) -> Text:
    steps = [step for entry in entries for step in entry.steps]
    _refuse_paths_out_of_lab(root, steps)
    places = _places(steps)
    if not all(entry.may_be_finished for entry in entries):
        undo_uncommitted(root, steps)
        return _(
            "Sealing was interrupted. The seals that git had not been given are taken off: {places}.", places=places
        )
    if not any(_is_built_on(root, entry) for entry in entries):
        undo(root, steps)
        return _("An interrupted change is undone, and can be made again: {places}.", places=places)
    for step in steps:
        step.do(root)
    return _(
        "An interrupted change is finished, and what was edited since is kept. Look over: {places}.", places=places
    )


def _refuse_paths_out_of_lab(root: Path, steps: Iterable[Step]) -> None:
    for step in steps:
        disk.refuse_outside_link(root, step.file)
        if isinstance(step, Move):
            disk.refuse_outside_link(root, step.target)


def _places(steps: Iterable[Step]) -> list[str]:
    """The first few cards, sessions and other files that some steps are about."""
    files = [step.file for step in steps if not layout.is_edition(step.file)]
    places = list(dict.fromkeys(layout.session_folder(file) or file for file in files))
    return places if len(places) <= _MOST_NAMED else [*places[:_MOST_NAMED], "…"]


# Undoing.


def undo(root: Path, steps: Sequence[Step]) -> None:
    """Take steps back, the last first. The editions that they made stay if a seal may have come to need them."""
    of_editions = [step for step in steps if layout.is_edition(step.file)]
    for step in reversed(steps):
        if not layout.is_edition(step.file):
            step.undo(root)
    if not _has_seal_as_new_as(root, [step.file for step in of_editions]):
        for step in of_editions:
            step.undo(root)


def undo_uncommitted(root: Path, steps: Sequence[Step]) -> None:
    """As `undo`, but a folder stays as it is if any branch has a file that the steps wrote there."""
    branches = git.answer(root, "for-each-ref", "--format=%(objectname)", "refs/heads") or ""
    committed = _committed_files(root, steps, ["HEAD", *branches.split()])
    kept_folders = {posixpath.dirname(file) for file in committed}
    undo(root, [step for step in steps if posixpath.dirname(step.file) not in kept_folders])


def _has_seal_as_new_as(root: Path, editions: Iterable[str]) -> bool:
    """Whether any seal was written since the first of these editions was."""
    times = [(root / file).stat().st_mtime_ns for file in editions if (root / file).exists()]
    if not times:
        return False
    for name in (layout.RECORD, layout.FROZEN):
        for seal in root.glob(f"{layout.MEASUREMENTS}/*/*/{name}"):
            if seal.stat().st_mtime_ns >= min(times):
                return True
    return False


def _committed_files(root: Path, steps: Iterable[Step], commits: Iterable[str]) -> set[str]:
    """The files that any of these commits has as the steps wrote them."""
    if git.head_commit(root) is None:
        return set()
    writes = [step for step in steps if isinstance(step, Write)]
    files = set()
    for commit in commits:
        contents = git.objects(root, [f"{commit}:./{write.file}" for write in writes])
        for write, content in zip(writes, contents, strict=True):
            if content is not None and write.after is not None and disk.digest(content) == disk.digest(write.after):
                files.add(write.file)
    return files


# Whether a person has built on a change.


def _is_built_on(root: Path, entry: Entry) -> bool:
    """Whether undoing an entry would take the ground from under what a person has done since."""
    taken = _steps_taken(root, entry.steps)
    moves = {step.file: step.target for step in taken if isinstance(step, Move)}
    for step in taken:
        if isinstance(step, Write) and _is_edited(root, step, moves.get(step.file, step.file)):
            return True
    return _has_other_files(root, entry) or bool(_committed_files(root, taken, ["HEAD"]))


def _steps_taken(root: Path, steps: Sequence[Step]) -> Sequence[Step]:
    """The steps up to the last that has surely been taken. They are taken in order, so those before it were too."""
    for count in range(len(steps), 0, -1):
        if _is_surely_taken(root, steps[count - 1]):
            return steps[:count]
    return []


def _is_surely_taken(root: Path, step: Step) -> bool:
    if isinstance(step, Move):
        return (root / step.target).exists() and not (root / step.file).exists()
    content = content_of(root, step.file)
    return content is not None if step.before is None else content == step.after


def _is_edited(root: Path, write: Write, present_path: str) -> bool:
    return content_of(root, present_path) not in (None, write.before, write.after)


def _has_other_files(root: Path, entry: Entry) -> bool:
    """Whether a file has been added to a folder that the entry made."""
    own_files = {root / step.file for step in entry.steps}
    for folder in entry.new_folders:
        for path in (root / folder).rglob("*"):
            if path.is_file() and path not in own_files and not disk.is_litter(path.name):
                return True
    return False
