"""Runs the git commands that talk to a server, and gives up on one that falls silent."""

import re
import subprocess
import threading
import time
from pathlib import Path
from typing import IO

from poverka.git.runner import command_line, full_environment, not_started

SILENCE_LIMIT = 50.0  # seconds without a byte from git
_POLLING_PERIOD = 0.5  # seconds
_LAST_WORDS = 2.0  # seconds to wait for the output's end, which a program that git started may hold open
# What git prints to show progress, in any language: "Writing objects:  40% (2/5)", "Enumerating objects: 5, done."
_PROGRESS = re.compile(rb".*(?:\d% \(\d+/\d+\)|\(delta \d+\)|: \d+(?:, \S+\.)?\s*$)|Delta compression.*")


class _Reader(threading.Thread):
    """Collects what a process writes to one stream, and notes when it last wrote."""

    def __init__(self, stream: IO[bytes] | None) -> None:
        super().__init__(daemon=True)
        assert stream
        self._stream = stream
        self.data = b""
        self.last_heard = time.monotonic()
        self.start()

    def run(self) -> None:
        with self._stream:
            while chunk := self._stream.read(4096):
                self.data += chunk
                self.last_heard = time.monotonic()


def talk(root: Path, command: str, *arguments: str) -> subprocess.CompletedProcess[bytes]:
    """Runs `git clone`, `fetch`, `push` or `ls-remote`, and returns the process whatever its exit status.

    A slow transfer may take any time, as git reports its progress. After `SILENCE_LIMIT` without any, it is stopped.
    """
    progress = [] if command == "ls-remote" else ["--progress"]
    # With these, git's own helper for HTTP ends too, and is not left waiting.
    give_up = ("-c", "http.lowSpeedLimit=1", "-c", f"http.lowSpeedTime={round(SILENCE_LIMIT) + 1}")
    line = command_line(root, *give_up, command, *progress, *arguments)
    try:
        process = subprocess.Popen(
            line,
            bufsize=0,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=full_environment(),
        )
    except OSError as error:
        raise not_started(error) from None
    stdout = _Reader(process.stdout)
    stderr = _Reader(process.stderr)
    try:
        has_ended = _wait_while_heard(process, stdout, stderr)
    finally:
        process.terminate()
        process.wait()
    if not has_ended:
        return subprocess.CompletedProcess(line, 1, b"", f"no answer in {SILENCE_LIMIT:.0f} s".encode())
    stdout.join(_LAST_WORDS)
    stderr.join(_LAST_WORDS)
    return subprocess.CompletedProcess(line, process.returncode, stdout.data, _without_progress(stderr.data))


def _wait_while_heard(process: subprocess.Popen[bytes], *readers: _Reader) -> bool:
    """Whether the process ended before it had been silent for too long."""
    while time.monotonic() - max(reader.last_heard for reader in readers) < SILENCE_LIMIT:
        try:
            process.wait(_POLLING_PERIOD)
        except subprocess.TimeoutExpired:
            continue
        return True
    return False


def _without_progress(output: bytes) -> bytes:
    return b"\n".join(line for line in output.splitlines() if not _PROGRESS.match(line))
