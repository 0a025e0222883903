"""Where a site, an export or a form may be written, which is anywhere but among the lab's own files; and how."""

from collections.abc import Mapping
from pathlib import Path

from poverka.files import disk
from poverka.files.problems import refusal
from poverka.lab.layout import LAB_FOLDERS
from poverka.lab.lock import writing_output
from poverka.metrology.text import _


def refuse_lab_folder(root: Path, target: Path) -> None:
    """Refuse a place for output that lies among the lab's own files."""
    if any(target.is_relative_to(root / name) for name in (*LAB_FOLDERS, ".git")):
        raise refusal("bad-output", str(target), _("output cannot go among the lab's own files. Name another folder"))


def write_output(root: Path, folder: Path, files: Mapping[str, bytes]) -> None:
    """Write all these files into a folder or none, and remove what a killed command has left half written there."""
    with writing_output(root):
        disk.remove_temporary(folder.glob("*"))
        disk.write_all(folder, files)
