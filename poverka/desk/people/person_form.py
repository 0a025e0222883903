"""What the screens about people share: the words for the roles, and reading their forms. See person_form.html."""

from collections.abc import Sequence
from typing import NamedTuple

from flask import request

from poverka.accounts import passwords
from poverka.accounts.people import Role
from poverka.actions.people import TypedPerson, people_of_lab
from poverka.desk.boxes import Box
from poverka.desk.cards.procedure_ticks import offer_procedures
from poverka.desk.pages import localised
from poverka.desk.problem_lines import sentences
from poverka.desk.state import desk, sharing
from poverka.files.problems import LabError, Problem, refusal
from poverka.metrology.text import Text, _
from poverka.procedures.catalogue import LabCatalogue


class RoleWords(NamedTuple):
    name: Text
    meaning: Text


ROLE_WORDS = {
    Role.VERIFIER: RoleWords(_("Verifier"), _("adds instruments, types readings and sends them for review")),
    Role.REVIEWER: RoleWords(_("Reviewer"), _("approves or returns the work of others")),
    Role.OFFICE: RoleWords(_("Office"), _("adds instruments, exports, enters numbers, prints and hands over")),
    Role.ADMINISTRATOR: RoleWords(_("Administrator"), _("looks after people, the lab's details and its copies")),
    Role.READER: RoleWords(_("Reader"), _("sees instruments and documents, and changes nothing")),
}


def typed_person() -> TypedPerson:
    """The person in the form that was sent."""
    ticked = request.form.getlist("role")
    return TypedPerson(
        login=request.form.get("login", ""),
        name=request.form.get("name", ""),
        roles=frozenset(role for role in Role if role in ticked),
        title=request.form.get("title", ""),
        authorised_until=request.form.get("authorised_until", ""),
        procedures=request.form.get("procedures"),
    )


def typed_new_password() -> str:
    password = request.form.get("password", "")
    if password != request.form.get("password_again"):
        raise refusal("bad-value", "", _("the two passwords differ. Type both again"), column="password_again")
    return password


def known_to_lab() -> dict[str, TypedPerson]:
    """The lab's verifiers and reviewers. Empty while its details are broken, when accounts must still be managed."""
    try:
        return people_of_lab(desk().root)
    except LabError:
        return {}


def without_account() -> dict[str, TypedPerson]:
    """Those whom the lab knows and the desk does not."""
    return {login: known for login, known in known_to_lab().items() if sharing().accounts.get(login) is None}


def _procedures_box(typed: TypedPerson) -> Box:
    box = Box("procedures", localised(_("Procedures that they may work by")), typed.procedures or "", kind="list")
    return offer_procedures(box, LabCatalogue(desk().root).readable().values())


def form_context(problems: Sequence[Problem]) -> dict[str, object]:
    """What the macros of person_form.html need."""
    return {
        "role_words": ROLE_WORDS,
        "shortest_password": passwords.SHORTEST,
        "procedures_box": _procedures_box,
        "faults": {problem.column: problem.message for problem in problems},
        "problems": sentences(problems),
    }
