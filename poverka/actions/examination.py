"""One request in full, as its reviewer reads it: from its own commit merged into the main line, and no working tree."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from poverka import git
from poverka.actions.change_words import Change, Fate, FileChanges, file_changes
from poverka.actions.review import ChangedFile, RequestView, is_derived, laid_out, table_in_file, trial_merge
from poverka.audit.changes import CellChange
from poverka.audit.summary import remarks_on
from poverka.documents.content import Paper
from poverka.documents.papers import paper_of
from poverka.documents.pdfs import DocumentPrinter, document_names
from poverka.documents.template_sets import TemplateStore
from poverka.files.disk import composed
from poverka.files.problems import Problem, distinct
from poverka.lab.attached_protocol import protocol_files
from poverka.lab.field_declarations import FIELDS
from poverka.lab.layout import (
    FROZEN,
    SessionKey,
    card_path,
    name_in_session,
    session_of,
)
from poverka.lab.models import Annulment, Card
from poverka.lab.sessions import is_attachment
from poverka.metrology.results import Check
from poverka.metrology.text import Joined, _
from poverka.sending.clone import Clone
from poverka.sending.open_requests import OpenRequest, Submitted
from poverka.sending.trial_checkout import trial_checkout
from poverka.verification.facts import Facts
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome, Result
from poverka.verification.report import objections

# The gate's notices that list changed keys. `files` and `corrected` tell the same by labels.
_TOLD_BY_LABELS = ("lab-changed", "limit-changed", "procedure-changed", "card-changed", "new-card", "correction")


class Documents(NamedTuple):
    """A session's papers, as the site's parts/document.html draws them."""

    paper: Paper
    wording: Mapping[str, Any]
    names: list[str]  # of its PDFs


@dataclass
class ExaminedSession:
    submitted: Submitted
    card: Card | None = None
    documents: Documents | None = None
    number: str = ""
    protocol: list[str] = field(default_factory=list)  # of an entered result: the paths of its attached protocol
    annulment: Annulment | None = None  # if that is what waits
    correction_reason: str | None = None
    corrected: list[FileChanges] = field(default_factory=list)  # against the session that it corrects
    remarks: list[object] = field(default_factory=list)  # its waivers, advice and flags
    note: str | None = None
    location: str | None = None
    attachments: list[str] = field(default_factory=list)  # their paths


@dataclass
class Examination:
    sessions: list[ExaminedSession]
    files: list[FileChanges]  # the cards, procedures, settings and numbers
    rejections: list[Problem]  # with any, it cannot be approved
    notices: list[Problem]
    consequences: list[Problem]
    remark: str | None  # that it was last returned with
    since_return: list[FileChanges]


def examine(clone: Clone, request: OpenRequest, today: date) -> Examination:
    """Raises LabError for a request that does not merge.

    Only the sessions that it touches are judged. Those that rest on it wait for the gate that approving runs, since
    a changed setting would have that judge the whole archive.
    """
    with laid_out(clone, request, today) as view:
        check = view.check
        touched = {session.key for session in request.sessions}
        touched.update(filter(None, map(session_of, request.files)))
        check.selection.keys &= touched
        judged = {outcome.key: (outcome, advice) for outcome, advice in check}

        rejections = [*check.problems, *check.rejections]
        for outcome, _advice in judged.values():
            rejections += objections(outcome) if outcome.rejected else []
        if not judged and check.gate is None:  # the lab itself cannot be read with it
            return Examination([], [], rejections, [], [], view.remark, [])
        return Examination(
            sessions=[_examined(view, session, *judged[session.key]) for session in request.sessions],
            files=_other_files(view),
            rejections=distinct(rejections),
            notices=_not_told_by_labels(check.notices),
            consequences=_not_told_by_labels(check.consequences),
            remark=view.remark,
            since_return=[_in_words(check.ledger, changed) for changed in view.changes],
        )


def printed(clone: Clone, request: OpenRequest, key: SessionKey, name: str) -> bytes | None:
    """One of the PDFs of a request's session, marked as not issued. None if it has no such document."""
    with trial_checkout(clone, trial_merge(clone, request)) as root:
        ledger = Ledger(root)
        outcome = ledger.outcome(key)
        if outcome.result is None or not outcome.printable:
            return None
        printer = DocumentPrinter(ledger.repository.editions)
        site_url = ledger.repository.settings.site_url
        return printer.documents(outcome, outcome.result, site_url, protocol=name == "protocol").get(f"{name}.pdf")


def file_of(clone: Clone, request: OpenRequest, path: str) -> bytes | None:
    """A file as a request has it. None unless it is in one of its sessions, or is one of its templates or photos."""
    in_session = any(path.startswith(f"{session.folder}/") for session in request.sessions)
    is_changed = path in request.files and not path.lower().endswith(".yaml")  # lab.yaml has personal data
    if ".." in path.split("/") or not (in_session or is_changed):
        return None
    (data,) = git.objects(clone.top, [f"{request.commit}:{clone.prefix}{path}"])
    return data


def _not_told_by_labels(problems: Sequence[Problem]) -> list[Problem]:
    return [problem for problem in problems if problem.code not in _TOLD_BY_LABELS]


# A session.


