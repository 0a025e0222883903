"""Which declared column a heading means, and in which unit."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from poverka.locale import LANGUAGES
from poverka.metrology.declarations import Field
from poverka.metrology.text import Words, say
from poverka.metrology.units import find_unit, fold

Names = tuple[tuple[str, Words, tuple[str, ...]], ...]

_BRACKETED = re.compile(r"(.+?)\s*(?:\[(.*)\]|\((.*)\))", re.S)
_NUMBERING = (
    "№",
    "#",
    "N",
    "no",
    "nr",
    "№ п/п",
    "№ пп",
    "N п/п",
    "п/п",
    "номер",
    "row",
    "index",
    "num",
    "Unnamed: 0",
    "№ точки",
    "№ строки",
    "row number",
    "номер строки",
)
_NOTES = (
    "note",
    "notes",
    "comment",
    "comments",
    "remark",
    "remarks",
    "примечание",
    "примечания",
    "прим",
    "комментарий",
    "комментарии",
    "заметки",
    "замечания",
)


def _key(text: str) -> str:
    return re.sub(r"[\s_.,()\-]", "", fold(text.casefold()).casefold())


@lru_cache(maxsize=64)
def _spellings(names: Names) -> dict[str, str]:
    """Every spelling of the columns; a row-number column is "#", and a notes column "*"."""
    known = {_key(word): sign for sign, group in (("#", _NUMBERING), ("*", _NOTES)) for word in group}
    for name, label, headings in names:
        known |= {_key(word): name for word in (*headings, *(say(label, language) for language in LANGUAGES))}
    known |= {_key(name): name for name, _label, _headings in names}
    # Where only case or alphabet tells two columns apart, as t from T, a heading must be exact.
    exact = {word: name for name, label, _h in names for word in (*(say(label, own) for own in LANGUAGES), name)}
    shared = Counter(key for key, _name in {(_key(word), name) for word, name in exact.items()})
    loose = {key: name for key, name in known.items() if shared[key] < 2}
    return loose | {f"={word}": name for word, name in exact.items()}


def _named(label: str, known: dict[str, str]) -> str | None:
    return known.get(f"={label.strip()}") or known.get(_key(label))


def names_of(columns: Sequence[Field]) -> Names:
    return tuple((column.name, column.label, column.headings) for column in columns)


@lru_cache(maxsize=4096)
def recognise(heading: str, names: Names) -> tuple[str, str] | None:
    """The column's name and the text of its unit, if it has one."""
    known = _spellings(names)
    if len(heading) > 200:
        return None
    if (name := _named(heading, known)) is not None:
        return name, ""
    splits = [(heading[: m.start()], heading[m.end() :]) for m in re.finditer(",", heading)][::-1]
    if bracketed := _BRACKETED.fullmatch(heading):
        splits.append((bracketed[1].rstrip(", "), bracketed[2] or bracketed[3] or ""))
    loose = [(heading[: m.start()], heading[m.end() :]) for m in re.finditer(r"[\s_/]", heading)]
    for label, unit in [*splits, *((label, unit) for label, unit in loose if find_unit(unit))]:
        if (name := _named(label, known)) is not None:
            return name, unit.strip()
    return None
