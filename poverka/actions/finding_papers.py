"""Finds sessions and orders by a number that is on one of their papers. `finding` finds instruments.

Nothing is judged here, and a file is read only if the text has the shape of the number that it holds.
"""

import re

from poverka.actions.finding import as_latin_keys, is_address
from poverka.audit.duplicates import loosely
from poverka.files import disk
from poverka.files.problems import LabError
from poverka.lab.fingerprints import sessions_by_fingerprint
from poverka.lab.index_files import first_bytes
from poverka.lab.layout import REGISTRATION, SessionKey
from poverka.lab.repository import Repository
from poverka.lab.sessions import read_registration
from poverka.verification import protocol_numbers
from poverka.verification.state_register import TypedNumber, parse_number

_BEGUN_FINGERPRINT = re.compile(r"[0-9a-f]{8,63}")  # fewer characters would begin one by chance
_WHOLE_FINGERPRINT = re.compile(r"[0-9a-f]{64}")


def sessions_numbered(repository: Repository, text: str) -> list[SessionKey]:
    """The sessions that have this number, or once had it, whether or not they stand.

    It may be id/session under any id of the instrument, a document's or a protocol's number, the state register's, or
    the record's fingerprint.
    """
    number = _without_number_sign(text)
    if not any(map(str.isdigit, number)) or is_address(number):
        return []
    found = _by_key(repository, number)
    found += _by_record_number(repository, number)
    found += _by_fingerprint(repository, number)
    found += protocol_numbers.holders(repository, number)
    return list(dict.fromkeys(found))


def orders_numbered(repository: Repository, text: str) -> list[str]:
    """The orders that have this number, however it is spelt."""
    number = loosely(text)
    return [order for order in repository.orders.ids if number and loosely(order) == number]


def _without_number_sign(text: str) -> str:
    return text.strip().removeprefix("№").strip()


def _by_key(repository: Repository, text: str) -> list[SessionKey]:
    """An instrument's sessions have different names, whichever of its ids each lies under."""
    typed_id, slash, session = "".join(text.split()).rpartition("/")
    if not slash:
        return []
    found = []
    for folder in repository.measured_ids:
        if loosely(typed_id) in map(loosely, repository.ids_of(folder)):
            found += [key for key in repository.sessions(folder) if key.session == session]
    return found


def _by_record_number(repository: Repository, text: str) -> list[SessionKey]:
    typed = parse_number(text) or parse_number(text.upper())
    if typed is None:
        return []
    return [key for key in repository.all_sessions() if _was_registered_as(repository, key, typed)]


def _was_registered_as(repository: Repository, key: SessionKey, typed: TypedNumber) -> bool:
    if typed.day and typed.day != f"{key.date:%d-%m-%Y}":
        return False
    wanted = typed.record.lstrip("0")
    file = f"{key.path}/{REGISTRATION}"
    data = first_bytes(disk.path_to_open(repository.root, file), disk.MAX_YAML_BYTES)
    if not data or wanted.encode() not in data:
        return False
    try:
        registration = read_registration(data, file)
    except LabError:  # judging the session reports it
        return False
    numbers = [registration.number, *(replaced.number for replaced in registration.replaced)]
    return any(number and number.lstrip("0") == wanted for number in numbers)


def _by_fingerprint(repository: Repository, text: str) -> list[SessionKey]:
    """It may be typed in groups or only begun, or be scanned inside an address, under either keyboard layout."""
    typed = as_latin_keys("".join(text.split())).lower()
    fingerprint = _WHOLE_FINGERPRINT.search(typed) or _BEGUN_FINGERPRINT.fullmatch(typed)
    if fingerprint is None:
        return []
    return sessions_by_fingerprint(repository, fingerprint[0])
