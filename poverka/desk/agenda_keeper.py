"""Keeps the lab's agenda for all the people at a desk, and between its runs.

Each reading looks at every file of the lab. In a large lab that is done by a process of its own, since in this one it
would slow everybody's typing.
"""

import threading
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from datetime import date
from functools import partial
from pathlib import Path

from poverka import parallel
from poverka.actions.agenda import PARALLEL_FROM, Agenda
from poverka.actions.agenda_memory import AgendaMemory
from poverka.actions.open_items import OpenItems
from poverka.files import disk
from poverka.files.problems import LabError, refusal
from poverka.lab.layout import INSTRUMENTS
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger


class _SavedAgenda:
    """An agenda that starts from what the last run left on disk, and leaves its own there."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._agenda = Agenda(AgendaMemory.load(root))

    def __call__(self, day: date) -> OpenItems:
        items = self._agenda.read(Ledger(self._root).repository, day)
        self._agenda.memory.save(self._root)
        return items


class AgendaKeeper:
    """Answers any number of threads. Those that ask while one reading is under way share the next."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._turn = threading.Lock()
        self._readings_begun = 0
        self._latest: tuple[int, OpenItems] | None = None  # with the number of its reading
        self._here: _SavedAgenda | None = None
        self._worker: parallel.Worker[date, OpenItems] | None = None
        self._is_stopped = False
        self._start_worker_if_needed()  # so that it is ready by the time a browser asks

    @property
    def is_lab_large(self) -> bool:
        """Whether a reading may take minutes, as it does when most of the archive has to be judged again."""
        return self._worker is not None

    def stop(self) -> None:
        """Give up any reading, since the desk is closing."""
        self._is_stopped = True
        if self._worker is not None:
            self._worker.stop()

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

    def _read_anew(self, day: date) -> OpenItems:
        self._start_worker_if_needed()
        if self._worker is not None:
            try:
                return self._worker.do(day)
            except BrokenProcessPool:  # somebody ended it. The next reading starts another
                if self._is_stopped:
                    raise refusal("busy", "", _("the desk is closing")) from None
                self._worker = None
        if self._here is None:
            self._here = _SavedAgenda(self._root)
        return self._here(day)

    def _start_worker_if_needed(self) -> None:
        with suppress(LabError):  # the reading reports a folder that cannot be listed
            if self._worker is None and len(disk.entries(self._root, INSTRUMENTS)) >= PARALLEL_FROM:
                self._worker = parallel.Worker(partial(_SavedAgenda, self._root))
                self._here = None
