"""Sees that no two sessions in force hold the same record number of the state register.

It reads registration.yaml across the whole lab, and judges no session.
"""

import re
from collections.abc import Collection, Iterator, Mapping

from poverka.files import disk
from poverka.files.problems import LabError, Problem
from poverka.lab.layout import REGISTRATION, SessionKey
from poverka.lab.repository import Repository
from poverka.lab.sessions import read_registration
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger

_PLAIN_REGISTRATION = re.compile(rb'number: "([0-9]+)"\s*')  # as poverka writes it


def holders(ledger: Ledger, numbers: Collection[str]) -> dict[str, list[SessionKey]]:
    """The sessions, neither annulled nor superseded, that hold these numbers. A number that none holds is left out."""
    if not numbers:
        return {}
    sessions: dict[str, list[SessionKey]] = {}
    for key in ledger.repository.all_sessions():
        number = number_of(ledger.repository, key) if _may_hold(ledger.repository, key, numbers) else None
        if number and number in numbers and not ledger.lineage(key.instrument).withdrawn(key):
            sessions.setdefault(number, []).append(key)
    return sessions


def repeated_numbers(ledger: Ledger, numbered: Mapping[SessionKey, str], *, whole: bool) -> Iterator[Problem]:
    """A problem for each of these sessions whose number another session holds too.

    `numbered` gives the numbers of sessions that are not withdrawn. `whole` says that these are all that the lab has,
    so that no others need be looked for.
    """
    sessions_by_number = _by_number(numbered) if whole else holders(ledger, set(numbered.values()))
    for key, number in numbered.items():
        others = []
        for other in sessions_by_number.get(number, []):
            if other != key:
                others.append(str(other))
        if others:
            message = _(
                "{others} holds this number too. Mend the wrong one with `poverka register --replace`", others=others
            )
            yield Problem("repeated-number", f"{key.path}/{REGISTRATION}", message)


def _by_number(numbered: Mapping[SessionKey, str]) -> dict[str, list[SessionKey]]:
    sessions: dict[str, list[SessionKey]] = {}
    for key, number in numbered.items():
        sessions.setdefault(number, []).append(key)
    return sessions


def _may_hold(repository: Repository, key: SessionKey, numbers: Collection[str]) -> bool:
    """False where a look at the file's digits is enough, which is far quicker than reading it as YAML."""
    try:
        data = disk.read_bytes(repository.root, f"{key.path}/{REGISTRATION}", disk.MAX_YAML_BYTES)
    except LabError:
        return False
    plain = _PLAIN_REGISTRATION.fullmatch(data)
    return plain is None or plain[1].decode() in numbers


def number_of(repository: Repository, key: SessionKey) -> str | None:
    """A session's record number, read without judging it."""
    file = f"{key.path}/{REGISTRATION}"
    try:
        return read_registration(disk.read_bytes(repository.root, file, disk.MAX_YAML_BYTES), file).number
    except LabError:
        return None  # it is not registered; or the file is unsound, which is reported when its session is judged
