"""`poverka schemas`: write the JSON Schemas of a lab's files."""

from pathlib import Path
from typing import Annotated

from poverka.cli import console, options
from poverka.files.disk import write_atomic
from poverka.files.problems import LabError
from poverka.lab.field_declarations import Declarations
from poverka.lab.forms import SCHEMAS
from poverka.lab.repository import Repository, find_root
from poverka.lab.schemas import schemas
from poverka.metrology.text import _
from poverka.procedures.catalogue import LabCatalogue

HELP = _("Write the JSON Schemas that give completion in editors.")


def command(out: Annotated[Path | None, options.option(_("The folder to write to."), metavar="DIR")] = None) -> None:
    out = out or find_root(Path.cwd()) / SCHEMAS
    root = options.lab_around(Path.cwd())  # with `--out`, it works outside a lab too
    files = schemas(LabCatalogue(root), console.language, _own_fields(root))
    for name, text in files.items():
        write_atomic(out / name, text)
    console.out(_("Files written to {folder}: {count}.", folder=str(out), count=len(files)))


def _own_fields(root: Path | None) -> Declarations | None:
    """None where lab.yaml cannot be read, since the schemas are what helps to mend it."""
    try:
        return Repository(root, LabCatalogue(root)).settings.fields if root else None
    except LabError:
        return None
