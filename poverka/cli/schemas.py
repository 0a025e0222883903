from pathlib import Path
from typing import Annotated

from poverka.cli import console, options
from poverka.files.disk import write_atomic
from poverka.lab.forms import SCHEMAS
from poverka.lab.repository import find_root
from poverka.lab.schemas import schemas
from poverka.metrology.text import _
from poverka.procedures.catalogue import LabCatalogue

HELP = _("Write the JSON Schemas that give completion in editors.")


def command(out: Annotated[Path | None, options.option(_("The folder to write to."), metavar="DIR")] = None) -> None:
    root = next((folder for folder in (Path.cwd(), *Path.cwd().parents) if (folder / "lab.yaml").exists()), None)
    out = out or find_root(Path.cwd()) / SCHEMAS
    found = schemas(LabCatalogue(root), console.language)
    for name, text in found.items():
        write_atomic(out / name, text)
    console.out(_("Files written to {folder}: {count}.", folder=str(out), count=len(found)))
