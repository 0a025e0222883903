"""A folder that holds one YAML file for each id, as customers/ and orders/ do."""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Generic, TypeVar

from poverka.files import disk
from poverka.files.names import same_file
from poverka.files.problems import LabError, Problem, excerpt, refusal, suggestion
from poverka.files.yamltree import Node
from poverka.lab.layout import is_id
from poverka.metrology.text import Joined, Text, _

Item = TypeVar("Item")

_SUFFIX = ".yaml"


class NamedFiles(Generic[Item]):
    """One reading of such a folder. Reading one file does not list the others, so it costs the same in any lab.

    `read` makes the item of a file's bytes and path. `absence` words that an id has no file.
    """

    def __init__(
        self, root: Path, folder: str, read: Callable[[bytes, str], tuple[Item, Node]], absence: Callable[[str], Text]
    ) -> None:
        self.root = root
        self.folder = folder
        self._read = read
        self._absence = absence
        self._bytes: dict[str, bytes] = {}
        self._items: dict[str, tuple[Item, Node]] = {}

    @cached_property
    def _names(self) -> list[str]:
        disk.refuse_outside_link(self.root, self.folder)
        return [entry.name for entry in disk.entries(self.root, self.folder)]

    @cached_property
    def ids(self) -> list[str]:
        return list(filter(None, map(id_of_file, self._names)))

    def file(self, name: str) -> str:
        """The path of an id's file, whether or not it exists."""
        return f"{self.folder}/{name}{_SUFFIX}"

    def __contains__(self, name: str) -> bool:
        """Whether an id has a file, in this very case: Windows would open one that no other system finds."""
        if name in self._bytes:
            return True
        if not is_id(name) or disk.size_of(self.root, self.file(name)) is None:
            return False
        path = disk.path_on_disk(self.root, self.file(name))
        return path.is_symlink() or Path(os.path.realpath(path)).name == path.name

    def bytes_of(self, name: str) -> bytes:
        if name not in self:
            raise refusal("missing", "", self.unknown(name))
        if name not in self._bytes:
            disk.refuse_outside_link(self.root, self.folder)
            self._bytes[name] = disk.read_bytes(self.root, self.file(name), disk.MAX_YAML_BYTES)
        return self._bytes[name]

    def with_tree(self, name: str) -> tuple[Item, Node]:
        """An id's item, and the tree that knows its lines. Raises LabError if there is none, or if it is wrong."""
        if name not in self._items:
            self._items[name] = self._read(self.bytes_of(name), self.file(name))
        return self._items[name]

    def __getitem__(self, name: str) -> Item:
        item, _tree = self.with_tree(name)
        return item

    def get(self, name: str | None) -> Item | None:
        """An id's item. None if it is absent or wrong, which `poverka check` reports."""
        if name is not None and name in self:
            with suppress(LabError):
                return self[name]
        return None

    def readable(self) -> dict[str, Item]:
        """All the items that are sound, by id."""
        return {name: item for name in self.ids if (item := self.get(name)) is not None}

    def unknown(self, name: str) -> Joined:
        """The message for an id that has no file."""
        return Joined((self._absence(excerpt(name)), suggestion(name, self.ids, _("Add it first"))), ". ")

    def assume_written(self, name: str, data: bytes) -> None:
        """Take a file as if it were on disk."""
        self._bytes[name] = data
        self._items.pop(name, None)

    def changed_since_read(self) -> Iterator[str]:
        """The files that were read, and are now otherwise or gone."""
        for name, data in self._bytes.items():
            file = self.file(name)
            if disk.size_of(self.root, file) is None or disk.read_bytes(self.root, file, disk.MAX_YAML_BYTES) != data:
                yield file

    def name_problems(self) -> Iterator[Problem]:
        """What lies in the folder under a name that does not belong there."""
        first_by_case: dict[str, str] = {}
        for name in self._names:
            first = first_by_case.setdefault(name.casefold(), name)
            if id_of_file(name) is None:
                message = _("only files named <id>.yaml belong here; an id is letters, digits, -, _ and . Rename it")
                yield Problem("unknown-file", f"{self.folder}/{excerpt(name)}", message)
            elif first != name:
                yield Problem("bad-id", f"{self.folder}/{name}", same_file(first))


def id_of_file(path: str) -> str | None:
    """The id that a file's name gives. None unless it is named <id>.yaml."""
    name = path.rpartition("/")[2]
    stem = name.removesuffix(_SUFFIX)
    return stem if stem != name and is_id(stem) else None
