"""What the gate and the audit ask of approvals and of the list of reviewers.

Whether an approval is sound, and whether a version of the list counts, is for `verification` to say. The gate adds
the rules for a change, and the audit names the commit that brought each fault.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from poverka.audit.proposal import Proposal
from poverka.files.disk import composed
from poverka.files.problems import Problem
from poverka.git.history import Commit, Walk, walk
from poverka.lab.layout import ANNULLED, ANNULMENT_APPROVAL, APPROVAL, REVIEWERS, REVIEWERS_FILES, SIGNATURE_SUFFIX
from poverka.lab.reviewer_list import Chain, ReviewerList
from poverka.metrology.text import Joined, Text, _
from poverka.verification.certificates import sessions_behind_standards
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome, Result
from poverka.verification.reviewers import ListVersion, Reviewers, as_problem, list_in, lists_at, next_version


def chain_in_words(chain: Chain) -> Text:
    """How a chain of reviewers began, for the audit, the gate and the site."""
    if chain.reason is None:
        return _(
            "Review began on {day} with {id}, whose key is {key}", day=chain.at.date(), id=chain.reviewer, key=chain.key
        )
    return _(
        "The list of reviewers was begun anew on {day} by {id}, whose key is {key}, with no earlier reviewer's "
        "signature. Reason: {reason}",
        day=chain.at.date(),
        id=chain.reviewer,
        key=chain.key,
        reason=chain.reason,
    )


# The gate.


def _proposed_list(proposal: Proposal, reviewers: Reviewers) -> ListVersion | None:
    """The list as a proposal changes it, judged against the main line's. None if it leaves the list alone."""
    if not any(name in proposal.before for name in REVIEWERS_FILES):
        return None
    return next_version(reviewers.on_main_line, None, list_in(proposal.root))


def faults_of_list(proposal: Proposal, reviewers: Reviewers, *, with_commits: bool) -> Iterator[Problem]:
    """Rejects a list that was changed or deleted without a present reviewer's signature.

    `with_commits` looks at the branch's own commits too, since a rebase would put each of them on the main line.
    """
    proposed = _proposed_list(proposal, reviewers)
    if proposed and proposed.fault:
        yield as_problem(proposed.fault)
    elif with_commits:
        yield from _faults_of_commits(proposal, reviewers)


def _faults_of_commits(proposal: Proposal, reviewers: Reviewers) -> Iterator[Problem]:
    history = walk(proposal.root, "HEAD", f"^{proposal.tip}", within=REVIEWERS_FILES)
    commits = [commit for commit in history.commits if history.made_by(commit)]
    if not commits:
        return
    versions = list(reviewers.on_main_line)
    for commit, file in zip(commits, lists_at(proposal.root, commits), strict=True):
        versions.append(next_version(versions, commit, file))
        if fault := versions[-1].fault:
            yield Problem("reviewers", REVIEWERS, _in_commit(fault, history.commits[commit]))


def notices_of_list(proposal: Proposal, reviewers: Reviewers) -> Iterator[Problem]:
    """Points out a sound change of the list, and above all a new chain."""
    proposed = _proposed_list(proposal, reviewers)
    if proposed is None or proposed.fault or proposed.in_force is None:
        return
    present = sorted({signer.id for signer in proposed.in_force.present})
    yield Problem("reviewers-changed", REVIEWERS, _("the reviewers will be: {ids}", ids=present))
    merged = reviewers.current if reviewers.first_commit else ReviewerList()
    for chain in proposed.in_force.chains_since(merged):
        yield Problem("reviewers-changed", REVIEWERS, chain_in_words(chain))


def faults_of_new_approval(ledger: Ledger, proposal: Proposal, outcome: Outcome) -> Iterator[Problem]:
    """Rejects a sound approval that would issue an annulled session, or one that rests on what is not issued."""
    folder = outcome.folder
    if not proposal.adds(folder.file(APPROVAL + SIGNATURE_SUFFIX)) or outcome.review.approval is None:
        return
    if ANNULLED in folder.names and ANNULMENT_APPROVAL not in folder.names:
        message = _("this session was annulled before it was issued, so there is nothing to approve")
        yield Problem("bad-approval", folder.file(APPROVAL), message)
    if outcome.result and (bases := _unissued_bases(ledger, outcome.result)):
        message = _("it rests on {sessions}, which is not issued. Approve that first, or both at once", sessions=bases)
        yield Problem("unissued-basis", outcome.key.path, message)


def _unissued_bases(ledger: Ledger, result: Result) -> list[str]:
    """Those of its standards' sessions and its own earlier ones that are not issued, nor approved along with it."""
    bases = sessions_behind_standards(ledger, result)
    by_name = ledger.lineage(result.key.instrument).named
    for earlier in result.facts.earlier:
        if earlier.session in by_name:
            bases.append(ledger.outcome(by_name[earlier.session]))
    return sorted({str(basis.key) for basis in bases if not basis.issued and basis.review.approval is None})


# The audit.


def faults_of_past_lists(history: Walk, reviewers: Reviewers) -> Iterator[Problem]:
    """The versions of the list that did not count, even if the list has been restored since."""
    for version in reviewers.on_main_line:
        if version.fault:
            yield Problem("reviewers", REVIEWERS, _in_commit(version.fault, history.commits[str(version.commit)]))


def with_their_commits(history: Walk, faults: Sequence[Problem]) -> Iterator[Problem]:
    """The faults of approvals, each with the commit that brought the approval to the main line, if one has."""
    if not faults:
        return
    commits = {}
    for commit in history.first_parents():
        for change in history.against_first_parent(commit.hash):
            commits[composed(change.path).removesuffix(SIGNATURE_SUFFIX)] = commit
    for fault in faults:
        if fault.file in commits:
            yield replace(fault, message=_in_commit(fault.message, commits[fault.file]))
        else:
            yield fault


def _in_commit(fault: object, commit: Commit) -> Joined:
    place = _("(commit {commit}, {who}, {when})", commit=commit.hash[:10], who=commit.author, when=commit.when)
    return Joined((fault, place), " ")
