"""Shows a reviewer what waits, and one request in full. What was shown is noted, so that only that is approved."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import PurePosixPath
from typing import NamedTuple

from poverka import git
from poverka.actions.sync import bring_in
from poverka.audit.changes import CellChange, KeyChange, TableFile, cell_changes, yaml_changes
from poverka.audit.check_run import CheckRun
from poverka.files.problems import LabError, Problem, refusal
from poverka.lab.layout import APPROVAL_FILES, RECORD, is_edition, name_in_session, session_at, session_of
from poverka.metrology.declarations import Table
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import _
from poverka.parallel import NO_SECOND_PROCESS, SecondProcess
from poverka.sending.branches import Branches
from poverka.sending.clone import Blobs, Clone, is_lab_file
from poverka.sending.merging import merge_request
from poverka.sending.notes import Note, Notes
from poverka.sending.open_requests import OpenRequest, open_requests, requests_named
from poverka.sending.trial_checkout import MAIN, trial_checkout
from poverka.sending.unissued_seals import issued_among
from poverka.verification.ledger import Ledger
from poverka.verification.requests import return_in

_SHOWN_FILE = "poverka-shown.json"


class ChangedFile(NamedTuple):
    """A file that was changed after a return. Both lists are empty where it is not YAML or a table."""

    path: str
    keys: list[KeyChange]
    cells: list[CellChange]
    before: bytes | None = None
    after: bytes | None = None


class LastReturn(NamedTuple):
    """Both are None for a request that was never returned."""

    commit: str | None = None
    remark: str | None = None


class RequestView(NamedTuple):
    """One request, as the main line would be with it."""

    request: OpenRequest
    check: CheckRun  # the gate, still to be run
    remark: str | None  # that it was last returned with
    changes: list[ChangedFile]  # since then


def fetch_requests(clone: Clone, process: SecondProcess = NO_SECOND_PROCESS) -> list[OpenRequest]:
    """Fetches, and returns every open request, returned ones too. `process` reads them."""
    clone.fetch()
    return process.run(requests_as_fetched, clone)


def requests_as_fetched(clone: Clone) -> list[OpenRequest]:
    return open_requests(Branches(clone))


def waiting(clone: Clone) -> list[OpenRequest]:
    """Fetches, and returns the requests that wait for a reviewer."""
    requests = [request for request in fetch_requests(clone) if not request.returned]
    for request in requests:
        ShownWork(clone).note(request)
    return requests


def refuse_decided(clone: Clone, requests: Sequence[OpenRequest], paths: Sequence[str]) -> None:
    """Raises LabError for each session that the main line has, and that waits for nothing. It is brought in first."""
    unrequested = [path for path in paths if not any(request.is_named_by(path) for request in requests)]
    decided = issued_among(clone, list(filter(None, map(session_at, unrequested))))
    if not decided:
        return
    clone.refuse_unready()
    synced, _branches = bring_in(clone)
    ledger = Ledger(clone.root)
    problems = []
    for key in sorted(decided):
        outcome = ledger.outcome(key) if key in ledger.folders(key.instrument) else None
        if outcome and outcome.issued and outcome.review.approval:
            message = _("it is already approved and issued. Only `poverka correct` or `poverka annul` changes that")
        else:
            message = _("the main line has it already, and nothing of it waits for review")
        problems.append(Problem("no-request", key.path, message))
    raise LabError(*problems, *synced.problems, *synced.notices)


@contextmanager
def view_request(clone: Clone, path: str, today: date) -> Iterator[RequestView]:
    """Fetches, and lays out the request that a path names. Its files last as long as the block."""
    requests = fetch_requests(clone)
    refuse_decided(clone, requests, [path])
    (request,) = requests_named(requests, [path])
    with laid_out(clone, request, today) as view:
        yield view
    ShownWork(clone).note(request)


@contextmanager
def laid_out(clone: Clone, request: OpenRequest, today: date) -> Iterator[RequestView]:
    """A request as the main line would be with it. Its files last as long as the block."""
    with trial_checkout(clone, trial_merge(clone, request)) as root:
        check = CheckRun(root, [root / session.folder for session in request.sessions], MAIN, today)
        returned_at, remark = last_return(clone, request)
        changes = list(_changes_since(clone, returned_at, request, Ledger(root, []))) if returned_at else []
        yield RequestView(request, check, remark, changes)


def merge_commit(clone: Clone, target: str, request: OpenRequest, commit: str) -> str:
    """A commit that merges a request's `commit` into `target`. No ref moves. Raises LabError if it does not merge."""
    if commit == target:
        return commit
    return clone.commit(target, _files_to_merge(clone, target, commit), f"Merge {request.name}", merged=commit)


