"""The gate's rules that protect what was issued.

They reject a change to a sealed session or an edition, a clash with what was merged meanwhile, and any commit that
the audit would hold against the lab after the merge. Putting back a seal's own bytes always passes.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from poverka import git
from poverka.audit.abandoned_seals import declared_abandoned, folder_of, folders_of, seals_made_in
from poverka.audit.changes import change_of
from poverka.audit.proposal import Proposal
from poverka.audit.tampering import CHANGED, Tampering, digest_of, forbidden_change, tamperings
from poverka.files import disk
from poverka.files.problems import LabError, Problem
from poverka.lab import editions
from poverka.lab.layout import MEASUREMENTS, RECORD, REGISTRATION, SEALED_FOLDERS, SESSION, is_edition, session_folder
from poverka.lab.office_journal import is_entry_path, parsed_entry
from poverka.lab.sessions import read_registration
from poverka.metrology.text import Joined, Text, _

_MOST_PATHS = 200  # more would not fit a command line on Windows
_RESTORE = _(
    "Restore it. To correct a sealed session, run `poverka correct`. If yours is another verification of the same "
    "day, give its folder the ending -2, and seal it again"
)


def guard(proposal: Proposal, *, with_commits: bool) -> list[Problem]:
    """Returns the rejections of a proposal, and fills in its `restored`.

    `with_commits` looks at the branch's commits too, once its files are in order.
    """
    violations = _violations(proposal)
    proposal.restored = _restored_files(proposal, violations)
    rejections = [
        *_changed_sessions(proposal, violations),
        *_changed_editions(proposal),
        *_changed_office_entries(proposal),
        *_revived_drafts(proposal),
        *_clashes_with_the_tip(proposal),
    ]
    if with_commits and not rejections:
        abandoned = declared_abandoned(proposal.root, proposal.sessions)
        rejections += _issued_seals_called_abandoned(proposal, abandoned)
        rejections += _commits_that_tamper(proposal, abandoned)
    return rejections


def _within(paths: Collection[str]) -> list[str]:
    """The paths to which git may limit itself: these, or if they are too many, all that is sealed."""
    return sorted(paths) if len(paths) <= _MOST_PATHS else list(SEALED_FOLDERS)


def _sealed_changed(path: str, what: Text) -> Problem:
    return Problem("sealed-changed", path, Joined((what, _RESTORE), ". "))


# Sealed sessions and editions.


class _Violation(NamedTuple):
    """A forbidden change to a session's file."""

    folder: str
    what: Text
    only_at_tip: bool  # it is allowed against the merge base, but not against what has been merged since


def _violations(proposal: Proposal) -> dict[str, _Violation]:
    """By path, the changes that are forbidden against the merge base or against the tip."""
    folders = {path: folder for path in proposal.changed if (folder := session_folder(path))}
    violations: dict[str, _Violation] = {}
    for commit in dict.fromkeys((proposal.base, proposal.tip)):
        seals = git.hashes(proposal.root, [f"{commit}:./{folder}/{RECORD}" for folder in folders.values()])
        contents = proposal.at(commit, list(folders))
        for path, seal, before in zip(folders, seals, contents, strict=True):
            if what := forbidden_change(path, before, proposal.now(path), sealed=seal is not None):
                violations.setdefault(path, _Violation(folders[path], what, only_at_tip=commit != proposal.base))
    return violations


def _restored_files(proposal: Proposal, violations: Collection[str]) -> set[str]:
    """The files to which the proposal gives back what they held before they were first tampered with."""
    new_records = _new_records(proposal)
    if not violations and not _main_line_ever_had(proposal, new_records):
        return set()
    folders = set(filter(None, map(session_folder, [*violations, *new_records])))
    issued = _issued_digests(proposal, folders)
    restored = {disk.composed(path) for path, digest in issued.items() if digest_of(proposal.now(path)) == digest}
    for folder in folders:
        # A session is restored only with its record. With that back, all else is back too, or its seal is broken.
        record = f"{folder}/{RECORD}"
        if record in issued and disk.composed(record) not in restored:
            restored = {path for path in restored if session_folder(path) != folder}
    return restored


