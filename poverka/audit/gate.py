"""The pull-request gate: what `poverka check --base` adds to a plain check.

It picks the sessions to judge: those that the change touches, and those that depend on them. It then applies the
rules that hold only for a change: `guard` protects what was issued, `new_seals` makes each new seal again, and
`approvals` looks at new approvals and at the list of reviewers.
"""

from collections.abc import Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path

from poverka.audit import approvals, new_seals
from poverka.audit.changes import LIST_SEPARATOR, CellChange, TableFile, cell_changes, change_of
from poverka.audit.guard import guard
from poverka.audit.notices import MOST_FILES_NAMED, notices_of
from poverka.audit.proposal import Proposal, open_proposal
from poverka.documents.template_sets import CHART, TemplateStore
from poverka.files import disk
from poverka.files.problems import LabError, Problem, excerpt
from poverka.lab.layout import (
    FROZEN,
    INSTRUMENTS,
    LAB_FILE,
    RECORD,
    SIGNATURE_SUFFIX,
    TEMPLATES,
    SessionKey,
    is_inside,
    name_in_session,
    session_folder,
    sessions_path,
)
from poverka.lab.models import Settings
from poverka.lab.settings import read_settings
from poverka.metrology.text import _
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome
from poverka.verification.report import dated_ahead
from poverka.verification.selection import Selection, select_files

_DOCUMENT_TEMPLATES = (f"{TEMPLATES}/documents/", f"{TEMPLATES}/{CHART}")


