"""The office's work on issued documents, each step of which goes into its journal; and undoing a step.

The entries are only written here. `sync` and `submit` take them to the main line.
"""

import getpass
import hashlib
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

from poverka import git
from poverka.actions.export import Export, ExportKind
from poverka.actions.notes import signed_note
from poverka.actions.orders import close_handed_over, reopen_orders
from poverka.actions.outbox import Outbox
from poverka.actions.register import Intake, take_numbers_off
from poverka.actions.writer import writes
from poverka.files import disk
from poverka.files.problems import LabError, Problem, refusal
from poverka.lab.layout import ANNULLED, REGISTRATION, SessionKey, session_at
from poverka.lab.lock import writing
from poverka.lab.office_journal import Act, Entry, Journal, Line, journal_about, now, read_journal, write_entry
from poverka.lab.repository import Repository
from poverka.lab.scalars import BadValue, words
from poverka.metrology.text import Text, _, say
from poverka.verification.ledger import Ledger
from poverka.verification.numbers import number_of
from poverka.verification.office_round import Document, HeldRecord, Step, document_of, step_of
from poverka.verification.report import outcomes_of
from poverka.verification.selection import Selection


class Clerk(NamedTuple):
    """Somebody who works in a lab's office, and in whose name entries are written."""

    root: Path
    name: str

    @classmethod
    def at(cls, root: Path, name: str | None = None) -> "Clerk":
        """The person of this name; by default git's user, or else the system's."""
        return cls(root, name or git.answer(root, "config", "user.name") or getpass.getuser())

    def record(self, act: Act, lines: Iterable[Line], note: str = "", *, protocols: bool = False) -> str:
        """Write that something was done with these sessions, and return the entry's name."""
        entry = Entry(
            act=act, at=now(), by=self.name, note=_checked_note(note), protocols=protocols, sessions=tuple(lines)
        )
        return write_entry(self.root, entry)

    def hand_over(self, ledger: Ledger, lines: Sequence[Line], note: str = "") -> str:
        """Write that documents were handed over, and close each finished order. Returns the entry's name."""
        with writing(self.root):
            name = self.record(Act.HANDED_OVER, lines, note)
            close_handed_over(ledger, [line.key for line in lines], date.today())
        return name

    def record_export(self, export: Export, *, protocols: bool | None) -> str:
        """Write that the files of an export for the state register were made, and return the entry's name."""
        lines = tuple(document.line for document in export.documents)
        entry = Entry(
            act=Act.EXPORTED, at=now(), by=self.name, files=_digests(export), protocols=protocols, sessions=lines
        )
        return write_entry(self.root, entry)

    def enter_numbers(self, intake: Intake) -> str | None:
        """Write the numbers that an intake has gathered. Returns the name of their entry, if there were any."""
        with writing(self.root):
            keys = intake.write()
            lines = []
            for key in keys:
                fingerprint = intake.ledger.outcome(key).fingerprint or ""
                lines.append(Line(**key._asdict(), fingerprint=fingerprint, number=intake.numbers[key]))
            return self.record(Act.NUMBERED, lines) if lines else None

    @writes
    def undo(self, ledger: Ledger, name: str, keys: Collection[SessionKey] | None = None) -> list[SessionKey]:
        """Take back an entry, for these sessions or for all of its own, and return those for which it counted.

        Numbers that it entered are taken off their sessions, and an order that it closed is open again.
        """
        journal = read_journal(self.root)
        entry = journal.entry(name)
        lines = [line for line in journal.lines_in_force(name) if keys is None or line.key in keys]
        if entry.act is Act.UNDONE or not lines:
            raise refusal("office", "", _("there is nothing left to undo in this entry. Do the step again if need be"))
        if entry.act is Act.NUMBERED:
            self._take_numbers_off(ledger, journal, lines)
        write_entry(self.root, Entry(act=Act.UNDONE, at=now(), by=self.name, undoes=name, sessions=tuple(lines)))
        if entry.act is Act.HANDED_OVER:
            reopen_orders(ledger, [line.key for line in lines])
        return [line.key for line in lines]

    def _take_numbers_off(self, ledger: Ledger, journal: Journal, lines: Sequence[Line]) -> None:
        reason = say(_("Entered by mistake"), ledger.repository.settings.language)
        note = signed_note(self.root, reason, self.name, date.today())
        printed = {line.key for line in lines if journal.last(Act.PRINTED, line.key, line.fingerprint)}
        take_numbers_off(ledger, {line.key: line.number for line in lines}, note, printed=printed)

    def record_printing(self, documents: Iterable[Document], *, protocols: bool) -> str | None:
        """Write that documents were printed, for those that waited for it. Returns the entry's name, if any did."""
        documents = list(documents)
        journal = journal_about(self.root, {document.key.instrument for document in documents})
        lines = [document.line for document in documents if step_of(document, journal) is Step.PRINT]
        return self.record(Act.PRINTED, lines, protocols=protocols) if lines else None

    def settle(self, held: Iterable[HeldRecord], keys: Collection[SessionKey], note: str) -> str:
        """Write that the state register was told of these sessions' withdrawal, and return the entry's name."""
        lines = [record.line for record in held if record.key in keys]
        others = set(keys) - {line.key for line in lines}
        if others:
            message = _("the state register holds no withdrawn record of this session that is not settled")
            raise LabError(*(Problem("office", key.path, message) for key in sorted(others)))
        return self.record(Act.SETTLED, lines, note)


