"""Runs a command in its turn at the lab: one that writes has the lock, and any other first clears up after a kill."""

from collections.abc import Callable, Mapping
from functools import wraps
from pathlib import Path
from typing import Any

from poverka.cli import console, options
from poverka.lab import lock

# These have the lock before they read anything. A command that asks for a passphrase is not among them, since it
# would keep the lab waiting for the answer: its action takes the lock.
_WRITERS = frozenset(
    {
        "annul",
        "card",
        "choose",
        "ci",
        "correct",
        "freeze",
        "import",
        "new",
        "next",
        "register",
        "rename",
        "return",
        "schemas",
        "seal",
        "submit",
        "sync",
        "withdraw",
    }
)


def in_turn(name: str, command: Callable[..., None]) -> Callable[..., None]:
    """The command of this name, made to wait for its turn and to say so."""

    @wraps(command)
    def run_in_turn(**arguments: Any) -> None:
        lock.on_notice.set(console.err)
        root = None if name == "init" else _lab_of(arguments)
        if root is None:  # the command says so itself, if it needs one
            command(**arguments)
        elif name in _WRITERS and not arguments.get("dry_run"):
            with lock.writing(root):
                command(**arguments)
        else:
            lock.clear_up(root)
            command(**arguments)

    return run_in_turn


def _lab_of(arguments: Mapping[str, Any]) -> Path | None:
    """The lab that a command's `paths` or `path` are in, or else the one around the current folder."""
    typed = arguments.get("paths") or [arguments.get("path")]
    paths = [path for path in typed if isinstance(path, Path)]
    return options.lab_around(options.search_start(paths).resolve())
