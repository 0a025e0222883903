"""Prints many issued documents as one PDF, and a sheet of labels for their instruments."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import TypedDict

from poverka.documents.joined_pdf import JoinedPdf
from poverka.documents.papers import stamps_of
from poverka.documents.pdfs import DocumentPrinter, page_address, qr_code
from poverka.documents.template_sets import TemplateSet
from poverka.documents.unsealed_papers import renderer_for
from poverka.files.problems import LabError, Problem, distinct, lookalike_key
from poverka.lab.layout import SessionKey
from poverka.lab.models import Settings
from poverka.lab.repository import Repository
from poverka.lab.transactions import Progress
from poverka.metrology.text import Joined, Text, _, say
from poverka.verification.ledger import Ledger
from poverka.verification.office_round import Document, document_of
from poverka.verification.outcome import Outcome, Result
from poverka.verification.report import future_date, left_out, objections, outcomes_of, waiting_annulment
from poverka.verification.selection import Selection
from poverka.verification.states import STAGE_WORDS

LABELS_FILE = "labels.pdf"


@dataclass
class Printed:
    """What `print_issued` has made. It has no files if no document was selected."""

    files: dict[str, bytes] = field(default_factory=dict)  # documents.pdf; and labels.pdf, if anything is issued
    keys: list[SessionKey] = field(default_factory=list)
    documents: list[Document] = field(default_factory=list)  # the same sessions, as the office sees them
    notices: list[Problem] = field(default_factory=list)

    @property
    def owners(self) -> dict[str, int]:
        """How many of its documents name each owner."""
        return dict(sorted(Counter(document.owner for document in self.documents).items()))


class _Label(TypedDict):
    """A label, as labels/labels.typ is given it."""

    qr: list[int]  # the bytes of a PNG
    lines: list[str]


def print_issued(
    ledger: Ledger,
    selection: Selection,
    *,
    named: Container[SessionKey] = (),
    owner: str = "",
    protocols: bool = False,
    progress: Progress = lambda done, total: None,
) -> Printed:
    """Print the certificate or notice of each selected session that is issued and not withdrawn.

    `owner` keeps only the instruments whose owner's name holds it. If an issued session no longer stands, nothing is
    printed, and a `LabError` says why. One that is not issued stops nothing, and is left out with a notice. Only if
    it is among the `named`, and is sealed and accepted, is it printed: with a mark across each page, and no label.
    """
    repository = ledger.repository
    settings = repository.settings
    printer = DocumentPrinter(repository.editions)
    joined = JoinedPdf()
    printed = Printed()
    labels = []
    problems: list[Problem] = []
    for position, outcome in enumerate(outcomes_of(ledger, selection)):
        progress(position, len(selection.keys))
        if outcome.withdrawn or _has_another_owner(outcome, owner):
            continue
        result = _printable_result(outcome, named)
        if result is None:
            if outcome.issued:
                problems += outcome.problems or objections(outcome)
            else:
                printed.notices.append(left_out(outcome))
            continue
        problems += future_date(outcome, date.today())
        for name, pdf in printer.documents(outcome, result, settings.site_url, protocol=protocols).items():
            joined.add(pdf, bookmark=f"{outcome.number} ({name})")
        if protocols:
            printed.notices += _notice_of_attached_protocol(result)
        if outcome.issued:
            labels.append(_label(outcome, result, printer.template_store.of(outcome), settings))
        printed.keys.append(outcome.key)
        if document := document_of(outcome, settings):
            printed.documents.append(document)
        printed.notices += _notices_on(outcome)

    if problems:
        raise LabError(*distinct(problems))
    printed.notices += _notice_of_several_owners(owner, list(printed.owners))
    if printed.keys:
        printed.files["documents.pdf"] = joined.finish()
    if labels:
        printed.files[LABELS_FILE] = _sheet_of_labels(repository, labels, printed.keys)
    return printed


def _printable_result(outcome: Outcome, named: Container[SessionKey]) -> Result | None:
    """A sealed and accepted session's result, if it is issued or was asked for by name."""
    is_wanted = outcome.issued or outcome.key in named
    return outcome.result if is_wanted and outcome.sealed and outcome.accepted else None


def _notice_of_attached_protocol(result: Result) -> Iterator[Problem]:
    if not result.computed:
        message = _("its protocol is an attachment, and is not among these pages. Print it from its own file")
        yield Problem("attached-protocol", result.key.path, message)


def _notice_of_several_owners(asked_for: str, owners: list[str]) -> Iterator[Problem]:
    if asked_for and len(owners) > 1:
        message = _("“{text}” matches several owners: {owners}", text=asked_for, owners=owners)
        yield Problem("other-owner", "", message)


def _notices_on(outcome: Outcome) -> Iterator[Problem]:
    """What to know before handing over a session's documents."""
    if outcome.in_review:
        stage = STAGE_WORDS[outcome.review.stage]
        message = _("it is not issued ({stage}), so each of its pages is marked, and it has no label", stage=stage)
        yield Problem("in-review", outcome.key.path, message)
    elif outcome.annulment_waits:
        yield waiting_annulment(outcome)


def _has_another_owner(outcome: Outcome, owner: str) -> bool:
    """Whether a session names an owner other than the one asked for."""
    judged = outcome.record or outcome.so_far
    if judged is None:
        return False
    return not names_owner(owner, judged.facts.card.owner or "")


def names_owner(asked: str, owner: str) -> bool:
    """Whether an owner's name holds the text that is asked for. Letters that look the same count as the same."""
    return lookalike_key(asked.casefold()) in lookalike_key(owner.casefold())


def _label(outcome: Outcome, result: Result, template_set: TemplateSet, settings: Settings) -> _Label:
    card = result.facts.card
    stamp_words = template_set.wording(settings.language, result.procedure.purpose)["stamps"]
    stamps = [stamp_words[stamp] for stamp in stamps_of(outcome, result)]

    lines: list[object] = [f"{card.type} № {card.serial}", _verdict_line(result)]
    if result.valid_until:
        lines.append(_("Valid until {day}", day=result.valid_until))
    lines.append(outcome.number)
    lines.append(Joined((*stamps, result.facts.lab.name), " · "))
    return _Label(
        qr=qr_code(page_address(outcome, result, settings.site_url)),
        lines=[say(line, settings.language) for line in lines],
    )


def _verdict_line(result: Result) -> Text:
    day = result.key.date
    if result.is_calibration:
        return _("Calibrated {day}", day=day)
    if result.good:
        return _("Verified {day}", day=day)
    return _("UNFIT, {day}", day=day)


def _sheet_of_labels(repository: Repository, labels: Sequence[_Label], keys: Sequence[SessionKey]) -> bytes:
    language = repository.settings.language
    data = {"title": say(_("Labels"), language), "language": language, "labels": labels}
    latest_day = max(key.date for key in keys)
    return renderer_for(repository.root, "labels").render("labels", data, keys[0], latest_day)
