"""In whose name an action is done.

At a shared desk it is the person who is signed in. Anywhere else nobody is named, and git's own settings say who it is.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from poverka import git
from poverka.accounts.people import Person
from poverka.files.problems import refusal
from poverka.git.runner import with_environment
from poverka.metrology.text import _

_actor: ContextVar[Person | None] = ContextVar("actor", default=None)


def placeholder_email(person_id: str) -> str:
    """An address for git, which commits nothing without one. RFC 2606 keeps its domain from ever existing."""
    return f"{person_id}@desk.invalid"


@contextmanager
def acting_as(person: Person) -> Iterator[None]:
    """Do the block's work, and make its commits, in a person's name. Other threads are not affected."""
    email = placeholder_email(person.id)
    identity = {
        "GIT_AUTHOR_NAME": person.name,
        "GIT_AUTHOR_EMAIL": email,
        "GIT_COMMITTER_NAME": person.name,
        "GIT_COMMITTER_EMAIL": email,
    }
    earlier = _actor.get()
    _actor.set(person)
    try:
        with with_environment(identity):
            yield
    finally:
        _actor.set(earlier)


def actor() -> Person | None:
    return _actor.get()


def actor_id() -> str | None:
    person = actor()
    return person.id if person else None


def actor_name(root: Path) -> str | None:
    """The name of the person who acts, or else that of git's user."""
    person = actor()
    return person.name if person else git.answer(root, "config", "user.name")


def verifier_to_write(named: str | None, file: str) -> str | None:
    """The verifier's id for a session's file that is being written, where a form or a workbook has `named` one.

    Whoever is signed in is the verifier, and can put nobody else's name to the work.
    """
    person = actor()
    if person is None:
        return named
    if named not in (None, person.id):
        message = _(
            "this names another verifier, and you are signed in as {name}. Put your name, or leave the work to them",
            name=person.name,
        )
        raise refusal("bad-value", file, message, column="verifier")
    return person.id
