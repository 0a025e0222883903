"""Puts the screens together, serves their styles, and turns every refusal into a page."""

import traceback
from importlib.util import find_spec
from pathlib import Path

from flask import Flask, abort, g, jsonify, redirect, request, send_file, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from poverka.bundle import BUNDLE
from poverka.desk import drafts, exchange, instruments, sessions, setup, today
from poverka.desk.pages import back, page, said, sentences
from poverka.desk.state import Desk
from poverka.files import disk
from poverka.files.problems import LabError, Problem, refusal
from poverka.locale import LANGUAGES
from poverka.metrology.text import _

MOST_BYTES = 25 * disk.MB  # in one request
_TYPES = {".css": "text/css", ".js": "text/javascript", ".woff2": "font/woff2", ".svg": "image/svg+xml"}


def _assets() -> dict[str, Path]:
    """The desk's own, the site's, and the theme's as it is installed."""
    spec = find_spec("material")
    theme = Path(str(spec and spec.origin)).with_name("templates")
    styles = {f"{name}.css": next(theme.glob(f"assets/stylesheets/{name}.*.css")) for name in ("main", "palette")}
    own = [*Path(__file__).with_name("static").iterdir(), *(BUNDLE / "site_templates/assets").iterdir()]
    return {path.name: path for path in own} | styles | {"logo.svg": theme / ".icons/material/scale-balance.svg"}


def _as_refusal(error: Exception) -> tuple[list[Problem], int]:
    if isinstance(error, LabError):
        return error.problems, 409 if error.problems[0].code == "conflict" else 422
    if isinstance(error, HTTPException):
        large = _("this is over {limit} MB, which is the most that the desk takes", limit=MOST_BYTES // disk.MB)
        words = large if error.code == 413 else _("there is no such page. It may have been renamed or deleted")
        return refusal("request", "", words).problems, error.code or 400
    if isinstance(error, OSError):
        words = _(
            "{file}: {reason}. Check the free space and the permissions, and close any program that holds it.",
            file=error.filename or "poverka",
            reason=error.strerror or str(error),
        )
        return refusal("disk", "", words).problems, 503
    traceback.print_exception(error)
    words = _("This is a fault in poverka itself, not in your files: {error}. Please report it.", error=repr(error))
    return refusal("fault", "", words).problems, 500


def application(desk: Desk) -> Flask:
    app, assets = Flask(__name__, static_folder=None, template_folder=None), _assets()
    app.extensions["desk"] = desk
    app.config.update(MAX_CONTENT_LENGTH=MOST_BYTES, MAX_FORM_PARTS=10_000)
    for screens in (today, instruments, sessions, drafts, exchange, setup):
        app.register_blueprint(screens.screens)

    @app.get("/assets/<name>")
    def asset(name: str) -> ResponseReturnValue:
        path = assets.get(name) or abort(404)
        return send_file(path, _TYPES.get(path.suffix, "text/plain"), max_age=86400)

    @app.post("/language")
    def language() -> ResponseReturnValue:
        desk.chosen = next(own for own in LANGUAGES if own != desk.language)
        return redirect(back())

    @app.before_request
    def take_turn() -> ResponseReturnValue | None:
        if request.endpoint not in ("asset", "today.matters"):
            g.turn = desk.turn.acquire()
        if not desk.started and request.endpoint not in ("asset", "language", "setup.start", "setup.join"):
            return redirect(url_for("setup.start"))
        return None

    @app.teardown_request
    def give_way(_error: BaseException | None) -> None:
        if g.pop("turn", False):
            desk.turn.release()

    @app.errorhandler(Exception)
    def refuse(error: Exception) -> ResponseReturnValue:
        problems, status = _as_refusal(error)
        if request.accept_mimetypes.best == "application/json":
            return jsonify(refused=list(map(said, sentences(problems)))), status
        return page("refusal", _("It was not done"), lines=sentences(problems), back=back()), status

    return app
