"""The public site's pages. A template is given only what may be published, and never the session itself."""

import re
from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import NamedTuple

from markupsafe import Markup

from poverka.documents.calculators import CalculatorView
from poverka.documents.templates import Templates
from poverka.lab.layout import public_page
from poverka.lab.models import Card, Settings
from poverka.metrology.text import Joined, Text, _
from poverka.site.pages.answers import STATUS_FILE, Answer, Answers, built_files
from poverka.site.pages.page_frames import path_to_root
from poverka.site.public.calculators import public_calculators
from poverka.verification.flags import flags
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome, Result

_FINGERPRINT = re.compile(r"[0-9a-f]{64}")
_ASSETS = ("public.css", "answer.css", "answer.js", "calculator.js", "lookup.js")
_OTHER_LANGUAGE = {"ru": "en", "en": "ru"}


class Fact(NamedTuple):
    label: Text
    value: object


class PublicDocument(NamedTuple):
    """All that is published of a document."""

    title: Text
    lab: str
    is_sample: bool
    answer: Answer
    facts: list[Fact]  # by which a reader knows that the paper in their hand is this one
    calculators: list[CalculatorView]


class DocumentPages:
    """Renders the pages of issued documents, in the lab's language with the other one under it."""

    def __init__(self, ledger: Ledger, templates: Path, as_of: date) -> None:
        self._ledger = ledger
        self._settings = ledger.repository.settings
        self._templates = Templates(templates)
        self._as_of = as_of

    def of_instrument(self, instrument: str, card: Card | None) -> dict[str, str]:
        """The page and status.json of each of an instrument's issued documents, by their addresses."""
        history = self._ledger.history(instrument)
        answers = Answers(card, history, self._as_of, self._settings)
        files = {}
        for outcome in filter(_is_published, history):
            answer = answers.of(outcome, flags(self._ledger, outcome), _address_from_document)
            address = public_page(answer.fingerprint)
            files[address] = self._page(self._document(outcome, answer), path_to_root(address))
            files[address.replace("index.html", STATUS_FILE)] = answer.status_file().decode()
        return files

    def _document(self, outcome: Outcome, answer: Answer) -> PublicDocument:
        """A broken seal vouches for nothing, so its page has only the answer."""
        result = outcome.result
        if result is None or not outcome.printable:
            return PublicDocument(_("Document"), self._settings.name, self._settings.demo, answer, [], [])
        lab = result.facts.lab
        may_be_used = outcome.standing and result.good
        return PublicDocument(
            title=_title(result),
            lab=lab.name,
            is_sample=lab.demo or self._settings.demo,
            answer=answer,
            facts=[fact for fact in _facts(outcome, result) if fact.value],
            calculators=public_calculators(result, self._settings.language) if may_be_used else [],
        )

    def _page(self, document: PublicDocument, root: str) -> str:
        context = {"document": document, "root": root}
        return _in_both_languages(self._templates, "pages/public_document.html", self._settings, context)


def surrounding_files(templates_folder: Path, settings: Settings, as_of: date) -> dict[str, bytes]:
    """All of the site that is no one document's. None of it depends on which documents there are."""
    files = built_files(as_of)
    for name in _ASSETS:
        files[f"assets/poverka/{name}"] = (templates_folder / "assets" / name).read_bytes()

    # A server shows 404.html at any depth, where no relative link holds. So these pages carry their styles and script.
    templates = Templates(templates_folder)
    context = {
        "lab": settings.name,
        "is_sample": settings.demo,
        "styles": Markup(files["assets/poverka/public.css"].decode()),
        "script": Markup(files.pop("assets/poverka/lookup.js").decode()),
    }
    # c/index.html is there lest a web server list that folder.
    for address in ("index.html", "c/index.html", "404.html"):
        page_context = context | {"root": path_to_root(address), "is_missing": address == "404.html"}
        files[address] = _in_both_languages(templates, "pages/public_lookup.html", settings, page_context).encode()
    return files


def _in_both_languages(templates: Templates, name: str, settings: Settings, context: Mapping[str, object]) -> str:
    """A template gives its main part alone where it has no `translation`, and with one the whole page."""
    translation = templates.render(name, _OTHER_LANGUAGE[settings.language], translation=None, **context)
    return str(templates.render(name, settings.language, translation=translation, **context))


def _is_published(outcome: Outcome) -> bool:
    """Whether a session is issued, with a record of its own. A copied folder must not take its original's address."""
    has_own_record = outcome.record is not None and outcome.record.key == outcome.key
    return has_own_record and outcome.issued and bool(_FINGERPRINT.fullmatch(outcome.fingerprint or ""))


def _address_from_document(outcome: Outcome) -> str | None:
    if not _is_published(outcome):
        return None
    address = public_page(str(outcome.fingerprint))
    return path_to_root(address) + address


def _title(result: Result) -> Text:
    if result.is_calibration:
        return _("Calibration certificate")
    return _("Certificate of verification") if result.good else _("Notice of unfitness")


def _facts(outcome: Outcome, result: Result) -> Iterator[Fact]:
    card = result.facts.card
    yield Fact(_("Number"), outcome.number)
    yield Fact(_("Measuring instrument"), card.name)
    yield Fact(_("Type"), Joined((card.type, card.modification)))
    yield Fact(_("Serial number"), card.serial)
    yield Fact(_("Date of calibration") if result.is_calibration else _("Date of verification"), result.key.date)
    entered = None if result.computed else _("The result is entered, not computed.")
    procedure = Joined((result.procedure.designation, entered), ". ")
    yield Fact(_("Calibration procedure") if result.is_calibration else _("Procedure"), procedure)
    yield Fact(_("Accreditation number"), result.facts.accreditation)
