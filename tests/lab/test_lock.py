"""One writer at a time, among threads and among processes."""

import errno
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from poverka import git
from poverka.files.problems import LabError
from poverka.lab.layout import WORKING_FOLDER
from poverka.lab.lock import building, on_notice, writing
from tests.support import needs_links, needs_posix

HOLD = """
import sys, pathlib
from poverka.lab.lock import writing
with writing(pathlib.Path(sys.argv[2]), patience=0):
    print("held", flush=True)
    sys.stdin.read()
"""


@contextmanager
def held_by_another_process(root):
    command = [sys.executable, "-c", HOLD, "seal", str(root)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline().strip() == b"held"
        yield holder


def test_a_second_writer_is_told_who_holds_the_lab_and_a_killed_holder_frees_it(tmp_path):
    with held_by_another_process(tmp_path) as holder:
        with pytest.raises(LabError) as refused, writing(tmp_path, patience=0):
            pass
        assert refused.value.problems[0].code == "busy"
        assert f"`poverka seal` (process {holder.pid}, since " in str(refused.value)
        with building(tmp_path, patience=0):
            pass

        told = []

        def kill_holder(words):
            told.append(words)
            holder.kill()

        token = on_notice.set(kill_holder)
        with writing(tmp_path, patience=10):
            on_notice.reset(token)
        assert len(told) == 1


def test_threads_take_turns_and_each_may_enter_again(tmp_path):
    inside = []

    def count_writers(_number):
        with writing(tmp_path), writing(tmp_path / "." / ".." / tmp_path.name, patience=0):
            inside.append(threading.get_ident())
            time.sleep(0.002)
            writers = len(inside)
            inside.pop()
        return writers

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(count_writers, range(20))) == {1}


@needs_posix
def test_git_sees_nothing_of_the_lock_and_its_hooks_may_write(tmp_path):
    git.run(tmp_path, "init")
    hook = tmp_path / ".git/hooks/pre-commit"
    hook.parent.mkdir(exist_ok=True)
    hook.write_text(f"#!/bin/sh\n'{sys.executable}' -c '{HOLD}' build . </dev/null >.git/hook-output\n")
    hook.chmod(0o755)
    with writing(tmp_path):
        assert git.answer(tmp_path, "status", "--porcelain") == ""
        git.run(tmp_path, "-c", "user.name=head", "-c", "user.email=head@example.org", "commit", "--allow-empty", "-mx")
    assert (tmp_path / ".git/hook-output").read_text() == "held\n"


def test_a_lab_that_may_only_be_read_needs_no_lock(tmp_path, monkeypatch):
    def refuse(*_arguments, **_options):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(os, "mkdir", refuse)
    monkeypatch.setattr(os, "open", refuse)
    with writing(tmp_path), building(tmp_path):
        assert list(tmp_path.iterdir()) == []


def test_threads_that_share_the_lock_keep_other_processes_out_until_the_last_has_left(tmp_path):
    def another_process_gets_in():
        command = [sys.executable, "-c", HOLD, "seal", str(tmp_path)]
        return subprocess.run(command, input=b"", capture_output=True, check=False).returncode == 0

    def write_beside():
        with writing(tmp_path, patience=0, shared=True), writing(tmp_path, patience=0):
            pass

    with writing(tmp_path, shared=True), writing(tmp_path), ThreadPoolExecutor(1) as pool:
        pool.submit(write_beside).result()
        assert not another_process_gets_in()
    assert another_process_gets_in()


@needs_links
def test_a_link_in_the_place_of_its_note_is_not_written_through(tmp_path):
    (tmp_path / "lab.yaml").write_text("name: x")
    (tmp_path / WORKING_FOLDER).mkdir(parents=True)
    (tmp_path / WORKING_FOLDER / "writing.json").symlink_to(tmp_path / "lab.yaml")
    with pytest.raises(LabError, match="follows no link"), writing(tmp_path):
        pass
    assert (tmp_path / "lab.yaml").read_text() == "name: x"
