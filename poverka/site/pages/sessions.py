"""One session's folder of the site: its page, its documents, and copies of its files."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple
from urllib.parse import quote

from markupsafe import Markup

from poverka.audit.trails import Entry, Merge
from poverka.documents.calculators import CalculatorView, calculator_view
from poverka.documents.content import Paper
from poverka.documents.papers import paper_of, with_column_formulas, withdrawal
from poverka.documents.pdfs import DocumentPrinter
from poverka.documents.templates import Templates
from poverka.exports.dcc import dcc_document
from poverka.files.problems import LabError, collected
from poverka.lab.attached_protocol import protocol_files, protocol_pdf
from poverka.lab.layout import APPROVAL_FILES, SessionKey, edition_path
from poverka.site.pages.answers import STATUS_FILE, Answer, Answers
from poverka.site.pages.events import annulment_approval, events_of, merge_of
from poverka.site.pages.job import Job
from poverka.site.pages.labels import LABELS
from poverka.site.pages.page_frames import path_to_root, whole_page
from poverka.site.pages.summaries import SessionSummary, Summary
from poverka.site.pages.used_standards import used_standards
from poverka.verification import report, status
from poverka.verification.flags import RULES
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome, Result
from poverka.verification.traceability import chain, steps_to_standards

# A browser shows or saves these, and runs nothing in them. Any other file is offered with ".bin" added.
INERT = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".parquet", ".yaml", ".json", ".png", ".jpg", ".jpeg")

# Gives the PDF that an earlier build made from the inputs with this digest, if it is still there.
CachedPdf = Callable[[str], bytes | None]


@dataclass
class InstrumentPages:
    """An instrument's folder of the site, which grows as its sessions are rendered."""

    summary: Summary
    files: dict[str, bytes] = field(default_factory=dict)  # by address
    pdfs: dict[str, str] = field(default_factory=dict)  # their addresses, by the digest of what each is made from


class _Download(NamedTuple):
    """A copy of one of a session's files."""

    name: str
    address: str  # from the session's page


class _Papers(NamedTuple):
    """What a session's documents say. A sealed document keeps its language, which may not be the site's."""

    translated: Paper | None  # in the site's language, for the page
    original: Paper | None  # for the PDFs, and for their likeness on the page
    original_language: str


