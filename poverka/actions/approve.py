"""A reviewer approves work, in stages: fetch, sign, merge, gate, publish, sync.

Until it is published, the approval is only in commits that no ref holds. So a refusal changes nothing.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

from poverka import git
from poverka.actions.own_work import OwnWork
from poverka.actions.review import ShownWork, fetch_requests, merge_commit, refuse_decided, refuse_unless_shown
from poverka.actions.start import advice_for_sample
from poverka.actions.sync import bring_in
from poverka.actions.writer import writes
from poverka.audit.check_run import CheckRun
from poverka.files.problems import LabError, Problem, refusal
from poverka.git.main_line import local_ref
from poverka.lab.approvals import Approval
from poverka.lab.layout import LAB_FILE, REVIEWERS
from poverka.lab.models import Settings
from poverka.lab.settings import read_settings
from poverka.metrology.text import _, one_line
from poverka.parallel import NO_SECOND_PROCESS, SecondProcess
from poverka.sending.branches import Branches
from poverka.sending.clone import Blobs, Clone
from poverka.sending.open_requests import OpenRequest, Submitted, requests_named
from poverka.sending.publishing import Publication, publish
from poverka.sending.trial_checkout import MAIN, trial_checkout
from poverka.sending.unissued_seals import record_path
from poverka.signatures.allowed_signers import Signer
from poverka.signatures.keys import PrivateKey
from poverka.verification.report import objections
from poverka.verification.reviewers import Reviewers

ATTEMPTS = 3  # where others keep pushing first
OVERTAKEN = _("others kept changing the main line meanwhile, and nothing was changed. Run the command again")


@dataclass
class Approved:
    """How a call of `approve` went. Nothing was changed if there are `rejections`."""

    requests: list[OpenRequest] = field(default_factory=list)
    rejections: list[Problem] = field(default_factory=list)
    to_merge: list[str] = field(default_factory=list)  # the branches that hold it, if the main line did not take it
    complaint: str = ""  # and what the server said then
    notices: list[Problem] = field(default_factory=list)


@writes
def approve(
    clone: Clone,
    paths: Sequence[str],
    key: PrivateKey,
    now: datetime,
    shown: Mapping[str, str] | None = None,
    process: SecondProcess = NO_SECOND_PROCESS,
) -> Approved:
    """Approves all the work that `paths` name, or none of it. Raises LabError for a refusal other than the gate's.

    `shown` has the digest of each request as the reviewer saw it, by its name. Without it, that is what `review` noted.
    `process` reads the requests and runs the gate.
    """
    clone.refuse_unready()
    clone.require_identity()
    for _attempt in range(ATTEMPTS):
        requests = fetch_requests(clone, process)
        signing = _Signing(clone, key, now)
        refuse_decided(clone, requests, paths)
        requests = requests_named(requests, paths)
        _refuse_undecidable(clone, requests, paths, shown)

        signed = [signing.commit_for(request) for request in requests]
        merged = str(clone.tip)
        for request, commit in zip(requests, signed, strict=True):
            merged = merge_commit(clone, merged, request, commit)
        if rejections := process.run(_gate_rejections, clone, merged, now):
            return Approved(rejections=rejections)

        branches = dict(zip(_branch_names(clone, requests), signed, strict=True))
        publication, complaint = publish(clone, merged, branches)
        if publication is not Publication.OVERTAKEN:
            ShownWork(clone).forget(requests)
            synced, _branches = bring_in(clone)
            to_merge = list(branches) if publication is Publication.ON_REQUESTS else []
            return Approved(requests, to_merge=to_merge, complaint=complaint, notices=synced.problems + synced.notices)
    raise refusal("push", clone.remote or "", OVERTAKEN)


def _refuse_undecidable(
    clone: Clone, requests: Sequence[OpenRequest], paths: Sequence[str], shown: Mapping[str, str] | None
) -> None:
    for request in requests:
        if request.returned:
            message = _("it was returned, and has not been sent again: {remark}", remark=request.returned.remark)
            raise refusal("returned", request.paths[0], message)
        if shown is None:
            ShownWork(clone).refuse_changed(request)
        else:
            refuse_unless_shown(request, shown)
        if reopened := reopened_here(clone, request):
            raise LabError(*reopened)
        if unnamed := request.sessions_not_named_by(paths):
            message = _(
                "its request also holds {sessions}, and is merged as a whole. Name them too, or its branch {branch}",
                sessions=[str(session.key) for session in unnamed],
                branch=request.name,
            )
            raise refusal("usage", paths[0], message)


def reopened_here(clone: Clone, request: OpenRequest) -> list[Problem]:
    """The sessions of a request that this very clone sent, and that have been made drafts again in it.

    To issue their seals would put the readings that were sent in place of those that are being typed.
    """
    if request.branch is None or clone.refs.get(local_ref(request.branch)) != request.commit:
        return []
    message = _("its verifier has opened it to mend it. It can be approved once it is sent again")
    problems = []
    for session in request.sessions:
        record = record_path(clone.root, session.key)
        if record.parent.exists() and not record.exists():
            problems.append(Problem("being-mended", session.key.path, message))
    return problems


def present_reviewer(reviewers: Reviewers, key: PrivateKey) -> Signer:
    """Whose key this is. Raises LabError if it is no present reviewer's."""
    if not reviewers.current.present:
        message = _(
            "this lab has no reviewers, so work is issued by merging it. `poverka reviewer add` names the first"
        )
        raise refusal("no-reviewer", REVIEWERS, message)
    reviewer = reviewers.current.holder_of(key.public)
    if reviewer is None:
        message = _(
            "this key ({key}) is no present reviewer's. `poverka reviewer list` shows whose are",
            key=key.public.fingerprint,
        )
        raise LabError(Problem("no-reviewer", "--key", message), *advice_for_sample(reviewers))
    return reviewer


