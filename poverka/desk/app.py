"""Puts the screens together as a Flask application, serves their styles, and turns every refusal into a page."""

import traceback
from collections.abc import Iterable
from http import HTTPStatus
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from flask import Flask, abort, jsonify, redirect, request, send_file, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from poverka.bundle import BUNDLE
from poverka.desk.access import FORBIDDEN, allow_visitors, enforce_roles, may_see
from poverka.desk.cards import instruments, next_instrument, renaming
from poverka.desk.documents import corrections, exchange, sessions
from poverka.desk.office import customers, entries, intake, lists, numbers, orders
from poverka.desk.overview import built_site, dues, reports, today
from poverka.desk.pages import localised, page, previous_url
from poverka.desk.people import account, administration, admission, signing_in
from poverka.desk.problem_lines import sentences
from poverka.desk.procedures import editor, examples, listing, steps
from poverka.desk.readings import drafts, keystrokes, tray_loading, trays
from poverka.desk.requests import choices, mending, owners, review, reviewers, unsent_changes
from poverka.desk.settings import backups, own_fields, public_site, setup
from poverka.desk.state import Desk, desk, sharing
from poverka.desk.turns import BUSY, takes_own_turn
from poverka.files import disk, system_errors
from poverka.files.problems import LabError, Problem, refusal
from poverka.lab.layout import TEMPLATES
from poverka.locale import LANGUAGES
from poverka.metrology.text import _

MOST_BYTES = 25 * disk.MB  # in one request

_MOST_FORM_PARTS = 10_000
_ASSET_TYPES = {".css": "text/css", ".js": "text/javascript", ".woff2": "font/woff2", ".svg": "image/svg+xml"}
_ASSET_LIFETIME = 24 * 60 * 60  # seconds in a browser's cache; each launch has other addresses anyway

_STATUS_OF_CODE = {
    "conflict": HTTPStatus.CONFLICT,
    FORBIDDEN: HTTPStatus.FORBIDDEN,
    BUSY: HTTPStatus.SERVICE_UNAVAILABLE,
}

# The modules that have a blueprint, a line for each folder. Their order does not matter.
_SCREENS = (
    (today, dues, reports, built_site),
    (instruments, next_instrument, renaming),
    (drafts, keystrokes, trays, tray_loading),
    (sessions, corrections, exchange),
    (choices, unsent_changes, mending, review, reviewers),
    (lists, entries, numbers, orders, intake, customers),
    (listing, editor, examples, steps),
    (setup, own_fields, public_site, backups),
)
_SHARED_DESKS_SCREENS = (signing_in, account, administration)

_ENDPOINTS_WITHOUT_LAB = ("asset", "language", "setup.start", "setup.join", "backups.restore_lab")
_BLUEPRINTS_WITHOUT_LAB = ("signing_in", "account", "people")


def application(running_desk: Desk) -> Flask:
    """The desk's application. server.py puts a guard before it, which checks where a request comes from."""
    app = Flask(__name__, static_folder=None, template_folder=None)
    app.extensions["desk"] = running_desk
    app.config.update(MAX_CONTENT_LENGTH=MOST_BYTES, MAX_FORM_PARTS=_MOST_FORM_PARTS)
    for folder in _SCREENS:
        _register(app, folder)
    if running_desk.sharing:
        _share(app)
    _serve_assets(app)
    app.add_url_rule("/language", "language", _switch_language, methods=["POST"])
    app.before_request(enforce_roles)
    app.before_request(running_desk.turns.begin)
    app.before_request(_require_lab)
    app.teardown_request(running_desk.turns.end)
    app.register_error_handler(Exception, _answer_error)
    return app


def _register(app: Flask, screens: Iterable[ModuleType]) -> None:
    for module in screens:
        app.register_blueprint(module.blueprint)


