"""Which sessions, cards and procedures a command works on, given the paths that were typed or that a change touches."""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path

from poverka.files import disk
from poverka.files.problems import LabError, Problem, collected, refusal, suggestion
from poverka.files.yamltree import parse_yaml
from poverka.lab.layout import (
    CUSTOMERS,
    INSTRUMENTS,
    LAB_FILE,
    MEASUREMENTS,
    ORDERS,
    PROCEDURES,
    RECORD,
    SessionKey,
    is_id,
    is_session_name,
    sessions_path,
)
from poverka.lab.order_index import OrderIndex
from poverka.lab.repository import Repository
from poverka.metrology.text import _
from poverka.verification.examples import example_problems
from poverka.verification.loops import named_standards

_ROOT = "."


@dataclass
class Selection:
    """A part of a lab to work on. `|` joins two."""

    keys: set[SessionKey] = field(default_factory=set)
    instruments: set[str] = field(default_factory=set)  # whose cards and folders are looked over
    layout: bool = False  # whether stray files are looked for
    procedures: set[str] = field(default_factory=set)  # the lab's own files whose examples are run
    customers: set[str] = field(default_factory=set)  # whose files are looked over
    orders: set[str] = field(default_factory=set)  # likewise

    @classmethod
    def everything(cls, repository: Repository) -> "Selection":
        """The whole lab."""
        return cls(
            keys=set(repository.all_sessions()),
            instruments=set(repository.instrument_ids),
            layout=True,
            procedures=set(repository.procedures.lab_files),
            customers=set(repository.customers.ids),
            orders=set(repository.orders.ids),
        )

    def __or__(self, other: "Selection") -> "Selection":
        return Selection(
            keys=self.keys | other.keys,
            instruments=self.instruments | other.instruments,
            layout=self.layout or other.layout,
            procedures=self.procedures | other.procedures,
            customers=self.customers | other.customers,
            orders=self.orders | other.orders,
        )

    def ordered(self) -> list[SessionKey]:
        """The sessions by instrument, and each instrument's oldest first."""
        return sorted(self.keys, key=lambda key: (key.instrument, key.order))

    def problems(self, repository: Repository) -> list[Problem]:
        """What is wrong with all that is selected but the sessions: stray files, procedures' examples, and cards."""
        problems = repository.layout_problems() if self.layout else []
        for procedure in sorted(self.procedures & repository.procedures.lab_files.keys()):
            with collected(problems):
                problems += example_problems(repository.procedures[procedure])
        for instrument in sorted(self.instruments):
            problems += repository.instrument_problems(instrument)
        return problems


def select(repository: Repository, typed: Iterable[Path], *, users: bool = True) -> Selection:
    """What the paths that a user typed touch; with no paths, the whole lab. `users` is as for `select_files`."""
    paths = [lab_path(repository, path) for path in typed]
    return select_files(repository, paths or [_ROOT], dependents=False, users=users)


def lab_path(repository: Repository, typed: Path) -> str:
    """A path that a user typed, as it is from the lab's root.

    It may be given from the current folder, from the root, or as id/session. Raises `LabError` if there is no such
    path, or it lies outside the lab.
    """
    for base in (Path(), repository.root, repository.root / MEASUREMENTS):
        path = disk.path_on_disk(base, str(typed))
        if not os.path.lexists(path):
            continue
        path = _with_real_folders(path)
        if not path.is_relative_to(repository.root):
            message = _("this is outside the lab {root}. Name a path inside it", root=str(repository.root))
            raise refusal("bad-path", str(typed), message)
        return disk.composed(path.relative_to(repository.root).as_posix())
    hint = suggestion(typed.as_posix(), [key.path for key in repository.all_sessions()])
    raise refusal("bad-path", str(typed), _("there is no such file or folder. {hint}", hint=hint))


def _with_real_folders(path: Path) -> Path:
    """An absolute path with its links to folders followed. A file that is a link stays the file that was named."""
    if path.is_dir():
        return Path(os.path.realpath(path))
    return Path(os.path.realpath(path.parent), path.name)