def standing_documents(ledger: Ledger, keys: Iterable[SessionKey]) -> list[Document]:
    """These sessions as the office sees them. Raises LabError unless each is issued and stands."""
    documents = []
    problems = []
    for outcome in outcomes_of(ledger, Selection(set(keys))):
        document = document_of(outcome, ledger.repository.settings)
        if document and document.stands:
            documents.append(document)
        else:
            message = _("it is not issued, or no longer stands, so it does not go out. Leave it out")
            problems.append(Problem("not-issued", outcome.key.path, message))
    if problems:
        raise LabError(*problems)
    return documents


def never_exported(ledger: Ledger, selection: Selection) -> Selection:
    """The selected sessions that have no number, and that no remembered export holds as they are now.

    Raises LabError for a damaged entry, since it may be of an export, and a record must not be sent twice.
    """
    journal = read_journal(ledger.repository.root)
    if journal.problems:
        raise LabError(*journal.problems)
    keys = set()
    for key in selection.keys:
        if number_of(ledger.repository, key) is None and not _is_exported(ledger, key, journal):
            keys.add(key)
    return Selection(keys)


def _is_exported(ledger: Ledger, key: SessionKey, journal: Journal) -> bool:
    if not journal.history(key):  # then it need not be judged
        return False
    return journal.last(Act.EXPORTED, key, ledger.outcome(key).fingerprint or "") is not None


def repeat_warnings(export: Export) -> list[Text]:
    """What to say of an export that is not remembered yet, if earlier ones hold some of its sessions."""
    journal = read_journal(export.ledger.repository.root)
    repeated = [paper for paper in export.documents if journal.last(Act.EXPORTED, paper.key, paper.fingerprint)]
    if not repeated:
        return []
    warning = _(
        "Exported before: {count}. Upload them again only if the register did not take them.", count=len(repeated)
    )
    return [warning]


def export_waiting(
    ledger: Ledger, clerk: Clerk, documents: Iterable[Document], *, protocols: bool | None
) -> tuple[str, list[Problem]]:
    """Export documents that wait for it, but for any whose record the state register would refuse.

    Returns the entry's name, and the export's notices. `export_again` gives its files. The lab is not locked while they
    are made, so this is refused if somebody else has exported any of them meanwhile.
    """
    selection = Selection({document.key for document in documents})
    export = Export(ledger, selection, keep_going=True).make(ExportKind.ARSHIN, date.today(), protocol=protocols)
    if export.breaches or not export.documents:
        raise LabError(Problem("export", "", _("There is nothing to export.")), *export.breaches, *export.notices)
    with writing(clerk.root):
        journal = read_journal(clerk.root)
        if any(step_of(document, journal) is not Step.EXPORT for document in export.documents):
            raise refusal("conflict", "", _("somebody has just exported some of these. The list shows what is left"))
        return clerk.record_export(export, protocols=protocols), export.notices


def unsent_numbers(repository: Repository, outgoing: Outbox) -> list[str]:
    """The folders of the sessions whose numbers are only here. One with an annulment is not the office's to send."""
    folders = []
    for key in filter(None, map(session_at, outgoing.unsent)):
        names = [entry.name for entry in disk.entries(repository.root, key.path)]
        if REGISTRATION in names and ANNULLED not in names:
            folders.append(key.path)
    return folders


def sessions_still_standing(ledger: Ledger, lines: Sequence[Line]) -> Selection:
    """The sessions of an entry that are sealed as they were then, and have not been withdrawn."""
    repository = ledger.repository
    fingerprints = {line.key: line.fingerprint for line in lines if line.key in repository.sessions(line.instrument)}
    keys = set()
    for outcome in outcomes_of(ledger, Selection(set(fingerprints))):
        if outcome.fingerprint == fingerprints[outcome.key] and not outcome.withdrawn:
            keys.add(outcome.key)
    return Selection(keys)


def export_again(ledger: Ledger, name: str) -> Export:
    """Make a remembered export's files once more, without what was undone or withdrawn since.

    Its `notices` say if they are not the very files that were made then.
    """
    journal = read_journal(ledger.repository.root)
    entry = journal.entry(name)
    if entry.act is not Act.EXPORTED or not entry.files:
        raise refusal("office", "", _("this entry is of no export that poverka made. Choose another"))
    export = Export(ledger, sessions_still_standing(ledger, journal.lines_in_force(name)))
    export.make(ExportKind.ARSHIN, date.today(), again=True, protocol=entry.protocols)
    if _digests(export) != entry.files:
        message = _(
            "These are not the very files that were made then: a session was taken out or withdrawn, or its details "
            "have changed. Sessions then: {then}; now: {now}.",
            then=len(entry.sessions),
            now=len(export.documents),
        )
        export.notices.insert(0, Problem("export-differs", "", message))
    return export


def _digests(export: Export) -> dict[str, str]:
    return {name: hashlib.sha256(data).hexdigest() for name, data in export.files.items()}


def _checked_note(note: str) -> str:
    try:
        return words(note)
    except BadValue as bad:
        raise refusal(bad.code, "", bad.message) from None
