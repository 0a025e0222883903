"""The screens of a shared desk that need no sign-in: signing in and out, the one-time address, and trusting it."""

from http import HTTPStatus

from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding
from flask import Blueprint, Response, abort, g, make_response, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.accounts.authority import fingerprints
from poverka.actions.people import TypedPerson, make_administrator
from poverka.desk.access import allow_visitors, client_address
from poverka.desk.pages import is_desk_path, page
from poverka.desk.people.admission import current_sign_in, sign_in_browser, sign_in_page
from poverka.desk.people.cookies import Cookie
from poverka.desk.people.late_form import LateForm
from poverka.desk.people.person_form import form_context, typed_new_password, typed_person, without_account
from poverka.desk.state import desk, sharing
from poverka.desk.turns import takes_own_turn
from poverka.files.problems import LabError, Problem, collected
from poverka.metrology.text import _

ONE_TIME_PATH = "/administrator"

_STATUS_OF_CODE = {"too-many-guesses": HTTPStatus.TOO_MANY_REQUESTS}

blueprint = Blueprint("signing_in", __name__)


@blueprint.route("/sign-in", methods=["GET", "POST"])
@allow_visitors
@takes_own_turn
def sign_in() -> ResponseReturnValue:
    """Ask for a login and a password. `then` is the page to go on to."""
    asked = request.values.get("then", "")
    then = asked if is_desk_path(asked) else url_for("today.show")
    unsent = LateForm.parse(request.form.get("unsent", ""))
    if request.method != "POST":
        return sign_in_page(then, unsent)

    login = request.form.get("login", "")
    try:
        account = sharing().accounts.check_password(login, request.form.get("password", ""), client_address())
    except LabError as error:
        (problem,) = error.problems
        return sign_in_page(then, unsent, problem.message), _STATUS_OF_CODE.get(problem.code, HTTPStatus.UNAUTHORIZED)

    if unsent is None or account.must_choose_password:
        return sign_in_browser(redirect(then), account)
    g.person = account.person
    g.language = account.language
    offer = page("send_again.html", _("You are signed in again"), unsent=unsent, then=then)
    return sign_in_browser(make_response(offer), account)


@blueprint.post("/sign-out")
@allow_visitors
@takes_own_turn
def sign_out() -> ResponseReturnValue:
    if ending := current_sign_in():
        sharing().sign_ins.end([ending.id])
    response = redirect(url_for("signing_in.sign_in"))
    Cookie.SIGN_IN.delete(response)
    return response


@blueprint.route(f"{ONE_TIME_PATH}/<token>", methods=["GET", "POST"])
@allow_visitors
def administrator(token: str) -> ResponseReturnValue:
    """Make the first account, or let an administrator in again. The query's `login` is one whom the lab knows."""
    accounts = sharing().accounts
    sharing().one_time.require(token)
    known = without_account()
    typed = known.get(request.args.get("login", ""), TypedPerson())
    problems: list[Problem] = []
    if request.method == "POST":
        typed = typed_person()
        with collected(problems), sharing().one_time.spending(token):
            account = make_administrator(desk().root, accounts, typed, typed_new_password())
            first_screen = "people.show" if desk().started else "setup.start"
            return sign_in_browser(redirect(url_for(first_screen)), account)

    html = page(
        "administrator.html",
        _("A new password for an administrator") if accounts.all() else _("The first account"),
        typed=typed,
        known=known,
        administrators=[account for account in accounts.all() if account.is_administrator],
        has_own_certificate=sharing().root_certificate is not None,
        **form_context(problems),
    )
    return html, HTTPStatus.UNPROCESSABLE_ENTITY if problems else HTTPStatus.OK


@blueprint.get("/trust")
@allow_visitors
def trust() -> ResponseReturnValue:
    """How to make a computer or a tablet trust the desk's own certificate."""
    marks = fingerprints(_root_certificate())
    return page("trust.html", _("Trust this desk, once on each computer"), fingerprints=marks, address=request.host_url)


@blueprint.get("/trust/poverka-desk.crt")
@allow_visitors
def root_certificate() -> ResponseReturnValue:
    """The certificate to trust. An iPad offers to install it by this type, and Windows by its file's ending."""
    return Response(_root_certificate().public_bytes(Encoding.DER), mimetype="application/x-x509-ca-cert")


def _root_certificate() -> x509.Certificate:
    return sharing().root_certificate or abort(404)
