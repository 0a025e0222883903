from enum import StrEnum
from pathlib import Path
from typing import Annotated

from poverka.audit import git
from poverka.bundle import BUNDLE
from poverka.cli import console, options
from poverka.cli.pin import Pin, installed_pin
from poverka.files.disk import is_litter, write_new
from poverka.files.problems import refusal
from poverka.lab.forms import SCHEMAS
from poverka.lab.schemas import schemas
from poverka.metrology.text import _
from poverka.procedures.catalogue import LabCatalogue
from poverka.version import __version__

HELP = _("Start a lab. Nothing that exists is overwritten.")
STARTER = Path(__file__).with_name("starter")


class Ci(StrEnum):
    github = "github"
    gitlab = "gitlab"


def _files(folder: Path, base: Path) -> dict[str, bytes]:
    found = (path for path in sorted(folder.rglob("*")) if path.is_file() and not is_litter(path.name))
    return {path.relative_to(base).as_posix(): path.read_bytes() for path in found}


def command(
    folder: Annotated[Path, options.argument(_("The new lab's folder."), metavar="DIR")],
    demo: Annotated[bool, options.option(_("Fill it with the sample instruments and sessions."), "--demo")] = False,
    ci: Annotated[Ci, options.option(_("Where its pull requests are checked."))] = Ci.github,
    source: Annotated[
        str | None, options.option(_("What its CI installs, as a line for pip; by default the source of this poverka."))
    ] = None,
) -> None:
    pin = Pin(" ".join(source.split())) if source else installed_pin()
    if pin is None:
        raise refusal(
            "usage",
            "--source",
            _('poverka cannot tell where it was installed from. Give it, as in "poverka @ git+https://…@commit"'),
        )
    files: dict[str, bytes | str] = {}
    for part in ("common", ci):  # "dot-" keeps a starter's .gitignore from acting on poverka's own repository
        files |= {
            "." * name.startswith("dot-") + name.removeprefix("dot-"): data
            for name, data in _files(STARTER / part, STARTER / part).items()
        }
    for name in ("instruments", "measurements"):
        files |= _files(BUNDLE / name, BUNDLE) if demo else {f"{name}/.gitkeep": ""}
    for name in ("editions", "procedures") if demo else ():
        files |= _files(BUNDLE / name, BUNDLE)
    copies = {"mkdocs.yml": "mkdocs.yml", "README.md": "docs/guide.ru.md", "GUIDE.en.md": "docs/guide.md"} | (
        {"lab.yaml": "lab.yaml"} if demo else {}
    )
    files |= {name: (BUNDLE / original).read_bytes() for name, original in copies.items()}
    files |= {f"{SCHEMAS}/{name}": text for name, text in schemas(LabCatalogue(BUNDLE if demo else None), "ru").items()}
    files |= {f"vendor/{pin.wheel.name}": pin.wheel.read_bytes()} if pin.wheel else {}
    files["requirements.txt"] = f"# poverka {__version__}: what this lab's CI installs.\n{pin.requirement}\n"
    write_new(folder, files)
    if (
        git.answer(folder, "rev-parse", "--git-dir") is None
        and git.answer(folder, "init", "--initial-branch=main") is None
    ):
        console.err(
            _("git did not run, so the folder is not a repository yet. Install git, then run `git init` in it.")
        )
    if not pin.portable:
        console.err(
            _("requirements.txt names a folder of this computer. Before CI can run, put poverka's git address there.")
        )
    console.out(_("The lab is in {folder}. Its README.md says what to do next.", folder=str(folder)))
