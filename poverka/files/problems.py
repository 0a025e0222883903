"""Input problems as data: code, file, line, column, and a message that ends with the remedy."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from poverka.metrology.text import Joined, Text, _, say
from poverka.metrology.units import fold


@dataclass(frozen=True)
class Problem:
    code: str
    file: str  # from the lab's root, with forward slashes
    message: object
    line: int | None = None
    column: str | None = None  # a table's column, or a YAML key

    def sentence(self, language: str) -> str:
        place = f"{self.file}:{self.line}" if self.line else self.file
        in_yaml = self.file.lower().endswith(".yaml")
        column = self.column and (self.column if in_yaml else _("column {name}", name=self.column))
        return say(Joined((place, column, self.message), ": "), language)

    def as_json(self, language: str) -> dict[str, Any]:
        message = say(self.message, language)
        return {"code": self.code, "file": self.file, "line": self.line, "column": self.column, "message": message}


class LabError(Exception):
    """Input that poverka refuses, or a wrong call."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = list(problems)

    def __str__(self) -> str:
        return "\n".join(problem.sentence("en") for problem in self.problems)


def distinct(problems: Iterable[Problem]) -> list[Problem]:
    """Without repeats: one bad card is met by every session that uses it."""
    return list({problem.sentence("en"): problem for problem in problems}.values())


def refusal(code: str, file: str, message: object, line: int | None = None, column: str | None = None) -> LabError:
    return LabError(Problem(code, file, message, line, column))


@contextmanager
def collected(problems: list[Problem]) -> Iterator[None]:
    """Adds a refusal's problems to the list and goes on, so that one run reports them all."""
    try:
        yield
    except LabError as error:
        problems += error.problems


def suggestion(typed: str, known: Iterable[str], otherwise: Text | None = None) -> Text:
    """The nearest known name, or the first few of them all."""
    names = {fold(name.casefold()): name for name in known}
    if near := difflib.get_close_matches(fold(typed.casefold())[:100], names, 1, 0.6):
        return _("Did you mean “{name}”?", name=names[near[0]])
    shown = list(names.values())
    return (
        _("Expected: {names}", names=shown[:12] + ["…"] * (len(shown) > 12)) if shown else otherwise or _("Remove it")
    )


def excerpt(text: object) -> str:
    """Users' text, made fit to quote in a message."""
    shown = "".join(c if c.isprintable() else " " for c in str(text)[:61])
    return shown if len(shown) <= 60 else shown[:60] + "…"
