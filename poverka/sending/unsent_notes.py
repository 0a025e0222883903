"""What this clone remembers of work that is not sent: who changed a file, and which sessions were withdrawn.

It only decides what the desk offers to whom, so nothing is lost with it.
"""

import threading
from collections.abc import Iterable

from poverka.sending.clone import Clone
from poverka.sending.notes import Note, Notes

_FILE = "poverka-unsent.json"
_one_writer = threading.Lock()


def unsent_notes(clone: Clone) -> Notes:
    """A note by the path of a session's folder, or of another file."""
    return Notes(clone.git_folder / _FILE)


def note_unsent(clone: Clone, paths: Iterable[str], note: Note) -> None:
    with _one_writer:
        unsent_notes(clone).add_to_all(paths, note)


def forget_unsent(clone: Clone, paths: Iterable[str]) -> None:
    with _one_writer:
        unsent_notes(clone).remove(*paths)
