"""Work on every core."""

import multiprocessing
import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

MOST_JOBS = 61  # all that Windows allows a pool
Task = TypeVar("Task")
Done = TypeVar("Done")
_worker: list[Callable[[Any], Any]] = []  # a worker process's own


def cores() -> int:
    return min(MOST_JOBS, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


def _start(make: Callable[[], Callable[[Any], Any]], scratch: str) -> None:
    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()
    tempfile.tempdir = scratch  # a forked process leaves without clearing up, so the parent does
    _worker.append(make())


def _work(task: Any) -> Any:
    return _worker[0](task)


def _may_fork() -> bool:
    """Forking saves the imports, and is safe only in a process with one thread. Typst starts its own."""
    return sys.platform == "linux" and len(os.listdir("/proc/self/task")) == 1  # noqa: PTH208


@contextmanager
def spread(
    make: Callable[[], Callable[[Task], Done]], tasks: Sequence[Task], jobs: int, *, lean: bool = False
) -> Iterator[Iterator[Done]]:
    """The results in order. Each process calls `make` once for its worker, and they start at once.

    `lean` processes start empty, which takes a second, and so do not carry the caller's memory.
    """
    if jobs == 1 or not tasks:
        yield map(make(), tasks) if tasks else iter(())
        return
    for name in ("OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"):  # the processes already use every core
        os.environ.setdefault(name, "1")
    context = multiprocessing.get_context("fork" if not lean and _may_fork() else "spawn")
    with tempfile.TemporaryDirectory(prefix="poverka-", ignore_cleanup_errors=True) as scratch:
        pool = ProcessPoolExecutor(jobs, context, _start, (make, scratch))
        try:
            yield pool.map(_work, tasks, chunksize=max(1, min(8, len(tasks) // (jobs * 32))))
        finally:
            pool.shutdown(cancel_futures=True)
