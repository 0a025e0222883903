"""Finds sealed sessions by their records' fingerprints. It reads only the head of each record, and checks nothing."""

import re

from poverka.files import disk
from poverka.lab.index_files import first_bytes
from poverka.lab.layout import RECORD, SessionKey
from poverka.lab.repository import Repository

_FINGERPRINT_IN_RECORD = re.compile(rb'"fingerprint": ?"([0-9a-f]{64})"')
_HEAD_OF_RECORD = 1024  # bytes, which hold its fingerprint


def sessions_by_fingerprint(repository: Repository, beginning: str) -> list[SessionKey]:
    """The sessions whose records state a fingerprint that begins so."""
    return [key for key in repository.all_sessions() if _fingerprint_of(repository, key).startswith(beginning)]


def _fingerprint_of(repository: Repository, key: SessionKey) -> str:
    """The one that a session's record states. Empty for a draft."""
    head = first_bytes(disk.path_to_open(repository.root, f"{key.path}/{RECORD}"), _HEAD_OF_RECORD)
    stated = _FINGERPRINT_IN_RECORD.search(head)
    return stated[1].decode() if stated else ""
