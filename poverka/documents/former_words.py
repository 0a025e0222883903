"""Keeps the wording of documents whose seal holds no words.

Such documents (of format 1) are worded anew each time that they are printed, and must come out as they did when they
were issued. lab/legacy.py lists the phrases that have changed since.
"""

from collections.abc import Sequence
from typing import Any

from markupsafe import Markup

from poverka.documents.content import Content
from poverka.lab.legacy import FormatRules
from poverka.metrology.text import say


def as_released(content: Content, rules: FormatRules) -> Content:
    """The content with the words that its format had, in place of today's."""
    if not rules.former_words:
        return content
    replacements = _replacements(rules, content["language"])
    return {
        **content,
        "spec": _reworded(content["spec"], replacements),
        "results": _reworded(content["results"], replacements),
        "checks": _reworded(content["checks"], replacements),
        "reasons": _reworded(content["reasons"], replacements),
        "not_recorded": _reworded(content["not_recorded"], replacements),
    }


def said_as_released(words: object, rules: FormatRules, language: str) -> str:
    """The same for one text that is no part of the content, such as a check's title in a DCC."""
    return str(_reworded(say(words, language), _replacements(rules, language)))


def _replacements(rules: FormatRules, language: str) -> list[tuple[str, str]]:
    return [(say(today, language), say(former, language)) for today, former in rules.former_words]


def _reworded(part: object, replacements: Sequence[tuple[str, str]]) -> Any:
    """A copy of any JSON value, with the replacements made in each text. A formula stays `Markup`."""
    if isinstance(part, dict):
        return {key: _reworded(item, replacements) for key, item in part.items()}
    if isinstance(part, list | tuple):
        return [_reworded(item, replacements) for item in part]
    if isinstance(part, Markup):
        return Markup(_reworded(str(part), replacements))
    if type(part) is str:
        for today, former in replacements:
            part = part.replace(today, former)
    return part
