"""What is wrong with an input, as data: a code, a place, and a message that ends with the remedy.

Also what messages are built with: quoting a user's text, naming a character, and suggesting the name that was meant.
"""

import difflib
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from poverka.metrology.text import Joined, Spelt, Text, _, say
from poverka.metrology.units import fold

MOST_IN_A_FILE = 50  # problems that are shown

_EXCERPT_LENGTH = 60
_FORMULA_WIDTH = 100  # so much of a formula is shown,
_FORMULA_LEAD = 40  # starting so far before the fault
_FORMULA_INDENT = "    "

_COMPARED_LENGTH = 100  # of a mistyped name
_LEAST_SIMILARITY = 0.6
_MOST_NAMES_LISTED = 12

_BLANK_LETTERS = "\u034f\u115f\u1160\u2800\u3164\ufe0e\ufe0f\uffa0"  # not Cf by category, yet they show as nothing
_LOOKALIKES = str.maketrans("ΑΒΕΖΗΙΚΜΝΟΡΤΥΧονіІјЈѕЅЗ‐‑‒–—−", "ABEZHIKMNOPTYXoviIjJsS3------")  # beyond `fold`'s


@dataclass(frozen=True)
class Problem:
    """One thing that is wrong, or worth pointing out, at one place of a file."""

    code: str
    file: str  # from the lab's root, with forward slashes
    message: object  # anything that `say` can put into a language
    line: int | None = None
    column: str | None = None  # a table's column, or a YAML key
    mark: tuple[str, int, int] | None = None  # a formula, and the start and end of the stretch that is meant
    label: object = None  # the column's heading on a form

    @property
    def placed(self) -> Joined:
        """The message, after its place."""
        place = f"{self.file}:{self.line}" if self.file and self.line else self.file
        return Joined((place, self._column_words(), self.message), ": ")

    def sentence(self, language: str) -> str:
        """The place and the message, in a language."""
        return say(self.placed, language)

    @property
    def marked(self) -> list[str]:
        """Two lines to print: the formula near the fault, and carets under it. Empty if no formula is meant."""
        if self.mark is None:
            return []
        formula, start, end = self.mark
        shown_start = max(0, min(start - _FORMULA_LEAD, len(formula) - _FORMULA_WIDTH))
        shown_end = shown_start + _FORMULA_WIDTH
        shown = "".join(map(_printable, formula[shown_start:shown_end]))
        margin = " " * (start - shown_start)
        carets = "^" * max(1, min(end, shown_end) - start)
        return [_FORMULA_INDENT + shown, _FORMULA_INDENT + margin + carets]

    def as_json(self, language: str) -> dict[str, Any]:
        """The problem as a JSON report gives it."""
        fields = {
            "code": self.code,
            "file": self.file,
            "line": self.line,
            "column": self.column,
            "message": say(self.message, language),
        }
        if self.mark:
            formula, start, end = self.mark
            fields.update(formula=formula, start=start, end=end)
        return fields

    def _column_words(self) -> object:
        """A YAML key stands bare. A table's column is called one, and in Russian goes by its heading on a form."""
        if not self.column or self.file.lower().endswith(".yaml"):
            return self.column
        name = Spelt(self.column, f"«{say(self.label, 'ru')}»") if self.label else self.column
        return _("column {name}", name=name)


