"""Makes the files for another system, in memory. The caller writes them.

This chooses the sessions that go, and says which were left out; `poverka.exports` knows the formats. Everything is
checked before any file is handed over.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from pathlib import Path

from poverka.audit.duplicates import duplicate_cards
from poverka.documents.pdfs import DocumentPrinter
from poverka.exports import arshin, fsa
from poverka.exports.dcc import dcc_document
from poverka.files.problems import LabError, Problem, distinct
from poverka.lab.attached_protocol import protocol_as_one_file
from poverka.metrology.text import Text, _
from poverka.verification import state_register
from poverka.verification.ledger import Ledger
from poverka.verification.office_round import Document, document_of
from poverka.verification.outcome import Outcome, Result
from poverka.verification.report import future_date, left_out, objections, outcomes_of, waiting_annulment
from poverka.verification.selection import Selection

_DEMO_WARNING = _("This is a demo lab: do not upload these files to the state register.")


class ExportKind(StrEnum):
    """What can be exported. The values are the words of `poverka export`."""

    ARSHIN = "arshin"  # uploads for the state register
    FSA = "fsa"  # the report to the accreditation service
    DCC = "dcc"  # Digital Calibration Certificates
    TABLE = "table"


RUSSIAN_KINDS = (ExportKind.ARSHIN, ExportKind.FSA)


@dataclass
class Export:
    """One export of the selected sessions. `make` fills in `files`, `breaches` and `notices`.

    `breaches` says why an issued session no longer holds, or is dated ahead. If there is any, there are no files.
    """

    ledger: Ledger
    selection: Selection
    files: dict[str, bytes] = field(default_factory=dict)  # by name
    breaches: list[Problem] = field(default_factory=list)
    notices: list[Problem] = field(default_factory=list)
    documents: list[Document] = field(default_factory=list)  # those that the files for the state register hold
    keep_going: bool = False  # leave out, with notices, the records that the state register would refuse

    def make(
        self,
        kind: ExportKind,
        as_of: date,
        *,
        again: bool = False,
        protocol: bool | None = None,
        schema: Path | None = None,
    ) -> "Export":
        """Make the files of one kind, and return this export. Raises `LabError` for input that will not do.

        `as_of` is the day on which the tables give instruments' states. The rest is for the state register: with
        `again` it gets what it has already too, and the files are validated against the XSD at `schema`.
        `protocol` puts its protocol's PDF into every record, or into none; by default, into those that need it.
        """
        repository = self.ledger.repository
        if kind in RUSSIAN_KINDS:
            state_register.refuse_outside_russia(repository.settings)
        instruments = {repository.current(key.instrument) for key in self.selection.keys}
        self.notices += duplicate_cards(repository, instruments)
        match kind:
            case ExportKind.ARSHIN:
                files = self._make_arshin_files(again=again, protocol=protocol, schema=schema)
            case ExportKind.FSA:
                files = self._make_fsa_files()
            case ExportKind.DCC:
                files = self._make_dcc_files()
            case ExportKind.TABLE:
                files = self._make_table_files(as_of)
        self.files = {} if self.breaches else files
        return self

    def _make_arshin_files(self, *, again: bool, protocol: bool | None, schema: Path | None) -> dict[str, bytes]:
        settings = self.ledger.repository.settings
        batch = arshin.Batch(self.ledger.repository)
        printer = DocumentPrinter(self.ledger.repository.editions)
        is_demo = settings.demo
        for outcome, result in self._unsent_sessions(again=again):
            pdf = self._protocol_of(outcome, result, printer) if _needs_protocol(result, protocol) else None
            self._add_record(batch, outcome, result, pdf)
            if result.facts.lab.demo:
                is_demo = True
        self._report_on(batch)
        if is_demo:
            self._add_notice(_DEMO_WARNING)

        files = _numbered_files("arshin", arshin.split(batch.records, settings.arshin))
        if schema and not self.breaches:
            arshin.validate(files, schema)
        return files

    def _add_record(self, batch: arshin.Batch, outcome: Outcome, result: Result, protocol: bytes | None) -> None:
        if outcome.registration:
            batch.warnings.append(Problem("registered", outcome.key.path, _("it is in the state register already")))
        is_sound = batch.add(outcome, result, protocol)
        if is_sound and (document := document_of(outcome, self.ledger.repository.settings)):
            self.documents.append(document)

    def _report_on(self, batch: arshin.Batch) -> None:
        """Raise what the state register would refuse, or with `keep_going` make notices of it. Add the warnings."""
        if self.keep_going and batch.records:
            self.notices += [*distinct(batch.problems), *map(_unsendable, batch.refused)]
        elif batch.problems and not self.breaches:
            raise LabError(*distinct(batch.problems))
        self.notices += distinct(batch.warnings)

    def _protocol_of(self, outcome: Outcome, result: Result, printer: DocumentPrinter) -> bytes:
        if not result.computed:
            return protocol_as_one_file(outcome.folder)
        return printer.documents(outcome, result, self.ledger.repository.settings.site_url)["protocol.pdf"]

    def _make_fsa_files(self) -> dict[str, bytes]:
        settings = self.ledger.repository.settings
        files = _numbered_files("fsa", fsa.report(self._registered_sessions(), settings))
        if settings.demo:
            self._add_notice(_DEMO_WARNING)
        self._add_notice(
            _("This format is known second-hand, and is untried. The files hold personal data: do not commit them.")
        )
        return files

    def _make_dcc_files(self) -> dict[str, bytes]:
        country = self.ledger.repository.settings.country
        files = {}
        for outcome, result in self._issued_sessions():
            files[f"{outcome.key.instrument}_{outcome.key.session}.xml"] = dcc_document(outcome, result, country)
        return files

    def _make_table_files(self, as_of: date) -> dict[str, bytes]:
        from poverka.exports.tables import frames, table_files  # pandas is slow to import

        for key in self.selection.ordered():
            if key.date > date.today() and (outcome := self.ledger.outcome(key)).issued and outcome.standing:
                self.breaches += future_date(outcome, date.today())
        return table_files(frames(self.ledger, self.selection, as_of))

    def _issued_sessions(self) -> Iterator[tuple[Outcome, Result]]:
        """The selected sessions that are issued and stand, one at a time, so that a large lab is never all in memory.

        One that is not issued is named in `notices`, and stops nothing. Broken seals of the others go into `breaches`.
        After the last session, this raises `LabError` if any of those had problems.
        """
        problems = []
        unissued = 0
        for outcome in outcomes_of(self.ledger, self.selection):
            if outcome.withdrawn and not outcome.issued:
                continue
            if not outcome.issued:
                unissued += 1
                self.notices.append(left_out(outcome))
                continue
            if outcome.annulment_waits and not outcome.withdrawn:
                self.notices.append(waiting_annulment(outcome))
            problems += outcome.live_problems
            if outcome.rejected:
                self.breaches += objections(outcome)
            if outcome.standing:
                self.breaches += future_date(outcome, date.today())
                yield outcome, outcome.standing
        if problems:
            raise LabError(*distinct(problems + self.breaches))
        if unissued:
            self._add_notice(_("Left out because they are not issued: {count}.", count=unissued))

    def _unsent_sessions(self, *, again: bool) -> Iterator[tuple[Outcome, Result]]:
        """The issued sessions that the state register takes and lacks; with `again`, those that it has too."""
        for outcome, result in self._issued_sessions():
            if state_register.takes_results_of(result.procedure, self.ledger.repository.settings) and (
                again or not outcome.registration
            ):
                yield outcome, result

    def _registered_sessions(self) -> Iterator[tuple[Outcome, Result]]:
        """The issued sessions that have a record number. After the last, this notes how many still need one."""
        unregistered = 0
        for outcome, result in self._issued_sessions():
            if outcome.registration:
                yield outcome, result
            elif state_register.takes_results_of(result.procedure, self.ledger.repository.settings):
                unregistered += 1
        if unregistered:
            self._add_notice(_("Left out because they have no register number yet: {count}.", count=unregistered))

    def _add_notice(self, message: Text) -> None:
        self.notices.append(Problem("export", "", message))


def _needs_protocol(result: Result, asked: bool | None) -> bool:
    """Whether a record takes its protocol's PDF: as the user has asked, or else by the state register's rules."""
    if asked is not None:
        return asked
    return state_register.wants_protocol(result.facts.card, reduced=result.reduced_scope is not None)


def _unsendable(session_path: str) -> Problem:
    return Problem("arshin", session_path, _("it is left out, because the state register would refuse its record"))


def _numbered_files(stem: str, contents: Iterable[bytes]) -> dict[str, bytes]:
    return {f"{stem}-{number:03}.xml": data for number, data in enumerate(contents, 1)}
