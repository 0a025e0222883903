"""Labs as an old release made them, from the synthetic readings of its own sample."""

import shutil
from pathlib import Path

from tools.releases.running import Release, commit, git, replace_in

DRAFT = "measurements/mcleod-03/2026-11-24"
CERTIFICATE = "measurements/manganin-01/2026-03-12"
NUMBERED = "measurements/barometer-02/2026-06-19"
REQUEST = "measurements/dial-02/2026-11-17"  # a release that has `submit` leaves it in review
OWN_WORDS = "Свидетельство о поверке (наш бланк)"

_ANNULLED = "measurements/pneumatic-02/2026-01-27"
_CORRECTED = "measurements/membrane-01/2026-08-18"
_UNFIT = "measurements/barometer-03/2026-07-10"
_WITH_FORMULAS = "measurements/force-01/2026-02-10"
_OF_BUILT_IN_PROCEDURES = (
    CERTIFICATE,
    NUMBERED,
    _ANNULLED,
    _CORRECTED,
    _UNFIT,
    _WITH_FORMULAS,
    "measurements/expansion-01/2026-10-06",
    "measurements/force-02/2026-09-08",
    "measurements/mcleod-01/2026-04-21",
)
_OF_PROCEDURE_FILES = (
    "measurements/dial-01/2026-11-17",
    "measurements/indicator-01/2026-11-20",
    "measurements/thickness-01/2026-11-19",
)
_ADDED_BY_COMMANDS = shutil.ignore_patterns("record.json", "frozen.json", "registration.yaml", "annulled.yaml")

# It runs under the old release, with that one's own helpers. Each example of each packaged procedure file becomes
# a session by a lab's copy of the file, and another by the packaged one.
_WRITE_EXAMPLES = """
from pathlib import Path
from benchmarks.synthetic import start_lab
from poverka.procedures.catalogue import LabCatalogue
from tests.procedures.written import from_example
from tests.support import Bench

lab = Bench(Path.cwd())
start_lab(lab.root)
for id, procedure in LabCatalogue().items():
    if procedure.source:
        lab.ok("procedure", "new", f"own-{id}", "--from", id)
        for n in range(len(procedure.examples)):
            from_example(lab, f"own-{id}", f"own-{id}-{n}", n)
            from_example(lab, id, f"{id}-{n}", n)
"""


def make_lab_of_examples(old: Release, lab: Path) -> None:
    lab.mkdir()
    old.succeed(lab, "-c", _WRITE_EXAMPLES)


def make_sample(old: Release, lab: Path) -> None:
    old.do(lab.parent, "init", lab.name, "--demo")
    commit(lab)


def make_working_lab(old: Release, lab: Path) -> None:
    """A lab with templates of its own, all that can happen to a document, a draft, and a server beside it."""
    _start(old, lab)
    _adopt_templates(old, lab)
    for session in _OF_BUILT_IN_PROCEDURES:
        _copy_readings(old, lab, session)
    old.do(lab, "seal", "measurements")
    commit(lab)
    old.do(lab, "register", NUMBERED, "100000001")
    old.do(lab, "annul", _ANNULLED, "--reason", "Не тот прибор (пример)")
    _correct_by_hand(old, lab)
    commit(lab)
    if old.has_procedure_files:
        _use_procedure_files(old, lab)
    _add_server(lab)
    _copy_readings(old, lab, DRAFT)


def make_english_lab(old: Release, lab: Path) -> None:
    """A seal of format 1 holds no words, so its English ones are at risk apart from its Russian ones."""
    _start(old, lab)
    replace_in(lab / "lab.yaml", "language: ru", "language: en")
    for session in _OF_BUILT_IN_PROCEDURES:
        _copy_readings(old, lab, session)
    old.do(lab, "seal", "measurements")
    commit(lab)


def leave_a_request_open(old: Release, lab: Path) -> None:
    _copy_readings(old, lab, REQUEST)
    old.do(lab, "submit", REQUEST)


def make_lab_of_drafts(old: Release, lab: Path) -> None:
    """A lab whose documents are all still to be made from the templates."""
    _start(old, lab)
    for session in (CERTIFICATE, _UNFIT, _WITH_FORMULAS, *_OF_PROCEDURE_FILES):
        if (old.source / session).exists():
            _copy_readings(old, lab, session)


def _start(old: Release, lab: Path) -> None:
    old.do(lab.parent, "init", lab.name, "--ci", "github")
    shutil.copy(old.source / "lab.yaml", lab)
    replace_in(lab / "lab.yaml", "demo: true", "site_url: https://lab.example/site/\nallow_deviations: true")
    shutil.copytree(old.source / "instruments", lab / "instruments", dirs_exist_ok=True)
    if old.has_procedure_files:
        shutil.copytree(old.source / "procedures", lab / "procedures", dirs_exist_ok=True)
    commit(lab)


def _adopt_templates(old: Release, lab: Path) -> None:
    own = lab / "site_templates/documents"
    own.mkdir(parents=True)
    for name in ("wording.yaml", "certificate.typ"):
        shutil.copy(old.source / "site_templates/documents" / name, own)
    replace_in(own / "wording.yaml", "Свидетельство о поверке", OWN_WORDS)
    commit(lab)


def _copy_readings(old: Release, lab: Path, session: str) -> None:
    shutil.copytree(old.source / session, lab / session, ignore=_ADDED_BY_COMMANDS)


def _correct_by_hand(old: Release, lab: Path) -> None:
    correction = lab / f"{_CORRECTED}-2"
    shutil.copytree(lab / _CORRECTED, correction, ignore=_ADDED_BY_COMMANDS)
    with (correction / "session.yaml").open("a", encoding="utf-8") as session:
        session.write(f"supersedes: '{Path(_CORRECTED).name}'\n")
    old.do(lab, "seal", correction)


def _use_procedure_files(old: Release, lab: Path) -> None:
    for session in _OF_PROCEDURE_FILES:
        _copy_readings(old, lab, session)
    old.do(lab, "seal", *_OF_PROCEDURE_FILES)
    commit(lab)
    old.do(lab, "rename", "dial-01", "манометр-1")
    commit(lab)


def _add_server(lab: Path) -> None:
    git(lab, "clone", "--bare", ".", "../server.git")
    git(lab, "remote", "add", "origin", "../server.git")
    git(lab, "fetch", "origin")
    git(lab, "branch", "--set-upstream-to", "origin/main")
