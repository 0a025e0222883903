from datetime import date
from pathlib import Path

import typer

from poverka.actions.doctor import examine
from poverka.cli import console
from poverka.lab.repository import find_root
from poverka.metrology.text import _

HELP = _("Check git, your identity, the remote, the hook, the pinned version and the settings.")
_LEVELS = {"ok": _("in order"), "advice": _("advice"), "mend": _("MEND")}


def command() -> None:
    found = list(examine(find_root(Path.cwd()), date.today()))
    for line in console.table([(own.topic, _LEVELS[own.level], own.words) for own in found]):
        console.out(line)
    raise typer.Exit(int(any(own.level == "mend" for own in found)))
