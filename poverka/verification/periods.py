"""Stretches of the main line's history, such as the time for which a key was a reviewer's.

An approval is judged by when the main line got it, and not by the date that it claims. A history may begin with a lab
that has worked for years, so whatever its first version of a file allows is taken to have been allowed from the start.
"""

from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from poverka import git
from poverka.files.problems import LabError
from poverka.files.times import local_time
from poverka.lab.layout import LAB_FILE
from poverka.lab.settings import read_settings


class Period(NamedTuple):
    """What came in during it is what the commit `until` has, and the commit `after` has not."""

    after: str | None = None  # None for one that lasts from the start
    until: str | None = None  # None for one that still lasts


ALWAYS = Period()


def commits_changing(root: Path, main: str, files: Sequence[str]) -> dict[str, datetime]:
    """The commits with which the main line got each version of these files, oldest first, with their times."""
    options = ("--first-parent", "--reverse", "--format=%H %cI", "--no-patch", "--no-show-signature", "--no-follow")
    commits = {}
    for line in git.run(root, "log", *options, main, "--", *files).decode().splitlines():
        commit, _space, time = line.partition(" ")
        try:
            commits[commit] = datetime.fromisoformat(time)
        except ValueError:  # git accepts any number as a date
            commits[commit] = local_time(0)
    return commits


def periods_of(states: Iterable[tuple[str | None, bool]]) -> list[Period]:
    """When something was allowed. Each state is a commit, and whether it was allowed after that commit."""
    periods: list[Period] = []
    for number, (commit, is_allowed) in enumerate(states):
        was_allowed = bool(periods) and periods[-1].until is None
        if is_allowed and not was_allowed:
            periods.append(Period(after=commit if number else None))
        elif was_allowed and not is_allowed:
            periods[-1] = periods[-1]._replace(until=commit)
    return periods


def self_approval_periods(root: Path, main: str | None) -> list[Period]:
    """When lab.yaml on the main line let a verifier approve their own work.

    No history tells that of what came before lab.yaml's first commit, or of a lab with no commit.
    """
    commits = list(commits_changing(root, main, [LAB_FILE])) if main else []
    if not commits:
        return [ALWAYS]
    versions = git.objects(root, [f"{commit}:./{LAB_FILE}" for commit in commits])
    states = zip(commits, map(_allows_self_approval, versions), strict=True)
    return [Period(until=commits[0]), *periods_of(states)]


def _allows_self_approval(lab_file: bytes | None) -> bool:
    try:
        return read_settings(lab_file or b"").self_approval
    except LabError:
        return False
