"""A session's content on its way into a seal, and from there to the templates.

`freeze` makes what a seal holds. `paper_of` takes that, or words a draft, and adds what may change after sealing: the
register's number, the approval and the stamps.
"""

import json
import re
from typing import Any, TypeVar, cast

from markupsafe import Markup, escape

from poverka.documents.approvals import with_review
from poverka.documents.content import (
    Content,
    DrawnChart,
    PageTable,
    Paper,
    PrintedCheck,
    PrintedEquation,
    PrintedResult,
    PrintedTable,
)
from poverka.documents.formulas import mathml
from poverka.documents.legends import legend_of
from poverka.documents.tables import printed_helpers
from poverka.documents.template_sets import TemplateSet
from poverka.documents.views import content_of
from poverka.metrology.results import Sheet
from poverka.metrology.text import Joined, _, say
from poverka.verification.outcome import Outcome, Result
from poverka.verification.records import Frozen

_Entry = TypeVar("_Entry", PrintedCheck, PrintedResult, PrintedEquation)

# A seal leaves a key out of a check, a result or an equation where it has this value.
_DEFAULTS = {
    "detail": "",
    "source": "",
    "formula": "",
    "value": "",
    "limit": "",
    "share": None,
    "symbol": "",
    "clause": "",
    "back": True,
}

_PLAIN_MATHML = re.compile(
    r"""
    (?: [^<>]                                                 # text, or
      | </?                                                   # a tag that only sets mathematics,
        (?: math | mrow | mi | mn | mo | mtext | mspace | mfrac | msqrt | mroot | mover | munder | munderover
          | msub | msup | msubsup | mstyle | mt[abler]+ | mtd )
        (?: [ ] (?! on | href | style ) [a-z]+ = "[\w.%+ -]*" )*  # with no handler, link or style
        [ ]? /?>
    )*
    """,
    re.VERBOSE,
)


def freeze(result: Result, template_set: TemplateSet) -> Frozen:
    """What a seal holds of a session's documents: their content as plain JSON, and the edition of their templates."""
    content = content_of(result, result.facts.lab.language)
    documents = json.loads(json.dumps(content))
    for name in ("checks", "results", "equations"):
        documents[name] = [_without_defaults(entry) for entry in documents[name]]
    return Frozen(edition=template_set.edition.name, documents=documents)


def paper_of(outcome: Outcome, result: Result, template_set: TemplateSet, language: str) -> Paper:
    """What the templates are given. In another language than that of the seal it is a translation, for pages."""
    content = _frozen_content(outcome, language) or content_of(result, language)
    front = content["facts"].copy()
    front.setdefault("location", [])
    front.setdefault("protocol_number", [])
    if outcome.registration and outcome.registration.number:
        front["record_number"] = [outcome.registration.number]
    charts = [DrawnChart(title=chart["title"], svg=template_set.draw(chart, language)) for chart in content["charts"]]
    paper: Paper = {
        **content,  # type: ignore[typeddict-item]  # mypy looks here for the keys that `with_review` adds
        "checks": [_restored(check) for check in content["checks"]],
        "results": [_restored(value) for value in content["results"]],
        "equations": [_restored(equation) for equation in content["equations"]],
        "facts": front,
        "charts": charts,
        "number": outcome.number,
        "fingerprint": outcome.fingerprint or "",
        "stamps": stamps_of(outcome, result),
        "withdrawal": say(withdrawal(outcome), language),
    }
    if "forms" in content:
        paper["forms"] = _with_markup(content["forms"])
    if "legend" in content:
        paper["legend"] = _with_markup(content["legend"])
    return with_review(paper, outcome, result)


def with_column_formulas(paper: Paper, result: Result, language: str) -> Paper:
    """For the session's page, give each table the formulas of its columns, and widen the legend to them all.

    Those are in the procedure's edition, and so a seal does not hold them again.
    """
    formulas = {sheet.shows: _column_formulas(sheet, language) for sheet in result.findings.sheets}
    helpers = {sheet.shows: printed_helpers(sheet, language) for sheet in result.findings.sheets}
    tables: list[PrintedTable] = []
    for table in paper["tables"]:
        page_table: PageTable = {
            **table,
            "formulas": formulas.get(table["id"], []),
            "helpers": helpers.get(table["id"]),
        }
        tables.append(page_table)
    if result.procedure.source is None:
        return {**paper, "tables": tables}

    shown = [check["formula"] for check in paper["checks"]] + [value["formula"] for value in paper["results"]]
    for of_table in formulas.values():
        shown += [formula for _label, formula, _clause in of_table]
    return {**paper, "tables": tables, "legend": legend_of(shown, result.procedure, language)}


def stamps_of(outcome: Outcome, result: Result) -> list[str]:
    """The stamps across a session's documents, by their keys in wording.yaml."""
    stamps = {
        "annulled": outcome.annulled,
        "superseded": bool(outcome.corrections),
        "draft": not outcome.issued,
        "sample": result.facts.lab.demo,
    }
    return [stamp for stamp, applies in stamps.items() if applies]


def withdrawal(outcome: Outcome) -> object:
    """Why a session no longer stands. It says nothing for one that does."""
    sentences = []
    if note := outcome.annulment:
        sentences.append(_("Annulled on {day} by {who}: {reason}", day=note.date, who=note.by, reason=note.reason))
    if outcome.corrections:
        sentences.append(_("Superseded by {sessions}", sessions=[str(key) for key in outcome.corrections]))
    return Joined(tuple(sentences), " ")


def _frozen_content(outcome: Outcome, language: str) -> Content | None:
    """What an unbroken seal has frozen, if it is in this language."""
    if outcome.frozen is None or outcome.breached:
        return None
    documents = outcome.frozen.documents
    if documents.get("language") != language:
        return None
    return cast(Content, documents)  # `freeze` wrote it, and the fingerprint covers it


def _without_defaults(entry: dict[str, object]) -> dict[str, object]:
    return {key: value for key, value in entry.items() if (key, value) not in _DEFAULTS.items()}


def _restored(entry: _Entry) -> _Entry:
    """An entry with every default that it lacks, and with its formula as markup."""
    formula = _markup(entry.get("formula", ""))
    return cast(_Entry, {**_DEFAULTS, **entry, "formula": formula})


def _with_markup(part: object) -> Any:
    """A copy of a legend or of any part of a form, with each formula in it as markup."""
    if isinstance(part, dict):
        return {key: _markup(item) if key == "formula" else _with_markup(item) for key, item in part.items()}
    if isinstance(part, list | tuple):
        return [_with_markup(item) for item in part]
    return part


def _markup(formula: str) -> Markup:
    """A formula for a page. It may come from a file, so anything but plain MathML is escaped."""
    return Markup(formula) if _PLAIN_MATHML.fullmatch(formula) else escape(formula)


def _column_formulas(sheet: Sheet, language: str) -> list[tuple[str, str, str]]:
    computed = [column for column in sheet.columns if column.formula]
    return [(say(column.label, language), mathml(column.formula, language), column.clause) for column in computed]