class LabError(Exception):
    """Input that poverka refuses, or a wrong call. `problems` has the reasons."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = list(problems)

    def __str__(self) -> str:
        return "\n".join(problem.sentence("en") for problem in self.problems)


def refusal(code: str, file: str, message: object, line: int | None = None, column: str | None = None) -> LabError:
    """An error of one problem, for the caller to raise."""
    return LabError(Problem(code, file, message, line, column))


@contextmanager
def collected(problems: list[Problem]) -> Iterator[None]:
    """Catch a LabError and add its problems to a list, so that one run reports them all.

    The rest of the block is skipped, and the code after it goes on. To pass over a problem, catch it in the open.
    """
    try:
        yield
    except LabError as error:
        problems += error.problems


def distinct(problems: Iterable[Problem]) -> list[Problem]:
    """The problems without repeats: one bad card is met by every session that uses it."""
    by_wording = {(problem.sentence("en"), problem.mark): problem for problem in problems}
    return list(by_wording.values())


def abridged(problems: Iterable[Problem]) -> list[Problem]:
    """The problems without repeats, and with a count in place of each file's problems past the first fifty."""
    kept = []
    counts: Counter[str] = Counter()
    for problem in distinct(problems):
        counts[problem.file] += 1
        if counts[problem.file] <= MOST_IN_A_FILE:
            kept.append(problem)
    for file, count in counts.items():
        if count > MOST_IN_A_FILE:
            message = _("and {count} more. Mend those above, and check again", count=count - MOST_IN_A_FILE)
            kept.append(Problem("more", file, message))
    return kept


def excerpt(text: object) -> str:
    """A user's text, made fit to quote in a message: short, on one line, and with invisible characters named."""
    whole = str(text)
    shown = "".join(map(_visible, whole[:_EXCERPT_LENGTH]))
    return shown if len(whole) <= _EXCERPT_LENGTH else shown + "…"


def _visible(character: str) -> str:
    return f"<U+{ord(character):04X}>" if is_unseen(character) else _printable(character)


def _printable(character: str) -> str:
    return character if character.isprintable() else " "


def is_unseen(character: str) -> bool:
    """Whether a character takes no room, or shows as nothing, without being a space."""
    return unicodedata.category(character) == "Cf" or character in _BLANK_LETTERS


def character_name(character: str) -> str:
    """A character's code and name, such as "U+200B ZERO WIDTH SPACE"."""
    return f"U+{ord(character):04X} {unicodedata.name(character, '')}".strip()


def lookalike_key(text: str) -> str:
    """A key that is equal for texts that a reader cannot tell apart, such as a Latin and a Cyrillic "MA"."""
    if not text.isascii():
        text = "".join(character for character in text if not is_unseen(character))
    return fold(text).translate(_LOOKALIKES)


def unseen_difference(typed: str, meant: str) -> Text | None:
    """Name the character by which two texts differ, if a reader cannot tell them apart."""
    if typed == meant or lookalike_key(typed).casefold() != lookalike_key(meant).casefold():
        return None
    for character, wanted in zip(typed.ljust(len(meant)), meant.ljust(len(typed)), strict=True):
        if is_unseen(character):
            return _("It holds an invisible character, {code}", code=character_name(character))
        if character.casefold() != wanted.casefold():
            return _(
                "Its “{own}” ({code}) only looks like “{wanted}” ({wanted_code})",
                own=character,
                code=character_name(character),
                wanted=wanted,
                wanted_code=character_name(wanted),
            )
    return None


def suggestion(typed: str, known: Iterable[str], otherwise: Text | None = None) -> Text:
    """The remedy for an unknown name: the nearest known one, or else the first few of them all.

    `otherwise` is the remedy where no name is known at all.
    """
    names = {lookalike_key(name.casefold()): name for name in known}
    if not names:
        return otherwise or _("Remove it")
    key = lookalike_key(typed[:_COMPARED_LENGTH].casefold())
    nearest = difflib.get_close_matches(key, names, n=1, cutoff=_LEAST_SIMILARITY)
    if nearest:
        return _did_you_mean(typed, names[nearest[0]])
    listed = list(names.values())[:_MOST_NAMES_LISTED]
    if len(names) > len(listed):
        listed.append("…")
    return _("Expected: {names}", names=listed)


def _did_you_mean(typed: str, name: str) -> Text:
    hint = _("Did you mean “{name}”?", name=name)
    cause = unseen_difference(typed, name)
    return _("{cause}. {hint}", cause=cause, hint=hint) if cause else hint
