"""Finds instruments by what is typed or scanned: a serial, a few words, or the address in a label's QR code."""

import re
from typing import NamedTuple
from urllib.parse import unquote

from poverka.audit.duplicates import loosely
from poverka.files import disk
from poverka.files.changes import Stamp, stamp_of
from poverka.files.problems import LabError
from poverka.files.yamltree import Node, parse_yaml
from poverka.lab import formats
from poverka.lab.cards import is_unnumbered
from poverka.lab.entering import flattened, typed_texts
from poverka.lab.fingerprints import sessions_by_fingerprint
from poverka.lab.repository import Repository

# A scanner presses keys, so under the other keyboard layout its letters and signs come out as these.
_LATIN_KEYS = "qwertyuiop[]asdfghjkl;'zxcvbnm,./" + "QWERTYUIOP[]ASDFGHJKL;'ZXCVBNM,." + "#"
_RUSSIAN_KEYS = "йцукенгшщзхъфывапролджэячсмитьбю." + "ЙЦУКЕНГШЩЗХЪФЫВАПРОЛДЖЭЯЧСМИТЬБЮ" + "№"
_AS_LATIN = str.maketrans(_RUSSIAN_KEYS, _LATIN_KEYS)

# On the lab's own site, or on the public one.
_SITE_ADDRESS = re.compile(r"instruments/(?P<id>[^/#?]+)|/c/(?P<fingerprint>[0-9a-f]{64})")


class CardSummary(NamedTuple):
    """What an instrument is found by, and listed with. All but the id are keys of its card."""

    id: str
    name: str = ""
    type: str = ""
    serial: str = ""
    inventory_number: str = ""
    owner: str = ""  # its customer's name, if it has one
    customer: str = ""

    @property
    def title(self) -> str:
        """Its type and serial; or its id, if the card cannot be read."""
        return f"{self.type} № {self.serial}" if self.serial else self.id


_CARD_KEYS = [name for name in CardSummary._fields if name != "id"]
_CARD_CELLS = dict(flattened([formats.named(formats.CARD)[name] for name in _CARD_KEYS]))


class Matches(NamedTuple):
    cards: list[CardSummary]  # exact matches first
    one_exact: bool  # the text is a whole id, the serial, inventory number or address of the first, and of no other


class _Entry(NamedTuple):
    """One card in the finder's memory."""

    stamp: Stamp  # of its file, taken before it was read
    summary: CardSummary
    loose: CardSummary  # the same, with each text as `loosely` gives it for comparing
    former_ids: list[str]  # loosely too
    other_numbers: list[str]  # loosely too: of its type, of it as a standard, and of other labs' certificates

    def is_named(self, loose_text: str) -> bool:
        names = (self.loose.id, *self.former_ids, self.loose.serial, self.loose.inventory_number)
        return bool(loose_text) and loose_text in names

    def holds(self, loose_word: str) -> bool:
        return any(loose_word in text for text in self.loose)


