"""Processes that start at once, because each is forked from one that has imported poverka already.

Each is a real process, with its own folder, environment and streams, and can be killed. Where a system cannot fork,
it is started anew. A test of the start itself, such as of its imports or its encoding, needs `support.spawn`.
"""

import multiprocessing
import os
import sys
import tempfile
import time
from pathlib import Path

from poverka import cli

_IMPORTED_AHEAD = ["poverka.desk.server", "poverka.site.plugin", "mkdocs.commands.build", __name__]

if sys.platform == "linux":
    _CONTEXT = multiprocessing.get_context("forkserver")
    _CONTEXT.set_forkserver_preload(_IMPORTED_AHEAD)
else:
    _CONTEXT = multiprocessing.get_context("spawn")


class Forked:
    """A call of a module's function in a process of its own, in a folder. `stdin` is what it may read."""

    def __init__(self, folder, function, *arguments, stdin=b""):
        self._scratch = tempfile.TemporaryDirectory(prefix="forked-", ignore_cleanup_errors=True)
        self._streams = Path(self._scratch.name)
        (self._streams / "in").write_bytes(stdin)
        (self._streams / "out").touch()
        given = (folder, dict(os.environ), self._streams, function, arguments)
        self._process = _CONTEXT.Process(target=_call, args=given)
        self._process.start()

    @classmethod
    def poverka(cls, folder, *arguments, stdin=b""):
        """The `poverka` program."""
        return cls(folder, _run_program, *map(str, arguments), stdin=stdin)

    def printed(self):
        """Its standard output and error so far."""
        return (self._streams / "out").read_text("utf-8", errors="replace")

    def printed_with(self, words):
        """Wait until it has printed these words, and return all that it has printed."""
        while True:
            has_ended = not self._process.is_alive()
            printed = self.printed()
            if words in printed:
                return printed
            assert not has_ended, printed
            time.sleep(0.02)

    def kill(self):
        self._process.kill()

    def wait(self):
        """Wait for its end, and return its exit status."""
        self._process.join()
        return self._process.exitcode

    def __enter__(self):
        return self

    def __exit__(self, *_error):
        """End it, and hand what it printed to pytest, which shows that if the test fails."""
        self.kill()
        self.wait()
        print(self.printed())
        self._scratch.cleanup()


def _call(folder, environment, streams, function, arguments):
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.stdin = (streams / "in").open(encoding="utf-8")
    sys.stdout = sys.stderr = (streams / "out").open("a", encoding="utf-8", buffering=1)
    for descriptor, stream in enumerate((sys.stdin, sys.stdout, sys.stderr)):  # for the programs that it starts
        os.dup2(stream.fileno(), descriptor)
    function(*arguments)


def _run_program(*arguments):
    sys.argv = ["poverka", *arguments]
    cli.main()