def settings_on_main_line(clone: Clone) -> Settings:
    (data,) = git.objects(clone.root, [f"{clone.tip}:./{LAB_FILE}"])
    return read_settings(data or b"")


class _Signing:
    """One reviewer's signing, by the list and the settings that the main line has."""

    def __init__(self, clone: Clone, key: PrivateKey, now: datetime) -> None:
        self._clone = clone
        self._key = key
        self._now = now
        self._reviewers = Reviewers(clone.root, clone.tip)
        self._reviewer = present_reviewer(self._reviewers, key)

    @cached_property
    def _settings(self) -> Settings:
        """Read only when there is something to sign, since a lab with no commit yet has none on a main line."""
        return settings_on_main_line(self._clone)

    def commit_for(self, request: OpenRequest) -> str:
        """A request's commit with its approvals added. Cards, settings and numbers have none, and are only merged."""
        own_work = OwnWork(self._clone, self._reviewer.id, self._reviewers.current, self._settings)
        if obstacles := own_work.obstacles(request):
            raise LabError(*obstacles)
        present = {signer.id for signer in self._reviewers.current.present}
        files: Blobs = {}
        for session in request.sessions:
            approval = self._approval_of(session, is_own_work=own_work.includes(request, session))
            if session.approved_by not in present:
                for name, data in approval.signed_files(self._key).items():
                    files[f"{session.folder}/{name}"] = self._clone.store(data)
        if not files:
            return request.commit
        subject = _("Approval of {sessions}", sessions=[str(session.key) for session in request.sessions])
        return self._clone.commit(request.commit, files, one_line(subject, self._settings.language))

    def _approval_of(self, session: Submitted, *, is_own_work: bool) -> Approval:
        return Approval(
            instrument=session.key.instrument,
            session=session.key.session,
            fingerprint=session.fingerprint,
            reviewer=self._reviewer.id,
            name=self._reviewer.name or self._reviewer.id,
            at=self._now.replace(microsecond=0),
            self_approval=is_own_work,
            annulment=session.annulment,
        )


def _gate_rejections(clone: Clone, commit: str, now: datetime) -> list[Problem]:
    """Runs the gate on the main line as it would be. Raises LabError for input problems."""
    with trial_checkout(clone, commit) as root:
        check = CheckRun(root, [], MAIN, now.date())
        rejections = []
        for outcome, _advice in check:
            if outcome.rejected:
                rejections += objections(outcome)
    if check.problems:
        raise LabError(*check.problems)
    return rejections + check.rejections


def _branch_names(clone: Clone, requests: Sequence[OpenRequest]) -> list[str]:
    """A session that was merged without its approval gets a new branch, in case the server wants a request for that."""
    branches = Branches(clone)
    return [request.branch or branches.free_name(f"{request.sessions[0].key}-approval") for request in requests]