def select_files(
    repository: Repository, paths: Iterable[str], *, dependents: bool, users: bool = True, new: Collection[str] = ()
) -> Selection:
    """What these paths, given from the lab's root, touch. They need not exist any more.

    With `users`, a card also touches the drafts that use it as a standard. With `dependents`, a session also touches
    all that draw on it. A card whose path is in `new` has no users but those that came with it.
    """
    selector = _Selector(repository, dependents=dependents, users=users, new=new)
    for path in paths:
        path = disk.composed(path)
        if _is_whole_lab(path):
            return Selection.everything(repository)
        selector.add(path)
    drawn_on = _sessions_drawing_on(repository, selector.changed_since)
    return selector.selection | Selection(keys=drawn_on)


def _first_parts(path: str) -> list[str]:
    """A path's first three names, with "" for those that it lacks."""
    return [*path.split("/"), "", ""][:3]


def _is_whole_lab(path: str) -> bool:
    top, name, _session = _first_parts(path)
    return top in (_ROOT, LAB_FILE) or (top in (INSTRUMENTS, MEASUREMENTS) and not name)


class _Selector:
    """Builds a selection, a path at a time. Its options are those of `select_files`."""

    def __init__(self, repository: Repository, *, dependents: bool, users: bool, new: Collection[str]) -> None:
        self.repository = repository
        self.dependents = dependents
        self.users = users
        self.new = new
        self.selection = Selection()
        self.changed_since: dict[str, date] = {}  # the ids that may stand otherwise as standards, each from a day on

    def add(self, path: str) -> None:
        top, name, session = _first_parts(path)
        if top == PROCEDURES:
            self._add_procedures(name)
        elif disk.is_litter(path.rpartition("/")[2]):
            return
        elif top == CUSTOMERS:
            self._add_customers(name)
        elif top == ORDERS:
            self._add_orders(name)
        elif top == INSTRUMENTS:
            self._add_card(_stem(name), path)
        elif top == MEASUREMENTS and not session:
            self._add_folder_of_sessions(name)
        elif top == MEASUREMENTS:
            self._add_session(name, session)

    def _add_procedures(self, file_name: str) -> None:
        """Add one procedure's file, or with no name all of them, and the cards that follow those procedures."""
        labs_procedures = set(self.repository.procedures.lab_files)
        procedures = {_stem(file_name)} if file_name else labs_procedures
        self.selection.procedures |= procedures
        if not procedures <= labs_procedures:
            self.selection.layout = True
        cards = _cards_naming(self.repository, procedures)
        self.selection |= select_files(self.repository, cards, dependents=self.dependents, users=self.users)

    def _add_customers(self, file_name: str) -> None:
        """Add one customer's file, or with no name all of them, with their cards and drafts.

        If the file is gone, so are the orders that still name it.
        """
        repository = self.repository
        customers = {_stem(file_name)} if file_name else set(repository.customers.ids)
        present = {name for name in customers if name in repository.customers}
        self.selection.customers |= present
        if present != customers:
            self.selection.layout = True
            orders = OrderIndex(repository).orders
            self.selection.orders.update(order.id for order in orders if order.customer in customers)
        for customer in customers:
            for instrument in self._cards_by_customer.get(customer, ()):
                self._add_card_and_drafts(instrument)

    @cached_property
    def _cards_by_customer(self) -> dict[str | None, list[str]]:
        cards: dict[str | None, list[str]] = {}
        for instrument in self.repository.card_ids:
            cards.setdefault(self.repository.customer_of(instrument), []).append(instrument)
        return cards

    def _add_orders(self, file_name: str) -> None:
        """Add one order's file, or with no name all of them."""
        orders = {_stem(file_name)} if file_name else set(self.repository.orders.ids)
        present = {name for name in orders if name in self.repository.orders}
        self.selection.orders |= present
        if present != orders:
            self.selection.layout = True

    def _add_card_and_drafts(self, instrument: str) -> None:
        self.selection.instruments.add(instrument)
        sessions = self.repository.sessions(instrument)
        self.selection.keys.update(key for key in sessions if not _has_record(self.repository, key))

    def _add_card(self, instrument: str, path: str) -> None:
        if path != self.repository.card_file(instrument):
            self.selection.layout = True
        if not self._add_instrument(instrument):
            return
        self.selection.keys.update(self.repository.sessions(instrument))
        # A renamed card is new under its path, but has its users under its former ids.
        if self.users and (path not in self.new or self.repository.former_ids(instrument)):
            self._note_change(instrument, date.min)

    def _add_folder_of_sessions(self, instrument: str) -> None:
        self.selection.layout = True  # the path may as well be a stray file
        if self._add_instrument(instrument):
            self.selection.keys.update(self.repository.sessions(instrument))

    def _add_session(self, instrument: str, name: str) -> None:
        if not self._add_instrument(instrument) or not is_session_name(name):
            return
        key = SessionKey(instrument, name)
        sessions = self.repository.sessions(instrument)
        if self.dependents:
            first_day = self._first_day_affected_by(key) if key in sessions else key.date
            self.selection.keys.update(later for later in sessions if later.date >= first_day)
            self._note_change(instrument, first_day)
        elif key in sessions:
            self.selection.keys.add(key)

    def _add_instrument(self, instrument: str) -> bool:
        """Have an instrument's card and folder looked over. False, and nothing added, if a name is no instrument's.

        A name that has no card may be that of a stray file, so those are looked for.
        """
        if not is_id(instrument) or not self.repository.has_card(instrument):
            self.selection.layout = True
        if not is_id(instrument) or (self.repository.root / sessions_path(instrument)).is_file():
            return False
        self.selection.instruments.add(self.repository.current(instrument))
        return True

    def _first_day_affected_by(self, key: SessionKey) -> date:
        """A session's own day, or that of the session that it supersedes if that is earlier."""
        superseded = self.repository.folder(key).given.get("supersedes", "")
        if is_session_name(superseded):
            return min(key.date, SessionKey(key.instrument, superseded).date)
        return key.date

    def _note_change(self, instrument: str, day: date) -> None:
        for name in self.repository.ids_of(instrument):
            self.changed_since[name] = min(day, self.changed_since.get(name, date.max))


