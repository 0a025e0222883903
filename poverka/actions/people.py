"""Giving people accounts at a shared desk. A verifier's account also puts them among lab.yaml's verifiers."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import NamedTuple

from poverka.accounts.people import Person, Role
from poverka.accounts.store import Account, Accounts
from poverka.actions.reviewers import reviewers_of
from poverka.files import disk
from poverka.files.problems import refusal
from poverka.files.yamledit import Keys, with_keys
from poverka.lab import entering, scalars
from poverka.lab.layout import LAB_FILE, REVIEWERS, is_id
from poverka.lab.lock import writing
from poverka.lab.models import Verifier
from poverka.lab.settings import read_settings
from poverka.lab.transactions import change_files
from poverka.metrology.text import _, say


class TypedPerson(NamedTuple):
    """What a form says of a person. The last three are a verifier's."""

    login: str = ""
    name: str = ""
    roles: frozenset[Role] = frozenset()
    title: str = ""
    authorised_until: str = ""
    procedures: str | None = None  # with semicolons between them. None leaves them as they are


def add_person(root: Path, accounts: Accounts, typed: TypedPerson) -> str:
    """Make an account, and return its temporary password."""
    person = _new_person(root, accounts, typed)
    typed = typed._replace(procedures=typed.procedures or None)  # left empty, a listed verifier's stay as they are
    with _among_verifiers(root, person, typed):
        return accounts.add(person)


def change_person(root: Path, accounts: Accounts, typed: TypedPerson) -> None:
    """Change the name and roles of the account whose id is `typed.login`. A former verifier stays in lab.yaml."""
    person = Person(typed.login, _checked_name(typed.name), _checked_roles(typed.roles))
    with _among_verifiers(root, person, typed):
        accounts.change(person.id, person.name, person.roles)


def make_administrator(root: Path, accounts: Accounts, typed: TypedPerson, password: str) -> Account:
    """Make the first account; or, where the login has one, give it a new password and the administrator's role."""
    if existing := accounts.find(typed.login):
        return accounts.make_administrator(existing.person, password)
    person = _new_person(root, accounts, typed._replace(roles=typed.roles | {Role.ADMINISTRATOR}))
    with _among_verifiers(root, person, typed):
        return accounts.make_administrator(person, password)


def people_of_lab(root: Path) -> dict[str, TypedPerson]:
    """The verifiers and reviewers whom the lab's own files name, by id, as a form would show them."""
    people = {}
    for login, verifier in _verifiers_of(root).items():
        until = say(verifier.authorised_until, "ru")
        procedures = "; ".join(verifier.procedures or ())
        roles = frozenset({Role.VERIFIER})
        people[login] = TypedPerson(login, verifier.name, roles, verifier.title or "", until, procedures)
    if (root / REVIEWERS).exists():
        for signer in reviewers_of(root).current.present:
            known = people.get(signer.id, TypedPerson(signer.id, signer.name or signer.id))
            people[signer.id] = known._replace(roles=known.roles | {Role.REVIEWER})
    return people


def _verifiers_of(root: Path) -> dict[str, Verifier]:
    """lab.yaml's verifiers; none while the folder holds no lab."""
    if not (root / LAB_FILE).exists():
        return {}
    return read_settings(_settings_data(root)).verifiers


def _settings_data(root: Path) -> bytes:
    return disk.read_bytes(root, LAB_FILE, disk.MAX_YAML_BYTES)


# Checking what was typed.


def _new_person(root: Path, accounts: Accounts, typed: TypedPerson) -> Person:
    login = disk.composed(typed.login.strip())
    if not is_id(login):
        message = _("a login is one word, of letters, digits, - and _")
        raise refusal("bad-id", "", message, column="login")
    accounts.refuse_taken(login)
    person = Person(login, _checked_name(typed.name), _checked_roles(typed.roles))
    for known in people_of_lab(root).values():
        if accounts.get(known.login) is None:
            _refuse_mistaken_identity(person, known)
    return person


def _refuse_mistaken_identity(person: Person, known: TypedPerson) -> None:
    """One whom the lab knows keeps their id. Under another they could approve their own earlier work."""
    is_same_name = person.name.casefold() == known.name.casefold()
    if person.id == known.login and is_same_name:
        return
    if is_same_name or person.id.casefold() == known.login.casefold():
        message = _(
            "the lab knows {name} by the login {login}. Give both for that person, and neither for anyone else",
            name=known.name,
            login=known.login,
        )
        raise refusal("bad-id", "", message, column="login")


def _checked_name(typed: str) -> str:
    name = _words(typed, "name")
    if not any(character.isalpha() for character in name):
        raise refusal("missing", "", _("the name is empty. Give it as documents should print it"), column="name")
    return name


def _checked_roles(roles: frozenset[Role]) -> frozenset[Role]:
    if not roles:
        raise refusal("missing", "", _("tick at least one role"))
    return roles


def _words(typed: str, box: str) -> str:
    try:
        return scalars.words(typed)
    except scalars.BadValue as bad:
        raise refusal(bad.code, "", bad.message, column=box) from None


# lab.yaml


@contextmanager
def _among_verifiers(root: Path, person: Person, typed: TypedPerson) -> Iterator[None]:
    """Put a verifier into lab.yaml once the block has dealt with their account. A refusal by either changes nothing."""
    if Role.VERIFIER not in person.roles or not (root / LAB_FILE).exists():
        yield
        return
    with writing(root):
        data = _settings_data(root)
        changes = _verifier_changes(read_settings(data).verifiers.get(person.id), person, typed)
        changed = with_keys(data, LAB_FILE, changes).encode()
        read_settings(changed)  # only to refuse what is not sound
        disk.refuse_outside_link(root, LAB_FILE)
        yield
        if changes:
            change_files(root, {LAB_FILE: changed})


def _verifier_changes(listed: Verifier | None, person: Person, typed: TypedPerson) -> dict[Keys, object]:
    """The keys of lab.yaml that differ from what was typed. What is left empty of a listed verifier stays."""
    wanted: dict[str, object] = {"name": person.name}
    if title := _words(typed.title, "title"):
        wanted["title"] = title
    if typed.authorised_until.strip() or listed is None:
        wanted["authorised_until"] = _last_day(typed.authorised_until)

    changes: dict[Keys, object] = {}
    for key, value in wanted.items():
        if listed is None or getattr(listed, key) != value:
            changes["verifiers", person.id, key] = value
    return changes | _changed_procedures(listed, person, typed.procedures)


def _changed_procedures(listed: Verifier | None, person: Person, typed: str | None) -> dict[Keys, object]:
    """An emptied list is removed, which allows every procedure."""
    if typed is None:
        return {}
    procedures = tuple(_words(entry, "procedures") for entry in entering.listed(typed))
    former = listed.procedures if listed else None
    if procedures == (former or ()):
        return {}
    return {("verifiers", person.id, "procedures"): list(procedures) or None}


def _last_day(typed: str) -> date:
    if not typed.strip():
        message = _("say until when this verifier is authorised")
        raise refusal("missing", "", message, column="authorised_until")
    try:
        return scalars.day(typed.strip())
    except scalars.BadValue as bad:
        raise refusal(bad.code, "", bad.message, column="authorised_until") from None
