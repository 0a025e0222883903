"""Prints a procedure's validation report (ISO/IEC 17025, 7.11.2): how it computes, and what shows that to be right.

The examples are run as it is printed. It says what they show and no more: the decision is left to whoever signs it.
"""

import platform
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from importlib.metadata import version
from typing import Any, NamedTuple, TypedDict

from poverka.documents.formulas import mathml
from poverka.documents.unsealed_papers import print_paper, renderer_for
from poverka.files import disk
from poverka.files.problems import Problem
from poverka.lab import editions
from poverka.lab.repository import Repository
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import Joined, Text, _, say
from poverka.site.pages import reference
from poverka.site.pages.reference import Block
from poverka.verification.example_trials import Trial, trials_of
from poverka.verification.examples import example_problems
from poverka.verification.outcome import PURPOSES
from poverka.version import __version__

AGREEMENT_WORDS = {True: _("agrees"), False: _("DISAGREES"), None: _("not compared")}
COMPARISON_HEADINGS = (_("What is compared"), _("Expected"), _("Computed"), _("Agreement"))

_IN_BACKTICKS = re.compile(r"`([^`]+)`")
_BLANK_ROWS = 8  # for the lab's own calculation

_BUILT_IN = _(
    "This procedure is a module of poverka, and has no file with examples. Nothing was computed for this report, so by "
    "itself it validates nothing. Work out a session by other means, and enter both results in the table below."
)
_HOW_COMPARED = _(
    "Each example was read and judged as a session is, when this report was printed. What is expected was written into "
    "the procedure's file by its author. A figure agrees if it does to the last digit that is written there."
)


class ReportPaper(TypedDict):
    """What procedures/validation.typ is given. All of it is text, in the lab's language."""

    language: str
    stamp: str  # of a sample lab, or of a procedure that fails
    lab: str
    title: str
    subject: str
    footer: str
    blocks: list[tuple[str, Any]]  # as on a procedure's page, and also "facts", "comparisons" and "blank"
    decision: list[str]  # its heading, and the answers to tick
    signatures: list[str]
    under_signature: str


class ValidationReport(NamedTuple):
    name: str  # for its file
    pdf: bytes
    finding: Text  # what it says of the examples
    problems: list[Problem]  # of the examples. They are in the report too


def validation_report(repository: Repository, procedure: Procedure, day: date) -> ValidationReport:
    """The report of a lab's, a packaged or a built-in procedure, in the lab's language."""
    problems = example_problems(procedure) if procedure.source else []
    finding = _finding(procedure, problems)
    blocks = [
        ("facts", _facts(repository, procedure, day)),
        ("heading", _("What was found")),
        ("text" if procedure.source and not problems else "warning", finding),
        ("list", [problem.placed for problem in problems]),
        *_starter_warning(procedure),
        *_evidence(procedure),
        ("part", _("The procedure as poverka applies it")),
        *reference.description(procedure),
    ]
    paper = _paper(repository, procedure, blocks, has_failed=bool(problems))
    return ValidationReport(
        f"validation-{procedure.id}.pdf", _printed(repository, procedure, paper, day), finding, problems
    )


def _finding(procedure: Procedure, problems: Sequence[Problem]) -> Text:
    if procedure.source is None:
        return _BUILT_IN
    if problems:
        return _("The examples DO NOT prove this procedure, and no session can be sealed by it.")
    count = len(procedure.examples)
    if not any(rule.tolerance for rule in procedure.rules):
        return _("All the examples agree: {count}.", count=count)
    return _("All the examples agree: {count}. Each tolerance check passes in one and fails in another.", count=count)


def _starter_warning(procedure: Procedure) -> list[Block]:
    return [("warning", procedure.readings[0])] if procedure.unconfirmed else []


