"""Which key a heading in a lab's register means.

A key is one of a card's, whose headings `models.Card` declares; or `spec.<figure>`; or `fields.<name>`; or
one of those below, which imports/cards.py works into a card's keys.
"""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from poverka.lab import formats
from poverka.lab.field_declarations import FIELDS
from poverka.lab.keys import InRegister
from poverka.lab.models import OF_VERIFICATION
from poverka.lab.tables.unit_words import is_unit, split_unit
from poverka.locale import LANGUAGES
from poverka.metrology.declarations import Field
from poverka.metrology.text import Text, _, say

# What a register may hold beyond a card's own keys.
_OTHER_LABELS = {
    "id": _("Instrument id"),
    "interval_years": _("Verification interval, years"),
    "range": _("Range"),
    "issued": _("Date of the last verification"),
    "valid_until": _("Valid until"),
    "next_due": _("Date of the next verification"),
    "number": _("Number of its certificate"),
    "issuer": _("Issued by"),
}
# Written as `CardKey.headings` are. No heading may fit two keys.
_OTHER_HEADINGS = {
    "id": ("ид|идентификатор", "instrument"),
    "range": (r"диапазон( (измерен\w+|показаний|шкалы))?", r"пределы? (диапазон )?измерен\w+"),
    "spec.upper_limit": ("впи", r"верхний предел( измерен\w+)?"),
    "spec.accuracy_class": ("класс( точности)?( погрешность)?", r"кл( т\w*)?", "кт"),
    "spec.unit": (r"ед\w*( изм\w*)?",),
    "issued": (
        rf"дата( последней| предыдущей| проведения)? {OF_VERIFICATION}( последней)?",
        "последняя поверка( дата)?",
        r"поверен\w?",
        "поверка (дата|последняя)",
        "дата (свидетельства|выдачи)",
        "свидетельство( о поверке)? (дата|от)( выдачи)?",
    ),
    "valid_until": (
        r"((поверка|свидетельство)( о поверке)? )?(действ\w*|годен|годно|годна|поверен\w?) (до|по)",
        "(дата окончания|срок)( срока)?( действия)? (действия|поверки|свидетельства)( до)?",
    ),
    "next_due": (
        rf"(дата|срок) (следующей|след|очередной) {OF_VERIFICATION}",
        "(следующая|очередная) поверка( дата)?",
        rf"(дата {OF_VERIFICATION}|поверка) (следующ|очередн)\w+",
    ),
    "number": (
        r"№ (свид\w*|св ва|сертификата|документа)( о поверке)?",
        "свидетельство( о поверке)?( №)?",
        "certificate( №)?",
    ),
    "issuer": (
        r"кем (выдано|поверен\w?)",
        "организация поверитель",
        "поверяющая организация",
        "место( проведения)? поверки",
    ),
}

_CARD_COLUMNS = {name: key for name, key in formats.CARD_KEYS.items() if key.in_register is not InRegister.NO_COLUMN}
# Every key that a column may hold, except the figures of a `spec`.
LABELS: dict[str, Text] = {name: key.label for name, key in _CARD_COLUMNS.items()} | _OTHER_LABELS
_HEADINGS = {name: key.headings for name, key in _CARD_COLUMNS.items()} | _OTHER_HEADINGS

_LONGEST_HEADING = 200  # characters
_HYPHEN_AT_LINE_END = re.compile(r"(?<=[а-я])(- |\xad)(?=[а-я])")
_WORD = re.compile(r"№|#|\w+")
_WORDS_FOR_NUMBER = ("#", "n", "no", "nº", "номер", "number", "ном")
_TO_CYRILLIC = str.maketrans("abcehkmoptxyё", "авсенкмортхуе")
_ENDS_IN_YEARS = re.compile(r"\b(лет|год\w*|г|years?)$")
_NAMES_MONTHS = re.compile(r"\bмес|month")


