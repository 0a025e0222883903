"""The second process that does a desk's long work."""

import multiprocessing
import os

import pytest

from poverka.parallel import SecondProcess

pytestmark = pytest.mark.slow


@pytest.fixture
def process():
    started = SecondProcess()
    started.start()
    yield started
    started.stop()


def test_work_is_done_apart_until_the_process_is_stopped(process):
    assert process.run(os.getpid) != os.getpid()
    process.stop()
    with pytest.raises(InterruptedError):
        process.run(os.getpid)


def test_stopping_signals_nobody_once_the_process_has_died(process, monkeypatch):
    process_id = process.run(os.getpid)
    (child,) = [child for child in multiprocessing.active_children() if child.pid == process_id]
    child.terminate()
    child.join()

    signalled = []
    monkeypatch.setattr(os, "kill", lambda process_id, _signal: signalled.append(process_id))
    process.stop()
    assert signalled == []
