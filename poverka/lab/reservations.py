"""Which thread may change an instrument's files now.

The desk answers many people at once, in one process. Whatever reads an instrument's files and then writes them
reserves that instrument first, so that nothing typed meanwhile is overwritten, and work on other instruments goes on.
Other processes are kept out by `lock`.
"""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from poverka.files.disk import composed
from poverka.files.problems import refusal
from poverka.lab.layout import instrument_of
from poverka.metrology.text import _

PATIENCE = 30.0  # s

_Place = tuple[Path, str]  # a lab's root, and a name in it

_released = threading.Condition()
_holders: dict[_Place, int] = {}  # each one's thread


@contextmanager
def reserved(root: Path, instruments: Iterable[str], patience: float = PATIENCE) -> Iterator[None]:
    """Run a block as the only thread that changes these instruments. It may have reserved some of them already.

    All are taken at once. Raises LabError if another thread still has one after `patience` seconds.
    """
    taken = _take({(root, composed(instrument).casefold()) for instrument in instruments}, patience)
    try:
        yield
    finally:
        _release(taken)


def instruments_of(paths: Iterable[str]) -> set[str]:
    """The instruments whose cards or sessions these files or folders are, by their paths from the lab's root."""
    return set(filter(None, map(instrument_of, paths)))


def _take(places: set[_Place], patience: float) -> set[_Place]:
    """Wait until no other thread has any of them. Returns those that this thread did not have yet."""
    thread = threading.get_ident()

    def are_free() -> bool:
        return all(_holders.get(place, thread) == thread for place in places)

    with _released:
        if not _released.wait_for(are_free, patience):
            raise refusal("busy", "", _("somebody's change to this is still being made. Try again in a minute"))
        taken = places - _holders.keys()
        _holders.update(dict.fromkeys(taken, thread))
    return taken


def _release(places: set[_Place]) -> None:
    with _released:
        for place in places:
            del _holders[place]
        _released.notify_all()
