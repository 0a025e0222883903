"""Finds out who has sent a request to a shared desk, and turns away whoever has not signed in."""

from contextlib import ExitStack
from http import HTTPStatus
from urllib.parse import quote

from flask import current_app, g, jsonify, redirect, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug import Response

from poverka.accounts.sign_ins import SignIn
from poverka.accounts.store import Account
from poverka.actions.actor import acting_as
from poverka.desk.access import client_address, rule_of
from poverka.desk.pages import current_url, localised, page, previous_url
from poverka.desk.people.cookies import Cookie
from poverka.desk.people.late_form import LateForm
from poverka.desk.state import sharing
from poverka.locale import LANGUAGES
from poverka.metrology.text import _

_PERSON_HEADER = "X-Poverka-Person"  # a script names the person for whom its page was drawn
_OPEN_WITH_TEMPORARY_PASSWORD = ("account.password",)

# What a User-Agent holds for each, in the order of trying: Edge also says Chrome, and Android says Linux.
_BROWSERS = {"Edg": "Edge", "YaBrowser": "Yandex", "Firefox": "Firefox", "Chrome": "Chrome", "Safari": "Safari"}
_SYSTEMS = {name: name for name in ("Windows", "Android", "iPad", "iPhone", "Mac", "Linux")}


def admit() -> ResponseReturnValue | None:
    """Before each request: go on as the person who is signed in, or answer in the route's place."""
    account = _signed_in_account()
    g.language = (account and account.language) or _visitors_language()
    if account is not None:
        g.person = account.person
        g.acting = ExitStack()
        g.acting.enter_context(acting_as(account.person))

    rule = rule_of(current_app.view_functions[request.endpoint]) if request.endpoint else None
    if rule is not None and rule.for_visitors:
        return None
    if account is None or _is_from_another_persons_page(account):
        return _ask_to_sign_in()
    if account.must_choose_password and request.endpoint not in _OPEN_WITH_TEMPORARY_PASSWORD:
        return _ask_to_sign_in() if _is_from_script() else redirect(url_for("account.password"))
    return None


def leave(_error: BaseException | None) -> None:
    """After each request: stop acting in the person's name."""
    if acting := g.pop("acting", None):
        acting.close()


def current_sign_in() -> SignIn | None:
    sign_in: SignIn | None = g.get("sign_in")
    return sign_in


def sign_in_browser(response: Response, account: Account) -> Response:
    """Make a response sign its browser in, in place of whoever was signed in there."""
    if earlier := current_sign_in():
        sharing().sign_ins.end([earlier.id])
    token = sharing().sign_ins.begin(account, client_address(), _browser_name())
    Cookie.SIGN_IN.write(response, token)
    return response


def remember_language(response: Response, language: str) -> None:
    """Keep a choice of language with the person's account; or, for a visitor, in their browser."""
    if sign_in := current_sign_in():
        sharing().accounts.choose_language(sign_in.person_id, language)
    else:
        Cookie.LANGUAGE.write(response, language)


def sign_in_page(then: str, unsent: LateForm | None, fault: object = None) -> str:
    """The form to sign in with. It leads to `then`, or offers to send again a form that came too late."""
    return page(
        "sign_in.html",
        _("Signing in"),
        then=then,
        unsent=unsent,
        fault=fault,
        login=request.form.get("login", "") if fault else "",
        has_accounts=sharing().accounts.has_administrator,
        has_own_certificate=sharing().root_certificate is not None,
    )


def _signed_in_account() -> Account | None:
    is_polling = request.method == "GET" and _is_from_script()
    g.sign_in = sharing().sign_ins.resume(Cookie.SIGN_IN.read(), client_address(), counts_as_use=not is_polling)
    return sharing().accounts.get(g.sign_in.person_id) if g.sign_in else None


def _visitors_language() -> str | None:
    language = Cookie.LANGUAGE.read()
    return language if language in LANGUAGES else None


def _is_from_script() -> bool:
    asks_for_json = request.accept_mimetypes.best == "application/json"
    return asks_for_json or request.headers.get("Sec-Fetch-Dest") == "empty"


def _is_from_another_persons_page(account: Account) -> bool:
    """Whether the page has stayed open while somebody else signed in. Its typing must not be saved as theirs."""
    return request.headers.get(_PERSON_HEADER) not in (None, quote(account.id))


def _ask_to_sign_in() -> ResponseReturnValue:
    if _is_from_script():
        words = localised(_("You are no longer signed in. Sign in again, and what you typed will be saved."))
        return jsonify(refused=[words], sign_in=url_for("signing_in.sign_in")), HTTPStatus.UNAUTHORIZED
    if request.method == "POST":
        return sign_in_page(previous_url(), LateForm.of_request()), HTTPStatus.UNAUTHORIZED
    return redirect(url_for("signing_in.sign_in", then=None if request.path == "/" else current_url()))


def _browser_name() -> str:
    """Such as "Firefox, Windows", by which a person tells their sign-ins apart."""
    agent = request.headers.get("User-Agent", "")
    parts = []
    for names in (_BROWSERS, _SYSTEMS):
        found = [name for sign, name in names.items() if sign in agent]
        parts += found[:1]
    return ", ".join(parts)
