"""Finds one instrument on two cards: by ids that look the same, or by the same type and serial."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from poverka.files.problems import LabError, Problem, lookalike_key, unseen_difference
from poverka.lab.cards import is_unnumbered
from poverka.lab.models import Card
from poverka.lab.repository import Repository
from poverka.metrology.text import Joined, _

_SIGNS_AND_LEADING_ZEROS = re.compile(r"[\W_]|(?<![\d.,])0+(?=\d)")
_PLAIN_SERIAL_LINE = re.compile(rb"^serial: ([^#*\\\n|>]+)\n(?![ \t])", re.M)  # as nearly every card has it


def card_notices(repository: Repository, instruments: Collection[str]) -> list[Problem]:
    """What deserves a look in lab.yaml and in these cards: the advice from reading them, and duplicates."""
    duplicates = list(duplicate_cards(repository, instruments))  # first, since it reads the cards
    advice = []
    for name in ("", *sorted(instruments)):
        advice += repository.advice.get(name, [])
    return advice + duplicates


def loosely(text: str) -> str:
    """A type or a serial without what people spell differently: case, alphabet, signs and leading zeros."""
    return _SIGNS_AND_LEADING_ZEROS.sub("", _in_any_case_or_alphabet(text))


def _in_any_case_or_alphabet(text: str) -> str:
    """It is done twice, because some letters look alike only as capitals, and others only as small ones."""
    folded = lookalike_key(lookalike_key(text).casefold()).casefold()
    return folded.replace("з", "3")  # as its capital has been


def duplicate_cards(repository: Repository, instruments: Collection[str]) -> Iterator[Problem]:
    """A notice on each card among `instruments` that looks like any other card of the lab."""
    if not instruments:
        return
    for instrument, other in _pairs(_groups_by_id(repository), instruments):
        file = repository.card_file(other)
        alike = _("this id looks the same as that of {file}. Keep one card, or rename this one", file=file)
        difference = unseen_difference(instrument, other)
        yield Problem("twin-card", repository.card_file(instrument), Joined((alike, difference), ". "))
    for instrument, other in _pairs(_groups_by_serial(repository, instruments), instruments):
        if _are_of_two_customers(repository, instrument, other):
            continue
        file = repository.card_file(other)
        message = _("{file} has the same type and serial. One instrument needs one card", file=file)
        yield Problem("twin-card", repository.card_file(instrument), message)


def _are_of_two_customers(repository: Repository, instrument: str, other: str) -> bool:
    """Makers use a serial twice, and taking an order in has asked about it."""
    customers = {repository.customer_of(instrument), repository.customer_of(other)}
    return None not in customers and len(customers) == 2


def _pairs(groups: Iterable[list[str]], instruments: Collection[str]) -> Iterator[tuple[str, str]]:
    """A group's first card with each of its others. The one of the two that is among `instruments` comes first."""
    for first, *others in groups:
        for other in others:
            if other in instruments:
                yield other, first
            elif first in instruments:
                yield first, other


def _groups_by_id(repository: Repository) -> Iterable[list[str]]:
    groups = defaultdict(list)
    for instrument in repository.card_ids:
        groups[_in_any_case_or_alphabet(instrument)].append(instrument)
    return groups.values()


def _groups_by_serial(repository: Repository, instruments: Collection[str]) -> Iterable[list[str]]:
    """Cards by type and serial: those of `instruments`, and every other that could share a serial with them."""
    wanted_digits = set()
    for instrument in instruments:
        if card := _sound_card(repository, instrument):
            wanted_digits.add(_sure_digits(loosely(card.serial)))
    groups = defaultdict(list)
    for instrument in repository.card_ids:
        if instrument not in instruments and not _may_have_serial(repository, instrument, wanted_digits):
            continue
        card = _sound_card(repository, instrument)
        if card and _is_real_serial(card.serial):
            groups[loosely(card.type), loosely(card.serial)].append(instrument)
    return groups.values()


def _sound_card(repository: Repository, instrument: str) -> Card | None:
    try:
        return repository.card(instrument)
    except LabError:  # it is reported when that card is checked
        return None


def _is_real_serial(serial: str) -> bool:
    """Whether it is more than a mark such as «б/н»."""
    if is_unnumbered(serial):
        return False
    return any(map(str.isdigit, serial)) or len(loosely(serial)) > 2


def _sure_digits(text: str) -> str:
    """A text's digits, but for 0 and 3, which may be typed as letters."""
    return re.sub(r"[^1-24-9]", "", text)


def _may_have_serial(repository: Repository, instrument: str, wanted_digits: Collection[str]) -> bool:
    """Whether a card's bytes could hold a serial with any of these digits.

    Parsing every card of a large register would take several times as long as the rest of one session's check.
    """
    try:
        data = repository.card_bytes(instrument)
    except LabError:
        return False
    if line := _PLAIN_SERIAL_LINE.search(data):
        return _sure_digits(line[1].decode(errors="replace")) in wanted_digits
    all_digits = _sure_digits(data.decode("latin-1"))
    return any(digits in all_digits for digits in wanted_digits)
