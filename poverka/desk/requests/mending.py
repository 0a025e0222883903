"""The way out where no form can help: a damaged or stray file, or a write to the history that was cut short."""

from datetime import datetime

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.put_back import is_lock_of_git, put_back, recorded_version, remove_lock_of_git
from poverka.desk.access import Role, allow
from poverka.desk.pages import page, previous_url
from poverka.desk.requests import sending
from poverka.desk.state import Tone, desk
from poverka.metrology.text import _

blueprint = Blueprint("mending", __name__)


@blueprint.route("/mend", methods=["GET", "POST"])
@allow(Role.ADMINISTRATOR)
def put_back_file() -> ResponseReturnValue:
    """Say what would be done with a file, and do it when that is agreed to."""
    file = request.values.get("file", "")
    if request.method == "POST":
        with sending.with_server():
            _mend(file)
        return redirect(url_for("today.show"))
    is_lock = is_lock_of_git(file)
    is_recorded = not is_lock and recorded_version(desk().root, file) is not None
    return page(
        "mend.html", _("Put it right"), file=file, is_lock=is_lock, is_recorded=is_recorded, back=previous_url()
    )


def _mend(file: str) -> None:
    lines = []
    if is_lock_of_git(file):
        remove_lock_of_git(desk().root)
    elif kept_at := put_back(desk().root, file, datetime.now()):
        lines.append(_("What was there is kept in the lab's folder, as “{place}”.", place=kept_at))
    desk().tell(Tone.GOOD, _("It is put right."), lines)
