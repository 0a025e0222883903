"""poverka's messages as the desk says them: with no command, no key of a file, and no word of git.

A message that names a command has its wording for the desk in wording.yaml. A key in backticks becomes the label of its
box, and a path among a message's arguments becomes what it stands for. Only the screens use this, and nothing that is
stored does.
"""

import re
from functools import cache
from pathlib import Path

import yaml

from poverka.desk.titles import name_session
from poverka.lab import formats
from poverka.lab.layout import INSTRUMENTS, LAB_FILE, instrument_of, session_at
from poverka.locale import catalogue
from poverka.metrology.declarations import Field
from poverka.metrology.text import Joined, Text, _, say

_KEY_IN_BACKTICKS = re.compile(r"`(?P<key>[a-z_.]+)`")
_TABLE_OF_A_SESSION = re.compile(r"/[^/]+\.(csv|xlsx?|parquet)(:(?P<line>\d+))?", re.IGNORECASE)
_QUOTED = {"ru": "«{}»", "en": "“{}”"}


def say_at_desk(thing: object, language: str) -> str:
    """As `say`, in the desk's words."""
    match thing:
        case Text():
            arguments = {name: _say_argument(value, language) for name, value in thing.arguments}
            sentence = _sentence(thing.message, language)
            return sentence.format_map(arguments) if arguments else sentence
        case Joined():
            parts = tuple(say_at_desk(_place_or_words(part), language) for part in thing.parts)
            return say(Joined(parts, thing.separator), language)
        case list() if any(isinstance(item, Text | Joined) for item in thing):
            return say([say_at_desk(item, language) for item in thing], language)
    return say(thing, language)


def _place_or_words(part: object) -> object:
    """Advice on how a table was read begins with the table's path and line."""
    is_place = isinstance(part, str) and part.rpartition(":")[2].isdecimal()
    return (is_place and _what_path_stands_for(str(part))) or part


def _say_argument(value: object, language: str) -> str:
    if isinstance(value, str):
        value = _what_path_stands_for(value) or value
    return say_at_desk(value, language)


def _what_path_stands_for(path: str) -> Text | Joined | None:
    """Words for the path of the settings, a card, a session's folder or its table. None for any other text."""
    if path == LAB_FILE:
        return _("the lab's details")
    if path.startswith(f"{INSTRUMENTS}/") and path.endswith(".yaml"):
        return _("the card {id}", id=instrument_of(path))
    key = session_at(path)
    if key is not None and key.path == path:
        return name_session(key)
    if key is not None and (table := _TABLE_OF_A_SESSION.fullmatch(path.removeprefix(key.path))):
        row = _("row {number}", number=table["line"]) if table["line"] else None
        return Joined((_("the readings of {session}", session=name_session(key)), row))
    return None


@cache
def _sentence(message: str, language: str) -> str:
    """A message in a language, with its braces still to be filled in."""
    reworded = rewording_of(message)
    sentence = reworded[language] if reworded else catalogue(language).gettext(message)

    def label_or_key(match: re.Match[str]) -> str:
        label = label_of_key(match["key"], (*formats.LAB, *formats.CARD, *formats.SESSION))
        return _QUOTED[language].format(say(label, language)) if label else match[0]

    return _KEY_IN_BACKTICKS.sub(label_or_key, sentence)


def rewording_of(message: str) -> dict[str, str] | None:
    """The desk's own wording of a message, by language, if it has one."""
    for opening, wording in rewordings().items():
        if message.startswith(opening):
            return wording
    return None


@cache
def rewordings() -> dict[str, dict[str, str]]:
    """wording.yaml: the desk's sentences, by the opening words of the messages that they stand for."""
    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)  # which reads everything as text
    wordings: dict[str, dict[str, str]] = yaml.load(Path(__file__).with_suffix(".yaml").read_bytes(), loader)
    return wordings


def label_of_key(dotted_key: str, fields: tuple[Field, ...]) -> object | None:
    """The label of the innermost field that a key such as "spec.upper_limit" leads through. None if there is none.

    A step that names no field, as a verifier's id or a list's index does, is passed over.
    """
    label = None
    for step in re.split(r"[.\[\]]+", dotted_key):
        field = formats.named(fields).get(step)
        if field is not None:
            label = field.label
            fields = field.fields
        elif label is None:
            return None
    return label
