"""A lab on a server, with stand-ins for what a CI host would fetch: marketplace actions, and poverka's own wheel."""

import shutil
import subprocess
import sys
import zipfile
from importlib.util import find_spec
from itertools import count
from pathlib import Path

import pytest
import yaml

from tests.fixtures import synthetic
from tests.fixtures.instruments import pneumatic
from tests.support import Bench, exact, run

# What the `poverka` command of each stand-in wheel does.
RELEASES = {
    "real": f"os.execv({sys.executable!r}, [{sys.executable!r}, '-P', '-m', 'poverka', *sys.argv[1:]])",
    "lenient": "os.makedirs('preview', exist_ok=True); open('preview/index.html', 'w').close()",
    "strict": "sys.exit(int('check' in sys.argv))",
}
LEND_PIP = """
import pathlib, venv

def lend_pip(_builder, context):
    (packages,) = pathlib.Path(context.env_dir).glob("lib/*/site-packages")
    (packages / "lent.pth").write_text(str(pathlib.Path(__file__).parent))

venv.EnvBuilder._setup_pip = lend_pip
"""
# Each takes the inputs that the workflows give its original, and does the least that they rely on.
ACTIONS = {
    "checkout@v6": (
        ["fetch-depth", "persist-credentials"],
        'git clone -q "$SERVER" . && git remote set-head origin -d && git checkout -q --detach "origin/$TRIED"',
    ),
    "setup-python@v6": (
        ["python-version"],
        'venv=$(mktemp -d) && cp -r "$PYTHONS/." "$venv" && echo "$venv/bin" >> "$GITHUB_PATH"',
    ),
    "cache@v5": (["path", "key", "restore-keys"], "true"),
    "upload-artifact@v7": (
        ["name", "path", "retention-days", "include-hidden-files"],
        'cp -r "${{ inputs.path }}" "$KEPT/${{ inputs.name }}"',
    ),
    "download-artifact@v8": (
        ["pattern", "path"],
        'mkdir "${{ inputs.path }}" && cp -r "$KEPT"/${{ inputs.pattern }} "${{ inputs.path }}"',
    ),
    "upload-pages-artifact@v5": (["path"], 'cp -r "${{ inputs.path }}" "$KEPT/github-pages"'),
    "deploy-pages@v5": ([], 'mv "$KEPT/github-pages" "$KEPT/published"'),
}


def program(name):
    """The path of a program. Without it the test is skipped."""
    return shutil.which(name) or pytest.skip(f"{name} is not on the PATH; docs/architecture.md says how to get it")


def write_actions(folder):
    """Write the stand-in actions, and yield the options by which act finds them."""
    for name, (inputs, script) in ACTIONS.items():
        steps = [{"run": script, "shell": "bash"}]
        action = {"name": name, "inputs": {key: {} for key in inputs}, "runs": {"using": "composite", "steps": steps}}
        (folder / name).mkdir(parents=True, exist_ok=True)
        (folder / name / "action.yml").write_text(yaml.safe_dump(action))
        yield f"--local-repository=actions/{name}={folder / name}"


def bare_python(folder):
    """An empty virtual environment, so that a workflow installs nothing into the tests' own.

    Installing pip takes seconds each time, so it borrows the tests' own, and so does any environment that it makes.
    """
    if not folder.exists():
        subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
        lent = folder / "lent"
        lent.mkdir()
        (lent / "pip").symlink_to(Path(find_spec("pip").origin).parent)
        (lent / "lend_pip.py").write_text(LEND_PIP)
        (packages,) = folder.glob("lib/*/site-packages")
        (packages / "lent.pth").write_text(f"{lent}\nimport lend_pip\n")
    return folder


class Hosted(Bench):
    """A new lab, made with these options of `poverka init`, whose origin is a bare repository beside it.

    `head` is the branch that the server's HEAD names.
    """

    def __init__(self, folder, *options, head="main"):
        assert run(folder, "init", "lab", "--source", "./vendor/none.whl", *options).status == 0
        super().__init__(folder / "lab")
        synthetic.start_lab(self.root)
        self.server = folder / "server.git"
        self.versions = count(1)
        self.pin("real")
        self.commit()
        self.git("init", "-q", "--bare", "-b", head, self.server)
        self.git("remote", "add", "origin", self.server)

    def pin(self, release):
        """Pin a wheel whose `poverka` is the one under test, one that accepts or refuses all, or a corrupt one."""
        shutil.rmtree(self.root / "vendor", ignore_errors=True)
        (self.root / "vendor").mkdir()
        version = next(self.versions)
        name = f"poverka-{version}"
        wheel = self.root / f"vendor/{name}-py3-none-any.whl"
        metadata = {
            "METADATA": f"Metadata-Version: 2.1\nName: poverka\nVersion: {version}\n",
            "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
            "entry_points.txt": "[console_scripts]\npoverka = stand_in:main\n",
            "RECORD": "",
        }
        with zipfile.ZipFile(wheel, "w") as archive:
            archive.writestr("stand_in.py", f"import os, sys\ndef main():\n    {RELEASES.get(release, 'pass')}\n")
            for file, text in metadata.items():
                archive.writestr(f"{name}.dist-info/{file}", text)
        if release == "corrupt":
            wheel.write_bytes(wheel.read_bytes()[:100])
        (self.root / "requirements.txt").write_text(f"--no-index\n./vendor/{wheel.name}\n")

    def propose(self, branch, *, wear=None, pin=None):
        """Push a branch from main, with a session, another pin, or both."""
        self.git("push", "-q", "origin", "main")
        self.git("checkout", "-qb", branch, "main")
        if wear is not None:
            folder = self.add(pneumatic(exact(wear=wear)), branch)
            self.run("seal", folder)
        if pin:
            self.pin(pin)
        self.commit()
        self.git("push", "-q", "origin", branch)

    def merge(self, branch):
        self.git("checkout", "-q", "main")
        self.git("merge", "-q", "--no-ff", "--no-edit", branch)
        self.git("push", "-q", "origin", "main")
