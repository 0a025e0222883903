"""Whose a piece of work is, at a shared desk. On one's own desk, all of it is one's own.

A session is its verifier's. A card, a setting, a register number or an annulment belongs to whoever last changed it at
the desk, and a request to whoever sent it. Where none of that is known, it is nobody's, and anybody may send it.
"""

from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property

from flask import Response, request

from poverka.accounts.store import Account
from poverka.desk.access import person
from poverka.desk.pages import page, previous_url
from poverka.desk.state import desk, sharing
from poverka.files import disk
from poverka.files.problems import LabError, refusal
from poverka.lab.layout import (
    ADDED_LATER,
    CUSTOMERS,
    INSTRUMENTS,
    LAB_FILE,
    ORDERS,
    PROCEDURES,
    RECORD,
    SESSION,
    is_inside,
    name_in_session,
    session_at,
    session_folder,
)
from poverka.lab.transactions import changed_files
from poverka.metrology.text import _
from poverka.sending.branch_reports import BranchReport, reports_of
from poverka.sending.branches import Branches
from poverka.sending.clone import Clone
from poverka.sending.notes import Note, Notes
from poverka.sending.open_requests import session_value
from poverka.sending.unsent_notes import note_unsent, unsent_notes

_CONFIRMED = "for_another"  # the box of the form that asks

People = frozenset[str]  # their ids


def watch_changes() -> None:
    """Before each request: begin the list of the files that it changes."""
    changed_files.set([])


def note_changes(response: Response) -> Response:
    """After each request: note who wrote its cards, settings, numbers and annulments."""
    places = set()
    for file in map(disk.composed, changed_files.get() or ()):
        if file == LAB_FILE or is_inside(file, INSTRUMENTS, PROCEDURES, CUSTOMERS, ORDERS):
            places.add(file)
        elif name_in_session(file) in ADDED_LATER:
            places.add(str(session_folder(file)))
    changed_files.set(None)
    if places and (signed_in := person()):
        with suppress(LabError):  # a lab with no history sends nothing
            note_unsent(Clone(desk().root), places, Note(author=signed_in.id, withdrawn=False))
    return response


def all_accounts() -> list[Account]:
    """There are none on one's own desk."""
    return sharing().accounts.all() if desk().sharing else []


class Owners:
    """Answers for the lab as it is during one request."""

    def __init__(self) -> None:
        self._root = desk().root
        self._person = person()

    @cached_property
    def _notes(self) -> Notes | None:
        try:
            return unsent_notes(Clone(self._root))
        except LabError:
            return None

    def note_on(self, path: str) -> Note:
        return self._notes.of(path) if self._notes else Note()

    def of_place(self, path: str) -> People:
        """Of a session's folder, or of any other file."""
        if self._person is None:
            return People()
        if session_at(path) and not any(self._has(f"{path}/{name}") for name in ADDED_LATER):
            return self._verifier_of(path)
        return _known([self.note_on(path).get("author")])

    def of_request(self, branch: BranchReport) -> People:
        if self._person is None:
            return People()
        people = _known(sender.id for sender in branch.senders)
        for folder in branch.folders:
            if f"{folder}/{RECORD}" in branch.files or not branch.files:
                people |= self._verifier_of(folder)
        return people

    def is_anothers(self, owners: People) -> bool:
        return self._person is not None and bool(owners) and self._person.id not in owners

    def is_nobodys(self, owners: People) -> bool:
        return self._person is not None and not owners

    def names(self, owners: People) -> list[str]:
        return sorted(self._names.get(owner, owner) for owner in owners)

    @cached_property
    def _names(self) -> dict[str, str]:
        verifiers = desk().open_ledger().repository.settings.verifiers
        names = {verifier: details.name for verifier, details in verifiers.items()}
        return names | {account.id: account.name for account in all_accounts()}

    def is_draft(self, path: str) -> bool:
        return session_at(path) is not None and self._has(f"{path}/{SESSION}") and not self._has(f"{path}/{RECORD}")

    def _has(self, file: str) -> bool:
        return disk.size_of(self._root, file) is not None

    def _verifier_of(self, folder: str) -> People:
        try:
            data = disk.read_bytes(self._root, f"{folder}/{SESSION}", disk.MAX_YAML_BYTES)
        except LabError:
            return People()
        return _known([session_value(data, "verifier")])


def _known(ids: Iterable[str | None]) -> People:
    return People(filter(None, ids))


def refuse_anothers_drafts(paths: Iterable[str]) -> None:
    """Sending seals a draft in its verifier's name, so nobody else may."""
    owners = Owners()
    for path in filter(owners.is_draft, paths):
        whose = owners.of_place(path)
        if owners.is_anothers(whose):
            message = _(
                "this draft is the work of {names}, and nobody else sends it. To take it over, choose yourself as its "
                "verifier",
                names=owners.names(whose),
            )
            raise refusal("forbidden", path, message)


def question_about(*names: str) -> str | None:
    """The page that asks before another person's work is sent, withdrawn or reopened; None if there is no need.

    `names` are those of requests, sessions' folders and other files. The page sends this very form again.
    """
    if person() is None or _CONFIRMED in request.form:
        return None
    owners = Owners()
    branches = reports_of(Branches(Clone(desk().root)))
    others: set[str] = set()
    for name in names:
        holders = [branch for branch in branches if name == branch.branch or name in branch.folders]
        whose = owners.of_request(holders[0]) if holders else owners.of_place(name)
        others |= whose if owners.is_anothers(whose) else set()
    if not others:
        return None
    fields = [*request.form.items(multi=True), (_CONFIRMED, "on")]
    title = _("This is another person's work")
    people = owners.names(People(others))
    return page(
        "anothers_work.html",
        title,
        people=people,
        fields=fields,
        address=request.script_root + request.path,
        back=previous_url(),
    )
