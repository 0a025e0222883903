"""Whose turn it is at the lab's files, so that one person's long work holds up nobody else.

a GET                              waits for nothing: each file is only ever replaced whole
a POST with an instrument          has that instrument to itself, and runs beside all others
any other POST                     takes turns with its like, as those that make a card or change the settings
a POST that `takes_own_turn`       waits for nothing, and writes only inside `Turns.reserving`
a block `with_server`              is the only one that works with git
a block `computing_briefly`        waits a moment for its like, and only for speed

A turn also holds the lab's lock against other processes, which the desk's threads share.
"""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TypeVar

from flask import current_app, g, request

from poverka.files.problems import LabError, refusal
from poverka.lab.layout import LAB_FILE
from poverka.lab.lock import writing
from poverka.lab.reservations import reserved
from poverka.metrology.text import _

BUSY = "busy"  # the problem's code

# How long a request waits, in seconds.
_PATIENCE = 5.0  # for another's change to the same instrument
_PATIENCE_WITH_SERVER = 45.0  # for others' sending and approving
_PATIENCE_WITH_KEYSTROKES = 0.2  # for others' keystrokes, of which one may be in a very long table

_NO_INSTRUMENT = ""  # reserved by the requests that name none

View = TypeVar("View", bound=Callable[..., object])
_views_with_own_turn: set[str] = set()


def takes_own_turn(view: View) -> View:
    """Mark a route that is long, frequent or only reads. It must reserve whatever it writes."""
    _views_with_own_turn.add(_name_of(view))
    return view


def _name_of(view: Callable[..., object]) -> str:
    """It is the same for a function and for a decorator's wrapper of it."""
    return f"{view.__module__}.{view.__qualname__}"


class Turns:
    """The turns at one lab. Flask calls `begin` before each request, and `end` after it."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._git = threading.Lock()
        self._computing = threading.Lock()

    def begin(self) -> None:
        """Wait for the request's turn, if it needs one."""
        view = current_app.view_functions.get(request.endpoint or "")
        if request.method != "POST" or view is None or _name_of(view) in _views_with_own_turn:
            return
        request.get_data()  # first, so that a slow upload holds nobody up
        turn = ExitStack()
        turn.enter_context(self.reserving(_instruments_in_address() or [_NO_INSTRUMENT]))
        g.turn = turn

    def end(self, _error: BaseException | None = None) -> None:
        if turn := g.pop("turn", None):
            turn.close()

    @contextmanager
    def reserving(self, instruments: Iterable[str]) -> Iterator[None]:
        """Run a block as the only writer of these instruments' cards and sessions."""
        with reserved(self._root, instruments, _PATIENCE), ExitStack() as lock:
            if (self._root / LAB_FILE).exists():  # else its folder must stay empty for the lab to come
                self._keep_other_programs_out(lock)
            yield

    def _keep_other_programs_out(self, lock: ExitStack) -> None:
        try:
            lock.enter_context(writing(self._root, _PATIENCE, shared=True))
        except LabError as error:
            if error.problems[0].code != BUSY:
                raise
            raise refusal(BUSY, "", _("another program is changing the lab. Try again in a minute")) from None

    @contextmanager
    def computing_briefly(self) -> Iterator[None]:
        """Run a short block after others like it, and not among them.

        Python runs one thread at a time, and changes over at each file that is read. So keystrokes that are judged at
        once take far longer together than they do in turn.
        """
        has_turn = self._computing.acquire(timeout=_PATIENCE_WITH_KEYSTROKES)
        try:
            yield
        finally:
            if has_turn:
                self._computing.release()

    @contextmanager
    def with_server(self) -> Iterator[None]:
        """Run a block as the only one that works with git.

        The request gives up its turn while it waits, so what it read before the block may have changed.
        """
        self.end()
        with self.working_with_git(), self.reserving(_instruments_in_address()):
            yield

    @contextmanager
    def working_with_git(self) -> Iterator[None]:
        """As `with_server`, for a thread that answers no request."""
        if not self._git.acquire(timeout=_PATIENCE_WITH_SERVER):
            raise refusal(BUSY, "", _("the desk is still sending or bringing in work. Try again in a minute"))
        try:
            with self.reserving([]):
                yield
        finally:
            self._git.release()


def _instruments_in_address() -> list[str]:
    instrument = (request.view_args or {}).get("instrument")
    return [instrument] if instrument else []
