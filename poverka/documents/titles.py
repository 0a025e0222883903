"""Titles checks and budgets as a paper must. A standard goes by its type and serial, where a report has its id."""

from collections import Counter
from dataclasses import replace

from poverka.documents.legends import in_lower_case
from poverka.lab.models import Card
from poverka.metrology.results import Budget, Check
from poverka.metrology.text import Joined, Spelt, Text, _, say
from poverka.verification.outcome import Result


def with_titles_for_paper(result: Result) -> Result:
    """A result whose checks and budgets say in words what they are about."""
    if not result.rules.prints_no_ids:
        return result
    cards = {use.standard.instrument: use.standard.card for use in result.standards}
    checks = [replace(check, where=_after_comma(_in_words(check.where, cards))) for check in result.checks]
    if result.is_calibration:
        checks = [_of_calibration(check) for check in checks]
    budgets = [replace(budget, title=_in_words(budget.title, cards)) for budget in _budgets_told_apart(result)]
    return replace(result, checks=checks, findings=replace(result.findings, budgets=budgets))


def _of_calibration(check: Check) -> Check:
    """A calibration has no verifier."""
    if check.rule.id != "verifier":
        return check
    return replace(check, rule=replace(check.rule, title=_("The person who calibrates is authorised")))


def _budgets_told_apart(result: Result) -> list[Budget]:
    """Budgets of two tables may have one title, as before and after an adjustment. Then each names its table too."""
    language = result.facts.lab.language
    counts = Counter(say(budget.title, language) for budget in result.findings.budgets)
    table_titles = {sheet.name: sheet.title for sheet in result.findings.sheets}
    budgets = []
    for budget in result.findings.budgets:
        is_repeated = counts[say(budget.title, language)] > 1
        table_title = table_titles.get(budget.key.partition(".")[0]) if is_repeated else None
        budgets.append(replace(budget, title=Joined((table_title, budget.title), ". ")))
    return budgets


def _in_words(where: object, cards: dict[str, Card]) -> object:
    if isinstance(where, Joined):
        return where._replace(parts=tuple(_in_words(part, cards) for part in where.parts))
    if isinstance(where, str) and where in cards:
        card = cards[where]
        return Joined((card.type or card.name, _("serial {serial}", serial=card.serial)))
    return where


def _after_comma(where: object) -> object:
    """A check's place follows its title, so a label in it, such as "First series", loses its capital."""
    if isinstance(where, Joined):
        return where._replace(parts=tuple(map(_after_comma, where.parts)))
    if isinstance(where, Spelt) or (isinstance(where, Text) and not where.arguments):
        return Spelt(in_lower_case(say(where, "en")), in_lower_case(say(where, "ru")))
    return where
