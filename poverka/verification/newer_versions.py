"""Tells a stored file that a later poverka wrote from one that is damaged, so that the advice is to upgrade."""

import re

from poverka.files.problems import Problem, excerpt
from poverka.metrology.text import _
from poverka.version import __version__

WRITTEN_BY_NEWER = _("a newer poverka wrote this, and this one cannot judge it. Upgrade poverka")

_RELEASE = re.compile(r"\d{1,9}(\.\d{1,9})*")


def is_newer(version: object) -> bool:
    """Whether a record's `poverka` names a later release than this one."""
    return isinstance(version, str) and _release(version) > _release(__version__)


def _release(version: str) -> list[int]:
    match = _RELEASE.match(version)
    return [int(part) for part in match[0].split(".")] if match else []


def sealed_by_newer(file: str, version: str) -> Problem:
    """The problem of a seal in which this poverka finds a fault that its own may not."""
    message = _(
        "poverka {sealer} made this seal, and this is the older {version}. Upgrade poverka",
        sealer=excerpt(version),
        version=__version__,
    )
    return Problem("newer-format", file, message)
