"""Names a standard as a paper must: by its type and serial number, where a report has its id."""

from dataclasses import replace

from poverka.documents.legends import in_lower_case
from poverka.lab.models import Card
from poverka.metrology.text import Joined, Spelt, Text, _, say
from poverka.verification.outcome import Result


def with_standards_named(result: Result) -> Result:
    """A result whose checks and budgets say in words which standard they are about."""
    if not result.rules.prints_no_ids:
        return result
    cards = {use.standard.instrument: use.standard.card for use in result.standards}
    checks = [replace(check, where=_after_comma(_in_words(check.where, cards))) for check in result.checks]
    budgets = [replace(budget, title=_in_words(budget.title, cards)) for budget in result.findings.budgets]
    return replace(result, checks=checks, findings=replace(result.findings, budgets=budgets))


def _in_words(where: object, cards: dict[str, Card]) -> object:
    if isinstance(where, Joined):
        return where._replace(parts=tuple(_in_words(part, cards) for part in where.parts))
    if isinstance(where, str) and where in cards:
        card = cards[where]
        return Joined((card.type or card.name, _("serial {serial}", serial=card.serial)))
    return where


def _after_comma(where: object) -> object:
    """A check's place follows its title, so a label of poverka's in it, such as "First series", loses its capital."""
    if isinstance(where, Joined):
        return where._replace(parts=tuple(map(_after_comma, where.parts)))
    if isinstance(where, Text) and not where.arguments:
        return Spelt(in_lower_case(say(where, "en")), in_lower_case(say(where, "ru")))
    return where