class Finder:
    """Searches a lab's cards. It keeps a summary of each in memory, and reads a card again when its file changes."""

    def __init__(self) -> None:
        self._entries: dict[str, _Entry] = {}  # only ever replaced whole, since threads share it

    def find(self, repository: Repository, text: str) -> Matches:
        """The cards that match a text as it is or, failing that, as it would be under the Latin keyboard layout."""
        self._refresh(repository)
        matches = self._match(repository, text)
        as_latin = as_latin_keys(text)
        if matches.cards or as_latin == text:
            return matches
        return self._match(repository, as_latin)

    def all_cards(self, repository: Repository) -> list[CardSummary]:
        self._refresh(repository)
        return [entry.summary for entry in self._entries.values()]

    def of_type(self, repository: Repository, instrument_type: str) -> list[CardSummary]:
        """The cards of one type, however each spells it."""
        self._refresh(repository)
        loose_type = loosely(instrument_type)
        return [entry.summary for entry in self._entries.values() if entry.loose.type == loose_type]

    def _match(self, repository: Repository, text: str) -> Matches:
        if scanned := scanned_card(repository, text):
            return Matches([scanned], one_exact=True)

        whole = loosely(text)
        words = [loosely(word) for word in text.split()]
        exact = []
        near = []
        for entry in self._entries.values():
            if entry.is_named(whole):
                exact.append(entry.summary)
            elif whole in entry.other_numbers or all(entry.holds(word) for word in words):
                near.append(entry.summary)
        return Matches(exact + near, one_exact=len(exact) == 1 and not is_unnumbered(text))

    def _refresh(self, repository: Repository) -> None:
        """Read the cards that are new or changed, and forget those that are gone."""
        entries = {}
        for instrument in repository.card_ids:
            try:
                entry = self._current_entry(repository, instrument)
            except (LabError, OSError):  # its file cannot be reached; `check` reports that
                continue
            if entry is not None:
                entries[instrument] = entry
        self._entries = entries

    def _current_entry(self, repository: Repository, instrument: str) -> _Entry | None:
        """A card's entry as its file is now. None if the file has gone since it was listed."""
        stamp = stamp_of(disk.path_on_disk(repository.root, repository.card_file(instrument)))
        if not stamp.facts:
            return None
        remembered = self._entries.get(instrument)
        is_as_read = remembered is not None and remembered.stamp.vouches_for(stamp)
        if remembered and is_as_read and _with_customers_name(repository, remembered.summary) == remembered.summary:
            return remembered
        tree = _card_tree(repository, instrument)
        summary = _summary_of(repository, instrument, tree)
        return _Entry(
            stamp,
            summary,
            loose=CardSummary(*map(loosely, summary)),
            former_ids=[loosely(former) for former in repository.former_ids(instrument)],
            other_numbers=[loosely(number) for number in _other_numbers(tree)],
        )


def as_latin_keys(text: str) -> str:
    """What the same keys would have typed under the Latin keyboard layout."""
    return text.translate(_AS_LATIN)


def scanned_card(repository: Repository, text: str) -> CardSummary | None:
    """The card whose label was scanned, under either keyboard layout. None for a text that is no such address."""
    address = _address_in(text)
    if address is None:
        return None
    instrument = repository.current(_id_at(repository, address))
    return read_summary(repository, instrument) if repository.has_card(instrument) else None


def _id_at(repository: Repository, address: re.Match[str]) -> str:
    """The instrument that an address is of, by the id that it had then. Empty for another lab's fingerprint."""
    if address["id"]:
        return disk.composed(unquote(address["id"]))
    sessions = sessions_by_fingerprint(repository, address["fingerprint"])
    return sessions[0].instrument if sessions else ""


def is_address(text: str) -> bool:
    """Whether a text is an instrument's address on a lab's site, as a label's QR code holds it."""
    return _address_in(text) is not None


def _address_in(text: str) -> re.Match[str] | None:
    return _SITE_ADDRESS.search(text) or _SITE_ADDRESS.search(as_latin_keys(text))


def read_summary(repository: Repository, instrument: str) -> CardSummary:
    """Read a card's texts without checking them, so that one with a problem can still be found and mended."""
    return _summary_of(repository, instrument, _card_tree(repository, instrument))


def _card_tree(repository: Repository, instrument: str) -> Node:
    try:
        return parse_yaml(repository.card_bytes(instrument), repository.card_file(instrument), [])
    except LabError:  # it can still be found by its id, and its page says what is wrong
        return Node({})


def _summary_of(repository: Repository, instrument: str, tree: Node) -> CardSummary:
    texts = typed_texts(tree, _CARD_CELLS, "en")
    return _with_customers_name(repository, CardSummary(instrument, *texts.values()))


def _other_numbers(tree: Node) -> list[str]:
    nodes = [tree.get("registry_number"), tree.get("standard_number")]
    certificates = tree.get("certificates").value
    if isinstance(certificates, list):
        nodes += [certificate.get("number") for certificate in certificates]
    return [node.value for node in nodes if isinstance(node.value, str)]


def _with_customers_name(repository: Repository, summary: CardSummary) -> CardSummary:
    customer = repository.customers.get(summary.customer or None)
    return summary._replace(owner=customer.name) if customer else summary
