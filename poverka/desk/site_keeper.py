"""Keeps the desk's copy of the lab's site current. It is built by another process, at a low priority."""

import atexit
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from poverka.lab.layout import WORKING_FOLDER
from poverka.site.build.output import MARKER

_QUIET_TIME = 30.0  # seconds from a change to its build, so that one build takes in a run of them
_NICENESS = 10  # a tenth of a core beside other work, so that it still ends on a busy computer


class SiteKeeper:
    """One build runs at a time, and whatever is asked for meanwhile gets the next. Times are `time.time`'s."""

    def __init__(self, root: Path) -> None:
        self.folder = root / WORKING_FOLDER / "site"
        self._root = root
        self._state = threading.Condition()
        self._next_start: float | None = None  # when the next build is wanted
        self._is_working = False
        self._running_start: float | None = None  # of the build that is under way
        self._last_start = 0.0  # of the last build that has ended
        self.has_failed = False  # whether that build left the site as it was

    @property
    def built_at(self) -> datetime | None:
        """When the site that is there was begun. None if there is none."""
        try:
            return datetime.fromtimestamp((self.folder / MARKER).stat().st_mtime).astimezone()
        except OSError:
            return None

    def note_change(self) -> None:
        """Bring the site up to date soon, if anybody has ever opened it."""
        if self.built_at is not None:
            with self._state:
                self._want_build(time.time() + _QUIET_TIME)

    def is_current(self, asked_at: float, patience: float) -> bool:
        """Whether a build that began after a moment has ended. If not, one is begun, and waited for a while."""
        with self._state:
            if self._last_start < asked_at and not self._is_building_since(asked_at):
                self._want_build(time.time())
            return self._state.wait_for(lambda: self._last_start >= asked_at, patience)

    def _is_building_since(self, moment: float) -> bool:
        return self._running_start is not None and self._running_start >= moment

    def _want_build(self, start: float) -> None:
        self._next_start = min(start, self._next_start or start)
        self._state.notify_all()
        if not self._is_working:
            self._is_working = True
            threading.Thread(target=self._work, name="site", daemon=True).start()

    def _work(self) -> None:
        while (start := self._wait_for_turn()) is not None:
            before = self.built_at
            with suppress(OSError):  # the site is then as it was, which is told as a failure
                self._build()
            with self._state:
                self.has_failed = self.built_at == before
                self._last_start = start
                self._running_start = None
                self._state.notify_all()

    def _wait_for_turn(self) -> float | None:
        """The moment at which a build begins. None if none is wanted, and the thread is to end."""
        with self._state:
            while self._next_start is not None and self._next_start > time.time():
                self._state.wait(self._next_start - time.time())
            if self._next_start is None:
                self._is_working = False
                return None
            self._next_start = None
            self._running_start = time.time()
            return self._running_start

    def _build(self) -> None:
        """Run `poverka build`. -P keeps the lab's folder off Python's path, so that no file there is imported."""
        options = ["--out", str(self.folder), "--keep-going", "--jobs", "1", "--packaged-pages"]
        command = [sys.executable, "-P", "-m", "poverka", "build", *options]
        with _start_at_low_priority(command, self._root) as process:
            atexit.register(process.terminate)
            process.wait()
            atexit.unregister(process.terminate)


def _start_at_low_priority(command: list[str], folder: Path) -> subprocess.Popen[bytes]:
    quiet = subprocess.DEVNULL
    if sys.platform == "win32":
        flags = subprocess.BELOW_NORMAL_PRIORITY_CLASS | subprocess.CREATE_NO_WINDOW
        return subprocess.Popen(command, cwd=folder, stdin=quiet, stdout=quiet, creationflags=flags)
    process = subprocess.Popen(command, cwd=folder, stdin=quiet, stdout=quiet)
    with suppress(OSError):  # it has ended already
        os.setpriority(os.PRIO_PROCESS, process.pid, _NICENESS)
    return process