def trial_merge(clone: Clone, request: OpenRequest) -> str:
    """As `merge_commit` into the main line, for a request that is only looked at."""
    if request.commit == clone.tip:
        return request.commit
    return clone.commit_to_look_at(_files_to_merge(clone, str(clone.tip), request.commit), merged=request.commit)


def _files_to_merge(clone: Clone, target: str, commit: str) -> Blobs:
    merge = merge_request(clone, target, commit)
    if merge.conflicts:
        message = _("the main line has changed this too, so the request no longer merges. Return it to its verifier")
        raise LabError(*(Problem("conflict", path, message) for path in merge.conflicts))
    if foreign := [path for path in merge.files if not is_lab_file(path)]:
        message = _("this is not one of the lab's files, so poverka does not merge it. Merge the request with git")
        raise refusal("foreign-file", foreign[0], message)
    return merge.files


class ShownWork:
    """What this clone's reviewer was last shown of each session or request."""

    def __init__(self, clone: Clone) -> None:
        self._notes = Notes(clone.git_folder / _SHOWN_FILE)

    def note(self, request: OpenRequest) -> None:
        for path in request.paths:
            self._notes.replace(path, Note(shown=request.digest))

    def forget(self, requests: Sequence[OpenRequest]) -> None:
        """To be called once they are decided."""
        for request in requests:
            for path in request.paths:
                self._notes.remove(path)

    def refuse_changed(self, request: OpenRequest) -> None:
        for path in request.paths:
            if self._notes.of(path).get("shown") not in (None, request.digest):
                raise _changed_meanwhile(path)


def refuse_unless_shown(request: OpenRequest, shown: Mapping[str, str]) -> None:
    """For a front that knows what it has shown: `shown` has the digest of each request, by its name."""
    if shown.get(request.name) != request.digest:
        raise _changed_meanwhile(request.paths[0])


def _changed_meanwhile(path: str) -> LabError:
    message = _("it has changed since you looked at it. Look again: poverka review {path}", path=path)
    return refusal("changed-meanwhile", path, message)


def last_return(clone: Clone, request: OpenRequest) -> LastReturn:
    """The commit with which a request was last returned, and its remark."""
    for commit in clone.text("rev-list", request.commit, f"^{clone.tip}", "--").split():
        if returned := return_in(clone.message_of(commit)):
            return LastReturn(commit, returned.remark)
    return LastReturn()


def _changes_since(clone: Clone, commit: str, request: OpenRequest, ledger: Ledger) -> Iterator[ChangedFile]:
    changes = clone.changes_between(commit, request.commit)
    at_tip = clone.blobs_at(str(clone.tip), changes)
    for path, change in changes.items():
        came_from_main_line = change.after is not None and change.after == at_tip[path] and path not in request.files
        if is_derived(path) or came_from_main_line:
            continue
        before, after = git.objects(clone.top, [change.before, change.after])
        if path.lower().endswith(".yaml"):
            yield ChangedFile(path, yaml_changes(before, after), [], before, after)
        else:
            yield ChangedFile(path, [], _changed_cells(ledger, path, before, after), before, after)


def _changed_cells(ledger: Ledger, path: str, before: bytes | None, after: bytes | None) -> list[CellChange]:
    key = session_of(path)
    if before is None or after is None or key is None or key not in ledger.folders(key.instrument):
        return []
    result = ledger.outcome(key).result
    if result is None:
        return []
    table = table_in_file(result.procedure, path)
    if table is None:
        return []
    return cell_changes(TableFile(before, path), TableFile(after, path), table, result.readings.scope)


def is_derived(path: str) -> bool:
    """Whether sealing or approving made a file, so that its changes tell a reviewer nothing."""
    return is_edition(path) or name_in_session(path) in (RECORD, *APPROVAL_FILES)


def table_in_file(procedure: Procedure, path: str) -> Table | None:
    """The table that a session's file is named after."""
    stem = PurePosixPath(path).stem.lower()
    return next((table for table in procedure.tables if table.name.lower() == stem), None)
