"""Who is asking, and what they may do.

Every route says with `@allow` whom it serves, and one that does not is refused to all. On one's own desk nobody signs
in, and every role is allowed.
"""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple, TypeVar

from flask import current_app, g, request

from poverka.accounts.people import Person, Role
from poverka.desk.state import desk, sharing
from poverka.files.problems import refusal
from poverka.metrology.text import _
from poverka.signatures.keys import PrivateKey, PublicKey

__all__ = ["ANY_ROLE", "Person", "Role"]

ANY_ROLE = tuple(Role)
FORBIDDEN = "forbidden"  # the problem's code

_View = TypeVar("_View", bound=Callable[..., Any])


class Rule(NamedTuple):
    """Whom a route serves."""

    to_see: frozenset[Role]
    to_post: frozenset[Role]
    for_visitors: bool = False  # who have not signed in


def allow(*roles: Role, to_post: Collection[Role] | None = None) -> Callable[[_View], _View]:
    """Open a route to those who have any of `roles`. `to_post` are those who may send its form, if they are fewer."""
    rule = Rule(frozenset(roles), frozenset(roles if to_post is None else to_post))

    def mark(view: _View) -> _View:
        vars(view)["access_rule"] = rule
        return view

    return mark


def allow_visitors(view: _View) -> _View:
    """Open a route to everyone, even before they sign in. It must show nothing of the lab's work."""
    vars(view)["access_rule"] = Rule(frozenset(ANY_ROLE), frozenset(ANY_ROLE), for_visitors=True)
    return view


def rule_of(view: Callable[..., Any]) -> Rule | None:
    rule: Rule | None = getattr(view, "access_rule", None)
    return rule


def person() -> Person | None:
    """Who is signed in. None on one's own desk, and for a visitor."""
    asker: Person | None = g.get("person")
    return asker


def signed_in() -> Person:
    """The person, in a route that only a shared desk has."""
    asker = person()
    assert asker, "a visitor is turned away before any route that is not for visitors"
    return asker


def client_address() -> str:
    """The address of the computer that is asking."""
    return request.remote_addr or ""


def may(*roles: str) -> bool:
    """Whether the person has any of these roles. Templates have it too, and name a role as text: may("office")."""
    wanted = {Role(role) for role in roles}
    asker = person()
    if asker is None:
        return desk().sharing is None
    return not asker.roles.isdisjoint(wanted)


def may_see(endpoint: str) -> bool:
    """Whether the person may open a screen. Templates ask it before they show a link."""
    rule = rule_of(current_app.view_functions[endpoint])
    return rule is not None and (rule.for_visitors or may(*rule.to_see))


def may_post(endpoint: str) -> bool:
    """Whether the person may send a form to a route. Templates ask it before they show a button."""
    rule = rule_of(current_app.view_functions[endpoint])
    return rule is not None and (rule.for_visitors or may(*rule.to_post))


def enforce_roles() -> None:
    """Refuse the request unless its route is open to the person."""
    if request.endpoint is None:  # there is no such page, which Flask goes on to say
        return
    is_allowed = may_see if request.method in ("GET", "HEAD") else may_post
    if not is_allowed(request.endpoint):
        raise refusal(FORBIDDEN, "", _("your roles do not allow this. An administrator can give you another"))


def reviewer_key(password: str) -> PrivateKey:
    """The signed-in reviewer's key, for their password. Raises LabError for a wrong one."""
    asker = person()
    if asker is None:
        raise refusal(FORBIDDEN, "", _("only a reviewer who is signed in has a key at the desk"))
    return sharing().accounts.reviewer_key(asker.id, password, client_address())


def reviewer_public_key(person_id: str) -> PublicKey | None:
    """The public half of the key that the desk keeps for a reviewer, if it keeps one."""
    account = sharing().accounts.get(person_id) if desk().sharing else None
    return account.reviewer_key if account else None