def _stem(file_name: str) -> str:
    return file_name.rpartition(".")[0]


def _cards_naming(repository: Repository, procedures: Collection[str]) -> Iterator[str]:
    """The files of the cards that name one of these procedures, whether or not the rest of the card is sound."""
    for instrument in repository.card_ids:
        file = repository.card_file(instrument)
        try:
            tree = parse_yaml(disk.read_bytes(repository.root, file, disk.MAX_YAML_BYTES), file, [])
        except LabError:
            continue  # it names no procedure that can be told; that is reported when the card itself is checked
        listed = tree.get("procedures").plain()
        named = [tree.get("procedure").plain(), *(listed if isinstance(listed, list) else [listed])]
        if any(isinstance(id, str) and id in procedures for id in named):
            yield file


def _sessions_drawing_on(repository: Repository, changed_since: Mapping[str, date]) -> set[SessionKey]:
    """The drafts that use these standards from the given days on, with their instruments' later sessions.

    Those instruments may be standards in turn, so it goes on down until nothing new is reached.
    """
    sessions: set[SessionKey] = set()
    followed_since: dict[str, date] = {}
    while True:
        to_follow = {name: day for name, day in changed_since.items() if day < followed_since.get(name, date.max)}
        if not to_follow:
            return sessions
        followed_since |= to_follow
        reached: dict[str, date] = {}
        for draft in _drafts_using(repository, to_follow):
            sessions.update(later for later in repository.sessions(draft.instrument) if later.order >= draft.order)
            for name in repository.ids_of(draft.instrument):
                reached.setdefault(name, draft.date)
        changed_since = reached


def _drafts_using(repository: Repository, changed_since: Mapping[str, date]) -> Iterator[SessionKey]:
    """The drafts that name one of these standards on or after its day. A sealed session keeps its own facts."""
    first_day = min(changed_since.values())
    for key in repository.all_sessions():
        if key.date < first_day or _has_record(repository, key):
            continue
        for standard in named_standards(repository.folder(key)):
            if standard in changed_since and key.date >= changed_since[standard]:
                yield key
                break


def _has_record(repository: Repository, key: SessionKey) -> bool:
    return disk.size_of(repository.root, f"{key.path}/{RECORD}") is not None
