"""Names a standard in a check as a paper must: by its type and serial number, where a report has its id."""

from dataclasses import replace

from poverka.lab.models import Card
from poverka.metrology.results import Check
from poverka.metrology.text import Joined, _
from poverka.verification.outcome import Result


def with_standards_named(result: Result) -> Result:
    """A result whose checks of the standards say which they are about in words."""
    if not result.rules.prints_no_ids:
        return result
    cards = {use.standard.instrument: use.standard.card for use in result.standards}
    return replace(result, checks=[_named(check, cards) for check in result.checks])


def _named(check: Check, cards: dict[str, Card]) -> Check:
    if check.rule.kind != "process" or check.rule.name:  # a file's own check names a row, whatever that is called
        return check
    return replace(check, where=_in_words(check.where, cards))


def _in_words(where: object, cards: dict[str, Card]) -> object:
    if isinstance(where, Joined):
        return where._replace(parts=tuple(_in_words(part, cards) for part in where.parts))
    if isinstance(where, str) and where in cards:
        card = cards[where]
        return Joined((card.type or card.name, _("serial {serial}", serial=card.serial)))
    return where
