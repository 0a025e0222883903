"""Printing: the user's language, legacy code pages, plain tables and the progress bar."""

import codecs
import io
import json
import os
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from poverka.files.problems import Problem, abridged
from poverka.metrology.text import one_line

language = "en"
asked: str | None = None  # with --lang

_PLAIN = {
    "−": "-",
    "—": "-",
    "–": "-",
    "≤": "<=",
    "≥": ">=",
    "→": "->",
    "×": "x",
    "·": "*",
    "±": "+/-",
    "′": "'",
    "∅": "-",
    "«": '"',
    "»": '"',
    "“": '"',
    "”": '"',
    "Ω": "Ohm",
    "µ": "u",
    "№": "No.",
    "°": "deg ",
}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Stands in for what a cp1251 or cp866 console lacks: σ becomes sigma, and ² becomes 2."""
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    name, decomposed = unicodedata.name(character, ""), unicodedata.normalize("NFKC", character).replace("−", "-")
    greek = name.startswith("GREEK") and name.split()[-1].lower()
    return _PLAIN.get(character) or greek or (decomposed if decomposed.isascii() else "?"), error.start + 1


def prepare_streams() -> None:
    codecs.register_error("poverka", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            through_hook = "PRE_COMMIT" in os.environ  # it hands our bytes to a console that takes UTF-8
            stream.reconfigure(encoding="utf-8" if through_hook else None, errors="poverka")


def tr(thing: object) -> str:
    return one_line(thing, language)


def out(thing: object = "") -> None:
    print(tr(thing))


def err(thing: object) -> None:
    print(tr(thing), file=sys.stderr)


def sentence(problem: Problem) -> str:
    return tr(problem.sentence(language))


def complain(problems: Iterable[Problem]) -> None:
    for problem in abridged(problems):
        for line in (sentence(problem), *problem.marked):
            err(line)


def out_json(data: object) -> None:
    unicode = (sys.stdout.encoding or "").lower().replace("-", "") == "utf8"
    print(json.dumps(data, ensure_ascii=not unicode, indent=1, allow_nan=False))


def out_utf8(lines: Sequence[str]) -> None:
    """For CI, which reads UTF-8 whatever the console's code page."""
    sys.stdout.flush()
    sys.stdout.buffer.write("".join(f"{line}\n" for line in lines).encode(errors="replace"))


def table(rows: Sequence[Sequence[object]]) -> list[str]:
    """Aligned lines. They never wrap, so that they can be searched and copied."""
    cells = [[tr(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in cells]


@contextmanager
def progress(label: object) -> Iterator[Callable[[int, int], None]]:
    """Yields a function of (done, total). The bar shows only on a terminal, and leaves no trace."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(tr(label), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
