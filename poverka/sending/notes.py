"""What git does not keep about a pull request's branch or unsent work, in a file inside .git. Any of it may be lost."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import TypedDict

from poverka.files.disk import write_atomic


class Note(TypedDict, total=False):
    # Of a branch of ours.
    request: str  # the id that its commits carry, by which it is known after a rebase
    versions: list[list[str]]  # the path and the blob of each file that we have committed to it
    pushed: str  # the commit that the server last took
    written: str  # the commit for which its pull request's text was last written
    link: str  # its pull request's address
    # Of work that we review.
    shown: str  # what it was when `review` last showed it
    # Of work that is not sent.
    author: str  # the id of whoever last changed it at a shared desk
    withdrawn: bool  # it was in review, and was taken back


class Notes:
    """A note by each name."""

    def __init__(self, file: Path) -> None:
        self._file = file
        self._notes: dict[str, Note]
        try:
            self._notes = {name: Note() | note for name, note in json.loads(file.read_bytes()).items()}
        except (OSError, ValueError, TypeError, AttributeError):  # there is none yet, or it is damaged
            self._notes = {}

    def of(self, name: str) -> Note:
        return self._notes.get(name, Note())

    def add(self, name: str, note: Note) -> None:
        self.replace(name, self.of(name) | note)

    def add_to_all(self, names: Iterable[str], note: Note) -> None:
        self._notes |= {name: self.of(name) | note for name in names}
        self._save()

    def replace(self, name: str, note: Note) -> None:
        if self._notes.get(name) != note:
            self._notes[name] = note
            self._save()

    def remove(self, *names: str) -> None:
        removed = [self._notes.pop(name, None) for name in names]
        if any(removed):
            self._save()

    def _save(self) -> None:
        write_atomic(self._file, json.dumps(self._notes))
