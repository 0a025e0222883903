"""Messages and numbers as data, put into a language only when they are shown."""

import re
from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple

from poverka.locale import catalogue
from poverka.metrology.rounding import against, decimals_of, fixed, localise, plain
from poverka.metrology.units import Quantity, symbol


@dataclass(frozen=True, slots=True)
class Text:
    """An English message, which is its own gettext id, and what goes into its braces."""

    message: str
    arguments: tuple[tuple[str, object], ...] = ()


def _(message: str, /, **arguments: object) -> Text:
    """Marks a message for translation. Users' text goes in as an argument, never as the message."""
    return Text(message, tuple(arguments.items()))


class Num(NamedTuple):
    """A number with its printed precision. One that is over its `limit` in size never prints as within it."""

    value: float
    decimals: int | None = None
    unit: str = ""
    limit: float | None = None


class Digits(NamedTuple):
    """A number that is already rounded."""

    digits: str


class Symbol(NamedTuple):
    """A unit's symbol in the reader's language."""

    unit: str


class Spelt(NamedTuple):
    """A choice, which has its own spelling in Russian."""

    en: str
    ru: str


Words = Text | Spelt  # poverka's own, or a lab's


class Joined(NamedTuple):
    """Several things to say, one after another."""

    parts: tuple[object, ...]
    separator: str = ", "


def say(thing: object, language: str) -> str:
    """Any message, number, date or list of them, in Russian or English."""
    if isinstance(thing, str):
        return thing
    if isinstance(thing, Text):
        message = catalogue(language).gettext(thing.message)
        return message.format_map({k: say(v, language) for k, v in thing.arguments}) if thing.arguments else message
    match thing:
        case None:
            return ""
        case Joined():
            return thing.separator.join(filter(None, [say(part, language) for part in thing.parts]))
        case Spelt():
            return thing.ru if language == "ru" else thing.en
        case datetime():
            return f"{thing:%d.%m.%Y %H:%M}"
        case date():
            return f"{thing.day:02}.{thing.month:02}.{thing.year}"
        case Num(value, decimals, unit, limit):
            if limit is not None:
                digits = against(value, -limit, limit, decimals)[0]
            else:
                digits = plain(value) if decimals is None else fixed(value, decimals)
            return f"{localise(digits, language)} {symbol(unit, language)}".rstrip()
        case Digits(digits):
            return localise(digits, language)
        case bool():
            return say(_("yes") if thing else _("no"), language)
        case float():
            return localise(plain(thing), language)
        case Quantity(value, unit):
            return say(Num(value, unit=unit), language)
        case Symbol(unit):
            return symbol(unit, language)
        case list() | tuple():
            if thing and all(isinstance(item, float) for item in thing):
                return "; ".join(say(Num(item, decimals_of(thing)), language) for item in thing)
            return ", ".join(say(item, language) for item in thing)
    return str(thing)


def one_line(thing: object, language: str) -> str:
    """As `say`, but users' text cannot move a cursor or start a line of its own."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", say(thing, language))


def headed(label: object, unit: str) -> Joined:
    """A label with its unit, as at the head of a column."""
    return Joined((label, Symbol(unit)))
