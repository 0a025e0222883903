"""Spreading independent tasks over the processor's cores, in worker processes."""

import multiprocessing
import os
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from typing import Any, Generic, TypeVar

MOST_JOBS = 61  # all that Windows allows a pool
_LARGEST_CHUNK = 8  # tasks sent to a process at once
_CHUNKS_PER_JOB = 32  # so many that the processes finish at about the same time
_NICENESS = 5

Task = TypeVar("Task")
Result = TypeVar("Result")

_worker: Callable[[Any], Any]  # set in each worker process as it starts


def cores() -> int:
    """How many worker processes can usefully run at once."""
    if hasattr(os, "sched_getaffinity"):
        return min(MOST_JOBS, len(os.sched_getaffinity(0)))
    return min(MOST_JOBS, os.cpu_count() or 1)


@contextmanager
def spread(
    make: Callable[[], Callable[[Task], Result]], tasks: Sequence[Task], jobs: int
) -> Iterator[Iterator[Result]]:
    """Run tasks in several processes, and give their results in the order of the tasks.

    The processes start at once. Leaving the `with` block cancels the tasks that have not begun.

    Args:
        make: Called once in each process, to make the function that does a task there.
        tasks: These, the results and `make` must all be picklable.
        jobs: The number of processes. With one, each task is done in this process, as its result is asked for.
    """
    if not tasks:
        yield iter(())
        return
    if jobs == 1:
        yield map(make(), tasks)
        return

    for variable in ("OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"):  # the processes already use every core
        os.environ.setdefault(variable, "1")
    context = multiprocessing.get_context("fork" if _may_fork() else "spawn")
    chunk_size = max(1, min(_LARGEST_CHUNK, len(tasks) // (jobs * _CHUNKS_PER_JOB)))
    with tempfile.TemporaryDirectory(prefix="poverka-", ignore_cleanup_errors=True) as scratch:
        pool = ProcessPoolExecutor(jobs, context, initializer=_start_worker, initargs=(make, scratch))
        try:
            yield pool.map(_do_task, tasks, chunksize=chunk_size)
        finally:
            pool.shutdown(cancel_futures=True)


class Worker(Generic[Task, Result]):
    """One process that does tasks for as long as this one lives, and gives way to it where the system allows.

    It starts at once. `make` is as for `spread`.
    """

    def __init__(self, make: Callable[[], Callable[[Task], Result]]) -> None:
        context = multiprocessing.get_context("spawn")
        self._pool = ProcessPoolExecutor(1, context, initializer=_start_worker, initargs=(make, tempfile.gettempdir()))
        self._process_id = self._pool.submit(_give_way)

    def do(self, task: Task) -> Result:
        """Wait for a task's result. Raises what the task does, or BrokenProcessPool if the process has ended."""
        result: Result = self._pool.submit(_do_task, task).result()
        return result

    def stop(self) -> None:
        """End the process at once, even in the middle of a task. Else this one would wait for that as it exits."""
        with suppress(BrokenProcessPool, OSError):  # it has ended already
            os.kill(self._process_id.result(), signal.SIGTERM)


def _give_way() -> int:
    """Lower this process's priority, and leave Ctrl+C to its parent. Returns its id."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    return os.getpid()


def _may_fork() -> bool:
    """Whether this process can be forked, which saves its workers the imports.

    That is safe only in a process with one thread. The system is asked, because Typst starts threads of its own.
    """
    return sys.platform == "linux" and len(os.listdir("/proc/self/task")) == 1  # noqa: PTH208


def _start_worker(make: Callable[[], Callable[[Any], Any]], scratch: str) -> None:
    global _worker
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    tempfile.tempdir = scratch  # a forked process leaves without clearing up, so the parent does
    _worker = make()


def _exit_with_parent() -> None:
    """Wait for the parent process to end, then end this one, so that a killed command leaves no workers behind."""
    parent = multiprocessing.parent_process()
    if parent:
        parent.join()
        os._exit(1)


def _do_task(task: object) -> Any:
    return _worker(task)
