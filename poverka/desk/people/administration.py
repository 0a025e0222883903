"""The administrator's screens at a shared desk: adding people, their roles, resetting passwords, ending accounts."""

from http import HTTPStatus

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka import git
from poverka.accounts.store import TEMPORARY_PASSWORD_LIFETIME, Account
from poverka.actions.people import TypedPerson, add_person, change_person
from poverka.desk.access import Role, allow, signed_in
from poverka.desk.pages import page, telling_refusal
from poverka.desk.people.admission import current_sign_in
from poverka.desk.people.person_form import form_context, known_to_lab, typed_person, without_account
from poverka.desk.state import Tone, desk, sharing
from poverka.desk.turns import takes_own_turn
from poverka.files.problems import Problem, collected, refusal
from poverka.metrology.text import Text, _

blueprint = Blueprint("people", __name__)


@blueprint.get("/people")
@allow(Role.ADMINISTRATOR)
def show() -> ResponseReturnValue:
    """Everyone who has an account, and those whom the lab knows and who have none."""
    accounts = sharing().accounts.all()
    return page(
        "people.html",
        _("People"),
        accounts=accounts,
        sign_ins={account.id: sharing().sign_ins.of(account.id) for account in accounts},
        known=without_account(),
        listed_verifiers=_listed_verifiers(),
        address=sharing().address(),
        has_own_certificate=sharing().root_certificate is not None,
        **form_context([]),
    )


@blueprint.route("/new-person", methods=["GET", "POST"])
@allow(Role.ADMINISTRATOR)
def add() -> ResponseReturnValue:
    """Make an account. The query's `login` is one whom the lab knows already."""
    typed = without_account().get(request.args.get("login", ""), TypedPerson())
    problems: list[Problem] = []
    if request.method == "POST":
        typed = typed_person()
        with collected(problems):
            before = known_to_lab()
            password = add_person(desk().root, sharing().accounts, typed)
            _tell_password(_("{name} has an account.", name=typed.name), typed.login.strip(), password)
            _tell_if_lab_changed(before)
            return redirect(url_for("people.show"))
    return _person_page(_("Add a person"), None, typed, problems)


@blueprint.route("/people/<person_id>", methods=["GET", "POST"])
@allow(Role.ADMINISTRATOR)
def change(person_id: str) -> ResponseReturnValue:
    """One person's name and roles, with all else that can be done to their account."""
    account = _account(person_id)
    before = known_to_lab()
    typed = before.get(account.id, TypedPerson(account.id))._replace(name=account.name, roles=account.roles)
    problems: list[Problem] = []
    if request.method == "POST":
        typed = typed_person()._replace(login=account.id)
        with collected(problems):
            change_person(desk().root, sharing().accounts, typed)
            desk().tell(Tone.GOOD, _("The account of {name} is saved.", name=typed.name))
            _tell_if_lab_changed(before)
            has_stepped_down = account.id == signed_in().id and Role.ADMINISTRATOR not in typed.roles
            return redirect(url_for("today.show" if has_stepped_down else "people.show"))
    return _person_page(account.name, account, typed, problems)


@blueprint.post("/people/<person_id>/reset")
@allow(Role.ADMINISTRATOR)
@takes_own_turn
def reset(person_id: str) -> ResponseReturnValue:
    """Give somebody else a temporary password. That also brings back an ended account."""
    account = _account(person_id)
    with telling_refusal():
        _refuse_own(account)
        password = sharing().accounts.reset(account.id, by=signed_in())
        _tell_password(_("{name} has a new temporary password.", name=account.name), account.id, password)
    return redirect(url_for("people.show"))


@blueprint.post("/people/<person_id>/end")
@allow(Role.ADMINISTRATOR)
@takes_own_turn
def end(person_id: str) -> ResponseReturnValue:
    account = _account(person_id)
    with telling_refusal():
        _refuse_own(account)
        sharing().accounts.end(account.id)
        desk().tell(Tone.GOOD, _("{name} can no longer sign in. All their work stays.", name=account.name))
    return redirect(url_for("people.show"))


@blueprint.post("/people/<person_id>/sign-ins")
@allow(Role.ADMINISTRATOR)
@takes_own_turn
def end_sign_ins(person_id: str) -> ResponseReturnValue:
    """End those of a person's sign-ins that the form names."""
    theirs = {sign_in.id for sign_in in sharing().sign_ins.of(_account(person_id).id)}
    sharing().sign_ins.end(theirs.intersection(request.form.getlist("sign_in")))
    return redirect(url_for("people.change", person_id=person_id))


def _account(person_id: str) -> Account:
    return sharing().accounts.get(person_id) or abort(404)


def _refuse_own(account: Account) -> None:
    if account.id == signed_in().id:
        raise refusal("forbidden", "", _("this is your own account. Only another administrator can do that to it"))


def _listed_verifiers() -> set[str]:
    return {login for login, known in known_to_lab().items() if Role.VERIFIER in known.roles}


def _person_page(
    title: object, account: Account | None, typed: TypedPerson, problems: list[Problem]
) -> ResponseReturnValue:
    html = page(
        "person.html",
        title,
        account=account,
        typed=typed,
        sign_ins=sharing().sign_ins.of(account.id) if account else [],
        this_sign_in=current_sign_in(),
        **form_context(problems),
    )
    return html, HTTPStatus.UNPROCESSABLE_ENTITY if problems else HTTPStatus.OK


def _tell_password(headline: Text, login: str, password: str) -> None:
    lines = [
        _("Login: `{login}`", login=login),
        _("Temporary password: `{password}`", password=password),
        _(
            "Hand it over yourself: it is shown only now. It is good for {days} days, and only for choosing one's own.",
            days=TEMPORARY_PASSWORD_LIFETIME.days,
        ),
    ]
    desk().tell(Tone.GOOD, headline, lines)


def _tell_if_lab_changed(before: dict[str, TypedPerson]) -> None:
    """Before the lab's first commit there is nothing to send: its details go with whatever is sent first."""
    if known_to_lab() != before and git.head_commit(desk().root) is not None:
        desk().tell(Tone.WARN, _("The lab's list of verifiers has changed. Send the lab's details from Today."))