def _share(app: Flask) -> None:
    """Add what only a shared desk has. Its check of the sign-in comes before every other check."""
    _register(app, _SHARED_DESKS_SCREENS)
    app.before_request(owners.watch_changes)
    app.after_request(owners.note_changes)
    app.before_request(admission.admit)
    app.teardown_request(admission.leave)
    app.url_defaults(_mark_asset_with_launch)


def _mark_asset_with_launch(endpoint: str, values: dict[str, object]) -> None:
    if endpoint == "asset":
        values["launch"] = sharing().launch


def _serve_assets(app: Flask) -> None:
    assets = _find_assets()

    @app.get("/assets/<name>")
    @allow_visitors
    def asset(name: str) -> ResponseReturnValue:
        if name not in assets:
            abort(404)
        path = assets[name]
        return send_file(path, _ASSET_TYPES.get(path.suffix, "text/plain"), max_age=_ASSET_LIFETIME)


def _find_assets() -> dict[str, Path]:
    """The files under /assets/, by name: the desk's, the site's, and the theme's as it is installed."""
    assets = {}
    for folder in (Path(__file__).with_name("static"), BUNDLE / TEMPLATES / "assets"):
        for path in folder.iterdir():
            assets[path.name] = path

    material = find_spec("material")
    assert material and material.origin, "mkdocs-material is a dependency"
    theme = Path(material.origin).with_name("templates")
    for name in ("main", "palette"):
        assets[f"{name}.css"] = next(theme.glob(f"assets/stylesheets/{name}.*.css"))
    assets["logo.svg"] = theme / ".icons/material/scale-balance.svg"
    return assets


@allow_visitors
@takes_own_turn
def _switch_language() -> ResponseReturnValue:
    other = next(language for language in LANGUAGES if language != desk().language)
    response = redirect(previous_url())
    if desk().sharing:
        admission.remember_language(response, other)
    else:
        desk().chosen_language = other
    return response


def _require_lab() -> ResponseReturnValue | None:
    """Until the folder holds a lab, every screen leads to starting one."""
    if desk().started or request.endpoint in _ENDPOINTS_WITHOUT_LAB or request.blueprint in _BLUEPRINTS_WITHOUT_LAB:
        return None
    if not may_see("setup.start"):
        raise refusal("no-lab", "", _("the lab is not started yet. An administrator does that first"))
    return redirect(url_for("setup.start"))


def _answer_error(error: Exception) -> ResponseReturnValue:
    """Say why a request was not done: as JSON to a script, and else as a page."""
    problems, status = _explain(error)
    if status == HTTPStatus.INTERNAL_SERVER_ERROR:
        traceback.print_exception(error)
    lines = sentences(problems)
    if request.accept_mimetypes.best == "application/json":
        return jsonify(refused=[localised(line) for line in lines]), status
    return page("refusal.html", _("It was not done"), lines=lines, back=previous_url()), status


def _explain(error: Exception) -> tuple[list[Problem], int]:
    """Any error as problems, with its HTTP status. draft.js asks the verifier after a 409, and retries a 503."""
    if isinstance(error, LabError):
        return error.problems, _STATUS_OF_CODE.get(error.problems[0].code, HTTPStatus.UNPROCESSABLE_ENTITY)

    if isinstance(error, HTTPException):
        if error.code == HTTPStatus.REQUEST_ENTITY_TOO_LARGE:
            message = _("this is over {limit} MB, which is the most that the desk takes", limit=MOST_BYTES // disk.MB)
        else:
            message = _("there is no such page. It may have been renamed or deleted")
        return [Problem("request", "", message)], error.code or HTTPStatus.BAD_REQUEST

    if isinstance(error, OSError):
        return [Problem("disk", "", system_errors.explained(error))], HTTPStatus.SERVICE_UNAVAILABLE

    message = _("This is a fault in poverka itself, not in your files: {error}. Please report it.", error=repr(error))
    return [Problem("fault", "", message)], HTTPStatus.INTERNAL_SERVER_ERROR
