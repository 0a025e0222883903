"""Explains a YAML syntax error in words that someone who does not know YAML can act on."""

import re
from typing import NamedTuple

import yaml

from poverka.files.problems import LabError, Problem, refusal
from poverka.metrology.text import Text, _


class _Mistake(NamedTuple):
    """Something that is natural to type, and that YAML does not allow."""

    pattern: re.Pattern[str]
    message: Text


_COMMON_MISTAKES = (
    _Mistake(  # unit: %
        re.compile(r"(:\s+|[\[,]\s*)%"),
        _('YAML lets no value start with %. Put it in quotes: "%"'),
    ),
    _Mistake(  # gap: {limit: 0.5 [mm]}
        re.compile(r"(:\s+|-\s+)[{\[].*[\w)]\s*\["),
        _('inside braces or a list, YAML takes [ for a new list. Put the value in quotes, as in "0.5 [mm]"'),
    ),
    _Mistake(  # points: >= 5
        re.compile(r"(:\s+|[\[,]\s*)>=?\s*\d"),
        _('YAML lets no value start with >. Put it in quotes, as in ">= 5"'),
    ),
    _Mistake(  # owner: "Пример" и партнёры
        re.compile(r""":\s+"[^"]*"\s*[^\s,}\]]"""),
        _("a value that starts with a quote ends at the next one. Put all of it in single quotes"),
    ),
)
_QUOTED_VALUE_OR_COMMENT = re.compile(r'"[^"]*"(?=\s*([,}\]]|$))|\s#.*')  # in which anything may stand
_TOO_LONG_TO_SEARCH = 3000  # characters in a line


def explain_syntax_error(error: yaml.YAMLError, text: str, file: str) -> LabError:
    """The error to raise for a text that the parser refused.

    If the parser stopped at a common mistake, every such mistake in the file is named at once.
    """
    lines = text.split("\n")
    mark = getattr(error, "problem_mark", None)  # not every kind of error has a place
    line = min(mark.line + 1, len(lines)) if mark else None
    if line and "\t" in lines[line - 1]:
        return refusal("yaml", file, _("this line has a tab. Indent with spaces"), line)
    mistakes = _find_common_mistakes(lines, file)
    if any(mistake.line == line for mistake in mistakes):
        return LabError(*mistakes)
    message = _(
        "this is not valid YAML. Check the indent, the space after the colon, and that each quote and bracket is "
        "closed; put text that holds a colon or a quote in quotes"
    )
    return refusal("yaml", file, message, line)


def _find_common_mistakes(lines: list[str], file: str) -> list[Problem]:
    problems = []
    for line, text in enumerate(lines, 1):
        if len(text) >= _TOO_LONG_TO_SEARCH:
            continue
        unquoted = _QUOTED_VALUE_OR_COMMENT.sub("x", text)
        for mistake in _COMMON_MISTAKES:
            if mistake.pattern.search(unquoted):
                problems.append(Problem("yaml", file, mistake.message, line))
    return problems
