"""Words for how a sealed result differs from a recomputation, for breaches, flags and `poverka impact`."""

import re
from collections.abc import Sequence

from poverka.files.problems import Problem, excerpt
from poverka.metrology.results import Sheet
from poverka.metrology.text import Digits, Joined, Spelt, Text, _, say
from poverka.verification.differences import Difference
from poverka.verification.outcome import Result
from poverka.verification.states import VERDICT_WORDS

_MOST_FIGURES = 5  # in one message
_PATH_SEPARATORS = re.compile(r"[\].\[]+")  # as in checks[sigma].value
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_KEY_WORDS = {
    "verdict": _("Verdict"),
    "valid_until": _("Valid until"),
    "limit": _("Limit"),
    "passed": _("Result"),
    "memory": _("What later sessions draw on"),
}


def both_figures(differences: Sequence[Difference], result: Result) -> Joined:
    """The first few differences, each as what was issued beside what would be today."""
    parts = []
    for difference in differences[:_MOST_FIGURES]:
        words = _(
            "{what}: issued as {then}, today {now}",
            what=figure_name(difference.path.removeprefix("results."), result),
            then=_figure(difference.then),
            now=_figure(difference.now),
        )
        parts.append(words)
    if len(differences) > _MOST_FIGURES:
        parts.append(_("and {count} more", count=len(differences) - _MOST_FIGURES))
    return Joined(tuple(parts), "; ")


def why_not_judged(problems: Sequence[Problem]) -> Text:
    """What to say of a recomputation that gave no result."""
    return _("it could not be judged: {why}", why=problems[0].message if problems else None)


def figure_name(path: str, result: Result) -> Spelt:
    """The name of a sealed figure: in English its path, as the JSON has it, and in Russian the protocol's words."""
    words = Joined(tuple(_protocol_words(path, result)))
    return Spelt(path, say(words, "ru") or path)


def _protocol_words(path: str, result: Result) -> list[object]:
    """The titles and labels that a path leads through.

    A path is as checks[sigma].limit, values.k, tables.readings.error[3] or certificate[3].error.
    """
    parts = _PATH_SEPARATORS.split(path.removeprefix("results."))
    section, name, inner_key = [*parts, "", ""][:3]
    if section == "checks":
        return [_check_title(name, result), _KEY_WORDS.get(inner_key)]
    if section == "values":
        return [value.label for value in result.findings.values if value.key == name]
    table = name if section == "tables" else section
    columns = []
    for sheet in result.findings.sheets:
        if sheet.name == table:
            columns.append(_column_words(sheet, inner_key))
    return [_KEY_WORDS.get(section), *columns]


def _check_title(rule_id: str, result: Result) -> object:
    applied_rules = [check.rule for check in result.checks]
    for rule in [*result.procedure.rules, *applied_rules]:
        if rule.id == rule_id:
            return rule.title
    return rule_id


def _column_words(sheet: Sheet, key: str) -> Joined:
    labels = [column.label for column in sheet.columns if column.key == key]
    return Joined((sheet.title, *labels))


def _figure(value: object) -> object:
    if value is None:
        return _("nothing")
    if isinstance(value, str) and value in VERDICT_WORDS:
        return VERDICT_WORDS[value]
    if isinstance(value, bool):
        return value  # which is said as yes or no
    if isinstance(value, float):
        return Digits(f"{value:.9g}")
    if isinstance(value, str) and _ISO_DATE.fullmatch(value):
        year, month, day = value.split("-")
        return Spelt(value, f"{day}.{month}.{year}")
    return excerpt(value)
