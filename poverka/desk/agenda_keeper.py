"""Keeps the lab's agenda for all the people at a desk, and between its runs.

Each reading looks at every file of the lab. In a large lab a second process does that, since in this one it would slow
everybody's typing.
"""

import threading
from datetime import date
from pathlib import Path

from poverka.actions.agenda import Agenda
from poverka.actions.agenda_memory import AgendaMemory
from poverka.actions.open_items import OpenItems
from poverka.desk.large_labs import start_if_lab_is_large
from poverka.parallel import SecondProcess
from poverka.verification.ledger import Ledger


class AgendaKeeper:
    """Answers any number of threads. Those that ask while one reading is under way share the next."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._turn = threading.Lock()
        self._readings_begun = 0
        self._latest: tuple[int, OpenItems] | None = None  # with the number of its reading
        self._process = SecondProcess()
        self._agenda: Agenda | None = None
        start_if_lab_is_large(self._process, root)
        if self.is_lab_large:  # both are then ready by the time a browser asks
            self._agenda = self._load_agenda()

    @property
    def is_lab_large(self) -> bool:
        """Whether a reading may take minutes, as it does when most of the archive has to be judged again."""
        return self._process.is_started

    def stop(self) -> None:
        """Give up any reading, since the desk is closing."""
        self._process.stop()

    def read(self) -> OpenItems:
        """The lab's open items, by a reading that began after this call did."""
        begun_before = self._readings_begun
        with self._turn:
            if self._latest is not None:
                number, items = self._latest
                if number > begun_before:
                    return items
            self._readings_begun += 1
            items = self._read_anew(date.today())
            self._latest = (self._readings_begun, items)
            return items

    def recent(self) -> OpenItems | None:
        """The same for a screen that must not wait. In a large lab it is the latest reading, if one has been made."""
        if not self.is_lab_large:
            return self.read()
        latest = self._latest
        if latest is None:
            return None
        _number, items = latest
        return items

    def _read_anew(self, day: date) -> OpenItems:
        start_if_lab_is_large(self._process, self._root)
        if self._agenda is None:
            self._agenda = self._load_agenda()
        items = self._agenda.read(Ledger(self._root).repository, day)
        self._agenda.memory.save(self._root)
        return items

    def _load_agenda(self) -> Agenda:
        return Agenda(AgendaMemory.load(self._root), self._process)
