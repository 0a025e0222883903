"""What an import is to write and to delete, and how a row's files differ from those on disk."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from poverka.files import disk
from poverka.lab.imports.reloading import Files, remember_files
from poverka.lab.layout import SessionKey
from poverka.lab.repository import Repository
from poverka.lab.sessions import is_attachment
from poverka.lab.transactions import change_files


@dataclass
class Changes:
    """What the import is to do on disk, by path."""

    new_cards: dict[str, bytes] = field(default_factory=dict)
    to_write: dict[str, bytes] = field(default_factory=dict)  # of sessions
    to_delete: list[str] = field(default_factory=list)  # what a replaced draft no longer has
    # Every file of each session that changes, even one that stays as it is. The sessions are judged by these.
    whole_sessions: dict[str, bytes] = field(default_factory=dict)
    as_read: dict[str, bytes] = field(default_factory=dict)  # what those sessions had on disk
    loaded: dict[SessionKey, Files] = field(default_factory=dict)  # what the workbook itself gives, to be remembered

    def write(self, root: Path) -> None:
        change_files(root, {**self.new_cards, **self.to_write, **dict.fromkeys(self.to_delete)}, as_read=self.as_read)
        for key, files in self.loaded.items():
            remember_files(root, key, files)


class Difference(NamedTuple):
    """How a session's new files differ from its folder on disk. Attachments do not count, and stay."""

    to_write: list[str]
    to_delete: list[str]
    overwrites: bool  # whether anything that is on disk would be lost
    is_closed: bool  # whether the folder is sealed or annulled
    as_read: Mapping[str, bytes]


def compare_with_disk(repository: Repository, key: SessionKey, files: Mapping[str, bytes]) -> Difference:
    if key not in repository.sessions(key.instrument):
        return Difference(to_write=list(files), to_delete=[], overwrites=False, is_closed=False, as_read={})

    folder = repository.folder(key)
    on_disk = [name for name in folder.inputs if not is_attachment(name)]
    differing = []
    for name in on_disk:
        new_content = files.get(name, b"")
        if disk.digest(folder.read(name)) != disk.digest(new_content):  # line ends make no difference to a digest
            differing.append(name)
    return Difference(
        to_write=[name for name in files if name not in on_disk or name in differing],
        to_delete=[name for name in differing if name not in files],
        overwrites=bool(differing),
        is_closed=folder.closed,
        as_read=folder.files_read,
    )