class Meaning(NamedTuple):
    """What a column holds."""

    key: str
    unit: str  # if its heading gives one


def plain_heading(text: str) -> str:
    """A heading in the form in which headings are compared.

    It has no case, punctuation or hyphenation, and has № for any word for a number. In a Russian one, Latin letters
    become the Cyrillic ones that they look like.
    """
    lowered = text[:_LONGEST_HEADING].casefold()
    words = _WORD.findall(_HYPHEN_AT_LINE_END.sub("", lowered))
    is_russian = not all(word.isascii() for word in words)
    plain = " ".join("№" if word in _WORDS_FOR_NUMBER else word for word in words)
    return plain.translate(_TO_CYRILLIC) if is_russian else plain


def plain_labels(label: object) -> set[str]:
    """A label in each language, as `plain_heading` writes it."""
    return {plain_heading(say(label, language)) for language in LANGUAGES}


class FurtherKeys(NamedTuple):
    """The keys of a card that differ from lab to lab."""

    figures: Mapping[str, Field]  # all that a `spec` may have
    own_fields: Sequence[Field] = ()

    def labels(self) -> dict[str, object]:
        """The label of each, by its dotted name."""
        labels: dict[str, object] = {f"spec.{name}": figure.label for name, figure in self.figures.items()}
        return labels | {f"{FIELDS}.{field.name}": field.label for field in self.own_fields}


def plain_headings(field: Field) -> set[str]:
    """All that a column of one of the lab's own fields may be headed, as `plain_heading` writes it."""
    return plain_labels(field.label) | set(map(plain_heading, (field.name, *field.headings)))


def meaning(heading: str, further: FurtherKeys) -> Meaning | None:
    """What a heading means, if anything."""
    label, unit = split_unit(heading)
    if label and is_unit(unit):
        key = _key_of(label, further)
        if key:
            return Meaning(key, unit)
    key = _key_of(heading, further)
    return Meaning(key, "") if key else None


def _key_of(words: str, further: FurtherKeys) -> str | None:
    """A field of the lab's own gives way only to a key that every card has."""
    plain = plain_heading(words)
    key = _key_by_name(words, further.figures) or _key_by_wording(plain)
    if key in _CARD_COLUMNS:
        return key
    return _own_key(plain, further.own_fields) or key or _figure_by_label(plain, further.figures)


def _own_key(plain: str, own_fields: Sequence[Field]) -> str | None:
    for field in own_fields:
        key = f"{FIELDS}.{field.name}"
        if plain == plain_heading(key) or plain in plain_headings(field):
            return key
    return None


def _key_by_name(words: str, figures: Mapping[str, Field]) -> str | None:
    """For a heading that is the key itself, as `serial`, `Inventory number` or `spec.unit`."""
    typed = words.strip().removeprefix("certificates.")
    for key in (typed, typed.casefold().replace(" ", "_")):
        is_figure = key.startswith("spec.") and key.split(".")[1] in figures
        if key in LABELS or is_figure:
            return key
    return None


@lru_cache(maxsize=4096)  # the search for a header asks about each heading many times
def _key_by_wording(plain: str) -> str | None:
    for key, patterns in _HEADINGS.items():
        if any(re.fullmatch(pattern, plain) for pattern in patterns):
            return key
    for key, label in LABELS.items():
        if plain in plain_labels(label):
            return key
    return None


def _figure_by_label(plain: str, figures: Mapping[str, Field]) -> str | None:
    for name, figure in figures.items():
        if plain in plain_labels(figure.label):
            return f"spec.{name}"
    return None


def months_per_unit(key: str, heading: str) -> int | None:
    """How many months 1 stands for in a column of intervals; None if its heading does not say."""
    plain = plain_heading(heading)
    if key == "interval_years" or _ENDS_IN_YEARS.search(plain):
        return 12
    if _NAMES_MONTHS.search(plain):
        return 1
    return None
