"""Brings in others' work for a screen that must not wait long for the lab's server."""

import threading
from concurrent.futures import Future, wait
from contextvars import copy_context

from poverka.actions.sync import Synced, sync
from poverka.desk.state import Desk, desk
from poverka.git.main_line import remote_of
from poverka.sending.clone import Clone


def has_server() -> bool:
    return remote_of(desk().root) is not None


def sync_within(seconds: float | None) -> Synced | None:
    """Begin a `sync`, and wait so long for it. None if it is still under way. Raises LabError if it has failed.

    With no server it is short, and is always waited for. The request gives up its turn. A sync that still waits for
    its own turn is shared, so that a silent server does not make them pile up before everybody's sending.
    """
    running = desk()
    running.turns.end()
    outcome = running.latest_sync
    if outcome is None or outcome.running() or outcome.done():
        outcome = _begin_sync(running)
        running.latest_sync = outcome
    wait([outcome], seconds if has_server() else None)
    return outcome.result() if outcome.done() else None


def _begin_sync(running: Desk) -> Future[Synced]:
    """Its thread commits in the name of the person who asked, and does not keep the desk from closing."""
    outcome: Future[Synced] = Future()

    def run() -> None:
        try:
            with running.turns.working_with_git():
                outcome.set_running_or_notify_cancel()
                synced, _branches = sync(Clone(running.root))
        except Exception as error:
            outcome.set_exception(error)
        else:
            outcome.set_result(synced)

    threading.Thread(target=copy_context().run, args=(run,), daemon=True).start()
    return outcome
