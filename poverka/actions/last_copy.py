"""When a lab was last copied off this computer: into a backup, or by a push to its server."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from poverka import git
from poverka.files import disk
from poverka.files.times import local_time
from poverka.lab.layout import WORKING_FOLDER
from poverka.lab.lock import writing

_NOTE = f"{WORKING_FOLDER}/last-backup.txt"
_LONG_AGO = timedelta(days=7)
_PUSH_IN_A_LOG = re.compile(rb" (\d{1,11}) [+-]\d{4}\tupdate by push$", re.M)


class LastCopy(NamedTuple):
    backup: datetime | None
    push: datetime | None  # which copies what was sent, and no draft

    @property
    def latest(self) -> datetime | None:
        return max(filter(None, self), default=None)

    def is_overdue(self, now: datetime) -> bool:
        return self.latest is None or now - self.latest > _LONG_AGO


def last_copy(root: Path) -> LastCopy:
    return LastCopy(_last_backup(root), _last_push(root))


def note_backup(root: Path, made: datetime) -> None:
    """Remember on this computer that a backup of this time exists. A lab that may only be read remembers nothing."""
    with writing(root), suppress(OSError):
        disk.write_atomic(root / _NOTE, made.isoformat())


def _last_backup(root: Path) -> datetime | None:
    try:
        return datetime.fromisoformat((root / _NOTE).read_text("ascii")).astimezone()
    except (OSError, ValueError):
        return None


def _last_push(root: Path) -> datetime | None:
    """git logs each push of a branch, whoever ran it, until the branch is deleted.

    The server's newest commit cannot have got there before it was made, which stands in for the logs that are gone.
    """
    newest = ("--sort=-committerdate", "--count=1", "--format=%(committerdate:unix)")
    commit_time = git.answer(root, "for-each-ref", *newest, "refs/remotes")
    if not commit_time:
        return None
    times = [int(commit_time)]
    logs = root / (git.answer(root, "rev-parse", "--git-path", "logs/refs/remotes") or ".git/logs/refs/remotes")
    for log in logs.rglob("*"):
        with suppress(OSError):  # it is a folder, or a fetch has just deleted it
            times += map(int, _PUSH_IN_A_LOG.findall(log.read_bytes()))
    return local_time(max(times))
