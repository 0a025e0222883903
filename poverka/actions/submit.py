"""Sends finished work for review, in stages: sync, plan, seal, gate, commit, push.

Each stage leaves a state from which the same command finishes the job. Work that cannot go stays as it was, with the
reason, and the rest goes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import NamedTuple

from poverka import git
from poverka.actions.actor import actor_id
from poverka.actions.seal import Sealing, seal
from poverka.actions.start import advice_for_sample, sample_files_in
from poverka.actions.sync import Synced, sync
from poverka.actions.writer import writes
from poverka.audit.abandoned_seals import seals_made_in
from poverka.audit.check_run import CheckRun, UncommittedWork
from poverka.audit.new_seals import faults_of_seal
from poverka.documents.template_sets import TemplateSet
from poverka.files.problems import LabError, Problem, distinct, refusal
from poverka.lab import transactions
from poverka.lab.layout import INSTRUMENTS, LAB_FILE, MEASUREMENTS, REVIEWERS_FILES, SessionKey
from poverka.lab.repository import Repository
from poverka.metrology.text import _, one_line
from poverka.procedures.catalogue import LabCatalogue
from poverka.sending import delivery
from poverka.sending.change_sets import ChangeSet, SendingState, Sent, assign_blame
from poverka.sending.clone import Clone
from poverka.sending.delivery import GateRun
from poverka.sending.hosts import Host, Request
from poverka.sending.plan import Plan
from poverka.sending.unissued_seals import SealUndo, issued_among
from poverka.sending.unsent_notes import forget_unsent
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome
from poverka.verification.report import objections
from poverka.verification.reviewers import Reviewers
from poverka.verification.selection import Selection

_FILES_OF_A_NEW_LAB = (  # what `init` may write
    LAB_FILE,
    *REVIEWERS_FILES,
    f"{INSTRUMENTS}/.gitkeep",
    f"{MEASUREMENTS}/.gitkeep",
    ".forgejo",
    ".gitattributes",
    ".gitea",
    ".github",
    ".gitignore",
    ".gitlab",
    ".gitlab-ci.yml",
    ".pre-commit-config.yaml",
    ".schemas",
    "GUIDE.en.md",
    "README.md",
    "desk.cmd",
    "images/desk.png",
    "mkdocs.yml",
    "requirements.txt",
    "server",
    "vendor",
)


@dataclass
class Submission:
    """All that one `submit` did."""

    synced: Synced
    sent: list[Sent] = field(default_factory=list)  # what could not go, and then what went
    resealed: list[SessionKey] = field(default_factory=list)  # sessions that had changed since their seal
    notices: list[Problem] = field(default_factory=list)
    first_push: bool = False  # whether it gave an empty server the lab's main line

    @property
    def status(self) -> int:
        """The exit status."""
        states = {report.state for report in self.sent}
        if SendingState.PROBLEM in states or SendingState.UNPUSHED in states:
            return 2
        return 1 if SendingState.REJECTED in states else 0


@writes
def submit(root: Path, paths: Sequence[str], day: date, *, together: bool = False) -> Submission:
    """Sends the work that `paths` name from the lab's root; with none, all that is not sent yet.

    Each session goes on a branch of its own, or with `together` all on one. A lab with no server and no
    reviewers commits them at once.
    """
    language = Repository(root, LabCatalogue(root)).settings.language
    clone = Clone(root, actor_id())
    clone.require_identity()

    synced, branches = sync(clone)
    first_push = clone.remote is not None and clone.tip is None
    start_main_line(clone, language)

    plan = Plan(branches, [synced.moved.get(path, path) for path in paths], together=together)
    committed = []
    sent = []
    with transactions.sealing(root) as transaction:
        prepared = _seal_and_gate(plan, SealUndo(transaction), day)
        if prepared.gate and branches.in_use:
            committed = delivery.commit_to_branches(plan, prepared.gate, language)
        elif prepared.gate:
            sent = delivery.commit_here(plan, language)

    forget_unsent(clone, _places_of(plan))
    if committed:
        sent = delivery.push(branches, committed)
    notices = distinct([*synced.problems, *synced.notices, *prepared.notices])
    notices += advice_for_sample(Reviewers(root, clone.tip))
    return Submission(synced, prepared.held_back + sent, prepared.resealed, notices, first_push)


def _places_of(plan: Plan) -> list[str]:
    """The sessions' folders and the other files that are left in a plan."""
    places = [key.path for key in plan.keys]
    for change_set in plan.change_sets:
        places += [*change_set.loose, *change_set.needs]
    return places


