"""Sets poverka up in .venv from the lock file, then runs something in it. It needs only Python 3.11 or later.

python run.py build     any poverka command; this one builds the demo lab's site
python run.py test      the tests; further arguments go to pytest
python run.py test -m "not slow"    those that take about a minute in all
python run.py lint      ruff and mypy
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")


def python(*arguments: str, cwd: Path | None = ROOT) -> None:
    path = os.pathsep.join([str(SCRIPTS), os.environ.get("PATH", "")])
    status = subprocess.call([str(SCRIPTS / "python"), *arguments], cwd=cwd, env={**os.environ, "PATH": path})
    if status:
        sys.exit(status)


def link_by_relative_path() -> None:
    """Python 3.11 reads a .pth file in the locale's code page, and fails to start on a path like C:/Users/Иван."""
    for link in VENV.glob("[Ll]ib/**/site-packages/*poverka.pth"):
        link.write_text(os.path.relpath(ROOT, link.parent))


def set_up() -> None:
    """Installs again only when the lock file, the project's metadata or its place has changed."""
    stamp = VENV / "installed"
    state = b"".join((ROOT / name).read_bytes() for name in ("requirements.lock", "pyproject.toml")) + bytes(ROOT)
    digest = hashlib.sha256(state).hexdigest()
    if not stamp.exists() or stamp.read_text() != digest:
        print("Installing into .venv; the first time takes a few minutes.", file=sys.stderr)
        venv.create(VENV, with_pip=True)
        python("-m", "pip", "install", "--quiet", "--no-deps", "--requirement", "requirements.lock")
        python("-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation", "--editable", ".")
        link_by_relative_path()
        python("-m", "compileall", "-q", "poverka")
        stamp.write_text(digest)


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("poverka needs Python 3.11 or later.")
    try:
        set_up()
    except PermissionError as error:  # Windows replaces no program while it runs
        sys.exit(f"{error.filename} cannot be written. Stop any poverka that runs from this folder, and try again.")
    if arguments[:1] == ["test"]:
        python("-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal", *arguments[1:])
    elif arguments == ["lint"]:
        python("-m", "ruff", "check")
        python("-m", "ruff", "format", "--check")
        python("-m", "mypy")
    else:
        python("-m", "poverka", *arguments, cwd=None)


if __name__ == "__main__":
    main(sys.argv[1:])
