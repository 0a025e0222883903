"""What differs between two versions of a YAML file or of a table, key by key or cell by cell."""

import difflib
import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from poverka.files.problems import LabError, excerpt
from poverka.files.yamltree import Node, parse_yaml
from poverka.lab.hashes import keep_whole
from poverka.lab.legacy import FORMAT_3
from poverka.lab.scalars import BadValue, quantity
from poverka.lab.tables.seen import locate
from poverka.metrology.declarations import Scope, Table
from poverka.metrology.text import Joined

LIST_SEPARATOR = "; "  # between the items of a plain list, which is compared as one value
NOTHING = "∅"
_HIDDEN = "***"
# A SNILS anywhere, and all about a verifier but the three keys that documents print, and their procedures.
_PERSONAL_KEY = re.compile(r"verifiers(?!.*\.(name|title|authorised_until|procedures)$).*|.*snils.*", re.S)


class KeyChange(NamedTuple):
    """A key, as "spec.upper_limit" or "certificates[2].number", with its two values. None where it is absent."""

    key: str
    before: str | None
    after: str | None


class CellChange(NamedTuple):
    line: int
    column: str
    before: str
    after: str


def yaml_changes(before: bytes | None, after: bytes | None) -> list[KeyChange]:
    """The keys whose values differ between two versions of a file.

    A version that is absent or unreadable counts as empty. Personal data is never shown, only that it changed.
    """
    old = _values_by_key(before)
    new = _values_by_key(after)
    changes = []
    for key in old | new:
        if old.get(key) != new.get(key):
            changes.append(KeyChange(key, _shown(key, old.get(key)), _shown(key, new.get(key))))
    return changes


def change_of(key: str, before: bytes | None, after: bytes | None) -> KeyChange | None:
    """How one key differs between two versions of a file, if it does."""
    return next((change for change in yaml_changes(before, after) if change.key == key), None)


def in_words(changes: Sequence[KeyChange]) -> Joined:
    """Changed keys for a message: "key: old → new; …"."""
    parts = []
    for key, before, after in changes:
        parts.append(f"{key}: {excerpt(before or NOTHING)} → {excerpt(after or NOTHING)}")
    return Joined(tuple(parts), "; ")


def _shown(key: str, value: str | None) -> str | None:
    return _HIDDEN if value and _PERSONAL_KEY.fullmatch(key) else value


def _values_by_key(data: bytes | None) -> dict[str, str]:
    try:
        tree = parse_yaml(data or b"", "", [])
    except LabError:
        return {}
    _keep_texts_whole(tree)
    return dict(_flattened(tree.plain()))


def _keep_texts_whole(node: Node) -> None:
    """What follows a # may be part of a text, so a change in it is a change."""
    keep_whole(node)
    if isinstance(node.value, dict):
        for child in node.value.values():
            _keep_texts_whole(child)
    elif isinstance(node.value, list):
        for child in node.value:
            _keep_texts_whole(child)


def _flattened(value: object, path: str = "") -> Iterator[tuple[str, str]]:
    """Each value of a tree as text, under its whole path."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _flattened(item, f"{path}.{key}" if path else key)
    elif not isinstance(value, list):
        yield path, str(value)
    elif any(isinstance(item, dict | list) for item in value):
        for number, item in enumerate(value, 1):
            yield from _flattened(item, f"{path}[{number}]")
    else:
        yield path, LIST_SEPARATOR.join(map(str, value))


class TableFile(NamedTuple):
    """One version of a table. The suffix of its name says its format."""

    data: bytes
    name: str


class _Row(NamedTuple):
    line: int
    cells: tuple[str, ...]  # in the order of the declared columns

    @property
    def meaning(self) -> tuple[object, ...]:
        return tuple(map(_meaning, self.cells))


def cell_changes(before: TableFile, after: TableFile, table: Table, scope: Scope) -> list[CellChange]:
    """The cells that differ between two versions of a table, of any two formats.

    Another spelling of a number is no change, and an inserted row does not make those below it changed.
    There are none to tell if either version cannot be read.
    """
    try:
        old_rows = _read_rows(before, table, scope)
        new_rows = _read_rows(after, table, scope)
    except LabError:
        return []
    changes = []
    for line, old_cells, new_cells in _unequal_rows(old_rows, new_rows):
        for column, old, new in zip(table.columns, old_cells, new_cells, strict=True):
            if _meaning(old) != _meaning(new):
                changes.append(CellChange(line, column.name, old, new))
    return changes


def _meaning(cell: str) -> object:
    """What a cell says, however its number is spelt."""
    try:
        return quantity(cell)
    except BadValue:
        return cell


def _read_rows(file: TableFile, table: Table, scope: Scope) -> list[_Row]:
    """The first row stands for the header, and holds the units."""
    try:
        located = locate(file.data, file.name, table.columns, scope)
    except LabError:  # a correction may mend just what an old seal was allowed to hold
        located = locate(file.data, file.name, table.columns, scope, rules=FORMAT_3)
    columns = []
    for column in table.columns:
        cells = located.cells.get(column.name, [""] * len(located.lines))
        columns.append([located.units.get(column.name, ""), *cells])
    lines = [located.header_line, *located.lines]
    return list(map(_Row, lines, zip(*columns, strict=True)))


def _unequal_rows(old_rows: list[_Row], new_rows: list[_Row]) -> Iterator[tuple[int, Sequence[str], Sequence[str]]]:
    """The line, old cells and new cells of each row that was changed, added or removed. An absent row is blank."""
    blank = [""] * len(new_rows[0].cells)
    old_meanings = [row.meaning for row in old_rows]
    new_meanings = [row.meaning for row in new_rows]
    matcher = difflib.SequenceMatcher(None, old_meanings, new_meanings, autojunk=False)
    for operation, old_start, old_end, new_start, new_end in matcher.get_opcodes():
        if operation == "equal":
            continue
        for old, new in zip_longest(old_rows[old_start:old_end], new_rows[new_start:new_end]):
            if new is None:
                yield old.line, old.cells, blank
            else:
                yield new.line, old.cells if old else blank, new.cells