def start_main_line(clone: Clone, language: str) -> None:
    """A new lab's first commit, and its first push. Only an empty server is given a main line."""
    if clone.head is None and clone.tip is None:
        listing = ("ls-files", "-z", "--cached", "--others", "--exclude-standard")
        files = git.paths(git.run(clone.root, *listing, "--", *_FILES_OF_A_NEW_LAB, *sample_files_in(clone.root)))
        clone.commit_here(files, one_line(_("Start the lab"), language))
    if clone.remote is None or clone.tip is not None:
        return
    if any(ref.startswith(clone.server_ref("")) for ref in clone.refs):
        message = _(
            "the server has no branch main or master. Run `git remote set-head {remote} --auto`", remote=clone.remote
        )
        raise refusal("no-base", clone.remote, message)
    pushed = Host(clone).push([Request(clone.main, title="", body="")])
    if not pushed.arrived:
        raise refusal("push", clone.remote, delivery.not_pushed(pushed.output))
    clone.fetch()


class _Obstacle(NamedTuple):
    """Why a change set cannot go."""

    state: SendingState
    reasons: list[Problem]


_Obstacles = dict[ChangeSet, _Obstacle]


@dataclass
class _Prepared:
    """What sealing and the gate have made of a plan."""

    gate: GateRun | None = None  # that passed what is left in the plan; None if nothing is left
    held_back: list[Sent] = field(default_factory=list)
    resealed: list[SessionKey] = field(default_factory=list)
    notices: list[Problem] = field(default_factory=list)


def _seal_and_gate(plan: Plan, undo: SealUndo, day: date) -> _Prepared:
    """Seals the plan's drafts and runs the gate, taking out of the plan whatever cannot go.

    What is taken out may be what another change set rests on, so the rest is then tried again from the start.
    """
    prepared = _Prepared()
    if obstacles := _obstacles_known_beforehand(plan):
        prepared.held_back += _hold_back(plan, obstacles, undo)
    while plan.change_sets:
        _remove_stale_seals(plan, undo, day)
        try:
            obstacles = _go_through_stages(plan, undo, day, prepared)
        except LabError as error:
            obstacles = _as_obstacles(assign_blame(plan.change_sets, error.problems), SendingState.PROBLEM)
        if not obstacles:
            break
        prepared.held_back += _hold_back(plan, obstacles, undo)
    prepared.resealed = [key for key in undo.removed if key in plan.keys]
    return prepared


def _obstacles_known_beforehand(plan: Plan) -> _Obstacles:
    """Work that was refused and has not been mended, and work that waits for a choice between two versions."""
    obstacles = {change_set: _Obstacle(state, []) for change_set, state in plan.refused_and_unchanged().items()}
    return obstacles | _as_obstacles(plan.awaiting_choice(), SendingState.WAITING)


def _go_through_stages(plan: Plan, undo: SealUndo, day: date, prepared: _Prepared) -> _Obstacles:
    """Takes the whole plan through sealing and the gate, and returns the obstacles of the first stage that has any."""
    if waiting := plan.waiting():
        return _as_obstacles(waiting, SendingState.WAITING)
    if obstacles := _unaccepted_sessions(plan):
        return obstacles

    sealing = _seal_drafts(plan, undo, day)
    if sealing.objections:
        return _as_obstacles(assign_blame(plan.change_sets, sealing.objections), SendingState.REJECTED)
    prepared.notices += sealing.notices + sealing.unsendable

    gate = _run_gate(plan, day)
    if obstacles := _obstacles_at_the_gate(plan, gate):
        return obstacles
    prepared.gate = gate
    return {}


def _remove_stale_seals(plan: Plan, undo: SealUndo, day: date) -> None:
    """Removes each seal that was never issued and no longer holds. That may make those that rest on it stale too."""
    while stale := _stale_seals(plan, undo, day):
        for outcome in stale:
            undo.remove_seal(outcome)
        plan.read_again()


def _stale_seals(plan: Plan, undo: SealUndo, day: date) -> list[Outcome]:
    """The unissued seals whose files, or what they rest on, have changed since an earlier run made them."""
    template_set = TemplateSet.of_today(plan.clone.root)
    unmerged = [key for key in plan.keys if plan.changes.changes_record(key) and not undo.has_touched(key)]
    stale = [outcome for outcome in plan.outcomes(unmerged) if _is_stale(plan.ledger, outcome, template_set, day)]
    issued = issued_among(plan.clone, [outcome.key for outcome in stale])
    return [outcome for outcome in stale if outcome.key not in issued]


