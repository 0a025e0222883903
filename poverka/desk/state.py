"""What the running desk has in memory. All of it can be lost, and made again from the lab's files."""

import os
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from flask import current_app

from poverka.actions.agenda import Agenda
from poverka.actions.finding import Finder
from poverka.files.problems import LabError
from poverka.lab.repository import Repository, find_root
from poverka.locale import user_language
from poverka.verification.ledger import Ledger

_SETTLED = 3  # seconds; a disk's clock may tick this slowly


class Message(NamedTuple):
    tone: str  # good, warn or bad
    words: object
    lines: Sequence[object] = ()
    link: str | None = None


class Desk:
    def __init__(self, folder: Path, language: str | None) -> None:
        self.root, self.chosen, self.spoken = Path(os.path.realpath(folder)), language, user_language()
        with suppress(LabError):
            self.root = find_root(folder)
        self.turn, self.agenda_turn = threading.Lock(), threading.Lock()  # one request at a time may touch the lab
        self.agenda, self.finder = Agenda(), Finder()
        self.messages: list[Message] = []  # for the next page
        self.kept: dict[str, tuple[str, bytes]] = {}  # the last few files, between two pages of an import or an export
        self._listed: tuple[object, Repository] | None = None

    @property
    def started(self) -> bool:
        return (self.root / "lab.yaml").exists()

    @property
    def language(self) -> str:
        return self.chosen or self.spoken

    def ledger(self) -> Ledger:
        """The lab as it is now. Only the list of cards is kept, so that a keystroke costs the same in any archive."""
        ledger = Ledger(self.root)
        self.spoken = ledger.repository.settings.language
        with suppress(OSError):
            status = (self.root / "instruments").stat()
            look = status.st_ino, status.st_mtime_ns, status.st_nlink, status.st_size
            if not (self._listed and self._listed[0] == look):
                self._listed = (
                    (look, Ledger(self.root).repository) if status.st_mtime < time.time() - _SETTLED else None
                )
            if self._listed:
                ledger.repository.take_listing(self._listed[1])
        return ledger

    def tell(self, tone: str, words: object, lines: Sequence[object] = (), link: str | None = None) -> None:
        self.messages.append(Message(tone, words, lines, link))


def desk() -> Desk:
    own: Desk = current_app.extensions["desk"]
    return own
