"""A lab on disk: its settings, its instruments' cards, and the folders of their sessions.

Everything is read when it is first asked for, and then kept, so one session costs the same in an archive of any size.
A `Repository` therefore does not see later changes to the disk: open a new one. Nothing here judges or writes.

An instrument that was renamed keeps its sessions under its former ids, which its card lists in `formerly`. Every
method that takes an instrument's id takes a former one too.
"""

import os
import re
from collections.abc import Mapping
from datetime import date
from functools import cached_property, partial
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from poverka.files import disk
from poverka.files.names import odd_character, same_file
from poverka.files.problems import LabError, Problem, collected, excerpt, refusal, suggestion
from poverka.files.yamltree import Node, parse_yaml
from poverka.lab import layout
from poverka.lab.cards import read_card
from poverka.lab.customers import customer_in, customer_is_named, read_customer, with_customer
from poverka.lab.editions import Editions
from poverka.lab.layout import (
    CUSTOMERS,
    INSTRUMENTS,
    LAB_FILE,
    MEASUREMENTS,
    ORDERS,
    PROCEDURES,
    SessionKey,
    is_id,
    is_session_name,
)
from poverka.lab.models import Card
from poverka.lab.named_files import NamedFiles
from poverka.lab.orders import read_order
from poverka.lab.own_fields import value_problems
from poverka.lab.sessions import Folder, UnwrittenFolder
from poverka.lab.settings import mistyped_procedures, read_settings
from poverka.metrology.procedure import Catalogue
from poverka.metrology.text import Joined, Text, _

BAD_ID = _("an id is letters, digits, -, _ and . only, up to 100 of them. Rename it")

_MAY_SAY_FORMERLY = re.compile(rb"formerly|\0|\\")  # as it is, in UTF-16, or with escapes
_LIKE_A_PROCEDURE = (".yaml", ".yml", ".yaml.txt")  # the endings of a file that was surely meant to be one


def find_root(start: Path) -> Path:
    """The nearest folder, from `start` upwards, that holds lab.yaml."""
    start = Path(os.path.realpath(start))
    for folder in (start, *start.parents):
        if (folder / LAB_FILE).exists():
            return folder
    message = _("there is no lab.yaml here or above. Go to a lab's folder, or run `poverka init`")
    raise refusal("no-lab", str(start), message)


class _CardListing(NamedTuple):
    """The names of the files in instruments/."""

    by_id: dict[str, list[str]]  # an id has several only where their suffixes differ in case
    strays: list[str]  # those that are not named as cards are


class _SessionListing(NamedTuple):
    """What lies in one folder under measurements/."""

    keys: list[SessionKey]
    problems: list[Problem]


