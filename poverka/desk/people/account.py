"""A person's own account at a shared desk: their password, their sign-ins, and their reviewer's key."""

from dataclasses import replace
from http import HTTPStatus

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.accounts.store import Account
from poverka.desk.access import ANY_ROLE, allow, client_address, signed_in
from poverka.desk.pages import page
from poverka.desk.people.admission import current_sign_in, sign_in_browser
from poverka.desk.people.person_form import form_context, typed_new_password
from poverka.desk.state import Tone, desk, sharing
from poverka.desk.turns import takes_own_turn
from poverka.files.problems import LabError, Problem, collected
from poverka.metrology.text import _

blueprint = Blueprint("account", __name__)


@blueprint.get("/account")
@allow(*ANY_ROLE)
def show() -> ResponseReturnValue:
    account = _own_account()
    return page(
        "account.html",
        account.name,
        account=account,
        sign_ins=sharing().sign_ins.of(account.id),
        this_sign_in=current_sign_in(),
        **form_context([]),
    )


@blueprint.route("/account/password", methods=["GET", "POST"])
@allow(*ANY_ROLE)
@takes_own_turn
def password() -> ResponseReturnValue:
    """Change one's password, or put one's own in place of a temporary one. One's other sign-ins end."""
    account = _own_account()
    problems: list[Problem] = []
    if request.method == "POST":
        with collected(problems):
            new = typed_new_password()
            old = None if account.must_choose_password else _checked_old_password(account)
            changed = sharing().accounts.change_password(account, old, new)
            desk().tell(Tone.GOOD, _("Your password is changed. On other computers you are signed out."))
            return sign_in_browser(redirect(url_for("today.show")), changed)

    title = _("Choose your own password") if account.must_choose_password else _("Change the password")
    html = page("password.html", title, account=account, **form_context(problems))
    return html, HTTPStatus.UNPROCESSABLE_ENTITY if problems else HTTPStatus.OK


@blueprint.post("/account/sign-ins")
@allow(*ANY_ROLE)
@takes_own_turn
def end_sign_ins() -> ResponseReturnValue:
    """End those of one's own sign-ins that the form names."""
    own = {sign_in.id for sign_in in sharing().sign_ins.of(signed_in().id)}
    sharing().sign_ins.end(own.intersection(request.form.getlist("sign_in")))
    return redirect(url_for("account.show"))


def _own_account() -> Account:
    account = sharing().accounts.get(signed_in().id)
    assert account, "an account is ended, but never deleted"
    return account


def _checked_old_password(account: Account) -> str:
    old = request.form.get("old_password", "")
    try:
        sharing().accounts.check_password(account.id, old, client_address())
    except LabError as error:
        raise LabError(replace(error.problems[0], column="old_password")) from None
    return old
