"""Checks what a lab needs around it, and says how to mend each thing. It changes nothing.

Each `_check_…` function looks at one topic and gives its findings, which `poverka doctor` prints in this order.
"""

import re
from collections.abc import Iterator
from datetime import date
from enum import StrEnum
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from poverka import git
from poverka.actions.libraries import installed_otherwise, pinned_versions
from poverka.actions.pin import Pin, pins_another_poverka, poverkas_line, read_requirements
from poverka.actions.workflows import HOSTS, PUBLISHING_WORKFLOW, STARTER_SETTINGS, host_of, main_branch_in_yaml
from poverka.files.problems import LabError
from poverka.git.main_line import local_ref
from poverka.lab.layout import (
    APPROVAL,
    APPROVAL_FILES,
    FROZEN,
    LAB_FILE,
    MEASUREMENTS,
    RECORD,
    REVIEWERS,
    REVIEWERS_FILES,
)
from poverka.lab.models import Settings
from poverka.lab.repository import Repository
from poverka.lab.settings import read_settings
from poverka.metrology.text import Text, _
from poverka.sending.clone import NO_IDENTITY, Clone
from poverka.sending.hosts import Host
from poverka.verification.deadline_doubts import deadline_doubts
from poverka.verification.ledger import Ledger
from poverka.version import __version__

LEAST_GIT = (2, 30)  # for `rev-parse --end-of-options`, the newest thing that poverka asks of git
WINDOWS_PATH = 260  # characters
_GROWTH_IN_THE_SITE = len(".site.new-000000/files/")  # of the path of a session's file, while the site is built

_GIT_VERSION = re.compile(r"(?P<major>\d+)\.(?P<minor>\d+)")
_SERVERS_HEAD = re.compile(r"^ref: refs/heads/(?P<branch>\S+)\tHEAD$", re.M)  # as `ls-remote --symref` prints it
_SERVERS_BRANCH = re.compile(r"^\w+\trefs/heads/(\S+)$", re.M)
_SIGN_OF_CURRENT_GATE = b"judge()"  # a shell function that older workflows for GitHub and GitLab lack
_SIGN_OF_CURRENT_HOOK = b"guarded()"  # an older hook guards only the branch that the server's HEAD names
_CODEOWNERS_FILES = ("CODEOWNERS", ".github/CODEOWNERS", ".gitlab/CODEOWNERS", "docs/CODEOWNERS")


class Level(StrEnum):
    OK = "ok"
    ADVICE = "advice"  # the lab works, but could be set up better
    MEND = "mend"


class Finding(NamedTuple):
    """One line of the doctor's report."""

    topic: object
    level: Level
    detail: object = None  # what is wrong and how to mend it; or, where all is well, what was found


def examine(root: Path, today: date) -> list[Finding]:
    """Check git, the pinned version, the CI files, the settings, what review needs, and the archive."""
    findings = [*_check_git(root), *_check_installation(root)]
    try:
        repository = Ledger(root).repository
    except LabError as error:
        return findings + _findings_of(error, LAB_FILE)
    settings_findings = list(_check_settings(repository, today))
    findings += settings_findings or [Finding(LAB_FILE, Level.OK)]
    findings += [Finding(_("Deadlines"), Level.ADVICE, doubt) for doubt in deadline_doubts(repository.settings, today)]
    findings += _check_review(root)
    findings += _check_archive(repository)
    return findings


def _findings_of(error: LabError, topic: object) -> list[Finding]:
    return [Finding(topic, Level.MEND, problem.placed) for problem in error.problems]


def _check_git(root: Path) -> list[Finding]:
    """git itself and the lab's repository. If either is unusable, what depends on them is not checked."""
    version = _GIT_VERSION.search(git.answer(root, "version") or "")
    if version is None or (int(version["major"]), int(version["minor"])) < LEAST_GIT:
        least = ".".join(map(str, LEAST_GIT))
        return [Finding("git", Level.MEND, _("install git {version} or later", version=least))]
    try:
        clone = Clone(root)
        clone.refuse_unready()
        if clone.head:
            git.require_history(root)
    except LabError as error:
        return _findings_of(error, "git")
    return [
        _check_repository(clone, version.group()),
        _check_identity(clone, root),
        _check_remote(clone),
        _check_hook(clone),
    ]


def _check_repository(clone: Clone, git_version: str) -> Finding:
    if not clone.prefix:
        return Finding("git", Level.OK, git_version)
    message = _(
        "the lab is a folder of the repository {outer}, so its CI and hook do not run. Run `git init -b main` in it",
        outer=str(clone.top),
    )
    return Finding("git", Level.MEND, message)


def _check_identity(clone: Clone, root: Path) -> Finding:
    topic = _("Identity")
    if not clone.has_identity():
        return Finding(topic, Level.MEND, NO_IDENTITY)
    return Finding(topic, Level.OK, git.answer(root, "config", "user.name"))


