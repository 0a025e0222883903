"""An old release's lab goes on working under today's poverka."""

import json
import subprocess
from pathlib import Path

from tools.releases.old_labs import CERTIFICATE, DRAFT, NUMBERED, OWN_WORDS, REQUEST
from tools.releases.outputs import pdf_words
from tools.releases.running import Release, git
from tools.windows import desk_visit
from tools.windows.labs import expect


def go_on_working(today: Release, lab: Path) -> None:
    key = lab.with_name("head-key")
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key], check=True)
    _upgrade(today, lab)
    _take_on_a_reviewer(today, lab, key)
    _issue_what_was_begun(today, lab, key)
    _correct_and_annul(today, lab, key)
    _publish(today, lab)
    _open_a_restored_copy_at_the_desk(today, lab)


def _session(today: Release, lab: Path, folder: str) -> dict[str, object]:
    report = json.loads(today.do(lab, "check", folder, "--format", "json"))
    sessions: list[dict[str, object]] = report["sessions"]
    return next(each for each in sessions if folder.endswith(f"/{each['instrument']}/{each['session']}"))


def _upgrade(today: Release, lab: Path) -> None:
    """As docs/upgrading.md has it. Work that was begun is not sent with the upgrade."""
    today.do(lab, "ci")
    today.do(lab, "freeze")
    git(lab, "add", "--all", "--", ".", f":!{DRAFT}", f":!{REQUEST}")
    git(lab, "commit", "--message", "Upgrade poverka")
    git(lab, "clone", ".", "../ci")
    today.do(lab.with_name("ci"), "check", "--base", "HEAD~")
    git(lab, "push")
    expect(git(lab, "diff", "HEAD~", "--", ".github"), "`ci` renews its workflows, and the upgrade passes the gate")


def _take_on_a_reviewer(today: Release, lab: Path, key: Path) -> None:
    name = "Руководитель (пример)"
    today.do(lab, "reviewer", "add", "head", "--name", name, "--public-key", f"{key}.pub", "--key", key)
    stage = _session(today, lab, CERTIFICATE)["stage"]
    expect(stage == "issued", "it takes on a reviewer, and what was issued stays so")


def _approve(today: Release, lab: Path, key: Path, *folders: str) -> None:
    """The reviewer has a clone of their own."""
    clone = lab.with_name("reviewer")
    if not clone.exists():
        git(lab, "clone", "../server.git", clone)
    today.do(clone, "approve", *folders, "--key", key)
    today.do(lab, "sync")


def _issue_what_was_begun(today: Release, lab: Path, key: Path) -> None:
    begun = [folder for folder in (DRAFT, REQUEST) if (lab / folder).exists()]
    today.do(lab, "submit")
    _approve(today, lab, key, *begun)
    for folder in begun:
        expect(_session(today, lab, folder)["stage"] == "issued", f"{folder}, begun before the upgrade, is issued")


def _correct_and_annul(today: Release, lab: Path, key: Path) -> None:
    correction = f"{CERTIFICATE}-2"
    today.do(lab, "correct", CERTIFICATE, "--reason", "Описка (пример)")
    today.do(lab, "annul", NUMBERED, "--reason", "Не тот прибор (пример)")
    today.do(lab, "submit")
    _approve(today, lab, key, correction, NUMBERED)
    expect(_session(today, lab, CERTIFICATE)["state"] == "superseded", "an old certificate is corrected")
    expect(_session(today, lab, NUMBERED)["state"] == "annulled", "another is annulled")
    today.do(lab, "print", correction, "--out", "../printed")
    printed = " ".join(pdf_words(lab.with_name("printed") / "documents.pdf"))
    expect(OWN_WORDS.upper() in printed.upper(), "the correction is printed with the lab's own old wording")


def _publish(today: Release, lab: Path) -> None:
    public = lab.with_name("public")
    today.do(lab, "build", "--no-pdf")
    today.do(lab, "build", "--public", "--out", public)
    pages = list(public.rglob("status.json"))
    seals = list(lab.glob("measurements/*/*/record.json"))
    expect(len(pages) == len(seals), f"both sites build, and the public one answers for all {len(seals)} seals")


def _open_a_restored_copy_at_the_desk(today: Release, lab: Path) -> None:
    restored = lab.with_name("restored")
    today.do(lab, "backup", "--out", "../backup.zip")
    today.do(lab.parent, "restore", "backup.zip", restored)
    today.do(restored, "audit")
    expect(_session(today, restored, DRAFT)["stage"] == "issued", "a restored backup passes `audit`")
    today.do(restored, "new", "manganin-01", "--date", "2026-12-01")
    desk_visit.visit(restored, lab.with_name("accounts"), restored / "measurements/manganin-01/2026-12-01")
