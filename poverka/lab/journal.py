"""The journal of a change to several files: its steps, written down before any of them is taken.

A step knows how its file was before it and will be after it, and touches the file only while it is one or the other.
So doing or undoing a step twice is harmless, and neither overwrites what a person has put there since.
"""

import base64
import json
import os
import secrets
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from poverka.files import disk
from poverka.files.removing import remove_file
from poverka.lab.layout import WORKING_FOLDER

_SUFFIX = ".journal"


class Write(NamedTuple):
    """Gives a file a content. None stands for no file, so this also makes a file or removes one."""

    file: str  # from the lab's root, as the disk spells it
    before: bytes | None
    after: bytes | None

    def do(self, root: Path) -> None:
        if content_of(root, self.file) == self.before:
            put(root, self.file, self.after)

    def undo(self, root: Path) -> None:
        if content_of(root, self.file) == self.after:
            put(root, self.file, self.before)
        if self.before is None:
            _remove_empty_folders(root, self.file)


class Move(NamedTuple):
    """Gives a file or a folder another path, unless something else has that path."""

    file: str
    target: str

    def do(self, root: Path) -> None:
        _move(root, self.file, self.target)

    def undo(self, root: Path) -> None:
        _move(root, self.target, self.file)


Step = Write | Move


def content_of(root: Path, file: str) -> bytes | None:
    """A file's bytes. None if there is no such file."""
    try:
        return disk.extended_path(root / file).read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return None


def put(root: Path, file: str, content: bytes | None) -> None:
    """Write a file whole, or with None remove it."""
    path = disk.extended_path(root / file)
    if content is None:
        remove_file(path)
    else:
        disk.write_atomic(path, content)


def _move(root: Path, source: str, target: str) -> None:
    source_path = disk.extended_path(root / source)
    target_path = disk.extended_path(root / target)
    # On Windows, a name that differs only in case is that of the file itself.
    if source_path.exists() and (not target_path.exists() or target_path.samefile(source_path)):
        target_path.parent.mkdir(parents=True, exist_ok=True)
        disk.retry_while_held(lambda: source_path.rename(target_path), source_path)
    _remove_empty_folders(root, source)


def _remove_empty_folders(root: Path, file: str) -> None:
    """Remove the folders above a file that are empty, but for the lab's top ones."""
    for folder in PurePosixPath(file).parents[:-2]:
        with suppress(OSError):  # it holds something, or is gone already
            disk.extended_path(root / folder).rmdir()


class Entry(NamedTuple):
    """Steps that were written down together."""

    steps: Sequence[Step]
    new_folders: Sequence[str]  # that its files are written into, and that did not exist
    may_be_finished: bool  # else it can only be undone


class Journal:
    """One change's journal: a file in the working folder with a line of JSON for each entry."""

    def __init__(self, path: Path) -> None:
        self.path = path

    @classmethod
    def begin(cls, root: Path) -> "Journal":
        """A journal whose name sorts after those of earlier ones. Its file is made with its first entry."""
        return cls(root / WORKING_FOLDER / f"{time.time_ns():020}-{secrets.token_hex(4)}{_SUFFIX}")

    @classmethod
    def all_in(cls, root: Path) -> list["Journal"]:
        """A lab's journals, oldest first."""
        folder = root / WORKING_FOLDER
        try:
            names = os.listdir(folder)  # noqa: PTH208
        except OSError:
            return []
        return [cls(folder / name) for name in sorted(names) if name.endswith(_SUFFIX)]

    def add(self, entry: Entry) -> None:
        """Write an entry down, and return once it is on the disk."""
        steps = [_step_as_json(step) for step in entry.steps]
        line = json.dumps(entry._asdict() | {"steps": steps})
        with self.path.open("ab") as stream:
            stream.write(f"{line}\n".encode())
            stream.flush()
            os.fsync(stream.fileno())

    def entries(self) -> Iterator[Entry]:
        """Its entries in order. One that was cut short is left out: none of its steps was taken."""
        for line in self.path.read_bytes().splitlines():
            try:
                fields = json.loads(line)
                steps = [_step_from_json(step) for step in fields["steps"]]
                yield Entry(steps, fields["new_folders"], fields["may_be_finished"])
            except (ValueError, KeyError, TypeError):
                continue

    def discard(self) -> None:
        disk.retry_while_held(lambda: self.path.unlink(missing_ok=True), self.path)


def _step_as_json(step: Step) -> dict[str, str | None]:
    if isinstance(step, Move):
        return step._asdict()
    return {"file": step.file, "before": _encoded(step.before), "after": _encoded(step.after)}


def _step_from_json(fields: dict[str, Any]) -> Step:
    if "target" in fields:
        return Move(fields["file"], fields["target"])
    return Write(fields["file"], _decoded(fields["before"]), _decoded(fields["after"]))


def _encoded(content: bytes | None) -> str | None:
    return None if content is None else base64.b64encode(content).decode()


def _decoded(text: str | None) -> bytes | None:
    return None if text is None else base64.b64decode(text)
