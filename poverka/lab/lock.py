"""Gives a lab one writer at a time, among threads and among processes.

    with writing(root):
        ...  # read, decide and write

The operating system holds the lock, so it ends with its process, however that ends. Whoever takes it next first
clears up after a writer that was killed. Its files lie in a folder that hides itself from git. Readers take no lock.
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

from poverka.files import disk
from poverka.files.problems import LabError, refusal
from poverka.git.runner import full_environment, with_environment
from poverka.lab import recovery
from poverka.lab.journal import Journal
from poverka.lab.layout import WORKING_FOLDER
from poverka.metrology.text import Text, _

PATIENCE = 600.0  # seconds for which a second writer waits, unless it is given another figure

# Whom to tell that a wait has begun, or that a killed writer's work was cleared up. The command line prints it.
on_notice: ContextVar[Callable[[Text], None] | None] = ContextVar("on_notice", default=None)

_WRITING = "writing"
_BUILDING = "building"
_OUTPUT = "output"
_TRYING_OUT = "trying-out"
_SILENT_WAIT = 0.3  # seconds: a shorter wait is not worth a message
_POLL_INTERVAL = 0.02  # seconds
_SHARED_MODE = 0o666  # a lab's folder may serve several accounts
_NOTE_LENGTH = 256  # bytes
_COMMAND_NAME = re.compile("[a-z]{3,20}")  # no option, and no language such as "ru"
_HOLDS_VARIABLE = "POVERKA_LOCKS"  # the tokens of the locks under which git, and so its hooks, were started


def writing(root: Path, patience: float = PATIENCE, *, shared: bool = False) -> AbstractContextManager[None]:
    """Run a block as the lab's only writer. A thread that is in such a block already goes straight on.

    With `shared`, only other processes are kept out: it is for the desk, whose threads agree on their turns. Raises
    LabError, with the code "busy" and the holder's name, if another writer is still at work after `patience` seconds.
    """
    return _lock_of(root, _WRITING).held(patience, shared=shared)


def building(root: Path, patience: float = PATIENCE) -> AbstractContextManager[None]:
    """Run a block as the lab's only build. A build changes only the site and its cache, so it stops no writer."""
    return _lock_of(root, _BUILDING).held(patience, shared=False)


def writing_output(root: Path) -> AbstractContextManager[None]:
    """Run a block as the only one that writes this lab's printed or exported files."""
    return _lock_of(root, _OUTPUT).held(PATIENCE, shared=False)


def trying_out(root: Path) -> AbstractContextManager[None]:
    """Run a block as the only user of the checkout in which requests are tried."""
    return _lock_of(root, _TRYING_OUT).held(PATIENCE, shared=False)


def clear_up(root: Path) -> None:
    """For a reader: clear up after a writer that was killed, if there was one. It waits for no living writer."""
    if not Journal.all_in(root) and _holder_of(root, _WRITING) is None:
        return
    try:
        with writing(root, patience=0, shared=True):
            pass
    except LabError as error:
        if error.problems[0].code != "busy":
            raise


class _Holder(NamedTuple):
    """Who has a lock, as noted beside it. A note that outlives its lock shows that the holder was killed."""

    token: str  # new at each taking
    command: str
    process: int
    since: str  # the time of day


def _note_file(root: Path, name: str) -> Path:
    return root / WORKING_FOLDER / f"{name}.json"


