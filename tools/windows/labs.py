"""Running poverka and git in a lab as a person would: each command is a process of its own."""

import hashlib
import locale
import shutil
import subprocess
import sys
from pathlib import Path

POVERKA = (sys.executable, "-m", "poverka", "--lang", "ru")


def expect(is_so: object, what: str) -> None:
    """Print what has been found to hold, or stop because it does not."""
    if not is_so:
        sys.exit(f"FAILED: {what}")
    print(f"ok: {what}", flush=True)


def poverka(lab: Path, *arguments: str | Path, status: int = 0) -> str:
    """Run a command that must end with this status, and return all that it printed."""
    done = subprocess.run([*POVERKA, *arguments], cwd=lab, stdin=subprocess.DEVNULL, capture_output=True)
    printed = (done.stdout + done.stderr).decode(locale.getpreferredencoding(), errors="replace")
    if done.returncode != status:
        sys.exit(f"FAILED: `poverka {arguments[0]}` ended with {done.returncode}, and not {status}:\n{printed}")
    return printed


def git(lab: Path, *arguments: str | Path) -> str:
    done = subprocess.run(["git", *arguments], cwd=lab, stdin=subprocess.DEVNULL, capture_output=True)
    if done.returncode:
        sys.exit(f"FAILED: `git {arguments[0]}`:\n{done.stderr.decode(errors='replace')}")
    return done.stdout.decode().strip()


def set_up_git(lab: Path) -> None:
    """Name the verifier, and on Windows convert line ends, as git's installer there has it."""
    git(lab, "config", "user.name", "Поверитель (пример)")
    git(lab, "config", "user.email", "verifier@example.invalid")
    git(lab, "config", "core.autocrlf", str(sys.platform == "win32"))


def commit(lab: Path) -> None:
    git(lab, "add", "--all")
    git(lab, "commit", "--message", "Показания (пример)")


def build_documents(lab: Path) -> dict[str, str]:
    """Build the site anew on two processes. Returns the digest of each session's PDFs and DCC, by path."""
    shutil.rmtree(lab / ".cache/poverka", ignore_errors=True)
    poverka(lab, "build", "--jobs", "2")
    pages = lab / "site/instruments"
    documents = [*pages.glob("*/*/*.pdf"), *pages.glob("*/*/dcc.xml")]
    return {path.relative_to(pages).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest() for path in documents}
