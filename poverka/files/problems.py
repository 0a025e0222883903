"""Input problems as data: code, file, line, column, and a message that ends with the remedy."""

import difflib
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from poverka.metrology.text import Joined, Spelt, Text, _, say
from poverka.metrology.units import fold

MOST_IN_A_FILE = 50

_BLANK_LETTERS = "\u034f\u115f\u1160\u2800\u3164\ufe0e\ufe0f\uffa0"
_ALIKE = str.maketrans("ΑΒΕΖΗΙΚΜΝΟΡΤΥΧονіІјЈѕЅЗ‐‑‒–—−", "ABEZHIKMNOPTYXoviIjJsS3------")


@dataclass(frozen=True)
class Problem:
    code: str
    file: str  # from the lab's root, with forward slashes
    message: object
    line: int | None = None
    column: str | None = None  # a table's column, or a YAML key
    mark: tuple[str, int, int] | None = None  # a formula, and the stretch of it that is meant
    label: object = None  # the column's heading on a form

    @property
    def placed(self) -> Joined:
        """The message, after its place."""
        place = f"{self.file}:{self.line}" if self.line else self.file
        name = Spelt(self.column or "", f"«{say(self.label, 'ru')}»") if self.label else self.column
        in_yaml = self.file.lower().endswith(".yaml")
        column = self.column and (self.column if in_yaml else _("column {name}", name=name))
        return Joined((place, column, self.message), ": ")

    def sentence(self, language: str) -> str:
        return say(self.placed, language)

    @property
    def marked(self) -> list[str]:
        """The formula near the place, and a line that points at it."""
        if self.mark is None:
            return []
        text, start, end = self.mark
        first = max(0, min(start - 40, len(text) - 100))
        shown = "".join(c if c.isprintable() else " " for c in text[first : first + 100])
        return [f"    {shown}", "    " + " " * (start - first) + "^" * max(1, min(end, first + 100) - start)]

    def as_json(self, language: str) -> dict[str, Any]:
        message = say(self.message, language)
        found = {"code": self.code, "file": self.file, "line": self.line, "column": self.column, "message": message}
        return found | (dict(zip(("formula", "start", "end"), self.mark, strict=True)) if self.mark else {})


class LabError(Exception):
    """Input that poverka refuses, or a wrong call."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = list(problems)

    def __str__(self) -> str:
        return "\n".join(problem.sentence("en") for problem in self.problems)


def distinct(problems: Iterable[Problem]) -> list[Problem]:
    """Without repeats: one bad card is met by every session that uses it."""
    return list({(problem.sentence("en"), problem.mark): problem for problem in problems}.values())


def abridged(problems: Iterable[Problem]) -> list[Problem]:
    """Without repeats, and with a count in place of a file's problems past the first fifty."""
    kept, seen = [], Counter[str]()
    for problem in distinct(problems):
        seen[problem.file] += 1
        kept += [problem] * (seen[problem.file] <= MOST_IN_A_FILE)
    return kept + [
        Problem("more", file, _("and {count} more. Mend those above, and check again", count=count - MOST_IN_A_FILE))
        for file, count in seen.items()
        if count > MOST_IN_A_FILE
    ]


def refusal(code: str, file: str, message: object, line: int | None = None, column: str | None = None) -> LabError:
    return LabError(Problem(code, file, message, line, column))


@contextmanager
def collected(problems: list[Problem]) -> Iterator[None]:
    """Adds a refusal's problems to the list and goes on, so that one run reports them all."""
    try:
        yield
    except LabError as error:
        problems += error.problems


def is_unseen(character: str) -> bool:
    """Whether a character takes no room, or shows as nothing, without being a space."""
    return unicodedata.category(character) == "Cf" or character in _BLANK_LETTERS


def named(character: str) -> str:
    return f"U+{ord(character):04X} {unicodedata.name(character, '')}".strip()


def look_of(text: str) -> str:
    """What is the same for two texts that look the same."""
    return fold(text if text.isascii() else "".join(c for c in text if not is_unseen(c))).translate(_ALIKE)


def unseen_difference(typed: str, meant: str) -> Text | None:
    """Names the character by which two texts differ, if they look the same."""
    if typed == meant or look_of(typed).casefold() != look_of(meant).casefold():
        return None
    for own, wanted in zip(typed.ljust(len(meant)), meant.ljust(len(typed)), strict=True):
        if is_unseen(own):
            return _("It holds an invisible character, {code}", code=named(own))
        if own.casefold() != wanted.casefold():
            return _(
                "Its “{own}” ({code}) only looks like “{wanted}” ({wanted_code})",
                own=own,
                code=named(own),
                wanted=wanted,
                wanted_code=named(wanted),
            )
    return None


def suggestion(typed: str, known: Iterable[str], otherwise: Text | None = None) -> Text:
    """The nearest known name, or the first few of them all."""
    names = {look_of(name.casefold()): name for name in known}
    if near := difflib.get_close_matches(look_of(typed[:100].casefold()), names, 1, 0.6):
        name = names[near[0]]
        hint = _("Did you mean “{name}”?", name=name)
        return _("{cause}. {hint}", cause=cause, hint=hint) if (cause := unseen_difference(typed, name)) else hint
    shown = list(names.values())
    return (
        _("Expected: {names}", names=shown[:12] + ["…"] * (len(shown) > 12)) if shown else otherwise or _("Remove it")
    )


def excerpt(text: object) -> str:
    """Users' text, made fit to quote in a message."""
    whole = str(text)
    shown = "".join(f"<U+{ord(c):04X}>" if is_unseen(c) else c if c.isprintable() else " " for c in whole[:60])
    return shown if len(whole) <= 60 else shown + "…"
