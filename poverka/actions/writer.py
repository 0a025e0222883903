"""Makes an action the lab's one writer, from its first look at the files to its last change of them."""

from collections.abc import Callable
from functools import wraps
from inspect import signature
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from poverka.lab.lock import writing

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def writes(action: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Run an action under the lab's lock. Its first argument is the lab's root, a ledger, or whatever has a `root`."""
    first_name = next(iter(signature(action).parameters))

    @wraps(action)
    def locked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        lab = arguments[0] if arguments else keywords[first_name]
        with writing(_root_of(lab)):
            return action(*arguments, **keywords)

    return locked


def _root_of(lab: Any) -> Path:
    if isinstance(lab, Path):
        return lab
    root: Path = getattr(lab, "repository", lab).root
    return root
