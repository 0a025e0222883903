"""Makes labs with each release of poverka, and then opens them and works in them with this checkout.

python -m tools.releases WORK [COMMIT…]

What the releases make is kept in WORK, so a second run takes half as long. It needs this repository's history,
and ssh-keygen.
"""

import json
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from poverka.version import RECORD_FORMAT
from tools.releases import old_labs
from tools.releases.further_work import go_on_working
from tools.releases.names import lost_names
from tools.releases.outputs import losses, lost_keys, write_outputs
from tools.releases.own_templates import faults_of_own_templates
from tools.releases.running import Release, unpack
from tools.source import ROOT

_RECORD_FORMATS = {"5f795c5": 1, "5321779": 2}  # of each released commit
_TODAY = Release(ROOT, RECORD_FORMAT)
_LABS = ("sample", "working", "english")


def main(arguments: list[str]) -> None:
    if not arguments or not set(arguments[1:]) <= set(_RECORD_FORMATS):
        sys.exit(__doc__)
    os.environ["PYTHONPATH"] = str(ROOT)  # for the desk's process
    faults = []
    for commit in arguments[1:] or _RECORD_FORMATS:
        print(f"The release {commit}", flush=True)
        faults += _try_release(commit, Path(arguments[0]).resolve() / commit)
    if faults:
        sys.exit(f"Broken promises: {len(faults)}.")


def _try_release(commit: str, work: Path) -> list[str]:
    old = Release(work / "source", _RECORD_FORMATS[commit])
    then = work / "then"
    now = work / "now"
    if not then.exists():
        shutil.rmtree(work, ignore_errors=True)
        unpack(commit, old.source)
        _make_labs(old, work / "making")
        (work / "making").rename(then)
    shutil.rmtree(now, ignore_errors=True)
    shutil.copytree(then, now, ignore=shutil.ignore_patterns("*-outputs"))

    faults = _report("its commands, flags, Python names and problem codes are there", lost_names(old, _TODAY))
    for name in _LABS:
        outputs = f"{name}-outputs"
        write_outputs(_TODAY, now / name, now / outputs)
        faults += _report(f"the {name} lab gives out all that it did", losses(then / outputs, now / outputs))
    faults += _report("copies of its templates work", faults_of_own_templates(old, _TODAY, now / "drafts"))
    if old.has_procedure_files:
        faults += _report("its procedure files give the same results", _other_results(old, now / "examples"))
        old_labs.leave_a_request_open(old, now / "working")
    go_on_working(_TODAY, now / "working")
    return faults


def _make_labs(old: Release, folder: Path) -> None:
    folder.mkdir()
    old_labs.make_sample(old, folder / "sample")
    old_labs.make_working_lab(old, folder / "working")
    old_labs.make_english_lab(old, folder / "english")
    old_labs.make_lab_of_drafts(old, folder / "drafts")
    if old.has_procedure_files:
        old_labs.make_lab_of_examples(old, folder / "examples")
    for name in _LABS:
        write_outputs(old, folder / name, folder / f"{name}-outputs")


def _other_results(old: Release, lab: Path) -> Iterator[str]:
    before = old.run(lab, "check", "--format", "json")
    after = _TODAY.run(lab, "check", "--format", "json")
    return lost_keys(json.loads(before.out), json.loads(after.out))


def _report(promise: str, found: Iterable[str]) -> list[str]:
    faults = list(found)
    print(f"{'BROKEN' if faults else 'ok'}: {promise}", *faults, sep="\n    ", flush=True)
    return faults


if __name__ == "__main__":
    main(sys.argv[1:])