def _is_stale(ledger: Ledger, outcome: Outcome, template_set: TemplateSet, day: date) -> bool:
    if outcome.record is None or outcome.withdrawn:
        return False
    if outcome.breaches or any(ledger.stages.faults(outcome.folder)):  # its approval may be of an earlier seal
        return True
    return any(faults_of_seal(ledger, outcome, outcome.record, template_set, day))


def _unaccepted_sessions(plan: Plan) -> _Obstacles:
    rejections = _reasons_for_rejection(plan.outcomes(plan.keys))
    return _problems_then_rejections(plan.input_problems(), assign_blame(plan.change_sets, rejections))


def _seal_drafts(plan: Plan, undo: SealUndo, day: date) -> Sealing:
    """Seals all of the plan's drafts, or none."""
    drafts = {outcome.key for outcome in plan.outcomes(plan.keys) if not outcome.sealed and not outcome.withdrawn}
    if not drafts:
        return Sealing()
    undo.expect_seals(drafts)
    sealing = seal(plan.ledger, Selection(drafts), day, _seals_in_review(plan, drafts), undo.transaction)
    if sealing.sealed:
        plan.read_again()
    return sealing


def _seals_in_review(plan: Plan, drafts: set[SessionKey]) -> set[str]:
    """The seals on the branches of these drafts, which their new seals will list as abandoned."""
    commits = []
    for change_set in plan.change_sets:
        if change_set.branch and drafts.intersection(change_set.keys):
            commits.append(change_set.branch.commit)
    return seals_made_in(plan.clone.root, *commits, f"^{plan.clone.tip}") if commits else set()


def _run_gate(plan: Plan, day: date) -> GateRun:
    """Runs the gate on all the plan's files together, as the server will on each pull request."""
    root = plan.clone.root
    files: set[str] = set()
    for change_set in plan.change_sets:
        files.update(plan.files_of(change_set))
    plan.clone.pin(plan.changes.files)  # as they were before they were read, so only what passes is committed
    # A withdrawn draft is left unsealed, and the gate must not take it for sealed as the plan does.
    ledger = Ledger(root, as_merged=True) if plan.ledger.sealing else plan.ledger
    unsent = UncommittedWork(ledger, files, other_sessions=plan.changes.sessions.keys() - plan.keys)
    check = CheckRun(root, [], plan.clone.tip, day, unsent=unsent)
    return GateRun(check, list(check))


def _obstacles_at_the_gate(plan: Plan, gate: GateRun) -> _Obstacles:
    outcomes = [outcome for outcome, _advice in gate.sessions]
    rejections = _reasons_for_rejection(outcomes) + gate.check.rejections
    return _problems_then_rejections(
        assign_blame(plan.change_sets, gate.check.problems), assign_blame(plan.change_sets, rejections)
    )


def _reasons_for_rejection(outcomes: Sequence[Outcome]) -> list[Problem]:
    reasons = []
    for outcome in outcomes:
        if outcome.rejected:
            reasons += objections(outcome)
    return reasons


def _as_obstacles(blamed: dict[ChangeSet, list[Problem]], state: SendingState) -> _Obstacles:
    return {change_set: _Obstacle(state, reasons) for change_set, reasons in blamed.items()}


def _problems_then_rejections(
    problems: dict[ChangeSet, list[Problem]], rejections: dict[ChangeSet, list[Problem]]
) -> _Obstacles:
    """A change set that has both is told of its problems alone."""
    obstacles = _as_obstacles(problems, SendingState.PROBLEM)
    for change_set, reasons in rejections.items():
        obstacles.setdefault(change_set, _Obstacle(SendingState.REJECTED, reasons))
    return obstacles


def _hold_back(plan: Plan, obstacles: _Obstacles, undo: SealUndo) -> list[Sent]:
    """Takes change sets out of the plan, leaves their seals as they were found, and returns what to tell of each."""
    reports = []
    for change_set, (state, reasons) in obstacles.items():
        reports.append(Sent(plan.title_of(change_set).subject, change_set.keys, state, distinct(reasons)))
        plan.change_sets.remove(change_set)
        for key in change_set.keys:
            undo.restore(key)
    if plan.change_sets:
        plan.read_again()
    return reports
