"""What the running desk has in memory. All of it can be lost, and made again from the lab's files."""

import os
import secrets
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from flask import current_app, g, has_app_context

from poverka.actions.finding import Finder
from poverka.actions.open_items import OpenItems
from poverka.actions.sync import Synced
from poverka.desk.agenda_keeper import AgendaKeeper
from poverka.desk.large_labs import start_if_lab_is_large
from poverka.desk.sharing import Sharing
from poverka.desk.site_keeper import SiteKeeper
from poverka.desk.turns import Turns
from poverka.files.changes import Stamp, stamp_of
from poverka.files.problems import LabError
from poverka.lab.layout import INSTRUMENTS, LAB_FILE
from poverka.lab.lock import clear_up
from poverka.lab.repository import Repository, find_root
from poverka.locale import user_language
from poverka.parallel import SecondProcess
from poverka.verification.ledger import Ledger

_MOST_KEPT_FILES = 4


class Tone(StrEnum):
    """How a message is coloured. Each is a class in the styles, after "pv-"."""

    GOOD = "good"
    WARN = "warn"
    BAD = "bad"


class Message(NamedTuple):
    """What the next page says at its top."""

    tone: Tone
    words: object
    lines: Sequence[object] = ()  # listed under the words
    link: str | None = None  # to the lab's server


class NamedFile(NamedTuple):
    """A file in memory, on its way from or to the browser."""

    name: str
    data: bytes


@dataclass
class _Personal:
    """What a desk keeps for one person between their requests."""

    messages: list[Message] = field(default_factory=list)
    kept_files: dict[str, NamedFile] = field(default_factory=dict)


class _CardListing(NamedTuple):
    stamp: Stamp  # of instruments/, taken before it was listed
    repository: Repository  # which is asked for nothing but its list of cards


class Desk:
    """One running desk, for the lab in or above a folder; or for that folder, where a lab is yet to be started."""

    def __init__(self, folder: Path, language: str | None) -> None:
        try:
            self.root = find_root(folder)
        except LabError:  # the first screen offers to start one
            self.root = Path(os.path.realpath(folder))
        clear_up(self.root)
        self.sharing: Sharing | None = None  # a shared desk is given it before its application is made
        self.chosen_language = language  # on a shared desk, for those who have chosen none
        self._default_language = user_language()  # and the lab's, once that has been read

        self.turns = Turns(self.root)
        self.agenda = AgendaKeeper(self.root)
        self._reviewing = SecondProcess()
        self.latest_sync: Future[Synced] | None = None  # of those that run in the background
        self.finder = Finder()
        self.site = SiteKeeper(self.root)
        self._own = _Personal()
        self._by_person: dict[str, _Personal] = {}
        self._card_listing: _CardListing | None = None

    @property
    def started(self) -> bool:
        """Whether its folder holds a lab yet."""
        return (self.root / LAB_FILE).exists()

    @property
    def language(self) -> str:
        """That of the screens, for the person who is asking."""
        personal: str | None = g.get("language") if has_app_context() else None
        return personal or self.chosen_language or self._default_language

    @property
    def messages(self) -> list[Message]:
        """Those that wait for the person's next page."""
        return self._personal.messages

    @property
    def kept_files(self) -> dict[str, NamedFile]:
        """The person's, by token."""
        return self._personal.kept_files

    @property
    def _personal(self) -> _Personal:
        if self.sharing is None:
            return self._own
        if "person" not in g:  # nothing is kept for a visitor
            return _Personal()
        return self._by_person.setdefault(g.person.id, _Personal())

    def process_for_review(self) -> SecondProcess:
        """That which judges requests. It is not the agenda's, which may be busy for minutes."""
        start_if_lab_is_large(self._reviewing, self.root)
        return self._reviewing

    def stop(self) -> None:
        """Give up all long work, since the desk is closing."""
        self.agenda.stop()
        self._reviewing.stop()

    def open_ledger(self) -> Ledger:
        """Read the lab as it is now, and take up its language.

        Only the list of cards is kept between requests, so that a keystroke costs the same in any archive.
        """
        clear_up(self.root)
        ledger = Ledger(self.root)
        self._default_language = ledger.repository.settings.language
        with suppress(OSError):  # then it lists the cards itself, and meets the error where it matters
            self._lend_card_listing(ledger.repository)
        return ledger

    def open_items(self) -> OpenItems:
        """What the lab has to attend to, as its files are now. It takes about a second in a large lab."""
        return self.agenda.read()

    def _lend_card_listing(self, repository: Repository) -> None:
        """Spare a repository the listing of instruments/, where it is certain that no card has come or gone."""
        stamp = stamp_of(self.root / INSTRUMENTS)
        if not stamp.settled:
            return
        listing = self._card_listing
        if listing is None or not listing.stamp.vouches_for(stamp):
            listing = _CardListing(stamp, Ledger(self.root).repository)
            self._card_listing = listing
        repository.take_listing(listing.repository)

    def tell(self, tone: Tone, words: object, lines: Sequence[object] = (), link: str | None = None) -> None:
        """Leave a message for the next page."""
        self.messages.append(Message(tone, words, lines, link))

    def take_messages(self) -> list[Message]:
        """Hand over the waiting messages, so that each is shown once."""
        personal = self._personal
        messages = personal.messages
        personal.messages = []
        return messages

    def keep_file(self, file: NamedFile) -> str:
        """Keep a file between two pages of an import or an export, and return its token. Only the last few stay."""
        token = secrets.token_hex(8)
        self.kept_files[token] = file
        for old_token in list(self.kept_files)[:-_MOST_KEPT_FILES]:
            del self.kept_files[old_token]
        return token


def desk() -> Desk:
    """The desk that is answering this request."""
    running: Desk = current_app.extensions["desk"]
    return running


def sharing() -> Sharing:
    """The accounts of the desk that is answering, in code that only a shared desk runs."""
    shared = desk().sharing
    assert shared, "one's own desk has no accounts"
    return shared
