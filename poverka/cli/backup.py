"""`poverka backup`: copy the lab into one file."""

import math
from pathlib import Path
from typing import Annotated

from poverka.actions.backup import WHAT_IS_NOT_IN_IT, back_up
from poverka.actions.last_copy import note_backup
from poverka.cli import console, options
from poverka.files.disk import MB
from poverka.lab.repository import find_root
from poverka.metrology.text import _

HELP = _("Write one file with the lab's whole history and all its unsent work.")


def command(
    out: Annotated[Path, options.option(_("The file to write; an earlier backup is replaced."), metavar="FILE")],
) -> None:
    root = find_root(Path.cwd())
    with console.progress(_("Copying")):
        backup = back_up(root, out)
    note_backup(root, backup.made)
    console.complain(backup.notices)
    message = _(
        "The backup {file} is written and checked: {size} MB. Files that are not in the history yet: {count}.",
        file=str(out),
        size=math.ceil(backup.size / MB),
        count=backup.loose_files,
    )
    console.out(message)
    console.out(WHAT_IS_NOT_IN_IT)
