"""What the screens of a procedure's text share: who may write one, and finding the one that an address names."""

from flask import abort, url_for

from poverka.actions.authoring.drafts import ProcedureDraft
from poverka.desk.access import Role, may
from poverka.desk.state import desk
from poverka.files import disk
from poverka.lab.layout import PROCEDURES, is_id, is_inside
from poverka.lab.named_files import id_of_file

AUTHORS = (Role.VERIFIER, Role.ADMINISTRATOR)
PROCEDURE_ROUTE = "/procedures/<procedure>"


def open_draft(procedure: str) -> ProcedureDraft:
    """Answers 404 unless the lab has such a procedure of its own, or is writing one."""
    if not is_id(procedure):
        abort(404)
    draft = ProcedureDraft(desk().root, disk.composed(procedure))
    if not draft.exists:
        abort(404)
    return draft


def editor_url(procedure: str, view: str | None = None) -> str:
    """`view` is what is to be shown beside the text."""
    return url_for("procedure_editor.edit", procedure=procedure, view=view)


def editor_of_file(path: str) -> str | None:
    """The editor's address, if a path is that of one of the lab's procedures, and the person may write those."""
    procedure = id_of_file(path) if is_inside(path, PROCEDURES) else None
    if procedure and may(*AUTHORS) and disk.size_of(desk().root, path) is not None:
        return editor_url(procedure)
    return None