def _facts(repository: Repository, procedure: Procedure, day: date) -> list[tuple[object, object]]:
    """What was validated, so exactly that a seal can be matched with it."""
    facts: list[tuple[object, object]] = [
        (_("Designation and title"), procedure.full_title),
        (_("Short name"), procedure.id),
        (_("Purpose"), PURPOSES[procedure.purpose]),
        (_("Where it is written"), _origin(repository, procedure)),
    ]
    if procedure.source is not None:
        source = editions.unified(procedure.source)
        facts.append((_("The file's SHA-256, with LF line ends"), disk.digest(source)))
        facts.append((_("Its edition, as seals name it"), editions.name_for(procedure.source, "procedure.yaml")))
    return [
        *facts,
        (_("Version of poverka"), __version__),
        (_("Revision of the arithmetic"), str(procedure.revision)),
        (_("Run on"), f"Python {platform.python_version()}, NumPy {version('numpy')}, SciPy {version('scipy')}"),
        (_("Date"), day),
    ]


def _origin(repository: Repository, procedure: Procedure) -> Text:
    if procedure.source is None:
        return _("a module of poverka")
    if procedure.id in repository.procedures.lab_files:
        return _("the lab's file {file}", file=procedure.file)
    return _("the file {file}, which comes with poverka", file=procedure.file)


def _evidence(procedure: Procedure) -> Iterator[Block]:
    """Each example's expected and computed figures; or, where there are none, room for the lab's own."""
    yield "heading", _("Expected and computed figures")
    if procedure.source is None:
        yield "blank", [COMPARISON_HEADINGS, *[("",) * len(COMPARISON_HEADINGS)] * _BLANK_ROWS]
        return
    yield "text", _HOW_COMPARED
    for number, trial in enumerate(trials_of(procedure), 1):
        yield from _blocks_of_trial(number, trial)


def _blocks_of_trial(number: int, trial: Trial) -> Iterator[Block]:
    title = _("Example {number}. {name}", number=number, name=trial.example.name)
    yield "subheading", Joined((title, AGREEMENT_WORDS[trial.agrees]), " — ")
    if trial.result is None:
        reasons = Joined(tuple(problem.message for problem in trial.problems), "; ")
        yield "warning", Joined((_("It could not be computed"), reasons), ": ")
        return
    rows = [(row.subject, row.expected, row.computed, AGREEMENT_WORDS[row.agrees]) for row in trial.comparisons]
    yield "comparisons", [COMPARISON_HEADINGS, *rows]


def _paper(repository: Repository, procedure: Procedure, blocks: Iterable[Block], *, has_failed: bool) -> ReportPaper:
    settings = repository.settings
    language = settings.language
    title = _("Validation report of the software that computes results")
    stamps = (_("SAMPLE") if settings.demo else None, _("THE EXAMPLES DO NOT PROVE IT") if has_failed else None)
    decision = (_("The lab's decision"), _("accepted for use"), _("not accepted for use"))
    return ReportPaper(
        language=language,
        stamp=say(Joined(stamps, " · "), language),
        lab=settings.name,
        title=say(title, language),
        subject=say(procedure.full_title, language),
        footer=say(Joined((title, procedure.id, f"poverka {__version__}"), " · "), language),
        blocks=[(kind, _worded(kind, content, language)) for kind, content in blocks],
        decision=[say(words, language) for words in decision],
        signatures=[say(_("Validated by"), language), say(_("Approved by"), language)],
        under_signature=say(_("signature, name and date"), language),
    )


def _worded(kind: str, content: Any, language: str) -> Any:
    """A block's content as texts."""

    def plain(thing: object) -> str:
        return _IN_BACKTICKS.sub(r"\1", say(thing, language))

    if kind == "formula":
        return str(mathml(content, language))
    if kind == "legend":
        return [[str(mathml(symbol.formula, language)), plain(symbol.meaning), symbol.key] for symbol in content]
    if kind == "code":
        return content
    if kind == "list":
        return list(map(plain, content))
    if kind in ("table", "facts", "comparisons", "blank"):
        return [list(map(plain, row)) for row in content]
    return plain(content)


def _printed(repository: Repository, procedure: Procedure, paper: ReportPaper, day: date) -> bytes:
    renderer = renderer_for(repository.root, "procedures")
    return print_paper(renderer, "validation", paper, day, source=procedure.file)