def _holder_of(root: Path, name: str) -> _Holder | None:
    try:
        return _Holder(*json.loads(_note_file(root, name).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None


class _Lock:
    """One lock of one lab. The process holds the file's lock for as long as any of its threads is inside."""

    def __init__(self, root: Path, name: str) -> None:
        from filelock import FileLock  # slow to import, and most commands only read

        self._root = root
        self._name = name
        self._file_lock = FileLock(root / WORKING_FOLDER / f"{name}.lock", mode=_SHARED_MODE, thread_local=False)
        self._turn = threading.Lock()  # of the one thread that shares with no other
        self._entrance = threading.Lock()  # held while a thread comes in or goes out
        self._threads_inside: set[int] = set()
        self._token = ""

    @contextmanager
    def held(self, patience: float, *, shared: bool) -> Iterator[None]:
        if threading.get_ident() in self._threads_inside:
            yield
            return
        deadline = time.monotonic() + patience
        with ExitStack() as releases:
            if not shared:
                self._wait_for(lambda seconds: self._turn.acquire(timeout=seconds), deadline)
                releases.callback(self._turn.release)
            self._come_in(deadline)
            releases.callback(self._go_out)
            tokens = (full_environment() or os.environ).get(_HOLDS_VARIABLE, "")
            releases.enter_context(with_environment({_HOLDS_VARIABLE: f"{tokens} {self._token}"}))
            yield

    def _come_in(self, deadline: float) -> None:
        # Another thread may be just coming in or going out, which is no reason to give up.
        entrance_deadline = max(deadline, time.monotonic() + _SILENT_WAIT)
        self._wait_for(lambda seconds: self._entrance.acquire(timeout=seconds), entrance_deadline)
        try:
            if not self._threads_inside and not self._is_held_by_caller() and self._prepare_folder():
                self._take_for_process(deadline)
            self._threads_inside.add(threading.get_ident())
        finally:
            self._entrance.release()

    def _go_out(self) -> None:
        with self._entrance:
            self._threads_inside.remove(threading.get_ident())
            if not self._threads_inside and self._file_lock.is_locked:
                self._note("")
                self._file_lock.release()

    def _take_for_process(self, deadline: float) -> None:
        self._wait_for(self._take_file_lock, deadline)
        try:
            was_killed = _holder_of(self._root, self._name) is not None
            self._token = secrets.token_hex(8)
            self._note(json.dumps(_Holder(self._token, _own_command(), os.getpid(), time.strftime("%H:%M:%S"))))
            if self._name == _WRITING:
                _clear_up_after_last_writer(self._root, was_killed=was_killed)
        except BaseException:
            self._file_lock.release()
            raise

    def _take_file_lock(self, seconds: float) -> bool:
        try:
            self._file_lock.acquire(timeout=seconds, poll_interval=_POLL_INTERVAL)
        except TimeoutError:
            return False
        return True

    def _wait_for(self, take: Callable[[float], bool], deadline: float) -> None:
        """Take a lock by the deadline, and tell of the wait if it is not a short one."""
        if take(min(_SILENT_WAIT, _seconds_until(deadline))):
            return
        if _seconds_until(deadline):
            _tell(_("Waiting for {holder} to finish with this lab…", holder=self._holder_words()))
        if not take(_seconds_until(deadline)):
            message = _("{holder} is working on this lab. Try again when it has finished", holder=self._holder_words())
            raise refusal("busy", "", message)

    def _prepare_folder(self) -> bool:
        """Make the lock's folder. False in a lab that may only be read, where there is no writing to keep apart."""
        note_file = _note_file(self._root, self._name)
        ignore_file = note_file.with_name(".gitignore")
        if any(path.is_symlink() for path in (note_file.parent, note_file, ignore_file)):  # a commit may bring one
            raise refusal(
                "link", WORKING_FOLDER, _("poverka keeps its lock here, and follows no link. Delete this folder")
            )
        try:
            if not disk.size_of(ignore_file.parent, ignore_file.name):
                ignore_file.parent.mkdir(parents=True, exist_ok=True)
                ignore_file.write_bytes(b"*\n")
            if not note_file.exists():
                note_file.touch()
                note_file.chmod(_SHARED_MODE)
            note_file.open("r+b").close()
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
        holder = _holder_of(self._root, self._name)
        return holder is not None and holder.token in tokens

    def _note(self, text: str) -> None:
        """Write over the note in place, since emptying the file first makes some disks flush it."""
        with suppress(OSError), _note_file(self._root, self._name).open("r+b") as stream:  # the lock holds without it
            stream.write(text.ljust(_NOTE_LENGTH).encode())

    def _holder_words(self) -> Text:
        holder = _holder_of(self._root, self._name)
        if holder is None:
            return _("another poverka")
        return _(
            "`{command}` (process {process}, since {time})",
            command=holder.command,
            process=str(holder.process),
            time=holder.since,
        )


_locks: dict[tuple[str, str], _Lock] = {}


def _lock_of(root: Path, name: str) -> _Lock:
    """This process's one object for a lock, by whatever path the lab is named."""
    real_root = os.path.realpath(root)
    key = (os.path.normcase(real_root), name)
    if key not in _locks:
        _locks.setdefault(key, _Lock(Path(real_root), name))  # of two threads, the first one's stays
    return _locks[key]


def _clear_up_after_last_writer(root: Path, *, was_killed: bool) -> None:
    if was_killed or Journal.all_in(root):
        recovery.remove_temporary_files(root)
        for report in recovery.recover(root):
            _tell(report)


def _tell(words: Text) -> None:
    listener = on_notice.get()
    if listener is not None:
        listener(words)


def _seconds_until(deadline: float) -> float:
    return max(0.0, deadline - time.monotonic())


def _own_command() -> str:
    """The command that this process runs, such as "poverka seal", without its arguments."""
    words = [word for word in sys.argv[1:] if _COMMAND_NAME.fullmatch(word)]
    return " ".join(["poverka", *words[:1]])


def _can_write_in(folder: Path) -> bool:
    """Found by trying, since Windows does not show a folder's permissions to `os.access`."""
    trial = folder / disk.temporary_name()
    try:
        trial.touch()
        trial.unlink()
    except OSError:
        return False
    return True