def _examined(view: RequestView, submitted: Submitted, outcome: Outcome, advice: Sequence[Check]) -> ExaminedSession:
    examined = ExaminedSession(submitted, number=outcome.number, remarks=remarks_on(outcome, advice))
    examined.annulment = outcome.annulment if submitted.annulment else None
    examined.attachments = _paths_in(submitted, filter(is_attachment, outcome.folder.names))
    result = outcome.result
    if result is None:
        return examined
    examined.card = result.facts.card
    if not result.computed:
        examined.protocol = _paths_in(submitted, protocol_files(outcome.folder))
        examined.attachments = [path for path in examined.attachments if path not in examined.protocol]
    examined.note = result.session.note
    examined.location = result.session.location
    if outcome.printable:
        examined.documents = _documents(view.check.ledger, outcome, result)
    if outcome.corrects and not submitted.annulment:
        examined.correction_reason = result.session.reason or ""
        original = view.check.ledger.outcome(outcome.corrects)
        by_file = _changes_of_correction(view, original, outcome, result)
        examined.corrected = [changes for changes in by_file if changes.rows]
    return examined


def _paths_in(submitted: Submitted, names: Iterable[str]) -> list[str]:
    return [f"{submitted.folder}/{name}" for name in names]


def _documents(ledger: Ledger, outcome: Outcome, result: Result) -> Documents:
    template_set = TemplateStore(ledger.repository.editions).of(outcome)
    language = result.facts.lab.language
    paper = paper_of(outcome, result, template_set, language)
    return Documents(paper, template_set.wording(language, result.procedure.purpose), list(document_names(paper)))


def _changes_of_correction(
    view: RequestView, original: Outcome, correction: Outcome, result: Result
) -> Iterator[FileChanges]:
    """What a correction changes: in the card that it was sealed with, its own entries, its readings and its photos."""
    procedures = view.check.ledger.procedures.readable()
    own_fields = view.check.ledger.repository.settings.fields
    path = correction.key.path
    if original.result:
        cards = (_sealed_card_file(original.result.facts), _sealed_card_file(result.facts))
        yield file_changes(card_path(correction.key.instrument), *cards, procedures, own_fields=own_fields)
    if original.key.date != correction.key.date:
        yield FileChanges(path, Fate.CHANGED, [Change(_("Date"), original.key.date, correction.key.date)])
    before, after = (outcome.folder.read(outcome.folder.session_file) for outcome in (original, correction))
    session_file = f"{path}/{correction.folder.session_file}"
    yield file_changes(session_file, before, after, procedures, result.procedure, own_fields)
    for name, cells in view.check.gate.changed_cells(correction) if view.check.gate else ():
        yield FileChanges(f"{path}/{name}", Fate.CHANGED, _cell_rows(result, name, cells))
    yield FileChanges(path, Fate.CHANGED, _changed_attachments(original, correction))


def _sealed_card_file(facts: Facts) -> bytes:
    """The card that a session was sealed with, as a file to compare. It is JSON, which is YAML too."""
    card = facts.card.model_dump(mode="json", exclude_defaults=True)
    card[FIELDS] = {field.name: field.value for field in facts.fields or () if field.holder == "card"} or None
    return json.dumps(card, ensure_ascii=False).encode()


def _changed_attachments(original: Outcome, correction: Outcome) -> list[Change]:
    before, after = original.folder.digests, correction.folder.digests
    rows = []
    for name in sorted(filter(is_attachment, {*before, *after})):
        if before.get(name) != after.get(name):
            title = PurePosixPath(name).name
            rows.append(Change(_("Attachment"), title if name in before else None, title if name in after else None))
    return rows


# Changes.


def _other_files(view: RequestView) -> list[FileChanges]:
    """What the request changes outside the sessions that are shown in full."""
    gate = view.check.gate
    if gate is None:
        return []
    shown_in_full = {session.key for session in view.request.sessions}
    changes = []
    for path in gate.proposal.changed:
        if not is_derived(path) and session_of(path) not in shown_in_full:
            (before,) = gate.proposal.at(gate.proposal.base, [path])
            changes.append(_in_words(view.check.ledger, ChangedFile(path, [], [], before, gate.proposal.now(path))))
    return changes


def _in_words(ledger: Ledger, changed: ChangedFile) -> FileChanges:
    path = composed(changed.path)
    key = session_of(path)
    result = ledger.outcome(key).result if key and key in ledger.folders(key.instrument) else None
    procedure = result.procedure if result else None
    own_fields = ledger.repository.settings.fields
    changes = file_changes(path, changed.before, changed.after, ledger.procedures.readable(), procedure, own_fields)
    if result and changed.cells:
        return changes._replace(rows=_cell_rows(result, name_in_session(path), changed.cells))
    if name_in_session(path) == FROZEN:
        return changes._replace(rows=[Change(_("The wording of its documents"), None, _("fixed for good"))])
    return changes


def _cell_rows(result: Result, file_name: str, cells: Sequence[CellChange]) -> list[Change]:
    """Each cell is named by its table, its row's number there, and its column."""
    table = table_in_file(result.procedure, file_name)
    assert table is not None, "only a table's file has cells"
    labels = {column.name: column.label for column in table.columns}
    lines = result.readings.tables[table.name].lines.tolist() if table.name in result.readings.tables else []
    rows = []
    for line, column, before, after in cells:
        row = _("row {number}", number=lines.index(line) + 1) if line in lines else None
        rows.append(Change(Joined((table.title, row, labels[column])), before or None, after or None))
    return rows