def _check_remote(clone: Clone) -> Finding:
    topic = _("Remote")
    if clone.remote is None:
        message = _(
            "there is none, so nobody reviews the work and it has no second copy. Run `git remote add origin ADDRESS`"
        )
        return Finding(topic, Level.ADVICE, message)

    listing = git.talk(clone.top, "ls-remote", "--symref", "--", clone.remote, "HEAD", local_ref("*"))
    if listing.returncode:
        message = _(
            "it cannot be reached. Check the network, your access and `git remote -v`. git says: {reason}",
            reason=git.complaint(listing),
        )
        return Finding(topic, Level.MEND, message)
    if fault := _fault_of_servers_head(clone, listing.stdout.decode(errors="replace")):
        return Finding(topic, Level.MEND, fault)

    host = Host(clone)
    opens_pull_requests = host.program or host.gitlab
    if not opens_pull_requests and "github" in host.address:
        message = _("install `gh` and run `gh auth login`, and pull requests will open by themselves")
        return Finding(topic, Level.ADVICE, message)
    return Finding(topic, Level.OK, host.address or clone.remote)


def _fault_of_servers_head(clone: Clone, listing: str) -> Text | None:
    """A new clone takes the server's HEAD for the main line, so it must name this clone's. An empty server has none."""
    branches = _SERVERS_BRANCH.findall(listing)
    head = _SERVERS_HEAD.search(listing)
    if not branches:
        return None
    if head is None or head["branch"] not in branches:
        return _(
            "its HEAD names no branch, so a new clone of it is empty. In the repository on the server, run "
            "`git symbolic-ref HEAD refs/heads/{main}`",
            main=clone.main,
        )
    if head["branch"] != clone.main:
        return _(
            "its default branch is {theirs}, but this computer takes {main} for the main line. Change the default on "
            "the server, or run `git fetch` and `git remote set-head {remote} --auto` here",
            theirs=head["branch"],
            main=clone.main,
            remote=clone.remote,
        )
    return None


def _check_hook(clone: Clone) -> Finding:
    topic = _("Hook")
    hook = clone.top / clone.text("rev-parse", "--git-path", "hooks/pre-commit")
    if hook.is_file() and b"pre-commit" in hook.read_bytes():
        return Finding(topic, Level.OK)
    if git.answer(clone.top, "config", "core.hooksPath"):  # with which pre-commit refuses to install its hook
        message = _(
            "commits made by hand are not checked. git takes its hooks from `core.hooksPath`, so add the line "
            "`pre-commit run` to {file}",
            file=str(hook),
        )
        return Finding(topic, Level.ADVICE, message)
    return Finding(topic, Level.ADVICE, _("commits made by hand are not checked. Run `pre-commit install`"))


def _check_installation(root: Path) -> list[Finding]:
    """The poverka that CI installs and, if there is one, the files by which CI runs it."""
    try:
        requirements = read_requirements(root)
    except LabError as error:
        return _findings_of(error, _("Pinned version"))
    if requirement := poverkas_line(requirements):
        pin = _check_pin(root, requirement, requirements)
        libraries = [] if pin.level is Level.MEND else [_check_libraries(requirements)]
        return [pin, *libraries, _check_workflows(root)]
    message = _(
        "requirements.txt does not name poverka, so CI cannot install it. Put its wheel in vendor/, and name "
        "that file there"
    )
    return [Finding(_("Pinned version"), Level.MEND, message)]


def _check_pin(root: Path, requirement: str, requirements: str) -> Finding:
    """`requirement` is poverka's line of requirements.txt, and `requirements` the whole file."""
    topic = _("Pinned version")
    if requirement.startswith("./") and not (root / requirement).is_file():
        return Finding(topic, Level.MEND, _("{file} is missing. Restore it from git", file=requirement))
    if pins_another_poverka(requirement, requirements):
        message = _(
            "the lab pins another poverka than this {version}, and its gate may refuse what this one seals. Run "
            "`python -m pip install -r requirements.txt`",
            version=__version__,
        )
        return Finding(topic, Level.MEND, message)
    warning = Pin(requirement).unreachable
    if warning:
        return Finding(topic, Level.ADVICE, warning)
    return Finding(topic, Level.OK, __version__)


def _check_libraries(requirements: str) -> Finding:
    topic = _("Libraries")
    if not pinned_versions(requirements):
        message = _("requirements.txt gives no exact versions, so each install may get others. Run `poverka ci`")
        return Finding(topic, Level.ADVICE, message)
    if others := installed_otherwise(requirements):
        message = _(
            "this computer has other versions than the lab pins: {libraries}. Run "
            "`python -m pip install -r requirements.txt`",
            libraries=others,
        )
        return Finding(topic, Level.ADVICE, message)
    return Finding(topic, Level.OK)


def _check_workflows(root: Path) -> Finding:
    host = host_of(root)
    if host == "server" and _SIGN_OF_CURRENT_HOOK not in (root / HOSTS[host]).read_bytes():
        message = _(
            "this hook may leave the main line unguarded. Run `poverka ci`, and copy {file} to hooks/ on the server "
            "again",
            file=HOSTS[host],
        )
        return Finding("CI", Level.MEND, message)
    if host is None or _is_gate_outdated(root, host) or _publishes_another_branch(root):
        return Finding("CI", Level.ADVICE, _("its files are missing or out of date. Run `poverka ci`"))
    return Finding("CI", Level.OK, host)


