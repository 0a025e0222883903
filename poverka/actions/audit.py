"""Recomputes every seal, and searches the history for changes to what was issued. It believes no cache."""

from collections.abc import Container
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from poverka import git, parallel
from poverka.audit import approvals
from poverka.audit.abandoned_seals import DeclaredAnywhere
from poverka.audit.tampering import Tampering, tamperings_in
from poverka.files.disk import composed
from poverka.files.problems import Problem, abridged
from poverka.git.history import walk
from poverka.lab.layout import SEALED_FOLDERS, session_folder
from poverka.lab.repository import Repository
from poverka.lab.transactions import Progress
from poverka.metrology.text import Text, _
from poverka.site.build.shards import Shard
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome
from poverka.verification.reviewers import Reviewers
from poverka.verification.selection import Selection

PARALLEL_FROM = 50  # instruments


@dataclass
class Audit:
    """What an audit found, in one instrument or in all."""

    sealed: int = 0  # sessions
    unfrozen: int = 0  # those of them whose documents are not frozen yet
    problems: list[Problem] = field(default_factory=list)
    findings: list[object] = field(default_factory=list)  # what counts against the lab
    notes: list[object] = field(default_factory=list)  # what an auditor may want to know, and does not count
    bad_approvals: list[Problem] = field(default_factory=list)  # findings too, once their commits are known
    abandoned: set[str] = field(default_factory=set)  # the seals that its records list as given up

    def add(self, other: "Audit") -> None:
        self.sealed += other.sealed
        self.unfrozen += other.unfrozen
        self.problems += other.problems
        self.findings += other.findings
        self.notes += other.notes
        self.bad_approvals += other.bad_approvals
        self.abandoned |= other.abandoned

    def add_session(self, outcome: Outcome) -> None:
        if outcome.sealed:
            self.sealed += 1
        if outcome.sealed and outcome.printable and outcome.frozen is None:
            self.unfrozen += 1
        if outcome.record:
            self.abandoned.update(outcome.record.abandoned)
        for breach in outcome.breaches:
            # A result that no longer computes is a reason to withdraw, not a finding after it.
            if outcome.withdrawn and breach.code == "seal-result":
                self.notes.append(breach.placed)
            else:
                self.findings.append(breach.placed)

    def add_tampering(self, tampering: Tampering) -> None:
        commit = tampering.commit
        line = _(
            "{path}: {what} (commit {commit}, {who}, {when})",
            path=tampering.path,
            what=tampering.what if tampering.is_finding else _plain_change(tampering),
            commit=commit.hash[:10],
            who=commit.author,
            when=commit.when,
        )
        if tampering.is_finding:
            self.findings.append(line)
        else:
            self.notes.append(_("On a branch, before it was merged and issued: {line}", line=line))


def _plain_change(tampering: Tampering) -> Text:
    """What happened to a file whose session was not issued yet."""
    if tampering.before is None:
        return _("added")
    if tampering.after is None:
        return _("deleted")
    return _("changed")


def audit(root: Path, shard: Shard | None = None, progress: Progress = lambda done, total: None) -> Audit:
    """Audits a lab, or one shard of it.

    A shard takes its instruments by their ids. The first also takes what is the whole lab's.
    """
    git.require_history(root)
    shard = shard or Shard(1, 1)
    report = Audit()
    head = git.head_commit(root)  # the history that is audited
    repository = Ledger(root, report.problems).repository
    instruments = list(filter(shard.has, repository.instrument_ids))
    jobs = parallel.cores() if len(instruments) >= PARALLEL_FROM else 1
    with parallel.spread(partial(_InstrumentAuditor, root, head), instruments, jobs) as instrument_reports:
        # While the other processes recompute the seals:
        if shard.number == 1:
            whole_lab = Selection(layout=True, procedures=set(repository.procedures.lab_files))
            report.problems += whole_lab.problems(repository)
        history = walk(root, "HEAD", within=SEALED_FOLDERS)
        for count, instrument_report in enumerate(instrument_reports):
            report.add(instrument_report)
            progress(count, len(instruments))

    # A seal may be given up by a record that another shard has read.
    abandoned: Container[str] = report.abandoned if shard.of == 1 else DeclaredAnywhere(root)
    for tampering in tamperings_in(root, history, abandoned):
        if _belongs_to(shard, repository, tampering.path):
            report.add_tampering(tampering)
    report.findings += [fault.placed for fault in approvals.with_their_commits(history, report.bad_approvals)]
    if shard.number == 1:
        reviewers = Reviewers(root, head)
        report.findings += [fault.placed for fault in approvals.faults_of_past_lists(history, reviewers)]
        report.findings += [fault.placed for fault in reviewers.faults()]
        report.notes += map(approvals.chain_in_words, reviewers.current.chains)
    report.problems = abridged(report.problems)
    return report


class _InstrumentAuditor:
    """Recomputes one instrument's sessions after another. Each worker process has one."""

    def __init__(self, root: Path, head: str | None) -> None:
        self.ledger = Ledger(root, [], main=head)

    def __call__(self, instrument: str) -> Audit:
        report = Audit(problems=self.ledger.problems(instrument))
        for outcome in self.ledger.history(instrument):
            report.add_session(outcome)
            report.bad_approvals += self.ledger.stages.faults(outcome.folder)
        self.ledger.forget(instrument)
        return report


def _belongs_to(shard: Shard, repository: Repository, path: str) -> bool:
    folder = session_folder(composed(path))
    if folder is None:
        return shard.number == 1
    _top, instrument, _session = folder.split("/")
    return shard.has(repository.current(instrument))