def _new_records(proposal: Proposal) -> list[str]:
    records = [path for path in proposal.changed if session_folder(path) and path.endswith(f"/{RECORD}")]
    return list(filter(proposal.adds, records))


def _main_line_ever_had(proposal: Proposal, paths: Collection[str]) -> bool:
    if not paths:
        return False
    return bool(git.answer(proposal.root, "log", "-1", "--format=%H", proposal.tip, "--", *_within(paths)))


def _issued_digests(proposal: Proposal, folders: Collection[str]) -> dict[str, str | None]:
    """What each file of these sessions that the main line has tampered with held before that."""
    abandoned = declared_abandoned(proposal.root, folders)
    digests: dict[str, str | None] = {}
    for tampering in tamperings(proposal.root, proposal.tip, abandoned=abandoned, within=_within(folders)):
        if tampering.is_finding:
            digests.setdefault(tampering.path, tampering.before)
    return digests


def _changed_sessions(proposal: Proposal, violations: dict[str, _Violation]) -> Iterator[Problem]:
    """Rejects the violations. One in a folder that both sides made anew is told as two verifications of one day."""
    if not violations:
        return
    folders = {violation.folder for violation in violations.values()}
    listing = git.run(proposal.root, "ls-tree", "-z", "--name-only", proposal.base, "--", *_within(folders))
    folders_at_base = git.paths(listing)
    were_all_listed = len(violations) <= _MOST_PATHS
    for path, violation in violations.items():
        if violation.only_at_tip and were_all_listed and violation.folder not in folders_at_base:
            message = _(
                "another request has meanwhile issued a session of this instrument on this day. Give your folder the "
                "ending -2, delete its record.json, and seal it again"
            )
            yield Problem("same-day", violation.folder, message)
        elif disk.composed(path) not in proposal.restored:
            yield _sealed_changed(path, violation.what)


def _changed_editions(proposal: Proposal) -> Iterator[Problem]:
    for path in filter(is_edition, proposal.changed):
        before = proposal.before[path]
        after = proposal.now(path)
        if after is None and before is not None and editions.is_intact(path, before):
            yield Problem("sealed-changed", path, _("issued documents are printed from this file. Restore it"))
        elif after is not None and not editions.is_intact(path, after):
            message = _("a file here is named by its content, and only `poverka seal` writes one. Restore or remove it")
            yield Problem("sealed-changed", path, message)


def _changed_office_entries(proposal: Proposal) -> Iterator[Problem]:
    """Rejects losing or rewriting an entry of the office's journal. A damaged one may be mended or removed."""
    paths = list(filter(is_entry_path, proposal.changed))
    for path, data in zip(paths, proposal.at(proposal.base, paths), strict=True):
        before = parsed_entry(data)
        if before is not None and parsed_entry(proposal.now(path)) != before:
            message = _("an entry of the office's journal never changes. Restore it, and run `poverka office undo`")
            yield Problem("office", path, message)


# Corrections and register numbers.


def _revived_drafts(proposal: Proposal) -> Iterator[Problem]:
    """Rejects taking `supersedes` off a draft's correction. What was issued is not superseded by a draft at all."""
    for path in proposal.changed:
        if not (session_folder(path) and path.lower().endswith(f"/{SESSION}")):
            continue
        change = change_of("supersedes", proposal.before[path], proposal.now(path))
        if change is None or not change.before:
            continue
        instrument_folder = path.rsplit("/", 2)[0]
        superseded = f"{instrument_folder}/{change.before}"
        if proposal.now(f"{superseded}/{SESSION}") and not proposal.now(f"{superseded}/{RECORD}"):
            message = _(
                "a superseded session never revives. Keep `supersedes` as it was, and annul this session if it is wrong"
            )
            yield Problem("revived", path, message)


