"""Says what may be typed at a place in a procedure's text: keys, choices, names, functions or units.

Nothing is listed a second time here. A marker is put in place of the word that is being typed, and the text is read as
ever, by a reader that notes what is asked of that marker: to be one of some keys, a unit, a formula, and so on.
"""

import re
from collections.abc import Collection, Iterable, Mapping
from fnmatch import fnmatchcase
from itertools import product
from typing import NamedTuple

from poverka.files.problems import LabError
from poverka.files.yamltree import parse_yaml
from poverka.metrology.completions import Completion, Completions
from poverka.metrology.vocabulary import using
from poverka.procedures.written import offers
from poverka.procedures.written.examples import read_examples
from poverka.procedures.written.model import Formula, WrittenProcedure
from poverka.procedures.written.own_units import read_units
from poverka.procedures.written.reader import Choice, Default, Element, Reader
from poverka.procedures.written.sections import read_sections

_MARKER = "ʘmarker"
_WORD_BEFORE = re.compile(r"(?:[^\W\d][\w.]*)?$")
_WORD_AFTER = re.compile(r"\w*")
_UNIT_BEFORE = re.compile(
    r"""
    (?: \d [ ]* \[                            # a number and its bracket,
      | \b (?:unit|unit_like) : [ ]+ ["']?    # or a key that takes a unit
    )
    [ ]* (?P<unit> [^][{},:"'\#]* ) $
    """,
    re.VERBOSE,
)
_CLOSINGS = ("", "}", '"', "]", '"}', "]}", "}}")  # of a line that is still being typed
_LONGEST_LINE = 3000

# By the path of an item: the keys that make it one of another kind, for which the reader then allows other keys.
_KEYS_OF_OTHER_KINDS = {
    "tables.*.columns.*": ("formula",),
    "spec.*": ("columns", "unit_like"),
    "standards.*.figures.*": ("columns",),
}


class _Place(NamedTuple):
    """A text, cut around the word that is being typed."""

    above: str  # the lines before
    left: str  # of its own line
    typed: str
    right: str
    below: str

    @property
    def is_unit_of_number(self) -> bool:
        """Whether the word follows a number and a bracket, as in `0.5 [mm]`."""
        return re.search(r"\d *\[ *$", self.left) is not None


def completions_at(text: str, caret: int) -> Completions:
    """What fits at an offset of a text, which may be unfinished. Those that begin as the typed word come first."""
    place = _place_of(text, caret)
    if len(place.left) > _LONGEST_LINE or re.search(r"(^|\s)#", place.left):
        return Completions(place.typed, [])
    for reader in _readers_of(place):
        if reader.has_met_marker:
            return Completions(place.typed, _matching(reader.what_fits(place), place))
    return Completions(place.typed, [])


def _place_of(text: str, caret: int) -> _Place:
    above, line_end, left = text[:caret].rpartition("\n")
    right, next_line_end, below = text[caret:].partition("\n")
    typed = _typed_word(left[-_LONGEST_LINE:])
    right = _WORD_AFTER.sub("", right, count=1)
    return _Place(above + line_end, left.removesuffix(typed), typed, right, next_line_end + below)


def _typed_word(left: str) -> str:
    """A unit may hold spaces and signs, and any other word may not."""
    if unit := _UNIT_BEFORE.search(left):
        return unit["unit"]
    word = _WORD_BEFORE.search(left)
    return word[0] if word else ""


def _readers_of(place: _Place) -> list["_NotingReader"]:
    """Readers of the text with the marker as a key and as a value.

    If neither is YAML, its line's brackets and quotes are closed in each likely way, and at last the rest is cut off.
    """
    markers = [_MARKER] if place.right.startswith(":") else [f"{_MARKER}: x", _MARKER]
    for below, closing in product((place.below, ""), _CLOSINGS):
        texts = [f"{place.above}{place.left}{marker}{place.right}{closing}{below}" for marker in markers]
        if readers := list(filter(None, map(_read, texts))):
            return readers
    return []


def _read(text: str) -> "_NotingReader | None":
    """None where the text is not YAML."""
    try:
        root = Element(parse_yaml(text.encode(), "", []), path="")
    except LabError:
        return None
    reader = _NotingReader(root)
    reader.written.vocabulary = read_units(reader, root.at("units"))
    with using(reader.written.vocabulary):
        read_sections(reader, root)
    read_examples(reader, root.at("examples"))
    return reader


def _matching(fitting: Iterable[Completion], place: _Place) -> list[Completion]:
    typed = place.typed.casefold()
    beginning_so = []
    holding_it = []
    for offer in {offer.word: offer for offer in fitting}.values():
        if place.right.startswith((":", "(")):  # what would follow the word is there already
            offer = offer._replace(ending="")
        if offer.word.casefold().startswith(typed):
            beginning_so.append(offer)
        elif f".{typed}" in offer.word.casefold():
            holding_it.append(offer)
    beginning_so.sort(key=lambda offer: not offer.word.startswith(place.typed))  # мм before Мм
    return beginning_so + holding_it


def _holds_marker(element: Element) -> bool:
    return isinstance(element.value, str) and _MARKER in element.value


class _NotingReader(Reader):
    """Reads as any reader does, and notes what was asked of the marker."""

    def __init__(self, root: Element) -> None:
        super().__init__(WrittenProcedure(""), problems=[])
        self._root = root
        self._listed: list[Completion] | None = None  # the keys or the choices that it had to be one of
        self._wants_unit = False
        self._formula_path: str | None = None
        self._text_path: str | None = None

    @property
    def has_met_marker(self) -> bool:
        return self._listed is not None or self._wants_unit or bool(self._formula_path or self._text_path)

    def what_fits(self, place: _Place) -> Iterable[Completion]:
        """Call it once all is read, as a formula may name what stands below it."""
        if self._listed is not None:
            return self._listed
        if self._wants_unit or (self._formula_path and place.is_unit_of_number):
            return offers.units(self.written, self._root, place.typed)
        if self._formula_path:
            return offers.in_formula(self.written, self._formula_path)
        return offers.references(self.written, self._text_path or "")

    def check_keys(self, element: Element, allowed: Collection[str], required: Collection[str] = ()) -> set[str]:
        if isinstance(element.value, dict) and _MARKER in element.value:
            keys = [*allowed, *_keys_of_other_kinds(element.path)]
            self._listed = offers.keys(key for key in keys if key not in element.value)
        return super().check_keys(element, allowed, required)

    def choice(self, element: Element, choices: Mapping[Choice, tuple[str, ...]], default: Default) -> Choice | Default:
        if _holds_marker(element):
            self._listed = offers.choices(choices)
        return super().choice(element, choices, default)

    def unit(self, element: Element, default: str = "") -> str:
        self._wants_unit |= _holds_marker(element)
        return super().unit(element, default)

    def formula(self, element: Element, unit: str = "") -> Formula | None:
        if _holds_marker(element):
            self._formula_path = element.path
        return super().formula(element, unit)

    def text(self, element: Element) -> str:
        if _holds_marker(element):
            self._text_path = element.path
        return super().text(element)


def _keys_of_other_kinds(path: str) -> Collection[str]:
    for pattern, keys in _KEYS_OF_OTHER_KINDS.items():
        if path.count(".") == pattern.count(".") and fnmatchcase(path, pattern):
            return keys
    return ()
