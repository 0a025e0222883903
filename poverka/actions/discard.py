"""Shows what is changed and not sent in a card, a procedure or the lab's details, and gives that change up."""

from typing import NamedTuple

from poverka import git
from poverka.actions.change_words import FileChanges, file_changes
from poverka.actions.writer import writes
from poverka.files import disk
from poverka.files.problems import LabError, refusal
from poverka.lab.layout import sessions_path
from poverka.lab.transactions import change_files
from poverka.metrology.text import _
from poverka.procedures.catalogue import LabCatalogue
from poverka.sending.branches import Branches
from poverka.sending.choice_notices import instrument_of_card
from poverka.sending.clone import Clone
from poverka.sending.unsent_notes import forget_unsent


class UnsentChange(NamedTuple):
    changes: FileChanges
    version: str  # of the file as it is here
    obstacle: object  # why it cannot be given up; None if it can


def unsent_change(clone: Clone, path: str) -> UnsentChange:
    """How a file differs from the main line's."""
    before = _on_main_line(clone, path)
    now = _here(clone, path)
    changes = file_changes(path, before, now, LabCatalogue(clone.root).readable())
    return UnsentChange(changes, disk.digest(now or b""), _obstacle(clone, path, is_new=before is None))


@writes
def discard_change(clone: Clone, path: str, version: str) -> None:
    """Puts a file back as the main line has it, or deletes a new one; unless it is no longer the `version` shown."""
    change = unsent_change(clone, path)
    if change.version != version:
        raise refusal("changed-meanwhile", path, _("somebody has changed it meanwhile. Look at it again"))
    if change.obstacle:
        raise refusal("usage", path, change.obstacle)
    change_files(clone.root, {path: _on_main_line(clone, path)})
    forget_unsent(clone, [path])


def _on_main_line(clone: Clone, path: str) -> bytes | None:
    if not (clone.head and clone.tip):
        return None
    spelt = disk.path_on_disk(clone.root, path).relative_to(clone.root).as_posix()
    (data,) = git.objects(clone.root, [f"{clone.base()}:./{spelt}"])
    return data


def _here(clone: Clone, path: str) -> bytes | None:
    try:
        return disk.read_bytes(clone.root, path, disk.MAX_ATTACHMENT_BYTES)
    except LabError:  # it was deleted
        return None


def _obstacle(clone: Clone, path: str, *, is_new: bool) -> object:
    if any(path in map(disk.composed, branch.files) for branch in Branches(clone).open):
        return _("An earlier change of it is in review. Withdraw that first.")
    instrument = instrument_of_card(path)
    if is_new and instrument is None:
        return _("The lab has no earlier version of it to go back to.")
    if is_new and any(disk.path_on_disk(clone.root, sessions_path(str(instrument))).glob("*")):
        return _("This instrument has a verification, so its card stays.")
    return None
