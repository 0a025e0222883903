"""Starts a lab: its settings, CI files, guide and schemas, in a new git repository. Nothing is overwritten."""

from collections.abc import Mapping
from pathlib import Path

from poverka import git
from poverka.actions.pin import REQUIREMENTS, VENDOR, Pin, installed_pin, new_requirements
from poverka.actions.workflows import STARTER, STARTER_SETTINGS, TEMPLATE_SUFFIX, Hosting, name_in_lab, workflows
from poverka.bundle import BUNDLE
from poverka.files.disk import is_litter, write_new
from poverka.files.problems import Problem, refusal
from poverka.files.yamledit import Keys, with_keys
from poverka.lab.forms import SCHEMAS
from poverka.lab.layout import (
    DATA_FOLDERS,
    INSTRUMENTS,
    LAB_FILE,
    MEASUREMENTS,
    REVIEWERS,
    REVIEWERS_FILES,
)
from poverka.lab.reviewer_list import ReviewerList
from poverka.lab.schemas import schemas
from poverka.lab.settings import read_settings
from poverka.metrology.text import Text, _
from poverka.procedures.catalogue import LabCatalogue
from poverka.signatures.keys import PublicKey
from poverka.verification.reviewers import Reviewers

# What every lab gets from poverka's own bundle: the name in the lab, and the name there.
_FROM_BUNDLE = {
    "mkdocs.yml": "mkdocs.yml",
    "README.md": "docs/guide.ru.md",
    "GUIDE.en.md": "docs/guide.md",
    "images/desk.png": "docs/images/desk.png",
}

_HOW_TO_APPROVE_IN_SAMPLE = _(
    "Nobody has the key of the sample lab's reviewer. To try approving, make a key with `ssh-keygen -t ed25519 -f "
    "../my-key`, and begin your own list of reviewers: `poverka reviewer add me --name NAME --public-key "
    "../my-key.pub --key ../my-key --restart --reason TEXT`."
)

Files = dict[str, bytes | str]  # by their paths in the lab


def start_lab(
    folder: Path,
    hosting: Hosting,
    *,
    demo: bool = False,
    source: str | None = None,
    details: Mapping[Keys, object] | None = None,
) -> list[Text]:
    """Write a new lab's files and make it a repository. Returns warnings for the user.

    `demo` fills it with the sample instruments, sessions and list of reviewers. `source` is the line for pip by which
    its CI installs poverka; by default, that of the poverka that is running. `details` are values to put into the
    blank lab.yaml.
    """
    pin = _choose_pin(source)
    files = _starter_files(hosting, folder)
    files |= _sample_data() if demo else _empty_data_folders()
    for name, bundled_name in _FROM_BUNDLE.items():
        files[name] = (BUNDLE / bundled_name).read_bytes()
    if demo:
        files[LAB_FILE] = (BUNDLE / LAB_FILE).read_bytes()
    if details:
        files[LAB_FILE] = _settings_with(details)
    files |= _schema_files(demo)
    files |= _pin_files(pin)
    write_new(folder, files)

    warnings = _make_repository(folder)
    if pin.unreachable:
        warnings.append(pin.unreachable)
    if demo:
        warnings.append(_HOW_TO_APPROVE_IN_SAMPLE)
    return warnings


def sample_files_in(root: Path) -> set[str]:
    """The paths of the sample's files, if this lab is a copy of the sample. They belong in its first commit."""
    keys = {signer.key for signer in Reviewers(root, None).current.signers}
    return set(_sample_data()) if keys & _sample_keys() else set()


def advice_for_sample(reviewers: Reviewers) -> list[Problem]:
    """How to become a reviewer, in a copy of the sample that has none of its own yet. Nothing for any other lab."""
    keys = {signer.key for signer in reviewers.current.present}
    return [Problem("no-reviewer", REVIEWERS, _HOW_TO_APPROVE_IN_SAMPLE)] if keys == _sample_keys() else []


def _sample_keys() -> set[PublicKey]:
    return {signer.key for signer in ReviewerList.parse((BUNDLE / REVIEWERS).read_bytes()).present}


def _choose_pin(source: str | None) -> Pin:
    if source:
        on_one_line = " ".join(source.split())
        return Pin(on_one_line)
    pin = installed_pin()
    if pin is None:
        message = _('poverka cannot tell where it was installed from. Give it, as in "poverka @ git+https://…@commit"')
        raise refusal("usage", "--source", message)
    return pin


def _files_under(folder: Path) -> dict[str, bytes]:
    """The files in a folder at any depth, by their paths from it. Litter and templates are left out."""
    files = {}
    for path in sorted(folder.rglob("*")):
        if path.is_file() and not is_litter(path.name) and path.suffix != TEMPLATE_SUFFIX:
            files[path.relative_to(folder).as_posix()] = path.read_bytes()
    return files


def _starter_files(hosting: Hosting, root: Path) -> Files:
    """The host's workflows, the files that every lab starts with, and those for this host."""
    files: Files = dict(workflows(hosting, root))
    for folder in ("common", hosting.host):
        for name, data in _files_under(STARTER / folder).items():
            files[name_in_lab(name)] = data
    return files


def _sample_data() -> Files:
    files: Files = {name: (BUNDLE / name).read_bytes() for name in REVIEWERS_FILES}
    for folder in DATA_FOLDERS:
        for name, data in _files_under(BUNDLE / folder).items():
            files[f"{folder}/{name}"] = data
    return files


def _empty_data_folders() -> Files:
    """git keeps no folder without a file in it."""
    return {f"{INSTRUMENTS}/.gitkeep": "", f"{MEASUREMENTS}/.gitkeep": ""}


def _settings_with(details: Mapping[Keys, object]) -> str:
    """The blank lab.yaml with these values in it. Values that a lab could not then read are refused."""
    text = with_keys(STARTER_SETTINGS.read_bytes(), LAB_FILE, details)
    read_settings(text.encode())
    return text


def _schema_files(demo: bool) -> Files:
    catalogue = LabCatalogue(BUNDLE if demo else None)
    return {f"{SCHEMAS}/{name}": text for name, text in schemas(catalogue, "ru").items()}


def _pin_files(pin: Pin) -> Files:
    files: Files = {}
    if pin.wheel:
        files[f"{VENDOR}/{pin.wheel.name}"] = pin.wheel.read_bytes()
    files[REQUIREMENTS] = new_requirements(pin)
    return files


def _make_repository(folder: Path) -> list[Text]:
    """Run `git init`, unless the folder is a repository already. Returns warnings for the user."""
    if (folder / ".git").exists():
        return []
    outer = git.answer(folder, "rev-parse", "--show-toplevel")
    if git.answer(folder, "init", "--initial-branch=main") is None:
        return [_("git did not run, so the folder is not a repository yet. Install git, then run `git init` in it.")]
    git.answer(folder, "config", "core.longpaths", "true")  # for Windows
    if not outer:
        return []
    warning = _(
        "This folder is inside the repository {outer}. The lab is a repository of its own, as its CI and hook need.",
        outer=outer,
    )
    return [warning]
