"""Saving the public site, which papers' QR codes open, to be put on a web server."""

import io
import threading
from datetime import date

from flask import Blueprint, send_file
from flask.typing import ResponseReturnValue

from poverka.actions.public_archive import public_archive
from poverka.desk.access import Role, allow
from poverka.desk.pages import page
from poverka.desk.problem_lines import sentences
from poverka.desk.state import Tone, desk
from poverka.desk.turns import takes_own_turn
from poverka.metrology.text import _

blueprint = Blueprint("public_site", __name__)

_packing = threading.Lock()  # a second build would replace the folder while the first is being packed


@blueprint.get("/public-site")
@allow(Role.ADMINISTRATOR, Role.OFFICE)
def show() -> ResponseReturnValue:
    address = desk().open_ledger().repository.settings.public_url
    return page("public_site.html", _("Public site"), address=address)


@blueprint.post("/public-site")
@allow(Role.ADMINISTRATOR, Role.OFFICE)
@takes_own_turn
def save() -> ResponseReturnValue:
    today = date.today()
    with _packing:
        archive = public_archive(desk().root, today)
    if faults := archive.built.problems + archive.built.rejections:
        desk().tell(Tone.WARN, _("The public site is saved, but these records need mending"), sentences(faults))
    name = f"public-site-{today}.zip"
    return send_file(io.BytesIO(archive.content), "application/zip", as_attachment=True, download_name=name)
