"""Work in other processes: independent tasks over all the cores, or long work beside a process that must stay quick."""

import gc
import multiprocessing
import os
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from multiprocessing.context import BaseContext
from typing import Any, ParamSpec, TypeVar

MOST_JOBS = 61  # all that Windows allows a pool
_LARGEST_CHUNK = 8  # tasks sent to a process at once
_CHUNKS_PER_JOB = 32  # so many that the processes finish at about the same time
_NICENESS = 10

Arguments = ParamSpec("Arguments")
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
    chunk_size = max(1, min(_LARGEST_CHUNK, len(tasks) // (jobs * _CHUNKS_PER_JOB)))
    with tempfile.TemporaryDirectory(prefix="poverka-", ignore_cleanup_errors=True) as scratch:
        pool = ProcessPoolExecutor(jobs, _context(), initializer=_start_worker, initargs=(make, scratch))
        try:
            yield pool.map(_do_task, tasks, chunksize=chunk_size)
        finally:
            pool.shutdown(cancel_futures=True)


class SecondProcess:
    """Does long work for a process whose other threads must stay quick, since Python runs one thread at a time.

    It gives way to its parent where the system allows. Until it is started, the work is done by whoever asks.
    """

    def __init__(self) -> None:
        self._starting = threading.Lock()
        self._pool: ProcessPoolExecutor | None = None
        self._process_id: Future[int] | None = None
        self._is_stopped = False

    @property
    def is_started(self) -> bool:
        return self._pool is not None

    def start(self) -> None:
        """Start the process, unless it is running or has been stopped."""
        with self._starting:
            if self._pool is None and not self._is_stopped:
                pool = ProcessPoolExecutor(1, _context())
                self._process_id = pool.submit(_become_second_process, gc.get_threshold())
                self._pool = pool  # only now, so that no other thread's work comes before that

    def run(
        self, work: Callable[Arguments, Result], *arguments: Arguments.args, **keywords: Arguments.kwargs
    ) -> Result:
        """Wait for `work`, which must be picklable, as must its arguments and its result. Raises what it does.

        If somebody has ended the process, the work is done here; so it must be such as can be done twice. Raises
        InterruptedError if it was `stop` that ended it.
        """
        pool = self._pool
        if pool is not None:
            try:
                return pool.submit(work, *arguments, **keywords).result()
            except BrokenProcessPool:
                if self._is_stopped:
                    raise InterruptedError from None
                self._pool = None
        return work(*arguments, **keywords)

    def stop(self) -> None:
        """End the process at once, even in the middle of its work. Else this one would wait for that as it exits."""
        with self._starting:
            self._is_stopped = True
        if self._process_id is not None:
            with suppress(BrokenProcessPool):  # it ended before it could tell its id
                _end_child(self._process_id.result())


NO_SECOND_PROCESS = SecondProcess()  # never started


def _become_second_process(collection_thresholds: tuple[int, int, int]) -> int:
    """Lower this process's priority, tie its life to its parent's, and leave Ctrl+C to that. Returns its id."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    gc.set_threshold(*collection_thresholds)
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    return os.getpid()


def _end_child(process_id: int) -> None:
    """End a child of this process if it still runs. If it has ended, its id may be another program's by now."""
    for child in multiprocessing.active_children():
        if child.pid == process_id:
            child.terminate()


def _context() -> BaseContext:
    return multiprocessing.get_context("fork" if _may_fork() else "spawn")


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
