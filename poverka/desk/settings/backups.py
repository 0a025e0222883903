"""Saving a backup of the lab through the browser, and restoring one into an empty folder."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import datetime
from pathlib import Path
from typing import IO

from flask import Blueprint, Response, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.backup import WHAT_IS_NOT_IN_IT, Backup, back_up_into
from poverka.actions.last_copy import last_copy, note_backup
from poverka.actions.restore import restore
from poverka.desk.access import Role, allow
from poverka.desk.pages import page, telling_refusal
from poverka.desk.problem_lines import sentences
from poverka.desk.state import Tone, desk
from poverka.desk.turns import takes_own_turn
from poverka.files import disk
from poverka.files.problems import refusal
from poverka.metrology.text import _

blueprint = Blueprint("backups", __name__)

RESTORE_PATH = "/restore"
MOST_RESTORED_BYTES = 20 * 1024 * disk.MB  # far more than any other upload, and taken only while there is no lab


def panel_context() -> dict[str, object]:
    """What panels/last_copy.html is given."""
    copied = last_copy(desk().root)
    return {"last_copy": copied, "copy_is_overdue": copied.is_overdue(datetime.now().astimezone())}


@blueprint.get("/backup")
@allow(Role.ADMINISTRATOR, Role.OFFICE)
def show() -> ResponseReturnValue:
    return page("backup.html", _("Backup"), not_in_it=WHAT_IS_NOT_IN_IT)


@blueprint.post("/backup")
@allow(Role.ADMINISTRATOR, Role.OFFICE)
@takes_own_turn
def save() -> ResponseReturnValue:
    """Make a backup, which may be larger than the memory, and send it.

    It lies in a temporary file that the system itself removes, even if the desk is killed.
    """
    with ExitStack() as until_made:
        file = until_made.enter_context(tempfile.TemporaryFile(prefix="poverka-"))
        backup = back_up_into(desk().root, file)
        until_made.pop_all()
    if backup.notices:
        desk().tell(Tone.WARN, _("Left out of the backup"), sentences(backup.notices))
    response = Response(_sending(file, desk().root, backup), mimetype="application/zip")
    response.content_length = backup.size
    response.headers.set("Content-Disposition", "attachment", filename=f"poverka-{backup.made:%Y-%m-%d-%H%M}.zip")
    response.call_on_close(file.close)
    return response


def _sending(file: IO[bytes], root: Path, backup: Backup) -> Iterator[bytes]:
    """A backup's bytes. It counts as a copy only once the last of them has gone."""
    file.seek(0)
    while chunk := file.read(disk.MB):
        yield chunk
    note_backup(root, backup.made)


@blueprint.route(RESTORE_PATH, methods=["GET", "POST"])
@allow(Role.ADMINISTRATOR)
@takes_own_turn
def restore_lab() -> ResponseReturnValue:
    """Make the desk's empty folder the lab that a backup holds."""
    if desk().started:
        return redirect(url_for("today.show"))
    if request.method == "POST":
        request.max_content_length = MOST_RESTORED_BYTES
        with telling_refusal():
            _restore_upload()
            return redirect(url_for("today.show"))
    return page("restore.html", _("Restore the lab from a backup"), not_in_it=WHAT_IS_NOT_IN_IT)


def _restore_upload() -> None:
    upload = request.files.get("file")
    if upload is None or not upload.filename:
        raise refusal("missing", "", _("choose a file first"))
    restored = restore(upload.stream, desk().root)
    note_backup(restored.root, restored.made)
    desk().tell(Tone.GOOD, _("The lab is restored, as it was on {day}.", day=restored.made), [WHAT_IS_NOT_IN_IT])
    if restored.root != desk().root:
        desk().tell(Tone.WARN, _("It lies in the folder {folder}. Open the desk there.", folder=str(restored.root)))
