"""Review in a lab of 2,000: what approvals add to `audit`, and what `submit` and `approve` take.

Each figure is given by the clock, which its limit is for, and in processor time, which a busy machine disturbs less.
"""

import json
import resource
import shutil
import statistics
import subprocess
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from benchmarks.measuring import add_gauge, git, lab, poverka, report, report_ratio
from poverka.lab.approvals import Approval
from poverka.lab.layout import RECORD
from poverka.signatures.keys import PrivateKey
from poverka.verification.records import fingerprinted_text

SESSIONS = 2000
RUNS = 3
A_DAYS_SESSIONS = 30
REVIEWER = "head"
REVIEWER_NAME = "Руководитель (пример)"


class Time(NamedTuple):
    clock: float  # seconds
    processor: float  # seconds, of the command and all that it started


def _processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _time_of(root: Path, *arguments: object) -> Time:
    before = _processor_seconds()
    cost = poverka(root, *arguments)
    return Time(cost.seconds, _processor_seconds() - before)


def _report_medians(what: str, one: Sequence[Time], other: Sequence[Time], limit: float) -> None:
    clock, processor = map(statistics.median, zip(*one, strict=True))
    other_clock, other_processor = map(statistics.median, zip(*other, strict=True))
    report_ratio(what, clock, other_clock, limit=limit)
    report_ratio("the same in processor time", processor, other_processor)


# The lab.


def _make_key(file: Path) -> PrivateKey:
    """Writes a new private key, and its .pub beside it."""
    generated = Ed25519PrivateKey.generate()
    key = PrivateKey(generated)
    file.parent.mkdir(exist_ok=True)
    file.write_bytes(generated.private_bytes(Encoding.PEM, PrivateFormat.OpenSSH, NoEncryption()))
    file.with_suffix(".pub").write_text(key.public.line)
    return key


def _approve_in_place(folder: Path, key: PrivateKey) -> None:
    """Gives a sealed session the record and the approval that it would have in a lab with reviewers."""
    record = json.loads((folder / RECORD).read_bytes())
    text = fingerprinted_text(record | {"needs_approval": True})
    (folder / RECORD).write_bytes(text.encode())
    approval = Approval(
        instrument=record["instrument"],
        session=record["session"],
        fingerprint=json.loads(text)["fingerprint"],
        reviewer=REVIEWER,
        name=REVIEWER_NAME,
        at=datetime.now().astimezone().replace(microsecond=0),
    )
    for name, data in approval.signed_files(key).items():
        (folder / name).write_bytes(data)


def _history(root: Path, folders: Sequence[Path]) -> Iterator[bytes]:
    """For `git fast-import`: a commit with all but the sessions, and then one for each of them."""
    others = [path for path in root.rglob("*") if path.relative_to(root).parts[0] not in ("measurements", ".git")]
    for paths in [others, *map(Path.iterdir, folders)]:
        yield b"commit refs/heads/main\ncommitter Verifier <verifier@example.invalid> now\ndata 8\nReadings\n"
        for path in filter(Path.is_file, paths):
            data = path.read_bytes()
            yield f"M 100644 inline {path.relative_to(root).as_posix()}\ndata {len(data)}\n".encode() + data + b"\n"


def _make_approved_lab(plain: Path, root: Path, key_file: Path) -> None:
    """The same lab with the same history, but with a reviewer from the start, who has approved every session."""
    shutil.copytree(plain, root, ignore=shutil.ignore_patterns(".git"))
    key = _make_key(key_file)
    key_options = ("--public-key", f"{key_file}.pub", "--key", key_file)
    git(root, "init", "-qb", "main")
    poverka(root, "reviewer", "add", REVIEWER, "--name", REVIEWER_NAME, *key_options)
    folders = sorted(root.glob("measurements/*/*"), key=lambda folder: folder.name)
    for folder in folders:
        _approve_in_place(folder, key)
    history = b"".join(_history(root, folders))
    subprocess.run(["git", "fast-import", "--quiet", "--date-format=now"], cwd=root, input=history, check=True)
    git(root, "reset", "-q")
    git(root, "gc", "-q")
    git(root, "tag", "made")


def _clone_with_a_server(approved: Path, folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    git(folder.parent, "clone", "-q", "--bare", approved, folder / "server.git")
    git(folder, "clone", "-q", "server.git", "clone")
    return folder / "clone"


# The measurements.


def _auditing(plain: Path, approved: Path) -> None:
    with_approvals = []
    without = []
    for _run in range(RUNS):
        with_approvals.append(_time_of(approved, "audit"))
        without.append(_time_of(plain, "audit"))
    _report_medians("`audit` of 2,000, each approved / none", with_approvals, without, limit=1.1)


def _submitting_and_approving(root: Path, key_file: Path) -> None:
    checking = []
    submitting = []
    approving = []
    for run in range(RUNS):
        folder = add_gauge(root, f"single-{run}")
        checking.append(_time_of(root, "check", folder))
        submitting.append(_time_of(root, "submit", folder))
        approving.append(_time_of(root, "approve", folder, "--key", key_file))
    _report_medians("`submit` of one session / `check` of it, in 2,000", submitting, checking, limit=3)

    folders = [add_gauge(root, f"gauge-{number}") for number in range(A_DAYS_SESSIONS)]
    report("`submit` of 30 sessions, in 2,000", f"{poverka(root, 'submit').seconds:.2f} s")
    approving_all = _time_of(root, "approve", *folders, "--key", key_file)
    _report_medians("`approve` of 30 sessions / of one, in 2,000", [approving_all], approving, limit=5)


def main(work: Path) -> None:
    plain = lab(work, SESSIONS)
    approved = work / f"approved-{SESSIONS}"
    key_file = work / "keys" / REVIEWER
    if not approved.exists():
        _make_approved_lab(plain, approved, key_file)
    _submitting_and_approving(_clone_with_a_server(approved, work / "reviewing"), key_file)
    _auditing(plain, approved)
