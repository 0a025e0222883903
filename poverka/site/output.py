"""The output folder. A site is built beside it and swapped in whole, so a failed build leaves the last good one."""

import os
import shutil
from pathlib import Path

from poverka.files.problems import refusal
from poverka.metrology.text import _

MARKER = ".poverka-site"


def refuse_lab_folder(root: Path, target: Path) -> None:
    if any(
        target.is_relative_to(root / name)
        for name in ("instruments", "measurements", "procedures", "editions", "site_templates", ".git")
    ):
        raise refusal("bad-output", str(target), _("output cannot go among the lab's own files. Name another folder"))


class Output:
    def __init__(self, root: Path, target: Path) -> None:
        self.target = Path(os.path.realpath(target))
        refuse_lab_folder(root, self.target)
        if (
            self.target.exists()
            and not (self.target / MARKER).exists()
            and (self.target.is_file() or any(self.target.iterdir()))
        ):
            message = _("poverka did not make this folder, so it will not empty it. Name a new or empty one")
            raise refusal("bad-output", str(target), message)
        self.staging = self.target.with_name(f".{self.target.name}.new-{os.getpid()}")
        self.old = self.target.with_name(f".{self.target.name}.old")

    def begin(self) -> None:
        """Clears up after a build that was killed."""
        if (self.old / MARKER).exists():
            if not self.target.exists():
                self.old.rename(self.target)
            else:
                self._drop_old()
        self.target.parent.mkdir(parents=True, exist_ok=True)
        for stale in self.target.parent.iterdir():
            if stale.name.startswith(f".{self.target.name}.new-") and (stale / MARKER).exists():
                shutil.rmtree(stale, ignore_errors=True)
        self.staging.mkdir(exist_ok=True)
        (self.staging / MARKER).write_text("poverka built this folder and replaces it whole.\n")

    def commit(self) -> None:
        (self.staging / MARKER).stat()  # gone if another build of this folder has started since
        if self.target.exists():
            self.target.rename(self.old)
        try:
            self.staging.rename(self.target)
        except OSError:
            self.old.rename(self.target)
            raise
        if self.old.exists():
            self._drop_old()

    def _drop_old(self) -> None:
        """Hidden entries, such as the .git of a pages branch, are kept, as MkDocs keeps them."""
        for entry in self.old.iterdir():
            if entry.name.startswith(".") and not (self.target / entry.name).exists():
                entry.rename(self.target / entry.name)
            elif entry.is_dir():
                shutil.rmtree(entry, ignore_errors=True)
        shutil.rmtree(self.old, ignore_errors=True)

    def abandon(self) -> None:
        shutil.rmtree(self.staging, ignore_errors=True)
