"""Serves the lab's site behind the desk's sign-in.

Its pages share the desk's origin, and some of their markup is the lab's, as a chart's is. So they run only poverka's
own scripts and none inline, fetch nothing, and send a form nowhere but into the site.
"""

import re
import time
from http import HTTPStatus
from pathlib import PurePosixPath

from flask import Blueprint, Response, abort, redirect, request, send_from_directory, url_for
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from poverka.desk.access import ANY_ROLE, allow
from poverka.desk.pages import localised, page
from poverka.desk.state import desk
from poverka.metrology.text import _

blueprint = Blueprint("built_site", __name__)

_HOME = "index.html"
_PATIENCE = 2.0  # seconds for which a request waits for a build
_REFRESH_PERIOD = "2"  # seconds
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".pdf": "application/pdf",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".jpg": "image/jpeg",
    ".jpeg": "image/jpeg",
    ".woff2": "font/woff2",
}
_OWN_SCRIPT = re.compile(r"site\.js|[a-z]+/rows\.js|assets/poverka/(list|lean|session|calculator|answer|built)\.js")
# The theme's scripts. The policy would block them, and site_frame.js does what is needed of their work.
_THEME_SCRIPT = re.compile(rb'<script>.*?</script>|<script src="[^"]*assets/javascripts/[^"]*"></script>', re.S)


@blueprint.get("/site")
@allow(*ANY_ROLE)
def show() -> ResponseReturnValue:
    """Lead into the site once it is as new as the moment in `asked`; and until then, say so and ask again."""
    keeper = desk().site
    now = time.time()
    asked_at = request.args.get("asked", now, type=float)
    if not asked_at <= now:  # which also holds for "nan"
        asked_at = now
    is_current = keeper.is_current(asked_at, _PATIENCE)
    if is_current and keeper.built_at and not keeper.has_failed:
        return redirect(url_for("built_site.file", address=_HOME))
    response = Response(page("site.html", _("Site"), has_failed=is_current, built_at=keeper.built_at))
    if not is_current:
        response.headers["Refresh"] = f"{_REFRESH_PERIOD}; url={url_for('built_site.show', asked=repr(asked_at))}"
    return response


@blueprint.get("/site/", defaults={"address": ""})
@blueprint.get("/site/<path:address>")
@allow(*ANY_ROLE)
def file(address: str) -> ResponseReturnValue:
    """One file of the site."""
    keeper = desk().site
    if not address or keeper.built_at is None:
        return redirect(url_for("built_site.show"))
    path = PurePosixPath(address)
    if any(part.startswith(".") for part in path.parts):
        abort(HTTPStatus.NOT_FOUND)
    mimetype = "text/javascript" if _OWN_SCRIPT.fullmatch(address) else _TYPES.get(path.suffix)
    response = send_from_directory(
        keeper.folder,
        address,
        mimetype=mimetype or "application/octet-stream",
        as_attachment=mimetype is None,
        conditional=False,
    )
    if path.suffix == ".html":
        response.direct_passthrough = False
        response.set_data(_framed(response.get_data()))
    response.headers["Content-Security-Policy"] = _policy(is_pdf=path.suffix == ".pdf")
    response.headers["Cache-Control"] = "no-store"
    return response


def _framed(html: bytes) -> bytes:
    """A page with the desk's script in place of the theme's, which is told what the page is to say of itself."""
    built_at = desk().site.built_at
    frame = Markup(
        '<link rel="stylesheet" href="{styles}">'
        '<script src="{script}" data-desk="{desk}" data-desk-words="{desk_words}"'
        ' data-site="{site}" data-site-words="{site_words}" data-search-words="{search_words}"></script></head>'
    ).format(
        styles=url_for("asset", name="site_frame.css"),
        script=url_for("asset", name="site_frame.js"),
        desk=url_for("today.show"),
        desk_words=localised(_("Back to the desk")),
        site=url_for("built_site.show"),
        site_words=localised(_("The site as of {time}. Bring it up to date", time=built_at)),
        search_words=localised(_("Search")),
    )
    return _THEME_SCRIPT.sub(b"", html).replace(b"</head>", frame.encode(), 1)


def _policy(*, is_pdf: bool) -> str:
    """A PDF needs the browser's own viewer. With `nosniff`, only `_OWN_SCRIPT` can run of all that the site holds."""
    if is_pdf:
        return "script-src 'none'; frame-ancestors 'none'"
    desk_address = request.url_root
    site = f"{desk_address}site/"
    directives = [
        "default-src 'none'",
        f"script-src {site} {desk_address}assets/site_frame.js",
        f"style-src {site} {desk_address}assets/site_frame.css 'unsafe-inline'",
        f"img-src {site} data:",
        f"font-src {site}",
        f"form-action {site}",
        "frame-ancestors 'none'",
        "base-uri 'none'",
    ]
    return "; ".join(directives)


@blueprint.after_app_request
def _note_change(response: Response) -> Response:
    """A form that has changed something leads on to another page. A keystroke does not, and builds nothing."""
    if request.method == "POST" and response.status_code == HTTPStatus.FOUND:
        desk().site.note_change()
    return response
