"""Seals with the lowest version of each dependency and checks with the newest, and then the reverse.

python -m tools.across_versions [PYTHON PYTHON]

Without arguments it installs both sets. Each seal must pass the other's gate, and both must export the same DCCs and
print the same PDFs from it.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.fixtures.every_kind import write_drafts
from tools.lowest import install, lowest_dependencies, make_environment
from tools.source import ROOT

_SEEDS = 3
_IDENTITY = ("-c", "user.name=verifier", "-c", "user.email=verifier@example.invalid")


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="poverka-") as folder:
        work = Path(folder)
        first, second = [Path(python).absolute() for python in sys.argv[1:]] or _install_both(work)
        _seal_and_check(work / "there", sealer=first, checker=second)
        _seal_and_check(work / "back", sealer=second, checker=first)


def _install_both(work: Path) -> list[Path]:
    lowest = make_environment(work / "lowest")
    install(lowest, "--editable", ROOT, *lowest_dependencies())
    newest = make_environment(work / "newest")
    install(newest, "--editable", ROOT)
    return [lowest, newest]


def _seal_and_check(work: Path, *, sealer: Path, checker: Path) -> None:
    lab = work / "lab"
    write_drafts(lab, _SEEDS)
    shutil.copy(ROOT / "mkdocs.yml", lab)
    _git(lab, "init", "--initial-branch=main")
    _commit(lab)
    _poverka(sealer, lab, "seal", "measurements")
    _poverka(checker, lab, "check", "--base", "main")
    _commit(lab)
    _poverka(checker, lab, "audit")

    by_sealer = _documents(sealer, lab, work / "by-sealer")
    by_checker = _documents(checker, lab, work / "by-checker")
    if different := [name for name in by_sealer | by_checker if by_sealer.get(name) != by_checker.get(name)]:
        sys.exit(f"These differ between {sealer} and {checker}: {', '.join(different)}")
    print(f"Sealed by {sealer}, accepted by {checker}; {len(by_sealer)} documents have the same bytes.")


def _documents(python: Path, lab: Path, out: Path) -> dict[str, bytes]:
    """The DCC and the PDFs of each session, by path."""
    shutil.rmtree(lab / ".cache", ignore_errors=True)
    _poverka(python, lab, "build", "--jobs", "1", "--out", str(out))
    paths = [*out.glob("instruments/*/*/*.pdf"), *out.glob("instruments/*/*/dcc.xml")]
    return {path.relative_to(out).as_posix(): path.read_bytes() for path in paths}


def _poverka(python: Path, lab: Path, *arguments: str) -> None:
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run([python, "-m", "poverka", *arguments], cwd=lab, env=environment, capture_output=True)
    if done.returncode:
        sys.exit(f"`poverka {arguments[0]}` fails under {python}:\n{(done.stdout + done.stderr).decode()}")


def _git(lab: Path, *arguments: str) -> None:
    subprocess.run(["git", *_IDENTITY, *arguments], cwd=lab, check=True, capture_output=True)


def _commit(lab: Path) -> None:
    _git(lab, "add", "--all")
    _git(lab, "commit", "--message", "Readings")


if __name__ == "__main__":
    main()
