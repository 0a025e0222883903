"""Tells which declared column the text of a heading means, and in which unit.

A column answers to its name, to its label in either language, and to the headings that its procedure lists. Case,
spaces, punctuation and letters that look the same in both alphabets do not matter.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from poverka.lab.tables.located import NOTES, ROW_NUMBERS
from poverka.locale import LANGUAGES
from poverka.metrology.declarations import Field
from poverka.metrology.text import Words, say
from poverka.metrology.units import find_unit, fold
from poverka.metrology.vocabulary import cached_by_vocabulary

LONGEST_HEADING = 200  # characters

_IGNORED = re.compile(r"[\s_.,()\-]")
_BRACKETED = re.compile(r"(?P<label>.+?)\s*(?:\[(?P<square>.*)\]|\((?P<round>.*)\))", re.S)
_WORD_BREAK = re.compile(r"[\s_/]")
_EXACT = "="  # starts the key of a spelling that is compared letter for letter

_ROW_NUMBER_HEADINGS = (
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
_NOTE_HEADINGS = (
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


class ColumnNames(NamedTuple):
    """All that one column answers to. Unlike a `Field`, it can be the key of a cache."""

    name: str
    label: Words
    headings: tuple[str, ...]


Names = tuple[ColumnNames, ...]


class Recognised(NamedTuple):
    """What a heading means."""

    name: str  # a declared column's, ROW_NUMBERS or NOTES
    unit: str  # as it is typed; empty if the heading has none


def names_of(columns: Sequence[Field]) -> Names:
    """A table's columns as `recognise` takes them."""
    return tuple(ColumnNames(column.name, column.label, column.headings) for column in columns)


@cached_by_vocabulary
def recognise(heading: str, names: Names) -> Recognised | None:
    """The column that a heading names, and its unit. None if it names no column."""
    if len(heading) > LONGEST_HEADING:
        return None
    spellings = _spellings(names)
    for label, unit in _ways_to_split(heading):
        name = spellings.get(_EXACT + label.strip()) or spellings.get(_loose_key(label))
        if name is not None:
            return Recognised(name, unit.strip())
    return None


def _ways_to_split(heading: str) -> Iterator[tuple[str, str]]:
    """Each label and unit that a heading may be made of, the likeliest first."""
    yield heading, ""
    for comma in reversed(list(re.finditer(",", heading))):
        yield heading[: comma.start()], heading[comma.end() :]
    bracketed = _BRACKETED.fullmatch(heading)
    if bracketed:
        yield bracketed["label"].rstrip(", "), bracketed["square"] or bracketed["round"] or ""
    for word_break in _WORD_BREAK.finditer(heading):
        rest = heading[word_break.end() :]
        if find_unit(rest):
            yield heading[: word_break.start()], rest


def _loose_key(text: str) -> str:
    return _IGNORED.sub("", fold(text.casefold()).casefold())


def _labels(column: ColumnNames) -> list[str]:
    return [say(column.label, language) for language in LANGUAGES]


@lru_cache(maxsize=64)
def _spellings(names: Names) -> dict[str, str]:
    """The column that each spelling means, by the spelling's key.

    Where only case or alphabet tells two columns apart, as t from T, a heading must be exact.
    """
    spellings = _loose_spellings(names)
    exact = _exact_spellings(names)
    columns_by_key: defaultdict[str, set[str]] = defaultdict(set)
    for word, name in exact.items():
        columns_by_key[_loose_key(word)].add(name)
    for key, columns in columns_by_key.items():
        if len(columns) > 1:
            del spellings[key]
    for word, name in exact.items():
        spellings[_EXACT + word] = name
    return spellings


def _loose_spellings(names: Names) -> dict[str, str]:
    """Where two agree, a column's name outranks any label, and a label outranks the headings that all tables share."""
    spellings = {}
    for word in _ROW_NUMBER_HEADINGS:
        spellings[_loose_key(word)] = ROW_NUMBERS
    for word in _NOTE_HEADINGS:
        spellings[_loose_key(word)] = NOTES
    for column in names:
        for word in (*column.headings, *_labels(column)):
            spellings[_loose_key(word)] = column.name
    for column in names:
        spellings[_loose_key(column.name)] = column.name
    return spellings


def _exact_spellings(names: Names) -> dict[str, str]:
    spellings = {}
    for column in names:
        for word in (*_labels(column), column.name):
            spellings[word] = column.name
    return spellings
