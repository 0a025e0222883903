"""The output folder. A site is built beside it and swapped in, so a failed build leaves the last good one."""

import json
import os
import shutil
from collections.abc import Collection
from contextlib import suppress
from itertools import count
from pathlib import Path

from poverka.files.disk import composed, patiently, wide, write_atomic
from poverka.files.problems import refusal
from poverka.metrology.text import _

MARKER, _SPENT, _MOVES = ".poverka-site", ".poverka-spent", ".moves.json"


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
        self.patch = self.target.with_name(f".{self.target.name}.patch")

    def _beside(self, kind: str) -> list[Path]:
        return sorted(
            path for path in self.target.parent.iterdir() if path.name.startswith(f".{self.target.name}.{kind}")
        )

    def begin(self) -> None:
        """Clears up after a build that was killed."""
        self.target.parent.mkdir(parents=True, exist_ok=True)
        self._roll_back()
        for old in self._beside("old"):
            if (old / MARKER).exists() and not self.target.exists():
                old.rename(self.target)
            elif (old / MARKER).exists() or (old / _SPENT).exists():
                self._drop(old)
        for stale in (path for path in self._beside("new-") if (path / MARKER).exists()):
            shutil.rmtree(wide(stale), ignore_errors=True)
        self.staging.mkdir(exist_ok=True)
        (self.staging / MARKER).write_text("poverka built this folder and replaces it whole.\n")

    def _free(self) -> Path:
        """What cannot be deleted, because a program holds it, stands in nobody's way."""
        names = (f".{self.target.name}.old{f'-{n}' if n else ''}" for n in count())
        return next(path for path in map(self.target.with_name, names) if not path.exists())

    def commit(self, kept: Collection[str] = ()) -> None:
        """`kept` are the instruments' folders that the site has already, and the new one lacks."""
        (self.staging / MARKER).stat()  # gone if another build of this folder has started since
        if kept:
            return self._patch(kept)
        old = self._free()
        if self.target.exists():
            _move(self.target, old)
        try:
            _move(self.staging, self.target)
        except OSError:
            old.rename(self.target)
            raise
        if old.exists():
            self._drop(old)

    def _patch(self, kept: Collection[str]) -> None:
        """Swaps only what differs. Its list is written first, so that a swap that is cut short is undone."""

        def parts(site: Path) -> set[str]:
            inner = (site / "instruments").iterdir() if (site / "instruments").is_dir() else ()
            top = {path.name for path in site.iterdir() if not path.name.startswith(".")} - {"instruments"}
            return top | {f"instruments/{composed(path.name)}" for path in inner}

        new, there = parts(self.staging), parts(self.target)
        moves = {
            name: name in there
            for name in sorted(new | there.difference(kept), key=lambda name: ("/" not in name, name))
        }
        (self.patch / "instruments").mkdir(parents=True)
        write_atomic(self.patch / _MOVES, json.dumps(moves))
        try:
            for name, existed in moves.items():
                if existed:
                    _move(self.target / name, self.patch / name)
                if name in new:
                    _move(self.staging / name, self.target / name)
            (self.patch / _MOVES).unlink()
        finally:
            self._roll_back()
        self.abandon()

    def _roll_back(self) -> None:
        if (self.patch / _MOVES).exists() and self.target.exists():
            for n, (name, existed) in enumerate(json.loads((self.patch / _MOVES).read_bytes()).items()):
                if (self.patch / name).exists() or not existed:
                    with suppress(FileNotFoundError):
                        _move(self.target / name, self.patch / f"{n}.new")
                    if existed:
                        _move(self.patch / name, self.target / name)
        if self.patch.exists():
            self.patch.rename(old := self._free())
            self._drop(old, hidden=False)

    def _drop(self, old: Path, *, hidden: bool = True) -> None:
        """Hidden entries, such as the .git of a pages branch, are kept, as MkDocs keeps them."""
        for entry in old.iterdir() if hidden and (old / MARKER).exists() else ():
            if entry.name.startswith(".") and not (self.target / entry.name).exists():
                entry.rename(self.target / entry.name)
        with suppress(OSError):
            (old / MARKER).unlink(missing_ok=True)  # so that half a site is never brought back
        shutil.rmtree(wide(old), ignore_errors=True)
        with suppress(OSError):
            (old / _SPENT).touch()

    def abandon(self) -> None:
        shutil.rmtree(wide(self.staging), ignore_errors=True)


def _move(source: Path, target: Path) -> None:
    patiently(lambda: source.rename(target), source)
