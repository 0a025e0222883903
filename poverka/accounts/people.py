"""Who works at a shared desk, and as what."""

from enum import StrEnum
from typing import NamedTuple


class Role(StrEnum):
    """What a person may do. One may have several, and none includes another: an administrator does not approve."""

    VERIFIER = "verifier"
    REVIEWER = "reviewer"
    OFFICE = "office"
    ADMINISTRATOR = "administrator"
    READER = "reader"


class Person(NamedTuple):
    """Someone with an account. The id is also theirs among lab.yaml's verifiers, and in the list of reviewers."""

    id: str
    name: str
    roles: frozenset[Role]
