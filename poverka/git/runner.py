"""Runs git. Arguments go as a list, paths are literal, and nothing is passed to a shell.

There are three ways to call it, by what a failure means to the caller: `run` raises, `answer` gives None, and
`attempt` hands over the finished process.
"""

import os
import re
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from poverka.files.problems import LabError, refusal
from poverka.metrology.text import _

_GIT = ("git", "--literal-pathspecs", "--no-replace-objects", "--no-optional-locks", "-c", "core.longpaths=true")
_CREDENTIALS = re.compile(r"://[^/@ ]*@")  # as in https://user:password@host
_LONGEST_COMPLAINT = 600  # characters
_PATHS_IN_A_CALL = 100  # many more would not fit a command line on Windows

_added_variables: ContextVar[Mapping[str, str] | None] = ContextVar("added_variables", default=None)


def command_line(root: Path, *arguments: str) -> list[str]:
    return [*_GIT, "-C", str(root), *arguments]


@contextmanager
def with_environment(variables: Mapping[str, str]) -> Iterator[None]:
    """Adds variables to the environment of every git that this thread starts in the block."""
    earlier = _added_variables.get()
    _added_variables.set({**(earlier or {}), **variables})
    try:
        yield
    finally:
        _added_variables.set(earlier)


def full_environment(variables: Mapping[str, str] | None = None) -> dict[str, str] | None:
    """The environment to start git in. None where it is this process's own."""
    added = {**(_added_variables.get() or {}), **(variables or {})}
    return {**os.environ, **added} if added else None


def not_started(error: OSError) -> LabError:
    if isinstance(error, FileNotFoundError):
        return refusal("git", "", _("git was not found. Install it"))
    return refusal("git", "", _("git could not be run: {reason}", reason=error.strerror or str(error)))


def attempt(
    root: Path, *arguments: str, stdin: bytes = b"", environment: Mapping[str, str] | None = None
) -> subprocess.CompletedProcess[bytes]:
    """Runs git in a folder, and returns the process whatever its exit status.

    `environment` is added to this process's own. Raises LabError only if git cannot be started.
    """
    try:
        return subprocess.run(
            command_line(root, *arguments),
            input=stdin,
            capture_output=True,
            check=False,
            env=full_environment(environment),
        )
    except OSError as error:
        raise not_started(error) from None


def run(root: Path, *arguments: str, stdin: bytes = b"", environment: Mapping[str, str] | None = None) -> bytes:
    """Runs git, and returns what it printed. Raises LabError, with git's own words, if it fails."""
    process = attempt(root, *arguments, stdin=stdin, environment=environment)
    if process.returncode:
        message = _("`git {command}` failed: {reason}", command=arguments[0], reason=complaint(process))
        raise refusal("git", "", message)
    return process.stdout


def answer(root: Path, *arguments: str) -> str | None:
    """Asks git a question that may have no answer: what it prints, as text, or None where it fails."""
    try:
        output = run(root, *arguments)
    except LabError:
        return None
    return output.decode(errors="replace").strip()


def complaint(process: subprocess.CompletedProcess[bytes]) -> str:
    """What git said of a failure, fit to show: on one line, and without any password that an address holds."""
    words = process.stderr.decode(errors="replace").split()
    return _CREDENTIALS.sub("://", " ".join(words))[:_LONGEST_COMPLAINT]


def paths(output: bytes) -> list[str]:
    """The names in the output of a command that was given -z."""
    return [name.decode(errors="replace") for name in output.split(b"\0") if name]


def batches(names: Sequence[str]) -> Iterator[Sequence[str]]:
    """Divides paths into groups that each fit one command line."""
    for start in range(0, len(names), _PATHS_IN_A_CALL):
        yield names[start : start + _PATHS_IN_A_CALL]
