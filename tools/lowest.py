"""Runs the tests against the lowest version of each dependency that pyproject.toml allows.

python tools/lowest.py [pytest's arguments]
"""

import re
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
_PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def main() -> None:
    for_tests = [name for name in _PROJECT["optional-dependencies"]["dev"] if not re.search("types-|-stubs|mypy", name)]
    with tempfile.TemporaryDirectory(prefix="poverka-") as folder:
        python = make_environment(Path(folder))
        install(python, *for_tests, "--editable", ROOT)
        install(python, *lowest_dependencies())  # afterwards, because a test's tool may ask for more
        sys.exit(subprocess.call([python, "-m", "pytest", "--numprocesses=auto", *sys.argv[1:]], cwd=ROOT))


def lowest_dependencies() -> list[str]:
    return [re.sub(r">=([\w.]+).*", r"==\1", line) for line in _PROJECT["dependencies"]]


def make_environment(folder: Path) -> Path:
    """Makes a virtual environment, and returns its Python."""
    venv.create(folder, with_pip=True)
    return folder / ("Scripts" if sys.platform == "win32" else "bin") / "python"


def install(python: Path, *requirements: str | Path) -> None:
    subprocess.run([python, "-m", "pip", "install", "--quiet", *requirements], check=True)


if __name__ == "__main__":
    main()
