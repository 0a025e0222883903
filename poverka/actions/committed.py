"""Tells what only this computer knows of from what may have been sent, and must therefore keep its path."""

from pathlib import Path

from poverka import git


def was_ever_committed(root: Path, path: str) -> bool:
    """Whether a commit of any branch has touched this file or folder."""
    return bool(git.answer(root, "log", "-1", "--all", "--format=%H", "--", path))