def _is_gate_outdated(root: Path, host: str) -> bool:
    return host in ("github", "gitlab") and _SIGN_OF_CURRENT_GATE not in (root / HOSTS[host]).read_bytes()


def _publishes_another_branch(root: Path) -> bool:
    workflow = root / PUBLISHING_WORKFLOW
    if not workflow.is_file():
        return False
    branches = re.search(r"branches: \[(.*)\]", workflow.read_text("utf-8", "replace"))
    return branches is not None and main_branch_in_yaml(root) not in branches[1].split(", ")


def _check_review(root: Path) -> list[Finding]:
    """In a lab with reviewers: that git leaves signed files as they are, and that their list has an owner."""
    if not (root / REVIEWERS).exists():
        return []
    topic = _("Signatures")
    findings = []
    if _may_convert_signed_files(root):
        message = _(
            "git may change the line ends of signed files, which breaks their signatures. Add the lines `{list} -text` "
            "and `{approvals} -text` at the end of .gitattributes, and take that into the main line",
            list=f"{REVIEWERS}*",
            approvals=f"*{APPROVAL}*",
        )
        findings.append(Finding(topic, Level.MEND, message))
    for name in _CODEOWNERS_FILES:
        if _leaves_reviewers_unowned(root / name):
            message = _(
                "{file} names no owner of the list of reviewers. Add a line for `/{list}*`", file=name, list=REVIEWERS
            )
            findings.append(Finding(topic, Level.ADVICE, message))
    return findings or [Finding(topic, Level.OK)]


def _may_convert_signed_files(root: Path) -> bool:
    """git itself is asked, since a later line of .gitattributes may undo an earlier one."""
    approvals = [f"{MEASUREMENTS}/instrument/session/{name}" for name in APPROVAL_FILES]
    answers = git.answer(root, "check-attr", "text", "--", *REVIEWERS_FILES, *approvals) or ""
    return any(not line.endswith(": unset") for line in answers.splitlines())


def _leaves_reviewers_unowned(codeowners: Path) -> bool:
    """Whether a CODEOWNERS file is in use, and none of its rules is for the list of reviewers."""
    if not codeowners.is_file():
        return False
    patterns = []
    for line in codeowners.read_text("utf-8", "replace").splitlines():
        words = line.partition("#")[0].split()
        if words:
            patterns.append(words[0].removeprefix("/"))
    return bool(patterns) and not any(fnmatchcase(REVIEWERS, pattern) for pattern in patterns)


def _check_settings(repository: Repository, today: date) -> Iterator[Finding]:
    """What lab.yaml lacks, or still has as a new lab gets it."""
    settings = repository.settings
    for problem in repository.advice[""]:
        yield Finding(LAB_FILE, Level.ADVICE, problem.placed)

    blank = read_settings(STARTER_SETTINGS.read_bytes())
    if settings.name == blank.name or settings.head.name == blank.head.name:
        yield Finding(LAB_FILE, Level.MEND, _("`name` and `head` are printed on every document. Enter the lab's own"))
    if not _has_authorised_verifier(settings, today):
        message = _("no verifier is authorised today. Add one under `verifiers`, or extend `authorised_until`")
        yield Finding(LAB_FILE, Level.MEND, message)
    if settings.in_russia and not settings.mark:
        message = _("without `mark`, a certificate cannot take its register number. Fill it in before sealing")
        yield Finding(LAB_FILE, Level.ADVICE, message)
    if not settings.has_code_address:
        message = _("without `public_url` or `site_url`, a QR code opens nothing. Fill one in before sealing")
        yield Finding(LAB_FILE, Level.ADVICE, message)


def _has_authorised_verifier(settings: Settings, today: date) -> bool:
    last_days = [verifier.authorised_until for verifier in settings.verifiers.values()]
    return any(last_day is None or today <= last_day for last_day in last_days)


def _check_archive(repository: Repository) -> Iterator[Finding]:
    """Paths that are too long for Windows, and old seals whose documents are not frozen."""
    longest_path = ""
    unfrozen = 0
    for key in repository.all_sessions():
        folder = repository.folder(key)
        paths = [folder.file(name) for name in folder.names]
        longest_path = max([longest_path, *paths], key=len)
        if RECORD in folder.names and FROZEN not in folder.names and not folder.rules.record_holds_documents:
            unfrozen += 1

    root = repository.root
    if len(str(root / longest_path)) + _GROWTH_IN_THE_SITE >= WINDOWS_PATH:
        message = _(
            "{file} is near the 260 characters that Excel and Explorer can open. Move the lab to a shorter folder, "
            "such as C:\\lab",
            file=longest_path or str(root),
        )
        yield Finding(_("Files"), Level.ADVICE, message)
    if unfrozen:
        message = _("Seals whose documents are not frozen yet: {count}. Run `poverka freeze`.", count=unfrozen)
        yield Finding(_("Files"), Level.ADVICE, message)
