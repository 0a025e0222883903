"""Which drafts are being verified together, on one press.

A tray is no record: its sessions are ordinary ones, and say nothing of it. It is a list of their folders that is kept
outside git, and losing it loses only the grouping.
"""

import re
import secrets
import time
from typing import NamedTuple

from poverka.files import disk
from poverka.lab.layout import WORKING_FOLDER, SessionKey, session_at
from poverka.lab.repository import Repository

MOST_INSTRUMENTS = 12

_FOLDER = f"{WORKING_FOLDER}/trays"
_ID = re.compile(r"\d{10}-[0-9a-f]{6}")


class Tray(NamedTuple):
    id: str  # a later tray's sorts later
    drafts: list[SessionKey]  # in the order in which the instruments stand


def new_tray() -> Tray:
    """An empty tray. Nothing is written until it has a draft."""
    return Tray(f"{int(time.time()):010}-{secrets.token_hex(3)}", [])


def find_tray(repository: Repository, tray_id: str) -> Tray | None:
    """A tray with those of its sessions that are still drafts. None if it has none left, or there is no such tray."""
    file = f"{_FOLDER}/{tray_id}"
    if not _ID.fullmatch(tray_id) or disk.size_of(repository.root, file) is None:
        return None
    lines = disk.read_bytes(repository.root, file, disk.MAX_YAML_BYTES).decode(errors="replace").splitlines()
    drafts = [key for key in map(session_at, lines) if key and _is_draft(repository, key)]
    return Tray(tray_id, drafts) if drafts else None


def _is_draft(repository: Repository, key: SessionKey) -> bool:
    if not repository.has_card(key.instrument) or key not in repository.sessions(key.instrument):
        return False
    return not repository.folder(key).closed


def open_trays(repository: Repository) -> list[Tray]:
    """The trays that have drafts, the newest first."""
    trays = [find_tray(repository, entry.name) for entry in reversed(disk.entries(repository.root, _FOLDER))]
    return [tray for tray in trays if tray]


def tray_of(repository: Repository, key: SessionKey) -> Tray | None:
    """The tray that a draft is in, if any."""
    return next((tray for tray in open_trays(repository) if key in tray.drafts), None)


def save_tray(repository: Repository, tray: Tray) -> None:
    """Write a tray's list; or delete it, if it is empty."""
    file = f"{_FOLDER}/{tray.id}"
    disk.refuse_outside_link(repository.root, file)
    path = disk.path_on_disk(repository.root, file)
    if tray.drafts:
        disk.write_atomic(path, "".join(f"{key.path}\n" for key in tray.drafts))
    else:
        path.unlink(missing_ok=True)


def forget_finished_trays(repository: Repository) -> None:
    """Take the sessions that are drafts no more off every list, so that one that is returned is mended by itself."""
    for entry in disk.entries(repository.root, _FOLDER):
        if _ID.fullmatch(entry.name):
            save_tray(repository, find_tray(repository, entry.name) or Tray(entry.name, []))