class Gate:
    """Judges the working tree as a pull request into the branch `reference`.

    Making it applies the rules for files, which give `rejections` and `notices`. The caller then judges the sessions
    of `selection`, and shows each to `rejections_of`. With `only`, the change is those files alone.
    """

    def __init__(self, ledger: Ledger, reference: str, only: Collection[str] | None = None) -> None:
        repository = ledger.repository
        self.ledger = ledger
        self._templates = TemplateStore(repository.editions)
        with ThreadPoolExecutor(1) as background:
            background.submit(repository.all_sessions)  # the folders are listed while git is at work
            self.proposal = open_proposal(repository.root, reference, only)
        ledger.assume_merged_into(self.proposal.tip)
        # A change cannot switch off a rule that judges it.
        at_tip = _settings_at_tip(self.proposal)
        self._requires_seal = repository.settings.require_seal or (at_tip is not None and at_tip.require_seal)
        self.rejections = guard(self.proposal, with_commits=only is None)
        self.rejections += approvals.faults_of_list(self.proposal, ledger.stages.reviewers, with_commits=only is None)
        self.notices = [*notices_of(self.proposal), *approvals.notices_of_list(self.proposal, ledger.stages.reviewers)]
        self._look_at_templates()
        self.selection = self._select_sessions()

    def touches(self, key: SessionKey) -> bool:
        """Whether the change itself adds or alters a file of this session."""
        return key.path in self.proposal.sessions

    def rejections_of(self, outcome: Outcome, today: date) -> Iterator[Problem]:
        """Applies the rules that hold only for a session which the change touches."""
        if not self.touches(outcome.key):
            return
        path = outcome.key.path
        new_record = outcome.record if self.proposal.adds(f"{path}/{RECORD}") else None
        if self.proposal.adds(f"{path}/{FROZEN}") and outcome.record and not outcome.breaches:
            yield from new_seals.faults_of_freeze(outcome, self._templates.today)
        yield from approvals.faults_of_new_approval(self.ledger, self.proposal, outcome)
        if outcome.corrections:  # a check passes over these, but a change may not bring one
            faults = self.ledger.stages.faults(outcome.folder)
            yield from (fault for fault in faults if self._changes_file_or_signature(fault.file))
        if outcome.withdrawn:
            if new_record:
                yield from new_seals.faults_of_withdrawn_seal(self.ledger, outcome, new_record)
            return
        yield from self._faults_only_in_a_merge(outcome, today)
        if new_record and outcome.standing:
            yield from new_seals.faults_of_seal(self.ledger, outcome, new_record, self._templates.today, today)

    def changed_cells(self, outcome: Outcome) -> Iterator[tuple[str, list[CellChange]]]:
        """The file's name and the changed cells of each table of a session.

        They are against the merge base; or for a new correction, against the session that it corrects.
        """
        result = outcome.result
        if result is None or not self.touches(outcome.key):
            return
        earlier_files = self._earlier_files(outcome)
        for table in result.procedure.tables:
            name = result.readings.table_files.get(table.name)
            earlier = _table_among(earlier_files, table.name)
            if name is None or earlier is None:
                continue
            current = TableFile(outcome.folder.read(name), name)
            if changes := cell_changes(earlier, current, table, result.readings.scope):
                yield name, changes

    def _changes_file_or_signature(self, path: str) -> bool:
        return path in self.proposal.before or path + SIGNATURE_SUFFIX in self.proposal.before

    def _faults_only_in_a_merge(self, outcome: Outcome, today: date) -> Iterator[Problem]:
        """What is allowed in a working folder, but not in a merge."""
        path = outcome.key.path
        if dated_ahead(outcome, today):
            message = _("the session is dated more than a day ahead. Correct the folder's name")
            yield Problem("future-date", path, message)
        if self._requires_seal and outcome.accepted and not outcome.sealed:
            message = _("this lab merges only sealed sessions. Run `poverka seal {path}`", path=path)
            yield Problem("unsealed", path, message)

    def _earlier_files(self, outcome: Outcome) -> dict[str, bytes]:
        """By path, the files to compare a session's with."""
        files = {}
        for path, data in self.proposal.before.items():
            if data is not None and session_folder(path) == outcome.key.path:
                files[path] = data
        if not files and outcome.corrects:
            corrected = self.ledger.folders(outcome.key.instrument)[outcome.corrects]
            for name in corrected.names:
                if "/" not in name:
                    files[corrected.file(name)] = self.proposal.now(corrected.file(name)) or b""
        return files

    def _select_sessions(self) -> Selection:
        proposal = self.proposal
        if any(map(_is_part_of_poverka, proposal.changed)):
            paths = ["."]  # another poverka may judge anything otherwise
        else:
            paths = [*proposal.data_files, *_folders_of_former_ids(proposal)]
        new_files = set(filter(proposal.adds, proposal.data_files))
        if LAB_FILE in paths and self._changes_only_people():
            paths.remove(LAB_FILE)
            paths += self._folders_of_drafts()
        return select_files(self.ledger.repository, paths, dependents=True, new=new_files)

    def _changes_only_people(self) -> bool:
        """Whether lab.yaml differs only in its verifiers. A seal holds its own, so then no seal is touched."""
        try:
            before = read_settings(self.proposal.before[LAB_FILE] or b"")
        except LabError:
            return False
        now = self.ledger.repository.settings
        return before.model_dump(exclude={"verifiers"}) == now.model_dump(exclude={"verifiers"})

    def _folders_of_drafts(self) -> list[str]:
        repository = self.ledger.repository
        folders = [key.path for key in repository.all_sessions()]
        return [folder for folder in folders if disk.size_of(repository.root, f"{folder}/{RECORD}") is None]

    def _look_at_templates(self) -> None:
        """A change to the documents' templates is pointed out, or rejected if it would reach an issued document."""
        templates = [path for path in self.proposal.changed if path.startswith(_DOCUMENT_TEMPLATES)]
        if not templates:
            return
        if unfrozen := sum(map(self._is_unfrozen, self.ledger.repository.all_sessions())):
            message = _(
                "this would change issued documents that are not frozen yet: {count}. First run `poverka freeze`, and "
                "merge that by itself",
                count=unfrozen,
            )
            self.rejections.append(Problem("template-changed", templates[0], message))
        else:
            files = [excerpt(path) for path in templates[:MOST_FILES_NAMED]]
            message = _("documents sealed from now on will change: {files}", files=files)
            self.notices.append(Problem("template-changed", templates[0], message))

    def _is_unfrozen(self, key: SessionKey) -> bool:
        """Whether a session is sealed, and its documents were not frozen before this change."""
        frozen_file = f"{key.path}/{FROZEN}"
        if self.proposal.now(frozen_file) is not None and not self.proposal.adds(frozen_file):
            return False
        record = self.proposal.now(f"{key.path}/{RECORD}")
        if not record:
            return False
        return b'"frozen"' not in record


def _settings_at_tip(proposal: Proposal) -> Settings | None:
    (data,) = proposal.at(proposal.tip, [LAB_FILE])
    try:
        return read_settings(data or b"")
    except LabError:  # the change may be what mends it
        return None


def _is_part_of_poverka(path: str) -> bool:
    """Whether a file says which poverka the lab runs, or is its code."""
    return path == "requirements.txt" or is_inside(path, "poverka", "vendor")


def _folders_of_former_ids(proposal: Proposal) -> Iterator[str]:
    """The sessions' folders of the ids that a changed card used to answer to, and may no longer."""
    for path in proposal.data_files:
        if not is_inside(path, INSTRUMENTS):
            continue
        formerly = change_of("formerly", proposal.before[path], proposal.now(path))
        if formerly and formerly.before:
            old_ids = filter(None, formerly.before.split(LIST_SEPARATOR))
            yield from map(sessions_path, old_ids)


def _table_among(files: dict[str, bytes], table: str) -> TableFile | None:
    for path, data in files.items():
        is_attachment = "/" in name_in_session(path)
        if not is_attachment and Path(path).stem.lower() == table.lower():
            return TableFile(data, path)
    return None