def _clashes_with_the_tip(proposal: Proposal) -> Iterator[Problem]:
    """Rejects a claim that was merged meanwhile: two requests that are each sound may clash once both are merged."""
    claimants = {}
    for path in proposal.data_files:
        if claim := _claim_of(path, proposal.now(path)):
            claimants[claim] = path
    if not claimants or proposal.tip == proposal.base:
        return
    options = ("--name-only", "-z", "--no-renames", "--relative")
    changed = git.paths(git.run(proposal.root, "diff", *options, proposal.base, proposal.tip, "--", MEASUREMENTS))
    merged = [path for path in changed if path.endswith((REGISTRATION, SESSION))]
    for path, data in zip(merged, proposal.at(proposal.tip, merged), strict=True):
        claimant = claimants.get(_claim_of(path, data) or "")
        if claimant and claimant != path:
            message = _(
                "{file}, which was merged meanwhile, has the same number or corrects the same session. Bring the "
                "branch up to date, and check again",
                file=path,
            )
            yield Problem("clash", claimant, message)


def _claim_of(path: str, data: bytes | None) -> str | None:
    """What a file takes that only one may have: a register number, or the correction of a session."""
    if data and path.endswith(f"/{REGISTRATION}"):
        try:
            return read_registration(data, path).number
        except LabError:  # it is reported when its session is judged
            return None
    if data and path.endswith(f"/{SESSION}") and (change := change_of("supersedes", None, data)):
        instrument = path.split("/")[1]
        return f"{instrument}/{change.after}"
    return None


# The branch's commits. Any of them may end up on the main line, by a rebase or a fast-forward.


def _issued_seals_called_abandoned(proposal: Proposal, abandoned: set[str]) -> Iterator[Problem]:
    """Rejects a new record that lists as abandoned a seal which the main line has had."""
    if not abandoned:
        return
    issued = seals_made_in(proposal.root, proposal.tip, within=_within(folders_of(abandoned)))
    new_files = list(filter(proposal.adds, proposal.changed))
    for seal in sorted(abandoned & issued):
        if any(seal.encode() in (proposal.now(path) or b"") for path in new_files):
            yield _sealed_changed(folder_of(seal), CHANGED)


def _commits_that_tamper(proposal: Proposal, abandoned: set[str]) -> Iterator[Problem]:
    """Rejects a branch that changed a sealed file on its way, though it has since put it back."""
    first_by_path = {tampering.path: tampering for tampering in reversed(_tamperings_of_branch(proposal, abandoned))}
    for tampering in first_by_path.values():
        message = _(
            "commit {commit} changes a file that was sealed, and `poverka audit` would report it for ever. Make one "
            "commit of the branch: `git reset --soft {base}`, commit, and push with --force-with-lease",
            commit=tampering.commit.hash[:10],
            base=proposal.base[:10],
        )
        yield Problem("sealed-restored", tampering.path, message)


def _tamperings_of_branch(proposal: Proposal, abandoned: set[str]) -> list[Tampering]:
    """What the audit would blame on the branch's own commits, oldest first.

    The branch is read alone first, which is quick. What that finds is then looked at in the whole history, where it
    may turn out to be a restoration, or the main line's own doing that came in with a merge.
    """
    root = proposal.root
    on_branch = tamperings(root, "HEAD", f"^{proposal.tip}", abandoned=abandoned)
    suspected = [tampering for tampering in on_branch if not tampering.abandoned]
    if not suspected:
        return []
    within = _within({session_folder(tampering.path) or tampering.path for tampering in suspected})
    on_main_line = tamperings(root, proposal.tip, abandoned=(), within=within)
    inherited = {(tampering.path, tampering.after) for tampering in on_main_line}
    confirmed = set()
    for tampering in tamperings(root, "HEAD", abandoned=abandoned, within=within):
        is_merge = len(tampering.commit.parents) > 1
        if not (is_merge and (tampering.path, tampering.after) in inherited):
            confirmed.add((tampering.commit.hash, tampering.path))
    return [tampering for tampering in suspected if (tampering.commit.hash, tampering.path) in confirmed]
