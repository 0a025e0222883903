"""Copies a lab into one file: its whole history, every branch, and all the work that is not sent yet."""

import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import IO, NamedTuple

from poverka import git
from poverka.actions.restore import verify
from poverka.backups import archive, history, leftovers
from poverka.backups.loose import LooseFiles, loose_files
from poverka.files import disk
from poverka.files.problems import Problem, refusal
from poverka.lab.lock import writing
from poverka.lab.outputs import refuse_lab_folder
from poverka.metrology.text import _
from poverka.sending.clone import Clone

WHAT_IS_NOT_IN_IT = _(
    "Accounts, passwords and reviewers' keys are not in a backup. Approvals that were given stay good without them. "
    "On another computer, people get new accounts, and reviewers new keys."
)


class Backup(NamedTuple):
    """A backup that was written, and read back."""

    made: datetime
    size: int  # bytes
    loose_files: int  # those that no commit holds
    notices: list[Problem]  # on what was left out


def back_up(root: Path, out: Path) -> Backup:
    """Write a backup, which takes the place of an earlier one only once it has been read back whole.

    Others' work waits only while the unsent files are read.
    """
    _refuse_bad_place(root, out)
    clone = _repository_of(root)
    with _replacing(out) as stream:
        return _write(root, clone, stream)


def back_up_into(root: Path, stream: IO[bytes]) -> Backup:
    """As `back_up`, into an empty file that is open for writing and reading."""
    return _write(root, _repository_of(root), stream)


def _write(root: Path, clone: Clone | None, stream: IO[bytes]) -> Backup:
    with zipfile.ZipFile(stream, "w") as file:
        writer = archive.Writer(file)
        with writing(root):
            manifest, loose = _add_working_tree(writer, root, clone)
        if clone and manifest.history:
            _add_history(writer, clone, manifest.history)
        writer.finish(manifest)
    size = stream.tell()
    stream.seek(0)
    verify(stream)
    return Backup(manifest.made, size, len(loose.present), loose.left_out)


def _refuse_bad_place(root: Path, out: Path) -> None:
    refuse_lab_folder(root, out.resolve())
    is_empty_file = out.is_file() and out.stat().st_size == 0
    if out.exists() and not (is_empty_file or archive.is_backup(out)):
        raise refusal("bad-output", str(out), _("this exists, and is no backup to be replaced. Name a new file"))


def _repository_of(root: Path) -> Clone | None:
    """None for a lab that is in no repository. One whose history is there and cannot be read whole is refused."""
    git.refuse_unsafe(root)
    if not (root / ".git").exists() and git.answer(root, "rev-parse", "--git-dir") is None:
        return None
    clone = Clone(root)
    if clone.head:
        git.require_history(root)
    return clone


@contextmanager
def _replacing(out: Path) -> Iterator[IO[bytes]]:
    """A file to write, which becomes `out` if the block ends well."""
    out.parent.mkdir(parents=True, exist_ok=True)
    unfinished = leftovers.unfinished_name(out)
    try:
        with unfinished.open("x+b") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        disk.retry_while_held(lambda: unfinished.replace(out), out)
    finally:
        unfinished.unlink(missing_ok=True)


def _add_working_tree(writer: archive.Writer, root: Path, clone: Clone | None) -> tuple[archive.Manifest, LooseFiles]:
    """Add all that may change at any moment, and note the refs that go with it."""
    top = clone.top if clone else root
    manifest = archive.Manifest(format=archive.FORMAT, made=datetime.now().astimezone())
    if clone:
        manifest.lab_folder = clone.prefix
        manifest.history = history.read_history(top)
    loose = loose_files(top, manifest.lab_folder, in_git=clone is not None)
    manifest.removed = loose.removed
    for path in loose.present:
        writer.add(archive.FILES + path, top / path)
    return manifest, loose


def _add_history(writer: archive.Writer, clone: Clone, refs: archive.History) -> None:
    for path in history.kept_files(clone.git_folder):
        writer.add(archive.GIT_FILES + path, clone.git_folder / path)
    if history.tips(refs):
        with leftovers.scratch_folder() as scratch:
            bundle = Path(scratch, archive.HISTORY)
            history.write_bundle(clone.top, refs, bundle)
            writer.add(archive.HISTORY, bundle)
