"""What the screens share: rendering, addresses, reading a request, and sending files."""

import io
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

from flask import Response, abort, request, send_file, url_for
from markupsafe import Markup

from poverka.bundle import BUNDLE
from poverka.desk.access import may, may_post, may_see, person
from poverka.desk.doubts import Flagged
from poverka.desk.problem_lines import sentences
from poverka.desk.state import NamedFile, Tone, desk
from poverka.desk.wording import say_at_desk
from poverka.documents.templates import Templates
from poverka.files import disk
from poverka.files.problems import LabError, refusal
from poverka.lab import scalars
from poverka.lab.layout import TEMPLATES, SessionKey, is_session_name
from poverka.lab.models import Card, Settings
from poverka.metrology.text import _
from poverka.site.pages.labels import LABELS
from poverka.verification.ledger import Ledger

SESSION_ROUTE = "/sessions/<instrument>/<session>"

# The desk's templates and the site's packaged ones. A lab's own are never run here.
_TEMPLATES = Templates((Path(__file__).with_name("templates"), BUNDLE / TEMPLATES), say_at_desk)
_PHOTO_TYPES = {b"\xff\xd8\xff": "image/jpeg", b"\x89PNG\r\n\x1a\n": "image/png"}  # by a file's first bytes


# Rendering.


def localised(words: object) -> str:
    """Any message, number or date as text, in the desk's language."""
    return say_at_desk(words, desk().language)


def instrument_title(card: Card) -> str:
    return f"{card.type} № {card.serial}"


def fragment(template: str, /, **context: object) -> Markup:
    """Render a template by itself, as a part of a page.

    It is also given `url_for`, `session_url`; the signed-in `person`, with `may`, `may_see` and `may_post`; the
    words for `verdicts`, `states` and `statuses`; and what is `flagged`.
    """
    addresses = {"url_for": url_for, "session_url": session_url}
    access = {"person": person(), "may": may, "may_see": may_see, "may_post": may_post}
    return _TEMPLATES.render(template, desk().language, flagged=Flagged(), **addresses, **access, **LABELS, **context)


def page(template: str, title: object, /, **context: object) -> str:
    """Render a whole page, with what base.html needs, and with the messages that were waiting for it."""
    return fragment(
        template,
        title=title,
        today=date.today(),
        settings=_lab_settings(),
        messages=desk().take_messages(),
        root=desk().root,
        is_shared=desk().sharing is not None,
        screen=request.blueprint,
        **context,
    )


def _lab_settings() -> Settings | None:
    if not desk().started:
        return None
    try:
        return desk().open_ledger().repository.settings
    except LabError:  # the page that reports a broken lab.yaml must still be drawn
        return None


@contextmanager
def telling_refusal() -> Iterator[None]:
    """If the block is refused, go on after it, and let the next page say why."""
    try:
        yield
    except LabError as error:
        desk().tell(Tone.BAD, _("It was not done"), sentences(error.problems))


# Addresses.


def session_url(key: SessionKey, endpoint: str = "sessions.show", **arguments: Any) -> str:
    """The address of one of a session's screens. `arguments` are as for Flask's `url_for`."""
    return url_for(endpoint, instrument=key.instrument, session=key.session, **arguments)


def is_desk_path(path: str) -> bool:
    """Whether a path is one of this desk's, and so is safe to send the browser to."""
    names_another_host = path.startswith(("//", "/\\")) or not path.isprintable()  # a browser drops tabs
    return path.startswith(f"{request.script_root}/") and not names_another_host


def current_url() -> str:
    """The path and query of this request."""
    path = quote(request.script_root + request.path)
    query = quote(request.query_string, safe="%&=+/")
    return f"{path}?{query}".rstrip("?")


def previous_url() -> str:
    """The page that the request came from if it is the desk's, and else the first screen."""
    referrer = urlsplit(request.referrer or "")
    if not is_desk_path(referrer.path):
        return url_for("today.show")
    return f"{referrer.path}?{referrer.query}".rstrip("?")


# Reading a request.


def known_session(ledger: Ledger, instrument: str, session: str) -> SessionKey:
    """The session that an address names. Answers 404 unless the lab has it, so that no path leads outside."""
    repository = ledger.repository
    key = SessionKey(disk.composed(instrument), session)
    if not is_session_name(session) or not repository.has_card(key.instrument):
        abort(404)
    if key not in repository.sessions(instrument):
        abort(404)
    return key


def asked_day(name: str, otherwise: date) -> date:
    """The day that is typed in a box, or `otherwise` if that is empty."""
    text = request.values.get(name, "").strip()
    if not text:
        return otherwise
    try:
        return scalars.day(text)
    except scalars.BadValue as bad:
        raise refusal(bad.code, "", bad.message) from None


def uploads() -> list[NamedFile]:
    """The files that were sent with the form. It is refused if it has none."""
    files = [NamedFile(upload.filename, upload.read()) for upload in request.files.getlist("file") if upload.filename]
    if not files:
        raise refusal("missing", "", _("choose a file first"))
    return files


# Sending files.


def as_one_file(files: Mapping[str, bytes], archive_name: str) -> NamedFile:
    """One file as it is, or several in a zip."""
    if len(files) == 1:
        (name,) = files
        return NamedFile(name, files[name])
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return NamedFile(archive_name, buffer.getvalue())


def download(name: str, data: bytes) -> Response:
    """Send a file that anyone may have made. The browser shows it only if it is a photograph, and runs nothing."""
    photo_type = _photo_type(data)
    mimetype = photo_type or "application/octet-stream"
    response = send_file(io.BytesIO(data), mimetype, as_attachment=photo_type is None, download_name=name)
    response.headers["Content-Security-Policy"] = "default-src 'none'; sandbox"
    return response


def _photo_type(data: bytes) -> str | None:
    for first_bytes, mimetype in _PHOTO_TYPES.items():
        if data.startswith(first_bytes):
            return mimetype
    return None


def show_pdf(name: str, data: bytes) -> Response:
    """Send a PDF for the browser to show. Only one of poverka's own making may be sent so."""
    response = send_file(io.BytesIO(data), "application/pdf", download_name=name)
    response.headers["Content-Security-Policy"] = "script-src 'none'; frame-ancestors 'none'"
    return response