class SessionRenderer:
    """Renders sessions into their instruments' folders."""

    def __init__(self, job: Job, ledger: Ledger, templates: Templates, printer: DocumentPrinter) -> None:
        self.job = job
        self.ledger = ledger
        self.templates = templates
        self.printer = printer
        self.settings = ledger.repository.settings
        self.language = self.settings.language
        # A lab's own template may be older than the answer, or than review. It would then show too much as valid.
        template = (job.templates / "pages/session.html").read_bytes()
        self._template_has_answer = b"parts/session_head.html" in template or b"parts/answer_alone.html" in template
        self._template_tells_stage = self._template_has_answer or b"outcome.in_review" in template

    def add(self, outcome: Outcome, pages: InstrumentPages, commits: list[Entry] | None, cached_pdf: CachedPdf) -> None:
        """Add a session's files to its instrument's, and enter it in the summary.

        `commits` is None where the git history is missing.
        """
        notes = report.published_advice(self.ledger, outcome, self.job.as_of)
        worded = self._papers(outcome)
        merge = merge_of(outcome, commits or [])
        history = self.ledger.history(outcome.key.instrument)
        answers = Answers(pages.summary.card, history, self.job.as_of, self.settings)
        answer = answers.of(outcome, notes, _address_from_session)

        documents = []
        if outcome.result and worded.original:
            documents += self._add_pdfs(outcome, outcome.result, worded.original, pages, cached_pdf)
            documents += self._add_dcc(outcome, outcome.result, pages)
        downloads = self._add_copies(outcome, pages)

        address = _address(outcome, "index.html")
        body = self.templates.render(
            "pages/session.html",
            self.language,
            root=path_to_root(address),
            answer=answer,
            documents=documents,
            files=downloads,
            notes=[note.sentence for note in notes],
            commits=commits,
            merge=merge,
            **self._page_context(outcome, worded),
            **LABELS,
        )
        body = self._with_what_template_lacks(body, outcome, answer)
        pages.files[address] = whole_page(self.job.page_frames, address, str(outcome.key), body)
        pages.files[_address(outcome, STATUS_FILE)] = answer.status_file()

        summary = pages.summary
        if edition := _procedure_edition(outcome):
            summary.editions.append(edition)
        summary.events += events_of(outcome, commits or [])
        flagged = any(note.rule in RULES for note in notes)
        summary.sessions.append(self._summarise(outcome, summary, flagged, merge))

    def _with_what_template_lacks(self, body: Markup, outcome: Outcome, answer: Answer) -> Markup:
        """Put the answer and the stage above a page that the lab's own template has made without them."""
        if outcome.in_review and not outcome.withdrawn and not self._template_tells_stage:
            body = self.templates.render("parts/not_issued.html", self.language, outcome=outcome, **LABELS) + body
        if not self._template_has_answer:
            root = path_to_root(_address(outcome, "index.html"))
            body = self.templates.render("parts/answer_alone.html", self.language, answer=answer, root=root) + body
        return body

    def _papers(self, outcome: Outcome) -> _Papers:
        template_set = self.printer.template_store.of(outcome)
        result = outcome.result
        if result is None:
            return _Papers(None, None, self.language)
        translated = paper_of(outcome, result, template_set, self.language)
        language = result.facts.lab.language
        original = translated if language == self.language else paper_of(outcome, result, template_set, language)
        return _Papers(with_column_formulas(translated, result, self.language), original, language)

    def _add_pdfs(
        self, outcome: Outcome, result: Result, paper: Paper, pages: InstrumentPages, cached_pdf: CachedPdf
    ) -> list[str]:
        """Add the session's PDFs, and return their names. One that cannot be printed is a problem of the summary."""
        if not (self.job.pdf and outcome.printable):
            return []
        names = []
        with collected(pages.summary.problems):
            renderer = self.printer.renderer_for(outcome)
            for name, job in renderer.jobs(paper, outcome, result, self.job.site_url).items():
                pdf = cached_pdf(job.digest)
                if pdf is None:
                    pdf = job.render()
                    pages.summary.rendered += 1
                address = _address(outcome, name)
                pages.files[address] = pdf
                pages.pdfs[job.digest] = address
                names.append(name)
            if not result.computed and (attached := protocol_pdf(outcome.folder)):
                pages.files[_address(outcome, "protocol.pdf")] = attached
                names.append("protocol.pdf")
        return names

    def _add_dcc(self, outcome: Outcome, result: Result, pages: InstrumentPages) -> list[str]:
        """Add the digital certificate of an issued session that stands, and return its name."""
        if not (outcome.issued and outcome.standing):
            return []
        pages.files[_address(outcome, "dcc.xml")] = dcc_document(outcome, result, self.settings.country)
        return ["dcc.xml"]

    def _add_copies(self, outcome: Outcome, pages: InstrumentPages) -> list[_Download]:
        """Copy the files of the session's folder."""
        downloads = []
        for name in outcome.folder.names:
            try:
                content = outcome.folder.read(name)
            except LabError:  # it is among the session's problems
                continue
            is_inert = name in APPROVAL_FILES or name.lower().endswith(INERT)
            address = f"files/{name}" if is_inert else f"files/{name}.bin"
            pages.files[_address(outcome, address)] = content
            downloads.append(_Download(name, address))
        return downloads

    def _page_context(self, outcome: Outcome, worded: _Papers) -> dict[str, object]:
        """What pages/session.html is told of the session itself. The template's head describes each key."""
        result = outcome.result
        template_set = self.printer.template_store.of(outcome)
        purpose = _purpose(outcome)
        edition = _procedure_edition(outcome)
        problems = [*outcome.problems, *outcome.breaches, *self.ledger.stages.faults(outcome.folder)]
        return {
            "outcome": outcome,
            "result": result,
            "view": worded.translated,
            "wording": template_set.wording(self.language, purpose),
            "paper": worded.original,
            "paper_wording": template_set.wording(worded.original_language, purpose),
            "withdrawal": withdrawal(outcome),
            "annulment_approval": annulment_approval(outcome),
            "waiting_corrections": waiting_corrections(self.ledger, outcome.key),
            "deadline": status.registration_deadline(outcome, self.settings),
            "troubles": [problem.sentence(self.language) for problem in problems],
            "chain": chain(self.ledger, result) if result else [],
            "used_standards": used_standards(self.ledger, result) if result else [],
            "edition": edition_path(edition) if edition else None,
            "described": result is not None and result.computed and self._has_page(result.procedure.id),
            "protocol_files": protocol_files(outcome.folder) if result and not result.computed else [],
            "known": self.ledger.repository.has_card,
            "calculators": self._calculators(outcome),
        }

    def _has_page(self, procedure: str) -> bool:
        """Whether the lab still has a procedure, so that a link to its page leads somewhere."""
        try:
            return self.ledger.procedures.get(procedure) is not None
        except LabError:  # a procedure's problems are reported with the procedures' pages
            return False

    def _calculators(self, outcome: Outcome) -> list[CalculatorView]:
        """Only an instrument that may be used has calculators."""
        result = outcome.standing
        if result is None or not result.good or not outcome.counts_outward:
            return []
        calculators = [*result.findings.calculators, *result.findings.protocol_calculators]
        return [calculator_view(calculator, self.language) for calculator in calculators]

    def _summarise(self, outcome: Outcome, instrument: Summary, flagged: bool, merge: Merge | None) -> SessionSummary:
        verifier = outcome.folder.given.get("verifier", "")
        summary = SessionSummary(
            key=outcome.key,
            number=outcome.number,
            state=outcome.state,
            verdict="",
            valid_until=None,
            verifier=verifier,
            standards=[],
            card=instrument.card,
            flagged=flagged,
            unregistered=status.registration_deadline(outcome, self.settings) is not None,
            purpose=_purpose(outcome),
            signed=verifier,
            review=outcome.review,
            merge=merge,
            annulment_waits=outcome.annulment_waits,
            order=outcome.folder.given.get("order", ""),
            protocol_number=outcome.folder.given.get("protocol_number") or "",
            other_numbers=_other_numbers(outcome),
            fingerprint=outcome.fingerprint or "",
        )
        result = outcome.result
        if result is None:
            return summary
        current_id = self.ledger.repository.current
        return summary._replace(
            verdict=result.verdict,
            valid_until=result.valid_until if outcome.counts_outward else None,
            standards=sorted({current_id(standard.instrument) for _role, standard, _day in result.standards}),
            card=result.facts.card.model_copy(update={"spec": {}}),  # no list shows it, and it may be long
            signed=result.facts.verifier.name,
            procedure=result.procedure.id,
            computed=result.computed,
            standard_steps=tuple(sorted(steps_to_standards(self.ledger, result).items())),
        )


def waiting_corrections(ledger: Ledger, original: SessionKey) -> list[SessionKey]:
    """The sealed sessions that will supersede this one once they are issued."""
    lineage = ledger.lineage(original.instrument)
    waiting = [key for key in lineage.pending & lineage.sealed if not lineage.withdrawn(key)]
    return sorted(key for key in waiting if lineage.replaced(key) == original)


def _address(outcome: Outcome, name: str) -> str:
    return f"instruments/{outcome.key}/{name}"


def _other_numbers(outcome: Outcome) -> tuple[str, ...]:
    numbers = dict.fromkeys([*outcome.numbers, *outcome.record_numbers])
    return tuple(number for number in numbers if number != outcome.number)


def _address_from_session(outcome: Outcome) -> str:
    """The address of a session's page from that of another, which may be under a former id."""
    address = _address(outcome, "index.html")
    return path_to_root(address) + quote(address)


def _purpose(outcome: Outcome) -> str:
    return outcome.result.procedure.purpose if outcome.result else "verification"


def _procedure_edition(outcome: Outcome) -> str | None:
    """The name in editions/ of the procedure's file, as it was sealed."""
    if outcome.record and outcome.result:
        return outcome.record.method.edition
    return None
