"""Running one release of poverka, or today's, as a person would: each command is a process of its own."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path
from typing import NamedTuple

from tools.source import ROOT

_ENVIRONMENT = {
    "POVERKA_LANG": "en",
    "POVERKA_DEBUG": "1",
    "GIT_CONFIG_GLOBAL": os.devnull,
    "GIT_AUTHOR_NAME": "verifier",
    "GIT_AUTHOR_EMAIL": "verifier@example.invalid",
    "GIT_COMMITTER_NAME": "verifier",
    "GIT_COMMITTER_EMAIL": "verifier@example.invalid",
}


class Ran(NamedTuple):
    status: int
    out: str
    err: str


class Release(NamedTuple):
    source: Path  # a checkout
    record_format: int

    @property
    def has_procedure_files(self) -> bool:
        """They came with format 2, as `rename` and `submit` did."""
        return self.record_format > 1

    def python(self, folder: Path, *arguments: str | Path) -> Ran:
        environment = os.environ | _ENVIRONMENT | {"PYTHONPATH": str(self.source)}
        command = [sys.executable, *arguments]
        done = subprocess.run(command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True)
        return Ran(done.returncode, done.stdout.decode(), done.stderr.decode())

    def run(self, lab: Path, *arguments: str | Path) -> Ran:
        return self.python(lab, "-m", "poverka", *arguments)

    def succeed(self, folder: Path, *arguments: str | Path) -> str:
        """Run Python, which must succeed, and return what it printed."""
        ran = self.python(folder, *arguments)
        if ran.status:
            command = " ".join(map(str, arguments))
            sys.exit(f"FAILED: `python {command}` with {self.source}, in {folder}:\n{ran.out}{ran.err}")
        return ran.out

    def do(self, lab: Path, *arguments: str | Path) -> str:
        return self.succeed(lab, "-m", "poverka", *arguments)


def unpack(commit: str, folder: Path) -> None:
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder)


def git(lab: Path, *arguments: str | Path) -> str:
    done = subprocess.run(["git", *arguments], cwd=lab, env=os.environ | _ENVIRONMENT, capture_output=True)
    if done.returncode:
        sys.exit(f"FAILED: `git {arguments[0]}`, in {lab}:\n{done.stderr.decode()}")
    return done.stdout.decode().strip()


def commit(lab: Path) -> None:
    git(lab, "add", "--all")
    git(lab, "commit", "--message", "Synthetic work")


def replace_in(file: Path, old: str, new: str) -> None:
    text = file.read_text("utf-8")
    if old not in text:
        sys.exit(f"FAILED: {file} does not say {old!r}")
    file.write_text(text.replace(old, new), "utf-8")
