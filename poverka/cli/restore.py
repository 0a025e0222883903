"""`poverka restore`: make a lab of a backup."""

from pathlib import Path
from typing import Annotated

from poverka.actions.backup import WHAT_IS_NOT_IN_IT
from poverka.actions.last_copy import note_backup
from poverka.actions.restore import restore
from poverka.cli import console, options
from poverka.files.problems import refusal
from poverka.metrology.text import _

HELP = _("Make a lab of a backup, in a new or empty folder.")


def command(
    file: Annotated[Path, options.argument(_("The backup."), metavar="FILE")],
    folder: Annotated[Path, options.argument(_("The folder for the lab."), metavar="DIR")],
) -> None:
    if not file.is_file():
        raise refusal("bad-path", str(file), _("there is no such file. Name the backup, and then the folder"))
    with file.open("rb") as stream, console.progress(_("Restoring")):
        restored = restore(stream, folder)
    note_backup(restored.root, restored.made)
    console.out(
        _("The lab is restored in {folder}, as it was on {day}.", folder=str(restored.root), day=restored.made.date())
    )
    console.out(WHAT_IS_NOT_IN_IT)
