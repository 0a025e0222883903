"""What a procedure's text comes to while it is typed: its problems, its examples' results, and their documents."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

from poverka.documents.content import Paper
from poverka.documents.papers import paper_of
from poverka.documents.pdfs import PdfRenderer, document_names
from poverka.documents.template_sets import TemplateSet, Wording
from poverka.files.problems import Problem
from poverka.lab.layout import SessionKey
from poverka.lab.models import Card, Certificate, Person
from poverka.lab.role_places import role_of
from poverka.lab.sessions import UnwrittenFolder
from poverka.metrology import dates
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import _, say
from poverka.procedures.catalogue import compile_unfinished
from poverka.verification.example_trials import Trial, trials_of
from poverka.verification.examples import example_problems
from poverka.verification.facts import Standard
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome, Result
from poverka.verification.stages import ReviewState
from poverka.verification.states import Stage

_UNKNOWN = "—"  # stands for a type, a serial or a number that an example does not have
_MONTHS_VALID = 12


class Preview(NamedTuple):
    """With any problem, the procedure is only for showing."""

    procedure: Procedure | None
    problems: list[Problem]  # of the text; or, once that is sound, of its examples
    trials: list[Trial]

    @property
    def has_unreadable_examples(self) -> bool:
        """Whether examples are written, and could not be read. To have none yet is another matter."""
        return not self.trials and any((problem.column or "").startswith("examples[") for problem in self.problems)


def preview_of(id: str, text: str, file: str) -> Preview:
    """Read a text and run its examples. Nothing is written."""
    procedure, problems = compile_unfinished(id, text, file)
    if procedure is None or problems:
        return Preview(procedure, problems, trials=[])
    return Preview(procedure, example_problems(procedure), trials_of(procedure))


class ExampleDocuments:
    """An example's documents as this lab would print them on a day. They are stamped as a draft and as a sample."""

    def __init__(self, ledger: Ledger, result: Result, day: date) -> None:
        root = ledger.repository.root
        self._language = ledger.repository.settings.language
        self._templates = TemplateSet.of_today(root)
        self._result = _as_work_of_lab(result, ledger, day)
        self._outcome = Outcome(UnwrittenFolder(root, self._result.key, {}), self._result)
        self._outcome.review = ReviewState(Stage.DRAFT)
        self.paper: Paper = paper_of(self._outcome, self._result, self._templates, self._language)

    @property
    def wording(self) -> Wording:
        return self._templates.wording(self._language, self._result.procedure.purpose)

    @property
    def names(self) -> list[str]:
        return list(document_names(self.paper))

    def pdf(self, name: str) -> bytes:
        """One of the documents that `names` lists."""
        jobs = PdfRenderer(self._templates).jobs(self.paper, self._outcome, self._result, site_url=None)
        return jobs[f"{name}.pdf"].render()


def _as_work_of_lab(result: Result, ledger: Ledger, day: date) -> Result:
    """An example's result with the lab's details, and with words in place of the names that it leaves empty."""
    language = ledger.repository.settings.language
    facts = result.facts
    labels = {role.name: say(role.label, language) for role in result.procedure.roles}
    standards = {}
    for place, standard in facts.standards.items():
        standards[place] = _named_standard(standard, labels[role_of(place)], day)
    named = {
        "lab": ledger.issuer.model_copy(update={"demo": True, "site_url": None, "public_url": None}),
        "card": _named_card(facts.card, say(result.procedure.title, language)),
        "verifier": Person(name=_UNKNOWN, authorised_until=date.max),
        "standards": standards,
    }
    key = SessionKey(say(_("example"), language), day.isoformat())
    return replace(result, key=key, facts=facts.model_copy(update=named))


def _named_card(card: Card, name: str) -> Card:
    return card.model_copy(update={"name": name, "type": _UNKNOWN, "serial": _UNKNOWN})


def _named_standard(standard: Standard, name: str, day: date) -> Standard:
    certificate = Certificate(number=_UNKNOWN, issued=day, valid_until=dates.valid_until(day, _MONTHS_VALID))
    return standard.model_copy(update={"card": _named_card(standard.card, name), "certificate": certificate})
