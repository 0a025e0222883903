"""Gives a lab one writer at a time, among threads and among processes.

    with writing(root):
        ...  # read, decide and write

The operating system holds the lock, so it ends with its process, however that ends. Its files lie in a folder that
hides itself from git. Readers take no lock.
"""

import json
import os
import re
import secrets
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from poverka.files.problems import LabError, refusal
from poverka.git.runner import full_environment, with_environment
from poverka.lab.layout import WORKING_FOLDER
from poverka.metrology.text import Text, _

PATIENCE = 600.0  # seconds for which a second writer waits, unless it is given another figure

# Whom to tell that a wait has begun, and for whom. The command line prints it.
on_wait: ContextVar[Callable[[Text], None] | None] = ContextVar("on_wait", default=None)

_SILENT_WAIT = 0.3  # seconds: a shorter wait is not worth a message
_POLL_INTERVAL = 0.02  # seconds
_SHARED_MODE = 0o666  # a lab's folder may serve several accounts
_NOTE_LENGTH = 256  # bytes
_COMMAND_NAME = re.compile("[a-z]{3,20}")  # no option, and no language such as "ru"
_HOLDS_VARIABLE = "POVERKA_LOCKS"  # the tokens of the locks under which git, and so its hooks, were started


def writing(root: Path, patience: float = PATIENCE) -> AbstractContextManager[None]:
    """Run a block as the lab's only writer. A thread that is the writer already goes straight on.

    Raises LabError, with the code "busy" and the holder's name, if another writer is still at work after `patience`
    seconds.
    """
    return _lock_of(root, "writing").held(patience)


def building(root: Path, patience: float = PATIENCE) -> AbstractContextManager[None]:
    """Run a block as the lab's only build. A build changes only the site and its cache, so it stops no writer."""
    return _lock_of(root, "building").held(patience)


class _Holder(NamedTuple):
    """Who has a lock, as noted beside it for those who wait."""

    token: str  # new at each taking
    command: str
    process: int
    since: str  # the time of day


class _Lock:
    """One lock of one lab. Threads take turns first, and the one whose turn it is takes the file's lock."""

    def __init__(self, root: Path, name: str) -> None:
        from filelock import FileLock  # slow to import, and most commands only read

        self._root = root
        self._folder = root / WORKING_FOLDER
        self._holder_file = self._folder / f"{name}.json"
        self._file_lock = FileLock(self._folder / f"{name}.lock", mode=_SHARED_MODE, thread_local=False)
        self._thread_lock = threading.Lock()
        self._owning_thread: int | None = None

    @contextmanager
    def held(self, patience: float) -> Iterator[None]:
        if self._owning_thread == threading.get_ident():
            yield
            return
        with ExitStack() as releases:
            deadline = time.monotonic() + patience
            self._wait_for(self._take_thread_lock, deadline)
            releases.callback(self._release_thread_lock)
            if not self._is_held_by_caller() and self._prepare_folder():
                self._wait_for(self._take_file_lock, deadline)
                releases.callback(self._file_lock.release)
                releases.enter_context(self._holder_noted())
            yield

    def _wait_for(self, take: Callable[[float], bool], deadline: float) -> None:
        """Take a lock by the deadline, and tell of the wait if it is not a short one."""
        if take(min(_SILENT_WAIT, _seconds_until(deadline))):
            return
        tell = on_wait.get()
        if tell is not None and _seconds_until(deadline):
            tell(_("Waiting for {holder} to finish with this lab…", holder=self._holder_words()))
        if not take(_seconds_until(deadline)):
            raise self._busy()

    def _take_thread_lock(self, seconds: float) -> bool:
        is_taken = self._thread_lock.acquire(timeout=seconds)
        if is_taken:
            self._owning_thread = threading.get_ident()
        return is_taken

    def _release_thread_lock(self) -> None:
        self._owning_thread = None
        self._thread_lock.release()

    def _take_file_lock(self, seconds: float) -> bool:
        try:
            self._file_lock.acquire(timeout=seconds, poll_interval=_POLL_INTERVAL)
        except TimeoutError:
            return False
        return True

    def _prepare_folder(self) -> bool:
        """Make the lock's folder. False in a lab that may only be read, where there is no writing to keep apart."""
        ignore_file = self._folder / ".gitignore"
        try:
            if not ignore_file.exists():
                self._folder.mkdir(parents=True, exist_ok=True)
                ignore_file.write_bytes(b"*\n")
            if not self._holder_file.exists():
                self._holder_file.touch()
                self._holder_file.chmod(_SHARED_MODE)
            self._holder_file.open("r+b").close()
        except OSError:
            if _can_write_in(self._root):
                raise
            return False
        return True

    def _is_held_by_caller(self) -> bool:
        """Whether git started this process, as a hook, for the command that holds the lock and now waits for it."""
        tokens = os.environ.get(_HOLDS_VARIABLE, "").split()
        if not tokens:
            return False
        holder = self._holder()
        return holder is not None and holder.token in tokens

    @contextmanager
    def _holder_noted(self) -> Iterator[None]:
        holder = _Holder(secrets.token_hex(8), _own_command(), os.getpid(), time.strftime("%H:%M:%S"))
        self._note(json.dumps(holder))
        environment = full_environment() or os.environ
        tokens = f"{environment.get(_HOLDS_VARIABLE, '')} {holder.token}"
        try:
            with with_environment({_HOLDS_VARIABLE: tokens}):
                yield
        finally:
            self._note("")

    def _note(self, text: str) -> None:
        """Write over the note in place, since emptying the file first makes some disks flush it."""
        with suppress(OSError), self._holder_file.open("r+b") as stream:  # the lock holds without it
            stream.write(text.ljust(_NOTE_LENGTH).encode())

    def _holder(self) -> _Holder | None:
        try:
            return _Holder(*json.loads(self._holder_file.read_bytes()))
        except (OSError, ValueError, TypeError):
            return None

    def _holder_words(self) -> Text:
        holder = self._holder()
        if holder is None:
            return _("another poverka")
        return _(
            "`{command}` (process {process}, since {time})",
            command=holder.command,
            process=str(holder.process),
            time=holder.since,
        )

    def _busy(self) -> LabError:
        message = _("{holder} is working on this lab. Try again when it has finished", holder=self._holder_words())
        return refusal("busy", "", message)


_locks: dict[tuple[str, str], _Lock] = {}


def _lock_of(root: Path, name: str) -> _Lock:
    """This process's one object for a lock, by whatever path the lab is named."""
    real_root = os.path.realpath(root)
    key = (os.path.normcase(real_root), name)
    if key not in _locks:
        _locks.setdefault(key, _Lock(Path(real_root), name))  # of two threads, the first one's stays
    return _locks[key]


def _seconds_until(deadline: float) -> float:
    return max(0.0, deadline - time.monotonic())


def _own_command() -> str:
    """The command that this process runs, such as "poverka seal", without its arguments."""
    words = [word for word in sys.argv[1:] if _COMMAND_NAME.fullmatch(word)]
    return " ".join(["poverka", *words[:1]])


def _can_write_in(folder: Path) -> bool:
    """Found by trying, since Windows does not show a folder's permissions to `os.access`."""
    trial = folder / f".poverka-{os.getpid()}.tmp"
    try:
        trial.touch()
        trial.unlink()
    except OSError:
        return False
    return True