class Repository:
    """One reading of a lab's files.

    Opening it reads lab.yaml, and raises LabError if that is wrong. `unknown_keys` is as in `read_settings`.
    """

    def __init__(self, root: Path, procedures: Catalogue, unknown_keys: list[Problem] | None = None) -> None:
        self.root = root
        self.procedures = procedures
        self.advice: dict[str, list[Problem]] = {"": []}  # on each card that has been read, and under "" on lab.yaml
        self.settings_bytes = disk.read_bytes(root, LAB_FILE, disk.MAX_YAML_BYTES)
        self.settings = read_settings(self.settings_bytes, unknown_keys, self.advice[""])
        self.advice[""] += mistyped_procedures(self.settings_bytes, self.settings, procedures)
        disk.refuse_outside_link(root, INSTRUMENTS)
        disk.refuse_outside_link(root, MEASUREMENTS)
        self.editions = Editions(root)
        self.customers = NamedFiles(
            root,
            CUSTOMERS,
            partial(read_customer, country=self.settings.country),
            lambda name: _("the lab has no customer “{id}”", id=name),
        )
        self.orders = NamedFiles(root, ORDERS, read_order, lambda name: _("the lab has no order “{id}”", id=name))

        # What `suppose` was given.
        self._unwritten_sessions: dict[SessionKey, dict[str, bytes]] = {}

        # What has been read so far.
        self._card_files: dict[str, bytes] = {}  # by path; with those that are assumed to be written
        self._card_ids: list[str] | None = None
        self._former_ids: dict[str, list[str]] = {}
        self._cards: dict[str, tuple[Card, Node] | list[Problem]] = {}
        self._session_listings: dict[str, _SessionListing] = {}
        self._real_folders: set[str] = set()  # the ids under measurements/ that are known not to be links

    # Ids

    @cached_property
    def _card_listing(self) -> _CardListing:
        listing = _CardListing(by_id={}, strays=[])
        for entry in disk.entries(self.root, INSTRUMENTS):
            stem, _dot, suffix = entry.name.rpartition(".")
            if suffix.lower() == "yaml" and is_id(stem):
                listing.by_id.setdefault(stem, []).append(entry.name)
            else:
                listing.strays.append(entry.name)
        return listing

    def take_listing(self, other: "Repository") -> None:
        """Use another's list of cards. It is for a caller who knows that no card has come or gone since."""
        listing = other._card_listing
        self._card_listing = listing._replace(by_id=dict(listing.by_id))

    @property
    def card_ids(self) -> list[str]:
        """The instruments that have a card."""
        if self._card_ids is None:
            self._card_ids = list(self._card_listing.by_id)
        return self._card_ids

    @cached_property
    def measured_ids(self) -> list[str]:
        """The ids, former ones too, that have a folder under measurements/."""
        entries = disk.entries(self.root, MEASUREMENTS)
        ids = [entry.name for entry in entries if entry.is_folder and is_id(entry.name)]
        self._real_folders.update(ids)
        return ids

    @cached_property
    def instrument_ids(self) -> list[str]:
        """Every instrument that has a card or a folder of sessions, by its id of today."""
        return sorted({*self.card_ids, *map(self.current, self.measured_ids)})

    def former_ids(self, instrument: str) -> list[str]:
        """The ids that the card of this very id lists in `formerly`."""
        if instrument not in self._former_ids:
            self._former_ids[instrument] = self._read_former_ids(instrument)
        return self._former_ids[instrument]

    def _read_former_ids(self, instrument: str) -> list[str]:
        """They are read apart from the rest of the card, so that a mistake elsewhere in it orphans no session."""
        if instrument not in self._card_listing.by_id:
            return []
        try:
            data = self.card_bytes(instrument)
            if not _MAY_SAY_FORMERLY.search(data):  # nearly every card, and each is asked
                return []
            tree = parse_yaml(data, self.card_file(instrument), [])
        except LabError:  # reading the card reports it
            return []
        names = tree.get("formerly").plain()
        if not isinstance(names, list):
            return []
        return [name for name in names if isinstance(name, str) and is_id(name)]

    @cached_property
    def _current_ids(self) -> dict[str, str]:
        """Today's id for each former one. Where two cards claim one, the first has it."""
        current_ids: dict[str, str] = {}
        for instrument in self.card_ids:
            for former in self.former_ids(instrument):
                current_ids.setdefault(former, instrument)
        return current_ids

    def current(self, instrument: str) -> str:
        """The id that an instrument has today."""
        if instrument in self._card_listing.by_id:
            return instrument
        return self._current_ids.get(instrument, instrument)

    def ids_of(self, instrument: str) -> list[str]:
        """An instrument's id of today, then those of its former ones that no other card has or claims first."""
        current = self.current(instrument)
        ids = [current]
        for former in dict.fromkeys(self.former_ids(current)):
            if former != current and self.current(former) == current:
                ids.append(former)
        return ids

    # Cards

    def has_card(self, instrument: str) -> bool:
        return bool(instrument) and self.current(instrument) in self._card_listing.by_id

    def card_file(self, instrument: str) -> str:
        """The path of an instrument's card; or, if it has none, the path that a new one would have."""
        instrument = self.current(instrument)
        names = self._card_listing.by_id.get(instrument)
        return f"{INSTRUMENTS}/{names[0]}" if names else layout.card_path(instrument)

    def card_bytes(self, instrument: str) -> bytes:
        file = self.card_file(instrument)
        if file not in self._card_files:
            self._card_files[file] = disk.read_bytes(self.root, file, disk.MAX_YAML_BYTES)
        return self._card_files[file]

    def no_card(self, instrument: str) -> Text:
        """The message for an id that has no card."""
        hint = suggestion(instrument, self.card_ids, _("`poverka card` writes a blank one"))
        return _("there is no card instruments/{id}.yaml. {hint}", id=excerpt(instrument), hint=hint)

    def card(self, instrument: str) -> Card:
        """An instrument's card. Raises LabError if there is none, or if it is wrong."""
        card, _tree = self.card_with_tree(instrument)
        return card

    def card_with_tree(self, instrument: str) -> tuple[Card, Node]:
        """As `card`, with the YAML tree that knows the line of each key."""
        instrument = self.current(instrument)
        if instrument not in self._cards:
            try:
                self._cards[instrument] = self._read_card(instrument)
            except LabError as error:  # it is kept, as every session that uses a standard asks for its card again
                self._cards[instrument] = error.problems
        card_or_problems = self._cards[instrument]
        if isinstance(card_or_problems, list):
            raise LabError(*card_or_problems)
        return card_or_problems

    def _read_card(self, instrument: str) -> tuple[Card, Node]:
        if not self.has_card(instrument):
            raise refusal("no-card", layout.sessions_path(excerpt(instrument)), self.no_card(instrument))
        data = self.card_bytes(instrument)
        advice = self.advice.setdefault(instrument, [])
        file = self.card_file(instrument)
        card, tree = read_card(data, file, self.procedures, advice)
        if card.fields:  # they stop only new work, since the lab may have changed its fields after the card was made
            advice += value_problems(tree, self.settings.fields.of("card"), file, whole=False)
        return self._with_customer(card, tree, file, advice), tree

    def _with_customer(self, card: Card, tree: Node, file: str, advice: list[Problem]) -> Card:
        """A card with the owner that its customer gives it, if it names one."""
        if card.customer is None:
            return card
        if card.customer not in self.customers:
            message = self.customers.unknown(card.customer)
            raise refusal("unknown-customer", file, message, tree.get("customer").line, "customer")
        customer = self.customers[card.customer]
        if card.owner and not customer_is_named(customer, card.owner):
            doubt = _("its documents name its customer, {name}, and not this owner. Remove one", name=customer.name)
            advice.append(Problem("two-owners", file, doubt, tree.get("owner").line, "owner"))
        return with_customer(card, customer)

    def customer_of(self, instrument: str) -> str | None:
        """The id of the customer that a card names, whatever else is wrong with it. It is quicker than `card`."""
        try:
            return customer_in(self.card_bytes(instrument))
        except LabError:  # reading the card reports it
            return None

    # Sessions

    def _session_listing(self, folder_id: str) -> _SessionListing:
        """What lies under this very id, whatever other ids its instrument has."""
        if folder_id not in self._session_listings:
            self._session_listings[folder_id] = self._list_sessions(folder_id)
        return self._session_listings[folder_id]

    def _list_sessions(self, folder_id: str) -> _SessionListing:
        folder = layout.sessions_path(folder_id)
        listing = _SessionListing(keys=[], problems=[])
        try:
            if folder_id not in self._real_folders and disk.path_on_disk(self.root, folder).is_symlink():
                return listing  # `layout_problems` reports the link
            entries = disk.entries(self.root, folder)
        except LabError as error:
            return _SessionListing(keys=[], problems=list(error.problems))

        for entry in entries:
            if entry.is_folder and is_session_name(entry.name):
                listing.keys.append(SessionKey(folder_id, entry.name))
            else:
                message = _("only session folders belong here, named as 2026-03-12 or 2026-03-12-2. Rename or move it")
                listing.problems.append(_misplaced(entry, folder, "bad-folder", message))
        listing.keys.sort(key=attrgetter("order"))
        return listing

    def sessions(self, instrument: str) -> list[SessionKey]:
        """An instrument's sessions under all its ids, oldest first."""
        keys = []
        for folder_id in self.ids_of(instrument):
            keys.extend(self._session_listing(folder_id).keys)
        return sorted(keys, key=attrgetter("order"))

    def all_sessions(self) -> list[SessionKey]:
        """Every session of the lab, folder by folder."""
        keys = []
        for folder_id in self.measured_ids:
            keys.extend(self._session_listing(folder_id).keys)
        return keys

    def next_session(self, instrument: str, day: date) -> SessionKey:
        """The key for a new session on a day: 2026-03-12, or the number after the last, as in 2026-03-12-2."""
        current = self.current(instrument)
        that_day = [key for key in self.sessions(instrument) if key.date == day]
        if not that_day:
            return SessionKey(current, str(day))
        _day, last_number = that_day[-1].order
        return SessionKey(current, f"{day}-{max(last_number, 1) + 1}")  # one without a number counts as the first

    def folder(self, key: SessionKey) -> Folder:
        """A session's files. Each call reads them anew."""
        if key in self._unwritten_sessions:
            return UnwrittenFolder(self.root, key, self._unwritten_sessions[key])
        return Folder(self.root, key)

    # Files that are not written yet

    def assume_written(self, files: Mapping[str, bytes]) -> None:
        """Take these cards and whole sessions, given by path, as if they were on disk, in place of any that are.

        So an action can have its files judged before it writes any.
        """
        sessions: dict[SessionKey, dict[str, bytes]] = {}
        for path, data in files.items():
            if layout.is_inside(path, INSTRUMENTS):
                self._suppose_card(path, data)
            else:
                _top, instrument, session, name = path.split("/", 3)
                sessions.setdefault(SessionKey(instrument, session), {})[name] = data

        self._unwritten_sessions.update(sessions)
        for key in sessions:
            listed = self._session_listing(key.instrument).keys
            if key not in listed:
                listed.append(key)

    def _suppose_card(self, path: str, data: bytes) -> None:
        name = path.split("/")[1]
        instrument = name.rpartition(".")[0]
        self._card_files[path] = data
        self._card_listing.by_id.setdefault(instrument, [name])
        self._cards.pop(instrument, None)
        self._card_ids = None

    # Problems that are no one session's

    def instrument_problems(self, instrument: str) -> list[Problem]:
        """What is wrong with an instrument's card, with its former ids, or with what lies beside its sessions."""
        problems = []
        for folder_id in self.ids_of(instrument):
            problems.extend(self._session_listing(folder_id).problems)
        problems.extend(self._former_id_problems(self.current(instrument)))
        sessions = self.sessions(instrument)
        problems.extend(_repeated_session_problems(sessions))
        if self.has_card(instrument) or sessions:
            with collected(problems):
                self.card(instrument)
        return problems

    def _former_id_problems(self, instrument: str) -> list[Problem]:
        """The former ids of a card that belong to another."""
        problems = []
        for former in self.former_ids(instrument):
            if self.current(former) != instrument:
                message = _(
                    "“{id}” is the id of {file}. An id names one instrument for ever",
                    id=former,
                    file=self.card_file(former),
                )
                problems.append(Problem("bad-id", self.card_file(instrument), message, column="formerly"))
        return problems

    def layout_problems(self) -> list[Problem]:
        """What lies in the lab's folders under a name that does not belong there."""
        problems = [*self._card_name_problems(), *self._procedure_name_problems(), *self._measurements_problems()]
        return [*problems, *self.customers.name_problems(), *self.orders.name_problems()]

    def _card_name_problems(self) -> list[Problem]:
        problems = []
        for name in self._card_listing.strays:
            message = _(
                "only cards named <id>.yaml belong here; an id is letters, digits, -, _ and . Rename or move it"
            )
            problems.append(Problem("unknown-file", f"{INSTRUMENTS}/{excerpt(name)}", message))

        names = []
        for names_of_id in self._card_listing.by_id.values():
            names.extend(names_of_id)
        for name, other in _differing_only_in_case(names).items():
            problems.append(Problem("bad-id", f"{INSTRUMENTS}/{name}", same_file(other)))
        return problems

    def _procedure_name_problems(self) -> list[Problem]:
        procedure_files = set(self.procedures.lab_files.values())
        names = [entry.name for entry in disk.entries(self.root, PROCEDURES)]
        clashes = _differing_only_in_case(names)
        problems = []
        for name in names:
            path = f"{PROCEDURES}/{name}"
            if name in clashes:
                problems.append(Problem("bad-id", path, same_file(clashes[name])))
            elif path not in procedure_files and name.lower().endswith(_LIKE_A_PROCEDURE):
                message = _("a procedure's file is named <id>.yaml; an id is letters, digits, -, _ and . Rename it")
                problems.append(Problem("unknown-file", f"{PROCEDURES}/{excerpt(name)}", message))
        return problems

    def _measurements_problems(self) -> list[Problem]:
        measured = set(self.measured_ids)
        not_a_folder = _("only instruments' folders belong here. Move it into a session's attachments/")
        problems = []
        for entry in disk.entries(self.root, MEASUREMENTS):
            if entry.name not in measured:
                message = BAD_ID if entry.is_folder else not_a_folder
                problems.append(_misplaced(entry, MEASUREMENTS, "unknown-file", message))
        return problems


def _differing_only_in_case(names: list[str]) -> dict[str, str]:
    """Each name that Windows and macOS would take for an earlier one, with that earlier one."""
    clashes = {}
    latest: dict[str, str] = {}
    for name in names:
        folded = name.casefold()
        if folded in latest:
            clashes[name] = latest[folded]
        latest[folded] = name
    return clashes


def _repeated_session_problems(sessions: list[SessionKey]) -> list[Problem]:
    """The sessions of one instrument that have the name of another, under another of its ids."""
    problems = []
    first_by_name: dict[str, SessionKey] = {}
    for key in sessions:
        first = first_by_name.setdefault(key.session, key)
        if first != key:
            message = _(
                "this instrument has a session of this name already, {other}. Add -2 to the name", other=first.path
            )
            problems.append(Problem("bad-folder", key.path, message))
    return problems


def _misplaced(entry: disk.Entry, folder: str, code: str, message: Text) -> Problem:
    """The problem of an entry that does not belong in a folder. A link gets a code and a message of its own."""
    if entry.is_link:
        code = "link"
        message = _("a link cannot stand for a folder of the lab. Put the folder itself here")
    return Problem(code, f"{folder}/{excerpt(entry.name)}", Joined((message, odd_character(entry.name)), ". "))
