"""A lab to experiment on, and the words that the tests share."""

import contextlib
import io
import json
import os
import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path
from typing import NamedTuple

import pypdf
import pytest
import yaml

import poverka
from poverka import cli
from tests.fixtures import synthetic
from tests.fixtures.instruments import Verification

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "tests/data"
DAY = date(2025, 6, 10)
STEP = 1e-6  # "just" inside or outside a limit, as a share of it
EVERY_CASE = bool(os.environ.get("POVERKA_EVERY_CASE"))  # of the long sweeps, which otherwise take a sample

needs_posix = pytest.mark.skipif(os.name != "posix", reason="it runs a shell script")
needs_links = pytest.mark.skipif(os.name == "nt", reason="making a link needs a privilege on Windows")

# A limit from just inside, exactly on it, and just outside.
around_the_limit = pytest.mark.parametrize(("share", "passes"), [(1 - STEP, True), (1, True), (1 + STEP, False)])


def shared(path):
    """A file of other people's, which is not in this repository."""
    found = ROOT.parent / "shared" / path
    if not found.exists():
        pytest.skip(f"../shared/{path} is not beside this checkout")
    return found


def sample(cases, size):
    """This many of a long sweep's cases, evenly spread from the first to the last; with POVERKA_EVERY_CASE, all."""
    cases = list(cases)
    if EVERY_CASE or len(cases) <= size:
        return cases
    return [cases[place * (len(cases) - 1) // (size - 1)] for place in range(size)]


def exact(day=DAY, **more):
    """A verification without scatter."""
    return Verification(day, noise=0, **more)


class Ran(NamedTuple):
    """A command that has been run: its exit status, and what it printed."""

    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


class Judged(dict):
    """One session of the JSON report."""

    def check(self, id):
        """The check with this id that failed, or else is nearest its limit."""
        found = [check for check in self["checks"] if check["id"] == id]
        return max(found, key=lambda c: (not c["passed"], (c["value"] or 0) / (c["limit"] or 1)))

    def failed(self, kind):
        """The ids of the failed checks of a kind. Nearly every test's session is entered late, so that is left out."""
        failed = {check["id"] for check in self["checks"] if check["kind"] == kind and not check["passed"]}
        return failed - {"late_entry"}

    @property
    def ids(self):
        return {check["id"] for check in self["checks"]}


def run(folder, *arguments):
    """Runs a command in this process."""
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True, newline="\n") for _stream in range(2))
    with contextlib.chdir(folder), contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = cli.run([str(argument) for argument in arguments])
    return Ran(status, out.buffer.getvalue().decode(), err.buffer.getvalue().decode())


def spawn(folder, *arguments, **environment):
    """Runs a Python module as a process of its own."""
    command = [sys.executable, "-m", *map(str, arguments)]
    return subprocess.run(command, cwd=folder, capture_output=True, env=os.environ | environment, check=False)


def tree(folder):
    """The bytes of every file under a folder, by its path. A lab's locks and its agenda's memory are left out."""
    files = [path for path in folder.rglob("*") if path.is_file() and not is_of_lock(path) and not is_of_agenda(path)]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def is_of_agenda(path):
    return path.match(".cache/poverka/agenda.json.z") or path.match(".cache/poverka/.gitignore")


def is_of_lock(path):
    return path.parent.name == "poverka-work" and path.stem in ("writing", "building", "output", ".gitignore")


class Bench:
    """A lab in a temporary folder, with short ways to add sessions to it and to run poverka and git in it."""

    def __init__(self, root):
        self.root = root.resolve()

    @classmethod
    def demo(cls, root, source=ROOT):
        for name in ("instruments", "measurements", "editions", "procedures", "customers", "orders"):
            if (source / name).exists():
                shutil.copytree(source / name, root / name)
        for file in (source / "lab.yaml", *source.glob("allowed_signers*")):
            shutil.copy(file, root)
        shutil.copy(ROOT / "mkdocs.yml", root)
        return cls(root)

    def add(self, verification, instrument="item", suffix=""):
        """Writes a card and its draft, and returns the draft's folder."""
        return synthetic.write_verification(self.root, instrument, verification, suffix)

    def edit(self, file, **changes):
        """Sets keys of a YAML file; None removes one."""
        path = self.root / file
        data = yaml.safe_load(path.read_bytes()) | changes
        synthetic.write_yaml(path, {key: value for key, value in data.items() if value is not None})

    def standard(self, name, **spec):
        synthetic.write_yaml(
            self.root / f"instruments/{name}.yaml", synthetic.standard_card("gauge-10") | {"spec": spec}
        )
        return name

    def report(self, *paths, **options):
        return poverka.open_lab(self.root).check(*paths, **options)

    def session(self, folder):
        """Checks one session, which must have no input problem."""
        report = self.report(folder)
        assert report.problems == []
        (session,) = report.sessions
        return Judged(session)

    def judge(self, verification, instrument="item", suffix=""):
        return self.session(self.add(verification, instrument, suffix))

    def refusal(self, verification):
        """The problems of a session that gets no verdict."""
        report = self.report(self.add(verification))
        assert (report.exit_status, report.sessions) == (2, [])
        return report.problems

    def run(self, *arguments):
        return run(self.root, *arguments)

    def ok(self, *arguments):
        """Runs a command that must succeed."""
        ran = self.run(*arguments)
        assert ran.status == 0, ran.out + ran.err
        return ran

    def issue(self, verification, instrument="item", suffix=""):
        folder = self.add(verification, instrument, suffix)
        self.ok("seal", folder)
        return folder

    def git(self, *arguments):
        done = subprocess.run(["git", *map(str, arguments)], cwd=self.root, capture_output=True, check=False)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout.decode().strip()

    def commit(self, message="Readings"):
        if not (self.root / ".git").exists():
            self.git("init", "-b", "main")
        self.git("add", "-A")
        self.git("commit", "--allow-empty", "-m", message)


@contextlib.contextmanager
def calls_of(function):
    """Collects the arguments of each call of a function in this thread, under whatever name it was imported."""
    calls = []

    def note(frame, event, _result):
        if event == "call" and frame.f_code is function.__code__:
            calls.append(dict(frame.f_locals))

    sys.setprofile(note)
    try:
        yield calls
    finally:
        sys.setprofile(None)


def replace_in(path, old, new):
    data = path.read_bytes()
    assert old.encode() in data
    path.write_bytes(data.replace(old.encode(), new.encode(), 1))


def pdf_text(path):
    """A PDF's words, without line breaks."""
    return " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(path).pages).split())
